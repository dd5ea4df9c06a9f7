"""One crew's, carrier's or mill's day, made for a phone. A crew reports its day here."""

from datetime import date, timedelta

import streamlit as st

from dashboards.shell import address, session, visit, widgets
from harvest.errors import HarvestError
from harvest.exports.day_sheet import surprise
from harvest.exports.sheets import hours_bar
from harvest.languages import formatted, sentences, tr
from harvest.model.runs.team import PLANNER, WAITING
from harvest.reports.labels import day_text, long_day_text
from harvest.workspace.forms import read_number
from harvest.workspace.team import history
from harvest.workspace.team.field import MOST_M3, Day, ForestPart


def choose_part(parts: list[ForestPart]) -> ForestPart:
    several = len({own.forest_id for own in parts}) > 1
    by_key = {f"{own.forest_id}-{'-'.join(own.part)}": own for own in parts}
    names = {
        key: f"{own.forest}: " * several + f"{tr(own.part[0]).capitalize()} {own.part[1]}"
        for key, own in by_key.items()
    }
    if len(parts) == 1:
        widgets.notice(next(iter(names.values())), "heading")
        return parts[0]
    tie = address.one("part", names, next(iter(names)))
    return by_key[st.selectbox(tr("Whose day"), names, format_func=names.__getitem__, filter_mode=None, **tie)]


def choose_day() -> date:
    day = address.any_day("day", date.today())
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute", key="days"):
        st.button(":material/chevron_left:", "day before", tr("Previous"), go_to_day, (day - timedelta(days=1),))
        widgets.notice(long_day_text(day), "heading")
        st.button(":material/chevron_right:", "day after", tr("Next"), go_to_day, (day + timedelta(days=1),))
    if day != date.today():
        st.button(tr("Back to today"), on_click=go_to_day, args=(date.today(),), type="tertiary")
    return day


@visit.callback
def go_to_day(day: date) -> None:
    address.put(day=[str(day)] * (day != date.today()))


def show(shown: Day) -> None:
    if not shown.cards:
        nearest = min(max(shown.day, shown.first), shown.last)
        widgets.notice(
            tr("The plan in force is for {first} to {last}.", first=day_text(shown.first), last=day_text(shown.last))
        )
        st.button(tr("Go to {day}", day=day_text(nearest)), on_click=go_to_day, args=(nearest,), type="primary")
    if shown.changes:
        widgets.notice("\n".join([tr("Changed since the last plan:"), *shown.changes]), "warning")
    for card in shown.cards:
        with st.container(border=True, gap="xsmall"):
            if card.title:
                widgets.notice(card.title, "heading")
            widgets.notice("\n".join(card.lines), "plain")
            if card.hours:
                st.html(hours_bar(*card.hours))
    if shown.changes == []:
        widgets.notice(tr("Nothing has changed since the last plan."), "quiet")


def report_form(own: ForestPart, shown: Day) -> None:
    st.subheader(tr("Report the day"))
    crews, place = list(shown.stands), f"{own.forest_id} {shown.day}"
    crew = crews[0] if len(crews) == 1 else st.selectbox(tr("Crew"), crews, key=f"reporting {own}", filter_mode=None)
    turn = len(shown.reports) and shown.reports[-1][0].id  # a report that has gone leaves an empty form
    with st.form(f"report {place} {crew} {turn}"):
        stand = st.selectbox(tr("Stand"), shown.stands[crew], filter_mode=None)
        text = st.text_input(tr("Cut on this day (m³)"), placeholder=formatted(120.5, ".1f"))
        finished = st.checkbox(tr("The stand is finished"))
        is_sent = st.form_submit_button(tr("Send the report"), type="primary", width="stretch")
    if is_sent and not text.strip():
        raise HarvestError(tr("Type the m³ that were cut, or 0."))
    if is_sent:
        m3 = read_number(tr("Cut on this day (m³)"), text, 0, MOST_M3)
        session.workspace().field.report(own.forest_id, own.part, shown.day, crew, stand, m3, finished)
        st.rerun()


def sent_reports(part: ForestPart, shown: Day, may_report: bool) -> None:
    withdraw = visit.callback(session.workspace().field.withdraw)
    for own, planned in shown.reports:
        words, odd = history.report_in_words(own.day, own.crew, own.stand, own.m3, own.finished), surprise(own, planned)
        widgets.notice(
            sentences(tr("Sent: {report} ({status}).", report=words, status=tr(own.status)), odd),
            "warning" if odd else "good",
        )
        if may_report and own.status == WAITING:
            st.button(tr("Take it back"), f"withdraw {own.id}", None, withdraw, (part.forest_id, part.part, own.id))
    if may_report and shown.reports and shown.stands:
        st.caption(tr("To correct a report, send it again for the same stand."))
    elif may_report and shown.day < shown.first and part.part[0] in ("crew", "contractor"):
        st.caption(tr("This day is before the plan in force. To report it or correct it, tell the planner."))


st.title(tr("Today"))
workspace = visit.current().workspace
if not (known := workspace.field.parts()):
    widgets.notice(tr("There is nothing for you in a plan in force yet. A planner adopts one on the Overview page."))
else:
    chosen = choose_part(known)
    sheet = workspace.field.day(chosen.forest_id, chosen.part, choose_day())
    show(sheet)
    is_own = workspace.access and workspace.access.rights().is_tied_to(chosen.forest_id, chosen.part)
    reports = bool(is_own) or visit.current().may(PLANNER, chosen.forest_id)
    try:
        if sheet.stands and reports:
            report_form(chosen, sheet)
    except HarvestError as error:
        widgets.show_error(error)
    sent_reports(chosen, sheet, reports)
