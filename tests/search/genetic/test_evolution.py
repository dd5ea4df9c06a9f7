import numpy as np
import pytest

from benchmarks.forests import generate
from harvest.model.schedules.conversion import to_jobs
from harvest.search.budget import Budget
from harvest.search.genetic.windows import splice, split_horizon
from harvest.search.genome import Genome
from harvest.search.local.cooling import Annealing
from harvest.search.params import SearchParams
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from tests.forests import random_forest
from tests.reference import Reference
from tests.search.problems import InProcess, improve, priced
from tests.wood import open_ended


@pytest.mark.parametrize("seed", range(12))
def test_every_operator_gives_a_legal_schedule(seed):
    scenario = random_forest(seed, stands=14, crews=3, days=30)
    problem, reference, rng = priced(scenario), Reference(scenario), np.random.default_rng(seed)
    genomes = [Genome(problem.locked)]
    for kind in ("construction", "estimate", "network", "estimate", "network"):
        annealing = Annealing(kind, 0.01, (3.0, 1.0), period=int(rng.integers(1, 4)))
        windows = split_horizon(genomes[-1].schedule, 30, 2, rng)
        halves = [improve(problem, genomes[-1], annealing, window, rng.integers(99)) for window in windows]
        for half, window in zip(halves, windows, strict=True):
            assert (np.array(half.schedule) == np.array(genomes[-1].schedule))[:, ~window.stands].all()
        genomes += [*halves, splice(problem, halves, [window.stands for window in windows])]
        genomes.append(improve(problem, genomes[-1], annealing, seed=seed, mates=[g.schedule for g in genomes[1:4]]))
    schedules = {to_jobs(problem.instance, genome.schedule) for genome in genomes}
    assert len(schedules) > 8 and all(map(reference.legal, schedules))


SMALL_WINDOWS = SearchParams().but(jobs_in_a_window=45)


def test_a_long_horizon_is_shared_among_workers_by_time_window():
    problem, executor = SearchProblem(open_ended("year"), SMALL_WINDOWS), InProcess(2)
    found = search(problem, Budget(generations=8), 1, executor)
    assert [sum(bool(task.window) for task in tasks) for tasks in executor.rounds].count(2) == 8
    assert found.best.score.cost == pytest.approx(problem.evaluator.score(found.best.genome.schedule).cost)


def test_lanes_of_windows_leave_every_exact_solve_to_the_workers():
    problem, executor = SearchProblem(open_ended("year"), SMALL_WINDOWS), InProcess(8)
    best = search(problem, Budget(generations=3), 1, executor).best
    scorings = [len(tasks) for tasks in executor.rounds if tasks and not any(task.annealings for task in tasks)]
    assert scorings[:2] == [1, 8] and set(scorings[2:]) == {2}  # the locks, first guesses, then two lanes of four
    assert best.score.cost == pytest.approx(problem.evaluator.score(best.genome.schedule).cost, rel=1e-12)


@pytest.mark.parametrize("size", [1, 3])
def test_a_parameter_decides_whether_parents_are_crossed(size):
    executor, params = InProcess(2), SearchParams().but(family_size=size, founders_in_turn=1)
    search(SearchProblem(open_ended("quarter"), params), Budget(generations=12), 1, executor)
    assert any(task.mates for tasks in executor.rounds for task in tasks) == (size > 1)


@pytest.mark.parametrize("seed", range(4))
def test_among_uneven_stands_one_job_is_traded_for_a_run_of_them_legally(seed):
    scenario = generate(f"forest-30-{seed}-uneven-mixed-60d")
    problem, reference = priced(scenario), Reference(scenario)
    start = improve(problem, Genome(problem.locked), Annealing("construction", 0.01, (0.1, 0.1)))
    for move, growth in (("displace", -1), ("fill", 1)):
        problem.params = SearchParams().but(moves={move: 1})
        child = improve(problem, start, Annealing("estimate", 0.002, (30.0, 30.0))).schedule
        assert reference.legal(to_jobs(problem.instance, child))
        assert growth * (np.count_nonzero(child.crew >= 0) - np.count_nonzero(start.schedule.crew >= 0)) > 0
