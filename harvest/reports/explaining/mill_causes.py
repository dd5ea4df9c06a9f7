"""Why a mill went short, a yard ran low or a pile spoilt, where a product has mills' rules."""

import numpy as np
import pandas as pd

from harvest.languages import sentences, tr
from harvest.model.geography import Array
from harvest.model.rules.mills import NO_ORDER, ORDER
from harvest.reports import mills
from harvest.reports.explaining import causes
from harvest.reports.explaining.roadside import Cause, PileEvidence
from harvest.reports.labels import listed, money, number
from harvest.reports.report import Report

NOTICEABLE_M3 = 0.01


def low_yards(report: Report) -> pd.DataFrame:
    """Give a row for each run of nights on which a yard is under its cover."""
    daily, rows = mills.accounts(report), []
    low = daily.assign(low_m3=daily["cover_m3"] - daily["stock_m3"]).query("low_m3 > @NOTICEABLE_M3")
    supplies = {product: MillSupply(report, product) for product in set(low["product"])}
    for (client, product, _), nights in low.groupby(["client", "product", low.index - np.arange(len(low))]):
        days, cost = report.day(nights["date"]), nights["low_stock_cost"].sum()
        cause = supplies[product].why_low(client, days, cost / nights["low_m3"].sum())
        rows.append((client, product, *report.dates[days[[0, -1]]], nights["low_m3"].max(), cost, *cause))
    return pd.DataFrame(rows, columns=["client", "product", "from", "to", "low_m3", "cost", "cause", "explanation"])


class MillSupply(PileEvidence):
    """Explains shortage and low yards for a product with mills' rules, from what each gate took in."""

    def __init__(self, report: Report, product: str) -> None:
        super().__init__(report, product)
        assert self.market.mills
        self.mills, instance, piles, loads = self.market.mills, self.instance, self.piles, self.loads
        orders = report.run.scenario.tables["orders"]
        self.gate = {
            (instance.clients[client], "" if order == NO_ORDER else orders[order]["order"]): gate
            for gate, (client, order) in enumerate(zip(self.mills.clients, self.mills.orders, strict=True))
        }
        self.names = [
            tr("order {order} of {client}", order=order, client=client) if order else client
            for client, order in self.gate
        ]
        gates = np.array([self.gate[pair] for pair in zip(loads["client"], loads["order"], strict=True)], np.int64)
        self.sent, (self.taken, self.stock) = (
            np.zeros((len(piles), len(self.gate))),
            np.zeros((2, *self.mills.limit.shape)),
        )
        np.add.at(self.sent, (piles.index.get_indexer(loads["pile"]), gates), loads["m3"].to_numpy())
        np.add.at(self.taken, (gates, report.day(loads["date"])), loads["m3"].to_numpy())
        daily = mills.accounts(report).query("product == @product")
        own = slice(len(daily) // instance.days)
        self.taken[own] = daily[list(mills.SOURCES)].sum(axis=1).to_numpy().reshape(-1, instance.days)
        self.stock[own] = daily["stock_m3"].fillna(0).to_numpy().reshape(-1, instance.days)

    def why_short(self, client: str, order: str, day: int, penalty: float) -> Cause:
        gate = self.gate[client, order]
        days = np.arange(day + 1) if order else self._back_to_an_open_day(gate, np.array([day]))
        cause, text = self._why_no_more(
            gate, days, tr("the penalty of {amount} per m³", amount=money(penalty, self.currency, 2))
        )
        if self.stock[gate, day] > NOTICEABLE_M3:
            kept = tr(
                "The yard kept {stock} m³, which saves as much as cover or on a later day.",
                stock=number(self.stock[gate, day]),
            )
            return cause, f"{kept} {text}"
        opening = (
            tr("Order {order} ended short.", order=order)
            if order
            else tr("The yard was empty.") * bool(self.mills.has_yard[gate])
        )
        return cause, sentences(opening, text)

    def why_low(self, client: str, days: Array, low_cost: float) -> Cause:
        gate = self.gate[client, ""]
        saved = tr("the {amount} per m³ and night that low stock costs", amount=money(low_cost, self.currency, 2))
        return self._why_no_more(gate, self._back_to_an_open_day(gate, days), saved)

    def _back_to_an_open_day(self, gate: int, days: Array) -> Array:
        earlier = np.flatnonzero(self.mills.limit[gate, : days[0] + 1])
        return np.arange(earlier[-1] if len(earlier) else days[0], days[-1] + 1)

    def _why_no_more(self, gate: int, days: Array, saved: str) -> Cause:
        """Tell why no more wood came from the piles on any of those days."""
        limit, name = self.mills.limit[gate, days], self.names[gate]
        days = days[self.taken[gate, days] < limit - NOTICEABLE_M3]
        if not len(days):
            was_full = tr("Whenever it was last open, the gate took in its most or the yard was filled.")
            return causes.GATE_LIMIT, was_full if limit.any() else tr("The gate was shut.")
        if cause := self.sold_lower(gate, days):
            return cause
        fresh = self.of_age(gate, days)
        if not fresh.any():
            nothing = tr("No {product} of the right age lay at the roadside when it had room.", product=self.product)
            return self.wrong_age(gate, days, True) or (causes.NOTHING_FRESH, nothing)
        haul = self.market.haul_cost[self.stand, gate]
        linked = fresh.any(axis=1) & np.isfinite(haul)
        if not linked.any():
            return causes.NO_ROAD, tr(
                "No road leads to it from {stands}, where the wood was.", stands=self.stands_of(np.any(fresh, axis=1))
            )
        reachable = linked & (fresh & self.instance.road_open[self.stand][:, days]).any(axis=1)
        if not reachable.any():
            return causes.ROAD_CLOSED, tr(
                "There was {product} at {stands}, but the road was closed.",
                product=self.product,
                stands=self.stands_of(linked),
            )
        if (spare := reachable & (self.left > 0)).any():
            if cause := self.left_by_trucks(np.flatnonzero(spare), days, gate):
                return cause
            nearest = int(np.where(spare, haul, np.inf).argmin())
            if cause := self.held_for_a_target(nearest, gate, days[fresh[nearest]]):
                return cause
            return causes.HAUL_TOO_DEAR, (
                tr(
                    "Wood was left at {stand}, but at a haul of {amount} per m³ it does not pay to avoid {saved}.",
                    stand=self.instance.stands[self.stand[nearest]],
                    amount=money(haul[nearest], self.currency, 2),
                    saved=saved,
                )
            )
        if cause := self.wrong_age(gate, days, False):
            return cause
        sent = self.sent[reachable].sum(axis=0) * (np.arange(len(self.names)) != gate)
        if not sent.any():
            return causes.USED_UP, tr(
                "All the {product} in reach ({stands}) was used, all of it by {name} itself; too little was cut for "
                "these days.",
                name=name,
                product=self.product,
                stands=self.stands_of(reachable),
            )
        return causes.CHEAPER_ELSEWHERE, tr(
            "All the {product} in reach ({stands}) was used: on one day or another, {sent} m³ went to {name}, where "
            "it saved at least as much.",
            product=self.product,
            stands=self.stands_of(reachable),
            sent=number(sent.max()),
            name=self.names[sent.argmax()],
        )

    def why_not_taken(self, stand: int, cut: int, days: Array, linked: Array, reachable: Array) -> Cause:
        ordered = self.mills.by_gate(self.mills.links.m3, ORDER).sum(axis=1)
        filled = (self.mills.orders != NO_ORDER) & (self.taken.sum(axis=1) > ordered - NOTICEABLE_M3)
        room = reachable & (self.taken[:, days] < self.mills.limit[:, days] - NOTICEABLE_M3) & ~filled[:, None]
        takers = listed([self.names[gate] for gate in np.flatnonzero((room if room.any() else reachable).any(axis=1))])
        if not room.any():
            return causes.DEMAND_MET, tr(
                "All that could be taken in while it was good was taken, at {takers}.", takers=takers
            )
        if self.met_by_trucks(np.array(cut), days[room.any(axis=0)]):
            why = tr("would have overfilled a yard, found no free truck or loader, or saved less than its load costs")
            return causes.NO_ROOM_OR_TRUCK, tr("More wood at {takers} {why}.", takers=takers, why=why)
        return (
            causes.DEMAND_MET,
            tr(
                "More wood at {takers} would have overfilled a yard, or saved less than its haul and holding.",
                takers=takers,
            ),
        )
