"""What a dispatch is given: a schedule, the days that are settled, a window and a fleet."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property

import numpy as np

from harvest.errors import Finding, HarvestError
from harvest.evaluation.cutting import play
from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.recalling import recall
from harvest.evaluation.settled import Rest, Settled, as_flows
from harvest.evaluation.transport import shortages, transport_costs
from harvest.languages import tr
from harvest.model.fleet import Fleet, Window, blends_of
from harvest.model.instance import Instance
from harvest.model.plan import Plan
from harvest.model.rules import to_assignment
from harvest.model.run import Run
from harvest.model.scenario import Scenario
from harvest.trucks.network import Network


def checked_window(run: Run, scenario: Scenario, first: date | None, days: int) -> tuple[Window, list[Finding]]:
    """The days to dispatch, cut off at the horizon with a warning."""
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
                "Run {run} covers {start} to {end}, and {name} covers {other_start} to {other_end}. A dispatch keeps "
                "its run's days.",
                run=run.id,
                start=run.scenario.start,
                end=run.scenario.end,
                name=scenario.name,
                other_start=scenario.start,
                other_end=scenario.end,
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
        tr(
            "The plan ends on {end}, so {days:,} day(s) are dispatched and not {other_days:,}.",
            end=scenario.end,
            days=window.days,
            other_days=days,
        )
    )
    return window, [shorter] * (window.days < days) + _earlier_fleet_cuts(run.scenario, scenario, first)


def _earlier_fleet_cuts(old: Scenario, new: Scenario, first: date) -> list[Finding]:
    rows = [row for row in new.tables["fleet_changes"] if row not in old.tables["fleet_changes"]]
    rows += [row for row in new.tables["closures"] if row["kind"] == "carrier" and row not in old.tables["closures"]]
    return [
        Finding(
            tr(
                "The change to {row} from {first} has no effect before {other_first}: the deliveries of those days "
                "stay as they were. Dispatch from its first day to plan them again.",
                row=row.get("carrier") or row["id"],
                first=row["from"],
                other_first=first,
            )
        )
        for row in rows
        if row["from"] < first
    ]


class DispatchProblem:
    """`earlier` gives the schedule and the days before the window."""

    def __init__(self, scenario: Scenario, earlier: Plan, window: Window) -> None:
        self.instance = instance = Instance(scenario)
        self.earlier, self.window = earlier, window.span(scenario)
        self.fleet, self.blends, self.evaluator = Fleet(instance), blends_of(instance), Evaluator(instance)
        self.schedule = to_assignment(instance, earlier.schedule)
        self.cutting = play(instance, self.schedule)
        self.whole = list(self.evaluator.transport_problems(self.cutting))
        self.before = [recall(instance, p.product, p.piles, earlier, self.window.start) for p in self.whole]

    def rest(self, product: int, settled: Settled) -> Rest:
        return Rest(self.evaluator, product, self.whole[product].piles, settled)

    @cached_property
    def _free(self) -> list[Rest]:
        return [self.rest(product, settled) for product, settled in enumerate(self.before)]

    @cached_property
    def without_trucks(self) -> list[Settled]:
        """The cheapest deliveries from the window's first day, if trucks were no matter."""
        return [rest.to_the_end() for rest in self._free]

    @cached_property
    def networks(self) -> list[Network]:
        return [Network(self.instance, rest) for rest in self._free]

    def price(self, deliveries: Sequence[Settled]) -> tuple[float, float, float]:
        """The cost with no trucks, the revenue in it, and the share of demand met."""
        cost, revenue, short = sum(self.cutting.costs.values()), 0.0, 0.0
        for market, problem, own in zip(self.instance.markets, self.whole, deliveries, strict=True):
            flows = as_flows(problem, own)
            parts = transport_costs(market, problem, flows)
            cost, revenue = cost + sum(parts.values()), revenue - parts.get("revenue", 0.0)
            short += shortages(market, problem, flows)[2].sum()
        demand = sum(market.demand.sum() for market in self.instance.markets)
        return cost, revenue, float(1 - short / demand) if demand else 1.0

    @cached_property
    def settled_cost(self) -> float:
        """Of the cutting, and of all that happens before the window."""
        cost, first = sum(self.cutting.costs.values()), self.window.start
        for market, problem, own in zip(self.instance.markets, self.whole, self.before, strict=True):
            stand, cut = problem.piles.stand[own.pile], np.maximum(problem.piles.day[own.pile], 0)
            cost += own.m3 @ (market.haul_cost[stand, own.buyer] + market.holding_cost * (own.day - cut))
            if market.mills:
                links = market.mills.links
                cost += own.carried @ (links.fee - links.price - links.penalty)
                cost += links.m3 @ (links.penalty * (links.day < first))
            else:
                cost += (market.demand * market.shortage_cost)[:, :first].sum()
                cost -= own.m3 @ market.shortage_cost[own.buyer, own.day]
        return float(cost)

    def first_bound(self) -> float:
        """With no trucks, but at the lowest carrier's tariff."""
        factor = float(self.fleet.tariff_factor.min())
        return self.settled_cost + sum(network.priced_cost(self.window, min(factor, 1)) for network in self.networks)
