"""A scenario as arrays, indexed by position in its tables and by day from the start."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from harvest.model.geography import Array, points, straight_km, uses_degrees
from harvest.model.mills import NEED, ORDER, Calendar, Mills, read_mills
from harvest.model.scenario import Row, Scenario, day_of, ids_of
from harvest.model.schema import NO_ROAD, weekday_numbers

NEVER = 10**6  # a day past every horizon
UNCUT = -1
NO_WALK = -1.0  # as walk_km: no move is that short
REMAINDER_M3 = 1e-6  # so little left that it needs no further day


class Assignment(NamedTuple):
    """A schedule as two arrays over the stands: the crew, or UNCUT, and the first cutting day, or 0."""

    crew: Array
    start: Array

    def routes(self, crews: int) -> list[Array]:
        """Each crew's stands in order of time."""
        order = np.lexsort((self.start, self.crew))
        return np.split(order, np.searchsorted(self.crew[order], np.arange(crews)))[1:]

    def in_order(self) -> tuple[Array, Array]:
        """The stands that are cut, by crew and then by start, and the stand before each in its route, or UNCUT."""
        jobs = np.lexsort((self.start, self.crew))[np.count_nonzero(self.crew == UNCUT) :]
        return jobs, np.where(np.diff(self.crew[jobs], prepend=UNCUT) == 0, np.roll(jobs, 1), UNCUT)

    def copy(self) -> "Assignment":
        return Assignment(self.crew.copy(), self.start.copy())


class Piles(NamedTuple):
    stand: Array
    day: Array
    m3: Array


@dataclass(frozen=True, eq=False)
class Market:
    """One product: its terms, its opening stock, and the demand of the clients who buy it, by buyer and day."""

    shelf_life: int
    min_age: int
    holding_cost: float
    waste_cost: float
    stock: Piles
    clients: Array
    demand: Array
    shortage_cost: Array
    max_age: Array
    haul_cost: Array  # by stand and buyer; inf where there is no road
    mills: Mills | None  # if set, its gates are the buyers, and `demand` is what they must have

    @property
    def takes(self) -> Array:
        """By buyer and day: the most that piles may bring."""
        return self.mills.limit if self.mills else self.demand

    @property
    def top_price(self) -> Array:
        """By buyer and day: what a delivered m³ saves or earns at best."""
        return self.mills.top_price if self.mills else self.shortage_cost

    def held_days(self, cut: Array) -> Array:
        """How long wood that no client takes is held."""
        return np.maximum(0, np.minimum(cut + self.shelf_life, self.demand.shape[1]) - np.maximum(cut, 0))

    def spoils(self, cut: Array) -> Array:
        return cut + self.shelf_life < self.demand.shape[1]

    def leftover_cost(self, cut: Array) -> Array:
        return self.waste_cost * self.spoils(cut) + self.holding_cost * self.held_days(cut)


class Instance:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.days = scenario, scenario.days
        self.stands, self.crews = ids_of(scenario, "stands"), ids_of(scenario, "crews")
        self.clients, self.products = ids_of(scenario, "clients"), ids_of(scenario, "products")
        self.stand_index, self.crew_index, self.client_index, self.product_index = (
            {name: k for k, name in enumerate(names)}
            for names in (self.stands, self.crews, self.clients, self.products)
        )
        self._weekdays: dict[str, Array] = {}
        self._read_stands()
        self._read_crews()
        self._read_distances()
        self.markets = [self._read_market(row) for row in scenario.tables["products"]]

    @cached_property
    def duration(self) -> Array:
        """Cutting days by crew and stand; 0 where the crew cannot cut it or nothing stands there."""
        able = (self.rate > 0) & (self.total > 0)
        days = np.ceil((self.total - REMAINDER_M3) / np.where(able, self.rate, 1))
        return np.where(able, np.clip(days, 1, NEVER), 0).astype(np.int64)

    def no_jobs(self) -> Assignment:
        return Assignment(np.full(len(self.stands), UNCUT), np.zeros(len(self.stands), np.int64))

    def cutting_days(self, crew: int, stand: int, start: int) -> Array:
        """The days inside the horizon on which a job that may begin on `start` cuts."""
        start = max(start, 0)
        days = np.flatnonzero(self.works[crew, start:] & self.stand_open[stand, start:])
        return start + days[: self.duration[crew, stand]]

    def last_day(self, crew: int, stand: int, days: Array) -> int:
        """Of a job that cuts on `days`; NEVER if it runs past the horizon."""
        return int(days[-1]) if len(days) == self.duration[crew, stand] else NEVER

    def ready_for(self, crew: int, previous: int, last_day: int, stand: int) -> int:
        """The first day on which a crew may start `stand`, after its job on `previous`, if any, ends on `last_day`."""
        if previous == UNCUT:
            return 0
        return self.moved_by(crew, last_day, self.days_to_move(crew, previous, stand))

    def moved_by(self, crew: int, last_day: int, move_days: int) -> int:
        """The crew's working day after so many move days that follow `last_day`."""
        later = np.flatnonzero(self.works[crew, last_day + 1 :])
        return last_day + 1 + int(later[move_days]) if move_days < len(later) else NEVER

    def days_to_move(self, crew: int, previous: int, stand: int) -> int:
        if self.walk_km[crew] != NO_WALK and self.walks(*np.array([[crew], [previous], [stand]]))[0]:
            return 0
        return int(self.move_days[crew])

    def walks(self, crew: Array, previous: Array, stand: Array) -> Array:
        """Rule 15, for each move."""
        from_a_stand = (previous != UNCUT) | (self.last_stand[crew] != UNCUT)
        return from_a_stand & (self.move_km(crew, previous, stand) <= self.walk_km[crew])

    def move_fee(self, crew: Array, previous: Array, stand: Array) -> Array:
        """What each move costs besides its km."""
        if (self.walk_km == NO_WALK).all():
            return self.move_cost[crew]
        return self.move_cost[crew] * ~self.walks(crew, previous, stand)

    def ends_in_time(self, crew: int, stand: int, days: Array) -> bool:
        latest = self.latest[stand]
        return bool(latest == NEVER or (len(days) == self.duration[crew, stand] and days[-1] <= latest))

    def move_km(self, crew: Array, previous: Array, stand: Array) -> Array:
        """The km of each move; `previous` is UNCUT for a crew's first job."""
        source = np.where((previous == UNCUT)[:, None], self.crew_points[crew], self.stand_points[previous])
        km = np.nan_to_num(straight_km(source, self.stand_points[stand], self.on_globe)) * self.road_factor
        if len(self.move_keys):
            keys = np.where(previous == UNCUT, self.last_stand[crew], previous) * len(self.stands) + stand
            at = np.minimum(np.searchsorted(self.move_keys, keys), len(self.move_keys) - 1)
            km = np.where(self.move_keys[at] == keys, self.move_values[at], km)
        return km

    def holds(self, product: int) -> Array:
        """By stand: it has that product, standing or at the roadside."""
        holds = self.volume[:, product] > 0
        holds[self.markets[product].stock.stand] = True
        return holds

    def possible_hauls(self) -> Array:
        """By stand and client: the one has a product that the other takes, road or no road."""
        possible = np.zeros(self.haul_cost.shape, np.bool_)
        for product, market in enumerate(self.markets):
            possible[np.ix_(self.holds(product), market.clients)] = True
        return possible

    def demand_days(self, row: Row) -> Array:
        days = np.arange(*self.span(row))
        return days[self.on_weekdays(row["weekdays"])[days] & self.client_open[self.client_index[row["client"]], days]]

    def _column(self, table: str, name: str) -> Array:
        return np.array([row[name] for row in self.scenario.tables[table]], float)

    def _day_column(self, table: str, name: str, blank: int) -> Array:
        rows = self.scenario.tables[table]
        return np.array([day_of(self.scenario, row[name]) if row[name] else blank for row in rows], np.int64)

    def span(self, row: Row) -> tuple[int, int]:
        first, last = day_of(self.scenario, row["from"]), day_of(self.scenario, row["to"] or row["from"])
        return min(max(first, 0), self.days), min(max(last + 1, 0), self.days)

    def on_weekdays(self, pattern: str) -> Array:
        if pattern not in self._weekdays:
            weekday = (self.scenario.start.weekday() + np.arange(self.days)) % 7
            self._weekdays[pattern] = np.isin(weekday, list(weekday_numbers(pattern)))
        return self._weekdays[pattern]

    def open_days(self, kind: str, index: dict[str, int]) -> Array:
        is_open = np.ones((len(index), self.days), np.bool_)
        for row in self.scenario.tables["closures"]:
            if row["kind"] == kind:
                is_open[index[row["id"]], slice(*self.span(row))] = False
        return is_open

    def _read_stands(self) -> None:
        tables = self.scenario.tables
        self.volume = np.zeros((len(self.stands), len(self.products)))
        for row in tables["volumes"]:
            self.volume[self.stand_index[row["stand"]], self.product_index[row["product"]]] = row["m3"]
        self.total = self.volume.sum(axis=1)
        self.share = self.volume / np.where(self.total > 0, self.total, 1)[:, None]
        self.uncut_cost = self._column("stands", "uncut_cost")
        self.earliest = np.clip(self._day_column("stands", "earliest", 0), 0, self.days)
        latest = self._day_column("stands", "latest", NEVER)
        self.latest = np.where(latest < self.days, latest, NEVER)
        self.stand_open = self.open_days("stand", self.stand_index)
        self.road_open = self.open_days("road", self.stand_index)
        self.client_open = self.open_days("client", self.client_index)
        self.lock_crew, self.lock_start = np.full(len(self.stands), UNCUT), np.full(len(self.stands), NEVER)
        for row in tables["locks"]:
            stand = self.stand_index[row["stand"]]
            self.lock_crew[stand] = self.crew_index[row["crew"]]
            if row["start"]:
                self.lock_start[stand] = min(day_of(self.scenario, row["start"]), self.days)

    def _read_crews(self) -> None:
        tables = self.scenario.tables
        self.works = self.open_days("crew", self.crew_index)
        for crew, row in enumerate(tables["crews"]):
            self.works[crew] &= self.on_weekdays(row["workdays"])
        self.move_days = self._column("crews", "move_days").astype(np.int64)
        self.move_cost, self.km_cost = self._column("crews", "move_cost"), self._column("crews", "move_cost_per_km")
        walk_km = np.array([row.get("walk_km") for row in tables["crews"]], float)
        self.walk_km = np.nan_to_num(walk_km, nan=NO_WALK)
        self.idle_cost = self._column("crews", "idle_cost_per_day")
        self.ready = np.clip(self._day_column("crews", "ready", 0), 0, self.days)
        self.last_stand = np.array(
            [self.stand_index.get(row["last_stand"], UNCUT) for row in tables["crews"]], np.int64
        )
        types = {name: k for k, name in enumerate({row["type"]: None for row in tables["stands"]})}
        terms = np.zeros((2, len(self.crews), len(types)))
        for row in tables["rates"]:
            if row["type"] in types:
                terms[:, self.crew_index[row["crew"]], types[row["type"]]] = row["m3_per_day"], row["cost_per_day"]
        self.rate, self.day_cost = np.ascontiguousarray(terms[:, :, [types[row["type"]] for row in tables["stands"]]])

    def _read_distances(self) -> None:
        tables, settings = self.scenario.tables, self.scenario.settings
        self.on_globe, self.road_factor = uses_degrees(self.scenario), float(settings["road_factor"])
        self.stand_points, self.crew_points = points(tables["stands"]), points(tables["crews"])
        # NaN marks a haul that nothing describes, and inf one with no road.
        self.haul_km = self.road_factor * straight_km(
            self.stand_points[:, None], points(tables["clients"]), self.on_globe
        )
        given = np.full(self.haul_km.shape, np.nan)
        for row in tables["hauls"]:
            pair = self.stand_index[row["stand"]], self.client_index[row["client"]]
            if row["km"] is not None:
                self.haul_km[pair] = np.inf if row["km"] == NO_ROAD else row["km"]
            given[pair] = np.nan if row["cost_per_m3"] is None else row["cost_per_m3"]
        no_road = np.isinf(self.haul_km)
        tariff = settings["haul_cost_per_m3"] + settings["haul_cost_per_m3_km"] * np.where(no_road, 0, self.haul_km)
        self.haul_cost = np.where(no_road, np.inf, np.where(np.isnan(given), tariff, given))
        self.transfer_cost = [self._transfer_cost(row) for row in tables.get("transfers", ())]
        moves = dict(self._moves("to", "from")) | dict(self._moves("from", "to"))
        self.move_keys = np.array(sorted(moves), np.int64)
        self.move_values = np.array([moves[key] for key in sorted(moves)], float)

    def _transfer_cost(self, row: Row) -> float:
        """NaN where nothing gives its distance."""
        settings, clients = self.scenario.settings, self.scenario.tables["clients"]
        ends = points([clients[self.client_index[row[end]]] for end in ("from", "to")])
        km = self.road_factor * straight_km(ends[0], ends[1], self.on_globe) if row["km"] is None else row["km"]
        tariff = settings["haul_cost_per_m3"] + settings["haul_cost_per_m3_km"] * km
        return float(tariff if row["cost_per_m3"] is None else row["cost_per_m3"])

    def _moves(self, source: str, target: str) -> Iterator[tuple[int, float]]:
        for row in self.scenario.tables["moves"]:
            yield self.stand_index[row[source]] * len(self.stands) + self.stand_index[row[target]], row["km"]

    def _read_market(self, terms: Row) -> Market:
        rows = [row for row in self.scenario.tables["demand"] if row["product"] == terms["product"]]
        clients = sorted({self.client_index[row["client"]] for row in rows})
        shape, shelf_life = (len(clients), self.days), terms["shelf_life_days"]
        demand, shortage_cost, max_age = np.zeros(shape), np.zeros(shape), np.full(shape, shelf_life)
        for row in rows:
            cells = clients.index(self.client_index[row["client"]]), self.demand_days(row)
            demand[cells] += row["m3_per_day"]
            shortage_cost[cells], max_age[cells] = row["shortage_cost"], oldest_taken(row, shelf_life)
        calendar = Calendar(self.span, self.demand_days, self.on_weekdays, self.client_open)
        if mills := read_mills(self.scenario, terms, self.client_index, calendar, self.transfer_cost):
            links, required = mills.links, np.isin(np.arange(len(mills.links.m3)), mills.required())
            clients, max_age = mills.clients.tolist(), mills.max_age
            demand, shortage_cost = (mills.by_gate(rate * required, NEED, ORDER) for rate in (links.m3, links.penalty))
        stock: dict[tuple[int, int], float] = {}
        for row in self.scenario.tables["stock"]:
            if row["product"] == terms["product"] and row["m3"] > 0:
                key = day_of(self.scenario, row["cut"]), self.stand_index[row["stand"]]
                stock[key] = stock.get(key, 0) + row["m3"]
        keys = np.array(sorted(stock), np.int64).reshape(-1, 2)
        return Market(
            shelf_life=shelf_life,
            min_age=terms["min_age_days"],
            holding_cost=terms["holding_cost"],
            waste_cost=terms["waste_cost"],
            stock=Piles(keys[:, 1].copy(), keys[:, 0].copy(), np.array([stock[key] for key in sorted(stock)], float)),
            clients=np.array(clients, np.int64),
            demand=demand,
            shortage_cost=shortage_cost,
            max_age=max_age,
            haul_cost=np.ascontiguousarray(np.nan_to_num(self.haul_cost[:, clients], nan=np.inf, posinf=np.inf)),
            mills=mills,
        )


def oldest_taken(demand: Row, shelf_life: int) -> int:
    return shelf_life if demand["max_age_days"] is None else min(demand["max_age_days"], shelf_life)
