"""How long the wall chart takes to price one edit.  python -m benchmarks.editing [NAME...]

Each edit moves a job, drawn at random, a week later, and pushes on those in its way.
"""

import random
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from statistics import median

import harvest
from benchmarks.common import print_machine, print_table, scenario_path
from harvest.workspace.drafts.rescheduling import ScheduleDraft
from harvest.workspace.workspace import Workspace

EDITS, SEARCH_SECONDS = 20, 15


def row(name: str, database: Path) -> list[object]:
    run, workspace = harvest.plan(str(scenario_path(name)), seconds=SEARCH_SECONDS, db=database), Workspace(database)
    draft, seconds = ScheduleDraft(workspace, workspace.report(run)), []
    for job in random.Random(1).sample(run.plan.schedule, min(EDITS, len(run.plan.schedule))):
        with suppress(harvest.InputError):  # it breaks a rule, and is not priced
            began = time.perf_counter()
            draft.place(replace(job, start=job.start + timedelta(7)))
            draft.last_effect()
            seconds.append(time.perf_counter() - began)
            draft.undo()
    return [name, len(seconds), f"{median(seconds):.2f}", f"{max(seconds):.2f}"]


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        rows = (row(name, Path(folder, "runs.db")) for name in sys.argv[1:] or ("plantation", "nordic"))
        print_table("Seconds to price an edit", ["scenario", "edits", "median", "longest"], rows)
