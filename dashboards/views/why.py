"""The causes of shortage and waste, and what wood is worth."""

from functools import partial

import altair as alt
import pandas as pd
import streamlit as st

from dashboards.charts import plots
from dashboards.shell import address, session, widgets
from harvest.languages import mark, tr
from harvest.model.runs.options import Options
from harvest.model.runs.run import ACTIVE
from harvest.reports.explaining import losses, mill_causes, ranking, why
from harvest.reports.labels import money
from harvest.reports.report import Report
from harvest.workspace.queueing import REMEDY_SECONDS

SPELLS_SHOWN, STANDS_SHOWN = 15, 15


def main_causes(report: Report) -> None:
    found = report.derived(ranking.main_causes)
    if not found:
        widgets.notice(tr("All demand is met, and no wood spoils."), "good")
        return
    for rank, cause in enumerate(found, start=1):
        with st.container(border=True):
            left, right = st.columns([5, 2], gap="medium")
            with left:
                widgets.notice(f"{rank}. {cause.title}", "heading")
                widgets.notice(cause.effect, "plain")
                widgets.notice(tr("The worst case: {example}", example=cause.example), "quiet")
            with right:
                widgets.notice(money(cause.cost, report.currency), "heading")
                if cause.remedy:
                    widgets.notice(cause.remedy.text, "plain")
                    if session.may_plan(report.run) and st.button(
                        tr("Try this"), f"try {rank}", disabled=report.run.status in ACTIVE
                    ):
                        session.start(partial(session.workspace().queue.remedy, report, rank, Options(REMEDY_SECONDS)))
    if abs(rest := ranking.cost_of_the_rest(report)) >= 0.5:
        widgets.notice(tr("Smaller causes cost {amount} together.", amount=money(rest, report.currency)), "quiet")
    st.caption(
        tr(
            "The costs are what this plan pays for shortage, low stock, waste and missed targets. A remedy has costs "
            "of its own: "
            "trying it plans it as a what-if, and leaves this run as it is."
        )
    )
    widgets.download_table(ranking.table(report), tr("main causes"), report.currency)


def details(report: Report, loss: str, table: pd.DataFrame, name: str, nothing: str) -> None:
    spells = losses.spells(report, loss)
    if not len(spells):
        widgets.notice(nothing, "good")
        return
    by_cause = table.groupby("cause", as_index=False)["cost"].sum().sort_values("cost", ascending=False)
    if by_cause["cost"].any():
        plots.bars(by_cause.assign(cause=by_cause["cause"].map(tr)), "cause", "cost", report.currency)
    names = {"place": "stand" if loss == losses.WASTE else "client", "m3": "low_m3" if loss == losses.LOW else "m3"}
    widgets.wrapping_table(spells.head(SPELLS_SHOWN).rename(columns=names), report.currency)
    shown = tr("These are the {shown} dearest of {count:,} spells.", shown=SPELLS_SHOWN, count=len(spells))
    how = tr("Each spell is explained by its worst day. The download has every day.")
    st.caption(f"{shown} {how}" if len(spells) > SPELLS_SHOWN else how)
    widgets.download_table(table, name, report.currency)


def one_product(table: pd.DataFrame) -> pd.DataFrame:
    names = list(table["product"].unique())
    chosen = st.columns(3)[0].selectbox(tr("Product"), names, **address.one("product", names, names[0]))
    return table[table["product"] == chosen]


def marginal_costs(report: Report) -> None:
    prices = why.marginal_costs(report)
    if not len(prices):
        widgets.notice(tr("There is no demand in this plan."))
        return
    st.caption(
        tr(
            "What the plan would save if that client wanted one m³ less on that day, with the cutting left as it is. "
            "Dark days are those on which wood is scarce. Below zero, the wood would otherwise spoil."
        )
    )
    own = one_product(prices)
    plots.client_days(own, "price", alt.Scale(scheme="yelloworangebrown"), ["price"], report.currency)
    widgets.table(own, tr("marginal costs"), report.currency, download=prices)


def stand_worth(report: Report) -> None:
    worth = report.derived(why.stand_worth)
    if not len(worth):
        widgets.notice(tr("No wood is cut in this plan."))
        return
    st.caption(
        tr(
            "What one more m³ lying at the stand's roadside would save, averaged over its piles. The cost of cutting "
            "it is not taken off."
        )
    )
    own = one_product(worth)
    half, fill = min(STANDS_SHOWN, (len(own) + 1) // 2), plots.colour(report.run.scenario, "product", legend=False)
    for column, title, part in zip(
        st.columns(2, gap="large"),
        (tr("Worth most"), tr("Worth least")),
        (own[:half], own[half:].tail(half)),
        strict=True,
    ):
        if len(part):
            with column:
                st.subheader(title)
                plots.bars(part, "stand", "worth", report.currency, fill)
    widgets.table(own, tr("worth of stands"), report.currency, download=worth)


shown = session.open_page(tr("Why"))
views = {
    mark("Main causes"): lambda: main_causes(shown),
    mark("Shortages"): lambda: details(
        shown, losses.SHORT, shown.derived(why.shortages), tr("shortages"), tr("This plan has no shortages.")
    ),
    mark("Low yards"): lambda: details(
        shown,
        losses.LOW,
        shown.derived(mill_causes.low_yards),
        tr("low yards"),
        tr("Every yard holds its cover on every night."),
    ),
    mark("Waste"): lambda: details(
        shown, losses.WASTE, shown.derived(why.waste), tr("waste"), tr("This plan has no waste.")
    ),
    mark("Marginal cost of wood"): lambda: marginal_costs(shown),
    mark("What each stand's wood is worth"): lambda: stand_worth(shown),
}
if not shown.run.scenario.tables["yards"]:
    del views["Low yards"]
widgets.tabs("why", views)
