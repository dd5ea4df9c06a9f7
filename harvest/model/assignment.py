"""A schedule as arrays."""

from typing import Any, NamedTuple

import numpy as np

from harvest.model.geography import Array
from harvest.model.rules.jobs import UNCUT


class Assignment(NamedTuple):
    """Holds a schedule as arrays over the stands: the crew, or UNCUT, and the first cutting day, or 0.

    `turn` only orders a crew's jobs that start on one day. The search keeps in it the share of the day that is gone.
    `pattern` is a place in the stand's list of them, and 0 where it is uncut.
    """

    crew: Array
    start: Array
    turn: Array
    pattern: Array

    def routes(self, crews: int) -> list[Array]:
        """List each crew's stands in order of time."""
        order = np.lexsort(self[2::-1])
        return np.split(order, np.searchsorted(self.crew[order], np.arange(crews)))[1:]

    def in_order(self) -> tuple[Array, Array]:
        """List the stands that are cut, by crew and then by time, and the stand before each in its route, or UNCUT."""
        jobs = np.lexsort(self[2::-1])[np.count_nonzero(self.crew == UNCUT) :]
        return jobs, np.where(np.diff(self.crew[jobs], prepend=UNCUT) == 0, np.roll(jobs, 1), UNCUT)

    def put(self, stands: Any, crew: Any, start: Any, turn: Any, pattern: Any = 0) -> None:
        """Give a job to one stand, or to each of several."""
        self.crew[stands], self.start[stands], self.turn[stands] = crew, start, turn
        self.pattern[stands] = pattern

    def take_from(self, other: "Assignment", stands: Any) -> None:
        """Give some stands the jobs that they have in another schedule."""
        self.put(stands, *(own[stands] for own in other))

    def differs(self, other: "Assignment") -> Array:
        """Mark the stands whose job is not the same in another schedule."""
        return np.any([mine != theirs for mine, theirs in zip(self, other, strict=True)], axis=0)

    def copy(self) -> "Assignment":
        return Assignment(*(own.copy() for own in self))
