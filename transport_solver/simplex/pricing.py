"""The simplex over a list of single arcs, priced a block at a time."""

import math
from typing import NamedTuple

import numpy as np

from transport_solver.arcs import Arcs
from transport_solver.jit import Array, allocator, hot_kernel, i64, step, u64
from transport_solver.simplex.grid import on_grid
from transport_solver.simplex.pivoting import pivot
from transport_solver.simplex.tree import ROOT_ARC, Tree

# Ctrl-C cannot enter a kernel, so each returns to Python after about this many arcs and nodes: well under a second.
WORK_SLICE = 50_000_000
RUN = 256  # arcs that are priced in one loop; a power of two


class ArcList(NamedTuple):
    tails: Array
    heads: Array
    costs: Array
    ids: Array  # index in the problem's arcs, or ROOT_ARC


@hot_kernel
def spreading_stride(count: int) -> int:
    """Give a step that visits all of `count` places once, with successive ones far apart."""
    stride = int(count * 0.381966) + 1
    while math.gcd(stride, count) > 1:
        stride += 1
    return stride


def optimise(tree: Tree, listed: ArcList, block: int) -> int:
    """Pivot until no listed arc has a negative reduced cost, and give the number of pivots."""
    pivots, position, done = 0, 0, False
    places = np.empty(len(tree.limits), np.uint32)  # by arc; only those of listed arcs are set
    if len(places):
        listed = ArcList(listed.tails.copy(), listed.heads.copy(), listed.costs.copy(), listed.ids)
        _turn_full_arcs(tree, listed, places)
    while not done:
        made, position, done = pivot_a_while(tree, listed, places, block, position)
        pivots += made
    return pivots


@hot_kernel
def _turn_full_arcs(tree: Tree, listed: ArcList, places: Array) -> None:
    """List each full arc backwards, as the arc that takes flow off it. Pricing then need know nothing of limits."""
    for place in range(len(listed.ids)):
        if listed.ids[place] != ROOT_ARC:
            places[listed.ids[place]] = place
            _face(tree, listed, places, listed.ids[place])


@step
def _face(tree: Tree, listed: ArcList, places: Array, arc: int) -> None:
    """Have an arc that is outside the tree point the way that flow can go on it, if it is listed."""
    place = places[arc]
    is_listed = place < len(listed.ids) and listed.ids[place] == arc
    if is_listed and (listed.tails[place] >= tree.origins) != tree.full[arc]:
        listed.tails[place], listed.heads[place] = listed.heads[place], listed.tails[place]
        listed.costs[place] = -listed.costs[place]


@hot_kernel
def tuned_block(listed: ArcList) -> int:
    """Give the size of a pricing block. It is large, because pricing an arc costs far less than a poor pivot."""
    return max(16, int(4 * math.sqrt(len(listed.costs))))


@allocator
def list_arcs(tree: Tree, arcs: Arcs, chosen: Array, scale: float, root_costs: Array) -> ArcList:
    """List the chosen arcs and all root arcs, mixed so that each block samples the whole problem."""
    count = len(chosen) + len(root_costs)
    ends, numbers = np.empty((2, count), np.uint32), np.empty((2, count), np.int64)
    listed = ArcList(ends[0], ends[1], numbers[0], numbers[1])
    _fill_list(listed, tree.origins, arcs, chosen, scale, root_costs)
    return listed


@hot_kernel
def _fill_list(listed: ArcList, origins: int, arcs: Arcs, chosen: Array, scale: float, root_costs: Array) -> None:
    tails, heads, costs, ids = listed
    root, count, stride = len(root_costs), len(ids), spreading_stride(len(ids))
    source = 0
    for k in range(count):
        if source >= root:
            arc = chosen[source - root]
            tails[k], heads[k] = arcs.rows[arc], origins + arcs.first[arc]
            costs[k], ids[k] = on_grid(arcs.costs[arc], scale), arc
        else:
            tails[k], heads[k] = (source, root) if source < origins else (root, source)
            costs[k], ids[k] = root_costs[source], ROOT_ARC
        source += stride
        if source >= count:
            source -= count


@hot_kernel
def pivot_a_while(tree: Tree, listed: ArcList, places: Array, block: int, position: int) -> tuple[int, int, bool]:
    """Enter the best arc of each block in turn. Done only after a whole round of the list without a pivot."""
    tails, heads, costs, price = listed.tails, listed.heads, listed.costs, tree.price
    count, pivots, clean, work = len(costs), 0, 0, 0
    while clean < count:
        stop = min(position + block, count)
        best, entering = 0, u64(0)
        for first in range(position, stop, RUN):
            # An arc's place in the run takes the lowest bits, which keeps the sign and spares the loop a branch.
            least = 0
            for k in range(u64(first), u64(min(first + RUN, stop))):
                least = min(least, (costs[k] + price[tails[k]] - price[heads[k]]) & -RUN | (i64(k) - first))
            chosen = u64(first + (least & (RUN - 1)))
            reduced = costs[chosen] + price[tails[chosen]] - price[heads[chosen]]
            if reduced < best:
                best, entering = reduced, chosen
        clean += stop - position
        position = stop if stop < count else 0
        if best < 0:
            left = pivot(tree, i64(tails[entering]), i64(heads[entering]), listed.ids[entering], best)
            if len(places) and left != ROOT_ARC:
                _face(tree, listed, places, left)
            pivots, work, clean = pivots + 1, work + clean + len(price), 0
            if work > WORK_SLICE:
                return pivots, position, False
    return pivots, position, True
