"""A work order for each crew and a dispatch sheet for each day, as HTML pages to print."""

import re
from functools import cache

import jinja2
import pandas as pd

from harvest.files.words.vocabulary import plain
from harvest.model.scenario import Scenario, date_of, ids_of
from harvest.reports import flows, schedule
from harvest.reports.labels import labelled, number, written
from harvest.reports.report import Report


def work_order_names(scenario: Scenario) -> dict[str, str]:
    """By crew. The number keeps apart names that differ only in what a file name cannot hold."""
    crews = enumerate(ids_of(scenario, "crews"), start=1)
    return {
        crew: f"work-orders/{k:02}-{re.sub('[^a-z0-9]+', '-', plain(crew))[:40].strip('-') or 'crew'}.html"
        for k, crew in crews
    }


def dispatch_names(scenario: Scenario) -> list[str]:
    return [f"dispatch/{date_of(scenario, day)}.html" for day in range(scenario.days)]


def printable_pages(report: Report) -> dict[str, bytes]:
    scenario, pages = report.run.scenario, {}
    jobs = _jobs_to_print(report)
    for crew, name in work_order_names(scenario).items():
        own = jobs[jobs["crew"] == crew].drop(columns="crew")
        footer = f"{len(own)} job(s), {number(own['m3'].sum())} m³." if len(own) else "No jobs in this plan."
        pages[name] = _page(report, f"Work order: {crew}", own, footer)
    loads = flows.dispatch(report).drop(columns="haul_cost")
    for day, name in zip(report.dates, dispatch_names(scenario), strict=True):
        own = loads[loads["date"] == day].drop(columns="date")
        footer = f"{number(own['m3'].sum(), 1)} m³ in all." if len(own) else "No deliveries on this day."
        pages[name] = _page(report, f"Dispatch sheet: {day.day_name()} {day.date()}", own, footer)
    return pages


def _jobs_to_print(report: Report) -> pd.DataFrame:
    instance, jobs = report.instance, schedule.jobs(report)
    stands = [instance.stand_index[stand] for stand in jobs["stand"]]
    rows = [report.run.scenario.tables["stands"][stand] for stand in stands]
    table = jobs[["crew", "stand", "start", "end", "days", "move_km", "m3"]]
    if "walked" in jobs:
        table.insert(6, "move_by", jobs["walked"].map({True: "walking", False: "truck"}))
    table.insert(2, "type", [row["type"] for row in rows])
    table.insert(
        3,
        "place",
        [", ".join(f"{row[c]:.8g}" for c in ("lat", "lon", "x_km", "y_km") if row[c] is not None) for row in rows],
    )
    products = [
        ", ".join(
            f"{name} {number(m3 * share)}"
            for name, share in zip(instance.products, instance.share[stand], strict=True)
            if share
        )
        for stand, m3 in zip(stands, jobs["m3"], strict=True)
    ]
    return table.assign(
        **{"Products (m³)": products},
        remark=["" if done else "Goes on after the plan ends" for done in jobs["finished"]],
    )


@cache
def _template() -> jinja2.Template:
    return jinja2.Environment(loader=jinja2.PackageLoader("harvest.exports"), autoescape=True).get_template(
        "sheet.html"
    )


def _page(report: Report, title: str, table: pd.DataFrame, footer: str) -> bytes:
    table, scenario = labelled(table, report.currency), report.run.scenario
    headings, numeric = list(table.columns), [kind.kind in "fi" for kind in table.dtypes]
    rows = written(table)
    subtitle = f"{report.title}, {scenario.start} to {scenario.end}"
    return (
        _template()
        .render(title=title, subtitle=subtitle, headings=headings, numeric=numeric, rows=rows, footer=footer)
        .encode()
    )
