"""Individuals and their selection, with DEAP."""

import random
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from deap import base, tools

from harvest.evaluation.fitness import Score
from harvest.search.genome import Genome, distance

CLOSEST_KIN = 0.25  # while the search is young, survivors differ in at least this share of their jobs
_GLOBAL_RANDOM = threading.Lock()


class Cost(base.Fitness):
    weights = (-1.0,)


class Individual:
    """Never changed once made, so a copy is the individual itself."""

    def __init__(self, genome: Genome, score: Score) -> None:
        self.genome, self.score, self.fitness = genome, score, Cost((score.cost,))

    def __deepcopy__(self, memo: object) -> "Individual":
        return self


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


def choose_parents(island: Sequence[Individual], rng: np.random.Generator) -> tuple[Individual, Individual | None]:
    """Two by tournament; the second is None where the island has only one."""
    with _seeded(rng):
        (first,) = tools.selTournament(island, 1, tournsize=2)
        others = [individual for individual in island if individual is not first]
        return first, tools.selTournament(others, 1, tournsize=2)[0] if others else None


def survivors(candidates: Sequence[Individual], count: int, least_distance: float) -> list[Individual]:
    """The best, leaving out any that is too like a better one. If that leaves room, the most unlike fill it."""
    kept: list[Individual] = []
    crowded: list[tuple[float, Individual]] = []
    for individual in tools.selBest(candidates, len(candidates)):
        nearest = min((distance(individual.genome, other.genome) for other in kept), default=1.0)
        if nearest >= least_distance and all(individual is not other for other in kept):
            kept.append(individual)
        elif nearest > 0:
            crowded.append((nearest, individual))
    crowded.sort(key=lambda pair: -pair[0])
    return (kept + [individual for _, individual in crowded])[:count]
