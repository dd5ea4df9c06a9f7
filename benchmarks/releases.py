"""This search beside those of earlier releases.  python -m benchmarks.releases [NAME...] [--seconds S] [--seeds N]

Each release is taken from git, and runs with the libraries that are installed now.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean

from benchmarks.common import ROOT, print_machine, print_table, scenario_path

RELEASES = "d14b560", "6a80ca1"
# The search was not tuned on these. They have only the rules that the first release knows.
FORESTS = "forest-240-101-clustered", "forest-230-102", "forest-260-103-clustered"


def checked_out(release: str, folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / release)
    return folder / release


def cost_of(source: Path, scenario: Path, seconds: float, seed: int) -> float:
    """Plan with the code in `source`, through its own command."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["--seconds", str(seconds), "--seed", str(seed), "--db", "runs.db", "--out", "plan"]
        subprocess.run(
            [sys.executable, "-m", "harvest", "plan", scenario, *options],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": str(source)},
            capture_output=True,
            check=True,
        )
        return float(json.loads(Path(folder, "plan", "summary.json").read_text("utf-8"))["total_cost"])


def rows(sources: Sequence[Path], names: Sequence[str], seconds: float, seeds: int) -> Iterator[list[str]]:
    """The versions take turns, against drift. The last is this one."""
    changes = []
    for name in names:
        if path := scenario_path(name):
            found = [[cost_of(source, path, seconds, seed + 1) for source in sources] for seed in range(seeds)]
            costs = list(zip(*found, strict=True))
            changes.append([fmean(costs[-1]) / fmean(own) - 1 for own in costs[:-1]])
            spans = (f"{fmean(own):,.0f} ± {(max(own) - min(own)) / 2:,.0f}" for own in costs)
            yield [name, *spans, f"{max(changes[-1]):+.2%}"]
    means = [fmean(own) for own in zip(*changes, strict=True)]
    yield ["mean change from each", *(f"{mean:+.2%}" for mean in means), "", f"{max(means):+.2%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=FORESTS)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        sources = [*(checked_out(release, Path(folder)) for release in RELEASES), ROOT]
        print_table(
            f"Mean cost, ± half the range of {options.seeds} seeds, in {options.seconds:g} s",
            ["forest", *RELEASES, "now", "against the better"],
            rows(sources, options.names, options.seconds, options.seeds),
        )


if __name__ == "__main__":
    main()
