"""Compile or load every kernel that a search uses, before the clock starts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from harvest.evaluation.cutting import play
from harvest.evaluation.oldest_first import oldest_first
from harvest.evaluation.transport import piles_of, transport_problem
from harvest.model.scenario import Scenario
from harvest.model.schema import SETTINGS, TABLES, Table
from harvest.search.bound import raise_bound
from harvest.search.genome import Genome
from harvest.search.mutation import Spell, mutate
from harvest.search.workshop import Workshop

COMPILING = "Compiling the solver and the search. This happens once, and takes up to a minute."


class _OnFirstCompile(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self.tell = cache(notify)

    def on_start(self, _: Any) -> None:
        self.tell()

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def announcing_compilation(notify: Callable[[], None]) -> Iterator[None]:
    with event.install_listener("numba:compile", _OnFirstCompile(notify)):
        yield


def warm_up() -> None:
    warm_up_search()
    warm_up_solver()


@cache
def warm_up_search() -> None:
    shop, rng = Workshop(_tiny_scenario()), np.random.default_rng(0)
    shop = shop.with_prices(
        raise_bound(shop.instance, shop.terms, shop.buyers, 1.0, 1, np.inf, None, lambda: False).wood
    )
    for spell in (Spell("roam", 1e-5, (1.0, 1.0)), Spell("hone", 1e-5, (1.0, 1.0))):
        mutate(shop, Genome(shop.locked), spell, None, False, rng)


@cache
def warm_up_solver() -> None:
    shop = Workshop(_tiny_scenario())
    problem = transport_problem(shop.instance, 0, piles_of(shop.instance, play(shop.instance, shop.locked), 0))
    oldest_first(problem, problem.solve(problem.solve().basis), shop.instance.days)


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
