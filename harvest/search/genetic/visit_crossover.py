"""A crossover between families, whose child inherits whole visits to blocks."""

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.rules.jobs import UNCUT
from harvest.model.schedules.repair import repair
from harvest.model.schedules.visits import visits_in
from harvest.search.genome import Genome
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array


def inherit_visits(problem: SearchProblem, first: Genome, second: Genome, rng: np.random.Generator) -> Genome:
    """Take the first parent's visits of some crews, or those before some day, and the second parent's others.

    A visit whose wood is mostly taken already leaves a hole, which one that the second parent gave up may fill.
    """
    instance, child, by_crew = problem.instance, problem.instance.no_jobs(), rng.random() < 0.5
    crews, day = rng.random(len(instance.crews)) < 0.5, rng.uniform(0.2, 0.8) * instance.days

    def is_firsts(schedule: Assignment, visit: Array) -> bool:
        return bool(crews[schedule.crew[visit[0]]] if by_crew else schedule.start[visit].mean() < day)

    def free_part(visit: Array) -> Array:
        free = visit[child.crew[visit] == UNCUT]
        return free if 2 * instance.total[free].sum() > instance.total[visit].sum() else free[:0]

    for visit in visits_in(instance, first.schedule):
        if is_firsts(first.schedule, visit):
            child.take_from(first.schedule, visit)
    other, holes, given_up = second.schedule, [], []
    for visit in visits_in(instance, other):
        if is_firsts(other, visit):
            given_up.append(visit)
        elif len(free := free_part(visit)):
            child.take_from(other, free)
        else:
            holes.append(visit[0])
    spare = [free for visit in given_up if len(free := free_part(visit))]
    for hole, k in zip(holes, rng.permutation(len(spare)), strict=False):
        turns = other.turn[hole] + 1e-6 * np.arange(len(spare[k]))
        child.put(spare[k], other.crew[hole], other.start[hole], turns, other.pattern[spare[k]])
    return Genome(repair(instance, child, problem.locked), first.splits, first.prices)
