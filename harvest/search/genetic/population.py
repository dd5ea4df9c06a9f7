"""Islands, and the selection of parents and survivors."""

import random
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from deap import tools

from harvest.search.genetic.breeder import Breeder, Task
from harvest.search.genetic.effort import Effort
from harvest.search.genome import Individual, distance

_GLOBAL_RANDOM = threading.Lock()


class Island:
    def __init__(self, members: Sequence[Individual]) -> None:
        self.members = list(members)
        self.unmutated = list(members)  # each has known only the estimate, and is mutated before any is crossed


def select_mating(breeder: Breeder, effort: Effort, island: Island, seconds: float) -> Task:
    """The parents of one child, and how it is to be mutated."""
    params, rng = effort.params, breeder.rng
    parent, mate = (
        (island.unmutated.pop(), None)
        if island.unmutated
        else _tournaments(island.members, params.tournament_size, rng)
    )
    task = breeder.task(parent.genome, effort.mutation(seconds, rng))
    if mate and effort.island_size > 1 and rng.random() < params.crossover_rate:
        return replace(task, mate=mate.genome)
    return replace(task, bases=parent.score.bases)


@contextmanager
def _seeded(rng: np.random.Generator) -> Iterator[None]:
    """DEAP draws from the global `random`; lend it our seed and give the caller's state back."""
    with _GLOBAL_RANDOM:
        state = random.getstate()
        random.seed(int(rng.integers(2**63)))
        try:
            yield
        finally:
            random.setstate(state)


def _tournaments(
    island: Sequence[Individual], size: int, rng: np.random.Generator
) -> tuple[Individual, Individual | None]:
    """Two by tournament; the second is None where the island has only one."""
    with _seeded(rng):
        (first,) = tools.selTournament(island, 1, tournsize=size)
        others = [individual for individual in island if individual is not first]
        return first, tools.selTournament(others, 1, tournsize=size)[0] if others else None


def survivors(candidates: Sequence[Individual], count: int, min_distance: float) -> list[Individual]:
    """The best, leaving out any that is too like a better one. If that leaves room, the most unlike fill it."""
    kept: list[Individual] = []
    crowded: list[tuple[float, Individual]] = []
    for individual in tools.selBest(candidates, len(candidates)):
        nearest = min((distance(individual.genome, other.genome) for other in kept), default=1.0)
        if nearest >= min_distance and all(individual is not other for other in kept):
            kept.append(individual)
        elif nearest > 0:
            crowded.append((nearest, individual))
    crowded.sort(key=lambda pair: -pair[0])
    return (kept + [individual for _, individual in crowded])[:count]
