"""What one more truck or loader would save, with the other loaders where they are and with loads in fractions.

With whole trips, trucks are in fractions too, but each still drives only a day of trips that fit it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from harvest.dispatching.program import Program
from harvest.dispatching.rebuilding import has_loader
from harvest.evaluation.highs import Builder, Linear
from harvest.model.geography import Array


class Worth:
    """Estimates what one more truck or loader would save.

    `days` is a mask over the window. A saving is NaN if there was no time to work it out.
    """

    def __init__(self, program: Program, x: Array, should_stop: Callable[[], bool]) -> None:
        self.program, self.should_stop, matrix, places = program, should_stop, program.matrix, program.places
        self.there = x[places.stands_there]
        loading = has_loader(program, self.there > 0.5)
        upper, row_upper = matrix.upper.copy(), matrix.row_upper.copy()
        # The most loads on a lane assume the fleet as it is.
        upper[program.loads[loading]] = row_upper[program.loaders.need_rows[loading[places.of_option >= 0]]] = np.inf
        row_upper[program.loaders.cut_rows] = row_upper[program.trucks.cut_rows] = np.inf
        build, every = Builder(replace(matrix, upper=upper, row_upper=row_upper)), np.ones(len(x), np.bool_)
        self._truck_rows = np.full(program.hour_rows.shape, -1)  # by carrier and day, where there are whole trips
        for own in program.trucks.days:
            slots = program.trucks.add_slots(build, own, every, x, free_trucks=0)
            self._truck_rows[own.carrier, own.day - program.problem.window.start] = slots.limit[0]
        self.linear = Linear(build.matrix())
        self._put_loaders_back()
        self.cost = self._cost()

    def of_a_truck(self, carrier: int, days: Array) -> float:
        hours, trucks = self.program.hour_rows[carrier, days], np.setdiff1d(self._truck_rows[carrier, days], [-1])
        rows, day = np.append(hours, trucks), self.program.problem.fleet.hours_per_day[carrier]
        usual = self.linear.matrix.row_upper[rows]
        self.linear.bound_rows(rows, usual + np.repeat([day, 1], [len(hours), len(trucks)]))
        cost = self._cost()
        self.linear.bound_rows(rows, usual)
        return float(np.maximum(self.cost - cost, 0).round(4))

    def of_a_loader(self, carrier: int, days: Array) -> float:
        """Estimate what one more loader would save, net of its moves.

        Each day it goes to the stand that most wants one, of those that rule 32 allows.
        """
        places, rows = self.program.places, self.program.loaders.limit_rows[carrier, days]
        own, fleet = places.carrier == carrier, self.program.problem.fleet
        columns, free, site = (
            places.stands_there[own][:, days],
            self.there[own][:, days] == 0,
            fleet.site[places.stand[own]],
        )
        for today in free.T:
            if len(sites := np.unique(site[~today])) >= fleet.max_blocks[carrier]:
                today &= np.isin(site, sites)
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
        return float(np.maximum(self.cost - cost, 0).round(4))

    def _put_loaders_back(self) -> None:
        self.linear.bound_columns(self.program.places.stands_there.ravel(), self.there.ravel(), self.there.ravel())

    def _cost(self) -> float:
        x = None if self.should_stop() else self.linear.solve(self.should_stop)
        return np.nan if x is None else self.linear.matrix.objective(x)
