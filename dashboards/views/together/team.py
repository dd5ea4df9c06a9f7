"""Who may do what in each forest."""

import streamlit as st

from dashboards.forms import forest_view
from dashboards.shell import session, sign_in, visit, widgets
from harvest.errors import HarvestError
from harvest.languages import mark, tr
from harvest.model.runs.team import ADMIN, FIELD, PLANNER, READER, ROLES, Role
from harvest.workspace.team.history import role_in_words

MEANINGS = {
    FIELD: mark("Sees only the day of one crew, contractor, carrier or client, with no money. A crew reports its day."),
    READER: mark("Sees every run and the history, and changes nothing."),
    PLANNER: mark("Plans, replans, dispatches, adopts and deletes."),
    ADMIN: mark("Does what a planner does, and gives roles. An admin of all forests also makes backups."),
}
workspace = session.workspace()


def give_a_role() -> None:
    forests: dict[int | None, str] = {
        own.id: own.name for own in workspace.forests.all() if visit.current().may(ADMIN, own.id)
    }
    columns = st.columns(4)
    person = columns[0].text_input(tr("E-mail address"), placeholder="ana@example.com")
    role = columns[1].selectbox(tr("Role"), ROLES, ROLES.index(READER), tr)
    if role != FIELD and visit.current().may(ADMIN, None):
        forests[None] = tr("All forests")
    keys, tied_to = list(forests), None
    if (at := columns[2].selectbox(tr("Forest"), range(len(keys)), format_func=lambda k: forests[keys[k]])) is None:
        return
    if role == FIELD and (forest := keys[at]):
        tied_to = columns[3].selectbox(
            tr("Tied to"),
            workspace.parts_in(forest),
            None,
            lambda own: f"{tr(own[0])} {own[1]}",
            placeholder=tr("Choose"),
        )
    st.caption(tr(MEANINGS[role]) + " " + tr("It takes the place of the role that they have there."))
    if st.button(tr("Give the role"), type="primary"):
        workspace.set_role(person, role, keys[at], tied_to)


def show(own: Role) -> None:
    person, role, forest, button = st.columns([3, 3, 3, 1], vertical_alignment="center")
    for column, text in (
        (person, own.person),
        (role, role_in_words(own.role, own.tied_to)),
        (forest, own.forest or tr("All forests")),
    ):
        with column:
            widgets.notice(text, "plain")
    remove = visit.callback(lambda: workspace.team.set_role(own.person, None, own.forest_id))
    button.button(tr("Remove"), f"remove {own.person} {own.forest_id}", on_click=remove, type="tertiary")


st.title(tr("Team"))
if not sign_in.is_on():
    widgets.notice(tr("Signing in is off, so these roles have no effect yet."), "warning")
with st.container(border=True):
    try:
        give_a_role()
    except HarvestError as error:
        widgets.show_error(error)
for given in workspace.team.roles():
    show(given)
st.caption(tr("Somebody who is not listed gets nothing. Whoever can open the database's file can do anything."))
forest_view.offer_backup()
