"""The relaxed problem behind the lower bound: each stand picks its best crew and start at given prices and rents."""

from typing import NamedTuple

import numpy as np

from harvest.evaluation.buyers import Buyers
from harvest.search.bound.least_moves import LeastMoves
from harvest.search.job_rules import JobRules, job_cost
from harvest.search.valuation import best_use, deliver, window_tops, worth_by_day
from transport_solver.jit import Array, hot_kernel, i64, kernel, smooth_step, step, u64

NO_JOB = 1e300


class CuttingDays(NamedTuple):
    """The days on which one crew can cut one stand; entry i is about the i-th of them."""

    working: Array  # which of the crew's working days it is
    worth: Array  # of a m³ cut on it
    before: Array  # the sum of `worth` over the earlier ones


class Candidates(NamedTuple):
    """The crews that a stand chooses from: its favourite, and every `stride`-th of the rest. Only all give a bound."""

    crews: Array  # those with the same working days together
    calendars: Array  # by crew: the same number for the same working days
    favourite: Array  # by stand: the best crew that it has met
    stride: int = 1
    turn: int = 0  # which of them it is this time


def all_crews(works: Array, stands: int) -> Candidates:
    calendars = np.unique(works, axis=0, return_inverse=True)[1].ravel()
    return Candidates(np.argsort(calendars, kind="stable"), calendars, np.full(stands, -1))


def relax(
    rules: JobRules, buyers: Buyers, moves: LeastMoves, candidates: Candidates, wood: Array, rent: Array
) -> tuple[float, Array, Array]:
    """The relaxed cost, what is delivered on each client-day, and how many jobs want each crew-day."""
    delivered, busy = np.zeros(wood.shape), np.zeros(rent.shape)
    return _relax(delivered, busy, rules, buyers, moves, candidates, wood, rent), delivered, busy


@kernel
def _relax(
    delivered: Array,
    busy: Array,
    rules: JobRules,
    buyers: Buyers,
    moves: LeastMoves,
    candidates: Candidates,
    wood: Array,
    rent: Array,
) -> float:
    crews, calendars, favourite, stride, turn = candidates
    top, top_day = window_tops(buyers, wood)
    worth, days = worth_by_day(buyers, wood, top), rules.days
    value = place_stock(delivered, buyers, wood)
    paid = np.zeros((len(crews), 2 * days + 2))  # the rent of a crew's working days before its k-th
    for crew in crews:
        for k in range(2 * days + 1):
            paid[crew, k + 1] = paid[crew, k] + (
                rent[crew, rules.nth_day[crew, k]] if k < rules.worked[crew, days] else 0.0
            )
    cutting = CuttingDays(np.zeros(days + 1, np.int64), np.zeros(days + 1), np.zeros(days + 1))
    for stand in range(len(rules.total)):
        best, best_crew, calendar, count = NO_JOB, -1, -1, 0
        tried = (stand + turn) % stride
        for place, crew in enumerate(crews):
            is_tried = place == tried or crew == favourite[stand] or rules.locked[stand]
            tried += stride * (place == tried)
            if is_tried and rules.duration[crew, stand] > 0:
                if calendars[crew] != calendar:
                    calendar, count = calendars[crew], _list_cutting_days(rules, worth, cutting, crew, stand)
                quick = not rules.closes[stand]
                cost = moves.cost[crew, stand] + _best_start(rules, moves, cutting, count, paid, crew, stand, quick)[0]
                if cost < best:
                    best, best_crew = cost, crew
        favourite[stand] = best_crew
        value += best if rules.locked[stand] else min(best, 0.0)
        if best_crew >= 0 and (best < 0 or rules.locked[stand]):
            count = _list_cutting_days(rules, worth, cutting, best_crew, stand)
            first = _best_start(rules, moves, cutting, count, paid, best_crew, stand, False)[1]
            stop, rate = min(first + rules.duration[best_crew, stand], count), rules.rate[best_crew, stand]
            for i in range(first, stop):
                day, m3 = (
                    i64(rules.nth_day[best_crew, cutting.working[i]]),
                    min(rate, rules.total[stand] - (i - first) * rate),
                )
                deliver(buyers, wood, top, top_day, stand, day, m3, delivered)
            held = cutting.working[stop - 1] + 1 + moves.days[best_crew, stand]
            for k in range(cutting.working[first], min(held, rules.worked[best_crew, days])):
                busy[best_crew, rules.nth_day[best_crew, k]] += 1
    return value


@hot_kernel
def place_stock(delivered: Array, buyers: Buyers, wood: Array) -> float:
    """Send each pile of the opening stock where it is worth most, and give what that costs."""
    cost = 0.0
    for k in range(len(buyers.stock)):
        gain, buyer, day = best_use(
            buyers, wood, buyers.stock[k, 0], buyers.stock[k, 1], buyers.stock[k, 2], -buyers.stock_leftover[k]
        )
        cost -= gain * buyers.stock_m3[k]
        if buyer >= 0:
            delivered[buyer, day] += buyers.stock_m3[k]
    return cost


@step
def _list_cutting_days(rules: JobRules, worth: Array, cutting: CuttingDays, crew: int, stand: int) -> int:
    count, total = u64(0), 0.0
    for k in range(u64(rules.worked[crew, rules.days])):
        day = u64(rules.nth_day[crew, k])
        if rules.stand_open[stand, day]:
            total += worth[day, stand]
            cutting.working[count], cutting.worth[count] = k, worth[day, stand]
            count += u64(1)
            cutting.before[count] = total
    return i64(count)


@smooth_step
def _best_start(
    rules: JobRules,
    moves: LeastMoves,
    cutting: CuttingDays,
    count: int,
    paid: Array,
    crew: int,
    stand: int,
    quick: bool,
) -> tuple[float, int]:
    """The least cost of the job with its rent, less its wood's worth, and which cutting day it starts on.

    With `quick`, which needs every working day to be a cutting day, jobs that end in time are tried in one vector
    loop that does not note the start.
    """
    needed, rate, moving = rules.duration[crew, stand], rules.rate[crew, stand], moves.days[crew, stand]
    low = i64(rules.worked[crew, max(rules.earliest[stand], rules.ready[crew])])
    high = i64(rules.worked[crew, rules.last_start[stand] + 1])
    ends_before = i64(rules.worked[crew, min(max(rules.latest[stand] + 1, 0), rules.days)])
    whole, unused = job_cost(rules, crew, stand, needed), needed * rate - rules.total[stand]
    best, best_start, first = NO_JOB, -1, 0
    if quick:
        first = max(low, min(high, ends_before - needed + 1))
        one, length, held = u64(1), u64(needed), u64(needed + moving)
        for i in range(u64(low), u64(first)):
            gain = rate * (cutting.before[i + length] - cutting.before[i]) - unused * cutting.worth[i + length - one]
            best = min(best, whole - gain + paid[u64(crew), i + held] - paid[u64(crew), i])
    for start in range(first, count):
        stop = min(start + needed, count)
        finished, k, last = stop - start == needed, cutting.working[start], cutting.working[stop - 1]
        if low <= k < high and (rules.latest[stand] == rules.days or (finished and last < ends_before)):
            cost = (
                (whole + unused * cutting.worth[stop - 1]) if finished else job_cost(rules, crew, stand, stop - start)
            )
            cost += (
                paid[crew, last + 1 + moving] - paid[crew, k] - rate * (cutting.before[stop] - cutting.before[start])
            )
            if cost < best:
                best, best_start = cost, start
    return best, best_start
