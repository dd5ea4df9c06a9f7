"""Share one large schedule among workers: each changes a window of time, and a crossover splices their results."""

from collections.abc import Sequence

import numpy as np

from harvest.model.instance import UNCUT, Assignment
from harvest.model.repair import repair
from harvest.search.genome import Genome, Window
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array


def split_horizon(schedule: Assignment, days: int, parts: int, rng: np.random.Generator) -> list[Window]:
    """Equal windows from a random day on, wrapping round the end. Each uncut stand falls to one of them by lot."""
    part_of_day = (np.arange(days) + rng.integers(days)) % days * parts // days
    owner = np.where(schedule.crew == UNCUT, rng.integers(parts, size=len(schedule.crew)), part_of_day[schedule.start])
    return [Window(part_of_day == part, owner == part) for part in range(parts)]


def splice(problem: SearchProblem, parents: Sequence[Genome], stands: Sequence[Array]) -> Genome:
    """Each parent gives the state of its own stands."""
    wanted, splits = parents[0].schedule.copy(), parents[0].splits
    for parent, own in zip(parents[1:], stands[1:], strict=True):
        wanted.crew[own], wanted.start[own] = parent.schedule.crew[own], parent.schedule.start[own]
        if splits is not None and parent.splits is not None:
            splits = splits.copy()
            splits[own] = parent.splits[own]
    return Genome(repair(problem.instance, wanted, problem.locked), splits, parents[0].prices)
