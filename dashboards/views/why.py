"""The causes of shortage and waste, and what wood is worth."""

import altair as alt
import pandas as pd
import streamlit as st

from dashboards import charts, session, widgets
from harvest.reports import mill_causes, why
from harvest.reports.labels import money, number
from harvest.reports.report import Report

SENTENCES_SHOWN, STANDS_SHOWN = 8, 15


def causes(report: Report, table: pd.DataFrame, amount: str, name: str) -> None:
    if not len(table):
        widgets.notice(f"This plan has no {name}.", "good")
        return
    widgets.notice(
        f"{number(table[amount].sum())} m³ in all, which costs {money(table['cost'].sum(), report.currency)}.", "quiet"
    )
    charts.bars(
        table.groupby("cause", as_index=False)[amount].sum().sort_values(amount, ascending=False), "cause", amount
    )
    st.subheader("The largest" if len(table) > SENTENCES_SHOWN else "One by one")
    for row in table.nlargest(SENTENCES_SHOWN, amount).to_dict("records"):
        subject = (
            f"{row['client']} on {widgets.day(row['date'])}"
            if "client" in row
            else f"{row['stand']}, cut on {widgets.day(row['cut'])}"
        )
        widgets.notice(f"{subject}, {number(row[amount], 1)} m³ of {row['product']}. {row['explanation']}", "warning")
    st.subheader("All of them")
    widgets.table(table, name, report.currency)


def low_yards(report: Report) -> None:
    table = report.derived(mill_causes.low_yards)
    if not len(table):
        widgets.notice("Every yard holds its cover on every night.", "good")
        return
    for row in table.nlargest(SENTENCES_SHOWN, "cost").to_dict("records"):
        nights = " to ".join(map(widgets.day, sorted({row["from"], row["to"]})))
        lack = f"up to {number(row['low_m3'])} m³ under its cover, which costs {money(row['cost'], report.currency)}"
        widgets.notice(f"{row['client']}, {row['product']}, {nights}: {lack}. {row['explanation']}", "warning")
    widgets.table(table, "low yards", report.currency)


def marginal_costs(report: Report) -> None:
    prices = why.marginal_costs(report)
    if not len(prices):
        widgets.notice("There is no demand in this plan.")
        return
    st.caption(
        "What the last m³ demanded on that day costs in haul, holding, waste and shortage, with the cutting "
        "left as it is. "
        "Near the shortage cost means wood is scarce there; below zero means it would otherwise spoil."
    )
    own = prices[prices["product"] == st.columns(3)[0].selectbox("Product", prices["product"].unique())]
    charts.client_days(own, "price", alt.Scale(scheme="yelloworangebrown"), ["price"], report.currency)
    widgets.table(own, "marginal costs", report.currency, download=prices)


def stand_worth(report: Report) -> None:
    worth = report.derived(why.stand_worth)
    if not len(worth):
        widgets.notice("No wood is cut in this plan.")
        return
    st.caption(
        "What one more m³ lying at the stand's roadside would save, averaged over its piles. The cost of "
        "cutting it is not taken off."
    )
    own = worth[worth["product"] == st.columns(3)[0].selectbox("Product", worth["product"].unique())]
    half, fill = min(STANDS_SHOWN, (len(own) + 1) // 2), charts.colour(report.run.scenario, "product", legend=False)
    for column, title, part in zip(
        st.columns(2, gap="large"), ("Worth most", "Worth least"), (own[:half], own[half:].tail(half)), strict=True
    ):
        if len(part):
            with column:
                st.subheader(title)
                charts.bars(part, "stand", "worth", report.currency, fill)
    widgets.table(own, "worth of stands", report.currency, download=worth)


shown = session.open_page("Why")
views = {
    "Shortages": lambda: causes(shown, shown.derived(why.shortages), "short_m3", "shortages"),
    **({"Low yards": lambda: low_yards(shown)} if shown.run.scenario.tables["yards"] else {}),
    "Waste": lambda: causes(shown, shown.derived(why.waste), "waste_m3", "waste"),
    "Marginal cost of wood": lambda: marginal_costs(shown),
    "What each stand's wood is worth": lambda: stand_worth(shown),
}
widgets.tabs("why", views)
