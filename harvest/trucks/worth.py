"""What one more truck or loader would save, with the other loaders where they are and with loads in fractions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from harvest.model.geography import Array
from harvest.trucks.highs import Linear
from harvest.trucks.program import Program
from harvest.trucks.rebuilding import has_loader


class Worth:
    """`days` is a mask over the window. A saving is NaN if there was no time to work it out."""

    def __init__(self, program: Program, x: Array, should_stop: Callable[[], bool]) -> None:
        self.program, self.should_stop, matrix, places = program, should_stop, program.matrix, program.places
        self.there = x[places.stands_there]
        loading = has_loader(program, self.there > 0.5)
        upper, row_upper = matrix.upper.copy(), matrix.row_upper.copy()
        # The most loads on a lane assume the fleet as it is.
        upper[program.loads[loading]] = row_upper[program.need_rows[loading[places.of_option >= 0]]] = np.inf
        self.linear = Linear(replace(matrix, upper=upper, row_upper=row_upper))
        self._put_loaders_back()
        self.cost = self._cost()

    def of_a_truck(self, carrier: int, days: Array) -> float:
        rows, hours = self.program.hour_rows[carrier, days], self.program.problem.fleet.hours_per_day[carrier]
        usual = self.program.matrix.row_upper[rows]
        self.linear.bound_rows(rows, usual + hours)
        cost = self._cost()
        self.linear.bound_rows(rows, usual)
        return float(np.maximum(self.cost - cost, 0))

    def of_a_loader(self, carrier: int, days: Array) -> float:
        """Net of its moves. Each day it goes to the stand that most wants one."""
        places, rows = self.program.places, self.program.loader_rows[carrier, days]
        columns, free = (
            places.stands_there[places.carrier == carrier][:, days],
            self.there[places.carrier == carrier][:, days] == 0,
        )
        usual = self.program.matrix.row_upper[rows]
        self.linear.bound_rows(rows, usual + 1)
        self.linear.bound_columns(columns[free], 0, 1)
        x, cost = None if self.should_stop() else self.linear.solve(self.should_stop), np.nan
        if x is not None:
            wanted = x[columns] * free
            chosen = (np.arange(len(wanted))[:, None] == wanted.argmax(axis=0)) & (wanted > 1e-4)
            self.linear.bound_columns(columns[free], chosen[free], chosen[free])
            cost = self._cost()
        self._put_loaders_back()
        self.linear.bound_rows(rows, usual)
        return float(np.maximum(self.cost - cost, 0))

    def _put_loaders_back(self) -> None:
        self.linear.bound_columns(self.program.places.stands_there.ravel(), self.there.ravel(), self.there.ravel())

    def _cost(self) -> float:
        x = None if self.should_stop() else self.linear.solve(self.should_stop)
        return np.nan if x is None else self.program.matrix.objective(x)
