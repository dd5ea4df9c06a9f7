"""The genetic algorithm: select, cross, mutate, evaluate, migrate, survive."""

from collections.abc import Iterable

import numpy as np
from deap import base, tools

from harvest.search.genetic.breeder import Breeder, Child, Task
from harvest.search.genetic.crossover import cross
from harvest.search.genetic.effort import Effort, Generation
from harvest.search.genetic.population import Island, select_mating, survivors
from harvest.search.local.improve import improve
from harvest.search.problem import SearchProblem


def evolve(toolbox: base.Toolbox, islands: list[Island], generations: Iterable[Generation]) -> None:
    for generation in generations:
        count = generation.offspring
        matings = [toolbox.select(island, generation.mutation_seconds) for island in islands for _ in range(count)]
        offspring = toolbox.breed(matings, len(islands))  # `breed`, below, on the workers
        for k, island in enumerate(islands):
            island.members += offspring[k]
            island.members += toolbox.migrate(islands[k - 1].members, generation.migrants)
        for island in islands:
            island.members = toolbox.survive(island.members, generation.island_size, generation.min_distance)


def breed(problem: SearchProblem, task: Task) -> Child:
    toolbox = genome_toolbox(problem, np.random.default_rng(task.seed))
    genome = toolbox.mate(task.parent, task.mate) if task.mate else task.parent
    if task.annealing:
        genome = toolbox.mutate(genome, task.annealing, task.window, task.timed)
    return genome, toolbox.evaluate(genome.schedule, task.bases) if task.scored else None


def genome_toolbox(problem: SearchProblem, rng: np.random.Generator) -> base.Toolbox:
    toolbox = base.Toolbox()
    toolbox.register("mate", cross, problem, rng=rng)
    toolbox.register("mutate", improve, problem, rng=rng)
    toolbox.register("evaluate", problem.evaluator.score)
    return toolbox


def island_toolbox(breeder: Breeder, effort: Effort) -> base.Toolbox:
    toolbox = base.Toolbox()
    toolbox.register("select", select_mating, breeder, effort)
    toolbox.register("breed", breeder.offspring, windows=effort.windows)
    toolbox.register("migrate", tools.selBest)
    toolbox.register("survive", survivors)
    return toolbox
