"""What a planner sees before a replan: the state as planned, and their own tables of it as they were read."""

from datetime import date, timedelta

import pandas as pd

from harvest.errors import Finding
from harvest.files.schedules import File, read_beside
from harvest.model.scenario import Scenario
from harvest.model.schema import ACTUAL_CUTTING, TABLES
from harvest.reports.report import Report
from harvest.whatif.replanning import state_as_planned


def usual_first_day(scenario: Scenario) -> date:
    today = date.today()
    return today if scenario.start < today <= scenario.end else min(scenario.start + timedelta(days=7), scenario.end)


def planned_state(report: Report, first: date) -> dict[str, pd.DataFrame]:
    """The tables `cutting` and `stock` on that morning."""
    cutting, stock = (pd.DataFrame(rows, columns=names) for names, rows in state_as_planned(report, first))
    return {
        "cutting": cutting.astype({"end": "datetime64[s]", "m3": float}),
        "stock": stock.astype({"cut": "datetime64[s]", "m3": float}),
    }


def read_actual(table: str, file: File, scenario: Scenario) -> tuple[list[float], list[Finding]]:
    """The m³ of each row of `cutting` or `stock`, and the warnings."""
    read, warnings = read_beside(file, TABLES.get(table, ACTUAL_CUTTING), scenario)
    return [row["m3"] for row in read.rows], warnings
