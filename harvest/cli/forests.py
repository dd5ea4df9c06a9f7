"""The commands for forests and their news."""

from typing import Annotated

from typer import Argument, Option

from harvest import api
from harvest.cli import terminal
from harvest.cli.options import Db, ForestName
from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.news import FLEET, in_words
from harvest.workspace.forms import read_day

Pair = tuple[str, str] | None


def forests(
    rename: Annotated[Pair, Option(metavar="FOREST NAME", help="Give a forest another name.")] = None, db: Db = None
) -> None:
    """List the forests, each with its plan in force."""
    if rename:
        api.rename_forest(*rename, db=db)
    rows = [(str(own.id), own.name, str(len(own.runs)), str(own.in_force or "")) for own in api.forests(db=db)]
    if rows:
        terminal.show_rows([tr("Number"), tr("Forest"), tr("Runs"), tr("In force")], rows, [True, False, True, True])
    else:
        terminal.say(tr("There are no runs yet. `harvest plan` makes one."))


def move(
    numbers: Annotated[list[int], Argument(metavar="RUN...", help="One or more runs.")],
    forest: Annotated[str, Option(metavar="NAME", help="A forest, or the name of a new one.")],
    db: Db = None,
) -> None:
    """File runs in another forest."""
    for run in [api.load_run(number, db=db) for number in numbers]:
        moved = api.move_run(run, forest, db=db)
        terminal.say(tr("Run {run} is now in {forest}.", run=run.id, forest=moved.forest))
        if run.in_force and not moved.in_force:
            terminal.say(tr("That forest has its own plan in force, so this one no longer is."), "yellow")


def news(
    forest: ForestName = None,
    closed: Annotated[
        Pair,
        Option(
            metavar="KIND NAME", help="Add that a crew, stand, road, block, block_road, client or carrier is closed."
        ),
    ] = None,
    fleet: Annotated[
        str | None, Option(metavar="CARRIER", help="Add that a carrier has another number of --trucks.")
    ] = None,
    change: Annotated[int | None, Option(metavar="N", help="Give news N other days or trucks.")] = None,
    lift: Annotated[int | None, Option(metavar="N", help="Take news N off the list.")] = None,
    first: Annotated[str | None, Option("--from", metavar="DATE", help="Its first day.")] = None,
    last: Annotated[str | None, Option("--to", metavar="DATE", help="Its last day. Default: one day.")] = None,
    trucks: Annotated[int | None, Option(help="How many the carrier has on those days.")] = None,
    db: Db = None,
) -> None:
    """List or change a forest's news: the closures and fleet changes that every later dispatch and replan uses."""
    since, until = (read_day(flag, text) if text else None for flag, text in (("--from", first), ("--to", last)))
    actions = [action for action in (closed, fleet, change, lift) if action is not None]
    has_terms = (since, until, trucks) != (None, None, None)
    if len(actions) > 1 or has_terms != bool(actions and lift is None) or ((closed or fleet) and not since):
        raise HarvestError(
            tr("Give one of: --closed or --fleet with --from; --change with --from, --to or --trucks; --lift alone.")
        )
    if lift is not None:
        terminal.say(tr("Lifted: {news}", news=in_words(api.lift_news(lift, db=db))))
    elif change is not None:
        item = api.change_news(change, first_day=since, last_day=until, trucks=trucks, db=db)
        terminal.say(f"{item.id}. {in_words(item)}")
    elif since:
        kind, name = closed or (FLEET, fleet or "")
        item = api.add_news(kind, name, since, until, trucks=trucks, forest=forest, db=db)
        terminal.say(f"{item.id}. {in_words(item)}")
    else:
        listed = [f"{item.id}. {in_words(item)}" for item in api.news(forest, db=db)]
        terminal.say("\n".join(listed) or tr("This forest has no news."))
