"""The form for one change to a scenario. It gives an axis: one named change for each value to try."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dashboards import widgets
from harvest.errors import HarvestError
from harvest.model.scenario import Scenario, ids_of
from harvest.model.schema import CLOSED_TABLE, READING_SETTINGS, SETTINGS, TABLES
from harvest.model.topics import topics_in
from harvest.reports.labels import with_currency
from harvest.service import variants
from harvest.service.reading import read_number
from harvest.service.variants import Axis


def ask(scenario: Scenario) -> Axis:
    forms: dict[str, Callable[[Scenario], Axis]] = {
        "Demand goes up or down": lambda s: _scaled(s, "Demand", "demand", _demand_columns(s), "client"),
        "Haul tariff goes up or down": lambda s: _scaled(
            s, "Haul tariff", "scenario", ["haul_cost_per_m3", "haul_cost_per_m3_km"], None
        ),
        "Crew output goes up or down": lambda s: _scaled(s, "Output", "rates", ["m3_per_day"], "crew"),
        **_mill_forms(scenario),
        "Shelf life changes": _shelf_life,
        "A crew is removed": _without_crew,
        "Something is closed for a while": _closure,
        "Any other number changes": _any_number,
    }
    return forms[st.columns(2)[0].selectbox("What changes", forms, key="what changes", persist_state="session")](
        scenario
    )


def _mill_forms(scenario: Scenario) -> dict[str, Callable[[Scenario], Axis]]:
    """For those of these numbers that the scenario gives."""
    numbers = (
        ("Mill price", "demand", "price_per_m3"),
        ("Cover", "demand", "cover_days"),
        ("Yard capacity", "yards", "max_m3"),
        ("Ordered volume", "orders", "m3"),
        ("Purchase cost", "purchases", "cost_per_m3"),
    )
    return {
        f"{subject} goes up or down": partial(_scaled, subject=subject, table=table, columns=[column], key="client")
        for subject, table, column in numbers
        if any(row[column] for row in scenario.tables[table])
    }


def _numbers(label: str, example: str) -> list[float]:
    text = st.text_input(
        f"{label}; put a space or a semicolon between several",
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
    widgets.notice(f"{len(numbers)} value(s) to try: {' and '.join(f'{number:.12g}' for number in numbers)}")
    return numbers


def _rows(scenario: Scenario, key: str | None) -> tuple[dict[str, Any], str]:
    """Which rows a change is for, and words for them."""
    names = st.multiselect(f"For which {key}s", ids_of(scenario, f"{key}s"), placeholder="All") if key else []
    return ({key: names}, f" of {', '.join(names)}") if key and names else ({}, "")


def _demand_columns(scenario: Scenario) -> list[str]:
    has_bands = any(row["max_m3_per_day"] is not None for row in scenario.tables["demand"])
    return ["m3_per_day"] + ["max_m3_per_day"] * has_bands


def _scaled(scenario: Scenario, subject: str, table: str, columns: list[str], key: str | None) -> Axis:
    where, whose = _rows(scenario, key)
    return variants.scaled(subject + whose, table, where, columns, _numbers("Change in per cent", "-10 15"))


def _set(scenario: Scenario, subject: str, table: str, column: str, key: str | None, example: str) -> Axis:
    where, whose = _rows(scenario, key)
    return variants.set_to(subject + whose, table, where, column, _numbers("New value", example))


def _shelf_life(scenario: Scenario) -> Axis:
    return _set(scenario, "Shelf life (days)", "products", "shelf_life_days", "product", "20")


def _without_crew(scenario: Scenario) -> Axis:
    crews = st.multiselect("Which crew; each one chosen is a variant", ids_of(scenario, "crews"))
    return variants.without_crews(crews)


def _closure(scenario: Scenario) -> Axis:
    columns = st.columns(4)
    kinds = [
        kind for kind, table in CLOSED_TABLE.items() if scenario.tables[table] and kind != "carrier"
    ]  # only a dispatch has trucks
    kind = columns[0].selectbox("What closes", kinds, format_func=str.capitalize)
    name = columns[1].selectbox("Which", ids_of(scenario, CLOSED_TABLE[kind]))
    with columns[2]:
        first = widgets.day_field("From", f"closed from {scenario.start}", scenario, scenario.start, inside=False)
    with columns[3]:
        last = widgets.day_field("To", f"closed to {scenario.start}", scenario, scenario.start, inside=False)
    return variants.closed(kind, name, first, last)


def _any_number(scenario: Scenario) -> Axis:
    shown = {"", *topics_in(scenario)} - {"trucks"}
    choices = {
        f"{table.name.capitalize()}: {with_currency(column.label, scenario.currency)}": (table, column)
        for table in (SETTINGS, *TABLES.values())
        for column in table.columns
        if column.kind in ("number", "whole") and column.name not in (*READING_SETTINGS, "x_km", "y_km")
        if {table.topic, column.topic} <= shown
    }
    left, right = st.columns(2)
    subject = left.selectbox("Which number", choices)
    table, column = choices[subject]
    key = next((name for name in table.names if f"{name}s" in TABLES), None)
    if right.selectbox("How", ["By a percentage", "To a new value"]) == "By a percentage":
        return _scaled(scenario, subject, table.name, [column.name], key)
    return _set(scenario, subject, table.name, column.name, key, "1")
