"""The task that a worker runs: make one child and give it its exact cost."""

from dataclasses import dataclass

import numpy as np

from harvest.evaluation.fitness import Score, score
from harvest.search.crossover import Window, cross
from harvest.search.genome import Genome
from harvest.search.mutation import Spell, mutate
from harvest.search.workshop import Workshop
from transport_solver import Basis

Child = tuple[Genome, Score | None]


@dataclass(frozen=True)
class Order:
    seed: int
    parent: Genome
    spell: Spell | None  # without one, the parent is only scored
    timed: bool  # by the clock, or else by counted work
    mate: Genome | None = None
    window: Window | None = None
    bases: tuple[Basis, ...] = ()  # the parent's, for the exact solve to start from
    scored: bool = True  # a part that will only be spliced needs no cost


def breed(shop: Workshop, order: Order) -> Child:
    rng = np.random.default_rng(order.seed)
    genome = cross(shop, order.parent, order.mate, rng) if order.mate else order.parent
    if order.spell:
        genome = mutate(shop, genome, order.spell, order.window, order.timed, rng)
    return genome, score(shop.instance, genome.schedule, order.bases) if order.scored else None
