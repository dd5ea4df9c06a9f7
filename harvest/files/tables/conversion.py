"""Turn numbers from the unit that their heading states into the column's own."""

import calendar
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import date

from harvest.errors import Finding
from harvest.files.cells.readings import Unreadable
from harvest.files.cells.values import as_text, within_range
from harvest.files.findings import Findings
from harvest.files.tables.reader import Unconverted
from harvest.files.words.units import own_unit
from harvest.languages import formatted, mark, tr, trn
from harvest.model.scenario import Row
from harvest.model.schema import weekday_numbers

LookUp = Callable[[str, Row], object]  # a column's value for the row's stand, crew or product, or from the settings
WEEKS_IN = {"week": 1.0, "month": 365.25 / 12 / 7, "year": 365.25 / 7}
DATED = ("demand", "orders", "purchases")  # their rows have from, to and weekdays
_MISSING = {
    "tonnes_per_m3": mark(
        "the weight of a m³ is not known; set tonnes_per_m3, such as 0.85, in the settings or in products"
    ),
    "hours_per_day": mark(
        "the hours in a working day are not known; set hours_per_day in the settings, crews or rates"
    ),
    "area_ha": mark("the stand's area is not known; give area_ha in stands"),
    "m3": mark(
        "the stand's whole volume is not known; give the percentage a volume to apply to, as a column m3 in stands"
    ),
    "workdays": mark("the crew's workdays are not known"),
}
_NO_PRODUCT = mark("the row names no product to weigh it by; give its product, or set tonnes_per_m3 in the settings")


class _Lacking(Exception):
    pass


def convert(pending: Iterable[Unconverted], look_up: LookUp, findings: Findings) -> None:
    """Convert numbers to their columns' own units.

    Areas come first, since volumes by the hectare need them.
    """
    shares: dict[tuple[str, object], float] = defaultdict(float)
    for item in sorted(pending, key=lambda item: item.field.meaning.conversion.per_area):
        meaning, heading, label = item.field.meaning, item.field.heading, item.grid.label
        name, reported = meaning.column.name, set()
        factors: set[float] = set()
        for number, row in item.rows:
            if not isinstance(given := row.get(name), float):
                continue
            try:
                factor = 1.0 if meaning.column.kind == "degrees" or not given else _factor(item, row, look_up)
                value = -abs(given) if meaning.column.kind == "degrees" else float(f"{given * factor:.12g}")
                row[name] = within_range(value, meaning.column)
                factors.update([factor] if given else [])
                shares[label, row.get("stand")] += given * meaning.conversion.share
            except (_Lacking, Unreadable) as fault:
                del row[name]
                if isinstance(fault, Unreadable):
                    unit = own_unit(meaning.column)
                    findings.errors.append(
                        Finding(
                            tr("in {unit} it {fault}", unit=unit, fault=fault) if unit else str(fault),
                            label,
                            number,
                            name,
                            as_text(given),
                        )
                    )
                elif str(fault) not in reported:
                    reported.add(str(fault))
                    findings.error(
                        tr('"{text}" is in {unit}, and {fault}', text=heading.text, unit=meaning.unit, fault=fault),
                        label,
                        number,
                    )
        heading.remarks.append(_remark(item, factors))
        _warn_of_part_periods(item, findings)
    odd = [(label, stand, total) for (label, stand), total in shares.items() if total and abs(total - 100) > 1]
    for label, stand, total in odd[:1]:
        findings.warn(
            trn(
                "the percentages of {count:,} stand do not add up to 100; those of {stand} make {total:g}",
                "the percentages of {count:,} stands do not add up to 100; those of {stand} make {total:g}",
                count=len(odd),
                stand=stand,
                total=total,
            ),
            label,
        )


def _factor(item: Unconverted, row: Row, look_up: LookUp) -> float:
    conversion = item.field.meaning.conversion

    def needed(name: str) -> float:
        if not isinstance(value := look_up(name, row), float) or (name != "m3" and not value):
            has_no_product = name == "tonnes_per_m3" and "product" in row and not row["product"]
            raise _Lacking(tr(_NO_PRODUCT if has_no_product else _MISSING[name]))
        return value

    factor = conversion.factor
    for name, power in (
        ("tonnes_per_m3", conversion.density),
        ("hours_per_day", conversion.hours),
        ("area_ha", int(conversion.per_area)),
        ("m3", int(conversion.share)),
    ):
        factor *= needed(name) ** power if power else 1
    if conversion.period and item.grid.table in DATED:
        return factor * _share_of_a_day(row, conversion.period)
    if conversion.period and item.grid.table == "yards":
        raise _Lacking(tr("a gate's limit holds for each day; give it by the day"))
    if conversion.period:
        if conversion.period not in WEEKS_IN or not isinstance(workdays := look_up("workdays", row), str):
            raise _Lacking(tr(_MISSING["workdays"]) if conversion.period in WEEKS_IN else tr("the row names no period"))
        return factor / WEEKS_IN[conversion.period] / len(weekday_numbers(workdays))
    return factor


def _share_of_a_day(row: Row, period: str) -> float:
    """Give what part of a period's demand falls on each of the row's days. Whole months add up to what was given."""
    if not {"from", "to", "weekdays"} <= row.keys() or (row["to"] or row["from"]) < row["from"]:
        return 1.0  # the row has an error of its own
    first, last, weekdays = row["from"], row["to"] or row["from"], weekday_numbers(row["weekdays"])
    weeks, rest = divmod((last - first).days + 1, 7)
    count = weeks * len(weekdays) + sum((first.weekday() + k) % 7 in weekdays for k in range(rest))
    if period == "week":
        return 1 / len(weekdays)
    if not count:
        raise _Lacking(tr("none of the row's weekdays falls between its dates"))
    if period == "period":
        return 1 / count
    months = 12 * (last.year - first.year) + _months(last, 1) - _months(first, 0)
    if not _whole_months(row):  # then the days that are left out would have had their share
        count = ((last - first).days + 1) * len(weekdays) / 7
    return months / (12 if period == "year" else 1) / count


def _months(day: date, through: int) -> float:
    return day.month + (day.day - 1 + through) / calendar.monthrange(day.year, day.month)[1]


def _whole_months(row: Mapping[str, object]) -> bool:
    first, last = row.get("from"), row.get("to")
    return isinstance(first, date) and isinstance(last, date) and first.day == 1 and _months(last, 1) % 1 == 0


def _warn_of_part_periods(item: Unconverted, findings: Findings) -> None:
    period, name = item.field.meaning.conversion.period, item.field.name
    if period in ("month", "year") and item.grid.table in DATED:
        for number, row in [(n, row) for n, row in item.rows if name in row and not _whole_months(row)][:1]:
            message = tr(
                '"{text}" is for a whole {period}, and this row does not cover whole months, so it gets its share by '
                "the calendar: {m3:,.1f} m³ a day",
                text=item.field.heading.text,
                period=tr(period),
                m3=row[name],
            )
            findings.warn(message, item.grid.label, number)


def _remark(item: Unconverted, factors: set[float]) -> str:
    meaning = item.field.meaning
    if meaning.column.kind == "degrees":
        return tr("made negative, for south or west")
    if meaning.conversion.percent:
        return tr("read as percentages")
    if not factors:
        return tr("to be turned into {unit}", unit=own_unit(meaning.column))
    low, high = (formatted(factor, ".6g") for factor in (min(factors), max(factors)))
    factor = low if low == high else tr("{first} to {last}", first=low, last=high)
    unit = {"day": tr("days"), "hour": tr("hours")}.get(str(own_unit(meaning.column))) or own_unit(meaning.column)
    return tr("× {factor} to give {unit}", factor=factor, unit=unit)
