"""Ask of each thing in a sheet that was not used, or was guessed at, whether it could change the plan."""

from datetime import date
from typing import Any

from harvest.files.cells.readings import Readings
from harvest.files.cells.values import as_text
from harvest.files.choices import NOTE, as_setting
from harvest.files.ledger import Ledger
from harvest.files.tables.grid import Field, Grid, Heading
from harvest.files.tables.header import name_of
from harvest.files.tables.periods import period_in
from harvest.files.tables.rows import MOST_ROWS_LISTED, TOTAL_WORD, row_text
from harvest.files.tables.wide import Known, weekday_named
from harvest.files.words.headings import LOOSE, NUMBER_KINDS, meaning_of, with_unit
from harvest.files.words.phrases import ideas_in
from harvest.files.words.units import Unit, bracketed, own_unit, split_unit, tokens
from harvest.files.words.vocabulary import key, plain
from harvest.model.account import ColumnRead, TableRead, Unused
from harvest.model.schema import SETTINGS, TABLES, Column, Table

MOST_COLUMNS_QUESTIONED = 30
NEAR_DAYS = 400
DESCRIBED = ("stands", "clients", "stock", "schedule", "cutting")  # their other columns of numbers mostly just describe
_NUMBER = Column("number", "number", "", "", least=-1e30, most=1e30)
_STATUS = set(
    "status situacao estado active ativo ativa activo activa include incluir enabled exclude excluir cancelled "
    "cancelado available disponivel disponible liberado usar".split()
)
_UNIT_HEADINGS = set("unit units uom unidade unidad un um und unid unidademedida unidadmedida".split())
_PLACES = {"x_km", "y_km", "lat", "lon"}
_CODES = {"R$": "BRL", "REAIS": "BRL", "US$": "USD", "€": "EUR", "£": "GBP"}


def account_for(grid: Grid, table: Table, sheet: str, known: Known, currency: str, ledger: Ledger) -> None:
    """Enter a sheet in the account, and warn of what is doubtful in it."""
    examples = {heading: grid.example(heading) for heading in grid.headings}
    shown = [heading for heading in grid.headings if heading.text or examples[heading] or heading.taken_as]
    unused = [heading for heading in shown if not heading.taken_as]
    lacking = [column for column in table.columns if _lacks(grid, column, examples)]
    questioned = [heading for heading in unused if examples[heading] and not heading.dismissed]
    for heading in (heading for heading in unused if heading.chosen and not heading.dismissed):
        message = (
            f'"{name_of(heading)}" is said to be "{heading.names[0]}", which is no column of {table.name} that is free'
        )
        ledger.error(f"{message}; expected one of {', '.join(table.names)} or {NOTE}", grid.label, grid.number)
    for heading in questioned[:MOST_COLUMNS_QUESTIONED]:
        heading.doubt = heading.doubt or _what_it_may_be(grid, heading, lacking, known)
        if heading.doubt and not heading.chosen:
            advice = as_setting(f"columns.{table.name}.{name_of(heading)}", NOTE)
            message = f'column "{name_of(heading)}" is not used; {heading.doubt.rstrip("?")}'
            end = "?" if heading.doubt.endswith("?") else "."
            ledger.warn(f"{message}{end} Say what it is, or set {advice}", grid.label, grid.number)
    if (more := len(questioned) - MOST_COLUMNS_QUESTIONED) > 0 and any(heading.doubt for heading in questioned):
        ledger.warn(f"{more:,} more columns are not used", grid.label, grid.number)
    for heading in unused:
        reason = (
            "said to be a note" if heading.dismissed else heading.doubt or ("a note" if examples[heading] else "empty")
        )
        ledger.unused.append(Unused("column", grid.label, name_of(heading), reason))
    for message in dict.fromkeys(filter(None, (_doubt_about(grid, f, currency) for f in grid.fields + grid.guests))):
        ledger.warn(message, grid.label, grid.number)
    _question_rows(grid, ledger)
    columns = (
        ColumnRead(name_of(h), h.taken_as, h.unit.replace("$", currency or "$"), "; ".join(h.remarks), examples[h])
        for h in shown
    )
    ledger.tables.append(TableRead(table.name, grid.label, sheet, len(grid.body), tuple(columns)))


def other_currency(unit: Unit, currency: str) -> str | None:
    stated = next((m.name for m in unit.measures if m.kind == "money" and m.name != "$"), None)
    own = _CODES.get(currency.upper(), currency.upper())
    if stated and len(own) == 3 and own != stated:
        return f"is in {stated}, and was read as {currency}, the scenario's currency, without converting it"
    return None


def _lacks(grid: Grid, column: Column, examples: dict[Heading, str]) -> bool:
    names = _PLACES if column.name in _PLACES else {column.name}
    given = (field for field in grid.fields if field.name in names or names & dict(field.keys).keys())
    return not any(examples[field.heading] for field in given) and not (column.name == "to" and grid.span)


def _what_it_may_be(grid: Grid, heading: Heading, lacking: list[Column], known: Known) -> str:
    text, sample = heading.text, grid.sample(heading)
    if TOTAL_WORD.search(plain(text)) and any(field.keys for field in grid.fields):
        return ""
    if key(text) in _STATUS and len(states := set(map(as_text, sample))) > 1:
        return f"its rows all count alike, whether it says {' or '.join(sorted(states)[:3])}"
    if key(text) in _UNIT_HEADINGS and (odd := _odd_unit(grid, sample)):
        return f'it says "{odd}", and the figures were read in the unit of their own heading; state the unit there'
    for column in (column for column in lacking if column.kind in ("date", "weekdays")):
        values = grid.values(heading, column)
        if values and (column.kind == "weekdays" or _near(values, known.about)):
            fitting = " or ".join(other.name for other in lacking if other.kind == column.kind)
            return f"it holds {'dates' if column.kind == 'date' else 'weekdays'}, so it may be {fitting}"
    if weekday_named(text) is not None and any(column.kind == "weekdays" for column in lacking):
        return "it names a weekday, and the rows were read as being for every day"
    numbers = grid.values(heading, _NUMBER) if grid.table in TABLES else None  # those of a schedule are results
    return _what_numbers_may_be(grid, text, numbers, lacking, known) if numbers and any(numbers) else ""


def _what_numbers_may_be(grid: Grid, text: str, numbers: list[Any], lacking: list[Column], known: Known) -> str:
    outside, unit, _ = bracketed(text)
    unit = split_unit(tokens(outside))[1] + unit
    ideas = ideas_in(text)
    is_money = bool(ideas & {"cost", "penalty", "price", "preco", "precio"}) or any(
        m.kind == "money" for m in unit.measures
    )
    if spread := [name for field in grid.fields for name, _ in field.keys if name != "to"]:
        return (
            f"it may be for a {'period' if spread[0] == 'from' else spread[0]} that is not listed or is spelt otherwise"
        )
    if ideas & {"id", "year", "ano"} and not is_money:
        return ""
    fitting = [
        column
        for column in lacking
        if column.kind in NUMBER_KINDS
        and column.name not in {*_PLACES, "area_ha"}
        and ("{cur}" in column.label if is_money else grid.table not in DESCRIBED)
        and not with_unit(column, LOOSE, unit).misfit
    ]
    for other in (*TABLES.values(), SETTINGS):
        meaning = meaning_of(other, text) if other.name != grid.table else None
        if meaning and not meaning.misfit and meaning.column.kind in NUMBER_KINDS and meaning.column.name != "area_ha":
            redundant = meaning.column.name in {"m3", *_PLACES} and grid.table in DESCRIBED
            if not redundant and not meaning.vague and (meaning.firmness < LOOSE or not fitting):
                return f"it may be {meaning.column.name}, which is read from {other.name}"
    if fitting:
        return f"it holds numbers, so it may be {' or '.join(column.name for column in fitting)}"
    if is_money:
        return "it is a sum of money that the plan does not count"
    if period_in(plain(text)) and grid.table not in DESCRIBED:
        return "it may be the figure for one period"
    names = {plain(name) for kind in ("client", "product") for name in known.ids.get(kind, ())}
    if names & {plain(text), *plain(text).split()} - {"m3"}:
        return "it may be a figure for the client or product that it names"
    if any(column.name in _PLACES for column in lacking) and _like_coordinates(numbers):
        return "it may be half of a place; head the two x_km and y_km, x (m) and y (m), or lat and lon"
    measured = any(measure.kind in ("volume", "mass", "time") for measure in unit.measures)
    return "it is an amount that the plan does not count" if measured and grid.table not in DESCRIBED else ""


def _plain_values(values: list[Any]) -> list[Any]:
    return [way for value in values for way in (value.values.values() if isinstance(value, Readings) else [value])]


def _near(values: list[Any], start: date | None) -> bool:
    return start is None or any(abs((day - start).days) <= NEAR_DAYS for day in _plain_values(values))


def _like_coordinates(numbers: list[Any]) -> bool:
    values = _plain_values(numbers)
    return all(1e5 <= value <= 1e7 for value in values) or all(abs(v) <= 180 and round(v, 3) != v for v in values)


def _odd_unit(grid: Grid, sample: list[Any]) -> str | None:
    amounts = [field.meaning for field in grid.fields if field.name in ("m3", "m3_per_day", "km")]
    for text in dict.fromkeys(map(as_text, sample)):
        if (unit := bracketed(f"({text})")[1]) and amounts:
            meaning = with_unit(amounts[0].column, LOOSE, unit)
            if meaning.misfit or not (meaning.conversion.is_none or meaning.conversion == amounts[0].conversion):
                return text
    return None


def _doubt_about(grid: Grid, field: Field, currency: str) -> str | None:
    meaning, heading = field.meaning, field.heading
    name, own = f"columns.{grid.table}.{heading.text}", str(own_unit(meaning.column)).replace("$", currency or "$")
    confirm = as_setting(name, f"{field.name} ({own})")
    if mismatch := other_currency(meaning.unit, currency):
        return f'"{heading.text}" {mismatch}'
    if heading.chosen and not meaning.unknown:
        return None
    if meaning.unknown and own:
        words = " ".join(meaning.unknown)
        return f'"{heading.text}" was read in {own}, as "{words}" is no unit that is known; set {confirm}'
    if meaning.conversion.unstated and field.name == "m3_per_day" and grid.table == "demand" and not field.keys:
        if (meaning.unit or meaning.vague) and grid.has("to"):
            total = as_setting(name, "m3_per_day (m³/period)")
            advice = f"set {confirm} to confirm, or {total} for each row's total"
            return f'"{heading.text}" was read as m³ a day; {advice}'
    elif meaning.vague and (meaning.conversion.unstated or not meaning.unit):
        return f'"{heading.text}" was taken for {field.name}, in {own}; set {confirm} to confirm'
    merged = any(place == heading.place and number > grid.number + 1 for number, place in grid.sheet.merged)
    if merged and (field.name == "m3" or (field.name, grid.table) == ("m3_per_day", "demand")):
        return f'"{heading.text}" has merged cells, and each of their rows was given the whole amount'
    return None


def _question_rows(grid: Grid, ledger: Ledger) -> None:
    for doubt in grid.sheet.doubts:
        ledger.warn(doubt, grid.label)
    if hidden := [number for number, _ in grid.body if number in grid.sheet.hidden_rows]:
        ledger.warn(
            f"{len(hidden):,} row(s) are hidden or filtered out, and were read all the same", grid.label, hidden[0]
        )
    for number, cells in grid.titles[:MOST_ROWS_LISTED]:
        text = row_text(cells)
        ledger.unused.append(Unused("row", grid.label, f"row {number}", f"above the header: {text}"))
        if _states_other_unit(grid, text):
            message = (
                f'the title "{text}" seems to state a unit, and is not used; put the unit in the column\'s heading'
            )
            ledger.warn(message, grid.label, number)
        elif len(grid.fields) > 1 and len({as_text(cell) for cell in cells if cell} - {""}) >= max(len(grid.fields), 3):
            ledger.warn("is above the header and is not used; if it is data, move it below", grid.label, number)


def _states_other_unit(grid: Grid, title: str) -> bool:
    outside, unit, _ = bracketed(title)
    loose = split_unit([word for word in tokens(outside) if len(word) > 1 or not word.isalpha()])[1]
    unit = unit or Unit(tuple(m for m in loose.measures if m.kind != "time" or m.under), loose.scale)
    for field in grid.fields if unit else ():
        meaning = with_unit(field.meaning.column, LOOSE, unit)
        stated = field.heading.chosen or not field.meaning.conversion.is_none or bracketed(field.heading.text)[1]
        if not stated and not meaning.misfit and not meaning.conversion.is_none:
            return True
    return False
