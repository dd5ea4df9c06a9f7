"""Rules 16 to 19 and 30 to 33 written out again, for a window from the first day: by enumeration, and as a MILP."""

import itertools
import math
from functools import cache

from tests.reference import on
from tests.reference_mills import MillsReference


class TrucksReference(MillsReference):
    def __init__(self, scenario, days):
        super().__init__(scenario)
        self.window, self.carriers = self.dates[:days], self.tables["carriers"]

    def cheapest_deliveries(self, piles):
        self.uses = []
        return super().cheapest_deliveries(piles)

    def uses_of(self, *pile):
        self.uses.append((*pile, columns := list(super().uses_of(*pile))))
        return columns

    def ready_wood(self, stand, morning):
        gone = {column for lane, columns in self.lanes.items() if lane[0] < morning for column in columns}
        return [
            column
            for at, product, cut, columns in self.uses
            if at == stand
            and self.least_age(at, product) < (morning - cut).days <= self.products[product]["shelf_life_days"]
            for column in columns
            if column not in gone
        ]

    def in_blocks(self, there, most):
        sites = {stand: row["block"] or (stand,) for stand, row in self.stands.items()}
        inside = {site: self.lp.variable(0, 1) for site in dict.fromkeys(sites.values())}
        for stand, column in there.items():
            self.lp.at_most([column], [inside[sites[stand]]], 0)
        self.lp.at_most(list(inside.values()), [], most)

    def in_single_trucks(self, hours, carrier, date):
        trucks = [
            {loads: self.lp.variable(0, 50) for loads in hours} for _ in range(self.working_trucks(carrier, date))
        ]
        for truck in trucks:
            self.lp.weighted_at_most({truck[loads]: trip for loads, trip in hours.items()}, carrier["hours_per_day"])
        for loads in hours:
            self.lp.equal([loads], [truck[loads] for truck in trucks], 0)
        return {column for truck in trucks for column in truck.values()}

    def working_trucks(self, carrier, date):
        return carrier["trucks"] * (
            on(carrier["workdays"], date) and not self.closed("carrier", carrier["carrier"], date)
        )

    def least_hours(self, carrier, date):
        return min(self.working_trucks(carrier, date), carrier["min_trucks"]) * carrier["hours_per_day"]

    def trips(self, carrier, date):
        """The hours and the cost of a load on each lane that it serves."""
        routes = {(r["stand"], r["client"]): r for r in self.tables["routes"] if r["carrier"] == carrier["carrier"]}
        for lane in self.lanes:
            _, stand, _, client = lane
            if lane[0] == date and (not routes or (stand, client) in routes):
                given = next(
                    (r["km"] for r in self.tables["hauls"] if (r["stand"], r["client"]) == (stand, client)), None
                )
                km = self.km(self.stands[stand], self.clients[client]) if given is None else given
                hours = routes.get((stand, client), {}).get("trip_hours")
                hours = hours or carrier["handling_hours"] + 2 * km / carrier["speed_kmh"]
                yield lane, hours, carrier["payload_m3"] * carrier["tariff_factor"] * self.haul(stand, client)

    def prepare_window(self):
        """Loads pay the haul in place of the m³, and blends are missed at a price."""
        lanes = {lane: columns for lane, columns in self.lanes.items() if lane[0] in self.window}
        for (_, stand, _, client), columns in lanes.items():
            for column in columns:
                self.lp.costs[column] -= self.haul(stand, client)
        for blend, date in itertools.product(self.tables["blends"], self.window):
            for limit, sign in ((blend["min"], 1), (blend["max"], -1)):
                weights = {
                    column: sign * (limit - self.stands[lane[1]][blend["quality"]])
                    for lane, columns in lanes.items()
                    for column in columns
                    if limit is not None and (lane[0], *lane[2:]) == (date, blend["product"], blend["client"])
                }
                self.lp.weighted_at_most(weights | {self.lp.variable(blend["miss_cost"]): -1}, 0)
        return lanes

    def optimum(self):
        lp, whole, before = self.lp, set(), {}
        lanes = self.prepare_window()
        carried = {lane: [] for lane in lanes}
        for date, carrier in itertools.product(self.window, self.carriers):
            there, hours = {stand: lp.variable(0, 1) for stand in self.stands}, {}
            for stand, column in there.items():
                yesterday = before.get((carrier["carrier"], stand), [])
                lp.at_most([column], [lp.variable(carrier["loader_move_cost"]), *yesterday], 0)
                before[carrier["carrier"], stand] = [column]
                if yesterday and carrier["leave_cost"]:
                    left = {yesterday[0]: 1000, column: -1000, lp.variable(carrier["leave_cost"]): -1}
                    lp.weighted_at_most(dict.fromkeys(self.ready_wood(stand, date), 1) | left, 1000)
            self.in_blocks(there, carrier["max_blocks"])
            lp.at_most(list(there.values()), [], carrier["loaders"])
            for lane, trip_hours, cost in self.trips(carrier, date):
                hours[loads := lp.variable(cost, 50)] = trip_hours
                carried[lane].append(m3 := lp.variable())
                lp.weighted_at_most({m3: 1, loads: -carrier["payload_m3"]}, 0)
                lp.weighted_at_most({m3: -1, loads: carrier["payload_m3"]}, carrier["payload_m3"] - 0.025)
                lp.weighted_at_most({loads: 1, there[lane[1]]: -50}, 0)
            whole |= {*hours, *there.values()}
            whole |= self.in_single_trucks(hours, carrier, date) if carrier["whole_trips"] else set()
            lp.weighted_at_most(hours, self.working_trucks(carrier, date) * carrier["hours_per_day"])
            under = {loads: -value for loads, value in hours.items()} | {lp.variable(carrier["idle_cost_per_hour"]): -1}
            lp.weighted_at_most(under, -self.least_hours(carrier, date))
        for lane, columns in lanes.items():
            lp.equal(columns, carried[lane], 0)
        return lp.optimum(whole)


class Enumeration(TrucksReference):
    """Every way to drive the loads, each with its cheapest flows. In two days no loader gains by waiting."""

    def optimum(self):
        lanes, turns = self.prepare_window(), list(itertools.product(self.window, self.carriers))
        rows = self.lp.rows

        @cache
        def flows(room):
            self.lp.rows = [
                *rows,
                *(([*columns, slack[lane]], [], m3) for (lane, columns), m3 in zip(lanes.items(), room, strict=True)),
            ]
            return self.lp.optimum()

        slack, best = {lane: self.lp.variable() for lane in lanes}, math.inf
        for choice in itertools.product(*(self.days_work(carrier, date) for date, carrier in turns)):
            room, cost, stood = dict.fromkeys(lanes, 0), 0, {}
            for (_, carrier), (loads, own_cost) in zip(turns, choice, strict=True):
                stands = {lane[1] for lane in loads}
                cost += own_cost + carrier["loader_move_cost"] * len(stands - stood.get(carrier["carrier"], set()))
                stood[carrier["carrier"]] = stands
                for lane, count in loads.items():
                    room[lane] += count * carrier["payload_m3"]
            best = min(best, cost + flows(tuple(room.values())))
        return best

    def days_work(self, carrier, date):
        trips, limit = list(self.trips(carrier, date)), self.working_trucks(carrier, date) * carrier["hours_per_day"]
        for counts in itertools.product(*(range(int(limit / hours) + 1) for _, hours, _ in trips)):
            hours, cost = (sum(count * trip[k] for count, trip in zip(counts, trips, strict=True)) for k in (1, 2))
            loads = {trip[0]: count for count, trip in zip(counts, trips, strict=True) if count}
            if hours <= limit and len({lane[1] for lane in loads}) <= (carrier["loaders"] or len(self.stands)):
                yield loads, cost + carrier["idle_cost_per_hour"] * max(self.least_hours(carrier, date) - hours, 0)
