"""The forests in the database: which runs are whose, the plan in force, their news, and how their logs are read."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, fields
from typing import Any, TypeVar

from sqlalchemy import Connection, delete, insert, select, update

from harvest.errors import HarvestError, did_you_mean
from harvest.languages import tr
from harvest.model.runs.forest import Forest, plain_name
from harvest.model.runs.team import Actor
from harvest.model.scenario import News
from harvest.store.database import Database
from harvest.store.tables import field_reports, forests, news, roles, runs
from harvest.store.team import note

LONGEST_NAME = 200
Read = TypeVar("Read")
Named = int | str | Forest  # a forest's number, or its name


class Forests:
    """Keeps the forests.

    A forest is listed while it has a run. One whose runs are deleted keeps its name and news until they are gone.
    """

    def __init__(self, database: Database, actor: Actor) -> None:
        self._database, self._actor = database, actor
        self.seen: dict[tuple[str, int], Any] | None = None  # if set, the news and answers that were read are noted

    def has_changed(self) -> bool:
        """Tell whether someone else has changed news or answers that were `seen`."""
        return any(getattr(self, what)(forest) != old for (what, forest), old in list((self.seen or {}).items()))

    def _noted(self, what: str, forest: int, value: Read) -> Read:
        if self.seen is not None:
            self.seen.setdefault((what, forest), value)
        return value

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        """Write, and forget what was seen, since one's own change is no surprise."""
        with self._database.writing() as connection:
            yield connection
        self.seen = None if self.seen is None else {}

    def all(self) -> list[Forest]:
        """List the forests, oldest first."""
        return self._listed()

    def number(self, name: str) -> int | None:
        """Give the number of the forest in which a run would be filed under that name, if there is one."""
        with self._database.reading() as connection:
            return _number(connection, name)

    def _listed(self) -> list[Forest]:
        if not self._database.exists():
            return []
        query = select(forests.c.id, forests.c.name, runs.c.id, runs.c.in_force).join_from(forests, runs)
        grouped: dict[tuple[int, str], dict[int, bool]] = {}
        with self._database.reading() as connection:
            for number, name, run, in_force in connection.execute(query.where(runs.c.deleted.is_(None))):
                grouped.setdefault((number, name), {})[run] = in_force
        return [
            Forest(*key, tuple(sorted(own)), next(filter(own.get, own), None)) for key, own in sorted(grouped.items())
        ]

    def find(self, forest: Named) -> Forest | None:
        """Look a forest up. Text is a name in any letter case or, failing that, a number."""
        listed, wanted = self.all(), forest.id if isinstance(forest, Forest) else forest
        if isinstance(wanted, int):
            return next((own for own in listed if own.id == wanted), None)
        found = [own for own in listed if own.name == wanted.strip()]
        found += [own for own in listed if own.name.casefold() == wanted.strip().casefold()]
        found += [own for own in listed if str(own.id) == wanted.strip()]
        return next(iter(found), None)

    def get(self, forest: Named | None) -> Forest:
        """Give a forest, or raise an error that lists them. None will do where there is only one."""
        names = [own.name for own in self.all()]
        if not names:
            raise HarvestError(tr("There are no runs yet. `harvest plan` makes one."))
        if forest is None and len(names) > 1:
            raise HarvestError(tr("Say which forest (--forest): {names}.", names=", ".join(names)))
        if found := self.find(names[0] if forest is None else forest):
            return found
        raise HarvestError(
            tr(
                'There is no forest "{forest}"; there are {names}{hint}',
                forest=forest,
                names=", ".join(names),
                hint=did_you_mean(str(forest), names),
            )
        )

    def name_of(self, forest: Named) -> str:
        """Give the name of a forest that there is, or else of a new one."""
        if isinstance(forest, str) and not self.find(forest):
            return _checked(forest)
        return self.get(forest).name

    def for_scenario(self, name: str) -> str | None:
        """Find the forest of that name; or else the one that last had such a scenario, as after a move."""
        if not self._database.exists():
            return None
        query = select(runs.c.scenario_name, forests.c.name).join_from(runs, forests).order_by(runs.c.id.desc())
        with self._database.reading() as connection:
            known = connection.execute(query.where(runs.c.deleted.is_(None))).all()
        if any(forest == name for _, forest in known):
            return name
        return next((forest for scenario, forest in known if plain_name(scenario) == name), None)

    def rename(self, forest: Named, name: str) -> None:
        own, name = self.get(forest), _checked(name)
        for other in (
            other for other in self._listed() if other.id != own.id and other.name.casefold() == name.casefold()
        ):
            raise HarvestError(
                tr('There is already a forest "{name}". To join the two, move the runs to it.', name=other.name)
            )
        with self._writing() as connection:
            connection.execute(update(forests).where(forests.c.id == own.id).values(name=name))
            note(connection, self._actor, "renamed forest", own.id, old=own.name)

    def move(self, run: int, forest: Named) -> list[News]:
        """File a run in another forest, and give the news that stays behind.

        A plan in force stays one unless its new forest has its own. A forest's last run takes the news, the answers and
        the field's reports along, and its roles too if the forest is new. A new forest gets a copy of news and answers.
        """
        name, is_new = self.name_of(forest), not self.find(forest)
        with self._writing() as connection:
            old, new = connection.scalar(select(runs.c.forest_id).where(runs.c.id == run)), number_of(connection, name)
            others = (runs.c.id != run, runs.c.deleted.is_(None))
            rival = connection.scalar(select(runs.c.id).where(runs.c.forest_id == new, runs.c.in_force, *others))
            if not rival and connection.scalar(select(runs.c.in_force).where(runs.c.id == run)):
                put_in_force(connection, run, new)
            stays = runs.c.in_force if not rival else False
            connection.execute(update(runs).where(runs.c.id == run).values(forest_id=new, in_force=stays))
            is_last = not connection.scalar(select(runs.c.id).where(runs.c.forest_id == old, *others))
            items = _news(connection, old) if old != new else []
            for forest_id, action in ((old, "moved out"), (new, "moved in")) if old != new else ():
                note(connection, self._actor, action, forest_id, run)
            if is_last:
                for table in (news, field_reports, *[roles] * is_new):
                    connection.execute(update(table).where(table.c.forest == old).values(forest=new))
            elif is_new and items:
                connection.execute(insert(news), [asdict(item) | {"id": None, "forest": new} for item in items])
            if is_last or is_new:
                choices = _choices(connection, old) | _choices(connection, new)
                connection.execute(update(forests).where(forests.c.id == new).values(choices=choices))
            drop_empty(connection)
        return [] if is_last or is_new else items

    def news(self, forest: int) -> list[News]:
        """List a forest's news, in the order in which it was told."""
        with self._database.reading() as connection:
            return self._noted("news", forest, _news(connection, forest))

    def forest_of_news(self, number: int) -> int:
        found = None
        if self._database.exists() and abs(number) < 2**63:
            with self._database.reading() as connection:
                found = connection.scalar(select(news.c.forest).where(news.c.id == number))
        if found is None:
            raise HarvestError(tr("There is no news {number}. `harvest news` lists what there is.", number=number))
        return int(found)

    def save_news(self, forest: int, item: News) -> int:
        """Store some news, and give its number.

        News with no number is added; any other takes the place of its namesake.
        """
        values = asdict(item) | {"id": item.id or None, "forest": forest}
        with self._writing() as connection:
            note(connection, self._actor, "news", forest, news=_told(item))
            return int(connection.execute(insert(news).prefix_with("OR REPLACE").values(values)).lastrowid)

    def lift_news(self, number: int) -> None:
        forest = self.forest_of_news(number)
        with self._writing() as connection:
            for item in (item for item in _news(connection, forest) if item.id == number):
                note(connection, self._actor, "lifted", forest, news=_told(item))
            connection.execute(delete(news).where(news.c.id == number))

    def choices(self, forest: int) -> dict[str, str]:
        """Give what the planner has answered about the forest's logs."""
        with self._database.reading() as connection:
            return self._noted("choices", forest, _choices(connection, forest))

    def remember(self, forest: int, choices: Mapping[str, str]) -> None:
        """Store answers about a forest's logs. A blank answer takes the earlier one back."""
        with self._writing() as connection:
            kept = {name: value for name, value in {**_choices(connection, forest), **choices}.items() if value}
            connection.execute(update(forests).where(forests.c.id == forest).values(choices=kept))


def number_of(connection: Connection, name: str) -> int:
    """Give the number of the forest with that name, which is made if there is none.

    One that is listed comes before one that is not.
    """
    return int(_number(connection, name) or connection.execute(insert(forests).values(name=name)).lastrowid)


def _number(connection: Connection, name: str) -> int | None:
    query = select(forests.c.id).join_from(forests, runs).where(forests.c.name == name)
    return connection.scalar(query.order_by(runs.c.deleted.is_not(None)))


def _told(item: News) -> list[Any]:
    return [item.kind, item.name, str(item.first), str(item.last), item.trucks]


def put_in_force(connection: Connection, run: int, forest: int) -> None:
    connection.execute(update(runs).where(runs.c.forest_id == forest).values(in_force=runs.c.id == run))


def drop_empty(connection: Connection) -> None:
    connection.execute(delete(forests).where(forests.c.id.not_in(select(runs.c.forest_id))))


def _news(connection: Connection, forest: int | None) -> list[News]:
    query = select(*(news.c[field.name] for field in fields(News))).where(news.c.forest == forest)
    return [News(*row) for row in connection.execute(query.order_by(news.c.id))]


def _choices(connection: Connection, forest: int | None) -> dict[str, str]:
    return dict(connection.scalar(select(forests.c.choices).where(forests.c.id == forest)) or {})


def _checked(name: str) -> str:
    if not 0 < len(name := " ".join(name.split())) <= LONGEST_NAME:
        raise HarvestError(tr("A forest's name has 1 to {most} characters.", most=LONGEST_NAME))
    return name
