"""Small problems in one compiled call, since their trips between Python and the kernels cost more than the pivots.

The steps are those of `simplex`, on the same kernels. Whatever is out of the ordinary is left to it.
"""

from typing import Any

import numpy as np

from transport_solver import readout
from transport_solver.grid import link_costs, scales
from transport_solver.jit import Array, i64, kernel
from transport_solver.pricing import list_arcs, pivot_a_while, tuned_block
from transport_solver.problem import DOUBLE_PRECISION, Arcs, Problem, survey_amounts, survey_arcs
from transport_solver.solution import Basis, Solution
from transport_solver.starts import allocate_in_order
from transport_solver.tree import set_prices, star_tree, thread_tree

MOST_ITEMS = 3_000  # in any one array
_INT, _FLOAT = np.dtype(np.int64), np.dtype(np.float64)


def solve_small(supply: Any, demand: Any, cost: Any) -> Solution | None:
    """Takes 64-bit vectors with whole costs, and gives None for anything else."""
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
    found = _solve(m, amounts, arcs.rows, cols, arcs.costs)
    if found is None:
        return None
    rows, cols, flows, left, duals, parent, after, link_flows, total, infeasible, pivots, largest, total_amount = found
    basis = Basis((m, len(demand)), parent, after, link_flows)
    problem = Problem(
        m, amounts, arcs, np.zeros(len(amounts)), False, False, largest, True, total_amount, DOUBLE_PRECISION
    )
    status: Any = "infeasible" if infeasible else "optimal"
    return Solution(
        status, rows, cols, flows, total, total, left[:m], left[m:], duals[:m], duals[m:], pivots, basis, problem
    )


@kernel
def _solve(m: int, amounts: Array, rows: Array, cols: Array, costs: Array) -> Any:
    if not len(rows) == len(cols) == len(costs):
        return None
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
        return None
    tree, order, root_costs = star_tree(m, amounts, amount_scale), _roughly_sorted(costs), np.full(m + n, root_cost)
    allocate_in_order(tree, arcs, order)
    thread_tree(tree)
    listed = list_arcs(tree, arcs, order, cost_scale, root_costs)
    link_costs(tree, arcs, cost_scale, root_costs)
    set_prices(tree, root_costs)
    pivots, position, done = 0, i64(0), False
    while not done:
        made, position, done = pivot_a_while(tree, listed, tuned_block(listed), position)
        pivots += made
    link_flows = readout.link_flows(tree, amounts, amount_scale, DOUBLE_PRECISION)
    used_rows, used_cols, flows, left, total, any_surplus, any_shortage = readout.plan(tree, arcs, link_flows)
    duals = readout.duals(tree, arcs, np.zeros(m + n), False, any_shortage and not any_surplus)
    figures = total, any_surplus and any_shortage, pivots, largest, total_amount
    return (used_rows, used_cols, flows, left, duals, tree.parent, tree.after, link_flows) + figures


@kernel
def _roughly_sorted(costs: Array) -> Array:
    """Indices in order of cost, to within one of as many equal steps as there are costs."""
    low, high = costs[0], costs[0]
    for cost in costs:
        low, high = min(low, cost), max(high, cost)
    per_unit = (len(costs) - 1) / (high - low + 1)
    places, order = np.zeros(len(costs) + 1, np.int64), np.empty(len(costs), np.int64)
    for cost in costs:
        places[int((cost - low) * per_unit) + 1] += 1
    for step in range(len(costs)):
        places[step + 1] += places[step]
    for k, cost in enumerate(costs):
        step = int((cost - low) * per_unit)
        order[places[step]] = k
        places[step] += 1
    return order
