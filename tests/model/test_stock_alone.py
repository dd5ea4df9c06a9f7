"""A scenario with no crews only hauls its stock."""

from pathlib import Path

import pytest

import harvest
from tests.files.saving import errors, read
from tests.forests import day, stock_alone
from tests.reference import Reference

NO_CUTTING = {"crews": None, "rates": None, "volumes": None, "stands": "stand,x_km,y_km\nA,3,4\nB,6,8\n"}
STOCK = "stand,product,cut,m3\nA,pine,2027-01-03,80\nB,pine,2027-01-03,40\n"


def test_it_is_planned_at_once_with_no_gap():
    scenario = read(**NO_CUTTING, stock=STOCK)
    run = harvest.plan(scenario, seconds=3600, workers=1)
    assert scenario == stock_alone() and (run.gap, run.evaluations, run.plan.schedule) == (0, 1, ())
    # Two days' demand is met: 80 m³ at 2 and 20 at 3, held 1 and 2 days. 20 m³ spoil after 2 days, and 350 are short.
    assert (
        run.total_cost == 220 + 0.5 * (50 + 100 + 40) + 20 * 7 + 350 * 40 == pytest.approx(Reference(scenario).cost([]))
    )


def test_it_is_exported_replanned_and_stressed():
    run = harvest.plan(stock_alone(), workers=1)
    for name in ("folder", "book.xlsx"):
        harvest.export_scenario(run.scenario, name)
        assert harvest.load_scenario(name) == run.scenario
    for name in ("plan", "plan.xlsx"):
        harvest.export(run, name)
        assert Path(name).exists()
    assert harvest.replan(run, day(2), workers=1).plan.deliveries["m3"].sum() == 50
    assert harvest.replan(run, day(8), workers=1).total_cost == 100 * 40
    assert set(harvest.stress(run.id, trials=2, workers=1).trials["total_cost"]) == {run.total_cost}


def test_tables_for_cutting_are_still_missed_where_they_matter():
    assert "the table crews is missing" in errors(**NO_CUTTING)
    assert "the table rates is missing" in errors(stock=STOCK, rates=None)
    assert "the table crews is missing" in errors(stock=STOCK, crews=None)
    assert 'has no column "type"' in errors(stock=STOCK, stands=NO_CUTTING["stands"])
    assert "none of the 350 m³ standing will be cut" in str(harvest.check(read(stock=STOCK, crews=None, rates=None)))


def test_only_a_stand_with_wood_to_cut_needs_a_type():
    stands = "stand,type,x_km,y_km\nA,flat,3,4\nB,,6,8\n"
    assert "expected a type, since the stand has wood to cut" in errors(stands=stands)
    scenario = read(stands=stands, stock=STOCK, volumes="stand,product,m3\nA,pine,250\n")
    assert not harvest.plan(scenario, generations=1, workers=1).plan.deliveries.query("stand == 'B'").empty
