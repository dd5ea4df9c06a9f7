"""What crews have reported from the field. A report that a planner has accepted is a fact of its forest."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import UTC, date
from typing import Any

from sqlalchemy import insert, select, update

from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.runs.team import ACCEPTED, DECLINED, REPLACED, WAITING, Actor, FieldReport
from harvest.store.database import Database
from harvest.store.tables import field_reports as reports
from harvest.store.team import note, now


class FieldReports:
    """Keeps the reports. Of those for one day, crew and stand, at most one waits and at most one is accepted."""

    def __init__(self, database: Database, actor: Actor) -> None:
        self._database, self._actor = database, actor

    def of(self, forest: int) -> list[FieldReport]:
        """List a forest's reports, by day."""
        query = select(*(reports.c[own.name] for own in fields(FieldReport))).where(reports.c.forest == forest)
        with self._database.reading() as connection:
            rows = connection.execute(query.order_by(reports.c.day, reports.c.id)).all()
        return [FieldReport(**{**row._mapping, "sent": row.sent.replace(tzinfo=UTC)}) for row in rows]

    def add(self, forest: int, day: date, crew: str, stand: str, m3: float, finished: bool) -> None:
        row: dict[str, Any] = {"crew": crew, "stand": stand, "m3": m3, "finished": finished}
        with self._database.writing() as connection:
            connection.execute(_replacing(WAITING, forest, day, crew, stand))
            sent = {"person": self._actor.name, "sent": now(), "status": WAITING}
            connection.execute(insert(reports).values(forest=forest, day=day, **row, **sent))
            note(connection, self._actor, "reported", forest, day=str(day), **row)

    def withdraw(self, forest: int, number: int, crews: Sequence[str]) -> None:
        """Take back a waiting report of one of some crews. It then counts as replaced, by nothing."""
        own = reports.c.id == number, reports.c.forest == forest, reports.c.crew.in_(crews), reports.c.status == WAITING
        with self._database.writing() as connection:
            if not (row := connection.execute(select(reports).where(*own)).first()):
                raise HarvestError(
                    tr("That report is no longer waiting, so it cannot be taken back. Tell the planner.")
                )
            connection.execute(update(reports).where(*own).values(status=REPLACED))
            note(connection, self._actor, "withdrew", forest, **_told(row))

    def decide(self, forest: int, numbers: Sequence[int], accept: bool) -> None:
        """Accept some reports, or decline them. If any has been sent again since, nothing is done."""
        status = ACCEPTED if accept else DECLINED
        with self._database.writing() as connection:
            own = {row.id: row for row in connection.execute(select(reports).where(reports.c.forest == forest))}
            for number in sorted(set(numbers)):
                if number not in own or own[number].status == REPLACED:
                    message = tr(
                        "Report {number} is not one of this forest's, or the crew has sent it again. Nothing was "
                        "changed; look at the list again.",
                        number=number,
                    )
                    raise HarvestError(message)
                if (row := own[number]).status == status:
                    continue
                if accept:
                    connection.execute(_replacing(ACCEPTED, forest, row.day, row.crew, row.stand))
                connection.execute(update(reports).where(reports.c.id == number).values(status=status))
                note(connection, self._actor, status, forest, **_told(row))


def _told(row: Any) -> dict[str, Any]:
    return {"day": str(row.day)} | {name: getattr(row, name) for name in ("crew", "stand", "m3", "finished")}


def _replacing(status: str, *key: Any) -> Any:
    same = (reports.c[name] == value for name, value in zip(("forest", "day", "crew", "stand"), key, strict=True))
    return update(reports).where(reports.c.status == status, *same).values(status=REPLACED)
