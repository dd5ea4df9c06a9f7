"""What one person may do. The roles are read afresh for every question, so a change holds at once in every open tab."""

import time

from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.runs.team import FIELD, READER, ROLES, Part, Role
from harvest.store.store import Store

ALL, ANY = None, -1  # in place of a forest's number: every forest, and at least one


class Refused(HarvestError):
    """Is raised for what a person's roles do not allow."""


class Rights:
    """Holds a person's roles at one moment."""

    def __init__(self, person: str, roles: tuple[Role, ...]) -> None:
        self.person, self.roles = person, roles

    def may(self, role: str, forest: int | None = ANY) -> bool:
        """Tell whether the person has that role, or a higher one."""
        enough = ROLES[ROLES.index(role) :]
        return any(own.role in enough and (forest == ANY or own.forest_id in (ALL, forest)) for own in self.roles)

    def may_see(self, forest: int, part: Part) -> bool:
        """Tell whether the person may see one part's day."""
        return self.may(READER, forest) or self.is_tied_to(forest, part)

    def is_tied_to(self, forest: int, part: Part) -> bool:
        return any((own.role, own.forest_id, own.tied_to) == (FIELD, forest, part) for own in self.roles)


class Access:
    """Stands for a person who has signed in, until the time `until` at which their provider said that this ends."""

    def __init__(self, store: Store, person: str, until: float) -> None:
        self._store, self.person, self.until = store, person, until

    def rights(self) -> Rights:
        if time.time() >= self.until:
            raise Refused(tr("Your sign-in has expired. Sign in again; your unsaved work is kept."))
        return Rights(self.person, tuple(own for own in self._store.team.roles() if own.person == self.person))
