"""What wood is worth, and where it would go, at given prices for each buyer and day."""

import numpy as np

from harvest.model.instance import Instance
from harvest.model.rules.deliveries import Buyers, delivery_days, for_each_buyer, may_go_on
from harvest.model.rules.jobs import job_cost
from harvest.search.approximations import has_short_window, usual_cut_days
from harvest.search.outlets import NONE, Outlets
from transport_solver.jit import Array, hot_kernel, kernel, step, u64

CHOICES = 16  # places in a stand's list of buyers


def window_tops(buyers: Buyers, demand_price: Array) -> tuple[Array, Array]:
    """Give, for wood cut on each day, each buyer's best price within its window, and the day of it."""
    top, top_day = np.full(demand_price.shape, -np.inf), np.zeros(demand_price.shape, np.int64)
    _find_tops(top, top_day, buyers, demand_price)
    return top, top_day


@hot_kernel
def _find_tops(top: Array, top_day: Array, buyers: Buyers, demand_price: Array) -> None:
    for product in range(len(buyers.min_age)):
        for buyer in range(buyers.edges[product], buyers.edges[product + 1]):
            for day in range(demand_price.shape[1]):
                if buyers.demand[buyer, day] > 0:
                    price = demand_price[buyer, day]
                    first, stop = usual_cut_days(buyers, product, buyer, day)
                    for cut in range(u64(first), u64(stop)):
                        better = price > top[buyer, cut]
                        top_day[buyer, cut] = day if better else top_day[buyer, cut]
                        top[buyer, cut] = price if better else top[buyer, cut]


def worth_by_day(buyers: Buyers, demand_price: Array, top: Array) -> Array:
    """Give, by day and stand: what one m³ cut there and then is worth at the roadside."""
    worth = np.zeros(buyers.road_open.shape[::-1])
    _add_worth(worth, buyers, demand_price, top)
    return worth


@kernel
def _add_worth(worth: Array, buyers: Buyers, demand_price: Array, top: Array) -> None:
    stands, days = buyers.road_open.shape
    best = np.empty(stands)
    haul, share = buyers.haul.T.copy(), buyers.share.T.copy()
    for product in range(len(buyers.min_age)):
        unusual = [
            stand
            for stand in range(stands)
            if buyers.closed_before[stand, days] or buyers.least_age[stand, product] > buyers.min_age[product]
        ]
        for day in range(days):
            floor, held = -buyers.leftover[product, day], buyers.holding[product] * day
            for stand in range(stands):
                best[stand] = floor
            for buyer in range(buyers.edges[product], buyers.edges[product + 1]):
                price = top[buyer, day]
                for stand in range(stands):
                    gain = price - haul[buyer, stand]
                    best[stand] = gain if gain > best[stand] else best[stand]
            for stand in unusual:
                if share[product, stand] > 0 and has_short_window(buyers, product, stand, day):
                    best[stand] = best_use(buyers, demand_price, product, stand, day, floor)[0]
            for stand in range(stands):
                worth[day, stand] += share[product, stand] * (best[stand] + held)


@step
def best_use(
    buyers: Buyers, demand_price: Array, product: int, stand: int, cut: int, floor: float
) -> tuple[float, int, int]:
    """Give a pile's best folded gain with its buyer and day, or `floor` and -1 where it is best left."""
    best, best_buyer, best_day = floor, -1, -1
    first, stop = delivery_days(buyers, product, stand, cut)
    for day in range(first, stop):
        for buyer in range(buyers.edges[product], buyers.edges[product + 1] if buyers.road_open[stand, day] else 0):
            gain = demand_price[buyer, day] - buyers.haul[stand, buyer]
            if gain > best and buyers.demand[buyer, day] > 0 and may_go_on(buyers, stand, buyer, cut, day):
                best, best_buyer, best_day = gain, buyer, day
    return best, best_buyer, best_day


@hot_kernel
def deliver_all(
    buyers: Buyers, demand_price: Array, top: Array, top_day: Array, cut_m3: Array, delivered: Array
) -> None:
    """Send some m³, by stand and day of the cut, where they are worth most."""
    for stand in range(cut_m3.shape[0]):
        for cut in range(cut_m3.shape[1]):
            if cut_m3[stand, cut] > 0:
                _deliver(buyers, demand_price, top, top_day, stand, cut, cut_m3[stand, cut], delivered)


@step
def _deliver(
    buyers: Buyers, demand_price: Array, top: Array, top_day: Array, stand: int, cut: int, m3: float, delivered: Array
) -> None:
    for product in range(len(buyers.min_age)):
        best, best_buyer, best_day = -buyers.leftover[product, cut], -1, -1
        if has_short_window(buyers, product, stand, cut):
            best, best_buyer, best_day = best_use(buyers, demand_price, product, stand, cut, best)
        else:
            for buyer in range(buyers.edges[product], buyers.edges[product + 1]):
                if top[buyer, cut] - buyers.haul[stand, buyer] > best:
                    best, best_buyer, best_day = top[buyer, cut] - buyers.haul[stand, buyer], buyer, top_day[buyer, cut]
        if best_buyer >= 0:
            delivered[best_buyer, best_day] += m3 * buyers.share[stand, product]


def stand_worth(buyers: Buyers, demand_price: Array) -> Array:
    """Give, by stand and day: what one m³ cut there and then is worth at these prices."""
    return np.ascontiguousarray(worth_by_day(buyers, demand_price, window_tops(buyers, demand_price)[0]).T)


def whole_job_costs(instance: Instance) -> Array:
    """Give, by crew and stand: the cost of cutting all of it, in the usual number of days."""
    crews, stands = np.arange(len(instance.crews))[:, None], np.arange(len(instance.stands))
    return job_cost(instance.job_terms, crews, stands, instance.job_days, instance.total)


def arrival_prices(buyers: Buyers, demand_price: Array) -> Array:
    """Give, by buyer and day: the folded worth of wood that may be delivered from that day on; -inf where none is
    taken.
    """
    fresh = buyers._replace(
        min_age=buyers.min_age * 0, max_age=buyers.max_age - for_each_buyer(buyers, buyers.min_age)[:, None]
    )
    return window_tops(fresh, demand_price)[0]


def buyer_choices(buyers: Buyers, outlets: Outlets, guide: Array, spread: float) -> Array:
    """List the buyers to try by stand and product, the best buyer first.

    One that pays `spread` less appears e times less often. The number past all the ledger's rows means that the wood is
    left, which where stock is handed on is as good as a buyer who pays that much less.
    """
    stands, products = outlets.keeper.shape
    known = np.isfinite(guide)
    price = np.where(known, guide, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    choices = np.empty((stands, products, CHOICES), np.int32)
    for product in range(products):
        own = np.flatnonzero((outlets.becomes[product] != NONE) & (outlets.hands_on == NONE))
        own = own[known[own].any(axis=1)]
        middle = (known[own] * np.arange(known.shape[1])).sum(axis=1) / known[own].sum(axis=1)
        gain = price[own] + buyers.holding[outlets.becomes[product, own]] * middle - buyers.haul[:stands, own]
        gain -= outlets.fee[product, own]
        left = np.median(buyers.holding[product] * np.arange(known.shape[1]) - buyers.leftover[product])
        kept = np.maximum(left, gain.max(axis=1, initial=-np.inf) - spread)
        gain = np.column_stack((gain, np.where(outlets.keeper[:, product] == NONE, left, kept)))
        order = np.argsort(-gain, axis=1, kind="stable")
        gain = np.take_along_axis(gain, order, axis=1)
        weight = np.cumsum(np.exp((gain - gain[:, :1]) / spread), axis=1)
        ranks = (weight[:, None, :] < weight[:, -1:, None] * (np.arange(CHOICES) / CHOICES)[:, None]).sum(axis=2)
        choices[:, product] = np.append(own, len(guide) + products)[np.take_along_axis(order, ranks, axis=1)]
    return choices


def nearest_stands(instance: Instance, neighbours: int) -> Array:
    """List each stand's nearest others: by place, or where places are missing, by likeness of their haul costs."""
    points = instance.stand_points
    if np.isnan(points).any():
        finite = np.isfinite(instance.haul_cost)
        points = np.where(finite, instance.haul_cost, 2 * instance.haul_cost[finite].max(initial=1))
    count = min(neighbours, len(points))
    near = np.empty((len(points), count), np.int32)
    columns = np.ascontiguousarray(points.T)
    for stand, point in enumerate(points):
        gaps = ((columns - point[:, None]) ** 2).sum(axis=0)
        gaps[stand] = np.inf
        nearest = np.argpartition(gaps, count - 1)[:count]
        near[stand] = nearest[np.lexsort((nearest, gaps[nearest]))]
    return near


def block_tours(instance: Instance) -> tuple[Array, Array]:
    """List each block's stands, from an outlying one always on to the nearest; and where each block's list begins."""
    tours, points = [], np.nan_to_num(instance.stand_points)
    for block in range(len(instance.blocks)):
        left = np.flatnonzero(instance.block == block)
        gaps = -np.linalg.norm(points[left] - points[left].sum(axis=0) / max(len(left), 1), axis=1)
        while len(left):
            tours.append(left[gaps.argmin()])
            left = left[left != tours[-1]]
            gaps = np.linalg.norm(points[left] - points[tours[-1]], axis=1)
    return np.array(tours, np.int64), np.searchsorted(instance.block[tours], np.arange(len(instance.blocks) + 1))
