"""The `harvest` command. It exits with 0 on success and 2 on bad input."""

import atexit
import gc
import inspect
import io
import os
import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from harvest import api, languages
from harvest.cli import planning, results, terminal, week
from harvest.cli.options import Language
from harvest.errors import HarvestError, InputError
from harvest.languages import tr
from harvest.version import __version__


def _with_language(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with the option --language."""

    @wraps(command)
    def spoken(language: str | None = None, **options: Any) -> None:
        if language:
            with api.in_language(language):
                code = os.environ["HARVEST_LANGUAGE"] = languages.current()  # the dashboard looks there
            languages.follow(lambda: code)
        command(**options)

    signature = inspect.signature(command)
    extra = inspect.Parameter("language", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Language)
    spoken.__signature__ = signature.replace(parameters=[*signature.parameters.values(), extra])  # type: ignore[attr-defined]
    spoken.__annotations__ = {**command.__annotations__, "language": Language}
    return spoken


app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    results.init, results.check, planning.plan, planning.evaluate, results.runs, results.export, results.compare,
    results.dashboard, planning.dispatch, planning.resume, week.review, week.replan, week.adopt, planning.sweep,
    results.stress, results.why,
):  # fmt: skip
    app.command()(_with_language(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"harvest-planner {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Plan which crew cuts which stand when, and where the wood goes. Try: harvest plan"""


def main() -> None:
    # The libraries load many objects that never become garbage; walking them takes a fifth of start-up.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe may not have every letter of a name
    try:
        app(prog_name="harvest")
    except HarvestError as error:
        if isinstance(error, InputError):
            terminal.say(tr("{count:,} error(s) in the input:", count=len(error.findings)), "bold red", stderr=True)
        terminal.say(str(error), stderr=True)
        sys.exit(2)
