"""Visits: the runs of one crew's jobs in one block."""

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.rules.blocks import NO_BLOCK
from harvest.model.rules.jobs import UNCUT


def visits_in(instance: Instance, schedule: Assignment) -> list[Array]:
    """List each visit's stands, by crew and then by time. A stand with no block is a visit of its own."""
    jobs, previous = schedule.in_order()
    opens = (
        (previous == UNCUT) | (instance.block[jobs] != instance.block[previous]) | (instance.block[jobs] == NO_BLOCK)
    )
    return np.split(jobs, np.flatnonzero(opens))[1:]
