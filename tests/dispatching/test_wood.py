"""A dispatch with patterns, downgrades and targets."""

import random

import pytest

import harvest
from harvest.files.in_memory import from_rows
from harvest.reports import dispatch
from harvest.reports.report import Report
from tests.dispatching.fleets import carrier, hauling
from tests.dispatching.reference import TrucksReference
from tests.forests import day, job
from tests.reference_wood import WoodReference
from tests.wood import random_wood, sorted_wood, target


class Both(WoodReference, TrucksReference):
    """The targets' rows go into the program, which the trucks then solve."""


@pytest.mark.parametrize("seed", range(10))
def test_the_optimum_is_that_of_a_second_model(seed):
    forest = random_wood(seed, stands=2)
    trucks = carrier(trucks=2, payload_m3=14, speed_kmh=40, hours_per_day=6)
    reference = Both(scenario := from_rows(forest.settings, {**forest.tables, "carriers": [trucks]}), 3)
    jobs = max(random.Random(seed).choices(reference.all_schedules(), k=4), key=len)
    run, best = harvest.dispatch(harvest.evaluate(scenario, jobs), days=3, seconds=20, workers=1), reference.cost(jobs)
    assert run.total_cost == pytest.approx(best, rel=5e-5, abs=0.05) and run.lower_bound <= best + 0.05
    assert Report(run).ledger["cost"].sum() == pytest.approx(run.total_cost, abs=0.05)
    assert harvest.monthly(run)["cost"].sum() == pytest.approx(run.total_cost, abs=0.05)


def test_a_target_counts_the_days_before_the_window():
    """Days 0 and 1 have had 100 m³ of the 130 that the target allows, which leaves one load."""
    run = harvest.evaluate(hauling(targets=[target("delivered", max=130, miss_cost=99)]), [])
    sent = harvest.dispatch(run, day(2), days=2, seconds=5, workers=1)
    assert sent.plan.deliveries["m3"].sum() == pytest.approx(130) and sent.plan.costs["target"] == pytest.approx(0)


def test_a_downgraded_load_shows_both_products():
    run = harvest.evaluate(sorted_wood(carriers=[carrier(trucks=3, payload_m3=10)]), [job("C", "A", 0)])
    loads = dispatch.loads(Report(harvest.dispatch(run, days=10, seconds=5, workers=1)))
    assert loads.query("product == 'pulp'")["cut_as"].str.contains("log").any()
    assert set(loads.query("product == 'log'")["cut_as"]) == {""}
