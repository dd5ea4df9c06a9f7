"""Improve a genome by simulated annealing: set the kernels up, and feed them work or time."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from harvest.model.instance import UNCUT, Assignment
from harvest.search.genome import Genome, Window
from harvest.search.local.annealing import BEST, SearchState, anneal_on_estimate, anneal_on_network, try_estimate
from harvest.search.local.estimate import book_stock, first_splits, make_estimate
from harvest.search.local.moves import MOVES
from harvest.search.local.network import make_network, prices_by_day
from harvest.search.local.piles import add_stock, make_job_piles, try_drafts
from harvest.search.local.routes import START_ON, Routes, draft_edits, make_routes
from harvest.search.problem import SearchProblem

# Without a clock, effort is counted in nominal seconds: about what one core does in a second.
TRIALS_A_SECOND, SCANS_A_SECOND = 1_000_000, 20_000_000
SLICE_SECONDS = 0.004  # between looks at the clock


@dataclass(frozen=True)
class Annealing:
    """One cooling. A construction is priced on the estimate too, with moves that mostly insert."""

    kind: Literal["construction", "estimate", "network"]
    seconds: float
    temperatures: tuple[float, float]  # first and last, in days of cost
    stiffness: float = 1.0  # of the estimate, from 0 to 1
    period: int = 1  # days that the model merges


def improve(
    problem: SearchProblem,
    genome: Genome,
    annealing: Annealing,
    window: Window | None,
    timed: bool,
    rng: np.random.Generator,
) -> Genome:
    if window and not window.stands.any():
        return genome
    cooling = _cooling(problem, annealing, time.perf_counter() if timed else None)
    return (_on_network if annealing.kind == "network" else _on_estimate)(
        problem, genome, annealing, window, cooling, rng
    )


Cooling = Iterator[tuple[float, float]]


def _on_estimate(
    problem: SearchProblem,
    genome: Genome,
    annealing: Annealing,
    window: Window | None,
    cooling: Cooling,
    rng: np.random.Generator,
) -> Genome:
    params, (hot, cold) = problem.params, annealing.temperatures
    splits = first_splits(problem.choices) if genome.splits is None else genome.splits.copy()
    estimate = make_estimate(problem, splits, annealing.period, annealing.stiffness)
    book_stock(estimate, problem.buyers)
    routes, drafted = _draft_all(problem, genome.schedule)
    model = problem.rules, problem.buyers, estimate, routes
    try_estimate(*model, drafted, np.inf)
    state = _state(problem, routes, annealing, params.estimate_slack + hot, window, rng)
    if genome.splits is None and annealing.kind == "estimate":  # find where its wood goes before judging its routes
        anneal_on_estimate(*model, state, 300 * splits.size, cold * problem.day_cost, 1.0)
    for temperature, seconds in cooling:
        anneal_on_estimate(*model, state, int(seconds * TRIALS_A_SECOND) + 1, temperature, params.resplit_share)
    return Genome(Assignment(routes.crew_of, routes.start_of), splits, genome.prices)


def _on_network(
    problem: SearchProblem,
    genome: Genome,
    annealing: Annealing,
    window: Window | None,
    cooling: Cooling,
    rng: np.random.Generator,
) -> Genome:
    prices = np.nan_to_num(problem.guide, neginf=0.0) if genome.prices is None else genome.prices
    net = make_network(problem, annealing.period, prices)
    add_stock(net, problem.buyers)
    routes, drafted = _draft_all(problem, genome.schedule)
    model = problem.rules, problem.buyers, net, routes, make_job_piles(problem.buyers, net)
    try_drafts(*model, drafted, np.inf)
    slack = problem.params.network_slack * rng.lognormal(0.5, 1) + 4 * annealing.temperatures[0]
    state = _state(problem, routes, annealing, slack, window, rng)
    for temperature, seconds in cooling:
        anneal_on_network(*model, state, int(seconds * SCANS_A_SECOND) + 1, temperature)
    # The best state is often the one it started from, which would only give a clone.
    found = (state.best_crew, state.best_start) if state.cost[BEST] < 0 else (routes.crew_of, routes.start_of)
    return replace(genome, schedule=Assignment(*found), prices=prices_by_day(net, problem.instance.days))


def _draft_all(problem: SearchProblem, schedule: Assignment) -> tuple[Routes, int]:
    routes, stands = make_routes(problem.rules), np.flatnonzero(schedule.crew != UNCUT)
    stands = stands[np.argsort(schedule.start[stands])]
    edits = routes.edits[: len(stands)]
    edits["crew"], edits["stand"], edits["timing"] = schedule.crew[stands], stands, START_ON
    edits["order"] = edits["day"] = schedule.start[stands]
    return routes, draft_edits(problem.rules, routes, problem.worth, len(stands), False, 0)[0]


def _state(
    problem: SearchProblem,
    routes: Routes,
    annealing: Annealing,
    slack: float,
    window: Window | None,
    rng: np.random.Generator,
) -> SearchState:
    params = problem.params
    if window:
        routes.frozen[:], routes.open_day[:-1] = ~window.stands, window.days
    weights = params.construction_moves if annealing.kind == "construction" else params.moves
    return SearchState(
        rng=rng.integers(1, 2**63, 1, np.uint64),
        wheel=np.repeat(np.arange(len(MOVES)), [weights.get(move, 0) for move in MOVES]),
        stands=np.flatnonzero(~routes.frozen),
        worth=problem.worth,
        slack=np.inf
        if annealing.kind == "network" and rng.random() < params.unscreened_share
        else slack * problem.day_cost,
        keep_tight_share=float(params.keep_tight_share),
        least_shift=float(params.least_shift),
        most_passes=params.most_passes,
        cost=np.zeros(2),
        best_crew=routes.crew_of.copy(),
        best_start=routes.start_of.copy(),
    )


def _cooling(problem: SearchProblem, annealing: Annealing, began: float | None) -> Cooling:
    """The temperature and nominal seconds of each slice, until the time or the work is used up."""
    size, (hot, cold), slices, done = min(SLICE_SECONDS, annealing.seconds / 12), annealing.temperatures, 0, 0.0
    while done < 1:
        yield problem.day_cost * hot * (cold / hot) ** done, size
        slices += 1
        done = (slices * size if began is None else time.perf_counter() - began) / annealing.seconds
