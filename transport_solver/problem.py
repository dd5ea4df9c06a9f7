"""Turn what a caller passes into one checked form, without changing or needlessly copying it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from transport_solver.jit import Array, hot_kernel, kernel

LARGEST_NUMBER = 1e100
SMALLEST_AMOUNT = 1e-100
SMALLEST_SHARE = 1e-33  # of the total amount: flows are held in 124 bits
MOST_NODES = 2**24
DOUBLE_PRECISION = 2.0**-50


@dataclass(frozen=True)
class Bands:
    """Arcs in runs: origin `rows[k]` reaches destinations `first[k]` to `last[k]`, both included, at `costs[k]`."""

    rows: Any  # each a vector, in any form that NumPy takes
    first: Any
    last: Any
    costs: Any


class Arcs(NamedTuple):
    """Every arc as a band. For single arcs `last` is the same array as `first`."""

    rows: Array
    first: Array
    last: Array
    costs: Array


class Problem(NamedTuple):
    """Nodes are numbered origins first, then destinations."""

    origins: int
    amounts: Array
    arcs: Arcs
    leftover_costs: Array  # per node; zeros unless priced
    priced: bool
    banded: bool
    largest_cost: float
    whole_costs: bool
    total_amount: float
    precision: float  # relative rounding error of the amounts as given


def longest_path(problem: Problem) -> int:
    """More than the number of origins that one path can visit."""
    return min(problem.origins, len(problem.amounts) - problem.origins) + 2


def read_problem(supply: ArrayLike, demand: ArrayLike, cost: Any, surplus_cost: Any, shortage_cost: Any) -> Problem:
    if hasattr(cost, "columns"):
        supply, surplus_cost = _by_label(supply, cost.index), _by_label(surplus_cost, cost.index)
        demand, shortage_cost = _by_label(demand, cost.columns), _by_label(shortage_cost, cost.columns)
    offered, wanted = _numbers(supply, "supply", 1), _numbers(demand, "demand", 1)
    m, n = len(offered), len(wanted)
    if m + n > MOST_NODES:
        raise ValueError(f"{m + n:,} origins and destinations is past the limit of {MOST_NODES:,}")
    amounts = np.concatenate((offered, wanted))
    bad, total = survey_amounts(amounts)
    if bad >= 0:
        raise _amount_error(f"supply[{bad}]" if bad < m else f"demand[{bad - m}]", amounts[bad])
    arcs = read_arcs(cost, m, n)
    bad, largest, whole, absent = survey_arcs(arcs, m, n)
    if bad >= 0:
        raise _arc_error(arcs, bad, m, n)
    if absent:
        arcs = select_arcs(arcs, arcs.costs != np.inf)
    banded = isinstance(cost, Bands)
    if banded and (arcs.rows[1:] < arcs.rows[:-1]).any():
        arcs = select_arcs(arcs, np.argsort(arcs.rows, kind="stable"))
    leftover = np.zeros(m + n)
    priced = surplus_cost is not None or shortage_cost is not None
    if priced:
        leftover[:m], leftover[m:] = (
            _prices(surplus_cost, "surplus_cost", m),
            _prices(shortage_cost, "shortage_cost", n),
        )
        largest = max(largest, float(np.abs(leftover).max(initial=0)))
        whole = whole and bool((leftover == np.rint(leftover)).all())
    single = np.float32 in (getattr(supply, "dtype", None), getattr(demand, "dtype", None))
    return Problem(
        m, amounts, arcs, leftover, priced, banded, largest, whole, total, 2.0**-23 if single else DOUBLE_PRECISION
    )


def read_arcs(cost: Any, m: int, n: int) -> Arcs:
    if isinstance(cost, Bands):
        parts = [_indices(cost.rows, "rows"), _indices(cost.first, "first"), _indices(cost.last, "last")]
        return make_arcs(*parts, _numbers(cost.costs, "costs", 1))
    if isinstance(cost, tuple) and len(cost) == 3:
        rows, cols, costs = cost
    elif hasattr(cost, "tocoo"):
        _require_shape(cost.shape, m, n)
        entries = cost.tocoo()
        rows, cols, costs = entries.row, entries.col, entries.data
    else:
        if isinstance(cost, np.ma.MaskedArray):
            cost = np.where(np.ma.getmaskarray(cost), np.inf, _numbers(cost.data, "cost", 2))
        matrix = _numbers(cost, "cost", 2) if m * n or np.size(cost) else np.zeros((m, n))
        _require_shape(matrix.shape, m, n)
        rows, cols, costs = _finite_cells(matrix)
    cols = _indices(cols, "cols")
    return make_arcs(_indices(rows, "rows"), cols, cols, _numbers(costs, "costs", 1))


def make_arcs(*parts: Array) -> Arcs:
    if len({len(part) for part in parts}) > 1:
        lengths = ", ".join(str(len(part)) for part in (parts if parts[1] is not parts[2] else parts[:2] + parts[3:]))
        raise ValueError(f"the index and cost arrays of the arcs differ in length: {lengths}")
    return Arcs(*(np.require(part, requirements=["C", "A", "W"]) for part in parts))  # one array type for numba


def select_arcs(arcs: Arcs, which: Array) -> Arcs:
    return make_arcs(*(part[which] for part in arcs))


def single_arcs(arcs: Arcs) -> Arcs:
    """Spell bands out, one arc for each destination."""
    widths = arcs.last - arcs.first + 1
    cols = np.arange(widths.sum()) - np.repeat(np.cumsum(widths) - widths - arcs.first, widths)
    return make_arcs(np.repeat(arcs.rows, widths), cols, cols, np.repeat(arcs.costs, widths))


def _by_label(values: Any, labels: Any) -> Any:
    """Order a pandas Series like the cost table's labels, where it has just those labels."""
    if (
        hasattr(values, "reindex")
        and labels.is_unique
        and len(values) == len(labels)
        and set(values.index) == set(labels)
    ):
        return values.reindex(labels)
    return values


def _numbers(values: Any, name: str, dimensions: int) -> Array:
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "fiubO":
            raise TypeError(f"found {given.dtype}")
        numbers = (
            np.require(given, np.float64, ["C", "A", "W"])
            if given.dtype != np.float64 or not given.flags.carray
            else given
        )
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must hold real numbers in a regular shape ({error})") from None
    if given.ndim != dimensions:
        raise ValueError(f"{name} must have {dimensions} dimension(s), not shape {given.shape}")
    if given.dtype.kind in "iuO" and given.size and max(numbers.max(), -numbers.min()) >= 2.0**53:
        for at in np.argwhere(np.isfinite(numbers) & (np.abs(numbers) >= 2.0**53)):
            if int(given[tuple(at)]) != int(numbers[tuple(at)]):
                raise ValueError(
                    f"{name}{at.tolist()} is {given[tuple(at)]}, past the limit of 2**53 for exact integers"
                )
    return numbers


def _indices(values: Any, name: str) -> Array:
    given = np.asarray(values)
    if given.dtype.kind not in "iu" or given.ndim != 1:
        given = _numbers(given, name, 1)
        bad = np.flatnonzero((given != np.rint(given)) | (np.abs(given) > 2**62))
        if len(bad):
            raise ValueError(f"{name}[{bad[0]}] is {given[bad[0]]}; an index must be a whole number")
    return np.ascontiguousarray(given, np.int64)


def _prices(values: Any, name: str, count: int) -> Array:
    prices = _numbers(0 if values is None else values, name, min(np.ndim(values), 1))
    if prices.ndim and len(prices) != count:
        raise ValueError(f"{name} has {len(prices)} entries; expected one number or {count}")
    bad = np.flatnonzero(~(np.abs(prices) <= LARGEST_NUMBER))
    if len(bad):
        raise ValueError(f"{name}[{bad[0]}] is {prices.flat[bad[0]]}; the limit is a size of {LARGEST_NUMBER:g}")
    return prices


def _require_shape(shape: tuple[int, ...], m: int, n: int) -> None:
    if tuple(shape) != (m, n):
        raise ValueError(f"cost has shape {tuple(shape)}, but supply and demand need ({m}, {n})")


def _amount_error(name: str, amount: float) -> ValueError:
    if not amount >= 0:
        return ValueError(f"{name} is {amount}; an amount must be a number, zero or more")
    return ValueError(
        f"{name} is {amount:g}; the limit for an amount other than zero is {SMALLEST_AMOUNT:g} to {LARGEST_NUMBER:g}, "
        f"and at least {SMALLEST_SHARE:g} of the total"
    )


def _arc_error(arcs: Arcs, k: int, m: int, n: int) -> ValueError:
    row, first, last, cost = (part[k] for part in arcs)
    if not 0 <= row < m:
        return ValueError(f"rows[{k}] is {row}, out of range for {m} origins")
    if first == last and not 0 <= first < n:
        return ValueError(f"cols[{k}] is {first}, out of range for {n} destinations")
    if not 0 <= first <= last < n:
        return ValueError(f"band {k} runs from {first} to {last}, out of order or out of range for {n} destinations")
    return ValueError(
        f"cost[{row}, {first}] is {cost}; a cost must be a number within the limit of ±{LARGEST_NUMBER:g}, "
        "or inf for no arc"
    )


@hot_kernel
def survey_amounts(amounts: Array) -> tuple[int, float]:
    """The first bad amount or -1, and the total."""
    total = 0.0
    for node in range(len(amounts)):
        if not 0 <= amounts[node] <= LARGEST_NUMBER:
            return node, total
        total += amounts[node]
    for node in range(len(amounts)):
        if 0 < amounts[node] < max(SMALLEST_AMOUNT, total * SMALLEST_SHARE):
            return node, total
    return -1, total


@hot_kernel
def survey_arcs(arcs: Arcs, m: int, n: int) -> tuple[int, float, bool, bool]:
    """The first bad arc or -1, the largest size of a cost, whether all are whole, and whether any is inf."""
    largest, whole, absent = 0.0, True, False
    for k in range(len(arcs.costs)):
        cost = arcs.costs[k]
        if not (0 <= arcs.rows[k] < m and 0 <= arcs.first[k] <= arcs.last[k] < n):
            return k, largest, whole, absent
        if not abs(cost) <= largest:
            if cost == np.inf:
                absent = True
            elif abs(cost) <= LARGEST_NUMBER:
                largest = abs(cost)
            else:
                return k, largest, whole, absent
        whole &= cost == np.floor(cost)
    return -1, largest, whole, absent


def _finite_cells(matrix: Array) -> tuple[Array, Array, Array]:
    count = np.count_nonzero(matrix != np.inf)
    rows, cols, costs = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)
    _copy_finite_cells(matrix, rows, cols, costs)
    return rows, cols, costs


@kernel
def _copy_finite_cells(matrix: Array, rows: Array, cols: Array, costs: Array) -> None:
    k = 0
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            if matrix[i, j] != np.inf:
                rows[k], cols[k], costs[k] = i, j, matrix[i, j]
                k += 1
