"""What the commands print. Users' text never passes through Rich's markup."""

import os
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from harvest import progress
from harvest.errors import Finding
from harvest.languages import tr, trn
from harvest.model.account import Account
from harvest.model.runs.options import Options
from harvest.model.runs.run import Progress, Run, RunInfo
from harvest.reports import changes, fleet, overview, reading
from harvest.reports.labels import labelled, money, percent_met, written
from harvest.reports.management import ending
from harvest.reports.report import Report

PLAIN_LINE_EVERY_SECONDS = 5
MOST_WARNINGS, MOST_CHANGES = 10, 30
QUIET_READING_SECONDS = 2.0
COMMAND = os.environ.get("HARVEST_COMMAND", "harvest")  # how the user starts it, for the advice on what to do next


def console(stderr: bool = False) -> Console:
    screen = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not screen.is_terminal:
        screen.width = 240  # a file or a pipe has no edge to wrap at
    return screen


def say(text: str = "", style: str | None = None, stderr: bool = False, end: str = "\n") -> None:
    console(stderr).print(text, style=style, soft_wrap=True, end=end)


def show_warnings(warnings: list[Finding], most: int = MOST_WARNINGS, stderr: bool = True) -> None:
    for warning in warnings[:most]:
        say(tr("Warning: {warning}", warning=warning), "yellow", stderr)
    if len(warnings) > most:
        say(
            trn(
                "... and {count} more warning; `harvest check` lists it.",
                "... and {count} more warnings; `harvest check` lists them.",
                count=len(warnings) - most,
            ),
            "yellow",
            stderr,
        )


def show_rows(
    headings: Iterable[str], rows: Iterable[Iterable[str]], numeric: Iterable[bool], title: str | None = None
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading, is_number in zip(headings, numeric, strict=True):
        table.add_column(Text(heading), justify="right" if is_number else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    if title:
        say(f"\n{title}", "bold")
    console().print(table)


def show_table(table: pd.DataFrame, currency: str = "", title: str | None = None, most: int | None = None) -> None:

    shown = labelled(table.head(most) if most else table, currency)
    show_rows(shown.columns, written(shown), [kind.kind in "fi" for kind in shown.dtypes], title)
    if len(table) > len(shown):
        say(tr("... and {count:,} more", count=len(table) - len(shown)))


def show_account(account: Account) -> None:
    for table in account.tables:
        if table.rows or any(not column.taken_as for column in table.columns):
            say(reading.title(table), "bold")
            say("".join(f"  {line}\n" for line in reading.column_lines(table)), end="")
        else:
            say(reading.title(table))
    if account.unused:
        show_rows(map(tr, reading.UNUSED_HEADINGS), reading.unused_rows(account), [False] * 4, tr("Not used"))
    if account.totals:
        say("\n" + tr("Control totals"), "bold")
        width = max(17, *map(len, account.totals)) + 1
        say("\n".join(f"  {label:<{width}}{text}" for label, text in account.totals.items()))
    say()


def show_summary(run: Run, db_flag: str) -> None:

    report = Report(run)
    say(
        (
            tr("\n{title}, {start} to {end}", title=report.title, start=run.scenario.start, end=run.scenario.end)
            if run.status == "finished"
            else tr(
                "\n{title}, {start} to {end} ({status}; this is the best plan so far)",
                title=report.title,
                start=run.scenario.start,
                end=run.scenario.end,
                status=tr(run.status),
            )
        ),
        "bold",
    )
    figures = overview.figures(report)
    width = max(23, *(len(figures[key].label) for key in ("total_cost", "cost_per_m3"))) + 1
    for key in (
        "total_cost",
        "revenue",
        "cost_per_m3",
        "cost_per_m3_cut",
        "met",
        "waste_m3",
        "opening_m3",
        "closing_m3",
        "bought_m3",
        "jobs",
        "use",
    ):
        if key in figures and (key not in ("jobs", "use", "cost_per_m3_cut") or report.instance.crews):
            say(f"  {figures[key].label:<{width}}{figures[key].text}")
    for sentence in (*overview.sentences(report), *fleet.what_binds(report)):
        say(sentence)
    for remark in (*overview.remarks(report), *overview.cautions(report)):
        say(remark, "yellow")
    show_ending(report, db_flag)
    say()
    show_table(overview.cost_parts(report), run.currency)
    if report.window:
        show_table(fleet.extra_cost(report), run.currency, tr("Beyond the plan without trucks"))
    if len(carriers := fleet.by_carrier(report)):
        show_table(carriers.drop(columns=["m3", "idle_hours", "truck_worth", "loader_worth"]), title=tr("Carriers"))
    if run._handover and run.kind != "dispatch":
        _show_changes(report)
    say("\n" + tr("What next"), "bold")
    steps = {
        f"{COMMAND} dashboard{db_flag}": tr("see the schedule and the daily flows"),
        f"{COMMAND} export {run.id} --out plan.xlsx{db_flag}": tr("get the plan as a workbook"),
    }
    if run.kind == "replan":
        steps[f"{COMMAND} adopt {run.id}{db_flag}"] = tr("make it the plan in force")
    if report.window:
        steps[f"{COMMAND} export {run.id} --out sheets{db_flag}"] = tr("get the sheets for carriers and mills")
    else:
        if run.scenario.tables["carriers"] or run.scenario.settings["truck_m3"]:
            steps[f"{COMMAND} dispatch {run.id}{db_flag}"] = tr("put two weeks' deliveries in whole loads")
        steps[f"{COMMAND} init my-forest.xlsx"] = tr("start a scenario of your own")
    for command, purpose in steps.items():
        say(f"  {command:<{max(map(len, steps))}}  {purpose}")


def show_ending(report: Report, db_flag: str) -> None:
    for rank, concern in enumerate(report.derived(ending.concerns), start=1):
        say(concern.text, "yellow")
        if concern.targets:
            say(f"  {concern.offer}\n  {COMMAND} targets {report.run.id} --add {rank}{db_flag}")


def _show_changes(report: Report) -> None:

    if len(costs := changes.costs(report)):
        show_table(costs, report.currency, changes.costs_title(report))
    table, near = report.derived(changes.by_crew), changes.near(report)
    shown = table if len(table) <= MOST_CHANGES else near
    soon = tr("What has changed in the next {near_days} days", near_days=changes.NEAR_DAYS)
    say("\n" + (soon if shown is near else tr("What has changed")), "bold")
    for crew, own in shown.groupby("crew", sort=False):
        say("\n    ".join([f"  {crew}", *own["explanation"]]))
    if len(table) > len(shown) or not len(table):
        say(
            "  "
            + trn(
                "{count:,} later change is in the export.",
                "{count:,} later changes are in the export.",
                count=len(table) - len(shown),
            )
            if len(table)
            else "  " + tr("Nothing.")
        )


class _Ticker:
    def __init__(self, live: Live | None) -> None:
        self.live, self.printed_at = live, -float("inf")

    def line(self, text: str) -> None:
        if self.live:
            self.live.update(Text(text))
        elif time.monotonic() - self.printed_at > PLAIN_LINE_EVERY_SECONDS:
            self.printed_at = time.monotonic()
            say(text, stderr=True)

    def __call__(self, run: RunInfo, progress: Progress) -> None:

        options = Options.of(run.settings)
        seconds, generations = options.seconds, options.generations
        left = tr("generation {generation} of {generations}", generation=progress.generation, generations=generations)
        if seconds or progress.generation:
            remaining = (
                seconds - progress.seconds
                if seconds
                else progress.seconds * ((generations or 0) / progress.generation - 1)
            )
            left = tr("{remaining:.0f} s left", remaining=max(remaining, 0))
        if progress.lower_bound is not None:
            best = money(progress.best_cost, run.currency)
            self.line(
                tr(
                    "Run {run}: best cost {best}, demand met {demand_met}, {left}",
                    run=run.id,
                    best=best,
                    demand_met=percent_met(progress.demand_met),
                    left=left,
                )
            )


@contextmanager
def reading_progress() -> Iterator[None]:
    """Show how the reading of files goes.

    Says nothing of a quick reading. A thread does the talking, as a library may be busy for seconds on end.
    """
    steps, done = [tr("Reading")], threading.Event()

    def talk() -> None:
        if done.wait(QUIET_READING_SECONDS):
            return
        screen = console(stderr=True)
        with Live(console=screen, transient=True) if screen.is_terminal else nullcontext() as live:
            ticker = _Ticker(live)
            ticker.line(f"{steps[-1]}...")
            while not done.wait(0.2):
                ticker.line(f"{steps[-1]}...")

    talker = threading.Thread(target=talk, daemon=True)
    talker.start()
    try:
        with progress.reported_to(steps.append):
            yield
    finally:
        done.set()
        talker.join()


@contextmanager
def live_progress() -> Iterator[Any]:
    """Show a search's progress: as one line that updates in a terminal, or a line every few seconds in a log.

    Says when it is compiling.
    """
    from harvest.compiling import COMPILING, announcing_compilation

    screen = console(stderr=True)
    with announcing_compilation(lambda: screen.print(tr(COMPILING))):
        if screen.is_terminal:
            with Live(Text(tr("Starting...")), console=screen, transient=True) as live:
                yield _Ticker(live)
        else:
            yield _Ticker(None)
