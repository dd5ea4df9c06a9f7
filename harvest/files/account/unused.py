"""What a column that was not used may be, if it could change the plan."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any

from harvest.files.account.cautions import foreign_currency
from harvest.files.cells.readings import Readings
from harvest.files.cells.values import as_text
from harvest.files.mapping.columns.periods import period_in
from harvest.files.mapping.columns.wide import weekday_named
from harvest.files.mapping.context import Known
from harvest.files.mapping.grid import SAMPLE_CELLS, HeadedGrid, Heading
from harvest.files.mapping.rows import TOTAL_WORD
from harvest.files.words import logbook
from harvest.files.words.headings import LOOSE, NUMBER_KINDS, meaning_of, with_unit
from harvest.files.words.phrases import ideas_in
from harvest.files.words.units import bracketed, split_unit, tokens
from harvest.files.words.vocabulary import key, plain
from harvest.languages import tr
from harvest.model.schema import SETTINGS, TABLES, Column

NEAR_DAYS = 400
DESCRIBED = ("stands", "clients", "stock", "schedule", "cutting")  # their other columns of numbers mostly just describe
_NUMBER = Column("number", "number", "", "", least=-1e30, most=1e30)
WHOLLY = ("closures", "locks", "routes", "fleet_changes")
_DATE = Column("date", "date", "", "")
_STATUS = set(
    "status situacao estado active ativo ativa activo activa include incluir enabled exclude excluir cancelled "
    "cancelado available disponivel disponible liberado usar".split()
)
_CURRENCY_HEADINGS = {"currency", "moeda", "moneda"}
_YES_OR_NO = set("yes no y n sim nao s si true false verdadeiro verdadero falso x".split())
_DAYS_BETWEEN = re.compile(r"\d/\d\d?(/\d+)? ?(a|al|ate|to|-|–) ?\d\d?/\d")
_PLACES = {"x_km", "y_km", "lat", "lon"}


def lacks(grid: HeadedGrid, column: Column, examples: dict[Heading, str]) -> bool:
    names = _PLACES if column.name in _PLACES else {column.name}
    given = (field for field in grid.fields if field.name in names or names & dict(field.keys).keys())
    return not any(examples[field.heading] for field in given) and not (column.name == "to" and grid.span)


def what_it_may_be(grid: HeadedGrid, heading: Heading, lacking: list[Column], known: Known) -> str:
    text, sample = heading.text, grid.sample(heading)
    if TOTAL_WORD.search(plain(text)) and any(field.keys for field in grid.fields):
        return ""
    words, states = logbook.words_in(text), set(map(as_text, grid.filled(heading)))
    is_status = key(text) in _STATUS or words & logbook.STATUS or logbook.is_void(text)
    if (void := sorted(filter(logbook.is_void, states))) or (is_status and _vary(grid, states, len(sample))):
        either = tr(" or ").join(state[:40] for state in (void or sorted(states))[:3])
        return tr("its rows all count alike, whether it says {either}", either=either)
    if logbook.heads_units(text) and (odd := _odd_unit(grid, sample)):
        return tr(
            'it says "{odd}", and the figures were read in the unit of their own heading; state the unit there', odd=odd
        )
    if key(text) in _CURRENCY_HEADINGS and (mismatch := foreign_currency(map(as_text, sample), known.currency)):
        return tr("it says that some money {mismatch}", mismatch=mismatch)
    for column in (column for column in lacking if column.kind in ("date", "weekdays")):
        values = grid.values(heading, column)
        if values and (column.kind == "weekdays" or _near(values, known.about)):
            fitting = tr(" or ").join(other.name for other in lacking if other.kind == column.kind)
            kind = tr("dates") if column.kind == "date" else tr("weekdays")
            return tr("it holds {kind}, so it may be {fitting}", kind=kind, fitting=fitting)
    days = _dates(grid, heading) if grid.table != "schedule" else None
    if days and _near(days, known.about) and all(days != grid.values(own.heading, _DATE) for own in grid.fields):
        return tr("it holds dates, and no row is limited to them")
    if restriction := _restriction(grid, heading, sample, known):
        return restriction
    if weekday_named(text) is not None and any(column.kind == "weekdays" for column in lacking):
        return tr("it names a weekday, and the rows were read as being for every day")
    numbers = grid.values(heading, _NUMBER) if grid.table != "schedule" else None  # those of a schedule are results
    if not numbers:
        return ""
    is_a_log = grid.table not in TABLES
    warning = _what_numbers_may_be(grid, text, numbers, lacking, known) if any(numbers) and not is_a_log else ""
    if is_a_log and any(field.keys for field in grid.fields) and not words & logbook.NOT_WOOD:
        warning = tr("it may be for a {kind} that is not listed or is spelt otherwise", kind=tr("product"))
    return warning or _unapplied(grid, words, _plain_values(numbers))


def _vary(grid: HeadedGrid, states: set[str], filled: int) -> bool:
    return len(states) > 1 or (filled < min(len(grid.body), SAMPLE_CELLS) and grid.table not in DESCRIBED)


def _dates(grid: HeadedGrid, heading: Heading) -> list[Any] | None:
    """Read a column as dates, if it holds them. Bare numbers do not count, though a date may be one."""
    return None if grid.values(heading, _NUMBER) else grid.values(heading, _DATE)


def _unapplied(grid: HeadedGrid, words: set[str], numbers: list[float]) -> str:
    """Warn of an unused column that holds a figure that would scale its row; or any figure in a table whose rows hold
    wholly or not at all.
    """
    is_fraction = all(0 <= number <= 1 for number in numbers) and any(number % 1 for number in numbers)
    if (words & logbook.FACTOR and set(numbers) != {1}) or (is_fraction and grid.table not in (*DESCRIBED, "hauled")):
        return tr("it may be a factor, and no figure was multiplied by it")
    if grid.table in WHOLLY and not words & {"id", "numero", "code", "codigo", "year", "ano", "item"}:
        return tr("it holds numbers, and each row counts in full whatever they are")
    return ""


def _restriction(grid: HeadedGrid, heading: Heading, sample: list[Any], known: Known) -> str:
    """Warn of an unused column of text that seems to say whether, when, by whom or how fully a row counts."""
    if grid.table == "schedule":
        return ""
    written = [as_text(cell)[:60] for cell in sample]
    texts = [plain(text) for text in written]

    def mostly(test: Callable[[str], object], cells: list[str] = texts) -> bool:
        return 2 * sum(bool(test(text)) for text in cells) > len(cells)

    is_north_or_south = set(texts) <= {"n", "s"} and logbook.words_in(heading.text) & logbook.PLACES
    if set(texts) <= _YES_OR_NO and not is_north_or_south and (len(set(texts)) > 1 or len(sample) < len(grid.body)):
        return tr("it says yes or no, and all rows count alike")
    if grid.table not in TABLES:
        return ""
    if grid.table == "stands" and mostly(
        lambda text: text in known.ids.get("crew", ()) and not text.isdigit(), written
    ):
        return tr("it names crews, so it may be meant as locks")
    places = {*known.ids.get("block", ()), *known.ids.get("stand", ())}
    if grid.table in ("seasons", "rates") and (
        mostly(places.__contains__, written) or ideas_in(heading.text) & {"farm", "stand"}
    ):
        return tr("it names stands or blocks, and each row counts in all of them; give those a type of their own")
    if mostly(_DAYS_BETWEEN.search) or (ideas_in(heading.text) & {"month", "week"} and mostly(period_in)):
        return tr("it holds periods, which count only as earliest and latest, or as closures")
    if grid.table == "clients" and grid.values(heading, TABLES["demand"].column("weekdays")):
        return tr("it holds weekdays, which count only as weekdays in demand")
    if grid.table not in DESCRIBED and ("%" in heading.text or mostly(lambda text: text.endswith("%"))):
        return tr("it is a percentage that was not applied to any figure")
    if grid.table == "stands" and ideas_in(heading.text) == {"stock"} and grid.values(heading, _NUMBER):
        return tr("it may be wood at the roadside, which goes in the table stock")
    return ""


def _what_numbers_may_be(grid: HeadedGrid, text: str, numbers: list[Any], lacking: list[Column], known: Known) -> str:
    outside, unit, _ = bracketed(text)
    unit = split_unit(tokens(outside))[1] + unit
    ideas = ideas_in(text)
    is_money = bool(ideas & {"cost", "penalty", "price", "preco", "precio"}) or any(
        m.kind == "money" for m in unit.measures
    )
    if spread := [name for field in grid.fields for name, _ in field.keys if name != "to"]:
        kind = tr("period" if spread[0] == "from" else spread[0])
        return tr("it may be for a {kind} that is not listed or is spelt otherwise", kind=kind)
    if ideas & {"id", "year", "ano", "density"} and not is_money:
        return ""
    if ideas & {"day", "period", "week"} and not is_money and "to" in (column.name for column in lacking):
        return tr("it may say how long a row lasts, which takes the column to")
    fitting = [
        column
        for column in lacking
        if column.kind in NUMBER_KINDS
        and column.name not in {*_PLACES, "area_ha", "ready_share"}
        and ("{cur}" in column.label if is_money else grid.table not in DESCRIBED)
        and not with_unit(column, LOOSE, unit).misfit
    ]
    for other in (*TABLES.values(), SETTINGS):
        meaning = meaning_of(other, text) if other.name != grid.table else None
        if meaning and not meaning.misfit and meaning.column.kind in NUMBER_KINDS and meaning.column.name != "area_ha":
            redundant = meaning.column.name in {"m3", *_PLACES} and grid.table in DESCRIBED
            if not redundant and not meaning.vague and (meaning.firmness < LOOSE or not fitting):
                return tr("it may be {name}, which is read from {table}", name=meaning.column.name, table=other.name)
    if fitting:
        either = tr(" or ").join(column.name for column in fitting)
        return tr("it holds numbers, so it may be {either}", either=either)
    if is_money:
        return tr("it is a sum of money that the plan does not count")
    if period_in(plain(text)) and grid.table not in DESCRIBED:
        return tr("it may be the figure for one period")
    names = {plain(name) for kind in ("client", "product") for name in known.ids.get(kind, ())}
    if names & {plain(text), *plain(text).split()} - {"m3"}:
        return tr("it may be a figure for the client or product that it names")
    if any(column.name in _PLACES for column in lacking) and _like_coordinates(numbers):
        return tr("it may be half of a place; head the two x_km and y_km, x (m) and y (m), or lat and lon")
    measured = any(measure.kind in ("volume", "mass", "time") for measure in unit.measures)
    return tr("it is an amount that the plan does not count") if measured and grid.table not in DESCRIBED else ""


def _plain_values(values: list[Any]) -> list[Any]:
    return [way for value in values for way in (value.values.values() if isinstance(value, Readings) else [value])]


def _near(values: list[Any], start: date | None) -> bool:
    return start is None or any(abs((day - start).days) <= NEAR_DAYS for day in _plain_values(values))


def _like_coordinates(numbers: list[Any]) -> bool:
    values = _plain_values(numbers)
    return all(1e5 <= value <= 1e7 for value in values) or all(abs(v) <= 180 and round(v, 3) != v for v in values)


def _odd_unit(grid: HeadedGrid, sample: list[Any]) -> str | None:
    amounts = [field.meaning for field in grid.fields if field.name in ("m3", "m3_per_day", "km")]
    for text in dict.fromkeys(map(as_text, sample)):
        if (unit := logbook.unit_named(text)) and amounts:
            meaning = with_unit(amounts[0].column, LOOSE, unit)
            if meaning.misfit or not (meaning.conversion.is_none or meaning.conversion == amounts[0].conversion):
                return text
    return None
