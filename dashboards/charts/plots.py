"""Colours and the charts that several pages draw."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd
import streamlit as st

from dashboards.shell import language
from harvest.model.scenario import Scenario, ids_of
from harvest.reports.labels import CREW_COLOURS, decimals, label, never_rounded_up

GREEN, RED, AMBER, GREY, INK = "#2F6B4F", "#C0432E", "#D9971C", "#B9C4BE", "#1D2A24"
PALETTE = CREW_COLOURS
PRODUCT_PALETTE = ("#2F6B4F", "#C99A4B", "#7FA9C9", "#8A5A7A", "#9BBF6B", "#5B5140")
MOST_IN_A_LEGEND = 12


def colour(scenario: Scenario, kind: str, legend: bool = True) -> alt.Color:
    own = colours(scenario, kind)
    return colour_by(kind, list(own), list(own.values()), legend)


def colours(scenario: Scenario, kind: str) -> dict[str, str]:
    """Choose colours by place in the scenario's table, so that a crew, client or product has one on every page."""
    palette = PRODUCT_PALETTE if kind == "product" else PALETTE[::-1] if kind == "client" else PALETTE
    return {name: palette[k % len(palette)] for k, name in enumerate(ids_of(scenario, f"{kind}s"))}


def colour_by(column: str, names: Sequence[str], palette: Sequence[str] = PALETTE, legend: bool = True) -> alt.Color:
    scale = alt.Scale(domain=list(names), range=[palette[k % len(palette)] for k in range(len(names))])
    entry = min(7 * max(map(len, names), default=0), 320) + 30  # pixels, about; a phone has room for few in a row
    columns = alt.ExprRef(f"clamp(floor((containerSize()[0] - 60) / {entry}), 1, 6)")
    shown = (
        alt.Legend(orient="bottom", title=None, labelLimit=320, columns=columns)
        if legend and len(names) <= MOST_IN_A_LEGEND
        else None
    )
    return alt.Color(f"{column}:N", scale=scale, legend=shown)


def date_axis(column: str, days: int, **options: Any) -> alt.X:
    ticks = {"tickCount": "day"} if days <= 10 else {"tickCount": 8}
    return alt.X(
        f"{column}:T",
        title=None,
        axis=alt.Axis(format="%-d %b" if days <= 366 else "%b %Y", labelOverlap=True, **ticks),
        **options,
    )


def tooltips(frame: pd.DataFrame, columns: Sequence[str], currency: str = "") -> list[alt.Tooltip]:
    tips = []
    for column in columns:
        title, kind = label(column, currency), frame[column].dtype.kind
        if kind == "M":
            tips.append(alt.Tooltip(f"{column}:T", title=title, format="%a %-d %b %Y"))
        elif kind in "fi":
            tips.append(alt.Tooltip(f"{column}:Q", title=title, format=f",.{decimals(title)}f"))
        else:
            tips.append(alt.Tooltip(f"{column}:N", title=title))
    return tips


def draw(chart: Any, height: int) -> None:
    st.altair_chart(chart.properties(height=height).configure(locale=language.chart_locale()), width="stretch")


def day_spans(frame: pd.DataFrame, first: str = "date", last: str = "date", days: int = 1) -> pd.DataFrame:
    """Give the rows with `since` and `until`: the edges of a bar that is centred on its days' ticks."""
    half = pd.Timedelta(hours=12)
    return frame.assign(since=frame[first] - half, until=frame[last] + (2 * days - 1) * half)


def bars(frame: pd.DataFrame, name: str, value: str, currency: str = "", fill: Any = None) -> None:
    """Draw horizontal bars in the frame's order, each with its number."""
    title, frame = label(value, currency), never_rounded_up(frame)
    low, high = min(frame[value].min(), 0), max(frame[value].max(), 0)
    base = alt.Chart(frame).encode(
        y=alt.Y(f"{name}:N", sort=None, title=None, axis=alt.Axis(labelLimit=340, labelOverlap=False)),
        tooltip=tooltips(frame, [name, value], currency),
    )
    x = alt.X(
        f"{value}:Q",
        title=title,
        scale=alt.Scale(domain=[low, high + 0.2 * (high - low) or 1], nice=False),
        axis=alt.Axis(tickCount=4),
    )
    numbers = base.transform_calculate(end=f"max(datum.{value}, 0)").mark_text(align="left", dx=4, color=INK)
    numbers = numbers.encode(x="end:Q", text=alt.Text(f"{value}:Q", format=f",.{decimals(title)}f"))
    draw(base.mark_bar(color=GREEN).encode(x=x, **({"color": fill} if fill else {})) + numbers, 70 + 27 * len(frame))


def dearer_or_cheaper(value: str) -> Any:
    return alt.condition(alt.datum[value] > 0, alt.value(RED), alt.value(GREEN))


def client_days(
    frame: pd.DataFrame, value: str, scale: alt.Scale, tips: Sequence[str], currency: str = "", span: int = 1
) -> None:
    """Draw a heat map with a row for each client and a cell for each `span` days."""
    days = (frame["date"].max() - frame["date"].min()).days + span
    chart = (
        alt.Chart(day_spans(never_rounded_up(frame), days=span))
        .mark_rect()
        .encode(
            x=date_axis("since", days),
            x2="until:T",
            y=alt.Y("client:N", title=None, axis=alt.Axis(labelLimit=220, labelOverlap=False)),
            color=alt.Color(
                f"{value}:Q",
                scale=scale,
                legend=alt.Legend(title=label(value, currency), orient="bottom", titleLimit=300, gradientLength=260),
            ),
            tooltip=tooltips(frame, ["date", "client", *tips], currency),
        )
    )
    draw(chart, 140 + min(28 * frame["client"].nunique(), max(300, 15 * frame["client"].nunique())))
