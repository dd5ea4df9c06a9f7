"""The facts of a week, uploaded or typed. They are kept until a replan has used them."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd
import streamlit as st

from dashboards.forms import column_choice
from dashboards.shell import session, visit, widgets
from harvest.errors import Finding, InputError
from harvest.languages import mark, spoken, tr
from harvest.model.account import Account
from harvest.model.runs.run import Run
from harvest.model.scenario import Scenario
from harvest.model.schema import FACT_TABLES, FACT_TITLES
from harvest.reports import reading
from harvest.workspace import week as replanning
from harvest.workspace.cells import Cells, columns_of
from harvest.workspace.drafts.typed_facts import FromPlan, TypedFacts
from harvest.workspace.forms import LOG_SUFFIXES, as_setting

HINTS = {
    "cutting": mark(
        "Date, stand, crew and m³; and product and finished (yes, or left) if you have them. Or a harvester's .hpr "
        "file, or a zip of them."
    ),
    "hauled": mark("Date, stand, product, client and m³; and the order and the ticket, if any."),
    "stock": mark("Every pile that morning: stand, product, cut on and m³. It wins over what is worked out."),
    "yards": mark("Client, product and m³ that morning. It wins over what is worked out."),
}


def ask(run: int, scenario: Scenario, first: date, from_plan: FromPlan) -> dict[str, tuple[str, bytes]]:
    tables = [table for table in FACT_TITLES if table != "yards" or scenario.tables["yards"]]
    files, errors = {}, list[Finding]()
    for table, tab in zip(tables, st.tabs([tr(FACT_TITLES[table]) for table in tables]), strict=True):
        with tab:
            st.caption(tr(HINTS[table]))
            try:
                if file := _one_table(run, table, first, from_plan):
                    files[table] = file
            except InputError as error:
                errors += error.findings
    if errors:
        raise InputError(errors)
    return files


def show_reading(run: Run, account: Account, errors: Sequence[Finding] = ()) -> None:
    """Show what was made of the files, with a way to say otherwise. The forest remembers the answers."""
    if account.totals:
        widgets.facts(account.totals)
    forests, forest = session.workspace().forests, session.workspace().info(run.id).forest_id
    said = forests.choices(forest)
    if not account.tables:
        return

    def choose(setting: str, answer: str | None) -> None:
        forests.remember(forest, {setting: answer or ""})
        st.session_state["has answered"] = True

    with st.expander(tr("How the files were read"), bool(errors) or "has answered" in st.session_state):
        chooser = column_choice.Chooser(choose, said, f"{forest} {hash(tuple(said.items()))}", errors)
        for table in account.tables:
            widgets.notice(reading.title(table), "heading")
            column_choice.show(chooser, table)
        if unused := [row for row in reading.unused_rows(account) if row[0] != tr("column")]:
            widgets.wrapping_table(pd.DataFrame(unused, columns=list(map(tr, reading.UNUSED_HEADINGS))))
        _other_answers(chooser)


def _other_answers(chooser: column_choice.Chooser) -> None:
    def take(answer: str) -> None:
        chooser.choose(*replanning.read_answer(answer))
        st.session_state["another answer"] = ""

    st.text_input(
        tr("Another answer, as a message words it"),
        placeholder="tonnes_per_m3 = 0.85",
        **visit.on_change("another answer", take, ""),
    )
    if chooser.chosen:
        st.caption(tr("These answers are kept for this forest's next files. Click one to take it back."))
    for name, value in chooser.chosen.items():
        label = widgets.escaped(as_setting(name, value))
        st.button(
            label, f"answer {name}", on_click=visit.callback(chooser.choose), args=(name, None), icon=":material/close:"
        )


def forget(run: int) -> None:
    for table in FACT_TITLES:
        session.forget_file(f"{table} of run {run}")
        TypedFacts(session.workspace(), run, table).forget()


def _one_table(run: int, table: str, first: date, from_plan: FromPlan) -> tuple[str, bytes] | None:
    typed, title = TypedFacts(session.workspace(), run, table), tr(FACT_TITLES[table]).lower()
    since = typed.until
    if typed.grow(from_plan, first):
        visit.current().grid_turn += 1
        st.session_state[f"growth of {typed.name}"] = since, first
    if typed.cells is not None:
        since, until = st.session_state.get(f"growth of {typed.name}", (None, None))
        if until == first:
            widgets.notice(
                tr("The days from {first} on were added as the plan had them. Correct them too.", first=since),
                "warning",
            )
        elif typed.until and typed.until != first and "date" not in columns_of(table):
            message = tr(
                "This count was begun for {day}, and is now taken as that of {first}.", day=typed.until, first=first
            )
            widgets.notice(message, "warning")
        _grid(run, typed)
        st.button(tr("Discard the typed {title}", title=title), on_click=visit.callback(typed.discard, True))
        return typed.as_file()
    label, suffixes = tr("A workbook or CSV file of the {title}", title=title), LOG_SUFFIXES * (table == "cutting")
    if upload := session.kept_file(label, f"{table} of run {run}", suffixes):
        return upload
    with st.container(horizontal=True):
        begin = visit.callback(lambda: typed.begin(from_plan, first), True)
        st.button(tr("Type the {title}, starting from the plan", title=title), icon=":material/edit:", on_click=begin)
        if typed.can_restore():
            st.button(tr("Bring back what was typed"), f"restore {table}", on_click=visit.callback(typed.restore, True))
    return None


def _grid(run: int, typed: TypedFacts) -> None:
    """Draw the grid of a typed log.

    Every cell is text, to be read as a file's is. The grid reports its changes from what it was opened with.
    """
    table, cells = typed.table, typed.cells or []
    columns, key = columns_of(table), f"grid {visit.current().grid_turn} of {typed.name} in {spoken()}"
    if key not in st.session_state:
        st.session_state[f"start of {key}"] = cells
    start: Cells = st.session_state[f"start of {key}"]

    def keep(reported: dict[str, Any]) -> None:
        edited = {int(place): changed for place, changed in reported["edited_rows"].items()}
        rows = [
            dict(zip(columns, row, strict=True)) | edited.get(place, {})
            for place, row in enumerate(start)
            if place not in reported["deleted_rows"]
        ]
        now = [[str(row.get(c) or "") for c in columns] for row in (*rows, *reported["added_rows"])]
        TypedFacts(session.workspace(), run, table).change(cells, now)

    config: dict[str, Any] = {"row": st.column_config.NumberColumn(tr("Row"), disabled=True, format="%d", width=55)}
    for column in map(FACT_TABLES[table].column, columns):
        config[column.name] = st.column_config.TextColumn(tr(column.label), help=tr(column.note))
    frame = pd.DataFrame(start, columns=columns, dtype="string")
    frame.insert(0, "row", pd.array(range(2, len(start) + 2), dtype="Int64"))
    st.data_editor(
        frame,
        column_config=config,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        **widgets.on_grid_change(key, keep),
    )
    title = tr("typed {title}", title=tr(FACT_TITLES[table]).lower())
    widgets.download_table(pd.DataFrame(cells, columns=columns), title, as_typed=True)
