"""The Python interface: the steps of the commands, as functions. Heavy modules are imported when they are needed."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harvest.errors import Finding, HarvestError
from harvest.examples import DEFAULT_EXAMPLE, EXAMPLE_SECONDS, EXAMPLES, example_path
from harvest.files.variants import Change
from harvest.languages import LANGUAGES, speaking, spoken_of, tr
from harvest.model.account import Account
from harvest.model.instance import Instance
from harvest.model.runs.forest import Forest
from harvest.model.runs.options import Options
from harvest.model.runs.run import Progress, Run, RunInfo, number_of
from harvest.model.runs.team import FieldReport, Role
from harvest.model.scenario import Job, News, Scenario, completed
from harvest.model.validation import advice

if TYPE_CHECKING:
    import pandas as pd

    from harvest.files.schedules import ReadSchedule
    from harvest.reports.risk import Risk
    from harvest.workspace.week import Review, Week
    from harvest.workspace.workspace import Workspace

Place = str | Path
OnProgress = Callable[[RunInfo, Progress], None]


def in_language(language: str) -> AbstractContextManager[None]:
    """Give a context for a `with` statement.

    Inside it, messages, workbooks and printed sheets are in that language: en, pt, es, or such as es-MX.
    """
    if not (known := spoken_of(language)):
        raise HarvestError(
            tr('There is no language "{language}"; there are {names}.', language=language, names=", ".join(LANGUAGES))
        )
    return speaking(known)


def load_scenario(source: Place | Scenario, *, like: Place | Scenario | None = None) -> Scenario:
    """Read a scenario from a CSV folder, a zip, a workbook or a variant, or an example by name.

    Raises InputError with every error.

    `like` is an earlier scenario from the same system: what was said of its sheets and columns holds here too.
    """
    from harvest.files.scenarios import Guidance, read_scenario

    if isinstance(source, Scenario):
        return completed(source)
    is_example = str(source) in EXAMPLES and not os.path.exists(source)
    guidance = Guidance(remembered=load_scenario(like)._choices if like else {})
    return read_scenario(example_path(str(source)) if is_example else Path(source), guidance)


def check(scenario: Place | Scenario) -> list[Finding]:
    """List the warnings about a scenario. Errors are raised as one InputError."""
    return advice.warnings(Instance(load_scenario(scenario)))


def account(scenario: Place | Scenario) -> Account:
    """Give what each sheet and column was read as, what was not used, and the control totals."""
    from harvest.reports.reading import account_of

    return account_of(Instance(load_scenario(scenario)))


def vary(scenario: Place | Scenario, *changes: Change) -> Scenario:
    """Make a variant of a scenario."""
    from harvest.files.in_memory import apply_changes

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
    forest: int | str | Forest | None = None,
) -> Run:
    """Search for the cheapest plan and store it. `start_from` is a run or a schedule; the result is never worse.

    A schedule must be legal. A run of another scenario is repaired to fit. With no scenario, the run's own or else an
    example is planned. `forest` is where to file it, if not by the scenario's name.
    """
    workspace = _workspace(db)
    earlier = workspace.run(start_from) if isinstance(start_from, int | RunInfo) else None
    if scenario is None and earlier is None and seconds is None and generations is None:
        seconds = EXAMPLE_SECONDS
    options = Options(seconds, generations, seed, workers)
    loaded = load_scenario(scenario or (earlier.scenario if earlier else example_path(DEFAULT_EXAMPLE)))
    start = earlier if start_from is None or isinstance(start_from, int | RunInfo) else _jobs(start_from, loaded)
    return workspace.carry_out([workspace.queue.plan(loaded, options, name, start, forest)], on_progress, scheduler)[0]


def evaluate(
    scenario: Place | Scenario,
    schedule: Place | Sequence[Job],
    *,
    name: str | None = None,
    db: Place | None = None,
    forest: int | str | Forest | None = None,
) -> Run:
    """Price a schedule and store it as a run, or raise InputError with the rules that it breaks."""
    loaded, workspace = load_scenario(scenario), _workspace(db)
    return workspace.run(workspace.queue.evaluate(loaded, _jobs(schedule, loaded), name, forest=forest))


def runs(*, db: Place | None = None, forest: int | str | Forest | None = None) -> list[RunInfo]:
    """List every stored run, or those of one forest, oldest first."""
    workspace = _workspace(db)
    wanted = None if forest is None else workspace.forests.get(forest).id
    return [run for run in workspace.runs() if wanted in (None, run.forest_id)]


def forests(*, db: Place | None = None) -> list[Forest]:
    """List every forest that has a run, oldest first. Functions take one as it is, or by its name or number."""
    return _workspace(db).forests.all()


def rename_forest(forest: int | str | Forest, name: str, *, db: Place | None = None) -> None:
    """Give a forest another name."""
    _workspace(db).forests.rename(forest, name)


def move_run(run: int | Run, forest: int | str | Forest, *, db: Place | None = None) -> RunInfo:
    """File a run in another forest. A name that no forest has makes a new one, with a copy of the news."""
    workspace = _workspace(db)
    _log(workspace.move_run(number_of(run), forest))
    return workspace.info(number_of(run))


def news(forest: int | str | Forest | None = None, *, db: Place | None = None) -> list[News]:
    """List the closures and fleet changes that every later dispatch and replan of a forest uses."""
    known = _workspace(db).forests
    return known.news(known.get(forest).id)


def add_news(
    kind: str,
    name: str,
    first_day: date,
    last_day: date | None = None,
    *,
    trucks: int | None = None,
    forest: int | str | Forest | None = None,
    db: Place | None = None,
) -> News:
    """Add news that a crew, stand, road, client or carrier is closed; or, with the kind fleet, that a carrier has
    `trucks`.
    """
    first, last = _day(first_day), _day(last_day or first_day)
    return _workspace(db).save_news(forest, News(0, kind, name, first, last, trucks))


def change_news(
    number: int,
    *,
    first_day: date | None = None,
    last_day: date | None = None,
    trucks: int | None = None,
    db: Place | None = None,
) -> News:
    """Give some news other days or trucks. What is not given stays."""
    workspace = _workspace(db)
    forest, item = workspace.news_item(number)
    first, last = _day(first_day or item.first), _day(last_day or item.last)
    return workspace.save_news(
        forest, replace(item, first=first, last=last, trucks=item.trucks if trucks is None else trucks)
    )


def lift_news(number: int, *, db: Place | None = None) -> News:
    """Take it off the list, as if it had never been so. For something that has ended early, change its last day."""
    workspace = _workspace(db)
    _, item = workspace.news_item(number)
    workspace.forests.lift_news(number)
    return item


def load_run(run: int | Run, *, db: Place | None = None) -> Run:
    """Load a stored run, with its scenario and its plan."""
    return _workspace(db).run(run)


def export(run: int | Run, out: Place, *, db: Place | None = None) -> None:
    """Write a plan as a folder, a workbook (.xlsx) or a GeoPackage (.gpkg). Only an earlier export is replaced."""
    _workspace(db).export(run, Path(out))


def export_scenario(scenario: Place | Scenario, out: Place, *, all_tables: bool = False) -> None:
    """Write a scenario as a CSV folder, or as a workbook with a note on each column. It reads back equal.

    The tables and columns for mills and trucks are left out where it uses none, unless `all_tables` is set.
    """
    from harvest.exports.destinations import write_scenario

    write_scenario(load_scenario(scenario), Path(out), all_tables)


def compare(*runs: int | Run, db: Place | None = None) -> "pd.DataFrame":
    """Give the figures of two or more runs side by side, with differences from the first."""
    return _workspace(db).compare(runs)


def why(run: int | Run, *, db: Place | None = None) -> "pd.DataFrame":
    """List the main causes of a run's shortage, low stock and waste, the dearest first, each with a remedy to try."""
    return _workspace(db).why(run)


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

    workspace, options = _workspace(db), Options(seconds, generations, 1, workers)
    base = workspace.run(run)
    runs = workspace.carry_out(
        workspace.queue.remedy(workspace.report(base), rank, options), on_progress, None, workers
    )
    return [base, *runs][-2:]


def resume(
    run: int | Run,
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
    return workspace.carry_out(
        [workspace.queue.resume(number_of(run), seconds, generations, workers)], on_progress, scheduler
    )[0]


def tighten(
    run: int | Run,
    *,
    seconds: float | None = None,
    workers: int | None = None,
    db: Place | None = None,
    on_progress: Callable[[RunInfo, float], object] | None = None,
) -> Run:
    """Raise a stored run's lower bound, by default for a minute. Its plan stays as it is, and the bound never falls.

    `on_progress` gets the run as it stands, and the seconds so far.
    """
    workspace = _workspace(db)
    workspace.tighten(number_of(run), Options(seconds, workers=workers), on_progress)
    return workspace.run(number_of(run))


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
    choices: Mapping[str, str] | None = None,
    whole_logs: bool = False,
) -> "Review":
    """Give the state that `replan` would start from, and the plan against what happened.

    Only the `choices` are stored.
    """
    files = {"cutting": cutting, "hauled": hauled, "stock": stock, "yards": yards}
    return _week(db, run, first_day, files, scenario, choices, days=days, whole_logs=whole_logs).review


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
    choices: Mapping[str, str] | None = None,
    whole_logs: bool = False,
) -> Run:
    """Plan again from the morning of `first_day`. The four files say what really happened; the rest went as planned.

    `scenario` is the planner's updated one, with whole volumes. `on_review` is called before the search starts.
    `choices` answer questions about the files, such as {"columns.hauled.Net": "m3 (t)"}; the forest remembers them.
    `whole_logs` says that the logs hold everything since the first plan began.
    """
    options, files = Options(seconds, generations, seed, workers), {"cutting": cutting, "hauled": hauled}
    terms = {"days": days, "keep_days": keep_days, "correct_rates": correct_rates, "whole_logs": whole_logs}
    week = _week(db, run, first_day, files | {"stock": stock, "yards": yards}, scenario, choices, **terms)
    if on_review:
        on_review(week.review)
    return _workspace(db).carry_out([week.queue(options, change_cost, name)], on_progress, scheduler)[0]


def blocks(run: int | Run, *, db: Place | None = None) -> "pd.DataFrame":
    """Give a row for each block: its visits, its wood, and what it costs to enter and to leave unfinished."""
    return _workspace(db).blocks(run)


def monthly(run: int | Run, *, per: str = "month", by: str | None = None, db: Place | None = None) -> "pd.DataFrame":
    """Give a run's wood, costs, means and stock by month or week; and by crew, contractor, block, product or client."""
    return _workspace(db).monthly(run, per, by)


def targets(run: int | Run, *, db: Place | None = None) -> "pd.DataFrame":
    """Give each period of each target: its band, what the plan does, what is missed, and what slack would save."""
    return _workspace(db).targets(run)


def ending(run: int | Run, *, db: Place | None = None) -> "pd.DataFrame":
    """List what is wrong with the stock and the stands that a run hands on, each with a target that would stop it."""
    return _workspace(db).ending(run)


def try_target(
    run: int | Run,
    rank: int,
    *,
    seconds: float | None = None,
    generations: int | None = None,
    workers: int | None = None,
    db: Place | None = None,
    on_progress: OnProgress | None = None,
) -> Run:
    """Plan again from a run, with the target in that row of `ending`."""
    workspace = _workspace(db)
    queued = workspace.queue.mend_ending(workspace.report(run), rank, Options(seconds, generations, 1, workers))
    return workspace.carry_out([queued], on_progress, None, workers)[0]


def changes(run: int | Run, *, db: Place | None = None) -> "pd.DataFrame":
    """List what a replan changed, crew by crew and in words. Other runs have no rows."""
    return _workspace(db).changes(run)


def adopt(run: int | Run, *, db: Place | None = None) -> None:
    """Mark a run as the plan in force of its forest."""
    _workspace(db).adopt(number_of(run))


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
    queued = workspace.queue.dispatch(
        run, first_day and _day(first_day), days, options, load_scenario(scenario) if scenario else None, name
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
    return workspace.carry_out(workspace.queue.sweep(base, loaded, options), on_progress, scheduler, workers)


def stress(
    run: int | Run,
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
    workspace, options = _workspace(db), Options(seed=seed, workers=workers)
    _log(workspace.news_left_out(number_of(run)))
    return workspace.stress(run, trials, rain, spread, options, scheduler, on_progress)


def roles(*, db: Place | None = None) -> list[Role]:
    """List who may use the dashboard when signing in is on. Roles do not bind programs, which open the file itself."""
    return _workspace(db).team.roles()


def set_role(
    person: str,
    role: str | None,
    *,
    forest: int | str | Forest | None = None,
    tied_to: tuple[str, str] | None = None,
    db: Place | None = None,
) -> None:
    """Make a person an admin, planner, reader or field user, of one forest or of all. None takes that role away.

    A field user is `tied_to` a crew, contractor, carrier or client, as in ("crew", "K1").
    """
    _workspace(db).set_role(person, role, forest, tied_to)


def history(forest: int | str | Forest | None = None, *, db: Place | None = None) -> "pd.DataFrame":
    """Give who did what, oldest first: time, person, action, forest, run and what."""
    return _workspace(db).who_did_what(forest)


def field_reports(forest: int | str | Forest | None = None, *, db: Place | None = None) -> list[FieldReport]:
    """List what a forest's crews have reported from the field."""
    workspace = _workspace(db)
    return workspace.field_reports.of(workspace.forests.get(forest).id)


def accept_reports(
    numbers: Sequence[int], *, accept: bool = True, forest: int | str | Forest | None = None, db: Place | None = None
) -> None:
    """Accept reports from the field as facts for later replans, or with `accept=False` decline them."""
    workspace = _workspace(db)
    workspace.field_reports.decide(workspace.forests.get(forest).id, numbers, accept)


def backup(out: Place, *, replace: bool = False, db: Place | None = None) -> None:
    """Write one whole, checked copy of the database, even while searches run."""
    _workspace(db).back_up(Path(out), replace)


def _day(when: date) -> date:
    """Make a plain date. A time of day, as a pandas Timestamp has, is dropped."""
    return date(when.year, when.month, when.day)


def _log(warnings: Iterable[Finding]) -> None:
    for warning in warnings:
        logging.getLogger("harvest").warning("%s", warning)


def _workspace(db: Place | None) -> "Workspace":
    from harvest.workspace.workspace import Workspace

    return Workspace(db)


def _week(
    db: Place | None,
    run: int | Run,
    first_day: date,
    files: Mapping[str, Place | None],
    newer: Place | Scenario | None,
    choices: Mapping[str, str] | None,
    **terms: Any,
) -> "Week":
    from harvest.workspace.week import Request

    workspace, given = _workspace(db), {name: Path(file) for name, file in files.items() if file}
    parent = workspace.run(run)
    scenario = load_scenario(newer, like=parent.scenario) if newer else None
    request = Request(_day(first_day), given, newer=scenario, choices=choices or {}, **terms)
    return workspace.week(workspace.report(parent), request)


def _jobs(schedule: Place | Sequence[Job], scenario: Scenario) -> "ReadSchedule":
    from harvest.files.schedules import ReadSchedule, read_schedule

    if isinstance(schedule, str | Path):
        return read_schedule(Path(schedule), scenario)
    return ReadSchedule(list(schedule), None, [])
