"""Check a role before it is given."""

from harvest.errors import HarvestError, did_you_mean
from harvest.languages import tr
from harvest.model.runs.forest import Forest
from harvest.model.runs.team import FIELD, PARTS, ROLES, Part, address_of, parts_of
from harvest.store.forests import Named
from harvest.store.store import Store


def set_role(store: Store, person: str, role: str | None, forest: Named | None, tied_to: Part | None) -> None:
    """Give or take away a role. With no forest it is for all of them; but a field user's is for the only one."""
    if role not in (*ROLES, None):
        raise HarvestError(tr('"{role}" is no role; expected one of {roles}.', role=role, roles=", ".join(ROLES)))
    if (role == FIELD) != bool(tied_to) or (tied_to and tied_to[0] not in PARTS):
        raise HarvestError(tr("A field user, and no other, is tied to one crew, contractor, carrier or client."))
    own = store.forests.get(forest) if forest is not None or tied_to else None
    if own and tied_to and tuple(tied_to) not in (known := parts_in(store, own)):
        kind, name = tied_to
        hint = did_you_mean(name, [other for sort, other in known if sort == kind])
        raise HarvestError(tr('The forest has no {what} "{name}"{hint}', what=tr(kind), name=name, hint=hint))
    store.team.set_role(address_of(person), role, own.id if own else None, tied_to)


def parts_in(store: Store, forest: Forest) -> list[Part]:
    """List what a field user can be tied to: all that the plan in force and the latest run have."""
    runs = dict.fromkeys(filter(None, (forest.in_force, forest.runs[-1])))
    return list(dict.fromkeys(part for run in runs for part in parts_of(store.scenario_of(run))))
