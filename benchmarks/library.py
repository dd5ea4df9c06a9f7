"""Plain `solve` and `assign` beside other solvers, from arrays in to flows out.  python -m benchmarks.library"""

import runpy
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.common import REFERENCE, ROOT, print_machine, print_table
from benchmarks.peers import PEERS, Array, Network, augmented, median_ms, network
from transport_solver import assign, generate, solve
from transport_solver.lab.formats import decode, read_problem_text

SIDES, DENSITIES, MOST_ARCS = (200, 500, 1000, 2000, 5000), (0.01, 0.05, 0.2, 1.0), 5_000_000


def problems() -> Iterator[tuple[str, Network]]:
    for side in SIDES:
        for density in (density for density in DENSITIES if side * side * density <= MOST_ARCS):
            supply, demand, cost = generate(side, side, density, seed=side, balanced=True)
            yield f"{side} × {side}, {density}", network(supply, demand, *cost)
    for path in sorted((REFERENCE / "instances").glob("*")):
        if path.suffix in (".min", ".csv"):
            read = read_problem_text(decode(path.read_bytes()))
            scale = 1 if (read.supply % 1 == 0).all() else 100  # two of the peers take whole numbers only
            yield path.stem, network(read.supply * scale, read.demand * scale, *read.cost)
        elif path.suffix == ".txt":
            size, *numbers = map(int, path.read_text().split())
            dense = len(numbers) == size * size
            arcs = (
                (*np.divmod(np.arange(size * size), size), np.array(numbers))
                if dense
                else (np.reshape(numbers, (-1, 3)) - [1, 1, 0]).T
            )
            yield path.stem, network(np.ones(size), np.ones(size), *arcs)


def transport_rows(ratios: list[float], only: str) -> Iterator[list[object]]:
    for name, problem in (pair for pair in problems() if only in pair[0]):
        ours = partial(solve, problem.supply, problem.demand, problem[2:])
        solution, for_peers = ours(), problem
        expected = solution.cost
        if solution.status == "infeasible":  # the peers need the extra origin and destination spelt out
            penalty = solution.big_m / 2
            for_peers = augmented(problem, np.full(len(problem.supply), penalty), np.full(len(problem.demand), penalty))
            expected = solution.f2
        times = []
        for peer, call in PEERS.items():
            assert np.isclose(call(for_peers), expected, rtol=1e-9), f"{peer} disagrees on {name}"
            times.append(median_ms(partial(call, for_peers), 0.5))
        own = median_ms(ours, 0.5)
        ratios.append(min(times) / own)
        yield [
            name,
            f"{len(problem.costs):,}",
            *(f"{ms:.3g}" if ms < 100 else f"{ms:,.0f}" for ms in (own, *times)),
            f"{ratios[-1]:.2f}",
        ]


def assignment_rows() -> Iterator[list[object]]:
    import lap
    from scipy.optimize import linear_sum_assignment
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    def sparse_lap(matrix: csr_array) -> Array:
        return lap.lapmod(matrix.shape[0], matrix.data, matrix.indptr, matrix.indices)[1]

    for side, density in ((300, 1.0), (2000, 1.0), (3000, 0.01), (20_000, 0.002)):
        rows, cols, costs = generate(side, side, density, seed=side).cost
        matrix = csr_array((costs.astype(float), (rows, cols)), (side, side))
        if density == 1:
            matrix = matrix.toarray()
            peers = (lambda m: linear_sum_assignment(m)[1]), (lambda m: lap.lapjv(m)[1])
        else:
            peers = (lambda m: min_weight_full_bipartite_matching(m)[1]), sparse_lap
        for peer in peers:
            assert matrix[np.arange(side), peer(matrix)].sum() == assign(matrix).cost
        yield [
            f"{side:,} × {side:,}, {density}",
            *(f"{median_ms(partial(call, matrix)):,.1f}" for call in (assign, *peers)),
        ]


def main() -> None:
    print_machine()
    ratios: list[float] = []
    header = ["problem", "arcs", "ours", *PEERS, "fastest peer ÷ ours"]
    print_table("Transport, in ms", header, transport_rows(ratios, " ".join(sys.argv[1:])))
    print(f"\nGeometric mean {np.exp(np.mean(np.log(ratios))):.2f}, least {min(ratios):.2f}")
    if len(sys.argv) == 1:
        print_table("Assignment, in ms", ["problem", "ours", "SciPy", "lap"], assignment_rows())
        print()
        runpy.run_path(str(ROOT / "docs" / "examples" / "wind.py"), run_name="__main__")


if __name__ == "__main__":
    main()
