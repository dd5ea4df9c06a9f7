"""What a solve returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from transport_solver.arcs import single_arcs, spelt_out
from transport_solver.jit import Array, kernel
from transport_solver.problem import Problem, longest_path


class FullArcs(NamedTuple):
    """Holds the arcs that are outside the basis at their limits."""

    places: Array  # among the arcs, counted from the end: a planner's limited arcs come after those that change
    cells: Array


@dataclass(frozen=True, eq=False)
class Basis:
    """Holds the basic cells, degenerate ones too. Row m and column n are the extra origin and the extra destination.

    Pass it as `start=` to solve a problem of the same shape from here.
    """

    shape: tuple[int, int]
    _parent: Array = field(repr=False)
    _after: Array = field(repr=False)
    _flows: Array = field(repr=False)
    _v: Array | None = field(default=None, repr=False)
    _full: FullArcs | None = field(default=None, repr=False)

    @property
    def rows(self) -> Array:
        m = self.shape[0]
        return np.concatenate((np.arange(m), np.minimum(self._parent[m:-1], m)))

    @property
    def cols(self) -> Array:
        m, n = self.shape
        return np.concatenate((self._parent[:m].astype(np.int64) - m, np.arange(n)))

    @property
    def flows(self) -> Array:
        return self._flows


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """Holds proof of infeasibility: these nodes hold or need `amount`, but their arcs can reach only `reach`.

    That is the amounts of the `neighbours`, plus `limited`: the limits of their arcs to any other nodes.
    """

    side: Literal["origins", "destinations"]
    nodes: Array
    neighbours: Array
    amount: float
    reach: float
    limited: float = 0.0


@dataclass(eq=False)
class Solution:
    status: Literal["optimal", "infeasible"]
    rows: Array
    cols: Array
    flows: Array
    cost: float
    objective: float
    surplus: Array
    shortage: Array
    u: Array
    v: Array
    pivots: int
    basis: Basis = field(repr=False)
    _problem: Problem = field(repr=False)
    _arcs: Array = field(repr=False)  # the problem's arc or band for each flow; -1 for a cell of the full tableau

    @property
    def moved(self) -> float:
        return float(self.flows.sum())

    @property
    def big_m(self) -> float:
        """A cost for each unit not moved that no saving on real arcs can outweigh."""
        return big_m(self._problem)

    @property
    def f1(self) -> float:
        """The cost on real arcs."""
        return self.cost

    @property
    def f2(self) -> float:
        """F1 plus M for each unit of the smaller total that could not be moved."""
        if self.status == "optimal":
            return self.cost
        return self.cost + self.big_m * float(min(self.surplus.sum(), self.shortage.sum()))

    @cached_property
    def density(self) -> float:
        """The share of the m × n cells that have an arc."""
        arcs, (m, n) = single_arcs(self._problem.arcs), self.basis.shape
        cells = np.sort(arcs.rows * n + arcs.first)
        return (int(np.count_nonzero(np.diff(cells))) + 1) / (m * n) if len(cells) else 0.0

    @cached_property
    def bottleneck(self) -> Bottleneck | None:
        """For an infeasible problem, a set of nodes on the side with the smaller total that cannot be served."""
        if self.status == "optimal":
            return None
        problem, m = self._problem, self._problem.origins
        arcs, source = spelt_out(problem.arcs)
        limits = problem.limits if len(problem.limits) else np.full(len(problem.arcs.costs), np.inf)
        has_room = (np.bincount(self._arcs + 1, self.flows, len(limits) + 1)[1:] < limits)[source]
        sides = [
            (self.surplus, problem.amounts[:m], arcs.rows, self.rows),
            (self.shortage, problem.amounts[m:], arcs.first, self.cols),
        ]
        sends = self.surplus.sum() <= self.shortage.sum()
        (left, own, near, used_near), (_, other, far, used_far) = sides if sends else sides[::-1]
        is_in, is_reached = _closure(left, len(other), near[has_room], far[has_room], used_near, used_far)
        limited = float(limits[source][is_in[near] & ~is_reached[far]].sum())
        return Bottleneck(
            "origins" if sends else "destinations",
            np.flatnonzero(is_in),
            np.flatnonzero(is_reached),
            float(own[is_in].sum()),
            float(other[is_reached].sum()) + limited,
            limited,
        )


def full_arcs(problem: Problem, full: Array) -> FullArcs | None:
    return FullArcs(full - len(problem.limits), _cells(problem, full)) if len(full) else None


def arcs_that_were_full(problem: Problem, basis: Basis) -> Array:
    """Find the full arcs of an earlier solution: by place if they are where they were, and else by cell."""
    if basis._full is None or not len(problem.limits):
        return np.arange(0)
    places, cells = basis._full.places + len(problem.limits), basis._full.cells
    if places[0] >= 0 and (_cells(problem, places) == cells).all():
        return places
    return np.flatnonzero(np.isin(_cells(problem, slice(None)), cells))


def _cells(problem: Problem, which: Array | slice) -> Array:
    return problem.arcs.rows[which] * len(problem.amounts) + problem.arcs.first[which]


def big_m(problem: Problem) -> float:
    """Give the first power of ten above the cost of any path that moves one more unit."""
    return float(10.0 ** (np.floor(np.log10(2 * longest_path(problem) * (problem.largest_cost or 1))) + 1))


def _closure(
    left: Array, others: int, near: Array, far: Array, used_near: Array, used_far: Array
) -> tuple[Array, Array]:
    """Mark the nodes with something left, the nodes they reach, the nodes that already serve those, and so on."""
    count = len(left)
    tails, heads = np.concatenate((near, count + used_far)), np.concatenate((count + far, used_near))
    order = np.argsort(tails)
    seen = np.concatenate((left > 0, np.zeros(others, np.bool_)))
    _spread(seen, np.searchsorted(tails[order], np.arange(count + others + 1)), heads[order])
    return seen[:count], seen[count:]


@kernel
def _spread(seen: Array, edges: Array, heads: Array) -> None:
    pending = [node for node in range(len(seen)) if seen[node]]
    while pending:
        node = pending.pop()
        for head in heads[edges[node] : edges[node + 1]]:
            if not seen[head]:
                seen[head] = True
                pending.append(head)
