"""Share the time between the search and the bound, by what each is still gaining."""

import numpy as np

from harvest.search.bound.ascent import Prices
from harvest.search.bound.tightening import Tightening
from harvest.search.budget import Budget
from harvest.search.problem import SearchProblem

FEWEST_STEPS, MOST_STEPS = 20, 400  # of the first round


class BoundRounds:
    """Each round is twice as long as the last. With counted generations there is only the first."""

    def __init__(self, problem: SearchProblem, prices: Prices, budget: Budget, workers: int) -> None:
        self.budget, self.params, self.bound = budget, problem.params, prices.bound
        self.tightening = tightening = Tightening(problem, prices, workers, budget.should_stop)
        spare = self.params.first_round_share * budget.seconds - tightening.seconds_for(0)
        self.steps = int(np.clip(spare / tightening.step_seconds, FEWEST_STEPS, MOST_STEPS))
        self.spent, self.slowness, self.gain_a_second = 0.0, 1.0, np.inf
        self.costs: list[tuple[float, float]] = []  # of the best plan, by time

    def raised(self, best_cost: float) -> float:
        """The bound, after another round if one is due. Called between generations."""
        budget, nominal = self.budget, self.tightening.seconds_for(self.steps)
        self.costs.append((budget.elapsed(), best_cost))
        seconds = nominal * self.slowness
        is_affordable = (
            self.spent + seconds <= self.params.most_bound_share * budget.seconds and seconds < budget.left()
        )
        if not is_affordable or not self._pays(best_cost):
            return self.bound
        began, before = budget.wall_seconds(), self.bound
        self.bound = max(self.bound, self.tightening.round(self.steps))
        seconds = budget.wall_seconds() - began
        self.spent, self.slowness, self.steps = self.spent + seconds, seconds / nominal, 2 * self.steps
        # A round gains far less than the one before it.
        self.gain_a_second = (self.bound - before) / seconds / 8 if budget.timed else 0.0
        return self.bound

    def _pays(self, best_cost: float) -> bool:
        if self.gain_a_second == np.inf:
            return True
        now = self.costs[-1][0]
        then, cost = next(point for point in self.costs if point[0] >= 0.7 * now)
        gaining = max((cost - best_cost) / max(now - then, 1e-9), 0.01 * (best_cost - self.bound) / self.budget.seconds)
        return now > 0.3 * self.budget.seconds and self.params.bound_worth * self.gain_a_second > gaining
