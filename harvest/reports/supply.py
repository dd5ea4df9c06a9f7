"""Supply against demand, before any plan is made."""

import numpy as np
import pandas as pd

from harvest.model.instance import Instance
from harvest.model.validation.advice import daily_capacity


def by_product(instance: Instance) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "product": instance.products,
            "demand_m3": [market.demand.sum() for market in instance.markets],
            "standing_m3": instance.volume.sum(axis=0),
            "opening_m3": [market.stock.m3.sum() for market in instance.markets],
        }
    )


def by_week(instance: Instance) -> pd.DataFrame:
    """Give demand for each product, and the most that the crews could cut of all products together."""
    firsts = np.arange(0, instance.days, 7)
    weeks = np.datetime64(instance.scenario.start, "s") + firsts.astype("timedelta64[D]")
    capacity = np.add.reduceat(daily_capacity(instance), firsts)
    demand = np.array([np.add.reduceat(market.demand.sum(axis=0), firsts) for market in instance.markets])
    return pd.DataFrame(
        {
            "week": np.tile(weeks, len(demand)),
            "product": np.repeat(np.array(instance.products, object), len(weeks)),
            "demand_m3": demand.ravel(),
            "capacity_m3": np.tile(capacity, len(demand)),
        }
    )
