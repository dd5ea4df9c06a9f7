"""Compile or load every kernel that a search uses, before the clock starts."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import cache, partial
from typing import Any

import numpy as np

from harvest.evaluation.cutting import simulate
from harvest.evaluation.oldest_first import oldest_first
from harvest.model.scenario import Scenario
from harvest.model.schema import SETTINGS, TABLES, Table
from harvest.parallel import Executor
from harvest.search.bound.subgradient import raise_bound
from harvest.search.bound.tightening import Tightening
from harvest.search.genetic.breeder import Task
from harvest.search.genetic.evolution import child_of
from harvest.search.genome import Genome
from harvest.search.local.cooling import Annealing
from harvest.search.local.estimate import first_splits
from harvest.search.local.steering import make_steering
from harvest.search.problem import SearchProblem
from transport_solver import Bands, solve


def warm_up(with_targets: bool = True) -> None:
    warm_up_search()
    warm_up_pricing(with_targets)


def needs_targets(scenario: Scenario) -> bool:
    """Tell whether a search of it uses the kernels for targets, which also serve downgrades."""
    return bool(scenario.tables["targets"] or scenario.tables["downgrades"])


def warm_up_together(executor: Executor, with_targets: bool = True) -> None:
    """Share the compile out among the workers, and then have each load what the others made.

    Nothing waits for a part. This process keeps the longest, so that the others are in the cache when it has done.
    """
    everything, pricing, bound = (partial(part, with_targets) for part in (warm_up, warm_up_pricing, _warm_up_bound))
    shares: dict[int, list[Callable[[], None]]] = {
        1: [everything],
        2: [warm_up_search, pricing],
        3: [_warm_up_network, _warm_up_estimate, pricing],
        4: [_warm_up_network, _warm_up_estimate, warm_up_solver, bound],
    }
    own, *others = shares[min(executor.workers, len(shares))]
    executor.deal_out(others)
    own()
    executor.prepare(everything)
    everything()


def warm_up_search() -> None:
    """Compile both anneals. They share many steps, so one core takes far less than twice the time of either."""
    _warm_up_estimate()
    _warm_up_network()


def warm_up_pricing(with_targets: bool) -> None:
    warm_up_solver()
    _warm_up_bound(with_targets)


@cache
def _warm_up_estimate() -> None:
    _anneal_once(Annealing("estimate", 1e-5, (1.0, 1.0)))


@cache
def _warm_up_network() -> None:
    _anneal_once(Annealing("network", 1e-5, (1.0, 1.0)))


def _anneal_once(annealing: Annealing) -> None:
    problem = SearchProblem(_tiny_scenario())
    problem = problem.with_prices(np.ones(problem.buyers.demand.shape))
    with _no_garbage_collection():
        child_of(problem, Task(0, Genome(problem.locked), (annealing,), timed=False))


@cache
def warm_up_solver() -> None:
    problem = SearchProblem(_tiny_scenario())
    with _no_garbage_collection():
        (transport,) = problem.evaluator.transport_problems(simulate(problem.instance.job_terms, problem.locked))
        oldest_first(transport, transport.solve(transport.solve().basis), *transport.days_left(problem.instance.days))
        _solve_larger()


def _solve_larger() -> None:
    """Reach the solver's kernels for many nodes and for many arcs, which the tiny scenario lacks."""
    nodes, ones = np.arange(500), np.ones(500)
    solve(ones, ones, Bands(nodes, nodes // 2, nodes, nodes * 1.0), shortage_cost=500.0)
    solve(ones[:20], ones[:20], (*np.divmod(nodes[:400], 20), ones[:400]), shortage_cost=2.0)


@cache
def _warm_up_bound(with_targets: bool) -> None:
    problem = SearchProblem(_tiny_scenario())
    with _no_garbage_collection():
        Tightening(problem, raise_bound(problem, 1), 1, bool).round(0)
        if with_targets:
            problem = SearchProblem(_tiny_scenario("targets"))
            problem = problem.with_prices(raise_bound(problem, 1).demand_price)
            make_steering(problem, first_splits(problem.choices), 1.0)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Turn garbage collection off.

    The compiler makes millions of objects, and walking them takes a quarter of its time.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _tiny_scenario(*also: str) -> Scenario:
    """Make a scenario that reaches every kernel, with a row in each required table and in those named.

    Long enough for the solver's coarse start, and with a penalty large enough for its refinement.
    """
    first, last, place = date(2027, 1, 1), date(2027, 12, 31), {"x_km": 0.0, "y_km": 0.0}

    def row(table: Table, values: dict[str, Any]) -> dict[str, Any]:
        return {column.name: values.get(column.name, column.default) for column in table.columns}

    values = {"product": "p", "stand": "s", "crew": "c", "client": "m", "type": "t", "from": first, "to": last, **place}
    values |= {"shelf_life_days": 20, "m3": 50.0, "m3_per_day": 5.0, "shortage_cost": 1e9}
    values |= {"target": "a", "measure": "mean age", "max": 1.0, "miss_cost": 1.0}
    filled = "locks", *also
    tables = {name: (row(table, values),) if table.required or name in filled else () for name, table in TABLES.items()}
    return Scenario(row(SETTINGS, {"name": "", "start": first, "days": 365}), tables)
