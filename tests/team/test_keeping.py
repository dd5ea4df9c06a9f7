"""The history, backups, and the queue of searches."""

import getpass
import shutil
import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pytest
from typer.testing import CliRunner

import harvest
from harvest import HarvestError
from harvest.cli import app
from harvest.model.runs.options import Options
from harvest.store import database
from harvest.store.store import Store
from harvest.workspace.running import background
from harvest.workspace.workspace import Workspace
from tests.forests import day, job, small
from tests.processes import finish, start, wait_for
from tests.replanning import weeks
from tests.store.test_store import restore_dump
from tests.team.company import OURS, SPARE, company, view_of


def command(*words):
    result = CliRunner().invoke(app, list(words), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return " ".join(result.output.split())


def test_the_history_says_who_did_what_and_cannot_be_changed():
    company()
    known, view = len(harvest.history("Serra")), view_of("admin")
    view.adopt(SPARE)
    view.delete_run(SPARE)
    view.forests.lift_news(1)
    view.set_role("new@example.com", "field", OURS, ("client", "M"))
    weeks.replanned(1, 2, name="week 2", **weeks.log(*weeks.daily(range(2))))
    assert harvest.history("Serra")[["person", "what"]][known:].to_numpy().tolist() == [
        ["admin@example.com", "Adopted run 3: Serra"],
        ["admin@example.com", "Deleted run 3: Serra"],
        ["admin@example.com", "Lifted the news: Road G closed 2027-01-24 to 2027-01-24"],
        ["admin@example.com", "Gave new@example.com the role field (client M)"],
        [getpass.getuser(), "Replanned run 1 as run 5: week 2"],
        [getpass.getuser(), "Gave run 5 the facts in cutting.csv"],
    ]
    with harvest.in_language("pt"):
        assert "Apontou: K1 cortou 80,0 m³ em A em 04/01/2027" in set(harvest.history()["what"])
    for statement in ("DELETE FROM events", "UPDATE events SET person = ''"):
        with closing(sqlite3.connect("harvest.db")) as connection, pytest.raises(sqlite3.Error, match="only added to"):
            connection.execute(statement)


def test_the_commands():
    company()
    assert "ana@example.com field (carrier H) Serra" in command(
        "users", "Ana@example.com", "--role", "field", "--carrier", "H", "--forest", "Serra"
    )
    assert "ana@" not in command("users", "ana@example.com", "--remove", "--forest", "Serra")
    assert "accepted" in command("reports", "--forest", "Serra", "--accept-all")
    assert "Accepted the report" in command("history", "--last", "1")
    with pytest.raises(HarvestError, match="either --role or --remove"):
        command("users", "ana@example.com")


def test_a_backup_made_while_plans_are_written_is_whole_and_restores():
    scenario, stop, sizes = harvest.load_scenario("month"), threading.Event(), set()
    first = harvest.evaluate(scenario, [])

    def keep_writing():
        while not stop.is_set():
            Store().create_run(scenario, "evaluate", {}, plan=first.plan)

    (writer := threading.Thread(target=keep_writing)).start()
    try:
        while len(sizes) < 3:
            harvest.backup("copy.db", replace=True)
            assert [path.name for path in Path().glob("*copy*")] == ["copy.db"]
            shutil.copy("copy.db", restored := f"restored {len(sizes)}.db")
            sizes.add(last := harvest.runs(db=restored)[-1].id)
            assert harvest.load_run(last, db=restored).plan.needs.equals(first.plan.needs)
    finally:
        stop.set()
        writer.join()


def test_restoring_as_the_manual_says_brings_back_runs_roles_and_unsaved_work():
    company()
    view_of("planner").keep_draft("edits", b"typed")
    command("backup", "safe.db")
    before = harvest.roles(), harvest.forests()
    Store().delete_run(1)
    harvest.set_role("reader@example.com", None, forest="Serra")
    Path("aside").mkdir()
    for path in Path().glob("harvest.db*"):
        path.rename(Path("aside", path))
    shutil.copy("safe.db", "harvest.db")
    assert (harvest.roles(), harvest.forests()) == before and view_of("planner").draft("edits") == b"typed"


@pytest.mark.parametrize(
    ("target", "replace", "words"),
    [
        ("harvest.db", True, "in use"),
        ("notes.txt", False, "there already"),
        (".", True, "is a folder"),
        ("nowhere/copy.db", False, "Cannot write the backup"),
    ],
)
def test_a_backup_destroys_nothing(target, replace, words):
    company()
    Path("notes.txt").write_text("mine")
    with pytest.raises(HarvestError, match=words):
        harvest.backup(target, replace=replace)
    assert Path("notes.txt").read_text() == "mine" and len(harvest.runs()) == 3


def test_a_damaged_database_leaves_the_last_good_backup_alone():
    company()
    harvest.backup("safe.db")
    good = Path("safe.db").read_bytes()
    with closing(sqlite3.connect("harvest.db")) as connection, connection:
        connection.execute("DELETE FROM runs WHERE id = 1")
    with pytest.raises(HarvestError, match="fails its check"):
        harvest.backup("safe.db", replace=True)
    assert Path("safe.db").read_bytes() == good and not list(Path().glob(".*part"))


def test_a_migration_keeps_the_old_format_first_or_does_not_happen(monkeypatch):
    def revision(name):
        with closing(sqlite3.connect(name)) as connection:
            return connection.execute("SELECT version_num, (SELECT count(*) FROM runs) FROM alembic_version").fetchone()

    def full_disk(*_):
        raise HarvestError("Cannot write the backup")

    old = restore_dump("0005")
    with monkeypatch.context() as patch, pytest.raises(HarvestError, match="Cannot write the backup"):
        patch.setattr(database, "write_backup", full_disk)
        old.runs()
    assert revision("old.db") == ("0005", 2)
    assert len(old.runs()) == 2 and revision("old-format-0005.db") == ("0005", 2)


def test_searches_wait_in_turn_and_one_can_leave_the_queue():
    workspace = Workspace()
    base = harvest.evaluate(small(), [job("C", "A", 0)])
    first = workspace.queue.plan(small(), Options(1))
    sweep = workspace.queue.sweep(base, {"same": small()}, Options(1))
    last = workspace.queue.dispatch(base, day(0), 1, Options(1))
    assert workspace.line() == {first: 0, sweep[0]: 1, sweep[1]: 1, last: 2}
    workspace.stop(workspace.info(sweep[0]))
    assert not background.wait_for_turn(Store(), sweep) and workspace.line() == {first: 0, last: 1}
    assert workspace.queue.resume(sweep[0]) == sweep[0] and workspace.line()[sweep[0]] == 2


@pytest.mark.extra
def test_launched_searches_run_one_at_a_time_and_a_backup_is_made_meanwhile():
    workspace, at_once = Workspace(), set()
    for _ in range(3):
        workspace.launch([workspace.queue.plan(harvest.load_scenario("month"), Options(3, workers=1))])

    def have_ended():
        statuses = [run.status for run in workspace.runs()]
        at_once.add(statuses.count("running"))
        return statuses == ["finished"] * 3

    wait_for(lambda: workspace.info(1).status == "running")
    assert finish(start("backup", "copy.db"))[0] == 0 and len(harvest.runs(db="copy.db")) == 3
    wait_for(have_ended)
    assert max(at_once) == 1
