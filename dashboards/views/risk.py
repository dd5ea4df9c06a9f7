"""How a plan fares under rain and uneven crew output."""

import altair as alt
import streamlit as st

from dashboards.charts import plots
from dashboards.shell import session, widgets
from harvest.languages import tr
from harvest.model.runs.options import Options
from harvest.reports.labels import label
from harvest.reports.overview import Figure
from harvest.reports.report import Report
from harvest.reports.risk import Risk, risk_tables


def spread(risk: Risk, column: str, currency: str) -> None:
    planned = risk.summary.iloc[:1].assign(case=tr("As planned"))
    x = alt.X(
        f"{column}:Q",
        bin=alt.Bin(maxbins=24),
        title=label(column, currency),
        axis=alt.Axis(format=",.0f" if column == "total_cost" else ".1f", labelOverlap=True, labelSeparation=12),
    )
    bars = alt.Chart(risk.trials).mark_bar(color=plots.GREEN).encode(x=x, y=alt.Y("count()", title=tr("Trials")))
    line = alt.Chart(planned).encode(x=f"{column}:Q")
    side = "left" if column == "total_cost" else "right"
    note = line.mark_text(align=side, dx=5 if side == "left" else -5, y=-8, color=plots.INK).encode(text="case:N")  # type: ignore[arg-type]
    plots.draw(bars + line.mark_rule(color=plots.AMBER, strokeWidth=2) + note, 260)


def results(report: Report, risk: Risk) -> None:
    currency, (_, _, median, bad, _) = report.currency, risk.summary.itertuples()
    st.subheader(
        tr(
            "{count:,} trials, with rain on {rain:g}% of days and output varying by {spread:g}%",
            count=len(risk.trials),
            rain=100 * risk.rain,
            spread=100 * risk.spread,
        )
    )
    widgets.metrics(
        [
            Figure(tr("Median cost"), currency, median.total_cost, 0),
            Figure(tr("Cost in a bad case (1 in 10)"), currency, bad.total_cost, 0),
            Figure(tr("Median demand met"), "%", median.met, 1),
            Figure(tr("Demand met in a bad case"), "%", bad.met, 1),
        ]
    )
    for column, figure in zip(st.columns(2, gap="large"), ("total_cost", "met"), strict=True):
        with column:
            spread(risk, figure, currency)
    widgets.table(risk.summary, tr("spread"), currency)
    if not len(risk.weeks):
        widgets.notice(tr("No client fell further short in any trial."), "good")
        return
    st.subheader(tr("Clients and weeks most at risk"))
    weeks = risk.weeks.rename(columns={"week": "date"})
    plots.client_days(weeks, "extra_m3", alt.Scale(scheme="orangered"), ["chance", "extra_m3"], span=7)
    widgets.table(risk.clients, tr("clients at risk"), height=250)
    widgets.table(risk.weeks, tr("weeks at risk"), height=250)


def new_trials(report: Report) -> None:
    columns = st.columns(4, vertical_alignment="bottom")
    with columns[0]:
        rain = widgets.number(tr("Days lost to rain (%)"), "rain", 5, 0, 100, whole=False)
    with columns[1]:
        variation = widgets.number(tr("Variation in crew output (%)"), "variation", 10, 0, 100, whole=False)
    with columns[2]:
        trials = widgets.number(tr("Trials"), "trials", 100, 1, 10_000)
    asked = columns[3].button(tr("Run the trials"), type="primary")
    if asked:
        bar = st.progress(0.0, tr("Replaying the plan..."))
        session.workspace().stress(
            report.run.id,
            trials,
            rain / 100,
            variation / 100,
            Options(),
            on_progress=lambda done: bar.progress(
                done / trials, tr("Trial {done} of {trials}", done=done, trials=trials)
            ),
        )
        bar.empty()


shown = session.open_page(tr("Risk"), has_trucks=False)
st.write(
    tr(
        "Replay the jobs in their order under random rain and crew output. Nobody replans in between, so this shows "
        "the cost of not reacting."
    )
)
if not shown.instance.crews:
    widgets.notice(
        tr("Rain and output affect only the cutting. This plan has no crews, so every trial would be alike.")
    )
    st.stop()
widgets.show_findings(session.workspace().news_left_out(shown.run.id), "warning")
if session.may_plan(shown.run):
    new_trials(shown)
if stored := session.workspace().last_stress_test(shown.run.id):
    results(shown, risk_tables(stored, shown.run.scenario))
