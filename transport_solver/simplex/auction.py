"""A start for sparse square assignment problems, on which the simplex mostly makes pivots that move nothing.

Bertsekas's auction with ε-scaling finds a matching, and prices at which it is best to within ε. A shortest-path tree at
those prices then joins the pairs into a basis. It only saves pivots: the simplex still proves the optimum.
"""

from typing import NamedTuple

import numpy as np

from transport_solver.arcs import Arcs
from transport_solver.jit import Array, hot_kernel, i64, step, u64
from transport_solver.problem import Problem
from transport_solver.simplex.tree import Tree

FEWEST_ROWS, MOST_ARCS_A_ROW = 100, 100  # on denser problems the thinned simplex is faster
FIRST_STEP, SHRINKING = 1 / 32, 8  # of ε: as a share of the range of the costs, and from one round to the next
COARSEST_END = 0.05  # the last ε, as a share of the usual range of the costs; past this the start does harm
MOST_BIDS = 80  # for each column in one round; past this there is probably no full matching


class _Columns(NamedTuple):
    """Holds the arcs by destination. Column j has the entries from `starts[j]` up to `starts[j + 1]`."""

    starts: Array
    rows: Array
    costs: Array
    arcs: Array


def is_assignment(problem: Problem) -> bool:
    m, amounts = problem.origins, problem.amounts
    is_square = m >= FEWEST_ROWS and len(amounts) == 2 * m and m <= len(problem.arcs.costs) <= MOST_ARCS_A_ROW * m
    return is_square and not problem.priced and bool((amounts == amounts[0]).all() and amounts[0] > 0)


def start_by_auction(problem: Problem, tree: Tree) -> bool:
    """Build a first tree by an auction.

    False, with the tree as it was, if the auction does not settle, or cannot tell the usual costs apart.
    """
    m, count = problem.origins, len(problem.arcs.costs)
    columns = _Columns(
        np.zeros(m + 2, np.int64), np.empty(count, np.uint32), np.empty(count), np.empty(count, np.int64)
    )
    _list_by_column(columns, problem.arcs)
    spread = float(np.ptp(columns.costs)) or 1.0
    last = max(1 / (m + 1) if problem.whole_costs else 0.0, spread * 1e-7 / m)
    price, (owner, entry, waiting), epsilon = np.zeros(m), np.empty((3, m), np.int64), spread * FIRST_STEP * SHRINKING
    if not 0 < last < min(epsilon, _usual_spread(columns.costs) * COARSEST_END):
        return False
    while epsilon > last:
        epsilon = max(epsilon / SHRINKING, last)
        if not _bid(columns, price, owner, entry, waiting, epsilon, spread):
            return False
    _join(tree, columns, price, owner, entry, price.copy(), np.argsort(price), waiting)
    return True


def _usual_spread(costs: Array) -> float:
    """Give the range that the costs would have without a few far-off ones, such as those that stand for "never"."""
    gaps = np.sort(np.diff(np.unique(costs[:: len(costs) // 200 + 1])))
    return float(gaps[(len(gaps) - 1) // 2]) * len(gaps) if len(gaps) else np.inf


@hot_kernel
def _list_by_column(columns: _Columns, arcs: Arcs) -> None:
    starts = columns.starts
    for column in arcs.first:
        starts[column + 2] += 1
    for column in range(2, len(starts)):
        starts[column] += starts[column - 1]
    for k in range(len(arcs.costs)):
        place = u64(starts[arcs.first[k] + 1])
        columns.rows[place], columns.costs[place], columns.arcs[place] = arcs.rows[k], arcs.costs[k], k
        starts[arcs.first[k] + 1] += 1


@hot_kernel
def _bid(
    columns: _Columns, price: Array, owner: Array, entry: Array, waiting: Array, epsilon: float, spread: float
) -> bool:
    """Run the auction's bids.

    Each column without a row outbids the owner of its cheapest, by its lead over the second cheapest and ε.
    """
    left = len(price)
    for k in range(left):
        owner[k], waiting[k] = -1, k
    for _ in range(MOST_BIDS * len(price)):
        left -= 1
        column, best, second, chosen = waiting[left], np.inf, np.inf, u64(0)
        for k in range(u64(columns.starts[column]), u64(columns.starts[column + 1])):
            cost = columns.costs[k] + price[columns.rows[k]]
            second = min(second, max(cost, best))
            chosen = k if cost < best else chosen
            best = min(best, cost)
        if best == np.inf:
            return False
        row = columns.rows[chosen]
        price[row] += min(second - best, spread) + epsilon
        if owner[row] >= 0:
            waiting[left] = owner[row]
            left += 1
        owner[row], entry[column] = column, chosen
        if left == 0:
            return True
    return False


@hot_kernel
def _join(
    tree: Tree, columns: _Columns, price: Array, owner: Array, entry: Array, key: Array, heap: Array, place: Array
) -> None:
    """Join the rows into a tree by Dijkstra's method, lowering each row's price as far as it goes: to the root's, or
    until an arc is tight.

    `key` is how far a row can be lowered, and `heap` is in order of it. A row hangs by an arc with no flow, which
    points up, and its column from it, so the tree is strongly feasible.
    """
    m = len(price)
    for k in range(m):
        place[heap[k]] = k
    for size in range(m - 1, -1, -1):
        row = heap[0]
        _sink(key, heap, place, heap[size], size)
        place[row], column = -1, owner[row]
        tree.parent[m + column], tree.arc[m + column] = row, columns.arcs[entry[column]]
        tree.flow[row] = tree.fine[row] = 0
        paid = columns.costs[entry[column]] + price[row]
        for k in range(u64(columns.starts[column]), u64(columns.starts[column + 1])):
            other = i64(columns.rows[k])
            lowered = key[row] + columns.costs[k] + price[other] - paid
            if lowered < key[other] and place[other] >= 0:
                key[other], tree.parent[other], tree.arc[other] = lowered, m + column, columns.arcs[k]
                _rise(key, heap, place, other)


@step
def _sink(key: Array, heap: Array, place: Array, row: int, size: int) -> None:
    """Put a row in at the top of the heap, and let it down."""
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and key[heap[child + 1]] < key[heap[child]]:
            child += 1
        if key[heap[child]] >= key[row]:
            break
        heap[at], place[heap[child]], at = heap[child], at, child
    heap[at], place[row] = row, at


@step
def _rise(key: Array, heap: Array, place: Array, row: int) -> None:
    at = place[row]
    while at and key[heap[(at - 1) >> 1]] > key[row]:
        above = heap[(at - 1) >> 1]
        heap[at], place[above], at = above, at, (at - 1) >> 1
    heap[at], place[row] = row, at
