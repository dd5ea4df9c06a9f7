"""Rows of a log or an order book that their own status calls off."""

from harvest.files.cells.values import as_text
from harvest.files.choices import NOTE, as_setting
from harvest.files.findings import Findings
from harvest.files.mapping.grid import HeadedGrid, Heading, cell_at
from harvest.files.sheet import is_blank
from harvest.files.words import logbook
from harvest.files.words.vocabulary import plain
from harvest.languages import tr, trn

HAVE_STATUSES = ("orders", "purchases", "cutting", "hauled")


def void_rows(grid: HeadedGrid, findings: Findings) -> set[int]:
    """Give the numbers of the rows that a status calls off.

    A status that is neither void nor plainly in order counts, with a warning.
    """
    void: set[int] = set()
    for heading in (heading for heading in grid.headings if heading.is_free and grid.table in HAVE_STATUSES):
        cells = {n: as_text(cell) for n, row in grid.body if not is_blank(cell := cell_at(heading.place)(row))}
        texts = set(cells.values())
        if logbook.is_void(heading.text) and set(map(plain, texts)) <= logbook.YES | logbook.NO:  # a column of ticks
            heading.is_status = True
            void |= {number for number, text in cells.items() if plain(text) in logbook.YES}
        elif logbook.words_in(heading.text) & logbook.STATUS and any(
            len(text) > 2 or _counts(grid, text) for text in texts
        ):
            heading.is_status = True
            void |= {number for number, text in cells.items() if logbook.is_void(text)}
            _question(grid, heading, cells, findings)
    return void


def account_for_statuses(grid: HeadedGrid, findings: Findings) -> None:
    headings = [heading for heading in grid.headings if heading.is_status]
    for heading in headings:
        heading.taken_as = tr("status")
    if grid.void:
        message = trn(
            '{count:,} row, the first here, is left out: "{text}" says that it is void or cancelled. To count it, set '
            "{setting}",
            '{count:,} rows, the first here, are left out: "{text}" says that they are void or cancelled. To count '
            "them, set {setting}",
            count=len(grid.void),
            text=headings[0].text,
            setting=as_setting(f"columns.{grid.table}.{headings[0].text}", NOTE),
        )
        findings.warn(message, grid.label, min(grid.void))


def _counts(grid: HeadedGrid, status: str) -> bool:
    return plain(status) in logbook.VALID or (grid.table == "hauled" and plain(status) in logbook.DONE)


def _question(grid: HeadedGrid, heading: Heading, cells: dict[int, str], findings: Findings) -> None:
    odd = {number: text for number, text in cells.items() if not logbook.is_void(text) and not _counts(grid, text)}
    if grid.table == "cutting" and (done := [number for number, text in odd.items() if plain(text) in logbook.DONE]):
        message = tr(
            '"{status}" is not taken to mean that the stand is finished. If it does, write yes under a column finished',
            status=odd[done[0]],
        )
        findings.warn(message, grid.label, done[0], heading.text)
        odd = {number: text for number, text in odd.items() if number not in done}
    if odd:
        message = trn(
            "{count:,} row with the status {statuses} counts like any other; remove it if it should not",
            "{count:,} rows with the status {statuses} count like any other; remove them if they should not",
            count=len(odd),
            statuses=", ".join(f'"{text[:30]}"' for text in list(dict.fromkeys(odd.values()))[:4]),
        )
        findings.warn(message, grid.label, min(odd), heading.text)
