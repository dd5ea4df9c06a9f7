"""A sparse mixed-integer program, and the calls to HiGHS on it or on a part of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np

from harvest.model.geography import Array

FEASIBLE = 1e-5  # by how much a fixed row may be off
_QUICK = {"mip_rel_gap": 0.0, "mip_allow_restart": False, "mip_detect_symmetry": False, "mip_pscost_minreliable": 0}


@dataclass(frozen=True, eq=False)
class Matrix:
    """Holds least `offset + cost @ x` with `0 <= x <= upper` and rows within bounds. Entries are in order of column."""

    cost: Array
    upper: Array
    is_whole: Array
    row_lower: Array
    row_upper: Array
    row: Array
    column: Array
    value: Array
    offset: float

    def objective(self, x: Array) -> float:
        return self.offset + float(self.cost @ x)

    def part(self, free: Array, x: Array) -> "Matrix | None":
        """Give the program for some columns, with the others fixed as in `x`; None if those alone break a row."""
        kept, rows = free[self.column], len(self.row_lower)
        fixed = np.bincount(self.row[~kept], self.value[~kept] * x[self.column[~kept]], rows)
        lower, upper, live = self.row_lower - fixed, self.row_upper - fixed, np.bincount(self.row[kept], None, rows) > 0
        if (lower[~live] > FEASIBLE).any() or (upper[~live] < -FEASIBLE).any():
            return None
        row, column = (np.cumsum(live) - 1)[self.row[kept]], (np.cumsum(free) - 1)[self.column[kept]]
        columns = self.cost[free], self.upper[free], self.is_whole[free]
        return Matrix(*columns, lower[live], upper[live], row, column, self.value[kept], self.objective(x * ~free))


class Builder:
    """Puts a program together, from nothing or by adding to a `base`."""

    def __init__(self, base: Matrix | None = None) -> None:
        none = np.zeros(0, np.int64)
        self.offset, self.width, self.height = 0.0, 0, 0
        self._columns: list[Any] = [(1.0 * none, 1.0 * none, none > 0)]
        self._rows: list[Any] = [(1.0 * none, 1.0 * none)]
        self._entries: list[Any] = [(none, none, 1.0 * none)]
        if base:
            self.offset, self.width, self.height = base.offset, len(base.cost), len(base.row_upper)
            self._columns.append((base.cost, base.upper, base.is_whole))
            self._rows.append((base.row_lower, base.row_upper))
            self._entries.append((base.row, base.column, base.value))

    def columns(self, cost: Array, upper: Any = np.inf, whole: bool = False) -> Array:
        self._columns.append(np.broadcast_arrays(cost, upper, whole))
        self.width += len(cost)
        return np.arange(self.width - len(cost), self.width)

    def rows(self, upper: Array, lower: Any = -np.inf) -> Array:
        self._rows.append(np.broadcast_arrays(lower, upper))
        self.height += len(upper)
        return np.arange(self.height - len(upper), self.height)

    def put(self, row: Any, column: Any, value: Any) -> None:
        """Add entries to the matrix. No two entries may share a place."""
        self._entries.append(np.broadcast_arrays(row, column, value))

    def matrix(self) -> Matrix:
        columns, rows, entries = (
            [np.concatenate(part) for part in zip(*parts, strict=True)]
            for parts in (self._columns, self._rows, self._entries)
        )
        order = np.flatnonzero(np.abs(entries[2]) > 1e-9)
        order = order[np.argsort(entries[1][order], kind="stable")]
        return Matrix(*columns, *rows, *(part[order] for part in entries), self.offset)  # type: ignore[call-arg, arg-type]


class SolverResult(NamedTuple):
    x: Array | None
    bound: float
    is_optimal: bool


class Linear:
    """Holds a program with its whole numbers relaxed, which is solved again from its last basis when bounds change."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self._highs = matrix, _loaded(matrix, whole=False)

    def solve(self, should_stop: Callable[[], bool] | None = None) -> Array | None:
        if not self._highs.getNumCol():
            return np.zeros(0)
        self._highs.cbSimplexInterrupt.clear()
        if should_stop:
            self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
        _run(self._highs)
        is_optimal = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(self._highs.getSolution().col_value) if is_optimal else None

    def add_columns(self, cost: Array, column: Array, row: Array, value: Array) -> None:
        """Add columns with no upper bound, numbered from 0 in their entries. `matrix` stays as it was."""
        order = np.argsort(column, kind="stable")
        starts = np.searchsorted(column[order], np.arange(len(cost))).astype(np.int32)
        bounds = np.zeros(len(cost)), np.full(len(cost), np.inf)
        self._highs.addCols(len(cost), cost, *bounds, len(row), starts, row[order].astype(np.int32), value[order])

    def duals(self) -> Array:
        """Give the last solve's price of each row."""
        return np.array(self._highs.getSolution().row_dual)

    def bound_columns(self, columns: Array, lower: Any, upper: Any) -> None:
        bounds = (np.full(len(columns), 0.0) + side for side in (lower, upper))
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *bounds)

    def bound_rows(self, rows: Array, upper: Array) -> None:
        for row, most in zip(rows.tolist(), upper.tolist(), strict=True):
            self._highs.changeRowBounds(row, self.matrix.row_lower[row], most)


def solve_whole(
    matrix: Matrix, start: Array | None, seconds: float, gap: float, should_stop: Callable[[], bool]
) -> SolverResult:
    """Solve a program in whole numbers, to within `gap`, a sum of money."""
    highs = _loaded(matrix, whole=True)
    for name, value in (_QUICK | {"time_limit": max(seconds, 0.01), "mip_abs_gap": gap}).items():
        highs.setOptionValue(name, value)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
    _run(highs)
    info, is_optimal = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    has_answer = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    bound = info.mip_dual_bound + matrix.offset if has_answer and matrix.is_whole.any() else -np.inf
    return SolverResult(np.array(highs.getSolution().col_value) if has_answer else None, bound, is_optimal)


def _run(highs: Any) -> None:
    """Run HiGHS.

    HiGHS keeps the number of threads that it was first used with, perhaps by the caller, and refuses another.
    """
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        highs.setOptionValue("threads", 0)
        highs.run()


def _loaded(matrix: Matrix, whole: bool) -> Any:
    highs, width = highspy.Highs(), len(matrix.cost)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    starts = np.searchsorted(matrix.column, np.arange(width + 1)).astype(np.int32)
    highs.passModel(
        *(width, len(matrix.row_lower), len(matrix.value)),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(matrix.cost, np.zeros(width), matrix.upper, matrix.row_lower, matrix.row_upper),
        starts,
        matrix.row.astype(np.int32),
        matrix.value,
        (matrix.is_whole & whole).astype(np.int32),
    )
    return highs
