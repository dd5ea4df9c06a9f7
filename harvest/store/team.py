"""Who may do what in each forest, and the history of who did what. The database refuses any change to that history."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, delete, func, insert, select

from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.runs.team import Actor, Event, Part, Role
from harvest.store.database import Database
from harvest.store.tables import events, forests, roles, runs


class Team:
    """Keeps the roles, and reads the history."""

    def __init__(self, database: Database, actor: Actor) -> None:
        self._database, self._actor = database, actor

    def roles(self) -> list[Role]:
        """List the roles, by person."""
        if not self._database.exists():
            return []
        query = select(roles, forests.c.name.label("forest_name")).join_from(roles, forests, isouter=True)
        with self._database.reading() as connection:
            return [
                Role(row.person, row.role, row.forest, row.forest_name, (row.kind, row.name) if row.kind else None)
                for row in connection.execute(query.order_by(roles.c.person, roles.c.forest))
            ]

    def set_role(self, person: str, role: str | None, forest: int | None, tied_to: Part | None = None) -> None:
        """Give a person a role in a forest or in all, in place of the one that they had there. None takes it away."""
        if person == self._actor.owner:
            raise HarvestError(tr("You cannot change your own role. Another admin can, and so can `harvest users`."))
        kind, name = tied_to or (None, None)
        with self._database.writing() as connection:
            had = connection.execute(delete(roles).where(roles.c.person == person, roles.c.forest == forest)).rowcount
            if role:
                connection.execute(insert(roles).values(person=person, role=role, forest=forest, kind=kind, name=name))
            elif not had:
                raise HarvestError(
                    tr("{person} has no role there. A role in one forest is taken away with --forest.", person=person)
                )
            note(connection, self._actor, "role" if role else "no role", forest, whom=person, role=role, part=tied_to)

    def events(self, after: int = 0, actions: Collection[str] = ()) -> list[Event]:
        """List the history from after some event's number on, oldest first."""
        if not self._database.exists():
            return []
        query = select(*(events.c[name] for name in Event._fields)).where(events.c.id > after).order_by(events.c.id)
        with self._database.reading() as connection:
            found = connection.execute(query.where(events.c.action.in_(actions)) if actions else query)
            return [Event(*row)._replace(at=row.at.replace(tzinfo=UTC)) for row in found]

    def last_event(self) -> int:
        """Give a number that grows whenever anybody does anything that the history records."""
        if not self._database.exists():
            return 0
        with self._database.reading() as connection:
            return connection.scalar(select(func.max(events.c.id))) or 0

    def note_facts(self, run: int, files: Sequence[str]) -> None:
        """Record that a replan was given some logs or counts."""
        with self._database.writing() as connection:
            note(connection, self._actor, "facts", run=run, files=list(files))


def note(
    connection: Connection, actor: Actor, action: str, forest: int | None = None, run: int | None = None, **details: Any
) -> None:
    """Add to the history, in the transaction that does the deed. A run brings its own forest and name."""
    if run and (found := connection.execute(select(runs.c.forest_id, runs.c.name).where(runs.c.id == run)).first()):
        forest, details = forest or found.forest_id, {"name": found.name, **details}
    name = connection.scalar(select(forests.c.name).where(forests.c.id == forest)) or ""
    row = {"at": now(), "person": actor.name, "action": action, "forest_id": forest, "forest": name, "run": run}
    connection.execute(insert(events).values(**row, details=details))


def now() -> datetime:
    """Give the time as it is stored: in UTC, with no zone."""
    return datetime.now(UTC).replace(tzinfo=None)
