"""The best individual and the best bound so far, and the reports of them."""

from collections.abc import Callable, Sequence

from deap import tools

from harvest.model.run import Progress
from harvest.search.budget import Budget
from harvest.search.genome import Individual

OnProgress = Callable[[Progress, Individual], None]


class Incumbent:
    def __init__(self, budget: Budget, on_progress: OnProgress) -> None:
        self.budget, self.on_progress = budget, on_progress
        self.bound: float | None = None
        self.raise_bound: Callable[[float], float] | None = None  # given the best cost
        self.evaluations = 0
        self._best = tools.HallOfFame(1, similar=lambda first, second: first is second)

    @property
    def best(self) -> Individual:
        return self._best[0]

    def update(self, individuals: Sequence[Individual]) -> None:
        self.evaluations += len(individuals)
        self._best.update(individuals)

    def is_final(self) -> bool:
        """The budget is spent, the best is proven to be optimal, or the search was told to stop."""
        proven = self.bound is not None and self.best.fitness.values[0] - self.bound <= 1e-9 * abs(self.bound)
        return self.budget.left() <= 1e-9 or proven or self.budget.should_stop()

    def end_generation(self) -> None:
        if self.raise_bound:
            self.bound = self.raise_bound(self.best.score.cost)
        self.budget.generation += 1
        self.report()

    def report(self) -> None:
        when, score = (self.budget.wall_seconds(), self.budget.generation), self.best.score
        self.on_progress(Progress(*when, self.evaluations, score.cost, score.demand_met, self.bound), self.best)
