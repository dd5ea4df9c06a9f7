from datetime import timedelta
from pathlib import Path

import pytest

import harvest
from harvest.replanning.preparing import Request, prepare
from harvest.reports import spending
from harvest.reports.report import Report
from harvest.workspace.loading import price
from tests.forests import crew, day, job, random_forest, small
from tests.mills import random_mills
from tests.reference import Reference


def remainder(report, first):
    return prepare(report, Request(first))


def assert_it_adds_up(run, first):
    rest = remainder(Report(run), first)
    assert {job for job in run.plan.schedule if job.start >= first} <= set(rest.schedule)
    assert Reference(rest.scenario).legal(rest.schedule)
    spent = spending.before(Report(run), (first - run.scenario.start).days)
    assert price(rest.scenario, rest.schedule).total_cost + sum(spent.values()) == pytest.approx(
        run.total_cost, abs=0.1
    )


@pytest.mark.parametrize("seed", range(8))
def test_with_nothing_changed_the_rest_is_legal_and_the_costs_add_up(seed):
    run = harvest.plan(random_forest(seed, stands=8, days=14), generations=1, workers=1)
    for number in range(14):
        assert_it_adds_up(run, day(number))


@pytest.mark.extra
@pytest.mark.parametrize("seed", range(8))
def test_yards_and_orders_are_carried_over_and_the_costs_add_up(seed):
    run = harvest.plan(random_mills(seed, stands=6, days=10), generations=1, workers=1)
    for number in range(10):
        assert_it_adds_up(run, day(number))


def test_it_adds_up_on_the_example(quarter_run):
    for number in (1, 20, 45, 90):
        assert_it_adds_up(quarter_run, quarter_run.scenario.start + timedelta(days=number))


def test_a_job_under_way_stays_with_its_crew_and_piles_keep_their_age():
    tables = remainder(Report(harvest.evaluate(small(), [job("C", "A", 0)])), day(2)).scenario.tables
    assert [row["m3"] for row in tables["volumes"]] == [50, 100]
    assert tables["locks"] == ({"stand": "A", "crew": "C", "start": day(2), "pattern": None},)
    assert [(row["cut"], row["m3"]) for row in tables["stock"]] == [(day(0), 50), (day(1), 100)]
    assert (tables["crews"][0]["x_km"], tables["crews"][0]["y_km"]) == (3, 4)


def test_a_move_under_way_is_finished_and_a_finished_stand_is_gone():
    report = Report(harvest.evaluate(small(crews=[crew(move_days=2)]), [job("C", "B", 0), job("C", "A", 3)]))
    not_yet_left, on_the_road, later = (remainder(report, day(number)).scenario.tables for number in (1, 2, 7))
    assert (not_yet_left["crews"][0]["ready"], not_yet_left["locks"]) == (day(3), ())
    assert on_the_road["locks"] == ({"stand": "A", "crew": "C", "start": day(3), "pattern": None},)
    assert [row["stand"] for row in later["stands"]] == ["A"]


def test_actual_figures_replace_the_plans_own():
    parent = harvest.evaluate(small(), [job("C", "A", 0), job("C", "B", 4)])
    Path("cut.csv").write_text("talhão;equipe;volume\nA;C;40,5\n", "utf-8")
    Path("stock.csv").write_text("stand,product,cut,m3\nA,pine,2027-01-06,12\n")
    child = harvest.replan(parent, day(3), cutting="cut.csv", stock="stock.csv", generations=1, workers=1)
    assert (child.parent, child.plan.schedule[0], child.scenario.tables["volumes"][0]["m3"]) == (
        parent.id,
        job("C", "A", 3),
        209.5,
    )
    assert [row["m3"] for row in child.scenario.tables["stock"]] == [12]


def test_the_next_days_can_be_kept_and_later_locks_hold(quarter_run):
    first = quarter_run.scenario.start + timedelta(days=15)
    child = harvest.replan(quarter_run, first, keep_days=14, generations=3, workers=1)
    kept = [
        {job for job in run.plan.schedule if first < job.start < first + timedelta(days=14)}
        for run in (quarter_run, child)
    ]
    assert (
        kept[0]
        and kept[0] <= kept[1]
        and not {job.stand for job in kept[1] - kept[0]}
        - {job.stand for job in quarter_run.plan.schedule if job.start < first}
    )
    assert job("C3", "S05", 42) in child.plan.schedule
    assert child.total_cost + sum(child.settings["spent"].values()) <= quarter_run.total_cost + 0.1
