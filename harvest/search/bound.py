"""A lower bound on the cost of every plan, and the prices that guide the search.

Put a price on each client-day's demand and a rent on each crew's working day, and drop the rules "no more than the
demand" and "one job at a time". Each pile is then worth its best price within its window, and each stand picks its best
crew and start alone. Whatever the prices, the sum is no more than the cost of any legal plan (Lagrangian relaxation),
provided that no price is above its shortage cost and no rent is negative. A move is charged its shortest possible km.
"""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from harvest.model.instance import Instance
from harvest.search.buyers import Buyers
from harvest.search.relaxation import relax
from harvest.search.terms import Terms, shortest_approach
from transport_solver.jit import Array

TIME_SCALES = {1: 0.2, 4: 0.35, 16: 0.3, 64: 0.35, 4096: 1.5}  # days that a step moves together, and its weight
FIRST_STEP, LAST_STEP = 0.06, 0.0005  # as shares of the unit cost
FIRST_PRICE = 1.2  # times the unit cost
RENT_WEIGHT = 0.5
GROWTH = 0.6  # steps grow with a price that is far above the unit cost, as where wood is scarce
FEWEST_STEPS, MOST_OVERTIME = 80, 5  # prices from fewer steps mislead the search, so these may take longer
MOMENTUM, MEMORY = 0.82, 0.97
FINE_FROM = 0.2  # the share of the steps after which the fine time scales have their full weight


class Prices(NamedTuple):
    bound: float
    wood: Array  # [buyer, day], folded
    rent: Array  # [crew, day]


class _Climber:
    """Adam's steady steps along a noisy gradient, taken at several time scales at once."""

    def __init__(self, days: int) -> None:
        self.firsts = [np.arange(0, days, scale) for scale in TIME_SCALES]
        offsets = np.cumsum([0, *map(len, self.firsts)])
        self.spread = [offset + np.arange(days) // scale for offset, scale in zip(offsets, TIME_SCALES, strict=False)]
        self.mean: Array | float = 0.0
        self.square: Array | float = 0.0
        self.count = 0

    def direction(self, gradient: Array, fine: float) -> Array:
        sums = np.hstack([np.add.reduceat(gradient, firsts, axis=1) for firsts in self.firsts])
        self.count += 1
        self.mean = MOMENTUM * self.mean + (1 - MOMENTUM) * sums
        self.square = MEMORY * self.square + (1 - MEMORY) * sums**2
        steps = self.mean / (1 - MOMENTUM**self.count) / (np.sqrt(self.square / (1 - MEMORY**self.count)) + 1e-9)
        weights = [
            weight * (fine if len(firsts) > 1 else 1)
            for weight, firsts in zip(TIME_SCALES.values(), self.firsts, strict=True)
        ]
        return np.sum([weight * steps[:, spread] for weight, spread in zip(weights, self.spread, strict=True)], axis=0)


def raise_bound(
    instance: Instance,
    terms: Terms,
    buyers: Buyers,
    unit_cost: float,
    steps: int,
    seconds: float,
    start: Prices | None,
    should_stop: Callable[[], bool],
) -> Prices:
    """Take `steps` steps on the prices, or fewer and longer ones to end in about `seconds`."""
    approach = shortest_approach(instance, terms) * instance.km_cost[:, None]
    calendars = np.unique(instance.works, axis=0, return_inverse=True)[1].ravel()
    crews = np.argsort(calendars, kind="stable")
    fold = np.repeat(buyers.holding, np.diff(buyers.edges))[:, None] * np.arange(instance.days)
    constant = _cost_of_no_jobs(instance) + (fold * buyers.demand).sum()

    def relaxed(wood: Array, rent: Array) -> tuple[Prices, Array, Array]:
        value, delivered, busy = relax(terms, buyers, approach, crews, calendars, wood, rent)
        return Prices(float(value + constant + (wood * buyers.demand).sum() - rent.sum()), wood, rent), delivered, busy

    first = (np.minimum(prices - fold, buyers.shortage) for prices in _first_prices(instance, buyers, unit_cost))
    best = start or max((relaxed(wood, 0.0 * instance.works)[0] for wood in first), key=lambda prices: prices.bound)
    _, wood, rent = best
    first_step, output = FIRST_STEP / (6 if start else 1), instance.rate.max(axis=1)[:, None] * instance.works
    prices, rents, began = _Climber(instance.days), _Climber(instance.days), time.perf_counter()
    for count in range(steps):
        current, delivered, busy = relaxed(wood, rent)
        best = current if current.bound > best.bound else best
        spent = (time.perf_counter() - began) / seconds
        progress = max(count / steps, min(spent, count / FEWEST_STEPS), spent / MOST_OVERTIME)
        if progress >= 1 or should_stop():
            break
        size = first_step * (LAST_STEP / first_step) ** progress
        fine = 1.0 if start else min(progress / FINE_FROM, 1.0) ** 2
        unmet, overbooked = buyers.demand - delivered, busy - instance.works
        rise = prices.direction(np.where(wood < buyers.shortage, unmet, np.minimum(unmet, 0)), fine)
        wood = np.minimum(wood + size * rise * np.maximum(unit_cost, GROWTH * np.abs(wood + fold)), buyers.shortage)
        rise = rents.direction(np.where(rent > 0, overbooked, np.maximum(overbooked, 0)), fine) * instance.works
        rent = np.maximum(rent + size * rise * np.maximum(RENT_WEIGHT * unit_cost * output, GROWTH * rent), 0)
    return best


def _first_prices(instance: Instance, buyers: Buyers, unit_cost: float) -> Iterator[Array]:
    """The usual price; and the same with the lowest penalty on the days up to which demand outruns any supply."""
    prices = np.full(buyers.demand.shape, FIRST_PRICE * unit_cost)
    yield prices
    scarce = prices.copy()
    for product, market in enumerate(instance.markets):
        fastest = (instance.rate * instance.share[:, product]).max(axis=1)
        cut = np.minimum(np.cumsum(fastest @ instance.works), instance.volume[:, product].sum())
        arrived = np.pad(cut, (min(market.min_age, instance.days), 0))[: instance.days]
        lack = np.cumsum(market.demand.sum(axis=0)) - arrived - market.stock.m3.sum()
        if lack.max() > 0:
            own = slice(*buyers.edges[product : product + 2])
            scarce[own, : lack.argmax() + 1] = market.shortage_cost[market.demand > 0].min()
    if (scarce != prices).any():
        yield scarce


def _cost_of_no_jobs(instance: Instance) -> float:
    return float((instance.idle_cost * instance.works.sum(axis=1)).sum() + (instance.uncut_cost * instance.total).sum())
