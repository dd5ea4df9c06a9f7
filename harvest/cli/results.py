"""The commands that read scenarios and runs."""

import json
import os
import shlex
import subprocess
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harvest import api
from harvest.cli import terminal
from harvest.cli.options import (
    AllTables,
    Db,
    ForestName,
    Like,
    RunNumber,
    ScenarioPath,
    Scheduler,
    Seconds,
    Seed,
    Workers,
)
from harvest.errors import HarvestError, did_you_mean
from harvest.examples import DEFAULT_EXAMPLE, EXAMPLES, example_path
from harvest.exports.plan_folder import formula_like_names
from harvest.languages import tr, trn
from harvest.model.account import ReadingError
from harvest.model.runs.run import Run
from harvest.model.scenario import Scenario
from harvest.reports import compare as comparison
from harvest.reports.labels import money
from harvest.reports.overview import WITHOUT_TRUCKS, run_list
from harvest.reports.report import Report

ROWS_SHOWN = 15


def init(
    place: Annotated[Path, Argument(metavar="FOLDER|FILE.xlsx", help="Where to write it.")],
    example: Annotated[str, Option(help=f"Which example: {', '.join(EXAMPLES)}.")] = DEFAULT_EXAMPLE,
    all_tables: AllTables = False,
) -> None:
    """Write a synthetic example scenario to edit: CSV files, or a workbook with a note on each column."""
    if example not in EXAMPLES:
        raise HarvestError(
            tr(
                'There is no example "{example}"; there are {names}{hint}',
                example=example,
                names=", ".join(EXAMPLES),
                hint=did_you_mean(example, EXAMPLES),
            )
        )
    api.export_scenario(example_path(example), place, all_tables=all_tables)
    terminal.say(tr("Wrote a synthetic example to {place}. Put your own data in it, then:", place=place))
    terminal.say("\n".join(f"  {terminal.COMMAND} {step} {_quoted(place)}" for step in ("check", "plan")))
    if not all_tables:
        terminal.say(tr("If your mills have yards, orders or prices, or you plan trucks, add --all-tables."))


def check(scenario: ScenarioPath, like: Like = None, db: Db = None) -> None:
    """Show how a scenario was read, list every error, and warn of what will make a plan poor."""
    try:
        loaded = read_scenario(scenario, like, db)
    except ReadingError as error:
        terminal.show_account(error.account)
        terminal.show_warnings(list(error.warnings), stderr=False)
        raise
    with terminal.reading_progress():
        account, warnings = api.account(loaded), api.check(loaded)
    terminal.show_account(account)
    terminal.show_warnings(warnings, len(warnings), stderr=False)
    stands, crews, clients, products = (len(loaded.tables[name]) for name in ("stands", "crews", "clients", "products"))
    counts = ", ".join(
        (
            trn("{count:,} stand", "{count:,} stands", count=stands),
            trn("{count:,} crew", "{count:,} crews", count=crews),
            trn("{count:,} client", "{count:,} clients", count=clients),
            trn("{count:,} product", "{count:,} products", count=products),
        )
    )
    terminal.say(
        trn(
            "{name}: {counts}; {start} to {end}. No errors, {count} warning.",
            "{name}: {counts}; {start} to {end}. No errors, {count} warnings.",
            count=len(warnings),
            name=loaded.name,
            counts=counts,
            start=loaded.start,
            end=loaded.end,
        )
    )


def runs(
    as_json: Annotated[bool, Option("--json", help="Print a JSON list.")] = False,
    db: Db = None,
    forest: ForestName = None,
) -> None:
    """List the stored runs."""
    listed = api.runs(db=db, forest=forest)
    if as_json:
        keys = (
            "name",
            "note",
            "kind",
            "status",
            "total_cost",
            "currency",
            "demand_met",
            "lower_bound",
            "gap",
            "parent",
        )
        objects = [
            {"run": run.id, **{key: getattr(run, key) for key in keys}, "created": run.created.isoformat()}
            | {"forest": run.forest, "forest_id": run.forest_id, "in_force": run.in_force}
            for run in listed
        ]
        print(json.dumps(objects, indent=2))
    elif listed:
        terminal.show_table(run_list(listed).drop(columns="note"))
    else:
        terminal.say(tr("There are no runs yet. `harvest plan` makes one."))


def export(
    run: RunNumber,
    out: Annotated[Path, Option(metavar="FOLDER|FILE.xlsx|FILE.html|FILE.gpkg", help="Where to write it.")],
    scenario: Annotated[bool, Option("--scenario", help="Export the run's scenario instead of its plan.")] = False,
    all_tables: AllTables = False,
    db: Db = None,
) -> None:
    """Write a run's plan as a workbook, a report to print, layers for a GIS, or a folder of CSV files and sheets."""
    loaded = api.load_run(run, db=db)
    if scenario:
        api.export_scenario(loaded.scenario, out, all_tables=all_tables)
        terminal.say(tr("Wrote the scenario of run {run} to {out}", run=run, out=out))
        if loaded.scenario._shapes.wkb and not out.is_dir():
            terminal.say(tr("A workbook cannot hold the stands' shapes. Export to a folder to keep them."), "yellow")
    else:
        api.export(loaded, out)
        report_export(loaded, out)


def compare(
    numbers: Annotated[list[int], Argument(metavar="RUN RUN...", help="Two or more runs.")], db: Db = None
) -> None:
    """Show runs side by side: their figures, the inputs that differ and the stands that changed."""

    loaded = [api.load_run(run, db=db) for run in numbers]
    table = comparison.written_figures(api.compare(*loaded))
    terminal.show_rows(
        [tr("Figure"), *table.columns[1:]], table.to_numpy(), [column != "figure" for column in table.columns]
    )
    base, *others = reports = [Report(run) for run in loaded]
    for caution in comparison.cautions(reports):
        terminal.say(caution, "yellow")
    for other in others:
        pair = tr("from run {run} to run {other_run}", run=base.run.id, other_run=other.run.id)
        inputs = comparison.changed_inputs(base.run.scenario, other.run.scenario)
        for title, nothing, changes in (
            (tr("Inputs that changed {pair}", pair=pair), tr("No inputs changed {pair}.", pair=pair), inputs),
            (
                tr("Stands that changed {pair}", pair=pair),
                tr("No stands changed {pair}.", pair=pair),
                comparison.changed_jobs(base, other),
            ),
        ):
            if len(changes):
                terminal.show_table(changes, base.currency, title, ROWS_SHOWN)
            else:
                terminal.say(f"\n{nothing}")


def why(
    run: RunNumber,
    remedy: Annotated[
        int | None, Option("--try", metavar="N", help="Plan the remedy for cause N as a what-if.")
    ] = None,
    seconds: Seconds = None,
    db: Db = None,
) -> None:
    """Rank the causes of a run's shortage, low stock, waste and missed targets, each with its cost and a remedy."""

    if remedy is not None:
        with terminal.live_progress() as ticker:
            tried = api.try_remedy(run, remedy, seconds=seconds, db=db, on_progress=ticker)
        compare([own.id for own in tried], db)
        return
    loaded = api.load_run(run, db=db)
    causes = api.why(loaded)
    for rank, reason, cost, effect, cure in causes.itertuples(index=False):
        terminal.say(f"{rank}. {reason}: {money(cost, loaded.currency)}", "bold")
        if effect:
            terminal.say(f"   {effect}")
        if cure:
            terminal.say(
                tr(
                    "   {cure}: {command} why {run} --try {rank}{db}",
                    cure=cure,
                    command=terminal.COMMAND,
                    run=run,
                    rank=rank,
                    db=db_flag(db),
                )
            )
    if not len(causes):
        terminal.say(tr("All demand is met, and no wood spoils."))


def stress(
    run: RunNumber,
    trials: Annotated[int, Option(help="How many times to replay the plan.")] = 200,
    rain: Annotated[float, Option(help="The chance that rain stops all cutting on a day.")] = 0.05,
    spread: Annotated[float, Option(help="The standard deviation of crew output, as a share of it.")] = 0.1,
    seed: Seed = 1,
    workers: Workers = None,
    db: Db = None,
    scheduler: Scheduler = None,
) -> None:
    """Replay a run under random rain and crew output, and show the spread of cost and service."""

    loaded = api.load_run(run, db=db)
    currency = loaded.currency
    if loaded.kind == "dispatch":
        terminal.say(tr(WITHOUT_TRUCKS), "yellow")
    with terminal.live_progress() as ticker:
        risk = api.stress(
            run,
            trials=trials,
            rain=rain,
            spread=spread,
            seed=seed,
            workers=workers,
            db=db,
            scheduler=scheduler,
            on_progress=lambda done: ticker.line(tr("Trial {done} of {trials}", done=done, trials=trials)),
        )
    terminal.show_table(
        risk.summary,
        currency,
        tr(
            "Run {run} in {trials} trials, with rain on {rain:g}% of days and output varying by {spread:g}%",
            run=run,
            trials=trials,
            rain=100 * rain,
            spread=100 * spread,
        ),
    )
    if len(risk.weeks):
        terminal.show_table(risk.clients.head(5), currency, tr("Clients most at risk"))
        terminal.show_table(risk.weeks.head(10), currency, tr("Weeks most at risk"))
    else:
        terminal.say(tr("\nNo client fell further short in any trial."))


def dashboard(
    port: Annotated[int, Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    host: Annotated[
        str, Option(help="The address to listen on. Turn signing in on before you open it to others.")
    ] = "127.0.0.1",
    browser: Annotated[bool, Option(help="Open the dashboard in a browser.")] = True,
    db: Db = None,
) -> None:
    """Open the dashboard."""
    from dashboards.launcher import serve

    serve(db, host, port, browser)


def read_scenario(source: str, like: str | None = None, db: Path | None = None) -> Scenario:
    earlier = api.load_run(int(like), db=db).scenario if like and like.isdecimal() else like
    with terminal.reading_progress():
        return api.load_scenario(source, like=earlier)


def report_export(run: Run, out: Path) -> None:

    terminal.say(tr("Wrote the plan of run {run} to {out}", run=run.id, out=out))
    if out.suffix.lower() in (".shp", ".kml", ".kmz", ".geojson", ".csv", ".xls", ".pdf"):
        terminal.say(
            tr("That is a folder of files. For one file, end the name in .xlsx, or in .gpkg for a GIS."), "yellow"
        )
    if out.is_dir() and (names := formula_like_names(run.scenario)):
        terminal.say(
            tr(
                'A spreadsheet would take the name "{name}" for a formula in schedule.csv and deliveries.csv, which '
                "keep names exact for other programs. Open plan.xlsx in that folder instead.",
                name=names[0],
            ),
            "yellow",
        )


def db_flag(db: Path | None) -> str:
    return f" --db {_quoted(db)}" if db else ""


def _quoted(path: Path) -> str:
    return subprocess.list2cmdline([str(path)]) if os.name == "nt" else shlex.quote(str(path))
