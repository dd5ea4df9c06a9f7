"""Among equally cheap deliveries, choose those that send the oldest wood first."""

import numpy as np

from harvest.evaluation.transport import Transport
from transport_solver import Solution, solve
from transport_solver.jit import Array, columns_from, hot_kernel


def oldest_first(problem: Transport, cheapest: Solution, since_cut: Array, since_day: Array) -> Solution:
    """Solve again on the arcs that the duals leave tight, since every plan on those costs the same.

    The arrays are those of `days_left`. The second cost, minus their product, is least when older wood goes before
    younger and is not left over.
    """
    bands = problem.bands
    rows, cols = columns_from(
        _list_tight, 2, len(bands.rows), bands.rows, bands.first, bands.last, bands.costs, cheapest.u, cheapest.v
    )
    if not len(rows):
        return cheapest
    order = -since_cut[rows] * since_day[cols]
    forbidden = 2.0 * max(np.abs(order).max(), 1) * (len(problem.demand) + 1)
    return solve(
        problem.supply,
        problem.demand,
        (rows, cols, order),
        surplus_cost=forbidden * (problem.surplus_cost - cheapest.u > 0.5),
        shortage_cost=forbidden * (problem.shortage_cost - cheapest.v > 0.5),
        start=cheapest.basis,
    )


@hot_kernel
def _list_tight(out: Array, rows: Array, first: Array, last: Array, costs: Array, u: Array, v: Array) -> int:
    count = 0
    for band in range(len(rows)):
        for need in range(first[band], last[band] + 1):
            if costs[band] - u[rows[band]] - v[need] <= 0.5:  # costs and duals are whole numbers
                if count < out.shape[1]:
                    out[0, count], out[1, count] = rows[band], need
                count += 1
    return count
