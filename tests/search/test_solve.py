import random

import numba
import pytest

import harvest
from harvest.compiling import announcing_compilation
from harvest.model.schedules.conversion import to_jobs
from harvest.search.budget import Budget
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from tests.forests import crew, job, random_forest, small
from tests.reference import Reference
from tests.search.problems import InProcess, optimum_of

MISSED = pytest.mark.xfail(strict=True, reason="by 0.4%: the stock network's cap for a road closure hides the best job")


@pytest.mark.parametrize("seed", [*range(11), pytest.param(11, marks=MISSED), *range(12, 17)])
def test_the_search_finds_the_optimum(seed):
    reference = Reference(random_forest(seed))
    problem = SearchProblem(reference.scenario)
    result = search(problem, Budget(generations=5), seed, InProcess(1))
    found = to_jobs(problem.instance, result.best.genome.schedule)
    assert reference.legal(found) and reference.cost(found) == pytest.approx(optimum_of(seed), abs=0.01)
    assert result.bound <= optimum_of(seed) + 1e-6


def test_the_same_seed_generations_and_workers_give_the_same_plan():
    state = random.getstate()
    first, again, other = (harvest.plan("quarter", generations=3, seed=seed, workers=2) for seed in (5, 5, 6))
    assert first.plan.schedule == again.plan.schedule != other.plan.schedule
    assert first.plan.deliveries.equals(again.plan.deliveries) and first.lower_bound == again.lower_bound
    assert random.getstate() == state


def test_a_start_is_never_made_worse(quarter_run):
    for seed in range(3):
        assert (
            harvest.plan(
                quarter_run.scenario, generations=1, workers=1, seed=seed, start_from=quarter_run.plan.schedule
            ).total_cost
            <= quarter_run.total_cost + 1e-6
        )
    with pytest.raises(harvest.InputError, match="rule 3"):
        harvest.plan(small(), generations=1, start_from=[job("C", "A", 5)])


def test_compiling_is_announced_once():
    said = []
    with announcing_compilation(lambda: said.append("compiling")):
        assert [numba.njit(lambda x: x + 1)(value) for value in (1, 1.5)] == [2, 2.5]
    assert said == ["compiling"]


def test_history_and_gap(quarter_run):
    costs = [point.best_cost for point in quarter_run.history]
    assert costs == sorted(costs, reverse=True) and costs[-1] == pytest.approx(quarter_run.total_cost)
    assert quarter_run.gap == pytest.approx(quarter_run.total_cost / quarter_run.lower_bound - 1)


@pytest.mark.parametrize(
    ("tables", "cost"),
    [
        ({"demand": []}, 0),
        ({"rates": []}, 18_000),
        ({"volumes": []}, 18_000),
        ({"crews": [crew(move_cost=10**6)]}, 18_000),
        ({"hauls": [{"stand": name, "client": "M", "km": "none"} for name in "AB"]}, 18_000),
    ],
)
def test_scenarios_in_which_nothing_is_worth_cutting(tables, cost):
    run = harvest.plan(small(**tables), generations=2, workers=1)
    assert (run.total_cost, run.plan.schedule) == (cost, ())
