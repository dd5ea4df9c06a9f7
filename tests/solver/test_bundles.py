from typing import NamedTuple

import numpy as np

from transport_solver.jit import kernel, step


class Inner(NamedTuple):
    is_on: bool
    lines: np.ndarray


class Outer(NamedTuple):
    count: int
    inner: Inner
    table: np.ndarray
    scale: float


@step
def add_row(outer, row):
    for column, value in enumerate(outer.table[row]):
        outer.inner.lines[column].m3 += outer.scale * value * outer.inner.is_on


@kernel
def add_rows(outer: Outer):
    for row in range(outer.count):
        add_row(outer, row)
    return outer.table.copy().sum() + outer.inner.lines[1].m3


def test_a_kernel_reads_and_writes_a_nested_tuple_whatever_the_strides():
    whole = np.arange(24, dtype=np.int32).reshape(4, 6)
    for table in (whole[:, :3].copy(), whole[::-1, ::2]):
        for is_on in (True, False):
            lines = np.zeros(3, [("day", np.int64), ("m3", np.float64)])
            total = add_rows(Outer(2, Inner(is_on, lines), table, 0.5))
            assert lines["m3"].tolist() == (0.5 * is_on * table[:2].sum(axis=0)).tolist()
            assert total == table.sum() + lines["m3"][1]
