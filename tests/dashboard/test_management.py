"""The pages for a manager."""

import pytest

import harvest
from harvest.workspace.drafts.rescheduling import ScheduleDraft
from harvest.workspace.workspace import Workspace
from tests.dashboard.pages import Page
from tests.forests import day, job, need, small
from tests.wood import sorted_wood, target


@pytest.fixture
def run():
    return harvest.evaluate(sorted_wood(targets=[target("cut", per="week", min=700)]), [job("C", "A", 0)])


def new_targets():
    return harvest.load_run(2).scenario.tables["targets"]


def test_months_by_week_and_product(run):
    page = Page("months").set("selectbox", "Show", "week").set("selectbox", "And by", "product")
    assert page.table()["Cut (m³)"].tolist()[-4:] == [200, 50, 0, 250]  # the miss is of no product


def test_targets_against_their_bands(run):
    page = Page("targets")
    assert "1 target is missed: T" in page.notices and page.table(1)["Missed by"].tolist() == [450, 300]


def test_a_target_from_the_form_is_planned(run):
    page = Page("targets", "Add a target").set("selectbox", "What the target is for", "Haul radius")
    page.set("text_input", "At most", "7.5").click("Add this target").click("Plan again with these targets")
    row = new_targets()[-1]
    assert (row["measure"], row["per"], row["min"], row["max"], row["miss_cost"]) == (
        "mean km",
        "month",
        None,
        7.5,
        0.4,
    )


def test_one_click_on_the_overview_adds_stock_to_hand_on():
    stock = [{"stand": "A", "product": "pine", "cut": day(-1), "m3": 100}]
    harvest.evaluate(small(stock=stock, demand=[need(0, 9)]), [job("C", "A", 0)])
    page = Page("overview")
    assert "runs its stock of pine down" in page.notices
    page.click("Add this target and plan again")
    assert [(row["measure"], row["min"]) for row in new_targets()] == [("roadside", 100)]


def test_downgrades_show_in_the_daily_flows(run):
    assert Page("flows", "Downgrades").table()["Downgraded to"].tolist()[0] == "pulp"


def test_a_pattern_is_changed_and_locked_on_the_chart(run):
    draft = ScheduleDraft(Workspace(), Workspace().report(run))
    draft.set_pattern("A", "short")
    draft.switch_lock("A")
    with pytest.raises(harvest.InputError, match="Unlock it to change its pattern"):
        draft.set_pattern("A", "long")
    saved = harvest.load_run(draft.save(draft.jobs))
    assert (saved.plan.schedule[0].pattern, saved.scenario.tables["locks"][0]["pattern"]) == ("short", "short")
