"""The frame around every page: navigation, the choice of run, and errors as messages."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import streamlit as st

from dashboards import endings, session, widgets
from harvest.errors import HarvestError

HERE = Path(__file__).parent
SECTIONS = {  # in the order of a planner's week
    "Plan": (("scenarios", "Scenarios", "table_view"), ("run", "Run", "play_circle"), ("replan", "Replan", "update")),
    "Check": (
        ("overview", "Overview", "dashboard"),
        ("schedule", "Schedule", "calendar_month"),
        ("map", "Map", "map"),
        ("flows", "Daily flows", "route"),
        ("mills", "Mills", "factory"),
        ("why", "Why", "help"),
    ),
    "Try changes": (
        ("whatif", "What if", "alt_route"),
        ("compare", "Compare", "compare_arrows"),
        ("risk", "Risk", "rainy"),
    ),
    "Hand out": (("dispatch", "Dispatch", "local_shipping"),),
    "Tools": (("lab", "Solver lab", "science"),),
}

st.set_page_config(page_title="Harvest planner", page_icon=str(HERE / "icon.svg"), layout="wide")
st.logo(str(HERE / "logo.svg"), size="large", icon_image=str(HERE / "icon.svg"))
st.html(HERE / "style.css")
st.sidebar.html(f"<script>{(HERE / 'history.js').read_text('utf-8')}</script>", unsafe_allow_javascript=True)


def navigation(hidden: Collection[str]) -> Any:
    """A hidden page still opens by its address."""
    pages = {
        section: [
            st.Page(
                f"views/{name}.py",
                title=title,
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
