"""What every task of one search shares. Only the scenario and the prices travel; each worker derives the rest once."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from harvest.evaluation.evaluator import Evaluator
from harvest.model.assignment import Assignment
from harvest.model.instance import Instance
from harvest.model.rules.deliveries import Buyers, for_each_buyer
from harvest.model.rules.jobs import JobTerms, with_locks
from harvest.model.rules.mills import NO_ORDER
from harvest.model.rules.targets import AGE, DELIVERED, MEAN
from harvest.model.scenario import Job, Scenario, without_shapes
from harvest.model.schedules.locks import locked_jobs
from harvest.model.schedules.steadiness import Steadiness
from harvest.search.least_moves import LeastMoves, least_moves
from harvest.search.linked import Linked, linked_arcs
from harvest.search.outlets import NONE, Outlets, list_outlets
from harvest.search.params import WITH_MILLS, SearchParams, for_farms
from harvest.search.tolls import Quotas, Valuer, list_quotas, quota_tolls
from harvest.search.valuation import (
    arrival_prices,
    block_tours,
    buyer_choices,
    nearest_stands,
    stand_worth,
    whole_job_costs,
)
from harvest.search.ways import Ways, buyers_by_way, list_ways, terms_by_way
from transport_solver.jit import Array


@dataclass(eq=False)
class SearchProblem:
    scenario: Scenario
    params: SearchParams = field(default_factory=SearchParams)
    guide_prices: Array | None = None  # the guide prices, by buyer and day
    taken: Array | None = None  # what the buyers take at those prices
    previous_plan: tuple[Job, ...] = ()  # in a replan: the jobs that it costs `change_cost` to change
    change_cost: float = 0.0
    target_prices: Array | None = None  # that go with the guide prices, by period and side

    @classmethod
    def tuned(cls, scenario: Scenario) -> "SearchProblem":
        """Make a scenario's problem, with the parameters that suit its rules."""
        problem = cls(scenario)
        if any(market.mills for market in problem.instance.markets):
            problem.params = WITH_MILLS
        if problem.has_farms:
            problem.params = for_farms(problem.params)
        return problem

    def __reduce__(self) -> tuple[Any, ...]:
        scenario = without_shapes(self.scenario)
        return SearchProblem, (
            scenario,
            self.params,
            self.guide_prices,
            self.taken,
            self.previous_plan,
            self.change_cost,
            self.target_prices,
        )

    def keeping(self, previous_plan: tuple[Job, ...], change_cost: float | None) -> "SearchProblem":
        """Give the same problem for a replan, with a charge for changing the previous plan.

        The usual charge follows the scenario's own costs.
        """
        usual = float(f"{self.params.local.change_cost * self.day_cost:.2g}")
        return replace(self, previous_plan=previous_plan, change_cost=usual if change_cost is None else change_cost)

    def with_prices(
        self, guide_prices: Array, taken: Array | None = None, target_prices: Array | None = None
    ) -> "SearchProblem":
        weight, lift = self.params.local.guide_weight, self.params.local.guide_lift
        priced = replace(self, guide_prices=weight * guide_prices + (1 - weight + lift) * self.unit_cost, taken=taken)
        priced.target_prices = self.instance.targets.no_sums() if target_prices is None else target_prices
        vars(priced).update(
            {name: getattr(self, name) for name in ("instance", "terms", "near", "tours", "evaluator", "locked")}
        )
        return priced

    @cached_property
    def instance(self) -> Instance:
        return Instance(self.scenario)

    @cached_property
    def ways(self) -> Ways:
        return list_ways(self.instance)

    @cached_property
    def terms(self) -> JobTerms:
        """By way, and within the locks."""
        instance = self.instance
        return terms_by_way(with_locks(instance.job_terms, instance.lock_crew, instance.lock_start), self.ways)

    @cached_property
    def quotas(self) -> Quotas:
        return list_quotas(self.instance.targets, self.ways, self.terms.share)

    @cached_property
    def valuer(self) -> Valuer:
        return Valuer(self.instance, self.buyers, self.ways)

    @cached_property
    def near(self) -> Array:
        """By stand: its nearest others, the nearest first."""
        return nearest_stands(self.instance, self.params.local.neighbours)

    @cached_property
    def least_moves(self) -> LeastMoves:
        """What the bound charges for moves. The stands likeliest to be cut gain most on a m³ at the usual price."""
        instance = self.instance
        worth = stand_worth(instance.buyers, np.full(instance.buyers.demand.shape, self.unit_cost)).mean(axis=1)
        cost = np.where(instance.duration > 0, whole_job_costs(instance), np.inf).min(axis=0, initial=np.inf)
        return least_moves(instance, worth - cost / np.maximum(instance.total, 1e-9))

    @cached_property
    def tours(self) -> tuple[Array, Array]:
        """Each block's stands in a short tour, one block after another; and where each tour begins."""
        return block_tours(self.instance)

    @cached_property
    def visit_cost(self) -> float:
        """About what it costs to enter a block and leave it unfinished: the unit of temperature for visits."""
        costs = (self.instance.entry_cost + self.instance.remnant_cost)[np.diff(self.tours[1]) > 1]
        return _median(costs[costs > 0])

    @property
    def has_farms(self) -> bool:
        """Whether it pays to cut a block's stands together."""
        return self.visit_cost > 0

    @cached_property
    def steadiness(self) -> Steadiness:
        return Steadiness.of(self.instance, self.previous_plan, self.change_cost)

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.instance)

    @cached_property
    def buyers(self) -> Buyers:
        """The real ones, by way."""
        return buyers_by_way(self.instance.buyers, self.ways, self.terms.share)

    @cached_property
    def _outlets(self) -> tuple[Outlets, Buyers]:
        targets, (slope, level), haul = self.instance.targets, self.usual_tolls, self.buyers.haul.copy()
        for target in np.flatnonzero(slope):
            client, stand = self.valuer.client, self.ways.stand
            buyers = for_each_buyer(self.buyers, targets.products[target]) & targets.clients[target, client]
            toll = slope[target] * targets.values[targets.measure[target]][stand][:, client] + level[target]
            haul += toll * np.outer(targets.stands[target, stand], buyers)
        return list_outlets(self.instance, self.buyers._replace(haul=haul))

    @cached_property
    def usual_tolls(self) -> tuple[Array, Array]:
        """By target: the mean over the days of its `slope` and `level`, where those go by the haul alone.

        The local search adds these to the hauls, so that it sends wood much as the exact deliveries will.
        """
        targets = self.instance.targets
        tolls = self.valuer.tolls(
            self.buyers.shortage, targets.no_sums() if self.target_prices is None else self.target_prices
        )
        by_haul = np.isin(targets.kind, (DELIVERED, MEAN)) & (targets.measure != AGE)
        return tolls.slope.mean(axis=1) * by_haul, tolls.level[:, :-1].mean(axis=1) * by_haul

    @property
    def outlets(self) -> Outlets:
        return self._outlets[0]

    @property
    def local_buyers(self) -> Buyers:
        """Those of the outlets. The arrays by buyer from here on have a row for each of these."""
        return self._outlets[1]

    @cached_property
    def usual_demand(self) -> Array:
        """By buyer and day. What a mill takes is its own choice, so this is what it chose at the guide prices."""
        real = np.vstack([m.demand for m in self.instance.markets]) if self.taken is None else self.taken
        return self.outlets.widened(real, self.local_buyers.demand[self.outlets.hands_on != NONE])

    @cached_property
    def storage(self) -> Array:
        """By buyer: what it can take ahead of use."""
        rooms = [m.mills.storage if m.mills else np.zeros(len(m.clients)) for m in self.instance.markets]
        return self.outlets.widened(np.concatenate(rooms), 0.0)

    def pooled(self, by_buyer: Array, combine: np.ufunc, none: float) -> Array:
        """Pool an array by buyer, with each client's orders for a product in the row of the first, so that a stand can
        serve them in turn.
        """
        pooled = np.full(by_buyer.shape, none)
        combine.at(pooled, self._pool_of, by_buyer)
        return pooled

    @cached_property
    def _pool_of(self) -> Array:
        first = np.arange(len(self.local_buyers.demand))
        for market, edge in zip(self.instance.markets, self.local_buyers.edges, strict=False):
            seen: dict[int, int] = {}
            for gate in np.flatnonzero(market.mills.orders != NO_ORDER) if market.mills else ():
                first[edge + gate] = seen.setdefault(market.clients[gate], edge + gate)
        return first

    @cached_property
    def linked(self) -> Callable[[int], Linked]:
        """The mills' arcs for a stock network of some period."""
        return cache(partial(linked_arcs, self.instance, self.local_buyers))

    @cached_property
    def locked(self) -> Assignment:
        return locked_jobs(self.instance)

    @cached_property
    def unit_cost(self) -> float:
        """About what a delivered m³ costs. Every sum of money in the search is a multiple of it."""
        instance, buyers = self.instance, self.instance.buyers
        crew, stand = np.nonzero(instance.duration)
        a_day = instance.day_cost[crew, stand] + instance.move_cost[crew] / instance.duration[crew, stand]
        cutting = (a_day + instance.commute_cost[crew, stand]) / instance.rate[crew, stand] + instance.m3_cost[
            crew, stand
        ]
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
        """The days of the stand that the usual m³ is in."""
        return float(self.stand_days @ self.stand_days / (self.stand_days.sum() or 1))

    @cached_property
    def unevenness(self) -> float:
        """1 where all stands take as long, and about 5 in a real forest."""
        return max(self.usual_stand_days / (self.stand_days.mean() or 1), 1.0)

    @cached_property
    def guide(self) -> Array:
        """By buyer and day: the worth of wood that may be delivered from then on."""
        assert self.guide_prices is not None and self.target_prices is not None
        outlets = self.outlets
        handing_on = self.target_prices[outlets.hands_on[outlets.hands_on != NONE], :1]
        return arrival_prices(self.local_buyers, outlets.widened(self.guide_prices, handing_on))

    @cached_property
    def pooled_guide(self) -> Array:
        return self.pooled(self.guide, np.maximum, -np.inf)

    @cached_property
    def worth(self) -> Array:
        """By way and day: the guide's worth of a m³, summed over the days before.

        A quota counts as for the mean crew.
        """
        assert self.guide_prices is not None and self.target_prices is not None
        if self.evaluator.is_tied:
            worth = self.valuer.worth_by_day(self.valuer.tolls(self.guide_prices, self.target_prices)).T
        else:
            worth = stand_worth(self.buyers, self.guide_prices)
        quotas = self.quotas
        worth = worth - quotas.share.T @ (quota_tolls(quotas, self.target_prices) * quotas.crews.mean(axis=1)[:, None])
        return np.ascontiguousarray(np.pad(np.cumsum(worth, axis=1), ((0, 0), (1, 0))))

    @cached_property
    def choices(self) -> Array:
        return buyer_choices(
            self.local_buyers, self.outlets, self.pooled_guide, self.params.estimate.choice_spread * self.unit_cost
        )

    @cached_property
    def stock_choices(self) -> Array:
        """The buyers among whom opening stock is shared. It is older than any wood that is handed on."""
        is_kept = (self.choices >= len(self.outlets.hands_on)) & (self.outlets.keeper != NONE)[:, :, None]
        return np.where(is_kept, self.choices[:, :, :1], self.choices)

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
        room = instance.works.sum() / (np.median(instance.job_days[able]) + instance.move_days.mean())
        needed = 1.3 * self.usual_demand.sum() / instance.total[able.any(axis=0)].mean() + np.count_nonzero(
            instance.uncut_cost > 0
        )
        return int(
            max(
                min(able.any(axis=0).sum(), room, needed),
                len(instance.crews),
                np.count_nonzero(instance.lock_crew >= 0),
            )
        )


def _median(values: Array) -> float:
    return float(np.median(values)) if len(values) else 0.0
