"""The Python interface: the steps of the commands, as functions. Heavy modules are imported when they are needed."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from harvest.errors import Finding, HarvestError
from harvest.examples import DEFAULT_EXAMPLE, EXAMPLE_SECONDS, EXAMPLES, example_path
from harvest.files.in_memory import apply_changes
from harvest.files.scenarios import Guidance, read_scenario
from harvest.files.schedules import ReadSchedule, read_schedule
from harvest.files.variants import Change
from harvest.languages import LANGUAGES, language_of, speaking, tr
from harvest.model import advice
from harvest.model.account import Account
from harvest.model.instance import Instance
from harvest.model.options import Options
from harvest.model.run import Progress, Run, RunInfo
from harvest.model.scenario import Job, Scenario
from harvest.reports.reading import account_of

if TYPE_CHECKING:
    import pandas as pd

    from harvest.reports.risk import Risk
    from harvest.service.replanning import Review, Week
    from harvest.service.workspace import Workspace

Place = str | Path
OnProgress = Callable[[RunInfo, Progress], None]


def in_language(language: str) -> AbstractContextManager[None]:
    """Inside it, messages, workbooks and printed sheets are in that language: en, pt or es."""
    if not (known := language_of(language)):
        raise HarvestError(
            tr('There is no language "{language}"; there are {names}.', language=language, names=", ".join(LANGUAGES))
        )
    return speaking(known)


def load_scenario(source: Place | Scenario, *, like: Place | Scenario | None = None) -> Scenario:
    """From a CSV folder, a zip, a workbook or a variant, or an example by name. Raises InputError with every error.

    `like` is an earlier scenario from the same system: what was said of its sheets and columns holds here too.
    """
    if isinstance(source, Scenario):
        return source
    is_example = str(source) in EXAMPLES and not os.path.exists(source)
    guidance = Guidance(remembered=load_scenario(like)._choices if like else {})
    return read_scenario(example_path(str(source)) if is_example else Path(source), guidance)


def check(scenario: Place | Scenario) -> list[Finding]:
    """The warnings about a scenario. Errors are raised as one InputError."""
    return advice.warnings(Instance(load_scenario(scenario)))


def account(scenario: Place | Scenario) -> Account:
    """What each sheet and column was read as, what was not used, and the control totals."""
    return account_of(Instance(load_scenario(scenario)))


def vary(scenario: Place | Scenario, *changes: Change) -> Scenario:
    """A variant of a scenario."""
    return apply_changes(load_scenario(scenario), changes)


def plan(
    scenario: Place | Scenario | None = None,
    *,
    seconds: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    start_from: int | Run | Place | Sequence[Job] | None = None,
    name: str | None = None,
    db: Place | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
) -> Run:
    """Search for the cheapest plan and store it. `start_from` is a run or a schedule; the result is never worse.

    A schedule must be legal. A run of another scenario is repaired to fit. With no scenario, the run's own or else an
    example is planned.
    """
    workspace = _workspace(db)
    earlier = workspace.run(start_from) if isinstance(start_from, int | Run) else None
    if scenario is None and earlier is None and seconds is None and generations is None:
        seconds = EXAMPLE_SECONDS
    options = Options(seconds, generations, seed, workers)
    loaded = load_scenario(scenario or (earlier.scenario if earlier else example_path(DEFAULT_EXAMPLE)))
    start = earlier if start_from is None or isinstance(start_from, int | Run) else _jobs(start_from, loaded)
    return workspace.carry_out([workspace.queue_plan(loaded, options, name, start)], on_progress, scheduler)[0]


def evaluate(
    scenario: Place | Scenario, schedule: Place | Sequence[Job], *, name: str | None = None, db: Place | None = None
) -> Run:
    """Price a schedule and store it as a run, or raise InputError with the rules that it breaks."""
    loaded, workspace = load_scenario(scenario), _workspace(db)
    return workspace.run(workspace.evaluate(loaded, _jobs(schedule, loaded), name))


def runs(*, db: Place | None = None) -> list[RunInfo]:
    """Every stored run, oldest first."""
    return _workspace(db).runs()


def load_run(run: int | Run, *, db: Place | None = None) -> Run:
    return _workspace(db).run(run)


def export(run: int | Run, out: Place, *, db: Place | None = None) -> None:
    """Write a plan as a folder, a workbook (.xlsx) or a GeoPackage (.gpkg). Only an earlier export is replaced."""
    from harvest.exports.destinations import write_plan

    write_plan(load_run(run, db=db), Path(out))


def export_scenario(scenario: Place | Scenario, out: Place, *, all_tables: bool = False) -> None:
    """Write a scenario as a CSV folder, or as a workbook with a note on each column. It reads back equal.

    The tables and columns for mills and trucks are left out where it uses none, unless `all_tables` is set.
    """
    from harvest.exports.destinations import write_scenario

    write_scenario(load_scenario(scenario), Path(out), all_tables)


def compare(*runs: int | Run, db: Place | None = None) -> "pd.DataFrame":
    """The figures of two or more runs side by side, with differences from the first."""
    from harvest.reports import compare as comparison
    from harvest.reports.report import Report

    if len(runs) < 2:
        raise HarvestError(tr("Give at least two runs to compare."))
    return comparison.figures([Report(load_run(run, db=db)) for run in runs])


def why(run: int | Run, *, db: Place | None = None) -> "pd.DataFrame":
    """The main causes of a run's shortage, low stock and waste, the dearest first, each with a remedy to try."""
    from harvest.reports import ranking
    from harvest.reports.report import Report

    return ranking.table(Report(load_run(run, db=db)))


def try_remedy(
    run: int | Run,
    rank: int,
    *,
    seconds: float | None = None,
    generations: int | None = None,
    workers: int | None = None,
    db: Place | None = None,
    on_progress: OnProgress | None = None,
) -> list[Run]:
    """Plan the remedy in that row of `why`. Gives the run to hold it against, and then the run with the remedy."""
    from harvest.reports.report import Report
    from harvest.service.remedies import queue_remedy

    workspace, options = _workspace(db), Options(seconds, generations, 1, workers)
    base = workspace.run(run)
    runs = workspace.carry_out(queue_remedy(workspace, Report(base), rank, options), on_progress, None, workers)
    return [base, *runs][-2:]


def resume(
    run: int,
    *,
    seconds: float | None = None,
    generations: int | None = None,
    workers: int | None = None,
    db: Place | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
) -> Run:
    """Carry on from a run's best schedule, by default for the time that it had left."""
    workspace = _workspace(db)
    return workspace.carry_out([workspace.queue_resume(run, seconds, generations, workers)], on_progress, scheduler)[0]


def review(
    run: int | Run,
    first_day: date,
    *,
    cutting: Place | None = None,
    hauled: Place | None = None,
    stock: Place | None = None,
    yards: Place | None = None,
    days: int | None = None,
    scenario: Place | Scenario | None = None,
    db: Place | None = None,
) -> "Review":
    """The state that `replan` would start from, and the plan against what happened. Nothing is stored."""
    files = {"cutting": cutting, "hauled": hauled, "stock": stock, "yards": yards}
    return _week(db, run, first_day, files, days, scenario).review


def replan(
    run: int | Run,
    first_day: date,
    *,
    cutting: Place | None = None,
    hauled: Place | None = None,
    stock: Place | None = None,
    yards: Place | None = None,
    days: int | None = None,
    scenario: Place | Scenario | None = None,
    keep_days: int = 0,
    change_cost: float | None = None,
    correct_rates: bool = False,
    seconds: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    name: str | None = None,
    db: Place | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
    on_review: "Callable[[Review], object] | None" = None,
) -> Run:
    """Plan again from the morning of `first_day`. The four files say what really happened; the rest went as planned.

    `scenario` is the planner's updated one, with whole volumes. `on_review` is called before the search starts.
    """
    options, files = Options(seconds, generations, seed, workers), {"cutting": cutting, "hauled": hauled}
    week = _week(db, run, first_day, files | {"stock": stock, "yards": yards}, days, scenario, keep_days, correct_rates)
    if on_review:
        on_review(week.review)
    return week.workspace.carry_out([week.queue(options, change_cost, name)], on_progress, scheduler)[0]


def changes(run: int | Run, *, db: Place | None = None) -> "pd.DataFrame":
    """What a replan changed, crew by crew and in words. Other runs have no rows."""
    from harvest.reports.changes import by_crew
    from harvest.reports.report import Report

    return by_crew(Report(load_run(run, db=db)))


def adopt(run: int | Run, *, db: Place | None = None) -> None:
    """Mark a run as the plan in force of its forest."""
    _workspace(db).adopt(run.id if isinstance(run, Run) else run)


def dispatch(
    run: int | Run,
    first_day: date | None = None,
    *,
    days: int = 14,
    scenario: Place | Scenario | None = None,
    seconds: float | None = None,
    seed: int = 1,
    workers: int | None = None,
    name: str | None = None,
    db: Place | None = None,
    on_progress: OnProgress | None = None,
) -> Run:
    """Keep a run's schedule, and plan its deliveries again so that those of some days go in whole loads.

    `scenario` takes the place of the run's own, as with new carriers or closures.
    """
    workspace, options = _workspace(db), Options(seconds, None, seed, workers)
    queued = workspace.queue_dispatch(
        run, first_day, days, options, load_scenario(scenario) if scenario else None, name
    )
    return workspace.carry_out([queued], on_progress, None)[0]


def sweep(
    base: int | Run,
    variants: Mapping[str, Place | Scenario],
    *,
    seconds: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    db: Place | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
) -> list[Run]:
    """Plan each named variant from the base run's schedule. The base comes back first, after the same effort."""
    workspace, options = _workspace(db), Options(seconds, generations, seed, workers)
    loaded = {name: load_scenario(variant) for name, variant in variants.items()}
    return workspace.carry_out(workspace.queue_sweep(base, loaded, options), on_progress, scheduler, workers)


def stress(
    run: int,
    *,
    trials: int = 200,
    rain: float = 0.05,
    spread: float = 0.1,
    seed: int = 1,
    workers: int | None = None,
    db: Place | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int], object] | None = None,
) -> "Risk":
    """Replay a run under random rain days (a chance for each day) and crew output (a relative standard deviation)."""
    from harvest.reports.risk import risk_tables

    workspace, options = _workspace(db), Options(seed=seed, workers=workers)
    result = workspace.stress(run, trials, rain, spread, options, scheduler, on_progress)
    return risk_tables(result, workspace.scenario_of(run))


def _workspace(db: Place | None) -> "Workspace":
    from harvest.service.workspace import Workspace

    return Workspace(db)


def _week(
    db: Place | None,
    run: int | Run,
    first_day: date,
    files: Mapping[str, Place | None],
    days: int | None,
    newer: Place | Scenario | None,
    keep_days: int = 0,
    correct_rates: bool = False,
) -> "Week":
    from harvest.reports.report import Report
    from harvest.service.replanning import Request, Week

    workspace, given = _workspace(db), {name: Path(file) for name, file in files.items() if file}
    parent = workspace.run(run)
    scenario = load_scenario(newer, like=parent.scenario) if newer else None
    return Week(workspace, Report(parent), Request(first_day, given, days, scenario, keep_days, correct_rates))


def _jobs(schedule: Place | Sequence[Job], scenario: Scenario) -> ReadSchedule:
    if isinstance(schedule, str | Path):
        return read_schedule(Path(schedule), scenario)
    return ReadSchedule(list(schedule), None, [])
