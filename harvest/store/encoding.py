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
from harvest.model.facts import Cut, Downgrade, Draw, Haul, Order, Past, Pile, StockCount, Terms, YardCount
from harvest.model.runs.run import Handover
from harvest.model.scenario import BegunTotal, Job, News, Origin, Row, Scenario, Shapes, without_shapes
from harvest.model.schema import READING_SETTINGS, SETTINGS, TABLES, Table

# The first release did not store the names of the columns that it knew.
_FIRST_COLUMNS = {
    "products": "product shelf_life_days min_age_days holding_cost waste_cost",
    "stands": "stand type x_km y_km lat lon area_ha earliest latest uncut_cost",
    "volumes": "stand product m3",
    "crews": "crew x_km y_km lat lon workdays move_days move_cost move_cost_per_km idle_cost_per_day ready last_stand",
    "rates": "crew type m3_per_day cost_per_day",
    "clients": "client x_km y_km lat lon",
    "demand": "client product from to weekdays m3_per_day shortage_cost max_age_days",
    "stock": "stand product cut m3",
    "closures": "kind id from to",
    "locks": "stand crew start",
    "hauls": "stand client km cost_per_m3",
    "moves": "from to km",
}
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
    content |= {"news": [astuple(item) for item in scenario._news], "what_if_of": scenario._what_if_of}
    content["begun_totals"] = scenario._begun_totals
    if shapes := scenario._shapes.wkb:
        content["shapes"] = {stand: base64.b64encode(wkb).decode() for stand, wkb in shapes.items()}
        content["shapes_in_degrees"] = scenario._shapes.in_degrees
    return zlib.compress(json.dumps(content, default=date.isoformat).encode())


def unpack_scenario(packed: bytes) -> Scenario:
    """Read a stored scenario. A column or table that did not exist when the scenario was stored takes its default."""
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
        tuple(
            News(number, kind, name, date.fromisoformat(first), date.fromisoformat(last), trucks)
            for number, kind, name, first, last, trucks in content.get("news", ())
        ),
        content.get("what_if_of", ""),
        tuple(
            own._replace(row=_rows(TABLES["targets"], [own.row])[0])
            for own in _facts(BegunTotal, content.get("begun_totals", []))
        ),
    )


def _keep_notes_as_notes(content: dict[str, Any]) -> None:
    """Keep old notes from being read as columns.

    A note whose heading has since become a column's name gets another, and an export says that it is a note.
    """
    for name, rows in content["tables"].items():
        known = content.get("columns", {}).get(name) or _FIRST_COLUMNS.get(name, "").split() or TABLES[name].names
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


def pack_schedule(jobs: Sequence[Job]) -> list[list[Any]]:
    return [[job.crew, job.stand, job.start.isoformat(), job.turn, job.pattern] for job in jobs]


def unpack_schedule(packed: list[list[Any]]) -> tuple[Job, ...]:
    return tuple(Job(crew, stand, date.fromisoformat(start), *rest) for crew, stand, start, *rest in packed)


def pack_replan(past: Past, handover: Handover) -> dict[str, Any]:
    facts = {name: getattr(past, name) for name in ("mornings", "stock_counts", "kept_until", *_FACTS)}
    terms = [
        (
            own.ages,
            list(own.rooms.items()),
            sorted(own.daily),
            own.orders,
            own.mixes,
            list(own.least_ages.items()),
            own.lower,
            own.let_spoil,
            own.downgrades,
        )
        for own in past.terms
    ]
    packed = json.dumps(
        facts | {"retired": sorted(past.retired), "terms": terms, "patterns": past.patterns}, default=date.isoformat
    )
    return {
        "handover": _pack_handover(handover),
        "scenario": pack_scenario(past.scenario),
        "derived": pack_scenario(without_shapes(past.derived)),
        "facts": zlib.compress(packed.encode()),
    }


def _pack_handover(handover: Handover) -> dict[str, Any]:
    packed = handover._asdict()
    del packed["previous_plan"]
    return packed | {"told": pack_schedule(handover.previous_plan), "fitted": pack_schedule(handover.fitted)}


def unpack_handover(packed: dict[str, Any]) -> Handover:
    others = {name: value for name, value in packed.items() if name not in ("told", "fitted")}
    return Handover(previous_plan=unpack_schedule(packed["told"]), fitted=unpack_schedule(packed["fitted"]), **others)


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
        patterns=facts.get("patterns", {}),
        terms=tuple(
            Terms(
                {product: (least, most) for product, (least, most) in ages.items()},
                {(client, product): m3 for (client, product), m3 in rooms},
                frozenset(map(tuple, daily)),
                _facts(Order, orders),
                mixes,
                {(stand, product): days for rows in later[:1] for (stand, product), days in rows},
                later[1] if later[1:] else {},
                _facts(Pile, later[2] if later[2:] else []),
                _facts(Downgrade, later[3] if later[3:] else []),
            )
            for ages, rooms, daily, orders, mixes, *later in facts.get("terms", ())
        ),
        **{name: _facts(kind, facts[name]) for name, kind in _FACTS.items()},
    )


def _facts(kind: Any, rows: list[list[Any]]) -> tuple[Any, ...]:
    for place in (place for place, name in enumerate(kind._fields) if name in ("date", "cut", "first", "last")):
        for row in rows:
            row[place] = row[place] and date.fromisoformat(row[place])
    return tuple(kind(*row) for row in rows)
