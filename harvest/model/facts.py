"""What a chain of replans remembers: the planner's own scenario and the dated facts, kept apart."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from harvest.model.rules.deliveries import least_ages
from harvest.model.rules.downgrades import downgrades_in
from harvest.model.scenario import Scenario, ids_of, patterns_of

Day = date  # where a field has taken the name
Pair = tuple[str, str]  # a stand or a client, and a product
Source = Literal["stand", "supplier", "yard"]
Ending = Literal["yes", "no", "left"] | None  # as the column `finished`


class Cut(NamedTuple):
    date: date
    stand: str
    crew: str  # empty if nobody knows
    product: str | None  # None: all, in the stand's proportions
    m3: float
    finished: Ending = None
    logged: bool = False  # else it was taken to have gone as planned, or its date was worked out from a total


class Haul(NamedTuple):
    """Holds wood that came to a client. Below zero, it takes back an earlier one."""

    date: date
    stand: str  # or a supplier, or the client whose yard it left: see `origin`
    product: str
    client: str
    order: str | None
    m3: float
    cut: Day | None = None  # the pile that a plan meant, if this is taken from a plan
    origin: Source = "stand"
    ticket: str | None = None

    @property
    def logged(self) -> bool:
        return self.cut is None


class Draw(NamedTuple):
    """Holds what a plan had a yard use on a day. Those of format 0005 are net of its purchases and transfers."""

    date: date
    client: str
    product: str
    m3: float


class Pile(NamedTuple):
    stand: str
    product: str
    cut: date
    m3: float


class StockCount(NamedTuple):
    """Holds a count of the whole roadside, on a morning."""

    date: date
    piles: tuple[Pile, ...]


class YardCount(NamedTuple):
    date: date
    client: str
    product: str
    m3: float


class Order(NamedTuple):
    order: str
    client: str
    product: str
    first: date
    last: date
    m3: float  # its share from the first plan's start on

    def is_open_to(self, haul: Haul) -> bool:
        return (self.client, self.product) == (haul.client, haul.product) and self.first <= haul.date <= self.last


class Downgrade(NamedTuple):
    stand: str
    cut: date
    high: str
    low: str
    m3: float


class Terms(NamedTuple):
    """Holds the rules of one period, from a plan's first morning to its replan. No later workbook changes them."""

    ages: Mapping[str, tuple[int, int]]  # by product: its least age and its shelf life
    rooms: Mapping[Pair, float]  # of the yards
    daily: frozenset[Pair]  # the clients and products with a demand or a yard
    orders: tuple[Order, ...]  # those that were open
    mixes: Mapping[str, Mapping[str, float]]  # the volumes by which rows with no product are split, by stand
    least_ages: Mapping[Pair, int]  # by stand and product, where that is not the product's own
    lower: Mapping[str, Sequence[str]] = {}  # by product: those that it can become, the cheapest first
    let_spoil: tuple[Pile, ...] = ()  # what the plan chose not to downgrade
    downgrades: tuple[Downgrade, ...] = ()  # and what it chose to

    @classmethod
    def of(cls, scenario: Scenario, orders: Iterable[Order], since: date, until: date) -> "Terms":
        tables, ages = scenario.tables, least_ages(scenario).tolist()
        return cls(
            {row["product"]: (row["min_age_days"], row["shelf_life_days"]) for row in tables["products"]},
            {(row["client"], row["product"]): row["max_m3"] for row in tables["yards"]},
            frozenset((row["client"], row["product"]) for row in (*tables["demand"], *tables["yards"])),
            tuple(order for order in orders if order.first < until and order.last >= since),
            {},
            {
                (stand["stand"], product["product"]): age
                for stand, own in zip(tables["stands"], ages, strict=True)
                for product, age in zip(tables["products"], own, strict=True)
                if age != product["min_age_days"]
            },
            _lower_products(scenario),
        )


@dataclass(frozen=True)
class Past:
    """Holds all that has happened since a forest's first plan.

    `scenario` is the planner's, with whole volumes and the first plan's start. The first counts are its stock.

    `derived` is what the last replan made of it. It shows what has since been changed in a run's own scenario.
    """

    scenario: Scenario
    derived: Scenario
    mornings: tuple[date, ...]  # the first days of the first plan and of each replan
    stock_counts: tuple[StockCount, ...]
    yard_counts: tuple[YardCount, ...]
    cuts: tuple[Cut, ...] = ()
    hauls: tuple[Haul, ...] = ()
    draws: tuple[Draw, ...] = ()
    retired: frozenset[str] = frozenset()  # stands that the planner has taken out, and that facts still name
    kept_until: date | None = None  # the jobs that start before this day were promised
    terms: tuple[Terms, ...] = ()  # of each period between two mornings
    patterns: Mapping[str, str] = field(default_factory=dict)  # by stand: that by which it was begun, or last planned

    @classmethod
    def at_start(cls, scenario: Scenario) -> "Past":
        return cls(scenario, scenario, (scenario.start,), (stock_count_in(scenario),), yard_counts_in(scenario))

    def period_of(self, day: date) -> int:
        return min(max(bisect_right(self.mornings, day) - 1, 0), len(self.mornings) - 2)

    def terms_on(self, day: date) -> Terms:
        return self.terms[self.period_of(day)]

    def settled(self) -> "Past":
        """Give the past with the scenario's rules for whatever has none of its own yet, so that it can change."""
        orders, whole = orders_in(self.scenario), self.whole_volumes()
        lacking = list(pairwise(self.mornings))[len(self.terms) :]
        terms = [*self.terms, *(Terms.of(self.scenario, orders, *days) for days in lacking)]
        mixes = [dict(own.mixes) for own in terms]
        for cut in self.cuts if terms else ():
            if not cut.product and any(whole[cut.stand].values()):
                mixes[self.period_of(cut.date)].setdefault(cut.stand, whole[cut.stand])
        return replace(self, terms=tuple(own._replace(mixes=mix) for own, mix in zip(terms, mixes, strict=True)))

    def by_product(self, cut: Cut) -> dict[str, float]:
        """Split a cut's m³ by product. Gives nothing if neither the row nor the stand says what the wood is."""
        if cut.product:
            return {cut.product: cut.m3}
        mix = (self.terms and self.terms_on(cut.date).mixes.get(cut.stand)) or self._whole[cut.stand]
        return {product: cut.m3 * m3 / sum(mix.values()) for product, m3 in mix.items() if m3}

    @cached_property
    def _whole(self) -> Mapping[str, Mapping[str, float]]:
        return self.whole_volumes()

    def whole_volumes(self) -> Mapping[str, Mapping[str, float]]:
        """Give the stands' whole volumes, by stand and product, as their patterns cut them."""
        whole: dict[str, dict[str, float]] = {row["stand"]: {} for row in self.scenario.tables["stands"]}
        chosen = self.chosen_patterns()
        for row in self.scenario.tables["volumes"]:
            if row["pattern"] == chosen.get(row["stand"]):
                whole[row["stand"]][row["product"]] = row["m3"]
        return whole

    def chosen_patterns(self) -> dict[str, str]:
        """Give the pattern of each stand that has any: the one remembered, or else its first."""
        named = patterns_of(self.scenario.tables["volumes"])
        return {
            stand: own if (own := self.patterns.get(stand, "")) in names else names[0] for stand, names in named.items()
        }


def _lower_products(scenario: Scenario) -> dict[str, list[str]]:
    names, rules = ids_of(scenario, "products"), downgrades_in(scenario)
    lower = {high: sorted(rules.forms_of(high)[1:], key=rules.cost[0, high].__getitem__) for high in range(len(names))}
    return {names[high]: [names[low] for low in own] for high, own in lower.items() if own}


def stock_count_in(scenario: Scenario) -> StockCount:
    piles = (Pile(*(row[name] for name in Pile._fields)) for row in scenario.tables["stock"])
    return StockCount(scenario.start, tuple(piles))


def yard_counts_in(scenario: Scenario) -> tuple[YardCount, ...]:
    return tuple(
        YardCount(scenario.start, r["client"], r["product"], r["opening_m3"]) for r in scenario.tables["yards"]
    )


def orders_in(scenario: Scenario) -> list[Order]:
    orders = []
    for row in scenario.tables["orders"]:
        first, last = row["from"], row["to"] or row["from"]
        share = max((last - max(first, scenario.start)).days + 1, 0) / ((last - first).days + 1)
        orders.append(Order(row["order"], row["client"], row["product"], first, last, row["m3"] * share))
    return orders
