"""A visitor's language: the one in the address, or chosen, or that the dashboard was started in, or the browser's."""

import os
from typing import Any

import streamlit as st

from dashboards.shell import address, visit
from harvest import languages
from harvest.languages import ENGLISH, LANGUAGES, spoken_of


def choose() -> None:
    chosen = spoken_of(st.query_params.get("language")) or st.session_state.get("language chosen")
    usual = [spoken_of(tag) for tag in (chosen, os.environ.get("HARVEST_LANGUAGE"), st.context.locale, ENGLISH)]
    first = next(filter(None, usual))
    with_country = (own for own in usual if own and own.startswith(f"{first}_"))  # the browser knows the country
    st.session_state["language chosen"], visit.current().language = chosen, next(with_country, first)
    languages.follow(visit.language)
    if chosen:
        address.put(language=[chosen])


def show_switch() -> None:
    st.session_state["language"] = languages.current()
    st.selectbox(
        "Language · Idioma",
        LANGUAGES,
        format_func=LANGUAGES.__getitem__,
        label_visibility="collapsed",
        **visit.on_change("language", lambda chosen: address.put(language=[chosen])),
    )


def date_format() -> Any:
    return "YYYY-MM-DD" if languages.current() == ENGLISH else "DD/MM/YYYY"


def chart_locale() -> dict[str, Any]:
    thousands, decimal = languages.number_signs(languages.spoken())
    names = languages.calendar_names(languages.current())
    days, short_days = ([*names[letter][-1:], *names[letter][:-1]] for letter in "Aa")
    time = {"dateTime": "%x %X", "date": "%d/%m/%Y", "time": "%H:%M:%S", "periods": ["AM", "PM"], "days": days}
    return {
        "number": {"decimal": decimal, "thousands": thousands, "grouping": [3], "currency": ["", ""]},
        "time": time | {"shortDays": short_days, "months": names["B"], "shortMonths": names["b"]},
    }
