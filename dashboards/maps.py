"""Maps drawn from the scenario's own coordinates, to scale and with no tiles, so they need no internet."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import streamlit as st

from dashboards import charts
from harvest.model.geography import EARTH_RADIUS_KM, uses_degrees
from harvest.reports import schedule
from harvest.reports.report import Report

HEIGHT, MOST_HAULS, MOST_LABELS = 640, 400, 30
_AT: dict[str, Any] = {"longitude": "x:Q", "latitude": "y:Q"}
_TO: dict[str, Any] = {"longitude2": "x2:Q", "latitude2": "y2:Q"}


class Map:
    def __init__(self, report: Report) -> None:
        self.report, self.scenario = report, report.run.scenario
        stands, clients = (schedule.places(self.scenario, table) for table in ("stands", "clients"))
        self.middle_latitude = stands["y"].mean()
        self.stands, self.clients = self.in_km(stands), self.in_km(clients)

    def in_km(self, places: pd.DataFrame) -> pd.DataFrame:
        if not uses_degrees(self.scenario):
            return places
        km = np.radians(EARTH_RADIUS_KM)
        return places.assign(x=places["x"] * km * np.cos(np.radians(self.middle_latitude)), y=places["y"] * km)

    @property
    def stands_huddle(self) -> bool:
        """With the clients on the map, the stands would shrink to a spot."""
        return _span(self.stands) < 0.3 * _span(pd.concat((self.stands, self.clients)))

    def routes(self, crews: Sequence[str], with_clients: bool) -> None:
        stops = self.in_km(schedule.routes(self.report))
        stops = stops[stops["crew"].isin(crews)].merge(self.report.run.plan.jobs[["stand", "start", "m3"]], how="left")
        stops = stops[(stops["stop"] > 0) | with_clients]
        crew = charts.colour(self.scenario, "crew")
        lines = alt.Chart(stops).mark_line(opacity=0.55, strokeWidth=1.6).encode(**_AT, color=crew, order="stop:Q")
        cut = alt.Chart(stops[stops["stop"] > 0]).mark_circle(size=70, opacity=1)
        homes = alt.Chart(stops[stops["stop"] == 0]).mark_point(shape="triangle-up", size=110, filled=True, opacity=1)
        tips = charts.tooltips(stops, ["stand", "crew", "stop", "start", "m3"])
        layers = [
            lines,
            cut.encode(**_AT, color=crew, tooltip=tips),
            homes.encode(**_AT, color=crew, tooltip=tips[1:2]),
        ]
        self._draw(layers, stops, with_clients, alt.value(charts.INK))
        st.caption("● a stand cut, in its crew's colour; ○ another stand; ▲ where a crew starts; ■ a client")

    def hauls(self, hauls: pd.DataFrame, transfers: pd.DataFrame) -> None:
        lines = hauls.nlargest(MOST_HAULS, "m3").join(self.stands, on="stand", how="inner")
        lines = lines.join(self.clients.rename(columns={"x": "x2", "y": "y2"}), on="client", how="inner")
        client, tips = (
            charts.colour(self.scenario, "client", legend=False),
            charts.tooltips(lines, ["stand", "client", "m3"]),
        )
        width = alt.StrokeWidth(
            "m3:Q",
            scale=alt.Scale(range=[0.8, 6]),
            legend=alt.Legend(title="Hauled (m³)", orient="bottom", tickCount=3),
        )
        rules = (
            alt.Chart(lines)
            .mark_rule(opacity=0.75, strokeCap="round")
            .encode(**_AT, **_TO, color=client, strokeWidth=width, tooltip=tips)
        )
        ends = alt.Chart(lines).mark_circle(size=35, color=charts.INK).encode(**_AT, tooltip=tips[:1])
        sent = transfers.join(self.clients, on="from", how="inner")
        sent = sent.join(self.clients.rename(columns={"x": "x2", "y": "y2"}), on="to", how="inner")
        dashed = (
            alt.Chart(sent)
            .mark_rule(color=charts.INK, strokeDash=[7, 5])
            .encode(**_AT, **_TO, strokeWidth=width, tooltip=charts.tooltips(sent, ["from", "to", "m3"]))
        )
        self._draw([rules, ends, *([dashed] if len(sent) else [])], lines, True, client)
        st.caption(
            "● a stand that sends wood; ○ another stand; ■ a client"
            + "; a dashed line is a transfer" * bool(len(sent))
            + (f". The {MOST_HAULS} largest hauls are drawn." if len(hauls) > MOST_HAULS else "")
        )

    def _draw(self, layers: list[Any], drawn: pd.DataFrame, with_clients: bool, client_colour: Any) -> None:
        if not len(self.stands):
            st.caption("This scenario gives no places for its stands, so there is no map.")
            return
        stands, clients = self.stands.reset_index(names="stand"), self.clients.reset_index(names="client")
        size = 30 if len(stands) < 500 else 8
        others = (
            alt.Chart(stands)
            .mark_point(size=size, color="#8E9B94", strokeWidth=1)
            .encode(**_AT, tooltip=charts.tooltips(stands, ["stand"]))
        )
        if with_clients and len(clients):
            mills = alt.Chart(clients).encode(**_AT, tooltip=charts.tooltips(clients, ["client"]))
            layers.append(mills.mark_square(size=170, opacity=1, stroke="white").encode(color=client_colour))
            if len(clients) <= MOST_LABELS:
                # A name goes under its mark where another client lies just above.
                east, north = (clients[axis].to_numpy() - clients[axis].to_numpy()[:, None] for axis in "xy")
                reach = _span(pd.concat((stands, clients)))
                crowded = ((np.abs(east) < reach / 7) & (north > 0) & (north < reach / 16)).any(axis=1)
                for named, shift in ((clients[~crowded], -14), (clients[crowded], 15)):
                    names = alt.Chart(named).mark_text(dy=shift, fontWeight="bold", color=charts.INK)
                    layers.append(names.encode(**_AT, text="client:N"))
        everything = pd.concat([stands, drawn, *([clients] if with_clients else [])])
        chart = alt.layer(others, *layers, *_scale_bar(everything)).project("identity", reflectY=True)
        charts.draw(chart.properties(padding={"left": 50, "right": 50, "top": 25, "bottom": 5}), HEIGHT)


def _span(places: pd.DataFrame) -> float:
    return max(places["x"].max() - places["x"].min(), places["y"].max() - places["y"].min(), 0.1)


def _scale_bar(places: pd.DataFrame) -> list[Any]:
    span = _span(places)
    km = max(length for length in 10.0 ** np.floor(np.log10(span / 4)) * np.array([1, 2, 5]) if length <= span / 3.9)
    x, y = places["x"].min(), places["y"].min() - span / 20
    bar = alt.Chart(pd.DataFrame({"x": [x], "y": [y], "x2": [x + km], "y2": [y], "text": [f"{km:g} km"]}))
    return [
        bar.mark_rule(strokeWidth=2, color="#5C6B63").encode(**_AT, **_TO),
        bar.mark_text(align="left", dx=5, color="#5C6B63").encode(longitude="x2:Q", latitude="y:Q", text="text:N"),
    ]
