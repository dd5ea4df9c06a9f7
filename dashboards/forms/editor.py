"""A scenario's tables as editable grids. Every cell is text, since the grid's own parsing knows one locale only."""

from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from dashboards.shell import address, visit, widgets
from harvest.languages import mark, spoken, tr
from harvest.model.schema import SETTINGS, TABLES
from harvest.model.topics import TOPICS, columns_left_out, tables_for
from harvest.reports.labels import TABLE_TITLES, table_title, with_currency
from harvest.workspace.cells import shown
from harvest.workspace.drafts.edits import Changes, Edits

ROW = "row number"
ALL_TABLES = mark("Show every table and column: yards, orders, prices, walking and trucks")
CONVENTIONS = {
    "decimal": (mark("Numbers that I type or paste"), {"comma": "1.234,5", "point": "1,234.5"}),
    "date_order": (mark("Dates that I type or paste"), {"day-first": "25/03/2027", "month-first": "03/25/2027"}),
}


class _Start(NamedTuple):
    """Holds what a grid was opened with. It reports its changes from there, by position."""

    frame: pd.DataFrame
    indices: list[int]
    changes: Changes
    next_index: int


def renew_grids() -> None:
    """Open the grids again from the kept edits, which numbers the rows that were added."""
    visit.current().grid_turn += 1


def show_grid(edits: Edits) -> None:
    left, right = st.columns([1, 2], vertical_alignment="bottom")
    topics = edits.topics()
    if topics != TOPICS and right.toggle(tr(ALL_TABLES), key=ALL_TABLES, persist_state="session"):
        topics = set(TOPICS)
    names = ["scenario", *tables_for(topics)]
    tie = address.one("table", names, names[1], TABLE_TITLES.__getitem__)
    name = left.selectbox(tr("Table"), names, format_func=table_title, **tie)
    # Streamlit empties a grid whose columns change, so all that shapes them is in its key.
    look = visit.current().grid_turn, spoken(), sorted(columns_left_out(name, topics))
    table, key = TABLES.get(name, SETTINGS), f"grid {look} of {edits.name} {name}"
    if key not in st.session_state:
        st.session_state[f"start of {key}"] = _start(edits, name)
        st.session_state[f"last of {key}"] = edits.tables.get(name, {})
    start: _Start = st.session_state[f"start of {key}"]
    config: dict[str, Any] = {
        ROW: st.column_config.TextColumn(tr("Row"), disabled=True, pinned=True, width=55, alignment="right")
    }
    config |= dict.fromkeys([ROW] if table is SETTINGS else [*_unused_places(edits), *columns_left_out(name, topics)])
    for column in (column for column in table.columns if column.name not in config):
        side: Any = "right" if column.kind in ("number", "whole", "degrees", "km") else "left"
        label = with_currency(column.label, edits.scenario.currency)
        config[column.name] = st.column_config.TextColumn(label, help=tr(column.note), alignment=side)
    st.caption(
        tr("The settings of the whole scenario.")
        if table is SETTINGS
        else tr("{note} Type or paste; add a row at the bottom, or select one to delete it.", note=tr(table.note))
    )

    def keep(reported: dict[str, Any]) -> None:
        now = _changes(start, reported)
        edits.as_stored().change(name, st.session_state[f"last of {key}"], now)
        st.session_state[f"last of {key}"] = now

    def state(setting: str, convention: str | None) -> None:
        edits.as_stored().state(setting, convention)

    rows: Any = "fixed" if table is SETTINGS else "dynamic"
    frame = st.data_editor(
        start.frame,
        column_config=config,
        num_rows=rows,
        hide_index=True,
        placeholder="",
        **widgets.on_grid_change(key, keep),
    )
    widgets.download_table(
        frame.drop(columns=[ROW, *columns_left_out(name, topics)]), table_title(name).lower(), as_typed=True
    )
    for place, (setting, (label, examples)) in zip(st.columns(3), CONVENTIONS.items(), strict=False):
        said = edits.conventions.get(
            setting, edits.scenario._conventions.get(setting) if setting != "decimal" else None
        )
        place.selectbox(
            tr(label),
            examples,
            list(examples).index(said) if said else None,
            lambda choice, examples=examples: f"{examples[choice]} ({choice})",
            placeholder=tr("Ask me if it is unclear"),
            **visit.on_change(f"{setting} of {edits.name}", partial(state, setting), said or None),
        )


def _start(edits: Edits, name: str) -> _Start:
    rows, changes = edits.rows(name), edits.tables.get(name, {})
    cells = {
        column: pd.Series([shown(row.get(column), column) for row in rows.values()], dtype="string")
        for column in edits.columns(name)
    }
    frame = pd.DataFrame({ROW: pd.Series(edits.row_labels(name, list(rows)), dtype="string"), **cells})
    return _Start(frame, list(rows), dict(changes), max([*rows, *changes], default=-1) + 1)


def _changes(start: _Start, reported: dict[str, Any]) -> Changes:
    def texts(cells: dict[str, Any]) -> dict[str, str]:
        return {name: shown(cell) for name, cell in cells.items() if name in start.frame and name != ROW}

    changes = dict(start.changes)
    for position, cells in reported["edited_rows"].items():
        index = start.indices[int(position)]
        changes[index] = (changes.get(index) or {}) | texts(cells)
    changes |= {start.next_index + k: texts(cells) for k, cells in enumerate(reported["added_rows"])}
    return changes | dict.fromkeys(start.indices[position] for position in reported["deleted_rows"])


def _unused_places(edits: Edits) -> list[str]:
    """List the columns of places to hide. The other kind of place is hidden, unless the scenario has none yet."""
    rows = [row for table in ("stands", "clients", "crews") for row in edits.scenario.tables[table]]
    pairs = (["x_km", "y_km"], ["lat", "lon"])
    used = [pair for pair in pairs if any(row[pair[0]] is not None for row in rows)]
    return [name for pair in pairs if used and pair not in used for name in pair]
