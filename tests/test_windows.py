"""What only Windows does: its console's signals, and its locks on open files. `.ci/wine` runs these under Wine."""

import ctypes
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

import harvest
from harvest.store.store import Store
from tests.dashboard.browser import listening
from tests.forests import job, small
from tests.processes import finish, start, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")
CTRL_C, CTRL_BREAK = 0, 1
READ_AND_WRITE, SHARE_NOTHING, SHARE_READING, OPEN_EXISTING = 0xC0000000, 0, 1, 3
PRESS = """
import ctypes, sys
windows = ctypes.windll.kernel32
windows.FreeConsole()
assert windows.AttachConsole(int(sys.argv[1]))
ignore = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(lambda _: 1)
windows.SetConsoleCtrlHandler(ignore, True)
assert windows.GenerateConsoleCtrlEvent(int(sys.argv[2]), 0)
"""


def in_a_console(*arguments):
    return start(*arguments, creationflags=subprocess.CREATE_NO_WINDOW)


def press(keys, process):
    subprocess.run([sys.executable, "-c", PRESS, str(process.pid), str(keys)], capture_output=True, timeout=60)


@contextmanager
def held_open(path, sharing=SHARE_READING):
    """As a spreadsheet program holds it."""
    windows = ctypes.windll.kernel32
    handle = windows.CreateFileW(str(path), ctypes.c_uint(READ_AND_WRITE), sharing, None, OPEN_EXISTING, 0, None)
    assert handle != -1
    try:
        yield
    finally:
        windows.CloseHandle(handle)


@pytest.mark.parametrize("keys", [CTRL_C, CTRL_BREAK])
def test_ctrl_c_keeps_the_best_plan(keys):
    if keys == CTRL_BREAK and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        pytest.skip("Wine ends the main thread on Ctrl-Break, and calls no handler")
    process = in_a_console("plan", "quarter", "--seconds", 600, "--out", "plan.xlsx")
    wait_for(lambda: harvest.runs() and any(point.generation for point in Store().history(1)), 200)
    press(keys, process)
    finish(process)
    assert harvest.runs()[0].status == "stopped" and Path("plan.xlsx").exists()


def test_the_dashboard_answers_and_ctrl_c_closes_it():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    process = in_a_console("dashboard", "--port", port, "--no-browser")
    wait_for(lambda: listening(port), 200)
    assert b"Streamlit" in build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}").read()
    press(CTRL_C, process)
    finish(process)
    assert not listening(port)


def test_a_workbook_that_is_open_is_refused_before_the_search():
    harvest.export(harvest.evaluate(small(), []), "plan.xlsx")
    with held_open("plan.xlsx"):
        code, output = finish(start("plan", "month", "--seconds", 1, "--out", "plan.xlsx"))
    assert (code, len(harvest.runs())) == (2, 1) and "close it" in output


def test_a_folder_with_one_open_file_is_not_left_half_new():
    harvest.export(harvest.evaluate(small(), []), "out")
    before = {path: path.read_bytes() for path in Path("out").glob("*.*")}
    with held_open("out/waste.csv"), pytest.raises(harvest.HarvestError, match=r"waste\.csv.*close it"):
        harvest.export(harvest.evaluate(small(), [job("C", "A", 0)]), "out")
    assert {path: path.read_bytes() for path in Path("out").glob("*.*")} == before


@pytest.mark.parametrize(("place", "file"), [("forest.xlsx", "forest.xlsx"), ("forest", "forest/stands.csv")])
def test_a_scenario_that_is_open_is_read_if_it_is_shared_and_else_named(place, file):
    harvest.export_scenario(small(), place)
    with held_open(file):
        assert len(harvest.load_scenario(place).tables["stands"]) == 2
    with held_open(file, SHARE_NOTHING), pytest.raises(harvest.HarvestError, match=f"{Path(file).name}.*close it"):
        harvest.load_scenario(place)
