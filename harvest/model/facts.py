"""What a chain of replans remembers: the planner's own scenario and the dated facts, kept apart."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from harvest.model.scenario import Scenario

Day = date  # where a field has taken the name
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
    date: date
    stand: str
    product: str
    client: str
    order: str | None
    m3: float
    cut: Day | None = None  # the pile that a plan meant, if this is taken from a plan

    @property
    def logged(self) -> bool:
        return self.cut is None


class Draw(NamedTuple):
    """What a plan had a yard lose on a day: use and transfers out, less purchases and transfers in."""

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
    """Of the whole roadside, on a morning."""

    date: date
    piles: tuple[Pile, ...]


class YardCount(NamedTuple):
    date: date
    client: str
    product: str
    m3: float


@dataclass(frozen=True)
class Past:
    """`scenario` is the planner's, with whole volumes and the first plan's start. The first counts are its stock.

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

    @classmethod
    def at_start(cls, scenario: Scenario) -> "Past":
        return cls(scenario, scenario, (scenario.start,), (stock_count_in(scenario),), yard_counts_in(scenario))

    def whole_volumes(self) -> Mapping[str, Mapping[str, float]]:
        """By stand and product."""
        whole: dict[str, dict[str, float]] = {row["stand"]: {} for row in self.scenario.tables["stands"]}
        for row in self.scenario.tables["volumes"]:
            whole[row["stand"]][row["product"]] = row["m3"]
        return whole


def stock_count_in(scenario: Scenario) -> StockCount:
    piles = (Pile(*(row[name] for name in Pile._fields)) for row in scenario.tables["stock"])
    return StockCount(scenario.start, tuple(piles))


def yard_counts_in(scenario: Scenario) -> tuple[YardCount, ...]:
    return tuple(
        YardCount(scenario.start, r["client"], r["product"], r["opening_m3"]) for r in scenario.tables["yards"]
    )


def by_product(cut: Cut, whole: Mapping[str, float]) -> dict[str, float]:
    """Nothing, if neither the row nor the stand says what the wood is."""
    if cut.product:
        return {cut.product: cut.m3}
    total = sum(whole.values())
    return {product: cut.m3 * m3 / total for product, m3 in whole.items() if m3}
