"""The experiments of T. C. L. da Silva (UFPR, 2012) beside the published figures.  python -m benchmarks.published"""

from collections.abc import Iterator

import numpy as np

from benchmarks.common import print_machine, print_table
from transport_solver import generate, solve
from transport_solver.lab.experiments import Experiment, run_batch, timed_solve
from transport_solver.lab.formats import with_names


def rows() -> Iterator[list[object]]:
    for density, published in ((0.05, "0.27"), (0.3, "0.52"), (1.0, "1.00")):
        *_, means = run_batch([Experiment(200, 200, density, 50)])
        yield [f"sparse ÷ traditional time, 200 × 200 at {density}", published, f"{means.time_ratio:.2f}"]
    for m, n, published in ((200, 200, "about 470"), (250, 160, ""), (350, 115, "15")):
        pivots = [solve(*generate(m, n, 0.3, seed), textbook=True).pivots for seed in range(50)]
        yield [f"mean pivots, {m} × {n} at 0.3", published, f"{np.mean(pivots):.0f}"]
    for side, density, published in ((200, 0.03, "88%"), (500, 0.02, "14%")):
        infeasible = [solve(*generate(side, side, density, seed)).status == "infeasible" for seed in range(1000)]
        yield [
            f"infeasible, of 1,000 problems of {side} × {side} at {density}",
            published,
            f"{np.mean(infeasible):.0%}",
        ]
    for name, textbook in (("textbook", True), ("tuned", False)):
        seconds = [timed_solve(with_names(generate(1000, 1000, 0.3, seed)), "sparse", textbook)[1] for seed in range(5)]
        yield [f"seconds, 1000 × 1000 at 0.3, {name}", "90" if textbook else "", f"{np.mean(seconds):.3f}"]


if __name__ == "__main__":
    print_machine()
    print_table("Textbook mode, unless it says otherwise", ["experiment", "published", "measured"], rows())
