"""The simplex over bands. A band's best arc leads to its dearest destination, so its arcs are never stored."""

from typing import NamedTuple

import numpy as np

from transport_solver.jit import Array, hot_kernel, i64, step, u64
from transport_solver.problem import Problem
from transport_solver.simplex.grid import Grid
from transport_solver.simplex.pivoting import pivot
from transport_solver.simplex.pricing import WORK_SLICE, spreading_stride
from transport_solver.simplex.tree import ROOT_ARC, Tree, is_full

FEWEST_IN_BLOCK, NODES_FOR_A_BAND = 80, 36  # a pivot costs more in a larger tree, so it pays to choose it better
RUN = 16  # destinations whose top price is found in one go


class BandList(NamedTuple):
    starts: Array  # origin i has the bands from starts[i] up to starts[i + 1]
    first: Array  # node numbers
    stop: Array
    costs: Array
    root_costs: Array


class Windows(NamedTuple):
    """Holds the top price of a run of destinations, filed under its first node, and shared until the next pivot."""

    stamp: Array
    top: Array


def list_bands(problem: Problem, grid: Grid) -> BandList:
    arcs, m = problem.arcs, problem.origins
    first, stop = (arcs.first + m).astype(np.uint32), (arcs.last + (m + 1)).astype(np.uint32)
    costs = np.rint(arcs.costs * grid.cost_scale).astype(np.int64)
    return BandList(np.searchsorted(arcs.rows, np.arange(m + 1)), first, stop, costs, grid.root_costs)


def optimise_bands(tree: Tree, bands: BandList, stays: bool) -> int:
    """Pivot until no arc of any band has a negative reduced cost, and give the number of pivots.

    Pricing that `stays` on a block until it is clean suits a warm start, whose faults lie close together.
    """
    nodes, m = len(bands.root_costs), tree.origins
    size = max(FEWEST_IN_BLOCK, nodes // NODES_FOR_A_BAND)
    row_edges = np.unique(
        np.concatenate(([0], np.searchsorted(bands.starts, np.arange(0, len(bands.costs), size)), [m]))
    )
    if len(row_edges) == 1:
        return 0
    column_edges = np.linspace(m, nodes, len(row_edges)).astype(np.int64)
    stride, pivots, block, done = spreading_stride(len(row_edges) - 1), 0, 0, False
    while not done:
        windows = Windows(np.zeros(nodes, np.int64), np.zeros(nodes, np.int64))
        made, block, done = _pivot_a_while(tree, bands, windows, row_edges, column_edges, stride, block, stays)
        pivots += made
    return pivots


@hot_kernel
def _pivot_a_while(
    tree: Tree,
    bands: BandList,
    windows: Windows,
    row_edges: Array,
    column_edges: Array,
    stride: int,
    block: int,
    stays: bool,
) -> tuple[int, int, bool]:
    """Enter the best arc of each block in turn. Done only after a whole round of the blocks without a pivot."""
    price, root, blocks = tree.price, len(bands.root_costs), len(row_edges) - 1
    pivots, clean, work = 0, 0, 0
    while clean < blocks:
        best, head = 0, root
        for node in range(u64(column_edges[block]), u64(column_edges[block + 1])):
            reduced = bands.root_costs[node] + price[root] - price[node]
            if reduced < best:
                best, head = reduced, i64(node)
        # The same step twice, so that each is compiled for its own case.
        if len(tree.limits):
            best, origin, arc = _best_band(
                tree, bands, windows, row_edges[block], row_edges[block + 1], best, pivots, True
            )
        else:
            best, origin, arc = _best_band(
                tree, bands, windows, row_edges[block], row_edges[block + 1], best, pivots, False
            )
        tail, head = (root, head) if origin < 0 else (origin, root)
        if best == 0 or not stays:
            block = block + stride - blocks if block + stride >= blocks else block + stride
        clean += 1
        if best < 0:
            if arc != ROOT_ARC:
                head = i64(bands.first[arc])
                if is_full(tree, arc):  # only a band of one arc has a limit
                    tail, head = head, tail
                else:
                    while bands.costs[arc] + price[tail] - price[head] != best:
                        head += 1
            pivot(tree, tail, head, arc, best)
            pivots, work, clean = pivots + 1, work + root + clean * 10 * (len(bands.costs) // blocks), 0
            if work > WORK_SLICE:
                return pivots, block, False
    return pivots, block, True


@step
def _best_band(
    tree: Tree, bands: BandList, windows: Windows, first: int, stop: int, best: int, pivots: int, is_limited: bool
) -> tuple[int, int, int]:
    """Find the reduced cost, origin and band of the best arc of some origins; the origin is -1 if none beats `best`."""
    price, tail, arc = tree.price, -1, ROOT_ARC
    for origin in range(u64(first), u64(stop)):
        reduced = bands.root_costs[origin] + price[origin] - price[len(bands.root_costs)]
        if reduced < best:
            best, tail, arc = reduced, i64(origin), ROOT_ARC
        for band in range(u64(bands.starts[origin]), u64(bands.starts[origin + u64(1)])):
            top = top_price(price, windows, bands.first[band], bands.stop[band], pivots)
            reduced = bands.costs[band] + price[origin] - top
            reduced = -reduced if is_limited and is_full(tree, band) else reduced
            if reduced < best:
                best, tail, arc = reduced, i64(origin), i64(band)
    return best, tail, arc


@step
def top_price(price: Array, windows: Windows, first: int, stop: int, pivots: int) -> int:
    stamp = (pivots << 32) + i64(stop)
    if windows.stamp[first] != stamp:
        top, node, last_run = price[first], u64(first), u64(stop) - u64(RUN)
        if stop >= first + RUN:  # in runs that may overlap, since a loop of fixed length is a few vector steps
            while node < last_run:
                top, node = max(top, _top_of_run(price, node)), node + u64(RUN)
            top = max(top, _top_of_run(price, last_run))
        else:
            for node in range(u64(first), u64(stop)):
                top = max(top, price[node])
        windows.stamp[first], windows.top[first] = stamp, top
    return windows.top[first]


@step
def _top_of_run(price: Array, first: int) -> int:
    top = price[first]
    for k in range(RUN):
        top = max(top, price[first + u64(k)])
    return top
