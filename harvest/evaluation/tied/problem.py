"""All products as one transport problem, where downgrades or targets tie them together.

A pile has the bands of each product that it can become, and a way of being left as each. Together these are its fates.
Bands are split where a target's period ends, so that a price on each target gives every fate one cost.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from harvest.evaluation.oldest_first import oldest_first
from harvest.evaluation.shipments import Downgraded, Shipments, left_lots, place_as, sent_lots
from harvest.evaluation.transport import Flows, Transport, TransportProblem, flows_of, pile_bands
from harvest.evaluation.units import UNIT
from harvest.model.instance import Instance
from harvest.model.rules.deliveries import Buyers
from harvest.model.rules.roadside import leftover_cost
from harvest.model.rules.targets import AGE, CUT, NO_PERIOD, Lots, spread, weights
from transport_solver import Bands, Basis, Solution
from transport_solver.jit import Array

LEFT = -1  # as a destination


class Fates(NamedTuple):
    """Holds bands, or ways of being left, in whole units. A link of the mills has them too."""

    origin: Array
    first: Array
    last: Array
    cost: Array
    product: Array  # that it goes as


class Picked(NamedTuple):
    """Holds amounts, in whole units, that meet some fates."""

    fate: Array
    destination: Array
    amount: Array


class TiedProblem:
    def __init__(self, instance: Instance, buyers: Buyers, problems: Sequence[TransportProblem]) -> None:
        """Join the products' problems. `buyers` is what they were built with."""
        self.instance, self.buyers, self.problems = instance, buyers, problems
        self.rows, self.columns = (
            np.cumsum([0, *(len(getattr(p, side)) for p in problems)]) for side in ("supply", "demand")
        )
        self.supply, self.demand, self.shortage_cost = (
            np.concatenate([getattr(problem, name) for problem in problems])
            for name in ("supply", "demand", "shortage_cost")
        )
        parts = [part for problem in problems for part in self._fates_of(problem)]
        fates = Fates(*map(np.concatenate, zip(*(own for own, _ in parts), strict=True)))
        lots = Lots(*map(np.concatenate, zip(*(own for _, own in parts if own), strict=True)))
        order = np.lexsort((fates.first, fates.origin, fates.first == LEFT))  # the bands come first
        self.fates, self.bands = Fates(*(own[order] for own in fates)), np.count_nonzero(fates.first != LEFT)
        self._keys = (self.fates.origin * len(self.demand) + self.fates.first)[: self.bands]
        lot, side, weight = weights(instance.targets, lots)
        is_wood = np.concatenate([np.full(len(own.origin), wood is not None) for own, wood in parts])
        fate = np.argsort(order)[is_wood][lot]
        by_fate = np.argsort(fate, kind="stable")
        self.weighted, self.side, self.weight = fate[by_fate], side[by_fate], weight[by_fate]

    def solve(self, prices: Array, start: Basis | None, oldest: bool) -> tuple[Solution, Picked, Array]:
        """Solve at some prices of the targets. Gives the duals and basis, the fates met, and the shortages."""
        fates, count = self.fates, self.bands
        cost = fates.cost + np.rint(
            UNIT * np.bincount(self.weighted, self.weight * prices.ravel()[self.side], len(fates.cost))
        )
        ways = count + np.lexsort((cost[count:], fates.origin[count:]))
        left_as = ways[np.searchsorted(fates.origin[ways], np.arange(len(self.supply)))]
        bands = Bands(fates.origin[:count], fates.first[:count], fates.last[:count], cost[:count])
        has_mills = any(problem.side for problem in self.problems)
        priced = Transport(self.supply, self.demand, bands, cost[left_as], self.shortage_cost, has_mills)
        found = cheapest = priced.solve(start)
        if oldest:
            days_left = zip(*(problem.days_left(self.instance.days) for problem in self.problems), strict=True)
            found = oldest_first(priced, cheapest, *map(np.concatenate, days_left))
        band, left = (
            np.searchsorted(self._keys, found.rows * len(self.demand) + found.cols, "right") - 1,
            found.surplus > 0.5,
        )
        picked = Picked(
            np.append(band, left_as[left]),
            np.append(found.cols, np.full(left.sum(), LEFT)),
            np.append(found.flows, found.surplus[left]),
        )
        return cheapest, picked, found.shortage * (found.shortage > 0.5)

    def entries(self, fate: Array) -> tuple[Array, Array, Array]:
        """List the sides of targets that some fates bear on: the place in `fate`, the side, and the weight."""
        place, entry = spread(*(np.searchsorted(self.weighted, fate, end) for end in ("left", "right")))
        return place, self.side[entry], self.weight[entry]

    def shipments(self, like: Solution, picked: Picked, shortage: Array) -> Shipments:
        """Give an answer in the terms of each product's own problem."""
        origin, product = self.fates.origin[picked.fate], self.fates.product[picked.fate]
        source = np.searchsorted(self.rows, origin, "right") - 1
        row, downgraded = origin - self.rows[source], Downgraded()
        for old, new in sorted(set(zip(*(own[source != product].tolist() for own in (source, product)), strict=True))):
            own = (source == old) & (product == new)
            pile, m3 = _merged(row[own], picked.amount[own] / UNIT)
            pair = np.full(len(pile), old), np.full(len(pile), new)
            downgraded = downgraded.and_then(Downgraded(*pair, pile, self.problems[old].piles.day[pile], m3))
            row[own] = place_as(self.instance, old, new, row[own])
        flows: list[Flows] = []
        for problem, first, stop in zip(self.problems, self.columns, self.columns[1:], strict=False):
            sent, left = (
                (product == problem.product) & own for own in (picked.destination != LEFT, picked.destination == LEFT)
            )
            arc, amount = _merged(row[sent] * len(self.demand) + picked.destination[sent] - first, picked.amount[sent])
            rows, cols = np.divmod(arc, max(len(self.demand), 1))
            surplus = np.bincount(row[left], picked.amount[left], len(problem.supply))
            own = replace(like, rows=rows, cols=cols, flows=amount, surplus=surplus, shortage=shortage[first:stop])
            flows.append(flows_of(problem, own))
        return Shipments(self.problems, flows, downgraded)

    def _fates_of(self, problem: TransportProblem) -> Iterator[tuple[Fates, Lots | None]]:
        """List the fates of one product's origins, with the lots that they are to the targets."""
        instance, source, piles = self.instance, problem.product, problem.piles
        count, is_pile = len(piles.m3), problem.bands.rows < len(piles.m3)
        own_bands, link_bands = (Bands(*(own[kept] for own in _columns(problem.bands))) for kept in (is_pile, ~is_pile))
        idle = np.flatnonzero((problem.supply == 0) | (np.arange(len(problem.supply)) >= count))
        yield self._placed(source, source, *_columns(link_bands)), None
        yield self._placed(source, source, idle, None, None, problem.surplus_cost[idle]), None
        since = np.maximum(piles.day, 0)
        for product in instance.downgrades.forms_of(source):
            fee, lower = np.rint(UNIT * instance.downgrades.fee(source, product, piles.day)), self.problems[product]
            able = np.isfinite(fee) & (problem.supply[:count] > 0)
            bands = (
                own_bands if product == source else pile_bands(self.buyers, product, piles._replace(m3=piles.m3 * able))
            )
            pile, first, last, haul = self._split(lower, bands)
            cost = haul + (fee + (problem.holding - lower.holding) * since)[pile]
            lots = sent_lots(
                instance, product, piles.stand[pile], piles.day[pile], lower.buyer[first], lower.day[first]
            )
            yield self._placed(source, product, pile, first, last, cost), lots
            pile = np.flatnonzero(able)
            cost = (fee + leftover_cost(self.buyers, product, piles.day) + problem.holding * since)[pile]
            lots = left_lots(instance, product, piles.stand[pile], piles.day[pile])
            yield self._placed(source, product, pile, None, None, cost), lots

    def _placed(
        self, source: int, product: int, row: Array, first: Array | None, last: Array | None, cost: Array
    ) -> Fates:
        ends = (np.full(len(row), LEFT) if own is None else own + self.columns[product] for own in (first, last))
        return Fates(row + self.rows[source], next(ends), next(ends), cost, np.full(len(row), product))

    def _split(self, problem: TransportProblem, bands: Bands) -> tuple[Array, Array, Array, Array]:
        """Cut a product's bands wherever its wood counts otherwise on one day than on the day before."""
        targets, day = self.instance.targets, problem.day
        client, begins = self.instance.markets[problem.product].clients[problem.buyer], np.arange(len(day)) == 0
        for target in np.flatnonzero((targets.kind != CUT) & targets.products[:, problem.product]):
            period, ended = targets.period_of[target, day], np.searchsorted(targets.last[targets.target == target], day)
            differs = (np.diff(period, prepend=0) != 0) | (np.diff(ended, prepend=0) != 0)
            begins |= targets.clients[target, client] & (
                differs | ((targets.measure[target] == AGE) & (period != NO_PERIOD))
            )
        piece, firsts = np.cumsum(begins) - 1, np.append(np.flatnonzero(begins), len(day))
        rows, first, last, costs = _columns(bands)
        band, own = spread(piece[first], piece[last] + 1)
        return (
            rows[band],
            np.maximum(first[band], firsts[own]),
            np.minimum(last[band], firsts[own + 1] - 1),
            costs[band],
        )


def _columns(bands: Bands) -> tuple[Array, Array, Array, Array]:
    return bands.rows, bands.first, bands.last, bands.costs


def _merged(keys: Array, amounts: Array) -> tuple[Array, Array]:
    distinct, place = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(place, amounts, len(distinct))
