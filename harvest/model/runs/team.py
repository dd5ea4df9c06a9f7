"""The people who work a forest: their roles, what they have done, and what crews report from the field."""

import getpass
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from harvest.errors import HarvestError
from harvest.languages import mark, tr
from harvest.model.scenario import Scenario, ids_of

ROLES = FIELD, READER, PLANNER, ADMIN = mark("field"), mark("reader"), mark("planner"), mark("admin")  # rising
PARTS = mark("crew"), mark("contractor"), mark("carrier"), mark("client")
WAITING, ACCEPTED, DECLINED, REPLACED = mark("waiting"), mark("accepted"), mark("declined"), mark("replaced")
Part = tuple[str, str]  # one of PARTS, and a name


@dataclass(frozen=True)
class Role:
    """Says what a person may do in one forest, or with no `forest_id` in all. A field user is `tied_to` one part."""

    person: str
    role: str
    forest_id: int | None
    forest: str | None
    tied_to: tuple[str, str] | None = None


@dataclass(frozen=True)
class FieldReport:
    """Holds what a crew says it cut in a stand on a day. `status` is waiting, accepted, declined or replaced."""

    id: int
    day: date
    crew: str
    stand: str
    m3: float
    finished: bool
    person: str
    sent: datetime
    status: str


class Event(NamedTuple):
    """Holds one entry of the history. It keeps the forest's name of that day."""

    id: int
    at: datetime
    person: str
    action: str
    forest_id: int | None
    forest: str
    run: int | None
    details: Mapping[str, Any]


class Actor(NamedTuple):
    """Holds who is using the database. The name is blank where nobody can tell."""

    name: str
    is_signed_in: bool = False

    @property
    def owner(self) -> str:
        """Whose unsaved work this is. Those who do not sign in share theirs."""
        return self.name if self.is_signed_in else ""


def system_user() -> Actor:
    try:
        return Actor(getpass.getuser())
    except (OSError, KeyError, ImportError):  # a container's user may have no name
        return Actor("")


def address_of(text: str) -> str:
    """Give an e-mail address as it is compared. Only A to Z are lowered, so that no other letter can pass for one."""
    if not re.fullmatch(r"[^@\s,;<>]+@[^@\s,;<>]+", text := text.strip()) or len(text) > 254 or not text.isprintable():
        raise HarvestError(tr('"{text}" is not an e-mail address, such as ana@example.com.', text=text[:60]))
    return re.sub("[A-Z]", lambda letter: letter[0].lower(), text)


def parts_of(scenario: Scenario) -> list[Part]:
    """List those who can be given their own part of a plan."""
    contractors = dict.fromkeys(row["contractor"] for row in scenario.tables["crews"] if row["contractor"])
    return [
        (kind, name)
        for kind in PARTS
        for name in (contractors if kind == "contractor" else ids_of(scenario, f"{kind}s"))
    ]


def crews_of(scenario: Scenario, part: Part) -> list[str]:
    """List the crews that a crew or a contractor answers for."""
    kind, name = part
    return [row["crew"] for row in scenario.tables["crews"] if kind in ("crew", "contractor") and row[kind] == name]
