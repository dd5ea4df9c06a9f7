"""A scenario as a CSV folder or a workbook that reads back equal."""

import json
from collections.abc import Collection
from typing import Any

import shapely
import tomli_w

from harvest.exports.spreadsheets import Workbook, csv_bytes
from harvest.files.cells.numbers import unambiguous
from harvest.files.choices import Choices, as_setting
from harvest.files.words.headings import meaning_of
from harvest.files.words.translated import HEADINGS, TABLE_NAMES, VALUES, as_spoken, spoken_cell
from harvest.languages import tr
from harvest.model.geography import shapes_of
from harvest.model.scenario import Scenario, columns_in, stands_by_block
from harvest.model.schema import FOR_EACH_STAND, SETTINGS, TABLES, Column, Table
from harvest.model.targets import qualities_of
from harvest.model.topics import TOPICS, columns_left_out, tables_for, topics_in

SHAPES_FILE = "stands.geojson"


def scenario_folder(scenario: Scenario, all_tables: bool = False) -> dict[str, bytes]:
    """Make the files of a scenario's folder.

    No decimal mark is stated, since that would settle numbers pasted in later; ours are written to need none.
    """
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
    """Make a layer of the stands' shapes. Those on a plane are in metres."""

    drawn = {
        name: shapely.transform(shape, lambda at: at * (1 if in_degrees else 1000)) for name, shape in shapes.items()
    }
    features = [
        {"type": "Feature", "properties": {"stand": name}, "geometry": shape.__geo_interface__}
        for name, shape in drawn.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()


def scenario_workbook(scenario: Scenario, all_tables: bool = False) -> bytes:
    """Make a scenario's workbook, in the current language. Each heading has a note on what the column means."""
    book = Workbook()
    rows = [
        (as_spoken(HEADINGS, column.name), _whole(_in_words(scenario.settings.get(column.name))), tr(column.note))
        for column in SETTINGS.columns
    ]
    rows += [
        (name, value, tr("How to read a sheet or column of that name.")) for name, value in _choices(scenario).items()
    ]
    header = [tr("setting"), tr("value"), tr("note")]
    sheet = book.add_rows(as_spoken(TABLE_NAMES, "scenario"), header, rows, [None, None, None])
    sheet.set_column(0, 1, 24, book.style(align="left"))
    topics = TOPICS if all_tables else topics_in(scenario)
    for name in tables_for(topics):
        _add_table(book, scenario, TABLES[name], _columns(scenario, name, topics))
    return book.close()


def _add_table(book: Workbook, scenario: Scenario, table: Table, names: list[str]) -> None:
    known = {column.name: column for column in table.columns}
    qualities = qualities_of(scenario) if table.name == "stands" else ()
    styles = [None if name in qualities else _style(book, known.get(name)) for name in names]
    rows = [[_spoken(row.get(name), known.get(name)) for name in names] for row in scenario.tables[table.name]]
    # Only a column's own name is sure to win over a note that is headed like it.
    rivals = {meaning.column.name for name in names if name not in known and (meaning := meaning_of(table, name))}
    header = [as_spoken(HEADINGS, name) if name in known.keys() - rivals else name for name in names]
    if table.name == "downgrades":  # its "to" is no date
        header = ["Para" if name == "Até" else "A" if name == "Hasta" else name for name in header]
    sheet = book.add_rows(as_spoken(TABLE_NAMES, table.name), header, rows, styles)
    for place, column in ((names.index(c.name), c) for c in table.columns if c.name in names):
        about = " ".join([tr(table.note), *([] if table.required else [tr("This sheet may stay empty.")])])
        need = (
            tr("Required for cutting") if column.only_to_cut else tr("Required") if column.required else tr("Optional")
        )
        own_name = f"\n\n{table.name}: {column.name}" * (header[place] != column.name)  # as messages cite it
        note = f"{about}\n\n" * (place == 0) + f"{need}. {tr(column.note)}{own_name}"
        sheet.write_comment(0, place, note, {"x_scale": 2.2, "y_scale": 1.8})
        if column.choices:
            has_blocks = bool(stands_by_block(scenario))
            choices = [as_spoken(VALUES, own) for own in column.choices if has_blocks or own not in FOR_EACH_STAND]
            sheet.data_validation(1, place, 5000, place, {"validate": "list", "source": choices})


def _spoken(value: Any, column: Column | None) -> Any:
    if column and column.name == "measure":
        return " ".join(
            as_spoken(VALUES, word) if word in ("mean", "age", value) else word for word in value.split(" ", 1)
        )
    return _whole(_in_words(spoken_cell(value, column) if column else value))


def _in_words(value: Any) -> Any:
    return as_spoken(VALUES, "yes" if value else "no") if isinstance(value, bool) else value


def _choices(scenario: Scenario) -> dict[str, str]:
    """Give what the planner has said of their own files, less what would change the reading of those written here."""
    own = [f"sheets.{written}" for name in ("scenario", *TABLES) for written in (name, as_spoken(TABLE_NAMES, name))]
    own += [
        f"columns.{table.name}.{written}"
        for table in (SETTINGS, *TABLES.values())
        for name in table.names
        for written in (name, as_spoken(HEADINGS, name))
    ]
    clashing = Choices(scenario._choices).matching(own)
    said = scenario._choices.items()
    return {
        name: value
        for name, value in said
        if name.startswith(("sheets.", "columns.", "names.")) and name not in clashing
    }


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
    """Prepare a number for a cell. A cell holds 16 digits, so a number that needs 17 goes in as text."""
    return repr(value) if isinstance(value, float) and float(f"{value:.16g}") != value else value


def _plain(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return _Digits(value) if isinstance(value, float) else value


class _Digits:
    """Stands for a number in the fewest digits that read back the same, and is no text when negative."""

    def __init__(self, value: float) -> None:
        self.value = value

    def __str__(self) -> str:
        return unambiguous(self.value)
