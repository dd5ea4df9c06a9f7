"""A population of families: each is an individual that is unlike any better one, with its best near relatives."""

import random
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from deap import tools

from harvest.search.genetic.breeder import Breeder, Task
from harvest.search.genetic.effort import Effort
from harvest.search.genetic.visit_crossover import inherit_visits
from harvest.search.genome import Individual, distance
from harvest.search.problem import SearchProblem

_GLOBAL_RANDOM = threading.Lock()
Family = list[Individual]  # the best first


class Population:
    def __init__(self, founders: Sequence[Individual]) -> None:
        self.founders = list(founders)[::-1]  # these have known only the estimate, so their costs say little yet
        self.families: list[Family] = []
        self.crossed: list[Individual] = []  # these have given their family's head what they had

    @property
    def members(self) -> list[Individual]:
        return [individual for family in self.families for individual in family if individual not in self.crossed]

    def renew(self, families: list[Family]) -> None:
        self.families, self.crossed = families, []


def select_mating(breeder: Breeder, effort: Effort, population: Population, seconds: float) -> Task:
    """Give the parents of one child, and how it is to be mutated. Each founder is first mutated alone."""
    rng = breeder.rng
    if population.founders:
        founder = population.founders.pop()
        return replace(breeder.task(founder.genome, effort.polish(seconds)), start=founder.score.start)
    parent, *relatives = _tournament(population.families, effort.params.genetic.tournament_size, rng)
    if effort.shake_rate and rng.random() < effort.shake_rate:
        return replace(breeder.task(parent.genome, effort.shake(rng)), timed=False, start=parent.score.start)
    others = [family[0] for family in population.families if family[0] is not parent]
    if breeder.problem.has_farms and others and rng.random() < effort.params.farms.visit_crossover_rate:
        child = inherit_visits(breeder.problem, parent.genome, others[rng.integers(len(others))].genome, rng)
        return breeder.task(child, *effort.reheat(seconds, rng))
    if effort.can_reheat and rng.random() < effort.params.genetic.reheat_rate:
        return breeder.task(parent.genome, *effort.reheat(seconds, rng))
    population.crossed += relatives
    mates = tuple(relative.genome.schedule for relative in relatives)
    return replace(breeder.task(parent.genome, effort.mutation(seconds, rng)), mates=mates, start=parent.score.start)


def survivors(problem: SearchProblem, candidates: Sequence[Individual], most_families: int) -> list[Family]:
    """Choose the families that go on.

    From the best down, each joins the first family whose head it is like, or starts one, while there is room.
    """
    families: list[Family] = []
    for individual in tools.selBest(candidates, len(candidates)):
        for family in families:
            if distance(problem, individual.genome, family[0].genome) < problem.params.genetic.family_distance:
                is_new = all(distance(problem, individual.genome, other.genome, 0) > 0 for other in family)
                family += [individual] * (is_new and len(family) < problem.params.genetic.family_size)
                break
        else:
            families += [[individual]] * (len(families) < most_families)
    return families


def _tournament(families: Sequence[Family], size: int, rng: np.random.Generator) -> Family:
    with _seeded(rng):
        (head,) = tools.selTournament([family[0] for family in families], 1, tournsize=size)
    return next(family for family in families if family[0] is head)


@contextmanager
def _seeded(rng: np.random.Generator) -> Iterator[None]:
    """Seed DEAP. DEAP draws from the global `random`; lend it our seed and give the caller's state back."""
    with _GLOBAL_RANDOM:
        state = random.getstate()
        random.seed(int(rng.integers(2**63)))
        try:
            yield
        finally:
            random.setstate(state)
