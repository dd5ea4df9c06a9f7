"""A replan, from the facts that a planner gives to a run in the queue."""

from datetime import date, timedelta
from pathlib import Path

from harvest.files.choices import from_setting, require_for_logs
from harvest.model.runs.options import Options
from harvest.model.scenario import Scenario
from harvest.replanning.preparing import Request
from harvest.replanning.review import Review, review_of
from harvest.reports.report import Report
from harvest.store.store import Store
from harvest.workspace import replans as replanning
from harvest.workspace.cells import Cells, columns_of, shown

__all__ = ["Request", "Review", "Week", "usual_first_day"]


def usual_first_day(scenario: Scenario) -> date:
    today = date.today()
    return today if scenario.start < today <= scenario.end else min(scenario.start + timedelta(days=7), scenario.end)


def read_answer(line: str) -> tuple[str, str]:
    name, value = from_setting(line)
    require_for_logs(name)
    return name, value


class Week:
    """Holds the state that a replan would start from.

    Raises InputError for faults in the files. Nothing is stored until `queue`.
    """

    def __init__(self, store: Store, report: Report, request: Request) -> None:
        self._store, self.report = store, report
        self._files = [file.name if isinstance(file, Path) else file[0] for file in request.files.values()]
        self.replan = replanning.prepared(store, report, request)
        self.review = review_of(self.replan)

    def queue(self, options: Options, change_cost: float | None = None, name: str | None = None) -> int:
        run = replanning.queue_replan(self._store, self.report, self.replan, options, change_cost, name)
        if self._files:
            self._store.team.note_facts(run, self._files)
        return run

    def to_correct(self, table: str) -> Cells:
        """Give a log of the days since the plan began as it and the news had them, or a count as it is worked out."""
        since, sums = self.report.run.scenario.start, dict[tuple[object, ...], float]()
        rows: list[tuple[tuple[object, ...], float]]
        if table == "cutting":
            rows = [
                ((*cut[:3], "", shown(True) * (cut.logged and cut.finished == "yes")), cut.m3)
                for cut in self.replan.past.cuts
                if cut.date >= since
            ]
        elif table == "hauled":
            hauls = (haul for haul in self.replan.inventory.hauls if haul.date >= since and haul.m3 > 0)
            rows = [((*haul[:4], haul.order or ""), haul.m3) for haul in hauls]
        elif table == "stock":
            rows = [(pile[:3], pile.m3) for pile in self.replan.inventory.roadside.piles()]
        else:
            rows = list(self.replan.inventory.yards.stock.items())
        for key, m3 in rows:
            sums[key] = sums.get(key, 0.0) + m3
        at = columns_of(table).index("m3")
        return [[*map(str, key[:at]), shown(round(float(m3), 2)), *map(str, key[at:])] for key, m3 in sums.items()]
