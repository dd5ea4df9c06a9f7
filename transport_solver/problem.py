"""Turn what a caller passes into one checked form, without changing or needlessly copying it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from transport_solver.arcs import Arcs, Bands, read_arcs, real_numbers, select_arcs, spelt_out
from transport_solver.capacity import read_limits
from transport_solver.jit import Array, hot_kernel
from transport_solver.labels import series_by_label

LARGEST_NUMBER = 1e100
SMALLEST_AMOUNT = 1e-100
SMALLEST_SHARE = 1e-33  # of the total amount: flows are held in 124 bits
MOST_NODES = 2**24
DOUBLE_PRECISION = 2.0**-50
NO_LIMITS = np.zeros(0)


class Problem(NamedTuple):
    """Holds a checked problem. Nodes are numbered origins first, then destinations."""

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
    limits: Array = NO_LIMITS  # by arc, unless none can bind. Each is above 0, and a wide band's is inf


def with_single_arcs(problem: Problem) -> Problem:
    if not problem.banded:
        return problem
    arcs, source = spelt_out(problem.arcs)
    return problem._replace(arcs=arcs, banded=False, limits=problem.limits[source if len(problem.limits) else slice(0)])


def longest_path(problem: Problem) -> int:
    """Give a number above that of the origins that one path can visit."""
    return min(problem.origins, len(problem.amounts) - problem.origins) + 2


def read_problem(
    supply: ArrayLike, demand: ArrayLike, cost: Any, surplus_cost: Any, shortage_cost: Any, capacity: Any = None
) -> Problem:
    if hasattr(cost, "columns"):
        supply = series_by_label(supply, cost.index, "supply")
        demand = series_by_label(demand, cost.columns, "demand")
        surplus_cost = series_by_label(surplus_cost, cost.index, "surplus_cost")
        shortage_cost = series_by_label(shortage_cost, cost.columns, "shortage_cost")
    offered, wanted = real_numbers(supply, "supply", 1), real_numbers(demand, "demand", 1)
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
    limits, banded = NO_LIMITS, isinstance(cost, Bands)
    if capacity is not None:
        arcs, limits = read_limits(capacity, cost, arcs, m, n)
        limits = _limits_if_any_binds(limits, arcs, offered, wanted, total)
    if absent or not limits.all():
        arcs, limits = _selected(arcs, limits, (arcs.costs != np.inf) & (limits > 0 if len(limits) else True))
    if banded and (arcs.rows[1:] < arcs.rows[:-1]).any():
        arcs, limits = _selected(arcs, limits, np.argsort(arcs.rows, kind="stable"))
    leftover = np.zeros(m + n)
    priced = surplus_cost is not None or shortage_cost is not None
    if priced:
        leftover[:m], leftover[m:] = (
            _prices(surplus_cost, "surplus_cost", m),
            _prices(shortage_cost, "shortage_cost", n),
        )
        largest = max(largest, float(np.abs(leftover).max(initial=0)))
        whole = whole and bool((leftover == np.rint(leftover)).all())
    single = np.float32 in (getattr(given, "dtype", None) for given in (supply, demand, capacity))
    precision = 2.0**-23 if single else DOUBLE_PRECISION
    return Problem(m, amounts, arcs, leftover, priced, banded, largest, whole, total, precision, limits)


def _limits_if_any_binds(limits: Array, arcs: Arcs, supply: Array, demand: Array, total: float) -> Array:
    """Drop the limits if each is no less than the amount at an end of its arc."""
    lowest, smallest = limits.min(initial=np.inf), max(SMALLEST_AMOUNT, total * SMALLEST_SHARE)
    if lowest < smallest and len(bad := np.flatnonzero((limits > 0) & (limits < smallest))):
        raise _amount_error(f"capacity[{arcs.rows[bad[0]]}, {arcs.first[bad[0]]}]", limits[bad[0]])
    is_below_all = lowest < min(supply.min(initial=np.inf), demand.min(initial=np.inf))
    return limits if is_below_all or (limits < np.minimum(supply[arcs.rows], demand[arcs.first])).any() else NO_LIMITS


def _selected(arcs: Arcs, limits: Array, which: Array) -> tuple[Arcs, Array]:
    return select_arcs(arcs, which), limits[which] if len(limits) else limits


def _prices(values: Any, name: str, count: int) -> Array:
    prices = real_numbers(0 if values is None else values, name, min(np.ndim(values), 1))
    if prices.ndim and len(prices) != count:
        raise ValueError(f"{name} has {len(prices)} entries; expected one number or {count}")
    bad = np.flatnonzero(~(np.abs(prices) <= LARGEST_NUMBER))
    if len(bad):
        raise ValueError(f"{name}[{bad[0]}] is {prices.flat[bad[0]]}; the limit is a size of {LARGEST_NUMBER:g}")
    return prices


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
    """Give the first bad amount or -1, and the total."""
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
    """Give the first bad arc or -1, the largest size of a cost, whether all are whole, and whether any is inf."""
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
