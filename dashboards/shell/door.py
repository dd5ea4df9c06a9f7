"""What a team sees round the pages: the way in, who is signed in, and what colleagues have just done."""

import time

import streamlit as st

from dashboards.shell import sign_in, visit, widgets
from harvest.languages import tr
from harvest.model.runs.team import FIELD
from harvest.workspace.team import history


def is_shut() -> bool:
    """Tell whether the visitor gets no page at all."""
    here = visit.current()
    return time.time() >= here.identity.until or not here.may(FIELD)


def show() -> None:
    """Say why the visitor gets no page, and what they can do."""
    st.title("Harvest planner")
    who = visit.current().identity
    if who == sign_in.NOBODY and sign_in.claims():
        refusal = tr("Your provider does not say that your e-mail address is verified, so it cannot be trusted here.")
    elif who.actor and time.time() < who.until:
        refusal = tr("{person} has no role here. Ask an admin to give you one.", person=who.actor.name)
    else:
        if who.until:
            widgets.notice(tr("Your sign-in has expired. Sign in again; your unsaved work is kept."), "warning")
        st.button(tr("Sign in"), type="primary", on_click=visit.callback(st.login))
        return
    widgets.notice(refusal, "warning")
    st.button(tr("Sign out"), on_click=visit.callback(st.logout))


def show_who() -> None:
    """Show who is signed in; or, on an open network, that nobody has to be."""
    if access := visit.current().workspace.access:
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.notice(access.person, "quiet")
            st.button(tr("Sign out"), on_click=visit.callback(st.logout), type="tertiary")
    elif sign_in.is_open_to_all():
        widgets.notice(
            tr("Signing in is off: anybody who can reach this page can change and delete anything."), "error"
        )


def tell_of_colleagues() -> None:
    """Say what others have adopted, replanned, dispatched or deleted since this tab opened, until that is dismissed."""
    here = visit.current()
    if not (access := here.workspace.access):
        return
    if here.told_up_to is None:
        here.told_up_to = here.workspace.team.last_event()
    events = here.workspace.team.events(here.told_up_to, history.OF_COLLEAGUES)
    if theirs := [event for event in events if event.person != access.person]:
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.notice("\n".join(map(history.sentence, theirs[-widgets.MOST_NOTICES :])), "warning")
            st.button(tr("Seen"), on_click=visit.callback(setattr), args=(here, "told_up_to", theirs[-1].id))
