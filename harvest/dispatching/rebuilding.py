"""Make some days' loads and loaders afresh: relax them, dive for the loaders, then fix loads a day at a time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from harvest.dispatching.program import Program
from harvest.dispatching.trips.trucks import Limits
from harvest.evaluation.highs import Linear
from harvest.model.geography import Array

DAYS_AHEAD = 2  # whose loads may adapt, in fractions, while one day's are made whole
DIVE_SHARE = 1 / 12  # of the fractional loaders, that one step of the dive places
FRACTION = 1e-4


class Rebuilder:
    """Rebuilds some days of a dispatch. Keeps one relaxed program, so that each solve starts from the last."""

    def __init__(self, program: Program, rng: np.random.Generator, should_stop: Callable[[], bool]) -> None:
        self.program, self.rng, self.should_stop = program, rng, should_stop
        self.linear = Linear(program.matrix)
        self._day = program.options.day - program.problem.window.start

    def rebuilt(self, x: Array, days: Array, seconds_a_day: float, gap: float) -> Array | None:
        """Plan some days' loaders and loads afresh.

        `days` is a mask over the window. The result is whole and legal, but its flows may not be the cheapest.
        """
        program = self.program
        self._fix(np.flatnonzero(program.matrix.is_whole), x)
        for columns in (program.places.stands_there[:, days].ravel(), program.loads[days[self._day]]):
            self.linear.bound_columns(columns, 0, program.matrix.upper[columns])
        relaxed = self._place_loaders()
        for day in np.flatnonzero(days).tolist():
            if relaxed is None:
                break
            ahead = days[self._day] & (self._day >= day) & (self._day <= day + DAYS_AHEAD)
            whole = np.floor(self._whole_loads(relaxed, day, ahead, seconds_a_day, gap) + FRACTION)
            whole = program.trucks.trimmed(whole, day=program.problem.window[day])
            self._fix(program.loads[self._day == day], whole)
            relaxed = self.linear.solve(self.should_stop)
        return relaxed

    def _fix(self, columns: Array, x: Array) -> None:
        whole = np.floor(x[columns] + FRACTION)
        self.linear.bound_columns(columns, whole, whole)

    def _place_loaders(self) -> Array | None:
        places = self.program.places
        there, days = places.stands_there.ravel(), places.stands_there.shape[1]
        fleet_day = (places.carrier[:, None] * days + np.arange(days)).ravel()
        while (x := self.linear.solve(self.should_stop)) is not None:
            if not len(unsure := np.flatnonzero(np.abs(x[there] - 0.5) < 0.5 - FRACTION)):
                self._fix(there, x)
                break
            likeliest = unsure[np.argsort(-x[there[unsure]] * self.rng.uniform(0.8, 1, len(unsure)))]
            chosen = likeliest[: max(int(DIVE_SHARE * len(unsure)), 1)]
            chosen = chosen[np.unique(fleet_day[chosen], return_index=True)[1]]  # one more always fits
            self.linear.bound_columns(there[np.union1d(chosen, np.flatnonzero(x[there] > 1 - FRACTION))], 1, 1)
        return x

    def _whole_loads(self, x: Array, day: int, ahead: Array, seconds: float, gap: float) -> Array:
        """Make the loads whole. If HiGHS finds nothing in time, the caller rounds down, which is legal too."""
        program, today = self.program, self.program.loads[self._day == day]
        is_done = np.allclose(x[today], np.rint(x[today]), 0, FRACTION) and not program.trucks.days
        if is_done or not seconds or self.should_stop():
            return x
        free = near_flows(program, day - 1, day + DAYS_AHEAD + 2, program.options.product[ahead])
        free[program.loads[ahead & has_loader(program, x[program.places.stands_there] > 0.5)]] = True
        is_whole = np.zeros(len(x), np.bool_)
        is_whole[today] = True
        part, free = program.part(x, free, replace(program.matrix, is_whole=is_whole))
        limits = Limits(seconds, gap, self.should_stop)
        if part and (found := program.trucks.solve(part, free, x, False, limits).x) is not None:
            x = x.copy()
            x[free] = found
        return x


def has_loader(program: Program, there: Array) -> Array:
    """Tell whether a loader is there, by option, given where loaders stand on each day."""
    days = program.options.day - program.problem.window.start
    return np.vstack((there, np.ones(there.shape[1], np.bool_)))[program.places.of_option, days]


def near_flows(program: Program, first: int, last: int, products: Array) -> Array:
    """Make a mask of the columns that are not whole, less the flows of other products or other days of the window."""
    day = program.flow_day - program.problem.window.start
    is_near = (day >= first) & (day <= last) & np.isin(program.flow_product, np.unique(products))
    return ~program.matrix.is_whole & (is_near | (program.flow_day < 0))
