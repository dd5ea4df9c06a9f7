"""A database of runs, with all that can be done to one. A queued run is carried out here, or in the background."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from harvest.errors import Finding, HarvestError
from harvest.exports.destinations import write_plan
from harvest.languages import tr
from harvest.model.instance import Instance
from harvest.model.news import in_words
from harvest.model.runs.options import Options
from harvest.model.runs.run import ACTIVE, Progress, Run, RunInfo, number_of
from harvest.model.runs.settings import sweep_of
from harvest.model.runs.team import Actor, Part
from harvest.model.scenario import News
from harvest.model.schedules.conversion import as_given
from harvest.reports import changes, compare, schedule
from harvest.reports.explaining import ranking
from harvest.reports.management import ending, periods, targets
from harvest.reports.report import Report
from harvest.reports.risk import Risk, risk_tables
from harvest.store.forests import Named
from harvest.store.store import UNDO_DAYS, Kind, Store
from harvest.workspace import news
from harvest.workspace.loading import OpenReports, open_run
from harvest.workspace.queueing import Queue
from harvest.workspace.running import background
from harvest.workspace.running.executors.opening import open_executor
from harvest.workspace.team import history, roles
from harvest.workspace.team.access import Access
from harvest.workspace.team.field import Field
from harvest.workspace.team.guard import WORKSPACE_RULES, guard
from harvest.workspace.week import Request, Week

__all__ = ["UNDO_DAYS", "Kind", "Named", "Workspace"]
MOST_TRIALS = 100_000
OnProgress = Callable[[RunInfo, Progress], None]


class Workspace:
    """Offers what the API, the commands and the dashboard may do with a database of runs. They never hold its store.

    The search and the solver are imported where they are used, so that listing and exporting start at once.
    """

    def __init__(self, path: str | Path | None = None, patience: float | None = None) -> None:
        """Open a database. `patience` is how many seconds to wait for a locked database, if not the usual."""
        store, self._reports = Store(path, patience), OpenReports()
        self._attach(store, Field(store, self._reports))
        self.access: Access | None = None  # of a person who has signed in
        self.drafts_seen: dict[str, bytes | None] | None = None  # if set, `keeping` notes there what was last read

    def _attach(self, store: Store, field: Field) -> None:
        self._store, self.path, self.caution = store, store.path, store.caution
        self.queue, self.forests = Queue(store), store.forests
        self.team, self.field_reports, self.field, self.line = store.team, store.field_reports, field, store.line
        self.runs, self.info, self.history, self.handover = store.runs, store.info, store.history, store.handover
        self.scenario_of, self.forest_of, self.usual_forest = store.scenario_of, store.forest_of, store.usual_forest
        self.waste_m3, self.last_stress_test, self.adopt = store.waste_m3, store.last_stress_test, store.adopt
        self.save_scenario, self.saved_scenario = store.save_scenario, store.saved_scenario
        self.scenario_names, self.draft, self.keep_draft = store.scenario_names, store.draft, store.keep_draft
        self.delete_run, self.delete_scenario = store.delete_run, store.delete_scenario
        self.deleted, self.restore = store.deleted, store.restore

    def for_a_visitor(self, actor: Actor | None = None, until: float = math.inf) -> "Workspace":
        """Give a view of the same database that notes what it has read, and so can tell when that has changed.

        That of a person who is signed in, up to the time `until`, does only what their roles allow.
        """
        view, actor = copy(self), actor or self._store.actor
        store, unguarded = self._store.acting_for(actor), self._store.acting_for(actor)
        field = Field(unguarded, self._reports)
        if actor.is_signed_in:
            view.access = access = Access(unguarded, actor.name, until)
            for part in (store, store.forests, store.team, store.field_reports, field):
                guard(part, access, unguarded)
            guard(view, access, unguarded, WORKSPACE_RULES)
        view._attach(store, field)
        view.forget_what_was_seen()
        return view

    def forget_what_was_seen(self) -> None:
        self.drafts_seen, self.forests.seen = {}, {}

    def has_changed(self) -> bool:
        """Tell whether someone else has changed unsaved work, news or answers that this view has read."""
        drafts = list((self.drafts_seen or {}).items())
        return any(self.draft(name) != content for name, content in drafts) or self.forests.has_changed()

    def run(self, run: int | RunInfo) -> Run:
        return open_run(self._store, run)

    def report(self, run: int | RunInfo) -> Report:
        return Report(run) if isinstance(run, Run) else self._reports.of(self._store, number_of(run))

    def set_role(self, person: str, role: str | None, forest: Named | None, tied_to: Part | None = None) -> None:
        roles.set_role(self._store, person, role, forest, tied_to)

    def parts_in(self, forest: Named) -> list[Part]:
        """List what a field user of a forest can be tied to."""
        return roles.parts_in(self._store, self.forests.get(forest))

    def who_did_what(self, forest: Named | None = None) -> pd.DataFrame:
        """Give the history, or that of one forest."""
        wanted = None if forest is None else self.forests.get(forest).id
        return history.table([event for event in self.team.events() if wanted in (None, event.forest_id)])

    def back_up(self, target: Path, replace: bool = False) -> None:
        self._store.back_up(target, replace)

    def backup(self) -> bytes:
        """Give a backup to download."""
        with TemporaryDirectory(prefix="harvest-") as folder:
            self._store.back_up(target := Path(folder, "backup.db"))
            return target.read_bytes()

    def export(self, run: int | RunInfo, out: Path) -> None:
        write_plan(self.run(run), out)

    def compare(self, runs: Sequence[int | RunInfo]) -> pd.DataFrame:
        if len(runs) < 2:
            raise HarvestError(tr("Give at least two runs to compare."))
        return compare.figures([self.report(run) for run in runs])

    def why(self, run: int | RunInfo) -> pd.DataFrame:
        return ranking.table(self.report(run))

    def changes(self, run: int | RunInfo) -> pd.DataFrame:
        return changes.by_crew(self.report(run))

    def blocks(self, run: int | RunInfo) -> pd.DataFrame:
        return schedule.blocks(self.report(run))

    def monthly(self, run: int | RunInfo, per: str, by: str | None) -> pd.DataFrame:
        return periods.table(self.report(run), per, by)

    def targets(self, run: int | RunInfo) -> pd.DataFrame:
        return targets.by_period(self.report(run))

    def ending(self, run: int | RunInfo) -> pd.DataFrame:
        return ending.table(self.report(run))

    def week(self, report: Report, request: Request) -> Week:
        """Work out the state that a replan of a run would start from."""
        return Week(self._store, report, request)

    def save_news(self, forest: Named | None, item: News) -> News:
        """Add news, or change it if it has a number. It comes back with its number."""
        return replace(item, id=news.save(self._store, self.forests.get(forest), item))

    def news_left_out(self, run: int) -> list[Finding]:
        """Warn of the forest's news, as it is now, that a run was made without."""
        return news.left_out(self._store, self.info(run).forest, self.scenario_of(run))

    def move_run(self, run: int, forest: Named) -> list[Finding]:
        """File a run in another forest, and warn of news that it leaves behind."""
        start, left = self.scenario_of(self.info(run).id).start, self.forests.move(run, forest)
        return [
            Finding(
                tr("{news}: this news stays in the old forest. Add it here if it still holds.", news=in_words(item))
            )
            for item in left
            if item.last >= start
        ]

    def news_item(self, number: int) -> tuple[int, News]:
        """Give the number of the forest that some news is of, and the news."""
        forest = self.forests.forest_of_news(number)
        return forest, next(item for item in self.forests.news(forest) if item.id == number)

    def carry_out(
        self, queued: Sequence[int], on_progress: OnProgress | None, scheduler: str | None, cores: int | None = None
    ) -> list[Run]:
        """Carry out queued runs here, and wait for them."""
        from harvest.workspace.running.carrying_out import carry_out

        carry_out(self._store, queued, on_progress, scheduler, cores)
        return [self.run(run) for run in queued]

    def launch(self, queued: Sequence[int]) -> None:
        """Carry out queued runs in a process that outlives this one."""
        background.launch(self._store, queued)

    def stop(self, run: RunInfo) -> None:
        """Ask a run to stop and keep its best, with the rest of its sweep if it is in one."""
        sweep = sweep_of(run.settings)
        for other in self.runs():
            if other.status in ACTIVE and (other.id == run.id or (sweep and sweep_of(other.settings) == sweep)):
                self._store.change(other.id, stop_requested=True)

    def rename(self, run: int, name: str) -> None:
        if name.strip():
            self._store.change(run, name=name.strip())

    def annotate(self, run: int, note: str) -> None:
        self._store.change(run, note=note)

    def tighten(
        self, run: int, options: Options, on_progress: Callable[[RunInfo, float], object] | None = None
    ) -> None:
        """Raise a run's lower bound here, and wait for it. `on_progress` gets the run as it stands, and the seconds."""
        from harvest.workspace.running.tightening import tighten

        tighten(self._store, run, options, on_progress or (lambda *_: None))

    def stress(
        self,
        run: int | RunInfo,
        trials: int,
        rain: float,
        spread: float,
        options: Options,
        scheduler: str | None = None,
        on_progress: Callable[[int], object] | None = None,
    ) -> Risk:
        """Run a stress test, and store its result with the run."""
        from harvest.whatif.stress import Weather, stress_test

        for what, value, least, most in (
            ("trials", trials, 1, MOST_TRIALS),
            ("rain", rain, 0, 1),
            ("spread", spread, 0, 1),
        ):
            if not least <= value <= most:
                raise HarvestError(
                    tr(
                        "{what} is {value:g}; expected {least} to {most:,}.",
                        what=what,
                        value=value,
                        least=least,
                        most=most,
                    )
                )
        loaded = self.run(number_of(run))
        schedule = as_given(Instance(loaded.scenario), loaded.plan.schedule)
        weather = Weather(loaded.scenario, schedule, rain, spread, options.seed)
        with open_executor(options.workers, scheduler) as executor:
            result = stress_test(weather, trials, executor, on_progress or (lambda _: None))
        self._store.save_stress_test(loaded.id, result)
        return risk_tables(result, loaded.scenario)
