"""The closures and fleet cuts that a planner has marked on a run, kept until it is dispatched with them."""

from datetime import date

from harvest.files.in_memory import apply_changes
from harvest.files.variants import Change
from harvest.languages import tr
from harvest.model.options import Options
from harvest.reports.labels import day_text
from harvest.service.variants import Axis, ChangeList


def fleet_of(carrier: str, trucks: int, first: date, last: date) -> Axis:
    days = tr("{first} to {last}", first=day_text(first), last=day_text(last))
    row = {"carrier": carrier, "from": first, "to": last, "trucks": trucks}
    return [
        (
            tr("{carrier} has {trucks} truck(s) {days}", carrier=carrier, trucks=trucks, days=days),
            Change("fleet_changes", add=row),
        )
    ]


class DispatchDraft(ChangeList):
    purpose = "changes to the dispatch of run"

    def dispatch(self, first: date, days: int, options: Options, truck_m3: float | None = None) -> int:
        changes = [change for axis in self.axes for _, change in axis]
        changes += [Change("scenario", set={"truck_m3": truck_m3})] if truck_m3 else []
        scenario = apply_changes(self.run.scenario, changes) if changes else None
        queued = self.workspace.queue_dispatch(self.run, first, days, options, scenario)
        if names := [name for axis in self.axes for name, _ in axis]:
            self.workspace.rename(queued, f"{self.workspace.info(queued).name}: {'; '.join(names)}")
        self.clear()
        return queued
