"""The headline figures of a run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from harvest.languages import formatted, mark, tr, trn
from harvest.model.fleet import dispatch_only
from harvest.model.runs.run import RunInfo
from harvest.model.runs.settings import Spent, warnings_of
from harvest.reports import changes, fleet, mills
from harvest.reports.explaining import diagnosis
from harvest.reports.labels import COST_LABELS, listed, money, number, percent_met, shown_gap, shown_met
from harvest.reports.management import ending, targets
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
    stock = report.derived(ending.stock)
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
    if "downgrade" in plan.costs:
        with_mills["downgraded_m3"] = Figure(
            tr("Downgraded"), "m³", float((report.piles["m3"] * report.piles["downgraded"]).sum()), 0
        )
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
        "cost_per_m3_cut": Figure(
            tr("Cost per m³ cut"),
            f"{currency}/m³" if currency else tr("per m³"),
            ratio(plan.total_cost + revenue, plan.jobs["m3"].sum()),
            2,
        ),
        "met": Figure(tr("Demand met"), "%", 100 * plan.demand_met, 1),
        "waste_m3": Figure(tr("Wood wasted"), "m³", float(plan.piles["waste_m3"].sum()), 0),
        "delivered_m3": Figure(tr("Delivered"), "m³", float(delivered + bought), 0),
        "short_m3": Figure(tr("Demand not met"), "m³", float(plan.needs["short_m3"].sum()), 0),
        "cut_m3": Figure(tr("Wood cut"), "m³", float(plan.jobs["m3"].sum()), 0),
        "opening_m3": Figure(tr("Opening stock"), "m³", float(stock["opening_m3"].sum()), 0),
        "closing_m3": Figure(tr("Closing stock"), "m³", float(plan.piles["closing_m3"].sum()), 0),
        "unsold_m3": Figure(tr("Of it, will spoil unsold"), "m³", float(stock["unsold_m3"].sum()), 0),
        "mean_age": Figure(
            tr("Mean age at delivery"), tr("days"), ratio((deliveries["age"] * deliveries["m3"]).sum(), delivered), 1
        ),
        "mean_km": Figure(
            tr("Mean haul"), "km", ratio((measured["km"] * measured["m3"]).sum(), measured["m3"].sum()), 1
        ),
        "use": Figure(tr("Crew use"), "%", 100 * ratio(report.cutting.jobs.days.sum(), report.instance.works.sum()), 1),
        "jobs": Figure(tr("Stands cut"), "", len(plan.jobs), 0),
    } | with_mills


def flow_figures(loads: pd.DataFrame, bought: pd.DataFrame, service: pd.DataFrame) -> list[Figure]:
    """Give the headline figures of some rows of `flows.deliveries`, `flows.bought` and `flows.service`."""
    own, others = loads["m3"].sum(), bought["m3"].sum()
    return [
        Figure(tr("Delivered"), "m³", own + others, 0),
        *[Figure(tr("Of which bought"), "m³", others, 0)] * bool(others),
        Figure(tr("Demand not met"), "m³", service["short_m3"].sum(), 0),
        Figure(tr("Mean age at delivery"), tr("days"), ratio((loads["mean_age"] * loads["m3"]).sum(), own), 1),
    ]


def cost_labels(reports: Sequence[Report]) -> dict[str, str]:
    """Give the parts that any of the plans has."""
    return {part: tr(name) for part, name in COST_LABELS.items() if any(part in r.run.plan.costs for r in reports)}


def cost_parts(report: Report) -> pd.DataFrame:
    """List the cost parts with their shares. Shares are of the cost before revenue."""
    costs = report.run.plan.costs
    total = report.run.plan.total_cost - costs.get("revenue", 0.0)
    rows = [(name, costs[part], 100 * ratio(costs[part], total)) for part, name in cost_labels([report]).items()]
    return pd.DataFrame(rows, columns=["part", "cost", "share"])


def crew_use(report: Report) -> pd.DataFrame:
    sums = {"jobs": ("stand", "size"), "days": ("days", "sum"), "m3": ("m3", "sum"), "move_km": ("move_km", "sum")}
    jobs = report.run.plan.jobs
    jobs = jobs.assign(days=report.cutting.jobs.days) if report.instance.part_days else jobs
    table = jobs.groupby("crew").agg(**sums).reindex(report.instance.crews, fill_value=0)
    table.insert(1, "working_days", report.instance.works.sum(axis=1))
    table = table.assign(use=100 * table["days"] / table["working_days"]).reset_index(names="crew")
    return table.rename(columns={"days": "crew_days"}) if report.instance.part_days else table


def remarks(report: Report) -> list[str]:
    """Give what a planner should know before anything else."""
    plan, notes = report.run.plan, []
    if not len(plan.jobs):
        notes.append(
            tr("This schedule cuts nothing.") if report.instance.crews else tr("With no crews, only stock is hauled.")
        )
    short = plan.needs[plan.needs["short_m3"] > 0]
    if len(short):
        worst = short.groupby("client")["short_m3"].sum().idxmax()
        notes.append(
            trn(
                "Unmet demand: {short_m3} m³ on {count} day, most of it at {worst}.",
                "Unmet demand: {short_m3} m³ on {count} days, most of it at {worst}.",
                count=short["date"].nunique(),
                short_m3=number(short["short_m3"].sum()),
                worst=worst,
            )
        )
    if (waste := plan.piles["waste_m3"].sum()) > 0:
        notes.append(tr("{waste} m³ of wood spoils at the roadside.", waste=number(waste)))
    if plan.costs.get("low_stock", 0) >= 0.5:
        notes.append(
            tr("Yards under their cover cost {amount}.", amount=money(plan.costs["low_stock"], report.currency))
        )
    return notes + [targets.sentence(report) or ""] * _misses_a_target(report)


def _misses_a_target(report: Report) -> bool:
    return bool(report.derived(targets.by_period)["missed_by"].any())


def cautions(report: Report) -> list[str]:
    """Give what may make the figures mislead: warnings about the files, and the causes of an absurd plan."""
    warnings = [*warnings_of(report.run.settings), *map(str, report.run.scenario._remarks)]
    more = [
        trn(
            "... and {count:,} more warning about the files.",
            "... and {count:,} more warnings about the files.",
            count=len(warnings) - MOST_DOUBTS,
        )
    ] * (len(warnings) > MOST_DOUBTS)
    return [*diagnosis.causes(report), *warnings[:MOST_DOUBTS], *more]


def bound_sentence(run: RunInfo) -> str | None:
    if run.lower_bound is None:
        return None
    least = money(run.lower_bound, run.currency)
    least = tr("{least} net of revenue", least=least) if run.revenue else least
    values = {"least": least, "gap": shown_gap(run.gap or 0)}
    if run.kind == "dispatch" and run.gap is None:
        return tr("Lower bound: no dispatch of these days can cost less than {least}.", least=least)
    if run.gap is None:
        return tr("Lower bound: no plan can cost less than {least}.", least=least)
    sentence = tr(
        mark(
            "This dispatch is at most {gap:.1f}% above the best possible: no dispatch of these days can cost less "
            "than {least}."
        )
        if run.kind == "dispatch"
        else mark("This plan is at most {gap:.1f}% above the best possible: no plan can cost less than {least}."),
        **values,
    )
    return f"{sentence} {tr('The percentage is of the costs before revenue.')}" if run.revenue and run.gap else sentence


def proving(run: RunInfo, seconds: float) -> str:
    """Say how the tightening of a run's bound is going."""
    if run.gap is None:
        return tr("Tightening the bound: {seconds:.0f} s", seconds=seconds)
    return tr(
        "Tightening the bound: {seconds:.0f} s, at most {gap:.1f}% above the best possible",
        seconds=seconds,
        gap=shown_gap(run.gap),
    )


def tightened(before: RunInfo, after: RunInfo) -> str:
    """Say what the tightening of a run's bound came to."""
    if after.lower_bound == before.lower_bound:
        change = "" if after.gap == 0 else tr("The bound did not rise in that time.")
    elif before.lower_bound is not None:
        change = tr("The bound was {least}.", least=money(before.lower_bound, before.currency))
    else:
        change = ""
    return " ".join(filter(None, (bound_sentence(after), change)))


def sentences(report: Report) -> list[str]:
    """Give what the total cost is to be held against."""
    said = fleet.cost_sentence(report), bound_sentence(report.run), spent_sentence(report.run), changes.sentence(report)
    unused = "" if report.window else dispatch_only(report.run.scenario)
    later = unused and tr("Only a dispatch uses {tables}; this plan does not.", tables=unused)
    met = None if _misses_a_target(report) else targets.sentence(report)
    return list(filter(None, (*said, met, _remnant_sentence(report), later or None)))


def _remnant_sentence(report: Report) -> str | None:
    if not len(blocks := np.flatnonzero(report.instance.remnant_cost * report.cutting.unfinished)):
        return None
    return tr(
        "Blocks that are left unfinished cost {amount}: {names}.",
        amount=money(report.instance.remnant_cost[blocks].sum(), report.currency),
        names=listed([report.instance.blocks[block] for block in blocks]),
    )


def margin_sentence(report: Report) -> str | None:
    """Say what margin the plan earns. A margin misleads where much of the wood has no price."""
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
    if not (earlier := Spent.of(run.settings)) or not earlier.parts or run.total_cost is None:
        return None
    spent = sum(earlier.parts.values())
    return tr(
        "With the {amount} that the earlier plan spent before {date}, the whole period costs {total}.",
        amount=money(spent, run.currency),
        date=earlier.before,
        total=money(spent + run.total_cost, run.currency),
    )


def run_list(runs: Sequence[RunInfo]) -> pd.DataFrame:
    """List runs forest by forest, in the order given."""
    turns = {forest: k for k, forest in enumerate(dict.fromkeys(run.forest_id for run in runs))}
    rows = [
        (
            r.forest,
            r.id,
            r.name,
            mark("in force") if r.in_force else r.status,
            formatted(r.created.astimezone(), "%Y-%m-%d %H:%M"),
            r.total_cost,
            r.currency,
        )
        + (r.demand_met and shown_met(r.demand_met), r.gap and shown_gap(r.gap), r.note)
        for r in sorted(runs, key=lambda run: turns[run.forest_id])
    ]
    table = pd.DataFrame(
        rows, columns=["forest", "run", "name", "status", "started", "total_cost", "currency", "met", "gap", "note"]
    )
    return table.astype(dict.fromkeys(("total_cost", "met", "gap"), float))
