"""Each target against its band, and a form for more."""

import altair as alt
import pandas as pd
import streamlit as st

from dashboards.charts import plots
from dashboards.forms import target_form
from dashboards.shell import address, session, visit, widgets
from harvest.errors import HarvestError
from harvest.languages import mark, tr
from harvest.reports.management import targets
from harvest.reports.report import Report
from harvest.workspace.drafts.targets import NewTargets, added

BAND = "#CFE3D6"


def band(periods: pd.DataFrame, currency: str) -> None:
    """Draw what the plan does in each period, on its band. A band with one limit reaches to the chart's edge."""
    values = periods[["at_least", "achieved", "at_most"]].stack()
    margin = 0.15 * (values.max() - values.min()) or 0.1 * abs(values.max()) or 1
    low, high = max(values.min() - margin, min(values.min(), 0)), values.max() + margin
    states = [tr("Met"), tr("Missed")]
    drawn = plots.day_spans(periods, "from", "to").assign(
        low=periods["at_least"].fillna(low),
        high=periods["at_most"].fillna(high),
        state=[states[missed > 0] for missed in periods["missed_by"]],
    )
    base = alt.Chart(drawn).encode(
        x=plots.date_axis("since", (periods["to"].max() - periods["from"].min()).days + 1),
        x2="until:T",
        tooltip=plots.tooltips(drawn, ["from", "to", "at_least", "achieved", "at_most", "cost", "saving"], currency),
    )
    y = alt.Y("low:Q", title=periods["measure"].iloc[0], scale=alt.Scale(domain=[low, high], nice=False))
    inside = base.mark_rect(color=BAND, stroke="white").encode(y=y, y2="high:Q")
    plots.draw(
        inside
        + base.mark_rule(strokeWidth=4).encode(
            y="achieved:Q", color=plots.colour_by("state", states, [plots.GREEN, plots.RED])
        ),
        300,
    )


def against_bands(report: Report) -> None:
    summary, periods = report.derived(targets.summary), report.derived(targets.by_period)
    if not len(summary):
        widgets.notice(tr("This plan has no targets."))
        return
    widgets.notice(targets.sentence(report) or "", "warning" if summary["missed_periods"].any() else "good")
    widgets.table(summary, tr("targets"), report.currency, download=periods)
    st.caption(
        tr(
            "The saving is for one more m³, km or other unit in each period, with the schedule as it is. "
            "A new schedule may save more: loosen the target on the What if page."
        )
    )
    names = dict(enumerate(summary["target"] + ". " + summary["measure"]))
    tie = address.one("target", names, int(summary["cost"].idxmax()), lambda k: str(k + 1))
    chosen = summary.loc[st.columns(2)[0].selectbox(tr("Target"), names, format_func=names.__getitem__, **tie)]
    own = periods[(periods["target"] == chosen["target"]) & (periods["measure"] == chosen["measure"])]
    band(own, report.currency)
    widgets.table(own.drop(columns=["target", "measure"]), tr("periods"), report.currency, height=460)


def add(report: Report) -> None:
    new = NewTargets(session.workspace(), report.run)
    with st.container(border=True):
        try:
            row = target_form.ask(report.run.scenario)
            if st.button(tr("Add this target"), disabled=not row) and row and added(row) not in new:
                new.add(added(row))
        except HarvestError as error:
            widgets.show_error(error)
    if not new.axes:
        return
    widgets.notice("\n".join(f"{k}. {axis[0][0]}" for k, axis in enumerate(new.axes, start=1)))
    for remark in new.warnings():
        widgets.notice(remark, "warning")
    with st.columns(3)[0]:
        options = widgets.time_limit("targets")
    with st.container(horizontal=True):
        planning = st.button(tr("Plan again with these targets"), type="primary")
        st.button(tr("Clear the changes"), on_click=visit.callback(new.clear, True))
    if planning:
        session.start(lambda: new.plan_again(options))


shown = session.open_page(tr("Targets"))
views = {mark("Against their bands"): lambda: against_bands(shown)}
if session.may_plan(shown.run):
    views[mark("Add a target")] = lambda: add(shown)
widgets.tabs("targets", views)
