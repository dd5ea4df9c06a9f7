"""What the benchmarks share: where their inputs are, and Markdown tables."""

import os
import platform
from collections.abc import Iterable, Sequence
from pathlib import Path

from harvest.examples import EXAMPLES, example_path
from harvest.execution.executor import usable_cores

ROOT = Path(__file__).resolve().parents[1]
# Inputs that the project may not or need not ship. Whatever needs a missing one is skipped, and says so.
REFERENCE = Path(os.environ.get("HARVEST_REFERENCE", ROOT.parent / "shared"))


def scenario_path(name: str) -> Path | None:
    path = example_path(name) if name in EXAMPLES else REFERENCE / "scenarios" / name
    if not path.exists():
        print(f"Skipping {name}: it is not in the folder that HARVEST_REFERENCE names.")
        return None
    return path


def print_machine() -> None:
    print(f"{platform.system()} {platform.machine()}, {usable_cores()} cores, Python {platform.python_version()}")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows are printed as they come."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
