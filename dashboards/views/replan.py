"""The planner's week: record what happened, see the drift, replan, see what changed, adopt it and print."""

from dataclasses import replace

import streamlit as st

from dashboards import facts_form, scenario_choice, session, widgets
from harvest.exports.plan_workbook import plan_workbook
from harvest.exports.printable import work_orders
from harvest.reports import changes
from harvest.reports.labels import day_text
from harvest.reports.overview import Figure
from harvest.reports.report import Report
from harvest.service.reading import read_number
from harvest.service.replanning import Request, Review, Week, usual_first_day

OUTCOME, NEXT = "What this replan changed", "Record the week and replan"


def week_of(report: Report, request: Request) -> Week:
    """Worked out again only when the facts change."""
    key = report.run.id, report.run.total_cost, request
    if st.session_state.get("week", (None,))[0] != key:
        with st.spinner("Working out the state..."):
            st.session_state["week"] = key, Week(session.workspace(), report, request)
    return st.session_state["week"][1]


def against_plan(review: Review) -> None:
    if not len(review.against_plan):
        widgets.notice("With no cutting or weighbridge log, all is taken to have gone as planned.")
        return
    kinds = review.against_plan.groupby("kind", sort=False)
    for tab, (kind, own) in zip(st.tabs([f"By {kind}" for kind, _ in kinds]), kinds, strict=True):
        with tab:
            table = own.drop(columns="kind").rename(columns={"name": kind}).sort_values("difference_m3")
            widgets.table(table, f"plan against actual by {kind}", height=300)


def state(review: Review) -> None:
    widgets.metrics(
        [
            Figure("Stands finished", "", (review.stands["state"] == "Finished").sum(), 0),
            Figure("Jobs under way", "", (review.stands["state"] == "Under way").sum(), 0),
            Figure("Roadside stock", "m³", review.stock["m3"].sum(), 0),
        ]
    )
    tables = {"Crews": review.crews, "Stands begun": review.stands, "Roadside": review.stock, "Yards": review.yards}
    tables |= {"Orders": review.orders, "Wood so far": review.balance[review.balance["m3"].abs() >= 0.05]}
    tables = {title: table for title, table in tables.items() if len(table)}
    for tab, (title, table) in zip(st.tabs(list(tables)), tables.items(), strict=True) if tables else ():
        with tab:
            widgets.table(table, title.lower(), height=300)


def next_week(report: Report) -> None:
    run = report.run.id
    keys = (
        f"{field} {run}"
        for field in ("replan of", "days of", "newer than", "correct", "keep days of", "change cost of")
    )
    with session.kept_fields(f"replan form of run {run}", *keys):
        record_and_review(report)


def record_and_review(report: Report) -> None:
    run, scenario = report.run, report.run.scenario
    st.subheader("1. What has happened")
    left, middle, right = st.columns(3)
    with left:
        label = "First day of the new plan"
        first = widgets.day_field(label, f"replan of {run.id}", scenario, usual_first_day(scenario), inside=False)
    with middle:
        usual = st.text_input(
            "Days to plan", key=f"days of {run.id}", placeholder="To the end", persist_state="session"
        )
        days = int(read_number("Days to plan", usual, 1, 3660, True)) if usual.strip() else None
        st.caption(f"This plan has {scenario.days:,} days, to {day_text(scenario.end)}.")
    with right:
        chosen = scenario_choice.choose_newer(run.id)
    request = Request(first, {}, days, chosen.scenario() if chosen else None)
    files = facts_form.ask(
        run.id, request.newer or scenario, lambda table: Week(session.workspace(), report, request).to_correct(table)
    )
    week = week_of(report, request := replace(request, files=files))
    widgets.show_findings(week.review.warnings, "warning")
    st.subheader("2. The plan against what happened")
    against_plan(week.review)
    correct = False
    if len(week.review.rates):
        widgets.notice("These rates are steadily off, by the log of the last weeks.", "warning")
        widgets.table(week.review.rates, "rates that are off")
        correct = st.checkbox("Plan with the actual output as the rate", key=f"correct {run.id}")
    st.subheader(f"3. The state on the morning of {day_text(first)}")
    state(week.review)
    start_replan(report, replace(request, correct_rates=correct))


def start_replan(report: Report, request: Request) -> None:
    st.subheader("4. Replan")
    left, middle, right = st.columns(3)
    with left:
        keep_days = widgets.number("Days to keep as they were", f"keep days of {report.run.id}", 0, 0, 3660)
    with middle:
        label = "Cost of changing a near job"
        hint = "The search changes a job's crew or turn only to save more than this. 0 frees it."
        text = st.text_input(
            label, key=f"change cost of {report.run.id}", placeholder="The usual", help=hint, persist_state="session"
        )
    with right:
        options = widgets.time_limit("replan")
    change_cost = read_number(label, text, 0, 1e9) if text.strip() else None
    if st.button("Replan from this day", type="primary"):
        queued = Week(session.workspace(), report, replace(request, keep_days=keep_days)).queue(options, change_cost)
        session.start([queued])


def outcome(report: Report) -> None:
    run = report.run
    widgets.notice(changes.sentence(report) or "")
    with st.container(horizontal=True, vertical_alignment="center"):
        if session.offer_to_adopt(run) and run._handover:
            facts_form.forget(run._handover.earlier_run)
            st.rerun()
        if report.instance.crews:
            widgets.download("Work orders to print", lambda: work_orders(report), f"work-orders-{run.id}.html")
        widgets.download("Plan as a workbook", lambda: plan_workbook(report), f"plan-{run.id}.xlsx")
    if warnings := run.settings.get("warnings"):
        with st.expander(f"{len(warnings):,} warning(s) about the facts"):
            widgets.notice("\n".join(warnings), "warning")
    st.subheader(f"Crew by crew, in the next {changes.NEAR_DAYS} days")
    near, table = changes.near(report), report.derived(changes.by_crew)
    widgets.facts({str(crew): "\n".join(own["explanation"]) for crew, own in near.groupby("crew", sort=False)})
    if not len(near):
        widgets.notice("Nothing changes in those days.", "good")
    if len(table):
        with st.expander(f"All {len(table):,} change(s)"):
            widgets.table(table, "changes")
    if len(costs := report.derived(changes.costs)):
        st.subheader(changes.costs_title(report))
        widgets.table(costs, "costs over the same days", report.currency, height=600)


shown = session.open_page("Replan")
if not shown.run._handover:
    next_week(shown)
else:
    views = {OUTCOME: lambda: outcome(shown), NEXT: lambda: next_week(shown)}
    usual = st.session_state.setdefault(f"first tab of {shown.run.id}", NEXT if shown.run.adopted else OUTCOME)
    widgets.tabs("replan", views, usual)
