"""A stored plan's first days, as settled flows. Its scenario may have changed since, so they are checked."""

from collections.abc import Iterable, Sequence
from itertools import product as product_of

import numpy as np
import pandas as pd

from harvest.errors import HarvestError
from harvest.evaluation.mill_tables import ROUNDING_M3
from harvest.evaluation.settled import Decided, Settled
from harvest.evaluation.shipments import Downgraded, place_as
from harvest.evaluation.transport import TransportProblem
from harvest.languages import tr
from harvest.model.instance import Instance, Piles
from harvest.model.plan import Plan
from harvest.model.rules.deliveries import buyers_of, may_deliver
from harvest.model.rules.mills import COVER, EXTRA, NEED, NO_ORDER, ORDER, PASSAGE, PURCHASE, SPARE, TRANSFER, Mills
from harvest.model.scenario import date_of
from transport_solver.jit import Array

TOLERANCE_M3 = 0.01


def recall(instance: Instance, whole: Sequence[TransportProblem], plan: Plan, until: int) -> Decided:
    """Give what a plan does before a day. Of its downgrades, only those that these deliveries need are settled."""
    most = [problem.piles.m3.copy() for problem in whole]
    pairs = [(high, low) for high in range(len(whole)) for low in instance.downgrades.forms_of(high)[1:]]
    places = {pair: place_as(instance, *pair, np.arange(len(most[pair[0]]))) for pair in pairs}
    for high, low in pairs:
        most[low][places[high, low]] += whole[high].piles.m3
    readers = [_Recall(instance, product, until) for product in range(len(whole))]
    settled = [
        own.settled(problem.piles._replace(m3=m3), plan) for own, problem, m3 in zip(readers, whole, most, strict=True)
    ]
    spare = [p.piles.m3 - np.bincount(own.pile, own.m3, len(p.piles.m3)) for p, own in zip(whole, settled, strict=True)]
    planned, downgraded = [_given_up(instance, problem, plan) for problem in whole], Downgraded()
    pairs.sort(key=lambda pair: (sum(low == pair[1] for _, low in pairs), instance.downgrades.cost[0][pair]))
    for as_planned, (high, low) in product_of((True, False), pairs):
        cut, lacking = whole[high].piles.day, -spare[low][places[high, low]]
        m3 = np.minimum(np.minimum(spare[high], planned[high]) if as_planned else spare[high], lacking)
        pile = np.flatnonzero((m3 > ROUNDING_M3) & np.isfinite(instance.downgrades.fee(high, low, cut)))
        spare[high][pile], planned[high][pile] = spare[high][pile] - m3[pile], planned[high][pile] - m3[pile]
        spare[low][places[high, low][pile]] += m3[pile]
        downgraded = downgraded.and_then(Downgraded(0 * pile + high, 0 * pile + low, pile, cut[pile], m3[pile]))
    for reader, m3 in zip(readers, spare, strict=True):
        reader.require(m3 >= -TOLERANCE_M3)
    return Decided(settled, downgraded)


def _given_up(instance: Instance, problem: TransportProblem, plan: Plan) -> Array:
    """Give, by pile, the m³ that a plan downgrades out of it, less those that it downgrades into it."""
    rows, name, piles = plan.downgrades, instance.products[problem.product], problem.piles
    net = (
        rows.assign(m3=rows["m3"] * (1.0 * (rows["from"] == name) - (rows["to"] == name)))
        .groupby(["stand", "cut"])["m3"]
        .sum()
    )
    keys = pd.MultiIndex.from_arrays((np.array(instance.stands, object)[piles.stand], instance.dates_of(piles.day)))
    return np.array(net.reindex(keys, fill_value=0.0), float)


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
        pile = real[self._places(list(pile_keys), sent["stand"], self.instance.days_of(sent["cut"]))]
        buyer, day = self._places(self.buyers, sent["client"], sent["order"]), self.instance.days_of(sent["date"])
        m3, stand = sent["m3"].to_numpy(), piles.stand[pile]
        buyers, product = instance.buyers, instance.product_index[self.product]
        arrived = np.bincount(buyer * instance.days + day, m3, market.takes.size).reshape(market.takes.shape)
        self.require(
            may_deliver(buyers, product, stand, buyers_of(buyers, product)[buyer], piles.day[pile], day),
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
            carried[own[self._places(keys, table[source], table[target], self.instance.days_of(table["date"]))]] = (
                table["m3"]
            )
        arrived = from_piles + mills.by_gate(carried, PURCHASE, TRANSFER)
        sent, yards = links.kind == TRANSFER, self._earlier(plan.yards)
        gone = np.bincount(links.source[sent] * days + links.day[sent], carried[sent], arrived.size)
        used = arrived.copy()
        used[self._places(self.buyers, yards["client"], [""] * len(yards)), self.instance.days_of(yards["date"])] = (
            yards["used_m3"]
        )
        opening = np.bincount(mills.gate_of_row, mills.opening.reshape(-1, days).sum(axis=1), len(arrived))
        stock = opening[:, None] + np.cumsum(arrived - used - gone.reshape(arrived.shape), axis=1)
        at, room = (links.gate, links.day), mills.by_gate(links.m3, COVER, SPARE)
        self.require(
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
        return table[(table["product"] == self.product) & (self.instance.days_of(table["date"]) < self.until)]

    def _places(self, keys: Sequence[tuple[object, ...]], *columns: Iterable[object]) -> Array:
        index = {key: place for place, key in enumerate(keys)}
        places = np.array([index.get(key, -1) for key in zip(*columns, strict=True)], np.int64)
        self.require(places >= 0)
        return places

    def require(self, *conditions: Array) -> None:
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
