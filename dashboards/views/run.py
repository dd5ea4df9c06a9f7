"""Start, watch and stop searches; name, annotate and delete runs."""

from functools import partial

import altair as alt
import pandas as pd
import streamlit as st

from dashboards import components
from dashboards.charts import plots
from dashboards.forms import deleting, forest_view, scenario_choice
from dashboards.shell import endings, session, visit, widgets
from harvest.errors import HarvestError
from harvest.languages import tr, trn
from harvest.model.runs.options import Options
from harvest.model.runs.run import ACTIVE, Progress, RunInfo
from harvest.model.runs.settings import SearchNotes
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
    if run.status not in ACTIVE and run.lower_bound is not None and run.lower_bound > bound + 1e-6 * abs(bound):
        history["tightened"], names["tightened"] = run.lower_bound, tr("Tightened bound")
    lines = history.rename(columns=names).melt("seconds", list(names.values()), "line", "cost")
    chart = (
        alt.Chart(lines)
        .mark_line(interpolate="step-after", clip=True)
        .encode(
            x=alt.X(
                "seconds:Q",
                title=tr("Seconds"),
                scale=alt.Scale(domain=[0, max(Options.of(run.settings).seconds or 0, run.seconds)], nice=False),
            ),
            y=alt.Y(
                "cost:Q",
                title=label("cost", run.currency),
                scale=alt.Scale(domain=[bound - margin, ceiling + margin], nice=False),
            ),
            color=plots.colour_by("line", list(names.values()), [plots.GREEN, plots.AMBER, plots.INK][: len(names)]),
            tooltip=plots.tooltips(lines, ["seconds", "cost"], run.currency),
        )
    )
    plots.draw(chart, 280)


def standing(run: RunInfo) -> None:
    if run.total_cost is not None and run.demand_met is not None:
        cost, met, gap = st.columns(3)
        cost.metric(tr("Best cost"), widgets.escaped(money(run.total_cost, run.currency)))
        met.metric(tr("Demand met"), percent_met(run.demand_met))
        gap.metric(
            tr("Above the best possible"), "–" if run.gap is None else tr("at most {gap:.1f}%", gap=shown_gap(run.gap))
        )
    convergence(run)


@widgets.fragment
def watch(listed: dict[int, str]) -> None:
    """Follow the runs that are under way. `listed` has the status that the list of runs below shows for each."""
    runs = [run for run in workspace.runs() if run.id in listed]
    if {run.id: run.status for run in runs} != listed:
        st.rerun()
    active, ahead = [run for run in runs if run.status in ACTIVE], workspace.line()
    if (runs := list(filter(endings.is_awaited, runs))) and not any(run.status in ACTIVE for run in runs) or not active:
        st.session_state.pop("watching", None)
        sweep = runs and runs[0].kind == "sweep"
        planned = [run.id for run in runs if run.total_cost is not None]
        has_a_page = runs and runs[-1].kind in ("dispatch", "replan") and runs[-1].id in planned
        page = "whatif" if sweep else runs[-1].kind if has_a_page else "run"
        session.go_to(page, planned[0 if sweep else -1] if planned else None)
    for run in [run for run in active if run.status == "running"] or [run for run in active if not ahead.get(run.id)][
        :1
    ]:
        with st.container(border=True):
            widgets.notice(session.run_title(run), "quiet")
            limit = Options.of(run.settings).seconds
            words = tr(run.message) or (
                tr("Starting...")
                if run.total_cost is None
                else (
                    tr("Searching: {seconds:.0f} s of {limit:.0f} s", seconds=run.seconds, limit=limit)
                    if limit
                    else tr("Searching: {seconds:.0f} s", seconds=run.seconds)
                )
            )
            st.progress(min(run.seconds / limit, 1.0) if limit else 0.0, widgets.escaped(words))
            if too_short := SearchNotes.of(run.settings).too_short:
                widgets.notice(too_short, "warning")
            standing(run)
            if session.may_plan(run) and st.button(tr("Stop and keep the best"), key=f"stop {run.id}"):
                workspace.stop(run)
    for place, run in sorted({ahead[run.id]: run for run in reversed(active) if ahead.get(run.id)}.items()):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            waiting = trn(
                "{title} is waiting, with {count} search ahead of it.",
                "{title} is waiting, with {count} searches ahead of it.",
                title=tr("Run {run}: {name}", run=run.id, name=run.name),
                count=place,
            )
            widgets.notice(waiting, "plain")
            if session.may_plan(run) and st.button(tr("Leave the queue"), key=f"leave {run.id}"):
                workspace.stop(run)
    st.caption(
        trn(
            "{count} run to go. The search goes on if you reload or close this page.",
            "{count} runs to go. The search goes on if you reload or close this page.",
            count=len(active),
        )
    )
    components.draw_again_in(1.5, "run")


def new_search() -> None:
    st.subheader(tr("New search"))
    chosen = scenario_choice.choose()
    scenario = chosen.scenario()
    if chosen.has_edits():
        widgets.notice(tr("This scenario has unsaved edits. They are planned too, and saved as a new scenario."))
    if scenario._remarks:
        widgets.notice(
            trn(
                "The reading of its files left {count:,} warning; see Scenarios.",
                "The reading of its files left {count:,} warnings; see Scenarios.",
                count=len(scenario._remarks),
            ),
            "warning",
        )
    name, limit, start, filed = st.columns(4)
    title = name.text_input(tr("Name of the run"), placeholder=scenario.name, key="run name", persist_state="session")
    with limit:
        options = widgets.time_limit("search")
    runs = session.runs_with_plans()
    earlier = start.selectbox(
        tr("Start from"), runs, None, lambda run: session.run_title(runs[run]), placeholder=tr("Nothing: search afresh")
    )
    with filed:
        forest = forest_view.choose(scenario)
    if st.button(tr("Start the search"), type="primary"):
        saved = chosen.save().base()
        del st.session_state["run name"]
        session.start(lambda: workspace.queue.plan(saved, options, title.strip(), earlier, forest))


def offer_to_tighten(run: RunInfo) -> None:
    if run.kind == "dispatch" or run.total_cost is None:
        return
    if before := st.session_state.pop(f"bound of {run.id}", None):
        widgets.notice(overview.tightened(before, run), "good")
    if run.gap == 0:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=220):
            options = widgets.time_limit("bound", label=tr("Time for the bound (seconds)"))
        is_asked = st.button(tr("Tighten the bound"))
    st.caption(
        tr(
            "This proves more closely how near the plan is to the best possible, and does not change it. "
            "It stops if you leave the page or change anything on it, and keeps what it has proved."
        )
    )
    if is_asked:
        bar, limit = st.progress(0.0, overview.proving(run, 0)), options.seconds or 1
        workspace.tighten(
            run.id, options, lambda now, spent: bar.progress(min(spent / limit, 1.0), overview.proving(now, spent))
        )
        st.session_state[f"bound of {run.id}"] = run
        st.rerun()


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
            session.start(lambda: workspace.queue.resume(run.id))
        if st.button(tr("Delete")):
            children = ", ".join(str(other.id) for other in reversed(runs.values()) if came_from(other, run))
            caution = (
                tr("Other runs came from it: {children}. They stay, without their link to it.", children=children)
                if children
                else ""
            )
            caution += " " + tr("It is the plan in force, and its forest will have none.") * run.in_force
            deleting.confirm("run", run.id, session.run_title(run), caution.strip())
    for_the_bound = st.container()  # filled last, since tightening holds up what follows it
    left, right = st.columns([1, 2])
    rename, annotate = partial(workspace.rename, run.id), partial(workspace.annotate, run.id)
    left.text_input(tr("Name"), **visit.showing(f"name of {run.id}", run.name, rename))
    right.text_area(tr("Note"), height="content", **visit.showing(f"note of {run.id}", run.note, annotate))
    st.caption(tr("The name and the note are saved as you leave them."))
    forest_view.offer_move(run)
    with for_the_bound:
        try:
            offer_to_tighten(run)
        except HarvestError as error:
            widgets.show_error(error)


st.title(tr("Run"))
listed = {run.id: run for run in reversed(workspace.runs())}
if watched := sorted(
    {*st.session_state.get("watching", ()), *(run.id for run in listed.values() if run.status in ACTIVE)}
):
    watch({run: listed[run].status for run in watched if run in listed})
try:
    new_search()
except HarvestError as error:
    widgets.show_error(error)
deleting.offer_undo("run")
own_runs = {number: run for number, run in listed.items() if session.may_plan(run)}
if own_runs and not any(endings.is_awaited(listed[run]) for run in watched if run in listed):
    st.subheader(tr("Finished and interrupted runs"))
    with st.container(border=True):
        manage(own_runs)
if listed:
    st.subheader(tr("All runs"))
    widgets.table(overview.run_list(list(listed.values())), tr("runs"))
    forest_view.offer_new_names()
    forest_view.offer_backup()
deleting.list_deleted("run")
