"""The crews' reports from the field, for a planner to accept as facts or to decline."""

from collections.abc import Sequence

import streamlit as st

from dashboards.shell import session, visit, widgets
from harvest.exports import day_sheet
from harvest.languages import tr, trn
from harvest.model.runs.team import ACCEPTED, DECLINED, WAITING, FieldReport
from harvest.reports.labels import number
from harvest.reports.report import Report
from harvest.workspace.team import history


def show(report: Report) -> None:
    """List those that wait, and those of this plan's days that have been decided. With none, show nothing."""
    workspace, start = session.workspace(), report.run.scenario.start
    forest = workspace.info(report.run.id).forest_id
    reports, decide = workspace.field_reports.of(forest), visit.callback(workspace.field_reports.decide)
    waiting = [own for own in reports if own.status == WAITING]
    decided = [own for own in reports if own.status in (ACCEPTED, DECLINED) and own.day >= start]

    def rows(listed: Sequence[FieldReport]) -> None:
        for own in listed:
            with st.container(horizontal=True, vertical_alignment="center"):
                odd = day_sheet.surprise(own, planned := day_sheet.planned_m3(report, own))
                widgets.notice(f"{_in_words(own, planned)}. {odd}", "warning" if odd else "plain")
                for accept, status, label in ((True, ACCEPTED, tr("Accept")), (False, DECLINED, tr("Decline"))):
                    if own.status != status:
                        st.button(
                            label, f"{status} {own.id}", None, decide, (forest, [own.id], accept), type="tertiary"
                        )

    if waiting:
        with st.expander(
            trn(
                "{count:,} report from the field is waiting",
                "{count:,} reports from the field are waiting",
                count=len(waiting),
            ),
            True,
        ):
            st.caption(
                tr("An accepted report takes the place of that crew's planned day, unless you give a cutting log.")
            )
            rows(waiting)
            st.button(tr("Accept them all"), on_click=decide, args=(forest, [own.id for own in waiting], True))
    if decided:
        with st.expander(tr("Reports that were accepted or declined")):
            rows(decided)


def _in_words(own: FieldReport, planned: float | None) -> str:
    remarks = [] if planned is None else [tr("planned: {m3} m³", m3=number(planned, 1))]
    remarks += [history.who(own.person), history.time_text(own.sent)]
    remarks += [tr("sent before that day")] * (own.sent.astimezone().date() < own.day) + [tr(own.status)] * (
        own.status != WAITING
    )
    return f"{history.report_in_words(own.day, own.crew, own.stand, own.m3, own.finished)} ({'; '.join(remarks)})"
