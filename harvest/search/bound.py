"""A lower bound on the cost of every plan, and the prices that guide the search.

Put a price on each client-day's demand and a rent on each stand, and drop the rules "no more than the demand" and "cut
once". Each pile is then worth its best price within its window, and each crew's best year is a shortest path over
days. Whatever the prices, the sum is no more than the cost of any legal plan (Lagrangian relaxation), provided no price
is above its shortage cost and no rent of an unlocked stand is negative. A move is charged the km from the nearest place.
"""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from harvest.model.instance import Instance
from harvest.search.buyers import Buyers
from harvest.search.terms import Terms, job_cost, last_cutting_day, ready_day, shortest_approach
from transport_solver.jit import Array, kernel, step

TIME_SCALES = {1: 0.2, 4: 0.5, 16: 0.6, 64: 0.65, 4096: 1.3}  # days that a step moves together, and its weight
RENT_WEIGHT = 2.3
FIRST_PRICE = 1.35  # times the unit cost
FIRST_STEP, LAST_STEP = 0.05, 0.0003  # as a share of the typical price


class Prices(NamedTuple):
    bound: float
    wood: Array  # [buyer, day], folded
    rent: Array  # [stand], per m³


class _Adam:
    """Steps of a steady size along a noisy gradient."""

    def __init__(self) -> None:
        self.mean: Array | float = 0.0
        self.square: Array | float = 0.0
        self.count = 0

    def direction(self, gradient: Array) -> Array:
        self.count += 1
        self.mean = 0.8 * self.mean + 0.2 * gradient
        self.square = 0.985 * self.square + 0.015 * gradient**2
        return self.mean / (1 - 0.8**self.count) / (np.sqrt(self.square / (1 - 0.985**self.count)) + 1e-9)


def raise_bound(
    instance: Instance,
    terms: Terms,
    buyers: Buyers,
    unit_cost: float,
    steps: int,
    seconds: float,
    start: Prices | None,
    should_stop: Callable[[], bool],
) -> Prices:
    """Take `steps` steps on the prices, or fewer and longer ones if `seconds` would run out."""
    approach = shortest_approach(instance, terms) * instance.km_cost[:, None]
    days = np.arange(instance.days)
    fold = np.repeat(buyers.holding, np.diff(buyers.edges))[:, None] * days
    constant = _cost_of_no_jobs(instance) + (fold * buyers.demand).sum()
    wood = np.minimum(FIRST_PRICE * unit_cost - fold, buyers.shortage) if start is None else start.wood
    rent = np.zeros(len(terms.total)) if start is None else start.rent
    best, first_step = start or Prices(-np.inf, wood, rent), FIRST_STEP / 4 if start else FIRST_STEP
    scales = [
        (np.arange(0, instance.days, scale), days // scale, weight, _Adam()) for scale, weight in TIME_SCALES.items()
    ]
    rents, began = _Adam(), time.perf_counter()
    for count in range(steps):
        value, delivered, cut = _relax(terms, buyers, approach, wood, rent)
        value += constant + (wood * buyers.demand).sum() - (rent * terms.total).sum()
        if value > best.bound:
            best = Prices(float(value), wood, rent)
        progress = max(count / steps, (time.perf_counter() - began) / seconds)
        if progress >= 1 or should_stop():
            break
        size = unit_cost * first_step * (LAST_STEP / first_step) ** progress
        unmet = np.where(wood < buyers.shortage, buyers.demand - delivered, np.minimum(buyers.demand - delivered, 0))
        change = np.zeros_like(wood)
        for edges, spread, weight, adam in scales:
            change += weight * adam.direction(np.add.reduceat(unmet, edges, axis=1))[:, spread]
        wood = np.minimum(wood + size * change, buyers.shortage)
        rent = rent + size * RENT_WEIGHT * rents.direction(cut - 1)
        rent = np.where(terms.locked, rent, np.maximum(rent, 0))
    return best


def _cost_of_no_jobs(instance: Instance) -> float:
    return float((instance.idle_cost * instance.works.sum(axis=1)).sum() + (instance.uncut_cost * instance.total).sum())


@kernel
def _relax(terms: Terms, buyers: Buyers, approach: Array, wood: Array, rent: Array) -> tuple[float, Array, Array]:
    """The cheapest cutting at these prices, what it delivers on each client-day, and how often it cuts each stand."""
    top, top_day = _window_tops(buyers, wood)
    worth = _worth(buyers, wood, top)
    value, delivered, cut = 0.0, np.zeros(wood.shape), np.zeros(len(rent))
    for k in range(len(buyers.stock)):
        product, stand, day = buyers.stock[k]
        gain, buyer, when = _best_use(buyers, wood, product, stand, day, -buyers.stock_leftover[k])
        value -= gain * buyers.stock_m3[k]
        if buyer >= 0:
            delivered[buyer, when] += buyers.stock_m3[k]
    for crew in range(len(terms.ready)):
        cost, next_stand = _best_route(terms, crew, approach[crew], worth, rent)
        k = np.int64(terms.worked[crew, terms.ready[crew]])
        value += cost[k]
        while k < terms.worked[crew, terms.days]:
            stand = next_stand[k]
            if stand < 0:
                k += 1
                continue
            cut[stand] += 1
            left, done = terms.total[stand], 0
            while done < terms.duration[crew, stand] and terms.nth_day[crew, k] < terms.days:
                day = np.int64(terms.nth_day[crew, k])
                if terms.stand_open[stand, day]:
                    _deliver(buyers, wood, top, top_day, stand, day, min(left, terms.rate[crew, stand]), delivered)
                    left, done = left - terms.rate[crew, stand], done + 1
                k += 1
            k += terms.move_days[crew]
    return value, delivered, cut


@kernel
def _window_tops(buyers: Buyers, wood: Array) -> tuple[Array, Array]:
    """For wood cut on each day, each buyer's best price within its window, and the day of it."""
    top, top_day = np.full(wood.shape, -np.inf), np.zeros(wood.shape, np.int64)
    for product in range(len(buyers.min_age)):
        for buyer in range(buyers.edges[product], buyers.edges[product + 1]):
            for day in range(wood.shape[1]):
                if buyers.demand[buyer, day] > 0:
                    price = wood[buyer, day]
                    first, stop = max(day - buyers.max_age[buyer, day], 0), max(day - buyers.min_age[product] + 1, 0)
                    for cut in range(np.uint64(first), np.uint64(stop)):
                        better = price > top[buyer, cut]
                        top_day[buyer, cut] = day if better else top_day[buyer, cut]
                        top[buyer, cut] = price if better else top[buyer, cut]
    return top, top_day


@kernel
def _worth(buyers: Buyers, wood: Array, top: Array) -> Array:
    """By day and stand: what one m³ cut there and then is worth at the roadside."""
    stands, days = buyers.road_open.shape
    worth, best = np.zeros((days, stands)), np.empty(stands)
    haul, share = buyers.haul.T.copy(), buyers.share.T.copy()
    closing = [stand for stand in range(stands) if buyers.closed_before[stand, days]]
    for product in range(len(buyers.min_age)):
        for day in range(days):
            floor, held = -buyers.leftover[product, day], buyers.holding[product] * day
            for stand in range(stands):
                best[stand] = floor
            for buyer in range(buyers.edges[product], buyers.edges[product + 1]):
                price = top[buyer, day]
                for stand in range(stands):
                    gain = price - haul[buyer, stand]
                    best[stand] = gain if gain > best[stand] else best[stand]
            for stand in closing:
                if share[product, stand] > 0 and road_closes(buyers, product, stand, day):
                    best[stand] = _best_use(buyers, wood, product, stand, day, floor)[0]
            for stand in range(stands):
                worth[day, stand] += share[product, stand] * (best[stand] + held)
    return worth


@step
def road_closes(buyers: Buyers, product: int, stand: int, cut: int) -> bool:
    days = buyers.road_open.shape[1]
    first, stop = min(cut + buyers.min_age[product], days), min(cut + buyers.shelf_life[product] + 1, days)
    return buyers.closed_before[stand, stop] > buyers.closed_before[stand, first]


@step
def _best_use(buyers: Buyers, wood: Array, product: int, stand: int, cut: int, floor: float) -> tuple[float, int, int]:
    """A pile's best folded gain with its buyer and day, or `floor` and -1 where it is best left."""
    best, best_buyer, best_day = floor, -1, -1
    for day in range(max(cut + buyers.min_age[product], 0), min(cut + buyers.shelf_life[product] + 1, wood.shape[1])):
        if buyers.road_open[stand, day]:
            for buyer in range(buyers.edges[product], buyers.edges[product + 1]):
                gain = wood[buyer, day] - buyers.haul[stand, buyer]
                if gain > best and buyers.demand[buyer, day] > 0 and day - cut <= buyers.max_age[buyer, day]:
                    best, best_buyer, best_day = gain, buyer, day
    return best, best_buyer, best_day


@step
def _deliver(
    buyers: Buyers, wood: Array, top: Array, top_day: Array, stand: int, cut: int, m3: float, delivered: Array
) -> None:
    for product in range(len(buyers.min_age)):
        best, best_buyer, best_day = -buyers.leftover[product, cut], -1, -1
        if road_closes(buyers, product, stand, cut):
            best, best_buyer, best_day = _best_use(buyers, wood, product, stand, cut, best)
        else:
            for buyer in range(buyers.edges[product], buyers.edges[product + 1]):
                if top[buyer, cut] - buyers.haul[stand, buyer] > best:
                    best, best_buyer, best_day = top[buyer, cut] - buyers.haul[stand, buyer], buyer, top_day[buyer, cut]
        if best_buyer >= 0:
            delivered[best_buyer, best_day] += m3 * buyers.share[stand, product]


@kernel
def _best_route(terms: Terms, crew: int, approach: Array, worth: Array, rent: Array) -> tuple[Array, Array]:
    """From the crew's k-th working day on: the least cost, and the stand to start that day or -1 to wait."""
    count, stands = np.int64(terms.worked[crew, terms.days]), len(rent)
    ahead = np.zeros((count + 1, stands))  # worth of a m³ on each of the working days from k on
    cost, next_stand = np.zeros(count + 1), np.full(count + 1, -1)
    duration, rate, move_days = terms.duration[crew], terms.rate[crew], terms.move_days[crew]
    fixed, unused = np.empty(stands), np.empty(stands)
    for stand in range(stands):
        fixed[stand] = (
            approach[stand] + rent[stand] * terms.total[stand] + job_cost(terms, crew, stand, duration[stand])
        )
        unused[stand] = duration[stand] * rate[stand] - terms.total[stand]  # what the last day falls short by
    for k in range(count - 1, -1, -1):
        day = np.int64(terms.nth_day[crew, k])
        for stand in range(stands):
            ahead[k, stand] = ahead[k + 1, stand] + worth[day, stand]
        best, chosen = cost[k + 1], -1
        for stand in range(stands):
            if duration[stand] == 0 or not terms.earliest[stand] <= day <= terms.last_start[stand]:
                continue
            after = k + duration[stand]
            if after <= count and not terms.closes[stand]:
                end = np.int64(terms.nth_day[crew, np.uint64(after - 1)])
                gain = (
                    rate[stand] * (ahead[k, stand] - ahead[np.uint64(after), stand])
                    - unused[stand] * worth[np.uint64(end), stand]
                )
                total = fixed[stand] - gain + cost[np.uint64(min(after + move_days, count))]
            elif terms.stand_open[stand, day]:
                last, done = last_cutting_day(terms, crew, stand, day)
                end = np.int64(last)
                gain = rate[stand] * ahead[k, stand]
                if terms.closes[stand]:
                    gain = -unused[stand] * worth[end, stand] if end < terms.days else 0.0
                    for working in terms.nth_day[crew, k : terms.worked[crew, min(end + 1, terms.days)]]:
                        gain += rate[stand] * worth[working, stand] * terms.stand_open[stand, working]
                total = approach[stand] + rent[stand] * terms.total[stand] + job_cost(terms, crew, stand, done) - gain
                total += cost[terms.worked[crew, ready_day(terms, crew, end)]]
            else:
                continue
            if total < best and end <= terms.latest[stand]:
                best, chosen = total, stand
        cost[k], next_stand[k] = best, chosen
    return cost, next_stand


def stand_worth(buyers: Buyers, wood: Array) -> Array:
    """By stand and day: what one m³ cut there and then is worth at these prices."""
    return np.ascontiguousarray(_worth(buyers, wood, _window_tops(buyers, wood)[0]).T)


def arrival_prices(buyers: Buyers, wood: Array) -> Array:
    """By buyer and day: the folded worth of wood that may be delivered from that day on; -inf where none is taken."""
    fresh = buyers._replace(
        min_age=buyers.min_age * 0, max_age=buyers.max_age - np.repeat(buyers.min_age, np.diff(buyers.edges))[:, None]
    )
    return _window_tops(fresh, wood)[0]
