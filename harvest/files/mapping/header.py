"""Find a sheet's header, which may lie under a title and may take two rows."""

import re
from itertools import zip_longest
from typing import Any

from harvest.files.cells.values import as_text
from harvest.files.choices import NOTE, Choices
from harvest.files.mapping.grid import HeadedGrid, Heading
from harvest.files.sheet import Cells, Sheet, column_letters, is_blank
from harvest.files.words.headings import LOOSE, meaning_of
from harvest.files.words.units import bracketed, split_unit, tokens
from harvest.files.words.vocabulary import BRACKETS, key, plain
from harvest.model.schema import Table

HEADER_WITHIN_ROWS = 40


def cut_up(sheet: Sheet, table: Table, choices: Choices) -> HeadedGrid:
    rows = sheet.rows
    if not rows:
        return HeadedGrid(table.name, sheet, 1, [], [], [])
    first = last = max(range(min(len(rows), HEADER_WITHIN_ROWS)), key=lambda k: (_score(rows[k], table, choices), -k))
    if rows[0][0] == 0:  # a layer's fields
        first = last = 0
    elif _goes_on_below(sheet, first, table):
        last += 1
    elif _begins_above(sheet, first, table):
        first -= 1
    body = rows[last + 1 :]
    lower = _texts(rows[last][1])
    upper = _across(_texts(rows[first][1]), lower) if first < last else []
    width = max(len(lower), len(upper))
    if sheet.style == "typed":  # in a text file, cells past the header are an error
        width = max((len(cells) for _, cells in body if not all(map(is_blank, cells[width:]))), default=width)
    pairs = zip_longest(upper, lower + [""] * (width - len(lower)), fillvalue="")
    headings = [_heading(place, *pair) for place, pair in enumerate(pairs)]
    seen: set[str] = set()
    for heading in headings:
        if heading.text in seen:
            heading.text = f"{heading.text} {heading.place + 1}"
        seen.update(filter(None, [heading.text]))
        _apply_choice(heading, choices.column(table.name, name_of(heading)))
    return HeadedGrid(table.name, sheet, rows[first][0], headings, rows[:first], body)


def name_of(heading: Heading) -> str:
    return heading.text or f"column {column_letters(heading.place)}"


def columns_named(cells: list[Any], table: Table) -> dict[str, int]:
    """Give the columns that a row would name if it were the header, each with the firmness of its name."""
    meanings = (meaning_of(table, cell.strip()) for cell in cells if isinstance(cell, str) and _is_wording(cell))
    return {meaning.column.name: meaning.firmness for meaning in meanings if meaning}


def _score(row: Cells, table: Table, choices: Choices) -> float:
    texts = set(filter(None, _texts(row[1])))
    named = columns_named(row[1], table)
    ids = sum(table.column(name).kind == "id" for name in named)
    chosen = sum(choices.column(table.name, text) is not None for text in texts) if choices.entries else 0
    return len(named) + chosen + 0.4 * ids + 0.1 * sum(k < LOOSE for k in named.values()) + 0.5 * (len(texts) > 1)


def _goes_on_below(sheet: Sheet, at: int, table: Table) -> bool:
    """Tell whether the header goes on in the next row.

    The next row is header too if it has nothing of its own under the columns of names, and holds no data.
    """
    if at + 1 == len(sheet.rows):
        return False
    pairs = list(zip_longest(_texts(sheet.rows[at][1]), _texts(sheet.rows[at + 1][1]), fillvalue=""))
    meanings = [meaning_of(table, upper) for upper, _ in pairs]
    kinds = [meaning and meaning.column.kind for meaning in meanings]
    ids = [pair for pair, kind in zip(pairs, kinds, strict=True) if kind == ("id" if "id" in kinds else "date")]
    own = [(upper, lower) for upper, lower in pairs if lower and lower != upper]
    if not ids or not own or any(lower not in ("", "-", upper) for upper, lower in ids):
        return False
    if any(not upper and lower for upper, lower in pairs[:1]) and len(own) == 1:
        return False  # a remark in the margin
    spans = any(upper in ("", before) for (before, _), (upper, lower) in zip(pairs, pairs[1:], strict=False) if lower)
    return (spans and len(own) > 1 and not _is_totals(own)) or all(_is_unit(lower) for _, lower in own)


def _begins_above(sheet: Sheet, at: int, table: Table) -> bool:
    """Tell whether the header begins in the row above.

    The row above is header too if it heads only some of the columns, and they need it.
    """
    if at == 0 or sheet.rows[at - 1][0] + 1 != sheet.rows[at][0]:
        return False
    lower = _texts(sheet.rows[at][1])
    given = _texts(sheet.rows[at - 1][1])
    if not any(lower[: next(k for k, text in enumerate(given) if text)]) and len(set(given) - {""}) == 1:
        return False  # a title
    upper = _across(given, lower)
    joined = [_heading(0, *pair).names for pair in zip_longest(upper, lower, fillvalue="")]
    meanings = [next(filter(None, (meaning_of(table, name) for name in names)), None) for names in joined]
    gains = len({meaning.column.name for meaning in meanings if meaning}) > len(columns_named(lower, table))
    merged = any(number == sheet.rows[at - 1][0] for number, _ in sheet.merged)
    repeats = len(set(lower) - {""}) < len([text for text in lower if text])
    return gains or merged or repeats or all(_is_unit(text) or bracketed(text)[1] for text in given if text)


def _across(upper: list[str], lower: list[str]) -> list[str]:
    """Spread merged headings over their columns. A text file keeps a merged heading only over its first column."""
    filled = upper + [""] * (len(lower) - len(upper))
    for place in range(1, len(lower)):
        if not filled[place] and lower[place] and lower[place - 1] not in ("", filled[place - 1]):
            filled[place] = filled[place - 1]
    return filled


def _heading(place: int, upper: str, lower: str) -> Heading:
    if lower in ("", "-", upper) or not upper:
        text = upper or lower
        return Heading(place, text, (text,) if text else ())
    if _is_unit(lower) and key(lower) not in ("days", "dias"):
        text = f"{upper} {lower if re.fullmatch(BRACKETS, lower) else f'({lower})'}"
        return Heading(place, text, (text,))
    unit = bracketed(upper)[1] or (split_unit(tokens(upper))[1] if _is_unit(upper) else None)
    alone = f"{lower} ({unit})" if unit and not bracketed(lower)[1] else lower
    return Heading(place, f"{upper} {lower}", (f"{upper} {lower}", alone, f"{upper} ({lower})"))


def _apply_choice(heading: Heading, choice: str | None) -> None:
    if choice is None:
        return
    heading.chosen, heading.dismissed = True, plain(choice) in (NOTE, "unused", "nota")
    stated = bracketed(heading.text)[1] or split_unit(tokens(heading.text))[1]
    heading.names = (choice if re.search(BRACKETS, choice) or not stated else f"{choice} ({stated})",)


def _texts(cells: list[Any]) -> list[str]:
    return ["" if is_blank(cell) else " ".join(as_text(cell).split()) for cell in cells]


def _is_wording(text: str) -> bool:
    return len(text) <= 200 and any(map(str.isalpha, text))


def _is_unit(text: str) -> bool:
    _, unit, unknown = bracketed(text if re.fullmatch(BRACKETS, text) else f"({text})")
    return (
        text == "-"
        or bool(unit and not unknown)
        or bool(re.fullmatch(r"\W*(dd?|mm|[ay]{2,4})([-/.][dmay]+){2}\W*", text))
    )


def _is_totals(pairs: list[tuple[str, str]]) -> bool:
    return all(re.fullmatch(r"[\d.,\s-]+", lower) and not re.fullmatch(r"\d{4}-\d\d-\d\d", lower) for _, lower in pairs)
