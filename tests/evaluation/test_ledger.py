import pytest

import harvest
from harvest.reports.report import Report
from tests.dispatching.fleets import random_fleets
from tests.forests import day, job, random_forest, small
from tests.mills import random_mills


def test_each_cost_has_its_day_and_its_names():
    """A is cut on days 0 to 2. M takes 50 m³ a day on days 1 to 5, oldest first, and lacks as much on days 6 to 9."""
    ledger = Report(harvest.evaluate(small(), [job("C", "A", 0)])).ledger

    def entries(part, *columns):
        own = ledger[ledger["part"] == part]
        return [((row.date.date() - day(0)).days, *(getattr(row, c) for c in columns)) for row in own.itertuples()]

    assert entries("harvest", "crew", "m3", "cost") == [(0, "C", 100, 1000), (1, "C", 100, 1000), (2, "C", 50, 1000)]
    assert entries("move", "stand", "cost") == [(0, "A", 60)]
    assert entries("holding", "m3", "cost") == [(0, 100, 50), (1, 150, 75), (2, 150, 75), (3, 100, 50), (4, 50, 25)]
    assert entries("haul", "stand", "client", "cost") == [(k, "A", "M", 100) for k in range(1, 6)]
    assert entries("shortage", "product", "cost") == [(k, "pine", 2000) for k in range(6, 10)]
    assert entries("uncut", "stand", "m3") == [(9, "B", 100)]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("forest", [random_forest, random_mills, random_fleets])
def test_it_adds_up_to_each_part_of_the_plans_cost(forest, seed):
    run = harvest.plan(forest(seed), generations=1, workers=1)
    if forest is random_fleets:
        run = harvest.dispatch(run, day(1), days=3, seconds=1, workers=1)
    sums = Report(run).ledger.groupby("part")["cost"].sum()
    assert {part: sums.get(part, 0.0) for part in run.plan.costs} == pytest.approx(run.plan.costs, abs=0.05)
    assert set(sums.index) <= set(run.plan.costs)
