"""Starting bases. Each is an order in which to call `tree.allocate`, so each uses existing arcs only."""

from collections.abc import Callable

import numpy as np

from transport_solver.arcs import Arcs
from transport_solver.jit import Array, hot_kernel, i64, kernel, step
from transport_solver.problem import Problem
from transport_solver.simplex.pricing import WORK_SLICE
from transport_solver.simplex.scaling import order_by_scaling
from transport_solver.simplex.tree import ROOT_ARC, Tree, allocate, fill, is_full, is_open


def tuned_start(problem: Problem, tree: Tree, chosen: Array) -> None:
    """Allocate on the chosen arcs. Where leftovers are priced, that is by what each saves over moving nothing."""
    arcs, leftover = problem.arcs, problem.leftover_costs
    if problem.priced:
        costs = arcs.costs[chosen] - leftover[arcs.rows[chosen]] - leftover[tree.origins + arcs.first[chosen]]
        order = chosen[costs < 0][costs[costs < 0].argsort()]
    else:
        order_by_scaling(order := chosen.copy(), tree.origins, arcs, problem.amounts, problem.limits)
    allocate_in_order(tree, arcs, order)


def least_cost(problem: Problem, tree: Tree) -> None:
    allocate_in_order(tree, problem.arcs, np.argsort(problem.arcs.costs))


def northwest(problem: Problem, tree: Tree) -> None:
    """Allocate row by row from the left, stepping over missing cells."""
    cells = problem.arcs.rows * len(problem.amounts) + problem.arcs.first
    allocate_in_order(tree, problem.arcs, np.argsort(cells))


def vogel(problem: Problem, tree: Tree) -> None:
    """Serve first the row or column that loses most if it misses its cheapest open arc."""
    arcs = problem.arcs
    edges, lines = np.zeros(len(tree.parent) + 1, np.int64), np.empty(2 * len(arcs.costs), np.int64)
    _list_by_node(tree, arcs, np.argsort(arcs.costs), edges, lines)
    edges = edges[:-1]
    cheapest, second = edges[:-1].copy(), edges[:-1].copy()
    while not _vogel_a_while(tree, arcs, edges, lines, cheapest, second):
        pass


def russell(problem: Problem, tree: Tree) -> None:
    """Take the arc that is furthest below the dearest open arcs of its row and its column."""
    live, dearest = np.arange(len(problem.arcs.costs)), np.empty(len(problem.amounts))
    while len(live):
        live = live[: _russell_a_while(tree, problem.arcs, live, dearest)]


NAMED_STARTS: dict[str, Callable[[Problem, Tree], None]] = {
    "least_cost": least_cost,
    "northwest": northwest,
    "vogel": vogel,
    "russell": russell,
}


@kernel
def from_basis(tree: Tree, arcs: Arcs, parent: Array, after: Array, full: Array) -> None:
    """Fill the arcs that were full, and allocate along an earlier tree from its leaves up.

    Where nothing changed, the same tree comes back.
    """
    root, m = len(parent) - 1, tree.origins
    for arc in full:
        if _usable(tree, arcs, arc):
            fill(tree, arcs.rows[arc], m + arcs.first[arc], arc)
    links = np.full(root, ROOT_ARC)
    child, sibling = np.full(root + 1, -1), np.full(root, -1)  # each origin's destinations, as a list
    for node in range(m, root):
        sibling[node], child[parent[node]] = child[parent[node]], node
    for k in range(len(arcs.costs)):
        if is_full(tree, k):
            continue
        origin, first, stop = arcs.rows[k], m + arcs.first[k], m + arcs.last[k] + 1
        if first <= parent[origin] < stop:
            _keep_cheaper(arcs, links, origin, k)
        node = child[origin] if stop > first + 1 else first
        while node >= 0:
            if first <= node < stop and parent[node] == origin:
                _keep_cheaper(arcs, links, node, k)
            node = sibling[node] if stop > first + 1 else -1
    order: Array = np.empty(root, np.int64)
    node = root
    for place in range(root):
        node = i64(after[node])
        order[root - 1 - place] = node
    for node in order:
        above = i64(parent[node])
        if links[node] != ROOT_ARC and is_open(tree, node) and is_open(tree, above):
            allocate(tree, min(node, above), max(node, above), links[node])


@step
def _keep_cheaper(arcs: Arcs, links: Array, node: int, arc: int) -> None:
    if links[node] == ROOT_ARC or arcs.costs[arc] < arcs.costs[links[node]]:
        links[node] = arc


@step
def _usable(tree: Tree, arcs: Arcs, arc: int) -> bool:
    return is_open(tree, arcs.rows[arc]) and is_open(tree, tree.origins + arcs.first[arc]) and not is_full(tree, arc)


@step
def _allocate_arc(tree: Tree, arcs: Arcs, arc: int) -> None:
    allocate(tree, arcs.rows[arc], tree.origins + arcs.first[arc], arc)


@hot_kernel
def allocate_in_order(tree: Tree, arcs: Arcs, order: Array) -> None:
    for arc in order:
        if _usable(tree, arcs, arc):
            _allocate_arc(tree, arcs, arc)


@hot_kernel
def _list_by_node(tree: Tree, arcs: Arcs, order: Array, edges: Array, lines: Array) -> None:
    """List the arcs by node. Node x has the arcs `lines[edges[x]:edges[x + 1]]`, in the order given."""
    for arc in range(len(order)):
        edges[arcs.rows[arc] + 2] += 1
        edges[tree.origins + arcs.first[arc] + 2] += 1
    for node in range(2, len(edges)):
        edges[node] += edges[node - 1]
    for arc in order:
        for node in (arcs.rows[arc], tree.origins + arcs.first[arc]):
            lines[edges[node + 1]] = arc
            edges[node + 1] += 1


@hot_kernel
def _vogel_a_while(tree: Tree, arcs: Arcs, edges: Array, lines: Array, cheapest: Array, second: Array) -> bool:
    """Take some steps of Vogel's method.

    `cheapest` and `second` only move forward, since an arc that is crossed out stays so.
    """
    work = 0
    while work < WORK_SLICE // 8:
        top_regret, chosen = -1.0, -1
        for node in range(len(cheapest)):
            if not is_open(tree, node):
                continue
            end, seen = edges[node + 1], second[node]
            while cheapest[node] < end and not _usable(tree, arcs, lines[cheapest[node]]):
                cheapest[node] += 1
            second[node] = max(second[node], cheapest[node] + 1)
            while second[node] < end and not _usable(tree, arcs, lines[second[node]]):
                second[node] += 1
            work += second[node] - seen
            if cheapest[node] < end:
                arc = lines[cheapest[node]]
                regret = arcs.costs[lines[second[node]]] - arcs.costs[arc] if second[node] < end else np.inf
                if regret > top_regret:
                    top_regret, chosen = regret, arc
        if chosen < 0:
            return True
        _allocate_arc(tree, arcs, chosen)
        work += len(cheapest)
    return False


@hot_kernel
def _russell_a_while(tree: Tree, arcs: Arcs, live: Array, dearest: Array) -> int:
    """Take some steps of Russell's method.

    It keeps the arcs that are still open at the front of `live`, and gives their number.
    """
    count, work = len(live), 0
    while count and work < WORK_SLICE // 4:
        work += count + len(dearest)
        dearest[:] = -np.inf
        kept = 0
        for arc in live[:count]:
            if _usable(tree, arcs, arc):
                live[kept] = arc
                kept += 1
                for node in (arcs.rows[arc], tree.origins + arcs.first[arc]):
                    dearest[node] = max(dearest[node], arcs.costs[arc])
        count, least, chosen = kept, np.inf, -1
        for arc in live[:count]:
            estimate = arcs.costs[arc] - dearest[arcs.rows[arc]] - dearest[tree.origins + arcs.first[arc]]
            if estimate < least:
                least, chosen = estimate, arc
        if chosen >= 0:
            _allocate_arc(tree, arcs, chosen)
    return count
