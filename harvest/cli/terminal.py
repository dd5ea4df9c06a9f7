"""What the commands print. Users' text never passes through Rich's markup."""

import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from harvest.errors import Finding
from harvest.model.run import Progress, Run, RunInfo

if TYPE_CHECKING:
    import pandas as pd

PLAIN_LINE_EVERY_SECONDS = 5
MOST_WARNINGS = 10
COMMAND = os.environ.get("HARVEST_COMMAND", "harvest")  # how the user starts it, for the advice on what to do next


def console(stderr: bool = False) -> Console:
    screen = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not screen.is_terminal:
        screen.width = 240  # a file or a pipe has no edge to wrap at
    return screen


def say(text: str = "", style: str | None = None, stderr: bool = False) -> None:
    console(stderr).print(text, style=style, soft_wrap=True)


def show_warnings(warnings: list[Finding], most: int = MOST_WARNINGS, stderr: bool = True) -> None:
    for warning in warnings[:most]:
        say(f"Warning: {warning}", "yellow", stderr)
    if len(warnings) > most:
        say(f"... and {len(warnings) - most} more warnings; `harvest check` lists them.", "yellow", stderr)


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


def show_table(table: "pd.DataFrame", currency: str = "", title: str | None = None, most: int | None = None) -> None:
    from harvest.reports.labels import labelled, written

    shown = labelled(table.head(most) if most else table, currency)
    show_rows(shown.columns, written(shown), [kind.kind in "fi" for kind in shown.dtypes], title)
    if len(table) > len(shown):
        say(f"... and {len(table) - len(shown):,} more")


def show_summary(run: Run, db_flag: str) -> None:
    from harvest.reports import overview
    from harvest.reports.report import Report

    report = Report(run)
    state = "" if run.status == "finished" else f" ({run.status}; this is the best plan so far)"
    say(f"\n{report.title}, {run.scenario.start} to {run.scenario.end}{state}", "bold")
    figures = overview.figures(report)
    for key in ("total_cost", "cost_per_m3", "met", "waste_m3", "jobs", "use"):
        say(f"  {figures[key].label:<24}{figures[key].text}")
    for sentence in filter(None, (overview.bound_sentence(run), overview.spent_sentence(run))):
        say(sentence)
    for remark in overview.remarks(report):
        say(remark, "yellow")
    say()
    show_table(overview.cost_parts(report), run.currency)
    say("\nNext", "bold")
    steps = {
        f"{COMMAND} dashboard{db_flag}": "see the schedule and the daily flows",
        f"{COMMAND} export {run.id} --out plan.xlsx{db_flag}": "get the plan as a workbook",
        f"{COMMAND} init my-forest.xlsx": "start a scenario of your own",
    }
    for command, purpose in steps.items():
        say(f"  {command:<{max(map(len, steps))}}  {purpose}")


class _Ticker:
    def __init__(self, live: Live | None) -> None:
        self.live, self.printed_at = live, 0.0

    def line(self, text: str) -> None:
        if self.live:
            self.live.update(Text(text))
        elif time.monotonic() - self.printed_at > PLAIN_LINE_EVERY_SECONDS:
            self.printed_at = time.monotonic()
            say(text, stderr=True)

    def __call__(self, run: RunInfo, progress: Progress) -> None:
        from harvest.reports.labels import money, percent_met

        seconds, generations = run.settings["seconds"], run.settings["generations"]
        left = f"generation {progress.generation} of {generations}"
        if seconds or progress.generation:
            remaining = (
                seconds - progress.seconds if seconds else progress.seconds * (generations / progress.generation - 1)
            )
            left = f"{max(remaining, 0):.0f} s left"
        if progress.lower_bound is not None:
            best = money(progress.best_cost, run.currency)
            self.line(f"Run {run.id}: best cost {best}, demand met {percent_met(progress.demand_met)}, {left}")


@contextmanager
def live_progress() -> Iterator[Any]:
    """One line that updates in a terminal, or a line every few seconds in a log. Says when it is compiling."""
    from harvest.search.warmup import COMPILING, announcing_compilation

    screen = console(stderr=True)
    with announcing_compilation(lambda: screen.print(COMPILING)):
        if screen.is_terminal:
            with Live(Text("Starting..."), console=screen, transient=True) as live:
                yield _Ticker(live)
        else:
            yield _Ticker(None)
