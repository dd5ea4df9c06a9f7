"""Which side a gap is on, in forests small enough for HiGHS.  python -m benchmarks.exact [NAME...] [--seconds S]"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import harvest
from benchmarks import milp
from benchmarks.common import print_machine, print_table, scenario_path
from harvest.model.instance import Instance

FORESTS = [f"forest-7-{seed}-18d{kinds}" for kinds in ("", "-clustered-mills") for seed in (1, 2, 3)]
OUR_SECONDS = 3


def optimum(scenario: harvest.Scenario, seconds: float) -> tuple[float, float]:
    """The best cost that HiGHS finds, and how far under that the optimum may still be."""
    costs = [float("inf")]
    unproven = milp.solve(Instance(scenario), seconds, lambda _, cost: costs.append(cost))
    return min(costs), unproven


def rows(names: Sequence[str], seconds: float) -> Iterator[list[str]]:
    for name in names:
        if path := scenario_path(name):
            scenario = harvest.load_scenario(path)
            with tempfile.TemporaryDirectory() as folder:
                plan = harvest.plan(scenario, seconds=OUR_SECONDS, db=Path(folder, "runs.db"))
            best, unproven = optimum(scenario, seconds)
            assert plan.lower_bound is not None
            amounts = best, unproven, plan.total_cost - best, best - plan.lower_bound
            yield [name, *(f"{round(amount):,}" for amount in amounts)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=FORESTS)
    parser.add_argument("--seconds", type=float, default=120, help="for HiGHS")
    options = parser.parse_args()
    print_machine()
    print_table(
        f"Our plan and bound after {OUR_SECONDS} s, against HiGHS",
        ["forest", "HiGHS's best", "left unproven", "our plan is over it by", "our bound is under it by"],
        rows(options.names, options.seconds),
    )


if __name__ == "__main__":
    main()
