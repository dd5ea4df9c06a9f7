"""The cheapest deliveries under targets, mixed from transport solves at several prices (column generation).

At any prices between 0 and the miss costs, a transport solve gives a lower bound. A linear program over the few arcs
that the solves have used gives deliveries, and the next prices. The two meet at the optimum.
"""

import numpy as np

from harvest.evaluation.highs import Builder, Linear
from harvest.evaluation.shipments import Cheapest, WarmStart
from harvest.evaluation.tied.problem import LEFT, Picked, TiedProblem
from harvest.evaluation.units import UNIT
from harvest.model.rules.targets import excess
from transport_solver.jit import Array

TOLERANCE = 2e-6  # of the size of the costs; the model allows 5e-4
STEADINESS = 0.5  # the weight of the best prices so far in the next: fewer wild solves, against slower turns
TRIFLE_M3 = 1e-7


def cheapest_mix(problem: TiedProblem, done: Array, other_costs: float, start: WarmStart, oldest: bool) -> Cheapest:
    """Solve a tied problem. `done` has the targets' sums so far, and `other_costs` scales the tolerance."""
    targets = problem.instance.targets
    most, passed = targets.on_wood.ravel(), excess(targets, done).ravel()
    prices = np.zeros(len(most)) if start.prices is None else np.minimum(start.prices.ravel(), most)
    basis, mix, bound, is_dual = start.bases[0] if start.bases else None, None, -np.inf, False
    while True:
        solution, picked, shortage = problem.solve(prices, basis, oldest)
        cost, size, added = _measured(problem, picked, shortage)
        if (value := cost + prices @ (passed + added)) > bound:
            bound, best, best_prices = value, solution, prices
        basis, spare = solution.basis, TOLERANCE * (size + other_costs) + 1e-4
        if cost + most @ np.maximum(passed + added, 0) <= bound + spare:
            break
        mix = mix or _Mix(problem, most, passed)
        is_new = mix.widen(picked)
        if mix.cost <= bound + spare or (is_dual and not is_new):
            picked, shortage = mix.answer()
            break
        is_dual = not is_new
        prices = mix.prices + STEADINESS * is_new * (best_prices - mix.prices)
    best_prices = best_prices.reshape(targets.limits.shape)
    duals = np.split(best.u, problem.rows[1:-1]), np.split(best.v, problem.columns[1:-1])
    return Cheapest(
        problem.shipments(best, picked, shortage), *duals, best_prices, WarmStart((best.basis,), best_prices)
    )


def _measured(problem: TiedProblem, picked: Picked, shortage: Array) -> tuple[float, float, Array]:
    """Give an answer's folded cost before targets, the size of its hauls, and what it adds to each side's excess."""
    m3, short, rates = picked.amount / UNIT, shortage > 0, problem.fates.cost[picked.fate] / UNIT
    place, side, weight = problem.entries(picked.fate)
    cost = m3 @ rates + shortage[short] @ problem.shortage_cost[short] / UNIT**2
    size = m3 @ np.abs(rates * (picked.destination != LEFT))
    return float(cost), float(size), np.bincount(side, weight * m3[place], problem.instance.targets.limits.size)


class _Mix:
    """Holds the linear program, in m³ and money. Its first columns are the shortages and the misses."""

    def __init__(self, problem: TiedProblem, most: Array, passed: Array) -> None:
        self.problem, self.most, build = problem, most, Builder()
        self.origins = np.full(len(problem.supply), -1)
        self.origins[problem.supply > 0] = build.rows(*[problem.supply[problem.supply > 0] / UNIT] * 2)
        self.destinations = build.rows(*[problem.demand / UNIT] * 2)
        self.sides, self.may_lack = build.rows(np.where(most > 0, -passed, np.inf)), np.isfinite(problem.shortage_cost)
        build.put(self.destinations[self.may_lack], build.columns(problem.shortage_cost[self.may_lack] / UNIT), 1)
        build.put(self.sides, build.columns(most), -1)
        self.linear, self.first = Linear(build.matrix()), build.width
        self.costs, self.keys = self.linear.matrix.cost, np.zeros(0, np.int64)

    def widen(self, picked: Picked) -> bool:
        """Add the arcs that a solve has used, and solve again. False if none was new."""
        problem = self.problem
        keys = np.setdiff1d(picked.fate * (len(problem.demand) + 1) + picked.destination - LEFT, self.keys)
        if not len(keys) and len(self.keys):
            return False
        fate, destination = self._arcs(keys)
        sent, (place, side, weight) = np.flatnonzero(destination != LEFT), problem.entries(fate)
        rows = self.origins[problem.fates.origin[fate]], self.destinations[destination[sent]], self.sides[side]
        values = np.concatenate((np.ones(len(keys) + len(sent)), weight))
        self.keys, self.costs = np.append(self.keys, keys), np.append(self.costs, problem.fates.cost[fate] / UNIT)
        columns = np.concatenate((np.arange(len(keys)), sent, place))
        self.linear.add_columns(problem.fates.cost[fate] / UNIT, columns, np.concatenate(rows), values)
        x = self.linear.solve()
        assert x is not None, "the arcs of any one solve hold an answer"
        self.x, self.cost, self.prices = (
            x,
            float(self.costs @ x),
            np.clip(-self.linear.duals()[self.sides], 0, self.most),
        )
        return True

    def answer(self) -> tuple[Picked, Array]:
        amounts, shortage = np.rint(self.x * UNIT) * (self.x > TRIFLE_M3), np.zeros(len(self.may_lack))
        shortage[self.may_lack], used = amounts[: self.may_lack.sum()], amounts[self.first :] > 0
        return Picked(*self._arcs(self.keys[used]), amounts[self.first :][used]), shortage

    def _arcs(self, keys: Array) -> tuple[Array, Array]:
        fate, destination = np.divmod(keys, len(self.problem.demand) + 1)
        return fate, destination + LEFT
