"""What the trucks cost beyond the plan, and what binds: the carriers' hours, their loaders and the blends."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from harvest.evaluation import ledger
from harvest.languages import mark, sentences, tr, trn
from harvest.model.fleet import Fleet
from harvest.model.geography import Array
from harvest.model.runs.settings import DispatchResult
from harvest.model.validation.fleet_checks import long_trips
from harvest.reports.dispatch import arrivals, has_a_token_load
from harvest.reports.labels import listed, money, number, short_days
from harvest.reports.report import Report

NOTICEABLE_COST = 0.5
TOO_LONG, DRIVABLE = 1, 2


def by_carrier(report: Report) -> pd.DataFrame:
    """Sum up each carrier's use. The worth of one more truck or loader is for all the dispatched days together."""
    plan, worth = report.run.plan, DispatchResult.of(report.run.settings).one_more
    hours = plan.truck_hours.groupby("carrier", sort=False)[["used_hours", "hours", "idle_hours", "full"]].sum()
    driven = plan.loads.groupby("carrier")[["loads", "m3"]].sum().reindex(hours.index, fill_value=0)
    table = driven.join(hours.rename(columns={"hours": "fleet_hours", "full": "days_full"}))
    for kind in ("truck_worth", "loader_worth"):
        table[kind] = np.array([worth.get(carrier, {}).get(kind) for carrier in table.index], float)
    return table.reset_index()


def truck_hours(report: Report) -> pd.DataFrame:
    table = report.run.plan.truck_hours.rename(columns={"hours": "fleet_hours"})
    return table.drop(columns=["unfit_loads"] * bool(len(table) and report.derived(_fleet).whole_trips.all()))


def blend_days(report: Report) -> pd.DataFrame:
    """Give each blend's mean and cost on each dispatched day."""
    return ledger.blend_days(report.instance, report.run.plan)


def extra_cost(report: Report) -> pd.DataFrame:
    """Split up what a dispatch costs beyond the cheapest deliveries from the same day with no trucks."""
    run, plan = report.run, report.run.plan
    by_item = report.ledger.groupby("item")["cost"].sum()
    moves, left, idle = (by_item.get(item, 0.0) for item in (ledger.LOADER_MOVES, ledger.LEFT_WOOD, ledger.IDLE_HOURS))
    beyond = run.total_cost - DispatchResult.of(run.settings).without_trucks
    parts = {
        tr("Part loads and carriers' tariffs"): plan.costs["trucking"] - moves - left - idle,
        tr("Loader moves"): moves,
        **({tr("Wood that loaders leave behind"): left} if report.derived(_fleet).leave_cost.any() else {}),
        tr("Idle truck hours"): idle,
        tr("Blends missed"): plan.costs["blend"],
        tr("Other hauls, stock, shortage and sales"): beyond - plan.costs["trucking"] - plan.costs["blend"],
    }
    return pd.DataFrame(list(parts.items()), columns=["part", "cost"])


def cost_sentence(report: Report) -> str | None:
    if not (window := report.window):
        return None
    run, free = report.run, DispatchResult.of(report.run.settings).without_trucks
    beyond = run.total_cost - free
    values: dict[str, Any] = {
        "count": round(run.plan.loads["loads"].sum()),
        "first": window.first,
        "last": window.last,
        "amount": money(abs(beyond), run.currency),
        "total": money(free, run.currency),
    }
    if beyond <= -NOTICEABLE_COST:
        return trn(
            "{count:,} load from {first} to {last} costs {amount} less than the plan without trucks, whose total is "
            "{total}.",
            "{count:,} loads from {first} to {last} cost {amount} less than the plan without trucks, whose total is "
            "{total}.",
            **values,
        )
    return trn(
        "{count:,} load from {first} to {last} costs {amount} more than the plan without trucks, whose total is "
        "{total}.",
        "{count:,} loads from {first} to {last} cost {amount} more than the plan without trucks, whose total is "
        "{total}.",
        **values,
    )


def what_binds(report: Report) -> list[str]:
    plan, notes = report.run.plan, []
    for row in by_carrier(report).itertuples():
        hours = plan.truck_hours[plan.truck_hours["carrier"] == row.carrier]
        words = [
            tr("{carrier} is full on {days}.", carrier=row.carrier, days=short_days(hours["date"][hours["full"]]))
        ] * bool(row.days_full)
        for saved, message in (
            (row.truck_worth, mark("One more truck for {carrier} would save about {amount}.")),
            (row.loader_worth, mark("One more loader for {carrier} would save about {amount}.")),
        ):
            words += [tr(message, carrier=row.carrier, amount=money(saved, report.currency))] * (
                saved >= NOTICEABLE_COST
            )
        if len(none := hours["date"][(hours["trucks"] == 0) & hours["truck_worth"].isna()]):
            message = mark("{carrier} has no trucks on {days}. To see what one would save, dispatch again with it.")
            words.append(tr(message, carrier=row.carrier, days=short_days(none)))
        if row.idle_hours >= 0.5:
            idle = short_days(hours["date"][hours["idle_hours"] > 1e-3])
            words.append(
                trn(
                    "{carrier} is paid for {count:,} idle hour under its min_trucks, on {days}.",
                    "{carrier} is paid for {count:,} idle hours under its min_trucks, on {days}.",
                    count=round(row.idle_hours),
                    carrier=row.carrier,
                    days=idle,
                )
            )
        notes += [" ".join(words)] * bool(words)
    if len(short := plan.truck_shortages):
        clients = short.groupby("client")["m3"].sum().sort_values(ascending=False).index.tolist()
        notes.append(
            tr(
                "{m3} m³ of the shortage is the fleet's doing, at {names}.",
                m3=number(short["m3"].sum(), 1),
                names=listed(clients),
            )
        )
    missed = blend_days(report).query("cost >= @NOTICEABLE_COST") if report.window else pd.DataFrame()
    for (client, product, quality), days in missed.groupby(["client", "product", "quality"]) if len(missed) else ():
        notes.append(
            tr(
                "The {quality} of {product} at {client} is outside its band on {date}.",
                quality=quality,
                product=product,
                client=client,
                date=short_days(days["date"]),
            )
        )
    return [*notes, *_outside_the_blends(report), *_undrivable(report)]


def _undrivable(report: Report) -> Iterator[str]:
    """Tell of loads that the rules allow, and that a haulier may still refuse."""
    hours, loads = report.run.plan.truck_hours, report.run.plan.loads
    if len(unfit := hours[hours["unfit_loads"] > 0]):
        how_many = trn(
            "{count:,} load of {names} would not fit single trucks, on {days}.",
            "{count:,} loads of {names} would not fit single trucks, on {days}.",
            count=round(unfit["unfit_loads"].sum()),
            names=listed(unfit["carrier"].unique().tolist()),
            days=short_days(unfit["date"]),
        )
        advice = tr(
            "A fleet's hours are pooled, which is right where drivers change over and trips run past midnight. If not, "
            "dispatch again with whole trips: tick it on the Dispatch page, or set whole_trips to yes in carriers."
        )
        yield sentences(how_many, advice)
    if not len(hours):
        return
    fleet = report.derived(_fleet)
    for carrier, name in enumerate(fleet.names):
        if fleet.whole_trips[carrier] or name in set(unfit["carrier"]):
            yield from (f"{name}: {finding.message}." for finding in long_trips(fleet, carrier))
    if len(tokens := loads[has_a_token_load(report)]):
        yield trn(
            "{count:,} load of {names} carries almost nothing: it costs less than the idle hours that it fills. Check "
            "idle_cost_per_hour.",
            "{count:,} loads of {names} carry almost nothing: they cost less than the idle hours that they fill. Check "
            "idle_cost_per_hour.",
            count=len(tokens),
            names=listed(tokens["carrier"].unique().tolist()),
        )


def _outside_the_blends(report: Report) -> Iterator[str]:
    pairs = {(row["client"], row["product"]): None for row in report.run.scenario.tables["blends"] if report.window}
    for client, product in pairs:
        own = report.derived(arrivals).query("client == @client and product == @product")
        if (m3 := own["m3"][own["loads"].isna()].sum()) >= 0.5:
            yield tr(
                "The blend of {product} at {client} does not count {m3} m³ that is bought or transferred.",
                product=product,
                client=client,
                m3=number(m3),
            )


def limits_on(report: Report, days: range, product: str, clients: Array, stands: Array | None = None) -> str:
    """Say what held back the trucks to those clients, from those stands or any, on those days from the start."""
    instance, fleet, hours = report.instance, report.derived(_fleet), report.run.plan.truck_hours
    stands = np.flatnonzero(instance.holds(instance.product_index[product])) if stands is None else stands
    names = [instance.clients[client] for client in np.unique(clients)]
    serving = np.flatnonzero([routes[np.ix_(stands, clients)].any() for routes in report.derived(_routes)])
    if not len(serving):
        return tr("No carrier has a route from the wood to {names}.", names=listed(names))
    if not any(report.derived(_routes)[k][np.ix_(stands, clients)].max() == DRIVABLE for k in serving):
        return tr("The trip to {names} takes longer than a truck's day.", names=listed(names))
    hours = hours[np.isin(report.day(hours["date"]), days) & hours["carrier"].isin([fleet.names[k] for k in serving])]
    if len(hours) and not (hours["hours"].any() and fleet.loaders[serving].any()):
        return tr("No carrier that serves {names} was working, with a loader.", names=listed(names))
    if full := hours["carrier"][hours["full"]].unique().tolist():
        return tr("There were no truck hours left at {names}.", names=listed(full))
    if wanting := hours["carrier"][hours["loader_worth"] >= NOTICEABLE_COST].unique().tolist():
        return tr("Every loader of {names} was in use.", names=listed(wanting))
    has_blend = any(
        row["client"] in names and row["product"] == product for row in report.run.scenario.tables["blends"]
    )
    return sentences(
        tr("A whole load would not have paid, or had no time or loader to go."),
        tr("The loader's move counts against it.") * bool(fleet.move_cost[serving].any()),
        tr("A loader pays for the wood that it leaves behind.") * bool(fleet.leave_cost[serving].any()),
        tr("A carrier's loaders can be in only so many blocks a day.")
        * bool((fleet.max_blocks < fleet.loaders)[serving].any()),
        tr("Its effect on the blend counts too.") * has_blend,
    )


def _fleet(report: Report) -> Fleet:
    return Fleet(report.instance)


def _routes(report: Report) -> list[Array]:
    """Mark where carriers may drive, by carrier, stand and client: 0 for nowhere, `TOO_LONG` or `DRIVABLE`."""
    fleet, marks = report.derived(_fleet), []
    for carrier in range(len(fleet.names)):
        hours = fleet.trip_hours(carrier)
        marks.append(
            ~np.isinf(hours)
            * np.where(fleet.whole_trips[carrier] & fleet.outlasts_a_day(carrier, hours), TOO_LONG, DRIVABLE)
        )
    return marks
