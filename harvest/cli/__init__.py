"""The `harvest` command. It exits with 0 on success and 2 on bad input."""

import atexit
import gc
import glob
import inspect
import io
import os
import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from harvest import api, languages
from harvest.cli import forests, helping, management, planning, results, team, terminal, week
from harvest.cli.options import Language
from harvest.errors import HarvestError, InputError
from harvest.languages import trn
from harvest.version import __version__


def _with_language(command: Callable[..., None]) -> Callable[..., None]:
    """Give the command, with the option --language."""

    @wraps(command)
    def spoken(language: str | None = None, **options: Any) -> None:
        if language:
            with api.in_language(language):
                code = os.environ["HARVEST_LANGUAGE"] = languages.spoken()  # the dashboard looks there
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
    results.dashboard, planning.dispatch, planning.resume, planning.tighten, week.review, week.replan, week.adopt,
    planning.sweep, results.stress, results.why, management.monthly, management.targets,
    forests.forests, forests.move, forests.news, team.users, team.history, team.reports, team.backup,
):  # fmt: skip
    app.command()(_with_language(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"harvest-planner {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
    language: Language = None,
) -> None:
    """Plan which crew cuts which stand when, and where the wood goes. Try: harvest plan"""
    if language:
        os.environ["HARVEST_LANGUAGE"] = language


def _expanded(arguments: list[str]) -> list[str]:
    """Expand the command's arguments as a shell would.

    Windows leaves ~, * and ? to the program. Typer would take the [1] of a downloaded file for a pattern too.
    """
    expanded = []
    for argument in (os.path.expanduser(os.path.expandvars(argument)) for argument in arguments):
        is_pattern = "*" in argument or "?" in argument
        expanded += (is_pattern and sorted(glob.glob(argument.replace("[", "[[]"), recursive=True))) or [argument]
    return expanded


def main() -> None:
    # The libraries load many objects that never become garbage; walking them takes a fifth of start-up.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe may not have every letter of a name
    try:
        arguments = _expanded(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]
        helping.in_language(typer.main.get_command(app), arguments)(arguments, prog_name="harvest")
    except HarvestError as error:
        if isinstance(error, InputError):
            terminal.say(
                trn("{count:,} error in the input:", "{count:,} errors in the input:", count=len(error.findings)),
                "bold red",
                stderr=True,
            )
        terminal.say(str(error), stderr=True)
        sys.exit(2)
