"""The planner's week: record what happened, see the drift, replan, see what changed, adopt it and print."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboards.forms import facts_form, field_reports, forest_view, scenario_choice
from dashboards.shell import session, widgets
from harvest.exports.plan_workbook import plan_workbook
from harvest.exports.printable import work_orders
from harvest.languages import mark, spoken, tr, trn
from harvest.model.account import ReadingError
from harvest.model.runs.settings import warnings_of
from harvest.reports import changes
from harvest.reports.labels import day_text
from harvest.reports.overview import Figure
from harvest.reports.report import Report
from harvest.workspace.forms import read_number
from harvest.workspace.week import Request, Review, Week, usual_first_day

OUTCOME, NEXT = mark("What this replan changed"), mark("Record the week and replan")


def week_of(report: Report, request: Request) -> Week:
    """Give the state for a replan, worked out again only when the facts change."""
    forests, forest = session.workspace().forests, session.workspace().info(report.run.id).forest_id
    known = forests.news(forest), forests.choices(forest), session.workspace().team.last_event()
    key = report.run.id, report.run.total_cost, request, spoken(), known
    if st.session_state.get("week", (None,))[0] != key:
        with st.spinner(tr("Working out the state...")):
            st.session_state["week"] = key, session.workspace().week(report, request)
    return st.session_state["week"][1]


def against_plan(review: Review) -> None:
    if not len(review.against_plan):
        widgets.notice(tr("With no cutting or weighbridge log, all is taken to have gone as planned."))
        return
    kinds = review.against_plan.groupby("kind", sort=False)
    for tab, (kind, own) in zip(
        st.tabs([tr("By {kind}", kind=tr(str(kind))) for kind, _ in kinds]), kinds, strict=True
    ):
        with tab:
            table = own.drop(columns="kind").rename(columns={"name": kind}).sort_values("difference_m3")
            widgets.table(table, tr("plan against actual by {kind}", kind=tr(str(kind))), height=300)


def state(review: Review) -> None:
    widgets.metrics(
        [
            Figure(tr("Stands finished"), "", (review.stands["state"] == "Finished").sum(), 0),
            Figure(tr("Jobs under way"), "", (review.stands["state"] == "Under way").sum(), 0),
            Figure(tr("Roadside stock"), "m³", review.stock["m3"].sum(), 0),
        ]
    )
    tables = {
        tr("Crews"): review.crews,
        tr("Stands begun"): review.stands,
        tr("Roadside"): review.stock,
        tr("Yards"): review.yards,
    }
    tables |= {tr("Orders"): review.orders, tr("Wood so far"): review.balance[review.balance["m3"].abs() >= 0.05]}
    tables = {title: table for title, table in tables.items() if len(table)}
    for tab, (title, table) in zip(st.tabs(list(tables)), tables.items(), strict=True) if tables else ():
        with tab:
            widgets.table(table, title.lower(), height=300)


def next_week(report: Report) -> None:
    run = report.run.id
    keys = (
        f"{field} {run}"
        for field in ("replan of", "days of", "newer than", "correct", "keep days of", "change cost of", "whole logs")
    )
    with session.kept_fields(f"replan form of run {run}", *keys):
        record_and_review(report)


def record_and_review(report: Report) -> None:
    run, scenario = report.run, report.run.scenario
    st.subheader(tr("1. What has happened"))
    left, middle, right = st.columns(3)
    with left:
        label = tr("First day of the new plan")
        first = widgets.day_field(label, f"replan of {run.id}", scenario, usual_first_day(scenario), inside=False)
    with middle:
        usual = st.text_input(
            tr("Days to plan"), key=f"days of {run.id}", placeholder=tr("To the end"), persist_state="session"
        )
        days = int(read_number(tr("Days to plan"), usual, 1, 3660, True)) if usual.strip() else None
        st.caption(tr("This plan has {days:,} days, to {end}.", days=scenario.days, end=day_text(scenario.end)))
    with right:
        chosen = scenario_choice.choose_newer(run.id)
    request = Request(first, {}, days, chosen.scenario() if chosen else None)
    field_reports.show(report)
    files = facts_form.ask(
        run.id,
        request.newer or scenario,
        first,
        lambda table: session.workspace().week(report, request).to_correct(table),
    )
    is_whole = bool(run._handover and files.keys() & {"cutting", "hauled"}) and st.checkbox(
        tr("These logs hold everything since the first plan began"), key=f"whole logs {run.id}"
    )
    forest_view.show_news(run)
    try:
        week = week_of(report, request := replace(request, files=files, whole_logs=is_whole))
    except ReadingError as error:
        widgets.show_error(error)
        facts_form.show_reading(run, error.account, error.findings)
        return
    widgets.show_findings(week.review.warnings, "warning")
    facts_form.show_reading(run, week.review.account)
    st.subheader(tr("2. The plan against what happened"))
    against_plan(week.review)
    correct = False
    if len(week.review.rates):
        widgets.notice(tr("These rates are steadily off, by the log of the last weeks."), "warning")
        widgets.table(week.review.rates, tr("rates that are off"))
        correct = st.checkbox(tr("Plan with the actual output as the rate"), key=f"correct {run.id}")
    st.subheader(tr("3. The state on the morning of {first}", first=day_text(first)))
    state(week.review)
    start_replan(report, replace(request, correct_rates=correct))


def start_replan(report: Report, request: Request) -> None:
    st.subheader(tr("4. Replan"))
    left, middle, right = st.columns(3)
    with left:
        keep_days = widgets.number(tr("Days to keep as they were"), f"keep days of {report.run.id}", 0, 0, 3660)
    with middle:
        label = tr("Cost of changing a near job")
        hint = tr("The search changes a job's crew or turn only to save more than this. 0 frees it.")
        text = st.text_input(
            label,
            key=f"change cost of {report.run.id}",
            placeholder=tr("The usual"),
            help=hint,
            persist_state="session",
        )
    with right:
        options = widgets.time_limit("replan")
    change_cost = read_number(label, text, 0, 1e9) if text.strip() else None
    if st.button(tr("Replan from this day"), type="primary"):
        week = session.workspace().week(report, replace(request, keep_days=keep_days))
        session.start(lambda: week.queue(options, change_cost))


def forget_older_facts(earlier: int) -> None:
    """Drop typed and uploaded facts that are no longer needed.

    Those of the replan just adopted stay, in case of a slip. Those of the week before have had their time.
    """
    if before := session.workspace().handover(earlier):
        facts_form.forget(before.earlier_run)


def outcome(report: Report) -> None:
    run = report.run
    assert run._handover
    widgets.notice(changes.sentence(report) or "")
    with st.container(horizontal=True, vertical_alignment="center"):
        session.offer_to_adopt(run, partial(forget_older_facts, run._handover.earlier_run))
        if report.instance.crews:
            widgets.download(tr("Work orders to print"), lambda: work_orders(report), f"work-orders-{run.id}.html")
        widgets.download(tr("Plan as a workbook"), lambda: plan_workbook(report), f"plan-{run.id}.xlsx")
        if session.workspace().forest_of(earlier := run._handover.earlier_run) and st.button(
            tr("Mend its facts"), help=tr("Opens what was typed or uploaded for this replan, to replan again.")
        ):
            st.session_state[f"first tab of {earlier}"] = NEXT
            session.go_to("replan", earlier)
    if warnings := warnings_of(run.settings):
        with st.expander(
            trn("{count:,} warning about the facts", "{count:,} warnings about the facts", count=len(warnings))
        ):
            widgets.notice("\n".join(warnings), "warning")
    st.subheader(tr("Crew by crew, in the next {near_days} days", near_days=changes.NEAR_DAYS))
    near, table = changes.near(report), report.derived(changes.by_crew)
    widgets.facts({str(crew): "\n".join(own["explanation"]) for crew, own in near.groupby("crew", sort=False)})
    if not len(near):
        widgets.notice(tr("Every job of those days keeps its crew and its start."), "good")
    if len(table):
        with st.expander(trn("The {count:,} change", "All {count:,} changes", count=len(table))):
            widgets.table(table, tr("changes"))
    if len(costs := report.derived(changes.costs)):
        st.subheader(changes.costs_title(report))
        widgets.table(costs, tr("costs over the same days"), report.currency, height=600)


shown = session.open_page(tr("Replan"))
if not session.may_plan(shown.run):
    widgets.notice(tr("You read this forest, and do not plan it. Choose a run of one that you plan."))
elif not shown.run._handover:
    next_week(shown)
else:
    views = {OUTCOME: lambda: outcome(shown), NEXT: lambda: next_week(shown)}
    usual = st.session_state.setdefault(f"first tab of {shown.run.id}", NEXT if shown.run.adopted else OUTCOME)
    widgets.tabs("replan", views, usual)
