"""Wood from the roadside to the clients, for a day or a range."""

import json
from datetime import timedelta
from typing import Any

import altair as alt
import pandas as pd
import streamlit as st

from dashboards.charts import plots
from dashboards.charts.maps import Map
from dashboards.shell import address, language, session, widgets
from harvest.languages import mark, tr
from harvest.reports import flows, overview
from harvest.reports.flows import Selection
from harvest.reports.labels import day_text, label, number
from harvest.reports.report import Report

AGE_COLOURS = ("#BFE0C4", "#7DBB8C", "#3F8A5E", "#C99A4B", "#8A5A2B")


def choose(report: Report) -> Selection:
    scenario, instance = report.run.scenario, report.instance
    days, columns = (scenario.start, scenario.end), [*st.columns(4)[:2], *st.columns(4)]
    spans = {"days": tr("A range of days"), "day": tr("One day"), "all": tr("The whole plan")}
    usual = "day" if "day" in st.query_params and "show" not in st.query_params else "days"
    span = columns[0].selectbox(tr("Show"), spans, format_func=spans.__getitem__, **address.one("show", spans, usual))
    first, last = days
    field: dict[str, Any] = {"min_value": first, "max_value": last, "format": language.date_format()}
    if span == "day":
        first = last = columns[1].date_input(tr("Day"), **field, **address.day("day", *days, first)) or first
    elif span == "days":
        fortnight = first, min(last, first + timedelta(days=13))
        chosen = columns[1].date_input(tr("Days"), **field, **address.days("days", *days, fortnight)) or fortnight
        first, last = chosen[0], chosen[-1]
    else:
        columns[1].date_input(tr("Days"), days, **field, disabled=True)
    names = {"client": instance.clients, "product": instance.products, "crew": instance.crews, "stand": instance.stands}
    filters = {
        kind: column.multiselect(label(kind), names[kind], placeholder=tr("All"), **address.several(kind, names[kind]))
        for kind, column in zip(names, columns[2:], strict=True)
    }
    return Selection(first, last, **filters)


def deliveries(report: Report, selection: Selection, loads: pd.DataFrame) -> None:
    if not len(loads):
        widgets.notice(tr("Nothing is delivered from the stands in this selection."))
        return
    area = Map(report, selection.last)
    area.colour_by("state")
    area.add_hauls(selection)
    area.show(selection)
    st.subheader(tr("Deliveries from the stands"))
    st.caption(tr("Volumes by stand and client. The Dispatch page puts them in whole loads for each carrier."))
    widgets.table(loads, tr("deliveries"), report.currency)


def against_demand(report: Report, service: pd.DataFrame) -> None:
    if not len(service):
        widgets.notice(tr("There is no demand in this selection."))
        return
    st.caption(tr("Wood from every source counts here, yards included; only the days, clients and products narrow it."))
    amounts = ["demand_m3", "met_m3", "short_m3"]
    daily = plots.day_spans(service.groupby("date", as_index=False)[amounts].sum())
    days = (daily["date"].max() - daily["date"].min()).days + 1
    base = alt.Chart(daily.assign(zero=0)).encode(
        x=plots.date_axis("since", days), x2="until:T", tooltip=plots.tooltips(daily, ["date", *amounts])
    )
    parts = [tr("Demand met"), tr("Demand not met")]
    key = plots.colour_by("part", parts, [plots.GREEN, plots.RED])
    style: dict[str, Any] = {"stroke": "white", "strokeWidth": 1 if days < 100 else 0}
    sent = (
        base.transform_calculate(part=json.dumps(parts[0]))
        .mark_rect(**style)
        .encode(alt.Y("met_m3:Q", title=tr("m³ a day")), y2="zero:Q", color=key)
    )
    short = (
        base.transform_calculate(part=json.dumps(parts[1]))
        .mark_rect(**style)
        .encode(y="demand_m3:Q", y2="met_m3:Q", color=key)
    )
    plots.draw(sent + short, 280)
    st.subheader(tr("By client"))
    by_client = service.groupby(["date", "client"], as_index=False)[amounts].sum()
    scale = alt.Scale(domain=[0, 99.9, 100], range=[plots.RED, "#F5D9A0", "#9CCBAA"], interpolate="rgb")
    plots.client_days(by_client.assign(met=100 * by_client["met_m3"] / by_client["demand_m3"]), "met", scale, amounts)
    widgets.table(service, tr("demand met"))


def roadside(report: Report, selection: Selection) -> None:
    stock, groups = flows.stock_by_age(report, selection), list(map(tr, flows.AGE_GROUPS))
    ages = stock.groupby("date")[[f"{group} (m³)" for group in groups]].sum().set_axis(groups, axis=1)
    long = ages.reset_index().melt("date", var_name="age_group", value_name="m3")
    long = plots.day_spans(long.assign(top=long.groupby("date")["m3"].cumsum()).eval("bottom = top - m3"))
    chart = (
        alt.Chart(long)
        .mark_rect(stroke="white", strokeWidth=0.6 if len(ages) < 100 else 0)
        .encode(
            x=plots.date_axis("since", len(ages)),
            x2="until:T",
            y=alt.Y("top:Q", title=tr("Stock at the end of the day (m³)")),
            y2="bottom:Q",
            color=plots.colour_by("age_group", groups, AGE_COLOURS),
            tooltip=plots.tooltips(long, ["date", "age_group", "m3"]),
        )
    )
    plots.draw(chart, 340)
    widgets.download_table(stock, tr("roadside stock"))
    st.subheader(tr("About to expire on {last}", last=day_text(selection.last)))
    within = st.columns(4)[0].number_input(tr("Last good day within (days)"), 0, 365, 5)
    expiring = flows.about_to_expire(report, selection, selection.last, within)
    if len(expiring):
        widgets.notice(
            tr(
                "{left_m3} m³ is near its end that morning; {waste_m3} m³ of it will spoil.",
                left_m3=number(expiring["left_m3"].sum()),
                waste_m3=number(expiring["waste_m3"].sum()),
            ),
            "quiet",
        )
        widgets.table(expiring, tr("wood about to expire"))
    else:
        widgets.notice(tr("No wood at the roadside that morning is so near the end of its shelf life."), "good")


def downgrades(report: Report, selection: Selection) -> None:
    if not len(rows := flows.downgrades(report, selection)):
        widgets.notice(tr("No pile in this selection is downgraded."))
        return
    st.caption(
        tr(
            "These piles are at the roadside on some of those days, and are sold as a lower product than they were "
            "cut as."
        )
    )
    sums = rows.groupby(["cut_as", "sold_as"], as_index=False)[["m3", "cost"]].sum()
    widgets.wrapping_table(sums, report.currency)
    widgets.table(rows, tr("downgrades"), report.currency)


def follow_a_pile(report: Report, selection: Selection) -> None:
    piles = flows.piles_at_hand(report, selection)
    if not len(piles):
        widgets.notice(tr("There are no piles in this selection."))
        return
    left, right = st.columns([1, 3])
    stands = list(piles["stand"].unique())
    own = piles[
        piles["stand"] == left.selectbox(tr("Pile's stand"), stands, **address.one("pile_stand", stands, stands[0]))
    ]
    names = {
        pile.Index: tr(
            "{product} cut on {cut}, {m3} m³", product=pile.product, cut=day_text(pile.cut), m3=number(pile.m3, 1)
        )
        for pile in own.itertuples()
    }
    pile = right.selectbox(tr("Pile"), names, format_func=names.__getitem__, **address.one("pile", names, own.index[0]))
    widgets.notice(tr("Its last good day is {expiry}.", expiry=day_text(piles["expiry"][pile])), "quiet")
    widgets.table(flows.pile_story(report, pile), tr("pile history"))


shown = session.open_page(tr("Daily flows"))
chosen = choose(shown)
delivered, served = flows.deliveries(shown, chosen), flows.service(shown, chosen)
widgets.metrics(overview.flow_figures(delivered, flows.bought(shown, chosen), served))
views = {
    mark("Map and deliveries"): lambda: deliveries(shown, chosen, delivered),
    mark("Demand met"): lambda: against_demand(shown, served),
    mark("Roadside stock"): lambda: roadside(shown, chosen),
    mark("Follow a pile"): lambda: follow_a_pile(shown, chosen),
}
if shown.run.scenario.tables["downgrades"]:
    views[mark("Downgrades")] = lambda: downgrades(shown, chosen)
widgets.tabs("flows", views)
