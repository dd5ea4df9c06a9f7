"""Pick or upload a scenario, see what is wrong with it, edit it and save it."""

from collections.abc import Callable

import altair as alt
import pandas as pd
import streamlit as st

from dashboards.charts import plots
from dashboards.forms import account_view, deleting, editor, mending, scenario_choice, target_form, upload_view
from dashboards.forms.scenario_choice import UPLOAD, Chosen
from dashboards.shell import session, visit, widgets
from harvest.errors import HarvestError, InputError
from harvest.exports.scenario_files import scenario_workbook
from harvest.languages import mark, tr
from harvest.model.instance import Instance
from harvest.model.scenario import Scenario
from harvest.reports import supply
from harvest.reports.labels import day_text, table_title
from harvest.reports.management.targets import in_words
from harvest.reports.overview import Figure
from harvest.reports.reading import account_of
from harvest.workspace.drafts.edits import edited_name
from harvest.workspace.drafts.uploads import Upload
from harvest.workspace.scenarios import warnings_about


def save(chosen: Chosen, name: str | None = None) -> None:
    st.session_state["saved"] = chosen.save(name).base().name
    st.rerun()


def unless_refused(action: Callable[[], object]) -> None:
    """Do something, and show any errors in its input. The rest of the page stays, since the errors are mended there."""
    try:
        action()
    except InputError as error:
        widgets.show_error(error)


def supply_against_demand(scenario: Scenario) -> None:
    instance = Instance(scenario)
    warnings = warnings_about(scenario)
    counts = [
        Figure(table_title(name), "", len(scenario.tables[name]), 0)
        for name in ("stands", "crews", "clients", "products")
    ]
    widgets.metrics([*counts, Figure(tr("Days"), "", scenario.days, 0)])
    if warnings:
        widgets.show_findings(warnings, "warning")
    else:
        widgets.notice(
            tr(
                "No errors and no warnings. It runs from {start} to {end}.",
                start=day_text(scenario.start),
                end=day_text(scenario.end),
            ),
            "good",
        )
    st.subheader(tr("Demand each week, against the most the crews can cut"))
    weeks = supply.by_week(instance)
    drawn = weeks.assign(
        until=weeks["week"] + pd.Timedelta(days=7), top=weeks.groupby("week")["demand_m3"].cumsum()
    ).eval("bottom = top - demand_m3")
    base = alt.Chart(drawn).encode(x=plots.date_axis("week", max(scenario.days, 14)), x2="until:T")
    demand = base.mark_rect(stroke="white").encode(
        y=alt.Y("top:Q", title=tr("m³ a week")),
        y2="bottom:Q",
        color=plots.colour(scenario, "product"),
        tooltip=plots.tooltips(weeks, ["week", "product", "demand_m3"]),
    )
    capacity = base.mark_rule(color=plots.INK, strokeWidth=2).encode(
        y="capacity_m3:Q", tooltip=plots.tooltips(weeks, ["week", "capacity_m3"])
    )
    plots.draw(demand + capacity, 320)
    st.caption(tr("The black line is every crew on its fastest type of stand, with no moves."))
    widgets.download_table(weeks, tr("weekly demand"))
    widgets.table(supply.by_product(instance), tr("supply by product"))


def how_it_was_read(chosen: Chosen) -> None:
    if chosen.key == UPLOAD and not (outcome := scenario_choice.reading_of(Upload(session.workspace()))).scenario:
        account_view.show_account(outcome.account)
    else:
        account_view.show_account(account_of(Instance(chosen.scenario())))


def edit(chosen: Chosen) -> None:
    if chosen.key == UPLOAD:
        upload = Upload(session.workspace())
        with st.container():  # so that the fields stay in place as the errors get fewer
            outcome = scenario_choice.reading_of(upload)
            widgets.show_findings(outcome.errors, "error")
        if outcome.errors:
            mending.offer(upload, outcome)
            return
        widgets.notice(tr("Save the upload first, and then edit its tables."))
        if st.button(tr("Save this scenario"), type="primary"):
            save(chosen)
        return
    edits = chosen.edits()
    editor.show_grid(edits)
    left, right = st.columns(2, vertical_alignment="bottom")
    name = left.text_input(
        tr("Name of the new scenario"),
        edited_name(edits.scenario),
        key=f"name for {chosen.key}",
        persist_state="session",
    )
    with right.container(horizontal=True):
        saving = st.button(
            tr("Check and save as a new scenario"), type="primary", on_click=visit.callback(editor.renew_grids)
        )
        checking = st.button(tr("Check my edits"), on_click=visit.callback(editor.renew_grids))
    if (saving or checking) and not edits:
        widgets.notice(tr("No cell has been changed yet."))
    elif saving:
        save(chosen, name)
    elif checking:
        edited = edits.result(name)
        widgets.notice(tr("No errors. This is how each changed cell was read:"), "good")
        cells = pd.DataFrame(edits.as_read(edited), columns=["table", "row", "column", "typed", "read_as"])
        widgets.table(cells, tr("changed cells"))
        widgets.show_findings(warnings_about(edited), "warning")


def add_a_target(chosen: Chosen) -> None:
    if chosen.key == UPLOAD:
        widgets.notice(tr("Save the upload first, and then edit its tables."))
        return
    scenario = chosen.scenario()
    try:
        row = target_form.ask(scenario)
    except HarvestError as error:
        widgets.show_error(error)
        return
    is_there = bool(row) and any(own.items() >= (row or {}).items() for own in scenario.tables["targets"])
    if st.button(tr("Add this target"), type="primary", disabled=not row or is_there) and row:
        chosen.edits().add_row("targets", row)
        editor.renew_grids()
        st.rerun()
    if rows := scenario.tables["targets"]:
        st.subheader(tr("Targets"))
        widgets.notice("\n".join(f"{own['target']}. {in_words(own)}" for own in rows), "plain")


def plan(chosen: Chosen) -> None:
    chosen.save(st.session_state.get(f"name for {chosen.key}"))
    session.go_to("run")


def discard(chosen: Chosen) -> None:
    chosen.edits().discard()
    editor.renew_grids()


def confirm_discarding(chosen: Chosen) -> None:
    widgets.notice(
        tr("Your unsaved edits to {names} go for good.", names=", ".join(map(table_title, chosen.edits().tables)))
    )
    if st.button(tr("Discard them"), type="primary", on_click=visit.callback(discard, True), args=(chosen,)):
        st.rerun()


def actions(chosen: Chosen) -> None:
    try:
        scenario: Scenario | None = chosen.scenario()
    except InputError:
        scenario = None
    with st.container(horizontal=True, vertical_alignment="center"):
        planning = st.button(tr("Plan this scenario"), type="primary", on_click=visit.callback(editor.renew_grids))
        if scenario:
            whole = st.session_state.get(editor.ALL_TABLES, False)
            widgets.download(tr("Scenario as a workbook"), lambda: scenario_workbook(scenario, whole), "scenario.xlsx")
        if chosen.saved and st.button(tr("Delete")):
            title = tr(
                "Scenario {saved}: {name}. Runs keep their own copy of it.", saved=chosen.saved, name=chosen.base().name
            )
            deleting.confirm("scenario", chosen.saved, title, tr("Your unsaved edits go with it.") * chosen.has_edits())
        if chosen.has_edits():
            if st.button(tr("Discard my edits")):
                widgets.dialog(tr("Discard your edits?"), confirm_discarding)(chosen)
            widgets.notice(tr("Your unsaved edits are kept, and count in what is shown and planned."), "quiet")
    if planning:
        unless_refused(lambda: plan(chosen))


st.title(tr("Scenarios"))
with st.container():
    if saved := st.session_state.pop("saved", None):
        widgets.notice(tr("Saved {saved}. It is now the chosen scenario.", saved=saved), "good")
    deleting.offer_undo("scenario")
    shown = scenario_choice.choose()
    actions(shown)
views = {
    mark("Supply and demand"): lambda: unless_refused(lambda: supply_against_demand(shown.scenario())),
    mark("How it was read"): lambda: unless_refused(lambda: how_it_was_read(shown)),
    mark("Edit the tables"): lambda: unless_refused(lambda: edit(shown)),
    mark("Add a target"): lambda: unless_refused(lambda: add_a_target(shown)),
    mark("Upload my own"): lambda: upload_view.show_upload(lambda: save(Chosen(UPLOAD))),
}
widgets.tabs("scenarios", views)
deleting.list_deleted("scenario")
