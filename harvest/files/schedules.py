"""Tables that are read against a scenario: a schedule, and the actual cutting and stock for replanning."""

from pathlib import Path

from harvest.errors import Finding, InputError, did_you_mean
from harvest.files.sources import read_bytes, single_sheet
from harvest.files.tables import ReadTable, TableReader, mended_reference
from harvest.model.scenario import Job, Origin, Scenario, ids_of
from harvest.model.schema import SCHEDULE, Table

File = Path | tuple[str, bytes]  # on disk, or uploaded with its name


def read_schedule(file: File, scenario: Scenario) -> tuple[list[Job], Origin]:
    if isinstance(file, Path) and file.is_dir():
        file = file / "schedule.csv"
    table = read_beside(file, SCHEDULE, scenario)
    return [Job(row["crew"], row["stand"], row["start"]) for row in table.rows], table.origin


def read_beside(file: File, table: Table, scenario: Scenario) -> ReadTable:
    name, data = (file.name, read_bytes(file)) if isinstance(file, Path) else file
    sheet = single_sheet(name, data, table.name)
    known = {column.name: set(ids_of(scenario, column.refers)) for column in table.columns if column.refers}
    reader = TableReader()
    read = reader.read(sheet, table, set().union(*known.values()))
    stated = dict(scenario._conventions)
    if table is SCHEDULE and (order := reader.only_order_within(scenario.start, scenario.end)):
        stated["date_order"] = order
    reader.settle(stated, "in the scenario's settings, or write dates as 2027-03-25 and numbers without separators")
    for row, number in zip(read.rows, read.numbers, strict=True) if read else ():
        for column, ids in known.items():
            if row.get(column):
                row[column] = mended_reference(row[column], ids)
                if row[column] not in ids:
                    hint = did_you_mean(row[column], ids) if len(reader.errors) < 20 else ""
                    message = f"expected a {column} of the scenario{hint}"
                    reader.errors.append(Finding(message, sheet.label, number, column, row[column]))
    if reader.errors or read is None:
        raise InputError(reader.errors)
    return read
