"""Move the prices and rents uphill, for either relaxation."""

from typing import NamedTuple

import numpy as np

from harvest.model.instance import Instance
from harvest.search.bound.clients import Clients
from harvest.search.params import SearchParams
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array


class Prices(NamedTuple):
    bound: float
    wood: Array  # [buyer, day], folded
    rent: Array  # [crew, day]
    taken: Array  # [buyer, day]: what the clients take at such prices


class Relaxed(NamedTuple):
    """The stands' answer to some prices."""

    cost: float
    delivered: Array  # [buyer, day]
    busy: Array  # [crew, day]: how many jobs want it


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


class Ascent:
    def __init__(self, problem: SearchProblem) -> None:
        self.problem, self.clients, instance = problem, Clients(problem.evaluator), problem.instance
        self._constant = _cost_of_no_jobs(instance)
        self._prices, self._rents = _Adam(instance.days, problem.params), _Adam(instance.days, problem.params)
        self.output = instance.rate.max(axis=1)[:, None] * instance.works  # the scale of a crew-day's rent

    def valued(self, wood: Array, rent: Array, relaxed: Relaxed) -> Prices:
        spent, taken = self.clients.respond(wood)
        return Prices(float(relaxed.cost + self._constant + spent - rent.sum()), wood, rent, taken)

    def step(self, prices: Prices, relaxed: Relaxed, size: float, fine: float = 1.0) -> tuple[Array, Array]:
        """The next prices and rents. `fine` weighs the short time scales."""
        (_, wood, rent, taken), problem = prices, self.problem
        works, top, growth = problem.instance.works, problem.buyers.shortage, problem.params.step_growth
        unmet, overbooked = taken - relaxed.delivered, relaxed.busy - works
        rise = self._prices.direction(np.where(wood < top, unmet, np.minimum(unmet, 0)), fine)
        scale = np.maximum(problem.unit_cost, growth * np.abs(wood + self.clients.fold))
        wood = np.minimum(wood + size * rise * scale, top)
        rise = self._rents.direction(np.where(rent > 0, overbooked, np.maximum(overbooked, 0)), fine) * works
        scale = np.maximum(problem.params.rent_weight * problem.unit_cost * self.output, growth * rent)
        return wood, np.maximum(rent + size * rise * scale, 0)


def _cost_of_no_jobs(instance: Instance) -> float:
    return float((instance.idle_cost * instance.works.sum(axis=1)).sum() + (instance.uncut_cost * instance.total).sum())
