"""How time, memory and messages grow from `year` to `estate`, and the first plan of a forest six times larger still.

python -m benchmarks.scale [SECONDS]
"""

import pickle
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import harvest
from benchmarks.common import print_machine, print_table, run_command, scenario_path
from benchmarks.pages import page_times
from benchmarks.peers import median_ms
from harvest.model.schedules.conversion import as_given
from harvest.search.bound.subgradient import raise_bound
from harvest.search.genetic.breeder import Task
from harvest.search.genetic.evolution import breed
from harvest.search.genetic.windows import splice, split_horizon
from harvest.search.genome import Genome
from harvest.search.local.cooling import Annealing
from harvest.search.problem import SearchProblem
from harvest.search.warmup import warm_up
from harvest.workspace.running.executors.opening import open_executor

LARGEST = "forest-12000-1"


def commands(path: Path, seconds: float, database: Path) -> dict[str, str]:
    check_seconds, _ = run_command("check", path)
    wall, megabytes = run_command("plan", path, "--seconds", seconds, "--db", database)
    run = harvest.load_run(1, db=database)
    first = next(point for point in run.history if point.lower_bound is not None)
    run_command("plan", "--start-from", 1, "--seconds", 1, "--db", database)  # a second run, for the Compare page
    harvest.stress(2, trials=4, db=database)
    pages = list(page_times(database))
    return {
        "`harvest check` (s)": f"{check_seconds:.1f}",
        "first plan that cuts, from the command's start, at most (s)": f"{first.seconds + wall - run.seconds:.1f}",
        "its cost over the final bound": f"{first.best_cost / (run.lower_bound or np.nan) - 1:.1%}",
        "cost at the end": f"{run.total_cost:,.0f}",
        "reported gap": f"{run.gap:.1%}",
        "peak memory of a process (MB)": f"{megabytes:.0f}",
        "slowest dashboard page, first visit (s)": "{1:.2f} ({0})".format(*max(pages, key=lambda page: page[1])),
        "slowest dashboard page, redraw (s)": "{2:.2f} ({0})".format(*max(pages, key=lambda page: page[2])),
    }


def _echo(_: object, task: object) -> object:
    return task


def parts(run: harvest.Run) -> dict[str, str]:
    from distributed import LocalCluster

    problem, rng = SearchProblem.tuned(run.scenario), np.random.default_rng(0)
    bound = partial(raise_bound, problem, 50)
    problem, schedule = problem.with_prices(bound().demand_price), as_given(problem.instance, run.plan.schedule)
    task = Task(1, Genome(schedule), (Annealing("estimate", 1e-3, (0.04, 0.04), period=3),), timed=False, scored=False)
    windows = split_horizon(schedule, problem.instance.days, 2, rng)
    task = replace(task, parent=breed(problem, task)[0], window=windows[0])
    splicing = partial(splice, problem, [task.parent] * 2, [window.stands for window in windows])
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        open_executor(None, cluster.scheduler_address) as executor,
    ):
        executor.map(_echo, None, [task] * 4)
        began = time.perf_counter()
        executor.map(_echo, None, [task] * 100)
        round_trip = time.perf_counter() - began
    return {
        "exact solve, cold (ms)": f"{median_ms(partial(problem.evaluator.score, schedule)):,.0f}",
        "one step of the bound (ms)": f"{median_ms(bound) / 50:.1f}",
        "splicing windows (ms)": f"{median_ms(splicing):.0f}",
        "sent once to each worker (kB)": f"{len(pickle.dumps(problem)) / 1e3:,.0f}",
        "one task (kB)": f"{len(pickle.dumps(task)) / 1e3:,.0f}",
        "one scored result (kB)": f"{len(pickle.dumps(breed(problem, replace(task, scored=True)))) / 1e3:,.0f}",
        "100 empty tasks of that size through Dask on loopback (s)": f"{round_trip:.2f}",
    }


def largest_row(database: Path) -> list[str]:
    path = scenario_path(LARGEST)
    wall, megabytes = run_command("plan", path, "--seconds", 60, "--db", database)
    run = harvest.load_run(1, db=database)
    first = next(point for point in run.history if point.lower_bound is not None)
    seconds, met = first.seconds + wall - run.seconds, run.history[-1].demand_met
    return [f"{seconds:.0f}", f"{first.demand_met:.1%}", f"{met:.1%}", f"{run.gap:.1%}", f"{megabytes:,.0f}"]


def main() -> None:
    warm_up()
    print_machine()
    columns, seconds = {}, float(sys.argv[1]) if len(sys.argv) > 1 else 300
    for name in ("year", "estate"):
        if path := scenario_path(name):
            with tempfile.TemporaryDirectory() as folder:
                database = Path(folder, "runs.db")
                columns[name] = commands(path, seconds if name == "estate" else seconds / 10, database) | parts(
                    harvest.load_run(1, db=database)
                )
    labels = list(columns["year"])
    print_table(
        f"`year` in {seconds / 10:.0f} s and `estate` in {seconds:.0f} s",
        ["", *columns],
        zip(labels, *(c.values() for c in columns.values()), strict=True),
    )
    with tempfile.TemporaryDirectory() as folder:
        header = ["first plan, at most (s)", "its demand met", "met at the end", "gap", "peak MB"]
        print_table(f"`{LARGEST}` in 60 s", header, [largest_row(Path(folder, "runs.db"))])


if __name__ == "__main__":
    main()
