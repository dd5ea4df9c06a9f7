"""One report for a manager to sign, on a few A4 pages: the figures, the months, the targets, the map and the chart."""

from typing import Any

import pandas as pd

from harvest.exports import drawings
from harvest.exports.safe_writing import UNSIGNED
from harvest.exports.sheets import template, written_table
from harvest.languages import current, tr
from harvest.reports import overview
from harvest.reports.labels import day_text, label, labelled
from harvest.reports.management import ending, periods, targets
from harvest.reports.report import Report

FIGURES = (
    "total_cost", "cost_per_m3", "cost_per_m3_cut", "met", "cut_m3", "delivered_m3", "mean_km", "mean_age",
    "opening_m3", "closing_m3", "unsold_m3", "waste_m3", "revenue", "margin", "bought_m3", "downgraded_m3",
)  # fmt: skip
MOST_MEMBERS, MOST_MONTHS = 12, 13  # in one table; the workbook has all
MOST_PERIODS = 14  # of a target, past which only the dearest are shown


def manager_report(report: Report) -> bytes:
    """Make the report, in the current language."""
    scenario, figures, currency = report.run.scenario, report.derived(overview.figures), report.currency
    concerns = [own.text for own in report.derived(ending.concerns)]
    stock = labelled(report.derived(ending.stock), currency)
    content: dict[str, Any] = {
        "title": report.title,
        "subtitle": tr(
            "Scenario {name}, {start} to {end}.",
            name=scenario.name,
            start=day_text(scenario.start),
            end=day_text(scenario.end),
        ),
        "figures": [figures[key] for key in FIGURES if key in figures],
        "sentences": list(
            filter(None, [report.run.note, *overview.sentences(report), overview.margin_sentence(report)])
        ),
        "warnings": [*overview.remarks(report), *concerns],
        "first": [
            written_table(tr("Where the money goes"), labelled(overview.cost_parts(report), currency)),
            written_table(tr("Stock"), stock),
        ],
        "tables": [*_months(report), *_targets(report)],
        "map": drawings.map_of(report),
        "chart": drawings.chart_of(report) if report.instance.crews else None,
        "crews": drawings.colours_of(report),
        "words": {
            "map": tr("Map"),
            "chart": tr("Schedule"),
            "uncut": tr("Not cut"),
            "signed": tr("Approved by"),
            "date": tr("Date"),
        },
    }
    return template("report.html").render(**content, language=current(), mark=UNSIGNED.decode()).encode()


def _months(report: Report) -> list[dict[str, Any]]:
    """Give the months' wood and their costs, and then a table of each group's m³, with the months across."""
    months = periods.with_totals(report, "month", None)
    parts = len(report.run.plan.costs)
    costs = months.iloc[:, [0, *range(-parts, 0)]]
    tables = [
        written_table(tr("Months"), months.iloc[:, :-parts]),
        written_table(tr("Costs by month"), costs.loc[:, (costs != 0).any()]),
    ]
    for group in periods.groups_of(report):
        rows, amount = (
            periods.with_totals(report, "month", group),
            label("delivered_m3" if group == "client" else "cut_m3"),
        )
        rows = rows[rows[amount] > 0]
        if rows[label(group)].nunique() > 2:
            tables += _across(f"{tr(periods.MONTHS_BY[group])}: {amount}", rows, label(group), amount)
    return tables


def _across(title: str, rows: pd.DataFrame, group: str, amount: str) -> list[dict[str, Any]]:
    wide = rows.pivot_table(amount, group, rows.columns[0], "sum", sort=False).round()
    wide = wide.reindex(columns=rows.iloc[:, 0].unique()).drop(index=tr("All"), errors="ignore")
    if len(wide) > MOST_MEMBERS:
        wide = wide.sort_values(wide.columns[-1], ascending=False)
        rest = wide[MOST_MEMBERS - 1 :].sum().rename(tr("and {count:,} more", count=len(wide) - MOST_MEMBERS + 1))
        wide = pd.concat((wide[: MOST_MEMBERS - 1], rest.to_frame().T))
    return [
        written_table(
            title, wide.iloc[:, first : first + MOST_MONTHS].rename_axis(index=group, columns=None).reset_index()
        )
        for first in range(0, wide.shape[1], MOST_MONTHS)
    ]


def _targets(report: Report) -> list[dict[str, Any]]:
    own = report.derived(targets.by_period)
    if not len(own):
        return []
    size, rank = (
        own.groupby("target")["cost"].transform("size"),
        own.groupby("target")["cost"].rank("first", ascending=False),
    )
    shown = own[(size <= MOST_PERIODS) | ((rank <= MOST_PERIODS) & (own["missed_by"] > 0))].drop(columns="measure")
    return [
        written_table(tr("Targets"), labelled(report.derived(targets.summary), report.currency)),
        written_table(tr("Targets by period"), labelled(shown, report.currency)),
    ]
