"""Compile or load every kernel that a search uses, before the clock starts."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import cache
from typing import Any

import numpy as np

from harvest.evaluation.cutting import play
from harvest.evaluation.oldest_first import oldest_first
from harvest.model.scenario import Scenario
from harvest.model.schema import SETTINGS, TABLES, Table
from harvest.search.bound.subgradient import raise_bound
from harvest.search.bound.tightening import Tightening
from harvest.search.genetic.breeder import Task
from harvest.search.genetic.evolution import child_of
from harvest.search.genome import Genome
from harvest.search.local.cooling import Annealing
from harvest.search.problem import SearchProblem


def warm_up() -> None:
    warm_up_search()
    warm_up_pricing()


def warm_up_pricing() -> None:
    """With an empty cache this takes about as long as `warm_up_search`, so a second core does it meanwhile."""
    warm_up_solver()
    _warm_up_bound()


@cache
def warm_up_search() -> None:
    problem = SearchProblem(_tiny_scenario())
    problem = problem.with_prices(np.ones(problem.buyers.demand.shape))
    annealings = Annealing("estimate", 1e-5, (1.0, 1.0)), Annealing("network", 1e-5, (1.0, 1.0))
    with _no_garbage_collection():
        child_of(problem, Task(0, Genome(problem.locked), annealings, timed=False))


@cache
def warm_up_solver() -> None:
    problem = SearchProblem(_tiny_scenario())
    with _no_garbage_collection():
        (transport,) = problem.evaluator.transport_problems(play(problem.instance, problem.locked))
        oldest_first(transport, transport.solve(transport.solve().basis), problem.instance.days)


@cache
def _warm_up_bound() -> None:
    problem = SearchProblem(_tiny_scenario())
    with _no_garbage_collection():
        Tightening(problem, raise_bound(problem, 1), 1, bool).round(0)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and walking them takes a quarter of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _tiny_scenario() -> Scenario:
    """Long enough for the solver's coarse start, and with a penalty large enough for its refinement."""
    first, last, place = date(2027, 1, 1), date(2027, 12, 31), {"x_km": 0.0, "y_km": 0.0}

    def row(table: Table, values: dict[str, Any]) -> dict[str, Any]:
        return {column.name: values.get(column.name, column.default) for column in table.columns}

    values = {"product": "p", "stand": "s", "crew": "c", "client": "m", "type": "t", "from": first, "to": last, **place}
    values |= {"shelf_life_days": 20, "m3": 50.0, "m3_per_day": 5.0, "shortage_cost": 1e9}
    tables = {
        name: (row(table, values),) if table.required or name == "locks" else () for name, table in TABLES.items()
    }
    return Scenario(row(SETTINGS, {"name": "", "start": first, "days": 365}), tables)
