"""Rules 16 to 19: the carriers and the blends, as arrays."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from harvest.languages import mark
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.scenario import Row, Scenario, day_of
from harvest.model.schema import TABLES

ANY_TRUCK = mark("Any truck")  # the one carrier of a scenario that has only `truck_m3`
HOURS_TOLERANCE = 1e-6


class Window(NamedTuple):
    """The days of a dispatch."""

    first: date
    days: int

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Window | None":
        """From a run's settings."""
        given = settings.get("dispatch")
        return cls(date.fromisoformat(given["from"]), given["days"]) if given else None

    @property
    def last(self) -> date:
        return self.first + timedelta(days=self.days - 1)

    @property
    def dates(self) -> list[date]:
        return [self.first + timedelta(days=day) for day in range(self.days)]

    def span(self, scenario: Scenario) -> range:
        return range(day_of(scenario, self.first), day_of(scenario, self.last) + 1)

    def as_setting(self) -> dict[str, Any]:
        return {"from": self.first.isoformat(), "days": self.days}


class Blend(NamedTuple):
    client: int
    product: int
    quality: Array  # by stand
    least: float
    most: float
    miss_cost: float

    def miss(self, m3: Array, weighted: Array) -> Array:
        """In m³ times units outside the band, for wood whose qualities times m³ add up to `weighted`."""
        sides = (sign * (limit * m3 - weighted) for limit, sign in self.limits())
        return np.max([0 * m3, *sides], axis=0)

    def limits(self) -> list[tuple[float, int]]:
        """Each limit that is given, with 1 if it is the lower and -1 if the upper."""
        return [(limit, sign) for limit, sign in ((self.least, 1), (self.most, -1)) if not np.isnan(limit)]


def blends_of(instance: Instance) -> list[Blend]:
    tables = instance.scenario.tables
    return [
        Blend(
            instance.client_index[row["client"]],
            instance.product_index[row["product"]],
            np.array([stand.get(row["quality"]) for stand in tables["stands"]], float),
            np.nan if row["min"] is None else row["min"],
            np.nan if row["max"] is None else row["max"],
            row["miss_cost"],
        )
        for row in tables["blends"]
    ]


class Fleet:
    """Arrays are by carrier, or by carrier and day. No limit is inf."""

    def __init__(self, instance: Instance) -> None:
        self.instance, tables = instance, instance.scenario.tables
        self.is_listed = bool(tables["carriers"])
        rows = tables["carriers"] or _any_truck(instance.scenario)
        self.names: list[str] = [row["carrier"] for row in rows]
        self.index = {name: k for k, name in enumerate(self.names)}

        def column(name: str) -> Array:
            return np.array([row[name] for row in rows], float)

        self.payload, self.tariff_factor = column("payload_m3"), column("tariff_factor")
        self.speed, self.handling = column("speed_kmh"), column("handling_hours")
        self.hours_per_day, self.idle_cost = column("hours_per_day"), column("idle_cost_per_hour")
        self.loaders, self.move_cost = np.nan_to_num(column("loaders"), nan=np.inf), column("loader_move_cost")
        self.works = instance.open_days("carrier", self.index)
        for carrier, row in enumerate(rows):
            self.works[carrier] &= instance.on_weekdays(row["workdays"])
        changed = np.full(self.works.shape, np.nan)
        for row in tables["fleet_changes"]:
            days = self.index[row["carrier"]], slice(*instance.span(row))
            changed[days] = np.fmin(changed[days], row["trucks"])
        self.trucks = np.where(self.works, np.where(np.isnan(changed), column("trucks")[:, None], changed), 0)
        self.hours = self.trucks * self.hours_per_day[:, None]
        self.least_hours = np.minimum(self.trucks, column("min_trucks")[:, None]) * self.hours_per_day[:, None]
        self._routes: dict[int, list[Row]] = {}
        for row in tables["routes"]:
            self._routes.setdefault(self.index[row["carrier"]], []).append(row)

    def trip_hours(self, carrier: int) -> Array:
        """By stand and client: inf where the carrier does not go, and NaN where nothing says how long it takes."""
        instance = self.instance
        hours = self.handling[carrier] + 2 * instance.haul_km / self.speed[carrier]
        if carrier in self._routes:
            served = np.full(hours.shape, np.inf)
            for row in self._routes[carrier]:
                pair = instance.stand_index[row["stand"]], instance.client_index[row["client"]]
                served[pair] = row["trip_hours"] or hours[pair]
            hours = served
        return np.where(np.isfinite(instance.haul_cost), hours, np.inf)

    def places_loaders(self) -> Array:
        """Where its loaders stand is a choice that matters."""
        return np.isfinite(self.loaders) | (self.move_cost > 0)


def _any_truck(scenario: Scenario) -> tuple[Row, ...]:
    if not (payload := scenario.settings["truck_m3"]):
        return ()
    defaults = {column.name: column.default for column in TABLES["carriers"].columns}
    return (defaults | {"carrier": ANY_TRUCK, "trucks": np.inf, "payload_m3": payload, "hours_per_day": 24.0},)
