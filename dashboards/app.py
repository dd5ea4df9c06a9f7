"""The frame around every page: navigation, the choice of run, and errors as messages."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import streamlit as st

from dashboards import session, widgets
from harvest.errors import HarvestError

HERE = Path(__file__).parent
SECTIONS = {
    "Plan": (("scenarios", "Scenarios", "table_view"), ("run", "Run", "play_circle"), ("replan", "Replan", "update")),
    "Review": (
        ("overview", "Overview", "dashboard"),
        ("schedule", "Schedule", "calendar_month"),
        ("flows", "Daily flows", "route"),
        ("dispatch", "Dispatch", "local_shipping"),
        ("mills", "Mills", "factory"),
        ("why", "Why", "help"),
        ("compare", "Compare", "compare_arrows"),
    ),
    "Explore": (
        ("whatif", "What if", "alt_route"),
        ("risk", "Risk", "rainy"),
        ("lab", "Solver lab", "science"),
    ),
}

st.set_page_config(page_title="Harvest planner", page_icon=str(HERE / "icon.svg"), layout="wide")
st.logo(str(HERE / "logo.svg"), size="large", icon_image=str(HERE / "icon.svg"))
st.html(HERE / "style.css")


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
    navigation(hidden).run()
except HarvestError as error:
    widgets.show_error(error)
