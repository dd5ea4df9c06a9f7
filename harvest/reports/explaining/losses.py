"""Every shortage, low yard and wasted pile in one table, with runs of like days joined."""

import pandas as pd

from harvest.reports.explaining import mill_causes, why
from harvest.reports.report import Report

SHORT, LOW, WASTE = "short", "low", "waste"
COLUMNS = ["place", "product", "from", "to", "m3", "cost", "cause", "explanation"]
GAP_DAYS = 3  # a weekend does not end a spell


def daily(report: Report) -> pd.DataFrame:
    """List every shortage, low yard and wasted pile.

    The place is a client or, for waste, a stand. A low yard's m³ is the most that it lacked.
    """
    short, low, waste = (report.derived(table) for table in (why.shortages, mill_causes.low_yards, why.waste))
    parts = {
        SHORT: short.assign(to=short["date"]).rename(columns={"client": "place", "date": "from", "short_m3": "m3"}),
        LOW: low.rename(columns={"client": "place", "low_m3": "m3"}),
        WASTE: waste.rename(columns={"stand": "place", "cut": "from", "expiry": "to", "waste_m3": "m3"}),
    }
    filled = [table[COLUMNS].assign(loss=loss) for loss, table in parts.items() if len(table)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=[*COLUMNS, "loss"])


def spells(report: Report, loss: str) -> pd.DataFrame:
    """Join like days of one kind of loss into spells, the dearest first. Each has the explanation of its worst day."""
    rows, keys = report.derived(daily), ["place", "product", "cause"]
    rows = rows[rows["loss"] == loss].sort_values([*keys, "from"])
    if not len(rows):
        return rows[COLUMNS]
    goes_on = (rows["from"] - rows.groupby(keys)["to"].shift()).dt.days <= GAP_DAYS
    groups = rows.assign(spell=(~goes_on).cumsum()).sort_values("m3", ascending=False).groupby("spell")
    ways = dict.fromkeys(COLUMNS, "first") | {"from": "min", "to": "max", "cost": "sum"}
    table = groups.agg(ways | {"m3": "max" if loss == LOW else "sum"})
    return table.sort_values(["cost", "m3"], ascending=False, ignore_index=True)
