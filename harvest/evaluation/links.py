"""The mills' network as more origins and destinations of a transport problem.

Each node is a destination, which wants as much as its links could carry away. Each link is an origin that holds its
limit, and ships it on to its head (used) or back to its tail (unused). Both must balance, so what is left over costs
more than any plan would pay. Where an end is outside, that choice is the origin's leftover instead; and a node's only
link, if it leads outside, is just the node's shortage. The open gates come first, by gate and day, so a pile still
reaches a run of them as one band.

Links could be arcs with a `capacity` instead. That is about as fast cold, and slower from a warm start, which is how
the search solves.
"""

from typing import NamedTuple

import numpy as np

from harvest.evaluation.units import UNIT
from harvest.model.rules.mills import OUTSIDE, Mills
from transport_solver import Bands, Basis, Solution, solve
from transport_solver.jit import Array

SURELY_TOO_DEAR = 4  # times the dearest rate; where that is not enough, `solve_balanced` raises it


class Part(NamedTuple):
    """Holds origins with their bands, in whole units. An infinite surplus cost means that all must be shipped."""

    supply: Array
    bands: Bands
    surplus_cost: Array


class LinkedSide(NamedTuple):
    column_of: Array  # by node
    demand: Array
    shortage_cost: Array
    origins: Part  # the links that need one, then the opening stocks
    m3: Array  # by link
    tail: Array  # by link: its column, or OUTSIDE
    head: Array
    own: Array  # the links that have an origin
    sole: Array  # the links that are their tail's shortage


def folded_costs(mills: Mills, holding: float, unit: float | None = None) -> Array:
    """Give each link's cost.

    Gates have folded prices, as buyers do. With a `unit`, each rate is rounded to whole ones first.
    """
    links, gates = mills.links, mills.limit.size
    fee, price, penalty, held = (
        np.rint(rate * unit) if unit else rate for rate in (links.fee, links.price, links.penalty, holding)
    )
    leaves, enters = ((end >= 0) & (end < gates) for end in (links.tail, links.head))
    return fee - price - penalty + held * links.day * (leaves.astype(int) - enters)


def linked_side(mills: Mills, holding: float) -> LinkedSide:
    links, cost = mills.links, folded_costs(mills, holding, UNIT)
    opening = np.rint(mills.opening * UNIT)
    m3 = np.ceil(links.m3 * UNIT - 1e-3) + 0.0  # up, so that a full yard's two links still hold its opening stock
    is_used = np.zeros(len(opening) + 1, np.bool_)
    is_used[np.concatenate((links.tail, links.head, np.flatnonzero(mills.limit)))] = True
    column_of = np.append(np.cumsum(is_used[:-1]) - 1, OUTSIDE)
    tail, head, columns = column_of[links.tail], column_of[links.head], np.count_nonzero(is_used[:-1])
    leaving = np.bincount(tail + 1, minlength=columns + 1)[tail + 1]
    is_sole = (head == OUTSIDE) & (leaving == 1)
    own, sole, stocked = np.flatnonzero(~is_sole), np.flatnonzero(is_sole), np.flatnonzero(opening)
    shortage_cost = np.full(columns, np.inf)
    shortage_cost[tail[sole]] = -cost[sole]
    rows = np.concatenate((np.tile(np.arange(len(own)), 2), len(own) + np.arange(len(stocked))))
    ends = np.concatenate((tail[own], head[own], column_of[stocked]))
    costs = np.concatenate((np.zeros(len(own)), cost[own], np.zeros(len(stocked))))
    order = np.lexsort((ends, rows))
    order = order[ends[order] != OUTSIDE]
    surplus_cost = np.select([tail[own] == OUTSIDE, head[own] == OUTSIDE], [0.0, cost[own]], np.inf)
    origins = Part(
        np.concatenate((m3[own], opening[stocked])),
        Bands(rows[order], ends[order], ends[order], costs[order]),
        np.concatenate((surplus_cost, np.full(len(stocked), np.inf))),
    )
    demand = np.bincount(tail + 1, m3, columns + 1)[1:].astype(float)
    return LinkedSide(column_of, demand, shortage_cost, origins, m3, tail, head, own, sole)


def joined(first: Part, second: Part) -> Part:
    a, b = first.bands, second.bands
    pairs = (a.rows, b.rows + len(first.supply)), (a.first, b.first), (a.last, b.last), (a.costs, b.costs)
    return Part(
        np.concatenate((first.supply, second.supply)),
        Bands(*map(np.concatenate, pairs)),
        np.concatenate((first.surplus_cost, second.surplus_cost)),
    )


def solve_balanced(origins: Part, demand: Array, shortage_cost: Array, start: Basis | None) -> Solution:
    """Solve a problem with mills.

    Nothing is left over where that has an infinite cost. Some such plan always exists: no wood need move.
    """
    must_ship, must_get = np.isinf(origins.surplus_cost), np.isinf(shortage_cost)
    rates = origins.bands.costs, origins.surplus_cost[~must_ship], shortage_cost[~must_get]
    too_dear = 2.0 ** np.ceil(np.log2(SURELY_TOO_DEAR * sum(np.abs(rate).max(initial=UNIT) for rate in rates)))
    while True:
        solution = solve(
            origins.supply,
            demand,
            origins.bands,
            surplus_cost=np.where(must_ship, too_dear, origins.surplus_cost),
            shortage_cost=np.where(must_get, too_dear, shortage_cost),
            start=start,
        )
        if max(solution.surplus[must_ship].max(initial=0), solution.shortage[must_get].max(initial=0)) < 0.5:
            return solution
        too_dear, start = 16 * too_dear, solution.basis


def carried(side: LinkedSide, solution: Solution) -> Array:
    """Give the m³ on each link, where the side's origins are the solution's last."""
    first = len(solution.surplus) - len(side.origins.supply)
    rows, m3 = solution.rows - first, np.zeros(len(side.m3))
    is_link = (rows >= 0) & (rows < len(side.own))
    link, column, flow = side.own[rows[is_link]], solution.cols[is_link], solution.flows[is_link]
    onward = column == side.head[link]
    m3[link[onward]] = flow[onward]
    outward = np.flatnonzero(side.head[side.own] == OUTSIDE)
    m3[side.own[outward]] = solution.surplus[first + outward]
    m3[side.sole] = side.m3[side.sole] - solution.shortage[side.tail[side.sole]]
    return m3 / UNIT
