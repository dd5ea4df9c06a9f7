"""Read a number for each arc, in any of the forms that costs and limits take, into one form."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from transport_solver.jit import Array, hot_kernel


@dataclass(frozen=True)
class Bands:
    """Holds runs of arcs: origin `rows[k]` reaches destinations `first[k]` to `last[k]` inclusive, at `costs[k]`."""

    rows: Any  # each a vector, in any form that NumPy takes
    first: Any
    last: Any
    costs: Any


class Arcs(NamedTuple):
    """Holds every arc as a band. For single arcs `last` is the same array as `first`."""

    rows: Array
    first: Array
    last: Array
    costs: Array


def read_arcs(cost: Any, m: int, n: int, name: str = "cost") -> Arcs:
    """Read the argument that is called `name`. The cells of a table that are `inf` are left out."""
    vector = "costs" if name == "cost" else name
    if isinstance(cost, Bands):
        parts = [_indices(cost.rows, "rows"), _indices(cost.first, "first"), _indices(cost.last, "last")]
        return make_arcs(*parts, real_numbers(cost.costs, vector, 1))
    if isinstance(cost, tuple) and len(cost) == 3:
        rows, cols, costs = cost
    elif hasattr(cost, "tocoo"):
        _require_shape(name, cost.shape, m, n)
        entries = cost.tocoo()
        rows, cols, costs = entries.row, entries.col, entries.data
    else:
        matrix = real_numbers(cost, name, 2) if m * n or np.size(cost) else np.zeros((m, n))
        _require_shape(name, matrix.shape, m, n)
        rows, cols, costs = _finite_cells(matrix)
    cols = _indices(cols, "cols")
    return make_arcs(_indices(rows, "rows"), cols, cols, real_numbers(costs, vector, 1))


def make_arcs(*parts: Array) -> Arcs:
    if len({len(part) for part in parts}) > 1:
        lengths = ", ".join(str(len(part)) for part in (parts if parts[1] is not parts[2] else parts[:2] + parts[3:]))
        raise ValueError(f"the index and cost arrays of the arcs differ in length: {lengths}")
    # One array type for numba.
    return Arcs(*(part if part.flags.carray else np.require(part, requirements=["C", "A", "W"]) for part in parts))


def select_arcs(arcs: Arcs, which: Array) -> Arcs:
    first = arcs.first[which]
    return make_arcs(arcs.rows[which], first, first if arcs.last is arcs.first else arcs.last[which], arcs.costs[which])


def single_arcs(arcs: Arcs) -> Arcs:
    """Spell bands out, one arc for each destination."""
    return arcs if arcs.first is arcs.last else spelt_out(arcs)[0]


def spelt_out(arcs: Arcs, which: Array | None = None) -> tuple[Arcs, Array]:
    """Spell out all the bands, or those marked. Also give, for each new band, the old one that it comes from."""
    counts = (arcs.last - arcs.first) * (True if which is None else which) + 1
    source = np.repeat(np.arange(len(counts)), counts)
    first = np.arange(len(source)) - (np.cumsum(counts) - counts - arcs.first)[source]
    last = first if which is None else np.where(which[source], first, arcs.last[source])
    return make_arcs(arcs.rows[source], first, last, arcs.costs[source]), source


def real_numbers(values: Any, name: str, dimensions: int | None = None) -> Array:
    """Read an array as floats, with no loss. A masked cost or limit is `inf`."""
    if isinstance(values, np.ma.MaskedArray) and name in ("cost", "capacity"):
        return np.where(np.ma.getmaskarray(values), np.inf, real_numbers(values.data, name, dimensions))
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
    if dimensions not in (None, given.ndim):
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
        given = real_numbers(given, name, 1)
        bad = np.flatnonzero((given != np.rint(given)) | (np.abs(given) > 2**62))
        if len(bad):
            raise ValueError(f"{name}[{bad[0]}] is {given[bad[0]]}; an index must be a whole number")
    return np.ascontiguousarray(given, np.int64)


def _require_shape(name: str, shape: tuple[int, ...], m: int, n: int) -> None:
    if tuple(shape) != (m, n):
        raise ValueError(f"{name} has shape {tuple(shape)}, but supply and demand need ({m}, {n})")


def _finite_cells(matrix: Array) -> tuple[Array, Array, Array]:
    count = np.count_nonzero(matrix != np.inf)
    rows, cols, costs = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)
    _copy_finite_cells(matrix, rows, cols, costs)
    return rows, cols, costs


@hot_kernel
def _copy_finite_cells(matrix: Array, rows: Array, cols: Array, costs: Array) -> None:
    k = 0
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            if matrix[i, j] != np.inf:
                rows[k], cols[k], costs[k] = i, j, matrix[i, j]
                k += 1
