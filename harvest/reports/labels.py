"""Plain words and units for columns and figures."""

import math
from datetime import date

import pandas as pd

from harvest.languages import ENGLISH, current, formatted, tr
from harvest.model.fleet import ANY_TRUCK
from harvest.model.schema import SHAPE_TABLES, TABLES

CREW_COLOURS = (
    "#3B76A8", "#E08A2E", "#4F9D69", "#9A62B0", "#C75B7A", "#2BA3A3",
    "#8A6A48", "#B5A422", "#5560C4", "#6E7F78", "#D4604A", "#7FB2DD",
)  # fmt: skip
COST_LABELS = {
    "harvest": "Harvest",
    "move": "Crew move",
    "commute": "Commute",
    "block": "Block entry and remnant",
    "idle": "Idle time",
    "uncut": "Uncut wood",
    "haul": "Haul",
    "holding": "Holding",
    "waste": "Waste",
    "downgrade": "Downgrading",
    "shortage": "Shortage",
    "target": "Missed target",
    "yard": "Yard",
    "low_stock": "Low stock",
    "purchase": "Purchase",
    "trucking": "Trucking",
    "blend": "Blend",
    "revenue": "Revenue",
}
_LABELS = {
    "achieved": "In the plan",
    "at_least": "At least",
    "at_most": "At most",
    "cost_per_m3_cut": "Cost per m³ cut ({cur}/m³)",
    "cut_as": "Downgraded from",
    "cut_t": "Cut (t)",
    "delivered_t": "Delivered (t)",
    "downgraded_m3": "Downgraded (m³)",
    "drying_m3": "Drying at the end (m³)",
    "gained_m3": "Gained by downgrading (m³)",
    "missed_by": "Missed by",
    "missed_periods": "Periods missed",
    "ready_m3": "Ready at the end (m³)",
    "saving": "One more unit of slack saves ({cur})",
    "sold_as": "Downgraded to",
    "spoilt_m3": "Spoilt (m³)",
    "unsold_m3": "Will spoil unsold (m³)",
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
    "commute_cost": "Commute cost ({cur})",
    "cost": "Cost ({cur})",
    "net_cost": "Cost less revenue ({cur})",
    "cost_change": "Cost against base ({cur})",
    "cost_per_m3": "Cost per m³ delivered ({cur}/m³)",
    "cover_m3": "Cover (m³)",
    "crew_days": "Crew time (days)",
    "cut": "Cut on",
    "cut_m3": "Cut (m³)",
    "day_share": "Share of the day (%)",
    "days": "Cutting days",
    "days_left": "Days left",
    "days_short": "Days short",
    "met_m3": "Demand met (m³)",
    "delivered_m3": "Delivered (m³)",
    "demand_m3": "Demand (m³)",
    "difference_m3": "Ahead of plan (m³)",
    "earliest": "Earliest start",
    "entry_cost": "Entry cost ({cur})",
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
    "left_behind_m3": "Left behind when it goes (m³)",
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
    "earlier_m3": "Before this plan (m³)",
    "opening_m3": "Opening stock (m³)",
    "ordered_m3": "Ordered (m³)",
    "piles": "Piles to load, by the day cut",
    "planned_m3": "Planned (m³)",
    "price": "Marginal cost ({cur}/m³)",
    "ready": "Can cut from",
    "remnant_cost": "Remnant cost ({cur})",
    "replanned": "This plan ({cur})",
    "revenue": "Revenue ({cur})",
    "share": "Share of total (%)",
    "short_m3": "Short (m³)",
    "standing_m3": "Standing (m³)",
    "stock_m3": "Yard stock (m³)",
    "total_cost": "Total cost ({cur})",
    "truck_worth": "One more truck saves ({cur})",
    "unfit_loads": "Loads that single trucks could not fit",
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


_PLAIN = (
    "after arrives before block carrier case cause change client column crew crew_after crew_before currency date "
    "days_full "
    "days_later destinations effect end event explanation figure file finished forest from full kind last_cut loader "
    "loaders loads locked low_stock_cost method move_by name note order origins part pivots place problem product "
    "quality rank read_as reason remark remedy row run seconds sequence series size source stand stands start "
    "start_after "
    "start_before started state status step supplier table to trial trucks type typed value variant walked what wood "
    "visits yard_cost min max miss_cost pattern_before pattern_after contractor measure pattern period periods target "
    "person role route time trip truck warning"
)
LABELS = {name: name.replace("_", " ").capitalize() for name in _PLAIN.split()} | _LABELS
TABLE_TITLES = {table.name: table.title for table in (*TABLES.values(), *SHAPE_TABLES.values())}
TABLE_TITLES["scenario"] = "Settings"
# Columns of our own words, which stay English in a table so that they can be compared and stored.
_OF_WORDS = ("case", "cause", "change", "kind", "off", "state", "status", "wood")
WORDS = (
    "queued running finished stopped interrupted failed crew stand block block_road client road carrier file sheet "
    "column setting row "
    "Crew Stand Block Client Road Carrier Optimal Infeasible Sparse Traditional product type minute hour shift day "
    "week "
    "fortnight month quarter year period"
).split()


def with_currency(label: str, currency: str) -> str:
    """Give an English label, in the current language."""
    label = tr(label)
    if currency:
        return label.replace("{cur}", currency)
    return label.replace(" ({cur})", "").replace("{cur}/m³", tr("per m³")).replace("{cur}/", tr("per") + " ")


def label(column: str, currency: str = "") -> str:
    """Give a column's heading in the current language.

    A column that is not one of ours, such as a run's name, is left as it is.
    """
    if column in LABELS:
        return with_currency(LABELS[column], currency)
    return column.replace("_", " ").capitalize() if column.isidentifier() and column.islower() else column


def labelled(table: pd.DataFrame, currency: str = "") -> pd.DataFrame:
    if current() != ENGLISH:
        table = table.assign(**{name: table[name].map(tr, na_action="ignore") for name in _OF_WORDS if name in table})
        if "carrier" in table:
            table = table.assign(carrier=table["carrier"].replace(ANY_TRUCK, tr(ANY_TRUCK)))
    return table.rename(columns=lambda column: label(column, currency))


def quality_label(quality: str) -> str:
    return tr("Mean of {quality}", quality=quality)


def decimals(heading: str) -> int:
    """Tell how many decimals to show under a heading."""
    fine = (
        "/m³",
        tr("per m³"),
        label("mix"),
        tr(LABELS["saving"]).partition(" (")[0],
        label("band_min"),
        label("band_max"),
        label("crew_days"),
        "(ms)",
        tr("Time ratio"),
    )
    coarse: tuple[str, ...] = (
        "(m³)",
        "(%)",
        "km)",
        "(ha)",
        *map(label, ("achieved", "at_least", "at_most", "missed_by")),
        tr("(hours)"),
        tr("(m³/day)"),
        label("mean_age"),
        tr("Mean age at delivery"),
    )
    coarse += (quality_label(""),)
    return 2 if any(unit in heading for unit in fine) else int(any(unit in heading for unit in coarse))


def number(value: float | None, places: int = 0, signed: bool = False) -> str:
    if value is None or math.isnan(value):
        return "–"
    return formatted(round(value, places) + 0.0, f"{'+' if signed and round(value, places) else ''},.{places}f")


def money(value: float | None, currency: str, places: int = 0, signed: bool = False) -> str:
    return f"{number(value, places, signed)} {currency}".strip()


def date_pattern() -> str:
    return "%Y-%m-%d" if current() == ENGLISH else "%d/%m/%Y"


def day_text(when: date) -> str:
    return f"{when.day} {month_text(when)}"


def long_day_text(when: date) -> str:
    return f"{formatted(when, '%A')} {day_text(when)}"


def month_text(when: date) -> str:
    return formatted(when, "%b %Y")


def short_days(dates: pd.Series) -> str:
    """Write some days, with their runs joined: "4 to 6 Jan, 9 Jan"."""
    days = dates.drop_duplicates().sort_values()
    spans = []
    for _, run in days.groupby((days.diff() != pd.Timedelta(days=1)).cumsum()):
        first, last = run.iloc[0], run.iloc[-1]
        opening, end = (f"{day.day} {formatted(day, '%b')}" for day in (first, last))
        opening = opening if first.month != last.month else str(first.day)
        spans.append(end if first == last else tr("{first} to {last}", first=opening, last=end))
    return ", ".join(spans)


def shown_met(share: float) -> float:
    """Give the demand met as a percentage that never rounds to 100 while anything is short."""
    return 100.0 if share >= 1 else min(100 * share, 99.9)


def never_rounded_up(table: pd.DataFrame) -> pd.DataFrame:
    """Prepare a table for showing, so that demand which is nearly met does not read as 100.0."""
    names = [name for name in ("met", label("met")) if name in table and table[name].dtype.kind == "f"]
    return table.assign(**{n: table[n].mask(table[n].between(99.9, 100 - 1e-9), 99.9) for n in names})


def percent_met(share: float) -> str:
    return f"{number(shown_met(share), 1)}%"


def shown_gap(gap: float) -> float:
    """Give a gap as a percentage rounded up, so that "at most" stays true."""
    return math.ceil(1000 * gap - 1e-9) / 10


def written(table: pd.DataFrame) -> list[tuple[str, ...]]:
    """Give the rows of a labelled table as text."""
    columns = []
    for heading, column in never_rounded_up(table).items():
        if column.dtype.kind == "M":
            columns.append(column.dt.strftime(date_pattern()).fillna("").tolist())
        elif column.dtype.kind in "fi" and heading != label("run"):
            columns.append([number(value, decimals(heading)) for value in column])
        elif column.dtype.kind == "b":
            columns.append([tr("yes") if value else tr("no") for value in column])
        else:
            columns.append(
                [
                    "" if missing else value if isinstance(value, str) else str(value)
                    for value, missing in zip(column, column.isna(), strict=True)
                ]
            )
    return list(zip(*columns, strict=True))


def table_title(name: str) -> str:
    return tr(TABLE_TITLES.get(name, name))


def listed(names: list[str]) -> str:
    """Give the first few names, and how many more there are."""
    first = ", ".join(names[:3])
    return tr("{names} and {count} more", names=first, count=len(names) - 3) if len(names) > 3 else first
