"""A job's best start at given prices, where its days differ: with part days, or under a season.

A job is a stretch of the m³ that its crew could cut in the stand, day after day. Its cost is linear in where that
stretch begins, but for the points at which its beginning, its end, or the end of the move after it crosses into another
day. So the cheapest job is at one of those points, or at an end of its window.
"""

from typing import NamedTuple

import numpy as np

from harvest.model.rules.jobs import REMAINDER_M3, JobTerms, day_output, job_cost
from transport_solver.jit import Array, i64, routine, smooth_step, step, u64

NO_JOB = 1e300
BEGINNING, END, ARRIVAL = range(3)  # what falls between two days


class Outputs(NamedTuple):
    """Holds the days on which one crew can cut one stand; entry i is about the i-th of them."""

    working: Array  # which of the crew's working days it is
    output: Array  # of the whole day
    worth: Array  # of a m³ cut on it
    m3_before: Array  # sums over the earlier ones
    worth_before: Array


@routine
def best_moment(
    terms: JobTerms, worth: Array, days: Outputs, paid: Array, crew: int, stand: int, moving: float, is_exact: bool
) -> tuple[float, int, float]:
    """Give the least cost of a job with the price of its time, less its wood's worth; its day; and the share gone.

    Unless it `is_exact`, only jobs that begin with a day are tried, which moves the prices but gives no bound.
    """
    count, opening, closing, ending = _list_outputs(terms, worth, days, crew, stand)
    if opening >= closing:
        return NO_JOB, 0, 0.0
    total, last_move = terms.total[stand], np.ceil(moving) - moving
    low = days.m3_before[opening] + max(terms.ready_at[crew] - days.working[opening], 0.0) * days.output[opening]
    high = days.m3_before[closing if terms.part_days else closing - 1]
    if terms.latest[stand] < terms.days:
        high = min(high, days.m3_before[ending] - total + REMAINDER_M3)
    best, best_day, best_gone = NO_JOB, 0, 0.0
    for kind in range(1 if not (is_exact and terms.part_days) else 3 if last_move else 2):
        first = last = opening
        for i in range(opening, count + 1):
            at = days.m3_before[i] - (0.0 if kind == BEGINNING else total)
            at += last_move * days.output[i] if kind == ARRIVAL else 0.0
            if low > high or (at > high and not terms.part_days):
                break
            is_last, at = at >= high, min(max(at, low), high)
            while first + 1 < closing and days.m3_before[u64(first + 1)] <= at:
                first += 1
            last = max(last, first)
            while last + 1 < count and days.m3_before[u64(last + 1)] < at + total - REMAINDER_M3:
                last += 1
            cost, gone = _price(terms, days, paid, crew, stand, moving, at, u64(first), u64(last))
            if cost < best:
                best, best_day, best_gone = cost, days.working[u64(first)], gone
            if is_last:
                break
    return best, i64(terms.nth_day[crew, best_day]), best_gone


@step
def _list_outputs(terms: JobTerms, worth: Array, days: Outputs, crew: int, stand: int) -> tuple[int, int, int, int]:
    """List the cutting days. Give their number, the range that a job may start on, and how many it may end on."""
    count, opening, closing, ending, m3, value = 0, 0, 0, 0, 0.0, 0.0
    for k in range(u64(terms.worked[crew, terms.days])):
        day, i = terms.nth_day[crew, k], u64(count)
        if terms.stand_open[stand, u64(day)]:
            output = day_output(terms, crew, stand, u64(day))
            days.working[i], days.output[i], days.worth[i] = k, output, worth[u64(day)]
            count, m3, value = count + 1, m3 + output, value + output * worth[u64(day)]
            days.m3_before[u64(count)], days.worth_before[u64(count)] = m3, value
            opening += day < max(terms.earliest[stand], terms.ready[crew])
            closing += day <= terms.last_start[stand]
            ending += day <= terms.latest[stand]
    return count, opening, closing, ending


@smooth_step
def _price(
    terms: JobTerms, days: Outputs, paid: Array, crew: int, stand: int, moving: float, at: float, first: int, last: int
) -> tuple[float, float]:
    """Price the job that begins after so many m³, from its `first` cutting day to its `last`."""
    before = at - days.m3_before[first]
    into = min(at + terms.total[stand] - days.m3_before[last], days.output[last])
    gone, used = before / days.output[first], into / days.output[last] if terms.part_days else 1.0
    cost = job_cost(terms, crew, stand, i64(last - first) + used - gone, days.m3_before[last] + into - at)
    cost -= days.worth_before[last] + into * days.worth[last] - days.worth_before[first] - before * days.worth[first]
    ends = _paid_by(paid, crew, days.working[last] + used + moving)
    return cost + ends - _paid_by(paid, crew, days.working[first] + gone), gone


@smooth_step
def _paid_by(paid: Array, crew: int, time: float) -> float:
    k = u64(int(time))
    return paid[u64(crew), k] + (time - k) * (paid[u64(crew), k + u64(1)] - paid[u64(crew), k])
