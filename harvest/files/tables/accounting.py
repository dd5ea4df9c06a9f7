"""Enter a sheet in the account."""

from harvest.files.choices import NOTE, as_setting
from harvest.files.ledger import Ledger
from harvest.files.tables.doubts import doubt_about, question_rows
from harvest.files.tables.grid import Grid
from harvest.files.tables.header import name_of
from harvest.files.tables.unused import lacks, what_it_may_be
from harvest.files.tables.wide import Known
from harvest.languages import tr
from harvest.model.account import ColumnRead, TableRead, Unused
from harvest.model.schema import Table

MOST_COLUMNS_QUESTIONED = 30


def account_for(grid: Grid, table: Table, sheet: str, known: Known, ledger: Ledger) -> None:
    """With a warning for whatever is doubtful in it."""
    currency = known.currency
    examples = {heading: grid.example(heading) for heading in grid.headings}
    shown = [heading for heading in grid.headings if heading.text or examples[heading] or heading.taken_as]
    unused = [heading for heading in shown if not heading.taken_as]
    lacking = [column for column in table.columns if lacks(grid, column, examples)]
    questioned = [heading for heading in unused if examples[heading] and not heading.dismissed]
    for heading in (heading for heading in unused if heading.chosen and not heading.dismissed):
        message = tr(
            '"{heading}" is said to be "{name}", which is no column of {other_name} that is free',
            heading=name_of(heading),
            name=heading.names[0],
            other_name=table.name,
        )
        ledger.error(
            tr(
                "{message}; expected one of {names} or {note}", message=message, names=", ".join(table.names), note=NOTE
            ),
            grid.label,
            grid.number,
        )
    for heading in questioned[:MOST_COLUMNS_QUESTIONED]:
        heading.doubt = heading.doubt or what_it_may_be(grid, heading, lacking, known)
        if heading.doubt and not heading.chosen:
            advice = as_setting(f"columns.{table.name}.{name_of(heading)}", NOTE)
            message = tr(
                'column "{heading}" is not used; {doubt}', heading=name_of(heading), doubt=heading.doubt.rstrip("?")
            )
            end = "?" if heading.doubt.endswith("?") else "."
            ledger.warn(
                tr("{message}{end} Say what it is, or set {advice}", message=message, end=end, advice=advice),
                grid.label,
                grid.number,
            )
    if (more := len(questioned) - MOST_COLUMNS_QUESTIONED) > 0:
        ledger.warn(tr("{more:,} more columns are not used", more=more), grid.label, grid.number)
    for heading in unused:
        reason = heading.doubt or (
            tr("said to be a note") if heading.dismissed else tr("a note") if examples[heading] else tr("empty")
        )
        ledger.unused.append(Unused("column", grid.label, name_of(heading), reason))
    for message in dict.fromkeys(filter(None, (doubt_about(grid, f, currency) for f in grid.fields + grid.guests))):
        ledger.warn(message, grid.label, grid.number)
    question_rows(grid, ledger)
    columns = (
        ColumnRead(name_of(h), h.taken_as, h.unit.replace("$", currency or "$"), "; ".join(h.remarks), examples[h])
        for h in shown
    )
    ledger.tables.append(TableRead(table.name, grid.label, sheet, len(grid.body), tuple(columns)))
