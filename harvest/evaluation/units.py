"""Whole units for the exact solve, so that equal costs are exactly equal."""

import numpy as np

from harvest.model.rules.deliveries import Buyers
from harvest.model.rules.roadside import with_folded_costs

UNIT = 1e6  # m³ and money are counted in millionths


def in_whole_units(buyers: Buyers) -> Buyers:
    """Put the costs in whole units. Rounding comes before folding, or it would tell apart equally dear deliveries."""
    rates = {name: np.rint(getattr(buyers, name) * UNIT) for name in ("haul", "holding", "waste", "top_price")}
    return with_folded_costs(buyers._replace(**rates))
