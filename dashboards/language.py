"""A visitor's language: the one in the address, or chosen, or that the dashboard was started in, or the browser's."""

import os
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboards import address
from harvest import languages
from harvest.languages import ENGLISH, LANGUAGES, language_of

STATE = "language spoken"


def choose() -> None:
    chosen = language_of(st.query_params.get("language")) or st.session_state.get("language chosen")
    usual = language_of(os.environ.get("HARVEST_LANGUAGE")) or language_of(st.context.locale) or ENGLISH
    st.session_state["language chosen"], st.session_state[STATE] = chosen, chosen or usual
    languages.follow(_of_the_visitor)
    if chosen:
        address.put(language=[chosen])


def show_switch() -> None:
    st.session_state["language"] = st.session_state[STATE]
    st.sidebar.selectbox(
        "Language · Idioma",
        LANGUAGES,
        format_func=LANGUAGES.__getitem__,
        key="language",
        label_visibility="collapsed",
        on_change=lambda: address.put(language=[st.session_state["language"]]),
    )


def date_format() -> Any:
    return "YYYY-MM-DD" if languages.current() == ENGLISH else "DD/MM/YYYY"


def chart_locale() -> dict[str, Any]:
    thousands, decimal = languages.number_signs(languages.current())
    names = languages.calendar_names(languages.current())
    days, short_days = ([*names[letter][-1:], *names[letter][:-1]] for letter in "Aa")
    time = {"dateTime": "%x %X", "date": "%d/%m/%Y", "time": "%H:%M:%S", "periods": ["AM", "PM"], "days": days}
    return {
        "number": {"decimal": decimal, "thousands": thousands, "grouping": [3], "currency": ["", ""]},
        "time": time | {"shortDays": short_days, "months": names["B"], "shortMonths": names["b"]},
    }


def _of_the_visitor() -> str:
    """Callbacks and fragments run apart from the page's frame, so this is asked each time."""
    context = get_script_run_ctx(suppress_warning=True)
    return context.session_state[STATE] if context and STATE in context.session_state else ENGLISH
