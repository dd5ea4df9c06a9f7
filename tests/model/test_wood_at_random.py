"""Rules 26 to 29 with all the others, on tiny random forests, against the reference."""

import random
from functools import cache

import pytest

import harvest
from harvest.evaluation.evaluator import COLD
from harvest.model.schedules.conversion import as_given, to_jobs
from harvest.reports.management import periods
from harvest.reports.report import Report
from harvest.search.bound.subgradient import raise_bound
from harvest.search.budget import Budget
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from tests.reference_wood import WoodReference
from tests.search.problems import InProcess
from tests.wood import random_wood


@cache
def enumerated(seed, **size):
    reference = WoodReference(random_wood(seed, **size))
    return reference, reference.all_schedules()


@pytest.mark.parametrize("seed", range(24))
def test_a_schedule_costs_what_the_reference_says_from_any_warm_start(seed):
    reference, schedules = enumerated(seed, stands=2, days=9)
    evaluator, start = SearchProblem(reference.scenario).evaluator, COLD
    for schedule in random.Random(seed).choices(schedules, k=6):
        score = evaluator.score(as_given(evaluator.instance, schedule), start)
        assert score.cost == pytest.approx(reference.cost(schedule), rel=2e-5, abs=0.02)
        start = score.start


@pytest.mark.parametrize("seed", range(12))
def test_the_ledger_and_every_monthly_table_add_up_to_the_run(seed):
    reference, schedules = enumerated(seed, stands=2, days=9)
    schedule = max(random.Random(seed).choices(schedules, k=4), key=len)
    run = harvest.evaluate(reference.scenario, schedule)
    report, plan = Report(run), run.plan
    assert run.total_cost == pytest.approx(reference.cost(schedule), rel=2e-5, abs=0.02)
    assert report.ledger["cost"].sum() == pytest.approx(run.total_cost, abs=0.05)
    assert plan.targets["cost"].sum() == pytest.approx(plan.costs["target"], abs=0.05)
    delivered = plan.deliveries["m3"].sum() + plan.purchases["m3"].sum()
    for by in (None, *periods.groups_of(report)):
        table = periods.table(report, "week", by)
        assert table["cost"].sum() == pytest.approx(run.total_cost, abs=0.05)
        assert table["delivered_m3"].sum() == pytest.approx(delivered, abs=0.01)
        if by != "client":
            closing = table[table["to"] == table["to"].max()][["drying_m3", "ready_m3"]].to_numpy().sum()
            assert table["cut_m3"].sum() == pytest.approx(plan.jobs["m3"].sum(), abs=0.01)
            assert closing == pytest.approx(report.piles["closing_m3"].sum(), abs=0.01)


@cache
def optimum_of(seed):
    reference, schedules = enumerated(seed, stands=2, days=5)
    evaluator = SearchProblem(reference.scenario).evaluator
    return reference, reference.cost(
        min(schedules, key=lambda own: evaluator.score(as_given(evaluator.instance, own)).cost)
    )


@pytest.mark.parametrize("seed", range(16))
def test_the_bound_stays_below_the_optimum(seed):
    reference, optimum = optimum_of(seed)
    assert raise_bound(SearchProblem(reference.scenario), 200).bound <= optimum + 1e-3


@pytest.mark.extra
@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_optimum(seed):
    """Where the tanks mislead it, as in the first of these, only a shaken child gets there."""
    reference, optimum = optimum_of(seed)
    problem = SearchProblem(reference.scenario)
    result = search(problem, Budget(generations=25), seed, InProcess(1))
    found = to_jobs(problem.instance, result.best.genome.schedule)
    assert reference.legal(found) and result.bound <= optimum + 1e-3
    assert reference.cost(found) == pytest.approx(optimum, abs=0.02)
