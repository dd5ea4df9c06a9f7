"""Scenarios, schedules and facts as stored: JSON, with ISO dates."""

import base64
import json
import zlib
from collections.abc import Sequence
from dataclasses import astuple
from datetime import date
from typing import Any

from harvest.errors import Finding
from harvest.model.account import Account, ColumnRead, TableRead, Unused
from harvest.model.facts import Cut, Draw, Haul, Past, Pile, StockCount, YardCount
from harvest.model.run import Handover
from harvest.model.scenario import Job, Origin, Row, Scenario, Shapes, without_shapes
from harvest.model.schema import READING_SETTINGS, SETTINGS, TABLES, Table

# These were unknown to the first release, which did not store the names that it knew.
LATER_COLUMNS = {"crews": {"walk_km"}, "demand": {"max_m3_per_day", "price_per_m3", "cover_days"}}
_FACTS = {"yard_counts": YardCount, "cuts": Cut, "hauls": Haul, "draws": Draw}


def pack_scenario(scenario: Scenario) -> bytes:
    content: dict[str, Any] = {
        "settings": dict(scenario.settings),
        "tables": dict(scenario.tables),
        "conventions": dict(scenario._conventions),
        "origins": {name: [origin.file, list(origin.rows)] for name, origin in scenario._origins.items()},
        "remarks": [astuple(finding) for finding in scenario._remarks],
        "account": astuple(scenario._account)[:2],
        "choices": dict(scenario._choices),
        "columns": {name: table.names for name, table in TABLES.items()},
    }
    if shapes := scenario._shapes.wkb:
        content["shapes"] = {stand: base64.b64encode(wkb).decode() for stand, wkb in shapes.items()}
        content["shapes_in_degrees"] = scenario._shapes.in_degrees
    return zlib.compress(json.dumps(content, default=date.isoformat).encode())


def unpack_scenario(packed: bytes) -> Scenario:
    """A column or table that did not exist when the scenario was stored takes its default."""
    content = json.loads(zlib.decompress(packed))
    _keep_notes_as_notes(content)
    (settings,) = _rows(SETTINGS, [content["settings"]])
    read, unused = content.get("account", ((), ()))
    tables = (TableRead(*table[:4], tuple(ColumnRead(*column) for column in table[4])) for table in read)  # type: ignore[call-arg]
    return Scenario(
        {name: value for name, value in settings.items() if name not in READING_SETTINGS},
        {name: _rows(table, content["tables"].get(name, ())) for name, table in TABLES.items()},
        {name: Origin(*origin) for name, origin in content.get("origins", {}).items()},
        tuple(Finding(*finding) for finding in content.get("remarks", ())),
        content["conventions"],
        Account(tuple(tables), tuple(Unused(*item) for item in unused)),
        content.get("choices", {}),
        Shapes(
            {stand: base64.b64decode(text) for stand, text in content.get("shapes", {}).items()},
            content.get("shapes_in_degrees", True),
        ),
    )


def _keep_notes_as_notes(content: dict[str, Any]) -> None:
    """A note whose heading has since become a column's name gets another, and an export says that it is a note."""
    for name, rows in content["tables"].items():
        known = content.get("columns", {}).get(name) or set(TABLES[name].names) - LATER_COLUMNS.get(name, set())
        headings = {heading for row in rows for heading in row}
        for heading in headings & set(TABLES[name].names) - set(known):
            renamed = f"{heading} (note)"
            while renamed in headings:
                renamed += "*"
            for row in (row for row in rows if heading in row):
                row[renamed] = row.pop(heading)
            content.setdefault("choices", {})[f"columns.{name}.{renamed}"] = "note"


def _rows(table: Table, stored: Sequence[Row]) -> tuple[Row, ...]:
    defaults = {column.name: column.default for column in table.columns}
    dates = [column.name for column in table.columns if column.kind == "date"]
    return tuple(
        defaults | row | {name: date.fromisoformat(row[name]) for name in dates if row.get(name)} for row in stored
    )


def pack_schedule(jobs: Sequence[Job]) -> list[list[str]]:
    return [[job.crew, job.stand, job.start.isoformat()] for job in jobs]


def unpack_schedule(packed: list[list[str]]) -> tuple[Job, ...]:
    return tuple(Job(crew, stand, date.fromisoformat(start)) for crew, stand, start in packed)


def pack_replan(past: Past, handover: Handover) -> dict[str, Any]:
    facts = {name: getattr(past, name) for name in ("mornings", "stock_counts", "kept_until", *_FACTS)}
    packed = json.dumps(facts | {"retired": sorted(past.retired)}, default=date.isoformat)
    return {
        "handover": handover._asdict() | {name: pack_schedule(getattr(handover, name)) for name in ("told", "fitted")},
        "scenario": pack_scenario(past.scenario),
        "derived": pack_scenario(without_shapes(past.derived)),
        "facts": zlib.compress(packed.encode()),
    }


def unpack_handover(packed: dict[str, Any]) -> Handover:
    return Handover(**packed)._replace(told=unpack_schedule(packed["told"]), fitted=unpack_schedule(packed["fitted"]))


def unpack_past(scenario: bytes, derived: bytes, packed: bytes) -> Past:
    facts = json.loads(zlib.decompress(packed))
    counts = (StockCount(date.fromisoformat(day), _facts(Pile, piles)) for day, piles in facts["stock_counts"])
    return Past(
        unpack_scenario(scenario),
        unpack_scenario(derived),
        tuple(map(date.fromisoformat, facts["mornings"])),
        tuple(counts),
        retired=frozenset(facts["retired"]),
        kept_until=facts["kept_until"] and date.fromisoformat(facts["kept_until"]),
        **{name: _facts(kind, facts[name]) for name, kind in _FACTS.items()},
    )


def _facts(kind: Any, rows: list[list[Any]]) -> tuple[Any, ...]:
    for place in (place for place, name in enumerate(kind._fields) if name in ("date", "cut")):
        for row in rows:
            row[place] = row[place] and date.fromisoformat(row[place])
    return tuple(kind(*row) for row in rows)
