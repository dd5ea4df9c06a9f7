"""A plain DEAP genetic algorithm to compare with: a permutation of stands, each taken by the first free crew."""

import random
import time

import numpy as np
from deap import algorithms, base, tools

from harvest.model.assignment import Assignment
from harvest.model.rules.jobs import UNCUT
from harvest.model.rules.moves import move_days
from harvest.model.scenario import Scenario
from harvest.model.schedules.locks import earliest_job
from harvest.model.schedules.repair import repair
from harvest.parallel import Executor
from harvest.search.genome import Cost
from harvest.search.problem import SearchProblem

POPULATION = 40


class Permutation(list[int]):
    def __init__(self, order: list[int]) -> None:
        super().__init__(order)
        self.fitness = Cost()


def decode(problem: SearchProblem, order: list[int]) -> Assignment:
    instance, wanted = problem.instance, problem.locked.copy()
    ready = np.zeros(len(instance.crews))
    for stand in (stand for stand in order if instance.lock_crew[stand] == UNCUT):
        able = np.flatnonzero(instance.duration[:, stand])
        if len(able) and (job := earliest_job(instance, crew := int(able[ready[able].argmin()]), stand, ready[crew])):
            wanted.put(stand, crew, job.start, job.gone)
            ready[crew] = job.free + move_days(instance.job_terms, crew, False)
    return repair(instance, wanted, problem.locked)


def cost_of(problem: SearchProblem, order: list[int]) -> float:
    return problem.evaluator.score(decode(problem, order)).cost


def plain_ga(scenario: Scenario, seconds: float, seed: int, executor: Executor) -> list[tuple[float, float]]:
    """The seconds and the best cost after each generation."""
    random.seed(seed)
    problem, deadline, best = SearchProblem(scenario), time.perf_counter() + seconds, tools.HallOfFame(1)
    stands, toolbox = len(problem.instance.stands), base.Toolbox()
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=2 / stands)
    population = [Permutation(random.sample(range(stands), stands)) for _ in range(POPULATION)]
    history = []
    while time.perf_counter() < deadline:
        new = [individual for individual in population if not individual.fitness.valid]
        for individual, cost in zip(new, executor.map(cost_of, problem, [list(order) for order in new]), strict=True):
            individual.fitness.values = (cost,)
        best.update(population)
        history.append((time.perf_counter() - deadline + seconds, best[0].fitness.values[0]))
        population = [
            best[0],
            *algorithms.varAnd(tools.selTournament(population, POPULATION - 1, 3), toolbox, 0.8, 0.3),
        ]
    return history
