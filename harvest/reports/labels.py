"""Plain words and units for columns and figures."""

import math
from collections.abc import Mapping
from datetime import date

import pandas as pd

COST_LABELS = {
    "harvest": "Harvest",
    "move": "Crew move",
    "idle": "Idle time",
    "uncut": "Uncut wood",
    "haul": "Haul",
    "holding": "Holding",
    "waste": "Waste",
    "shortage": "Shortage",
    "yard": "Yard",
    "low_stock": "Low stock",
    "purchase": "Purchase",
    "trucking": "Trucking",
    "blend": "Blend",
    "revenue": "Revenue",
}
_LABELS = {
    "actual_m3": "Actual (m³)",
    "actual_m3_per_day": "Actual output (m³/day)",
    "age": "Age (days)",
    "age_group": "Age",
    "area_ha": "Area (ha)",
    "as_planned": "Earlier plan ({cur})",
    "band_max": "Band, at most",
    "band_min": "Band, at least",
    "capacity_m3": "Most the crews can cut (m³)",
    "carried_on": "Its jobs, after the facts ({cur})",
    "chance": "Chance of falling further short (%)",
    "closing_m3": "Closing stock (m³)",
    "cost": "Cost ({cur})",
    "cost_change": "Cost against base ({cur})",
    "cost_per_m3": "Cost per m³ delivered ({cur}/m³)",
    "cover_m3": "Cover (m³)",
    "cut": "Cut on",
    "cut_m3": "Cut (m³)",
    "days": "Cutting days",
    "days_left": "Days left",
    "days_short": "Days short",
    "delivered_m3": "Delivered (m³)",
    "demand_m3": "Demand (m³)",
    "difference_m3": "Ahead of plan (m³)",
    "earliest": "Earliest start",
    "expiry": "Last good day",
    "extra_m3": "Mean extra shortage (m³)",
    "fleet_hours": "Fleet (hours)",
    "gap": "Gap, at most (%)",
    "goes": "Where the loads go",
    "harvest_cost": "Harvest cost ({cur})",
    "haul_cost": "Haul cost ({cur})",
    "hours": "Truck time (hours)",
    "idle_hours": "Idle (hours)",
    "km": "Distance (km)",
    "latest": "Latest end",
    "left_m3": "Left (m³)",
    "loader_worth": "One more loader saves ({cur})",
    "low_m3": "Under cover, at most (m³)",
    "m3": "Volume (m³)",
    "m3_per_day": "Rate (m³/day)",
    "max_m3": "Capacity (m³)",
    "mean_age": "Mean age (days)",
    "mean_km": "Mean haul (km)",
    "met": "Demand met (%)",
    "mix": "Mean quality",
    "most_m3": "Would use up to (m³)",
    "move_cost": "Move cost ({cur})",
    "move_km": "Move (km)",
    "off": "Seen in",
    "opening_m3": "Opening stock (m³)",
    "ordered_m3": "Ordered (m³)",
    "piles": "Piles to load, by the day cut",
    "planned_m3": "Planned (m³)",
    "price": "Marginal cost ({cur}/m³)",
    "ready": "Can cut from",
    "replanned": "This plan ({cur})",
    "revenue": "Revenue ({cur})",
    "share": "Share of total (%)",
    "short_m3": "Short (m³)",
    "standing_m3": "Standing (m³)",
    "stock_m3": "Yard stock (m³)",
    "total_cost": "Total cost ({cur})",
    "truck_worth": "One more truck saves ({cur})",
    "use": "Use (%)",
    "used_hours": "Used (hours)",
    "used_m3": "Used (m³)",
    "bought_m3": "Bought (m³)",
    "from_stands_m3": "From stands (m³)",
    "transferred_in_m3": "Transferred in (m³)",
    "transferred_out_m3": "Transferred out (m³)",
    "waste_m3": "Waste (m³)",
    "week": "Week from",
    "whole_m3": "Whole volume (m³)",
    "worst_m3": "Worst extra shortage (m³)",
    "worth": "Worth at roadside ({cur}/m³)",
}


def with_currency(label: str, currency: str) -> str:
    return label.replace("{cur}", currency) if currency else label.replace(" ({cur})", "").replace("{cur}/", "per ")


def label(column: str, currency: str = "") -> str:
    """A column that is not one of ours, such as a run's name, is left as it is."""
    if column in _LABELS:
        return with_currency(_LABELS[column], currency)
    return column.replace("_", " ").capitalize() if column.isidentifier() and column.islower() else column


def labelled(table: pd.DataFrame, currency: str = "") -> pd.DataFrame:
    return table.rename(columns=lambda column: label(column, currency))


def decimals(heading: str) -> int:
    """How many decimals to show under a heading."""
    units: Mapping[str, int] = {
        "/m³": 2,
        "per m³": 2,
        "(m³)": 1,
        "(%)": 1,
        "km)": 1,
        "(ha)": 1,
        "(hours)": 1,
        "(m³/day)": 1,
        "Mean quality": 2,
        "Band,": 2,
        "Mean": 1,
        "(ms)": 2,
        "ratio": 2,
    }
    return next((count for unit, count in units.items() if unit in heading), 0)


def number(value: float | None, places: int = 0, signed: bool = False) -> str:
    if value is None or math.isnan(value):
        return "–"
    return f"{round(value, places) + 0.0:{'+' if signed and round(value, places) else ''},.{places}f}"


def money(value: float | None, currency: str, places: int = 0, signed: bool = False) -> str:
    return f"{number(value, places, signed)} {currency}".strip()


def day_text(when: date) -> str:
    return f"{when.day} {when:%b %Y}"


def long_day_text(when: date) -> str:
    return f"{when:%A} {when.day} {when:%b %Y}"


def month_text(when: date) -> str:
    return f"{when:%b %Y}"


def short_days(dates: pd.Series) -> str:
    """Runs of days are joined: "4 to 6 Jan, 9 Jan"."""
    days = dates.drop_duplicates().sort_values()
    spans = []
    for _, run in days.groupby((days.diff() != pd.Timedelta(days=1)).cumsum()):
        first, last = run.iloc[0], run.iloc[-1]
        opening = "" if first == last else f"{first.day}{f' {first:%b}' * (first.month != last.month)} to "
        spans.append(f"{opening}{last.day} {last:%b}")
    return ", ".join(spans)


def shown_met(share: float) -> float:
    """As a percentage that never rounds to 100 while anything is short."""
    return 100.0 if share >= 1 else min(100 * share, 99.9)


def never_rounded_up(table: pd.DataFrame) -> pd.DataFrame:
    """To show: demand that is nearly met does not read as 100.0."""
    names = [name for name in ("met", label("met")) if name in table and table[name].dtype.kind == "f"]
    return table.assign(**{n: table[n].mask(table[n].between(99.9, 100 - 1e-9), 99.9) for n in names})


def percent_met(share: float) -> str:
    return f"{shown_met(share):.1f}%"


def shown_gap(gap: float) -> float:
    """As a percentage rounded up, so that "at most" stays true."""
    return math.ceil(1000 * gap - 1e-9) / 10


def written(table: pd.DataFrame) -> list[tuple[str, ...]]:
    """The rows of a labelled table as text."""
    columns = []
    for heading, column in never_rounded_up(table).items():
        if column.dtype.kind == "M":
            columns.append(column.dt.strftime("%Y-%m-%d").fillna("").tolist())
        elif column.dtype.kind in "fi" and heading != "Run":
            columns.append([number(value, decimals(heading)) for value in column])
        elif column.dtype.kind == "b":
            columns.append(["yes" if value else "no" for value in column])
        else:
            columns.append(
                ["" if missing else str(value) for value, missing in zip(column, column.isna(), strict=True)]
            )
    return list(zip(*columns, strict=True))
