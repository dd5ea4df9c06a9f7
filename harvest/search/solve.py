"""The phases of a search, in order: the bound's prices, an initial population, and evolution."""

from itertools import cycle, islice

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.schedules.repair import repair
from harvest.parallel import Executor
from harvest.search.bound.ascent import Prices
from harvest.search.bound.sharing import BoundRounds
from harvest.search.bound.subgradient import raise_bound
from harvest.search.budget import Budget
from harvest.search.genetic.breeder import Breeder
from harvest.search.genetic.effort import share_out
from harvest.search.genetic.evolution import Evolution, breed, evolve
from harvest.search.genetic.initial import anneal_population, construct, preview
from harvest.search.genetic.population import Population
from harvest.search.genome import Genome, Individual
from harvest.search.incumbent import Incumbent, OnProgress
from harvest.search.problem import SearchProblem


def search(
    problem: SearchProblem,
    budget: Budget,
    seed: int,
    executor: Executor,
    start: Assignment | None = None,
    cooling_done: float | None = None,
    on_progress: OnProgress = lambda *_: None,
    evolution: Evolution = evolve,
) -> Incumbent:
    """Search for the cheapest schedule, and bound its cost.

    `cooling_done` says how far the anneal is taken to have got with a `start` that is better than a first guess.

    A benchmark can pass another `evolution`, to try several from the same founders.
    """
    params, incumbent = problem.params, Incumbent(budget, on_progress)
    budget.calibrate(params.effort.generation_seconds, max(problem.expected_jobs / 200, 0.4))
    breeder = Breeder(breed, problem, executor, np.random.default_rng(seed), incumbent)
    legal = problem.locked if start is None else repair(problem.instance, start, problem.locked)  # which times it
    (given,) = breeder.evaluate([(Genome(legal), None)])
    if not problem.instance.duration.any():  # with nothing to cut there is one schedule, so it is the best
        incumbent.bound = given.score.cost
    incumbent.report()
    if incumbent.bound is not None:
        return incumbent

    early = min(1.0, params.bound.first_prices_seconds / max(params.bound.bound_share * budget.seconds, 1e-9))
    prices = _take_prices(breeder, early, None)
    is_steady = problem.steadiness.charge.any()  # then nothing built afresh could make up for its changes
    guesses = construct(breeder, given.genome if is_steady else None)
    if is_steady:
        given = incumbent.best
    incumbent.report()
    if early < 1 and not incumbent.is_final():
        prices = _take_prices(breeder, 1 - early, prices)
    incumbent.raise_bound = BoundRounds(problem, prices, budget, executor.workers).raised

    if not incumbent.is_final():
        is_good = start is not None and given.fitness >= guesses[0].fitness
        _improve(
            breeder,
            guesses,
            given,
            (params.cooling.start_cooling if cooling_done is None else cooling_done) if is_good else None,
            evolution,
        )
    incumbent.report()
    return incumbent


def _take_prices(breeder: Breeder, share: float, start: Prices | None) -> Prices:
    """Raise the lower bound for a share of its time, and take its prices as the guide."""
    problem, budget, params = breeder.problem, breeder.budget, breeder.problem.params
    steps = (
        params.bound.most_bound_steps
        if budget.timed
        else min(params.bound.most_bound_steps, 100 + 10 * budget.generations)
    )
    seconds = max(share * params.bound.bound_share * budget.seconds, 1e-3) if budget.timed else np.inf
    prices = raise_bound(problem, max(int(share * steps), 20), seconds, start, budget.should_stop)
    breeder.incumbent.bound = max(prices.bound, start.bound if start else -np.inf)
    breeder.problem = problem.with_prices(prices.demand_price, prices.taken, prices.target_price)
    return prices


def _improve(
    breeder: Breeder, guesses: list[Individual], given: Individual, cooling_done: float | None, evolution: Evolution
) -> None:
    """Found a population and evolve it.

    The population starts from the given schedule if `cooling_done` is given, and else from the first guesses.
    """
    effort = share_out(breeder.problem, guesses[0].genome.schedule, breeder.executor.workers, breeder.budget.seconds)
    if cooling_done is None:
        preview(breeder, effort, guesses[0])
    founders = list(islice(cycle(guesses if cooling_done is None else [given]), effort.founders))
    founders = anneal_population(breeder, effort, founders, cooling_done or 0.0)
    if effort.initial_share < 1:
        population = Population(founders)
        if cooling_done is not None:
            population.families.append([given])
        evolution(breeder, effort, population)
