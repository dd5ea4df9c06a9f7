"""A heading that is not ours exactly is a guess. It is used in silence only if no other column could be meant and its
unit is certain. Otherwise the planner is asked."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from harvest.files.cells.readings import Readings
from harvest.files.cells.values import as_text, is_time_of_day
from harvest.files.choices import as_setting
from harvest.files.findings import Findings
from harvest.files.mapping.context import Known
from harvest.files.mapping.grid import Field, HeadedGrid, Heading, cell_at
from harvest.files.mapping.header import name_of
from harvest.files.words import logbook
from harvest.files.words.headings import FIRM, LOOSE, NUMBER_KINDS, OWN_NAME, Meaning, with_unit
from harvest.files.words.phrases import ideas_in
from harvest.files.words.translated import HEADINGS
from harvest.files.words.vocabulary import plain
from harvest.languages import sentences, tr
from harvest.model.schema import Column, Table

MOST_CANDIDATES, VALUES_SHOWN = 6, 3
FEWEST_IN_A_RUN = 4  # of rising figures, to look like a running total
_NUMBER = Column("number", "number", "", "", least=-1e30, most=1e30)


def is_guess(field: Field) -> bool:
    heading, column = field.heading, field.meaning.column
    ours = {plain(name) for name in (column.label, *HEADINGS.get(column.name, ())) if "(" in name}
    return not heading.chosen and field.meaning.firmness != OWN_NAME and plain(heading.text) not in ours


def question(grid: HeadedGrid, name: str, candidates: Sequence[Heading], likeliest: str = "", unit: str = "") -> str:
    """Name the candidates for a column with a few of their values, and the line that answers.

    That line is often pasted unread, so it names a heading only if there is a `likeliest`.
    """
    listed = "; ".join(
        f'"{name_of(heading)}" ({" | ".join(as_text(cell)[:20] for cell in grid.sample(heading)[:VALUES_SHOWN])})'
        for heading in candidates[:MOST_CANDIDATES]
    )
    setting = as_setting(f"columns.{grid.table}.{likeliest or tr('HEADING')}", f"{name} ({unit})" if unit else name)
    return tr("Which is {name}? There is {listed}. Say so, as in {setting}", name=name, listed=listed, setting=setting)


def settle_log(grid: HeadedGrid, table: Table, known: Known, findings: Findings) -> bool:
    """Find a log's date and names by their cells where the headings do not tell, and make sure of its volume.

    False if the planner has to be asked.
    """
    for column in table.columns:
        if column.refers:
            _find_names(grid, column, {plain(name) for name in known.ids_for(column)})
    asked = [_find_date(grid, table), _settle_volume(grid)]
    for message in filter(None, asked):
        findings.error(message, grid.label, grid.number)
    return not any(asked)


def question_figures(grid: HeadedGrid, findings: Findings) -> None:
    """Ask about a figure in a scenario's table that was taken by a guess, where an unused column has a name like it."""
    for field in grid.fields:
        if field.keys or field.meaning.column.kind not in NUMBER_KINDS or not is_guess(field):
            continue
        named, words = ideas_in(field.heading.text), logbook.words_in(field.heading.text)
        rivals = [
            heading
            for heading in _unused(grid)
            if named and named <= ideas_in(heading.text) and _holds_figures(grid, heading) and not heading.warning
            if not with_unit(field.meaning.column, LOOSE, logbook.unit_in(heading.text)).misfit
            if not logbook.words_in(heading.text) & logbook.NOT_WOOD - words
        ]
        if rivals and words & logbook.NOT_THE_ROWS_OWN and field.meaning.column.required:
            findings.error(question(grid, field.name, [field.heading, *rivals]), grid.label, grid.number)
        for heading in rivals:
            heading.warning = tr(
                'it may be {name}, which was read from "{text}"', name=field.name, text=field.heading.text
            )


def _unused(grid: HeadedGrid) -> list[Heading]:
    used = {field.heading for field in grid.fields}
    return [heading for heading in grid.headings if heading.is_free and heading not in used and grid.sample(heading)]


def _field(grid: HeadedGrid, name: str) -> Field | None:
    return next((field for field in grid.fields if field.name == name and not field.keys), None)


def _replace(grid: HeadedGrid, heading: Heading, meaning: Meaning) -> None:
    grid.fields = [field for field in grid.fields if field.name != meaning.column.name]
    grid.fields.append(Field(heading, meaning, cell_at(heading.place)))
    grid.clashes = [clash for clash in grid.clashes if clash[2] != meaning.column.name]


def _find_names(grid: HeadedGrid, column: Column, ids: set[str]) -> None:
    def holds_them(heading: Heading) -> bool:
        cells = [plain(as_text(cell)) for cell in grid.sample(heading)]
        return 2 * sum(cell in ids for cell in cells) > len(cells)

    own = _field(grid, column.name)
    is_contested = any(name == column.name for *_, name in grid.clashes)
    if (grid.has(column.name) and not own) or (
        own and (not is_guess(own) or holds_them(own.heading) and not is_contested)
    ):
        return
    named = {heading for *pair, name in grid.clashes if name == column.name for heading in pair}
    found = [
        heading
        for heading in dict.fromkeys([*_unused(grid), *([own.heading] if own else [])])
        if holds_them(heading) and (heading in named or heading.warning or not _holds_figures(grid, heading))
    ]
    if len(found) == 1:
        _replace(grid, found[0], Meaning(column, LOOSE))
        found[0].remarks.append(tr("told by the names in it"))


def _find_date(grid: HeadedGrid, table: Table) -> str | None:
    if "date" not in table.names:
        cut = _field(grid, "cut")
        if cut and is_guess(cut) and "cut" not in ideas_in(cut.heading.text):
            return tr(
                '"{text}" may be the day of the count, and a pile needs the day on which it was cut. If it is that, '
                "set "
                "{setting}",
                text=cut.heading.text,
                setting=as_setting(f"columns.{grid.table}.{cut.heading.text}", "cut"),
            )
        return None
    column, own = table.column("date"), _field(grid, "date")
    if (
        (end := _field(grid, "end"))
        and (own or is_guess(end))
        and not end.heading.chosen
        and any(map(_has_a_time, grid.sample(end.heading)))
    ):
        grid.fields.remove(end)  # the end of a shift is not that of a stand
        end.heading.dismissed, end.heading.warning = True, tr("a time of day")
    dated = [h for h in _unused(grid) if not _holds_figures(grid, h) and grid.values(h, column)]
    if own:
        rivals = [h for h in dated if grid.values(h, column) != grid.values(own.heading, column)]
        if rivals and is_guess(own) and own.meaning.firmness == LOOSE:
            return question(grid, "date", [own.heading, *rivals])
    elif len(dated) == 1 and column.required:
        _replace(grid, dated[0], Meaning(column, LOOSE))
        dated[0].remarks.append(tr("the only column of dates"))
    elif dated and (column.required or not grid.has("end")):
        return question(grid, "date", dated)
    return None


def _has_a_time(cell: object) -> bool:
    return is_time_of_day(as_text(cell).rpartition(" ")[2].rpartition("T")[2])


def _settle_volume(grid: HeadedGrid) -> str | None:
    own = _field(grid, "m3")
    if own is None and grid.has("m3"):  # a column for each product
        return next(filter(None, (_take_unit_column(grid, field) for field in grid.fields if field.name == "m3")), None)
    figures = [heading for heading in _unused(grid) if _holds_figures(grid, heading)]
    if own and not is_guess(own) and not any(name == "m3" for *_, name in grid.clashes):
        is_weight = own.heading.chosen and "(" not in own.heading.names[0] and _likely_unit(own.heading) == "t"
        return _take_unit_column(grid, own) or (_unit_question(grid, own) if is_weight else None)
    headings = sorted([*([own.heading] if own else []), *figures], key=lambda heading: heading.place)
    volumes = [heading for heading in headings if _may_be_wood(heading)]
    candidates = [heading for heading in volumes if not logbook.is_not_the_rows_own(heading.text)]
    grid.clashes = [clash for clash in grid.clashes if clash[2] != "m3"]
    if not headings:
        return None
    words = set().union(*(logbook.words_in(heading.text) for heading in headings))
    if words & logbook.TARE and not words & (logbook.GROSS | logbook.NET):  # the only weight may be the laden one
        candidates = [heading for heading in candidates if logbook.words_in(heading.text) & logbook.VOLUME]
    if not own or candidates != [own.heading]:
        offered = list(dict.fromkeys([*candidates, *volumes, *([own.heading] if own else [])])) or headings
        if len(candidates) == 1:
            return question(grid, "m3", offered, name_of(offered[0]), _likely_unit(offered[0]))
        return sentences(question(grid, "m3", offered), tr("If it takes a sum of columns, add a column m3 with that"))
    if looks_cumulative(grid, own):
        return tr(
            '"{text}" rises on every row of a stand, as a running total does, and rows are added up. If each is that '
            "row's own volume, set {setting}",
            text=own.heading.text,
            setting=as_setting(f"columns.{grid.table}.{own.heading.text}", "m3"),
        )
    return _take_unit_column(grid, own) or _ask_unit(grid, own)


def _holds_figures(grid: HeadedGrid, heading: Heading) -> bool:
    return bool(grid.values(heading, _NUMBER))


def _may_be_wood(heading: Heading) -> bool:
    unit = logbook.unit_in(heading.text)
    if any(measure.kind in ("volume", "mass") and measure.name not in ("trees", "loads") for measure in unit.measures):
        return not any(measure.kind == "money" or measure.under and measure.name != "day" for measure in unit.measures)
    return not unit.measures and not logbook.words_in(heading.text) & logbook.NOT_WOOD


def _likely_unit(heading: Heading) -> str:
    """Give the unit to show in an answer, where the heading leaves it open."""
    if logbook.unit_in(heading.text):
        return ""
    return "t" if logbook.words_in(heading.text) & {"weight", "peso", "net", "liquido", "neto"} else "m³"


def _take_unit_column(grid: HeadedGrid, own: Field) -> str | None:
    """Take a log's unit from a column of units. A column that gives every row the same unit gives the volume's."""
    headings = [h for h in grid.headings if logbook.heads_units(h.text) and not h.dismissed and grid.sample(h)]
    for heading in headings if not own.heading.chosen else ():
        units = {logbook.unit_named(text): text for text in map(as_text, grid.filled(heading))}
        meanings = [
            with_unit(own.meaning.column, FIRM, unit)
            for unit in units
            if any(m.kind in ("volume", "mass") for m in unit.measures)
        ]
        if not meanings:
            continue  # such as the company's unit
        is_stated = bool(logbook.unit_in(own.heading.text))
        if len(units) > 1 or (is_stated and meanings[0].conversion != own.meaning.conversion):
            return tr(
                '"{text}" says {units}, and "{volume}" can be read in one unit only. Convert its rows; or, if they '
                "are all in m³, set {setting}",
                text=heading.text,
                units=", ".join(f'"{text}"' for text in list(units.values())[:MOST_CANDIDATES]),
                volume=own.heading.text,
                setting=as_setting(f"columns.{grid.table}.{own.heading.text}", "m3 (m³)"),
            )
        own.meaning, heading.taken_as = replace(meanings[0], firmness=own.meaning.firmness), tr("unit")
    return None


def _ask_unit(grid: HeadedGrid, own: Field) -> str | None:
    words = logbook.words_in(own.heading.text)
    if own.meaning.misfit or (not own.meaning.unknown and (own.meaning.unit or words & logbook.VOLUME)):
        return None
    return _unit_question(grid, own)


def _unit_question(grid: HeadedGrid, own: Field) -> str:
    name = f"columns.{grid.table}.{own.heading.text}"
    return tr(
        '"{text}" ({values}) names no unit that is known. Say which it is in, as in {setting} or {other_setting}',
        text=own.heading.text,
        values=" | ".join(as_text(cell)[:20] for cell in grid.sample(own.heading)[:VALUES_SHOWN]),
        setting=as_setting(name, "m3 (m³)"),
        other_setting=as_setting(name, "m3 (t)"),
    )


def looks_cumulative(grid: HeadedGrid, own: Field) -> bool:
    """Tell whether a column looks like a running total.

    In every stand with enough rows the figures only rise, to several times the first.
    """
    if grid.table != "cutting" or not grid.has("date"):
        return False
    names = [field for field in grid.fields if field.name in ("stand", "product") and not field.keys]
    runs: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for row in grid.body:
        values = replace(grid, body=[row]).values(own.heading, _NUMBER) or []
        runs[tuple(as_text(field.pick(row[1])) for field in names)] += _first_readings(values)
    long = [run if run[0] < run[-1] else run[::-1] for run in runs.values() if len(run) >= FEWEST_IN_A_RUN]
    return bool(long) and all(run[-1] > 3 * run[0] > 0 and all(a <= b for a, b in pairwise(run)) for run in long)


def _first_readings(values: Iterable[float | Readings]) -> list[float]:
    return [max(value.values.values()) if isinstance(value, Readings) else value for value in values]
