"""What becomes of all a schedule's wood, and what that costs."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harvest.evaluation.transport import Flows, TransportProblem, shortages, transport_costs
from harvest.model.instance import Instance
from harvest.model.rules.roadside import leftover_until
from harvest.model.rules.targets import NO_CLIENT, Lots, cut_sums, miss_costs, wood_sums
from harvest.model.schedules.cutting import Cutting
from transport_solver import Basis
from transport_solver.jit import Array


class Downgraded(NamedTuple):
    """Holds m³ of piles that end as another product. `pile` is numbered as the source's are."""

    source: Array = np.zeros(0, np.int64)
    target: Array = np.zeros(0, np.int64)
    pile: Array = np.zeros(0, np.int64)
    cut: Array = np.zeros(0, np.int64)
    m3: Array = np.zeros(0)

    def cost(self, instance: Instance) -> float:
        return float(self.m3 @ instance.downgrades.fee(self.source, self.target, self.cut))

    def and_then(self, later: "Downgraded") -> "Downgraded":
        return Downgraded(*map(np.concatenate, zip(self, later, strict=True)))


class Shipments(NamedTuple):
    """Holds the flows of each product's problem. Downgraded wood flows from the pile that it has become."""

    problems: Sequence[TransportProblem]
    flows: Sequence[Flows]
    downgraded: Downgraded = Downgraded()


class WarmStart(NamedTuple):
    """Holds what a solve leaves for that of a similar schedule."""

    bases: tuple[Basis, ...] = ()
    prices: Array | None = None  # of the targets


class Cheapest(NamedTuple):
    """Holds the cheapest shipments, with their dual prices."""

    shipments: Shipments
    u: Sequence[Array]  # by product
    v: Sequence[Array]
    prices: Array  # [period, side]: of the targets on wood
    start: WarmStart


def place_as(instance: Instance, source: int, target: int, pile: Array) -> Array:
    """Give the numbers that some piles have once they are downgraded."""
    old, new = instance.markets[source].stock, instance.markets[target].stock
    stock = np.searchsorted(*(own.day * len(instance.stands) + own.stand for own in (new, old)))
    return np.where(
        pile < len(stock), np.append(stock, 0)[np.minimum(pile, len(stock))], pile + len(new.m3) - len(stock)
    )


def after_downgrading(instance: Instance, m3: Sequence[Array], downgraded: Downgraded) -> list[Array]:
    """Give each product's m³ by pile, once some have become others."""
    after = [own.copy() for own in m3]
    for source, target in set(zip(downgraded.source.tolist(), downgraded.target.tolist(), strict=True)):
        own = (downgraded.source == source) & (downgraded.target == target)
        np.subtract.at(after[source], downgraded.pile[own], downgraded.m3[own])
        np.add.at(after[target], place_as(instance, source, target, downgraded.pile[own]), downgraded.m3[own])
    return [np.maximum(own, 0) for own in after]


def sent_lots(instance: Instance, product: int, stand: Array, cut: Array, buyer: Array, day: Array) -> Lots:
    return Lots(np.full(len(stand), product), stand, cut, instance.markets[product].clients[buyer], day)


def left_lots(instance: Instance, product: int | Array, stand: Array, cut: Array) -> Lots:
    nobody, until = np.full(len(stand), NO_CLIENT), leftover_until(instance.buyers, product, cut)
    return Lots(np.full(len(stand), product), stand, cut, nobody, until)


def cutting_sums(instance: Instance, cutting: Cutting) -> Array:
    """Add up what the cutting counts toward each target."""
    slots = cutting.slots
    return cut_sums(instance.targets, cutting.terms.share, slots.crew, slots.stand, slots.day, slots.m3)


def target_sums(instance: Instance, cutting: Cutting, shipments: Shipments) -> Array:
    """Add up all that counts toward each target."""
    sums = cutting_sums(instance, cutting)
    for problem, flows in zip(*shipments[:2], strict=True):
        (stand, cut, _), pile, need = problem.piles, flows.pile, flows.need
        sent = sent_lots(instance, problem.product, stand[pile], cut[pile], problem.buyer[need], problem.day[need])
        sums += wood_sums(instance.targets, sent, flows.m3)
        sums += wood_sums(instance.targets, left_lots(instance, problem.product, stand, cut), flows.left)
    return sums


def all_costs(instance: Instance, cutting: Cutting, shipments: Shipments) -> dict[str, float]:
    """Price a cutting and its shipments, by cost part."""
    costs = Counter(cutting.costs)
    for problem, flows in zip(*shipments[:2], strict=True):
        costs.update(transport_costs(instance, problem, flows))
    parts: dict[str, float] = dict(costs)
    if instance.downgrades.exist:
        parts["downgrade"] = shipments.downgraded.cost(instance)
    if len(instance.targets.kind):
        parts["target"] = float(miss_costs(instance.targets, target_sums(instance, cutting, shipments)).sum())
    return parts


def short_m3(instance: Instance, shipments: Shipments) -> Array:
    """Give what is short, by client and day."""
    short = np.zeros((len(instance.clients), instance.days))
    for market, problem, flows in zip(instance.markets, *shipments[:2], strict=True):
        buyer, day, lacking = shortages(market, problem, flows)
        short += np.bincount(market.clients[buyer] * instance.days + day, lacking, short.size).reshape(short.shape)
    return short


def share_met(instance: Instance, shipments: Shipments) -> float:
    """Give the share of demand that is met."""
    demand = sum(market.demand.sum() for market in instance.markets)
    return float(1 - short_m3(instance, shipments).sum() / demand) if demand else 1.0
