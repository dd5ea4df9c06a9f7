"""What a dispatch is given: a schedule, the days that are settled, a window and a fleet."""

from datetime import date
from functools import cached_property

import numpy as np

from harvest.dispatching.network import ProductFlows, Wood, wood_of
from harvest.errors import Finding, HarvestError
from harvest.evaluation.cutting import simulate
from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.recalling import recall
from harvest.evaluation.settled import Decided, Rest
from harvest.evaluation.shipments import Shipments, WarmStart, all_costs, cutting_sums, share_met
from harvest.languages import tr, trn
from harvest.model.fleet import Fleet, Window, blends_of
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.news import with_news
from harvest.model.plan import Plan
from harvest.model.rules.roadside import holding_cost
from harvest.model.rules.targets import excess, miss_costs
from harvest.model.runs.run import Run
from harvest.model.scenario import Scenario, date_of
from harvest.model.schedules.faults import to_assignment


def checked_window(run: Run, scenario: Scenario, first: date | None, days: int) -> tuple[Window, list[Finding]]:
    """Give the days to dispatch, cut off at the horizon with a warning."""
    if not scenario.tables["carriers"] and not scenario.settings["truck_m3"]:
        raise HarvestError(
            tr(
                "Nothing in {name} says what a truck holds. Add the setting truck_m3, such as 45, or a table of "
                "carriers with carrier, trucks, payload_m3, hours_per_day and speed_kmh. Then dispatch this run with "
                "that scenario (--scenario), or plan again.",
                name=scenario.name,
            )
        )
    if (scenario.start, scenario.days) != (run.scenario.start, run.scenario.days):
        raise HarvestError(
            tr(
                "Run {run} covers {start} to {end}, and {name} covers {first} to {last}. A dispatch keeps its run's "
                "days.",
                run=run.id,
                start=run.scenario.start,
                end=run.scenario.end,
                name=scenario.name,
                first=scenario.start,
                last=scenario.end,
            )
        )
    first = first or scenario.start
    if not scenario.start <= first <= scenario.end:
        raise HarvestError(
            tr(
                "Run {run} covers {start} to {end}; choose a day in that range, not {first}.",
                run=run.id,
                start=scenario.start,
                end=scenario.end,
                first=first,
            )
        )
    if days < 1:
        raise HarvestError(tr("The days to dispatch are {days}; expected 1 or more.", days=days))
    window = Window(first, min(days, (scenario.end - first).days + 1))
    shorter = Finding(
        trn(
            "The plan ends on {end}, so {count:,} day is dispatched and not {asked:,}.",
            "The plan ends on {end}, so {count:,} days are dispatched and not {asked:,}.",
            count=window.days,
            end=scenario.end,
            asked=days,
        )
    )
    return window, [shorter] * (window.days < days) + _earlier_fleet_cuts(run.scenario, with_news(scenario, ()), first)


def _earlier_fleet_cuts(old: Scenario, new: Scenario, first: date) -> list[Finding]:
    rows = [row for row in new.tables["fleet_changes"] if row not in old.tables["fleet_changes"]]
    rows += [row for row in new.tables["closures"] if row["kind"] == "carrier" and row not in old.tables["closures"]]
    return [
        Finding(
            tr(
                "The change to {carrier} from {since} has no effect before {first}: the deliveries of those days stay "
                "as they were. Dispatch from its first day to plan them again.",
                carrier=row.get("carrier") or row["id"],
                since=row["from"],
                first=first,
            )
        )
        for row in rows
        if row["from"] < first
    ]


class DispatchProblem:
    """Holds all that a dispatch needs to know. `earlier` gives the schedule and the days before the window."""

    def __init__(self, scenario: Scenario, earlier: Plan, window: Window) -> None:
        self.instance = instance = Instance(scenario)
        self.earlier, self.window = earlier, window.span(scenario)
        self.fleet, self.blends, self.evaluator = Fleet(instance), blends_of(instance), Evaluator(instance)
        self.schedule = to_assignment(instance, earlier.schedule)
        self.cutting = simulate(instance.job_terms, self.schedule)
        self.whole = self.evaluator.transport_problems(self.cutting)
        self.before = recall(instance, self.whole, earlier, self.window.start)

    def require_same_past(self) -> None:
        """Refuse a scenario that changes the days before the window.

        Another scenario may give the same jobs other volumes or days, which the days gone by cannot have had.
        """
        piles, instance = self.earlier.piles, self.instance
        then = piles[(piles["cut"].dt.date < date_of(instance.scenario, self.window.start)) & (piles["crew"] != "")]
        slots = self.cutting.slots
        if abs(then["m3"].sum() - slots.m3[slots.day < self.window.start].sum()) > 1e-4 * then["m3"].sum() + 0.01:
            raise HarvestError(
                tr(
                    "The days before {day} stay as they were, but this scenario changes what was cut in them. Dispatch "
                    "from the plan's first day, or replan with it.",
                    day=date_of(instance.scenario, self.window.start),
                )
            )

    def rest(self, decided: Decided) -> Rest:
        return Rest(self.evaluator, self.cutting, self.whole, decided, WarmStart(prices=self.free.cheapest.prices))

    @cached_property
    def free(self) -> Rest:
        """The days from the window's first on, if trucks were no matter."""
        return Rest(self.evaluator, self.cutting, self.whole, self.before)

    @cached_property
    def without_trucks(self) -> Decided:
        return self.free.to_the_end()

    @cached_property
    def piles(self) -> Wood:
        return wood_of(self.free)

    @cached_property
    def networks(self) -> list[ProductFlows]:
        return [ProductFlows(self.instance, self.free, product, self.piles) for product in range(len(self.whole))]

    def pile_worth(self, since: int, cheaper: range = range(0), factor: float = 1.0) -> Array:
        """Give the worth of a m³ in each pile that is kept for the days from `since`.

        Hauls on the `cheaper` days are multiplied by the factor.
        """
        return np.max([network.pile_worth(since, cheaper, factor) for network in self.networks], axis=0)

    def shipments(self, decided: Decided) -> Shipments:
        return decided.as_shipments(self.instance, self.whole)

    def price(self, decided: Decided) -> tuple[float, float, float]:
        """Give the cost with no trucks, the revenue in it, and the share of demand met."""
        shipments = self.shipments(decided)
        costs = all_costs(self.instance, self.cutting, shipments)
        return sum(costs.values()), 0.0 - costs.get("revenue", 0.0), share_met(self.instance, shipments)

    @cached_property
    def settled_cost(self) -> float:
        """Of the cutting, and of all that happens before the window. Targets on wood count at their prices."""
        cost, first, targets = sum(self.cutting.costs.values()), self.window.start, self.instance.targets
        cost += miss_costs(targets, cutting_sums(self.instance, self.cutting)) @ ~targets.on_wood.any(axis=1)
        cost += (self.free.cheapest.prices * excess(targets, self.free.done)).sum() + self.before.downgraded.cost(
            self.instance
        )
        for market, problem, own in zip(self.instance.markets, self.whole, self.before.products, strict=True):
            stand, cut = problem.piles.stand[own.pile], problem.piles.day[own.pile]
            holding = holding_cost(self.instance.buyers, problem.product, cut, own.day)
            cost += own.m3 @ (market.haul_cost[stand, own.buyer] + holding)
            if market.mills:
                links = market.mills.links
                cost += own.carried @ (links.fee - links.price - links.penalty)
                cost += links.m3 @ (links.penalty * (links.day < first))
            else:
                cost += (market.demand * market.shortage_cost)[:, :first].sum()
                cost -= own.m3 @ market.shortage_cost[own.buyer, own.day]
        return float(cost)

    def first_bound(self) -> float:
        """Give a lower bound with no trucks, but at the lowest carrier's tariff."""
        factor = float(self.fleet.tariff_factor.min())
        links = sum(own.priced_links(self.window.start) - own.worth[:-1] @ own.opening for own in self.networks)
        return float(
            self.settled_cost + links - self.pile_worth(self.window.start, self.window, min(factor, 1)) @ self.piles.m3
        )
