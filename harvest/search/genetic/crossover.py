"""Partition crossover. Two relatives differ in groups of jobs that can each be taken from either side with no clash."""

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.instance import Instance
from harvest.model.rules.jobs import UNCUT
from harvest.search.approximations import rough_spans
from harvest.search.local.priced import PricedSchedule
from transport_solver.jit import Array


def cross(child: PricedSchedule, mate: Assignment) -> None:
    """Take each of the mate's groups that makes the child cheaper.

    Then try runs of groups that are near in time, whose deliveries may need each other.
    """
    params = child.problem.params
    groups = differing_groups(child.problem.instance, child.schedule, mate, params.genetic.group_overlap)
    for size in range(1, params.genetic.most_groups + 1):
        for first in range(len(groups) - size + 1):
            child.take_if_cheaper(mate, np.concatenate(groups[first : first + size]))


def differing_groups(instance: Instance, own: Assignment, other: Assignment, overlap: int) -> list[Array]:
    """Group the stands in which two schedules differ, in order of time.

    Two stands are in one if a crew would be in both for more than `overlap` working days.
    """
    stands = np.flatnonzero((own.crew != other.crew) | (own.start != other.start) | (own.pattern != other.pattern))
    group = np.arange(len(stands))
    crew, crew2 = own.crew[stands], other.crew[stands]
    first, stop = rough_spans(instance, own, stands)
    first2, stop2 = rough_spans(instance, other, stands)
    for number in np.unique(crew[crew != UNCUT]):
        ours, theirs = np.flatnonzero(crew == number), np.flatnonzero(crew2 == number)
        shared = np.minimum(stop[ours, None], stop2[theirs]) - np.maximum(first[ours, None], first2[theirs])
        for a, b in zip(*np.nonzero(shared > overlap), strict=True):
            group[group == group[ours[a]]] = group[theirs[b]]
    days = np.maximum(own.start, other.start)
    return sorted((stands[group == k] for k in np.unique(group)), key=lambda members: days[members].mean())
