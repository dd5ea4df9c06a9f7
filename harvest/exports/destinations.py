"""A plan or a scenario to the place that the user named: a file if it ends in .xlsx, .gpkg or .html, or a folder."""

from pathlib import Path

from harvest.errors import HarvestError
from harvest.exports import safe_writing
from harvest.exports.geopackage import plan_geopackage, require_places
from harvest.exports.manager_report import manager_report
from harvest.exports.plan_folder import plan_file_names, plan_files
from harvest.exports.plan_workbook import plan_workbook
from harvest.exports.scenario_files import SHAPES_FILE, scenario_folder, scenario_workbook
from harvest.languages import tr
from harvest.model.fleet import Window
from harvest.model.runs.run import Run
from harvest.model.scenario import Scenario
from harvest.model.schema import TABLES
from harvest.reports.report import Report


def check_for_plan(scenario: Scenario, path: Path, window: Window | None = None) -> None:
    """Refuse a bad place to export to, so that it is found before the search and not after it."""
    if safe_writing.is_geopackage(path):
        require_places(scenario)
    if safe_writing.is_workbook(path) or safe_writing.is_geopackage(path) or safe_writing.is_page(path):
        safe_writing.check_file(path)
    else:
        safe_writing.check_folder(path, plan_file_names(scenario, window))


def write_plan(run: Run, path: Path) -> None:
    if safe_writing.is_workbook(path):
        safe_writing.write_file(path, plan_workbook(Report(run)))
    elif safe_writing.is_geopackage(path):
        safe_writing.write_file(path, plan_geopackage(Report(run)))
    elif safe_writing.is_page(path):
        safe_writing.write_file(path, manager_report(Report(run)))
    else:
        safe_writing.write_folder(path, plan_files(Report(run)))


def write_scenario(scenario: Scenario, path: Path, all_tables: bool = False) -> None:
    if safe_writing.is_geopackage(path):
        raise HarvestError(tr("A scenario is written as a folder or a workbook; only a plan can be a GeoPackage."))
    if safe_writing.is_workbook(path):
        safe_writing.write_file(path, scenario_workbook(scenario, all_tables))
    else:
        names = [
            safe_writing.SETTINGS_FILE,
            *(f"{name}.csv" for name in TABLES),
            *[SHAPES_FILE] * bool(scenario._shapes.wkb),
        ]
        safe_writing.check_folder(path, names)  # another's file would be read with ours
        safe_writing.write_folder(path, scenario_folder(scenario, all_tables))
