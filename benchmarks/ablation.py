"""What each part of the search is worth.  python -m benchmarks.ablation SCENARIO SECONDS SEEDS [PART...]"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import harvest
from benchmarks.common import print_machine, print_table, scenario_path
from harvest.lifecycle.executors.opening import open_executor
from harvest.search.budget import Budget
from harvest.search.params import SearchParams
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from harvest.search.warmup import warm_up

WHOLE = SearchParams()


def without_moves(*names: str) -> dict[str, Any]:
    return {
        kind: {move: weight for move, weight in getattr(WHOLE, kind).items() if move not in names}
        for kind in ("moves", "construction_moves")
    }


PARTS: dict[str, dict[str, Any]] = {
    "prices": {"guide_weight": 0, "estimate_slack": np.inf, "network_slack": np.inf},
    "estimate": {"initial_shares": (0, 0)},
    "network": {"initial_shares": (1, 1)},
    "windows": {"jobs_in_a_window": 10**9},
    "crossover": {"crossover_rate": 0},
    "diversity": {"min_distance": 0},
    "migration": {"migrants": 0},
    "mills' tuning": vars(WHOLE),
    "swaps": without_moves("swap near", "swap at once", "swap in route", "swap beside"),
    "relocations": without_moves("relocate", "follow"),
    "exchanges with uncut": without_moves("replace", "hand over", "chain", "split", "merge"),
    "runs of jobs": without_moves("cross", "swap runs", "reverse", "rotate"),
}


def rows(scenario: harvest.Scenario, seconds: float, seeds: int, parts: Sequence[str]) -> Iterator[list[object]]:
    costs: dict[str, list[float]] = {part: [] for part in ("nothing", *parts)}
    with open_executor() as executor:
        executor.prepare(warm_up)
        for seed in range(1, seeds + 1):  # the parts take turns, so a slow spell of the machine falls on all alike
            for part, found in costs.items():
                problem = SearchProblem(scenario, replace(SearchProblem.tuned(scenario).params, **PARTS.get(part, {})))
                found.append(search(problem, Budget(seconds), seed, executor).best.score.cost)
    whole = np.mean(costs["nothing"])
    for part, found in costs.items():
        error = np.std(found, ddof=1) / np.sqrt(seeds) / whole
        yield [part, f"{np.mean(found):,.0f}", f"{np.mean(found) / whole - 1:+.2%}", f"{error:.2%}"]


if __name__ == "__main__":
    name, seconds, seeds, *chosen = sys.argv[1:]
    if unknown := set(chosen) - set(PARTS):
        sys.exit(f"Unknown parts {unknown}; there are {list(PARTS)}")
    warm_up()
    print_machine()
    if path := scenario_path(name):
        results = rows(harvest.load_scenario(path), float(seconds), int(seeds), chosen or list(PARTS))
        print_table(
            f"{name}, {seconds} s, mean of {seeds} seeds", ["without", "cost", "change", "standard error"], results
        )
