"""A layer that gives only shapes, joined to a table on its id."""

from collections import Counter, defaultdict
from collections.abc import Collection

from harvest.errors import InputError
from harvest.files.cells.ids import mended_reference
from harvest.files.cells.values import as_text, clean_text
from harvest.files.choices import Choices, as_setting
from harvest.files.mapping.columns.layer_fields import name_fields
from harvest.files.mapping.context import Context
from harvest.files.mapping.grid import HeadedGrid, Heading, cell_at
from harvest.files.mapping.header import cut_up
from harvest.files.sheet import Offer, Sheet, is_blank
from harvest.files.words.phrases import ideas_in
from harvest.files.words.vocabulary import column_named
from harvest.languages import tr, trn
from harvest.model.account import ColumnRead, TableRead, Unused
from harvest.model.schema import SHAPE_TABLES, TABLES

Features = dict[str, list[int]]  # their row numbers, by id


def outlines_stands(offer: Offer, ids: Collection[str], encoding: str | None) -> bool:
    """Tell whether a layer outlines the stands.

    It has polygons, and a field with the stands' names. Bare numbers count only under a stand's heading.
    """
    try:
        sheet = offer.load(encoding)
    except InputError:
        return False
    if not sheet.layer or not any(shape is not None and shape.area > 0 for shape in sheet.layer.shapes):
        return False
    grid = cut_up(sheet, SHAPE_TABLES["stands"], Choices({}))
    for heading in grid.headings:
        features = _features(grid, heading, ids)
        shared = features.keys() & ids
        is_telling = "stand" in ideas_in(heading.text) or not all(name.isdigit() for name in shared)
        if is_telling and 2 * len(shared) > min(len(ids), len(features)):
            return True
    return False


def join(sheet: Sheet, table: str, name: str, ids: Collection[str], context: Context) -> Features:
    """Join a layer's shapes to a table's ids.

    `name` is the layer's under `sheets` in the settings. Nothing here is an error, as the table can do without.
    """
    own, findings, label = SHAPE_TABLES[table], context.findings, sheet.label
    grid = cut_up(sheet, own, context.choices)
    name_fields(grid, own, ())
    by_heading = {heading: _features(grid, heading, ids) for heading in grid.headings}
    matches = {heading: len(features.keys() & ids) for heading, features in by_heading.items()}
    named = next((field.heading for field in grid.fields if matches[field.heading] or field.heading.chosen), None)
    likely = [h for h in matches if 2 * matches[h] > min(len(ids), len(grid.body)) and not (h.chosen and h.dismissed)]
    likely.sort(key=lambda h: (-matches[h], _is_counter(by_heading[h]), h is not named))
    heading = named if named and (named.chosen or column_named(own, named.text)) else next(iter(likely), named)
    has_rival = any(by_heading[other] != by_heading[likely[0]] for other in likely)
    if heading and not heading.chosen and (heading is not named or (has_rival and not column_named(own, heading.text))):
        advice = as_setting(f"columns.{own.name}.{heading.text}", own.names[0])
        findings.warn(
            tr(
                'its shapes were joined to {table} on "{text}"; set {advice} to confirm',
                table=table,
                text=heading.text,
                advice=advice,
            ),
            label,
        )
    _account_for(grid, table, name, heading, context)
    if not heading:
        findings.warn(
            tr("its shapes are not used, since none of its fields has the names that are in {table}", table=table),
            label,
        )
        return {}
    features = by_heading[heading]
    if strangers := [id_ for id_ in features if id_ not in ids]:
        message = trn(
            '{count:,} shape is not in {table}, and is not used; the first is "{stranger}"',
            '{count:,} shapes are not in {table}, and are not used; the first is "{stranger}"',
            count=len(strangers),
            table=table,
            stranger=strangers[0],
        )
        findings.warn(message, label, features[strangers[0]][0])
    if lacking := [id_ for id_ in ids if id_ not in features]:
        findings.warn(
            trn(
                'has no shape for {count:,} row of {table}; the first is "{lacking}"',
                'has no shape for {count:,} rows of {table}; the first is "{lacking}"',
                count=len(lacking),
                table=table,
                lacking=min(lacking),
            ),
            label,
        )
    return {id_: numbers for id_, numbers in features.items() if id_ in ids}


def _features(grid: HeadedGrid, heading: Heading, ids: Collection[str]) -> Features:
    """Group a layer's features by the names in one field. A field of numbers has lost the zeros of 007."""
    found: Features = defaultdict(list)
    padded = Counter(id_.lstrip("0") for id_ in ids)
    unpadded = {id_.lstrip("0"): id_ for id_ in ids if padded[id_.lstrip("0")] == 1}
    for number, cells in grid.body:
        cell = cell_at(heading.place)(cells)
        text = "" if is_blank(cell) else mended_reference(clean_text(as_text(cell)), ids)
        found[unpadded.get(text, text) if isinstance(cell, int | float) else text].append(number)
    return found


def _is_counter(features: Features) -> bool:
    return all(id_.isdecimal() and numbers in ([int(id_)], [int(id_) + 1]) for id_, numbers in features.items())


def _account_for(grid: HeadedGrid, table: str, name: str, used: Heading | None, context: Context) -> None:
    findings, others = context.findings, [heading for heading in grid.headings if heading is not used]
    findings.unused += (
        Unused("column", grid.label, heading.text, tr("the layer gives only shapes")) for heading in others
    )
    for warning in grid.sheet.warnings:
        findings.warn(warning, grid.label)
    rivals = [h.text for h in others if column_named(TABLES[table], h.text) in ("type", "earliest", "latest")]
    if rivals:
        findings.warn(
            tr(
                "gives only shapes, since {table} is a table too; {names} is not read",
                table=table,
                names=", ".join(rivals),
            ),
            grid.label,
        )
    columns = (ColumnRead(h.text, table[:-1] * (h is used), "", "", grid.example(h)) for h in grid.headings)
    findings.tables.append(TableRead(grid.table, grid.label, name, len(grid.body), tuple(columns)))
