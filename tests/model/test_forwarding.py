"""Rule 22 through a plan, a dispatch, a replan, the explanations and the files."""

import openpyxl
import pytest

import harvest
from harvest import Change
from tests.dispatching.fleets import hauling
from tests.forests import day, job, need, small


def slow(scenario, days):
    return harvest.vary(scenario, Change("stands", where={"stand": "A"}, set={"forwarding_days": days}))


def ages(run):
    sent = run.plan.deliveries.query("stand == 'A'")
    return set((sent["date"] - sent["cut"]).dt.days)


def test_wood_waits_for_the_forwarder():
    """It keeps for 3 days, so the piles of days 0, 1 and 2 can go only on days 3, 4 and 5."""
    run = harvest.evaluate(slow(small(), 3), [job("C", "A", 0)])
    assert ages(run) == {3} and run.plan.deliveries["m3"].sum() == 150
    assert (run.plan.costs["waste"], run.plan.costs["shortage"]) == (100 * 7, 300 * 40)


def test_opening_stock_waits_too_and_no_truck_takes_it_sooner():
    run = harvest.dispatch(harvest.evaluate(slow(hauling(), 3), []), days=4, seconds=5, workers=1)
    assert run.plan.loads.query("stand == 'A'")["date"].dt.date.tolist() == [day(2), day(3)]


def test_a_replan_keeps_the_wait_and_a_later_wait_does_not_change_the_past():
    first = harvest.evaluate(slow(small(), 2), [job("C", "A", 0)])
    assert ages(harvest.replan(first, day(1), generations=1, workers=1)) <= {2, 3}
    newer = slow(small(), 3)
    assert harvest.review(first, day(3), scenario=newer).stock["m3"].sum() == 250 - 50


def test_why_names_the_wait_and_offers_a_shorter_one():
    run = harvest.evaluate(slow(small(demand=[need(1, 2)]), 3), [job("C", "A", 0)])
    assert harvest.why(run)["remedy"].iloc[0] == "Forward the wood within 1 day"
    assert harvest.try_remedy(run, 1, generations=1, workers=1)[1].demand_met == 1


def test_wood_that_spoils_before_it_is_forwarded_is_warned_of():
    scenario = harvest.vary(small(), Change("stands", set={"forwarding_days": 4}))
    assert "no wood can reach 450 m³" in str(harvest.check(scenario))
    assert harvest.evaluate(scenario, [job("C", "A", 0)]).plan.costs["waste"] == 250 * 7
    with pytest.raises(harvest.InputError, match="whole number"):
        slow(small(), 1.5)


@pytest.mark.parametrize(("language", "heading"), [("en", "forwarding_days"), ("pt", "Baldeio"), ("es", "Madereo")])
def test_only_a_forest_that_uses_it_sees_the_column(language, heading):
    for scenario in (small(), slow(small(), 2)):
        with harvest.in_language(language):
            harvest.export_scenario(scenario, "s.xlsx")
        headings = str([next(sheet.values, None) for sheet in openpyxl.load_workbook("s.xlsx")])
        assert harvest.load_scenario("s.xlsx") == scenario and (heading in headings) == (scenario != small())
