"""The commands that make runs."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from harvest import api
from harvest.cli import terminal
from harvest.cli.options import (
    SCENARIO_HELP,
    Db,
    FileIn,
    Generations,
    Like,
    Name,
    Out,
    RunNumber,
    ScenarioPath,
    Scheduler,
    Seconds,
    Seed,
    Workers,
)
from harvest.cli.results import db_flag, read_scenario, report_export
from harvest.errors import HarvestError
from harvest.examples import DEFAULT_EXAMPLE, EXAMPLES, example_path
from harvest.exports.destinations import check_for_plan
from harvest.languages import tr
from harvest.model.fleet import Window
from harvest.model.runs.run import Run
from harvest.model.runs.settings import warnings_of
from harvest.model.scenario import Scenario
from harvest.reports import compare
from harvest.reports.overview import WITHOUT_TRUCKS, proving, tightened
from harvest.workspace.forms import read_day


def plan(
    scenario: Annotated[
        str | None, Argument(metavar="[SCENARIO]", help=f"{SCENARIO_HELP} Default: an example.")
    ] = None,
    seconds: Seconds = None,
    generations: Generations = None,
    seed: Seed = 1,
    workers: Workers = None,
    start_from: Annotated[
        str | None, Option(metavar="RUN|SCHEDULE.csv", help="Begin here; the result is never worse.")
    ] = None,
    name: Name = None,
    out: Out = None,
    db: Db = None,
    scheduler: Scheduler = None,
    like: Like = None,
    forest: FileIn = None,
) -> None:
    """Search for the cheapest plan and store it. Ctrl-C stops early and keeps the best so far."""
    start = int(start_from) if start_from and start_from.isdecimal() else start_from
    loaded = read_scenario(scenario, like, db) if scenario else None
    if loaded is None and not isinstance(start, int):
        terminal.say(
            tr(
                'Planning the synthetic example "{default_example}": {example}.',
                default_example=DEFAULT_EXAMPLE,
                example=tr(EXAMPLES[DEFAULT_EXAMPLE]),
            ),
            stderr=True,
        )
    terminal.show_warnings(api.check(loaded) if loaded else [])
    if out:
        own = api.load_run(start, db=db).scenario if isinstance(start, int) and not loaded else None
        check_out(out, loaded or own or api.load_scenario(example_path(DEFAULT_EXAMPLE)))
    with terminal.live_progress() as ticker:
        run = api.plan(
            loaded,
            seconds=seconds,
            generations=generations,
            seed=seed,
            workers=workers,
            start_from=start,
            forest=forest,
            name=name,
            db=db,
            scheduler=scheduler,
            on_progress=ticker,
        )
    conclude(run, out, db)


def evaluate(
    scenario: ScenarioPath,
    schedule: Annotated[Path, Argument(metavar="SCHEDULE", help="A CSV file or workbook with crew, stand and start.")],
    name: Name = None,
    out: Out = None,
    db: Db = None,
    like: Like = None,
    forest: FileIn = None,
) -> None:
    """Price a schedule of your own, or name the rules that it breaks."""
    loaded = read_scenario(scenario, like, db)
    check_out(out, loaded)
    with terminal.live_progress():
        run = api.evaluate(loaded, schedule, name=name, db=db, forest=forest)
    conclude(run, out, db)


def dispatch(
    run: RunNumber,
    first_day: Annotated[
        str | None, Option("--from", metavar="DATE", help="The first day to dispatch. Default: the plan's first.")
    ] = None,
    days: Annotated[int, Option(help="How many days to dispatch.")] = 14,
    scenario: Annotated[
        str | None,
        Option("--scenario", metavar="SCENARIO", help="In place of the run's own, as with new carriers or closures."),
    ] = None,
    seconds: Seconds = None,
    seed: Seed = 1,
    workers: Workers = None,
    name: Name = None,
    out: Out = None,
    db: Db = None,
) -> None:
    """Keep a run's schedule, and put some days' deliveries in whole loads that the carriers can drive."""
    parent = api.load_run(run, db=db)
    day = read_day("--from", first_day, parent.scenario) if first_day else None
    newer = read_scenario(scenario, str(run), db) if scenario else None
    terminal.show_warnings(api.check(newer) if newer else [])
    check_out(out, newer or parent.scenario, Window(day or parent.scenario.start, min(days, parent.scenario.days)))
    with terminal.live_progress() as ticker:
        child = api.dispatch(
            parent,
            day,
            days=days,
            scenario=newer,
            seconds=seconds,
            seed=seed,
            workers=workers,
            name=name,
            db=db,
            on_progress=ticker,
        )
    conclude(child, out, db)


def resume(
    run: RunNumber,
    seconds: Annotated[
        float | None, Option(help="How long to search. Default: the time that the run had left.")
    ] = None,
    generations: Generations = None,
    workers: Workers = None,
    out: Out = None,
    db: Db = None,
    scheduler: Scheduler = None,
) -> None:
    """Carry on from the best plan of an interrupted or stopped run."""
    if out:
        from harvest.workspace.workspace import Workspace

        workspace = Workspace(db)
        check_out(out, workspace.scenario_of(workspace.info(run).id))
    with terminal.live_progress() as ticker:
        resumed = api.resume(
            run,
            seconds=seconds,
            generations=generations,
            workers=workers,
            db=db,
            scheduler=scheduler,
            on_progress=ticker,
        )
    conclude(resumed, out, db)


def tighten(
    run: RunNumber,
    seconds: Annotated[float | None, Option(help="How long to work on the bound. Default: 60.")] = None,
    workers: Workers = None,
    db: Db = None,
) -> None:
    """Prove more closely how near a run is to the best possible. Its plan does not change."""
    before = api.load_run(run, db=db)
    with terminal.live_progress() as ticker, suppress(KeyboardInterrupt):  # what has been proven is stored already
        api.tighten(run, seconds=seconds, workers=workers, db=db, on_progress=lambda *now: ticker.line(proving(*now)))
    terminal.say(tightened(before, api.load_run(run, db=db)))


def sweep(
    base: Annotated[str, Argument(metavar="RUN|SCENARIO", help="The base run, or a scenario to plan first.")],
    variants: Annotated[
        list[str] | None, Argument(metavar="[VARIANT]...", help="Variants, as files or folders.")
    ] = None,
    set_: Annotated[
        list[str] | None, Option("--set", metavar="SPEC", help="Values to try: products.shelf_life_days=20,25")
    ] = None,
    scale: Annotated[
        list[str] | None, Option(metavar="SPEC", help="Factors to try: demand.m3_per_day[client=M1]=0.9,1.15")
    ] = None,
    seconds: Annotated[float | None, Option(help="How long to search for each variant. Default: 60.")] = None,
    generations: Generations = None,
    seed: Seed = 1,
    workers: Workers = None,
    db: Db = None,
    scheduler: Scheduler = None,
) -> None:
    """Plan a list or grid of variants, each from the base plan, and give the base the same further effort."""
    from harvest.workspace.drafts.variants import from_specs, warnings_about

    known = api.load_run(int(base), db=db) if base.isdecimal() else None
    scenario = known.scenario if known else read_scenario(base)
    terminal.show_warnings([] if known else api.check(scenario))
    named = from_specs(scenario, set_ or (), scale or ())
    for warning in warnings_about(scenario, set_ or (), scale or ()):
        terminal.say(warning, "yellow", stderr=True)
    terminal.show_warnings([*{own: 0 for v in named.values() for own in v._remarks if own not in scenario._remarks}])
    for path in variants or ():
        variant = read_scenario(path)
        terminal.show_warnings([remark for remark in variant._remarks if remark not in scenario._remarks])
        named[path if variant.name in named else variant.name] = variant
    if not named:
        raise HarvestError(
            tr("Give at least one variant: a file, --set or --scale. `harvest sweep --help` has examples.")
        )
    with terminal.live_progress() as ticker:
        options: dict[str, Any] = {
            "seconds": seconds,
            "generations": generations,
            "seed": seed,
            "workers": workers,
            "db": db,
        }
        options |= {"scheduler": scheduler, "on_progress": ticker}
        first = known or api.plan(scenario, **options)
        runs = api.sweep(first, named, **options) if known or first.status == "finished" else [first]
    waste = {run.id: run.plan.piles["waste_m3"].sum() for run in runs}
    terminal.show_table(
        compare.sweep(runs, waste), scenario.currency, tr("Sweep from run {first_id}", first_id=first.id)
    )
    for caution in [*[tr(WITHOUT_TRUCKS)] * (first.kind == "dispatch"), *warnings_of(runs[0].settings)]:
        terminal.say(caution, "yellow")
    if stopped := [str(run.id) for run in runs if run.status != "finished"]:
        terminal.say(
            tr("Stopped early, so not comparable with the others: run {names}.", names=", ".join(stopped)), "yellow"
        )
    terminal.say(
        tr(
            "\nFor the details: {command} compare {run} {other_run}{db}",
            command=terminal.COMMAND,
            run=runs[0].id,
            other_run=runs[-1].id,
            db=db_flag(db),
        )
    )


def check_out(out: Path | None, scenario: Scenario, window: Window | None = None) -> None:
    if out:
        check_for_plan(scenario, out, window)


def conclude(run: Run, out: Path | None, db: Path | None) -> None:
    try:
        if out:
            api.export(run, out)
    finally:  # the run is stored, so its number is worth showing even if the export fails
        terminal.show_summary(run, db_flag(db))
    if out:
        report_export(run, out)
