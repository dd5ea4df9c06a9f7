"""Start a dispatch, with what has closed or broken down since the plan."""

from datetime import date

import streamlit as st

from dashboards import session, widgets
from harvest.errors import HarvestError
from harvest.languages import mark, tr
from harvest.model.scenario import Scenario, ids_of
from harvest.reports.report import Report
from harvest.service import dispatching, variants
from harvest.service.dispatching import DispatchDraft
from harvest.service.variants import Axis

USUAL_DAYS, USUAL_TRUCK_M3 = 14, 45
EVENTS = {
    mark("A carrier is closed"): ("carrier", "carriers"),
    mark("A carrier has another number of trucks"): ("fleet", "carriers"),
    mark("A stand's road is closed"): ("road", "stands"),
    mark("A mill is closed"): ("client", "clients"),
}


def ask(report: Report, day_shown: date | None) -> None:
    run, scenario, draft = report.run, report.run.scenario, DispatchDraft(session.workspace(), report.run)
    usual_first, usual_days = report.window or (scenario.start, min(USUAL_DAYS, scenario.days))
    with st.container(border=True):
        event = _event(scenario, day_shown or usual_first, run.id)
        if st.button(tr("Keep this change and add another"), disabled=not event):
            draft.add(event)
    if draft.axes:
        widgets.notice("\n".join(name for axis in draft.axes for name, _ in axis))
        st.button(tr("Clear the changes"), on_click=draft.clear)
    columns, truck_m3 = st.columns(4), None
    with columns[0]:
        first = widgets.day_field(tr("First day to dispatch"), f"dispatch of {run.id}", scenario, usual_first)
    with columns[1]:
        days = widgets.number(tr("Days to dispatch"), f"days to dispatch of {run.id}", usual_days, 1, 10_000)
    with columns[2]:
        options = widgets.time_limit("dispatch")
    if not scenario.tables["carriers"] and not scenario.settings["truck_m3"]:
        with columns[3]:
            truck_m3 = widgets.number(tr("What a truck holds (m³)"), "truck m3", USUAL_TRUCK_M3, 1, 1_000, whole=False)
    if not scenario.tables["carriers"]:
        st.caption(tr("With no table of carriers in the scenario, the loads go in one fleet with no limit."))
    if st.button(tr("Dispatch again") if report.window else tr("Dispatch"), type="primary"):
        if event and event not in draft:
            draft.add(event)
        session.start([draft.dispatch(first, days, options, truck_m3)])


def _event(scenario: Scenario, usual: date, run: int) -> Axis:
    columns = st.columns([3, 2, 2, 2])
    events = [event for event, (_, table) in EVENTS.items() if scenario.tables[table]]
    chosen = columns[0].selectbox(tr("What has changed"), events, None, tr, placeholder=tr("Nothing"), key=f"in {run}")
    if not chosen:
        return []
    kind, table = EVENTS[chosen]
    name = columns[1].selectbox(tr("Which"), ids_of(scenario, table), key=f"{table} in {run}")
    try:
        with columns[2]:
            first = widgets.day_field(tr("From"), f"event from in {run} on {usual}", scenario, usual)
        with columns[3]:
            last = widgets.day_field(tr("To"), f"event to in {run} from {first}", scenario, first, inside=False)
        if kind != "fleet":
            return variants.closed(kind, name, first, last)
        trucks = next(row["trucks"] for row in scenario.tables["carriers"] if row["carrier"] == name)
        with columns[0]:
            left = widgets.number(
                tr("Trucks (usually {trucks})", trucks=trucks), f"trucks of {name}", max(trucks - 1, 0), 0, 100_000
            )
        return dispatching.fleet_of(name, left, first, last)
    except HarvestError as error:
        widgets.show_error(error)
        return []
