"""Batches of random problems, each solved by the sparse method and by the traditional one."""

import re
import time
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from transport_solver.lab.formats import NamedProblem, csv_text, with_names
from transport_solver.lab.generator import generate, require_size
from transport_solver.solution import Solution
from transport_solver.solving import MOST_TABLEAU_CELLS, Method, solve

MOST_REPEATS = 100_000


class Experiment(NamedTuple):
    origins: int
    destinations: int
    density: float
    repeats: int


class Trial(NamedTuple):
    """Holds one problem's results, or with `trial` "mean" their means; that ratio is of the mean times."""

    origins: int
    destinations: int
    density: float
    trial: int | str
    real_density: float
    infeasible: float
    f1: float
    f2: float
    sparse_seconds: float
    sparse_pivots: float
    traditional_seconds: float
    traditional_pivots: float
    time_ratio: float


def read_script(text: str) -> list[Experiment]:
    """Read a batch's experiments.

    A line such as `300,300,0.05,50` gives origins, destinations, density and repeats. `#` starts a comment.
    """
    experiments = []
    for number, line in enumerate(text.splitlines(), start=1):
        line = line.partition("#")[0].strip()
        if not line or (number == 1 and line[0].isalpha()):
            continue
        parts = line.replace(",", ".").split(";") if ";" in line else re.split(r"\s*,\s*|\s+", line)
        try:
            origins, destinations, density, repeats = parts
            experiment = Experiment(int(origins), int(destinations), float(density), int(repeats))
        except ValueError:
            raise ValueError(
                f'line {number}: "{line[:60]}" is not origins,destinations,density,repeats, such as 300,300,0.05,50'
            ) from None
        try:
            require_size(*experiment[:3])
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        if (
            not 1 <= experiment.repeats <= MOST_REPEATS
            or experiment.origins * experiment.destinations > MOST_TABLEAU_CELLS
        ):
            raise ValueError(
                f"line {number}: the limits are 1 to {MOST_REPEATS:,} repeats and {MOST_TABLEAU_CELLS:,} cells"
            )
        experiments.append(experiment)
    if not experiments:
        raise ValueError("has no experiments; expected lines such as 300,300,0.05,50")
    return experiments


def timed_solve(problem: NamedProblem, method: Method, textbook: bool, start: Any = None) -> tuple[Solution, float]:
    """Solve a problem, and time it. The time leaves out compiling."""
    _compile(method, textbook, start)
    began = time.perf_counter()
    solution = solve(
        problem.supply,
        problem.demand,
        problem.cost,
        capacity=problem.capacity,
        method=method,
        textbook=textbook,
        start=start,
    )
    return solution, time.perf_counter() - began


@cache
def _compile(method: Method, textbook: bool, start: Any) -> None:
    supply, demand, (rows, cols, costs) = generate(40, 40, 1.0)  # dense, with ties in thirds: every kernel is used
    solve(supply, demand, (rows, cols, costs % 3 / 3), capacity=400, method=method, textbook=textbook, start=start)


def run_batch(experiments: Sequence[Experiment], seed: int = 0, textbook: bool = True) -> Iterator[Trial]:
    """Give each experiment's trials, then their means.

    Trial k is the problem that `generate` gives for `seed + k - 1`.
    """
    for experiment in experiments:
        size, results = experiment[:3], []
        for k in range(experiment.repeats):
            problem = with_names(generate(*size, seed + k))
            (sparse, seconds), (dense, dense_seconds) = (
                timed_solve(problem, m, textbook) for m in ("sparse", "traditional")
            )
            figures = sparse.density, int(sparse.status == "infeasible"), sparse.f1, sparse.f2
            results.append((*figures, seconds, sparse.pivots, dense_seconds, dense.pivots))
            yield Trial(*size, k + 1, *results[-1], seconds / dense_seconds)
        means = np.mean(results, axis=0).tolist()
        yield Trial(*size, "mean", *means, means[4] / means[6])  # type: ignore[call-arg]


def batch_csv(trials: Sequence[Trial]) -> str:
    return csv_text([Trial._fields, *trials])
