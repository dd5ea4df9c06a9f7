"""Real processes, real signals and a really full disk."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest

import harvest
from harvest.store.store import Store
from harvest.store.tables import APPLICATION_ID
from tests.forests import job, small
from tests.processes import finish, start, wait_for

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and permissions")


def searching(run):
    """Wait until the run has saved a plan from a generation."""
    wait_for(lambda: len(harvest.runs()) >= run and any(point.generation for point in Store().history(run)))


def alive(processes):
    def running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return any(map(running, processes))


def test_after_kill_9_the_run_is_interrupted_no_worker_lingers_and_it_resumes():
    earlier = harvest.evaluate(small(), [job("C", "A", 0)])
    process = start("plan", "quarter", "--seconds", 60, "--workers", 2)
    searching(2)
    workers = psutil.Process(process.pid).children()
    assert len(workers) == 1 and harvest.runs()[1].status == "running"
    with pytest.raises(harvest.HarvestError, match="still running"):
        harvest.resume(2)
    process.kill()
    finish(process)
    wait_for(lambda: not alive(workers), 20)
    killed = harvest.load_run(2)
    assert killed.status == "interrupted" and harvest.load_run(1).plan.deliveries.equals(earlier.plan.deliveries)
    assert finish(start("resume", 2, "--generations", 1, "--workers", 1))[0] == 0
    resumed = harvest.load_run(2)
    assert (
        resumed.status == "finished"
        and resumed.total_cost <= killed.total_cost + 1e-6
        and resumed.seconds > killed.seconds
    )


@pytest.mark.parametrize("delay", [0, 0.1, 0.4])
def test_a_kill_while_the_database_is_being_made_leaves_it_usable(delay):
    process = start("plan", "month", "--seconds", 60, "--workers", 1)
    wait_for(Path("harvest.db").exists)
    time.sleep(delay)
    process.kill()
    finish(process)
    assert harvest.evaluate(small(), []).total_cost == 18_000


def test_ctrl_c_keeps_the_best_plan():
    process = start("plan", "quarter", "--seconds", 60, "--out", "out", start_new_session=True)
    searching(1)
    os.killpg(process.pid, signal.SIGINT)
    code, output = finish(process)
    assert (
        (code, harvest.runs()[0].status) == (0, "stopped")
        and "best cost" in output
        and Path("out/deliveries.csv").exists()
    )


@pytest.mark.extra
def test_a_dead_worker_does_not_change_the_plan():
    killed = []

    def kill_the_worker(_, progress):
        if progress.generation == 1 and not killed:
            killed.extend(
                child
                for child in psutil.Process().children()
                if "harvest.workspace.running.executors.worker" in child.cmdline()
            )
            killed[0].kill()

    hurt = harvest.plan("month", generations=4, workers=2, on_progress=kill_the_worker)
    assert killed and (hurt.status, hurt.plan.schedule) == (
        "finished",
        harvest.plan("month", generations=4, workers=2).plan.schedule,
    )


@pytest.mark.extra
def test_two_searches_and_a_reader_share_a_new_database():
    processes = [start("plan", "month", "--seconds", 3, "--workers", 1, "--seed", seed) for seed in (1, 2)]
    while any(process.poll() is None for process in processes):
        for run in harvest.runs():  # as the dashboard does
            Store().history(run.id)
            Store().change(run.id, note="seen")
        time.sleep(0.02)
    assert [finish(process)[0] for process in processes] == [0, 0]
    assert [(run.status, run.note) for run in harvest.runs()] == [("finished", "seen")] * 2


@pytest.mark.extra
def test_a_read_only_folder_is_found_before_the_search_and_can_still_be_read():
    prefix = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []  # or root would write anyway
    if prefix and not shutil.which("setpriv"):
        pytest.skip("needs setpriv when run as root")
    harvest.evaluate(small(), [], db="locked/h.db")
    before = Path("locked/h.db").read_bytes()
    Path("locked").chmod(0o555)
    for flags, message in (
        (["--db", "locked/h.db"], "read-only"),
        (["--db", "locked/new.db"], "read-only"),
        (["--out", "locked/out"], "Cannot write to"),
    ):
        code, output = finish(start("plan", "month", "--seconds", 600, *flags, prefix=prefix))
        assert code == 2 and message in output
    assert "18,000" in finish(start("runs", "--db", "locked/h.db", prefix=prefix))[1]
    Path("locked").chmod(0o755)
    assert Path("locked/h.db").read_bytes() == before and not Path("harvest.db").exists()


@pytest.mark.extra
def test_a_full_disk_harms_nothing_and_the_schedule_is_rescued():
    own_mounts = ["unshare", "--mount", *([] if os.geteuid() == 0 else ["--map-root-user"])]
    Path("disk").mkdir()
    if not shutil.which("unshare") or subprocess.call([*own_mounts, "mount", "-t", "tmpfs", "none", "disk"]):
        pytest.skip("cannot mount a small disk here")
    harvest.evaluate(small(), [job("C", "A", 0)], db="h.db")
    script = (
        'mount -t tmpfs -o size=400k none disk && cp h.db disk && TMPDIR=. "$@"; code=$?; cp disk/h.db* .; exit $code'
    )
    code, output = finish(
        start(
            "plan",
            "year",
            "--generations",
            1,
            "--workers",
            1,
            "--db",
            "disk/h.db",
            prefix=[*own_mounts, "sh", "-c", script, "sh"],
        )
    )
    assert code == 2 and "disk is full" in output and harvest.load_run(1, db="h.db").total_cost == 11_835
    assert len(harvest.evaluate("year", next(Path().glob("harvest-*/schedule.csv"))).plan.jobs) > 100


@pytest.mark.extra
def test_a_read_only_database_of_the_first_format_opens_and_can_be_written_once_it_is_mended():
    prefix = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if prefix and not shutil.which("setpriv"):
        pytest.skip("needs setpriv when run as root")
    with closing(sqlite3.connect("h.db")) as connection:
        dump = (Path(__file__).parents[1] / "store/format_0001.sql").read_text("utf-8")
        connection.executescript(f"PRAGMA application_id = {APPLICATION_ID}; {dump}; PRAGMA journal_mode = WAL")
    Path("h.db").chmod(0o444)
    plan = ["plan", "month", "--generations", 0, "--workers", 1, "--db", "h.db"]
    assert "11,835" in finish(start("runs", "--db", "h.db", prefix=prefix))[1]
    assert "read-only" in finish(start(*plan, prefix=prefix))[1] and [path.name for path in Path().iterdir()] == [
        "h.db"
    ]
    for side in ("h.db-shm", "h.db-wal"):  # as the first release left them
        Path(side).touch(0o444)
    Path("h.db").chmod(0o644)
    assert finish(start(*plan, prefix=prefix))[0] == 0 and len(harvest.runs(db="h.db")) == 3
