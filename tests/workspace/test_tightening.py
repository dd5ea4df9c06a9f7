"""Tightening the bound of a stored run."""

import pytest

import harvest
from harvest.store.store import Store
from tests.dashboard.pages import Page
from tests.dispatching.fleets import hauling
from tests.forests import job, random_forest, small
from tests.replanning.weeks import planned, replanned
from tests.search.problems import optimum_of

QUICK = {"seconds": 0.4, "workers": 1}


@pytest.mark.parametrize(("seed", "farms"), [(0, False), (1, False), (2, True), (3, True)])
def test_the_bound_stays_below_the_optimum_and_the_plan_is_as_it_was(seed, farms):
    run = harvest.plan(random_forest(seed, farms=farms), generations=0, workers=1)
    Store().change(run.id, lower_bound=None)
    after = harvest.tighten(run, **QUICK)
    assert 0.6 * optimum_of(seed, farms) < after.lower_bound <= optimum_of(seed, farms) + 1e-4
    assert (after.id, after.total_cost, after.plan.schedule) == (run.id, run.total_cost, run.plan.schedule)
    assert [own.gap for own in harvest.runs()] == [after.gap]


def test_a_higher_bound_is_kept():
    run = harvest.evaluate(small(), [])
    Store().raise_bound(run.id, 17_999)
    assert harvest.tighten(run, **QUICK).lower_bound == 17_999


def test_a_replan_is_bounded_within_the_days_that_it_kept():
    kept, free = (replanned(planned(), 3, keep_days=days) for days in (25, 0))
    for run in (kept, free):
        Store().change(run.id, lower_bound=None)
    assert harvest.tighten(free, **QUICK).lower_bound < harvest.tighten(kept, **QUICK).lower_bound <= kept.total_cost


def test_what_was_proven_before_a_stop_is_stored():
    def stop_once_there_is_a_bound(run, _):
        if run.lower_bound is not None:
            raise KeyboardInterrupt

    run = harvest.evaluate(small(), [])
    with pytest.raises(KeyboardInterrupt):
        harvest.tighten(run, seconds=5, workers=1, on_progress=stop_once_there_is_a_bound)
    assert 0 < harvest.load_run(run.id).lower_bound < run.total_cost


def test_a_dispatch_and_a_run_with_no_plan_are_refused():
    dispatch = harvest.dispatch(harvest.evaluate(hauling(), []), seconds=0.2, workers=1)
    with pytest.raises(harvest.HarvestError, match="is a dispatch"):
        harvest.tighten(dispatch)
    with pytest.raises(harvest.HarvestError, match="Run 3 is queued"):
        harvest.tighten(Store().create_run(small(), "plan", {}))


def test_the_button():
    harvest.evaluate(small(), [job("C", "A", 0)])
    page = Page("run")
    assert page.metrics["Above the best possible"] == "–"
    page.set("text_input", "Time for the bound", "1").click("Tighten the bound")
    assert f"no plan can cost less than {harvest.runs()[0].lower_bound:,.0f} BRL" in page.notices
    assert page.metrics["Above the best possible"].startswith("at most")
