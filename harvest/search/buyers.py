"""The clients' side of a scenario in the form that kernels read. A buyer is one client's demand for one product.

As in the exact problem, holding cost is folded into the leftover and shortage costs: a folded price is the real one
less `holding × day`.
"""

from typing import NamedTuple

import numpy as np

from harvest.model.instance import Instance
from transport_solver.jit import Array


class Buyers(NamedTuple):
    edges: Array  # product p has the buyers from edges[p] up to edges[p + 1]
    demand: Array  # [buyer, day]
    shortage: Array  # [buyer, day], folded
    max_age: Array  # [buyer, day]
    haul: Array  # [stand, buyer]
    share: Array  # [stand, product]
    min_age: Array
    shelf_life: Array
    holding: Array
    leftover: Array  # [product, cut day], folded
    road_open: Array
    closed_before: Array  # [stand, day]: days of road closure before that day
    stock: Array  # rows of product, stand and cut day
    stock_m3: Array
    stock_leftover: Array


def make_buyers(instance: Instance) -> Buyers:
    markets, days = instance.markets, np.arange(instance.days)
    closed_before = np.zeros((len(instance.stands), instance.days + 1), np.int16)
    closed_before[:, 1:] = np.cumsum(~instance.road_open, axis=1)
    stock = [np.column_stack((m.stock.day * 0 + p, m.stock.stand, m.stock.day)) for p, m in enumerate(markets)]
    return Buyers(
        edges=np.cumsum([0, *(len(market.clients) for market in markets)]),
        demand=np.vstack([market.demand for market in markets]),
        shortage=np.vstack([market.shortage_cost - market.holding_cost * days for market in markets]),
        max_age=np.vstack([market.max_age for market in markets]),
        haul=np.ascontiguousarray(np.hstack([market.haul_cost for market in markets])),
        share=instance.share,
        min_age=np.array([market.min_age for market in markets]),
        shelf_life=np.array([market.shelf_life for market in markets]),
        holding=np.array([market.holding_cost for market in markets], float),
        leftover=np.array([market.leftover_cost(days) + market.holding_cost * days for market in markets], float),
        road_open=instance.road_open,
        closed_before=closed_before,
        stock=np.ascontiguousarray(np.vstack(stock)),
        stock_m3=np.concatenate([market.stock.m3 for market in markets]),
        stock_leftover=np.concatenate([market.leftover_cost(market.stock.day) for market in markets]).astype(float),
    )
