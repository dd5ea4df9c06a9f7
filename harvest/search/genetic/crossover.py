"""Crossover: a child has whole stretches of one parent's routes, and the other parent's jobs elsewhere."""

from collections.abc import Sequence

import numpy as np

from harvest.model.instance import UNCUT, Assignment
from harvest.model.repair import repair
from harvest.search.genome import Genome, Window
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array


def split_horizon(schedule: Assignment, days: int, parts: int, rng: np.random.Generator) -> list[Window]:
    """Equal windows from a random day on, wrapping round the end. Each uncut stand falls to one of them by lot."""
    part_of_day = (np.arange(days) + rng.integers(days)) % days * parts // days
    owner = np.where(schedule.crew == UNCUT, rng.integers(parts, size=len(schedule.crew)), part_of_day[schedule.start])
    return [Window(part_of_day == part, owner == part) for part in range(parts)]


def splice(problem: SearchProblem, parents: Sequence[Genome], stands: Sequence[Array]) -> Genome:
    """Each parent gives the state of its own stands."""
    wanted, splits = parents[0].schedule.copy(), parents[0].splits
    for parent, own in zip(parents[1:], stands[1:], strict=True):
        wanted.crew[own], wanted.start[own] = parent.schedule.crew[own], parent.schedule.start[own]
        if splits is not None and parent.splits is not None:
            splits = splits.copy()
            splits[own] = parent.splits[own]
    return Genome(repair(problem.instance, wanted, problem.locked), splits, parents[0].prices)


def cross(problem: SearchProblem, first: Genome, second: Genome, rng: np.random.Generator) -> Genome:
    """The second parent's jobs in a random window, or else those of some of its crews, and the first's elsewhere."""
    a, b, days = first.schedule, second.schedule, problem.instance.days
    params = problem.params
    if rng.random() < params.by_time_rate:
        inside = (np.arange(days) + rng.integers(days)) % days < days * rng.uniform(*params.window_shares)
        taken = [(schedule.crew != UNCUT) & inside[schedule.start] for schedule in (a, b)]
    else:
        chosen = rng.random(len(problem.instance.crews)) < params.crew_share
        taken = [(schedule.crew != UNCUT) & chosen[schedule.crew] for schedule in (a, b)]
    kept = Assignment(np.where(taken[0], UNCUT, a.crew), np.where(taken[0], 0, a.start))
    return splice(problem, [Genome(kept, first.splits, first.prices), second], [~taken[1], taken[1]])
