"""The assignment problem: a transport problem in which every amount is one."""

from typing import Any

import numpy as np

from transport_solver.arcs import read_arcs
from transport_solver.problem import MOST_NODES
from transport_solver.solution import Solution
from transport_solver.solving import solve


def assign(cost: Any, *, maximize: bool = False, shape: tuple[int, int] | None = None) -> Solution:
    """Match as many rows to columns as the arcs allow, at the least total cost or the greatest.

    `cost` takes the forms that `solve` takes; with `maximize`, `-inf` means no arc too. `shape` is needed only for a
    tuple of arcs whose last rows or columns have none. Row `rows[k]` is matched to column `cols[k]`, in order of row.
    """
    m, n = shape or _shape_of(cost)
    if not maximize:
        return solve(np.ones(m), np.ones(n), cost)
    arcs = read_arcs(cost, m, n)
    solution = solve(
        np.ones(m), np.ones(n), (arcs.rows, arcs.first, np.where(np.isinf(arcs.costs), np.inf, -arcs.costs))
    )
    solution.cost = solution.objective = 0.0 - solution.cost
    solution.u, solution.v = -solution.u, -solution.v
    return solution


def _shape_of(cost: Any) -> tuple[int, int]:
    if isinstance(cost, tuple) and len(cost) == 3:
        arcs = read_arcs(cost, 0, 0)
        shape = int(arcs.rows.max(initial=-1)) + 1, int(arcs.first.max(initial=-1)) + 1
    else:
        shape = np.shape(cost)
    if len(shape) != 2 or sum(shape) > MOST_NODES:
        raise ValueError(
            f"cost has shape {shape}; expected 2 dimensions, within the limit of {MOST_NODES:,} rows and columns"
        )
    return shape
