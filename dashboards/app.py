"""The frame around every page: navigation, the choice of run, and errors as messages."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import streamlit as st

from dashboards.shell import door, endings, language, session, sign_in, visit, widgets
from dashboards.shell.scripts import SCRIPTS
from harvest.errors import HarvestError
from harvest.languages import mark, tr
from harvest.model.runs.team import ADMIN, FIELD, PLANNER, READER

HERE = Path(__file__).parent
SECTIONS = {  # in the order of a planner's week
    mark("Plan"): (
        ("scenarios", mark("Scenarios"), "table_view"),
        ("run", mark("Run"), "play_circle"),
        ("replan", mark("Replan"), "update"),
    ),
    mark("Check"): (
        ("overview", mark("Overview"), "dashboard"),
        ("schedule", mark("Schedule"), "calendar_month"),
        ("map", mark("Map"), "map"),
        ("flows", mark("Daily flows"), "route"),
        ("mills", mark("Mills"), "factory"),
        ("months", mark("Months"), "date_range"),
        ("targets", mark("Targets"), "target"),
        ("why", mark("Why"), "help"),
    ),
    mark("Try changes"): (
        ("whatif", mark("What if"), "alt_route"),
        ("compare", mark("Compare"), "compare_arrows"),
        ("risk", mark("Risk"), "rainy"),
    ),
    mark("Hand out"): (("dispatch", mark("Dispatch"), "local_shipping"), ("today", mark("Today"), "smartphone")),
    mark("Tools"): (
        ("lab", mark("Solver lab"), "science"),
        ("history", mark("History"), "history"),
        ("team", mark("Team"), "group"),
    ),
}
OF_A_TEAM = {"today", "history", "team"}  # one planner alone is not shown these
# The role that a page is of any use to, if not a reader. What may be done is settled below the pages, by the guard.
MADE_FOR = dict.fromkeys(("scenarios", "run", "replan", "lab"), PLANNER) | {"today": FIELD, "team": ADMIN}

here = visit.resume()
language.choose()
st.set_page_config(page_title="Harvest planner", page_icon=str(HERE / "icon.svg"), layout="wide")
st.logo(str(HERE / "logo.svg"), size="large", icon_image=str(HERE / "icon.svg"))
st.html(HERE / "style.css")
HISTORY_JS = f"<script>{(HERE / 'history.js').read_text('utf-8')}</script>"


def navigation(hidden: Collection[str]) -> Any:
    """Build the sidebar's list of pages. A hidden page still opens by its address."""
    pages = {
        tr(section): [
            st.Page(
                SCRIPTS[name],
                title=tr(title),
                icon=f":material/{icon}:",
                default=name == "overview",
                visibility="hidden" if name in hidden else "visible",
            )
            for name, title, icon in own
        ]
        for section, own in SECTIONS.items()
    }
    return st.navigation(pages, position="sidebar" if set(SCRIPTS) - set(hidden) else "hidden", expanded=True)


def show_to_the_field() -> None:
    """Draw the one page of somebody who may not read plans, or the way in. A phone has no room for a sidebar."""
    page = navigation(SCRIPTS)
    if is_shut := door.is_shut():
        door.show()
    elif page.url_path != "today":
        st.switch_page(SCRIPTS["today"])
    else:
        page.run()
    st.divider()
    language.show_switch()
    if not is_shut:
        door.show_who()
    st.html(HISTORY_JS, unsafe_allow_javascript=True)


def show_with_sidebar() -> None:
    st.sidebar.html(HISTORY_JS, unsafe_allow_javascript=True)
    closed = {name for name in SCRIPTS if not here.may(MADE_FOR.get(name, READER))}
    unused = set() if sign_in.is_on() or sign_in.is_open_to_all() else set(OF_A_TEAM)
    try:
        here.catch_up()
        here.workspace.forget_what_was_seen()
        with st.sidebar:
            door.show_who()
            language.show_switch()
        session.choose_run()
        unused |= {"mills", "targets"} - session.topics_of_run()
    except HarvestError:
        navigation(closed | unused | {"mills", "targets"})
        raise
    page = navigation(closed | unused)
    here.page = page.url_path
    with st.container():
        widgets.show_pending()
        door.tell_of_colleagues()
    if here.may(PLANNER):
        endings.announce(is_watched=page.url_path == "run")
    if caution := session.workspace().caution():
        with st.sidebar:
            widgets.notice(caution, "warning")
    if page.url_path in closed:
        raise HarvestError(tr("Your role does not allow this. An admin of the forest can change it."))
    page.run()


try:
    here.begin_page()
    if door.is_shut() or not here.may(READER):
        show_to_the_field()
    else:
        show_with_sidebar()
except HarvestError as error:
    widgets.show_pending()
    widgets.show_error(error)
