"""Rules 7 and 9 to 14 written out a second time, as a linear program with stock balances and no network."""

import math
from collections import defaultdict
from datetime import timedelta

from scipy.optimize import linprog
from scipy.sparse import dok_array

from tests.reference import Reference, on

DAY = timedelta(days=1)


class Program:
    def __init__(self):
        self.costs, self.bounds, self.rows, self.constant = [], [], [], 0.0

    def variable(self, cost=0.0, most=None):
        self.costs.append(cost)
        self.bounds.append((0, most))
        return len(self.costs) - 1

    def equal(self, plus, minus, value):
        self.rows.append((plus, minus, value))

    def weighted_at_most(self, weights, value):
        self.rows.append((weights | {self.variable(): 1}, [], value))

    def at_most(self, plus, minus, value):
        if value is not None:
            self.equal([*plus, self.variable()], minus, value)

    def optimum(self, whole=()):
        matrix = dok_array((len(self.rows), len(self.costs)))
        for k, (plus, minus, _) in enumerate(self.rows):
            for sign, columns in ((1, plus), (-1, minus)):
                for column in columns:
                    matrix[k, column] += sign * (columns[column] if isinstance(columns, dict) else 1)
        values = [value for *_, value in self.rows]
        integrality, exactly = [k in whole for k in range(len(self.costs))], {"mip_rel_gap": 0}
        return (
            self.constant
            + linprog(
                self.costs, A_eq=matrix, b_eq=values, bounds=self.bounds, integrality=integrality, options=exactly
            ).fun
        )


def covers(row, date):
    return row["from"] <= date <= (row["to"] or row["from"])


def oldest(rows):
    return min((row["max_age_days"] for row in rows if row["max_age_days"] is not None), default=math.inf)


class MillsReference(Reference):
    def rows(self, table, client, product):
        return [row for row in self.tables[table] if (row["client"], row["product"]) == (client, product)]

    def holds(self, row, date):
        return covers(row, date) and on(row["weekdays"], date) and not self.closed("client", row["client"], date)

    def todays(self, client, product, date):
        return [row for row in self.rows("demand", client, product) if self.holds(row, date)]

    def gate_age(self, client, product, date):
        """None if the gate is shut."""
        for yard in self.rows("yards", client, product):
            receives = on(yard["receive_days"], date) and not self.closed("client", client, date)
            return oldest(self.rows("demand", client, product)) if receives else None
        return oldest(rows) if (rows := self.todays(client, product, date)) else None

    def cheapest_deliveries(self, piles):
        self.lp = Program()
        self.arriving, self.leaving, self.sold, self.lanes = (defaultdict(list) for _ in range(4))
        for pile, m3 in piles.items():
            self.lp.equal(list(self.uses_of(*pile)), [], m3)
        for date in self.dates:
            self.buy_and_transfer(date)
        for client in self.clients:
            for product in self.products:
                self.run_mill(client, product)
        for order in self.tables["orders"]:
            length = ((order["to"] or order["from"]) - order["from"]).days + 1
            wanted = order["m3"] * sum(covers(order, date) for date in self.dates) / length
            daily = [self.sold[order["order"], date] for date in self.dates]
            self.lp.equal([*sum(daily, []), self.lp.variable(order["shortage_cost"])], [], wanted)
            for loads in daily:
                self.lp.at_most(loads, [], order["max_m3_per_day"])
        return self.optimum()

    def optimum(self):
        return self.lp.optimum()

    def uses_of(self, stand, product, cut):
        terms, held_from, end = self.products[product], max(cut, self.dates[0]), self.dates[-1] + DAY
        expiry = cut + terms["shelf_life_days"] * DAY
        held = max((min(expiry, end) - held_from).days, 0)
        yield self.lp.variable(terms["waste_cost"] * (expiry < end) + terms["holding_cost"] * held)
        for date in self.dates:
            age = (date - cut).days
            if not self.least_age(stand, terms["product"]) <= age <= terms["shelf_life_days"] or self.closed(
                "road", stand, date
            ):
                continue
            for client in (client for client in self.clients if self.haul(stand, client) is not None):
                cost = self.haul(stand, client) + terms["holding_cost"] * (date - held_from).days
                if (limit := self.gate_age(client, product, date)) is not None and age <= limit:
                    yield (load := self.lp.variable(cost))
                    self.arriving[client, product, date].append(load)
                    self.lanes[date, stand, product, client].append(load)
                for order in self.rows("orders", client, product):
                    if self.holds(order, date) and age <= oldest([order]):
                        yield (load := self.lp.variable(cost - order["price_per_m3"]))
                        self.sold[order["order"], date].append(load)
                        self.lanes[date, stand, product, client].append(load)

    def buy_and_transfer(self, date):
        for row in self.tables["purchases"]:
            if self.holds(row, date) and self.gate_age(row["client"], row["product"], date) is not None:
                bought = self.lp.variable(row["cost_per_m3"], row["m3_per_day"])
                self.arriving[row["client"], row["product"], date].append(bought)
        settings = self.scenario.settings
        for row in self.tables["transfers"]:
            source, target = row["from"], row["to"]
            km = self.km(self.clients[source], self.clients[target]) if row["km"] is None else row["km"]
            tariff = settings["haul_cost_per_m3"] + settings["haul_cost_per_m3_km"] * km
            for product in (product for product in self.products if self.rows("yards", source, product)):
                if not self.closed("client", source, date) and self.gate_age(target, product, date) is not None:
                    load = self.lp.variable(tariff if row["cost_per_m3"] is None else row["cost_per_m3"])
                    self.arriving[target, product, date].append(load)
                    self.leaving[source, product, date].append(load)

    def run_mill(self, client, product):
        lp, demand = self.lp, self.rows("demand", client, product)
        yard = next(iter(self.rows("yards", client, product)), None)
        if yard:
            lp.equal([stock := lp.variable()], [], yard["opening_m3"])
        for date in self.dates:
            rows, arriving = self.todays(client, product, date), self.arriving[client, product, date]
            most = sum(r["m3_per_day"] if r["max_m3_per_day"] is None else r["max_m3_per_day"] for r in rows)
            used = lp.variable(-rows[0]["price_per_m3"] if rows else 0, most)
            if rows:
                lp.at_most([], [used, lp.variable(rows[0]["shortage_cost"])], -sum(r["m3_per_day"] for r in rows))
            if not yard:
                lp.equal(arriving, [used], 0)
                continue
            leaving, tonight = self.leaving[client, product, date], lp.variable(yard["holding_cost"], yard["max_m3"])
            lp.at_most(arriving, [], yard["max_m3_per_day"])
            lp.at_most(leaving, [stock], 0)
            lp.equal([stock, *arriving], [tonight, used, *leaving], 0)
            cover = min(sum(r["cover_days"] * r["m3_per_day"] for r in demand if covers(r, date)), yard["max_m3"])
            closing = yard["closing_cost"]
            closing = min((r["shortage_cost"] for r in demand), default=0) / 2 if closing is None else closing
            lp.at_most([], [tonight, lp.variable(closing if date == self.dates[-1] else yard["low_cost"])], -cover)
            stock = tonight
