"""The commands that answer a manager: the months, and the targets."""

from typing import Annotated

from typer import Option

from harvest import api
from harvest.cli import terminal
from harvest.cli.options import Db, RunNumber, Seconds
from harvest.cli.results import db_flag
from harvest.languages import tr
from harvest.reports.management import ending, periods
from harvest.reports.management import targets as target_reports
from harvest.reports.report import Report

MOST_COLUMNS = 9  # that a terminal has room for


def monthly(
    run: RunNumber,
    per: Annotated[str, Option(help="month or week.")] = "month",
    by: Annotated[str | None, Option(help="crew, contractor, block, product or client.")] = None,
    db: Db = None,
) -> None:
    """Show a run's wood, costs, means and stock by month or week. The plan's workbook has the same tables."""
    table = periods.with_totals(Report(api.load_run(run, db=db)), per, by)
    keys = 1 + bool(by)
    for first in range(keys, table.shape[1], MOST_COLUMNS - keys - 2):
        terminal.show_table(
            table.iloc[:, [*range(keys), *range(first, min(first + MOST_COLUMNS - keys - 2, table.shape[1]))]]
        )
        terminal.say()


def targets(
    run: RunNumber,
    add: Annotated[int | None, Option("--add", metavar="N", help="Plan again with the target for warning N.")] = None,
    seconds: Seconds = None,
    db: Db = None,
) -> None:
    """Show each of a run's targets against its band, and what the run hands on to the next plan."""
    if add is not None:
        with terminal.live_progress() as ticker:
            planned = api.try_target(run, add, seconds=seconds, db=db, on_progress=ticker)
        terminal.show_summary(planned, db_flag(db))
        return
    report = Report(api.load_run(run, db=db))
    for (name, measure), rows in target_reports.by_period(report).groupby(["target", "measure"], sort=False):
        terminal.show_table(rows.drop(columns=["target", "measure"]), report.currency, f"{name}. {measure}")
    terminal.say(target_reports.sentence(report) or tr("This plan has no targets."))
    terminal.show_table(ending.stock(report), title=tr("Stock"))
    terminal.show_ending(report, db_flag(db))
