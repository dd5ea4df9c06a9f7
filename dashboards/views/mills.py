"""Each mill's yard, arrivals and use; orders; and what was bought and transferred."""

import altair as alt
import pandas as pd
import streamlit as st

from dashboards.charts import plots
from dashboards.shell import address, session, widgets
from harvest.languages import mark, tr
from harvest.reports import mills
from harvest.reports.labels import label, long_day_text, number
from harvest.reports.overview import Figure
from harvest.reports.report import Report


def lines(table: pd.DataFrame, colours: dict[str, str], height: int) -> None:
    """Plot some columns by day.

    The first column is drawn solid, and the others dashed as the marks that it is held against.
    """
    long = table.melt("date", list(colours), "series", "m3").assign(series=lambda frame: frame["series"].map(label))
    names = [label(column) for column in colours]
    chart = (
        alt.Chart(long)
        .mark_line(interpolate="step")
        .encode(
            x=plots.date_axis("date", len(table)),
            y=alt.Y("m3:Q", title="m³"),
            color=plots.colour_by("series", names, list(colours.values())),
            strokeDash=alt.condition(alt.datum.series == names[0], alt.value([1, 0]), alt.value([4, 3])),
            tooltip=plots.tooltips(long, ["date", "series", "m3"]),
        )
    )
    plots.draw(chart, height)


def arrivals(table: pd.DataFrame) -> None:
    long = table.melt("date", list(mills.SOURCES), "source", "m3")
    long = long.assign(source=long["source"].map(label), top=long.groupby("date")["m3"].cumsum()).query("m3 > 0")
    chart = (
        alt.Chart(plots.day_spans(long.assign(bottom=long["top"] - long["m3"])))
        .mark_rect()
        .encode(
            x=plots.date_axis("since", len(table)),
            x2="until:T",
            y=alt.Y("top:Q", title="m³"),
            y2="bottom:Q",
            color=plots.colour_by("source", [label(name) for name in mills.SOURCES], plots.PRODUCT_PALETTE),
            tooltip=plots.tooltips(long, ["date", "source", "m3"]),
        )
    )
    plots.draw(chart, 280)


def by_mill(report: Report) -> None:
    daily = mills.daily(report)
    if not len(daily):
        widgets.notice(tr("No client in this plan has a yard, a band, a price or purchases."))
        return
    yards_first = daily.sort_values("max_m3", key=pd.isna, kind="stable")
    pairs = list(dict.fromkeys(zip(yards_first["client"], yards_first["product"], strict=True)))
    tie = address.one("mill", pairs, pairs[0], ", ".join)
    client, product = st.columns(3)[0].selectbox(tr("Client and product"), pairs, format_func=", ".join, **tie)
    own = daily[(daily["client"] == client) & (daily["product"] == product)]
    sums = [*mills.SOURCES, *["transferred_out_m3"] * bool(own["transferred_out_m3"].any()), "used_m3"]
    widgets.metrics(Figure(label(c).removesuffix(" (m³)"), "m³", own[c].sum(), 0) for c in sums)
    if own["max_m3"].notna().any():
        st.subheader(tr("The yard each night"))
        lowest = own.loc[own["stock_m3"].idxmin()]
        widgets.notice(
            tr(
                "Its lowest night is {day}, with {m3} m³ against a cover of {cover} m³.",
                day=long_day_text(lowest["date"]),
                m3=number(lowest["stock_m3"]),
                cover=number(lowest["cover_m3"]),
            ),
            "quiet",
        )
        lines(own, {"stock_m3": plots.GREEN, "cover_m3": plots.AMBER, "max_m3": plots.RED}, 280)
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader(tr("Arrivals by source"))
        arrivals(own)
    with right:
        st.subheader(tr("Use against the band"))
        band = {"most_m3": plots.RED} if (own["most_m3"] > own["demand_m3"]).any() else {}
        lines(own, {"used_m3": plots.GREEN, "demand_m3": plots.AMBER} | band, 280)
    if len(yards := mills.lowest_nights(report)) > 1:
        st.subheader(tr("Each yard's lowest night"))
        widgets.table(yards, tr("lowest nights"))
    widgets.table(own.dropna(axis=1, how="all"), tr("mills by day"), report.currency, download=daily)


def orders(report: Report) -> None:
    table = report.derived(mills.whole_orders)
    if not len(table):
        widgets.notice(tr("No order falls in this plan's days."))
        return
    st.caption(tr("An order that lies partly outside the plan counts by its share of days inside."))
    widgets.table(table, tr("orders"), report.currency)
    names = list(table["order"])
    order = st.columns(3)[0].selectbox(tr("Progress of"), names, **address.one("order", names, names[0]))
    progress = mills.order_progress(report, order)
    lines(progress, {"delivered_m3": plots.GREEN, "ordered_m3": plots.AMBER}, 280)


def moved(report: Report, table: pd.DataFrame, name: str, keys: list[str]) -> None:
    if not len(table):
        widgets.notice(tr("This plan has no {name}.", name=name))
        return
    widgets.table(
        table.groupby(keys, as_index=False)[["m3", "cost"]].sum(), tr("{name} in all", name=name), report.currency
    )
    widgets.table(table, tr("{name} by day", name=name), report.currency)


shown = session.open_page(tr("Mills"))
views = {
    mark("Yards and use"): lambda: by_mill(shown),
    mark("Orders"): lambda: orders(shown),
    mark("Purchases"): lambda: moved(
        shown, shown.run.plan.purchases, tr("purchases"), ["supplier", "client", "product"]
    ),
    mark("Transfers"): lambda: moved(shown, shown.run.plan.transfers, tr("transfers"), ["from", "to", "product"]),
}
widgets.tabs("mills", views)
