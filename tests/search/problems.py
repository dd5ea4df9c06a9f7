from functools import cache

from harvest.model.schedules.conversion import as_given
from harvest.search.bound.subgradient import raise_bound
from harvest.search.bound.tightening import Tightening
from harvest.search.genetic.breeder import Task
from harvest.search.genetic.evolution import child_of
from harvest.search.problem import SearchProblem
from tests.forests import random_forest
from tests.reference import Reference


def priced(scenario):
    problem = SearchProblem(scenario)
    return problem.with_prices(raise_bound(problem, 30).demand_price)


@cache
def optimum_of(seed, farms=False):
    """Of that random forest, by trying every schedule."""
    reference = Reference(random_forest(seed, farms=farms))
    problem = SearchProblem(reference.scenario)
    return reference.cost(
        min(reference.all_schedules(), key=lambda jobs: problem.evaluator.score(as_given(problem.instance, jobs)).cost)
    )


class InProcess:
    """Any number of workers, and a record of the tasks that they were given together."""

    def __init__(self, workers):
        self.workers, self.rounds = workers, []

    def map(self, function, context, tasks):
        self.rounds.append(tasks)
        return [function(context, task) for task in tasks]


def improve(problem, genome, annealing, window=None, seed=0, mates=()):
    return child_of(problem, Task(seed, genome, (annealing,), False, mates, window))


def capped_bounds(problem, steps=300):
    """After each of three rounds."""
    tightening = Tightening(problem, raise_bound(problem, steps), 2, bool)
    return [tightening.round(count) for count in (0, 100, 100)]
