"""Improve a genome by simulated annealing on the estimate."""

import numpy as np

from harvest.model.instance import Assignment
from harvest.search.genome import Genome, Window
from harvest.search.local.annealing import anneal_on_estimate, try_estimate
from harvest.search.local.cooling import TRIALS_A_SECOND, Annealing, search_state, slices
from harvest.search.local.estimate import book_stock, first_splits, make_estimate
from harvest.search.local.routes import draft_edits, make_routes, write_edits
from harvest.search.problem import SearchProblem


def improve_on_estimate(
    problem: SearchProblem,
    genome: Genome,
    annealing: Annealing,
    window: Window | None,
    began: float | None,
    rng: np.random.Generator,
) -> Genome:
    params, (hot, cold), routes = problem.params, annealing.temperatures, make_routes(problem.rules)
    splits = first_splits(problem.choices) if genome.splits is None else genome.splits.copy()
    estimate = make_estimate(problem, splits, annealing.period, annealing.stiffness)
    book_stock(estimate, problem.buyers)
    model = problem.rules, problem.buyers, estimate, routes
    edits = write_edits(routes, genome.schedule, np.argsort(genome.schedule.start))
    try_estimate(*model, draft_edits(problem.rules, routes, problem.worth, edits, False, 0)[0], np.inf)
    state = search_state(problem, routes, annealing, params.estimate_slack + hot, window, rng)
    if genome.splits is None and annealing.kind == "estimate":  # find where its wood goes before judging its routes
        anneal_on_estimate(*model, state, 300 * splits.size, cold * problem.day_cost, 1.0)
    for temperature, seconds in slices(problem, annealing, began):
        anneal_on_estimate(*model, state, int(seconds * TRIALS_A_SECOND) + 1, temperature, params.resplit_share)
    return Genome(Assignment(routes.crew_of, routes.start_of), splits, genome.prices)
