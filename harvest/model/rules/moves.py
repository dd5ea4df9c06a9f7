"""Rules 5, 15 and 20: how far a crew moves between two jobs, how long that takes, and what it costs.

`previous` is the stand of the job before, or UNCUT for a crew's first.
"""

import math

import numpy as np

from harvest.model.geography import EARTH_RADIUS_KM
from harvest.model.rules.inlining import inlined
from harvest.model.rules.jobs import UNCUT, JobTerms

NO_WALK = -1.0  # as walk_km: no move is that short


@inlined
def move_km(terms: JobTerms, crew: int, previous: int, stand: int) -> float:
    """Give a move's km from the table of moves, or else from the places. With an unknown place it is 0."""
    stands = len(terms.points) - len(terms.ready)
    key = (terms.last_stand[crew] if previous == UNCUT else previous) * stands + stand
    low, high = 0, len(terms.move_keys)
    while low < high:
        middle = (low + high) >> 1
        if terms.move_keys[middle] == key:
            return terms.move_values[middle]
        low, high = (middle + 1, high) if terms.move_keys[middle] < key else (low, middle)
    points, source = terms.points, stands + crew if previous == UNCUT else previous
    if not terms.on_globe:
        km = np.hypot(points[source, 0] - points[stand, 0], points[source, 1] - points[stand, 1])
        return km * terms.road_factor if km > 0 else 0.0  # an unknown place is NaN
    square = 0.0
    for axis in range(3):
        square += (points[source, axis] - points[stand, axis]) ** 2
    chord = math.sqrt(square) if square > 0 else 0.0
    return 2 * EARTH_RADIUS_KM * math.asin(min(chord / (2 * EARTH_RADIUS_KM), 1.0)) * terms.road_factor


@inlined
def walks(terms: JobTerms, crew: int, previous: int, stand: int) -> bool:
    """Rule 15: tell whether a move is a walk. A first job can be walked to only from the crew's last stand."""
    if terms.walk_km[crew] == NO_WALK or (previous == UNCUT and terms.last_stand[crew] == UNCUT):
        return False
    return move_km(terms, crew, previous, stand) <= terms.walk_km[crew]


@inlined
def move_days(terms: JobTerms, crew: int, walked: bool) -> float:
    """Rules 5 and 15: count the working days that a move between two jobs takes."""
    return 0.0 if walked else terms.move_days[crew]


@inlined
def move_cost(terms: JobTerms, crew: int, km: float, walked: bool) -> float:
    """Rule 15: price a move. A walk pays only for its km."""
    return (0.0 if walked else terms.move_cost[crew]) + terms.km_cost[crew] * km


@inlined
def travel_cost(terms: JobTerms, crew: int, km: float, walked: bool) -> float:
    """Give the part of a move's cost that `job_cost` leaves out: its km, less the fee that a walk saves."""
    return terms.km_cost[crew] * km - (terms.move_cost[crew] if walked else 0.0)


@inlined
def arrival(terms: JobTerms, crew: int, previous: int, free: float, walked: bool) -> float:
    """Rules 5 and 20: give the time at which a crew is at its next job. Its first job needs no move days."""
    return terms.ready_at[crew] if previous == UNCUT else free + move_days(terms, crew, walked)


def arrival_in(terms: JobTerms, crew: int, previous: int, free: float, stand: int) -> float:
    """Give the time at which a crew can be in `stand`, after a job that ends at the time `free`."""
    return float(arrival(terms, crew, previous, free, walks(terms, crew, previous, stand)))


def days_to_move(terms: JobTerms, crew: int, previous: int, stand: int) -> float:
    """Count the working days that a crew needs between two stands."""
    return float(move_days(terms, crew, walks(terms, crew, previous, stand)))


def moving_times(terms: JobTerms, crew: int, previous: int, stand: int, begin: float) -> tuple[float, float]:
    """Give the times of a move. A crew is taken to wait where it is, and to move just before its next job begins."""
    return max(begin - days_to_move(terms, crew, previous, stand), 0.0), begin
