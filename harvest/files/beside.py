"""Read one table against a scenario, as a schedule or a log is."""

from collections.abc import Callable, Collection, Mapping
from datetime import date
from pathlib import Path

from harvest.errors import Finding, InputError, did_you_mean, refuse
from harvest.files import densities, limits
from harvest.files.account.entries import account_for
from harvest.files.cells.ids import mended_reference
from harvest.files.cells.readings import Unreadable
from harvest.files.cells.values import read_alone, within_range
from harvest.files.choices import Choices, as_setting
from harvest.files.findings import Findings
from harvest.files.formats.sources import read_bytes, suffix_of
from harvest.files.formats.text import csv_offer
from harvest.files.formats.workbooks import WORKBOOK_SUFFIXES, workbook_offers
from harvest.files.mapping.context import Context, Known
from harvest.files.mapping.grid import HeadedGrid
from harvest.files.mapping.sheets import MOST_SHEETS_QUESTIONED, fit
from harvest.files.mapping.table import map_table, named_grid
from harvest.files.sheet import Offer, Sheet
from harvest.files.tables.conversion import convert
from harvest.files.tables.reader import ReadTable, TableReader
from harvest.files.words.vocabulary import plain, table_named
from harvest.languages import mark, sentences, tr
from harvest.model.scenario import Row, Scenario, ids_of
from harvest.model.schema import ID_TABLES, SCHEDULE, SETTINGS, Table

File = Path | tuple[str, bytes]  # on disk, or uploaded with its name
MOST_HINTS = 20
_WHERE = mark("in the scenario's settings, or write dates as 2027-03-25 and numbers without separators")


class Beside:
    """Reads one table against a scenario.

    Call `read`, `check_names` and `finish`. What the planner has said of the scenario's files holds here too, and
    `choices` come before that. The table may `also` name what the scenario does not have.
    """

    def __init__(
        self,
        table: Table,
        scenario: Scenario,
        also: Mapping[str, set[str]] | None = None,
        choices: Mapping[str, str] | None = None,
    ) -> None:
        self.table, self.scenario, self.findings, self.own = table, scenario, Findings(), dict(choices or {})
        self.said = {name: value for name, value in {**scenario._choices, **self.own}.items() if value}
        self.ids = {kind[:-1]: {*ids_of(scenario, kind), *(also or {}).get(kind[:-1], ())} for kind in ID_TABLES}
        known = Known(dict(self.ids), scenario.start, scenario.start, currency=scenario.currency)
        self.context = Context(Choices(self.said), known, self.findings)
        self.reader = TableReader(self.context)
        self._matches: dict[tuple[str, str, int], str | None] = {}

    def read(self, sheet: Sheet, last: date, sift: Callable[[HeadedGrid], None] | None = None) -> ReadTable:
        """Read the table from a sheet. Its dates should lie between the scenario's start and the `last` day."""
        reader, table = self.reader, self.table
        if not sheet.rows:
            needed = ", ".join(column.name for column in table.columns if column.required)
            raise refuse(
                (
                    tr("is empty, so it holds no jobs; expected {needed}", needed=needed)
                    if table.name == SCHEDULE.name
                    else tr("is empty, so it holds no rows; expected {needed}", needed=needed)
                ),
                sheet.label,
            )
        self.grid = named_grid(self.context, sheet, table)
        names = set().union(*self.ids.values())
        read = reader.read(map_table(self.context, self.grid, table, names.__contains__, (), sift))
        stated = dict(self.scenario._conventions)
        if order := reader.ambiguity.only_order_within(self.scenario.start, last):
            stated["date_order"] = order
        reader.ambiguity.settle(
            stated | {n: self.own[n] for n in ("decimal", "date_order") if self.own.get(n)}, tr(_WHERE)
        )
        if read is None:
            account_for(self.grid, table, "", reader.known, self.findings)
            raise self.findings.failure()
        return read

    def match(self, kind: str, name: str, among: Collection[str]) -> str | None:
        """Give a name as the scenario writes it, or None if it has none such."""
        if (key := (kind, name, id(among))) not in self._matches:
            name = as_written(self.context.choices.name(kind, name) or name, among)
            self._matches[key] = name if name in among else None
        return self._matches[key]

    def is_known(self, kind: str, name: str) -> bool:
        return self.match(kind, name, self.ids[kind]) is not None

    def check_names(
        self, read: ReadTable, ignored: Collection[int] = (), skipped: Callable[[Row, str], bool] = lambda *_: False
    ) -> None:
        """Match every name to the scenario's.

        The rows with the `ignored` numbers will not be used, so they may name anything.
        """
        for row, number in zip(read.rows, read.numbers, strict=True):
            for kind in (
                c.name for c in self.table.columns if c.refers and row.get(c.name) and not skipped(row, c.name)
            ):
                if found := self.match(kind, row[kind], self.ids[kind]):
                    row[kind] = found
                elif number not in ignored:
                    self.findings.errors.append(
                        Finding(self._unknown(kind, row[kind]), read.label, number, kind, row[kind])
                    )

    def finish(self, read: ReadTable, ignored: Collection[int] = ()) -> None:
        """Convert its units and account for it, or raise every error."""
        stands = {row["stand"]: row for row in self.scenario.tables["stands"]}
        weights = {product: densities.density_of(self.scenario, product) for product in self.ids["product"]}

        def look_up(column: str, row: Row) -> object:
            if column == densities.NAME and weights.get(row.get("product", "")) is not None:
                return weights[row["product"]]
            return self._setting(column) if column in self.said else stands.get(row.get("stand"), {}).get(column)

        convert(self.reader.unconverted.values(), look_up, self.findings)
        account_for(self.grid, self.table, "", self.reader.known, self.findings)
        self.findings.errors = [error for error in self.findings.errors if error.row not in ignored]
        if self.findings.errors:
            raise self.findings.failure()

    def _setting(self, name: str) -> float:
        try:
            return float(within_range(read_alone(self.said[name], SETTINGS.column(name)), SETTINGS.column(name)))
        except Unreadable as fault:
            raise InputError([Finding(str(fault), column=name, value=self.said[name])]) from None

    def _unknown(self, kind: str, name: str) -> str:
        hint = did_you_mean(name, self.ids[kind]) if len(self.findings.errors) < MOST_HINTS else ""
        advice = None
        if not hint and not self.findings.errors and self.table.name != SCHEDULE.name and self.ids[kind]:
            setting = as_setting(f"names.{kind}.{name}", min(self.ids[kind]))
            advice = tr("If it goes by another name there, say so, as in {setting}", setting=setting)
        return sentences(tr("expected a {column} of the scenario{hint}", column=tr(kind), hint=hint), advice)


def sheet_in(file: File, reading: Beside) -> Sheet:
    name, data = (file.name, read_bytes(file)) if isinstance(file, Path) else file
    return _offer(name, data, reading.table, reading.findings).load(reading.said.get("encoding"))


def as_written(name: str, among: Collection[str]) -> str:
    """Give a name as it is among others. Letter case, accents and spaces may differ where that leaves no doubt."""
    name = mended_reference(name, among)
    alike = [name] if name in among else [own for own in among if _folded(own) == _folded(name)]
    return alike[0] if len(alike) == 1 else name


def _folded(name: str) -> str:
    return "".join(plain(name).split())


def _offer(name: str, data: bytes, table: Table, findings: Findings) -> Offer:
    """Choose the sheet to read: the text file; or the workbook's sheet of that name, or else the first that has the
    table's columns.
    """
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
            findings.warn(
                tr(
                    "is not used, though it may be the {table}; sheet {sheet} was read",
                    table=table.name,
                    sheet=best.name,
                ),
                other.label,
            )
    if best.hidden:
        findings.warn(tr("is hidden, and was read all the same"), best.label)
    return best
