"""Improve a genome by simulated annealing on the estimate."""

import numpy as np

from harvest.search.genome import Genome, TimeSlice
from harvest.search.local.annealing import NOT_GIVEN, anneal_on_estimate
from harvest.search.local.cooling import TRIALS_A_SECOND, Annealing, confine, search_state, slices
from harvest.search.local.estimate import book_stock, first_splits, make_estimate
from harvest.search.local.routes import make_routes, write_edits
from harvest.search.problem import SearchProblem


def improve_on_estimate(
    problem: SearchProblem,
    genome: Genome,
    annealing: Annealing,
    window: TimeSlice | None,
    began: float | None,
    rng: np.random.Generator,
) -> Genome:
    params, (hot, cold), routes = problem.params, annealing.temperatures, make_routes(problem)
    splits = first_splits(problem.choices) if genome.splits is None else genome.splits.copy()
    estimate = make_estimate(problem, splits, annealing.period, annealing.stiffness)
    book_stock(estimate, problem.local_buyers, problem.stock_choices)
    model = problem.terms, problem.local_buyers, estimate, routes
    state = search_state(problem, annealing, params.estimate.estimate_slack + hot, splits, window, rng)
    anneal_on_estimate(
        *model, state, 0, 0.0, 0.0, write_edits(routes, genome.schedule, np.argsort(genome.schedule.start))
    )
    confine(routes, window)
    if genome.splits is None and annealing.kind == "estimate":  # find where its wood goes before judging its routes
        anneal_on_estimate(*model, state, 300 * splits.size, cold * problem.day_cost, 1.0, NOT_GIVEN)
    for temperature, seconds in slices(problem, annealing, began):
        trials = int(seconds * TRIALS_A_SECOND) + 1
        anneal_on_estimate(*model, state, trials, temperature, params.estimate.resplit_share, NOT_GIVEN)
    return Genome(routes.schedule(), splits, genome.prices)
