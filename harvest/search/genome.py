"""An individual's genes: for each stand its crew, start and pattern, or that it is uncut. Always a legal schedule."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from deap import base, creator

from harvest.evaluation.evaluator import Score
from harvest.model.assignment import Assignment
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array


@dataclass(frozen=True, eq=False)
class Genome:
    """Holds a schedule. `splits` and `prices` are no genes, only what the local search has learnt of its deliveries."""

    schedule: Assignment
    splits: Array | None = None
    prices: Array | None = None


class _Scored:
    """Holds a genome with its exact cost. It is never changed once made, so a copy is the individual itself.

    In a replan its fitness has the `charge` for changed jobs too.
    """

    fitness: base.Fitness

    def __init__(self, genome: Genome, score: Score, charge: float = 0.0) -> None:
        self.genome, self.score = genome, score
        self.fitness.values = (score.cost + charge,)

    def __deepcopy__(self, memo: object) -> "_Scored":
        return self


# DEAP keeps these in one namespace for the whole process, so the names must not be those of a caller's own.
creator.create("HarvestCost", base.Fitness, weights=(-1.0,))
creator.create("HarvestIndividual", _Scored, fitness=creator.HarvestCost)
Cost = creator.HarvestCost
if TYPE_CHECKING:
    Individual = _Scored
else:
    Individual = creator.HarvestIndividual


class TimeSlice(NamedTuple):
    """Holds the part of a genome that one worker may change."""

    days: Array  # by day: inside the window
    stands: Array  # by stand: belongs to it


def distance(problem: SearchProblem, first: Genome, second: Genome, tolerance: float = 1.0) -> float:
    """Give the share of the wood cut by either that differs in crew, or in start by more than a little of the job."""
    a, b, m3 = first.schedule, second.schedule, problem.instance.total
    differ = (
        (a.crew != b.crew)
        | ((a.pattern != b.pattern) & (tolerance == 0))
        | (np.abs(a.start - b.start) > tolerance * (4 + problem.stand_days))
    )
    return float(m3 @ differ / (m3 @ ((a.crew >= 0) | (b.crew >= 0)) or 1))
