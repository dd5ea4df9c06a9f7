"""A scenario's carriers and blends as arrays, and the days of a dispatch."""

from collections.abc import Collection
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from harvest.languages import mark, tr
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.rules.fleet import Blend, trip_hours, trips_in
from harvest.model.scenario import Row, Scenario, by_stand, day_of
from harvest.model.schema import TABLES

ANY_TRUCK = mark("Any truck")  # the one carrier of a scenario that has only `truck_m3`


class Window(NamedTuple):
    """Holds the days of a dispatch."""

    first: date
    days: int

    @property
    def last(self) -> date:
        return self.first + timedelta(days=self.days - 1)

    @property
    def dates(self) -> list[date]:
        return [self.first + timedelta(days=day) for day in range(self.days)]

    def span(self, scenario: Scenario) -> range:
        return range(day_of(scenario, self.first), day_of(scenario, self.last) + 1)


def dispatch_only(scenario: Scenario) -> str:
    """Name, in the current language, the scenario's tables that a plan takes no notice of."""
    tables = [table for table in TABLES.values() if table.topic == "trucks" and scenario.tables[table.name]]
    return ", ".join(tr(table.title).lower() for table in tables)


def has_whole_trips(scenario: Scenario) -> bool:
    """Tell whether any carrier's loads go to single trucks."""
    return any(row["whole_trips"] for row in scenario.tables["carriers"])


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
    """Holds the carriers. Arrays are by carrier, or by carrier and day. No limit is inf."""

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
        self.max_blocks, self.leave_cost = np.nan_to_num(column("max_blocks"), nan=np.inf), column("leave_cost")
        self.whole_trips = column("whole_trips") > 0
        # By stand, for rule 32: its block, or one of its own.
        self.site = np.where(
            instance.block >= 0, instance.block, len(instance.blocks) + np.arange(len(instance.stands))
        )
        self.works = instance.open_days("carrier", self.index)
        for carrier, row in enumerate(rows):
            self.works[carrier] &= instance.on_weekdays(row["workdays"])
        changed = np.full(self.works.shape, np.nan)
        for row in tables["fleet_changes"]:
            changed[self.index[row["carrier"]], slice(*instance.span(row))] = row["trucks"]  # the later row holds
        self.trucks = np.where(self.works, np.where(np.isnan(changed), column("trucks")[:, None], changed), 0)
        self.hours = self.trucks * self.hours_per_day[:, None]
        self.least_hours = np.minimum(self.trucks, column("min_trucks")[:, None]) * self.hours_per_day[:, None]
        self._routes: dict[int, list[Row]] = {}
        for row in by_stand(instance.scenario, "routes"):
            self._routes.setdefault(self.index[row["carrier"]], []).append(row)

    def trip_hours(self, carrier: int) -> Array:
        """Give a carrier's trip times, by stand and client: inf where the carrier does not go, and NaN where nothing
        says how long it takes.
        """
        instance = self.instance
        hours = trip_hours(self.handling[carrier], instance.haul_km, self.speed[carrier])
        if carrier in self._routes:
            served = np.full(hours.shape, np.inf)
            for row in self._routes[carrier]:
                pair = instance.stand_index[row["stand"]], instance.client_index[row["client"]]
                served[pair] = row["trip_hours"] or hours[pair]
            hours = served
        return np.where(np.isfinite(instance.haul_cost), hours, np.inf)

    def places_loaders(self) -> Array:
        """Tell, by carrier, whether it matters where its loaders stand."""
        return np.isfinite(self.loaders) | np.isfinite(self.max_blocks) | (self.move_cost > 0) | (self.leave_cost > 0)

    def may_stand(self, carrier: int, stands: Collection[int]) -> bool:
        """Rules 18 and 32: tell whether a carrier can have loaders at all these stands on one day."""
        sites = {self.site[stand] for stand in stands}
        return bool(len(stands) <= self.loaders[carrier] and len(sites) <= self.max_blocks[carrier])

    def outlasts_a_day(self, carrier: int, hours: Array) -> Array:
        """Tell which trips take longer than one truck works in a day."""
        return np.asarray(np.isfinite(hours) & (trips_in(self.hours_per_day[carrier], hours) < 1))

    def most_trips(self, carrier: int, day: Array | int, hours: Array) -> Array:
        """Rules 17 and 31: count the trips of some hours that a carrier could drive on a day, with no others."""
        if self.whole_trips[carrier]:
            return np.asarray(self.trucks[carrier, day] * trips_in(self.hours_per_day[carrier], hours))
        return np.asarray(trips_in(self.hours[carrier, day], hours))


def _any_truck(scenario: Scenario) -> tuple[Row, ...]:
    if not (payload := scenario.settings["truck_m3"]):
        return ()
    defaults = {column.name: column.default for column in TABLES["carriers"].columns}
    return (defaults | {"carrier": ANY_TRUCK, "trucks": np.inf, "payload_m3": payload, "hours_per_day": 24.0},)
