"""The schedule as bars by crew."""

from collections.abc import Sequence
from datetime import date

import altair as alt
import pandas as pd
import streamlit as st

from dashboards import charts
from harvest.model.scenario import Scenario

OTHER_ACTIVITIES = {"Moving": "#3C4842", "Waiting": "#E3E8E4", "Closed": "#F0B9AE"}
PLOT_PIXELS, LETTER_PIXELS = 900, 6.3  # to guess whether a stand's name fits its bar


def gantt(timeline: pd.DataFrame, scenario: Scenario, crews: Sequence[str], first: date, last: date) -> None:
    begin, end = pd.Timestamp(first) - pd.Timedelta(hours=12), pd.Timestamp(last) + pd.Timedelta(hours=12)
    bars = timeline[timeline["crew"].isin(crews) & (timeline["end"] > begin) & (timeline["start"] < end)]
    bars = charts.day_spans(bars, "start", "end")
    bars = bars.assign(since=bars["since"].clip(lower=begin), until=bars["until"].clip(upper=end))
    days = (end - begin).days
    position = {
        "x": charts.date_axis("since", days, scale=alt.Scale(nice=False)),
        "y": alt.Y(
            "crew:N", title=None, scale=alt.Scale(domain=list(crews)), axis=alt.Axis(labelLimit=200, labelOverlap=False)
        ),
    }
    tips = charts.tooltips(bars, ["crew", "activity", "stand", "start", "end"])
    cutting = bars[bars["activity"] == "Cutting"]
    row = 36 if len(crews) <= 12 else 22
    others = (
        alt.Chart(bars[bars["activity"] != "Cutting"])
        .mark_bar(height=row / 3)
        .encode(
            **position,
            x2="until:T",
            tooltip=tips,
            color=charts.colour_by("activity", list(OTHER_ACTIVITIES), list(OTHER_ACTIVITIES.values())),
        )
    )
    jobs = (
        alt.Chart(cutting)
        .mark_bar(height=row * 0.72, cornerRadius=3)
        .encode(
            **position,
            x2="until:T",
            tooltip=tips,
            color=charts.colour(scenario, "crew", legend=False),
            stroke=alt.condition("datum.locked", alt.value("black"), alt.value("white")),
            strokeWidth=alt.condition("datum.locked", alt.value(2.5), alt.value(0.8)),
        )
    )
    room = (cutting["until"] - cutting["since"]).dt.days * PLOT_PIXELS / days
    named = cutting[room >= 4 + LETTER_PIXELS * cutting["stand"].str.len()]
    names = (
        alt.Chart(named)
        .mark_text(align="left", dx=3, color="white", fontSize=11)
        .encode(**position, text="stand:N", tooltip=tips)
    )
    charts.draw(alt.layer(others, jobs, names).resolve_scale(color="independent"), 90 + row * len(crews))
    st.caption(
        "Each coloured bar is a job; a black outline means it is locked. Point at a bar for details, or show "
        "fewer days for more names."
    )
