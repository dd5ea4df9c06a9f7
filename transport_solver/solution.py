"""What a solve returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from transport_solver.jit import Array, kernel
from transport_solver.problem import Problem, longest_path, single_arcs


@dataclass(frozen=True, eq=False)
class Basis:
    """The basic cells, degenerate ones too. Row m and column n are the extra origin and the extra destination.

    Pass it as `start=` to solve a problem of the same shape from here.
    """

    shape: tuple[int, int]
    _parent: Array = field(repr=False)
    _after: Array = field(repr=False)
    _flows: Array = field(repr=False)
    _v: Array | None = field(default=None, repr=False)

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
    """Proof of infeasibility: these nodes hold or need `amount`, but all their arcs lead to nodes with only `reach`."""

    side: Literal["origins", "destinations"]
    nodes: Array
    neighbours: Array
    amount: float
    reach: float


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
        arcs, m = single_arcs(self._problem.arcs), self._problem.origins
        supply, demand = self._problem.amounts[:m], self._problem.amounts[m:]
        if self.surplus.sum() <= self.shortage.sum():
            nodes, others = _closure(self.surplus, len(demand), arcs.rows, arcs.first, self.rows, self.cols)
            return Bottleneck("origins", nodes, others, float(supply[nodes].sum()), float(demand[others].sum()))
        nodes, others = _closure(self.shortage, m, arcs.first, arcs.rows, self.cols, self.rows)
        return Bottleneck("destinations", nodes, others, float(demand[nodes].sum()), float(supply[others].sum()))


def big_m(problem: Problem) -> float:
    """The first power of ten above the cost of any path that moves one more unit."""
    return float(10.0 ** (np.floor(np.log10(2 * longest_path(problem) * (problem.largest_cost or 1))) + 1))


def _closure(
    left: Array, others: int, near: Array, far: Array, used_near: Array, used_far: Array
) -> tuple[Array, Array]:
    """The nodes with something left, the nodes they reach, the nodes that already serve those, and so on."""
    count = len(left)
    tails, heads = np.concatenate((near, count + used_far)), np.concatenate((count + far, used_near))
    order = np.argsort(tails)
    seen = np.concatenate((left > 0, np.zeros(others, np.bool_)))
    _spread(seen, np.searchsorted(tails[order], np.arange(count + others + 1)), heads[order])
    return np.flatnonzero(seen[:count]), np.flatnonzero(seen[count:])


@kernel
def _spread(seen: Array, edges: Array, heads: Array) -> None:
    pending = [node for node in range(len(seen)) if seen[node]]
    while pending:
        node = pending.pop()
        for head in heads[edges[node] : edges[node + 1]]:
            if not seen[head]:
                seen[head] = True
                pending.append(head)
