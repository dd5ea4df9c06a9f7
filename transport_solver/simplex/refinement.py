"""Make a basis that is optimal for rounded costs optimal for the true ones.

Rounding moves each cost by at most half a unit, and a cycle has at most two arcs for each origin on it. So an arc
whose reduced cost is further from 0 than that can be in no improving cycle and is settled for good. The others are
solved again with their reduced costs, which are small, and the next bits of their true costs. A float has finitely
many bits, so this ends, with no tolerance anywhere.
"""

import numpy as np

from transport_solver.arcs import Arcs
from transport_solver.jit import Array, columns_from, hot_kernel
from transport_solver.problem import Problem, longest_path
from transport_solver.simplex.grid import PATH_BITS, Grid, on_grid
from transport_solver.simplex.pricing import ArcList, optimise, tuned_block
from transport_solver.simplex.tree import ROOT_ARC, Tree, set_prices


def refine(problem: Problem, grid: Grid, tree: Tree) -> int:
    """Give the number of pivots that the rounded-off bits called for."""
    margin = 2 * longest_path(problem)
    tails, heads, ids, reduced, rivals = _near_ties(tree, problem.arcs, grid.cost_scale, grid.root_costs, margin)
    if not rivals:
        return 0
    real = ids != ROOT_ARC
    remainder = problem.leftover_costs[np.minimum(tails, heads)]
    remainder[real] = problem.arcs.costs[ids[real]]
    remainder *= grid.cost_scale
    remainder -= np.rint(remainder)
    zoom, pivots = 2 ** (PATH_BITS - 2 * (margin + 1).bit_length()), 0
    while remainder.any():
        remainder *= zoom
        listed = ArcList(tails, heads, reduced * zoom + np.rint(remainder).astype(np.int64), ids)
        remainder -= np.rint(remainder)
        set_prices(tree, _link_costs(tree, listed))
        pivots += optimise(tree, listed, tuned_block(listed))
        reduced = listed.costs + tree.price[tails] - tree.price[heads]
        near = np.abs(reduced) <= margin
        tails, heads, ids, reduced, remainder = tails[near], heads[near], ids[near], reduced[near], remainder[near]
    return pivots


def _link_costs(tree: Tree, listed: ArcList) -> Array:
    costs = np.zeros(len(tree.parent), np.int64)
    for child, parent in ((listed.tails, listed.heads), (listed.heads, listed.tails)):
        basic = (tree.parent[child] == parent) & (tree.arc[child] == listed.ids)
        costs[child[basic]] = listed.costs[basic]
    return costs


def _near_ties(
    tree: Tree, arcs: Arcs, scale: float, root_costs: Array, margin: int
) -> tuple[Array, Array, Array, Array, int]:
    """Give the arcs with a reduced cost within `margin` of 0, and how many of them are outside the tree."""
    tails, heads, ids, values = columns_from(_list_ties, 4, 2 * len(root_costs), tree, arcs, scale, root_costs, margin)
    basic = len(root_costs) - int(np.count_nonzero(tree.empty))
    return tails.astype(np.uint32), heads.astype(np.uint32), ids, values, len(ids) - basic


@hot_kernel
def _list_ties(out: Array, tree: Tree, arcs: Arcs, scale: float, root_costs: Array, margin: int) -> int:
    root, price, count = len(root_costs), tree.price, 0
    for node in range(root):
        tail, head = (node, root) if node < tree.origins else (root, node)
        reduced = root_costs[node] + price[tail] - price[head]
        if reduced <= margin:
            out[0, count], out[1, count], out[2, count], out[3, count] = tail, head, ROOT_ARC, reduced
            count += 1
    for k in range(len(arcs.costs)):
        reach = on_grid(arcs.costs[k], scale) + price[arcs.rows[k]]
        for head in range(tree.origins + arcs.first[k], tree.origins + arcs.last[k] + 1):
            if abs(reach - price[head]) <= margin:
                if count < out.shape[1]:
                    out[0, count], out[1, count], out[2, count] = arcs.rows[k], head, k
                    out[3, count] = reach - price[head]
                count += 1
    return count
