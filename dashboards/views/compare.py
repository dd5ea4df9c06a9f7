"""Two or more runs side by side."""

from collections.abc import Sequence

import altair as alt
import pandas as pd
import streamlit as st

from dashboards.charts import plots
from dashboards.shell import address, session, widgets
from harvest.languages import mark, tr, trn
from harvest.reports import compare
from harvest.reports.labels import label, never_rounded_up, number
from harvest.reports.report import Report

MOST_RUNS = 8


def figures(reports: Sequence[Report]) -> None:
    table = compare.figures(reports)
    widgets.wrapping_table(compare.written_figures(table), aligned_right=True)
    widgets.download_table(table, tr("comparison"))


def waterfall(base: Report, other: Report) -> None:
    if base.currency != other.currency:
        return
    steps = compare.waterfall(base, other)
    is_total = steps.index.isin([0, len(steps) - 1])
    low, high = steps[["before", "after"]].min().min(), steps[["before", "after"]].max().max()
    margin = 0.15 * (high - low) or 1.0
    floor = max(low - 2 * margin, min(low, 0))
    steps = steps.assign(
        before=steps["before"].where(~is_total, floor),
        kind=[
            tr("Total") if total else tr("Dearer") if cost > 0 else tr("Cheaper")
            for total, cost in zip(is_total, steps["cost"], strict=True)
        ],
        top=steps[["before", "after"]].max(axis=1),
        text=[number(cost, signed=not total) for total, cost in zip(is_total, steps["cost"], strict=True)],
    )
    chart = alt.Chart(steps).encode(
        y=alt.Y("step:N", sort=None, title=None, axis=alt.Axis(labelLimit=340, labelOverlap=False))
    )
    x = alt.X(
        "after:Q",
        title=label("cost", base.currency),
        scale=alt.Scale(domain=[floor, high + margin], nice=False),
        axis=alt.Axis(tickCount=4),
    )
    fill = plots.colour_by("kind", [tr("Total"), tr("Cheaper"), tr("Dearer")], ["#6E7F78", plots.GREEN, plots.RED])
    plots.draw(
        chart.mark_bar().encode(x=x, x2="before:Q", color=fill)
        + chart.mark_text(align="left", dx=4, color=plots.INK).encode(x="top:Q", text="text:N"),
        130 + 27 * len(steps),
    )
    if floor > 0:
        st.caption(tr("The scale does not start at zero, so that small changes show."))
    widgets.download_table(steps[["step", "cost"]], tr("cost changes"), base.currency)


def changes(table: pd.DataFrame, name: str, nothing: str) -> None:
    if len(table):
        widgets.notice(trn("{count:,} difference.", "{count:,} differences.", count=len(table)), "quiet")
        widgets.table(table, name, height=560)
    else:
        widgets.notice(nothing)


def overlays(reports: Sequence[Report]) -> None:
    daily = never_rounded_up(pd.concat((report.derived(compare.daily) for report in reports), ignore_index=True))
    days = (daily["date"].max() - daily["date"].min()).days + 1
    for column, title in (("met", tr("Demand met (%)")), ("m3", tr("Roadside stock (m³)"))):
        chart = (
            alt.Chart(daily.dropna(subset=column))
            .mark_line(opacity=0.85)
            .encode(
                x=plots.date_axis("date", days),
                y=alt.Y(f"{column}:Q", title=title),
                color=plots.colour_by("run", [report.title for report in reports]),
                tooltip=plots.tooltips(daily, ["run", "date", column]),
            )
        )
        plots.draw(chart, 300)
    widgets.download_table(daily.rename(columns={"m3": tr("Roadside stock (m³)")}), tr("service and stock"))


def second_run(reports: Sequence[Report]) -> Report:
    titles = {report.title: report for report in reports[1:]}
    return titles[st.columns(2)[0].selectbox(tr("Against the first run"), titles)] if len(titles) > 1 else reports[1]


def show() -> None:
    st.title(tr("Compare"))
    runs = session.runs_with_plans()
    current = session.chosen_run()
    numbers = st.multiselect(
        tr("Runs to compare; differences are from the first"),
        runs,
        format_func=lambda run: session.run_title(runs[run]),
        **address.several("runs", runs, compare.usual_pair(current, list(runs.values()))),
    )
    if len(numbers) < 2:
        widgets.notice(
            tr("Choose at least two runs.")
            if len(runs) > 1
            else tr("There is only one run so far. Make another on the Run or What if page.")
        )
        return
    reports = [session.report_of(runs[run]) for run in numbers[:MOST_RUNS]]
    if len(numbers) > MOST_RUNS:
        widgets.notice(tr("Only the first {most_runs} are compared.", most_runs=MOST_RUNS), "warning")
    base = reports[0]
    for caution in compare.cautions(reports):
        widgets.notice(caution, "warning")
    views = {
        mark("Figures"): lambda: figures(reports),
        mark("Cost waterfall"): lambda: waterfall(base, second_run(reports)),
        mark("Inputs that differ"): lambda: changes(
            compare.changed_inputs(base.run.scenario, second_run(reports).run.scenario),
            tr("changed inputs"),
            tr("Both runs have the same inputs."),
        ),
        mark("Stands that changed"): lambda: changes(
            compare.changed_jobs(base, second_run(reports)),
            tr("changed stands"),
            tr("Both runs have the same schedule."),
        ),
        mark("Service and stock"): lambda: overlays(reports),
    }
    if any(len(report.run.plan.targets) for report in reports):
        views[mark("Targets")] = lambda: widgets.table(compare.target_periods(reports), tr("targets"), height=560)
    widgets.tabs("compare", views)


show()
