"""Who did what, and when."""

import streamlit as st

from dashboards.shell import address, session, widgets
from harvest.languages import tr
from harvest.reports.labels import label
from harvest.workspace.team import history

st.title(tr("History"))
table = session.workspace().who_did_what()[::-1]
for column, name in zip(st.columns(3), ("person", "forest"), strict=False):
    names = sorted(set(table[name]) - {""})
    if chosen := column.multiselect(label(name), names, placeholder=tr("All"), **address.several(name, names)):
        table = table[table[name].isin(chosen)]
widgets.table(history.to_show(table), tr("history"), height=700)
st.caption(tr("Newest first, in the server's time. The history is only added to."))
