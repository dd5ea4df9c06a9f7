"""Plan the rest of a run from the state on some day."""

from datetime import date, timedelta

import pandas as pd
import streamlit as st

from dashboards import session, widgets
from harvest import queueing
from harvest.errors import InputError
from harvest.files.schedules import read_beside
from harvest.model.schema import ACTUAL_CUTTING, TABLES
from harvest.reports.overview import Figure
from harvest.whatif.replanning import state_as_planned

report = session.open_page("Replan")
run, scenario = report.run, report.run.scenario
st.write(
    "Finished stands are gone, jobs under way stay with their crews, piles keep their age, and the rest is "
    "planned afresh."
)
left, middle, right = st.columns(3)
suggested = (
    date.today()
    if scenario.start < date.today() <= scenario.end
    else min(scenario.start + timedelta(days=7), scenario.end)
)
first = (
    left.date_input("First day of the new plan", suggested, scenario.start, scenario.end, format=widgets.DATE_FORMAT)
    or suggested
)
with middle:
    keep_days = widgets.number("Days to keep as they were", "keep days", 0, 0, scenario.days)
with right:
    options = widgets.time_limit("replan")

cutting, stock = (pd.DataFrame(rows, columns=names) for names, rows in state_as_planned(report, first))
st.subheader(f"The state on the morning of {widgets.day(first)}, if all went to plan")
done = int(cutting["end"].notna().sum())
widgets.metrics(
    [
        Figure("Stands finished", "", done, 0),
        Figure("Jobs under way", "", len(cutting) - done, 0),
        Figure("Roadside stock", "m³", stock["m3"].sum(), 0),
    ]
)
st.caption(
    "If it went otherwise, download a table, correct it and upload it. An upload replaces the plan's own figures."
)
uploads = []
for column, table, name, dates in zip(
    st.columns(2, gap="large"), (cutting, stock), ("cutting so far", "roadside stock"), ("end", "cut"), strict=True
):
    with column:
        widgets.table(table.astype({dates: "datetime64[s]", "m3": float}), name, height=250)
        uploads.append(upload := session.kept_file(f"Actual {name} (optional)", f"{name} of run {run.id}"))
        if upload:
            try:
                read, warnings = read_beside(upload, ACTUAL_CUTTING if dates == "end" else TABLES["stock"], scenario)
                widgets.notice(
                    f"{len(read.rows):,} row(s), with {sum(r['m3'] for r in read.rows):,.0f} m³ in all.", "good"
                )
                widgets.show_findings(warnings, "warning")
            except InputError as error:
                widgets.notice(str(error), "error")
if st.button("Replan from this day", type="primary"):
    queued = queueing.queue_replan(session.store(), run, first, options, uploads[0], uploads[1], keep_days)
    for name in ("cutting so far", "roadside stock"):
        session.forget_file(f"{name} of run {run.id}")
    session.start([queued])
