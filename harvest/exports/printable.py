"""What is handed out on paper: work orders, each day's deliveries, and a dispatch's trips and arrivals."""

from collections.abc import Iterable
from datetime import date

import pandas as pd

from harvest.exports.sheets import WrittenSheet, file_stems, hours_bar, printed
from harvest.languages import formatted, mark, tr, trn
from harvest.model.fleet import ANY_TRUCK
from harvest.model.scenario import Scenario, date_of, ids_of
from harvest.reports import changes, dispatch, flows, schedule
from harvest.reports.dispatch import on_day
from harvest.reports.labels import number
from harvest.reports.report import Report

LISTS = ["piles", "order", "cut_as"]  # an entry to a line
NOT_ORDERS = mark("These are volumes to plan by; a dispatch turns them into whole loads for each carrier.")


def page_names(scenario: Scenario, dispatched: Iterable[date]) -> list[str]:
    days = list(dispatched)
    return [
        *_work_order_names(scenario).values(),
        *(_day_name(date_of(scenario, day)) for day in range(scenario.days)),
        *(name for day in days for name in _carrier_names(scenario, day).values()),
        *(_client_names(scenario).values() if days else ()),
    ]


def printable_pages(report: Report) -> dict[str, bytes]:
    scenario, sheets = report.run.scenario, {}
    deliveries = flows.deliveries(report).drop(columns="haul_cost")
    for crew, name in _work_order_names(scenario).items():
        sheets[name] = [_work_order(report, crew)]
    dispatched = report.window.dates if report.window else []
    for day in report.dates.date:
        sheets[_day_name(day)] = [
            _loads_of(report, day) if day in dispatched else _deliveries_of(report, deliveries, day)
        ]
    for day in dispatched:
        sheets |= {name: _of_carrier(report, carrier, day) for carrier, name in _carrier_names(scenario, day).items()}
    for client, name in _client_names(scenario).items() if dispatched else ():
        sheets[name] = [_arrivals(report, client, dispatched)]
    return {name: printed(report, *own) for name, own in sheets.items()}


def sheets_of_day(report: Report, day: date) -> bytes:
    """Make a dispatch's sheets for one day, in one file: the whole day, then each carrier, truck and client."""
    carriers = on_day(report.run.plan.loaders, day)["carrier"].unique()
    clients = on_day(report.derived(dispatch.arrivals), day)["client"].unique()
    return printed(
        report,
        _loads_of(report, day),
        *(sheet for carrier in carriers for sheet in _of_carrier(report, carrier, day)),
        *(_arrivals(report, client, [day]) for client in clients),
    )


def work_orders(report: Report) -> bytes:
    """Make the work orders in one file, with a page for each crew."""
    return printed(report, *(_work_order(report, crew) for crew in report.instance.crews))


def _work_order(report: Report, crew: str) -> WrittenSheet:
    jobs, changed = (table[table["crew"] == crew] for table in (report.derived(_jobs_to_print), changes.near(report)))
    news = changed[["explanation"]].set_axis([tr("What has changed")], axis=1)
    footer = (
        trn("{count} job, {m3} m³.", "{count} jobs, {m3} m³.", count=len(jobs), m3=number(jobs["m3"].sum()))
        if len(jobs)
        else tr("No jobs in this plan.")
    )
    tables = {
        tr("The next {near_days} days", near_days=changes.NEAR_DAYS): news,
        tr("All jobs") if len(news) else "": jobs.drop(columns="crew"),
    }
    if report.instance.part_days:
        work = report.derived(schedule.daily_work)
        tables[tr("Day by day, in order")] = work[work["crew"] == crew].drop(columns="crew")
    return WrittenSheet(tr("Work order: {crew}", crew=crew), tables, footer)


def _work_order_names(scenario: Scenario) -> dict[str, str]:
    return {crew: f"work-orders/{stem}.html" for crew, stem in file_stems(ids_of(scenario, "crews"), "crew").items()}


def _day_name(day: date) -> str:
    return f"dispatch/{day}.html"


def _carrier_names(scenario: Scenario, day: date) -> dict[str, str]:
    stems = file_stems(ids_of(scenario, "carriers") or [ANY_TRUCK], "carrier")
    return {carrier: f"trips/{day}-{stem}.html" for carrier, stem in stems.items()}


def _client_names(scenario: Scenario) -> dict[str, str]:
    return {name: f"arrivals/{stem}.html" for name, stem in file_stems(ids_of(scenario, "clients"), "client").items()}


def _deliveries_of(report: Report, deliveries: pd.DataFrame, day: date) -> WrittenSheet:
    own = on_day(deliveries, day)
    footer = tr("{m3} m³ in all from stands. {not_orders}", m3=number(own["m3"].sum(), 1), not_orders=tr(NOT_ORDERS))
    tables = {"": own, **_other_wood(report, day)}
    return WrittenSheet(
        tr("Planned deliveries: {day:%A} {day}", day=day),
        tables,
        footer if len(own) else tr("Nothing leaves the stands."),
    )


def _loads_of(report: Report, day: date) -> WrittenSheet:
    tables = {"": dispatch.board(report, day), **_other_wood(report, day)}
    return WrittenSheet(tr("Dispatch: {day:%A} {day}", day=day), tables, _in_all(tables[""]))


def _other_wood(report: Report, day: date) -> dict[str, pd.DataFrame]:
    plan = report.run.plan
    named = {tr("Purchases"): plan.purchases, tr("Transfers"): plan.transfers}
    return {title: on_day(table, day).drop(columns="cost") for title, table in named.items() if len(table)}


def _of_carrier(report: Report, carrier: str, day: date) -> list[WrittenSheet]:
    trips = on_day(report.derived(dispatch.trips), day)
    trucks = trips[trips["carrier"] == carrier].drop(columns="carrier").groupby("truck")
    return [_trips(report, carrier, day), *(_truck_list(report, carrier, day, own) for _, own in trucks)]


def _truck_list(report: Report, carrier: str, day: date, trips: pd.DataFrame) -> WrittenSheet:
    title = tr("{carrier}, truck {truck}: {day:%A} {day}", carrier=carrier, truck=trips["truck"].iloc[0], day=day)
    length, tables = (
        dispatch.hours_per_day(report)[carrier],
        {tr("Trips, in this order"): _in_lines(trips.drop(columns="truck"))},
    )
    footer = tr("{hours} of its {day} hours.", hours=number(trips["hours"].sum(), 1), day=number(length, 1))
    return WrittenSheet(title, tables, footer, hours_bar(trips["hours"].tolist(), length))


def _in_lines(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        **{name: table[name].str.replace(" m³; ", " m³\n").str.replace(" m³", "\xa0m³") for name in table.filter(LISTS)}
    )


def _trips(report: Report, carrier: str, day: date) -> WrittenSheet:
    loads, loaders = (on_day(report.derived(table), day) for table in (dispatch.loads, dispatch.loaders))
    own = loads[loads["carrier"] == carrier].drop(columns=["carrier", "cost"]).dropna(axis=1, how="all")
    tables = {tr("Trips; load the oldest pile first"): _in_lines(own)}
    if report.run.scenario.tables["carriers"]:
        tables[tr("Loaders")] = loaders[loaders["carrier"] == carrier].drop(columns="carrier")
    carrier = tr(ANY_TRUCK) if carrier == ANY_TRUCK else carrier
    return WrittenSheet(tr("Trips of {carrier}: {day:%A} {day}", carrier=carrier, day=day), tables, _in_all(own))


def _arrivals(report: Report, client: str, days: list[date]) -> WrittenSheet:
    arrivals = report.derived(dispatch.arrivals)
    own = arrivals[(arrivals["client"] == client) & arrivals["date"].dt.date.isin(days)].drop(columns="client")
    tables = {formatted(day, "%A %Y-%m-%d") if len(days) > 1 else "": on_day(own, day) for day in days}
    period = (
        tr("{first} to {last}", first=days[0], last=days[-1]) if len(days) > 1 else formatted(days[0], "%A %Y-%m-%d")
    )
    footer = trn(
        "{m3} m³ in all, with {count:,} load from stands.",
        "{m3} m³ in all, with {count:,} loads from stands.",
        count=round(own["loads"].sum()),
        m3=number(own["m3"].sum(), 1),
    )
    return WrittenSheet(
        tr("Arrivals at {client}: {period}", client=client, period=period),
        tables,
        footer if len(own) else tr("Nothing arrives."),
    )


def _in_all(loads: pd.DataFrame) -> str:
    if not len(loads) or not loads["loads"].any():
        return tr("No loads on this day.")
    return trn(
        "{count:,} load, {m3} m³ in all.",
        "{count:,} loads, {m3} m³ in all.",
        count=round(loads["loads"].sum()),
        m3=number(loads["m3"].sum(), 1),
    )


def _jobs_to_print(report: Report) -> pd.DataFrame:
    instance, jobs = report.instance, schedule.jobs(report)
    stands = [instance.stand_index[stand] for stand in jobs["stand"]]
    rows = [report.run.scenario.tables["stands"][stand] for stand in stands]
    table = jobs[["crew", "stand", "start", "end", "crew_days" if instance.part_days else "days", "move_km", "m3"]]
    if "walked" in jobs:
        table.insert(6, "move_by", jobs["walked"].map({True: tr("walking"), False: tr("truck")}))
    table.insert(2, "type", [row["type"] for row in rows])
    table.insert(
        3,
        "place",
        [", ".join(f"{row[c]:.8g}" for c in ("lat", "lon", "x_km", "y_km") if row[c] is not None) for row in rows],
    )
    if "pattern" in jobs:
        table.insert(3, "pattern", jobs["pattern"])
    if "block" in jobs:
        table.insert(1, "block", jobs["block"])
    firsts = set(jobs.groupby("crew")["stand"].first())
    there = {
        (row["crew"], row["last_stand"]) for row in report.run.scenario.tables["crews"] if row["last_stand"] in firsts
    }
    products = [
        "\n".join(
            f"{name}\N{NO-BREAK SPACE}{number(m3 * share)}"
            for name, share in zip(instance.products, instance.share[stand], strict=True)
            if share
        )
        for stand, m3 in zip(stands, jobs["m3"], strict=True)
    ]
    return table.assign(
        **{tr("Products (m³)"): products},
        remark=[
            ". ".join(
                [tr("Carry on here")] * ((job.crew, job.stand) in there)
                + [tr("Goes on after the plan ends")] * (not job.finished)
            )
            for job in jobs.itertuples()
        ],
    )
