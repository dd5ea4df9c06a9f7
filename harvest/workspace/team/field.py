"""What the field sees and says: one part's day in the plan in force and its latest dispatch, and a crew's reports."""

from datetime import date
from typing import NamedTuple

from harvest.errors import HarvestError
from harvest.exports import day_sheet
from harvest.languages import tr
from harvest.model.runs.run import RunInfo
from harvest.model.runs.settings import DispatchOptions
from harvest.model.runs.team import REPLACED, FieldReport, Part, crews_of, parts_of
from harvest.store.store import Store
from harvest.workspace.loading import OpenReports

MOST_M3 = 20_000  # in one report


class ForestPart(NamedTuple):
    forest_id: int
    forest: str
    part: Part


class Day(NamedTuple):
    """Holds all that one part is shown, as words."""

    day: date
    first: date  # of the plan in force
    last: date
    cards: list[day_sheet.Card]
    changes: list[str] | None  # None if there is nothing earlier to compare with
    stands: dict[str, list[str]]  # by crew: those that it can report on
    reports: list[tuple[FieldReport, float | None]]  # of that day, each with the m³ that were planned


class Field:
    """Reads whole plans, and gives out only words about one part. Its store is not guarded, so it itself must be."""

    def __init__(self, store: Store, reports: OpenReports) -> None:
        self._store, self._reports = store, reports

    def parts(self) -> list[ForestPart]:
        """List the parts of every plan in force."""
        return [
            ForestPart(forest.id, forest.name, part)
            for forest in self._store.forests.all()
            if forest.in_force
            for part in parts_of(self._reports.of(self._store, forest.in_force).run.scenario)
        ]

    def day(self, forest: int, part: Part, day: date) -> Day:
        """Give a part's day, with what has changed since the plan or dispatch that held before."""
        adopted = self._adopted(forest)
        plan = self._reports.of(self._store, adopted[0].id)
        scenario, crews = plan.run.scenario, crews_of(plan.run.scenario, part)
        held = [run for own in adopted[:2] for run in (*([] if crews else self._dispatches(own, day)), own)]
        now = self._reports.of(self._store, held[0].id)
        if part[0] == "carrier":  # only two dispatches can be compared; a day not dispatched yet is no cancellation
            held = [run for run in held if _covers(run, day) and _covers(now.run, day)]
        earlier = (run for run in held if run.id != now.run.id)
        before = next((self._reports.of(self._store, run.id) for run in earlier), None)
        before = before if before and before.run.scenario.start <= day <= before.run.scenario.end else None
        is_inside = scenario.start <= day <= scenario.end
        return Day(
            day,
            scenario.start,
            scenario.end,
            day_sheet.cards(now, part, day),
            day_sheet.changes(now, before, part, day) if before and is_inside else None,
            {crew: stands for crew in crews if is_inside and (stands := day_sheet.stands_near(plan, crew, day))},
            [
                (own, day_sheet.planned_m3(plan, own))
                for own in self._store.field_reports.of(forest)
                if own.day == day and own.crew in crews and own.status != REPLACED
            ],
        )

    def report(self, forest: int, part: Part, day: date, crew: str, stand: str, m3: float, finished: bool) -> None:
        """Take a crew's report. It takes the place of one that is still waiting for the same day and stand."""
        plan = self._reports.of(self._store, self._adopted(forest)[0].id)
        scenario = plan.run.scenario
        is_own = crew in crews_of(scenario, part) and stand in day_sheet.stands_near(plan, crew, day)
        if not is_own or not scenario.start <= day <= scenario.end:
            raise HarvestError(
                tr(
                    "The plan in force does not have this crew in {stand}, or does not cover that day. Tell the "
                    "planner.",
                    stand=stand,
                )
            )
        if not 0 <= m3 <= MOST_M3:
            raise HarvestError(tr("A day's cutting is 0 to {most:,} m³.", most=MOST_M3))
        self._store.field_reports.add(forest, day, crew, stand, m3, finished)

    def withdraw(self, forest: int, part: Part, number: int) -> None:
        """Take back a report that is still waiting, such as one for the wrong stand."""
        scenario = self._reports.of(self._store, self._adopted(forest)[0].id).run.scenario
        self._store.field_reports.withdraw(forest, number, crews_of(scenario, part))

    def _adopted(self, forest: int) -> list[RunInfo]:
        """List the plan in force, and then those that were in force before it."""
        runs = [run for run in self._store.runs() if run.forest_id == forest and run.adopted]
        runs.sort(key=lambda run: (run.in_force, run.adopted), reverse=True)
        if not runs or not runs[0].in_force:
            raise HarvestError(tr("This forest has no plan in force yet."))
        return runs

    def _dispatches(self, plan: RunInfo, day: date) -> list[RunInfo]:
        """List a plan's dispatches that cover a day, the latest first. A what-if is none, nor is what came from one."""
        runs, parents = self._store.runs(), self._store.parents(plan.forest_id)

        def is_real(run: int) -> bool:
            options = DispatchOptions.of(parents[run][1]) if run in parents else None
            return bool(options and not options.is_what_if)

        base = plan.id
        while is_real(base) and (parent := parents[base][0]):
            base = parent

        def follows(run: int | None) -> bool:
            return run is not None and (run in (base, plan.id) or (is_real(run) and follows(parents[run][0])))

        ended = (run for run in reversed(runs) if run.status in ("finished", "stopped") and run.id > plan.id)
        return [run for run in ended if follows(run.id) and _covers(run, day)]


def _covers(run: RunInfo, day: date) -> bool:
    options = DispatchOptions.of(run.settings)
    return bool(options and day in options.window.dates)
