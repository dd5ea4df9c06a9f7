"""What differs on Windows, with its behaviour mocked, and other faults of the libraries underneath."""

import gc
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from numba.core import config, types
from numba.core.registry import CPUDispatcher

import harvest
import start
from harvest.exports import safe_writing
from harvest.search.warmup import warm_up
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


def test_a_worker_loads_no_library_once_it_waits_on_standard_input():
    code = """
import sys, threading
from harvest.lifecycle.executors import worker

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
    monkeypatch.setattr(jit, "AppDirs", lambda *_, **__: type("Dirs", (), {"user_cache_dir": os.path.abspath("own")}))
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
