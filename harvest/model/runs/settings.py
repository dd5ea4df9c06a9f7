"""What each kind of run was asked to do and what it found, as typed views of `Run.settings`.

The mapping is what is stored and what programs read, so its keys never change. Only this module knows them.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from harvest.errors import Finding
from harvest.model.fleet import Window

Settings = Mapping[str, Any]


class SearchNotes(NamedTuple):
    """Holds how a search is to go on, beyond its `Options`."""

    cooling_done: float | None = None  # of a resumed run: the share of the cooling that it had got through
    too_short: str | None = None  # a warning that the time limit is too short for the scenario

    @classmethod
    def of(cls, settings: Settings) -> "SearchNotes":
        return cls(settings.get("cooled"), settings.get("too_short"))

    def added_to(self, settings: Settings) -> dict[str, Any]:
        return _with(settings, cooled=self.cooling_done, too_short=self.too_short)


class ReplanOptions(NamedTuple):
    """Holds how steady a replan is to be. Until its search begins, a `change_cost` of None stands for the usual one."""

    keep_days: int
    change_cost: float | None

    @classmethod
    def of(cls, settings: Settings) -> "ReplanOptions | None":
        return cls(settings.get("keep_days", 0), settings["change_cost"]) if "change_cost" in settings else None

    def added_to(self, settings: Settings) -> dict[str, Any]:
        return {**settings, **self._asdict()}


class Spent(NamedTuple):
    """Holds what earlier plans spent before a replan's first day, by cost part.

    Runs that follow the replan have it too.
    """

    before: date
    parts: Mapping[str, float]

    @classmethod
    def of(cls, settings: Settings) -> "Spent | None":
        return cls(date.fromisoformat(settings["from"]), settings.get("spent", {})) if "from" in settings else None

    def added_to(self, settings: Settings) -> dict[str, Any]:
        return {**settings, "from": self.before.isoformat(), "spent": dict(self.parts)}


class DispatchOptions(NamedTuple):
    """Holds the days of a dispatch, and what it takes over from the one before it."""

    window: Window
    since: date  # the first day that it, or one that it came from, put in whole loads
    loaders_before: Sequence[Sequence[str]]  # each carrier with a stand where its loader stood the night before
    is_what_if: bool = False  # and so never handed to the field
    paid_before: Mapping[date, Mapping[str, float]] = {}  # for trucks and blends by earlier dispatches, by day and part

    @classmethod
    def of(cls, settings: Settings) -> "DispatchOptions | None":
        if not (days := settings.get("dispatch")):
            return None
        since = date.fromisoformat(settings.get("dispatched_since", days["from"]))
        return cls(
            Window(date.fromisoformat(days["from"]), days["days"]),
            since,
            settings.get("loaders_before", ()),
            settings.get("what_if", False),
            {date.fromisoformat(day): parts for day, parts in settings.get("paid_before", {}).items()},
        )

    def added_to(self, settings: Settings) -> dict[str, Any]:
        days = {"from": self.window.first.isoformat(), "days": self.window.days}
        before = list(self.loaders_before)
        return _with(
            settings,
            dispatch=days,
            dispatched_since=self.since.isoformat(),
            loaders_before=before,
            what_if=self.is_what_if or None,
            paid_before={day.isoformat(): dict(parts) for day, parts in self.paid_before.items()} or None,
        )


class DispatchResult(NamedTuple):
    """Holds what a dispatch found besides its plan."""

    without_trucks: float  # the total cost, had trucks been no matter
    one_more: Mapping[str, Mapping[str, float | None]] = {}  # by carrier: truck_worth and loader_worth

    @classmethod
    def of(cls, settings: Settings) -> "DispatchResult":
        return cls(settings.get("without_trucks", float("nan")), settings.get("one_more", {}))

    def added_to(self, settings: Settings) -> dict[str, Any]:
        return {**settings, **self._asdict()}


def sweep_of(settings: Settings) -> int | None:
    """Give the number of the base run of the sweep that a run is in."""
    return settings.get("sweep")


def in_sweep(settings: Settings, base: int | None) -> dict[str, Any]:
    """Put a run in a sweep, or with None take it out."""
    return _with(settings, sweep=base)


def warnings_of(settings: Settings) -> list[str]:
    """Give the warnings about the schedule, facts or news that a run was given."""
    return list(settings.get("warnings", ()))


def with_warnings(settings: Settings, warnings: Sequence[Finding]) -> dict[str, Any]:
    """Add warnings to those that a run has."""
    return _with(settings, warnings=list(dict.fromkeys([*warnings_of(settings), *map(str, warnings)])) or None)


def _with(settings: Settings, **values: Any) -> dict[str, Any]:
    """Set some keys, and take out those whose value is None."""
    kept = {key: value for key, value in settings.items() if key not in values}
    return kept | {key: value for key, value in values.items() if value is not None}
