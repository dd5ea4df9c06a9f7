"""The headline figures of a run."""

from functools import partial

import streamlit as st

from dashboards.charts import plots
from dashboards.shell import session, widgets
from harvest.exports.geopackage import plan_geopackage
from harvest.exports.manager_report import manager_report
from harvest.exports.plan_folder import plan_files, zipped
from harvest.exports.plan_workbook import plan_workbook
from harvest.languages import tr
from harvest.model.runs.run import ACTIVE
from harvest.reports import flows, overview, schedule
from harvest.reports.management import ending

report = session.open_page(tr("Overview"))
run, currency, has_crews = report.run, report.currency, bool(report.instance.crews)
figures = report.derived(overview.figures)
for keys in (
    ("total_cost", "cost_per_m3", "cost_per_m3_cut" if has_crews else "delivered_m3", "met"),
    ("opening_m3", "closing_m3", "unsold_m3", "waste_m3"),
    ("mean_age", "mean_km", *("use", "jobs") * has_crews),
    ("revenue", "margin", "bought_m3", "transferred_m3", "downgraded_m3"),
):
    if shown := [figures[key] for key in keys if key in figures]:
        widgets.metrics(shown)
for sentence in overview.sentences(report):
    widgets.notice(sentence, "good")
if unpriced := overview.margin_sentence(report):
    widgets.notice(unpriced, "quiet")
if remarks := overview.remarks(report):
    widgets.notice(" ".join([*remarks, tr("The Why page gives the causes.")]), "warning")
for rank, concern in enumerate(report.derived(ending.concerns), start=1):
    widgets.notice(concern.text, "warning")
    if concern.targets and session.may_plan(run):
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button(tr("Add this target and plan again"), f"mend {rank}", disabled=run.status in ACTIVE):
                session.start(partial(session.workspace().queue.mend_ending, report, rank, session.usual_options(run)))
            widgets.notice(concern.offer, "quiet")
for caution in report.derived(overview.cautions):
    widgets.notice(caution, "warning")
if run.note:
    widgets.notice(run.note)
with st.container(horizontal=True, vertical_alignment="center"):
    session.offer_to_adopt(run)
    widgets.download(tr("Plan as a workbook"), lambda: plan_workbook(report), f"plan-{run.id}.xlsx")
    widgets.download(tr("Report to print"), lambda: manager_report(report), f"report-{run.id}.html")
    widgets.download(tr("Sheets to print and data files"), lambda: zipped(plan_files(report)), f"plan-{run.id}.zip")
    if len(schedule.places(run.scenario, "stands")):
        widgets.download(tr("Layers for a GIS"), lambda: plan_geopackage(report), f"plan-{run.id}.gpkg")

left, right = st.columns(2, gap="large")
with left:
    st.subheader(tr("Where the money goes"))
    parts = overview.cost_parts(report)
    plots.bars(parts, "part", "cost", currency)
    widgets.download_table(parts, tr("cost parts"), currency)
if has_crews:
    with right:
        st.subheader(tr("Share of working days spent cutting"))
        use = report.derived(overview.crew_use)
        with st.container(height=320 if len(use) > 10 else "content", border=False):
            plots.bars(use, "crew", "use", fill=plots.colour(run.scenario, "crew", legend=False))
        widgets.download_table(use, tr("crew use"))

if len(report.instance.products) > 1:
    st.subheader(tr("Stock by product"))
    widgets.table(report.derived(ending.stock), tr("stock by product"))

st.subheader(tr("Service by client"))
widgets.table(report.derived(flows.service_by_client), tr("service by client"), height=460)
