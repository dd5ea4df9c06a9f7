import pytest

import harvest
from harvest import Change, HarvestError
from harvest.store.store import Store
from harvest.workspace.drafts.variants import from_specs
from tests.forests import day, small
from tests.replanning.weeks import planned, replanned, row_of_stands
from tests.store.test_store import restore_dump, sql

QUICK = {"generations": 0, "workers": 1}


def listed(**where):
    return {forest.name: (list(forest.runs), forest.in_force) for forest in harvest.forests(**where)}


def named(name, **options):
    return harvest.evaluate(small({"name": name}), [], **options)


def test_a_name_that_begins_with_another_is_a_forest_of_its_own():
    for name in ("Estate", "Estate: North"):
        harvest.adopt(named(name))
    assert listed() == {"Estate": ([1], 1), "Estate: North": ([2], 2)}


def test_a_what_if_is_planned_in_the_forest_of_its_base():
    (variant,) = from_specs(named("Estate").scenario, (), ["demand.m3_per_day=1.1"]).values()
    store = Store()
    assert harvest.evaluate(store.saved_scenario(store.save_scenario(variant)), []).forest == "Estate"


def test_deleting_a_run_neither_splits_a_forest_nor_revives_a_plan():
    harvest.adopt(first := planned(row_of_stands({"name": "Estate"})))
    second = harvest.plan(row_of_stands({"name": "Estate Feb"}), start_from=first, **QUICK)
    harvest.adopt(replanned(second, 3))
    Store().delete_run(second.id)
    assert listed() == {"Estate": ([1, 3], 3)}


def test_a_run_to_start_from_does_not_file_other_land_in_its_forest():
    other = harvest.plan(row_of_stands({"name": "Pine Hill"}), start_from=named("Estate"), **QUICK)
    assert (other.forest, other.parent) == ("Pine Hill", 1)


def test_later_plans_follow_a_renamed_forest_and_a_moved_run():
    named("Estate"), named("Estate v2"), named("Estate", forest="Trial")
    harvest.rename_forest("estate", "Santa Rita")
    assert harvest.move_run(2, 1).forest == "Santa Rita"
    named("Estate v2")
    assert listed() == {"Santa Rita": ([1, 2, 4], None), "Trial": ([3], None)}
    assert [run.id for run in harvest.runs(forest="Trial")] == [3]


def test_a_moved_plan_stays_in_force_only_where_no_other_is_and_the_last_run_takes_the_news():
    for name in "AB":
        harvest.adopt(named(name))
    harvest.add_news("road", "A", day(1), forest="B")
    assert harvest.move_run(2, "C").in_force and not harvest.move_run(2, "A").in_force
    assert listed() == {"A": ([1, 2], 1)} and len(harvest.news("A")) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: harvest.rename_forest("A", "b"), 'already a forest "B"'),
        (lambda: harvest.rename_forest("A", " "), "1 to 200 characters"),
        (lambda: harvest.runs(forest="Z"), 'no forest "Z"; there are A, B'),
        (lambda: harvest.move_run(9, "A"), "no run 9"),
        (lambda: harvest.move_run(1, 9), 'no forest "9"'),
        (harvest.news, "Say which forest"),
    ],
)
def test_what_cannot_be_done_to_a_forest(call, message):
    named("A"), named("B")
    with pytest.raises(HarvestError, match=message):
        call()
    assert listed() == {"A": ([1], None), "B": ([2], None)}


def test_old_runs_are_grouped_as_they_were_shown():
    restore_dump("0005")
    copy = (
        "INSERT INTO runs (id, name, note, kind, status, created, scenario_name, currency, version, message, settings, "
        "parent, evaluations, seconds, stop_requested, adopted, deleted) SELECT {}, name, note, kind, status, created, "
        "'{}', currency, version, message, settings, {}, 0, 0, 0, {}, {} FROM runs WHERE id = 1;"
    )
    early, late = "'2020-01-01 00:00:00.000000'", "'2099-01-01 00:00:00.000000'"
    rows = [
        (3, "small: wet, edited 2", "NULL", early, "NULL"),
        (4, "other", "NULL", early, "NULL"),
        (5, "renamed", 4, late, late),
        (6, "renamed from 2027-01-11", 5, "NULL", "NULL"),
    ]
    sql("old.db", "".join(copy.format(*row) for row in rows))
    assert listed(db="old.db") == {"small": ([1, 2, 3], 2), "other": ([4], 4), "renamed": ([6], None)}
    Store("old.db").restore("run", 5)
    assert listed(db="old.db")["other"] == ([4, 5], 4)


def test_every_function_takes_a_run_or_its_number():
    run = harvest.plan(small(), **QUICK)
    assert harvest.resume(run, **QUICK).parent == run.id
    assert harvest.stress(run, trials=2, workers=1).summary.equals(harvest.stress(1, trials=2, workers=1).summary)
    assert harvest.load_run(harvest.runs()[0]).plan.schedule == run.plan.schedule
    varied = harvest.vary(run.scenario, Change("demand", scale={"m3_per_day": 2}))
    assert harvest.plan(varied, start_from=harvest.runs()[0], **QUICK).parent == run.id
