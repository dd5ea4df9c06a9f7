"""Build variants with a form, plan them from the chosen run, and see what each does."""

import streamlit as st

from dashboards.charts import plots
from dashboards.forms import scenario_choice, variant_form
from dashboards.shell import session, visit, widgets
from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.runs.settings import warnings_of
from harvest.reports import compare
from harvest.reports.report import Report
from harvest.workspace.drafts.variants import Axis, ChangeList


def results(report: Report) -> None:
    sweeps = compare.sweeps_of(report.run, list(session.runs_with_plans().values()))
    if not sweeps:
        return
    st.subheader(tr("Results"))
    names = {
        base: tr("Variants of {scenario_name}, from run {base} on", scenario_name=own[0].scenario_name, base=base)
        for base, own in sweeps.items()
    }
    members = sweeps[st.selectbox(tr("Sweep"), names, format_func=names.__getitem__)]
    for warning in warnings_of(members[0].settings):
        widgets.notice(warning, "warning")
    if any(run.status != "finished" for run in members):
        widgets.notice(
            tr(
                "Some of these have not had their full time, so their differences may be the search's and not the "
                "change's."
            ),
            "warning",
        )
    table, currency = (
        compare.sweep(members, session.workspace().waste_m3([run.id for run in members])),
        members[0].currency,
    )
    plots.bars(table, "variant", "cost_change", currency, plots.dearer_or_cheaper("cost_change"))
    for column, figure in zip(st.columns(2, gap="large"), ("met", "waste_m3"), strict=True):
        with column:
            plots.bars(table, "variant", figure)
    widgets.table(table, tr("sweep"), currency)


def build(report: Report) -> None:
    st.subheader(tr("New variants"))
    st.caption(
        tr(
            "Each variant starts from this run's schedule, and the base gets the same further search, so differences "
            "come from the change."
        )
    )
    changes = ChangeList(session.workspace(), report.run)
    with st.container(border=True):
        axis: Axis = []
        try:
            axis = variant_form.ask(report.run.scenario)
            if st.button(tr("Add this change"), disabled=not axis):
                changes.add(axis)
        except HarvestError as error:
            widgets.show_error(error)
    if not changes.axes:
        return
    combined = len(changes.axes) > 1 and st.toggle(tr("Try every combination of the changes, not each on its own"))
    names = [tr(" or ").join(name for name, _ in axis) for axis in changes.axes]
    widgets.notice("\n".join(f"{k}. {name}" for k, name in enumerate(names, start=1)))
    for remark in changes.remarks_on([own for own in changes.axes if any(c.add for c in own[0][1])]):
        widgets.notice(remark, "warning")
    if axis and axis not in changes:
        widgets.notice(tr("The change in the form above is not in this list until you add it."), "warning")
    with st.columns(3)[0]:
        options = widgets.time_limit("sweep", 20, tr("Time limit for each variant (seconds)"))
    with st.container(horizontal=True):
        planning, saving = st.button(tr("Plan the variants"), type="primary"), st.button(tr("Save them as scenarios"))
        st.button(tr("Clear the changes"), on_click=visit.callback(changes.clear, True))
    if planning:
        session.start(lambda: changes.queue(combined, options))
    if saving:
        scenario_choice.open_next(f"saved-{changes.save_as_scenarios(combined)[-1]}")
        session.go_to("scenarios")


shown = session.open_page(tr("What if"), has_trucks=False)
results(shown)
if session.may_plan(shown.run):
    build(shown)
else:
    st.caption(tr("A planner can try variants of this run."))
