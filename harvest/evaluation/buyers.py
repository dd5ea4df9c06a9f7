"""The client side of a scenario: what a delivery may do, and what it costs. A buyer is one client for one product,
or an order. What becomes of wood behind a mill's gate is in `model/mills.py`.

The exact solve, the local search and the bound all read these arrays through these steps, so a new rule for deliveries
goes here. Holding cost is `h * (delivery day - cut day)`, and each half is folded into a node: a folded price or
shortage cost is the real one less `h * day`, and a folded leftover cost is the real one plus `h * cut day`. A pile then
reaches a whole run of a buyer's days at one cost, the haul.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from harvest.model.instance import Instance, Market
from transport_solver.jit import Array, step

UNIT = 1e6  # the exact solve takes m³ and money in whole millionths, so that equal costs are exactly equal


class Buyers(NamedTuple):
    edges: Array  # product p has the buyers from edges[p] up to edges[p + 1]
    demand: Array  # [buyer, day]; for a gate of `model/mills.py`, the most that it takes in
    max_age: Array  # [buyer, day]
    share: Array  # [stand, product]
    min_age: Array
    shelf_life: Array
    road_open: Array
    closed_before: Array  # [stand, day]: days of road closure before that day
    stock: Array  # rows of product, stand and cut day
    stock_m3: Array
    haul: Array  # [stand, buyer]; inf where there is no road
    holding: Array
    shortage: Array  # [buyer, day], folded
    leftover: Array  # [product, cut day], folded
    stock_leftover: Array


def make_buyers(instance: Instance) -> Buyers:
    markets = instance.markets
    closed_before = np.zeros((len(instance.stands), instance.days + 1), np.int16)
    closed_before[:, 1:] = np.cumsum(~instance.road_open, axis=1)
    stock = [np.column_stack((m.stock.day * 0 + p, m.stock.stand, m.stock.day)) for p, m in enumerate(markets)]
    return Buyers(
        edges=np.cumsum([0, *(len(market.clients) for market in markets)]),
        demand=np.vstack([market.takes for market in markets]),
        max_age=np.vstack([market.max_age for market in markets]),
        share=instance.share,
        min_age=np.array([market.min_age for market in markets]),
        shelf_life=np.array([market.shelf_life for market in markets]),
        road_open=instance.road_open,
        closed_before=closed_before,
        stock=np.ascontiguousarray(np.vstack(stock)),
        stock_m3=np.concatenate([market.stock.m3 for market in markets]),
        **_costs(instance, lambda money: money),
    )


def in_whole_units(buyers: Buyers, instance: Instance) -> Buyers:
    """With each rate rounded before it is folded, so that no rounding tells apart deliveries that cost the same."""
    return buyers._replace(**_costs(instance, lambda money: np.rint(money * UNIT)))


def _costs(instance: Instance, counted: Callable[[Any], Any]) -> dict[str, Array]:
    markets, days = instance.markets, np.arange(instance.days)

    def leftover(market: Market, cut: Array) -> Array:
        holding = counted(market.holding_cost)
        real = counted(market.waste_cost) * market.spoils(cut) + holding * market.held_days(cut)
        return real + holding * np.maximum(cut, 0)

    return {
        "haul": np.ascontiguousarray(np.hstack([counted(market.haul_cost) for market in markets])),
        "holding": np.array([counted(market.holding_cost) for market in markets], float),
        "shortage": np.vstack([counted(m.top_price) - counted(m.holding_cost) * days for m in markets]),
        "leftover": np.array([leftover(market, days) for market in markets], float),
        "stock_leftover": np.concatenate([leftover(market, market.stock.day) for market in markets]).astype(float),
    }


@step
def delivery_days(buyers: Buyers, product: int, cut: int) -> tuple[int, int]:
    """The first day on which a pile is old enough, and the day after its last good one, inside the horizon."""
    return max(cut + buyers.min_age[product], 0), min(cut + buyers.shelf_life[product] + 1, buyers.demand.shape[1])


@step
def may_deliver(buyers: Buyers, stand: int, buyer: int, cut: int, day: int) -> bool:
    """Rule 7, on one of the pile's `delivery_days` and where there is a road."""
    return buyers.road_open[stand, day] and day - cut <= buyers.max_age[buyer, day]


@step
def cut_days(buyers: Buyers, product: int, buyer: int, day: int) -> tuple[int, int]:
    """The same rule from the buyer's end, with roads open: the range of days whose wood it takes on that day."""
    return max(day - buyers.max_age[buyer, day], 0), max(day - buyers.min_age[product] + 1, 0)


@step
def road_closes(buyers: Buyers, stand: int, first: int, stop: int) -> bool:
    return first < stop and buyers.closed_before[stand, stop] > buyers.closed_before[stand, first]


@step
def first_open_day(buyers: Buyers, stand: int, first: int, stop: int) -> int:
    while first < stop and not buyers.road_open[stand, first]:
        first += 1
    return first


def for_each_buyer(buyers: Buyers, by_product: Array) -> Array:
    return np.repeat(by_product, np.diff(buyers.edges), axis=0)


def usable_days(buyers: Buyers) -> Array:
    """By buyer and day: for how many days before it the wood may have been ready. Below 0, no wood will do."""
    return np.minimum(buyers.max_age - for_each_buyer(buyers, buyers.min_age)[:, None], buyers.demand.shape[1])


def stock_room(demand: Array, usable: Array) -> Array:
    """At the end of each day, the later demand that wood which is ready by then is still fresh enough for."""
    buyer, day = np.nonzero(demand)
    steps = -demand
    np.add.at(steps, (buyer, np.maximum(day - usable[buyer, day], 0)), demand[buyer, day])
    return np.cumsum(steps, axis=1)
