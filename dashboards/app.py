"""The frame around every page: navigation, the choice of run, and errors as messages."""

from pathlib import Path

import streamlit as st

from dashboards import session, widgets
from harvest.errors import HarvestError

HERE = Path(__file__).parent
SECTIONS = {
    "Plan": (("scenarios", "Scenarios", "table_view"), ("run", "Run", "play_circle")),
    "Review": (
        ("overview", "Overview", "dashboard"),
        ("schedule", "Schedule", "calendar_month"),
        ("flows", "Daily flows", "local_shipping"),
        ("mills", "Mills", "factory"),
        ("why", "Why", "help"),
        ("compare", "Compare", "compare_arrows"),
    ),
    "Explore": (
        ("whatif", "What if", "alt_route"),
        ("replan", "Replan", "update"),
        ("risk", "Risk", "rainy"),
        ("lab", "Solver lab", "science"),
    ),
}

st.set_page_config(page_title="Harvest planner", page_icon=str(HERE / "icon.svg"), layout="wide")
st.logo(str(HERE / "logo.svg"), size="large", icon_image=str(HERE / "icon.svg"))
st.html(HERE / "style.css")
pages = {
    section: [
        st.Page(f"views/{name}.py", title=title, icon=f":material/{icon}:", default=name == "overview")
        for name, title, icon in own
    ]
    for section, own in SECTIONS.items()
}
page = st.navigation(pages, expanded=True)
try:
    session.choose_run()
    page.run()
except HarvestError as error:
    widgets.show_error(error)
