"""What a replan is charged for changing what the crews were told: a job's crew, or the job that it follows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.rules.inlining import inlined
from harvest.model.rules.jobs import UNCUT
from harvest.model.scenario import Job
from harvest.model.schedules.conversion import as_given

HALVING_DAYS = 14  # a job this much further off costs half as much to change


class Steadiness(NamedTuple):
    """Holds the previous plan's places, and the charge for changing each, by stand.

    A job keeps its place while it has this crew and comes right after this stand, or first if UNCUT.
    """

    crew: Array
    previous: Array
    charge: Array

    @classmethod
    def of(cls, instance: Instance, jobs: Sequence[Job] = (), change_cost: float = 0.0) -> "Steadiness":
        previous_plan = as_given(instance, jobs)
        charge = (
            change_cost * 0.5 ** (np.maximum(previous_plan.start, 0) / HALVING_DAYS) * (previous_plan.crew != UNCUT)
        )
        return cls(previous_plan.crew, _previous(previous_plan), charge)

    def changed(self, schedule: Assignment) -> Array:
        return (self.crew != UNCUT) & ((schedule.crew != self.crew) | (_previous(schedule) != self.previous))

    def cost(self, schedule: Assignment) -> float:
        return float(self.charge @ self.changed(schedule)) if self.charge.any() else 0.0


@inlined
def saved_charge(steadiness: Steadiness, crew: int, previous: int, stand: int) -> float:
    """Give the charge that one job saves, if it keeps its place."""
    is_kept = steadiness.crew[stand] == crew and steadiness.previous[stand] == previous
    return steadiness.charge[stand] if is_kept else 0.0


def _previous(schedule: Assignment) -> Array:
    previous, (jobs, before) = np.full(len(schedule.crew), UNCUT), schedule.in_order()
    previous[jobs] = before
    return previous
