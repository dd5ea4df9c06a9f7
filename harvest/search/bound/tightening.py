"""Raise the bound further on the capped relaxation, in rounds that each end with a full pass."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from harvest.model.instance import Instance
from harvest.model.rules.deliveries import Buyers
from harvest.model.rules.roadside import spoils
from harvest.model.rules.targets import ROADSIDE, SIGNS
from harvest.search.bound.ascent import Ascent, Prices, Relaxed
from harvest.search.bound.capped import NO_JOB, Pools, PricesByDay, Scratch, make_scratch, price_stands
from harvest.search.bound.relaxation import place_stock
from harvest.search.problem import SearchProblem
from harvest.search.valuation import window_tops, worth_by_day
from transport_solver.jit import Array

# Nominal seconds, for one buyer-day in reach of one job; a full pass skips most jobs.
STEP_SECONDS, PASS_SECONDS, OVERHEAD_SECONDS = 5e-9, 1.3e-9, 6e-4
SECONDS_FOR_A_GATE_DAY = 2e-6
SLICE_SECONDS = 0.2  # of a full pass, between looks at whether to stop


def can_tighten(instance: Instance) -> bool:
    """Tell whether the capped relaxation holds. Of targets, it knows only those on the whole forest's closing stock."""
    targets = instance.targets
    is_closing = ((targets.kind == ROADSIDE) & targets.stands.all(axis=1))[targets.target] & (
        targets.last == instance.days - 1
    )
    return bool(is_closing.all()) and not (instance.part_days or instance.has_patterns or instance.downgrades.exist)


def _with_closing_prices(instance: Instance, buyers: Buyers, prices: Array) -> Buyers:
    """Put the prices of closing stock in the cost of leaving a m³."""
    targets, (product, _, cut) = instance.targets, buyers.stock.T
    toll, products = (prices @ SIGNS) @ targets.products[targets.target], np.arange(len(instance.products))[:, None]
    return buyers._replace(
        leftover=buyers.leftover + toll[products] * ~spoils(buyers, products, np.arange(instance.days)),
        stock_leftover=buyers.stock_leftover + toll[product] * ~spoils(buyers, product, cut),
    )


class Tightening:
    """Raises the bound on the capped relaxation.

    The kernels run without Python's lock, so the stands are shared among `workers` threads.
    """

    def __init__(self, problem: SearchProblem, start: Prices, workers: int, should_stop: Callable[[], bool]) -> None:
        instance, buyers, params = problem.instance, problem.buyers, problem.params
        self.problem, self.prices, self.should_stop = problem, start, should_stop
        self.buyers = _with_closing_prices(instance, buyers, start.target_price)
        self.ascent, self.moves = Ascent(problem), problem.least_moves
        self.stands, self.rng = np.flatnonzero(instance.duration.any(axis=0)), np.random.default_rng(0)
        shape = len(instance.stands), params.tightening.pool_size
        self.pools = Pools(np.full(shape, -1, np.int32), np.zeros(shape, np.int32), np.full(shape, NO_JOB))
        self.rounds, self.workers = 0, min(workers, 8)
        life = np.minimum(buyers.shelf_life, instance.days)
        reach = ((buyers.share > 0) * np.diff(buyers.edges)) @ (
            life + np.median(instance.duration[instance.duration > 0])
        )
        jobs = ((problem.terms.duration > 0) * instance.works.sum(axis=1)[:, None]).sum(axis=0)
        gate_days = sum(market.demand.size for market in instance.markets if market.mills)
        self.pass_seconds = PASS_SECONDS * float(jobs @ reach) / self.workers
        self.step_seconds = (
            STEP_SECONDS
            * float(reach.sum())
            * (params.tightening.pool_size + params.tightening.pool_trials)
            / self.workers
        )
        self.step_seconds += OVERHEAD_SECONDS + SECONDS_FOR_A_GATE_DAY * gate_days

    def seconds_for(self, steps: int) -> float:
        """Estimate the seconds that a round of so many steps takes."""
        return steps * self.step_seconds + (1 if self.rounds else 2) * self.pass_seconds

    def round(self, steps: int) -> float:
        """Do one round and give the bound, or -inf if it was stopped.

        Each round starts with shorter steps than the last.
        """
        following, (first, last) = self.prices, self.problem.params.tightening.capped_step_sizes
        first, last, bound = first / 2**self.rounds, last / 2**self.rounds, -np.inf
        parts = [make_scratch(self.problem.terms, self.problem.buyers) for _ in range(self.workers)]
        with ThreadPoolExecutor(min(self.workers, os.cpu_count() or 1)) as threads:
            for count in range(steps + 1):
                is_full = count == steps or not (count or self.rounds)
                if not (answer := self._relaxed(threads, parts, following.demand_price, following.crew_price, is_full)):
                    break
                self.prices = self.ascent.valued(following, answer)
                bound = max(bound, self.prices.bound) if is_full else bound
                following = self.ascent.step(self.prices, answer, first * (last / first) ** (count / max(steps, 1)))
        self.rounds += 1
        return bound

    def _relaxed(
        self, threads: ThreadPoolExecutor, parts: list[Scratch], demand_price: Array, crew_price: Array, is_full: bool
    ) -> Relaxed | None:
        terms, buyers = self.problem.terms, self.buyers
        by_working_day = np.take_along_axis(np.pad(crew_price, ((0, 0), (0, 1))), terms.nth_day, 1)
        market = PricesByDay(
            np.ascontiguousarray(np.where(buyers.demand > 0, demand_price, -np.inf).T),
            np.cumsum(np.pad(by_working_day, ((0, 0), (1, terms.days))), axis=1),
            worth_by_day(buyers, demand_price, window_tops(buyers, demand_price)[0]) if is_full else np.zeros((1, 1)),
        )
        trials, slices = self._trials(), 1 + int(is_full * self.pass_seconds / SLICE_SECONDS)

        def price(scratch: Scratch, stands: Array) -> float:
            return price_stands(terms, buyers, self.moves, market, self.pools, scratch, stands.copy(), trials, is_full)

        for scratch in parts:
            scratch.delivered[:] = scratch.busy[:] = 0
        cost = place_stock(parts[0].delivered, buyers, demand_price)
        for stands in np.array_split(self.stands, slices):
            if self.should_stop():
                return None
            cost += sum(threads.map(price, parts, [stands[k :: len(parts)] for k in range(len(parts))]))
        return Relaxed(cost, *(np.sum(own, axis=0) for own in zip(*(part[-2:] for part in parts), strict=True)))

    def _trials(self) -> Array:
        """Draw, for each stand, a few jobs of its pool with another start, near or anywhere, or another crew."""
        terms, rng, pools = self.problem.terms, self.rng, self.pools
        shape = len(pools.crew), self.problem.params.tightening.pool_trials
        picked, luck = rng.integers(pools.crew.shape[1], size=shape), rng.random(shape)
        crew, start = (np.take_along_axis(own, picked, 1) for own in pools[:2])
        crew = np.where((luck < 0.2) | (crew < 0), rng.integers(len(terms.ready), size=shape), crew)
        start = np.where(luck > 0.5, rng.random(shape) * terms.worked[crew, -1], start + rng.integers(-3, 4, shape))
        return np.stack((crew, start), axis=2).astype(np.int32)
