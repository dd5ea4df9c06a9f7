"""Edit a schedule on the chart, and see at once what each edit does."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from dashboards import session, widgets
from dashboards.gantt import gantt
from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.scenario import Job, date_of
from harvest.reports.labels import long_day_text, money, number, percent_met
from harvest.reports.overview import WITHOUT_TRUCKS
from harvest.reports.report import Report
from harvest.service.rescheduling import Effect, ScheduleDraft

MOST_LISTED = 8


@st.fragment
def edit(report: Report, crews: Sequence[str], view: tuple[int, int] | None) -> None:
    draft = ScheduleDraft(session.workspace(), report)
    state = {"canUndo": bool(draft.steps), "canRedo": bool(draft.undone), "outcome": _outcome(report, draft)}
    state["turn"] = st.session_state.get("edits asked", 0)  # so that the chart hears back even if nothing changed
    gantt(report, draft.jobs, draft.locked, crews, view, state, partial(_apply, report))
    if not (changes := draft.changes):
        return
    try:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if st.button(tr("Save as a new run"), type="primary"):
                session.go_to("schedule", draft.save(draft.jobs))
            searching = st.button(
                tr("Search from here"), help=tr("Locked jobs stay as they are; the search may move others.")
            )
            st.button(tr("Drop my changes"), on_click=draft.discard)
            with st.container(width=170):
                options = widgets.time_limit("locks", 30)
        if searching:
            session.start([draft.queue_around(draft.locked, True, options)])
    except HarvestError as error:
        widgets.show_error(error)
    with st.expander(tr("{count:,} unsaved change(s). The other pages show the run as it was.", count=len(changes))):
        widgets.notice("\n".join(changes), "quiet")


def _apply(report: Report) -> None:
    message, draft = st.session_state["chart"].get("message") or {}, ScheduleDraft(session.workspace(), report)
    action, stand = message.get("action"), message.get("stand") or ""
    st.session_state["edits asked"] = st.session_state.get("edits asked", 0) + 1
    try:
        if action == "place":
            job = Job(message["crew"], stand, date_of(report.run.scenario, message["day"]))
            st.session_state["edit was put off"] = draft.place(job) != job
        elif action in ("remove", "lock"):
            (draft.remove if action == "remove" else draft.switch_lock)(stand)
        elif action in ("undo", "redo"):
            (draft.undo if action == "undo" else draft.redo)()
    except HarvestError as error:
        st.session_state["edit refused"] = str(error)


def _outcome(report: Report, draft: ScheduleDraft) -> dict[str, Any]:
    was_put_off = st.session_state.pop("edit was put off", False)
    if refusal := st.session_state.pop("edit refused", None):
        return {
            "tone": "refused",
            "lines": [tr("That cannot be done, and nothing has changed."), *refusal.splitlines()],
        }
    if not (effect := draft.last_effect()):
        return {"tone": "", "lines": []}
    change, currency = round(effect.after.cost - effect.before.cost), report.currency
    lines = [
        tr(
            "Total cost {amount}: {other_amount} by this edit, and {third_amount} against the run. Demand met "
            "{demand_met}.",
            amount=money(effect.after.cost, currency),
            other_amount=money(change, currency, signed=True),
            third_amount=money(effect.after.cost - draft.own_score.cost, currency, signed=True),
            demand_met=percent_met(effect.after.demand_met),
        )
    ]
    if "locks" in draft.steps[-1]:
        lines.append(
            tr("{stand} is locked.", stand=effect.stand)
            if effect.stand in draft.locked
            else tr("{stand} is unlocked.", stand=effect.stand)
        )
    else:
        lines += [" ".join(_on_jobs(effect, was_put_off)), _on_clients(effect)]
    tone = "dearer" if change > 0 else "cheaper" if change < 0 else ""
    return {"tone": tone, "lines": lines + [tr(WITHOUT_TRUCKS)] * bool(report.window)}


def _on_jobs(effect: Effect, was_put_off: bool) -> list[str]:
    if not (job := effect.job):
        return [tr("{stand} is left uncut.", stand=effect.stand)]
    said = [tr("{crew} starts {stand} on {start}.", crew=job.crew, stand=job.stand, start=long_day_text(job.start))]
    said += [tr("That is the first day it can, from where you dropped it.")] * was_put_off
    if effect.pushed:
        delays = _listed([tr("{stand} by {days} day(s)", stand=stand, days=days) for stand, days in effect.pushed])
        said.append(tr("It pushes {delays}.", delays=delays))
    if effect.pushed_out:
        said.append(tr("No longer cut, for lack of room: {names}.", names=", ".join(effect.pushed_out)))
    return said if effect.pushed or effect.pushed_out else [*said, tr("No other job moves.")]


def _on_clients(effect: Effect) -> str:
    said = []
    for client, gets, lacks in effect.clients:
        text = tr("{client} gets {m3} m³ more", client=client, m3=number(gets))
        text = text if gets >= 0 else tr("{client} gets {m3} m³ less", client=client, m3=number(-gets))
        if round(lacks) > 0:
            text += tr(", and its shortage grows by {m3} m³", m3=number(lacks))
        elif round(lacks) < 0:
            text += tr(", and its shortage falls by {m3} m³", m3=number(-lacks))
        said.append(text)
    return f"{_listed(said)}." if said else tr("Every client gets as much as before.")


def _listed(items: list[str]) -> str:
    return "; ".join(
        items[:MOST_LISTED] + [tr("and {count:,} more", count=len(items) - MOST_LISTED)] * (len(items) > MOST_LISTED)
    )
