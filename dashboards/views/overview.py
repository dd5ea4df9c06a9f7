"""The headline figures of a run."""

import streamlit as st

from dashboards import charts, session, widgets
from harvest.exports.geopackage import plan_geopackage
from harvest.exports.plan_folder import plan_files, zipped
from harvest.exports.plan_workbook import plan_workbook
from harvest.languages import tr
from harvest.reports import flows, overview, schedule

report = session.open_page(tr("Overview"))
run, currency, has_crews = report.run, report.currency, bool(report.instance.crews)
figures = report.derived(overview.figures)
widgets.metrics(figures[key] for key in ("total_cost", "cost_per_m3", "met", "waste_m3"))
widgets.metrics(
    figures[key] for key in ("mean_age", "mean_km", *(("use", "jobs") if has_crews else ("delivered_m3", "closing_m3")))
)
if with_mills := [figures[k] for k in ("revenue", "margin", "bought_m3", "transferred_m3") if k in figures]:
    widgets.metrics(with_mills)
for sentence in overview.sentences(report):
    widgets.notice(sentence, "good")
if unpriced := overview.margin_sentence(report):
    widgets.notice(unpriced, "quiet")
if remarks := overview.remarks(report):
    widgets.notice(" ".join(remarks) + tr(" The Why page gives the causes."), "warning")
for caution in report.derived(overview.cautions):
    widgets.notice(caution, "warning")
if run.note:
    widgets.notice(run.note)
with st.container(horizontal=True, vertical_alignment="center"):
    session.offer_to_adopt(run)
    widgets.download(tr("Plan as a workbook"), lambda: plan_workbook(report), f"plan-{run.id}.xlsx")
    widgets.download(tr("Sheets to print and data files"), lambda: zipped(plan_files(report)), f"plan-{run.id}.zip")
    if len(schedule.places(run.scenario, "stands")):
        widgets.download(tr("Layers for a GIS"), lambda: plan_geopackage(report), f"plan-{run.id}.gpkg")

left, right = st.columns(2, gap="large")
with left:
    st.subheader(tr("Where the money goes"))
    parts = overview.cost_parts(report)
    charts.bars(parts, "part", "cost", currency)
    widgets.download_table(parts, tr("cost parts"), currency)
if has_crews:
    with right:
        st.subheader(tr("Share of working days spent cutting"))
        use = report.derived(overview.crew_use)
        with st.container(height=320 if len(use) > 10 else "content", border=False):
            charts.bars(use, "crew", "use", fill=charts.colour(run.scenario, "crew", legend=False))
        widgets.download_table(use, tr("crew use"))

st.subheader(tr("Service by client"))
widgets.table(report.derived(flows.service_by_client), tr("service by client"), height=460)
