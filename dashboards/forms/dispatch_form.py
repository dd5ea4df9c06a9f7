"""Start a dispatch, with what has closed or broken down since the plan."""

from datetime import date

import streamlit as st

from dashboards.forms import forest_view
from dashboards.shell import session, visit, widgets
from harvest.errors import HarvestError
from harvest.languages import mark, tr
from harvest.model.fleet import Window
from harvest.model.news import STOPS_CUTTING, not_in
from harvest.model.runs.run import Run
from harvest.model.scenario import Scenario, ids_of
from harvest.reports.report import Report
from harvest.workspace.drafts import dispatching, variants
from harvest.workspace.drafts.dispatching import DispatchDraft
from harvest.workspace.drafts.variants import Axis

USUAL_DAYS, USUAL_TRUCK_M3 = 14, 45
EVENTS = {
    mark("A carrier is closed"): ("carrier", "carriers"),
    mark("A carrier has another number of trucks"): ("fleet", "carriers"),
    mark("A stand's road is closed"): ("road", "stands"),
    mark("A block's roads are closed"): ("block_road", "blocks"),
    mark("A mill is closed"): ("client", "clients"),
}


def ask(report: Report, day_shown: date | None) -> None:
    run, scenario, draft = report.run, report.run.scenario, DispatchDraft(session.workspace(), report.run)
    usual = report.window or Window(scenario.start, min(USUAL_DAYS, scenario.days))
    forest_view.show_news(run)
    with st.container(border=True):
        event: Axis = []
        is_sound = False
        try:
            event = _event(scenario, day_shown or usual.first, run.id)
            remarks, is_sound = draft.remarks_on([event] if event else []), True
            for remark in remarks:
                widgets.notice(remark, "warning")
        except HarvestError as error:
            widgets.show_error(error)
        if st.button(tr("Keep this change and add another"), disabled=not (event and is_sound)) and event not in draft:
            draft.add(event)
    if draft.axes:
        widgets.notice("\n".join(name for axis in draft.axes for name, _ in axis))
        st.button(tr("Clear the changes"), on_click=visit.callback(draft.clear, True))
    with session.kept_fields(f"dispatch form of run {run.id}", f"what if in {run.id}"):
        is_what_if = bool(event or draft.axes) and st.checkbox(
            tr("Only a what-if"),
            key=f"what if in {run.id}",
            help=tr("Otherwise the changes become the forest's news, which every later dispatch and replan uses."),
        )
    if (
        report.window
        and (since := draft.first_day(event) or _first_unused_news(run))
        and usual.first < since <= usual.last
    ):
        usual = Window(since, (usual.last - since).days + 1)  # the sheets of the days before are already out
    _suggest({f"dispatch of {run.id}": str(usual.first), f"days to dispatch of {run.id}": str(usual.days)})
    columns, truck_m3 = st.columns(4), None
    with columns[0]:
        first = widgets.day_field(tr("First day to dispatch"), f"dispatch of {run.id}", scenario, usual.first)
    with columns[1]:
        days = widgets.number(tr("Days to dispatch"), f"days to dispatch of {run.id}", usual.days, 1, 10_000)
    with columns[2]:
        options = widgets.time_limit("dispatch")
    if not scenario.tables["carriers"] and not scenario.settings["truck_m3"]:
        with columns[3]:
            truck_m3 = widgets.number(tr("What a truck holds (m³)"), "truck m3", USUAL_TRUCK_M3, 1, 1_000, whole=False)
    if not scenario.tables["carriers"]:
        st.caption(tr("With no table of carriers in the scenario, the loads go in one fleet with no limit."))
    whole_trips = not all(row["whole_trips"] for row in scenario.tables["carriers"]) and st.checkbox(
        tr("Whole trips: give each truck its own list"),
        key=f"whole trips in {run.id}",
        help=tr("For this dispatch and those made from it. To keep it, set whole_trips to yes in carriers."),
        persist_state="session",
    )
    if (
        st.button(tr("Dispatch again") if report.window else tr("Dispatch"), type="primary", disabled=not is_sound)
        and is_sound
    ):
        session.start(lambda: draft.dispatch(first, days, options, truck_m3, is_what_if, event, whole_trips))


def _suggest(texts: dict[str, str]) -> None:
    """Put the usual values in some fields, by key, unless the planner has typed in any of them."""
    state = st.session_state
    if all(state.get(key) in (None, state.get(f"suggested {key}")) for key in texts):
        for key, text in texts.items():
            state[key] = state[f"suggested {key}"] = text


def _first_unused_news(run: Run) -> date | None:
    workspace = session.workspace()
    unused = not_in(run.scenario, workspace.forests.news(workspace.info(run.id).forest_id))
    return min((item.first for item in unused if item.kind not in STOPS_CUTTING), default=None)


def _event(scenario: Scenario, usual: date, run: int) -> Axis:
    columns = st.columns([3, 2, 2, 2])
    events = [event for event, (_, table) in EVENTS.items() if ids_of(scenario, table)]
    chosen = columns[0].selectbox(tr("What has changed"), events, None, tr, placeholder=tr("Nothing"), key=f"in {run}")
    if not chosen:
        return []
    kind, table = EVENTS[chosen]
    name = columns[1].selectbox(tr("Which"), ids_of(scenario, table), key=f"{table} in {run}")
    with columns[2]:
        first = widgets.day_field(tr("From"), f"event from in {run} on {usual}", scenario, usual)
    with columns[3]:
        last = widgets.day_field(tr("To"), f"event to in {run}", scenario, None, False, tr("That day only")) or first
    if kind != "fleet":
        return variants.closed(kind, name, first, last)
    trucks = next(row["trucks"] for row in scenario.tables["carriers"] if row["carrier"] == name)
    with columns[0]:
        label = tr("Trucks (usually {trucks})", trucks=trucks)
        left = widgets.number(label, f"trucks of {name}", max(trucks - 1, 0), 0, 100_000)
    return dispatching.fleet_of(name, left, first, last)
