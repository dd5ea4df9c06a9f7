"""Who cuts what and when, with a planner's own changes and locks."""

import streamlit as st

from dashboards import session, widgets
from dashboards.gantt import gantt
from dashboards.maps import Map
from harvest import api, queueing
from harvest.errors import InputError
from harvest.evaluation.fitness import Score, score
from harvest.files.schedules import read_schedule
from harvest.loading import price
from harvest.model.rules import as_given, to_assignment
from harvest.model.scenario import Job
from harvest.reports import schedule
from harvest.reports.labels import money, number, percent_met
from harvest.reports.report import Report
from harvest.whatif.editing import with_job, with_locks

CREWS_AT_FIRST, ROUTES_AT_FIRST = 20, 8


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
    gantt(session.derived(schedule.timeline, report), scenario, crews or all_crews[:CREWS_AT_FIRST], first, last)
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
    run, instance, key = report.run, report.instance, f"draft of {report.run.id}"
    draft = st.session_state.get(key, run.plan.schedule)
    job_of = {job.stand: job for job in draft}
    columns = st.columns([3, 2, 2, 2], vertical_alignment="bottom")
    names = {
        s: f"{s}: {job_of[s].crew} from {widgets.day(job_of[s].start)}" if s in job_of else f"{s}: not cut"
        for s in instance.stands
    }
    stand = columns[0].selectbox(
        "Stand", sorted(names, key=lambda name: name not in job_of), format_func=names.__getitem__
    )
    now = job_of.get(stand) or Job(instance.crews[0], stand, run.scenario.start)
    crew = columns[1].selectbox("Crew", instance.crews, instance.crew_index[now.crew], key=f"crew for {now}")
    start = columns[2].date_input(
        "Start", now.start, run.scenario.start, run.scenario.end, format=widgets.DATE_FORMAT, key=f"start for {now}"
    )
    uncut = columns[3].checkbox("Leave it uncut", stand not in job_of, key=f"uncut for {now}")
    trial = with_job(draft, stand, None if uncut else Job(crew, stand, start or now.start))
    if st.checkbox("Delay other jobs to make room") and not uncut:
        fitted = queueing.fitted(run.scenario, trial)
        if any(job.stand == stand for job in fitted):
            trial = fitted
            moved = sorted({job.stand for job in set(trial) ^ set(draft)})
            widgets.notice(f"This changes {', '.join(moved)}." if moved else "Nothing changes.", "quiet")
    if set(trial) == set(run.plan.schedule):
        widgets.notice("Choose another crew or start to see what it would cost.")
        return
    try:
        priced = score(instance, to_assignment(instance, trial), session.derived(exact_score, report).bases)
    except InputError as error:
        widgets.show_error(error)
        priced = None
    if priced:
        cost, met = st.columns(4)[:2]
        change = widgets.escaped(money(priced.cost - run.total_cost, run.currency, signed=True))
        cost.metric(
            "Total cost", widgets.escaped(money(priced.cost, run.currency)), change, delta_color="inverse", border=True
        )
        met.metric(
            "Demand met",
            percent_met(priced.demand_met),
            f"{100 * (priced.demand_met - run.demand_met):+.1f} points",
            border=True,
        )
    with st.container(horizontal=True):
        if st.button("Save as a new run", type="primary", disabled=not priced):
            plan = price(run.scenario, trial)
            st.session_state.pop(key, None)
            session.go_to(
                "overview",
                session.store().create_run(run.scenario, "evaluate", {}, f"{run.name}, edited", run.id, plan=plan),
            )
        if st.button("Keep this change and make another", disabled=not priced):
            st.session_state[key] = trial
            st.rerun()
        if key in st.session_state and st.button("Undo my changes"):
            del st.session_state[key]
            st.rerun()


def price_a_file(report: Report) -> None:
    upload = st.file_uploader(
        "A workbook or CSV file with crew, stand and start, such as an edited download", ["xlsx", "csv", "txt"]
    )
    if upload and st.button("Price it and save it as a new run"):
        jobs, origin, _ = read_schedule((upload.name, upload.getvalue()), report.run.scenario)
        to_assignment(report.instance, jobs, origin)
        session.go_to("overview", api.evaluate(report.run.scenario, jobs, name=upload.name, db=session.store().path).id)


def lock_and_search(report: Report) -> None:
    run, jobs = report.run, report.run.plan.schedule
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
