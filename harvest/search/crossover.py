"""Crossover: a child has whole stretches of one parent's routes, and the other parent's jobs elsewhere."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harvest.model.instance import UNCUT, Assignment
from harvest.model.repair import repair
from harvest.search.genome import Genome
from harvest.search.workshop import Workshop
from transport_solver.jit import Array


class Window(NamedTuple):
    days: Array  # by day: inside the window
    stands: Array  # by stand: belongs to it


def split_horizon(schedule: Assignment, days: int, parts: int, rng: np.random.Generator) -> list[Window]:
    """Equal windows from a random day on, wrapping round the end. Each uncut stand falls to one of them by lot."""
    part_of_day = (np.arange(days) + rng.integers(days)) % days * parts // days
    owner = np.where(schedule.crew == UNCUT, rng.integers(parts, size=len(schedule.crew)), part_of_day[schedule.start])
    return [Window(part_of_day == part, owner == part) for part in range(parts)]


def splice(shop: Workshop, parents: Sequence[Genome], stands: Sequence[Array]) -> Genome:
    """Each parent gives the state of its own stands."""
    wanted, splits = parents[0].schedule.copy(), parents[0].splits
    for parent, own in zip(parents[1:], stands[1:], strict=True):
        wanted.crew[own], wanted.start[own] = parent.schedule.crew[own], parent.schedule.start[own]
        if splits is not None and parent.splits is not None:
            splits = splits.copy()
            splits[own] = parent.splits[own]
    return Genome(repair(shop.instance, wanted, shop.locked), splits, parents[0].prices)


def cross(shop: Workshop, first: Genome, second: Genome, rng: np.random.Generator) -> Genome:
    """The second parent's jobs in a random window, or else those of some of its crews, and the first's elsewhere."""
    a, b, days = first.schedule, second.schedule, shop.instance.days
    if rng.random() < 0.7:
        inside = (np.arange(days) + rng.integers(days)) % days < days * rng.uniform(0.2, 0.6)
        taken = [(schedule.crew != UNCUT) & inside[schedule.start] for schedule in (a, b)]
    else:
        chosen = rng.random(len(shop.instance.crews)) < 0.4
        taken = [(schedule.crew != UNCUT) & chosen[schedule.crew] for schedule in (a, b)]
    kept = Assignment(np.where(taken[0], UNCUT, a.crew), np.where(taken[0], 0, a.start))
    return splice(shop, [Genome(kept, first.splits, first.prices), second], [~taken[1], taken[1]])
