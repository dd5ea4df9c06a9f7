"""How each stand stands on a day, and all that a plan does with one stand or client."""

from datetime import date

import numpy as np
import pandas as pd

from harvest.languages import mark
from harvest.reports import flows, schedule
from harvest.reports.flows import Selection
from harvest.reports.report import Report

STATES = NOT_PLANNED, TO_CUT, CUTTING, AT_ROADSIDE, CLEARED = (
    mark("Not in the plan"),
    mark("Still to cut"),
    mark("Being cut"),
    mark("Wood at the roadside"),
    mark("Cut and cleared"),
)
NOTICEABLE_M3 = 0.05


def on_day(report: Report, day: date) -> pd.DataFrame:
    """Give, by stand: its job, if any, its state, and the good wood at its roadside at the end of the day."""
    when, piles, sent = pd.Timestamp(day), report.piles, report.deliveries
    good = piles[(piles["cut"] <= when) & (piles["expiry"] >= when)]
    gone = sent[(sent["date"] <= when) & sent["pile"].isin(good.index)].groupby("stand")["m3"].sum()
    left = good.groupby("stand")["m3"].sum().sub(gone, fill_value=0).reindex(report.instance.stands, fill_value=0.0)
    table = report.run.plan.jobs.set_index("stand")[["crew", "start", "end", "m3"]].reindex(report.instance.stands)
    tests = (table["start"] <= when) & (when <= table["end"]), left > NOTICEABLE_M3, table["start"] > when
    state = np.select([*tests, table["end"] < when], [CUTTING, AT_ROADSIDE, TO_CUT, CLEARED], NOT_PLANNED)
    blocks = schedule.block_names(report.instance, slice(None))
    return table.assign(state=state, left_m3=left, standing_m3=report.instance.total, block=blocks)


def traffic(report: Report, selection: Selection, by: str) -> pd.DataFrame:
    """Give the selected deliveries by product and `by` stand or client, the largest first."""
    sums = {"m3": ("m3", "sum"), "from": ("date", "min"), "to": ("date", "max")}
    table = selection.of(report.deliveries).groupby([by, "product"], as_index=False).agg(**sums)
    return table.sort_values("m3", ascending=False, ignore_index=True)


def served(report: Report, selection: Selection) -> pd.DataFrame:
    amounts = ["demand_m3", "short_m3"]
    return flows.service(report, selection).groupby("product", as_index=False)[amounts].sum()
