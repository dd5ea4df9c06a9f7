"""The frame around every page: navigation, the choice of run, and errors as messages."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import streamlit as st

from dashboards import endings, language, session, widgets
from harvest.errors import HarvestError
from harvest.languages import mark, tr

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
        ("why", mark("Why"), "help"),
    ),
    mark("Try changes"): (
        ("whatif", mark("What if"), "alt_route"),
        ("compare", mark("Compare"), "compare_arrows"),
        ("risk", mark("Risk"), "rainy"),
    ),
    mark("Hand out"): (("dispatch", mark("Dispatch"), "local_shipping"),),
    mark("Tools"): (("lab", mark("Solver lab"), "science"),),
}

language.choose()
st.set_page_config(page_title="Harvest planner", page_icon=str(HERE / "icon.svg"), layout="wide")
st.logo(str(HERE / "logo.svg"), size="large", icon_image=str(HERE / "icon.svg"))
st.html(HERE / "style.css")
st.sidebar.html(f"<script>{(HERE / 'history.js').read_text('utf-8')}</script>", unsafe_allow_javascript=True)


def navigation(hidden: Collection[str]) -> Any:
    """A hidden page still opens by its address."""
    pages = {
        tr(section): [
            st.Page(
                f"views/{name}.py",
                title=tr(title),
                icon=f":material/{icon}:",
                default=name == "overview",
                visibility="hidden" if name in hidden else "visible",
            )
            for name, title, icon in own
        ]
        for section, own in SECTIONS.items()
    }
    return st.navigation(pages, expanded=True)


try:
    try:
        language.show_switch()
        session.choose_run()
        hidden = {"mills"} - session.topics_of_run()
    except HarvestError:
        navigation({"mills"})
        raise
    page = navigation(hidden)
    endings.announce(is_watched=page.url_path == "run")
    page.run()
except HarvestError as error:
    widgets.show_error(error)
