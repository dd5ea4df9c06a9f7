"""A lower bound on the cost of every plan, and the prices that guide the search.

Put a price on each client-day's demand and a rent on each crew's working day, and drop the rules "no more than the
demand" and "one job at a time". Each pile is then worth its best price within its window, and each stand picks its best
crew and start alone. Whatever the prices, the sum is no more than the cost of any legal plan (Lagrangian relaxation),
provided that no price is above its shortage cost and no rent is negative. A move is charged its least cost and time.
Behind the gates of mills, the rules stay whole: see `clients.py`.
"""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from harvest.evaluation.buyers import Buyers
from harvest.model.instance import Instance
from harvest.search.bound.clients import Clients
from harvest.search.bound.least_moves import least_moves
from harvest.search.bound.relaxation import relax
from harvest.search.params import SearchParams
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array


class Prices(NamedTuple):
    bound: float
    wood: Array  # [buyer, day], folded
    rent: Array  # [crew, day]
    taken: Array  # [buyer, day]: what the clients take at such prices, smoothed over the last steps


class _Adam:
    """Adam's steady steps along a noisy gradient, taken at several time scales at once."""

    def __init__(self, days: int, params: SearchParams) -> None:
        self.params, scales = params, params.time_scales
        self.firsts = [np.arange(0, days, scale) for scale in scales]
        offsets = np.cumsum([0, *map(len, self.firsts)])
        self.spread = [offset + np.arange(days) // scale for offset, scale in zip(offsets, scales, strict=False)]
        self.mean: Array | float = 0.0
        self.square: Array | float = 0.0
        self.count = 0

    def direction(self, gradient: Array, fine: float) -> Array:
        sums = np.hstack([np.add.reduceat(gradient, firsts, axis=1) for firsts in self.firsts])
        self.count += 1
        momentum, memory = self.params.momentum, self.params.memory
        self.mean = momentum * self.mean + (1 - momentum) * sums
        self.square = memory * self.square + (1 - memory) * sums**2
        steps = self.mean / (1 - momentum**self.count) / (np.sqrt(self.square / (1 - memory**self.count)) + 1e-9)
        weights = [
            weight * (fine if len(firsts) > 1 else 1)
            for weight, firsts in zip(self.params.time_scales.values(), self.firsts, strict=True)
        ]
        return np.sum([weight * steps[:, spread] for weight, spread in zip(weights, self.spread, strict=True)], axis=0)


def raise_bound(
    problem: SearchProblem,
    steps: int,
    seconds: float = np.inf,
    start: Prices | None = None,
    should_stop: Callable[[], bool] = bool,
) -> Prices:
    """Take `steps` steps on the prices, or fewer and longer ones to end in about `seconds`."""
    instance, rules, buyers = problem.instance, problem.rules, problem.buyers
    params, unit_cost = problem.params, problem.unit_cost
    moves = least_moves(instance, rules.near[:, 0])
    calendars = np.unique(instance.works, axis=0, return_inverse=True)[1].ravel()
    crews = np.argsort(calendars, kind="stable")
    clients, constant = Clients(problem.evaluator), _cost_of_no_jobs(instance)
    fold = clients.fold

    def relaxed(wood: Array, rent: Array) -> tuple[Prices, Array, Array]:
        value, delivered, busy = relax(rules, buyers, moves, crews, calendars, wood, rent)
        spent, taken = clients.respond(wood)
        return Prices(float(value + constant + spent - rent.sum()), wood, rent, taken), delivered, busy

    first = (
        np.minimum(prices - fold, buyers.shortage)
        for prices in _first_prices(instance, buyers, params.first_price * unit_cost)
    )
    best = start or max((relaxed(wood, 0.0 * instance.works)[0] for wood in first), key=lambda prices: prices.bound)
    _, wood, rent, usual = best
    first_step, output = params.step_sizes[0] / (6 if start else 1), instance.rate.max(axis=1)[:, None] * instance.works
    prices, rents, began = _Adam(instance.days, params), _Adam(instance.days, params), time.perf_counter()
    growth, rent_scale = params.step_growth, params.rent_weight * unit_cost * output
    for count in range(steps):
        current, delivered, busy = relaxed(wood, rent)
        best = current if current.bound > best.bound else best
        usual = usual + (current.taken - usual) * (params.intake_memory / (count + params.intake_memory))
        spent = (time.perf_counter() - began) / seconds
        progress = max(count / steps, min(spent, count / params.fewest_bound_steps), spent / params.most_overtime)
        if progress >= 1 or should_stop():
            break
        size = first_step * (params.step_sizes[1] / first_step) ** progress
        fine = 1.0 if start else min(progress / params.fine_from, 1.0) ** 2
        unmet, overbooked = current.taken - delivered, busy - instance.works
        rise = prices.direction(np.where(wood < buyers.shortage, unmet, np.minimum(unmet, 0)), fine)
        wood = np.minimum(wood + size * rise * np.maximum(unit_cost, growth * np.abs(wood + fold)), buyers.shortage)
        rise = rents.direction(np.where(rent > 0, overbooked, np.maximum(overbooked, 0)), fine) * instance.works
        rent = np.maximum(rent + size * rise * np.maximum(rent_scale, growth * rent), 0)
    return best._replace(taken=usual)


def _first_prices(instance: Instance, buyers: Buyers, usual: float) -> Iterator[Array]:
    """The usual price; and the same with the lowest penalty on the days up to which demand outruns any supply."""
    prices = np.full(buyers.demand.shape, usual)
    yield prices
    scarce = prices.copy()
    for product, market in enumerate(instance.markets):
        fastest = (instance.rate * instance.share[:, product]).max(axis=1)
        cut = np.minimum(np.cumsum(fastest @ instance.works), instance.volume[:, product].sum())
        arrived = np.pad(cut, (min(market.min_age, instance.days), 0))[: instance.days]
        lack = np.cumsum(market.demand.sum(axis=0)) - arrived - market.stock.m3.sum()
        if lack.max() > 0 and not market.mills:
            own = slice(*buyers.edges[product : product + 2])
            scarce[own, : lack.argmax() + 1] = market.shortage_cost[market.demand > 0].min()
    if (scarce != prices).any():
        yield scarce


def _cost_of_no_jobs(instance: Instance) -> float:
    return float((instance.idle_cost * instance.works.sum(axis=1)).sum() + (instance.uncut_cost * instance.total).sum())
