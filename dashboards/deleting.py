"""Deleting a run or a scenario: a dialog that names it, and a way back."""

import streamlit as st

from dashboards import session, widgets
from harvest.service.workspace import UNDO_DAYS, Kind


@st.dialog("Delete this?")
def confirm(kind: Kind, number: int, title: str, caution: str = "") -> None:
    """The dialog is bound to one number, so a second click cannot reach another."""
    widgets.notice(title)
    if caution:
        widgets.notice(caution, "warning")
    st.write(f"You can bring it back for {UNDO_DAYS} days.")
    with st.container(horizontal=True):
        delete, cancel = st.button(f"Delete {kind} {number}", type="primary"), st.button("Keep it")
    if delete and number not in session.workspace().deleted(kind):
        (session.workspace().delete_run if kind == "run" else session.workspace().delete_scenario)(number)
        st.session_state[f"deleted {kind}"] = number
        st.session_state[f"{kind} was deleted"] = True
    if delete or cancel:
        st.rerun()


def offer_undo(kind: Kind) -> None:
    deleted = session.workspace().deleted(kind)
    if (last := st.session_state.get(f"deleted {kind}")) in deleted:
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.notice(f"Deleted {kind} {last}: {deleted[last]}")
            st.button("Undo", on_click=session.restore, args=(kind, last), icon=":material/undo:")


def list_deleted(kind: Kind) -> None:
    if deleted := session.workspace().deleted(kind):
        with st.expander(f"Deleted {kind}s"):
            left, right = st.columns([3, 1], vertical_alignment="bottom")
            number = left.selectbox(f"Deleted {kind}", deleted, format_func=lambda k: f"{k}: {deleted[k]}")
            right.button("Bring it back", on_click=session.restore, args=(kind, number))
