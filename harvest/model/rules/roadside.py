"""What wood costs while it lies at the roadside: holding, and waste if it spoils. Arguments may be arrays.

Holding cost is `h × (delivery day - cut day)`. The solvers fold each half into a node: a folded price or shortage cost
is the real one less `h × day`, and a folded leftover cost is the real one plus `h × cut day`. A pile then reaches a
whole run of a buyer's days at one cost, the haul.
"""

from typing import Any

import numpy as np

from harvest.model.rules.deliveries import Buyers, for_each_buyer, last_good_day
from harvest.model.rules.inlining import inlined


@inlined
def held_nights(cut: Any, until: Any) -> Any:
    """Count the nights that wood is held, from its cut or the plan's first day to the day on which it goes."""
    return np.maximum(until - np.maximum(cut, 0), 0)


@inlined
def leftover_until(buyers: Buyers, product: Any, cut: Any) -> Any:
    """Find the day up to which wood that nobody takes is held: its last good one, or the end of the plan."""
    return np.minimum(last_good_day(buyers, product, cut), buyers.demand.shape[1])


@inlined
def spoils(buyers: Buyers, product: Any, cut: Any) -> Any:
    """Tell whether wood that nobody takes is waste. If not, it is closing stock."""
    return last_good_day(buyers, product, cut) < buyers.demand.shape[1]


@inlined
def holding_cost(buyers: Buyers, product: Any, cut: Any, until: Any) -> Any:
    """Price the holding of one m³."""
    return buyers.holding[product] * held_nights(cut, until)


@inlined
def waste_cost(buyers: Buyers, product: Any, cut: Any) -> Any:
    """Price the spoiling of one m³ that nobody takes."""
    return buyers.waste[product] * spoils(buyers, product, cut)


@inlined
def leftover_cost(buyers: Buyers, product: Any, cut: Any) -> Any:
    """Price one m³ that nobody takes: its waste and its holding."""
    return waste_cost(buyers, product, cut) + holding_cost(buyers, product, cut, leftover_until(buyers, product, cut))


@inlined
def folded_leftover(buyers: Buyers, product: Any, cut: Any) -> Any:
    """Give the folded cost of one m³ that nobody takes."""
    return leftover_cost(buyers, product, cut) + buyers.holding[product] * np.maximum(cut, 0)


def with_folded_costs(buyers: Buyers) -> Buyers:
    """Work out the folded costs from the real ones."""
    days, products = np.arange(buyers.demand.shape[1]), np.arange(len(buyers.holding))
    return buyers._replace(
        shortage=buyers.top_price - for_each_buyer(buyers, buyers.holding)[:, None] * days,
        leftover=folded_leftover(buyers, products[:, None], days),
        stock_leftover=folded_leftover(buyers, buyers.stock[:, 0], buyers.stock[:, 2]),
    )
