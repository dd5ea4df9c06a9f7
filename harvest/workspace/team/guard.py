"""The one place where roles are enforced: a rule for each operation on the database, put round a visitor's own view.

Pages reach the database only through that view, whatever their address or age. An operation with no rule is refused.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, NamedTuple

from harvest.languages import tr
from harvest.model.runs.run import number_of
from harvest.model.runs.team import ADMIN, FIELD, PLANNER, READER
from harvest.store.store import Store
from harvest.workspace.team.access import ALL, ANY, Access, Refused, Rights


class Call(NamedTuple):
    """Holds what a rule has to go by. `store` is not guarded."""

    rights: Rights
    store: Store
    given: Mapping[str, Any]  # the arguments, by name

    def forest_of(self, run: Any) -> int | None:
        """A run that is not there is in no forest, so only those with a role in all are told that."""
        return self.store.forest_ids([number_of(run)]).get(number_of(run))

    def named(self, forest: Any) -> int | None:
        """A forest that is not there yet can be begun only with a role in all."""
        if isinstance(forest, str):
            return found.id if (found := self.store.forests.find(forest)) else self.store.forests.number(forest)
        return getattr(forest, "id", forest)

    def has_scenario(self, *numbers: int) -> set[int]:
        """A saved scenario is for whoever saved it, and for the planners of its forest."""
        return {
            number
            for number, (owner, forest) in self.store.scenario_owners().items()
            if number in numbers and (owner == self.rights.person or self.rights.may(PLANNER, forest))
        }


class Rule(NamedTuple):
    """Says who may make a call, and how much of its result they get."""

    allows: Callable[[Call], object]
    shown: Callable[[Call, Any], Any] = lambda _, result: result


def somewhere(role: str) -> Callable[[Call], bool]:
    return lambda call: call.rights.may(role, ANY)


def in_forest(role: str) -> Callable[[Call], bool]:
    return lambda call: call.rights.may(role, call.named(call.given["forest"]))


def of_run(role: str) -> Callable[[Call], bool]:
    return lambda call: call.rights.may(role, call.forest_of(call.given["run"]))


def _by_run(role: str) -> Callable[[Call, Any], Any]:
    def shown(call: Call, found: Mapping[int, Any]) -> dict[int, Any]:
        forests = call.store.forest_ids(list(found))
        return {run: value for run, value in found.items() if call.rights.may(role, forests.get(run))}

    return shown


def _by_forest(role: str, field: str) -> Callable[[Call, Any], Any]:
    return lambda call, found: [own for own in found if call.rights.may(role, getattr(own, field))]


def _own_scenarios(call: Call, found: Mapping[int, str]) -> dict[int, str]:
    own = call.has_scenario(*found)
    return {number: name for number, name in found.items() if number in own}


def _of_scenario(call: Call) -> bool:
    return call.rights.may(PLANNER) and bool(call.has_scenario(call.given["number"]))


def _may_create(call: Call) -> bool:
    scenario, parent, forest = (call.given[name] for name in ("scenario", "parent", "forest"))
    if parent and not call.rights.may(READER, call.forest_of(parent)):
        return False
    filed = call.store.forest_for(scenario, parent, forest)
    if call.rights.may(PLANNER, call.store.forests.number(filed)):
        return True
    if call.rights.may(PLANNER):
        message = tr(
            'You are not a planner of "{forest}". On the Run page, choose one of your own forests.', forest=filed
        )
        raise Refused(message)
    return False


def _may_restore(call: Call) -> bool:
    is_run = call.given["kind"] == "run"
    return call.rights.may(PLANNER, call.forest_of(call.given["number"])) if is_run else _of_scenario(call)


def _deleted(call: Call, found: Mapping[int, str]) -> dict[int, str]:
    return (_by_run(PLANNER) if call.given["kind"] == "run" else _own_scenarios)(call, found)


def _of_news(call: Call) -> bool:
    return call.rights.may(PLANNER) and call.rights.may(
        PLANNER, call.store.forests.forest_of_news(call.given["number"])
    )


def _may_save_news(call: Call) -> bool:
    number = call.given["item"].id
    return in_forest(PLANNER)(call) and (not number or _of_news(call._replace(given={"number": number})))


def _may_report(call: Call) -> bool:
    return call.rights.is_tied_to(call.given["forest"], call.given["part"]) or in_forest(PLANNER)(call)


def _each(names: str, rule: Rule) -> dict[str, Rule]:
    return dict.fromkeys(names.split(), rule)


NOBODY = Rule(lambda _: False)  # these are for commands, and for the process that carries a run out
RULES: dict[str, dict[str, Rule]] = {
    "Store": {
        **_each("info scenario_of best_schedule handover history plan last_stress_test", Rule(of_run(READER))),
        **_each("change adopt delete_run past save_stress_test raise_bound", Rule(of_run(PLANNER))),
        **_each("draft keep_draft forest_of", Rule(somewhere(READER))),
        **_each("usual_forest forest_for save_scenario", Rule(somewhere(PLANNER))),
        **_each("saved_scenario delete_scenario", Rule(_of_scenario)),
        "runs": Rule(somewhere(READER), _by_forest(READER, "forest_id")),
        **_each("waste_m3 line", Rule(somewhere(READER), _by_run(READER))),
        "scenario_names": Rule(somewhere(PLANNER), _own_scenarios),
        "deleted": Rule(somewhere(READER), _deleted),
        "restore": Rule(_may_restore),
        "create_run": Rule(_may_create),
        "back_up": Rule(lambda call: call.rights.may(ADMIN, ALL)),
        **_each("claim holds release save_progress save_plan stop_requested", NOBODY),
        **_each("acting_for forest_ids scenario_owners parents", NOBODY),
    },
    "Forests": {
        "all": Rule(somewhere(READER), _by_forest(READER, "id")),
        **_each("find get name_of has_changed", Rule(somewhere(FIELD))),  # these go through `all`, `news` and `choices`
        "for_scenario": Rule(
            somewhere(PLANNER), lambda call, name: name if name and call.rights.may(READER, call.named(name)) else None
        ),
        "news": Rule(in_forest(READER)),
        **_each("choices remember", Rule(in_forest(PLANNER))),
        **_each("forest_of_news lift_news", Rule(_of_news)),
        "save_news": Rule(_may_save_news),
        "move": Rule(lambda call: of_run(PLANNER)(call) and in_forest(PLANNER)(call)),
        "rename": Rule(in_forest(ADMIN)),
        "number": NOBODY,
    },
    "Team": {
        "roles": Rule(somewhere(ADMIN), _by_forest(ADMIN, "forest_id")),
        "set_role": Rule(in_forest(ADMIN)),
        "events": Rule(somewhere(READER), _by_forest(READER, "forest_id")),
        "last_event": Rule(somewhere(READER)),
        "note_facts": Rule(of_run(PLANNER)),
    },
    "FieldReports": {
        "of": Rule(in_forest(READER)),
        "decide": Rule(in_forest(PLANNER)),
        **_each("add withdraw", NOBODY),
    },
    "Field": {
        "parts": Rule(
            somewhere(FIELD), lambda call, found: [own for own in found if call.rights.may_see(own.forest_id, own.part)]
        ),
        "day": Rule(lambda call: call.rights.may_see(call.given["forest"], call.given["part"])),
        **_each("report withdraw", Rule(_may_report)),
    },
}
# The rest of a workspace works through its store. These reach the cores or the disk first.
WORKSPACE_RULES = {
    "launch": Rule(
        lambda call: (
            call.rights.may(PLANNER)
            and all(call.rights.may(PLANNER, call.forest_of(run)) for run in call.given["queued"])
        )
    ),
    **_each("stress tighten", Rule(of_run(PLANNER))),
    **_each("carry_out export back_up for_a_visitor", NOBODY),
}


def guard(target: object, access: Access, store: Store, rules: Mapping[str, Rule] | None = None) -> None:
    """Put an object's public methods under their rules; or, if some `rules` are given, only those methods."""
    methods = (name for name, _ in inspect.getmembers(type(target), inspect.isfunction) if not name.startswith("_"))
    for name, rule in (rules or {name: RULES[type(target).__name__].get(name, NOBODY) for name in methods}).items():
        setattr(target, name, _under(rule, getattr(target, name), access, store))


def _under(rule: Rule, method: Callable[..., Any], access: Access, store: Store) -> Callable[..., Any]:
    signature = inspect.signature(method)

    @wraps(method)
    def guarded(*arguments: Any, **keywords: Any) -> Any:
        given = signature.bind(*arguments, **keywords)
        given.apply_defaults()
        if not rule.allows(call := Call(access.rights(), store, given.arguments)):
            raise Refused(tr("Your role does not allow this. An admin of the forest can change it."))
        return rule.shown(call, method(*arguments, **keywords))

    return guarded
