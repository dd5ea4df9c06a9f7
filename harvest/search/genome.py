"""An individual's genes: for each stand its crew and start, or that it stays uncut. Always a legal schedule."""

from dataclasses import dataclass

import numpy as np

from harvest.model.instance import Assignment
from transport_solver.jit import Array


@dataclass(frozen=True, eq=False)
class Genome:
    """`splits` and `prices` are no genes, only what the local search has learnt about this schedule's deliveries."""

    schedule: Assignment
    splits: Array | None = None
    prices: Array | None = None


def distance(first: Genome, second: Genome) -> float:
    """The share of the stands cut by either that differ in crew, or by over two days in start."""
    a, b = first.schedule, second.schedule
    differ = (a.crew != b.crew) | (np.abs(a.start - b.start) > 2)
    return float(differ.sum() / max(np.count_nonzero((a.crew >= 0) | (b.crew >= 0)), 1))
