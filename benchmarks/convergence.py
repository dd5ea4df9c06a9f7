"""Cost against time, beside a plain GA and HiGHS.  python -m benchmarks.convergence PICTURE [NAME...]"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import harvest
from benchmarks.common import ROOT, print_machine, print_table, scenario_path
from benchmarks.plain_ga import plain_ga
from harvest.search.budget import Budget
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from harvest.search.warmup import warm_up
from harvest.workspace.running.executors.opening import open_executor

SECONDS, SHORTER, SEED = 60, (0.6, 2, 6, 20), 1
MILP_GRACE_SECONDS = 60  # to build its model; HiGHS does not always heed its own limit
Curve = list[tuple[float, float]]
STYLES: dict[str, dict[str, Any]] = {
    "ours, given 60 s": {"color": "#0072b2", "drawstyle": "steps-post"},
    "ours, given only that long": {"color": "#0072b2", "marker": "o", "linestyle": "none"},
    "plain GA": {"color": "#e69f00", "drawstyle": "steps-post", "linestyle": "--"},
    "HiGHS": {"color": "#555555", "drawstyle": "steps-post", "linestyle": ":", "marker": "x"},
}


def highs(path: Path) -> Curve:
    command = [sys.executable, "-m", "benchmarks.milp", str(path), str(SECONDS)]
    try:
        printed = subprocess.check_output(command, cwd=ROOT, timeout=SECONDS + MILP_GRACE_SECONDS)
    except subprocess.TimeoutExpired as stopped:
        printed = stopped.output or b""
    points = [(float(seconds), float(cost)) for seconds, cost in map(bytes.split, printed.splitlines())]
    return [point for point in points if point[0] <= SECONDS]


def curves(path: Path) -> tuple[list[Curve], float]:
    """In the order of STYLES; and the lower bound."""
    scenario = harvest.load_scenario(path)
    whole: Curve = []
    with open_executor() as executor:
        executor.prepare(warm_up)
        short = [search(SearchProblem.tuned(scenario), Budget(seconds), SEED, executor) for seconds in (1, *SHORTER)]
        found = search(
            SearchProblem.tuned(scenario),
            Budget(SECONDS),
            SEED,
            executor,
            on_progress=lambda progress, _: whole.append((progress.seconds, progress.best_cost)),
        )
        plain = plain_ga(scenario, SECONDS, SEED, executor)
    # The first short run only waits for the workers to start.
    ends = [(seconds, run.best.score.cost) for seconds, run in zip(SHORTER, short[1:], strict=True)]
    return [whole, [*ends, (SECONDS, found.best.score.cost)], plain, highs(path)], found.bound or 1.0


def draw(figure: Figure, paths: dict[str, Path]) -> Iterator[list[str]]:
    panels = figure.subplots(1, len(paths), sharey=True, squeeze=False)[0]
    for panel, (name, path) in zip(panels, paths.items(), strict=True):
        found, bound = curves(path)
        for (label, style), curve in zip(STYLES.items(), found, strict=True):
            held = [*curve, (SECONDS, curve[-1][1])] if curve else []
            panel.plot([seconds for seconds, _ in held], [100 * (c / bound - 1) for _, c in held], label=label, **style)
        panel.set(title=name, xscale="log", yscale="log", xlim=(0.1, 70), ylim=(0.5, 500), xlabel="seconds")
        panel.xaxis.set_major_formatter("{x:g}")
        panel.yaxis.set_major_formatter("{x:g}%")
        panel.grid(alpha=0.25)
        yield [name, *(f"{curve[-1][1]:,.0f}" if curve else "no plan" for curve in found[1:])]
    panels[0].set_ylabel("cost over the lower bound")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(STYLES), frameon=False)


def main() -> None:
    warm_up()
    print_machine()
    picture, *names = sys.argv[1:]
    paths = {name: path for name in names or ("month", "chile", "year") if (path := scenario_path(name))}
    figure = Figure((3.4 * len(paths), 3.8), layout="constrained")
    print_table(f"Cost after {SECONDS} s", ["scenario", "ours", "plain GA", "HiGHS"], draw(figure, paths))
    figure.savefig(picture, dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    main()
