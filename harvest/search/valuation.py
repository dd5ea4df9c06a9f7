"""What wood is worth, and where it would go, at given prices for each buyer and day."""

import numpy as np

from harvest.evaluation.buyers import Buyers, cut_days, delivery_days, for_each_buyer, may_deliver, road_closes
from transport_solver.jit import Array, allocator, hot_kernel, kernel, step, u64

CHOICES = 16  # places in a stand's list of buyers


@allocator
def window_tops(buyers: Buyers, wood: Array) -> tuple[Array, Array]:
    """For wood cut on each day, each buyer's best price within its window, and the day of it."""
    top, top_day = np.full(wood.shape, -np.inf), np.zeros(wood.shape, np.int64)
    _find_tops(top, top_day, buyers, wood)
    return top, top_day


@hot_kernel
def _find_tops(top: Array, top_day: Array, buyers: Buyers, wood: Array) -> None:
    for product in range(len(buyers.min_age)):
        for buyer in range(buyers.edges[product], buyers.edges[product + 1]):
            for day in range(wood.shape[1]):
                if buyers.demand[buyer, day] > 0:
                    price = wood[buyer, day]
                    first, stop = cut_days(buyers, product, buyer, day)
                    for cut in range(u64(first), u64(stop)):
                        better = price > top[buyer, cut]
                        top_day[buyer, cut] = day if better else top_day[buyer, cut]
                        top[buyer, cut] = price if better else top[buyer, cut]


@allocator
def worth_by_day(buyers: Buyers, wood: Array, top: Array) -> Array:
    """By day and stand: what one m³ cut there and then is worth at the roadside."""
    worth = np.zeros(buyers.road_open.shape[::-1])
    _add_worth(worth, buyers, wood, top)
    return worth


@kernel
def _add_worth(worth: Array, buyers: Buyers, wood: Array, top: Array) -> None:
    stands, days = buyers.road_open.shape
    best = np.empty(stands)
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
                if share[product, stand] > 0 and _road_closes(buyers, product, stand, day):
                    best[stand] = best_use(buyers, wood, product, stand, day, floor)[0]
            for stand in range(stands):
                worth[day, stand] += share[product, stand] * (best[stand] + held)


@step
def _road_closes(buyers: Buyers, product: int, stand: int, cut: int) -> bool:
    first, stop = delivery_days(buyers, product, cut)
    return road_closes(buyers, stand, first, stop)


@step
def best_use(buyers: Buyers, wood: Array, product: int, stand: int, cut: int, floor: float) -> tuple[float, int, int]:
    """A pile's best folded gain with its buyer and day, or `floor` and -1 where it is best left."""
    best, best_buyer, best_day = floor, -1, -1
    first, stop = delivery_days(buyers, product, cut)
    for day in range(first, stop):
        for buyer in range(buyers.edges[product], buyers.edges[product + 1] if buyers.road_open[stand, day] else 0):
            gain = wood[buyer, day] - buyers.haul[stand, buyer]
            if gain > best and buyers.demand[buyer, day] > 0 and may_deliver(buyers, stand, buyer, cut, day):
                best, best_buyer, best_day = gain, buyer, day
    return best, best_buyer, best_day


@step
def deliver(
    buyers: Buyers, wood: Array, top: Array, top_day: Array, stand: int, cut: int, m3: float, delivered: Array
) -> None:
    for product in range(len(buyers.min_age)):
        best, best_buyer, best_day = -buyers.leftover[product, cut], -1, -1
        if _road_closes(buyers, product, stand, cut):
            best, best_buyer, best_day = best_use(buyers, wood, product, stand, cut, best)
        else:
            for buyer in range(buyers.edges[product], buyers.edges[product + 1]):
                if top[buyer, cut] - buyers.haul[stand, buyer] > best:
                    best, best_buyer, best_day = top[buyer, cut] - buyers.haul[stand, buyer], buyer, top_day[buyer, cut]
        if best_buyer >= 0:
            delivered[best_buyer, best_day] += m3 * buyers.share[stand, product]


def stand_worth(buyers: Buyers, wood: Array) -> Array:
    """By stand and day: what one m³ cut there and then is worth at these prices."""
    return np.ascontiguousarray(worth_by_day(buyers, wood, window_tops(buyers, wood)[0]).T)


def arrival_prices(buyers: Buyers, wood: Array) -> Array:
    """By buyer and day: the folded worth of wood that may be delivered from that day on; -inf where none is taken."""
    fresh = buyers._replace(
        min_age=buyers.min_age * 0, max_age=buyers.max_age - for_each_buyer(buyers, buyers.min_age)[:, None]
    )
    return window_tops(fresh, wood)[0]


def buyer_choices(buyers: Buyers, guide: Array, spread: float) -> Array:
    """By stand and product, the best buyer first. One that pays `spread` less appears e times less often."""
    stands, products = buyers.share.shape
    known = np.isfinite(guide)
    price = np.where(known, guide, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    choices = np.empty((stands, products, CHOICES), np.int32)
    for product in range(products):
        own = np.arange(buyers.edges[product], buyers.edges[product + 1])
        own = own[known[own].any(axis=1)]
        middle = (known[own] * np.arange(known.shape[1])).sum(axis=1) / known[own].sum(axis=1)
        gain = price[own] + buyers.holding[product] * middle - buyers.haul[:, own]
        left = np.median(buyers.holding[product] * np.arange(known.shape[1]) - buyers.leftover[product])
        gain = np.column_stack((gain, np.full(stands, left)))
        order = np.argsort(-gain, axis=1, kind="stable")
        gain = np.take_along_axis(gain, order, axis=1)
        weight = np.cumsum(np.exp((gain - gain[:, :1]) / spread), axis=1)
        ranks = (weight[:, None, :] < weight[:, -1:, None] * (np.arange(CHOICES) / CHOICES)[:, None]).sum(axis=2)
        choices[:, product] = np.append(own, len(guide) + products)[np.take_along_axis(order, ranks, axis=1)]
    return choices
