"""What is peculiar to a layer's fields: names cut to ten letters, a GIS's own columns, and several kinds of id."""

import re
from collections.abc import Collection, Iterator

from harvest.files.choices import as_setting
from harvest.files.findings import Findings
from harvest.files.mapping.columns.fields import best_meaning, named_fields
from harvest.files.mapping.columns.places import GLOBE, PLANE
from harvest.files.mapping.grid import HeadedGrid, Heading
from harvest.files.words.headings import LOOSE
from harvest.files.words.phrases import ideas_in
from harvest.files.words.vocabulary import firm_names, key
from harvest.languages import tr
from harvest.model.schema import TABLES, Table

NAME_BYTES = 10
_HOUSEKEEPING = re.compile(r"(?i)shape_+(st)?(area|le.*|ar_\d)|st_(area|length).*|perimeter|objectid(_\d)?|fid(_.*)?")
_BY_THE_HECTARE = re.compile(r"(?i)(.+?)(_?m3)?(_x)?(_?ha(_m3)?|_h)")  # a field's name cannot hold a slash
_VOLUME_PREFIXES = ("", "vol ", "volume ", "volumen ", "m3 ")


def name_fields(grid: HeadedGrid, table: Table, products: Collection[str]) -> None:
    for heading in (heading for heading in grid.headings if not heading.chosen):
        if _is_cut_short(grid, heading):
            _lengthen(heading, table, products)
        if (by_area := _BY_THE_HECTARE.fullmatch(heading.text)) and _names_wood(by_area[1], products):
            heading.names = (f"{by_area[1]} (m³/ha)",)
        meaning = best_meaning(heading, table)
        if _HOUSEKEEPING.fullmatch(heading.text):
            _dismiss(heading, tr("kept by the GIS"))
        elif meaning and meaning.column.name in PLANE + GLOBE and meaning.firmness == LOOSE:
            _dismiss(heading, tr("the shape gives the place"))
    _choose_id(grid, table)
    grid.fields = named_fields(grid, table)


def question_short_names(grid: HeadedGrid, findings: Findings) -> None:
    """Warn of fields whose names may have been cut short. `volume_m3_` may have been `volume_m3_ha`."""
    for field in grid.guests:
        heading, is_whole = field.heading, field.name == "m3" and field.meaning.conversion.is_none
        if is_whole and _is_cut_short(grid, heading) and not heading.chosen and not heading.text.lower().endswith("m3"):
            named = " ".join([*(value for _, value in field.keys), "(m³)" if field.keys else "m3"])
            advice = as_setting(f"columns.{grid.table}.{heading.text}", named)
            findings.warn(
                tr(
                    '"{text}" was read as m³ in all, but a shapefile cuts names to ten letters, so it may have lost a '
                    "unit such as /ha; set {advice} to confirm",
                    text=heading.text,
                    advice=advice,
                ),
                grid.label,
            )


def _names_wood(text: str, products: Collection[str]) -> bool:
    return key(text) in {"m3", *(key(prefix + product) for prefix in _VOLUME_PREFIXES for product in ("", *products))}


def _is_cut_short(grid: HeadedGrid, heading: Heading) -> bool:
    return bool(grid.sheet.layer and grid.sheet.layer.has_short_names) and len(heading.text.encode()) >= NAME_BYTES


def _lengthen(heading: Heading, table: Table, products: Collection[str]) -> None:
    """Lengthen a heading that was cut short, to the one name that begins so.

    A name that is whole as it stands is left.
    """
    known = dict(_known_names(table, products))
    start = key(heading.text)
    meant = {name for written, name in known.items() if written.startswith(start)}
    if start not in known and len(meant) == 1 and start:
        heading.names = (meant.pop(),)
        heading.remarks.append(tr("taken as short for {name}", name=heading.names[0]))


def _known_names(table: Table, products: Collection[str]) -> Iterator[tuple[str, str]]:
    yield from firm_names(table).items()
    if table.name == "clients":
        yield from (pair for pair in firm_names(TABLES["demand"]).items() if pair[1] == "shortage_cost")
    for product in products if table.name == "stands" else ():
        yield from ((key(prefix + product), product) for prefix in _VOLUME_PREFIXES)


def _choose_id(grid: HeadedGrid, table: Table) -> None:
    """Choose the id among `Id`, `name` and `cd_talhao`: the one that says what it names, or else tells most features
    apart.
    """
    name = table.columns[0].name
    meanings = {heading: best_meaning(heading, table) for heading in grid.headings if heading.is_free}
    rivals = {heading: meaning for heading, meaning in meanings.items() if meaning and meaning.column.name == name}
    if rivals and all(meaning.firmness == LOOSE for meaning in rivals.values()):
        best = max(rivals, key=lambda heading: (name in ideas_in(heading.text), len(set(grid.filled(heading)))))
        for heading in rivals.keys() - {best}:
            if set(grid.filled(heading)) == set(grid.filled(best)) and grid.sample(heading) != grid.sample(best):
                heading.names = ()
                heading.warning = tr('it may be {name}, which was read from "{text}"', name=name, text=best.text)
            else:
                _dismiss(heading, tr("a note"))


def _dismiss(heading: Heading, reason: str) -> None:
    heading.dismissed, heading.warning = True, reason
