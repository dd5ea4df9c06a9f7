"""What every task of one search shares. Only the scenario and the prices travel; each worker derives the rest once."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from harvest.evaluation.buyers import Buyers
from harvest.evaluation.evaluator import Evaluator
from harvest.model.instance import Assignment, Instance
from harvest.model.locks import locked_jobs
from harvest.model.mills import NO_ORDER
from harvest.model.scenario import Job, Scenario, without_shapes
from harvest.model.steadiness import Steadiness
from harvest.search.job_rules import JobRules, make_job_rules
from harvest.search.linked import Linked, linked_arcs
from harvest.search.params import WITH_MILLS, SearchParams
from harvest.search.valuation import arrival_prices, buyer_choices, stand_worth
from transport_solver.jit import Array


@dataclass(eq=False)
class SearchProblem:
    scenario: Scenario
    params: SearchParams = field(default_factory=SearchParams)
    wood_prices: Array | None = None  # the guide prices, by buyer and day
    taken: Array | None = None  # what the buyers take at those prices
    told: tuple[Job, ...] = ()  # in a replan: the jobs that it costs `change_cost` to change
    change_cost: float = 0.0

    @classmethod
    def tuned(cls, scenario: Scenario) -> "SearchProblem":
        """With the parameters that suit its rules."""
        problem = cls(scenario)
        if any(market.mills for market in problem.instance.markets):
            problem.params = WITH_MILLS
        return problem

    def __reduce__(self) -> tuple[Any, ...]:
        scenario = without_shapes(self.scenario)
        return SearchProblem, (scenario, self.params, self.wood_prices, self.taken, self.told, self.change_cost)

    def keeping(self, told: tuple[Job, ...], change_cost: float | None) -> "SearchProblem":
        """For a replan. The usual charge follows the scenario's own costs."""
        usual = float(f"{self.params.change_cost * self.day_cost:.2g}")
        return replace(self, told=told, change_cost=usual if change_cost is None else change_cost)

    def with_prices(self, wood_prices: Array, taken: Array | None = None) -> "SearchProblem":
        weight = self.params.guide_weight
        priced = replace(self, wood_prices=weight * wood_prices + (1 - weight) * self.unit_cost, taken=taken)
        vars(priced).update({name: getattr(self, name) for name in ("instance", "rules", "evaluator", "locked")})
        return priced

    @cached_property
    def instance(self) -> Instance:
        return Instance(self.scenario)

    @cached_property
    def rules(self) -> JobRules:
        return make_job_rules(self.instance, self.params.neighbours, self.steadiness)

    @cached_property
    def steadiness(self) -> Steadiness:
        return Steadiness.of(self.instance, self.told, self.change_cost)

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.instance)

    @property
    def buyers(self) -> Buyers:
        return self.evaluator.buyers

    @cached_property
    def usual_demand(self) -> Array:
        """By buyer and day. What a mill takes is its own choice, so this is what it chose at the guide prices."""
        return np.vstack([m.demand for m in self.instance.markets]) if self.taken is None else self.taken

    @cached_property
    def storage(self) -> Array:
        """By buyer: what it can take ahead of use."""
        return np.concatenate([m.mills.storage if m.mills else np.zeros(len(m.clients)) for m in self.instance.markets])

    def pooled(self, by_buyer: Array, combine: np.ufunc, none: float) -> Array:
        """With each client's orders for a product in the row of the first, so that a stand can serve them in turn."""
        pooled = np.full(by_buyer.shape, none)
        combine.at(pooled, self._pool_of, by_buyer)
        return pooled

    @cached_property
    def _pool_of(self) -> Array:
        first = np.arange(len(self.buyers.demand))
        for market, edge in zip(self.instance.markets, self.buyers.edges, strict=False):
            seen: dict[int, int] = {}
            for gate in np.flatnonzero(market.mills.orders != NO_ORDER) if market.mills else ():
                first[edge + gate] = seen.setdefault(market.clients[gate], edge + gate)
        return first

    @cached_property
    def linked(self) -> Callable[[int], Linked]:
        """The mills' arcs for a stock network of some period."""
        return cache(partial(linked_arcs, self.evaluator))

    @cached_property
    def locked(self) -> Assignment:
        return locked_jobs(self.instance)

    @cached_property
    def unit_cost(self) -> float:
        """About what a delivered m³ costs. Every sum of money in the search is a multiple of it."""
        instance, buyers = self.instance, self.buyers
        crew, stand = np.nonzero(instance.duration)
        cutting = (
            instance.day_cost[crew, stand] + instance.move_cost[crew] / instance.duration[crew, stand]
        ) / instance.rate[crew, stand]
        hauls = buyers.haul.min(axis=1, initial=np.inf)
        penalties = np.concatenate([market.top_price[market.takes > 0] for market in instance.markets])
        cost = _median(cutting) + _median(hauls[np.isfinite(hauls)])
        return max(cost, min(_median(penalties) / 10, 10 * cost or np.inf)) or 1.0

    @cached_property
    def day_cost(self) -> float:
        """About what the wood of one crew-day costs: the unit of temperature."""
        instance = self.instance
        return self.unit_cost * (_median(np.minimum(instance.rate, instance.total)[instance.duration > 0]) or 1.0)

    @cached_property
    def stand_days(self) -> Array:
        """The days that each stand takes its fastest crew, in fractions; 0 if none can cut it."""
        fastest = self.instance.rate.max(axis=0, initial=0)
        return np.where(fastest > 0, self.instance.total / np.maximum(fastest, 1e-9), 0)

    @cached_property
    def usual_stand_days(self) -> float:
        """Of the stand that the usual m³ is in."""
        return float(self.stand_days @ self.stand_days / (self.stand_days.sum() or 1))

    @cached_property
    def unevenness(self) -> float:
        """1 where all stands take as long, and about 5 in a real forest."""
        return max(self.usual_stand_days / (self.stand_days.mean() or 1), 1.0)

    @cached_property
    def job_fee(self) -> Array:
        return self.params.job_fee * np.maximum(1 - self.stand_days / self.params.small_job_days, 0)

    @cached_property
    def guide(self) -> Array:
        assert self.wood_prices is not None
        return arrival_prices(self.buyers, self.wood_prices)

    @cached_property
    def pooled_guide(self) -> Array:
        return self.pooled(self.guide, np.maximum, -np.inf)

    @cached_property
    def worth(self) -> Array:
        assert self.wood_prices is not None
        return np.ascontiguousarray(
            np.pad(np.cumsum(stand_worth(self.buyers, self.wood_prices), axis=1), ((0, 0), (1, 0)))
        )

    @cached_property
    def choices(self) -> Array:
        return buyer_choices(self.buyers, self.pooled_guide, self.params.choice_spread * self.unit_cost)

    @cached_property
    def shortest_life(self) -> int:
        """The fewest days in which any buyer's wood must be used."""
        lives = [np.median(m.max_age[m.takes > 0]) - m.min_age + 1 for m in self.instance.markets if m.takes.any()]
        return int(max(min(lives, default=1), 1))

    @cached_property
    def expected_jobs(self) -> int:
        instance = self.instance
        able = instance.duration > 0
        if not able.any():
            return 1
        room = instance.works.sum() / (np.median(instance.duration[able]) + instance.move_days.mean())
        needed = 1.3 * self.usual_demand.sum() / instance.total[able.any(axis=0)].mean() + np.count_nonzero(
            instance.uncut_cost > 0
        )
        return int(
            max(min(able.any(axis=0).sum(), room, needed), len(instance.crews), np.count_nonzero(self.rules.locked))
        )


def _median(values: Array) -> float:
    return float(np.median(values)) if len(values) else 0.0
