"""What the trucks cost beyond the plan, and what binds: the carriers' hours, their loaders and the blends."""

import numpy as np
import pandas as pd

from harvest.model.fleet import blends_of
from harvest.reports.causes import listed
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
        f"without trucks, at {money(free, run.currency)}."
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
            words.append(f"is {number(row.idle_hours)} hours under its least fleet")
        if words:
            notes.append(f"{row.carrier} {'; it '.join(words)}.")
    if len(short := plan.truck_shortages):
        clients = short.groupby("client")["m3"].sum().sort_values(ascending=False).index.tolist()
        notes.append(f"{number(short['m3'].sum(), 1)} m³ of the shortage is the fleet's doing, at {listed(clients)}.")
    missed = blend_days(report).query("cost >= @NOTICEABLE_COST") if report.window else pd.DataFrame()
    for (client, product, quality), days in missed.groupby(["client", "product", "quality"]) if len(missed) else ():
        notes.append(f"The {quality} of {product} at {client} is outside its band on {short_days(days['date'])}.")
    return notes


def limits_on(report: Report, first: int, last: int) -> str:
    """What held the trucks back on those days from the start, if the dispatch knows."""
    hours = report.run.plan.truck_hours
    hours = hours[(report.day(hours["date"]) >= first) & (report.day(hours["date"]) <= last)]
    if len(hours) and not hours["hours"].any():
        return "No carrier was working."
    if full := hours["carrier"][hours["full"]].unique().tolist():
        return f"There were no truck hours left at {listed(full)}."
    if wanting := hours["carrier"][hours["loader_worth"] >= NOTICEABLE_COST].unique().tolist():
        return f"Every loader of {listed(wanting)} was in use."
    return "A whole load, with its loader's move and its effect on the blend, would not have paid, or none could go."
