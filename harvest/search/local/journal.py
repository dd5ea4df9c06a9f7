"""Remember what a trial overwrites in an array, so that it can be taken back."""

from typing import NamedTuple

import numpy as np

from transport_solver.jit import Array, step, u64


class Journal(NamedTuple):
    """Holds the values that were overwritten since the last commit."""

    noted: Array
    places: Array
    old: Array
    size: Array


def make_journal(size: int) -> Journal:
    return Journal(np.zeros(size, np.bool_), np.zeros(size, np.uint32), np.zeros(size), np.zeros(1, np.int64))


@step
def add_to(journal: Journal, values: Array, index: int, amount: float) -> None:
    at = u64(index)
    if not journal.noted[at]:
        journal.noted[at] = True
        journal.places[u64(journal.size[0])], journal.old[u64(journal.size[0])] = at, values[at]
        journal.size[0] += 1
    values[at] += amount


@step
def close_journal(journal: Journal, values: Array, keep: bool) -> None:
    for k in range(journal.size[0]):
        journal.noted[journal.places[k]] = False
        if not keep:
            values[journal.places[k]] = journal.old[k]
    journal.size[0] = 0
