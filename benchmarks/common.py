"""What the benchmarks share: where their inputs are, and Markdown tables."""

import atexit
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import psutil

import harvest
from benchmarks.forests import NAME, generate
from harvest.examples import EXAMPLES, example_path
from harvest.model.scenario import patterns_of
from harvest.workspace.running.executors.opening import usable_cores

ROOT = Path(__file__).resolve().parents[1]
OPEN_ENDED = ("month", "quarter", "quarter-mills", "year")  # measured without targets, which the peers cannot take
REDUCED = "-reduced"
SCHEDULES = ROOT / "benchmarks" / "schedules"
# Public data, which the project does not ship. Whatever needs a missing input is skipped, and says so.
REFERENCE = Path(os.environ.get("HARVEST_REFERENCE", ROOT.parent / "shared"))


def scenario_path(name: str) -> Path | None:
    """An example, a scenario kept here, a generated forest, or one of the reference folder."""
    if name in EXAMPLES:
        return _open_ended(name) if name in OPEN_ENDED else example_path(name)
    if name.endswith(REDUCED) and (whole := scenario_path(name.removesuffix(REDUCED))):
        return _exported(_reduced(harvest.load_scenario(whole)), name)
    if NAME.fullmatch(name):
        return _generated(name)
    for path in (ROOT / "benchmarks" / "scenarios" / name, REFERENCE / "scenarios" / name):
        if path.exists():
            return path
    print(f"Skipping {name}: it is not in the folder that HARVEST_REFERENCE names.")
    return None


@cache
def _generated(name: str) -> Path:
    return _exported(generate(name), name)


def _reduced(scenario: harvest.Scenario) -> harvest.Scenario:
    """Leave out the targets and downgrades, and all but each stand's first pattern."""
    first = {stand: names[0] for stand, names in patterns_of(scenario.tables["volumes"]).items()}
    volumes = tuple(row for row in scenario.tables["volumes"] if row["pattern"] == first.get(row["stand"]))
    return replace(scenario, tables={**scenario.tables, "volumes": volumes, "targets": (), "downgrades": ()})


def _temporary(name: str) -> Path:
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder, name)


def _exported(scenario: harvest.Scenario, name: str) -> Path:
    harvest.export_scenario(scenario, folder := _temporary(name))
    return folder


@cache
def _open_ended(name: str) -> Path:
    """An example without its stock to hand on."""
    return shutil.copytree(example_path(name), _temporary(name), ignore=shutil.ignore_patterns("targets.csv"))


def print_machine() -> None:
    print(f"{platform.system()} {platform.machine()}, {usable_cores()} cores, Python {platform.python_version()}")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows are printed as they come."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def run_command(*arguments: object, environment: Mapping[str, str] | None = None) -> tuple[float, float]:
    """The seconds that a `harvest` command takes, and the peak MB of its largest process."""
    began, peak = time.perf_counter(), 0
    quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen(
        [sys.executable, "-m", "harvest", *map(str, arguments)], env={**os.environ, **(environment or {})}, **quiet
    )
    while process.poll() is None:
        with suppress(psutil.Error, OSError):
            peak = max(peak, *map(_peak_bytes, [process, *process.children()]))
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"harvest {' '.join(map(str, arguments))} ended with {process.returncode}")
    return time.perf_counter() - began, peak / 1e6


def _peak_bytes(process: psutil.Process) -> int:
    status = Path(f"/proc/{process.pid}/status")
    high_water = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return 1024 * int(high_water[1]) if high_water else process.memory_info().rss
