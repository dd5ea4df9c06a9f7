"""What each part of the search is worth.  python -m benchmarks.ablation SCENARIO SECONDS SEEDS [PART...]"""

import sys
from collections.abc import Iterator, Sequence

import numpy as np

import harvest
from benchmarks.common import print_machine, print_table, scenario_path
from harvest.execution.executor import open_executor
from harvest.search.genetic import Budget, Search
from harvest.search.warmup import warm_up

PARTS = {
    name: {name} for name in ("prices", "estimate", "network", "windows", "crossover", "diversity", "migration")
} | {
    "swaps": {"swap near", "swap at once", "swap in route", "swap beside"},
    "relocations": {"relocate", "follow"},
    "exchanges with uncut": {"replace", "hand over", "chain", "split", "merge"},
    "runs of jobs": {"cross", "swap runs", "reverse", "rotate"},
}


def rows(scenario: harvest.Scenario, seconds: float, seeds: int, parts: Sequence[str]) -> Iterator[list[object]]:
    costs: dict[str, list[float]] = {part: [] for part in ("nothing", *parts)}
    with open_executor() as executor:
        executor.prepare(warm_up)
        for seed in range(1, seeds + 1):  # the parts take turns, so a slow spell of the machine falls on all alike
            for part, found in costs.items():
                search = Search(scenario, Budget(seconds), seed, executor, without=frozenset(PARTS.get(part, ())))
                search.run()
                found.append(search.best[0].score.cost)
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
