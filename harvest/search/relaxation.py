"""The relaxed problem behind the lower bound: each stand picks its best crew and start at given prices and rents."""

from typing import NamedTuple

import numpy as np

from harvest.search.buyers import Buyers
from harvest.search.terms import Terms, job_cost
from harvest.search.valuation import best_use, deliver, window_tops, worth_by_day
from transport_solver.jit import Array, i64, kernel, smooth_step, step, u64

NO_JOB = 1e300


class Chances(NamedTuple):
    """The days on which one crew can cut one stand; entry i is about the i-th of them."""

    working: Array  # which of the crew's working days it is
    worth: Array  # of a m³ cut on it
    before: Array  # the sum of `worth` over the earlier ones


def relax(
    terms: Terms, buyers: Buyers, approach: Array, crews: Array, calendars: Array, wood: Array, rent: Array
) -> tuple[float, Array, Array]:
    """The relaxed cost, what is delivered on each client-day, and how many jobs want each crew-day.

    `crews` lists those with the same working days, which is to say the same entry in `calendars`, together.
    """
    delivered, busy = np.zeros(wood.shape), np.zeros(rent.shape)
    return _relax(delivered, busy, terms, buyers, approach, crews, calendars, wood, rent), delivered, busy


@kernel
def _relax(
    delivered: Array,
    busy: Array,
    terms: Terms,
    buyers: Buyers,
    approach: Array,
    crews: Array,
    calendars: Array,
    wood: Array,
    rent: Array,
) -> float:
    top, top_day = window_tops(buyers, wood)
    worth, days = worth_by_day(buyers, wood, top), terms.days
    value = 0.0
    for k in range(len(buyers.stock)):
        gain, buyer, day = best_use(
            buyers, wood, buyers.stock[k, 0], buyers.stock[k, 1], buyers.stock[k, 2], -buyers.stock_leftover[k]
        )
        value -= gain * buyers.stock_m3[k]
        if buyer >= 0:
            delivered[buyer, day] += buyers.stock_m3[k]
    paid = np.zeros((len(crews), 2 * days + 2))  # the rent of a crew's working days before its k-th
    for crew in crews:
        for k in range(2 * days + 1):
            paid[crew, k + 1] = paid[crew, k] + (
                rent[crew, terms.nth_day[crew, k]] if k < terms.worked[crew, days] else 0.0
            )
    chances = Chances(np.zeros(days + 1, np.int64), np.zeros(days + 1), np.zeros(days + 1))
    for stand in range(len(terms.total)):
        best, best_crew, calendar, count = NO_JOB if terms.locked[stand] else 0.0, -1, -1, 0
        for crew in crews:
            if terms.duration[crew, stand] > 0:
                if calendars[crew] != calendar:
                    calendar, count = calendars[crew], _list_chances(terms, worth, chances, crew, stand)
                cost = (
                    approach[crew, stand]
                    + _best_start(terms, chances, count, paid, crew, stand, not terms.closes[stand])[0]
                )
                if cost < best:
                    best, best_crew = cost, crew
        value += best
        if best_crew >= 0:
            count = _list_chances(terms, worth, chances, best_crew, stand)
            first = _best_start(terms, chances, count, paid, best_crew, stand, False)[1]
            stop, rate = min(first + terms.duration[best_crew, stand], count), terms.rate[best_crew, stand]
            for i in range(first, stop):
                day, m3 = (
                    i64(terms.nth_day[best_crew, chances.working[i]]),
                    min(rate, terms.total[stand] - (i - first) * rate),
                )
                deliver(buyers, wood, top, top_day, stand, day, m3, delivered)
            held = chances.working[stop - 1] + 1 + terms.move_days[best_crew]
            for k in range(chances.working[first], min(held, terms.worked[best_crew, days])):
                busy[best_crew, terms.nth_day[best_crew, k]] += 1
    return value


@step
def _list_chances(terms: Terms, worth: Array, chances: Chances, crew: int, stand: int) -> int:
    count, total = u64(0), 0.0
    for k in range(u64(terms.worked[crew, terms.days])):
        day = u64(terms.nth_day[crew, k])
        if terms.stand_open[stand, day]:
            total += worth[day, stand]
            chances.working[count], chances.worth[count] = k, worth[day, stand]
            count += u64(1)
            chances.before[count] = total
    return i64(count)


@smooth_step
def _best_start(
    terms: Terms, chances: Chances, count: int, paid: Array, crew: int, stand: int, quick: bool
) -> tuple[float, int]:
    """The least cost of the job with its rent, less its wood's worth, and the chance on which it then starts.

    With `quick`, which needs every working day to be a chance, jobs that end in time are tried in one vector loop that
    does not note the start.
    """
    needed, rate, moving = terms.duration[crew, stand], terms.rate[crew, stand], min(terms.move_days[crew], terms.days)
    low = i64(terms.worked[crew, max(terms.earliest[stand], terms.ready[crew])])
    high = i64(terms.worked[crew, terms.last_start[stand] + 1])
    ends_before = i64(terms.worked[crew, min(max(terms.latest[stand] + 1, 0), terms.days)])
    whole, unused = job_cost(terms, crew, stand, needed), needed * rate - terms.total[stand]
    best, best_start, first = NO_JOB, -1, 0
    if quick:
        first = max(low, min(high, ends_before - needed + 1))
        one, length, held = u64(1), u64(needed), u64(needed + moving)
        for i in range(u64(low), u64(first)):
            gain = rate * (chances.before[i + length] - chances.before[i]) - unused * chances.worth[i + length - one]
            best = min(best, whole - gain + paid[u64(crew), i + held] - paid[u64(crew), i])
    for start in range(first, count):
        stop = min(start + needed, count)
        finished, k, last = stop - start == needed, chances.working[start], chances.working[stop - 1]
        if low <= k < high and (terms.latest[stand] == terms.days or (finished and last < ends_before)):
            cost = (
                (whole + unused * chances.worth[stop - 1]) if finished else job_cost(terms, crew, stand, stop - start)
            )
            cost += (
                paid[crew, last + 1 + moving] - paid[crew, k] - rate * (chances.before[stop] - chances.before[start])
            )
            if cost < best:
                best, best_start = cost, start
    return best, best_start
