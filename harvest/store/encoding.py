"""Scenarios and schedules as stored: JSON, with ISO dates."""

import json
import zlib
from collections.abc import Sequence
from datetime import date

from harvest.model.scenario import Job, Row, Scenario
from harvest.model.schema import READING_SETTINGS, SETTINGS, TABLES, Table


def pack_scenario(scenario: Scenario) -> bytes:
    content = {
        "settings": dict(scenario.settings),
        "tables": dict(scenario.tables),
        "conventions": dict(scenario._conventions),
    }
    return zlib.compress(json.dumps(content, default=date.isoformat).encode())


def unpack_scenario(packed: bytes) -> Scenario:
    """A column or table that did not exist when the scenario was stored takes its default."""
    content = json.loads(zlib.decompress(packed))
    (settings,) = _rows(SETTINGS, [content["settings"]])
    return Scenario(
        {name: value for name, value in settings.items() if name not in READING_SETTINGS},
        {name: _rows(table, content["tables"].get(name, ())) for name, table in TABLES.items()},
        _conventions=content["conventions"],
    )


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
