"""Edit a schedule on the chart, and see at once what each edit does."""

import time
from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from dashboards.charts.gantt import gantt
from dashboards.shell import session, visit, widgets
from harvest.errors import HarvestError
from harvest.languages import mark, tr, trn
from harvest.model.scenario import Job, date_of
from harvest.reports import schedule
from harvest.reports.labels import long_day_text, money, number, percent_met
from harvest.reports.overview import WITHOUT_TRUCKS
from harvest.reports.report import Report
from harvest.workspace.drafts.rescheduling import Effect, ScheduleDraft

MOST_LISTED = 8
_GETS = {  # by whether a client gets more, and by the sign of the change in its shortage
    True: {
        0: mark("{client} gets {m3} m³ more"),
        1: mark("{client} gets {m3} m³ more, and its shortage grows by {shortage} m³"),
        -1: mark("{client} gets {m3} m³ more, and its shortage falls by {shortage} m³"),
    },
    False: {
        0: mark("{client} gets {m3} m³ less"),
        1: mark("{client} gets {m3} m³ less, and its shortage grows by {shortage} m³"),
        -1: mark("{client} gets {m3} m³ less, and its shortage falls by {shortage} m³"),
    },
}


@widgets.fragment
def edit(report: Report, crews: Sequence[str], view: tuple[int, int] | None, as_visits: bool) -> None:
    """Draw the chart, and under it the jobs as they stand with its edits."""
    draft = ScheduleDraft(session.workspace(), report)
    state = {"canUndo": bool(draft.steps), "canRedo": bool(draft.undone), "outcome": _outcome(report, draft)}
    state["turn"] = time.time()  # so that the chart hears back even if nothing changed
    gantt(report, draft.jobs, draft.locks, crews, view, state, visit.callback(partial(_apply, report), True), as_visits)
    if changes := draft.changes:
        try:
            _actions(draft)
        except HarvestError as error:
            widgets.show_error(error)
        with st.expander(
            trn(
                "{count:,} unsaved change. The other pages show the run as it was.",
                "{count:,} unsaved changes. The other pages show the run as it was.",
                count=len(changes),
            )
        ):
            widgets.notice("\n".join(changes), "quiet")
    _tables(draft.as_report(), crews)


def show(report: Report, crews: Sequence[str], view: tuple[int, int] | None, as_visits: bool) -> None:
    """Draw the chart and the jobs for somebody who only reads."""
    draft = ScheduleDraft(session.workspace(), report)
    gantt(report, report.run.plan.schedule, draft.locks, crews, view, as_visits=as_visits)
    _tables(report, crews)


def _actions(draft: ScheduleDraft) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if st.button(tr("Save as a new run"), type="primary"):
            session.go_to("schedule", draft.save(draft.jobs))
        searching = st.button(
            tr("Search from here"), help=tr("Locked jobs stay as they are; the search may move others.")
        )
        st.button(tr("Drop my changes"), on_click=visit.callback(draft.discard, True))
        with st.container(width=170):
            options = widgets.time_limit("locks", 30)
    if searching:
        session.start(lambda: draft.queue_around(draft.locked, True, options))


def _tables(report: Report, crews: Sequence[str]) -> None:
    st.subheader(tr("Jobs"))
    jobs = schedule.jobs(report)
    widgets.table(jobs[jobs["crew"].isin(crews)], tr("schedule"), report.currency)
    if report.instance.blocks:
        st.subheader(tr("Blocks"))
        widgets.table(report.derived(schedule.blocks), tr("blocks"), report.currency)
    st.subheader(tr("Stands left uncut"))
    uncut = report.derived(schedule.uncut_stands)
    standing = number(uncut["standing_m3"].sum())
    st.caption(
        trn(
            "{count:,} stand, with {standing_m3} m³ still standing at the end.",
            "{count:,} stands, with {standing_m3} m³ still standing at the end.",
            count=len(uncut),
            standing_m3=standing,
        )
    )
    widgets.table(uncut, tr("uncut stands"), report.currency)


def _apply(report: Report) -> None:
    message, draft = st.session_state["chart"].get("message") or {}, ScheduleDraft(session.workspace(), report)
    action, stand = message.get("action"), message.get("stand") or ""
    try:
        if action == "place":
            day, share = divmod(message["day"], 1)
            job = Job(message["crew"], stand, date_of(report.run.scenario, day))
            st.session_state["edit was put off"] = draft.place(job, share, message.get("then")).start > job.start
        elif action in ("remove", "lock"):
            (draft.remove if action == "remove" else draft.switch_lock)(stand, message.get("then") or ())
        elif action == "pattern":
            draft.set_pattern(stand, message.get("pattern") or "", message.get("then") or ())
        elif action == "undo":
            st.session_state["edit undone"] = tr("Undone: {changes}", changes=_listed(draft.undo()))
        elif action == "redo":
            draft.redo()
    except HarvestError as error:
        st.session_state["edit refused"] = str(error)


def _outcome(report: Report, draft: ScheduleDraft) -> dict[str, Any]:
    was_put_off = st.session_state.pop("edit was put off", False)
    if refusal := st.session_state.pop("edit refused", None):
        return {
            "tone": "refused",
            "lines": [tr("That cannot be done, and nothing has changed."), *refusal.splitlines()],
        }
    undone = list(filter(None, [st.session_state.pop("edit undone", None)]))
    if not (effect := draft.last_effect()):
        return {"tone": "", "lines": undone}
    if undone:
        now = tr(
            "Total cost {amount}: {change} against the run.",
            amount=money(effect.after.cost, report.currency),
            change=money(effect.after.cost - draft.own_score.cost, report.currency, signed=True),
        )
        return {"tone": "", "lines": [*undone, now]}
    change, currency = round(effect.after.cost - effect.before.cost), report.currency
    lines = [
        tr(
            "Total cost {amount}: {total} by this edit, and {by_all} against the run. Demand met {demand_met}.",
            amount=money(effect.after.cost, currency),
            total=money(change, currency, signed=True),
            by_all=money(effect.after.cost - draft.own_score.cost, currency, signed=True),
            demand_met=percent_met(effect.after.demand_met),
        )
    ]
    if then := draft.steps[-1].get("then"):
        lines.append(
            trn(
                "This is for {stand} and {count} more stand of its block.",
                "This is for {stand} and {count} more stands of its block.",
                stand=effect.stand,
                count=len(then),
            )
        )
    if "locks" in draft.steps[-1]:
        lines.append(
            tr("{stand} is locked.", stand=effect.stand)
            if effect.stand in draft.locked
            else tr("{stand} is unlocked.", stand=effect.stand)
        )
    else:
        lines += [" ".join(_on_jobs(effect, was_put_off)), _on_clients(effect)]
        lines += filter(None, [_on_targets(effect, currency), unfinished(draft, draft.jobs)])
    tone = "dearer" if change > 0 else "cheaper" if change < 0 else ""
    return {"tone": tone, "lines": lines + [tr(WITHOUT_TRUCKS)] * bool(report.window)}


def unfinished(draft: ScheduleDraft, jobs: Sequence[Job]) -> str:
    names = ", ".join(draft.no_longer_finished(jobs))
    return names and tr("No longer finished inside the plan: {names}.", names=names)


def _on_jobs(effect: Effect, was_put_off: bool) -> list[str]:
    if not (job := effect.job):
        return [tr("{stand} is left uncut.", stand=effect.stand)]
    said = [tr("{crew} starts {stand} on {start}.", crew=job.crew, stand=job.stand, start=long_day_text(job.start))]
    said += [tr("Its pattern is {pattern}.", pattern=job.pattern)] * bool(job.pattern)
    said += [tr("That is the first day it can, from where you dropped it.")] * was_put_off
    if effect.pushed:
        delays = _listed(
            [
                trn("{stand} by {count} day", "{stand} by {count} days", count=days, stand=stand)
                for stand, days in effect.pushed
            ]
        )
        said.append(tr("It pushes {delays}.", delays=delays))
    if effect.pushed_out:
        said.append(tr("No longer cut, for lack of room: {names}.", names=", ".join(effect.pushed_out)))
    return said if effect.pushed or effect.pushed_out else [*said, tr("No other job moves.")]


def _on_targets(effect: Effect, currency: str) -> str:
    change = round(effect.after.misses - effect.before.misses)
    return tr("Missed targets: {change}.", change=money(change, currency, signed=True)) if change else ""


def _on_clients(effect: Effect) -> str:
    said = []
    for client, gets, lacks in effect.clients:
        message = _GETS[gets >= 0][(round(lacks) > 0) - (round(lacks) < 0)]
        said.append(tr(message, client=client, m3=number(abs(gets)), shortage=number(abs(lacks))))
    return f"{_listed(said)}." if said else tr("Every client gets as much as before.")


def _listed(items: list[str]) -> str:
    return "; ".join(
        items[:MOST_LISTED] + [tr("and {count:,} more", count=len(items) - MOST_LISTED)] * (len(items) > MOST_LISTED)
    )
