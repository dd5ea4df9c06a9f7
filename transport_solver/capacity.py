"""Turn `capacity`, in any of its forms, into one limit for each arc."""

from typing import Any

import numpy as np

from transport_solver.arcs import Arcs, Bands, read_arcs, real_numbers, select_arcs, single_arcs, spelt_out
from transport_solver.jit import Array
from transport_solver.labels import limits_by_label


def read_limits(capacity: Any, cost: Any, arcs: Arcs, m: int, n: int) -> tuple[Arcs, Array]:
    """Give the arcs, which have been checked, and the limit of each. A band with a limit is spelt out into its arcs."""
    if hasattr(capacity, "columns") and hasattr(cost, "columns"):
        capacity = limits_by_label(capacity, cost)
    is_listed = isinstance(capacity, Bands) or (isinstance(capacity, tuple) and any(map(np.ndim, capacity[:1])))
    is_vector = not (is_listed or hasattr(capacity, "tocoo")) and real_numbers(capacity, "capacity").ndim < 2
    if is_vector:
        limits = _in_order(real_numbers(capacity, "capacity"), cost, arcs)
    else:
        given = read_arcs(capacity, m, n, "capacity")
        _require_limits(given, m, n)
        if all(map(np.array_equal, given[:3], arcs[:3])):
            limits = given.costs
        else:
            arcs, limits = _by_cell(single_arcs(arcs), single_arcs(given), n)
    if arcs.first is not arcs.last and (is_wide := (arcs.first < arcs.last) & (limits < np.inf)).any():
        arcs, source = spelt_out(arcs, is_wide)
        limits = limits[source]
    return arcs, limits


def _in_order(limits: Array, cost: Any, arcs: Arcs) -> Array:
    """Read one limit for all the arcs, or a vector in the order in which they were listed."""
    if limits.ndim and not isinstance(cost, Bands | tuple):
        raise ValueError("capacity can be a vector only if cost is a tuple of arcs, or Bands; give it in cost's form")
    if limits.ndim and len(limits) != len(arcs.costs):
        raise ValueError(f"capacity has {len(limits)} entries; expected one number or {len(arcs.costs)}")
    if len(bad := np.flatnonzero(~(limits >= 0))):
        raise _limit_error(f"[{bad[0]}]" * limits.ndim, limits.flat[bad[0]])
    return limits if limits.ndim else np.full(len(arcs.costs), limits)


def _require_limits(given: Arcs, m: int, n: int) -> None:
    rows, first, last, limits = given
    if len(bad := np.flatnonzero((rows < 0) | (rows >= m) | (first < 0) | (first > last) | (last >= n))):
        raise ValueError(f"entry {bad[0]} of capacity is out of range for {m} origins and {n} destinations")
    if len(bad := np.flatnonzero(~(limits >= 0))):
        raise _limit_error(f"[{rows[bad[0]]}, {first[bad[0]]}]", limits[bad[0]])


def _limit_error(where: str, limit: float) -> ValueError:
    return ValueError(f"capacity{where} is {limit}; a limit must be a number, zero or more, or inf for none")


def _by_cell(arcs: Arcs, given: Arcs, n: int) -> tuple[Arcs, Array]:
    """Look up each arc's limit by its cell. Of a pair given twice the cheaper counts, so the cell's limit holds."""
    cells = arcs.rows * n + arcs.first
    if (cells[1:] <= cells[:-1]).any():
        order = np.lexsort((arcs.costs, cells))
        cells, firsts = np.unique(cells[order], return_index=True)
        arcs = select_arcs(arcs, order[firsts])
    known, firsts, which = np.unique(given.rows * n + given.first, return_index=True, return_inverse=True)
    if len(twice := np.flatnonzero(given.costs != given.costs[firsts][which])):
        raise ValueError(
            f"capacity[{given.rows[twice[0]]}, {given.first[twice[0]]}] is given twice; for parallel arcs, list the "
            "limits in the order of the costs"
        )
    places = np.searchsorted(known, cells)
    return arcs, np.where(np.append(known, -1)[places] == cells, np.append(given.costs[firsts], np.inf)[places], np.inf)
