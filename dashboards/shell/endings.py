"""Say when a search has ended, on whichever page the visitor is."""

import streamlit as st

from dashboards import components
from dashboards.shell import session, widgets
from harvest.languages import tr, trn
from harvest.model.runs.run import ACTIVE, RunInfo
from harvest.reports.labels import money, percent_met

POLL_SECONDS = 3
AWAITED = "runs awaited"


def announce(is_watched: bool) -> None:
    """Say that runs have ended.

    A sweep's runs are told of together, once the last has ended. The Run page watches them by itself.
    """
    runs = session.workspace().runs()
    active = {run.id for run in runs if run.status in ACTIVE and is_awaited(run)}
    awaited = st.session_state[AWAITED] = {
        *active,
        *st.session_state.get(AWAITED, ()),
        *st.session_state.get("watching", ()),
    }
    place = st.container()
    if active and not is_watched:
        with st.sidebar:
            _wait(active)
    elif awaited and not active and not (is_watched and "watching" in st.session_state):
        with place:
            for run in (run for run in runs if run.id in awaited):
                widgets.notice(_ending(run), "good" if run.status in ("finished", "stopped") else "error")
        st.session_state[AWAITED] = set()
        st.session_state.pop("watching", None)


def is_awaited(run: RunInfo) -> bool:
    """Tell whether the visitor waits for a run. In a team, each waits only for those that their own tab started."""
    return not session.workspace().access or run.id in st.session_state.get("watching", ())


@widgets.fragment
def _wait(active: set[int]) -> None:
    if not any(run.status in ACTIVE and run.id in active for run in session.workspace().runs()):
        st.rerun()
    ahead = session.workspace().line()
    if place := min(ahead.get(run, 0) for run in active):
        st.caption(trn("Waiting, with {count} search ahead.", "Waiting, with {count} searches ahead.", count=place))
    else:
        st.caption(trn("Searching: {count} run to go.", "Searching: {count} runs to go.", count=len(active)))
    components.draw_again_in(POLL_SECONDS, "sidebar")


def _ending(run: RunInfo) -> str:
    title = tr("Run {run}: {name}", run=run.id, name=run.name)
    if run.total_cost is None or run.demand_met is None or run.status not in ("finished", "stopped"):
        return tr("{title} ended before it was done. The Run page says why, and can resume it.", title=title)
    result = tr(
        "It costs {amount}, and meets {demand_met} of demand.",
        amount=money(run.total_cost, run.currency),
        demand_met=percent_met(run.demand_met),
    )
    return (
        tr("{title} has finished. {result}", title=title, result=result)
        if run.status == "finished"
        else tr("{title} was stopped. {result}", title=title, result=result)
    )
