"""The headline figures of a run."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import pandas as pd

from harvest.languages import formatted, mark, tr
from harvest.model.run import RunInfo
from harvest.reports import changes, diagnosis, fleet, forests, mills
from harvest.reports.labels import COST_LABELS, money, number, percent_met, shown_gap, shown_met
from harvest.reports.report import Report, ratio

MOST_DOUBTS = 5
WITHOUT_TRUCKS = mark("This run is a dispatch, but the costs here leave its trucks and blends out.")


class Figure(NamedTuple):
    label: str
    unit: str
    value: float
    places: int

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def text(self) -> str:
        if self.label == tr("Demand met"):
            return percent_met(self.value / 100)
        return f"{number(self.value, self.places)}{'' if self.unit == '%' else ' '}{self.unit}".strip()


def figures(report: Report) -> dict[str, Figure]:
    plan, deliveries, currency = report.run.plan, report.deliveries, report.currency
    delivered, measured = deliveries["m3"].sum(), deliveries[deliveries["km"].notna()]
    revenue, bought = 0.0 - plan.costs.get("revenue", 0.0), float(plan.purchases["m3"].sum())
    with_mills = (
        {
            "revenue": Figure(tr("Revenue"), currency, revenue, 0),
            "margin": Figure(tr("Margin"), currency, -plan.total_cost, 0),
        }
        if revenue
        else {}
    )
    if "purchase" in plan.costs:
        with_mills["bought_m3"] = Figure(tr("Bought"), "m³", bought, 0)
        with_mills["transferred_m3"] = Figure(tr("Transferred"), "m³", float(plan.transfers["m3"].sum()), 0)
    return {
        "total_cost": Figure(
            tr("Total cost less revenue") if revenue else tr("Total cost"), currency, plan.total_cost, 0
        ),
        "cost_per_m3": Figure(
            tr("Cost per m³ delivered"),
            f"{currency}/m³" if currency else tr("per m³"),
            ratio(plan.total_cost + revenue, delivered + bought),
            2,
        ),
        "met": Figure(tr("Demand met"), "%", 100 * plan.demand_met, 1),
        "waste_m3": Figure(tr("Wood wasted"), "m³", float(plan.piles["waste_m3"].sum()), 0),
        "delivered_m3": Figure(tr("Delivered"), "m³", float(delivered), 0),
        "short_m3": Figure(tr("Demand not met"), "m³", float(plan.needs["short_m3"].sum()), 0),
        "closing_m3": Figure(tr("Closing stock"), "m³", float(plan.piles["closing_m3"].sum()), 0),
        "mean_age": Figure(
            tr("Mean age at delivery"), tr("days"), ratio((deliveries["age"] * deliveries["m3"]).sum(), delivered), 1
        ),
        "mean_km": Figure(
            tr("Mean haul"), "km", ratio((measured["km"] * measured["m3"]).sum(), measured["m3"].sum()), 1
        ),
        "use": Figure(tr("Crew use"), "%", 100 * ratio(plan.jobs["days"].sum(), report.instance.works.sum()), 1),
        "jobs": Figure(tr("Stands cut"), "", len(plan.jobs), 0),
    } | with_mills


def flow_figures(loads: pd.DataFrame, service: pd.DataFrame) -> list[Figure]:
    """Of some rows of `flows.deliveries` and `flows.service`."""
    delivered = loads["m3"].sum()
    return [
        Figure(tr("Delivered"), "m³", delivered, 0),
        Figure(tr("Demand not met"), "m³", service["short_m3"].sum(), 0),
        Figure(tr("Mean age at delivery"), tr("days"), ratio((loads["mean_age"] * loads["m3"]).sum(), delivered), 1),
    ]


def cost_labels(reports: Sequence[Report]) -> dict[str, str]:
    """The parts that any of the plans has."""
    return {part: tr(name) for part, name in COST_LABELS.items() if any(part in r.run.plan.costs for r in reports)}


def cost_parts(report: Report) -> pd.DataFrame:
    """Shares are of the cost before revenue."""
    costs = report.run.plan.costs
    total = report.run.plan.total_cost - costs.get("revenue", 0.0)
    rows = [(name, costs[part], 100 * ratio(costs[part], total)) for part, name in cost_labels([report]).items()]
    return pd.DataFrame(rows, columns=["part", "cost", "share"])


def crew_use(report: Report) -> pd.DataFrame:
    sums = {"jobs": ("stand", "size"), "days": ("days", "sum"), "m3": ("m3", "sum"), "move_km": ("move_km", "sum")}
    table = report.run.plan.jobs.groupby("crew").agg(**sums).reindex(report.instance.crews, fill_value=0)
    table.insert(1, "working_days", report.instance.works.sum(axis=1))
    return table.assign(use=100 * table["days"] / table["working_days"]).reset_index(names="crew")


def remarks(report: Report) -> list[str]:
    """What a planner should know before anything else."""
    plan, notes = report.run.plan, []
    if not len(plan.jobs):
        notes.append(
            tr("This schedule cuts nothing.") if report.instance.crews else tr("With no crews, only stock is hauled.")
        )
    short = plan.needs[plan.needs["short_m3"] > 0]
    if len(short):
        worst = short.groupby("client")["short_m3"].sum().idxmax()
        notes.append(
            tr(
                "Unmet demand: {short_m3} m³ on {count} day(s), most of it at {worst}.",
                short_m3=number(short["short_m3"].sum()),
                count=short["date"].nunique(),
                worst=worst,
            )
        )
    if (waste := plan.piles["waste_m3"].sum()) > 0:
        notes.append(tr("{waste} m³ of wood spoils at the roadside.", waste=number(waste)))
    if plan.costs.get("low_stock", 0) >= 0.5:
        notes.append(
            tr("Yards under their cover cost {amount}.", amount=money(plan.costs["low_stock"], report.currency))
        )
    return notes


def cautions(report: Report) -> list[str]:
    """What may make the figures mislead: doubts about the files that were read, and the causes of an absurd plan."""
    doubts = [*report.run.settings.get("warnings", ()), *map(str, report.run.scenario._remarks)]
    more = [tr("... and {count:,} more warnings about the files.", count=len(doubts) - MOST_DOUBTS)] * (
        len(doubts) > MOST_DOUBTS
    )
    return [*diagnosis.causes(report), *doubts[:MOST_DOUBTS], *more]


def bound_sentence(run: RunInfo) -> str | None:
    if run.lower_bound is None:
        return None
    least = money(run.lower_bound, run.currency)
    least = tr("{least} net of revenue", least=least) if run.revenue else least
    if run.kind == "dispatch":
        floor = tr("no dispatch of these days can cost less than {least}", least=least)
    else:
        floor = tr("no plan can cost less than {least}", least=least)
    if run.gap is None:
        return tr("Lower bound: {floor}.", floor=floor)
    if run.kind == "dispatch":
        return tr(
            "This dispatch is at most {gap:.1f}% above the best possible: {floor}.", gap=shown_gap(run.gap), floor=floor
        )
    return tr("This plan is at most {gap:.1f}% above the best possible: {floor}.", gap=shown_gap(run.gap), floor=floor)


def sentences(report: Report) -> list[str]:
    """What the total cost is to be held against."""
    said = fleet.cost_sentence(report), bound_sentence(report.run), spent_sentence(report.run), changes.sentence(report)
    return list(filter(None, said))


def margin_sentence(report: Report) -> str | None:
    """A margin misleads where much of the wood has no price."""
    plan, orders = report.run.plan, mills.orders(report)
    if not plan.costs.get("revenue"):
        return None
    daily = mills.daily(report)
    priced = daily["used_m3"][daily["revenue"] > 0].sum() + orders["delivered_m3"][orders["revenue"] > 0].sum()
    plain = plan.deliveries["m3"][~plan.deliveries["product"].isin(daily["product"]) & (plan.deliveries["order"] == "")]
    share = priced / (daily["used_m3"].sum() + orders["delivered_m3"].sum() + plain.sum())
    if share > 0.995:
        return None
    return tr(
        "Only {share:.0f}% of the wood used or sold has a price, and the margin bears the cost of all of it.",
        share=100 * share,
    )


def spent_sentence(run: RunInfo) -> str | None:
    if "spent" not in run.settings or run.total_cost is None:
        return None
    spent = sum(run.settings["spent"].values())
    return tr(
        "With the {amount} that the earlier plan spent before {date}, the whole period costs {other_amount}.",
        amount=money(spent, run.currency),
        date=date.fromisoformat(run.settings["from"]),
        other_amount=money(spent + run.total_cost, run.currency),
    )


def run_list(runs: Sequence[RunInfo]) -> pd.DataFrame:
    """Forest by forest, in the order given."""
    names = {run.id: forest for forest, own in forests.by_forest(runs).items() for run in own}
    turns = {forest: k for k, forest in enumerate(dict.fromkeys(names[run.id] for run in runs))}
    working = {run.id for run in forests.in_force(runs).values()}
    rows = [
        (
            names[r.id],
            r.id,
            r.name,
            mark("in force") if r.id in working else r.status,
            formatted(r.created.astimezone(), "%Y-%m-%d %H:%M"),
            r.total_cost,
            r.currency,
        )
        + (r.demand_met and shown_met(r.demand_met), r.gap and shown_gap(r.gap), r.note)
        for r in sorted(runs, key=lambda run: turns[names[run.id]])
    ]
    table = pd.DataFrame(
        rows, columns=["forest", "run", "name", "status", "started", "total_cost", "currency", "met", "gap", "note"]
    )
    return table.astype(dict.fromkeys(("total_cost", "met", "gap"), float))
