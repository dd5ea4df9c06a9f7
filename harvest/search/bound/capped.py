"""The tighter relaxation: a job gives a buyer-day no more than its demand, and no more than it has cut by then.

Those limits are nested, so the best use of a job's wood is greedy: go through the days, and keep the best offers that
fit in the wood that is ready. Invariant: `Offers` is a min-heap by gain whose m³ add up to exactly that wood, since
each pile enters with its own offer of being left. A pile is taken to keep as long as the job's latest, which is safe.

Pricing every job is slow. So each stand keeps a pool of jobs that are near its best, and the prices are moved on those.
Only a full pass gives a bound. Jobs begin with a day, so this is no bound with part days.
"""

from typing import NamedTuple

import numpy as np

from harvest.model.rules.deliveries import Buyers, delivery_days, is_fresh_for
from harvest.model.rules.jobs import JobTerms, cut_in_a_day, is_in_window, job_cost
from harvest.search.least_moves import LeastMoves
from transport_solver.jit import Array, hot_kernel, i64, step, u64

NO_JOB = 1e300
LEFT = -1  # as an offer's cell
OFFER = np.dtype([("gain", np.float64), ("m3", np.float64), ("cell", np.int64)])


class PricesByDay(NamedTuple):
    """Holds what a pass over the stands needs of one set of prices."""

    price: Array  # [day, buyer], folded; -inf where it takes nothing
    paid: Array  # [crew, k]: the price of its working days before the k-th
    worth: Array  # [day, stand]: of a m³ with no caps, for a full pass


class Pools(NamedTuple):
    """Holds the jobs that are near each stand's best, by stand and place: a job's crew or -1, the working day of its
    start, and its last cost.
    """

    crew: Array
    start: Array
    cost: Array


class Scratch(NamedTuple):
    """Holds the working arrays of one thread."""

    offers: Array
    top: Array  # [product, day]: the stand's best gain
    days: Array  # the job's cutting days
    m3: Array  # and what it cuts on each
    delivered: Array  # [buyer, day]
    busy: Array  # [crew, day]


def make_scratch(terms: JobTerms, buyers: Buyers) -> Scratch:
    count, days = buyers.demand.shape
    return Scratch(
        np.zeros((count + 1) * days + 2, OFFER),
        np.zeros((len(buyers.min_age), days)),
        np.zeros(days + 1, np.int64),
        np.zeros(days + 1),
        np.zeros((count, days)),
        np.zeros((len(terms.ready), days)),
    )


@hot_kernel
def price_stands(
    terms: JobTerms,
    buyers: Buyers,
    moves: LeastMoves,
    market: PricesByDay,
    pools: Pools,
    scratch: Scratch,
    stands: Array,
    trials: Array,
    is_full: bool,
) -> float:
    """Give the sum of each stand's best job, whose wood and days are added to `scratch`.

    Besides its pool a stand tries every job if `is_full`, and else its `trials`: rows of crew and start.
    """
    total, size = 0.0, pools.crew.shape[1]
    for stand in stands:
        _find_tops(buyers, market, scratch, stand)
        others = len(terms.ready) * terms.days if is_full else trials.shape[1]
        best, best_crew, best_start, worst = NO_JOB if terms.locked[stand] else 0.0, -1, 0, 0
        for turn in range(size + others + 1):
            is_last = turn == size + others
            if is_last:
                crew, start = best_crew, best_start
            elif turn < size:
                crew, start = i64(pools.crew[stand, turn]), i64(pools.start[stand, turn])
                pools.cost[stand, turn] = NO_JOB
            elif is_full:
                crew, start = divmod(turn - size, terms.days)
            else:
                crew, start = i64(trials[stand, turn - size, 0]), i64(trials[stand, turn - size, 1])
            count, m3 = _list_days(terms, scratch, crew, stand, start) if crew >= 0 else (0, 0.0)
            if count:
                held = terms.worked[crew, scratch.days[count - 1]] + 1 + int(moves.days[crew, stand])
                cost = job_cost(terms, crew, stand, count, m3) + moves.cost[crew, stand]
                cost += market.paid[crew, held] - market.paid[crew, start]
                uncapped = cost - _uncapped_worth(market, scratch, stand, count) if is_full else -NO_JOB
                if size <= turn < size + others and (uncapped >= best or _is_pooled(pools, stand, crew, start)):
                    continue
                for product in range(len(buyers.min_age)):
                    cost -= _capped_worth(terms, buyers, market, scratch, product, stand, count, is_last)
                if is_last:
                    for k in range(start, min(held, terms.worked[crew, terms.days])):
                        scratch.busy[crew, terms.nth_day[crew, k]] += 1
                    break
                if max(cost, uncapped) < best:
                    best, best_crew, best_start = max(cost, uncapped), crew, start
                if turn < size or cost < pools.cost[stand, worst]:
                    place = turn if turn < size else worst
                    pools.crew[stand, place], pools.start[stand, place], pools.cost[stand, place] = crew, start, cost
                else:
                    continue
            if turn >= size - 1 and (count or turn < size):
                for place in range(size):
                    worst = place if pools.cost[stand, place] > pools.cost[stand, worst] else worst
        total += best
    return total


@step
def _is_pooled(pools: Pools, stand: int, crew: int, start: int) -> bool:
    found = False
    for place in range(pools.crew.shape[1]):
        found |= (pools.crew[stand, place] == crew) & (pools.start[stand, place] == start)
    return found


@step
def _find_tops(buyers: Buyers, market: PricesByDay, scratch: Scratch, stand: int) -> None:
    for product in range(len(buyers.min_age)):
        for day in range(len(market.price) if buyers.share[stand, product] > 0 else 0):
            top = -np.inf
            for buyer in range(u64(buyers.edges[product]), u64(buyers.edges[product + 1])):
                top = max(top, market.price[day, buyer] - buyers.haul[stand, buyer])
            scratch.top[product, day] = top if buyers.road_open[stand, day] else -np.inf


@step
def _list_days(terms: JobTerms, scratch: Scratch, crew: int, stand: int, start: int) -> tuple[int, float]:
    """List the cutting days of a job that begins on that working day, if it is legal, and add up its m³."""
    if not 0 <= start < terms.worked[crew, terms.days] or terms.duration[crew, stand] == 0:
        return 0, 0.0
    first, count, left = i64(terms.nth_day[crew, start]), 0, terms.total[stand]
    if first < terms.ready[crew] or not terms.stand_open[stand, first]:
        return 0, 0.0
    for k in range(u64(start), u64(terms.worked[crew, terms.days])):
        day = u64(terms.nth_day[crew, k])
        if terms.stand_open[stand, day]:
            m3 = cut_in_a_day(terms, crew, stand, day, left, 0.0)[0]
            scratch.days[count], scratch.m3[count], count, left = day, m3, count + 1, left - m3
            if left == 0:
                break
    end = scratch.days[count - 1] if left == 0 else terms.days
    return count if is_in_window(terms, stand, first, end) else 0, terms.total[stand] - left


@step
def _uncapped_worth(market: PricesByDay, scratch: Scratch, stand: int, count: int) -> float:
    worth = 0.0
    for k in range(count):
        worth += scratch.m3[k] * market.worth[scratch.days[k], stand]
    return worth


@step
def _capped_worth(
    terms: JobTerms,
    buyers: Buyers,
    market: PricesByDay,
    scratch: Scratch,
    product: int,
    stand: int,
    count: int,
    deliver: bool,
) -> float:
    share, offers, days = buyers.share[stand, product], scratch.offers, scratch.days
    if share == 0:
        return 0.0
    size, ready, worth, wait = 0, 0, 0.0, buyers.least_age[stand, product]
    stop = delivery_days(buyers, product, stand, days[count - 1])[1]
    for day in range(days[0] + wait, max(stop, days[count - 1] + wait + 1)):
        if ready < count and days[ready] + wait == day:
            m3 = share * scratch.m3[ready]
            worth += m3 * buyers.holding[product] * days[ready]
            size = _push(offers, size, -buyers.leftover[product, days[ready]], m3, LEFT)
            ready += 1
        if day >= stop or scratch.top[product, u64(day)] <= offers[0].gain:
            continue
        for buyer in range(u64(buyers.edges[product]), u64(buyers.edges[product + 1])):
            gain = market.price[u64(day), buyer] - buyers.haul[stand, buyer]
            if gain > offers[0].gain and is_fresh_for(buyers, buyer, days[ready - 1], day):
                size = _displace(offers, size, gain, buyers.demand[buyer, u64(day)], i64(buyer) * terms.days + day)
    for k in range(u64(size)):
        worth += offers[k].gain * offers[k].m3
        if deliver and offers[k].cell != LEFT:
            scratch.delivered[divmod(offers[k].cell, terms.days)] += offers[k].m3
    return worth


@step
def _displace(offers: Array, size: int, gain: float, most: float, cell: int) -> int:
    """Take up to `most` m³ from offers with less gain."""
    taken = 0.0
    while size and offers[0].gain < gain:
        if taken + offers[0].m3 > most:
            offers[0].m3 -= most - taken
            taken = most
            break
        taken += offers[0].m3
        size = _pop(offers, size)
    return _push(offers, size, gain, taken, cell)


@step
def _push(offers: Array, size: int, gain: float, m3: float, cell: int) -> int:
    place = u64(size)
    while place > u64(0) and offers[(place - u64(1)) >> u64(1)].gain > gain:
        offers[place] = offers[(place - u64(1)) >> u64(1)]
        place = (place - u64(1)) >> u64(1)
    offers[place].gain, offers[place].m3, offers[place].cell = gain, m3, cell
    return size + 1


@step
def _pop(offers: Array, size: int) -> int:
    last, place, child = u64(size - 1), u64(0), u64(1)
    while child < last:
        child += u64(offers[child + u64(1)].gain < offers[child].gain)
        if offers[child].gain >= offers[last].gain:
            break
        offers[place] = offers[child]
        place, child = child, u64(2) * child + u64(1)
    offers[place] = offers[last]
    return size - 1
