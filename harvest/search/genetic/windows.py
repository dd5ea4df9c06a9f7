"""Share one large schedule among workers: each changes a window of time, and a crossover splices their results."""

from collections.abc import Sequence

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.rules.jobs import UNCUT
from harvest.model.schedules.repair import repair
from harvest.search.genome import Genome, TimeSlice
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array


def split_horizon(schedule: Assignment, days: int, parts: int, rng: np.random.Generator) -> list[TimeSlice]:
    """Split the horizon into equal windows from a random day on, wrapping round the end.

    Each uncut stand falls to one of them by lot.
    """
    part_of_day = (np.arange(days) + rng.integers(days)) % days * parts // days
    owner = np.where(schedule.crew == UNCUT, rng.integers(parts, size=len(schedule.crew)), part_of_day[schedule.start])
    return [TimeSlice(part_of_day == part, owner == part) for part in range(parts)]


def splice(problem: SearchProblem, parents: Sequence[Genome], stands: Sequence[Array]) -> Genome:
    """Join the parents' windows into one genome. Each parent gives the state of its own stands."""
    wanted, splits = parents[0].schedule.copy(), parents[0].splits
    for parent, own in zip(parents[1:], stands[1:], strict=True):
        wanted.take_from(parent.schedule, own)
        if splits is not None and parent.splits is not None:
            splits = splits.copy()
            splits[own] = parent.splits[own]
    return Genome(repair(problem.instance, wanted, problem.locked), splits, parents[0].prices)
