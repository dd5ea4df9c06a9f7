"""Pick or upload a scenario, see what is wrong with it, edit it and save it."""

from typing import Any

import altair as alt
import pandas as pd
import streamlit as st

from dashboards import charts, editor, session, widgets
from harvest.errors import Finding, InputError
from harvest.exports.scenario_files import scenario_workbook
from harvest.files.scenarios import read_uploads
from harvest.model import advice
from harvest.model.instance import Instance
from harvest.model.scenario import Scenario
from harvest.reports import supply
from harvest.reports.overview import Figure

store = session.store()


@st.cache_resource(max_entries=4, show_spinner="Checking the scenario...")
def checked(path: str, source: session.Source) -> tuple[Instance, list[Finding]]:
    instance = Instance(session.scenario_from(source))
    return instance, advice.warnings(instance)


def save(scenario: Scenario) -> None:
    st.session_state["scenario_to_open"] = "saved", store.save_scenario(scenario)
    st.session_state["saved"] = scenario.name
    st.rerun()


def supply_against_demand(instance: Instance, warnings: list[Finding]) -> None:
    scenario = instance.scenario
    counts = [
        Figure(name.capitalize(), "", len(scenario.tables[name]), 0)
        for name in ("stands", "crews", "clients", "products")
    ]
    widgets.metrics([*counts, Figure("Days", "", scenario.days, 0)])
    if warnings:
        widgets.show_findings(warnings, "warning")
    else:
        widgets.notice(
            f"No errors and no warnings. It runs from {widgets.day(scenario.start)} to {widgets.day(scenario.end)}.",
            "good",
        )
    st.subheader("Demand each week, against the most the crews can cut")
    weeks = supply.by_week(instance)
    drawn = weeks.assign(
        until=weeks["week"] + pd.Timedelta(days=7), top=weeks.groupby("week")["demand_m3"].cumsum()
    ).eval("bottom = top - demand_m3")
    base = alt.Chart(drawn).encode(x=charts.date_axis("week", max(scenario.days, 14)), x2="until:T")
    demand = base.mark_rect(stroke="white").encode(
        y=alt.Y("top:Q", title="m³ a week"),
        y2="bottom:Q",
        color=charts.colour(scenario, "product"),
        tooltip=charts.tooltips(weeks, ["week", "product", "demand_m3"]),
    )
    capacity = base.mark_rule(color=charts.INK, strokeWidth=2).encode(
        y="capacity_m3:Q", tooltip=charts.tooltips(weeks, ["week", "capacity_m3"])
    )
    charts.draw(demand + capacity, 320)
    st.caption("The black line is every crew on its fastest type of stand, with no moves.")
    widgets.download_table(weeks, "weekly demand")
    widgets.table(supply.by_product(instance), "supply by product")


def edit(scenario: Scenario, source: session.Source) -> None:
    edits = editor.Edits(scenario, str(source))
    edits.show()
    left, right = st.columns([2, 1], vertical_alignment="bottom")
    name = left.text_input("Name of the new scenario", f"{scenario.name[:190]}, edited")
    if right.button("Check and save as a new scenario", type="primary"):
        save(edits.result(name))


def upload() -> None:
    st.write(
        "One workbook, one zip, or the CSV files with `scenario.toml`. The workbook that you can download "
        "above is a template."
    )
    files: Any = st.file_uploader(
        "Scenario files",
        ["xlsx", "xlsm", "zip", "csv", "tsv", "txt", "toml", "geojson", "json"],
        accept_multiple_files=True,
    )
    if not files:
        return
    try:
        scenario = read_uploads({file.name: file.getvalue() for file in files})
    except InputError as error:
        widgets.show_error(error)
        return
    widgets.notice(
        f"{scenario.name}: {len(scenario.tables['stands']):,} stands over {scenario.days} days, with no errors.", "good"
    )
    widgets.show_findings(advice.warnings(Instance(scenario)), "warning")
    if st.button("Save this scenario", type="primary"):
        save(scenario)


st.title("Scenarios")
if saved := st.session_state.pop("saved", None):
    widgets.notice(f"Saved {saved}. It is now the chosen scenario.", "good")
chosen = session.choose_scenario()
shown = session.scenario_from(chosen)
with st.container(horizontal=True):
    if st.button("Plan this scenario", type="primary"):
        session.go_to("run")
    widgets.download("Scenario as a workbook", lambda: scenario_workbook(shown), "scenario.xlsx")
    if chosen[0] == "saved":
        with st.popover("Delete"):
            st.write("Runs keep their own copy of it.")
            if st.button("Yes, delete this scenario"):
                store.delete_scenario(int(chosen[1]))
                st.rerun()
views = {
    "Supply and demand": lambda: supply_against_demand(*checked(str(store.path), chosen)),
    "Edit the tables": lambda: edit(shown, chosen),
    "Upload my own": upload,
}
widgets.tabs("scenarios", views)
