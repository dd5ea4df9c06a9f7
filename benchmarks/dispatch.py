"""The cost of dispatches from stored schedules.  python -m benchmarks.dispatch [--seeds N] [NAME...]"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import harvest
from benchmarks.common import REFERENCE, SCHEDULES, print_machine, print_table, run_command, scenario_path
from harvest import Change
from harvest.search.warmup import warm_up_solver

PLANTATION_FLEET = [  # made up: two shifts a day, and one farm at a time
    {"carrier": name, "trucks": trucks, "payload_m3": payload, "hours_per_day": 18, "speed_kmh": 50}
    | {"handling_hours": 1.5, "loaders": 2, "loader_move_cost": 2500, "min_trucks": trucks - 6}
    | {"idle_cost_per_hour": 90, "whole_trips": "yes", "max_blocks": 1, "leave_cost": 3}
    for name, trucks, payload in (("H1", 24, 62), ("H2", 16, 62), ("H3", 20, 56))
]


class Case(NamedTuple):
    scenario: str
    target: int | None
    changes: tuple[Change, ...] = ()
    days: int = 14


CASES = {
    "month-mills": Case("month-mills", 347_700),
    "quarter-mills, pooled": Case("quarter-mills", 3_390_937, (Change("carriers", set={"whole_trips": "no"}),)),
    "quarter-mills": Case("quarter-mills", 3_390_800),
    "haulage": Case("haulage", 5_781_332),
    "haulage-farms": Case("haulage-farms", 5_794_154),
    "year-mills": Case("year-mills", None),
    "plantation": Case("plantation", None, tuple(Change("carriers", add=row) for row in PLANTATION_FLEET), 7),
}


def dispatched(case: Case, path: Path, seconds: float, seed: int) -> dict[str, Any]:
    """Through the real command. The dispatch must pass the audit, where there is one."""
    with tempfile.TemporaryDirectory() as folder:
        db, out, audit = Path(folder, "runs.db"), Path(folder, "plan"), REFERENCE / "tools" / "audit.py"
        if case.changes:
            harvest.export_scenario(harvest.vary(path, *case.changes), path := Path(folder, "changed"))
        schedule = SCHEDULES / f"{case.scenario}.csv"
        run = harvest.evaluate(path, schedule if schedule.exists() else [], db=db)
        wall, megabytes = run_command(
            "dispatch", run.id, "--days", case.days, "--seconds", seconds, "--seed", seed, "--db", db, "--out", out
        )
        if audit.exists():
            subprocess.run([sys.executable, audit, path, out], check=True, stdout=subprocess.DEVNULL)
        summary = json.loads((out / "summary.json").read_text("utf-8"))
        plan = harvest.load_run(summary["run"], db=db).plan
    hauls = plan.deliveries["haul_cost"][plan.deliveries["date"].isin(plan.loads["date"])].sum()
    gap = (summary["total_cost"] - summary["lower_bound"]) / (hauls + plan.costs["trucking"])
    return summary | {"plan": run.total_cost, "wall": wall, "megabytes": megabytes, "gap": gap}


def rows(names: list[str], seconds: float, seeds: int) -> Iterator[list[object]]:
    for name in names or CASES:
        if not (path := scenario_path((case := CASES.get(name, Case(name, None))).scenario)):
            continue
        runs = [dispatched(case, path, seconds, seed) for seed in range(1, seeds + 1)]
        costs = [run["total_cost"] for run in runs]
        yield [
            *(name, f"{runs[0]['plan']:,.0f}", f"{case.target:,}" if case.target else "", f"{median(costs):,.0f}"),
            " / ".join(f"{cost:,.0f}" for cost in costs),
            *(f"{max(run[figure] for run in runs):,.0f}" for figure in ("lower_bound", "wall", "megabytes")),
            f"{median(run['gap'] for run in runs):.1%}",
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
    header.append("gap, of the window's haul and trucking")
    print_table("Cost of a dispatch, as a median", header, rows(options.names, options.seconds, options.seeds))


if __name__ == "__main__":
    main()
