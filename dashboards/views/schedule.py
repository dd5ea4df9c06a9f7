"""Who cuts what and when, with a planner's own changes and locks."""

from collections.abc import Sequence
from dataclasses import astuple

import streamlit as st

from dashboards import session, widgets
from dashboards.gantt import gantt
from dashboards.maps import Map
from harvest import queueing
from harvest.errors import InputError
from harvest.evaluation.fitness import Score, score
from harvest.files.schedules import ReadSchedule, read_schedule
from harvest.loading import store_priced
from harvest.model.rules import as_given, to_assignment
from harvest.model.scenario import Job
from harvest.reports import schedule
from harvest.reports.labels import money, number, percent_met
from harvest.reports.report import Report
from harvest.whatif.editing import changes_between, with_job, with_locks, with_room_for

CREWS_AT_FIRST, ROUTES_AT_FIRST = 20, 8


def draft_of(report: Report) -> tuple[Job, ...]:
    kept = session.recall(f"schedule of run {report.run.id}")
    return report.run.plan.schedule if kept is None else tuple(Job(*job) for job in kept)


def keep_draft(report: Report, draft: Sequence[Job] | None) -> None:
    session.keep(f"schedule of run {report.run.id}", None if draft is None else [astuple(job) for job in draft])


def chart_and_map(report: Report) -> None:
    scenario, all_crews = report.run.scenario, report.instance.crews
    left, right = st.columns(2, gap="large")
    many = len(all_crews) > CREWS_AT_FIRST
    crews = left.multiselect(
        "Crews", all_crews, placeholder=f"The first {CREWS_AT_FIRST} of {len(all_crews)}" if many else "All"
    )
    first, last = scenario.start, scenario.end
    if first < last:
        first, last = right.slider("Days shown", first, last, (first, last), format="D MMM YYYY")
    draft = draft_of(report)
    if changes := changes_between(report.run.plan.schedule, draft):
        widgets.notice(f"The chart shows your unsaved changes; the rest is as in the run.\n{'; '.join(changes)}")
    gantt(
        schedule.timeline(report, draft) if changes else session.derived(schedule.timeline, report),
        scenario,
        crews or all_crews[:CREWS_AT_FIRST],
        first,
        last,
    )
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.subheader(
            "Routes"
            + (f" of the first {ROUTES_AT_FIRST} crews" if not crews and len(all_crews) > ROUTES_AT_FIRST else "")
        )
        area = Map(report)
        with_clients = st.toggle("Show the clients and where crews start", not area.stands_huddle)
        area.routes(crews or all_crews[:ROUTES_AT_FIRST], with_clients)
    with right:
        st.subheader("Stands left uncut")
        uncut = session.derived(schedule.uncut_stands, report)
        st.caption(f"{len(uncut):,} stands, with {number(uncut['standing_m3'].sum())} m³ still standing at the end.")
        shown = uncut.drop(columns=["type"] if uncut["cost"].any() else ["cost"])
        widgets.table(shown, "uncut stands", report.currency, height=600, download=uncut)
    st.subheader("Jobs")
    jobs = schedule.jobs(report)
    widgets.table(jobs[jobs["crew"].isin(crews or all_crews)], "schedule", report.currency)


def exact_score(report: Report) -> Score:
    return score(report.instance, as_given(report.instance, report.run.plan.schedule))


def move_a_job(report: Report) -> None:
    run, instance, draft = report.run, report.instance, draft_of(report)
    job_of = {job.stand: job for job in draft}
    columns = st.columns([3, 2, 2, 2], vertical_alignment="bottom")
    names = {
        s: f"{s}: {job_of[s].crew} from {widgets.day(job_of[s].start)}" if s in job_of else f"{s}: not cut"
        for s in instance.stands
    }
    stand = columns[0].selectbox(
        "Stand",
        sorted(names, key=lambda name: name not in job_of),
        format_func=names.__getitem__,
        key=f"moved in {run.id}",
    )
    now = job_of.get(stand) or Job(instance.crews[0], stand, run.scenario.start)
    crew = columns[1].selectbox("Crew", instance.crews, instance.crew_index[now.crew], key=f"crew for {now}")
    start = columns[2].date_input(
        "Start", now.start, run.scenario.start, run.scenario.end, format=widgets.DATE_FORMAT, key=f"start for {now}"
    )
    uncut = columns[3].checkbox("Leave it uncut", stand not in job_of, key=f"uncut for {now}")
    job, delaying = (
        None if uncut else Job(crew, stand, start or now.start),
        st.checkbox("Delay other jobs to make room"),
    )
    try:
        trial = with_room_for(instance, draft, job) if job and delaying else with_job(draft, stand, job)
        changes = changes_between(run.plan.schedule, trial)
        priced = changes and score(instance, to_assignment(instance, trial), session.derived(exact_score, report).bases)
    except InputError as error:
        widgets.show_error(error)
        trial, priced = draft, None
    else:
        widgets.notice("\n".join(changes) or "Choose another crew or start to see what it would cost.")
    if priced:
        show_price(report, priced)
    with st.container(horizontal=True):
        if st.button("Save as a new run", type="primary", disabled=not priced):
            given = ReadSchedule(list(trial), None, [])
            saved = store_priced(session.store(), run.scenario, given, f"{run.name}, edited", run.id)
            keep_draft(report, None)
            session.go_to("overview", saved)
        st.button("Keep this change and make another", disabled=not priced, on_click=keep_draft, args=(report, trial))
        if changes_between(run.plan.schedule, draft):
            st.button("Undo my changes", on_click=keep_draft, args=(report, None))
    touched = {crew, *(other.crew for other in set(trial) ^ set(run.plan.schedule))}
    crews = [name for name in instance.crews if name in touched or len(instance.crews) <= ROUTES_AT_FIRST]
    gantt(schedule.timeline(report, trial), run.scenario, crews, run.scenario.start, run.scenario.end)


def show_price(report: Report, priced: Score) -> None:
    run, (cost, met) = report.run, st.columns(4)[:2]
    change = widgets.escaped(money(priced.cost - run.total_cost, run.currency, signed=True))
    cost.metric(
        "Total cost", widgets.escaped(money(priced.cost, run.currency)), change, delta_color="inverse", border=True
    )
    points = f"{100 * (priced.demand_met - run.demand_met):+.1f} points"
    met.metric("Demand met", percent_met(priced.demand_met), points, border=True)


def price_a_file(report: Report) -> None:
    name = f"own schedule for run {report.run.id}"
    if not (
        upload := session.kept_file(
            "A workbook or CSV file with crew, stand and start, such as an edited download", name
        )
    ):
        return
    given = read_schedule(upload, report.run.scenario)
    widgets.notice(f"{len(given.jobs):,} job(s), from {given.origin.file if given.origin else upload[0]}.")
    widgets.show_findings(given.warnings, "warning")
    if st.button("Price it and save it as a new run"):
        saved = store_priced(session.store(), report.run.scenario, given, upload[0], report.run.id)
        session.forget_file(name)
        session.go_to("overview", saved)


def lock_and_search(report: Report) -> None:
    run, jobs = report.run, draft_of(report)
    if changes := changes_between(run.plan.schedule, jobs):
        widgets.notice(f"This starts from your unsaved changes: {'; '.join(changes)}")
    names = {job.stand: f"{job.stand}: {job.crew} from {widgets.day(job.start)}" for job in jobs}
    locked = [row["stand"] for row in run.scenario.tables["locks"]]
    stands = set(st.multiselect("Jobs to lock", names, locked, format_func=names.__getitem__, key=f"locks of {run.id}"))
    left, middle, right = st.columns(3)
    crews = left.multiselect("And every job of these crews", report.instance.crews)
    until = middle.date_input(
        "And every job that starts before", None, run.scenario.start, run.scenario.end, format=widgets.DATE_FORMAT
    )
    stands |= {job.stand for job in jobs if job.crew in crews or (until and job.start < until)}
    with right:
        options = widgets.time_limit("locks", 30)
    keep_dates = st.checkbox("Keep their start dates as well as their crews", True)
    if st.button(f"Search again around {len(stands)} locked job(s)", type="primary"):
        scenario = with_locks(run.scenario, jobs, stands, keep_dates)
        session.start(
            [queueing.queue_plan(session.store(), scenario, options, f"{run.name}, with locks", jobs, run.id)]
        )


shown = session.open_page("Schedule")
views = {
    "Chart and map": lambda: chart_and_map(shown),
    "Move a job": lambda: move_a_job(shown),
    "Lock and search again": lambda: lock_and_search(shown),
    "Price my own schedule": lambda: price_a_file(shown),
}
widgets.tabs("schedule", views)
