"""A scenario's tables as editable grids. Edits are kept while the planner goes from one table to another."""

from typing import Any

import pandas as pd
import streamlit as st

from dashboards import widgets
from harvest.exports.spreadsheets import cells_of
from harvest.files.in_memory import columns_in, from_rows
from harvest.model.geography import uses_degrees
from harvest.model.scenario import Row, Scenario
from harvest.model.schema import READING_SETTINGS, SETTINGS, TABLES, Column
from harvest.reports.labels import with_currency

NUMBERS = ("number", "whole", "degrees")


class Edits:
    def __init__(self, scenario: Scenario, key: str) -> None:
        self.scenario, self.key = scenario, key
        self.edited: dict[str, pd.DataFrame] = st.session_state.setdefault(f"edits of {key}", {})

    def show(self) -> None:
        name = st.columns(3)[0].selectbox(
            "Table", ["scenario", *TABLES], 1, lambda n: "Settings" if n == "scenario" else n.capitalize()
        )
        table, key = TABLES.get(name, SETTINGS), f"grid of {self.key} {name}"
        if key not in st.session_state:  # a grid just opened starts from the edits so far, and must keep that start
            st.session_state[f"start of {key}"] = self.edited[name] if name in self.edited else self._frame(name)
        frame = st.session_state[f"start of {key}"]
        hidden = ("name", *READING_SETTINGS) if table is SETTINGS else self._unused_places()
        config = {column.name: None if column.name in hidden else self._config(column) for column in table.columns}
        st.caption(
            "The settings of the whole scenario."
            if table is SETTINGS
            else f"{table.note} Add a row at the bottom, or select one to delete it."
        )
        rows: Any = "fixed" if table is SETTINGS else "dynamic"
        self.edited[name] = st.data_editor(
            frame, column_config=config, num_rows=rows, hide_index=True, key=key, placeholder=""
        )
        widgets.download_table(self.edited[name], name)

    def result(self, name: str) -> Scenario:
        """The edited scenario, or an InputError."""
        tables = {**self.scenario.tables, **{table: _rows(frame) for table, frame in self.edited.items()}}
        settings = tables.pop("scenario", [self.scenario.settings])[0]
        return from_rows({**settings, "name": name}, tables, first_row=1)

    def _unused_places(self) -> tuple[str, ...]:
        return ("x_km", "y_km") if uses_degrees(self.scenario) else ("lat", "lon")

    def _frame(self, name: str) -> pd.DataFrame:
        table = TABLES.get(name, SETTINGS)
        rows: Any = [self.scenario.settings] if table is SETTINGS else self.scenario.tables[name]
        kinds = {column.name: column.kind for column in table.columns}
        columns = {}
        for column in table.names if table is SETTINGS else columns_in(name, rows):
            cells, kind = [row.get(column) for row in rows], kinds.get(column)
            if kind in NUMBERS or kind == "date":
                columns[column] = pd.Series(cells, dtype=float if kind in NUMBERS else object)
            else:
                columns[column] = pd.Series(
                    [None if cell is None else _as_text(cell) for cell in cells], dtype="string"
                )
        return pd.DataFrame(columns)

    def _config(self, column: Column) -> Any:
        about: dict[str, Any] = {"label": with_currency(column.label, self.scenario.currency), "help": column.note}
        if column.kind in NUMBERS:
            return st.column_config.NumberColumn(**about, format="plain")
        if column.kind == "date":
            return st.column_config.DateColumn(**about, format=widgets.DATE_FORMAT)
        return (
            st.column_config.SelectboxColumn(**about, options=column.choices)
            if column.choices
            else st.column_config.TextColumn(**about)
        )


def _as_text(cell: Any) -> str:
    """A distance shares its column with `none`. Four decimals cannot be taken for thousands."""
    return f"{cell}0" if isinstance(cell, float) and len(str(cell).partition(".")[2]) == 3 else str(cell)


def _rows(frame: pd.DataFrame) -> list[Row]:
    return [
        dict(zip(frame.columns, cells, strict=True))
        for cells in cells_of(frame)
        if any(cell is not None for cell in cells)
    ]
