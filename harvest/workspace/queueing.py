"""Put runs in the store, ready to be carried out here or by a process of their own. Input is checked first."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from harvest.errors import Finding, HarvestError
from harvest.files.in_memory import apply_changes
from harvest.files.schedules import ReadSchedule
from harvest.files.variants import Change
from harvest.languages import formatted, tr
from harvest.model.instance import Instance
from harvest.model.runs.forest import is_same_land, usual_name
from harvest.model.runs.options import Options
from harvest.model.runs.run import ACTIVE, Run
from harvest.model.runs.settings import DispatchOptions, SearchNotes, in_sweep, with_warnings
from harvest.model.scenario import Job, Row, Scenario
from harvest.model.schedules.conversion import as_given, to_jobs
from harvest.model.schedules.faults import to_assignment
from harvest.model.schedules.locks import locked_jobs
from harvest.model.schedules.repair import repair
from harvest.replanning.rebasing import as_exported, ignores_the_facts, on_the_state
from harvest.replanning.updating import with_edits
from harvest.reports import spending
from harvest.reports.explaining.ranking import main_causes
from harvest.reports.labels import listed
from harvest.reports.management import ending
from harvest.reports.report import Report
from harvest.store.forests import Named
from harvest.store.store import Store
from harvest.workspace import news
from harvest.workspace.loading import open_run, price

SHORTEST_RESUME_SECONDS, MOST_COOLING_DONE = 10.0, 0.8
REMEDY_SECONDS = 20
SWEEP_WORKERS = 2  # for each variant, so that a sweep gives the same plans on any larger machine


class Queue:
    """Checks what is asked for, and stores it as a run. Each method gives the numbers of the runs."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def evaluate(
        self,
        scenario: Scenario,
        schedule: ReadSchedule,
        name: str | None,
        parent: int | None = None,
        forest: Named | None = None,
    ) -> int:
        """Price a schedule and store it. It needs no search, so the run is finished at once."""
        store, plan = self._store, price(scenario, schedule.jobs, schedule.origin)
        filed = self._named(forest) or (store.info(parent).forest if parent else store.usual_forest(scenario))
        settings = with_warnings({}, [*schedule.warnings, *news.left_out(store, filed, scenario)])
        return store.create_run(scenario, "evaluate", settings, name, parent, plan=plan, forest=filed)

    def plan(
        self,
        scenario: Scenario,
        options: Options,
        name: str | None = None,
        start: int | Run | ReadSchedule | None = None,
        forest: Named | None = None,
    ) -> int:
        """Queue a search. A schedule to start from must be legal; a run's is repaired to fit."""
        if isinstance(start, ReadSchedule):
            to_assignment(Instance(scenario), start.jobs, start.origin)
            return self.plan_from(scenario, options, name, start.jobs, None, start.warnings, forest)
        if start is None:
            return self.plan_from(scenario, options, name, None, None, forest=forest)
        earlier = open_run(self._store, start)
        parent = earlier.id if self._store.forest_of(earlier.id) else None
        return self.plan_from(scenario, options, name, earlier.plan.schedule, parent, forest=forest)

    def plan_from(
        self,
        scenario: Scenario,
        options: Options,
        name: str | None,
        jobs: Sequence[Job] | None,
        parent: int | None,
        warnings: Sequence[Finding] = (),
        forest: Named | None = None,
    ) -> int:
        """Queue a search that starts from some jobs, repaired to fit."""
        store = self._store
        filed = self._named(forest) or _forest_of(store, scenario, parent)
        past = store.past(parent) if parent and store.info(parent).forest == filed else None
        warnings = list(warnings)
        if is_afresh := bool(past and ignores_the_facts(past, scenario)):
            message = tr(
                "This plan starts from its scenario alone, without the facts that run {run} was told. To keep them, "
                "replan that run with this scenario.",
                run=parent,
            )
            warnings.append(Finding(message))
        settings = with_warnings(options.settings(), [*warnings, *news.left_out(store, filed, scenario)])
        start = None if jobs is None else fitted(scenario, jobs)
        return store.create_run(scenario, "plan", settings, name, parent, start, forest=filed, follows=not is_afresh)

    def resume(
        self, run: int, seconds: float | None = None, generations: int | None = None, workers: int | None = None
    ) -> int:
        """Queue more search. A run that never stored its plan goes on under its own number; any other gets a child."""
        store, info = self._store, self._store.info(run)
        if info.status in ACTIVE:
            raise HarvestError(tr("Run {run} is still running.", run=run))
        if info.kind == "dispatch" and generations is not None:
            raise HarvestError(
                tr("Run {run} is a dispatch, whose search is counted in seconds and not in generations.", run=run)
            )
        earlier, was_cut_short = Options.of(info.settings), info.status != "finished"
        if seconds is None and generations is None:
            generations = earlier.generations
            if earlier.seconds:
                left = math.ceil(earlier.seconds - info.seconds * was_cut_short)
                seconds = max(left, min(earlier.seconds, SHORTEST_RESUME_SECONDS))
        options = Options(seconds, generations, earlier.seed + 1, workers)
        done = min(info.seconds / earlier.seconds, MOST_COOLING_DONE) if was_cut_short and earlier.seconds else None
        settings = SearchNotes(done).added_to({**info.settings, **options.settings(), "queued": time.time()})
        if info.status in ("interrupted", "failed"):
            store.change(run, status="queued", settings=settings, stop_requested=False, message="")
            return run
        scenario = store.scenario_of(run)
        if info.kind == "dispatch":
            return store.create_run(scenario, "dispatch", settings, info.name, run)
        settings = with_warnings(in_sweep(settings, None), news.left_out(store, info.forest, scenario))
        return store.create_run(scenario, "plan", settings, info.name, run, store.best_schedule(run))

    def dispatch(
        self,
        run: int | Run,
        first: date | None,
        days: int,
        options: Options,
        scenario: Scenario | None = None,
        name: str | None = None,
        changes: Sequence[Change] = (),
        is_what_if: bool = False,
    ) -> int:
        """Queue a dispatch. `scenario` replaces the run's own; then come the forest's news and `changes`."""
        from harvest.dispatching.problem import DispatchProblem, checked_window

        store, parent = self._store, open_run(self._store, run)
        if parent.status in ACTIVE:
            raise HarvestError(tr("Run {parent_id} is still running; wait for it, or stop it.", parent_id=parent.id))
        scenario, warnings = _with_the_facts(store, parent, scenario) if scenario else (parent.scenario, [])
        forest = store.forest_of(parent.id)
        items = store.forests.news(forest.id) if forest else parent.scenario._news
        current, on_news = news.in_dispatch(scenario, parent.scenario._news, items, first or scenario.start)
        scenario = apply_changes(current, changes) if changes else current
        window, on_days = checked_window(parent, scenario, first, days)
        warnings += [*news.superseded(store, parent, window.first), *on_news, *on_days]
        if scenario is not parent.scenario:
            DispatchProblem(scenario, parent.plan, window).require_same_past()  # what does not fit is refused now
        earlier = DispatchOptions.of(parent.settings)
        if earlier and earlier.window.first < window.first <= earlier.window.last:
            message = tr(
                "Run {run} pays for the trucks of the days before {first}, and this one does not, so a lower total is "
                "no saving.",
                run=parent.id,
                first=window.first,
            )
            warnings.append(Finding(message))
        since = min(window.first, earlier.since) if earlier else window.first
        paid = spending.dispatched_before(Report(parent), window.first)
        asked = DispatchOptions(window, since, _loaders_before(parent, window.first), is_what_if, paid)
        settings = asked.added_to(options.settings())
        joint = tr(", dispatch from ")
        title = parent.name.partition(joint)[0] + joint + formatted(window.first)
        return store.create_run(scenario, "dispatch", with_warnings(settings, warnings), name or title, parent.id)

    def sweep(self, run: int | Run, variants: Mapping[str, Scenario], options: Options) -> list[int]:
        """Queue the base and then each variant, all from the base's schedule and with the same further effort."""
        store, base = self._store, open_run(self._store, run)
        if not variants:
            raise HarvestError(tr("A sweep needs at least one variant."))
        settings = replace(options, workers=min(options.workers or SWEEP_WORKERS, SWEEP_WORKERS)).settings()
        named = [(tr("Base"), base.scenario), *variants.items()]
        starts = [fitted(scenario, base.plan.schedule) for _, scenario in named]
        runs: list[int] = []
        for (name, scenario), start in zip(named, starts, strict=True):
            warned = with_warnings(settings, news.left_out(store, base.forest, scenario))
            runs.append(store.create_run(scenario, "sweep", warned, name, base.id, start))
            store.change(runs[-1], settings=in_sweep(store.info(runs[-1]).settings, runs[0]))
        return runs

    def remedy(self, report: Report, rank: int, options: Options) -> list[int]:
        """Queue the remedy for one of a run's main causes: as a sweep, or as a dispatch if it is for the trucks."""
        found, run = report.derived(main_causes), report.run
        if not 1 <= rank <= len(found) or not (remedy := found[rank - 1].remedy):
            raise HarvestError(tr("Run {run} has no cause number {rank} with a remedy to try.", run=run.id, rank=rank))
        variant = apply_changes(run.scenario, [Change(**change) for change in remedy.changes])
        if remedy.needs_dispatch and (window := report.window):
            return [self.dispatch(run, window.first, window.days, options, variant, remedy.text, is_what_if=True)]
        named = replace(variant, settings={**variant.settings, "name": remedy.text[:200]})
        return self.sweep(run, {remedy.text: named}, options)

    def with_targets(self, run: Run, rows: Sequence[Row], options: Options) -> int:
        """Queue a search from a run's schedule, with some more targets."""
        varied = apply_changes(run.scenario, [Change("targets", add=row) for row in rows])
        scenario = replace(varied, settings=run.scenario.settings, _what_if_of=run.scenario._what_if_of)
        name = tr("{name}, with {targets}", name=run.name[:100], targets=listed([row["target"] for row in rows]))[:200]
        return self.plan_from(scenario, options, name, run.plan.schedule, run.id)

    def mend_ending(self, report: Report, rank: int, options: Options) -> int:
        """Queue a search with the targets that would stop one of the concerns about a run's end."""
        found = report.derived(ending.concerns)
        if not 1 <= rank <= len(found) or not found[rank - 1].targets:
            raise HarvestError(
                tr("Run {run} has no warning number {rank} with a target to add.", run=report.run.id, rank=rank)
            )
        return self.with_targets(report.run, found[rank - 1].targets, options)

    def _named(self, forest: Named | None) -> str | None:
        return None if forest is None else self._store.forests.name_of(forest)


def fitted(scenario: Scenario, jobs: Sequence[Job]) -> tuple[Job, ...]:
    """Give a schedule made for any scenario, repaired to be legal in this one."""
    instance = Instance(scenario)
    return to_jobs(instance, repair(instance, as_given(instance, jobs), locked_jobs(instance)))


def _forest_of(store: Store, scenario: Scenario, parent: int | None) -> str:
    """Choose the forest for a new plan.

    A run to start from gives its forest only to a scenario of the same land that has no forest of its own.
    """
    if parent is None:
        return store.usual_forest(scenario)
    earlier, own = store.scenario_of(parent), store.forests.for_scenario(usual_name(scenario))
    if usual_name(earlier) == usual_name(scenario) or (not own and is_same_land(earlier, scenario)):
        return store.info(parent).forest
    return own or usual_name(scenario)


def _loaders_before(parent: Run, first: date) -> Sequence[Sequence[str]]:
    """List each carrier with a stand where an earlier dispatch left its loader the night before."""
    if (earlier := DispatchOptions.of(parent.settings)) and earlier.window.first == first:
        return earlier.loaders_before
    loaders = parent.plan.loaders[parent.plan.loaders["date"].dt.date < first] if len(parent.plan.loaders) else None
    if loaders is None or not len(loaders):
        return []
    last = loaders[loaders["date"] == loaders.groupby("carrier")["date"].transform("max")]
    return list(last[["carrier", "stand"]].to_numpy().tolist())


def _with_the_facts(store: Store, run: Run, given: Scenario) -> tuple[Scenario, list[Finding]]:
    """Give a dispatch's scenario with the facts of its run.

    The planner's workbook has whole volumes, so only its changes go into a replan's scenario.
    """
    past = store.past(run.id)
    if not past or not ignores_the_facts(past, given):
        return as_exported(given, run.scenario), []
    return on_the_state(with_edits(past, run.scenario).scenario, run.scenario, given)
