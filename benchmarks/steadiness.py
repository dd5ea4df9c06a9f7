"""A quarter of weekly replans under rain and uneven output.  python -m benchmarks.steadiness [--seeds N] [COST...]"""

import argparse
import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean, stdev

import harvest
from benchmarks.common import print_machine, print_table
from benchmarks.field import Field, Luck
from harvest.reports import changes
from harvest.reports.report import Report
from harvest.workspace.running.executors.opening import usable_cores

NEVER, FREE, USUAL = "no replanning", "free replans", "steady replans"


def worked(first_plan: Path, policy: str, generations: int, seed: int) -> tuple[float, int]:
    """What the quarter really cost, and how many of the next two weeks' jobs its replans changed."""
    with tempfile.TemporaryDirectory() as folder:
        db, changed = shutil.copy(first_plan, folder), 0
        run = harvest.load_run(1, db=db)
        field, days = Field(run.scenario, Luck(seed)), run.scenario.days
        change_cost = {FREE: 0.0, USUAL: None}[policy] if policy in (FREE, USUAL) else policy != NEVER and float(policy)
        while policy != NEVER and field.day + 7 < days:
            field.work(run, 7)
            logs = field.write_logs(Path(folder))
            run = harvest.replan(
                run,
                field.today,
                cutting=logs["cutting"],
                hauled=logs["hauled"],
                change_cost=change_cost,
                generations=generations,
                seed=seed,
                workers=1,
                db=db,
            )
            near = changes.near(Report(run))
            changed += near["stand"][near["change"] != changes.OTHER_DAY].nunique()
        field.work(run, days - field.day)
    return field.total_cost, changed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("costs", nargs="*", help="other change costs to try")
    parser.add_argument("--scenario", default="quarter")
    parser.add_argument("--seeds", type=int, default=24)
    parser.add_argument("--generations", type=int, default=16, help="for each replan, on one core")
    options = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(usable_cores()) as pool:
        planned = harvest.plan(
            options.scenario, generations=200, workers=2, db=(db := Path(folder, "runs.db"))
        ).total_cost
        results = {
            policy: list(pool.map(partial(worked, db, policy, options.generations), range(1, options.seeds + 1)))
            for policy in (FREE, USUAL, *options.costs, NEVER)
        }
    rows = []
    for policy, own in results.items():
        extra = [100 * (cost / free - 1) for (cost, _), (free, _) in zip(own, results[FREE], strict=True)]
        costs, changed = zip(*own, strict=True)
        difference = f"{fmean(extra):+.2f}% ± {stdev(extra) / len(extra) ** 0.5:.2f}"
        rows.append([policy, f"{fmean(costs):,.0f}", difference, f"{fmean(changed):.1f}"])
    header = ["policy", "mean cost", "against free replans", "near jobs changed"]
    print_table(f"A quarter that was planned at {planned:,.0f}", header, rows)


if __name__ == "__main__":
    main()
