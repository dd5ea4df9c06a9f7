"""Parts of a dispatch that are small enough for HiGHS to improve in a moment. `size` is about a share of the whole."""

from collections.abc import Callable

import numpy as np

from harvest.dispatching.program import Program
from harvest.dispatching.rebuilding import has_loader, near_flows
from harvest.model.geography import Array

REACH_DAYS = 4  # after the last reopened load, in which flows may still adapt
FEW_COLUMNS = 3_000  # in a program this small they all may
Generator = np.random.Generator


def some_days(program: Program, rng: Generator, share: float) -> Array:
    """Draw a run of days, as a mask over the window. Those at its ends are drawn as often as any."""
    days = len(program.problem.window)
    count = int(np.clip(share * days + rng.random(), 1, days))
    first = np.clip(rng.integers(1 - count, days), 0, days - count)
    return (np.arange(days) >= first) & (np.arange(days) < first + count)


def days_with_loaders(program: Program, x: Array, rng: Generator, size: float) -> Array:
    return _reopened(program, x, some_days(program, rng, size), True, True)


def days_of_loads(program: Program, x: Array, rng: Generator, size: float) -> Array:
    return _reopened(program, x, some_days(program, rng, size), True, False)


def one_product(program: Program, x: Array, rng: Generator, size: float) -> Array:
    own = _drawn(program, program.options.product, x, rng, 1)
    return _reopened(program, x, some_days(program, rng, 2 * size), own, False)


def two_clients(program: Program, x: Array, rng: Generator, size: float) -> Array:
    own = _drawn(program, program.options.client, x, rng, 2)
    return _reopened(program, x, some_days(program, rng, 2 * size), own, False)


def some_stands(program: Program, x: Array, rng: Generator, size: float) -> Array:
    options, days = program.options, some_days(program, rng, 3 * size)
    on_those_days = days[options.day - program.problem.window.start]
    stands = np.unique(options.stand[on_those_days])
    weights = 0.2 + np.isin(stands, options.stand[on_those_days & (x[program.loads] > 0)])
    count = min(max(int(size * weights.sum() + rng.random()), 3), len(stands))
    chosen = rng.choice(stands, count, False, weights / weights.sum()) if count else stands
    return _reopened(program, x, days, np.isin(options.stand, chosen), np.isin(program.places.stand, chosen))


NEIGHBOURHOODS: tuple[Callable[[Program, Array, Generator, float], Array], ...] = (
    days_with_loaders, days_of_loads, one_product, two_clients, some_stands,
)  # fmt: skip


def _drawn(program: Program, keys: Array, x: Array, rng: Generator, count: int) -> Array:
    """Choose the options that share a key with a few that are drawn from those in use."""
    weights = (x[program.loads] > 0) + 1e-3
    return np.isin(keys, rng.choice(keys, count, p=weights / weights.sum()))


def _reopened(program: Program, x: Array, days: Array, options: Array | bool, places: Array | bool) -> Array:
    """Give the mask of free columns."""
    there, (first, last) = program.places.stands_there, np.flatnonzero(days)[[0, -1]]
    moving = np.broadcast_to(places, len(there))[:, None] & days
    loads = (
        options
        & days[program.options.day - program.problem.window.start]
        & has_loader(program, moving | (x[there] > 0.5))
    )
    free = near_flows(program, first - 1, last + REACH_DAYS, program.options.product[loads])
    free |= ~program.matrix.is_whole & (len(x) <= FEW_COLUMNS)
    free[there[moving]] = free[program.loads[loads]] = True
    return free
