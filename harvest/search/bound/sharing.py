"""Share the time between the search and the bound, by what each is still gaining."""

from collections.abc import Callable

import numpy as np

from harvest.search.bound.ascent import Prices
from harvest.search.bound.subgradient import FurtherSteps
from harvest.search.bound.tightening import Tightening, can_tighten
from harvest.search.budget import Budget
from harvest.search.problem import SearchProblem

FEWEST_STEPS, MOST_STEPS = 20, 400  # of the first round


def later_stage(
    problem: SearchProblem, prices: Prices, workers: int, should_stop: Callable[[], bool]
) -> Tightening | FurtherSteps:
    """Give what raises the bound from the first stage's prices on."""
    if can_tighten(problem.instance):
        return Tightening(problem, prices, workers, should_stop)
    return FurtherSteps(problem, prices, should_stop)


class BoundRounds:
    """Tightens the bound in rounds, between generations.

    Each round is twice as long as the last. With counted generations there is only the first.
    """

    def __init__(self, problem: SearchProblem, prices: Prices, budget: Budget, workers: int) -> None:
        self.budget, self.params, self.bound = budget, problem.params, prices.bound
        self.tightening = tightening = later_stage(problem, prices, workers, budget.should_stop)
        spare = self.params.tightening.first_round_share * budget.seconds - tightening.seconds_for(0)
        self.steps = int(np.clip(spare / tightening.step_seconds, FEWEST_STEPS, MOST_STEPS))
        self.spent, self.slowness, self.gain_a_second = 0.0, 1.0, np.inf
        self.costs: list[tuple[float, float]] = []  # of the best plan, by time

    def raised(self, best_cost: float, is_evolving: bool) -> float:
        """Give the bound, after another round if one is due. Called between generations."""
        budget, nominal = self.budget, self.tightening.seconds_for(self.steps)
        self.costs.append((budget.elapsed(), best_cost))
        seconds = nominal * self.slowness
        is_affordable = (
            self.spent + seconds <= self.params.tightening.most_bound_share * budget.seconds and seconds < budget.left()
        )
        if not is_affordable or not self._pays(best_cost, is_evolving):
            return self.bound
        began, before = budget.wall_seconds(), self.bound
        self.bound = max(self.bound, self.tightening.round(self.steps))
        seconds = budget.wall_seconds() - began
        self.spent, self.slowness, self.steps = self.spent + seconds, seconds / nominal, 2 * self.steps
        # A round gains far less than the one before it.
        self.gain_a_second = (self.bound - before) / seconds / 8 if budget.timed else 0.0
        return self.bound

    def _pays(self, best_cost: float, is_evolving: bool) -> bool:
        """Tell whether the bound gains faster than the plan. While the founders cool, the plan's gain does not show."""
        if self.gain_a_second == np.inf:
            return True
        now = self.costs[-1][0]
        then, cost = next(point for point in self.costs if point[0] >= 0.7 * now)
        gaining = max((cost - best_cost) / max(now - then, 1e-9), 0.01 * (best_cost - self.bound) / self.budget.seconds)
        is_late = is_evolving and now > 0.3 * self.budget.seconds
        return is_late and self.params.tightening.bound_worth * self.gain_a_second > gaining
