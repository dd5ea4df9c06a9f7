"""What a replan is charged for changing what the crews were told: a job's crew, or the job that it follows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harvest.model.geography import Array
from harvest.model.instance import UNCUT, Assignment, Instance
from harvest.model.rules import as_given
from harvest.model.scenario import Job

HALVING_DAYS = 14  # a job this much further off costs half as much to change


class Steadiness(NamedTuple):
    """By stand. A job keeps its place while it has this crew and comes right after this stand, or first if UNCUT."""

    crew: Array
    previous: Array
    charge: Array

    @classmethod
    def of(cls, instance: Instance, jobs: Sequence[Job] = (), change_cost: float = 0.0) -> "Steadiness":
        told = as_given(instance, jobs)
        charge = change_cost * 0.5 ** (np.maximum(told.start, 0) / HALVING_DAYS) * (told.crew != UNCUT)
        return cls(told.crew, _previous(told), charge)

    def changed(self, schedule: Assignment) -> Array:
        return (self.crew != UNCUT) & ((schedule.crew != self.crew) | (_previous(schedule) != self.previous))

    def cost(self, schedule: Assignment) -> float:
        return float(self.charge @ self.changed(schedule)) if self.charge.any() else 0.0


def _previous(schedule: Assignment) -> Array:
    previous, (jobs, before) = np.full(len(schedule.crew), UNCUT), schedule.in_order()
    previous[jobs] = before
    return previous
