"""Each target against its band, in a planner's words."""

import numpy as np
import pandas as pd

from harvest.languages import mark, sentences, tr, trn
from harvest.model.scenario import Row
from harvest.model.targets import narrowings_of, quality_of
from harvest.reports.labels import listed, money, number, quality_label
from harvest.reports.report import Report

MEASURES = {
    "cut": mark("Cut (m³)"),
    "delivered": mark("Delivered (m³)"),
    "m3_km": mark("Hauling (m³ × km)"),
    "roadside": mark("Roadside stock (m³)"),
    "mean km": mark("Mean haul (km)"),
    "mean age": mark("Mean age (days)"),
}
PERS = {"day": mark("each day"), "week": mark("each week"), "month": mark("each month")}
NOTICEABLE = 0.5  # money


def measure_in_words(row: Row) -> str:
    """Say what a target measures, and of which wood."""
    measure = quality_label(quality) if (quality := quality_of(row["measure"])) else tr(MEASURES[row["measure"]])
    return ", ".join([measure, *(row[name] for name in narrowings_of(row["measure"]) if row.get(name))])


def in_words(row: Row) -> str:
    """Say all that a target asks."""
    least, most = (
        None if row.get(side) is None else number(row[side], int(row[side] % 1 > 0)) for side in ("min", "max")
    )
    band = (
        tr("from {least} to {most}", least=least, most=most)
        if least and most
        else tr("at least {least}", least=least)
        if least
        else tr("at most {most}", most=most)
    )
    return f"{measure_in_words(row)}: {band}" + (f", {tr(PERS[row['per']])}" if row.get("per") else "")


def by_period(report: Report) -> pd.DataFrame:
    """Give each period of each target: its band, what the plan does, what is missed, and what slack would save."""
    own, rows = report.run.plan.targets, report.run.scenario.tables["targets"]
    missed = np.fmax(np.fmax(own["min"] - own["value"], own["value"] - own["max"]), 0).where(own["value"].notna(), 0.0)
    table = own.rename(columns={"value": "achieved", "min": "at_least", "max": "at_most"})
    table = table.assign(
        measure=pd.Series([measure_in_words(rows[k]) for k in own["row"]], dtype=object), missed_by=missed.round(3)
    )
    return table[["target", "measure", "from", "to", "at_least", "achieved", "at_most", "missed_by", "cost", "saving"]]


def summary(report: Report) -> pd.DataFrame:
    """Give a row for each target, with its periods added up."""
    table = report.derived(by_period)
    table = table.assign(periods=1, missed_periods=(table["missed_by"] > 0).astype(int))
    sums = table.groupby(["target", "measure"], sort=False)[["periods", "missed_periods", "cost", "saving"]].sum()
    return sums.reset_index()


def missed(report: Report) -> pd.DataFrame:
    """Give the targets whose misses cost something, the dearest first."""
    table = report.derived(summary)
    return table[table["cost"] >= NOTICEABLE].sort_values("cost", ascending=False, kind="stable")


def sentence(report: Report) -> str | None:
    """Say whether the targets are met."""
    table = report.derived(summary)
    if not len(table):
        return None
    names = list(
        dict.fromkeys(table.sort_values("cost", ascending=False, kind="stable").query("missed_periods > 0")["target"])
    )
    if not names:
        return tr("Every target is met.")
    return sentences(
        trn(
            "{count} target is missed: {names}",
            "{count} targets are missed: {names}",
            count=len(names),
            names=listed(names),
        ),
        tr("That costs {amount}.", amount=money(table["cost"].sum(), report.currency)),
    )
