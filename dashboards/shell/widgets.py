"""Small parts that pages share. Users' text goes only where Markdown is not rendered, or is escaped first."""

import html
import re
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Any, Literal, ParamSpec

import pandas as pd
import streamlit as st
from markupsafe import escape

from dashboards.shell import address, downloads, language, visit
from harvest.errors import Finding, HarvestError, InputError
from harvest.exports.spreadsheets import table_workbook
from harvest.languages import ENGLISH, current, formatted, number_signs, speaking, spoken, tr
from harvest.model.runs.options import Options
from harvest.model.scenario import Scenario
from harvest.reports.labels import decimals, label, labelled, long_day_text, never_rounded_up, written
from harvest.reports.overview import Figure
from harvest.workspace.forms import read_day, read_number

MOST_ROWS_SHOWN, MOST_NOTICES = 5_000, 6
ROW_PIXELS = 33
FORMER_TABS = {"Demand met": "Delivered against demand"}  # links keep the names that they were made with
QUIET_SECONDS = 1.5
Arguments = ParamSpec("Arguments")
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def escaped(text: str) -> str:
    """Escape Markdown, for the few labels that must hold a user's text, such as the currency."""
    return re.sub(r"([\\`*_{}\[\]()<>!#$~|&@])", r"\\\1", text).replace(":", ":\u200b")


def notice(text: str, kind: Literal["info", "good", "warning", "error", "quiet", "plain", "heading"] = "info") -> None:
    st.html(f'<div class="notice {kind}">{html.escape(text)}</div>')


def show_findings(findings: Sequence[Finding], kind: Literal["warning", "error"]) -> None:
    if len(findings) <= MOST_NOTICES:
        for finding in findings:
            notice(str(finding), kind)
        return
    name = tr("errors") if kind == "error" else tr("warnings")
    notice(
        "\n".join(
            [
                tr("There are {count:,} {name}. The first:", count=len(findings), name=name),
                *map(str, findings[:MOST_NOTICES]),
            ]
        ),
        kind,
    )
    rows = [(f.file or "", str(f.row or ""), f.column or "", f.value or "", f.message) for f in findings]
    table(pd.DataFrame(rows, columns=["file", "row", "column", "value", "problem"]), name, height=200)


def show_error(error: HarvestError) -> None:
    if isinstance(error, InputError):
        show_findings(error.findings, "error")
    else:
        notice(str(error), "error")


def show_pending() -> None:
    """Show what happened since the page was last drawn, and before it could say so."""
    here = visit.current()
    if here.was_overtaken:
        notice(
            tr(
                "Unsaved work on this page was changed in another tab, and is now shown as it stands. Nothing was "
                "planned or saved: look it over, and then do that again."
            ),
            "warning",
        )
    here.was_overtaken = False
    while here.errors:
        show_error(here.errors.pop(0))


def fragment(draw: Callable[Arguments, None]) -> Callable[Arguments, None]:
    return st.fragment(visit.part(draw, show_error))


def dialog(title: str, draw: Callable[Arguments, None], width: Any = "small") -> Callable[Arguments, None]:
    return st.dialog(title, width=width)(visit.part(draw, show_error))


def metrics(figures: Iterable[Figure]) -> None:
    listed = list(figures)
    for column, figure in zip(st.columns(len(listed)), listed, strict=True):
        column.metric(figure.label, escaped(figure.text), border=True)


def table(
    frame: pd.DataFrame,
    name: str,
    currency: str = "",
    height: int = 380,
    download: pd.DataFrame | None = None,
    pinned: int = 0,
) -> None:
    """Draw a table under plain headings, with its download. So many columns of text stay `pinned` as it scrolls."""
    shown = labelled(never_rounded_up(frame.head(MOST_ROWS_SHOWN)), currency)
    config: dict[str, Any] = {heading: st.column_config.TextColumn(pinned=True) for heading in shown.columns[:pinned]}
    is_english, formats = current() == ENGLISH, {}
    for heading, kind in shown.dtypes.items():
        if kind.kind == "M":
            config[heading] = st.column_config.DateColumn(format="ddd D MMM YYYY" if is_english else "DD/MM/YYYY")
        elif kind.kind in "fi" and heading != label("run"):
            formats[heading] = f"{{:,.{decimals(heading)}f}}"
            config[heading] = st.column_config.NumberColumn(format=f"%,.{decimals(heading)}f" if is_english else None)
    row = ROW_PIXELS * (2 if "explanation" in frame else 1)  # a taller row wraps its sentence
    if "explanation" in frame:
        config[label("explanation")] = st.column_config.TextColumn(width=520)
    cells: Any = shown
    if formats and len(shown) and not is_english:  # the grid's own formats know English and the browser's language only
        thousands, decimal = number_signs(spoken())
        cells = shown.reset_index(drop=True).style.format(
            formats, list(formats), "", decimal=decimal, thousands=thousands
        )
    size: Any = "content" if row * len(shown) + ROW_PIXELS <= height else height // row * row + ROW_PIXELS + 2
    st.dataframe(cells, hide_index=True, column_config=config, height=size, row_height=row, placeholder="")
    if len(frame) > len(shown):
        st.caption(
            tr("The first {shown:,} of {count:,} rows. The download has them all.", shown=len(shown), count=len(frame))
        )
    download_table(frame if download is None else download, name, currency)


def download_table(frame: pd.DataFrame, name: str, currency: str = "", as_typed: bool = False) -> None:
    """Offer a table as a workbook.

    A table `as_typed` is the planner's own text, of which nothing may be taken for our words.
    """
    download(
        tr("Download {name}", name=name),
        lambda: table_workbook(frame.rename(columns=label) if as_typed else labelled(frame, currency), name),
        f"{name.replace(' ', '-')}.xlsx",
        "tertiary",
    )


def download(label: str, content: Callable[[], bytes], file_name: str, kind: Any = "secondary") -> None:
    """Draw a download button. The file is made only when the button is pressed."""
    mime = XLSX if file_name.endswith(".xlsx") else "application/octet-stream"
    tongue, here = spoken(), visit.current()
    roles, browser = here.roles_shown, downloads.browser_of(st.context.cookies)

    def made() -> bytes:
        with speaking(tongue):  # on a thread that knows no visitor
            if here.roles() != roles:
                raise HarvestError("The page of this download was drawn under other roles, or its sign-in has expired.")
            downloads.allow(data := content(), browser)
            return data

    st.download_button(
        label,
        made,
        file_name,
        mime,
        key=f"download {label}",
        on_click="ignore",
        type=kind,
        icon=":material/download:",
    )


def facts(entries: Mapping[str, str]) -> None:
    rows = (f"<dt>{html.escape(name)}</dt><dd>{html.escape(text)}</dd>" for name, text in entries.items())
    st.html(f'<dl class="facts">{"".join(rows)}</dl>')


def wrapping_table(frame: pd.DataFrame, currency: str = "", aligned_right: bool = False) -> None:
    """Draw a few rows of long text, which a grid would clip. `aligned_right` takes all but the first for figures.

    Only cells of `Markup` are drawn as HTML.
    """
    shown = labelled(frame, currency)
    styles = [' class="number"' if kind.kind in "fi" else ' class="date"' * (kind.kind == "M") for kind in shown.dtypes]
    styles[1:] = [' class="number"' if aligned_right else style for style in styles[1:]]
    rows = [
        "".join(f"<{tag}{style}>{escape(cell)}</{tag}>" for cell, style in zip(row, styles, strict=True))
        for tag, row in (("th", shown.columns), *(("td", row) for row in written(shown)))
    ]
    st.html(f'<table class="wrapping"><tr>{"</tr><tr>".join(rows)}</tr></table>')


def on_grid_change(key: str, take: Callable[[dict[str, Any]], None]) -> dict[str, Any]:
    """Give the arguments that have a grid hand over its changes from what it was opened with."""
    return visit.on_change(key, take, {"edited_rows": {}, "added_rows": [], "deleted_rows": []})


def file_drop(
    label: str, suffixes: Sequence[str], take: Callable[[dict[str, bytes]], None], several: bool = False
) -> None:
    """Draw an uploader that hands its files over and empties itself, so that a second upload starts afresh."""
    key = f"{label} {st.session_state.setdefault('uploads', 0)}"

    def hand_over(dropped: Any) -> None:
        if dropped:
            st.session_state["uploads"] += 1
            take({file.name: file.getvalue() for file in (dropped if several else [dropped])})

    st.file_uploader(label, suffixes, several, **visit.on_change(key, hand_over))


def slow_steps(place: Any) -> Callable[[str], None]:
    """Give a function that shows each step in that place, once the work has taken long enough to wonder."""
    began = time.monotonic()
    return lambda step: place.text(step) if time.monotonic() - began > QUIET_SECONDS else None


def number(label: str, key: str, default: float, least: float, most: float, whole: bool = True) -> Any:
    """Read as a cell is: the browser's own number field turns 7,5 into 75 and 1.000 into 1."""
    st.session_state.setdefault(key, formatted(default, "g"))
    text = st.text_input(label, key=key, persist_state="session")
    return read_number(label, text, least, most, whole)


def day_field(
    label: str, key: str, scenario: Scenario, default: date | None, inside: bool = True, blank: str = ""
) -> Any:
    """Read as a cell is: the browser's own date field turns 14/03/2027 into the year 1403, and keeps its old day."""

    def take_from_calendar(day: date | None) -> None:
        st.session_state[key] = str(day or "")

    st.session_state.setdefault(key, str(default or ""))
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        text = st.text_input(label, key=key, placeholder=tr("2027-03-25 or 25/03/2027"), persist_state="session")
        with st.popover(":material/calendar_month:", help=tr("Choose from a calendar")):
            days, typed = (scenario.start, scenario.end), None
            with suppress(HarvestError):
                typed = read_day(label, text, scenario, True)
            st.date_input(
                tr("Choose a day"),
                None,
                *days,
                format=language.date_format(),
                **visit.showing(f"{key} calendar", typed, take_from_calendar),
            )
    chosen = read_day(label, text, scenario, inside) if text.strip() or default else None
    st.caption(long_day_text(chosen) if chosen else blank or tr("No day"))
    return chosen


def time_limit(key: str, seconds: int = 60, label: str = "") -> Options:
    label = label or tr("Time limit (seconds)")
    return Options(float(number(label, f"{key} seconds", seconds, 1, 86_400)))


def tabs(page: str, views: dict[str, Callable[[], None]], usual: str | None = None) -> None:
    """Draw tabs.

    Only the open tab is worked out and drawn. Their names are given in English, as the address has them.
    """
    names = {tr(name): FORMER_TABS.get(name, name) for name in views}
    tie = address.one(f"{page}_tab", names, tr(usual or next(iter(views))), names.__getitem__)
    for tab, view in zip(st.tabs(list(names), **tie), views.values(), strict=True):
        if tab.open:
            with tab:
                view()
