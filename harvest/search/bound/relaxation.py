"""The relaxed problem behind the lower bound: each stand picks its best pattern, crew and start at given prices."""

from typing import NamedTuple

import numpy as np

from harvest.model.rules.deliveries import Buyers
from harvest.model.rules.jobs import JobTerms, cut_in_a_day, job_cost, steady_m3
from harvest.model.rules.targets import cut_sums
from harvest.search.bound.ascent import Prices, Relaxed
from harvest.search.bound.moments import NO_JOB, Outputs, best_moment
from harvest.search.least_moves import LeastMoves
from harvest.search.problem import SearchProblem
from harvest.search.tolls import Quotas, quota_tolls
from harvest.search.valuation import best_use, deliver_all, window_tops, worth_by_day
from harvest.search.ways import Ways
from transport_solver.jit import Array, hot_kernel, i64, kernel, routine, smooth_step, step, u64


class CuttingDays(NamedTuple):
    """Holds the days on which one crew can cut one stand; entry i is about the i-th of them."""

    working: Array  # which of the crew's working days it is
    worth: Array  # of a m³ cut on it
    before: Array  # the sum of `worth` over the earlier ones


class Candidates(NamedTuple):
    """Holds the crews that a stand chooses from: its favourite, and every `stride`-th of the rest.

    Only all give a bound; and with part days, only if every moment is tried too.
    """

    crews: Array  # those with the same working days together
    calendars: Array  # by crew: the same number for the same working days and quotas
    favourite: Array  # by stand: the best crew that it has met
    stride: int = 1
    turn: int = 0  # which of them it is this time
    every_moment: bool = True


def all_crews(problem: SearchProblem) -> Candidates:
    stands = len(problem.instance.stands)
    calendars = np.unique(np.hstack((problem.instance.works, problem.quotas.crews.T)), axis=0, return_inverse=True)[
        1
    ].ravel()
    return Candidates(np.argsort(calendars, kind="stable"), calendars, np.full(stands, -1))


class Choices(NamedTuple):
    """Holds what the stands have chosen."""

    m3: Array  # [way, day]
    crew: Array  # by way
    busy: Array  # [crew, day]: how many jobs want it


def relax(problem: SearchProblem, moves: LeastMoves, candidates: Candidates, prices: Prices) -> Relaxed:
    """Give the stands' answer to some prices."""
    terms, buyers, targets, price = problem.terms, problem.buyers, problem.instance.targets, prices.demand_price
    chosen = Choices(
        np.zeros((len(terms.total), terms.days)), np.zeros(len(terms.total), np.int64), 0 * prices.crew_price
    )
    quotas = problem.quotas, quota_tolls(problem.quotas, prices.target_price)

    def choose(worth: Array, cost: float) -> float:
        return _choose(chosen, terms, problem.ways, moves, candidates, worth, *quotas, prices.crew_price, cost)

    if problem.evaluator.is_tied:
        tolls = problem.valuer.tolls(price, prices.target_price)
        cost = choose(problem.valuer.worth_by_day(tolls), 0.0)
        stock_cost, delivered, sums = problem.valuer.send(tolls, chosen.m3)
        cost += stock_cost
    else:
        delivered, sums, tops = np.zeros(price.shape), targets.no_sums(), window_tops(buyers, price)
        cost = choose(worth_by_day(buyers, price, tops[0]), place_stock(delivered, buyers, price))
        deliver_all(buyers, price, *tops, chosen.m3, delivered)
    if len(problem.quotas.share):
        way, day = np.nonzero(chosen.m3)
        by_way = targets._replace(stands=targets.stands[:, problem.ways.stand])
        sums += cut_sums(by_way, terms.share, chosen.crew[way], way, day, chosen.m3[way, day])
    return Relaxed(cost, delivered, chosen.busy, sums)


@kernel
def _choose(
    chosen: Choices,
    terms: JobTerms,
    ways: Ways,
    moves: LeastMoves,
    candidates: Candidates,
    by_day: Array,
    quotas: Quotas,
    tolls: Array,
    crew_price: Array,
    value: float,
) -> float:
    """Give each stand its best job, and add what those cost to `value`. `by_day` is the worth, by day and way."""
    crews, calendars, favourite, stride = (
        candidates.crews,
        candidates.calendars,
        candidates.favourite,
        candidates.stride,
    )
    days, turn, every_moment = terms.days, candidates.turn, candidates.every_moment
    paid = np.zeros((len(crews), 2 * days + 2))  # the price of a crew's working days before its k-th
    for crew in crews:
        for k in range(2 * days + 1):
            paid[crew, k + 1] = paid[crew, k] + (
                crew_price[crew, terms.nth_day[crew, k]] if k < terms.worked[crew, days] else 0.0
            )
    cutting = CuttingDays(np.zeros(days + 1, np.int64), np.zeros(days + 1), np.zeros(days + 1))
    outputs = Outputs(cutting.working, np.zeros(days + 1), cutting.worth, np.zeros(days + 1), cutting.before)
    worth = np.zeros(days)
    for stand in range(len(favourite)):
        best, best_crew, best_way, start, gone, count = NO_JOB, -1, stand, 0, 0.0, 0
        for way in ways.allowed[ways.first[stand] : ways.first[stand + 1]]:
            tried, calendar = (stand + turn) % stride, -1
            for place, crew in enumerate(crews):
                is_tried = place == tried or crew == favourite[stand] or terms.locked[stand]
                tried += stride * (place == tried)
                if not is_tried or terms.duration[crew, stand] == 0:
                    continue
                if calendars[crew] != calendar:
                    _list_worth(worth, by_day, quotas, tolls, crew, way)
                    calendar = calendars[crew]
                    count = _list_cutting_days(terms, worth, cutting, crew, way) if terms.steady[stand] else 0
                if terms.steady[stand]:
                    job = (
                        _best_start(
                            terms, moves.days[crew, stand], cutting, count, paid, crew, way, not terms.closes[stand]
                        )[0],
                        0,
                        0.0,
                    )
                else:
                    job = best_moment(terms, worth, outputs, paid, crew, way, moves.days[crew, stand], every_moment)
                if moves.cost[crew, stand] + job[0] < best:
                    best, best_crew, best_way, start, gone = moves.cost[crew, stand] + job[0], crew, way, job[1], job[2]
        favourite[stand] = chosen.crew[best_way] = best_crew
        value += best if terms.locked[stand] else min(best, 0.0)
        if best_crew >= 0 and (best < 0 or terms.locked[stand]):
            moving = moves.days[best_crew, stand]
            if terms.steady[stand]:
                _list_worth(worth, by_day, quotas, tolls, best_crew, best_way)
                count = _list_cutting_days(terms, worth, cutting, best_crew, best_way)
                first = _best_start(terms, moving, cutting, count, paid, best_crew, best_way, False)[1]
                start = i64(terms.nth_day[best_crew, cutting.working[first]])
            begin = free = terms.worked[best_crew, start] + gone
            left = terms.total[best_way]
            for k in range(terms.worked[best_crew, start], terms.worked[best_crew, days]):
                day = i64(terms.nth_day[best_crew, k])
                if left > 0 and terms.stand_open[stand, day]:
                    m3, share = cut_in_a_day(terms, best_crew, stand, day, left, gone)
                    chosen.m3[best_way, day], left, free, gone = m3, left - m3, k + gone + share, 0.0
            _occupy(terms, chosen.busy, best_crew, begin, free + moving)
    return value


@routine
def _list_worth(worth: Array, by_day: Array, quotas: Quotas, tolls: Array, crew: int, way: int) -> None:
    """Fill in the worth of a m³ that one crew cuts in one way, by day."""
    for day in range(len(worth)):
        worth[day] = by_day[day, u64(way)]
    for quota in range(len(tolls)):
        for day in range(len(worth) if quotas.crews[quota, crew] and quotas.share[quota, way] else 0):
            worth[day] -= quotas.share[quota, u64(way)] * tolls[quota, day]


@step
def _occupy(terms: JobTerms, busy: Array, crew: int, begin: float, end: float) -> None:
    for k in range(int(begin), min(int(np.ceil(end)), terms.worked[crew, terms.days])):
        busy[crew, terms.nth_day[crew, k]] += min(end, k + 1) - max(begin, k)


@hot_kernel
def place_stock(delivered: Array, buyers: Buyers, demand_price: Array) -> float:
    """Send each pile of the opening stock where it is worth most, and give what that costs."""
    cost = 0.0
    for k in range(len(buyers.stock)):
        gain, buyer, day = best_use(
            buyers, demand_price, buyers.stock[k, 0], buyers.stock[k, 1], buyers.stock[k, 2], -buyers.stock_leftover[k]
        )
        cost -= gain * buyers.stock_m3[k]
        if buyer >= 0:
            delivered[buyer, day] += buyers.stock_m3[k]
    return cost


@step
def _list_cutting_days(terms: JobTerms, worth: Array, cutting: CuttingDays, crew: int, stand: int) -> int:
    count, total = u64(0), 0.0
    for k in range(u64(terms.worked[crew, terms.days])):
        day = u64(terms.nth_day[crew, k])
        if terms.stand_open[stand, day]:
            total += worth[day]
            cutting.working[count], cutting.worth[count] = k, worth[day]
            count += u64(1)
            cutting.before[count] = total
    return i64(count)


@smooth_step
def _best_start(
    terms: JobTerms,
    move_days: float,
    cutting: CuttingDays,
    count: int,
    paid: Array,
    crew: int,
    stand: int,
    quick: bool,
) -> tuple[float, int]:
    """Give the least cost of the job with the price of its days, less its wood's worth, and which cutting day it starts
    on.

    The stand must be steady. With `quick`, which needs every working day to be a cutting day, jobs that
    end in time are tried in one vector loop that does not note the start.
    """
    needed, rate, moving = terms.duration[crew, stand], terms.rate[crew, stand], int(move_days)
    low = i64(terms.worked[crew, max(terms.earliest[stand], terms.ready[crew])])
    high = i64(terms.worked[crew, terms.last_start[stand] + 1])
    ends_before = i64(terms.worked[crew, min(max(terms.latest[stand] + 1, 0), terms.days)])
    whole, unused = job_cost(terms, crew, stand, needed, terms.total[stand]), needed * rate - terms.total[stand]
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
        if low <= k < high and (terms.latest[stand] == terms.days or (finished and last < ends_before)):
            cost = whole + unused * cutting.worth[stop - 1]
            if not finished:
                cost = job_cost(terms, crew, stand, stop - start, steady_m3(terms, crew, stand, stop - start))
            cost += (
                paid[crew, last + 1 + moving] - paid[crew, k] - rate * (cutting.before[stop] - cutting.before[start])
            )
            if cost < best:
                best, best_start = cost, start
    return best, best_start
