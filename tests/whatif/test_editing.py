import pytest

import harvest
from harvest.model.instance import Instance
from harvest.model.schedules.conversion import in_turn
from harvest.reports.report import Report
from harvest.whatif.editing import as_meant, changes_between, with_room_for
from harvest.workspace.drafts.rescheduling import ScheduleDraft
from harvest.workspace.workspace import Workspace
from tests.forests import crew, farmed, job, small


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
    with pytest.raises(harvest.InputError, match="needs 1 working day to move"):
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


def test_a_job_goes_where_in_its_day_it_is_dropped():
    """At 1,000 m³ a day, A takes the first 0.25 of day 0 and B the next 0.1."""
    rates = [{"crew": "C", "type": "flat", "m3_per_day": 1000}]
    instance = Instance(farmed({"part_days": True}, crews=[crew(move_days=0)], rates=rates))
    jobs = in_turn([job("C", "A", 0), job("C", "B", 0)])

    def order(share):
        meant = as_meant(instance, jobs, job("C", "X", 0), share)
        return "".join(own.stand for own in with_room_for(instance, jobs, meant))

    assert [order(share) for share in (0, 0.1, 0.25, 0.75)] == ["XAB", "XAB", "AXB", "ABX"]
    assert changes_between(jobs, in_turn(jobs[1:])) == ["A: C from 4 Jan 2027 → not cut"]
    assert "B: now job 1 of its day" in changes_between(jobs, in_turn([job("C", "B", 0), job("C", "A", 0)]))


def test_a_visit_is_moved_locked_and_taken_out_as_one():
    scenario = farmed({"part_days": True}, crews=[crew(move_days=0)])
    run = harvest.evaluate(scenario, [job("C", "A", 0), job("C", "B", 2), job("C", "X", 3)])
    draft = ScheduleDraft(Workspace("harvest.db"), Report(run))
    draft.place(job("C", "A", 4), then=["B"])
    assert set(draft.jobs) == {job("C", "X", 3), job("C", "A", 4), job("C", "B", 8)}
    draft.switch_lock("A", ["B"])
    assert draft.locked == {"A", "B"}
    draft.undo()
    draft.remove("A", ["B"])
    assert draft.jobs == (job("C", "X", 3),)
