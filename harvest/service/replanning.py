"""A replan, from the facts that a planner gives to a run in the queue."""

from datetime import date, timedelta

from harvest.exports.spreadsheets import csv_bytes
from harvest.languages import tr
from harvest.lifecycle import replanning
from harvest.model.options import Options
from harvest.model.scenario import Scenario
from harvest.model.schema import FACT_TABLES
from harvest.reports.report import Report
from harvest.rolling import as_planned
from harvest.rolling.replanning import Request
from harvest.rolling.review import Review, review_of
from harvest.service.workspace import Workspace

__all__ = ["Request", "Review", "Week", "usual_first_day"]
Cells = list[list[str]]


def usual_first_day(scenario: Scenario) -> date:
    today = date.today()
    return today if scenario.start < today <= scenario.end else min(scenario.start + timedelta(days=7), scenario.end)


def columns_of(table: str) -> list[str]:
    """Those to type."""
    return [name for name in FACT_TABLES[table].names if name != "end"]


def as_file(table: str, cells: Cells) -> tuple[str, bytes]:
    """Typed cells, to be read as a file's are."""
    return tr("typed {table}", table=table), csv_bytes(columns_of(table), cells, guarded=False)


class Week:
    """Raises InputError for faults in the files. Nothing is stored until `queue`."""

    def __init__(self, workspace: Workspace, report: Report, request: Request) -> None:
        self.workspace, self.report = workspace, report
        self.replan = replanning.prepared(workspace, report, request)
        self.review = review_of(self.replan)

    def queue(self, options: Options, change_cost: float | None = None, name: str | None = None) -> int:
        return replanning.queue_replan(self.workspace, self.report, self.replan, options, change_cost, name)

    def to_correct(self, table: str) -> Cells:
        """A log of the days since the plan began as it had them, or a count as it is worked out."""
        first, sums = self.replan.scenario.start, dict[tuple[object, ...], float]()
        rows: list[tuple[tuple[object, ...], float]]
        if table == "cutting":
            rows = [((*cut[:3], "", ""), cut.m3) for cut in as_planned.cuts(self.report, first)]
        elif table == "hauled":
            rows = [((*haul[:4], haul.order or ""), haul.m3) for haul in as_planned.hauls(self.report, first)]
        elif table == "stock":
            rows = [(pile[:3], pile.m3) for pile in self.replan.wood.roadside.piles()]
        else:
            rows = list(self.replan.wood.yards.stock.items())
        for key, m3 in rows:
            sums[key] = sums.get(key, 0.0) + m3
        at = columns_of(table).index("m3")
        return [[*map(str, key[:at]), f"{round(m3, 2):.12g}", *map(str, key[at:])] for key, m3 in sums.items()]
