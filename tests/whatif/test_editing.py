import pytest

import harvest
from harvest.reports.report import Report
from harvest.service.rescheduling import ScheduleDraft
from harvest.service.workspace import Workspace
from tests.forests import job, small


def draft_of(*jobs):
    if jobs:
        harvest.evaluate(small(), jobs)
    return ScheduleDraft(Workspace(), Report(harvest.load_run(1)))


def test_a_drop_pushes_jobs_on_and_its_effect_is_that_of_the_saved_run():
    draft = draft_of(job("C", "A", 0))
    draft.place(job("C", "B", 0))
    effect, old, new = draft.last_effect(), harvest.load_run(1), harvest.load_run(draft.save(draft.jobs))
    assert new.plan.schedule == (job("C", "B", 0), job("C", "A", 2)) and effect.pushed == [("A", 2)]
    assert (effect.before.cost, effect.after.cost) == pytest.approx((old.total_cost, new.total_cost))
    more = new.plan.deliveries["m3"].sum() - old.plan.deliveries["m3"].sum()
    assert more > 0 and effect.clients == [("M", pytest.approx(more), pytest.approx(-more))]


@pytest.mark.parametrize(("dropped", "meant"), [(5, 7), (2, 4), (3, 4), (8, 8)])
def test_a_drop_on_a_day_off_or_a_jobs_tail_starts_when_the_crew_can(dropped, meant):
    draft = draft_of(job("C", "A", 0))
    assert draft.place(job("C", "B", dropped)) == job("C", "B", meant) and job("C", "A", 0) in draft.jobs


def test_a_refused_edit_names_its_rule_and_changes_nothing():
    draft = draft_of(job("C", "A", 0), job("C", "B", 4))
    with pytest.raises(harvest.InputError, match="needs 1 working day.s. to move"):
        draft.place(job("C", "B", 3))
    draft.switch_lock("A")
    for edit in (
        lambda: draft.place(job("C", "A", 1)),
        lambda: draft.remove("A"),
        lambda: draft.place(job("C", "B", 0)),
    ):
        with pytest.raises(harvest.InputError, match="rule 8"):
            edit()
    assert draft_of().changes == ["A: locked"]


def test_edits_add_up_outlive_the_page_and_can_be_undone_and_redone():
    draft = draft_of(job("C", "A", 0), job("C", "B", 4))
    draft.remove("B")
    draft.place(job("C", "A", 1))
    draft.switch_lock("A")
    for _ in range(2):
        draft_of().undo()
    assert (draft_of().jobs, draft_of().locked) == ((job("C", "A", 0),), set())
    draft_of().discard()
    assert not draft_of().changes
    for _ in range(3):
        draft_of().redo()
    saved = harvest.load_run(draft_of().save(draft_of().jobs))
    assert [harvest.Job(row["crew"], row["stand"], row["start"]) for row in saved.scenario.tables["locks"]] == [
        job("C", "A", 1)
    ]
    assert not draft_of().steps
