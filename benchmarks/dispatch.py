"""The cost of 14 days' dispatch from the best known schedules.  python -m benchmarks.dispatch [--seeds N] [NAME...]"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import harvest
from benchmarks.common import REFERENCE, SCHEDULES, print_machine, print_table, run_command, scenario_path
from harvest.search.warmup import warm_up_solver

TARGETS = {"month-mills": 347_700, "quarter-mills": 3_390_937, "haulage": 5_781_332, "year-mills": None}


def dispatched(path: Path, schedule: Path | None, seconds: float, seed: int) -> dict[str, Any]:
    """Through the real command. The dispatch must pass the audit, where there is one."""
    with tempfile.TemporaryDirectory() as folder:
        db, out, audit = Path(folder, "runs.db"), Path(folder, "plan"), REFERENCE / "tools" / "audit.py"
        run = harvest.evaluate(path, schedule or [], db=db)
        wall, megabytes = run_command(
            "dispatch", run.id, "--seconds", seconds, "--seed", seed, "--db", db, "--out", out
        )
        if audit.exists():
            subprocess.run([sys.executable, audit, path, out], check=True, stdout=subprocess.DEVNULL)
        summary = json.loads((out / "summary.json").read_text("utf-8"))
    return summary | {"plan": run.total_cost, "wall": wall, "megabytes": megabytes}


def rows(names: list[str], seconds: float, seeds: int) -> Iterator[list[object]]:
    for name in names or TARGETS:
        if not (path := scenario_path(name)):
            continue
        schedule = SCHEDULES / f"{name}.csv" if (path / "crews.csv").exists() else None
        runs = [dispatched(path, schedule, seconds, seed) for seed in range(1, seeds + 1)]
        costs, target = [run["total_cost"] for run in runs], TARGETS.get(name)
        yield [
            *(name, f"{runs[0]['plan']:,.0f}", f"{target:,}" if target else "", f"{median(costs):,.0f}"),
            " / ".join(f"{cost:,.0f}" for cost in costs),
            *(f"{max(run[figure] for run in runs):,.0f}" for figure in ("lower_bound", "wall", "megabytes")),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    warm_up_solver()
    print_machine()
    header = ["scenario", "without trucks", "target", "ours", "by seed", "best bound", "command's seconds", "peak MB"]
    print_table("Cost of a dispatch, as a median", header, rows(options.names, options.seconds, options.seeds))


if __name__ == "__main__":
    main()
