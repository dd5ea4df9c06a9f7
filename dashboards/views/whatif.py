"""Build variants with a form, plan them from the chosen run, and see what each does."""

import streamlit as st

from dashboards import charts, session, variant_form, widgets
from harvest import queueing
from harvest.reports import compare
from harvest.reports.report import Report
from harvest.whatif.grids import Axis, grid


def results(report: Report) -> None:
    runs = session.runs_with_plans()
    sweeps = {run.id: run for run in runs.values() if run.settings.get("sweep") == run.id}
    if not sweeps:
        return
    st.subheader("Results")
    own = [
        k
        for k, run in enumerate(sweeps.values())
        if report.run.id == run.parent or report.run.settings.get("sweep") == run.id
    ]
    names = {run.id: f"Variants of {run.scenario_name}, from run {run.id} on" for run in sweeps.values()}
    sweep = st.selectbox("Sweep", names, own[0] if own else 0, names.__getitem__)
    members = [run for run in reversed(runs.values()) if run.settings.get("sweep") == sweep]
    if any(run.status != "finished" for run in members):
        widgets.notice(
            "Some of these have not had their full time, so their differences may be the search's and not "
            "the change's.",
            "warning",
        )
    table, currency = (
        compare.sweep(members, session.store().waste_m3([run.id for run in members])),
        sweeps[sweep].currency,
    )
    charts.bars(table, "variant", "cost_change", currency)
    for column, figure in zip(st.columns(2, gap="large"), ("met", "waste_m3"), strict=True):
        with column:
            charts.bars(table, "variant", figure)
    widgets.table(table, "sweep", currency)


def build(report: Report) -> None:
    st.subheader("New variants")
    st.caption(
        "Each variant starts from this run's schedule, and the base gets the same further search, so "
        "differences come from the change."
    )
    axes: list[Axis] = st.session_state.setdefault(f"axes of {report.run.id}", [])
    with st.container(border=True):
        axis = variant_form.ask(report.run.scenario)
        if st.button("Add this change", disabled=not axis):
            grid(report.run.scenario, [axis])  # an error shows now and not at the start
            axes.append(axis)
    if not axes:
        return
    combined = len(axes) > 1 and st.toggle("Try every combination of the changes, not each on its own")
    names = [" or ".join(name for name, _ in axis) for axis in axes]
    widgets.notice("\n".join(f"{k}. {name}" for k, name in enumerate(names, start=1)))
    with st.columns(3)[0]:
        options = widgets.time_limit("sweep", 20, "Time limit for each variant (seconds)")
    with st.container(horizontal=True):
        plan, keep = st.button("Plan the variants", type="primary"), st.button("Save them as scenarios")
        if st.button("Clear the changes"):
            axes.clear()
            st.rerun()
    if plan or keep:
        variants = grid(report.run.scenario, axes if combined else [[value for axis in axes for value in axis]])
        axes.clear()
        if plan:
            session.start(queueing.queue_sweep(session.store(), report.run, variants, options))
        for variant in variants.values():
            st.session_state["scenario_to_open"] = "saved", session.store().save_scenario(variant)
        session.go_to("scenarios")


shown = session.open_page("What if")
results(shown)
build(shown)
