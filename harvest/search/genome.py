"""An individual's genes: for each stand its crew and start, or that it stays uncut. Always a legal schedule."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from deap import base

from harvest.evaluation.evaluator import Score
from harvest.model.instance import Assignment
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array


@dataclass(frozen=True, eq=False)
class Genome:
    """`splits` and `prices` are no genes, only what the local search has learnt about this schedule's deliveries."""

    schedule: Assignment
    splits: Array | None = None
    prices: Array | None = None


class Cost(base.Fitness):
    weights = (-1.0,)


class Individual:
    """A genome with its exact cost. It is never changed once made, so a copy is the individual itself.

    In a replan its fitness has the `charge` for changed jobs too.
    """

    def __init__(self, genome: Genome, score: Score, charge: float = 0.0) -> None:
        self.genome, self.score, self.fitness = genome, score, Cost((score.cost + charge,))

    def __deepcopy__(self, memo: object) -> "Individual":
        return self


class Window(NamedTuple):
    """The part of a genome that one worker may change."""

    days: Array  # by day: inside the window
    stands: Array  # by stand: belongs to it


def distance(problem: SearchProblem, first: Genome, second: Genome, tolerance: float = 1.0) -> float:
    """The share of the wood cut by either that differs in crew, or in start by more than a little of the job."""
    a, b, m3 = first.schedule, second.schedule, problem.instance.total
    differ = (a.crew != b.crew) | (np.abs(a.start - b.start) > tolerance * (4 + problem.stand_days))
    return float(m3 @ differ / (m3 @ ((a.crew >= 0) | (b.crew >= 0)) or 1))
