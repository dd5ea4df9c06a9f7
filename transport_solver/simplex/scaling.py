"""The order of the tuned start: first the arcs that a rough, spread-out plan uses most.

The least-cost rule strands the nodes whose cheap arcs others want too. A few rounds of matrix scaling (Sinkhorn's
method) put a price on that. It only saves pivots: any order gives the same optimum.
"""

import numpy as np

from transport_solver.arcs import Arcs
from transport_solver.jit import Array, kernel, step, u64

MOST_ROUNDS, NODES_A_ROUND = 8, 64  # a small tree's pivots are too cheap to be worth many
SPREAD = 0.2  # of the costs' mean deviation: an arc that is this much dearer gets about e times less
GRADES = 256  # into which the shares are sorted, eight to each halving
SHARE_BITS, TOP_SHARE = 49, 1031 * 8  # a float's bits from there up are 8 × its logarithm; these are those of 256


@kernel
def order_by_scaling(order: Array, origins: int, arcs: Arcs, amounts: Array, limits: Array) -> None:
    """Sort some arcs by how much of what each could carry it does in the rough plan, the most first."""
    count, least, mean, deviation = len(order), np.inf, 0.0, 1e-300
    tails, heads, given = np.empty(count, np.uint32), np.empty(count, np.uint32), np.empty(count, np.int64)
    share, most = np.empty(count), np.empty(count)
    for k in range(count):
        given[k] = order[k]
        arc = u64(order[k])
        tails[k], heads[k], share[k] = arcs.rows[arc], origins + arcs.first[arc], arcs.costs[arc]
        least, mean = min(least, share[k]), mean + share[k] / count
    for k in range(count):
        deviation += abs(share[k] - mean) / count
    for k in range(count):
        share[k] = _decay((share[k] - least) / (SPREAD * deviation))
    for k in range(count):
        most[k] = min(amounts[tails[k]], amounts[heads[k]], limits[given[k]] if len(limits) else np.inf)
    factor, sums = np.empty(len(amounts)), np.empty(len(amounts))
    for node in range(len(amounts)):
        factor[node], sums[node] = 1.0, 0.0
    ceiling = 1.0 if len(limits) else np.inf
    for turn in range(2 * min(max(len(amounts) // NODES_A_ROUND, 1), MOST_ROUNDS)):
        own, other, first, stop = (heads, tails, origins, len(amounts)) if turn & 1 else (tails, heads, 0, origins)
        for k in range(count):
            sums[own[k]] += most[k] * min(share[k] * factor[own[k]] * factor[other[k]], ceiling)
        for node in range(first, stop):
            factor[node], sums[node] = factor[node] * amounts[node] / (sums[node] + 1e-200), 0.0
    for k in range(count):
        share[k] *= factor[tails[k]] * factor[heads[k]]
    _sort_by_grade(order, given, share.view(np.int64), np.zeros(GRADES + 1, np.int64))


@step
def _decay(x: float) -> float:
    """Give about `exp(-x)`, more quickly, and never 0."""
    base = 1 + x / 16
    for _ in range(4):
        base *= base
    return 1 / base + 1e-30


@step
def _sort_by_grade(order: Array, given: Array, bits: Array, places: Array) -> None:
    """Sort by counting. Whatever the bits are, each arc gets one place."""
    for k in range(len(order)):
        bits[k] = min(max(TOP_SHARE - (bits[k] >> SHARE_BITS), 0), GRADES - 1)
        places[bits[k] + 1] += 1
    for grade in range(GRADES):
        places[grade + 1] += places[grade]
    for k in range(len(order)):
        order[places[bits[k]]] = given[k]
        places[bits[k]] += 1
