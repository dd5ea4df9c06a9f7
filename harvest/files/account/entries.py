"""Enter a sheet in the account."""

from harvest.files import densities
from harvest.files.account.cautions import question_rows, warning_about
from harvest.files.account.unused import lacks, what_it_may_be
from harvest.files.choices import NOTE, as_setting
from harvest.files.findings import Findings
from harvest.files.mapping.context import Known
from harvest.files.mapping.grid import HeadedGrid
from harvest.files.mapping.header import name_of
from harvest.files.mapping.statuses import account_for_statuses
from harvest.languages import sentences, tr
from harvest.model.account import ColumnRead, TableRead, Unused
from harvest.model.schema import Table

MOST_COLUMNS_QUESTIONED = 30


def account_for(grid: HeadedGrid, table: Table, sheet: str, known: Known, findings: Findings) -> None:
    """Enter a sheet in the account, with a warning for whatever is doubtful in it."""
    currency = known.currency
    examples = {heading: grid.example(heading) for heading in grid.headings}
    shown = [heading for heading in grid.headings if heading.text or examples[heading] or heading.taken_as]
    account_for_statuses(grid, findings)
    for heading in (h for h in shown if table.name == "products" and h.is_free and densities.as_density(h.text)):
        heading.taken_as, heading.remarks = densities.NAME, [tr("for logs and tables in tonnes")]
    unused = [heading for heading in shown if not heading.taken_as]
    lacking = [column for column in table.columns if lacks(grid, column, examples)]
    questioned = [heading for heading in unused if examples[heading] and not heading.dismissed]
    for heading in (heading for heading in unused if heading.chosen and not heading.dismissed):
        findings.error(
            tr(
                '"{heading}" is said to be "{name}", which is no column of {table} that is free; expected one of '
                "{names} or {note}",
                names=", ".join(table.names),
                note=NOTE,
                heading=name_of(heading),
                name=heading.names[0],
                table=table.name,
            ),
            grid.label,
            grid.number,
        )
    for heading in questioned[:MOST_COLUMNS_QUESTIONED]:
        heading.warning = heading.warning or what_it_may_be(grid, heading, lacking, known)
        if heading.warning and not heading.chosen:
            message = tr('column "{heading}" is not used; {reason}', heading=name_of(heading), reason=heading.warning)
            advice = tr(
                "Say what it is, or set {setting}", setting=as_setting(f"columns.{table.name}.{name_of(heading)}", NOTE)
            )
            findings.warn(sentences(message, advice), grid.label, grid.number)
    if (more := len(questioned) - MOST_COLUMNS_QUESTIONED) > 0:
        findings.warn(tr("{more:,} more columns are not used", more=more), grid.label, grid.number)
    for heading in unused:
        reason = heading.warning or (
            tr("said to be a note") if heading.dismissed else tr("a note") if examples[heading] else tr("empty")
        )
        findings.unused.append(Unused("column", grid.label, name_of(heading), reason))
    for message in dict.fromkeys(filter(None, (warning_about(grid, f, currency) for f in grid.fields + grid.guests))):
        findings.warn(message, grid.label, grid.number)
    question_rows(grid, findings)
    columns = (
        ColumnRead(name_of(h), h.taken_as, h.unit.replace("$", currency or "$"), "; ".join(h.remarks), examples[h])
        for h in shown
    )
    findings.tables.append(TableRead(table.name, grid.label, sheet, len(grid.body), tuple(columns)))
