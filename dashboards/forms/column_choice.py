"""Say what each column of a file is, and in which unit."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from dashboards.shell import visit, widgets
from harvest.errors import Finding
from harvest.languages import spoken_unit, tr
from harvest.model.account import ColumnRead, TableRead
from harvest.reports import reading
from harvest.workspace.forms import EVERY_SPREAD_COLUMN, NOTE, as_setting, columns_for, units_for

MOST_ROWS_OF_CHOICES = 60


class Chooser(NamedTuple):
    choose: Callable[[str, str | None], None]  # given a setting and its new value
    chosen: Mapping[str, str]
    version: str  # changes with the choices, so that the boxes are drawn afresh
    errors: Sequence[Finding] = ()

    def asks_which(self, heading: str) -> bool:
        """Tell whether an error lists this heading among those that could be meant."""
        return any(f'"{heading}" (' in error.message for error in self.errors)

    def asks_about(self, setting: str) -> bool:
        """Tell whether an error advises giving this setting."""
        name = as_setting(setting, "").rpartition("=")[0]
        return any(name in error.message for error in self.errors)


def _give(chooser: Chooser, table: TableRead, setting: str, meaning: str) -> None:
    """Say what a column is. One that was said to be the same before no longer is."""
    for other, said in chooser.chosen.items():
        if meaning != NOTE and other.startswith(f"columns.{table.table}.") and said.partition(" (")[0] == meaning:
            chooser.choose(other, None)
    chooser.choose(setting, meaning)


def show(chooser: Chooser, table: TableRead) -> None:
    spread = [column for column in table.columns if ", for " in column.taken_as]
    if spread:
        whole = ColumnRead(EVERY_SPREAD_COLUMN, spread[0].taken_as.partition(",")[0], spread[0].unit, "", "")
        left, _, right = st.columns([3, 3, 2], vertical_alignment="center")
        with left:
            widgets.notice(
                tr('The unit of all {count} columns from "{heading}" on', count=len(spread), heading=spread[0].heading),
                "quiet",
            )
        _unit(chooser, table, whole, right, lambda unit: unit)
    for place, column in enumerate(sorted(table.columns, key=lambda column: column in spread)[:MOST_ROWS_OF_CHOICES]):
        _column(chooser._replace(version=f"{chooser.version} {place}"), table, column)  # two may have one heading


def _column(chooser: Chooser, table: TableRead, column: ColumnRead) -> None:
    setting, key = f"columns.{table.table}.{column.heading}", f"column {chooser.version} {table.table} {column.heading}"
    options = {NOTE: tr("Not used")} | columns_for(table.table)
    now = column.taken_as.partition(" in ")[0] if ", for " not in column.taken_as else column.taken_as
    options.setdefault(now or NOTE, reading.read_as(table, column))
    left, middle, right = st.columns([3, 3, 2], vertical_alignment="center")
    with left:
        widgets.facts({column.heading: "; ".join(filter(None, (reading.with_dates(column.example), column.remark)))})
    middle.selectbox(
        widgets.escaped(tr("What {heading} is", heading=column.heading)),
        options,
        list(options).index(now or NOTE),
        options.__getitem__,
        label_visibility="collapsed",
        **visit.on_change(key, partial(_give, chooser, table, setting), now or NOTE),
    )
    if now and setting not in chooser.chosen and chooser.asks_which(column.heading):
        middle.button(
            tr("That is right"),
            f"right {key}",
            on_click=visit.callback(_give),
            args=(chooser, table, setting, now),
            type="tertiary",
        )
    if not now and chooser.chosen.get(setting) != NOTE and column.example:
        right.button(
            tr("It is only a note"),
            f"note {key}",
            on_click=visit.callback(chooser.choose),
            args=(setting, NOTE),
            type="tertiary",
        )
    _unit(chooser, table, column, right, lambda unit: f"{now} ({unit})" if unit else now)


def _unit(
    chooser: Chooser, table: TableRead, column: ColumnRead, place: Any, written: Callable[[Any], str | None]
) -> None:
    if units := units_for(table.table, column.taken_as.partition(" in ")[0]):
        key = f"unit {chooser.version} {table.table} {column.heading}"
        setting = f"columns.{table.table}.{column.heading}"
        is_asked = chooser.asks_about(setting)
        place.selectbox(
            widgets.escaped(tr("Unit of {heading}", heading=column.heading)),
            dict.fromkeys([column.unit, *units]),
            None if is_asked else 0,  # or the usual unit could not be given as the answer
            placeholder=tr("Which unit?"),
            format_func=spoken_unit,
            label_visibility="collapsed",
            accept_new_options=True,
            **visit.on_change(
                key, lambda unit: chooser.choose(setting, written(unit)), None if is_asked else column.unit
            ),
        )
