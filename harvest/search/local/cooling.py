"""What an anneal needs on either model: its temperatures, its clock, and the state that the kernels carry."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from harvest.search.genome import TimeSlice
from harvest.search.local.annealing import SearchState
from harvest.search.local.moves import MOVES
from harvest.search.local.routes import Routes
from harvest.search.local.steering import make_steering
from harvest.search.local.visits import VISIT_MOVES
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array

# Without a clock, effort is counted in nominal seconds: about what one core does in a second.
TRIALS_A_SECOND, SCANS_A_SECOND = 1_000_000, 20_000_000
SLICE_SECONDS = 0.004  # between looks at the clock
FOR_UNEVEN_STANDS = "displace", "fill"

Slices = Iterator[tuple[float, float]]


@dataclass(frozen=True)
class Annealing:
    """Describes one cooling. A construction is priced on the estimate too, with moves that mostly insert."""

    kind: Literal["construction", "estimate", "network", "shake"]
    seconds: float
    temperatures: tuple[float, float]  # first and last, in days of cost
    stiffness: float = 1.0  # of the estimate, from 0 to 1
    period: int = 1  # days that the model merges


def slices(problem: SearchProblem, annealing: Annealing, began: float | None) -> Slices:
    """Split a cooling into slices, and give the temperature and nominal seconds of each.

    It ends when the time since `began`, or else the work, is used up.
    """
    size, (hot, cold), count, done = min(SLICE_SECONDS, annealing.seconds / 12), annealing.temperatures, 0, 0.0
    while done < 1:
        yield problem.day_cost * hot * (cold / hot) ** done, size
        count += 1
        done = (count * size if began is None else time.perf_counter() - began) / annealing.seconds


def confine(routes: Routes, window: TimeSlice | None) -> None:
    if window:
        routes.frozen[:], routes.open_day[:-1] = ~window.stands, window.days


def search_state(
    problem: SearchProblem,
    annealing: Annealing,
    slack: float,
    splits: Array,
    window: TimeSlice | None,
    rng: np.random.Generator,
) -> SearchState:
    params, stands = problem.params, len(problem.instance.stands)
    weights = params.local.construction_moves if annealing.kind == "construction" else params.local.moves
    unused: tuple[str, ...] = FOR_UNEVEN_STANDS if problem.unevenness < params.local.least_unevenness else ()
    unused += ("repattern",) * (not problem.instance.has_patterns)
    counts = [weights.get(move, 0) * (move not in unused) for move in MOVES]
    counts += [params.farms.visit_moves.get(move, 0) * problem.has_farms for move in VISIT_MOVES]
    heat = params.farms.visit_temperature * (1 - annealing.stiffness) ** params.farms.visit_cooling
    nodes = problem.buyers.demand.size / annealing.period
    steering = make_steering(problem, splits, annealing.stiffness)
    return SearchState(
        rng=rng.integers(1, 2**63, 1, np.uint64),
        wheel=np.repeat(np.arange(len(counts)), counts),
        stands=np.flatnonzero(window.stands) if window else np.arange(stands),
        worth=problem.worth,
        slack=slack * problem.day_cost,
        keep_tight_share=float(params.local.keep_tight_share),
        least_shift=float(params.local.least_shift),
        most_passes=params.network.most_passes,
        sure_chance=float(params.network.sure_chance * min(nodes / params.network.fully_screened, 1) ** 1.5),
        pattern_rate=float(params.local.pattern_rate),
        handing_down=0.0 if len(steering.tracked) else float(params.estimate.handing_down),  # tanks know one split
        steering=steering,
        visit_temperature=float(heat * problem.visit_cost),
        cost=np.zeros(2),
        best_crew=np.zeros(stands, np.int64),
        best_start=np.zeros(stands, np.int64),
        best_gone=np.zeros(stands),
        best_pattern=np.zeros(stands, np.int64),
    )
