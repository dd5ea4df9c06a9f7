"""Every operation that a page can reach, against every kind of person."""

import inspect
import sqlite3
import time
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import pytest

import harvest
from harvest import HarvestError, News
from harvest.files.schedules import ReadSchedule
from harvest.model.runs.options import Options
from harvest.store.field_reports import FieldReports
from harvest.store.forests import Forests
from harvest.store.store import Store
from harvest.store.team import Team
from harvest.workspace.running import background
from harvest.workspace.team.access import Refused
from harvest.workspace.team.field import Field
from harvest.workspace.team.guard import RULES
from harvest.workspace.week import Request
from tests.forests import day
from tests.team.company import DELETED, K1, OURS, PEOPLE, SPARE, THEIRS, address, company, serra, view_of
from tests.wood import target

OWNER = {"owner"}
ADMINS = OWNER | {"admin"}
PLANNERS = ADMINS | {"planner"}
READERS = PLANNERS | {"reader"}
ELSEWHERE, FIELD = {"neighbour"}, {"leader", "haulier"}  # what the neighbour gets holds nothing of ours
QUICK, NEW = Options(1, workers=1), "new@example.com"


def cached(view, run=1):
    """A report that somebody else's visit has left in memory."""
    return view._reports.of(view.access._store, run)


OPERATIONS = {
    **{name: (READERS, lambda w, name=name: getattr(w, name)(1)) for name in (
        "info", "history", "handover", "scenario_of", "last_stress_test", "run", "report", "why", "changes", "blocks",
        "targets", "ending", "news_left_out",
    )},
    "monthly": (READERS, lambda w: w.monthly(1, "month", None)),
    "compare": (READERS, lambda w: w.compare([1, SPARE])),
    "parts_in": (READERS, lambda w: w.parts_in(OURS)),
    "runs": (READERS | ELSEWHERE, lambda w: w.runs()),
    "line": (READERS | ELSEWHERE, lambda w: w.line()),
    "forest_of": (READERS | ELSEWHERE, lambda w: w.forest_of(1)),
    "waste_m3": (READERS | ELSEWHERE, lambda w: w.waste_m3([1])),
    "deleted": (READERS | ELSEWHERE, lambda w: w.deleted("run")),
    "who_did_what": (READERS | ELSEWHERE, lambda w: w.who_did_what().to_dict()),
    "draft": (READERS | ELSEWHERE, lambda w: w.draft("x")),
    "keep_draft": (READERS | ELSEWHERE, lambda w: w.keep_draft("x", b"1")),
    "usual_forest": (PLANNERS | ELSEWHERE, lambda w: len(w.usual_forest(serra()))),
    "save_scenario": (PLANNERS | ELSEWHERE, lambda w: w.save_scenario(serra())),
    "scenario_names": (PLANNERS | ELSEWHERE, lambda w: w.scenario_names()),
    "saved_scenario": (PLANNERS, lambda w: w.saved_scenario(1)),
    "delete_scenario": (PLANNERS, lambda w: w.delete_scenario(1)),
    "delete_run": (PLANNERS, lambda w: w.delete_run(SPARE)),
    "restore": (PLANNERS, lambda w: w.restore("run", DELETED)),
    "adopt": (PLANNERS, lambda w: w.adopt(SPARE)),
    "rename": (PLANNERS, lambda w: w.rename(1, "x")),
    "annotate": (PLANNERS, lambda w: w.annotate(1, "x")),
    "stop": (PLANNERS, lambda w: w.stop(w.info(w.access._store.create_run(serra(), "plan", {})))),
    "launch": (PLANNERS, lambda w: w.launch([1])),
    "stress": (PLANNERS, lambda w: w.stress(1, 1, 0, 0, QUICK)),
    "tighten": (PLANNERS, lambda w: w.tighten(1, Options(0.01, workers=1))),
    "week": (PLANNERS, lambda w: w.week(cached(w), Request(day(3))).queue(QUICK)),
    "save_news": (PLANNERS, lambda w: w.save_news(OURS, News(0, "road", "A", day(1), day(1)))),
    "news_item": (PLANNERS, lambda w: w.news_item(1)),
    "move_run": (OWNER, lambda w: w.move_run(SPARE, THEIRS)),
    "set_role": (ADMINS, lambda w: w.set_role(NEW, "reader", OURS)),
    "backup": (OWNER, lambda w: w.backup()),
    "back_up": (set(), lambda w: w.back_up(Path("copy.db"))),
    "export": (set(), lambda w: w.export(1, Path("out"))),
    "carry_out": (set(), lambda w: w.carry_out([1], None, None)),
    "for_a_visitor": (set(), lambda w: w.for_a_visitor()),
    "queue.plan": (PLANNERS, lambda w: w.queue.plan(serra(), QUICK)),
    "queue.plan_from": (PLANNERS, lambda w: w.queue.plan_from(serra(), QUICK, None, None, 1)),
    "queue.evaluate": (PLANNERS, lambda w: w.queue.evaluate(serra(), ReadSchedule([], None, []), None, forest="Serra")),
    "queue.resume": (PLANNERS, lambda w: w.queue.resume(1, 1)),
    "queue.dispatch": (PLANNERS, lambda w: w.queue.dispatch(cached(w).run, None, 2, QUICK)),
    "queue.sweep": (PLANNERS, lambda w: w.queue.sweep(cached(w).run, {"same": serra()}, QUICK)),
    "queue.remedy": (PLANNERS, lambda w: w.queue.remedy(cached(w, SPARE), 1, QUICK)),
    "queue.with_targets": (PLANNERS, lambda w: w.queue.with_targets(cached(w).run, [target("cut", min=1)], QUICK)),
    "queue.mend_ending": (PLANNERS, lambda w: w.queue.mend_ending(cached(w), 1, QUICK)),
    "forests.all": (READERS | ELSEWHERE, lambda w: w.forests.all()),
    "forests.find": (READERS | ELSEWHERE, lambda w: w.forests.find(OURS)),
    "forests.get": (READERS, lambda w: w.forests.get(OURS)),
    "forests.name_of": (READERS, lambda w: w.forests.name_of(OURS)),
    "forests.for_scenario": (PLANNERS | ELSEWHERE, lambda w: w.forests.for_scenario("Serra")),
    "forests.has_changed": (READERS | ELSEWHERE | FIELD, lambda w: w.forests.has_changed()),
    "has_changed": (READERS | ELSEWHERE | FIELD, lambda w: w.has_changed()),
    "forests.news": (READERS, lambda w: w.forests.news(OURS)),
    "forests.choices": (PLANNERS, lambda w: w.forests.choices(OURS)),
    "forests.remember": (PLANNERS, lambda w: w.forests.remember(OURS, {"decimal": ","})),
    "forests.forest_of_news": (PLANNERS, lambda w: w.forests.forest_of_news(1)),
    "forests.lift_news": (PLANNERS, lambda w: w.forests.lift_news(1)),
    "forests.save_news": (OWNER, lambda w: w.forests.save_news(THEIRS, News(1, "road", "A", day(1), day(1)))),
    "forests.move": (OWNER, lambda w: w.forests.move(SPARE, "A new one")),
    "forests.rename": (ADMINS, lambda w: w.forests.rename(OURS, "x")),
    "forests.number": (set(), lambda w: w.forests.number("Serra")),
    "team.roles": (ADMINS | ELSEWHERE, lambda w: w.team.roles()),
    "team.set_role": (OWNER, lambda w: w.team.set_role(NEW, "reader", None)),
    "team.events": (READERS | ELSEWHERE, lambda w: w.team.events()),
    "team.last_event": (READERS | ELSEWHERE, lambda w: w.team.last_event()),
    "team.note_facts": (PLANNERS, lambda w: w.team.note_facts(1, ["log.csv"])),
    "field_reports.of": (READERS, lambda w: w.field_reports.of(OURS)),
    "field_reports.decide": (PLANNERS, lambda w: w.field_reports.decide(OURS, [1], True)),
    "field_reports.add": (set(), lambda w: w.field_reports.add(OURS, day(0), "K2", "B", 1, False)),
    "field_reports.withdraw": (set(), lambda w: w.field_reports.withdraw(OURS, 1, ["K1"])),
    "field.withdraw": (PLANNERS | {"leader"}, lambda w: w.field.withdraw(OURS, K1, 1)),
    "field.parts": (READERS | ELSEWHERE | FIELD, lambda w: w.field.parts()),
    "field.day": (READERS | {"leader"}, lambda w: w.field.day(OURS, K1, day(0))),
    "field.report": (PLANNERS | {"leader"}, lambda w: w.field.report(OURS, K1, day(1), "K1", "A", 1, False)),
}  # fmt: skip
READ_NO_FOREST = {"caution", "forget_what_was_seen"}


def operations_of(target, prefix=""):
    for name in (name for name in dir(target) if not name.startswith("_") and name != "access"):
        if inspect.isroutine(value := getattr(target, name)):
            yield prefix + name
        elif type(value).__module__.startswith("harvest."):
            yield from operations_of(value, f"{name}.")


def content(db):
    with closing(sqlite3.connect(db)) as connection:
        lines = connection.iterdump()
        return [line for line in lines if not line.startswith(('INSERT INTO "run_scenarios"', 'INSERT INTO "sqlite_'))]


def test_the_tables_miss_no_operation():
    company()
    assert set(operations_of(view_of("owner"))) == {*OPERATIONS, *READ_NO_FOREST}
    for kind in (Store, Forests, Team, FieldReports, Field):
        assert {name for name in vars(kind) if not name.startswith("_")} == set(RULES[kind.__name__])


@pytest.mark.parametrize("name", [*PEOPLE, "stranger", "expired"])
def test_each_operation_is_done_for_its_roles_and_refused_to_all_others(name, monkeypatch):
    monkeypatch.setattr(background, "launch", lambda *_: None)
    done, refused = set(), company("refused.db")
    before = content("refused.db")
    for k, (operation, (allowed, call)) in enumerate(OPERATIONS.items()):
        db = company(f"{k}.db").path if name in allowed or operation == "stop" else refused.path
        view = view_of("owner", time.time() - 1, db) if name == "expired" else view_of(name, db=db)
        with suppress(*(() if name in allowed else (HarvestError,))):
            result = repr(call(view))
            done.add(operation)
            assert name == "owner" or ("Serra" if name == "neighbour" else "Secret valley") not in result, operation
    assert done == {operation for operation, (allowed, _) in OPERATIONS.items() if name in allowed}
    assert content("refused.db") == before


def test_a_change_of_role_holds_at_once_in_an_open_tab_and_for_a_cached_report():
    company()
    view = view_of("planner")
    assert view.report(1) is view.report(1)
    harvest.set_role(address("planner"), "reader", forest=OURS)
    with pytest.raises(Refused):
        view.adopt(SPARE)
    harvest.set_role(address("planner"), None, forest=OURS)
    with pytest.raises(Refused):
        view.report(1)


def test_a_planner_of_one_forest_cannot_begin_another_or_learn_the_names_of_others():
    company()
    view, elsewhere = view_of("planner"), replace(serra(), settings={**serra().settings, "name": "Lowlands"})
    with pytest.raises(Refused, match='not a planner of "Lowlands"'):
        view.queue.plan(elsewhere, QUICK)
    assert view.info(view.queue.plan(elsewhere, QUICK, forest="Serra")).forest_id == OURS
    with pytest.raises(HarvestError, match="there are Serra$"):
        view.forests.get("nowhere")


def test_unsaved_work_and_unfiled_scenarios_are_each_persons_own():
    laptop = company()
    first, second = view_of("planner"), view_of("admin")
    for view, text in ((laptop, b"laptop"), (first, b"first")):
        view.keep_draft("edits", text)
    assert [view.draft("edits") for view in (laptop, first, second)] == [b"laptop", b"first", None]
    number = first.save_scenario(replace(serra(), settings={**serra().settings, "name": "Idea"}))
    assert [number in view.scenario_names() for view in (first, second, view_of("owner"))] == [True, False, True]


def test_two_planners_who_adopt_or_replan_at_once_are_told():
    company()
    first, second = view_of("planner"), view_of("admin")
    as_shown, theirs = second.forest_of(1), first.week(first.report(1), Request(day(3))).queue(QUICK)
    (warning,) = second.week(second.report(1), Request(day(2))).review.warnings[:1]
    assert "planner@example.com" in warning.message and f"Replanned run 1 as run {theirs}" in warning.message
    first.adopt(SPARE, first.forest_of(1))
    with pytest.raises(HarvestError, match="Run 3 was adopted after this page was drawn"):
        second.adopt(1, as_shown)
    assert harvest.forests()[0].in_force == SPARE


@pytest.mark.parametrize(
    ("person", "role", "part", "words"),
    [
        ("ana", "reader", None, "not an e-mail address"),
        (NEW, "boss", None, "is no role"),
        (NEW, "field", None, "is tied to one crew"),
        (NEW, "reader", K1, "is tied to one crew"),
        (NEW, "field", ("crew", "K11"), 'no crew "K11"; did you mean "K1"'),
        (NEW, None, None, "has no role there"),
    ],
)
def test_a_role_that_makes_no_sense_is_refused(person, role, part, words):
    company()
    with pytest.raises(HarvestError, match=words):
        harvest.set_role(person, role, forest="Serra", tied_to=part)


def test_an_address_is_one_person_in_any_case_and_nobody_changes_their_own_role():
    company()
    for person, role in ((" Reader@Example.com", "planner"), ("\N{KELVIN SIGN}@example.com", "admin")):
        harvest.set_role(person, role, forest="Serra")
    assert view_of("reader").access.rights().may("planner", OURS) and not view_of("k").access.rights().roles
    with pytest.raises(HarvestError, match="your own role"):
        view_of("admin").set_role(address("admin"), "reader", OURS)
