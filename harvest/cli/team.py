"""The commands for a team: roles, the history, reports from the field, and backups."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harvest import api
from harvest.cli import terminal
from harvest.cli.options import Db, ForestName
from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.runs.team import ADMIN, PARTS, REPLACED, WAITING
from harvest.workspace.team import history as wording

TiedTo = Annotated[str | None, Option(metavar="NAME", help="What a field user is tied to.")]


def users(
    person: Annotated[
        str | None, Argument(metavar="[ADDRESS]", help="The e-mail address that they sign in with.")
    ] = None,
    role: Annotated[str | None, Option(metavar="admin|planner|reader|field", help="The role to give them.")] = None,
    forest: Annotated[str | None, Option(metavar="NAME", help="The forest that it is for. Default: all.")] = None,
    crew: TiedTo = None,
    contractor: TiedTo = None,
    carrier: TiedTo = None,
    client: TiedTo = None,
    remove: Annotated[bool, Option("--remove", help="Take their role away.")] = False,
    db: Db = None,
) -> None:
    """List who may use the dashboard when signing in is on, or give or take away a role."""
    ties = [(kind, name) for kind, name in zip(PARTS, (crew, contractor, carrier, client), strict=True) if name]
    if len(ties) > 1 or (bool(role) == remove if person else role or remove or ties or forest):
        raise HarvestError(
            tr("Give an address with either --role or --remove, and for a field user one name to tie them to.")
        )
    if person:
        is_first = not api.runs(db=db) and not api.roles(db=db)
        api.set_role(person, role, forest=forest, tied_to=next(iter(ties), None), db=db)
        if is_first:
            terminal.say(
                tr("This database is new or empty. If you meant another, check --db and the folder."), "yellow"
            )
        if not any(own.role == ADMIN for own in api.roles(db=db)):
            terminal.say(tr("Nobody is an admin, so roles can be changed only with this command."), "yellow")
    rows = [
        (own.person, wording.role_in_words(own.role, own.tied_to), own.forest or tr("All forests"))
        for own in api.roles(db=db)
    ]
    if rows:
        terminal.show_rows([tr("Person"), tr("Role"), tr("Forest")], rows, [False] * 3)
    else:
        terminal.say(tr("Nobody has a role yet."))


def history(
    forest: ForestName = None,
    last: Annotated[int, Option(min=0, help="How many of the latest entries to show. 0 shows them all.")] = 50,
    db: Db = None,
) -> None:
    """Show who planned, adopted, dispatched, deleted, logged a fact or changed a role, and when."""
    table = api.history(forest, db=db)
    terminal.show_table(wording.to_show(table[-last:]))
    if 0 < last < len(table):
        terminal.say(tr("The last {last:,} of {count:,}. --last 0 shows them all.", last=last, count=len(table)))


def reports(
    forest: ForestName = None,
    accept: Annotated[list[int] | None, Option(metavar="N", help="Accept report N. May be repeated.")] = None,
    decline: Annotated[list[int] | None, Option(metavar="N", help="Decline report N. May be repeated.")] = None,
    accept_all: Annotated[bool, Option("--accept-all", help="Accept all the others that are waiting.")] = False,
    db: Db = None,
) -> None:
    """List what crews have reported from the field, or accept it as facts for the next replan."""
    if decline:
        api.accept_reports(decline, accept=False, forest=forest, db=db)
    waiting = [own.id for own in api.field_reports(forest, db=db) if own.status == WAITING and accept_all]
    if accepted := [*(accept or ()), *waiting]:
        api.accept_reports(accepted, forest=forest, db=db)
    rows = [
        (
            str(own.id),
            wording.report_in_words(own.day, own.crew, own.stand, own.m3, own.finished),
            wording.who(own.person),
            tr(own.status),
        )
        for own in api.field_reports(forest, db=db)
        if own.status != REPLACED
    ]
    if rows:
        terminal.show_rows([tr("Number"), tr("What"), tr("Person"), tr("Status")], rows, [True, False, False, False])
    else:
        terminal.say(tr("This forest has no reports from the field."))


def backup(
    file: Annotated[Path, Argument(metavar="FILE", help="Where to write it.", show_default=False)],
    replace: Annotated[bool, Option("--replace", help="Write over a file that is there.")] = False,
    db: Db = None,
) -> None:
    """Write one whole, checked copy of the database. Searches and the dashboard can go on meanwhile."""
    api.backup(file, replace=replace, db=db)
    terminal.say(tr("Wrote and checked the backup {file}.", file=file))
