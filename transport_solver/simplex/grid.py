"""Costs and amounts as integers, so that the simplex compares them exactly. Every scale is a power of two."""

import math
from typing import NamedTuple

import numpy as np

from transport_solver.arcs import Arcs
from transport_solver.jit import Array, hot_kernel, i64, step
from transport_solver.problem import Problem, longest_path
from transport_solver.simplex.tree import ROOT_ARC, Tree

PATH_BITS = 57  # the cost of the longest path of the tree fits in this many bits


class Grid(NamedTuple):
    cost_scale: float
    amount_scale: float
    root_costs: Array  # of each node's arc to or from the root
    exact: bool  # no cost was rounded


def make_grid(problem: Problem) -> Grid:
    cost_scale, amount_scale, root_cost = scales(problem.largest_cost, longest_path(problem), problem.total_amount)
    root_costs = (
        np.rint(problem.leftover_costs * cost_scale).astype(np.int64)
        if problem.priced
        else np.full(len(problem.amounts), root_cost)
    )
    return Grid(cost_scale, amount_scale, root_costs, problem.whole_costs and cost_scale >= 1)


@hot_kernel
def scales(largest_cost: float, path: int, total_amount: float) -> tuple[float, float, int]:
    """Give of costs and of amounts, and the cost M of an unpriced root arc.

    A path that moves one unit more frees two root arcs, and no path costs as much as two of these.
    """
    cost_scale = math.ldexp(1.0, min(PATH_BITS - math.frexp(largest_cost * path)[1], 1000))
    return cost_scale, math.ldexp(1.0, 61 - math.frexp(total_amount)[1]), path * (int(largest_cost * cost_scale) + 2)


@step
def on_grid(cost: float, scale: float) -> int:
    return i64(np.rint(cost * scale))


@hot_kernel
def link_costs(tree: Tree, arcs: Arcs, scale: float, costs: Array) -> None:
    """Turn the costs of the root arcs into the cost of each node's arc to its parent."""
    for node in range(len(costs)):
        if tree.arc[node] != ROOT_ARC:
            costs[node] = on_grid(arcs.costs[tree.arc[node]], scale)
