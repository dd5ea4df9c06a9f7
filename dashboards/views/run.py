"""Start, watch and stop searches; name, annotate and delete runs."""

import altair as alt
import pandas as pd
import streamlit as st

from dashboards import charts, deleting, scenario_choice, session, widgets
from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.run import ACTIVE, Progress, RunInfo
from harvest.reports import overview
from harvest.reports.compare import came_from
from harvest.reports.labels import label, money, percent_met, shown_gap

workspace = session.workspace()


def convergence(run: RunInfo) -> None:
    history = pd.DataFrame(workspace.history(run.id), columns=Progress._fields).dropna(subset="lower_bound")
    if len(history) < 2:
        return
    bound, best = history["lower_bound"].iloc[-1], history["best_cost"].iloc[-1]
    ceiling = min(history["best_cost"].max(), best + 4 * (best - bound))  # the first guesses would flatten the rest
    margin = 0.06 * (ceiling - bound) or 1.0
    names = {"best_cost": tr("Best plan"), "lower_bound": tr("Lower bound")}
    lines = history.rename(columns=names).melt("seconds", list(names.values()), "line", "cost")
    chart = (
        alt.Chart(lines)
        .mark_line(interpolate="step-after", clip=True)
        .encode(
            x=alt.X(
                "seconds:Q",
                title=tr("Seconds"),
                scale=alt.Scale(domain=[0, max(run.settings.get("seconds") or 0, run.seconds)], nice=False),
            ),
            y=alt.Y(
                "cost:Q",
                title=label("cost", run.currency),
                scale=alt.Scale(domain=[bound - margin, ceiling + margin], nice=False),
            ),
            color=charts.colour_by("line", list(names.values()), [charts.GREEN, charts.AMBER]),
            tooltip=charts.tooltips(lines, ["seconds", "cost"], run.currency),
        )
    )
    charts.draw(chart, 280)


def standing(run: RunInfo) -> None:
    if run.total_cost is not None and run.demand_met is not None:
        cost, met, gap = st.columns(3)
        cost.metric(tr("Best cost"), widgets.escaped(money(run.total_cost, run.currency)))
        met.metric(tr("Demand met"), percent_met(run.demand_met))
        gap.metric(
            tr("Above the best possible"), "–" if run.gap is None else tr("at most {gap:.1f}%", gap=shown_gap(run.gap))
        )
    convergence(run)


@st.fragment(run_every=1.5)
def watch(watched: list[int]) -> None:
    runs = [run for run in workspace.runs() if run.id in watched]
    active = [run for run in runs if run.status in ACTIVE]
    if not active:
        st.session_state.pop("watching", None)
        sweep = runs and runs[0].kind == "sweep"
        planned = [run.id for run in runs if run.total_cost is not None]
        has_a_page = runs and runs[-1].kind in ("dispatch", "replan") and runs[-1].id in planned
        page = "whatif" if sweep else runs[-1].kind if has_a_page else "run"
        session.go_to(page, planned[0 if sweep else -1] if planned else None)
    for run in [run for run in active if run.status == "running"] or active[:1]:
        with st.container(border=True):
            widgets.notice(session.run_title(run), "quiet")
            limit = run.settings.get("seconds")
            words = tr(run.message) or (
                tr("Starting...")
                if run.total_cost is None
                else tr("Searching: {seconds:.0f} s", seconds=run.seconds)
                + (tr(" of {limit:.0f} s", limit=limit) if limit else "")
            )
            st.progress(min(run.seconds / limit, 1.0) if limit else 0.0, widgets.escaped(words))
            standing(run)
            if st.button(tr("Stop and keep the best"), key=f"stop {run.id}"):
                workspace.stop(run)
    st.caption(tr("{count} run(s) to go. The search goes on if you reload or close this page.", count=len(active)))


def new_search() -> None:
    st.subheader(tr("New search"))
    chosen = scenario_choice.choose()
    scenario = chosen.scenario()
    if chosen.has_edits():
        widgets.notice(tr("This scenario has unsaved edits. They are planned too, and saved as a new scenario."))
    if scenario._remarks:
        widgets.notice(
            tr("The reading of its files left {count:,} warning(s); see Scenarios.", count=len(scenario._remarks)),
            "warning",
        )
    name, limit, start = st.columns(3)
    title = name.text_input(tr("Name of the run"), placeholder=scenario.name, key="run name", persist_state="session")
    with limit:
        options = widgets.time_limit("search")
    runs = session.runs_with_plans()
    earlier = start.selectbox(
        tr("Start from"), runs, None, lambda run: session.run_title(runs[run]), placeholder=tr("Nothing: search afresh")
    )
    if st.button(tr("Start the search"), type="primary"):
        queued = workspace.queue_plan(chosen.save().base(), options, title.strip(), earlier)
        del st.session_state["run name"]
        session.start([queued])


def manage(runs: dict[int, RunInfo]) -> None:
    first = list(runs).index(st.session_state["run"]) if st.session_state.get("run") in runs else 0
    key = f"managed, from {list(runs)[first]} of {len(runs)}"  # a new name must not move the choice to another run
    run = runs[st.selectbox(tr("Run"), runs, first, lambda run: session.run_title(runs[run]), key=key)]
    if run.status in ACTIVE:
        return
    if run.message and run.status == "failed":
        widgets.notice(run.message, "error")
    standing(run)
    with st.container(horizontal=True):
        if run.total_cost is not None and st.button(tr("Open this plan"), type="primary"):
            session.go_to("overview", run.id)
        if st.button(tr("Search further") if run.status == "finished" else tr("Resume")):
            session.start([workspace.queue_resume(run.id)])
        if st.button(tr("Delete")):
            children = ", ".join(str(other.id) for other in reversed(runs.values()) if came_from(other, run))
            caution = (
                tr("Other runs came from it: {children}. They stay, without their link to it.", children=children)
                if children
                else ""
            )
            deleting.confirm("run", run.id, session.run_title(run), caution)
    left, right = st.columns([1, 2])
    name, note = f"name of {run.id}", f"note of {run.id}"
    left.text_input(
        tr("Name"),
        run.name,
        key=name,
        on_change=lambda: workspace.rename(run.id, st.session_state[name]),
    )
    right.text_area(
        tr("Note"), run.note, "content", key=note, on_change=lambda: workspace.annotate(run.id, st.session_state[note])
    )
    st.caption(tr("The name and the note are saved as you leave them."))


st.title(tr("Run"))
listed = {run.id: run for run in reversed(workspace.runs())}
if watched := sorted(
    {*st.session_state.get("watching", ()), *(run.id for run in listed.values() if run.status in ACTIVE)}
):
    watch(watched)
try:
    new_search()
except HarvestError as error:
    widgets.show_error(error)
deleting.offer_undo("run")
if listed and not watched:
    st.subheader(tr("Finished and interrupted runs"))
    with st.container(border=True):
        manage(listed)
if listed:
    st.subheader(tr("All runs"))
    widgets.table(overview.run_list(list(listed.values())), tr("runs"))
deleting.list_deleted("run")
