"""A scenario as a CSV folder or a workbook that reads back equal."""

import json
from collections.abc import Collection
from typing import Any

import tomli_w

from harvest.exports.spreadsheets import Workbook, csv_bytes
from harvest.files.cells.numbers import unambiguous
from harvest.files.choices import Choices, as_setting
from harvest.model.geography import shapes_of
from harvest.model.scenario import Scenario, columns_in
from harvest.model.schema import SETTINGS, TABLES, Column
from harvest.model.topics import TOPICS, columns_left_out, tables_for, topics_in

SHAPES_FILE = "stands.geojson"


def scenario_folder(scenario: Scenario, all_tables: bool = False) -> dict[str, bytes]:
    """No decimal mark is stated, since that would settle numbers pasted in later; ours are written to need none."""
    settings = {name: value for name, value in scenario.settings.items() if value is not None}
    choices = "".join(f"{as_setting(name, value)}\n" for name, value in _choices(scenario).items())
    files = {"scenario.toml": (tomli_w.dumps(settings) + choices).encode()}
    topics = TOPICS if all_tables else topics_in(scenario)
    for name in tables_for(topics):
        header, rows = _columns(scenario, name, topics), scenario.tables[name]
        files[f"{name}.csv"] = csv_bytes(header, ([_plain(row.get(column)) for column in header] for row in rows))
    if shapes := shapes_of(scenario):
        files[SHAPES_FILE] = _shapes_layer(shapes, scenario._shapes.in_degrees)
    return files


def _shapes_layer(shapes: dict[str, Any], in_degrees: bool) -> bytes:
    """Those on a plane are in metres."""
    import shapely

    drawn = {
        name: shapely.transform(shape, lambda at: at * (1 if in_degrees else 1000)) for name, shape in shapes.items()
    }
    features = [
        {"type": "Feature", "properties": {"stand": name}, "geometry": shape.__geo_interface__}
        for name, shape in drawn.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()


def scenario_workbook(scenario: Scenario, all_tables: bool = False) -> bytes:
    """Each heading has a note on what the column means."""
    book = Workbook()
    rows = [(column.name, _whole(scenario.settings.get(column.name)), column.note) for column in SETTINGS.columns]
    rows += [(name, value, "How to read a sheet or column of that name.") for name, value in _choices(scenario).items()]
    sheet = book.add_rows("scenario", ["setting", "value", "note"], rows, [None, None, None])
    sheet.set_column(0, 1, 24, book.style(align="left"))
    topics = TOPICS if all_tables else topics_in(scenario)
    for name in tables_for(topics):
        header, table = _columns(scenario, name, topics), TABLES[name]
        known = {column.name: column for column in table.columns}
        qualities = {row["quality"] for row in scenario.tables["blends"] if name == "stands"}
        styles = [None if column in qualities else _style(book, known.get(column)) for column in header]
        sheet = book.add_rows(
            name, header, [[_whole(row.get(column)) for column in header] for row in scenario.tables[name]], styles
        )
        for place, column in ((header.index(c.name), c) for c in table.columns if c.name in header):
            about = f"{table.note}{'' if table.required else ' This sheet may stay empty.'}\n\n" if place == 0 else ""
            need = "Required for cutting" if column.only_to_cut else "Required" if column.required else "Optional"
            note = f"{about}{need}. {column.note}"
            sheet.write_comment(0, place, note, {"x_scale": 2.2, "y_scale": 1.6})
            if column.choices:
                sheet.data_validation(1, place, 5000, place, {"validate": "list", "source": list(column.choices)})
    return book.close()


def _choices(scenario: Scenario) -> dict[str, str]:
    """What the planner has said of their own files, less whatever would change the reading of those written here."""
    own = [f"sheets.{name}" for name in ("scenario", *TABLES)]
    own += [f"columns.{table.name}.{name}" for table in (SETTINGS, *TABLES.values()) for name in table.names]
    clashing = Choices(scenario._choices).matching(own)
    said = scenario._choices.items()
    return {name: value for name, value in said if name.startswith(("sheets.", "columns.")) and name not in clashing}


def _columns(scenario: Scenario, name: str, topics: Collection[str]) -> list[str]:
    left_out = columns_left_out(name, topics)
    return [column for column in columns_in(name, scenario.tables[name]) if column not in left_out]


def _style(book: Workbook, column: Column | None) -> Any:
    if column and column.kind == "date":
        return book.date_style
    return (
        book.style(num_format="@") if not column or column.kind in ("id", "weekdays") else None
    )  # so that 007 stays 007


def _whole(value: Any) -> Any:
    """A cell holds 16 digits, so a number that needs 17 goes in as text."""
    return repr(value) if isinstance(value, float) and float(f"{value:.16g}") != value else value


def _plain(value: Any) -> Any:
    return _Digits(value) if isinstance(value, float) else value


class _Digits:
    """A number in the fewest digits that read back the same, and not mistaken for text when it is negative."""

    def __init__(self, value: float) -> None:
        self.value = value

    def __str__(self) -> str:
        return unambiguous(self.value)
