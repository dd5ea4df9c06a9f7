"""Hand tasks to the workers, by time window where a schedule is large, and take their children back as individuals."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from harvest.evaluation.evaluator import COLD, Score
from harvest.evaluation.shipments import WarmStart
from harvest.model.assignment import Assignment
from harvest.parallel import Executor
from harvest.search.genetic.windows import splice, split_horizon
from harvest.search.genome import Genome, Individual, TimeSlice
from harvest.search.incumbent import Incumbent
from harvest.search.local.cooling import Annealing
from harvest.search.problem import SearchProblem

Child = tuple[Genome, Score | None]


@dataclass(frozen=True)
class Task:
    """Describes how to make one child."""

    seed: int
    parent: Genome
    annealings: tuple[Annealing, ...]  # in turn; with none, the parent is only scored
    timed: bool  # by the clock, or else by counted work
    mates: tuple[Assignment, ...] = ()
    window: TimeSlice | None = None
    start: WarmStart = COLD  # the parent's, for the exact solve to start from
    scored: bool = True  # a part that will only be spliced needs no cost


class Breeder:
    def __init__(
        self,
        breed: Callable[[SearchProblem, Task], Child],
        problem: SearchProblem,
        executor: Executor,
        rng: np.random.Generator,
        incumbent: Incumbent,
    ) -> None:
        self.breed, self.problem, self.executor, self.rng = breed, problem, executor, rng
        self.incumbent, self.budget = incumbent, incumbent.budget

    def task(self, parent: Genome, *annealings: Annealing, scored: bool = True) -> Task:
        return Task(int(self.rng.integers(2**63)), parent, annealings, self.budget.timed, scored=scored)

    def children(self, tasks: Sequence[Task], windows: int = 1) -> list[list[Child]]:
        """Make each task's children. With several windows that is one for each window, and last their splice."""
        if windows == 1:
            return [[child] for child in self._map(tasks)]
        cuts = [split_horizon(task.parent.schedule, self.problem.instance.days, windows, self.rng) for task in tasks]
        pieces = self._map(
            [
                replace(task, seed=task.seed + k, window=window, mates=())
                for task, own in zip(tasks, cuts, strict=True)
                for k, window in enumerate(own)
            ]
        )
        broods = [pieces[k * windows : (k + 1) * windows] for k in range(len(tasks))]
        for brood, own in zip(broods, cuts, strict=True):
            brood.append((splice(self.problem, [genome for genome, _ in brood], [w.stands for w in own]), None))
        return broods

    def offspring(self, tasks: Sequence[Task], windows: int) -> list[Individual]:
        broods = self.children(tasks, windows)
        starts = [task.start for task, brood in zip(tasks, broods, strict=True) for _ in brood]
        return self.evaluate([child for brood in broods for child in brood], starts)

    def evaluate(self, children: Sequence[Child], starts: Sequence[WarmStart] = ()) -> list[Individual]:
        """Give each genome its exact cost, unless it has one. The workers do it, since there may be several splices."""
        began = time.perf_counter()
        unscored = [
            Task(0, genome, (), self.budget.timed, start=starts[k] if starts else COLD)
            for k, (genome, known) in enumerate(children)
            if not known
        ]
        scores = iter([found for _, found in self._map(unscored) if found])
        charge = self.problem.steadiness.cost
        individuals = [Individual(genome, known or next(scores), charge(genome.schedule)) for genome, known in children]
        if any(not task.start.bases for task in unscored):
            self.budget.scoring_seconds = (time.perf_counter() - began) / np.ceil(len(unscored) / self.executor.workers)
        self.incumbent.update(individuals)
        return individuals

    def _map(self, tasks: Sequence[Task]) -> list[Child]:
        return self.executor.map(self.breed, self.problem, tasks)
