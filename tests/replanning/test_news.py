import pytest

import harvest
from harvest import HarvestError
from harvest.model.runs.options import Options
from harvest.workspace.drafts import variants
from harvest.workspace.drafts.dispatching import DispatchDraft
from harvest.workspace.workspace import Workspace
from tests.dispatching.fleets import carrier, hauling
from tests.forests import day
from tests.mills import yard
from tests.replanning.weeks import planned, replanned, row_of_stands, standing, stock, warnings


def dispatched(run, first=0, **options):
    return harvest.dispatch(run, day(first), days=4, seconds=0.3, workers=1, **options)


def hauled_from(run, stand, first, last):
    sent = run.plan.deliveries
    return sent["m3"][(sent["stand"] == stand) & sent["date"].dt.date.between(day(first), day(last))].sum()


def trucks(run):
    return run.plan.truck_hours["trucks"].tolist()


@pytest.mark.parametrize("is_what_if", [False, True])
def test_a_road_closed_in_a_dispatch_reaches_the_next_replan_unless_it_is_a_what_if(is_what_if):
    run, workspace = planned(), Workspace()
    draft = DispatchDraft(workspace, run)
    draft.add(variants.closed("road", "A", day(5), day(12)))
    (child,) = workspace.carry_out([draft.dispatch(day(4), 4, Options(0.3, workers=1), None, is_what_if)], None, None)
    assert hauled_from(run, "A", 5, 12) > 0 == hauled_from(child, "A", 5, 12)
    assert (hauled_from(replanned(run, 4), "A", 5, 12) > 0, not harvest.news()) == (is_what_if, is_what_if)


def test_news_can_be_changed_and_lifted_after_runs_have_used_it():
    run = planned()
    item = harvest.add_news("road", "A", day(5), day(12))
    second = replanned(run, 3)
    harvest.change_news(item.id, last_day=day(6))
    third = replanned(second, 4)
    assert [(row["from"], row["to"]) for row in third.scenario.tables["closures"]] == [(day(5), day(6))]
    harvest.lift_news(item.id)
    searched = harvest.plan(start_from=third, generations=0, workers=1)
    assert replanned(searched, 5).scenario.tables["closures"] == dispatched(third, 4).scenario.tables["closures"] == ()


def test_news_outlives_a_newer_workbook_and_a_fresh_plan_says_that_it_lacks_it():
    run = planned()
    harvest.add_news("client", "M", day(8))
    assert len(replanned(run, 3, scenario=row_of_stands({"days": 30})).scenario.tables["closures"]) == 1
    assert "news is not in this plan: Client M closed 2027-01-12" in warnings(planned())


def test_a_sweep_says_that_it_lacks_the_news():
    run = planned()
    harvest.add_news("client", "M", day(8))
    for own in harvest.sweep(run, {"the same": run.scenario}, generations=0, workers=1):
        assert "news is not in this plan: Client M closed 2027-01-12" in warnings(own)


def test_a_fleets_news_is_in_doubt_only_on_days_that_were_not_dispatched_with_it():
    run = planned(row_of_stands(carriers=[carrier(trucks=9)]))
    harvest.add_news("fleet", "H", day(2), day(5), trucks=5)
    trucked = dispatched(run)
    assert ["still taken as planned" in warnings(replanned(trucked, first)) for first in (4, 5)] == [False, True]


def test_what_was_planned_for_closed_days_is_not_taken_as_done():
    run = planned()
    harvest.add_news("crew", "K1", day(8), day(9))
    harvest.add_news("client", "M", day(1), day(20))
    child = replanned(run, 10)
    assert (standing(child, "A", "B"), stock(child)) == ([200, 0], 1800)
    assert "Crew K1 closed 2027-01-12 to 2027-01-13: the 200 m³" in warnings(child)


def test_a_dispatch_keeps_its_earlier_days_and_its_cutting():
    run = planned()
    harvest.add_news("road", "A", day(1), day(6))
    harvest.add_news("crew", "K1", day(5))
    child = dispatched(run, 4)
    assert (hauled_from(child, "A", 0, 3), hauled_from(child, "A", 4, 6)) == (hauled_from(run, "A", 0, 3), 0)
    assert child.plan.jobs["end"].equals(run.plan.jobs["end"])
    assert "before 2027-01-08 stay as they were" in warnings(child) and "Replan to allow for this" in warnings(child)


def test_of_fleet_changes_that_overlap_the_later_holds():
    broken = {"carrier": "H", "from": day(0), "to": day(3), "trucks": 1}
    mended = broken | {"from": day(2), "trucks": 3}
    run = harvest.evaluate(hauling(carriers=[carrier(trucks=3)], fleet_changes=[broken, mended]), [])
    assert trucks(dispatched(run)) == [1, 1, 3, 3]
    harvest.add_news("fleet", "H", day(1), day(3), trucks=2)
    harvest.add_news("fleet", "H", day(3), trucks=5)
    assert trucks(dispatched(run)) == [1, 2, 2, 5]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("bridge", "A", day(1)), {}, "no kind of news"),
        (("road", "Z", day(1)), {}, 'no stand "Z"'),
        (("road", "A", day(2), day(1)), {}, "is before the first"),
        (("fleet", "H", day(1)), {"trucks": 2.5}, "a whole number"),
        (("road", "A", day(1)), {"trucks": 2}, "Only news of a fleet"),
    ],
)
def test_bad_news_is_refused(arguments, options, message):
    harvest.evaluate(hauling(), [])
    with pytest.raises(HarvestError, match=message):
        harvest.add_news(*arguments, **options)
    assert harvest.news() == []


def test_a_closed_mill_uses_nothing_from_its_yard():
    run = harvest.evaluate(row_of_stands(yards=[yard(max_m3=900, opening_m3=900)]), [])
    harvest.add_news("client", "M", day(1), day(3))
    assert harvest.review(run, day(5)).yards["m3"].tolist() == [750]


def test_news_of_days_that_were_already_replanned_is_warned_of():
    second = replanned(planned(), 5)
    harvest.add_news("crew", "K1", day(1), day(2))
    third = replanned(second, 7)
    assert "told, changed or lifted after 2027-01-09" in warnings(third) and standing(third, "A") == [300]
    assert "lifted" not in warnings(replanned(third, 8))
