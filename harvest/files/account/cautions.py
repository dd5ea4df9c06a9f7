"""Doubts about what was used: a unit or currency taken on trust, and rows that may not be meant to count."""

import re
from collections.abc import Iterable

from harvest.files.cells.values import as_text
from harvest.files.choices import as_setting
from harvest.files.findings import Findings
from harvest.files.mapping.grid import Field, HeadedGrid
from harvest.files.mapping.rows import MOST_ROWS_LISTED, row_text
from harvest.files.words.headings import LOOSE, with_unit
from harvest.files.words.units import Unit, bracketed, own_unit, split_unit, tokens
from harvest.languages import tr, trn
from harvest.model.account import Unused

_SIGN = re.compile(r"R\$|US\$|U\$S?|[€£]|[A-Z]{3}")
_CODES = {"R$": "BRL", "REAIS": "BRL", "US$": "USD", "€": "EUR", "£": "GBP"}


def other_currency(unit: Unit, currency: str) -> str | None:
    stated = next((m.name for m in unit.measures if m.kind == "money" and m.name not in ("$", "cents")), None)
    own = _CODES.get(currency.upper(), currency.upper())
    if stated and len(own) == 3 and own != stated:
        return tr(
            "is in {stated}, and was read as {currency}, the scenario's currency, without converting it",
            stated=stated,
            currency=currency,
        )
    return None


def foreign_currency(texts: Iterable[str], currency: str) -> str | None:
    units = (bracketed(f"({text})")[1] for text in dict.fromkeys(texts))
    return next(filter(None, (other_currency(unit, currency) for unit in units)), None)


def warning_about(grid: HeadedGrid, field: Field, currency: str) -> str | None:
    meaning, heading = field.meaning, field.heading
    name, own = f"columns.{grid.table}.{heading.text}", str(own_unit(meaning.column)).replace("$", currency or "$")
    confirm = as_setting(name, f"{field.name} ({own})")
    if mismatch := other_currency(meaning.unit, currency):
        return f'"{heading.text}" {mismatch}'
    if "{cur}" in meaning.column.label:
        signs = (sign for cell in grid.filled(heading) if isinstance(cell, str) for sign in _SIGN.findall(cell[:40]))
        shown = (text for place, text in grid.sheet.shown_units if place == heading.place)
        if mismatch := foreign_currency((*signs, *sorted(shown)), currency):
            return tr('a cell under "{text}" {mismatch}', text=heading.text, mismatch=mismatch)
    for text in sorted(text for place, text in grid.sheet.shown_units if place == heading.place):
        if _is_other_unit(field, bracketed(f"({text})")[1]):
            return tr(
                '"{text}" shows "{shown}" beside its figures, and was read in {unit}; put it in the heading',
                text=heading.text,
                shown=text,
                unit=own,
            )
    if (grid.table, field.name) == ("fleet_changes", "trucks") and any(
        as_text(c)[:1] == "+" for c in grid.filled(heading)
    ):
        return tr('"{text}" was read as all the trucks of those days, and not as so many more', text=heading.text)
    if heading.chosen and not meaning.unknown:
        return None
    if meaning.unknown and own:
        words = " ".join(meaning.unknown)
        return tr(
            '"{text}" was read in {unit}, as "{words}" is no unit that is known; set {confirm}',
            text=heading.text,
            unit=own,
            words=words,
            confirm=confirm,
        )
    if meaning.conversion.unstated and field.name == "m3_per_day" and grid.table != "rates" and not field.keys:
        if (meaning.unit or meaning.vague) and grid.has("to"):
            total = as_setting(name, "m3_per_day (m³/period)")
            advice = tr("set {confirm} to confirm, or {total} for each row's total", confirm=confirm, total=total)
            return tr('"{text}" was read as m³ a day; {advice}', text=heading.text, advice=advice)
    elif meaning.vague and (meaning.conversion.unstated or not meaning.unit):
        return tr(
            '"{text}" was taken for {name}, in {unit}; set {confirm} to confirm',
            text=heading.text,
            name=field.name,
            unit=own,
            confirm=confirm,
        )
    adds_up = field.name == "m3" or (field.name, grid.table) == ("m3_per_day", "demand")
    if adds_up and any((number, heading.place) in grid.sheet.merged for number, _ in grid.body):
        return tr('"{text}" has merged cells, and each of their rows was given the whole amount', text=heading.text)
    return None


def question_rows(grid: HeadedGrid, findings: Findings) -> None:
    for warning in grid.sheet.warnings:
        findings.warn(warning, grid.label)
    if hidden := [number for number, _ in grid.body if number in grid.sheet.hidden_rows]:
        findings.warn(
            trn(
                "{count:,} row is hidden or filtered out, and was read all the same",
                "{count:,} rows are hidden or filtered out, and were read all the same",
                count=len(hidden),
            ),
            grid.label,
            hidden[0],
        )
    if struck := [number for number, _ in grid.body if number in grid.sheet.struck_rows]:
        findings.warn(
            trn(
                "{count:,} row is struck through, and was read all the same",
                "{count:,} rows are struck through, and were read all the same",
                count=len(struck),
            ),
            grid.label,
            struck[0],
        )
    for number, cells in grid.remarks[:MOST_ROWS_LISTED]:
        if _states_other_unit(grid, text := row_text(cells)):
            message = tr(
                'the remark "{text}" seems to state a unit, and is not used; put the unit in the column\'s heading',
                text=text,
            )
            findings.warn(message, grid.label, number)
    for number, cells in grid.titles[:MOST_ROWS_LISTED]:
        text = row_text(cells)
        findings.unused.append(
            Unused("row", grid.label, tr("row {number}", number=number), tr("above the header: {text}", text=text))
        )
        if _states_other_unit(grid, text):
            message = tr(
                'the title "{text}" seems to state a unit, and is not used; put the unit in the column\'s heading',
                text=text,
            )
            findings.warn(message, grid.label, number)
        elif len(grid.fields) > 1 and len({as_text(cell) for cell in cells if cell} - {""}) >= max(len(grid.fields), 3):
            findings.warn(tr("is above the header and is not used; if it is data, move it below"), grid.label, number)


def _states_other_unit(grid: HeadedGrid, title: str) -> bool:
    outside, unit, _ = bracketed(title)
    loose = split_unit([word for word in tokens(outside) if len(word) > 1 or not word.isalpha()])[1]
    unit = unit or Unit(tuple(m for m in loose.measures if m.kind != "time" or m.under), loose.scale)
    return any(
        _is_other_unit(field, unit) and not bracketed(field.heading.text)[1] for field in grid.fields + grid.guests
    )


def _is_other_unit(field: Field, unit: Unit) -> bool:
    """Tell whether a column that was read in its own unit would be converted from this one."""
    meaning = with_unit(field.meaning.column, LOOSE, unit)
    is_settled = field.heading.chosen or not field.meaning.conversion.is_none
    return not is_settled and not meaning.misfit and not meaning.conversion.is_none
