"""Raise the lower bound with no search beside it, for as long as is given."""

from collections.abc import Iterator

from harvest.search.bound.sharing import FEWEST_STEPS, later_stage
from harvest.search.bound.subgradient import raise_bound
from harvest.search.budget import Budget
from harvest.search.problem import SearchProblem

MOST_STEPS = 1_000_000


def prove(problem: SearchProblem, budget: Budget, workers: int) -> Iterator[float]:
    """Give one bound after another, until the time is spent.

    Each round is twice as long as the last, but the last of all takes the time that is left.
    """
    if not problem.instance.duration.any():  # with nothing to cut there is one schedule
        yield problem.evaluator.score(problem.locked).cost
        return
    params = problem.params.tightening
    prices = raise_bound(problem, MOST_STEPS, params.plain_share * budget.seconds, None, budget.should_stop)
    yield prices.bound
    stage = later_stage(problem, prices, workers, budget.should_stop)
    steps, slowness = max(int(params.first_proof_share * budget.seconds / stage.step_seconds), FEWEST_STEPS), 1.0
    while not budget.should_stop():
        affordable = int((budget.left() / slowness - stage.seconds_for(0)) / stage.step_seconds)
        if affordable < max(FEWEST_STEPS, steps // 8):
            return
        steps = steps if 2 * steps < affordable or slowness == 1 and steps < affordable else affordable
        began, nominal = budget.wall_seconds(), stage.seconds_for(steps)
        yield stage.round(steps)
        steps, slowness = 2 * steps, (budget.wall_seconds() - began) / nominal
