"""Small problems in one compiled call, since their trips between Python and the kernels cost more than the pivots.

The steps are those of `solving.py`, on the same kernels. Whatever is out of the ordinary is left to it.
"""

from typing import Any

import numpy as np

from transport_solver.arcs import Arcs
from transport_solver.jit import Array, i64, kernel
from transport_solver.problem import DOUBLE_PRECISION, Problem, survey_amounts, survey_arcs
from transport_solver.simplex import readout
from transport_solver.simplex.grid import link_costs, scales
from transport_solver.simplex.pricing import list_arcs, pivot_a_while, tuned_block
from transport_solver.simplex.scaling import order_by_scaling
from transport_solver.simplex.starts import allocate_in_order
from transport_solver.simplex.tree import set_prices, star_tree, thread_tree
from transport_solver.solution import Basis, Solution

MOST_ITEMS = 3_000  # in any one array
LINK_FLOWS, FLOWS, LEFT, DUALS, NO_COSTS = range(5)  # rows of one array, which costs less to make than five
_INT, _FLOAT = np.dtype(np.int64), np.dtype(np.float64)


def solve_small(supply: Any, demand: Any, cost: Any) -> Solution | None:
    """Solve a small problem in one kernel.

    It takes 64-bit vectors with whole costs, and gives None for anything else.
    """
    if type(cost) is not tuple or len(cost) != 3:
        return None
    rows, cols, costs = cost
    for part in (supply, demand, rows, cols, costs):
        if type(part) is not np.ndarray or part.ndim != 1 or not 0 < len(part) <= MOST_ITEMS:
            return None
        if part.dtype is not _INT and (part.dtype is not _FLOAT or part is rows or part is cols):
            return None
    m, amounts, cols = len(supply), np.concatenate((supply, demand), dtype=_FLOAT), cols.copy()
    arcs = Arcs(rows.copy(), cols, cols, costs.astype(_FLOAT))
    nodes = len(amounts)
    cells, links, values = np.empty((3, nodes), np.int64), np.empty((2, nodes + 1), np.uint32), np.zeros((5, nodes))
    used, total, infeasible, pivots, largest, whole = _solve(
        cells, links, values, m, amounts, arcs.rows, cols, arcs.costs
    )
    if used < 0:
        return None
    return Solution(
        "infeasible" if infeasible else "optimal",
        *(cells[0, :used], cells[1, :used], values[FLOWS, :used], total, total),
        *(values[LEFT, :m], values[LEFT, m:], values[DUALS, :m], values[DUALS, m:], pivots),
        Basis((m, nodes - m), links[0], links[1], values[LINK_FLOWS]),
        Problem(m, amounts, arcs, values[NO_COSTS], False, False, largest, True, whole, DOUBLE_PRECISION),
        cells[2, :used],
    )


@kernel
def _solve(
    cells: Array, links: Array, values: Array, m: int, amounts: Array, rows: Array, cols: Array, costs: Array
) -> tuple[int, float, bool, int, float, float]:
    """Solve, and give the arcs in use, or -1 to decline; the cost; whether it is infeasible; pivots; the largest cost;
    all amounts.
    """
    declined = -1, 0.0, False, 0, 0.0, 0.0
    if not len(rows) == len(cols) == len(costs):
        return declined
    arcs, n = Arcs(rows, cols, cols, costs), len(amounts) - m
    bad_amount, total_amount = survey_amounts(amounts)
    bad_arc, largest, whole, absent = survey_arcs(arcs, m, n)
    cost_scale, amount_scale, root_cost = scales(largest, min(m, n) + 2, total_amount)
    if (
        bad_amount >= 0
        or bad_arc >= 0
        or absent
        or not whole
        or cost_scale < 1
        or max(total_amount, largest) >= 2.0**53
    ):
        return declined
    no_limits, none_full = costs[:0], rows[:0]
    tree, root_costs = star_tree(m, amounts, no_limits, amount_scale), np.full(m + n, root_cost)
    order = np.arange(len(costs))
    order_by_scaling(order, m, arcs, amounts, no_limits)
    allocate_in_order(tree, arcs, order)
    thread_tree(tree)
    listed = list_arcs(tree, arcs, order, cost_scale, root_costs)
    link_costs(tree, arcs, cost_scale, root_costs)
    set_prices(tree, root_costs)
    pivots, position, done = 0, i64(0), False
    while not done:
        made, position, done = pivot_a_while(tree, listed, tree.path[:0], tuned_block(listed), position)
        pivots += made
    readout.link_flows(values[LINK_FLOWS], tree, amounts, DOUBLE_PRECISION)
    used, total, surplus, shortage = readout.plan(
        cells, values[FLOWS], values[LEFT], tree, arcs, values[LINK_FLOWS], none_full
    )
    readout.duals(values[DUALS], tree, arcs, values[NO_COSTS], False, shortage and not surplus)
    for node in range(m + n + 1):
        links[0, node], links[1, node] = tree.parent[node], tree.after[node]
    return used, total, surplus and shortage, pivots, largest, total_amount
