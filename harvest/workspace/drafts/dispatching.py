"""The closures and fleet cuts that a planner has marked on a run, kept until it is dispatched with them."""

from datetime import date
from typing import Any

from harvest.errors import HarvestError
from harvest.files.variants import Change
from harvest.languages import tr, trn
from harvest.model.news import FLEET, require_in_order
from harvest.model.runs.options import Options
from harvest.model.scenario import News
from harvest.reports.labels import day_text
from harvest.workspace.drafts.variants import Axis, ChangeList


def fleet_of(carrier: str, trucks: int, first: date, last: date) -> Axis:
    require_in_order(first, last)
    days = tr("{first} to {last}", first=day_text(first), last=day_text(last))
    row = {"carrier": carrier, "from": first, "to": last, "trucks": trucks}
    return [
        (
            trn(
                "{carrier} has {count} truck {days}",
                "{carrier} has {count} trucks {days}",
                count=trucks,
                carrier=carrier,
                days=days,
            ),
            [Change("fleet_changes", add=row)],
        )
    ]


class DispatchDraft(ChangeList):
    purpose = "changes to the dispatch of run"

    def first_day(self, event: Axis) -> date | None:
        """Find the earliest day on which the changes, with that of the form, begin."""
        return min((_as_news(own).first for axis in (*self.axes, event) for _, (own,) in axis), default=None)

    def dispatch(
        self,
        first: date,
        days: int,
        options: Options,
        truck_m3: float | None = None,
        is_what_if: bool = False,
        event: Axis = (),
        whole_trips: bool = False,
    ) -> int:
        """Queue the dispatch.

        The changes become the forest's news, unless they are only a what-if. A refused `event` is not kept.
        """
        named = [value for axis in (*self.axes, *[event] * (event not in self)) for value in axis]
        changes = [change for _, (change,) in named]
        truck = [Change("scenario", set={"truck_m3": truck_m3})] if truck_m3 else []
        truck += [Change("carriers", set={"whole_trips": "yes"})] * whole_trips
        forest = self.workspace.info(self.run.id).forest_id
        known = self.workspace.forests.news(forest)
        saved = [] if is_what_if else [self.workspace.save_news(forest, _as_news(change)) for change in changes]
        try:
            queued = self.workspace.queue.dispatch(
                self.run, first, days, options, changes=truck + changes * is_what_if, is_what_if=is_what_if
            )
        except HarvestError:
            for item in (item for item in saved if item not in known):
                self.workspace.forests.lift_news(item.id)
            raise
        if names := [name for name, _ in named] + [tr("Whole trips").lower()] * whole_trips:
            what_if = tr("what if") + ": " if is_what_if else ""
            self.workspace.rename(queued, f"{self.workspace.info(queued).name}: {what_if}{'; '.join(names)}")
        self.clear()
        return queued


def _as_news(change: Change) -> News:
    row: Any = change.add
    first, last = (date.fromisoformat(str(row[name])) for name in ("from", "to"))
    return News(0, row.get("kind", FLEET), row.get("id") or row["carrier"], first, last, row.get("trucks"))
