"""Rules 16 to 19 and 30 to 33: what loads, trucks and loaders may do and cost. Arguments may be arrays."""

from typing import Any, NamedTuple

import numpy as np

from harvest.model.geography import Array
from harvest.model.rules.deliveries import Buyers, first_good_day, last_good_day

HOURS_TOLERANCE = 1e-6
LEAST_LOAD_M3 = 0.025  # rule 30 asks for over 0.02


def load_cost(payload_m3: Any, tariff_factor: Any, haul_cost: Any) -> Any:
    """Rule 16: price one load, which pays the haul on a full payload whatever it carries."""
    return payload_m3 * tariff_factor * haul_cost


def trip_hours(handling_hours: Any, km: Any, speed_kmh: Any) -> Any:
    """Rule 17: give the time of a trip there and back, where no route states it."""
    return handling_hours + 2 * km / speed_kmh


def idle_hours(least_hours: Any, used_hours: Any) -> Any:
    """Rule 17: count the hours that a carrier is paid for and does not drive."""
    return np.maximum(least_hours - used_hours, 0)


def trips_in(hours: Any, trip_hours: Any) -> Any:
    """Rules 17 and 31: count the whole trips that fit in some hours, of a fleet or of one truck."""
    return np.floor((hours + HOURS_TOLERANCE) / np.maximum(trip_hours, 1e-9))


def least_m3(loads: Any, payload_m3: Any) -> Any:
    """Rule 30: give the least wood that needs so many loads, if there are any."""
    return (loads - 1) * payload_m3 + LEAST_LOAD_M3


def is_left_behind(buyers: Buyers, product: Any, stand: Any, cut: Any, morning: Any) -> Any:
    """Rule 33: tell whether wood that lies at a stand counts against a loader that has left it by that morning."""
    return (first_good_day(buyers, product, stand, cut) < morning) & (morning <= last_good_day(buyers, product, cut))


class Blend(NamedTuple):
    """Holds the band for the mean quality of a day's wood to one client (rule 19)."""

    client: int
    product: int
    quality: Array  # by stand
    least: float
    most: float
    miss_cost: float

    def miss(self, m3: Array, weighted: Array) -> Array:
        """Give the m³ times units outside the band, for wood whose qualities times m³ add up to `weighted`."""
        sides = (sign * (limit * m3 - weighted) for limit, sign in self.limits())
        return np.max([0 * m3, *sides], axis=0)

    def limits(self) -> list[tuple[float, int]]:
        """List each limit that is given, with 1 if it is the lower and -1 if the upper."""
        return [(limit, sign) for limit, sign in ((self.least, 1), (self.most, -1)) if not np.isnan(limit)]
