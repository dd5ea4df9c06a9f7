"""What the trucks cost beyond the plan, and what binds: the carriers' hours, their loaders and the blends."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from harvest.model.fleet import Fleet, blends_of
from harvest.model.geography import Array
from harvest.reports.causes import listed
from harvest.reports.dispatch import arrivals
from harvest.reports.labels import money, number, short_days
from harvest.reports.report import Report

NOTICEABLE_COST = 0.5


def by_carrier(report: Report) -> pd.DataFrame:
    """The worth of one more truck or loader is for all the dispatched days together."""
    plan, worth = report.run.plan, report.run.settings.get("one_more", {})
    hours = plan.truck_hours.groupby("carrier", sort=False)[["used_hours", "hours", "idle_hours", "full"]].sum()
    driven = plan.loads.groupby("carrier")[["loads", "m3"]].sum().reindex(hours.index, fill_value=0)
    table = driven.join(hours.rename(columns={"hours": "fleet_hours", "full": "days_full"}))
    for kind in ("truck_worth", "loader_worth"):
        table[kind] = np.array([worth.get(carrier, {}).get(kind) for carrier in table.index], float)
    return table.reset_index()


def truck_hours(report: Report) -> pd.DataFrame:
    return report.run.plan.truck_hours.rename(columns={"hours": "fleet_hours"})


def blend_days(report: Report) -> pd.DataFrame:
    """A row for each blend and each dispatched day on which its client gets wood from stands."""
    loads, scenario = report.run.plan.loads, report.run.scenario
    parts = [pd.DataFrame({"date": report.dates[:0]} | dict.fromkeys(("client", "product", "quality"), ""))]
    for row, blend in zip(scenario.tables["blends"], blends_of(report.instance), strict=True):
        own = loads[(loads["client"] == row["client"]) & (loads["product"] == row["product"])]
        quality = blend.quality[pd.Index(report.instance.stands).get_indexer(own["stand"])]
        sums = own.assign(weighted=own["m3"] * quality).groupby("date", as_index=False)[["m3", "weighted"]].sum()
        cost = blend.miss_cost * blend.miss(sums["m3"].to_numpy(), sums["weighted"].to_numpy())
        named = {name: row[name] for name in ("client", "product", "quality")}
        band = {"mix": sums["weighted"] / sums["m3"], "band_min": blend.least, "band_max": blend.most}
        parts.append(sums.assign(**named, **band, cost=cost))
    amounts = ["m3", "mix", "band_min", "band_max", "cost"]
    table = pd.concat(parts, ignore_index=True).reindex(columns=[*parts[0].columns, *amounts])
    return table.astype(dict.fromkeys(amounts, float))


def moves_and_idle_cost(report: Report, loaders: pd.DataFrame, hours: pd.DataFrame) -> tuple[float, float]:
    """Of some rows of the plan's `loaders` and `truck_hours`."""
    carriers = {row["carrier"]: row for row in report.run.scenario.tables["carriers"]}

    def priced(table: pd.DataFrame, amount: str, rate: str) -> float:
        return float(sum(table[amount] * table["carrier"].map(lambda name: carriers[name][rate]))) if carriers else 0.0

    return priced(loaders, "arrives", "loader_move_cost"), priced(hours, "idle_hours", "idle_cost_per_hour")


def extra_cost(report: Report) -> pd.DataFrame:
    """Beyond the cheapest deliveries from the same first day, if trucks were no matter."""
    run, plan = report.run, report.run.plan
    moves, idle = moves_and_idle_cost(report, plan.loaders, plan.truck_hours)
    beyond = run.total_cost - run.settings["without_trucks"]
    parts = {
        "Part loads and carriers' tariffs": plan.costs["trucking"] - moves - idle,
        "Loader moves": moves,
        "Idle truck hours": idle,
        "Blends missed": plan.costs["blend"],
        "Other hauls, stock, shortage and sales": beyond - plan.costs["trucking"] - plan.costs["blend"],
    }
    return pd.DataFrame(list(parts.items()), columns=["part", "cost"])


def cost_sentence(report: Report) -> str | None:
    if not (window := report.window):
        return None
    run, free = report.run, report.run.settings["without_trucks"]
    beyond = run.total_cost - free
    return (
        f"{number(run.plan.loads['loads'].sum())} loads from {window.first} to {window.last} cost "
        f"{money(abs(beyond), run.currency)} {'less' if beyond <= -NOTICEABLE_COST else 'more'} than the plan "
        f"without trucks, whose total is {money(free, run.currency)}."
    )


def what_binds(report: Report) -> list[str]:
    plan, notes = report.run.plan, []
    for row in by_carrier(report).itertuples():
        hours = plan.truck_hours[plan.truck_hours["carrier"] == row.carrier]
        words = [f"is full on {short_days(hours['date'][hours['full']])}"] * bool(row.days_full)
        words += [
            f"would save about {money(saved, report.currency)} with one more {thing}"
            for thing, saved in (("truck", row.truck_worth), ("loader", row.loader_worth))
            if saved >= NOTICEABLE_COST
        ]
        if row.idle_hours >= 0.5:
            idle = short_days(hours["date"][hours["idle_hours"] > 1e-3])
            words.append(f"is paid for {number(row.idle_hours)} idle hour(s) under its min_trucks, on {idle}")
        if words:
            notes.append(f"{row.carrier} {'; it '.join(words)}.")
    if len(short := plan.truck_shortages):
        clients = short.groupby("client")["m3"].sum().sort_values(ascending=False).index.tolist()
        notes.append(f"{number(short['m3'].sum(), 1)} m³ of the shortage is the fleet's doing, at {listed(clients)}.")
    missed = blend_days(report).query("cost >= @NOTICEABLE_COST") if report.window else pd.DataFrame()
    for (client, product, quality), days in missed.groupby(["client", "product", "quality"]) if len(missed) else ():
        notes.append(f"The {quality} of {product} at {client} is outside its band on {short_days(days['date'])}.")
    return notes + list(_outside_the_blends(report))


def _outside_the_blends(report: Report) -> Iterator[str]:
    pairs = {(row["client"], row["product"]): None for row in report.run.scenario.tables["blends"] if report.window}
    for client, product in pairs:
        own = report.derived(arrivals).query("client == @client and product == @product")
        if (m3 := own["m3"][own["loads"].isna()].sum()) >= 0.5:
            yield f"The blend of {product} at {client} does not count {number(m3)} m³ that is bought or transferred."


def limits_on(report: Report, days: range, product: str, clients: Array, stands: Array | None = None) -> str:
    """What held back the trucks to those clients, from those stands or any, on those days from the start."""
    instance, fleet, hours = report.instance, report.derived(_fleet), report.run.plan.truck_hours
    stands = np.flatnonzero(instance.holds(instance.product_index[product])) if stands is None else stands
    names = [instance.clients[client] for client in np.unique(clients)]
    serving = np.flatnonzero([routes[np.ix_(stands, clients)].any() for routes in report.derived(_routes)])
    if not len(serving):
        return f"No carrier has a route from the wood to {listed(names)}."
    hours = hours[np.isin(report.day(hours["date"]), days) & hours["carrier"].isin([fleet.names[k] for k in serving])]
    if len(hours) and not (hours["hours"].any() and fleet.loaders[serving].any()):
        return f"No carrier that serves {listed(names)} was working, with a loader."
    if full := hours["carrier"][hours["full"]].unique().tolist():
        return f"There were no truck hours left at {listed(full)}."
    if wanting := hours["carrier"][hours["loader_worth"] >= NOTICEABLE_COST].unique().tolist():
        return f"Every loader of {listed(wanting)} was in use."
    has_blend = any(
        row["client"] in names and row["product"] == product for row in report.run.scenario.tables["blends"]
    )
    extras = ["the loader's move"] * bool(fleet.move_cost[serving].any()) + ["its effect on the blend"] * has_blend
    paying = f", with {' and '.join(extras)}," * bool(extras)
    return f"A whole load{paying} would not have paid, or had no time or loader to go."


def _fleet(report: Report) -> Fleet:
    return Fleet(report.instance)


def _routes(report: Report) -> list[Array]:
    """By carrier, stand and client."""
    fleet = report.derived(_fleet)
    return [~np.isinf(fleet.trip_hours(carrier)) for carrier in range(len(fleet.names))]
