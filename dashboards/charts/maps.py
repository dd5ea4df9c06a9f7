"""The map of a plan, and what it tells of the stand or client that is clicked."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from dashboards import components
from dashboards.charts import plots
from dashboards.charts.outlines import outlines
from dashboards.shell import address, visit, widgets
from harvest.languages import tr
from harvest.reports import flows, schedule, stands
from harvest.reports.flows import Selection
from harvest.reports.labels import day_text, month_text, number
from harvest.reports.report import Report

HEIGHT, MOST_HAULS, MOST_ROWS, WIDEST_PIXELS = 480, 400, 10, 10
BACKGROUND = os.environ.get("HARVEST_TILES") or "https://tile.openstreetmap.org"
UNCUT = "#E3E8E4"
STATE_COLOURS = dict(zip(stands.STATES, (UNCUT, "#4F9D69", "#D4451F", "#E8B53A", "#9C8B78"), strict=True))
MONTH_COLOURS = (
    "#440154", "#2C728E", "#5EC962", "#FDE725", "#F98E09", "#BC3754",
    "#7A3FA0", "#7FB2DD", "#1F7A4D", "#B5A422", "#8A5A2B", "#F4A6C0",
)  # fmt: skip


class Map:
    """Draws the forest. Colour it, add lines, and then show it."""

    def __init__(self, report: Report, day: date) -> None:
        self.report, self.day, self.outlines = report, day, report.derived(outlines)
        self.places = self.outlines.places
        self.stands = stands.on_day(report, day).loc[list(self.places["stands"])]
        self.colours = {kind: plots.colours(report.run.scenario, kind) for kind in ("crew", "client")}
        self.fills = [UNCUT] * len(self.stands)
        self.key: dict[str, list[Any]] = {"colours": [], "widths": [], "signs": [tr("■ Client")]}
        self.lines: list[dict[str, Any]] = []
        self.starts: list[list[Any]] = []
        self.homes: list[list[Any]] = []
        self.blocks: list[list[Any]] = []
        asked = {kind: st.query_params.get(f"open_{kind}") for kind in ("stand", "client")}
        asked = address.carried("map", asked, _pick)
        known = {"stand": report.instance.stand_index, "client": report.instance.client_index}
        self.picked = {kind: name for kind, name in asked.items() if name in known[kind]}

    def colour_by(self, what: str, crews: Sequence[str] = ()) -> None:
        """Colour the stands by crew, month, state or block. With `crews`, only their stands."""
        if what == "state":
            values, colours, names = self.stands["state"], STATE_COLOURS, {state: tr(state) for state in stands.STATES}
        elif what == "block":
            values, colours, names = self.stands["block"], plots.colours(self.report.run.scenario, "block"), {}
            self.blocks = self.outlines.blocks  # they are named on the map, since there may be many
        elif what == "month":
            values = self.stands["start"].dt.to_period("M")
            months = sorted(set(values.dropna()))
            colours = {month: MONTH_COLOURS[k % len(MONTH_COLOURS)] for k, month in enumerate(months)}
            names = {month: month_text(month.start_time) for month in months}
        else:
            values, colours = self.stands["crew"], self.colours["crew"]
            names = {crew: crew for crew in crews or colours}
        values = values[self.stands["crew"].isin(crews)].reindex(values.index) if crews else values
        self.fills = [colours.get(value, UNCUT) for value in values]
        if len(names) > 2 * plots.MOST_IN_A_LEGEND:
            self.key["signs"].append(tr("Colours repeat; choose some crews to tell them apart"))
            return
        self.key["colours"] = [(colours[value], name) for value, name in names.items()]
        if what not in ("state", "block"):
            self.key["colours"].append((UNCUT, tr("Other stands") if crews else tr(stands.NOT_PLANNED)))

    def add_homes(self, crews: Sequence[str]) -> None:
        """Mark some crews' homes. A ring shows how far a crew may go, if it is the only one."""
        scenario = self.report.run.scenario
        for row in (row for row in scenario.tables["homes"] if row["crew"] in crews):
            reach = (row["max_km"] or 0) * 1000 / self.outlines.metres / (scenario.settings["road_factor"] or np.inf)
            tip = tr("Home of {crew}", crew=row["crew"])
            self.homes.append(
                [tip, *self.places["homes"][row["crew"]], self.colours["crew"][row["crew"]], reach * (len(crews) == 1)]
            )
        self.key["signs"] += [tr("⌂ A crew's home")] * bool(self.homes)

    def add_routes(self, crews: Sequence[str]) -> None:
        stops = schedule.routes(self.report)
        for crew, own in stops[stops["crew"].isin(crews)].groupby("crew"):
            colour, home = self.colours["crew"][str(crew)], self.places["crews"].get(str(crew))
            points = [xy for stand in own["stand"] for xy in self.places["stands"].get(stand, home or ())]
            self.lines.append({"points": points, "width": 1.5, "colour": colour})
            self.starts += [[crew, *home, colour]] if home else []
        self.key["signs"].append(tr("▲ Where a crew starts"))

    def add_hauls(self, selection: Selection) -> None:
        """Add a line for each haul of the picked stand or client, or for all if none is picked.

        A line's width is in proportion to its volume.
        """
        selection = self._narrowed(selection)
        hauls, transfers = flows.hauls(self.report, selection), flows.transfers(self.report, selection)
        at, clients = self.places["stands"], self.places["clients"]
        ways = [
            (a, b, m3, at.get(a, []), False) for a, b, m3 in hauls.nlargest(MOST_HAULS, "m3").itertuples(index=False)
        ]
        ways += [(a, b, m3, clients.get(a, []), True) for a, b, m3 in transfers.itertuples(index=False)]
        if not (ways := [way for way in ways if way[3] and way[1] in clients]):
            return
        most = max(way[2] for way in ways)
        for source, client, m3, start, is_transfer in ways:
            tip = f"{source} → {client}: {number(m3)} m³"
            line = {"points": [*start, *clients[client]], "width": WIDEST_PIXELS * m3 / most, "tip": tip}
            self.lines.append(line | {"colour": self.colours["client"][client], "dashed": is_transfer})
        samples = (float(f"{most * share:.1g}") for share in (0.1, 0.4, 0.9))
        self.key["widths"] = [(WIDEST_PIXELS * m3 / most, f"{number(m3, int(m3 < 1))} m³") for m3 in samples]
        self.key["signs"] += [tr("- - Transfer")] * bool(len(transfers))
        self.key["signs"] += [tr("The {most_hauls} largest hauls are drawn", most_hauls=MOST_HAULS)] * (
            len(hauls) > MOST_HAULS
        )

    def show(self, selection: Selection) -> None:
        """Draw the map. Beside it go the `selection`'s flows for what is picked."""
        if not self.outlines.stands:
            st.caption(tr("This scenario gives no places for its stands, so there is no map."))
            return
        left, right = st.columns([13, 7])
        with right:
            tie = address.switch("background")
            about = tr("From OpenStreetMap. It needs the internet, and tells that service which area you look at.")
            has_background = self.outlines.origin is not None and st.toggle(tr("Background map"), help=about, **tie)
            self._choose()
            self._describe(self._narrowed(selection))
        with left:
            components.mount("map", "map", self._data(has_background), on_message_change=_pick_clicked)

    def _narrowed(self, selection: Selection) -> Selection:
        picked: dict[str, Any] = {kind: [name] for kind, name in self.picked.items()}
        return replace(selection, **picked)

    def _data(self, has_background: bool) -> dict[str, Any]:
        clients = [[name, *place, self.colours["client"][name]] for name, place in self.places["clients"].items()]
        words = {
            "zoomIn": tr("Zoom in"),
            "zoomOut": tr("Zoom out"),
            "stands": tr("Stands"),
            "everything": tr("Everything"),
        }
        return self.key | {
            "forest": self.outlines.identity,
            "stands": self.outlines.stands,
            "origin": self.outlines.origin,
            "metres": self.outlines.metres,
            "fills": self.fills,
            "tips": [_summary(stand) for stand in self.stands.itertuples()],
            "clients": clients,
            "starts": self.starts,
            "homes": self.homes,
            "blocks": self.blocks,
            "lines": self.lines,
            "picked": self.picked,
            "background": BACKGROUND if has_background else "",
            "height": HEIGHT,
            "words": words | {"help": tr("Map. The arrow keys pan, and plus and minus zoom.")},
        }

    def _choose(self) -> None:
        instance, key = self.report.instance, "picked on the map"
        options = [*(("client", name) for name in instance.clients), *(("stand", name) for name in instance.stands)]
        st.session_state[key] = next(iter(self.picked.items()), None)
        st.selectbox(
            tr("Stand or client"),
            options,
            None,
            lambda option: option[1] + " ■" * (option[0] == "client"),
            placeholder=tr("Click a stand or a client"),
            label_visibility="collapsed",
            **visit.on_change(key, lambda option: _pick(dict([option] if option else []))),
        )

    def _describe(self, selection: Selection) -> None:
        if not self.picked:
            return
        first, last = (
            max(selection.first, self.report.run.scenario.start),
            min(selection.last, self.report.run.scenario.end),
        )
        if "stand" in self.picked:
            (stand,) = stands.on_day(self.report, self.day).loc[[self.picked["stand"]]].itertuples()
            state = tr(
                "On {day}: {state}, with {left_m3} m³ at the roadside.",
                day=day_text(self.day),
                state=tr(stand.state),
                left_m3=number(stand.left_m3),
            )
            widgets.notice(f"{stand.Index}\n{_summary(stand)}\n{state}")
        else:
            lines = [
                tr(
                    "{product}: {demand_m3} m³ wanted, {short_m3} m³ short",
                    product=row.product,
                    demand_m3=number(row.demand_m3),
                    short_m3=number(row.short_m3),
                )
                for row in stands.served(self.report, selection).itertuples()
            ]
            widgets.notice("\n".join([self.picked["client"], *lines]))
        table = stands.traffic(self.report, selection, "client" if "stand" in self.picked else "stand")
        if not len(table):
            st.caption(tr("No deliveries from {first} to {last}.", first=day_text(first), last=day_text(last)))
            return
        st.caption(tr("Deliveries from {first} to {last}", first=day_text(first), last=day_text(last)))
        widgets.wrapping_table(table.head(MOST_ROWS).drop(columns=["from", "to"]))
        if len(table) > MOST_ROWS:
            st.caption(
                tr(
                    "And {count:,} smaller ones, with {m3} m³.",
                    count=len(table) - MOST_ROWS,
                    m3=number(table["m3"][MOST_ROWS:].sum()),
                )
            )
        widgets.download_table(table, tr("these flows"))


def _summary(stand: Any) -> str:
    block = f"{stand.block}\n" if stand.block else ""
    if pd.isna(stand.crew):
        return block + tr("Not cut; {standing_m3} m³ standing", standing_m3=number(stand.standing_m3))
    return block + tr(
        "{crew}, {start} to {end}, {m3} m³",
        crew=stand.crew,
        start=day_text(stand.start),
        end=day_text(stand.end),
        m3=number(stand.m3),
    )


@visit.callback
def _pick_clicked() -> None:
    _pick(st.session_state["map"].get("message") or {})


def _pick(picked: Mapping[str, str | None]) -> None:
    address.put(**{f"open_{kind}": list(filter(None, [picked.get(kind)])) for kind in ("stand", "client")})
