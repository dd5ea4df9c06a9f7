"""Plan the rest of a run from the state on some day."""

import streamlit as st

from dashboards import session, widgets
from harvest.errors import InputError
from harvest.reports.overview import Figure
from harvest.service import replanning

TABLES = {"cutting": "cutting so far", "stock": "roadside stock"}

report = session.open_page("Replan")
run, scenario = report.run, report.run.scenario
st.write(
    "Finished stands are gone, jobs under way stay with their crews, piles keep their age, and the rest is "
    "planned afresh."
)
left, middle, right = st.columns(3)
with left:
    first = widgets.day_field(
        "First day of the new plan", f"replan of {run.id}", scenario, replanning.usual_first_day(scenario)
    )
with middle:
    keep_days = widgets.number("Days to keep as they were", "keep days", 0, 0, scenario.days)
with right:
    options = widgets.time_limit("replan")

state = replanning.planned_state(report, first)
cutting, stock = state.values()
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
for column, (table, name) in zip(st.columns(2, gap="large"), TABLES.items(), strict=True):
    with column:
        widgets.table(state[table], name, height=250)
        uploads.append(upload := session.kept_file(f"Actual {name} (optional)", f"{name} of run {run.id}"))
        if upload:
            try:
                m3, warnings = replanning.read_actual(table, upload, scenario)
                widgets.notice(f"{len(m3):,} row(s), with {sum(m3):,.0f} m³ in all.", "good")
                widgets.show_findings(warnings, "warning")
            except InputError as error:
                widgets.notice(str(error), "error")
if st.button("Replan from this day", type="primary"):
    queued = session.workspace().queue_replan(run, first, options, uploads[0], uploads[1], keep_days)
    for name in TABLES.values():
        session.forget_file(f"{name} of run {run.id}")
    session.start([queued])
