"""Dense problems: pivot on each node's cheapest arcs, then price the rest and add those that help."""

import numpy as np

from transport_solver.arcs import Arcs
from transport_solver.jit import Array, i64, kernel, step, u64
from transport_solver.problem import Problem
from transport_solver.simplex.grid import Grid, on_grid
from transport_solver.simplex.pricing import list_arcs, optimise, tuned_block
from transport_solver.simplex.tree import FAR_PRICE, Tree

FIRST_KEPT, ARCS_KEPT = 6, 4  # for each node, at first and in each round; more as the rounds go on
MOST_KEPT = 64  # past which choosing them costs more than it saves
MOST_ROUNDS = 24  # after which cheap arcs have proved a poor guide, and all are listed
DENSE_FROM = 0.7  # times the arcs that would be kept at first
KEPT_FOR_A_LIMIT = 1.2  # times the arcs that a node must fill, where they have limits


def shortlist(problem: Problem, grid: Grid, tree: Tree) -> Array:
    """Give the arcs to begin with: those of least reduced cost, or all of them unless the problem is dense."""
    kept = FIRST_KEPT
    if len(limits := problem.limits):
        usual = problem.total_amount / len(problem.amounts)
        kept += int(KEPT_FOR_A_LIMIT * usual / np.minimum(limits[:: len(limits) // 200 + 1], usual).mean())
    if len(problem.arcs.costs) <= DENSE_FROM * kept * len(problem.amounts) or kept > MOST_KEPT:
        return np.arange(len(problem.arcs.costs))
    return _best_arcs(tree, problem.arcs, grid.cost_scale, FAR_PRICE, kept)


def optimise_thinned(problem: Problem, grid: Grid, tree: Tree, chosen: Array) -> int:
    """Pivot until no arc at all has a negative reduced cost, and give the number of pivots."""
    pivots = rounds = 0
    while True:
        listed = list_arcs(tree, problem.arcs, chosen, grid.cost_scale, grid.root_costs)
        pivots += optimise(tree, listed, tuned_block(listed))
        if len(chosen) == len(problem.arcs.costs):
            return pivots
        helpful = _best_arcs(tree, problem.arcs, grid.cost_scale, 0, ARCS_KEPT << min(rounds // 4, 3))
        if not len(helpful):
            return pivots
        chosen, rounds = np.concatenate((chosen, helpful)), rounds + 1
        if rounds == MOST_ROUNDS:
            chosen = np.arange(len(problem.arcs.costs))


def _best_arcs(tree: Tree, arcs: Arcs, scale: float, below: int, kept: int) -> Array:
    """Give for each node, the `kept` arcs of least reduced cost among those under `below`; each arc once."""
    found = np.empty(len(tree.price) * kept, np.int64)
    return found[: _find_best(found, tree, arcs, scale, below, kept)]


@kernel
def _find_best(found: Array, tree: Tree, arcs: Arcs, scale: float, below: int, kept: int) -> int:
    origins, price, nodes = tree.origins, tree.price, len(tree.price)
    values, picks = np.full((nodes, kept), below), np.full((nodes, kept), -1)
    bar = np.full(nodes, below)
    for k in range(len(arcs.costs)):
        tail, head = u64(arcs.rows[k]), u64(origins + arcs.first[k])
        reduced = on_grid(arcs.costs[k], scale) + price[tail] - price[head]
        reduced = -reduced if len(tree.full) and tree.full[k] else reduced
        if reduced < below:
            # Ties are broken by a hash, or every node would keep the same few neighbours.
            rank = reduced - i64((u64(k) * u64(0x9E3779B97F4A7C15)) >> u64(52))
            if rank < bar[tail]:
                bar[tail] = _keep(values, picks, tail, rank, k)
            if rank < bar[head]:
                bar[head] = _keep(values, picks, head, rank, k)
    count = 0
    for node in range(nodes):
        for place in range(kept):
            arc = picks[node, place]
            new = arc >= 0
            if new and node >= origins:
                for other in range(kept):
                    new &= picks[arcs.rows[arc], other] != arc
            if new:
                found[count] = arc
                count += 1
    return count


@step
def _keep(values: Array, picks: Array, node: int, value: int, arc: int) -> int:
    """Put an arc in a node's sorted list in place of the worst, and give the value now to beat."""
    place = worst = values.shape[1] - 1
    while place > 0 and values[node, place - 1] > value:
        values[node, place], picks[node, place] = values[node, place - 1], picks[node, place - 1]
        place -= 1
    values[node, place], picks[node, place] = value, arc
    return values[node, worst]
