"""Random problems of a given size and density."""

from typing import NamedTuple

import numpy as np

from transport_solver.jit import Array

AMOUNTS, COSTS = (500, 1000), (1, 1000)  # both ends included
MOST_SIDE, MOST_ARCS, MOST_LIMIT = 1_000_000, 50_000_000, 1_000_000


class Generated(NamedTuple):
    """Holds the three arguments of `solve`, so `solve(*generate(...))` works."""

    supply: Array
    demand: Array
    cost: tuple[Array, Array, Array]


def generate(origins: int, destinations: int, density: float, seed: int = 0, *, balanced: bool = False) -> Generated:
    """Make a random problem.

    Each cell has an arc with chance `density`. Amounts are whole, from 500 to 1,000, and costs from 1 to 1,000.

    With `balanced`, the amounts of the side with the larger total are scaled down until the totals are equal.
    """
    require_size(origins, destinations, density)
    if seed < 0:
        raise ValueError(f"seed is {seed}; expected 0 or more")
    rng, cells = np.random.default_rng(seed), origins * destinations
    supply, demand = (rng.integers(*AMOUNTS, size, endpoint=True) for size in (origins, destinations))
    chosen = np.array([-1])
    while density > 0 and chosen[-1] < cells - 1:  # by the gaps between arcs, so that memory follows their number
        gaps = np.minimum(rng.geometric(density, int(cells * density * 1.05) + 16), cells + 1)
        chosen = np.concatenate((chosen, chosen[-1] + np.cumsum(gaps)))
    rows, cols = np.divmod(chosen[1:][chosen[1:] < cells], destinations)
    if balanced:
        total = min(supply.sum(), demand.sum())
        supply, demand = (
            np.diff(np.rint(np.cumsum(side) * (total / side.sum())), prepend=0).astype(np.int64)
            for side in (supply, demand)
        )
    return Generated(supply, demand, (rows, cols, rng.integers(*COSTS, len(rows), endpoint=True)))


def random_limits(problem: Generated, most: int, seed: int = 0) -> Array:
    """Give each arc a whole limit from 1 to `most`."""
    if not 1 <= most <= MOST_LIMIT:
        raise ValueError(f"the largest limit is {most}; expected 1 to {MOST_LIMIT:,}")
    return np.random.default_rng([seed, 1]).integers(1, most, len(problem.cost[2]), endpoint=True)


def require_size(origins: int, destinations: int, density: float) -> None:
    for name, count in (("origins", origins), ("destinations", destinations)):
        if not 1 <= count <= MOST_SIDE:
            raise ValueError(f"{name} is {count}; expected 1 to {MOST_SIDE:,}")
    if not 0 <= density <= 1:
        raise ValueError(f"density is {density}; expected 0 to 1")
    if origins * destinations * density > MOST_ARCS:
        raise ValueError(f"that is about {origins * destinations * density:,.0f} arcs, past the limit of {MOST_ARCS:,}")
