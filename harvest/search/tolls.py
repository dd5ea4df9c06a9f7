"""What wood is worth, and where it would go, when it may be downgraded and when targets have prices.

A price on a target is a toll on each m³ that counts toward it. `valuation.py` has the faster way for a plain forest.
"""

from typing import NamedTuple

import numpy as np

from harvest.model.instance import Instance
from harvest.model.rules.deliveries import Buyers, delivery_days, has_road, may_go_on
from harvest.model.rules.roadside import folded_leftover, leftover_until
from harvest.model.rules.targets import AGE, CUT, NO_CLIENT, ROADSIDE, SIGNS, Lots, Targets, wood_sums
from harvest.search.ways import Ways
from transport_solver.jit import Array, hot_kernel, routine, smooth_step, step, u64

NO_GAIN = -1e300


class Quotas(NamedTuple):
    """Holds the targets on cutting."""

    share: Array  # [quota, way]: of its wood, that counts
    crews: Array  # [quota, crew]
    period_of: Array  # [quota, day]


class Tolls(NamedTuple):
    """Holds the prices that a pile meets, and the working rows for one stand."""

    price: Array  # [buyer, day], folded; NO_GAIN where it takes nothing
    client: Array  # by buyer
    priced: Array  # the targets on wood that have a price
    slope: Array  # [target, day]: on each unit of a delivery's value
    level: Array  # and on each m³; for the roadside, the sum over the nights before
    gain: Array  # by day
    ageing: Array  # by day: the toll on each day since the cut


def list_quotas(targets: Targets, ways: Ways, share: Array) -> Quotas:
    own = targets.kind == CUT
    counted = (targets.products[own] @ share.T) * targets.stands[own][:, ways.stand]
    return Quotas(np.ascontiguousarray(counted), targets.crews[own], targets.period_of[own])


def quota_tolls(quotas: Quotas, prices: Array) -> Array:
    """Give, by quota and day, the toll on a m³ that counts."""
    return np.append(prices @ SIGNS, 0.0)[quotas.period_of]


class Valuer:
    """Values wood at given prices of demand and of targets. `buyers` is by way."""

    def __init__(self, instance: Instance, buyers: Buyers, ways: Ways) -> None:
        self.instance, self.buyers, self.ways, self.targets = instance, buyers, ways, instance.targets
        self.client = np.concatenate([market.clients for market in instance.markets])

    def tolls(self, demand_price: Array, prices: Array) -> Tolls:
        targets, days = self.targets, self.instance.days
        signed, centre = prices @ SIGNS, -(prices * np.nan_to_num(targets.limits) * targets.is_mean[:, None]) @ SIGNS
        slope, level = (np.append(own, 0.0)[targets.period_of] for own in (signed, centre))
        nights = np.zeros((len(slope), days + 1))
        np.add.at(nights, (targets.target, targets.last + 1), signed)
        is_stock = (targets.kind == ROADSIDE)[:, None]
        level = np.where(is_stock, np.cumsum(nights, axis=1), np.pad(level, ((0, 0), (0, 1))))
        priced = np.unique(targets.target[(prices * targets.on_wood).any(axis=1)])
        price = np.where(self.buyers.demand > 0, demand_price, NO_GAIN)
        return Tolls(price, self.client, priced, slope * ~is_stock, level, np.zeros(days), np.zeros(days))

    def worth_by_day(self, tolls: Tolls) -> Array:
        """Give, by day and way: what one m³ cut there and then is worth at the roadside."""
        days, products = self.instance.days, len(self.instance.products)
        worth, fees = np.zeros((days, len(self.ways.stand))), self.instance.downgrades.cost[0]
        _add_worth(worth, np.zeros((products + 2, days)), self.buyers, self.targets, tolls, self.ways, fees)
        return worth

    def send(self, tolls: Tolls, cut_m3: Array) -> tuple[float, Array, Array]:
        """Send the opening stock, and some m³ by way and day, where each is worth most.

        Gives what the stock costs, the m³ by buyer and day, and the targets' sums.
        """
        buyers, downgrades, (way, day) = self.buyers, self.instance.downgrades, np.nonzero(cut_m3)
        at, product = np.nonzero(buyers.share[way])
        piles = np.vstack((buyers.stock, np.column_stack((product, self.ways.stand[way[at]], day[at]))))
        m3 = np.append(buyers.stock_m3, cut_m3[way, day][at] * buyers.share[way[at], product])
        fates, worth = np.zeros(piles.shape, np.int64), np.zeros(len(piles))
        fees = downgrades.cost[downgrades.outlived(piles[:, 2]), piles[:, 0]]
        _choose_fates(fates, worth, piles, fees, buyers, self.targets, tolls)
        (form, buyer, day), (_, stand, cut) = fates.T, piles.T
        is_sent, stock = buyer != NO_CLIENT, slice(len(buyers.stock))
        day = np.where(is_sent, day, leftover_until(buyers, form, cut))
        delivered = np.bincount((buyer * self.instance.days + day)[is_sent], m3[is_sent], buyers.demand.size)
        sums = wood_sums(self.targets, Lots(form, stand, cut, np.append(self.client, NO_CLIENT)[buyer], day), m3)
        return -float(worth[stock] @ m3[stock]), delivered.reshape(buyers.demand.shape), sums


@hot_kernel
def _add_worth(
    worth: Array, rows: Array, buyers: Buyers, targets: Targets, tolls: Tolls, ways: Ways, fees: Array
) -> None:
    """Fill in `worth`. `rows` is for a stand's worth as each product, and two working rows."""
    products, days = len(fees), len(worth)
    for stand in range(len(ways.first) - 1):
        for form in range(products):
            _value_form(rows, buyers, targets, tolls, stand, form)
        for product in range(products):
            for cut in range(days):
                rows[products, cut] = rows[product, cut]
            for form in range(products):
                for cut in range(days if form != product and fees[product, form] < np.inf else 0):
                    rows[products, cut] = max(rows[products, cut], rows[form, cut] - fees[product, form])
            for way in ways.allowed[ways.first[stand] : ways.first[stand + 1]]:
                for cut in range(days):
                    worth[cut, way] += buyers.share[way, product] * rows[products, cut]


@smooth_step
def _value_form(rows: Array, buyers: Buyers, targets: Targets, tolls: Tolls, stand: int, form: int) -> None:
    """Value a stand's wood as one product, by day of the cut. Buyers who take it at any age share one pass."""
    days, shared, life, least = rows.shape[1], len(rows) - 1, buyers.shelf_life[form], buyers.least_age[stand, form]
    for day in range(days):
        rows[form, day] = -buyers.leftover[form, day] - _nights_before(
            targets, tolls, stand, form, min(day + life, days)
        )
        rows[shared, day] = NO_GAIN
    for buyer in range(buyers.edges[form], buyers.edges[form + 1]):
        if has_road(buyers, stand, buyer):
            _list_gains(buyers, targets, tolls, stand, form, buyer, 0, days)
            for day in range(days):
                oldest = buyers.max_age[buyer, day]
                if oldest == life and tolls.ageing[day] == 0:
                    rows[shared, day] = max(rows[shared, day], tolls.gain[day])
                elif buyers.road_open[stand, day] and tolls.price[buyer, day] > NO_GAIN:
                    _offer(rows, form, day, least, oldest, tolls.gain[day], tolls.ageing[day])
    for day in range(days):
        if buyers.road_open[stand, day]:
            _offer(rows, form, day, least, life, rows[shared, day], 0.0)
    for cut in range(days):
        rows[form, cut] += buyers.holding[form] * cut + _nights_before(targets, tolls, stand, form, cut)


@smooth_step
def _offer(rows: Array, form: int, day: int, least: int, oldest: int, gain: float, ageing: float) -> None:
    """Raise the worth of all the wood that could be delivered on a day."""
    for cut in range(u64(max(day - oldest, 0)), u64(max(day - least + 1, 0))):
        rows[u64(form), cut] = max(rows[u64(form), cut], gain - ageing * (day - np.int32(cut)))


@routine
def _list_gains(
    buyers: Buyers, targets: Targets, tolls: Tolls, stand: int, form: int, buyer: int, first: int, stop: int
) -> None:
    """Fill in `gain` and `ageing` for some days on which one stand might serve one buyer."""
    client, haul = tolls.client[buyer], buyers.haul[stand, buyer]
    for day in range(u64(first), u64(stop)):
        tolls.gain[day], tolls.ageing[day] = tolls.price[u64(buyer), day] - haul, 0.0
    for target in tolls.priced:
        if targets.stands[target, stand] and targets.products[target, form] and targets.clients[target, client]:
            is_age = targets.measure[target] == AGE
            value = 0.0 if is_age else targets.values[targets.measure[target], stand, client]
            for day in range(u64(first), u64(stop)):
                tolls.gain[day] -= tolls.slope[u64(target), day] * value + tolls.level[u64(target), day]
                tolls.ageing[day] += tolls.slope[u64(target), day] * is_age


@step
def _nights_before(targets: Targets, tolls: Tolls, stand: int, form: int, day: int) -> float:
    """Add up the tolls on a m³ at the roadside, over all the nights before a day."""
    toll = 0.0
    for k in range(len(tolls.priced)):
        target = tolls.priced[k]
        if targets.kind[target] == ROADSIDE and targets.stands[target, stand] and targets.products[target, form]:
            toll += tolls.level[target, max(day, 0)]
    return toll


@hot_kernel
def _choose_fates(
    fates: Array, worth: Array, piles: Array, fees: Array, buyers: Buyers, targets: Targets, tolls: Tolls
) -> None:
    """Give each pile its best product, buyer and day, and its worth. A pile is a row of product, stand and cut day."""
    days = buyers.demand.shape[1]
    for k in range(len(piles)):
        stand, cut, worth[k] = piles[k, 1], piles[k, 2], -np.inf
        for form in range(fees.shape[1]):
            if fees[k, form] == np.inf:
                continue
            until = min(cut + buyers.shelf_life[form], days)
            best, best_buyer, best_day = (
                -folded_leftover(buyers, form, cut) - _nights_before(targets, tolls, stand, form, until),
                NO_CLIENT,
                0,
            )
            first, stop = delivery_days(buyers, form, stand, cut)
            for buyer in range(buyers.edges[form], buyers.edges[form + 1] if first < stop else 0):
                _list_gains(buyers, targets, tolls, stand, form, buyer, first, stop)
                for day in range(first, stop):
                    gain = tolls.gain[day] - tolls.ageing[day] * (day - cut)
                    if gain > best and may_go_on(buyers, stand, buyer, cut, day):
                        best, best_buyer, best_day = gain, buyer, day
            best += (
                buyers.holding[form] * max(cut, 0) + _nights_before(targets, tolls, stand, form, cut) - fees[k, form]
            )
            if best > worth[k]:
                worth[k], fates[k, 0], fates[k, 1], fates[k, 2] = best, form, best_buyer, best_day
