"""The basis as a spanning tree, which `pivoting.py` updates in place.

The augmented problem's extra origin and extra destination are joined by a free arc that never leaves the basis, so
they are one node here: the root, numbered last. Origins have an arc to it (surplus), destinations one from it
(shortage). An origin's arc to its parent therefore always points up the tree, and a destination's down.

Invariants between pivots:
1. Flows are exact integers, `flow * 2**62 + fine` with `0 <= fine < 2**62`; none is negative or past its arc's limit;
   every node balances. An arc outside the tree carries nothing, or its limit if it is marked `full`.
2. Every tree arc has a reduced cost, `cost + price[tail] - price[head]`, of exactly zero.
3. The tree is strongly feasible: an arc with no flow points up, and one at its limit points down. With the leaving rule
   of `pivot`, a pivot that moves nothing still moves the sum of prices one way, so no basis comes back and the method
   cannot cycle.
4. `after` and `before` list the nodes in preorder as a ring; `size` and `last` describe each node's subtree.

A node with no amount hangs from the root at a price so far off that none of its arcs can enter.
"""

from typing import NamedTuple

import numpy as np

from transport_solver.jit import Array, allocator, hot_kernel, i64, kernel, step, u64

FINE_BITS = 62
FINE_MASK = 2**FINE_BITS - 1
FAR_PRICE = 2**61
ROOT_ARC = -1
UNLIMITED = 2**62  # as an arc's limit: twice the most flow that there can be


class Tree(NamedTuple):
    origins: int
    parent: Array
    after: Array
    before: Array
    size: Array
    last: Array
    arc: Array  # index of the arc or band to the parent, or ROOT_ARC
    flow: Array
    fine: Array
    price: Array
    empty: Array
    scale: float  # turns an amount into units of flow
    limits: Array  # by arc, as amounts; empty if no arc has one
    full: Array  # by arc; likewise
    most: Array  # [node, 2]: the limit of its arc to its parent, as a flow and its fine part. Kept only with limits
    path: Array  # of a pivot's cycle
    mark: Array  # by node: when a pivot last climbed through it; and last, a later time than all of those


@allocator
def star_tree(origins: int, amounts: Array, limits: Array, scale: float) -> Tree:
    """Make a tree with every node joined to the root alone: nothing is moved."""
    count = len(amounts) + 1
    links, numbers = np.empty((7, count + 1), np.uint32), np.zeros((5, count + 1), np.int64)
    tree = Tree(
        origins,
        parent=links[0, :count],
        after=links[1, :count],
        before=links[2, :count],
        size=links[3, :count],
        last=links[4, :count],
        arc=numbers[0, :count],
        flow=numbers[1, :count],
        fine=numbers[2, :count],
        price=numbers[3, :count],
        empty=np.zeros(count, np.bool_),
        scale=scale,
        limits=limits,
        full=np.zeros(len(limits), np.bool_),
        most=np.empty((count, 2), np.int64),
        path=links.ravel()[5 * (count + 1) :],
        mark=numbers[4],
    )
    _join_to_root(tree, amounts)
    return tree


@hot_kernel
def _join_to_root(tree: Tree, amounts: Array) -> None:
    root = len(amounts)
    for node in range(root):
        tree.flow[node], tree.fine[node] = _as_flow(amounts[node] * tree.scale)
        tree.empty[node] = amounts[node] == 0
        tree.parent[node], tree.arc[node] = root, ROOT_ARC
    tree.parent[root], tree.arc[root], tree.mark[root + 1] = root, ROOT_ARC, 1


@step
def _as_flow(amount: float) -> tuple[int, int]:
    whole = np.floor(amount)
    return i64(whole), i64((amount - whole) * 2.0**FINE_BITS)


@step
def limit_of(tree: Tree, arc: int) -> tuple[int, int]:
    """Give the most flow that an arc can carry."""
    if arc == ROOT_ARC or not len(tree.limits):
        return UNLIMITED, 0
    return _as_flow(min(tree.limits[u64(arc)] * tree.scale, float(UNLIMITED)))


@step
def is_full(tree: Tree, arc: int) -> bool:
    """Tell whether an arc is outside the tree and at its limit."""
    return len(tree.limits) > 0 and arc != ROOT_ARC and tree.full[u64(arc)]


@step
def is_open(tree: Tree, node: int) -> bool:
    """Tell, while a start is built, whether a node's row or column of the tableau is not yet crossed out."""
    return tree.arc[node] == ROOT_ARC and not tree.empty[node]


@step
def allocate(tree: Tree, origin: int, destination: int, arc: int) -> None:
    """Send all that two open nodes allow, and hang the one that is used up from the other.

    Any sequence of allocations leaves a spanning tree of existing and augmented arcs. On a tie the destination is
    crossed out, so only an origin can be left with nothing, and the tree is strongly feasible. If the arc's limit is
    reached first, the arc is full and both nodes stay open.
    """
    if len(tree.limits) and fill(tree, origin, destination, arc):
        return
    child, keeper = destination, origin
    if is_less(tree.flow[origin], tree.fine[origin], tree.flow[destination], tree.fine[destination]):
        child, keeper = origin, destination
    tree.parent[child], tree.arc[child] = keeper, arc
    add_flow(tree, keeper, -tree.flow[child], -tree.fine[child])


@step
def fill(tree: Tree, origin: int, destination: int, arc: int) -> bool:
    """Send an arc's limit between two open nodes, if the origin has that much and the destination wants more."""
    limit, fine = limit_of(tree, arc)
    is_held = not is_less(tree.flow[origin], tree.fine[origin], limit, fine)
    if not (is_held and is_less(limit, fine, tree.flow[destination], tree.fine[destination])):
        return False
    tree.full[arc] = True
    add_flow(tree, origin, -limit, -fine)
    add_flow(tree, destination, -limit, -fine)
    return True


@kernel
def thread_tree(tree: Tree) -> None:
    """Derive the preorder, sizes, last descendants and limits from the parents."""
    root = len(tree.parent) - 1
    for node in range(root if len(tree.limits) else 0):
        tree.most[node, 0], tree.most[node, 1] = limit_of(tree, tree.arc[node])
    waiting = np.zeros(root + 1, np.int32)
    for node in range(root + 1):
        tree.size[node], tree.last[node] = 1, node
        waiting[tree.parent[node]] += 1
    for leaf in range(root):
        node = leaf
        while waiting[node] == 0:  # the root counts itself, so it always waits
            waiting[node] = -1
            parent = i64(tree.parent[node])
            link(tree, tree.last[parent], node)
            tree.last[parent] = tree.last[node]
            tree.size[parent] += tree.size[node]
            waiting[parent] -= 1
            node = parent
    link(tree, tree.last[root], root)


@hot_kernel
def set_prices(tree: Tree, link_costs: Array) -> None:
    """Make every tree arc's reduced cost zero, given the cost of each node's arc to its parent."""
    root = len(tree.parent) - 1
    tree.price[root] = 0
    node = tree.after[root]
    while node != root:
        cost = -FAR_PRICE if tree.empty[node] else link_costs[node]
        tree.price[node] = tree.price[tree.parent[node]] + (-cost if node < tree.origins else cost)
        node = tree.after[node]


@step
def is_less(flow: int, fine: int, other_flow: int, other_fine: int) -> bool:
    return flow < other_flow or (flow == other_flow and fine < other_fine)


@step
def add_flow(tree: Tree, node: int, flow: int, fine: int) -> None:
    if fine != 0:
        total = tree.fine[node] + fine
        tree.fine[node] = total & FINE_MASK
        flow += total >> FINE_BITS
    tree.flow[node] += flow


@step
def link(tree: Tree, first: int, second: int) -> None:
    tree.after[first], tree.before[second] = second, first
