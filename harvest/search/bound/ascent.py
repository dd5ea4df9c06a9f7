"""Move the prices of demand, of crew-days and of targets uphill, for either relaxation."""

from typing import NamedTuple

import numpy as np

from harvest.model.instance import Instance
from harvest.model.rules.jobs import cost_of_no_jobs
from harvest.model.rules.targets import AGE, MEAN, excess
from harvest.search.bound.clients import Clients
from harvest.search.params import SearchParams
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array


class Prices(NamedTuple):
    bound: float
    demand_price: Array  # [buyer, day], folded
    crew_price: Array  # [crew, day]
    taken: Array  # [buyer, day]: what the clients take at such prices
    target_price: Array  # [period, side]


class Relaxed(NamedTuple):
    """Holds the stands' answer to some prices."""

    cost: float
    delivered: Array  # [buyer, day]
    busy: Array  # [crew, day]: how many jobs want it
    sums: Array | None = None  # of the targets; without them, their prices stay as they are


class _Adam:
    """Takes Adam's steady steps along a noisy gradient, taken at several time scales at once."""

    def __init__(self, days: int, params: SearchParams) -> None:
        self.params, scales = params, params.ascent.time_scales
        self.firsts = [np.arange(0, days, scale) for scale in scales]
        offsets = np.cumsum([0, *map(len, self.firsts)])
        self.spread = [offset + np.arange(days) // scale for offset, scale in zip(offsets, scales, strict=False)]
        self.mean: Array | float = 0.0
        self.square: Array | float = 0.0
        self.count = 0

    def steps(self, sums: Array) -> Array:
        """Give a step of about 1 or less for each of some sums of the gradient."""
        self.count += 1
        momentum, memory = self.params.ascent.momentum, self.params.ascent.memory
        self.mean = momentum * self.mean + (1 - momentum) * sums
        self.square = memory * self.square + (1 - memory) * sums**2
        return self.mean / (1 - momentum**self.count) / (np.sqrt(self.square / (1 - memory**self.count)) + 1e-9)

    def direction(self, gradient: Array, fine: float) -> Array:
        sums = np.hstack([np.add.reduceat(gradient, firsts, axis=1) for firsts in self.firsts])
        steps = self.steps(sums)
        weights = [
            weight * (fine if len(firsts) > 1 else 1)
            for weight, firsts in zip(self.params.ascent.time_scales.values(), self.firsts, strict=True)
        ]
        return np.sum([weight * steps[:, spread] for weight, spread in zip(weights, self.spread, strict=True)], axis=0)


class Ascent:
    def __init__(self, problem: SearchProblem) -> None:
        self.problem, self.clients, instance = problem, Clients(problem.evaluator), problem.instance
        self._constant = cost_of_no_jobs(instance.job_terms)
        self._demand_steps, self._crew_steps, self._target_steps = (
            _Adam(instance.days, problem.params) for _ in range(3)
        )
        self._target_scale = np.minimum(problem.unit_cost / _usual_weights(instance), 2 * instance.targets.miss_cost)
        self.output = instance.rate.max(axis=1)[:, None] * instance.works  # the scale of a crew-day's price

    def valued(self, prices: Prices, relaxed: Relaxed) -> Prices:
        """Give the prices with their bound, and with what the clients take at them."""
        (spent, taken), targets = self.clients.respond(prices.demand_price), self.problem.instance.targets
        bound = relaxed.cost + self._constant + spent - prices.crew_price.sum()
        return prices._replace(
            bound=float(bound + (prices.target_price * excess(targets, targets.no_sums())).sum()), taken=taken
        )

    def step(self, prices: Prices, relaxed: Relaxed, size: float, fine: float = 1.0) -> Prices:
        """Give the next prices, which are yet to be valued. `fine` weighs the short time scales."""
        (_, demand_price, crew_price, taken, target_price), problem = prices, self.problem
        works, top, growth = problem.instance.works, problem.buyers.shortage, problem.params.ascent.step_growth
        unmet, overbooked = taken - relaxed.delivered, relaxed.busy - works
        rise = self._demand_steps.direction(np.where(demand_price < top, unmet, np.minimum(unmet, 0)), fine)
        scale = np.maximum(problem.unit_cost, growth * np.abs(demand_price + self.clients.fold))
        demand_price = np.minimum(demand_price + size * rise * scale, top)
        rise = self._crew_steps.direction(np.where(crew_price > 0, overbooked, np.maximum(overbooked, 0)), fine) * works
        scale = np.maximum(
            problem.params.ascent.crew_price_weight * problem.unit_cost * self.output, growth * crew_price
        )
        if relaxed.sums is not None and len(target_price):
            target_price = self._target_step(target_price, relaxed.sums, size)
        return Prices(-np.inf, demand_price, np.maximum(crew_price + size * rise * scale, 0), taken, target_price)

    def _target_step(self, prices: Array, sums: Array, size: float) -> Array:
        """Move each side's price by its own excess, and by that of all its target's periods."""
        targets, own = self.problem.instance.targets, self.problem.params.ascent.period_weight
        passed = excess(targets, sums)
        passed = np.clip(passed, np.where(prices > 0, -np.inf, 0), np.where(prices < targets.miss_cost, np.inf, 0))
        in_all = np.column_stack([np.bincount(targets.target, side)[targets.target] for side in passed.T])
        by_period, by_target = self._target_steps.steps(np.stack((passed, in_all)))
        rise = own * by_period + (1 - own) * by_target * (passed != 0)
        return np.clip(prices + size * rise * self._target_scale, 0, targets.miss_cost)


def _usual_weights(instance: Instance) -> Array:
    """Give, by period, about how much one m³ adds to its excess."""
    targets, has_road, weights = instance.targets, np.isfinite(instance.haul_cost), []
    for kind, measure in zip(targets.kind, targets.measure, strict=True):
        values = (
            np.arange(instance.buyers.shelf_life.max() + 1) if measure == AGE else targets.values[measure][has_road]
        )
        weights.append(((values.std() if kind == MEAN else values.mean()) if len(values) else 0) or 1.0)
    return np.array(weights)[targets.target, None]
