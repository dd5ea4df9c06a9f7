"""The facts of a week, uploaded or typed. They are kept until a replan has used them."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from dashboards import session, widgets
from harvest.languages import mark, tr
from harvest.model.scenario import Scenario
from harvest.model.schema import FACT_TABLES
from harvest.service import replanning
from harvest.service.replanning import Cells

TITLES = {
    "cutting": mark("Cutting"),
    "hauled": mark("Weighbridge"),
    "stock": mark("Roadside count"),
    "yards": mark("Yard count"),
}
HINTS = {
    "cutting": mark("Date, stand, crew and m³; and product and finished (yes, or left) if you have them."),
    "hauled": mark("Date, stand, product, client and m³; and the order, if any."),
    "stock": mark("Every pile that morning: stand, product, cut on and m³. It wins over what is worked out."),
    "yards": mark("Client, product and m³ that morning. It wins over what is worked out."),
}


def ask(run: int, scenario: Scenario, to_correct: Callable[[str], Cells]) -> dict[str, tuple[str, bytes]]:
    tables = [table for table in TITLES if table != "yards" or scenario.tables["yards"]]
    files = {}
    for table, tab in zip(tables, st.tabs([tr(TITLES[table]) for table in tables]), strict=True):
        with tab:
            st.caption(tr(HINTS[table]))
            if file := _one_table(run, table, to_correct):
                files[table] = file
    return files


def forget(run: int) -> None:
    for table in TITLES:
        session.forget_file(f"{table} of run {run}")
        session.keep(f"typed {table} of run {run}", None)


def _one_table(run: int, table: str, to_correct: Callable[[str], Cells]) -> tuple[str, bytes] | None:
    name, title = f"typed {table} of run {run}", tr(TITLES[table]).lower()
    if (cells := session.recall(name)) is not None:
        _grid(name, table, cells)
        st.button(tr("Discard the typed {title}", title=title), on_click=session.keep, args=(name, None))
        return replanning.as_file(table, cells)
    if upload := session.kept_file(tr("A workbook or CSV file of the {title}", title=title), f"{table} of run {run}"):
        return upload
    if st.button(tr("Type the {title}, starting from the plan", title=title), icon=":material/edit:"):
        session.keep(name, to_correct(table))
        st.rerun()
    return None


def _grid(name: str, table: str, cells: Cells) -> None:
    """Every cell is text, to be read as a file's is. The grid reports its changes from what it was opened with."""
    columns, key = replanning.columns_of(table), f"grid of {name}"
    if key not in st.session_state:
        st.session_state[f"start of {key}"] = cells
    start: Cells = st.session_state[f"start of {key}"]

    def keep() -> None:
        reported: dict[str, Any] = st.session_state[key]
        edited = {int(place): changed for place, changed in reported["edited_rows"].items()}
        rows = [
            dict(zip(columns, row, strict=True)) | edited.get(place, {})
            for place, row in enumerate(start)
            if place not in reported["deleted_rows"]
        ]
        session.keep(name, [[str(row.get(c) or "") for c in columns] for row in (*rows, *reported["added_rows"])])

    config: dict[str, Any] = {"row": st.column_config.NumberColumn(tr("Row"), disabled=True, format="%d", width=55)}
    for column in map(FACT_TABLES[table].column, columns):
        config[column.name] = st.column_config.TextColumn(tr(column.label), help=tr(column.note))
    frame = pd.DataFrame(start, columns=columns, dtype="string")
    frame.insert(0, "row", pd.array(range(2, len(start) + 2), dtype="Int64"))
    st.data_editor(
        frame, column_config=config, num_rows="dynamic", hide_index=True, key=key, placeholder="", on_change=keep
    )
    widgets.download_table(
        pd.DataFrame(cells, columns=columns), tr("typed {title}", title=tr(TITLES[table]).lower()), as_typed=True
    )
