"""A run by month or week, as a manager asks for it."""

import altair as alt
import streamlit as st

from dashboards.charts import plots
from dashboards.shell import address, session, widgets
from harvest.exports.manager_report import manager_report
from harvest.languages import tr
from harvest.reports.labels import day_text, label, month_text
from harvest.reports.management import periods
from harvest.reports.report import Report

DRAWN = ("cut_m3", "delivered_m3", "area_ha", "cost", "drying_m3", "ready_m3", "spoilt_m3")  # these can be stacked


def chart(report: Report, per: str, by: str | None, place: st.delta_generator.DeltaGenerator) -> None:
    table, currency = report.derived(periods.table, per, by), report.currency
    names = {name: label(name, currency) for name in DRAWN if name in table} | {"cost": periods.cost_heading(report)}
    figure = place.selectbox(
        tr("In the chart"), names, format_func=names.__getitem__, **address.one("figure", names, next(iter(names)))
    )
    table = table.assign(period=table["from"].map(month_text if per == "month" else day_text))
    split = [by] if by else []
    if by:
        table[by] = table[by].replace("", tr("(of none)"))
    bars = (
        alt.Chart(table[["period", figure, *split]])
        .mark_bar(color=plots.GREEN)
        .encode(
            x=alt.X(
                "period:N",
                sort=list(table["period"].unique()),
                title=None,
                axis=alt.Axis(labelAngle=0, labelOverlap=True),
            ),
            y=alt.Y(f"{figure}:Q", title=names[figure]),
            tooltip=plots.tooltips(table, ["period", *split, figure], currency),
        )
    )
    if by:
        known = plots.colours(report.run.scenario, by) if by in ("crew", "client", "product") else {}
        members = list(table[by].unique())
        colours = [
            known.get(name, plots.GREY if known else plots.PALETTE[k % len(plots.PALETTE)])
            for k, name in enumerate(members)
        ]
        bars = bars.encode(color=plots.colour_by(by, members, colours or plots.PALETTE))
    plots.draw(bars, 260)


def show(report: Report) -> None:
    columns = st.columns(4, vertical_alignment="bottom")
    groups = {"all": tr("Nothing else")} | {own: label(own) for own in periods.groups_of(report)}
    pers = {name: tr(words) for name, words in periods.PERS.items()}
    per = columns[0].selectbox(tr("Show"), pers, format_func=pers.__getitem__, **address.one("per", pers, "month"))
    group = columns[1].selectbox(
        tr("And by"), groups, format_func=groups.__getitem__, **address.one("by", groups, "all")
    )
    by = None if group == "all" else group
    with columns[3]:
        widgets.download(tr("Report to print"), lambda: manager_report(report), f"report-{report.run.id}.html")
    chart(report, per, by, columns[2])
    table = report.derived(periods.with_totals, per, by)
    widgets.table(
        table, tr("months") if per == "month" else tr("weeks"), report.currency, height=520, pinned=1 + bool(by)
    )
    notes = [
        tr(
            "A job that crosses a period's end is split by its days. Stock is that of the period's last night, and "
            "costs for each m³ are before revenue."
        )
    ]
    notes += [tr("For tonnes, give the products a column tonnes_per_m3.")] * (label("delivered_t") not in table)
    st.caption(widgets.escaped(" ".join(notes)))


show(session.open_page(tr("Months")))
