"""Use a guess at the prices: solve first with leftovers that cost only a little more than the guess says.

With the true leftover costs, any imbalance in a start throws its whole subtree's prices far off, and most pivots only
bring them back. In a narrow box of prices the trees stay small and the pivots cheap. The box is then moved and widened
(Marsten's boxstep). It only saves pivots: the last solve has the true costs.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from transport_solver.jit import Array, hot_kernel, i64, u64
from transport_solver.problem import Problem
from transport_solver.simplex.bands import BandList, Windows, top_price
from transport_solver.simplex.grid import Grid
from transport_solver.simplex.tree import Tree

# Half-widths, as shares of the spread of the bands' costs.
AFTER_A_COARSE_SOLVE: tuple[float, ...] = (0.003, 0.03, 0.25)
AFTER_A_BASIS: tuple[float, ...] = (0.45,)
FEWEST_NODES = 1_000


def boxed_root_costs(
    problem: Problem, grid: Grid, tree: Tree, bands: BandList, guess: Array | None, widths: Sequence[float]
) -> Iterator[Array]:
    """Cost the root arcs so that the duals stay in a box.

    `guess` is the destinations' duals. Each box is centred on the tree's prices after the one before it.
    """
    m, sample = problem.origins, np.sort(bands.costs[:: len(bands.costs) // 200 + 1])
    if guess is not None and problem.priced and len(problem.amounts) >= FEWEST_NODES and len(sample):
        spread, most = int(sample[5 * len(sample) // 6] - sample[len(sample) // 6]) / 2, problem.largest_cost
        duals, most = np.zeros(len(problem.amounts), np.int64), int(2 * most * grid.cost_scale)
        with np.errstate(over="ignore"):  # a basis may come from costs of quite another size
            duals[m:] = np.clip(guess * grid.cost_scale, -most, most)
        for width in widths if spread else ():
            _price_origins(duals, bands, Windows(*np.zeros((2, len(duals)), np.int64)))
            yield np.minimum(grid.root_costs, duals + int(width * spread))
            duals[m:] = np.clip(tree.price[m:-1] - tree.price[-1], -most, most)
    yield grid.root_costs


@hot_kernel
def _price_origins(duals: Array, bands: BandList, windows: Windows) -> None:
    for origin in range(len(bands.starts) - 1):
        least = bands.root_costs[origin]
        for band in range(u64(bands.starts[origin]), u64(bands.starts[origin + 1])):
            least = min(
                least, bands.costs[band] - top_price(duals, windows, bands.first[band], bands.stop[band], i64(0))
            )
        duals[origin] = least
