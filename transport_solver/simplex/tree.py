"""The basis as a spanning tree, and the pivot that updates it in place.

The augmented problem's extra origin and extra destination are joined by a free arc that never leaves the basis, so
they are one node here: the root, numbered last. Origins have an arc to it (surplus), destinations one from it
(shortage). An origin's arc to its parent therefore always points up the tree, and a destination's down.

Invariants between pivots:
1. Flows are exact integers, `flow * 2**62 + fine` with `0 <= fine < 2**62`; none is negative; every node balances.
2. Every tree arc has a reduced cost, `cost + price[tail] - price[head]`, of exactly zero.
3. The tree is strongly feasible: an arc with no flow points up. With the leaving rule of `pivot`, a pivot that moves
   nothing still moves the sum of prices one way, so no basis comes back and the method cannot cycle.
4. `after` and `before` list the nodes in preorder as a ring; `size` and `last` describe each node's subtree.

A node with no amount hangs from the root at a price so far off that none of its arcs can enter.
"""

from typing import NamedTuple

import numpy as np

from transport_solver.jit import Array, allocator, hot_kernel, i64, kernel, step, u32

FINE_BITS = 62
FINE_MASK = 2**FINE_BITS - 1
FAR_PRICE = 2**61
ROOT_DRIFT = 2**60  # prices differ from the root's by under 2**59, so no sum of two can overflow
ROOT_ARC = -1
NO_FLOW_LIMIT = 2**63 - 1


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


@allocator
def star_tree(origins: int, amounts: Array, scale: float) -> Tree:
    """Every node joined to the root alone: nothing is moved. `scale` turns an amount into units of flow."""
    links, numbers = np.empty((5, len(amounts) + 1), np.uint32), np.zeros((4, len(amounts) + 1), np.int64)
    parent, after, before, size, last = links[0], links[1], links[2], links[3], links[4]
    arc, flow, fine, price = numbers[0], numbers[1], numbers[2], numbers[3]
    tree = Tree(origins, parent, after, before, size, last, arc, flow, fine, price, np.zeros(len(parent), np.bool_))
    _join_to_root(tree, amounts, scale)
    return tree


@hot_kernel
def _join_to_root(tree: Tree, amounts: Array, scale: float) -> None:
    root = len(amounts)
    for node in range(root):
        whole = np.floor(amounts[node] * scale)
        tree.flow[node] = i64(whole)
        tree.fine[node] = i64((amounts[node] * scale - whole) * 2.0**FINE_BITS)
        tree.empty[node] = amounts[node] == 0
        tree.parent[node], tree.arc[node] = root, ROOT_ARC
    tree.parent[root], tree.arc[root] = root, ROOT_ARC


@step
def is_open(tree: Tree, node: int) -> bool:
    """While a start is built: the node's row or column of the tableau is not yet crossed out."""
    return tree.arc[node] == ROOT_ARC and not tree.empty[node]


@step
def allocate(tree: Tree, origin: int, destination: int, arc: int) -> None:
    """Send all that two open nodes allow, and hang the one that is used up from the other.

    Any sequence of allocations leaves a spanning tree of existing and augmented arcs. On a tie the destination is
    crossed out, so only an origin can be left with nothing, and the tree is strongly feasible.
    """
    child, keeper = destination, origin
    if _less(tree.flow[origin], tree.fine[origin], tree.flow[destination], tree.fine[destination]):
        child, keeper = origin, destination
    tree.parent[child], tree.arc[child] = keeper, arc
    _add_flow(tree, keeper, -tree.flow[child], -tree.fine[child])


@kernel
def thread_tree(tree: Tree) -> None:
    """Derive the preorder, sizes and last descendants from the parents."""
    root = len(tree.parent) - 1
    waiting = np.zeros(root + 1, np.int32)
    for node in range(root + 1):
        tree.size[node], tree.last[node] = 1, node
        waiting[tree.parent[node]] += 1
    for leaf in range(root):
        node = leaf
        while waiting[node] == 0:  # the root counts itself, so it always waits
            waiting[node] = -1
            parent = i64(tree.parent[node])
            _link(tree, tree.last[parent], node)
            tree.last[parent] = tree.last[node]
            tree.size[parent] += tree.size[node]
            waiting[parent] -= 1
            node = parent
    _link(tree, tree.last[root], root)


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
def pivot(tree: Tree, tail: int, head: int, arc: int, reduced_cost: int) -> None:
    """Bring in the arc from `tail` to `head`, whose reduced cost is negative."""
    apex, leaving, on_head_side = _find_leaving(tree, tail, head)
    inner, outer = (head, tail) if on_head_side else (tail, head)
    flow, fine, moved = tree.flow[leaving], tree.fine[leaving], i64(tree.size[leaving])
    if flow != 0 or fine != 0:
        _push(tree, tail, apex, -flow, -fine)
        _push(tree, head, apex, flow, fine)
    _resize(tree, tree.parent[leaving], apex, -moved)
    _resize(tree, outer, apex, moved)
    _cut_subtree(tree, leaving)
    end = _turn_subtree(tree, inner, leaving, outer, arc, flow, fine)
    _graft_subtree(tree, inner, end, outer)
    _shift_prices(tree, inner, end, moved, reduced_cost if on_head_side else -reduced_cost)


@step
def _find_leaving(tree: Tree, tail: int, head: int) -> tuple[int, int, bool]:
    """The cycle's apex, the node whose parent arc leaves, and whether that node is on the head's side.

    Flow runs from the apex down to the tail, over the new arc, and up from the head. Of the arcs that empty first,
    the last in that order leaves: this is what keeps the tree strongly feasible.
    """
    down, up = u32(tail), u32(head)
    down_node, down_flow, down_fine = down, NO_FLOW_LIMIT, 0
    up_node, up_flow, up_fine = up, NO_FLOW_LIMIT, 0
    while down != up:
        if tree.size[down] < tree.size[up]:
            if down < tree.origins and _less(tree.flow[down], tree.fine[down], down_flow, down_fine):
                down_node, down_flow, down_fine = down, tree.flow[down], tree.fine[down]
            down = tree.parent[down]
        else:
            if up >= tree.origins and not _less(up_flow, up_fine, tree.flow[up], tree.fine[up]):
                up_node, up_flow, up_fine = up, tree.flow[up], tree.fine[up]
            up = tree.parent[up]
    if _less(down_flow, down_fine, up_flow, up_fine):
        return down, down_node, False
    return down, up_node, True


@step
def _less(flow: int, fine: int, other_flow: int, other_fine: int) -> bool:
    return flow < other_flow or (flow == other_flow and fine < other_fine)


@step
def _add_flow(tree: Tree, node: int, flow: int, fine: int) -> None:
    if fine != 0:
        total = tree.fine[node] + fine
        tree.fine[node] = total & FINE_MASK
        flow += total >> FINE_BITS
    tree.flow[node] += flow


@step
def _push(tree: Tree, start: int, apex: int, flow: int, fine: int) -> None:
    """Send flow from a node up to the apex."""
    node = u32(start)
    while node != apex:
        sign = 1 if node < tree.origins else -1
        _add_flow(tree, node, sign * flow, sign * fine)
        node = tree.parent[node]


@step
def _resize(tree: Tree, start: int, apex: int, change: int) -> None:
    node = u32(start)
    while node != apex:
        tree.size[node] += change
        node = tree.parent[node]


@step
def _link(tree: Tree, first: int, second: int) -> None:
    tree.after[first], tree.before[second] = second, first


@step
def _replace_last(tree: Tree, start: int, old: int, new: int) -> None:
    node = u32(start)
    while tree.last[node] == old:  # the root is its own parent, so the loop ends there
        tree.last[node] = new
        node = tree.parent[node]


@step
def _cut_subtree(tree: Tree, top: int) -> None:
    _link(tree, tree.before[top], tree.after[tree.last[top]])
    _replace_last(tree, tree.parent[top], tree.last[top], tree.before[top])


@step
def _turn_subtree(tree: Tree, new_top: int, old_top: int, parent: int, arc: int, flow: int, fine: int) -> int:
    """Reverse the stem from `new_top` up to `old_top`, and give the last node of the new preorder."""
    node, total = u32(new_top), i64(tree.size[old_top])
    size, end = total, tree.last[node]
    # The stem node below the current one covers a stretch of the old preorder; these mark its borders.
    gap_start, gap_last, gap_end = tree.before[node], end, tree.after[end]
    while True:
        above, below_size = tree.parent[node], i64(tree.size[node])
        tree.parent[node], tree.size[node] = parent, size
        tree.arc[node], arc = arc, tree.arc[node]
        tree.flow[node], flow = flow, tree.flow[node]
        tree.fine[node], fine = fine, tree.fine[node]
        if node == old_top:
            break
        parent, node, size = i64(node), above, total - below_size
        start, last = tree.before[node], tree.last[node]
        following = gap_end if last == gap_last else tree.after[last]
        _link(tree, end, node)
        end = gap_start
        if last != gap_last:
            _link(tree, gap_start, gap_end)
            end = last
        gap_start, gap_last, gap_end = start, last, following
    while node != new_top:
        tree.last[node] = end
        node = tree.parent[node]
    tree.last[node] = end
    return end


@step
def _graft_subtree(tree: Tree, top: int, end: int, parent: int) -> None:
    _link(tree, end, tree.after[parent])
    _link(tree, parent, top)
    _replace_last(tree, parent, parent, end)


@step
def _shift_prices(tree: Tree, top: int, end: int, count: int, shift: int) -> None:
    """Only differences of price matter, so shift whichever side of the cut is smaller, from both its ends at once."""
    nodes = len(tree.parent)
    front, back = u32(top), u32(end)
    if 2 * count > nodes and abs(tree.price[nodes - 1] - shift) < ROOT_DRIFT:
        front, back, count, shift = tree.after[back], tree.before[front], nodes - count, -shift
    for _ in range(count >> 1):
        tree.price[front] += shift
        tree.price[back] += shift
        front, back = tree.after[front], tree.before[back]
    if count & 1:
        tree.price[front] += shift
