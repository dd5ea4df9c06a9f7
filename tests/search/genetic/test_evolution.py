import numpy as np
import pytest

import harvest
from harvest.model.rules import to_jobs
from harvest.search.budget import Budget
from harvest.search.genetic.crossover import cross, splice, split_horizon
from harvest.search.genome import Genome
from harvest.search.local.improve import Annealing, improve
from harvest.search.params import SearchParams
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from tests.forests import random_forest
from tests.reference import Reference
from tests.search.problems import InProcess, priced


@pytest.mark.parametrize("seed", range(12))
def test_every_operator_gives_a_legal_schedule(seed):
    scenario = random_forest(seed, stands=14, crews=3, days=30)
    problem, reference, rng = priced(scenario), Reference(scenario), np.random.default_rng(seed)
    genomes = [Genome(problem.locked)]
    for kind in ("construction", "estimate", "network", "estimate", "network"):
        annealing = Annealing(kind, 0.01, (3.0, 1.0), period=int(rng.integers(1, 4)))
        windows = split_horizon(genomes[-1].schedule, 30, 2, rng)
        halves = [improve(problem, genomes[-1], annealing, window, False, rng) for window in windows]
        for half, window in zip(halves, windows, strict=True):
            assert (np.array(half.schedule) == np.array(genomes[-1].schedule))[:, ~window.stands].all()
        genomes += [*halves, splice(problem, halves, [window.stands for window in windows])]
        genomes.append(improve(problem, cross(problem, genomes[-1], genomes[1], rng), annealing, None, False, rng))
    schedules = {to_jobs(problem.instance, genome.schedule) for genome in genomes}
    assert len(schedules) > 8 and all(map(reference.legal, schedules))


SMALL_WINDOWS = SearchParams(jobs_in_a_window=45)


def test_a_long_horizon_is_shared_among_workers_by_time_window():
    executor = InProcess(2)
    found = search(SearchProblem(harvest.load_scenario("year"), SMALL_WINDOWS), Budget(generations=8), 1, executor)
    assert [sum(bool(task.window) for task in tasks) for tasks in executor.rounds].count(2) == 8
    assert found.best.score.cost < 1.15 * found.bound


def test_islands_of_windows_leave_every_exact_solve_to_the_workers():
    problem, executor = SearchProblem(harvest.load_scenario("year"), SMALL_WINDOWS), InProcess(8)
    best = search(problem, Budget(generations=3), 1, executor).best
    assert max(sum(not task.annealing for task in tasks) for tasks in executor.rounds) == 2  # two islands of four
    assert best.score.cost == pytest.approx(problem.evaluator.score(best.genome.schedule).cost, rel=1e-12)


@pytest.mark.parametrize("rate", [0, 1])
def test_a_parameter_decides_whether_parents_are_crossed(rate):
    problem, executor = SearchProblem(harvest.load_scenario("month"), SearchParams(crossover_rate=rate)), InProcess(1)
    search(problem, Budget(generations=20), 1, executor)
    assert any(task.mate for tasks in executor.rounds for task in tasks) == bool(rate)
