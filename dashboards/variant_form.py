"""The form for one change to a scenario. It gives an axis: one named change for each value to try."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dashboards import widgets
from harvest.errors import HarvestError
from harvest.languages import current, formatted, tr
from harvest.model.scenario import Scenario, ids_of
from harvest.model.schema import CLOSED_TABLE, READING_SETTINGS, SETTINGS, TABLES
from harvest.model.topics import topics_in
from harvest.reports.labels import table_title, with_currency
from harvest.service import variants
from harvest.service.reading import read_number
from harvest.service.variants import Axis


def ask(scenario: Scenario) -> Axis:
    forms: dict[str, Callable[[Scenario], Axis]] = {
        tr("Demand goes up or down"): lambda s: _scaled(s, tr("Demand"), "demand", _demand_columns(s), "client"),
        tr("Haul tariff goes up or down"): lambda s: _scaled(
            s, tr("Haul tariff"), "scenario", ["haul_cost_per_m3", "haul_cost_per_m3_km"], None
        ),
        tr("Crew output goes up or down"): lambda s: _scaled(s, tr("Output"), "rates", ["m3_per_day"], "crew"),
        **_mill_forms(scenario),
        tr("Shelf life changes"): _shelf_life,
        tr("A crew is removed"): _without_crew,
        tr("Something is closed for a while"): _closure,
        tr("Any other number changes"): _any_number,
    }
    return forms[
        st.columns(2)[0].selectbox(
            tr("What changes"), forms, key=f"what changes in {current()}", persist_state="session"
        )
    ](scenario)


def _mill_forms(scenario: Scenario) -> dict[str, Callable[[Scenario], Axis]]:
    """For those of these numbers that the scenario gives."""
    numbers = (
        (tr("Mill price"), "demand", "price_per_m3"),
        (tr("Cover"), "demand", "cover_days"),
        (tr("Yard capacity"), "yards", "max_m3"),
        (tr("Ordered volume"), "orders", "m3"),
        (tr("Purchase cost"), "purchases", "cost_per_m3"),
    )
    return {
        tr("{subject} goes up or down", subject=subject): partial(
            _scaled, subject=subject, table=table, columns=[column], key="client"
        )
        for subject, table, column in numbers
        if any(row[column] for row in scenario.tables[table])
    }


def _numbers(label: str, example: str) -> list[float]:
    text = st.text_input(
        tr("{label}; put a space or a semicolon between several", label=label),
        example,
        key=f"{label} {example}",
        persist_state="session",
    )
    words = [word.rstrip(",%") for word in re.split(r"[\s;]+", text) if word.strip(",%")]
    try:
        numbers = [read_number(label, word) for word in words]
    except HarvestError as error:
        widgets.show_error(error)
        return []
    values = tr(" and ").join(formatted(number, ".12g") for number in numbers)
    widgets.notice(tr("{count} value(s) to try: {values}", count=len(numbers), values=values))
    return numbers


def _rows(scenario: Scenario, key: str | None) -> tuple[dict[str, Any], str]:
    """Which rows a change is for, and words for them."""
    label = tr("For which {table}", table=table_title(f"{key}s").lower())
    names = st.multiselect(label, ids_of(scenario, f"{key}s"), placeholder=tr("All")) if key else []
    return ({key: names}, tr(" of {names}", names=", ".join(names))) if key and names else ({}, "")


def _demand_columns(scenario: Scenario) -> list[str]:
    has_bands = any(row["max_m3_per_day"] is not None for row in scenario.tables["demand"])
    return ["m3_per_day"] + ["max_m3_per_day"] * has_bands


def _scaled(scenario: Scenario, subject: str, table: str, columns: list[str], key: str | None) -> Axis:
    where, whose = _rows(scenario, key)
    return variants.scaled(subject + whose, table, where, columns, _numbers(tr("Change in per cent"), "-10 15"))


def _set(scenario: Scenario, subject: str, table: str, column: str, key: str | None, example: str) -> Axis:
    where, whose = _rows(scenario, key)
    return variants.set_to(subject + whose, table, where, column, _numbers(tr("New value"), example))


def _shelf_life(scenario: Scenario) -> Axis:
    return _set(scenario, tr("Shelf life (days)"), "products", "shelf_life_days", "product", "20")


def _without_crew(scenario: Scenario) -> Axis:
    crews = st.multiselect(tr("Which crew; each one chosen is a variant"), ids_of(scenario, "crews"))
    return variants.without_crews(crews)


def _closure(scenario: Scenario) -> Axis:
    columns = st.columns(4)
    kinds = [
        kind for kind, table in CLOSED_TABLE.items() if scenario.tables[table] and kind != "carrier"
    ]  # only a dispatch has trucks
    kind = columns[0].selectbox(tr("What closes"), kinds, format_func=lambda kind: tr(kind.capitalize()))
    name = columns[1].selectbox(tr("Which"), ids_of(scenario, CLOSED_TABLE[kind]))
    with columns[2]:
        first = widgets.day_field(tr("From"), f"closed from {scenario.start}", scenario, scenario.start, inside=False)
    with columns[3]:
        last = widgets.day_field(tr("To"), f"closed to {scenario.start}", scenario, scenario.start, inside=False)
    return variants.closed(kind, name, first, last)


def _any_number(scenario: Scenario) -> Axis:
    shown = {"", *topics_in(scenario)} - {"trucks"}
    choices = {
        f"{tr(table.name.capitalize())}: {with_currency(column.label, scenario.currency)}": (table, column)
        for table in (SETTINGS, *TABLES.values())
        for column in table.columns
        if column.kind in ("number", "whole") and column.name not in (*READING_SETTINGS, "x_km", "y_km")
        if {table.topic, column.topic} <= shown
    }
    left, right = st.columns(2)
    subject = left.selectbox(tr("Which number"), choices)
    table, column = choices[subject]
    key = next((name for name in table.names if f"{name}s" in TABLES), None)
    if right.selectbox(tr("How"), [tr("By a percentage"), tr("To a new value")]) == tr("By a percentage"):
        return _scaled(scenario, subject, table.name, [column.name], key)
    return _set(scenario, subject, table.name, column.name, key, "1")
