"""How long a search takes at the least: a first guess, a bound, and the exact deliveries worked out and stored."""

import numpy as np

from harvest.errors import Finding
from harvest.languages import tr
from harvest.model.instance import Instance

# Seconds for a million arcs, and how they grow. Fitted to synthetic forests of 600 to 3,000 stands, on one core.
PLAIN, WITH_MILLS = (0.7, 0.65), (1.4, 1.0)


def least_seconds(instance: Instance) -> float:
    piles = min(instance.works.sum(), instance.duration.max(axis=0, initial=0).sum())
    seconds = 0.0
    for market in instance.markets:
        life = np.clip(market.shelf_life - market.min_age + 1, 0, instance.days)
        needs_in_reach = np.count_nonzero(market.takes) / instance.days * life * (1 - life / instance.days / 2)
        factor, power = WITH_MILLS if market.mills else PLAIN
        seconds += factor * (needs_in_reach * (piles + len(market.stock.m3)) / 1e6) ** power
    return float(seconds)


def too_short(instance: Instance, seconds: float) -> Finding | None:
    least = least_seconds(instance)
    if least < seconds + 1:
        return None
    return Finding(
        tr(
            "A scenario of this size takes about {least:,.0f} s for one whole plan. With a limit of {seconds:g} s, the "
            "search may run over, and its plan will be only a first guess.",
            least=least,
            seconds=seconds,
        )
    )
