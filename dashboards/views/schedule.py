"""Who cuts what and when, with a planner's own changes and locks."""

from typing import Any

import streamlit as st

from dashboards.charts.gantt import gantt, months
from dashboards.forms import chart_editor
from dashboards.shell import address, session, visit, widgets
from harvest.errors import InputError
from harvest.languages import mark, tr, trn
from harvest.model.scenario import Job
from harvest.model.schedules.conversion import by_time
from harvest.reports.labels import day_text, money, number, percent_met
from harvest.reports.overview import WITHOUT_TRUCKS
from harvest.reports.report import Report
from harvest.workspace.drafts.rescheduling import Preview, Priced, ScheduleDraft
from harvest.workspace.forms import read_schedule

FEW_CREWS, MANY_JOBS = 8, 60


def chart(report: Report) -> None:
    all_crews, spans = report.instance.crews, months(report)
    names = {"all": tr("The whole plan")} | {month: name for month, (_, _, name) in spans.items()}
    left, right, last = st.columns([1, 2, 1], vertical_alignment="center")
    hidden: dict[str, Any] = {"label_visibility": "collapsed"}
    month = left.selectbox(
        tr("Zoom"), names, format_func=names.__getitem__, **hidden, **address.one("month", names, "all")
    )
    crews = right.multiselect(
        tr("Crews"), all_crews, placeholder=tr("All crews"), **hidden, **address.several("crew", all_crews)
    )
    view = None if month == "all" else (spans[month][0], min(31, report.instance.days))
    as_visits = False
    if report.instance.blocks:
        bars = {"visits": tr("Visits to blocks"), "stands": tr("Stands")}
        tie = address.one("bars", bars, "visits" if len(report.run.plan.jobs) > MANY_JOBS else "stands")
        as_visits = last.selectbox(tr("Bars"), bars, format_func=bars.__getitem__, **hidden, **tie) == "visits"
    (chart_editor.edit if session.may_plan(report.run) else chart_editor.show)(
        report, crews or all_crews, view, as_visits
    )


def move_a_job(report: Report) -> None:
    run, instance, draft = report.run, report.instance, ScheduleDraft(session.workspace(), report)
    if not instance.crews:
        widgets.notice(tr("This scenario has no crews, so there are no jobs to move."))
        return
    job_of = {job.stand: job for job in draft.jobs}
    columns = st.columns([3, 2, 3, 2])
    names = {
        s: tr("{stand}: {crew} from {start}", stand=s, crew=job_of[s].crew, start=day_text(job_of[s].start))
        if s in job_of
        else tr("{stand}: not cut", stand=s)
        for s in instance.stands
    }
    stand = columns[0].selectbox(
        tr("Stand"),
        sorted(names, key=lambda name: name not in job_of),
        format_func=names.__getitem__,
        key=f"moved in {run.id}",
    )
    now = job_of.get(stand) or Job(instance.crews[0], stand, run.scenario.start)
    crew = columns[1].selectbox(tr("Crew"), instance.crews, instance.crew_index[now.crew], key=f"crew for {now}")
    with columns[2]:
        start = widgets.day_field(tr("Start"), f"start for {now}", run.scenario, now.start)
    columns[3].space("small")
    uncut = columns[3].checkbox(tr("Leave it uncut"), stand not in job_of, key=f"uncut for {now}")
    that_day = [
        job.stand for job in by_time(draft.jobs) if (job.crew, job.start) == (crew, start) and job.stand != stand
    ]
    turn = now.turn if stand in job_of and (now.crew, now.start) == (crew, start) else len(that_day)
    if instance.part_days and that_day:
        places = [tr("as its first job"), *(tr("after {previous}", previous=name) for name in that_day)]
        key = f"turn for {now} {crew} {start} {that_day}"
        turn = columns[2].selectbox(tr("On that day"), range(len(places)), turn, places.__getitem__, key=key)
    patterns, pattern = instance.patterns[instance.stand_index[stand]], now.pattern
    if len(patterns) > 1:
        pattern = columns[1].selectbox(
            tr("Pattern"),
            patterns,
            instance.pattern_index(instance.stand_index[stand], pattern),
            key=f"pattern for {now} {pattern}",
        )
    job = None if uncut else Job(crew, stand, start, turn * instance.part_days, pattern)
    delaying = st.checkbox(tr("Delay other jobs to make room"))
    try:
        trial = draft.trial(stand, job, delaying)
    except InputError as error:
        widgets.show_error(error)
        trial = Preview(draft.jobs, draft.changes, None)
    else:
        widgets.notice("\n".join(trial.changes) or tr("Choose another crew or start to see what it would cost."))
    if cut_short := chart_editor.unfinished(draft, trial.jobs):
        widgets.notice(cut_short, "warning")
    if trial.score:
        show_price(report, trial.score, draft.own_score)
    with st.container(horizontal=True):
        if st.button(tr("Save as a new run"), type="primary", disabled=not trial.score):
            session.go_to("overview", draft.save(trial.jobs))
        st.button(
            tr("Keep this change and make another"),
            disabled=not trial.score,
            on_click=visit.callback(draft.keep, True),
            args=(stand, trial.jobs),
        )
        if draft.changes:
            st.button(tr("Undo my changes"), on_click=visit.callback(draft.discard, True))
    touched = {crew, *(other.crew for other in set(trial.jobs) ^ set(run.plan.schedule))}
    crews = [name for name in instance.crews if name in touched or len(instance.crews) <= FEW_CREWS]
    gantt(report, trial.jobs, draft.locks, crews)


def show_price(report: Report, score: Priced, before: Priced) -> None:
    if report.window:
        widgets.notice(tr(WITHOUT_TRUCKS), "quiet")
    run, total, demand_met, (cost, met) = report.run, score.cost, score.demand_met, st.columns(4)[:2]
    change = widgets.escaped(money(total - before.cost, run.currency, signed=True))
    colour: Any = "inverse" if round(total - before.cost) else "off"
    cost.metric(tr("Total cost"), widgets.escaped(money(total, run.currency)), change, colour, border=True)
    points = round(100 * (demand_met - before.demand_met), 1)
    shift = tr("{points} points", points=number(points, 1, signed=True))
    met.metric(tr("Demand met"), percent_met(demand_met), shift, "normal" if points else "off", border=True)


def price_a_file(report: Report) -> None:
    name = f"own schedule for run {report.run.id}"
    if not (
        upload := session.kept_file(
            tr("A workbook or CSV file with crew, stand and start, such as an edited download"), name
        )
    ):
        return
    given = read_schedule(upload, report.run.scenario)
    widgets.notice(
        trn(
            "{count:,} job, from {file}.",
            "{count:,} jobs, from {file}.",
            count=len(given.jobs),
            file=given.origin.file if given.origin else upload[0],
        )
    )
    widgets.show_findings(given.warnings, "warning")
    if st.button(tr("Price it and save it as a new run")):
        saved = session.workspace().queue.evaluate(report.run.scenario, given, upload[0], report.run.id)
        session.forget_file(name)
        session.go_to("overview", saved)


def lock_and_search(report: Report) -> None:
    run, draft = report.run, ScheduleDraft(session.workspace(), report)
    if changes := draft.changes:
        widgets.notice(tr("This starts from your unsaved changes: {names}", names="; ".join(changes)))
    names = {
        job.stand: tr("{stand}: {crew} from {start}", stand=job.stand, crew=job.crew, start=day_text(job.start))
        for job in draft.jobs
    }
    locked = sorted(draft.locked)
    stands = set(
        st.multiselect(
            tr("Jobs to lock"),
            names,
            locked,
            format_func=names.__getitem__,
            key=f"locks of {run.id} {len(draft.steps)}",
        )
    )
    left, middle, right = st.columns(3)
    crews = left.multiselect(tr("And every job of these crews"), report.instance.crews)
    with middle:
        until = widgets.day_field(
            tr("And every job that starts before"), f"locked in {run.id}", run.scenario, None, inside=False
        )
    stands |= draft.stands_of(crews, until)
    with right:
        options = widgets.time_limit("locks", 30)
    keep_dates = st.checkbox(
        tr("Keep their start dates and patterns as well as their crews")
        if report.instance.has_patterns
        else tr("Keep their start dates as well as their crews"),
        True,
    )
    if st.button(
        trn("Search again around {count} locked job", "Search again around {count} locked jobs", count=len(stands)),
        type="primary",
    ):
        session.start(lambda: draft.queue_around(stands, keep_dates, options))


shown = session.open_page(tr("Schedule"))
views = {mark("Chart"): lambda: chart(shown)}
changing = {
    mark("Move a job"): lambda: move_a_job(shown),
    mark("Lock and search again"): lambda: lock_and_search(shown),
    mark("Price my own schedule"): lambda: price_a_file(shown),
}
widgets.tabs("schedule", views | changing if session.may_plan(shown.run) else views)
