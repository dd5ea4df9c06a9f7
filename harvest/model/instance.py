"""A scenario as arrays, indexed by position in its tables and by day from the start."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.geography import Array, points, straight_km, uses_degrees
from harvest.model.rules.blocks import NO_BLOCK
from harvest.model.rules.deliveries import Buyers, least_ages, oldest_taken
from harvest.model.rules.downgrades import downgrades_in
from harvest.model.rules.jobs import (
    MOMENT,
    NEVER,
    UNCUT,
    JobTerms,
    durations,
    season_factors,
    totals_and_shares,
    with_patterns,
    working_clock,
)
from harvest.model.rules.mills import NEED, ORDER, ClientCalendar, Mills, read_mills
from harvest.model.rules.moves import NO_WALK
from harvest.model.rules.roadside import with_folded_costs
from harvest.model.rules.targets import Targets
from harvest.model.scenario import Row, Scenario, by_stand, closures_of, day_of, ids_of, patterns_of
from harvest.model.schema import NO_ROAD, weekday_numbers
from harvest.model.targets import read_targets

ANY_PATTERN = -1  # in a lock


class Piles(NamedTuple):
    stand: Array
    day: Array
    m3: Array


@dataclass(frozen=True, eq=False)
class Market:
    """Holds one product: its terms, its opening stock, and the demand of the clients who buy it, by buyer and day."""

    shelf_life: int
    min_age: int
    holding_cost: float
    waste_cost: float
    stock: Piles  # with an empty pile for each that could be downgraded to this product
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


class Instance:
    """Holds a scenario in the form that the rules and the solvers read. Nothing changes it once it is made."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.days = scenario, scenario.days
        self.stands, self.crews = ids_of(scenario, "stands"), ids_of(scenario, "crews")
        self.clients, self.products = ids_of(scenario, "clients"), ids_of(scenario, "products")
        self.stand_index, self.crew_index, self.client_index, self.product_index = (
            {name: k for k, name in enumerate(names)}
            for names in (self.stands, self.crews, self.clients, self.products)
        )
        self.part_days, self.blocks = bool(scenario.settings["part_days"]), ids_of(scenario, "blocks")
        self._weekdays: dict[str, Array] = {}
        self._read_stands()
        self._read_blocks()
        self._read_crews()
        self._read_rates()
        self._read_distances()
        self._read_homes()
        self.duration = durations(self.rate * self.in_reach, self.total)
        self.downgrades = downgrades_in(scenario)
        self.markets = [self._read_market(row) for row in scenario.tables["products"]]

    @cached_property
    def job_terms(self) -> JobTerms:
        """The arrays that the rules for jobs and moves read, with no regard to locks."""
        worked, nth_day = working_clock(self.works)
        crews = np.arange(len(self.crews))
        return JobTerms(
            days=self.days,
            part_days=self.part_days,
            worked=worked,
            nth_day=nth_day,
            ready=self.ready,
            ready_at=worked[crews, self.ready] + self.ready_share,
            idle_cost=self.idle_cost,
            duration=self.duration,
            rate=self.rate,
            day_cost=self.day_cost,
            m3_cost=self.m3_cost,
            commute_cost=self.commute_cost,
            calendar=self.calendar,
            season=self.season,
            total=self.total,
            share=self.share,
            volumes=self.volumes,
            uncut_cost=self.uncut_cost,
            earliest=self.earliest,
            last_start=np.full(len(self.stands), self.days - 1),
            latest=np.minimum(self.latest, self.days),
            locked=np.zeros(len(self.stands), np.bool_),
            steady=(self.calendar.sum(axis=0) == 0) & (not self.part_days),
            closes=np.any(~self.stand_open, axis=1),
            stand_open=self.stand_open,
            move_days=self.move_days,
            move_cost=self.move_cost,
            km_cost=self.km_cost,
            walk_km=self.walk_km,
            last_stand=self.last_stand,
            points=np.vstack((self.stand_points, self.crew_points)),
            on_globe=self.on_globe,
            road_factor=self.road_factor,
            move_keys=self.move_keys,
            move_values=self.move_values,
            block=self.block,
            entry_cost=np.append(self.entry_cost, 0.0)[self.block],
            remnant_cost=self.remnant_cost,
            begun=self.begun,
            ripe=np.bincount(self.block[self.is_ripe & (self.block != NO_BLOCK)], minlength=len(self.blocks)),
            pays_remnants=bool(self.remnant_cost.any()),
        )

    @cached_property
    def targets(self) -> Targets:
        return read_targets(self.scenario, self.haul_km)

    @property
    def has_patterns(self) -> bool:
        """Whether any stand has a choice of them."""
        return len(self.volumes) > 1

    def cut_as(self, pattern: Array) -> "Instance":
        """Give the same forest with each stand's volumes as some pattern cuts them. As it is made, it has the first."""
        if not self.has_patterns:
            return self
        own, terms = copy(self), with_patterns(self.job_terms, pattern)
        own.total, own.share, own.duration, own.uncut_cost = terms.total, terms.share, terms.duration, terms.uncut_cost
        own.volume = self.volumes[pattern, np.arange(len(pattern))]
        vars(own).update(job_terms=terms, buyers=self.buyers._replace(share=terms.share))
        vars(own).pop("job_days", None)
        return own

    def pattern_index(self, stand: int, name: str | None) -> int:
        """Give a pattern's place in its stand's list. A blank one, or one that is not there, is the first."""
        return self.patterns[stand].index(name) if name in self.patterns[stand] else 0

    @cached_property
    def job_days(self) -> Array:
        """By crew and stand: the days that the job takes where no season touches it; 0 where it may not be done."""
        if not self.part_days:
            return self.duration.astype(float)
        return np.divide(self.total, self.rate, out=np.zeros(self.rate.shape), where=self.duration > 0)

    def top_output(self, weight: Array | float = 1.0) -> Array:
        """Give, by crew and day, the most that it could cut in any stand, whose m³ count by their `weight`."""
        best = np.zeros((len(self.crews), len(self.season)))
        crews = np.arange(len(self.crews))[:, None]
        np.maximum.at(best, (crews, self.calendar), self.rate * (self.duration > 0) * weight)
        by_day = [(own[own > 0, None] * self.season[own > 0]).max(axis=0, initial=0) for own in best]
        return np.reshape(by_day, self.works.shape) * self.works

    @cached_property
    def buyers(self) -> Buyers:
        """The arrays that the rules for deliveries and for the roadside read."""
        markets, least_age = self.markets, least_ages(self.scenario)
        closed_before = np.zeros((len(self.stands), self.days + 1), np.int16)
        closed_before[:, 1:] = np.cumsum(~self.road_open, axis=1)
        stock = [np.column_stack((m.stock.day * 0 + p, m.stock.stand, m.stock.day)) for p, m in enumerate(markets)]
        real = Buyers(
            edges=np.cumsum([0, *(len(market.clients) for market in markets)]),
            demand=np.vstack([market.takes for market in markets]),
            max_age=np.vstack([market.max_age for market in markets]),
            share=self.share,
            least_age=least_age,
            min_age=least_age.min(axis=0, initial=NEVER),
            shelf_life=np.array([market.shelf_life for market in markets]),
            road_open=self.road_open,
            closed_before=closed_before,
            stock=np.ascontiguousarray(np.vstack(stock)),
            stock_m3=np.concatenate([market.stock.m3 for market in markets]),
            haul=np.ascontiguousarray(np.hstack([market.haul_cost for market in markets])),
            holding=np.array([market.holding_cost for market in markets], float),
            waste=np.array([market.waste_cost for market in markets], float),
            top_price=np.vstack([market.top_price for market in markets]),
        )
        return with_folded_costs(real)

    def days_of(self, dates: Any) -> Array:
        """Turn a column of dates into days from the start."""
        return (np.asarray(dates).astype("datetime64[D]") - np.datetime64(self.scenario.start)).astype(np.int64)

    def dates_of(self, days: Array) -> Array:
        """Turn days from the start into dates."""
        return np.datetime64(self.scenario.start, "s") + days.astype("timedelta64[D]")

    def no_jobs(self) -> Assignment:
        stands = len(self.stands)
        return Assignment(np.full(stands, UNCUT), *(np.zeros(stands, kind) for kind in (np.int64, float, np.int64)))

    @cached_property
    def most_volume(self) -> Array:
        """By stand and product: the most that its standing wood could give, by any pattern and with downgrading."""
        return (self.volumes @ np.isfinite(self.downgrades.cost[0])).max(axis=0)

    def holds(self, product: int) -> Array:
        """Mark the stands that could give a product, from their standing wood or from the roadside."""
        holds = self.most_volume[:, product] > 0
        holds[self.markets[product].stock.stand] = True
        return holds

    def possible_hauls(self) -> Array:
        """Mark each stand and client where the one has a product that the other takes, road or no road."""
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
        for row in closures_of(self.scenario):
            if row["kind"] == kind:
                is_open[index[row["id"]], slice(*self.span(row))] = False
        return is_open

    def _read_stands(self) -> None:
        tables = self.scenario.tables
        named = patterns_of(tables["volumes"])
        self.patterns = [named.get(stand, [""]) for stand in self.stands]
        self.volumes = np.zeros((max(map(len, self.patterns), default=1), len(self.stands), len(self.products)))
        for row in tables["volumes"]:
            stand = self.stand_index[row["stand"]]
            self.volumes[self.pattern_index(stand, row["pattern"]), stand, self.product_index[row["product"]]] = row[
                "m3"
            ]
        self.volume = self.volumes[0]
        self.total, self.share = totals_and_shares(self.volume)
        self.uncut_cost = self._column("stands", "uncut_cost")
        self.earliest = np.clip(self._day_column("stands", "earliest", 0), 0, self.days)
        latest = self._day_column("stands", "latest", NEVER)
        self.latest = np.where(latest < self.days, latest, NEVER)
        self.is_ripe = (self.total > 0) & (self.earliest < self.days) & (self.latest >= 0)
        self.stand_open = self.open_days("stand", self.stand_index)
        self.road_open = self.open_days("road", self.stand_index)
        self.client_open = self.open_days("client", self.client_index)
        self.lock_crew, self.lock_start = np.full(len(self.stands), UNCUT), np.full(len(self.stands), NEVER)
        self.lock_pattern = np.full(len(self.stands), ANY_PATTERN)
        for row in tables["locks"]:
            stand = self.stand_index[row["stand"]]
            if row.get("pattern"):
                self.lock_pattern[stand] = self.pattern_index(stand, row["pattern"])
            self.lock_crew[stand] = self.crew_index[row["crew"]]
            if row["start"]:
                self.lock_start[stand] = min(day_of(self.scenario, row["start"]), self.days)

    def _read_blocks(self) -> None:
        tables, index = self.scenario.tables, {name: k for k, name in enumerate(self.blocks)}
        self.block = np.array([index.get(row["block"], NO_BLOCK) for row in tables["stands"]], np.int64)
        self.entry_cost, self.remnant_cost, self.begun = (
            np.zeros(len(index), kind) for kind in (float, float, np.int64)
        )
        for row in tables["blocks"]:
            block = index[row["block"]]
            self.entry_cost[block], self.begun[block] = row["entry_cost"], row["begun"]
            self.remnant_cost[block] = row["entry_cost"] if row["remnant_cost"] is None else row["remnant_cost"]

    def _read_crews(self) -> None:
        tables = self.scenario.tables
        self.works = self.open_days("crew", self.crew_index)
        for crew, row in enumerate(tables["crews"]):
            self.works[crew] &= self.on_weekdays(row["workdays"])
        move_days = self._column("crews", "move_days")
        self.move_days = move_days if self.part_days else np.ceil(move_days)
        self.move_cost, self.km_cost = self._column("crews", "move_cost"), self._column("crews", "move_cost_per_km")
        walk_km = np.array([row.get("walk_km") for row in tables["crews"]], float)
        self.walk_km = np.nan_to_num(walk_km, nan=NO_WALK)
        self.idle_cost = self._column("crews", "idle_cost_per_day")
        ready = self._day_column("crews", "ready", -1)
        works_then = np.pad(self.works, ((0, 0), (1, 1)))[np.arange(len(ready)), np.clip(ready, -1, self.days) + 1]
        share = self._column("crews", "ready_share") * works_then * self.part_days
        is_over = share >= 1 - MOMENT
        self.ready, self.ready_share = np.clip(ready + is_over, 0, self.days), share * ~is_over
        self.last_stand = np.array(
            [self.stand_index.get(row["last_stand"], UNCUT) for row in tables["crews"]], np.int64
        )

    def _read_rates(self) -> None:
        tables = self.scenario.tables
        types = {name: k for k, name in enumerate({row["type"]: None for row in tables["stands"]})}
        type_of, kinds = [types[row["type"]] for row in tables["stands"]], (len(self.crews), len(types))
        terms = np.zeros((3, *kinds))
        for row in (row for row in tables["rates"] if row["type"] in types):
            cells = [row[name] for name in ("m3_per_day", "cost_per_day", "cost_per_m3")]
            terms[:, self.crew_index[row["crew"]], types[row["type"]]] = cells
        rate, self.day_cost, self.m3_cost = np.ascontiguousarray(terms[:, :, type_of])
        self.rate = rate * self._column("stands", "output_factor")

        def fits(row: Row) -> Array:
            crews, own = (
                [row[c] in (None, name) for name in names] for c, names in (("crew", self.crews), ("type", types))
            )
            return np.outer(crews, own)

        seasons = [(slice(*self.span(row)), row["factor"], fits(row)) for row in tables["seasons"]]
        calendar, self.season = season_factors([own for own in seasons if own[0].start < own[0].stop], kinds, self.days)
        self.calendar = np.ascontiguousarray(calendar[:, type_of])

    def _read_distances(self) -> None:
        tables, settings = self.scenario.tables, self.scenario.settings
        self.on_globe, self.road_factor = uses_degrees(self.scenario), float(settings["road_factor"])
        self.stand_points, self.crew_points = points(tables["stands"]), points(tables["crews"])
        # NaN marks a haul that nothing describes, and inf one with no road.
        self.haul_km = self.road_factor * straight_km(
            self.stand_points[:, None], points(tables["clients"]), self.on_globe
        )
        given = np.full(self.haul_km.shape, np.nan)
        for row in by_stand(self.scenario, "hauls"):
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

    def _read_homes(self) -> None:
        self.home_km, self.commute_cost = np.zeros(self.rate.shape), np.zeros(self.rate.shape)
        self.in_reach, homes = np.ones(self.rate.shape, np.bool_), self.scenario.tables["homes"]
        for row, point in zip(homes, points(homes), strict=True):
            crew, km = self.crew_index[row["crew"]], straight_km(self.stand_points, point, self.on_globe)
            self.home_km[crew] = self.road_factor * np.nan_to_num(km)
            self.commute_cost[crew] = row["cost_per_km"] * self.home_km[crew]
            self.in_reach[crew] = row["max_km"] is None or self.home_km[crew] <= row["max_km"]

    def _transfer_cost(self, row: Row) -> float:
        """Price a m³ of a transfer, or give NaN where nothing gives its distance."""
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
            shortage_cost[cells], max_age[cells] = row["shortage_cost"], oldest_taken([row], shelf_life)
        calendar = ClientCalendar(self.span, self.demand_days, self.on_weekdays, self.client_open)
        if mills := read_mills(self.scenario, terms, self.client_index, calendar, self.transfer_cost):
            links, required = mills.links, np.isin(np.arange(len(mills.links.m3)), mills.required())
            clients, max_age = mills.clients.tolist(), mills.max_age
            demand, shortage_cost = (mills.by_gate(rate * required, NEED, ORDER) for rate in (links.m3, links.penalty))
        stock: dict[tuple[int, int], float] = {}
        for row in self.scenario.tables["stock"]:
            source, product = (self.product_index[own["product"]] for own in (row, terms))
            key = day_of(self.scenario, row["cut"]), self.stand_index[row["stand"]]
            if row["m3"] > 0 and self.downgrades.cost[0, source, product] < np.inf:
                stock[key] = stock.get(key, 0) + row["m3"] * (source == product)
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
