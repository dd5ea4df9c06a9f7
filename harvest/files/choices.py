"""What the planner has said a sheet or a column is, as settings with dotted names:

sheets.Plan1 = "demand"                        or "unused"
columns.demand.Qtd = "m3_per_day (m³/week)"    or "note"; the text stands in for the heading
columns.demand."*" = "m³/day"                  the unit of a wide table's columns
decimal_in.volumes = "comma"
names.crew."Harvester 12" = "K1"               what a log calls a stand, crew, product or client
"""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath

from harvest.errors import HarvestError
from harvest.files.sheet import Offer
from harvest.files.words.vocabulary import plain
from harvest.languages import tr
from harvest.model.schema import FACT_TABLES, SCHEDULE

UNUSED, NOTE, EVERY_SPREAD_COLUMN = "unused", "note", "*"
PREFIXES = ("sheets.", "columns.", "decimal_in.", "names.")
LOG_SETTINGS = ("tonnes_per_m3", "decimal", "date_order", "encoding")  # these too can be said with a log
_READ_BESIDE = {SCHEDULE.name, *(table.name for table in FACT_TABLES.values())}
_STAMP = re.compile(r"\d[\d\-_.]{3,}\d|\(\d+\)")  # a date or a download's number, which next week's export changes


class Choices:
    def __init__(self, entries: Mapping[str, str]) -> None:
        self.entries = dict(entries)
        self.applied: set[str] = set()
        self._names = {_folded(name): name for name in entries}
        self._unstamped = {_unstamped(name): name for name in entries if _STAMP.search(name)}

    def sheet(self, offer: Offer, siblings: Mapping[str, int]) -> str | None:
        """Give what the planner has said that a sheet is. `siblings` counts the offers under each `sheet_family`."""
        names = [f"sheets.{long_name(offer)}", f"sheets.{offer.name}"]
        exact = next(filter(None, map(self._said, names)), None)
        if exact or siblings.get(sheet_family(offer), 0) > 1:
            return exact
        return next((self._said(self._unstamped[k]) for k in map(_unstamped, names) if k in self._unstamped), None)

    def column(self, table: str, heading: str) -> str | None:
        return self._said(f"columns.{table}.{heading}")

    def name(self, kind: str, written: str) -> str | None:
        return self._said(f"names.{kind}.{written}")

    def decimal_in(self, table: str) -> str | None:
        return self._said(f"decimal_in.{table}")

    def matching(self, names: Iterable[str]) -> set[str]:
        return {self._names[name] for name in map(_folded, names) if name in self._names}

    def _said(self, name: str) -> str | None:
        if (written := self._names.get(_folded(name))) is None:
            return None
        self.applied.add(written)
        return self.entries[written]


def is_choice(name: object) -> bool:
    return isinstance(name, str) and name.strip().lower().startswith(PREFIXES)


def is_for_logs(name: str) -> bool:
    """Tell whether this is a choice that a scenario only keeps, for the logs and schedules that are read beside it."""
    kind, _, rest = _folded(name).partition(".")
    return kind == "names" or (kind != "sheets" and rest.partition(".")[0] in _READ_BESIDE)


def require_for_logs(name: str) -> None:
    if not is_for_logs(name) and name not in LOG_SETTINGS:
        raise HarvestError(
            tr(
                '"{name}" says nothing about a log; expected a name such as columns.hauled.Net, names.crew.H12, '
                "decimal_in.cutting or one of {names}.",
                name=name,
                names=", ".join(LOG_SETTINGS),
            )
        )


def long_name(offer: Offer) -> str:
    """Give the name to use in settings for a sheet whose name another file has too."""
    return f"{PurePosixPath(offer.file).stem}/{offer.name}" if offer.in_workbook else offer.file


def sheet_family(offer: Offer) -> str:
    return _unstamped(long_name(offer))


def as_setting(name: str, value: str) -> str:
    """Write a choice as a line for scenario.toml. Its two sides go in two cells of a settings sheet."""
    parts = name.split(".", 2 if name.startswith(("columns.", "names.")) else 1)
    quoted = (
        part if re.fullmatch(r"[\w-]+", part, re.ASCII) else json.dumps(part, ensure_ascii=False) for part in parts
    )
    return f"{'.'.join(quoted)} = {json.dumps(value, ensure_ascii=False)}"


def from_setting(line: str) -> tuple[str, str]:
    """Read what `as_setting` wrote, with or without the quotes that a shell takes away."""
    name, equals, value = line.rpartition("=")
    if not equals or not name.strip():
        raise HarvestError(
            tr('Cannot read "{line}"; expected a line such as columns.hauled.Net = "m3 (t)".', line=line)
        )
    return name.strip().replace('"', ""), value.strip().strip("\"'")


def _folded(name: str) -> str:
    return "".join(plain(name).replace('"', "").split())


def _unstamped(name: str) -> str:
    return _folded(_STAMP.sub("", name))
