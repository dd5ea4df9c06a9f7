"""What an anneal needs on either model: its temperatures, its clock, and the state that the kernels carry."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from harvest.search.genome import Window
from harvest.search.local.annealing import SearchState
from harvest.search.local.moves import MOVES
from harvest.search.local.routes import Routes
from harvest.search.problem import SearchProblem

# Without a clock, effort is counted in nominal seconds: about what one core does in a second.
TRIALS_A_SECOND, SCANS_A_SECOND = 1_000_000, 20_000_000
SLICE_SECONDS = 0.004  # between looks at the clock
FOR_UNEVEN_STANDS = "displace", "fill"

Slices = Iterator[tuple[float, float]]


@dataclass(frozen=True)
class Annealing:
    """One cooling. A construction is priced on the estimate too, with moves that mostly insert."""

    kind: Literal["construction", "estimate", "network"]
    seconds: float
    temperatures: tuple[float, float]  # first and last, in days of cost
    stiffness: float = 1.0  # of the estimate, from 0 to 1
    period: int = 1  # days that the model merges


def slices(problem: SearchProblem, annealing: Annealing, began: float | None) -> Slices:
    """The temperature and nominal seconds of each, until the time since `began`, or else the work, is used up."""
    size, (hot, cold), count, done = min(SLICE_SECONDS, annealing.seconds / 12), annealing.temperatures, 0, 0.0
    while done < 1:
        yield problem.day_cost * hot * (cold / hot) ** done, size
        count += 1
        done = (count * size if began is None else time.perf_counter() - began) / annealing.seconds


def confine(routes: Routes, window: Window | None) -> None:
    if window:
        routes.frozen[:], routes.open_day[:-1] = ~window.stands, window.days


def search_state(
    problem: SearchProblem,
    annealing: Annealing,
    slack: float,
    window: Window | None,
    rng: np.random.Generator,
) -> SearchState:
    params, stands = problem.params, len(problem.instance.stands)
    weights = params.construction_moves if annealing.kind == "construction" else params.moves
    unused = FOR_UNEVEN_STANDS if problem.unevenness < params.least_unevenness else ()
    nodes = problem.buyers.demand.size / annealing.period
    return SearchState(
        rng=rng.integers(1, 2**63, 1, np.uint64),
        wheel=np.repeat(np.arange(len(MOVES)), [weights.get(move, 0) * (move not in unused) for move in MOVES]),
        stands=np.flatnonzero(window.stands) if window else np.arange(stands),
        worth=problem.worth,
        slack=slack * problem.day_cost,
        job_fee=problem.job_fee * (1 - annealing.stiffness**2),
        keep_tight_share=float(params.keep_tight_share),
        least_shift=float(params.least_shift),
        most_passes=params.most_passes,
        sure_chance=float(params.sure_chance * min(nodes / params.fully_screened, 1) ** 1.5),
        cost=np.zeros(2),
        best_crew=np.zeros(stands, np.int64),
        best_start=np.zeros(stands, np.int64),
    )
