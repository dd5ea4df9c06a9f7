"""Runs as the history of a forest, and the plan that is in force in each."""

import re
from collections.abc import Sequence

from harvest.model.run import RunInfo

_ADDED = re.compile(r"(, edit(ed|ado)( \d+)?| from \d{4}-\d\d-\d\d| desde \d\d/\d\d/\d{4})+$")  # in each language


def by_forest(runs: Sequence[RunInfo]) -> dict[str, list[RunInfo]]:
    """Oldest first. A run is in the forest of the one that it came from, or else in that of its scenario's name."""
    forests: dict[str, list[RunInfo]] = {}
    names: dict[int | None, str] = {}
    for run in sorted(runs, key=lambda run: run.id):
        name = _ADDED.sub("", run.scenario_name) or run.scenario_name
        varied = next((known for known in forests if name.startswith(f"{known}: ")), name)
        names[run.id] = names.get(run.parent, varied)
        forests.setdefault(names[run.id], []).append(run)
    return forests


def in_force(runs: Sequence[RunInfo]) -> dict[str, RunInfo]:
    """By forest, for those that have one; the last adopted comes last."""
    forest_of = {run.id: name for name, own in by_forest(runs).items() for run in own}
    adopted = sorted(((run.adopted, run.id, run) for run in runs if run.adopted), reverse=True)
    latest: dict[str, RunInfo] = {}
    for *_, run in adopted:
        latest.setdefault(forest_of[run.id], run)
    return dict(reversed(latest.items()))
