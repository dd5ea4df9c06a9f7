"""The form for one change to a scenario. It gives an axis: one named change for each value to try."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from dashboards.forms import target_form
from dashboards.shell import widgets
from harvest.errors import HarvestError
from harvest.languages import current, formatted, tr, trn
from harvest.model.news import kind_in_words
from harvest.model.scenario import Scenario, ids_of
from harvest.model.schema import CLOSED_TABLE, READING_SETTINGS, SETTINGS, TABLES
from harvest.model.topics import topics_in
from harvest.reports.labels import table_title, with_currency
from harvest.workspace.drafts import targets, variants
from harvest.workspace.drafts.variants import Axis
from harvest.workspace.forms import read_number


def ask(scenario: Scenario) -> Axis:
    forms: dict[str, Callable[[Scenario], Axis]] = {
        tr("Demand goes up or down"): _demand,
        tr("Haul tariff goes up or down"): lambda s: _scaled(
            s, tr("Haul tariff"), "scenario", ["haul_cost_per_m3", "haul_cost_per_m3_km"], None
        ),
        tr("Crew output goes up or down"): lambda s: _scaled(s, tr("Output"), "rates", ["m3_per_day"], "crew"),
        tr("A season is wetter, and slows the crews"): _season,
        **({tr("A block is closed"): partial(_closure, only="blocks")} if ids_of(scenario, "blocks") else {}),
        **_mill_forms(scenario),
        tr("A target is added"): lambda s: targets.added(row) if (row := target_form.ask(s)) else [],
        **({tr("A target changes, or is dropped"): _target} if scenario.tables["targets"] else {}),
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
    """Give a form for each of the mills' numbers that the scenario has."""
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
    widgets.notice(
        trn("{count} value to try: {values}", "{count} values to try: {values}", count=len(numbers), values=values)
    )
    return numbers


def _rows(scenario: Scenario, subject: str, key: str | None) -> tuple[dict[str, Any], str]:
    """Ask which rows a change is for, and its subject with their names."""
    label = tr("For which {table}", table=table_title(f"{key}s").lower())
    names = st.multiselect(label, ids_of(scenario, f"{key}s"), placeholder=tr("All")) if key else []
    return (
        ({key: names}, tr("{subject} of {names}", subject=subject, names=", ".join(names)))
        if key and names
        else ({}, subject)
    )


def _demand(scenario: Scenario) -> Axis:
    where, subject = _rows(scenario, tr("Demand"), "client")
    if scenario.tables["orders"]:
        st.caption(tr("Orders change by as much as daily demand does."))
    per_cent = _numbers(tr("Change in per cent"), "-10 15")
    return variants.scaled_demand(scenario, subject, where.get("client", ()), per_cent)


def _scaled(scenario: Scenario, subject: str, table: str, columns: list[str], key: str | None) -> Axis:
    where, subject = _rows(scenario, subject, key)
    return variants.scaled(subject, table, where, columns, _numbers(tr("Change in per cent"), "-10 15"))


def _set(scenario: Scenario, subject: str, table: str, column: str, key: str | None, example: str) -> Axis:
    where, subject = _rows(scenario, subject, key)
    return variants.set_to(subject, table, where, column, _numbers(tr("New value"), example))


def _shelf_life(scenario: Scenario) -> Axis:
    return _set(scenario, tr("Shelf life (days)"), "products", "shelf_life_days", "product", "20")


def _target(scenario: Scenario) -> Axis:
    rows, columns = scenario.tables["targets"], st.columns(2)
    name = columns[0].selectbox(tr("Target"), list(dict.fromkeys(row["target"] for row in rows)))
    sides = {"min": tr("At least"), "max": tr("At most"), "miss_cost": tr("Cost of a miss")}
    sides = {side: words for side, words in sides.items() if any(row[side] for row in rows if row["target"] == name)}
    choices = sides | {"": tr("It is dropped")}
    if not (side := columns[1].selectbox(tr("Which number"), choices, format_func=choices.__getitem__)):
        return targets.without([name])
    return variants.scaled(
        f"{name}, {sides[side]}", "targets", {"target": name}, [side], _numbers(tr("Change in per cent"), "-10 15")
    )


def _without_crew(scenario: Scenario) -> Axis:
    crews = st.multiselect(tr("Which crew; each one chosen is a variant"), ids_of(scenario, "crews"))
    return variants.without_crews(crews)


def _closure(scenario: Scenario, only: str = "") -> Axis:
    columns = st.columns(4)
    tables = [only] if only else [table for table in CLOSED_TABLE.values() if table != "carriers"]  # a dispatch's
    kinds = [kind for kind, table in CLOSED_TABLE.items() if table in tables and ids_of(scenario, table)]
    kind = columns[0].selectbox(tr("What closes"), kinds, format_func=kind_in_words)
    name = columns[1].selectbox(tr("Which"), ids_of(scenario, CLOSED_TABLE[kind]))
    return variants.closed(kind, name, *_days(scenario, columns[2:], scenario.end if only else scenario.start))


def _season(scenario: Scenario) -> Axis:
    columns, types = st.columns([2, 1, 1]), sorted({row["type"] for row in scenario.tables["stands"] if row["type"]})
    chosen = columns[0].multiselect(tr("For which types of stand"), types, placeholder=tr("All"))
    first, last = _days(scenario, columns[1:], scenario.end)
    return variants.slower_season(first, last, chosen, _numbers(tr("Output falls by, in per cent"), "10 20"))


def _days(scenario: Scenario, columns: Any, usual_last: date) -> tuple[date, date]:
    with columns[0]:
        first = widgets.day_field(tr("From"), f"closed from {scenario.start}", scenario, scenario.start, inside=False)
    with columns[1]:
        return first, widgets.day_field(tr("To"), f"closed to {usual_last}", scenario, usual_last, inside=False)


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
    key = next((name for name in table.names if f"{name}s" in TABLES and table.column(name).required), None)
    if right.selectbox(tr("How"), [tr("By a percentage"), tr("To a new value")]) == tr("By a percentage"):
        return _scaled(scenario, subject, table.name, [column.name], key)
    return _set(scenario, subject, table.name, column.name, key, "1")
