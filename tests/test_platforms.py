"""What differs on Windows, with its behaviour mocked, and other faults of the libraries underneath."""

import gc
import os
import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from numba.core import config, types
from numba.core.registry import CPUDispatcher

import harvest
import start
from harvest import cli, languages
from harvest.exports import safe_writing
from harvest.search.warmup import warm_up
from harvest.store import database, liveness, shares
from harvest.store.store import Store
from tests.forests import small
from tests.processes import ENVIRONMENT
from transport_solver import generate, jit, solve


def test_no_kernel_builds_a_result_that_ctrl_c_could_crash():
    warm_up()
    solve(*generate(5, 5, 0.5)), solve(*generate(5, 5, 0.5), start="vogel"), solve(*generate(200, 200, 0.5))
    ours = [kernel for kernel in gc.get_objects() if type(kernel) is CPUDispatcher]
    ours = [
        k for k in ours if k.__module__.startswith(("harvest", "transport_solver")) and k.targetoptions.get("nogil")
    ]
    results = {(k.__name__, signature.return_type) for k in ours for signature in k.nopython_signatures}
    parts = [(name, part) for name, kind in results for part in (kind if isinstance(kind, types.BaseTuple) else [kind])]
    assert len(results) > 20
    assert [name for name, part in parts if not isinstance(part, types.Number | types.Boolean | types.NoneType)] == []


@pytest.mark.parametrize("kinds", ["mills", "mixed-farms-targets"])
def test_no_kernel_is_left_to_compile_while_the_clock_runs(kinds):
    code = f"""
import gc
from numba.core.registry import CPUDispatcher
import harvest
from benchmarks.forests import generate
from harvest.search import warmup

def in_use():
    kernels = (own for own in gc.get_objects() if type(own) is CPUDispatcher)
    return {{(own.__module__, own.__name__, len(own.signatures)) for own in kernels}}

forest = generate("forest-30-1-{kinds}")
warmup.warm_up(warmup.needs_targets(forest))
before = in_use()
harvest.plan(forest, generations=6, workers=1)
print(sorted(in_use() - before))
"""
    done = subprocess.run([sys.executable, "-c", code], env=ENVIRONMENT, capture_output=True, text=True, timeout=200)
    assert done.stdout.strip() == "[]", done.stderr


def test_a_worker_loads_no_library_once_it_waits_on_standard_input():
    code = """
import sys, threading
from harvest.workspace.running.executors import worker

def libraries():
    return {n for n, m in list(sys.modules.items()) if str(getattr(m, "__file__", "")).endswith((".so", ".pyd"))}

def instead(thread):
    threading.Thread.start = start
    before = libraries()
    from harvest.search.warmup import warm_up
    warm_up()
    sys.exit(str(sorted(libraries() - before)))

start, threading.Thread.start = threading.Thread.start, instead
worker.main()
"""
    done = subprocess.run([sys.executable, "-c", code], env=ENVIRONMENT, capture_output=True, text=True, timeout=200)
    assert done.stderr.strip() == "[]"


def test_a_worker_starts_without_the_libraries_for_files_and_reports():
    code = """
import importlib, sys
from harvest.workspace.running.executors.worker import PRELOADED
for module in PRELOADED:
    importlib.import_module(module)
print([name for name in ("numba", "pandas", "pyproj", "sqlalchemy") if name in sys.modules])
"""
    done = subprocess.run([sys.executable, "-c", code], env=ENVIRONMENT, capture_output=True, text=True, timeout=200)
    assert done.stdout.strip() == "['numba']", done.stderr


@pytest.fixture
def locked(monkeypatch):
    """A folder as Windows protects it: it seems writable, nothing can be made in it, and tempfile never gives up."""
    folder, real_open, real_touch, real_probe = Path("locked").absolute(), Path.open, Path.touch, tempfile.TemporaryFile
    (folder / "__pycache__").mkdir(parents=True)

    def refusing(real):
        def call(path, *arguments, **options):
            if folder in path.absolute().parents and path.suffix != ".py":
                raise PermissionError(13, "Access is denied")
            return real(path, *arguments, **options)

        return call

    def probe(*arguments, dir=None, **options):
        assert not Path(dir or ".").absolute().is_relative_to(folder), "this would hang"
        return real_probe(*arguments, dir=dir, **options)

    monkeypatch.setattr(Path, "open", refusing(real_open))
    monkeypatch.setattr(Path, "touch", refusing(real_touch))
    monkeypatch.setattr(tempfile, "TemporaryFile", probe)
    return folder


def test_an_export_to_a_protected_folder_or_a_missing_drive_is_refused(locked, monkeypatch):
    with pytest.raises(harvest.HarvestError, match="Access is denied"):
        safe_writing.check_folder(locked / "out", [])
    with monkeypatch.context() as patch, pytest.raises(harvest.HarvestError, match="there is no drive"):
        patch.setattr(Path, "exists", lambda _: False)
        safe_writing.check_folder(Path("out"), [])


def test_kernels_in_a_protected_folder_are_cached_in_the_users_own(locked, monkeypatch):
    with open(locked / "protected.py", "w") as file:
        file.write("def one():\n    return 1\n")
    monkeypatch.syspath_prepend(locked)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setattr(
        "numba.misc.appdirs.AppDirs", lambda *_, **__: type("Dirs", (), {"user_cache_dir": os.path.abspath("own")})
    )
    assert jit.kernel(__import__("protected").one)() == 1
    assert list(Path("own").rglob("*.nbi")) and config.CACHE_DIR == ""


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("OSError: [Errno 28] No space left on device", "the disk is full"),
        ("NewConnectionError(...)\nERROR: No matching distribution found for numba", "cannot be reached"),
        ("ERROR: No matching distribution found for llvmlite", "has no release for Python"),
        ("ERROR: something new", "pip gave the error above"),
    ],
)
def test_setting_up_on_windows_and_the_cause_of_a_failure(monkeypatch, output, cause):
    calls = {}

    def pip(command, **_):
        calls["pip"] = command
        return subprocess.CompletedProcess(command, 1, "", output)

    monkeypatch.setattr(start, "WINDOWS", True)
    monkeypatch.setattr(start, "HOME", Path("env"))
    monkeypatch.setattr(start.venv, "create", lambda _, **options: calls.update(options))
    monkeypatch.setattr(start.subprocess, "run", pip)
    with pytest.raises(SystemExit) as stop:
        start.set_up("")
    assert cause in str(stop.value) and output in str(stop.value)
    assert calls["symlinks"] is False and "--prefer-binary" in calls["pip"]


def run_python(code):
    return subprocess.run(
        [sys.executable, "-c", code], env=ENVIRONMENT, capture_output=True, text=True, check=True
    ).stdout


def small_package():
    Path("own").mkdir()
    Path("own/__init__.py").touch()
    Path("own/sizes.py").write_text("SIZE = 1\n")
    Path("own/steps.py").write_text("from transport_solver.jit import step\n@step\ndef base():\n    return 10\n")
    Path("own/top.py").write_text(
        "from own import steps\nfrom own.sizes import SIZE\nfrom transport_solver.jit import kernel\n"
        "@kernel\ndef total():\n    return steps.base() + SIZE\n"
    )
    return "from own.top import total; print(total())"


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_an_empty_cache_file_is_written_again(suffix):
    run_python(code := small_package())
    (cached,) = Path("own").rglob(f"*.{suffix}")
    cached.write_bytes(b"")
    assert run_python(code) == "11\n" and cached.stat().st_size


def test_a_kernel_is_compiled_again_when_a_whole_module_or_a_constant_changes():
    run_python(code := small_package())
    for name, old, new, total in (("steps", "10", "200", "201\n"), ("sizes", "1", "22", "222\n")):
        Path(f"own/{name}.py").write_text(Path(f"own/{name}.py").read_text().replace(old, new))
        assert run_python(code) == total


def test_the_solver_imports_when_numba_has_moved_a_name():
    moved = "import numba.core.codegen as c; del c.JITCodeLibrary; import transport_solver as t"
    assert run_python(f"{moved}; print(t.inlining.STEP_OPTIONS)") == "{}\n"


def test_a_dispatch_after_the_caller_has_used_highs():
    code = """
import highspy, harvest
from tests.dispatching.fleets import hauling
highs = highspy.Highs()
highs.setOptionValue("output_flag", False), highs.setOptionValue("threads", 3), highs.addVariable(), highs.run()
print(harvest.dispatch(harvest.evaluate(hauling(), []), seconds=0.5, workers=1).plan.loads["m3"].sum())
"""
    assert float(run_python(f"import sys; sys.path.append({str(Path(start.__file__).parent)!r})\n{code}")) == 200


def test_a_locked_database_does_not_hold_up_the_search(monkeypatch):
    monkeypatch.setattr(database, "BUSY_SECONDS", 10_000)
    other, seen = [], []

    def lock_for_a_while(_, progress):
        seen.append(progress.generation)
        if not other:
            other.append(sqlite3.connect("harvest.db", isolation_level=None))
            other[0].execute("BEGIN IMMEDIATE")
        elif progress.generation == 2:
            other[0].close()

    assert harvest.plan("month", generations=3, workers=1, on_progress=lock_for_a_while).history[0].generation == 0
    assert seen[-1] == 3


def test_databases_can_be_made_from_several_threads():
    with ThreadPoolExecutor(6) as threads:
        assert list(threads.map(lambda k: Store(f"{k}.db").save_scenario(small()), range(6))) == [1] * 6


def test_a_database_on_a_share_is_warned_of_and_keeps_no_log(monkeypatch, caplog):
    Path("mounts").write_text(f"disk / ext4 rw 0 0\n//server/plans {Path.cwd().resolve()} cifs rw 0 0\n")
    monkeypatch.setattr(shares, "MOUNTS", Path("mounts"))
    if sys.platform == "win32":
        monkeypatch.setattr(shares.ctypes.windll.kernel32, "GetDriveTypeW", lambda _: 4)  # DRIVE_REMOTE
    Store().save_scenario(small())
    assert "is on a network share" in caplog.text and Path("harvest.db").read_bytes()[18] == 1


def test_a_reader_who_may_not_write_sees_a_live_run(monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    lock = liveness.claim(Path("runs.db"), 1)
    monkeypatch.setattr(liveness, "FileLock", refuse)
    assert liveness.is_alive(Path("runs.db"), 1)
    lock.release()
    Path(lock.lock_file).touch()
    assert not liveness.is_alive(Path("runs.db"), 1)


def test_on_windows_brackets_are_no_pattern():
    for name in ("plano1.xlsx", "plano[1].xlsx"):
        Path(name).touch()
    assert cli._expanded(["plano[1].xlsx", "*[1].xlsx", "p*1.xlsx"]) == [*["plano[1].xlsx"] * 2, "plano1.xlsx"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_catalogue_that_notepad_has_saved(monkeypatch, encoding):
    Path("own.po").write_bytes(languages.catalogue_path("pt").read_text("utf-8").encode(encoding, "replace"))
    monkeypatch.setattr(languages, "catalogue_path", lambda _: Path("own.po"))
    assert languages._catalogue.__wrapped__("pt").gettext("Stand") == "Talhão"


def test_an_export_clears_the_drafts_of_one_that_was_killed():
    dead = int(run_python("import os; print(os.getpid())"))
    drafts = [Path(name) for name in (f".{dead}-0.part", f".{os.getppid()}-0.part", ".mine.part")]
    for draft in drafts:
        draft.touch()
    if sys.platform == "win32":  # there only its age tells
        os.utime(drafts[0], (0, 0))
    harvest.export_scenario(small(), "forest.xlsx")
    assert [draft.exists() for draft in drafts] == [False, True, True]
