"""Deleting a run or a scenario: a dialog that names it, and a way back."""

import streamlit as st

from dashboards.shell import session, visit, widgets
from harvest.languages import tr
from harvest.workspace.workspace import UNDO_DAYS, Kind


def confirm(kind: Kind, number: int, title: str, caution: str = "") -> None:
    widgets.dialog(tr("Delete this?"), _ask)(kind, number, title, caution)


def _named(kind: Kind, number: int) -> str:
    return tr("run {number}", number=number) if kind == "run" else tr("scenario {number}", number=number)


def _ask(kind: Kind, number: int, title: str, caution: str) -> None:
    """Ask whether to delete. The dialog is bound to one number, so a second click cannot reach another."""
    widgets.notice(title)
    if caution:
        widgets.notice(caution, "warning")
    st.write(tr("You can bring it back for {undo_days} days.", undo_days=UNDO_DAYS))
    with st.container(horizontal=True):
        delete, cancel = (
            st.button(tr("Delete {what}", what=_named(kind, number)), type="primary"),
            st.button(tr("Keep it")),
        )
    if delete and number not in session.workspace().deleted(kind):
        (session.workspace().delete_run if kind == "run" else session.workspace().delete_scenario)(number)
        st.session_state[f"deleted {kind}"] = number
        session.open_next(kind, "")
    if delete or cancel:
        st.rerun()


def offer_undo(kind: Kind) -> None:
    deleted = session.workspace().deleted(kind)
    if (last := st.session_state.get(f"deleted {kind}")) in deleted:
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.notice(tr("Deleted {what}: {name}", what=_named(kind, last), name=deleted[last]))
            st.button(tr("Undo"), on_click=visit.callback(session.restore), args=(kind, last), icon=":material/undo:")


def list_deleted(kind: Kind) -> None:
    if deleted := session.workspace().deleted(kind):
        with st.expander(tr("Deleted runs") if kind == "run" else tr("Deleted scenarios")):
            left, right = st.columns([3, 1], vertical_alignment="bottom")
            label = tr("Deleted run") if kind == "run" else tr("Deleted scenario")
            number = left.selectbox(label, deleted, format_func=lambda k: f"{k}: {deleted[k]}")
            right.button(tr("Bring it back"), on_click=visit.callback(session.restore), args=(kind, number))
