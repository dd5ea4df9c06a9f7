"""The commands of a planner's week."""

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
from harvest.service.reading import read_day

if TYPE_CHECKING:
    from harvest.service.replanning import Review

From = Annotated[str, Option("--from", metavar="DATE", help="The first day of the new plan, such as 2027-02-01.")]
Cutting = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="A log: date, stand, crew, m3, [product], [finished]. Or totals so far: stand, crew, m3, [end].",
    ),
]
Hauled = Annotated[
    Path | None, Option(metavar="FILE", help="The weighbridge's log: date, stand, product, client, m3, [order].")
]
Stock = Annotated[Path | None, Option(metavar="FILE", help="The roadside that morning: stand, product, cut, m3.")]
Yards = Annotated[Path | None, Option(metavar="FILE", help="The yards that morning: client, product, m3.")]
Days = Annotated[int | None, Option(help="How many days to plan. Default: to the old plan's end, or the scenario's.")]
Newer = Annotated[
    str | None, Option("--scenario", metavar="NEWER", help="Your updated scenario, with the stands' whole volumes.")
]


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
) -> None:
    """Show a plan against what happened, and the state that a replan would start from. Nothing is stored."""
    parent, newer = api.load_run(run, db=db), read_scenario(scenario, str(run), db) if scenario else None
    day = read_day("--from", first_day)
    facts: dict[str, Any] = {"cutting": cutting, "hauled": hauled, "stock": stock, "yards": yards}
    _show(api.review(parent, day, **facts, days=days, scenario=newer, db=db), day, None)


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
) -> None:
    """Plan again from the morning of some day, with what has happened since."""
    day = read_day("--from", first_day)
    parent, newer = api.load_run(run, db=db), read_scenario(scenario, str(run), db) if scenario else None
    check_out(out, newer or parent.scenario)
    options: dict[str, Any] = {"cutting": cutting, "hauled": hauled, "stock": stock, "yards": yards, "days": days}
    options |= {"scenario": newer, "keep_days": keep_days, "change_cost": change_cost, "correct_rates": correct_rates}
    options |= {"seconds": seconds, "generations": generations, "seed": seed, "workers": workers, "name": name}
    with terminal.live_progress() as ticker:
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
    from harvest.reports.forests import in_force

    api.adopt(run, db=db)
    terminal.say(tr("Run {run} is now the plan in force for {value}.", run=run, value=[*in_force(api.runs(db=db))][-1]))


def _show(state: "Review", day: date, most: int | None, is_corrected: bool = False) -> None:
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
