"""Tables that are read against a scenario: a schedule, and the facts for a replan."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

from harvest.errors import Finding, did_you_mean, refuse
from harvest.files import limits
from harvest.files.choices import Choices
from harvest.files.formats.text import csv_offer
from harvest.files.formats.workbooks import WORKBOOK_SUFFIXES, workbook_offers
from harvest.files.identify import MOST_SHEETS_QUESTIONED, fit
from harvest.files.ledger import Ledger
from harvest.files.sheet import Offer
from harvest.files.sources import read_bytes, suffix_of
from harvest.files.tables.accounting import account_for
from harvest.files.tables.conversion import convert
from harvest.files.tables.layout import named_grid, read_grid
from harvest.files.tables.reader import ReadTable, TableReader, mended_reference
from harvest.files.tables.wide import Known
from harvest.files.words.vocabulary import table_named
from harvest.languages import mark, tr
from harvest.model.scenario import Job, Origin, Row, Scenario, ids_of
from harvest.model.schema import ID_TABLES, SCHEDULE, Table

File = Path | tuple[str, bytes]  # on disk, or uploaded with its name
_WHERE = mark("in the scenario's settings, or write dates as 2027-03-25 and numbers without separators")


class ReadSchedule(NamedTuple):
    jobs: list[Job]
    origin: Origin | None
    warnings: list[Finding]


def read_schedule(file: File, scenario: Scenario) -> ReadSchedule:
    if isinstance(file, Path) and file.is_dir():
        file = file / "schedule.csv"
    table, warnings = read_beside(file, SCHEDULE, scenario)
    if not table.rows:
        warnings.append(Finding(tr("holds no jobs under its header, so nothing is cut"), table.label))
    return ReadSchedule([Job(row["crew"], row["stand"], row["start"]) for row in table.rows], table.origin, warnings)


def read_beside(
    file: File, table: Table, scenario: Scenario, until: date | None = None, also: Mapping[str, set[str]] | None = None
) -> tuple[ReadTable, list[Finding]]:
    """The table and the warnings about it. What the planner has said of the scenario's files holds here too.

    A log is read from the scenario's start `until` that morning, and may `also` name what the scenario no longer has.
    """
    name, data = (file.name, read_bytes(file)) if isinstance(file, Path) else file
    ledger, said = Ledger(), scenario._choices
    ids = {kind[:-1]: {*ids_of(scenario, kind), *(also or {}).get(kind[:-1], ())} for kind in ID_TABLES}
    reader = TableReader(
        ledger, Choices(said), Known(dict(ids), scenario.start, scenario.start, currency=scenario.currency)
    )
    sheet = _offer(name, data, table, ledger).load(said.get("encoding"))
    if not sheet.rows:
        needed = ", ".join(column.name for column in table.columns if column.required)
        what = tr("jobs") if table is SCHEDULE else tr("rows")
        raise refuse(tr("is empty, so it holds no {what}; expected {needed}", what=what, needed=needed), name)
    grid = named_grid(reader, sheet, table)
    read = read_grid(reader, grid, table, lambda text: any(text in names for names in ids.values()))
    stated = dict(scenario._conventions)
    last = scenario.end if table is SCHEDULE else until
    if last and (order := reader.ambiguity.only_order_within(scenario.start, last)):
        stated["date_order"] = order
    reader.ambiguity.settle(stated, tr(_WHERE))
    if read and until:
        _keep_days(read, scenario.start, until, ledger)
    if read:
        _check_ids(read, table, ids, ledger)
    stands = {row["stand"]: row for row in scenario.tables["stands"]}

    def look_up(column: str, row: Row) -> object:
        return float(said[column]) if column in said else stands.get(row.get("stand"), {}).get(column)

    convert(reader.unconverted.values(), look_up, ledger)
    account_for(grid, table, "", reader.known, ledger)
    if ledger.errors or read is None:
        raise ledger.failure()
    return read, ledger.warnings


def _offer(name: str, data: bytes, table: Table, ledger: Ledger) -> Offer:
    """The text file; or the workbook's sheet of that name, or else the first that has the table's columns."""
    limits.require_within(len(data), limits.MOST_FILE_BYTES, "bytes", name)
    if suffix_of(name) not in WORKBOOK_SUFFIXES:
        return csv_offer(data, name)
    offers = workbook_offers(data, name)[:MOST_SHEETS_QUESTIONED]
    if not offers:
        raise refuse(tr("has no sheets"), name)
    required = {column.name for column in table.columns if column.required}
    fits = {offer: len(fit(offer, table) & required) for offer in offers}
    named = {offer: bool(offer.opening) and table_named(offer.name) == table.name for offer in offers}
    best = max(offers, key=lambda offer: (fits[offer], named[offer], not offer.hidden, bool(offer.opening)))
    for other in (offer for offer in offers if offer is not best and not named[best]):
        if fits[other] == len(required) or named[other]:
            ledger.warn(
                tr(
                    "is not used, though it may be the {name}; sheet {other_name} was read",
                    name=table.name,
                    other_name=best.name,
                ),
                other.label,
            )
    if best.hidden:
        ledger.warn(tr("is hidden, and was read all the same"), best.label)
    return best


def _keep_days(read: ReadTable, first: date, until: date, ledger: Ledger) -> None:
    for is_outside, reason in (
        (
            lambda day: day < first,
            tr("before {first}, when the first plan's volumes and stock were taken", first=first),
        ),
        (lambda day: day >= until, tr("{until} or later, and the state is that of that morning", until=until)),
    ):
        outside = {k for k, row in enumerate(read.rows) if row.get("date") and is_outside(row["date"])}
        if outside:
            message = tr(
                "{count:,} row(s), the first here, are left out: they are dated {reason}",
                count=len(outside),
                reason=reason,
            )
            ledger.warn(message, read.label, read.numbers[min(outside)])
            read.rows = [row for k, row in enumerate(read.rows) if k not in outside]
            read.numbers = [number for k, number in enumerate(read.numbers) if k not in outside]


def _check_ids(read: ReadTable, table: Table, known: dict[str, set[str]], ledger: Ledger) -> None:
    for row, number in zip(read.rows, read.numbers, strict=True):
        for column in (column.name for column in table.columns if column.refers and row.get(column.name)):
            row[column] = mended_reference(row[column], known[column])
            if row[column] not in known[column]:
                hint = did_you_mean(row[column], known[column]) if len(ledger.errors) < 20 else ""
                message = tr("expected a {column} of the scenario{hint}", column=tr(column), hint=hint)
                ledger.errors.append(Finding(message, read.label, number, column, row[column]))
