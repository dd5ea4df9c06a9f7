"""What the trucks cost beyond the plan, and what binds: the carriers' hours, their loaders and the blends."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from harvest.languages import tr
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
        tr("Part loads and carriers' tariffs"): plan.costs["trucking"] - moves - idle,
        tr("Loader moves"): moves,
        tr("Idle truck hours"): idle,
        tr("Blends missed"): plan.costs["blend"],
        tr("Other hauls, stock, shortage and sales"): beyond - plan.costs["trucking"] - plan.costs["blend"],
    }
    return pd.DataFrame(list(parts.items()), columns=["part", "cost"])


def cost_sentence(report: Report) -> str | None:
    if not (window := report.window):
        return None
    run, free = report.run, report.run.settings["without_trucks"]
    beyond = run.total_cost - free
    more_or_less = tr("less") if beyond <= -NOTICEABLE_COST else tr("more")
    return tr(
        "{loads} loads from {first} to {last} cost {amount} {more_or_less} than the plan without trucks, whose total "
        "is {other_amount}.",
        loads=number(run.plan.loads["loads"].sum()),
        first=window.first,
        last=window.last,
        amount=money(abs(beyond), run.currency),
        more_or_less=more_or_less,
        other_amount=money(free, run.currency),
    )


def what_binds(report: Report) -> list[str]:
    plan, notes = report.run.plan, []
    for row in by_carrier(report).itertuples():
        hours = plan.truck_hours[plan.truck_hours["carrier"] == row.carrier]
        words = [tr("is full on {date}", date=short_days(hours["date"][hours["full"]]))] * bool(row.days_full)
        words += [
            tr("would save about {amount} with {thing}", amount=money(saved, report.currency), thing=thing)
            for thing, saved in ((tr("one more truck"), row.truck_worth), (tr("one more loader"), row.loader_worth))
            if saved >= NOTICEABLE_COST
        ]
        if row.idle_hours >= 0.5:
            idle = short_days(hours["date"][hours["idle_hours"] > 1e-3])
            words.append(
                tr(
                    "is paid for {idle_hours} idle hour(s) under its min_trucks, on {idle}",
                    idle_hours=number(row.idle_hours),
                    idle=idle,
                )
            )
        if words:
            notes.append(f"{row.carrier} " + tr("; it ").join(words) + ".")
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
    return notes + list(_outside_the_blends(report))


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
    """What held back the trucks to those clients, from those stands or any, on those days from the start."""
    instance, fleet, hours = report.instance, report.derived(_fleet), report.run.plan.truck_hours
    stands = np.flatnonzero(instance.holds(instance.product_index[product])) if stands is None else stands
    names = [instance.clients[client] for client in np.unique(clients)]
    serving = np.flatnonzero([routes[np.ix_(stands, clients)].any() for routes in report.derived(_routes)])
    if not len(serving):
        return tr("No carrier has a route from the wood to {names}.", names=listed(names))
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
    extras = [tr("the loader's move")] * bool(fleet.move_cost[serving].any()) + [
        tr("its effect on the blend")
    ] * has_blend
    both = tr(" and ").join(extras)
    paying = tr(", with {both},", both=both) * bool(extras)
    return tr("A whole load{paying} would not have paid, or had no time or loader to go.", paying=paying)


def _fleet(report: Report) -> Fleet:
    return Fleet(report.instance)


def _routes(report: Report) -> list[Array]:
    """By carrier, stand and client."""
    fleet = report.derived(_fleet)
    return [~np.isinf(fleet.trip_hours(carrier)) for carrier in range(len(fleet.names))]
