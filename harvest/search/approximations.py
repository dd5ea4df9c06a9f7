"""Where the search's own models depart from the rules, to be fast. Only the exact evaluation sets a fitness.

Each of these is tested against the rule that it stands for. `least_moves.py` has the one that the bound makes of
moves, and `local/stock/network.py` says when the stock network as a whole is exact.
"""

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.instance import Instance
from harvest.model.rules.deliveries import Buyers, delivery_days, for_each_buyer, road_closes
from harvest.model.rules.inlining import inlined
from harvest.model.rules.jobs import JobTerms, usual_days
from transport_solver.jit import Array


@inlined
def usual_cut_days(buyers: Buyers, product: int, buyer: int, day: int) -> tuple[int, int]:
    """Give the range of days whose wood a buyer takes on a day, from any stand. It holds all that rule 7 allows."""
    return max(day - buyers.max_age[buyer, day], 0), max(day - buyers.min_age[product] + 1, 0)


@inlined
def has_short_window(buyers: Buyers, product: int, stand: int, cut: int) -> bool:
    """Tell whether a pile may go on fewer days than is usual for its product, so that it needs the exact rule."""
    first, stop = delivery_days(buyers, product, stand, cut)
    return buyers.least_age[stand, product] > buyers.min_age[product] or road_closes(buyers, stand, first, stop)


@inlined
def needs_window_cap(buyers: Buyers, product: int, stand: int, cut: int) -> bool:
    """Tell whether the stock network should cap a pile's arcs, to stand in for its short window.

    A pile that only arrives later than is usual gets no cap, and is taken to keep that much longer.
    """
    first, stop = delivery_days(buyers, product, stand, cut)
    return cut < 0 or road_closes(buyers, stand, first, stop)


def usable_days(buyers: Buyers) -> Array:
    """Give, by buyer and day, for how many days the usual pile may have been ready. Below 0, no wood will do."""
    return np.minimum(buyers.max_age - for_each_buyer(buyers, buyers.min_age)[:, None], buyers.demand.shape[1])


def stock_room(demand: Array, usable: Array) -> Array:
    """Give, for each night, the later demand that wood which is ready by then is fresh enough for.

    This limit on a buyer's whole stock stands in for the shelf life of each pile.
    """
    buyer, day = np.nonzero(demand)
    steps = -demand
    np.add.at(steps, (buyer, np.maximum(day - usable[buyer, day], 0)), demand[buyer, day])
    return np.cumsum(steps, axis=1)


@inlined
def rough_cutting_days(terms: JobTerms, crew: int, stand: int, start: int) -> float:
    """Count a job's days inside the horizon, as if it had all of its first, with no closure and no season."""
    return min(usual_days(terms, crew, stand), float(terms.worked[crew, terms.days] - terms.worked[crew, start]))


def rough_spans(instance: Instance, schedule: Assignment, stands: Array) -> tuple[Array, Array]:
    """Give the times that some jobs and the move after each take, with no closures, no seasons and no walks."""
    crew = schedule.crew[stands]
    first = instance.job_terms.worked[crew, schedule.start[stands]] + schedule.turn[stands]
    return first, first + instance.job_days[crew, stands] + instance.move_days[crew]
