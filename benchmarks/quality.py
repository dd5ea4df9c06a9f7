"""The cost reached in a given time.

python -m benchmarks.quality [NAME...] [--seconds S] [--seeds N] [--tighten S]
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import median

from benchmarks.common import REFERENCE, print_machine, print_table, run_command, scenario_path
from harvest.search.warmup import warm_up

RUNS = (  # the scenario, its seconds and its seeds
    ("month", 10, 3),
    ("quarter", 60, 3),
    ("chile", 60, 5),
    ("year", 6, 3),
    ("year", 60, 3),
    ("year", 600, 1),
    ("month-mills", 10, 3),
    ("quarter-mills", 60, 3),
    ("year-mills", 60, 3),
    ("month-forest", 15, 3),
    ("plantation", 60, 3),
    ("nordic", 60, 3),
)


def ours(path: Path, seconds: float, seed: int, tighten: float | None = None) -> tuple[float, float, float]:
    """Cost, reported gap and peak MB, through the real command. The plan must pass the audit, where there is one."""
    with tempfile.TemporaryDirectory() as folder:
        out, audit = Path(folder, "plan"), REFERENCE / "tools" / "audit.py"
        db = Path(folder, "runs.db")
        _, megabytes = run_command("plan", path, "--seconds", seconds, "--seed", seed, "--db", db, "--out", out)
        if tighten:
            run_command("tighten", 1, "--seconds", tighten, "--db", db)
            run_command("export", 1, "--db", db, "--out", out)
        if audit.exists():
            subprocess.run([sys.executable, audit, path, out], check=True, stdout=subprocess.DEVNULL)
        summary = json.loads((out / "summary.json").read_text("utf-8"))
    return summary["total_cost"], summary["gap"], megabytes


def rows(runs: Iterable[tuple[str, float, int]], tighten: float | None) -> Iterator[list[object]]:
    for name, seconds, seeds in runs:
        if path := scenario_path(name):
            found = [ours(path, seconds, seed + 1, tighten) for seed in range(seeds)]
            costs, gaps, megabytes = zip(*found, strict=True)
            spread = (
                [f"{max(costs):,.0f}", f"{(max(costs) - min(costs)) / abs(median(costs)):.2%}"]
                if seeds > 1
                else ["", ""]
            )
            own = [f"{median(costs):,.0f}", *spread, f"{median(gaps):.2%}", f"{max(megabytes):.0f}"]
            yield [name, f"{seconds:g}", seeds, *own]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, help="for each scenario named, in place of its usual runs")
    parser.add_argument("--seeds", type=int, default=3, help="with --seconds")
    parser.add_argument("--tighten", type=float, help="seconds of `harvest tighten` after each plan")
    options = parser.parse_args()
    warm_up()
    print_machine()
    usual = [run for run in RUNS if run[0] in options.names or not options.names]
    runs = [(name, options.seconds, options.seeds) for name in options.names] if options.seconds else usual
    header = ["scenario", "seconds", "seeds", "median cost", "worst", "spread", "gap", "peak MB"]
    print_table("Cost", header, rows(runs, options.tighten))


if __name__ == "__main__":
    main()
