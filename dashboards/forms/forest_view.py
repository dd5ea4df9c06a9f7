"""A run's forest: choosing, naming and changing it, and its news."""

from dataclasses import replace
from datetime import date
from functools import partial

import streamlit as st

from dashboards.shell import session, visit, widgets
from harvest.errors import HarvestError
from harvest.languages import mark, tr, trn
from harvest.model.news import FLEET, NAMED_IN, in_words
from harvest.model.runs.run import Run, RunInfo
from harvest.model.runs.team import ADMIN, PLANNER
from harvest.model.scenario import News, Scenario, ids_of

KINDS = {
    "road": mark("A stand's road is closed"),
    "stand": mark("A stand is closed"),
    "crew": mark("A crew is stopped"),
    "block": mark("A block is closed"),
    "block_road": mark("A block's roads are closed"),
    "client": mark("A mill is closed"),
    "carrier": mark("A carrier is closed"),
    FLEET: mark("A carrier has another number of trucks"),
}


def _planned_forests() -> list[str]:
    return [forest.name for forest in session.workspace().forests.all() if visit.current().may(PLANNER, forest.id)]


def choose(scenario: Scenario) -> str | None:
    """Ask where to file a new run. None leaves it to the scenario's name."""
    if not (names := _planned_forests()):
        return None
    usual, may_begin = session.workspace().usual_forest(scenario), visit.current().may(PLANNER, None)
    if not may_begin:
        return st.selectbox(tr("Forest"), names, names.index(usual) if usual in names else 0)
    return st.selectbox(
        tr("Forest"),
        names,
        None,
        key="forest of new run",
        placeholder=usual,
        accept_new_options=True,
        help=tr("The runs of a forest share one plan in force, and its news. Type a name to begin another."),
    )


def offer_move(run: RunInfo) -> None:
    workspace, key = session.workspace(), f"forest of {run.id} in {run.forest}"
    names, may_begin = _planned_forests(), visit.current().may(PLANNER, None)
    left, right = st.columns([1, 2], vertical_alignment="bottom")
    chosen = left.selectbox(tr("Its forest"), names, names.index(run.forest), key=key, accept_new_options=may_begin)

    def move() -> None:
        st.session_state["left behind"] = workspace.move_run(run.id, chosen or run.forest)

    if chosen and chosen != run.forest:
        right.button(tr("Move it there"), on_click=visit.callback(move))
    widgets.show_findings(st.session_state.pop("left behind", ()), "warning")


def offer_new_names() -> None:
    forests = session.workspace().forests
    with st.expander(tr("Forests")):
        for forest in forests.all():
            left, right = st.columns([1, 2], vertical_alignment="bottom")
            label = tr("Name of forest {number}", number=forest.id)
            left.text_input(
                label,
                disabled=not visit.current().may(ADMIN, forest.id),
                **visit.showing(f"name of forest {forest.id}", forest.name, partial(forests.rename, forest.id)),
            )
            working = tr("run {number} is in force", number=forest.in_force) if forest.in_force else tr("none in force")
            right.caption(
                trn("{count:,} run; {working}", "{count:,} runs; {working}", count=len(forest.runs), working=working)
            )


def offer_backup() -> None:
    if visit.current().may(ADMIN, None):
        widgets.download(tr("Back up the whole database"), session.workspace().backup, f"harvest-{date.today()}.db")


def show_news(run: Run) -> None:
    """Show the list, where each item can be changed or lifted, and a form for one more."""
    workspace = session.workspace()
    forest = workspace.info(run.id).forest_id
    listed = workspace.forests.news(forest)
    current = [item for item in listed if item.last >= run.scenario.start]
    with st.expander(tr("The forest's news: closures and fleet changes"), bool(current)):
        st.caption(tr("Every later dispatch and replan uses these. Where two overlap, the later holds."))
        for item in listed if len(listed) > len(current) and st.toggle(tr("Show those that are over")) else current:
            with st.container(horizontal=True, vertical_alignment="center"):
                widgets.notice(in_words(item), "plain")
                if st.button(tr("Change"), f"change news {item.id}", type="tertiary"):
                    widgets.dialog(tr("Change the news"), _form, "medium")(run.scenario, forest, item)
                st.button(
                    tr("Lift"),
                    f"lift news {item.id}",
                    on_click=visit.callback(workspace.forests.lift_news),
                    args=(item.id,),
                    type="tertiary",
                )
        if st.button(tr("Add news"), icon=":material/add:"):
            widgets.dialog(tr("Add news"), _form, "medium")(run.scenario, forest, None)


def _form(scenario: Scenario, forest: int, item: News | None) -> None:
    left, right = st.columns(2)
    if item is None:
        kinds = [kind for kind in KINDS if ids_of(scenario, NAMED_IN[kind])]
        kind = left.selectbox(tr("What has happened"), kinds, format_func=lambda kind: tr(KINDS[kind]))
        name = right.selectbox(tr("To which"), ids_of(scenario, NAMED_IN[kind]))
        item = News(0, kind, name, scenario.start, scenario.start, 0 if kind == FLEET else None)
    else:
        widgets.notice(in_words(item), "plain")
        left, right = st.columns(2)
    key = f"news {item.id} {item.first} {item.last} {item.trucks}"
    try:
        with left:
            first = widgets.day_field(tr("First day"), f"first of {key}", scenario, item.first, inside=False)
        with right:
            last = widgets.day_field(tr("Last day"), f"last of {key}", scenario, item.last, inside=False)
        trucks = None if item.trucks is None else widgets.number(tr("Trucks"), f"trucks of {key}", item.trucks, 0, 1e5)
        if last < scenario.start or first > scenario.end:
            outside = tr(
                "These days lie wholly outside the plan, which runs from {start} to {end}.",
                start=scenario.start,
                end=scenario.end,
            )
            widgets.notice(outside, "warning")
        if st.button(tr("Save the news"), type="primary"):
            session.workspace().save_news(forest, replace(item, first=first, last=last, trucks=trucks))
            st.rerun()
    except HarvestError as error:
        widgets.show_error(error)
