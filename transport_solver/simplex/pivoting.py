"""The pivot: an arc enters the tree and another leaves. It keeps the invariants that `tree.py` states."""

from transport_solver.jit import i64, step, u32, u64
from transport_solver.simplex.tree import (
    FINE_BITS,
    FINE_MASK,
    Tree,
    add_flow,
    is_full,
    limit_of,
    link,
)

ROOT_DRIFT = 2**60  # prices differ from the root's by under 2**59, so no sum of two can overflow
TAIL, HEAD = range(2)  # the sides of the cycle, and their first places in the path
NEW_ARC = -1  # as a place in the path


@step
def pivot(tree: Tree, tail: int, head: int, arc: int, reduced_cost: int) -> int:
    """Send flow from `tail` to `head` over an arc whose reduced cost that way is negative; a full arc runs backwards.

    Gives the arc that is outside the tree afterwards, which is the same one if its own limit stops the flow.
    """
    ends = _trace_cycle(tree, tail, head)
    limit, limit_fine = limit_of(tree, arc)
    place, flow, fine = _find_leaving(tree, ends, limit, limit_fine)
    if flow != 0 or fine != 0:
        _push(tree, TAIL, ends[TAIL], -flow, -fine)
        _push(tree, HEAD, ends[HEAD], flow, fine)
    if place == NEW_ARC:
        tree.full[arc] = not tree.full[arc]
        return arc
    leaving, side = tree.path[u64(place)], place & 1
    inner, outer = (head, tail) if side == HEAD else (tail, head)
    moved, left = i64(tree.size[leaving]), tree.arc[leaving]
    if len(tree.limits):
        _turn_limits(tree, side, place, limit, limit_fine)
        if is_full(tree, arc):
            tree.full[arc], (flow, fine) = False, _room(tree, inner, flow, fine)
        if (leaving < tree.origins) == (side == HEAD):  # its flow rose
            tree.full[left] = True
    _resize(tree, place + 2, ends[side], -moved)
    _resize(tree, 1 - side, ends[1 - side], moved)
    _cut_subtree(tree, leaving)
    end = _turn_subtree(tree, inner, leaving, outer, arc, flow, fine)
    _graft_subtree(tree, inner, end, outer)
    _shift_prices(tree, inner, end, moved, reduced_cost if side == HEAD else -reduced_cost)
    return left


@step
def _trace_cycle(tree: Tree, tail: int, head: int) -> tuple[int, int]:
    """Write in `path` the nodes from each end of an arc up to the apex, where they meet; give where each side's stop.

    The sides take alternate places. They climb in step, so that neither waits for the other's loads and no branch is
    hard to guess, until one finds the other's mark.
    """
    path, mark, parent = tree.path, tree.mark, tree.parent
    first, node, other, place = mark[-1], u32(tail), u32(head), 0
    while mark[node] < first:
        mark[node], path[u64(place)] = first + place, node
        node, other, place = other, parent[node], place + 1
    mark[-1] = first + place
    if (mark[node] - first) & 1 == place & 1:  # it has met its own mark, on the root, so the other climbs alone
        node, place = other, place + 1
        while mark[node] < first:
            path[u64(place)], node, place = node, parent[node], place + 2
    return (mark[node] - first, place) if place & 1 else (place, mark[node] - first)


@step
def _find_leaving(tree: Tree, ends: tuple[int, int], flow: int, fine: int) -> tuple[int, int, int]:
    """Find the place in the path of the node whose parent arc leaves, and the flow to send, up to that given.

    Flow runs from the apex down to the tail, over the new arc, and up from the head. Of the arcs that empty or fill
    first, the last in that order leaves: this keeps the tree strongly feasible.
    """
    is_limited, best = len(tree.limits) > 0, NEW_ARC
    for side in (TAIL, HEAD):
        # The two kinds of node alternate. Flow falls on origins' arcs by the tail, and on the others' by the head.
        falling = side + 2 * ((tree.path[side] < tree.origins) == (side == HEAD))
        place = side if is_limited else falling
        while place < ends[side]:
            node = tree.path[u64(place)]
            own, own_fine = tree.flow[node], tree.fine[node]
            if is_limited:
                room, room_fine = _room(tree, node, own, own_fine)
                own, own_fine = (room, room_fine) if (place ^ falling) & 2 else (own, own_fine)
            if own <= flow and (own < flow or own_fine < fine + side):
                best, flow, fine = place, own, own_fine
            place += 2 if is_limited else 4
    return best, flow, fine


@step
def _room(tree: Tree, node: int, flow: int, fine: int) -> tuple[int, int]:
    """Give how much more than that flow a node's arc to its parent can carry."""
    rest = tree.most[node, 1] - fine
    return tree.most[node, 0] - flow + (rest >> FINE_BITS), rest & FINE_MASK


@step
def _turn_limits(tree: Tree, place: int, last: int, limit: int, fine: int) -> None:
    """Pass the limits up the stem, as `_turn_subtree` passes its arcs."""
    while place <= last:
        node, place = tree.path[u64(place)], place + 2
        tree.most[node, 0], limit = limit, tree.most[node, 0]
        tree.most[node, 1], fine = fine, tree.most[node, 1]


@step
def _push(tree: Tree, place: int, end: int, flow: int, fine: int) -> None:
    """Send flow up one side of the path."""
    if tree.path[place] >= tree.origins:
        flow, fine = -flow, -fine
    while place < end:
        add_flow(tree, tree.path[u64(place)], flow, fine)
        place, flow, fine = place + 2, -flow, -fine


@step
def _resize(tree: Tree, place: int, end: int, change: int) -> None:
    while place < end:
        tree.size[tree.path[u64(place)]] += change
        place += 2


@step
def _replace_last(tree: Tree, start: int, old: int, new: int) -> None:
    node = u32(start)
    while tree.last[node] == old:  # the root is its own parent, so the loop ends there
        tree.last[node] = new
        node = tree.parent[node]


@step
def _cut_subtree(tree: Tree, top: int) -> None:
    link(tree, tree.before[top], tree.after[tree.last[top]])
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
        link(tree, end, node)
        end = gap_start
        if last != gap_last:
            link(tree, gap_start, gap_end)
            end = last
        gap_start, gap_last, gap_end = start, last, following
    while node != new_top:
        tree.last[node] = end
        node = tree.parent[node]
    tree.last[node] = end
    return end


@step
def _graft_subtree(tree: Tree, top: int, end: int, parent: int) -> None:
    link(tree, end, tree.after[parent])
    link(tree, parent, top)
    _replace_last(tree, parent, parent, end)


@step
def _shift_prices(tree: Tree, top: int, end: int, count: int, shift: int) -> None:
    """Mend the prices after a pivot.

    Only differences of price matter, so shift whichever side of the cut is smaller, from both its ends at once.
    """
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
