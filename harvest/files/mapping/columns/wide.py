"""Wide tables: a column for each product, client, stand, month, week or weekday."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from harvest.files.cells.values import as_text, is_placeholder
from harvest.files.choices import EVERY_SPREAD_COLUMN, Choices, as_setting
from harvest.files.findings import Findings
from harvest.files.mapping.columns.periods import Parts, Unclear, last_day, period_in, spans_of
from harvest.files.mapping.context import Known
from harvest.files.mapping.grid import Field, HeadedGrid, Heading, cell_at
from harvest.files.mapping.rows import TOTAL_WORD
from harvest.files.sheet import BadCell, Cells, is_blank
from harvest.files.words.headings import FIRM, LOOSE, NUMBER_KINDS, Meaning, meaning_of, with_unit
from harvest.files.words.phrases import ideas, ideas_in
from harvest.files.words.units import Unit, bracketed, split_unit, tokens
from harvest.files.words.vocabulary import BRACKETS, WEEKDAYS, plain
from harvest.languages import tr
from harvest.model.scenario import Row
from harvest.model.schema import WEEK, Table, weekday_pattern

# For each table, the column that its cells hold unless their heading names another, and what headings may stand for.
SPREADS = {
    "volumes": ("m3", ("product",)),
    "stock": ("m3", ("product",)),
    "rates": ("m3_per_day", ("type", "crew")),
    "demand": ("m3_per_day", ("client", "product")),
    "purchases": ("m3_per_day", ("client", "product")),
    "orders": ("m3", ("product",)),
    "yards": ("max_m3", ("product",)),
    "hauls": ("km", ("client", "stand", "block")),
    "seasons": ("factor", ("type", "crew")),
    "routes": ("trip_hours", ("client", "carrier")),
    "moves": ("km", ("to",)),
    "cutting": ("m3", ("product",)),
    "hauled": ("m3", ("product",)),
    "yard_count": ("m3", ("product",)),
}
BY_PERIODS = ("demand", "seasons")  # a row of these may name a month or a week in place of its dates
MOST_WORDS_IN_AN_ID = 8
_FULL_DATE = re.compile(r"\s*\d+[-/.]\d+[-/.]\d")
_TICKS = {"x", "1", "s", "sim", "si", "y", "yes", "true", "verdadeiro", "verdadero", "ok", "✓", "✔"}
_CROSSES = {"0", "n", "nao", "no", "false", "falso", "folga", "off", "libre"}


def spread_fields(
    grid: HeadedGrid, table: Table, given: Collection[str], known: Known, choices: Choices, findings: Findings
) -> list[Field]:
    """Make a field for each heading that stands for the columns not `given`, such as `pine` or `M1 Jan 2027`."""
    value, kinds = SPREADS.get(table.name, ("", ()))
    if value not in table.names:
        return []
    given = {*given, *(("stand", "block") if {"stand", "block"} & set(given) else ())}
    indexes = {kind: _index(known.ids_for(table.column(kind))) for kind in kinds if kind not in given}
    by_period = table.name in ("demand", "orders", "purchases", "seasons") and "from" not in given
    by_weekday = table.name == "demand" and not {"weekdays", value} & set(given)
    taken = [own.heading for own in grid.fields if own.meaning.column.kind not in NUMBER_KINDS]
    stated = choices.column(grid.table, EVERY_SPREAD_COLUMN)
    common = bracketed(stated if re.search(BRACKETS, stated) else f"({stated})")[1] if stated else None
    (title_unit, title), fields, periods = _title_unit(grid), [], []
    for heading in grid.headings if indexes or by_period or by_weekday else ():
        if not heading.is_free or not heading.names or heading in taken or TOTAL_WORD.search(plain(heading.names[0])):
            continue
        keys: dict[str, Any] = {}
        text, period = heading.names[0], None
        if by_period and (found := period_in(plain(text))):
            period, text = found
        if by_weekday and (weekday := weekday_named(text)) is not None:
            keys["weekdays"], text = WEEK[weekday], ""
        for kind, index in indexes.items():
            if found_id := _id_in(text, index):
                keys[kind], text = found_id
        meaning = _value_meaning(table, value, text, common, title_unit, table.name != grid.table)
        if (keys or period) and meaning:
            fields.append(Field(heading, meaning, cell_at(heading.place), tuple(keys.items())))
            periods.append(period)
    if any(periods):
        dated = [(own, period) for own, period in zip(fields, periods, strict=True) if period]
        fields = _dated(grid, [own for own, _ in dated], [period for _, period in dated], known, findings)
    if title and any(own.meaning.unit is title_unit for own in fields):
        grid.titles.remove(title)
        fields[0].heading.remarks.append(tr("the unit is from the title in row {title}", title=title[0]))
    most = max((len(own.keys) for own in fields), default=0)
    return [own for own in fields if len(own.keys) == most]


def question_matrix(grid: HeadedGrid, table: Table, spread: list[Field], findings: Findings) -> None:
    """Warn of what a matrix leaves open.

    A matrix of hauls does not say whether it holds km or money, nor whether a dash is no road.
    """
    if table.name != "hauls":
        return
    if not any(own.meaning.unit for own in spread) and re.search(
        "frete|flete|freight|tarif|cost|custo", plain(grid.label)
    ):
        name = f"columns.{grid.table}.{EVERY_SPREAD_COLUMN}"
        findings.warn(
            tr(
                "its figures name no unit, and were read as km; set {setting} to confirm, or {other_setting}",
                setting=as_setting(name, "km"),
                other_setting=as_setting(name, "$/m³"),
            ),
            grid.label,
            grid.number,
        )
    for number, cells in grid.body:
        if own := next((own for own in spread if is_placeholder(own.pick(cells))), None):
            mark = as_text(own.pick(cells))
            message = tr(
                '"{mark}" was read as not given, so the straight line counts; write none for no road', mark=mark
            )
            findings.warn(message, grid.label, number, own.heading.text)
            return


def name_orders(rows: Iterable[Row], spread: list[Field]) -> None:
    """Name the orders of a wide table.

    Each cell of a wide table of orders is an order of its own, so it needs a name of its own.
    """
    keys = dict(spread[0].keys)
    for row in (row for row in rows if row.get("order")):
        if "product" in keys:
            row["order"] += f" {row['product']}"
        if "from" in keys:
            is_month = row["from"].day == 1 and row["to"] == last_day(row["from"], "month")
            row["order"] += f" {row['from']:%Y-%m}" if is_month else f" {row['from']}"
    spread[0].heading.remarks.append(tr("each cell is an order, named after its row and its heading"))


def headed_by_ids(grid: HeadedGrid, table: Table, known: Known) -> list[Heading]:
    """Find the headings that are ids. In a matrix of stands, A is a stand and not the Spanish for `to`."""
    for kind in SPREADS.get(table.name, ("", ()))[1]:
        ids = known.ids_for(table.column(kind))
        if len(found := [h for h in grid.headings if h.text in ids and h.text not in table.names]) > 1:
            return found
    return []


def ticked_weekdays(grid: HeadedGrid, table: Table) -> Field | None:
    """Make a field of weekdays from a column for each day of the week, with a mark where there is work."""
    column = next((column for column in table.columns if column.kind == "weekdays"), None)
    used = [own.heading for own in grid.fields]
    days = {
        heading: day
        for heading in grid.headings
        if heading.is_free and heading not in used and (day := weekday_named(heading.text)) is not None
    }
    if column is None or grid.has(column.name) or not 5 <= len(set(days.values())) == len(days):
        return None
    if any(_mark(cell) not in _TICKS | _CROSSES for heading in days for cell in grid.sample(heading)):
        return None
    for heading in list(days)[1:]:
        heading.taken_as = column.name
    return Field(next(iter(days)), Meaning(column, FIRM), partial(_ticked, days))


def name_periods_down(grid: HeadedGrid) -> None:
    """Give dates to rows that have a month or a week in place of their dates."""
    first = next((own for own in grid.fields if own.name == "from" and not own.keys), None)
    if first is None:
        return
    if last := next((own for own in grid.fields if own.name == "to"), None):
        first.pick, last.pick = partial(_end_of_period, first.pick, 0), partial(_end_of_period, last.pick, 1)
        return
    stated = {own.meaning.conversion.period for own in grid.fields if own.name == "m3_per_day"}
    sample = [period_in(plain(cell)) for cell in grid.sample(first.heading) if isinstance(cell, str)]
    kinds = {"week" if "week" in found[0] else "month" for found in sample if found and _is_whole(found)}
    grid.span = next(
        iter(kinds or ideas_in(first.heading.text) & {"week", "month"} or stated & {"week", "month"}), None
    )
    if grid.span:
        first.pick = partial(_end_of_period, first.pick, 0)
        first.heading.remarks.append(tr("each row lasts a {span}", span=tr(grid.span)))
        for own in (own for own in grid.fields if own.name == "m3_per_day"):
            _as_totals(own)


def weekday_named(text: str) -> int | None:
    return WEEKDAYS.get(re.sub(r"[- ]feira|\.", "", plain(re.sub(BRACKETS, "", text[:40]))))


def _dated(
    grid: HeadedGrid, fields: list[Field], periods: list[Parts], known: Known, findings: Findings
) -> list[Field]:
    opening = tr(
        'the headings "{text}" to "{other_text}"', text=fields[0].heading.text, other_text=fields[-1].heading.text
    )
    try:
        spans, warning = spans_of(periods, known.start, known.date_order)
    except (Unclear, OverflowError) as fault:
        findings.error(f"{opening} {fault}", grid.label, grid.number)
        return []
    if warning:
        findings.warn(f"{opening} {warning}", grid.label, grid.number)
    assumed = False
    for own, (first, last) in zip(fields, spans, strict=True):
        own.keys += (("from", first), ("to", last))
        if own.name == "m3_per_day" and own.meaning.conversion.unstated:
            assumed |= first < last
            _as_totals(own)
    if assumed:
        name = f"columns.{grid.table}.{EVERY_SPREAD_COLUMN}"
        findings.warn(
            tr(
                'the headings "{text}" to "{other_text}" do not say for how long their figures are, which were read '
                "as the total of each period; set {setting} to confirm, or {other_setting}",
                setting=as_setting(name, "m³/period"),
                other_setting=as_setting(name, "m³/day"),
                text=fields[0].heading.text,
                other_text=fields[-1].heading.text,
            ),
            grid.label,
            grid.number,
        )
    return fields


def _as_totals(own: Field) -> None:
    if own.meaning.conversion.unstated:
        unit = (own.meaning.unit or bracketed("(m³)")[1]) + bracketed("(/period)")[1]
        own.meaning = with_unit(own.meaning.column, FIRM, unit)


def _value_meaning(
    table: Table, value: str, text: str, common: Unit | None, title: Unit, guest: bool
) -> Meaning | None:
    """Give what a heading says once its keys are taken out.

    In another table's sheet, a distance must say that it is one.
    """
    text = re.sub(r"(?i)\b(to|até|hasta|para)\b", " ", text)
    outside, unit, unknown = bracketed(text)
    rest, loose_unit = split_unit(tokens(outside))
    meaning = meaning_of(table, text.strip() or (f"({common})" if common else ""))
    if not meaning or meaning.column.kind not in NUMBER_KINDS:
        if ideas(rest) - {"week", "month", "date"} or (guest and value == "km"):
            return None
        meaning = Meaning(table.column(value), FIRM)
    if meaning.firmness < FIRM and not common:
        return meaning
    stated = loose_unit + unit
    if meaning.column.name == value:
        stated = common or stated or (Unit() if with_unit(meaning.column, FIRM, title).misfit else title)
    return replace(with_unit(meaning.column, LOOSE if guest else FIRM, stated, unknown), vague=False)


def _title_unit(grid: HeadedGrid) -> tuple[Unit, Cells | None]:
    """Give the unit that a title states in brackets, which the columns of a wide table have no room for."""
    for row in reversed(grid.titles):
        if unit := next(filter(None, (bracketed(cell)[1] for cell in row[1] if isinstance(cell, str))), None):
            return unit, row
    return Unit(), None


def _index(ids: Collection[str]) -> Mapping[Any, str]:
    return {tuple(_words(plain(name))): name for name in ids} | {name: name for name in ids}


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_³²]+[³²]?", text)


def _id_in(text: str, index: Mapping[Any, str]) -> tuple[str, str] | None:
    """Give the id that a heading holds, and the heading without it. A client M3 is told from the unit by its case."""
    if text.strip() in index:
        return index[text.strip()], ""
    words = list(re.finditer(r"[^\W_³²]+[³²]?", text[:200]))
    for length in range(min(len(words), MOST_WORDS_IN_AN_ID), 0, -1):
        for first, last in zip(words, words[length - 1 :], strict=False):
            written = text[first.start() : last.end()]
            name = index.get(written) or index.get(tuple(_words(plain(written))))
            if name and (name == written or split_unit(tokens(written))[0] or not tokens(written)):
                return name, f"{text[: first.start()]} {text[last.end() :]}"
    return None


def _mark(cell: Any) -> str:
    return plain(as_text(cell))


def _ticked(days: Mapping[Heading, int], cells: list[Any]) -> Any:
    marks = {day: cell_at(heading.place)(cells) for heading, day in days.items()}
    given = {day: _mark(cell) for day, cell in marks.items() if not is_blank(cell) and not is_placeholder(cell)}
    if odd := set(given.values()) - _TICKS - _CROSSES:
        return BadCell(min(odd), tr("expected a mark such as x under each weekday that counts"))
    ticked = {day for day, mark in given.items() if mark in _TICKS}
    return weekday_pattern(ticked) or BadCell(
        "", tr("no weekday is marked; expected a mark such as x under at least one")
    )


def _is_whole(found: tuple[Parts, str]) -> bool:
    return not found[1].strip() and not {"day", "first"} & found[0].keys()


def _end_of_period(pick: Any, end: int, cells: list[Any]) -> Any:
    """Give the first or the last day of a month or a week; any other cell as it is."""
    cell = pick(cells)
    found = period_in(plain(cell[:60])) if isinstance(cell, str) and not _FULL_DATE.match(cell) else None
    if not found or not _is_whole(found):
        return cell
    if "year" not in found[0]:
        return BadCell(cell, tr("names no year; expected a period such as Jan 2027 or 2027-W02"))
    try:
        return spans_of([found[0]], None, None).spans[0][end]
    except Unclear:
        return cell
