"""The commands of a planner's week."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from harvest import api
from harvest.cli import terminal
from harvest.cli.options import Db, Generations, Name, Out, RunNumber, Scheduler, Seconds, Seed, Workers
from harvest.cli.planning import check_out, conclude
from harvest.cli.results import ROWS_SHOWN, read_scenario
from harvest.languages import tr
from harvest.model.account import ReadingError
from harvest.workspace.forms import from_setting, read_day

if TYPE_CHECKING:
    from harvest.workspace.week import Review

From = Annotated[str, Option("--from", metavar="DATE", help="The first day of the new plan, such as 2027-02-01.")]
Cutting = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="A log: date, stand, crew, m3, [product], [finished]. Or totals so far: stand, crew, m3, [end]. "
        "Or a harvester's .hpr file, or a folder or zip of them.",
    ),
]
Hauled = Annotated[
    Path | None,
    Option(metavar="FILE", help="The weighbridge's log: date, stand, product, client, m3, [order], [ticket]."),
]
Stock = Annotated[Path | None, Option(metavar="FILE", help="The roadside that morning: stand, product, cut, m3.")]
Yards = Annotated[Path | None, Option(metavar="FILE", help="The yards that morning: client, product, m3, [date].")]
Days = Annotated[int | None, Option(help="How many days to plan. Default: to the old plan's end, or the scenario's.")]
Newer = Annotated[
    str | None, Option("--scenario", metavar="NEWER", help="Your updated scenario, with the stands' whole volumes.")
]
Say = Annotated[
    list[str] | None,
    Option(
        metavar="LINE", help='Answer a question about a file, as in "columns.hauled.Net = m3 (t)". It is remembered.'
    ),
]
WholeLogs = Annotated[bool, Option("--whole-logs", help="The logs hold everything since the first plan began.")]


def review(
    run: RunNumber,
    first_day: From,
    cutting: Cutting = None,
    hauled: Hauled = None,
    stock: Stock = None,
    yards: Yards = None,
    days: Days = None,
    scenario: Newer = None,
    db: Db = None,
    say: Say = None,
    whole_logs: WholeLogs = False,
) -> None:
    """Show a plan against what happened, and the state that a replan would start from. No run is stored."""
    parent, newer = api.load_run(run, db=db), read_scenario(scenario, str(run), db) if scenario else None
    day = read_day("--from", first_day)
    facts: dict[str, Any] = {"cutting": cutting, "hauled": hauled, "stock": stock, "yards": yards}
    facts |= {"choices": dict(map(from_setting, say or ())), "whole_logs": whole_logs}
    with _questions(), terminal.reading_progress():
        state = api.review(parent, day, **facts, days=days, scenario=newer, db=db)
    _show(state, day, None)


def replan(
    run: RunNumber,
    first_day: From,
    cutting: Cutting = None,
    hauled: Hauled = None,
    stock: Stock = None,
    yards: Yards = None,
    days: Days = None,
    scenario: Newer = None,
    keep_days: Annotated[int, Option(help="Keep the jobs of this many days as they were.")] = 0,
    change_cost: Annotated[
        float | None,
        Option(metavar="X", help="Charge the search this for changing a near job; 0 frees it. Default: by your costs."),
    ] = None,
    correct_rates: Annotated[
        bool, Option("--correct-rates", help="Plan with the actual output where a rate is steadily off.")
    ] = False,
    seconds: Seconds = None,
    generations: Generations = None,
    seed: Seed = 1,
    workers: Workers = None,
    name: Name = None,
    out: Out = None,
    db: Db = None,
    scheduler: Scheduler = None,
    say: Say = None,
    whole_logs: WholeLogs = False,
) -> None:
    """Plan again from the morning of some day, with what has happened since."""
    day = read_day("--from", first_day)
    parent, newer = api.load_run(run, db=db), read_scenario(scenario, str(run), db) if scenario else None
    check_out(out, newer or parent.scenario)
    options: dict[str, Any] = {"cutting": cutting, "hauled": hauled, "stock": stock, "yards": yards, "days": days}
    options |= {"scenario": newer, "keep_days": keep_days, "change_cost": change_cost, "correct_rates": correct_rates}
    options |= {"seconds": seconds, "generations": generations, "seed": seed, "workers": workers, "name": name}
    options |= {"choices": dict(map(from_setting, say or ())), "whole_logs": whole_logs}
    with _questions(), terminal.live_progress() as ticker:
        child = api.replan(
            parent,
            day,
            **options,
            db=db,
            scheduler=scheduler,
            on_progress=ticker,
            on_review=lambda state: _show(state, day, ROWS_SHOWN, correct_rates),
        )
    conclude(child, out, db)


def adopt(run: RunNumber, db: Db = None) -> None:
    """Mark a run as the plan in force of its forest. The dashboard opens on it."""
    api.adopt(run, db=db)
    forest = next(own.name for own in api.forests(db=db) if own.in_force == run)
    terminal.say(tr("Run {run} is now the plan in force for {forest}.", run=run, forest=forest))


@contextmanager
def _questions() -> Iterator[None]:
    """Show the account of a reading that fails. Where files cannot be read, what was made of them often shows why."""
    try:
        yield
    except ReadingError as error:
        terminal.show_account(error.account)
        if any(" = " in finding.message for finding in error.findings):
            terminal.say(tr("To answer, add --say and the line in quotes. The forest remembers it."), stderr=True)
        raise


def _show(state: "Review", day: date, most: int | None, is_corrected: bool = False) -> None:
    if state.account.tables:
        terminal.show_account(state.account)
    terminal.show_table(
        state.balance[state.balance["m3"].abs() >= 0.05], title=tr("The state on the morning of {day}", day=day)
    )
    taken = tr("the plan takes the actual output") if is_corrected else tr("--correct-rates takes the actual output")
    for title, table in (
        (tr("Crews"), state.crews),
        (tr("Stands begun and not finished"), state.stands[state.stands["state"] != "Finished"]),
        (tr("Yards"), state.yards),
        (tr("Orders"), state.orders),
        (tr("The plan against what was recorded"), state.against_plan),
        (tr("Rates that are steadily off; {taken}", taken=taken), state.rates),
    ):
        if len(table):
            terminal.show_table(table, title=title, most=most and 2 * most)
    terminal.say()
    terminal.show_warnings(state.warnings, len(state.warnings), stderr=False)
