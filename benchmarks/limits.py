"""`solve` beside pylmcf: with limits that bind, and restarted after costs change.  python -m benchmarks.limits"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np

from benchmarks.common import ROOT, print_machine, print_table
from benchmarks.peers import Array, Network, median_ms, network, pylmcf_graph, with_pylmcf
from benchmarks.releases import checked_out
from transport_solver import generate, solve
from transport_solver.lab.generator import AMOUNTS, random_limits

SIZES = (200, 0.2), (500, 0.05), (1000, 0.02), (1000, 0.05), (2000, 0.01), (2000, 0.05), (5000, 0.01)
FILLED = 2, 5  # arcs of the mean limit that a mean amount would fill
ROUNDS, CHANGES = 3, (0.01, 0.2)  # the shares of the costs that change, each by up to a tenth
BEFORE_LIMITS = "6a80ca1"
# This runs in the folder of each version, and so imports that version's solver.
TIME_WITHOUT_LIMITS = f"""
from benchmarks.peers import median_ms
from transport_solver import generate, solve
for side, density in {SIZES}:
    problem = generate(side, side, density, seed=side, balanced=True)
    solve(*problem)
    print(median_ms(lambda: solve(*problem), 0.3))
"""


def limited(side: int, density: float, filled: int) -> tuple[Network, Array]:
    """The limits are loosened a little where they would leave it infeasible, which pylmcf cannot take."""
    made = generate(side, side, density, seed=side, balanced=True)
    problem = network(made.supply, made.demand, *made.cost)
    limits = random_limits(made, sum(AMOUNTS) // filled)
    while proof := solve(*made, capacity=limits).bottleneck:
        limits[np.isin(problem.rows if proof.side == "origins" else problem.cols, proof.nodes)] += 10
    return problem, limits


def cold_rows(ratios: list[float]) -> Iterator[list[str]]:
    for side, density in SIZES:
        for filled in FILLED:
            problem, limits = limited(side, density, filled)
            ours = partial(solve, problem.supply, problem.demand, problem[2:], capacity=limits)
            peer, solution = partial(with_pylmcf, problem, limits), ours()
            assert solution.cost == peer() > solve(problem.supply, problem.demand, problem[2:]).cost
            own, other = np.median([[median_ms(call, 0.15) for call in (ours, peer)] for _ in range(ROUNDS)], axis=0)
            ratios.append(other / own)
            name = f"{side} × {side}, {density}, {filled}"
            yield [name, f"{len(limits):,}", f"{own:,.1f}", f"{other:,.1f}", f"{ratios[-1]:.2f}"]


def restart_ms(problem: Network, limits: Array | None, costs: Array) -> tuple[float, float]:
    """Ours and pylmcf's, each from its own optimum for the old costs."""
    ours = partial(solve, problem.supply, problem.demand, capacity=limits)
    basis, graph = ours(problem[2:]).basis, pylmcf_graph(problem, limits)
    graph.solve()
    began = time.perf_counter()
    solution = ours((problem.rows, problem.cols, costs), start=basis)
    between = time.perf_counter()
    graph.set_edge_costs(costs)
    graph.solve()
    graph.result()
    ended = time.perf_counter()
    assert solution.cost == graph.total_cost()
    return 1000 * (between - began), 1000 * (ended - between)


def restart_rows(ratios: list[float]) -> Iterator[list[str]]:
    rng = np.random.default_rng(0)
    for side, density in (500, 0.05), (2000, 0.05):
        problem, limits = limited(side, density, FILLED[0])
        for capacity in (None, limits):
            for share in CHANGES:
                factors = np.where(rng.random((5, len(limits))) < share, rng.uniform(0.9, 1.1, (5, len(limits))), 1)
                times = [
                    restart_ms(problem, capacity, np.rint(own * problem.costs).astype(np.int64)) for own in factors
                ]
                own, other = map(median, zip(*times, strict=True))
                ratios.append(other / own)
                name = f"{side} × {side}, {density}" + ", with limits" * (capacity is not None)
                yield [name, f"{share:.0%}", f"{own:,.2f}", f"{other:,.2f}", f"{ratios[-1]:.2f}"]


def unlimited_rows() -> Iterator[list[str]]:
    """Time problems without limits, in turn with the last release whose simplex had none."""
    with tempfile.TemporaryDirectory() as folder:
        sources = checked_out(BEFORE_LIMITS, Path(folder)), ROOT
        command = [sys.executable, "-c", TIME_WITHOUT_LIMITS]
        printed = [[subprocess.check_output(command, cwd=source).split() for source in sources] for _ in range(ROUNDS)]
    for (side, density), before, now in zip(SIZES, *np.median(np.array(printed, float), axis=0), strict=True):
        yield [f"{side} × {side}, {density}", f"{before:,.1f}", f"{now:,.1f}", f"{before / now:.2f}"]


def main() -> None:
    print_machine()
    for title, second, rows in (("With limits", "arcs", cold_rows), ("Restarts", "costs changed", restart_rows)):
        ratios: list[float] = []
        print_table(f"{title}, in ms", ["problem", second, "ours", "pylmcf", "pylmcf ÷ ours"], rows(ratios))
        print(f"\nGeometric mean {geometric_mean(ratios):.2f}, least {min(ratios):.2f}")
    print_table("Without limits, in ms", ["problem", BEFORE_LIMITS, "now", "then ÷ now"], unlimited_rows())


if __name__ == "__main__":
    main()
