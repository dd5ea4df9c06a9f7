"""The files of a plan folder."""

import io
import json
import zipfile
from collections.abc import Mapping

from harvest.exports.geojson import plan_geojson
from harvest.exports.manager_report import manager_report
from harvest.exports.plan_workbook import plan_workbook
from harvest.exports.printable import page_names, printable_pages
from harvest.exports.spreadsheets import FORMULA_LIKE, table_csv
from harvest.languages import ENGLISH, speaking
from harvest.model.fleet import Window, has_whole_trips
from harvest.model.geography import uses_degrees
from harvest.model.scenario import Scenario, ids_of
from harvest.model.schema import NAMING_TABLES
from harvest.model.topics import topics_in
from harvest.reports import changes, fleet, flows, mills, schedule
from harvest.reports.explaining import why
from harvest.reports.management import periods
from harvest.reports.report import Report

_TABLES = {
    "service.csv": flows.service_for_programs,
    "shortages.csv": why.shortages,
    "waste.csv": why.waste,
    "prices.csv": why.marginal_costs,
    "months.csv": periods.table,
}
_MILL_TABLES = ("yards", "purchases", "transfers")
_FLEET_TABLES = {"truck-hours.csv": fleet.truck_hours, "blend-days.csv": fleet.blend_days}


def formula_like_names(scenario: Scenario) -> list[str]:
    """List the names that look like formulas. schedule.csv and deliveries.csv must hold names exactly, so a spreadsheet
    would run these.
    """
    names = [name for table in (*NAMING_TABLES, "orders") for name in ids_of(scenario, table)]
    names += dict.fromkeys(row["pattern"] for row in scenario.tables["volumes"] if row["pattern"])
    names += dict.fromkeys(row["supplier"] for row in scenario.tables["purchases"])
    return [name for name in names if FORMULA_LIKE.match(name)]


def plan_file_names(scenario: Scenario, window: Window | None = None) -> list[str]:
    names = [
        "schedule.csv",
        "deliveries.csv",
        "summary.json",
        "report.html",
        *_TABLES,
        *(f"{name}.csv" for name in ("downgrades", "targets") if scenario.tables[name]),
        *(f"{name}.csv" for name in (*_MILL_TABLES, "orders") if "mills" in topics_in(scenario)),
        *(("loads.csv", "loaders.csv", *_FLEET_TABLES) if window else ()),
        *(("trips.csv",) if window and has_whole_trips(scenario) else ()),
        *page_names(scenario, window.dates if window else ()),
    ]
    return names + ["plan.geojson"] * uses_degrees(scenario) + ["plan.xlsx"] * bool(formula_like_names(scenario))


def plan_files(report: Report) -> dict[str, bytes]:
    """Make the files of a plan folder.

    What people read is in the current language. What programs read is always the same.
    """
    with speaking(ENGLISH):
        files = _for_programs(report)
    workbook = {"plan.xlsx": plan_workbook(report)} if formula_like_names(report.run.scenario) else {}
    return files | printable_pages(report) | {"report.html": manager_report(report)} | workbook


def _for_programs(report: Report) -> dict[str, bytes]:
    run = report.run
    summary = {
        "run": run.id,
        "name": run.name,
        "status": run.status,
        "currency": run.currency,
        "total_cost": run.plan.total_cost,
        "costs": dict(run.plan.costs),
        "demand_met": run.plan.demand_met,
        "evaluations": run.evaluations,
        "lower_bound": run.lower_bound,
        "gap": run.gap,
        "seconds": run.seconds,
        "settings": dict(run.settings),
        "version": run.version,
    } | ({"dispatch": run.settings["dispatch"]} if report.window else {})
    files = {
        "schedule.csv": table_csv(schedule.for_programs(report), guarded=False),
        "deliveries.csv": table_csv(run.plan.deliveries, guarded=False),
        "summary.json": json.dumps(summary, indent=2, ensure_ascii=False).encode(),
    }
    files |= {name: table_csv(table(report)) for name, table in _TABLES.items()}
    if "mills" in topics_in(run.scenario):
        files |= {f"{name}.csv": table_csv(getattr(run.plan, name), guarded=False) for name in _MILL_TABLES}
        files["orders.csv"] = table_csv(mills.orders(report))
    if run.scenario.tables["downgrades"]:
        files["downgrades.csv"] = table_csv(run.plan.downgrades, guarded=False)
    if run.scenario.tables["targets"]:
        files["targets.csv"] = table_csv(
            run.plan.targets[["target", "from", "to", "value", "min", "max", "cost", "saving"]]
        )
    if report.window:
        files |= {f"{name}.csv": table_csv(getattr(run.plan, name), guarded=False) for name in ("loads", "loaders")}
        files |= {name: table_csv(table(report)) for name, table in _FLEET_TABLES.items()}
    if report.window and has_whole_trips(run.scenario):
        files["trips.csv"] = table_csv(run.plan.trips, guarded=False)
    if run._handover:
        files["changes.csv"] = table_csv(changes.by_crew(report))
    if uses_degrees(run.scenario):
        files["plan.geojson"] = plan_geojson(report)
    return files


def zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
