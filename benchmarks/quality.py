"""The cost reached in a given time, beside a plain GA and a MILP.

python -m benchmarks.quality [--ours-only] [NAME...]
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import harvest
from benchmarks.common import REFERENCE, ROOT, print_machine, print_table, run_command, scenario_path
from benchmarks.plain_ga import plain_ga
from harvest.lifecycle.executors.opening import open_executor
from harvest.search.warmup import warm_up, warm_up_solver

TARGETS = (
    ("month", 10, 523_750),
    ("quarter", 60, 3_905_246),
    ("chile", 60, 2_589_591),
    ("year", 60, 27_332_578),
    ("year", 10, 27_900_000),
    ("month-mills", 10, 335_200),
    ("quarter-mills", 60, 3_370_973),
    ("year-mills", 60, 25_163_074),
)
SEEDS = (1, 2, 3)
MILP_GRACE_SECONDS = 60  # to build its model; HiGHS does not always heed its own limit


def ours(path: Path, seconds: float, seed: int) -> tuple[float, float, float]:
    """Cost, reported gap and peak MB, through the real command. The plan must pass the audit, where there is one."""
    with tempfile.TemporaryDirectory() as folder:
        out, audit = Path(folder, "plan"), REFERENCE / "tools" / "audit.py"
        _, megabytes = run_command(
            "plan", path, "--seconds", seconds, "--seed", seed, "--db", Path(folder, "runs.db"), "--out", out
        )
        if audit.exists():
            subprocess.run([sys.executable, audit, path, out], check=True, stdout=subprocess.DEVNULL)
        summary = json.loads((out / "summary.json").read_text("utf-8"))
    return summary["total_cost"], summary["gap"], megabytes


def baselines(path: Path, seconds: float) -> list[str]:
    with open_executor() as executor:
        executor.prepare(warm_up_solver)
        costs = [plain_ga(harvest.load_scenario(path), seconds, seed, executor) for seed in SEEDS]
    try:
        command = [sys.executable, "-m", "benchmarks.milp", str(path), str(seconds)]
        highs = subprocess.check_output(
            command, cwd=ROOT, text=True, timeout=seconds + MILP_GRACE_SECONDS
        ).splitlines()[-1]
    except subprocess.TimeoutExpired:
        highs = "no plan"
    return [f"{median(costs):,.0f}", highs]


def rows(names: list[str], ours_only: bool) -> Iterator[list[object]]:
    for name, seconds, target in TARGETS:
        if (not names or name in names) and (path := scenario_path(name)):
            costs, gaps, megabytes = zip(*(ours(path, seconds, seed) for seed in SEEDS), strict=True)
            own = [
                f"{median(costs):,.0f}",
                " / ".join(f"{cost:,.0f}" for cost in costs),
                f"{median(gaps):.1%}",
                f"{max(megabytes):.0f}",
            ]
            alone = ours_only or name.endswith("-mills")  # the MILP has only the plain rules
            yield [name, seconds, f"{target:,}", *own, *(["", ""] if alone else baselines(path, seconds))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--ours-only", action="store_true")
    options = parser.parse_args()
    warm_up()
    print_machine()
    header = ["scenario", "seconds", "target", "ours", "by seed", "gap", "peak MB", "plain GA", "HiGHS MILP"]
    print_table("Cost, as the median of seeds 1 to 3", header, rows(options.names, options.ours_only))


if __name__ == "__main__":
    main()
