"""A stored plan's first days, as settled flows. Its scenario may have changed since, so they are checked."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from harvest.errors import HarvestError
from harvest.evaluation.settled import Settled
from harvest.languages import tr
from harvest.model.instance import Instance, Piles
from harvest.model.mills import COVER, EXTRA, NEED, NO_ORDER, ORDER, PASSAGE, PURCHASE, SPARE, TRANSFER, Mills
from harvest.model.plan import Plan
from harvest.model.scenario import date_of
from transport_solver.jit import Array

TOLERANCE_M3 = 0.01


def recall(instance: Instance, product: int, piles: Piles, plan: Plan, until: int) -> Settled:
    return _Recall(instance, product, until).settled(piles, plan)


class _Recall:
    def __init__(self, instance: Instance, product: int, until: int) -> None:
        self.instance, self.market, self.until = instance, instance.markets[product], until
        self.product = instance.products[product]
        orders = [*(row["order"] for row in instance.scenario.tables["orders"]), ""]
        own = self.market.mills.orders if self.market.mills else np.full(len(self.market.clients), NO_ORDER)
        self.buyers = [(instance.clients[c], orders[order]) for c, order in zip(self.market.clients, own, strict=True)]

    def settled(self, piles: Piles, plan: Plan) -> Settled:
        instance, market, sent = self.instance, self.market, self._earlier(plan.deliveries)
        real = np.flatnonzero(piles.m3)
        pile_keys = zip(np.array(instance.stands, object)[piles.stand[real]], piles.day[real], strict=True)
        pile = real[self._places(list(pile_keys), sent["stand"], self._days(sent["cut"]))]
        buyer, day = self._places(self.buyers, sent["client"], sent["order"]), self._days(sent["date"])
        m3, stand, age = sent["m3"].to_numpy(), piles.stand[pile], day - piles.day[pile]
        arrived = np.bincount(buyer * instance.days + day, m3, market.takes.size).reshape(market.takes.shape)
        self._require(
            (age >= market.min_age) & (age <= market.max_age[buyer, day]) & (market.takes[buyer, day] > 0),
            instance.road_open[stand, day] & np.isfinite(market.haul_cost[stand, buyer]),
            np.bincount(pile, m3, len(piles.m3)) <= piles.m3 + TOLERANCE_M3,
            arrived <= market.takes + TOLERANCE_M3,
        )
        carried = self._carried(market.mills, plan, arrived) if market.mills else np.zeros(0)
        return Settled(self.until, pile, buyer, day, m3, carried)

    def _carried(self, mills: Mills, plan: Plan, from_piles: Array) -> Array:
        links, days, offers = mills.links, self.instance.days, self.instance.scenario.tables["purchases"]
        carried, clients = np.zeros(len(links.m3)), [client for client, _ in self.buyers]
        for kind, table, source, target, names in (
            (PURCHASE, self._earlier(plan.purchases), "supplier", "client", [row["supplier"] for row in offers]),
            (TRANSFER, self._earlier(plan.transfers), "from", "to", clients),
        ):
            own = np.flatnonzero(links.kind == kind)
            keys = [(names[links.source[k]], clients[links.gate[k]], links.day[k]) for k in own]
            carried[own[self._places(keys, table[source], table[target], self._days(table["date"]))]] = table["m3"]
        arrived = from_piles + mills.by_gate(carried, PURCHASE, TRANSFER)
        sent, yards = links.kind == TRANSFER, self._earlier(plan.yards)
        gone = np.bincount(links.source[sent] * days + links.day[sent], carried[sent], arrived.size)
        used = arrived.copy()
        used[self._places(self.buyers, yards["client"], [""] * len(yards)), self._days(yards["date"])] = yards[
            "used_m3"
        ]
        opening = np.bincount(mills.gate_of_row, mills.opening.reshape(-1, days).sum(axis=1), len(arrived))
        stock = opening[:, None] + np.cumsum(arrived - used - gone.reshape(arrived.shape), axis=1)
        at, room = (links.gate, links.day), mills.by_gate(links.m3, COVER, SPARE)
        self._require(
            carried <= links.m3 + TOLERANCE_M3,
            arrived <= mills.limit + TOLERANCE_M3,
            (used <= mills.most_used + TOLERANCE_M3)[mills.orders == NO_ORDER],
            ((stock >= -TOLERANCE_M3) & (stock <= room + TOLERANCE_M3))[:, : self.until],
            (arrived.sum(axis=1) <= mills.storage + TOLERANCE_M3)[mills.orders != NO_ORDER],
        )
        by_kind = {
            NEED: used[at],
            EXTRA: (used - mills.by_gate(links.m3, NEED))[at],
            COVER: stock[at],
            SPARE: (stock - mills.by_gate(links.m3, COVER))[at],
            ORDER: arrived.sum(axis=1)[links.gate],
            PASSAGE: arrived[at] * (mills.orders != NO_ORDER)[links.gate],  # in a yard they are free, and end that day
        }
        carried = np.select([links.kind == kind for kind in by_kind], list(by_kind.values()), carried)
        return np.clip(carried, 0, links.m3) * (links.day < self.until)

    def _earlier(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[(table["product"] == self.product) & (self._days(table["date"]) < self.until)]

    def _days(self, dates: pd.Series) -> Array:
        return (dates.to_numpy().astype("datetime64[D]") - np.datetime64(self.instance.scenario.start)).astype(np.int64)

    def _places(self, keys: Sequence[tuple[object, ...]], *columns: Iterable[object]) -> Array:
        index = {key: place for place, key in enumerate(keys)}
        places = np.array([index.get(key, -1) for key in zip(*columns, strict=True)], np.int64)
        self._require(places >= 0)
        return places

    def _require(self, *conditions: Array) -> None:
        if not all(condition.all() for condition in conditions):
            raise HarvestError(
                tr(
                    "The days before {day} stay as they were, but in this scenario their deliveries of {product} "
                    "could not have been made. Start the dispatch on the first day that the scenario changes, or "
                    "change only later days.",
                    day=date_of(self.instance.scenario, self.until),
                    product=self.product,
                )
            )
