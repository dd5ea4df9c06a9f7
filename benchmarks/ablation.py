"""What each part of the search is worth.  python -m benchmarks.ablation SCENARIO SECONDS SEEDS [PART...]"""

import sys
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

import harvest
from benchmarks.common import print_machine, print_table, scenario_path
from harvest.parallel import Executor
from harvest.search.budget import Budget
from harvest.search.genetic.breeder import Breeder, Task
from harvest.search.genetic.effort import Effort
from harvest.search.genetic.evolution import breed, evolve
from harvest.search.genetic.population import Population
from harvest.search.incumbent import Incumbent
from harvest.search.params import SearchParams
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from harvest.search.warmup import warm_up
from harvest.workspace.running.executors.opening import open_executor

WHOLE = SearchParams()
Costs = dict[str, float]  # by the part that is left out


def without_moves(*names: str) -> dict[str, Any]:
    return {
        kind: {move: weight for move, weight in getattr(WHOLE.local, kind).items() if move not in names}
        for kind in ("moves", "construction_moves")
    }


PARTS: dict[str, dict[str, Any]] = {
    "prices": {"guide_weight": 0, "estimate_slack": np.inf, "network_slack": np.inf},
    "estimate": {"initial_shares": (0, 0)},
    "network": {"initial_shares": (1, 1)},
    "windows": {"jobs_in_a_window": 10**9},
    "founders": {"founders_in_turn": 1},
    "mills' tuning": {name: value for group in vars(WHOLE).values() for name, value in vars(group).items()},
    "swaps": without_moves("swap near", "swap at once", "swap in route", "swap beside"),
    "relocations": without_moves("relocate", "follow"),
    "exchanges with uncut": without_moves("replace", "hand over", "chain", "split", "merge"),
    "one for many": without_moves("displace", "fill"),
    "visit moves": {"visit_moves": {}},
}
# These act only once the founders are made. So each seed's are made once, which takes their luck out of the comparison.
PARTS_OF_EVOLUTION: dict[str, dict[str, Any]] = {
    "crossover": {"family_size": 1},
    "visit crossover": {"visit_crossover_rate": 0},
    "reheats": {"reheat_rate": 0},
    "racing": {"racing_share": 1e-9},
    "screen": {"sure_chance": 0},
}


def costs_of_seed(problem: SearchProblem, seconds: float, seed: int, parts: Sequence[str], executor: Executor) -> Costs:
    costs: Costs = {}

    def evolve_each(breeder: Breeder, effort: Effort, population: Population) -> None:
        left, rng = breeder.budget.left(), breeder.rng
        for part in rng.permutation(["nothing", *(part for part in parts if part in PARTS_OF_EVOLUTION)]):
            params = problem.params.but(**PARTS_OF_EVOLUTION.get(part, {}))
            varied = replace(breeder.problem, params=params)
            first = Task(0, population.founders[0].genome, (effort.polish(1e-3),), timed=False, scored=False)
            executor.map(breed, varied, [first] * executor.workers)  # so that each has derived what it needs
            incumbent = Incumbent(Budget(left), lambda *_: None)
            incumbent.update(population.founders)
            own = Breeder(breed, varied, executor, deepcopy(rng), incumbent)
            evolve(own, replace(effort, params=params), Population(population.founders[::-1]))
            costs[part] = incumbent.best.score.cost

    is_paired = all(part in PARTS_OF_EVOLUTION for part in parts)
    if is_paired:
        search(problem, Budget(seconds), seed, executor, evolution=evolve_each)
    for part in () if is_paired else ("nothing", *parts):
        varied = replace(problem, params=problem.params.but(**(PARTS | PARTS_OF_EVOLUTION).get(part, {})))
        costs[part] = search(varied, Budget(seconds), seed, executor).best.score.cost
    return costs


def rows(scenario: harvest.Scenario, seconds: float, seeds: int, parts: Sequence[str]) -> Iterator[list[object]]:
    with open_executor() as executor:
        executor.prepare(warm_up)
        problem = SearchProblem.tuned(scenario)
        found = [costs_of_seed(problem, seconds, seed + 1, parts, executor) for seed in range(seeds)]
    for part in parts:
        changes = [costs[part] / costs["nothing"] - 1 for costs in found]
        yield [part, f"{np.mean(changes):+.3%}", f"{np.std(changes, ddof=1) / np.sqrt(seeds):.3%}"]


if __name__ == "__main__":
    name, seconds, seeds, *chosen = sys.argv[1:]
    if unknown := set(chosen) - {*PARTS, *PARTS_OF_EVOLUTION}:
        sys.exit(f"Unknown parts {unknown}; there are {[*PARTS, *PARTS_OF_EVOLUTION]}")
    warm_up()
    print_machine()
    if path := scenario_path(name):
        results = rows(harvest.load_scenario(path), float(seconds), int(seeds), chosen or [*PARTS, *PARTS_OF_EVOLUTION])
        print_table(f"{name}, {seconds} s, mean of {seeds} seeds", ["without", "change", "standard error"], results)
