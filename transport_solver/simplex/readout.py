"""Read flows and duals, in the caller's units, off an optimal tree."""

import numpy as np

from transport_solver.jit import Array, hot_kernel, i64, kernel
from transport_solver.problem import Arcs
from transport_solver.simplex.tree import FINE_BITS, ROOT_ARC, Tree


@hot_kernel
def link_flows(flows: Array, tree: Tree, amounts: Array, scale: float, precision: float) -> None:
    """The flow on each node's arc to its parent.

    Amounts such as 0.1 + 0.2 and 0.3 differ in binary. A flow that such rounding can explain, and that is a trifle
    to both its ends, counts as none. Whole numbers are taken as exact.
    """
    root, doubt = len(amounts), 0.0
    for amount in amounts:
        if amount != np.floor(amount):
            doubt += amount * precision + 2.0**-FINE_BITS / scale
    for node in range(root):
        flow = (tree.flow[node] + tree.fine[node] * 2.0**-FINE_BITS) / scale
        smaller = amounts[node] if tree.arc[node] == ROOT_ARC else min(amounts[node], amounts[tree.parent[node]])
        flows[node] = 0.0 if flow <= doubt and flow <= smaller * max(1e-9, 64 * precision) else flow


@kernel
def plan(
    cells: Array, used: Array, leftover: Array, tree: Tree, arcs: Arcs, flows: Array
) -> tuple[int, float, bool, bool]:
    """Fill in the rows, columns and flows in use, by row, and each node's leftover, which starts as 0.

    Gives the number of arcs in use, the cost, and whether supply, or demand, is left.
    """
    root, m = len(flows), tree.origins
    places, any_surplus, any_shortage = np.zeros(m + 1, np.int64), False, False
    for node in range(root):
        if flows[node] > 0 and tree.arc[node] != ROOT_ARC:
            places[min(node, i64(tree.parent[node])) + 1] += 1
        elif flows[node] > 0:
            leftover[node] = flows[node]
            any_surplus, any_shortage = any_surplus or node < m, any_shortage or node >= m
    for origin in range(m):
        places[origin + 1] += places[origin]
    cost, lost = 0.0, 0.0
    for node in range(root):
        if flows[node] > 0 and tree.arc[node] != ROOT_ARC:
            parent = i64(tree.parent[node])
            origin = min(node, parent)
            k = places[origin]
            cells[0, k], cells[1, k], used[k] = origin, max(node, parent) - m, flows[node]
            places[origin] += 1
            term = flows[node] * arcs.costs[tree.arc[node]]
            total = cost + term
            lost += (cost - total) + term if abs(cost) >= abs(term) else (term - total) + cost
            cost = total
    return places[m], cost + lost, any_surplus, any_shortage


@kernel
def duals(dual: Array, tree: Tree, arcs: Arcs, leftover_costs: Array, priced: bool, demand_is_left: bool) -> None:
    """`u` for the origins, then `v` for the destinations.

    Without priced leftovers the root arcs cost M, which puts the subtrees that hang by a shortage 2M above those that
    hang by a surplus. M is kept out of the floats: the two groups are priced apart, then set only as far apart as
    the arcs between them require.
    """
    root, m = len(leftover_costs), tree.origins
    high = np.zeros(root + 1, np.bool_)
    any_high, any_empty = False, False
    node = i64(tree.after[root])
    while node != root:
        if tree.arc[node] == ROOT_ARC:
            dual[node], high[node] = leftover_costs[node], node >= m and not tree.empty[node]
            any_high, any_empty = any_high or high[node], any_empty or tree.empty[node]
        else:
            dual[node], high[node] = arcs.costs[tree.arc[node]] - dual[tree.parent[node]], high[tree.parent[node]]
        node = i64(tree.after[node])
    if any_high and not priced:
        gap = 0.0
        for node in range(root):
            if high[node] == (node < m):
                gap = max(gap, dual[node])
        for k in range(len(arcs.costs)):
            if high[arcs.rows[k]]:
                for node in range(m + arcs.first[k], m + arcs.last[k] + 1):
                    if not high[node] and not tree.empty[node]:
                        gap = max(gap, dual[arcs.rows[k]] + dual[node] - arcs.costs[k])
        for node in range(root):
            if high[node] != demand_is_left and not tree.empty[node]:
                dual[node] += gap if high[node] == (node >= m) else -gap
    if any_empty:
        _price_empty_nodes(tree, arcs, dual)


@kernel
def _price_empty_nodes(tree: Tree, arcs: Arcs, dual: Array) -> None:
    """Give each node with no amount the highest dual that its arcs allow."""
    m = tree.origins
    if tree.empty[m:].any():
        for k in range(len(arcs.costs)):
            if not tree.empty[arcs.rows[k]]:
                for node in range(m + arcs.first[k], m + arcs.last[k] + 1):
                    if tree.empty[node]:
                        dual[node] = min(dual[node], arcs.costs[k] - dual[arcs.rows[k]])
    for k in range(len(arcs.costs)):
        if tree.empty[arcs.rows[k]]:
            for node in range(m + arcs.first[k], m + arcs.last[k] + 1):
                dual[arcs.rows[k]] = min(dual[arcs.rows[k]], arcs.costs[k] - dual[node])
