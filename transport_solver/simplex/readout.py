"""Read flows and duals, in the caller's units, off an optimal tree."""

import numpy as np

from transport_solver.arcs import Arcs
from transport_solver.jit import Array, hot_kernel, i64, kernel
from transport_solver.simplex.tree import FINE_BITS, ROOT_ARC, Tree, is_full


@hot_kernel
def link_flows(flows: Array, tree: Tree, amounts: Array, precision: float) -> None:
    """Give the flow on each node's arc to its parent.

    Amounts such as 0.1 + 0.2 and 0.3 differ in binary. A flow that such rounding can explain, and that is a trifle to
    both its ends and to its limit, counts as none; and one that is as near its limit counts as that. Whole numbers are
    taken as exact.
    """
    root, doubt, limits, scale = len(amounts), 0.0, tree.limits, tree.scale
    for k in range(root + len(limits)):
        amount = amounts[k] if k < root else limits[k - root] if is_full(tree, k - root) else 0.0
        if amount != np.floor(amount):
            doubt += amount * precision + 2.0**-FINE_BITS / scale
    for node in range(root):
        flow, arc = (tree.flow[node] + tree.fine[node] * 2.0**-FINE_BITS) / scale, tree.arc[node]
        limit = limits[arc] if len(limits) and arc != ROOT_ARC else np.inf
        smallest = amounts[node] if arc == ROOT_ARC else min(amounts[node], amounts[tree.parent[node]], limit)
        trifle = min(doubt, smallest * max(1e-9, 64 * precision))
        flows[node] = 0.0 if flow <= trifle else limit if limit - flow <= trifle else flow


@kernel
def plan(
    cells: Array, used: Array, leftover: Array, tree: Tree, arcs: Arcs, flows: Array, full: Array
) -> tuple[int, float, bool, bool]:
    """Fill in the row, column, arc and flow of each arc in use, by row, and each node's leftover, which starts as 0.

    `flows` has those of the tree's links, and then those of the `full` arcs. Gives the number of arcs in use, the cost,
    and whether supply, or demand, is left.
    """
    root, m = len(leftover), tree.origins
    places, any_surplus, any_shortage = np.zeros(m + 1, np.int64), False, False
    for k in range(len(flows)):
        arc = tree.arc[k] if k < root else full[k - root]
        if flows[k] > 0 and arc != ROOT_ARC:
            places[arcs.rows[arc] + 1] += 1
        elif flows[k] > 0:
            leftover[k] = flows[k]
            any_surplus, any_shortage = any_surplus or k < m, any_shortage or k >= m
    for origin in range(m):
        places[origin + 1] += places[origin]
    cost, lost = 0.0, 0.0
    for k in range(len(flows)):
        arc = tree.arc[k] if k < root else full[k - root]
        if flows[k] > 0 and arc != ROOT_ARC:
            origin, column = arcs.rows[arc], max(k, i64(tree.parent[k])) - m if k < root else arcs.first[arc]
            place = places[origin]
            cells[0, place], cells[1, place], cells[2, place], used[place] = origin, column, arc, flows[k]
            places[origin] += 1
            term = flows[k] * arcs.costs[arc]
            total = cost + term
            lost += (cost - total) + term if abs(cost) >= abs(term) else (term - total) + cost
            cost = total
    return places[m], cost + lost, any_surplus, any_shortage


@kernel
def duals(dual: Array, tree: Tree, arcs: Arcs, leftover_costs: Array, priced: bool, demand_is_left: bool) -> None:
    """Give `u` for the origins, then `v` for the destinations.

    Without priced leftovers the root arcs cost M, which puts the subtrees that hang by a shortage 2M above those that
    hang by a surplus. M is kept out of the floats: the two groups are priced apart, then set only as far apart as the
    arcs between them require.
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
            if is_full(tree, k):
                if high[m + arcs.first[k]] and not high[arcs.rows[k]]:
                    gap = max(gap, arcs.costs[k] - dual[arcs.rows[k]] - dual[m + arcs.first[k]])
            elif high[arcs.rows[k]]:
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
