"""Rules 7 and 22: which buyers a pile may serve, and on which days.

A buyer is one client for one product, or an order. Buyers are numbered across all products. Unless a function says
otherwise, it takes numbers or arrays that broadcast.
"""

from typing import Any, NamedTuple

import numpy as np

from harvest.model.geography import Array
from harvest.model.rules.inlining import inlined
from harvest.model.scenario import Row, Scenario


class Buyers(NamedTuple):
    """Holds the clients' side of a scenario. `roadside.py` explains the costs that are folded."""

    edges: Array  # product p has the buyers from edges[p] up to edges[p + 1]
    demand: Array  # [buyer, day]; for a gate of `mills.py`, the most that it takes in
    max_age: Array  # [buyer, day]
    share: Array  # [stand, product]
    least_age: Array  # [stand, product]
    min_age: Array  # by product: the least of those
    shelf_life: Array
    road_open: Array  # [stand, day]
    closed_before: Array  # [stand, day]: days of road closure before that day
    stock: Array  # rows of product, stand and cut day
    stock_m3: Array
    haul: Array  # [stand, buyer]; inf where there is no road
    holding: Array  # by product
    waste: Array
    top_price: Array  # [buyer, day]: what a delivered m³ saves or earns at best
    shortage: Array = np.zeros((0, 0))  # the same, folded
    leftover: Array = np.zeros((0, 0))  # [product, cut day], folded
    stock_leftover: Array = np.zeros(0)


def least_ages(scenario: Scenario) -> Array:
    """Give, by stand and product, the days from the cut to the first on which a pile may go.

    That is the product's least age, or by rule 22 the stand's days of forwarding if those are more.
    """
    drying = np.array([row["min_age_days"] for row in scenario.tables["products"]], np.int64)
    forwarding = np.array([row.get("forwarding_days") or 0 for row in scenario.tables["stands"]], np.int64)
    return np.maximum(forwarding[:, None], drying)


def oldest_taken(rows: list[Row], shelf_life: int) -> int:
    """Give the greatest age that all these rows of demand or orders accept."""
    return min([shelf_life, *(row["max_age_days"] for row in rows if row["max_age_days"] is not None)])


@inlined
def first_good_day(buyers: Buyers, product: Any, stand: Any, cut: Any) -> Any:
    """Find the first day on which a pile is old enough to go."""
    return cut + buyers.least_age[stand, product]


@inlined
def last_good_day(buyers: Buyers, product: Any, cut: Any) -> Any:
    """Find the last day of a pile's shelf life."""
    return cut + buyers.shelf_life[product]


@inlined
def delivery_days(buyers: Buyers, product: int, stand: int, cut: int) -> tuple[int, int]:
    """Give one pile's range of good days inside the horizon: the first, and the day after the last."""
    first, last = first_good_day(buyers, product, stand, cut), last_good_day(buyers, product, cut)
    return max(first, 0), min(last + 1, buyers.demand.shape[1])


@inlined
def is_fresh_for(buyers: Buyers, buyer: Any, cut: Any, day: Any) -> Any:
    """Tell whether wood is still young enough for a buyer. None takes it past its shelf life."""
    return day - cut <= buyers.max_age[buyer, day]


@inlined
def has_road(buyers: Buyers, stand: Any, buyer: Any) -> Any:
    """Tell whether any road leads from a stand to a buyer."""
    return buyers.haul[stand, buyer] < np.inf


@inlined
def may_go_on(buyers: Buyers, stand: Any, buyer: Any, cut: Any, day: Any) -> Any:
    """Tell whether a pile that is old enough, and has a road to the buyer, may go on that day."""
    return buyers.road_open[stand, day] & is_fresh_for(buyers, buyer, cut, day)


def is_of_age(buyers: Buyers, product: Any, stand: Any, buyer: Any, cut: Any, day: Any) -> Any:
    """Tell whether a pile is neither too young nor too old for a buyer."""
    return (day >= first_good_day(buyers, product, stand, cut)) & is_fresh_for(buyers, buyer, cut, day)


def may_deliver(buyers: Buyers, product: Any, stand: Any, buyer: Any, cut: Any, day: Any) -> Any:
    """Tell whether a pile may serve a buyer on a day: the whole of rule 7."""
    is_wanted = (buyers.demand[buyer, day] > 0) & (day >= first_good_day(buyers, product, stand, cut))
    return is_wanted & has_road(buyers, stand, buyer) & may_go_on(buyers, stand, buyer, cut, day)


@inlined
def road_closes(buyers: Buyers, stand: int, first: int, stop: int) -> bool:
    """Tell whether one stand's road is closed on any day of a range."""
    return first < stop and buyers.closed_before[stand, stop] > buyers.closed_before[stand, first]


@inlined
def first_open_day(buyers: Buyers, stand: int, first: int, stop: int) -> int:
    """Find the first day of a range on which one stand's road is open, or `stop`."""
    while first < stop and not buyers.road_open[stand, first]:
        first += 1
    return first


def buyers_of(buyers: Buyers, product: int) -> Array:
    """List a product's buyers."""
    return np.arange(*buyers.edges[product : product + 2])


def for_each_buyer(buyers: Buyers, by_product: Array) -> Array:
    """Repeat each product's row for its buyers."""
    return np.repeat(by_product, np.diff(buyers.edges), axis=0)
