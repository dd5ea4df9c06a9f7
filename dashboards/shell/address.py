"""Choices that live in the page's address, so that links, a reload and Back all work.

Each function gives the arguments that tie a widget to one name there. A value at its default is left out, and one that
the page does not know is ignored.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

import streamlit as st

from dashboards.shell import visit

Choice = dict[str, str | None]


def one(name: str, options: Iterable[Any], default: Any, written: Callable[[Any], str] = str) -> dict[str, Any]:
    asked = st.query_params.get(name)
    value = next((option for option in options if written(option) == asked), default)
    return _tied(name, value, lambda chosen: [] if chosen in (default, None) else [written(chosen)])


def several(name: str, options: Iterable[Any], default: Sequence[Any] = ()) -> dict[str, Any]:
    by_text, asked = {str(option): option for option in options}, st.query_params.get_all(name)
    value = [by_text[text] for text in dict.fromkeys(asked) if text in by_text] if asked else list(default)
    return _tied(name, value, lambda chosen: [] if chosen == list(default) else [*map(str, chosen)] or ["-"])


def switch(name: str, default: bool = False) -> dict[str, Any]:
    return one(name, (False, True), default, lambda is_on: "on" if is_on else "off")


def day(name: str, first: date, last: date, default: date) -> dict[str, Any]:
    value = next(iter(_days(name, first, last)), default)
    return _tied(name, value, lambda chosen: [] if chosen in (default, None) else [str(chosen)])


def any_day(name: str, default: date) -> date:
    """Give a day that no widget holds."""
    return next(iter(_days(name, date(1900, 1, 1), date(2999, 1, 1))), default)


def days(name: str, first: date, last: date, default: tuple[date, date]) -> dict[str, Any]:
    value = tuple(sorted(_days(name, first, last))[:2]) or default
    return _tied(name, value, lambda chosen: [] if chosen == default else [*map(str, chosen)])


def put(**values: Sequence[str]) -> None:
    """Change the address, as one step of the browser's history."""
    query = visit.address_query() | values
    visit.current().change_address({name: list(own) for name, own in query.items() if own})


def carried(name: str, asked: Choice, put_back: Callable[[Choice], None]) -> Choice:
    """Carry a choice from page to page. One that comes with none in its address gets that of the last."""
    page, (last_page, last) = visit.current().page, st.session_state.get(f"carried {name}", (None, asked))
    if page != last_page and not any(asked.values()) and any(last.values()):
        put_back(asked := last)
    st.session_state[f"carried {name}"] = page, asked
    return asked


def _days(name: str, first: date, last: date) -> list[date]:
    found = []
    for text in st.query_params.get_all(name):
        with suppress(ValueError):
            found.append(date.fromisoformat(text))
    return [own for own in found if first <= own <= last]


def _tied(name: str, value: Any, written: Callable[[Any], list[str]]) -> dict[str, Any]:
    key = f"address {name}"
    st.session_state[key] = value
    return visit.on_change(key, lambda chosen: put(**{name: written(chosen)}))
