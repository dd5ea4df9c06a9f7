"""The genetic algorithm: select, cross, mutate, evaluate, survive."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from deap import base

from harvest.evaluation.shipments import WarmStart
from harvest.search.genetic.breeder import Breeder, Child, Task
from harvest.search.genetic.crossover import cross
from harvest.search.genetic.effort import Effort, generations
from harvest.search.genetic.population import Population, select_mating, survivors
from harvest.search.genome import Genome
from harvest.search.local.improve import improve_on_estimate
from harvest.search.local.priced import PricedSchedule
from harvest.search.problem import SearchProblem

Evolution = Callable[[Breeder, Effort, Population], None]


def evolve(breeder: Breeder, effort: Effort, population: Population) -> None:
    toolbox = base.Toolbox()
    toolbox.register("select", select_mating, breeder, effort)
    toolbox.register("breed", breeder.offspring, windows=effort.windows)  # `breed`, below, on the workers
    toolbox.register("survive", survivors, breeder.problem)
    for generation in generations(effort, breeder.incumbent):
        count = generation.offspring if population.families else min(generation.offspring, len(population.founders))
        matings = [toolbox.select(population, generation.mutation_seconds) for _ in range(count)]
        offspring = toolbox.breed(matings)
        population.renew(toolbox.survive(population.members + offspring, generation.families))
        breeder.incumbent.record(population.members)


def breed(problem: SearchProblem, task: Task) -> Child:
    genome = child_of(problem, task)
    start = task.start if task.start.bases else WarmStart(prices=problem.target_prices)
    return genome, problem.evaluator.score(genome.schedule, start) if task.scored else None


def child_of(problem: SearchProblem, task: Task) -> Genome:
    genome, window, rng = task.parent, task.window, np.random.default_rng(task.seed)
    for annealing in () if window and not window.stands.any() else task.annealings:
        began = time.perf_counter() if task.timed else None
        if annealing.kind in ("construction", "estimate"):
            genome = improve_on_estimate(problem, genome, annealing, window, began, rng)
            continue
        child = PricedSchedule(problem, genome, annealing, window, rng)
        for mate in task.mates:
            cross(child, mate)
        child.anneal(began)
        if annealing.kind == "shake":
            return replace(child.genome(), schedule=child.schedule)
        if problem.params.genetic.family_size > 1 and child.best_cost < child.cost:
            cross(child, child.best)  # it keeps what the heat mended, and takes back what it spoilt
        genome = child.genome()
    return genome
