"""What goes where on a day, in whole loads; how full the fleets are; and how the blends come out."""

from datetime import date, timedelta

import altair as alt
import pandas as pd
import streamlit as st
from markupsafe import Markup

from dashboards.charts import plots
from dashboards.forms import dispatch_form
from dashboards.shell import address, session, visit, widgets
from harvest.exports.plan_folder import plan_files, zipped
from harvest.exports.printable import sheets_of_day
from harvest.exports.sheets import hours_bar
from harvest.languages import mark, tr, trn
from harvest.model.runs.run import ACTIVE
from harvest.model.runs.settings import warnings_of
from harvest.reports import dispatch, fleet, overview
from harvest.reports.labels import long_day_text, number
from harvest.reports.report import Report

MOST_TRUCKS_OPEN = 15
USED, FULL, SPARE = mark("Used"), mark("Used, and the fleet is full"), mark("The fleet's hours")


def choose_day(days: list[date]) -> date:
    """Let the planner choose a day. The usual one is tomorrow if that is dispatched, and else the first."""
    tomorrow = date.today() + timedelta(days=1)
    tie = address.one("day", days, tomorrow if tomorrow in days else days[0])
    at = days.index(st.session_state[tie["key"]])

    def step(by: int) -> None:
        address.put(day=[str(days[at + by])])

    st.button(
        tr("Previous"), icon=":material/chevron_left:", disabled=at == 0, on_click=visit.callback(step), args=(-1,)
    )
    st.selectbox(tr("Day"), days, format_func=long_day_text, label_visibility="collapsed", width=250, **tie)
    st.button(
        tr("Next"),
        icon=":material/chevron_right:",
        disabled=at == len(days) - 1,
        on_click=visit.callback(step),
        args=(1,),
    )
    return days[at]


def one_day(report: Report, days: list[date]) -> date:
    with st.container(horizontal=True, vertical_alignment="center"):
        day = choose_day(days)
        widgets.download(tr("This day's sheets to print"), lambda: sheets_of_day(report, day), f"dispatch-{day}.html")
    for warning in warnings_of(report.run.settings):
        widgets.notice(warning, "warning")
    board = dispatch.board(report, day)
    if not len(board):
        widgets.notice(tr("No loads on this day."))
        return day
    loads = dispatch.on_day(report.derived(dispatch.loads), day)
    by_client = ", ".join(
        tr("{loads} to {client}", loads=number(count), client=client)
        for client, count in loads.groupby("client")["loads"].sum().items()
    )
    in_all = trn(
        "{count:,} load with {m3} m³: {by_client}.",
        "{count:,} loads with {m3} m³: {by_client}.",
        count=round(loads["loads"].sum()),
        m3=number(loads["m3"].sum()),
        by_client=by_client,
    )
    widgets.notice(in_all if len(loads) else tr("No loads on this day."))
    widgets.wrapping_table(board)
    with st.expander(tr("Each trip, with the piles to load")):
        widgets.table(
            loads.dropna(axis=1, how="all"), tr("loads"), report.currency, download=report.derived(dispatch.loads)
        )
    truck_lists(report, day)
    return day


def truck_lists(report: Report, day: date) -> None:
    trips, trucks = (dispatch.on_day(report.derived(own), day) for own in (dispatch.trips, dispatch.truck_days))
    if not len(trips):
        return
    st.subheader(tr("Each truck's list"))
    lengths, by_truck = dispatch.hours_per_day(report), trips.groupby(["carrier", "truck"], sort=False)["hours"]
    routes = [
        Markup("<br>").join(f"{k}. {leg}" for k, leg in enumerate(own, start=1))
        for _, own in dispatch.legs(report, trips).groupby([trips["carrier"], trips["truck"]], sort=False)
    ]
    bars = [hours_bar(own.tolist(), lengths[carrier]) for (carrier, _), own in by_truck]
    drawn = {"route": routes, tr("Its day"): bars}
    shown = trucks.drop(columns=["loads", "use"]).assign(
        **{k: pd.Series(v, trucks.index, object) for k, v in drawn.items()}
    )
    fleets = dispatch.on_day(report.run.plan.truck_hours, day).set_index("carrier")["trucks"]
    for carrier, own in shown.groupby("carrier", sort=False):
        title = trn(
            "{carrier}: {used:,} of {count:,} truck",
            "{carrier}: {used:,} of {count:,} trucks",
            carrier=carrier,
            used=len(own),
            count=int(fleets[carrier]),
        )
        with st.expander(widgets.escaped(title), expanded=len(shown) <= MOST_TRUCKS_OPEN):
            widgets.wrapping_table(own.drop(columns="carrier"))
    widgets.download_table(report.derived(dispatch.trips), tr("trips by truck"))


def what_it_costs(report: Report) -> None:
    st.subheader(tr("What the trucks cost, and what binds"))
    widgets.notice(" ".join(overview.sentences(report)), "good")
    if binding := fleet.what_binds(report):
        widgets.notice("\n".join(binding), "warning")
    plots.bars(fleet.extra_cost(report), "part", "cost", report.currency, plots.dearer_or_cheaper("cost"))
    widgets.download(
        tr("All sheets and data files"), lambda: zipped(plan_files(report)), f"dispatch-{report.run.id}.zip"
    )


def truck_hours(report: Report, days: int) -> None:
    hours = fleet.truck_hours(report)
    if not len(hours):
        return
    st.subheader(tr("Truck hours against the fleet"))
    columns, key = (
        st.columns(2, gap="large"),
        ([tr(USED), tr(FULL), tr(SPARE)], [plots.GREEN, plots.AMBER, plots.GREY]),
    )
    for k, (carrier, own) in enumerate(hours.groupby("carrier", sort=False)):
        tips = plots.tooltips(own, ["date", "trucks", "used_hours", "fleet_hours", "truck_worth"], report.currency)
        own = plots.day_spans(
            own.assign(zero=0, spare=tr(SPARE), state=own["full"].map({True: tr(FULL), False: tr(USED)}))
        )
        base = alt.Chart(own, title=str(carrier)).mark_rect(stroke="white")
        base = base.encode(x=plots.date_axis("since", days), x2="until:T", y2="zero:Q", tooltip=tips)
        fleet_bars = base.encode(y=alt.Y("fleet_hours:Q", title=tr("Hours")), color=plots.colour_by("spare", *key))
        with columns[k % 2]:
            plots.draw(fleet_bars + base.encode(y="used_hours:Q", color=plots.colour_by("state", *key)), 240)
    widgets.table(fleet.by_carrier(report), tr("use of carriers"), report.currency)
    st.caption(tr("The savings are estimates, for a truck or loader that is there on all the dispatched days."))
    with st.expander(tr("By day")):
        widgets.table(hours, tr("truck hours"), report.currency)


def blends(report: Report, days: list[date]) -> None:
    table = fleet.blend_days(report)
    if not len(table):
        return
    st.subheader(tr("Each blend against its band"))
    columns = st.columns(2, gap="large")
    for k, (names, own) in enumerate(table.groupby(["client", "product", "quality"], sort=False)):
        tips = plots.tooltips(own, ["date", "mix", "m3", "cost"], report.currency)
        missed = (own["cost"] >= fleet.NOTICEABLE_COST).map({False: tr("In the band"), True: tr("Outside")})
        base = alt.Chart(own.assign(state=missed), title=", ".join(names))
        dots = base.mark_circle(size=90, opacity=1).encode(
            x=plots.date_axis("date", len(days)),
            y=alt.Y("mix:Q", title=None, scale=alt.Scale(zero=False, padding=12)),
            color=plots.colour_by("state", [tr("In the band"), tr("Outside")], [plots.GREEN, plots.RED]),
            tooltip=tips,
        )
        limits = pd.DataFrame({"mix": own[["band_min", "band_max"]].iloc[0].dropna()})
        band = alt.Chart(limits).mark_rule(color=plots.AMBER, strokeDash=[4, 3]).encode(y="mix:Q")
        with columns[k % 2]:
            plots.draw(dots + band, 240)
    with st.expander(tr("By day")):
        widgets.table(table, tr("blend by day"), report.currency)


def offer_dispatches(report: Report) -> None:
    made = [run for run in session.runs_with_plans().values() if run.kind == "dispatch" and run.parent == report.run.id]
    for run in made[:3]:
        if st.button(widgets.escaped(tr("Open {run}", run=session.run_title(run))), f"open {run.id}"):
            session.go_to("dispatch", run.id)


shown = session.open_page(tr("Dispatch"))
today = None
if window := shown.window:
    today = one_day(shown, window.dates)
    what_it_costs(shown)
    truck_hours(shown, window.days)
    blends(shown, window.dates)
    if session.may_plan(shown.run):
        st.subheader(tr("Dispatch again, or dispatch later days"))
else:
    st.write(
        tr(
            "This plan says how much wood goes where. A dispatch keeps its cutting, and puts the deliveries of some "
            "days in whole loads that the carriers can drive."
        )
    )
offer_dispatches(shown)
if shown.run.status not in ACTIVE and session.may_plan(shown.run):
    dispatch_form.ask(shown, today)
