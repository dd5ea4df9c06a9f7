"""The best individual and the best bound so far, and the reports of them."""

import logging
from collections.abc import Callable, Sequence
from statistics import fmean

from deap import tools

from harvest.model.runs.run import Progress
from harvest.search.budget import Budget
from harvest.search.genome import Individual

OnProgress = Callable[[Progress, Individual], None]


class Incumbent:
    def __init__(self, budget: Budget, on_progress: OnProgress) -> None:
        self.budget, self.on_progress = budget, on_progress
        self.bound: float | None = None
        self.raise_bound: Callable[[float, bool], float] | None = None  # as `BoundRounds.raised`
        self.evaluations = 0
        self._best = tools.HallOfFame(1, similar=lambda first, second: first is second)
        self.logbook = tools.Logbook()  # a record for each generation of evolution
        self._statistics = tools.Statistics(lambda individual: individual.fitness.values[0])
        for name, summary in (("best", min), ("mean", fmean), ("worst", max)):
            self._statistics.register(name, summary)

    @property
    def best(self) -> Individual:
        return self._best[0]

    def update(self, individuals: Sequence[Individual]) -> None:
        self.evaluations += len(individuals)
        self._best.update(individuals)

    def record(self, population: Sequence[Individual]) -> None:
        """Note a generation's fitness in the logbook, and in the log for whoever tunes the search."""
        self.logbook.record(
            generation=self.budget.generation, size=len(population), **self._statistics.compile(population)
        )
        logging.getLogger("harvest.search").debug("%s", self.logbook[-1])

    def is_final(self) -> bool:
        """Tell whether the budget is spent, the best is proven to be optimal, or the search was told to stop."""
        proven = self.bound is not None and self.best.fitness.values[0] - self.bound <= 1e-9 * abs(self.bound)
        return self.budget.left() <= 1e-9 or proven or self.budget.should_stop()

    def end_generation(self) -> None:
        if self.raise_bound:
            self.bound = self.raise_bound(self.best.score.cost, bool(self.logbook))
        self.budget.generation += 1
        self.report()

    def report(self) -> None:
        when, score = (self.budget.wall_seconds(), self.budget.generation), self.best.score
        self.on_progress(Progress(*when, self.evaluations, score.cost, score.demand_met, self.bound), self.best)
