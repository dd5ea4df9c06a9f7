"""Read the facts for a replan: logs and counts as people keep them, with an account of every row and m³."""

import io
from collections import Counter, defaultdict
from collections.abc import Collection, Generator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import chain
from pathlib import Path
from typing import IO

from harvest.errors import InputError, refuse, unreadable
from harvest.files.beside import Beside, File, sheet_in
from harvest.files.cells.values import is_placeholder
from harvest.files.findings import Findings
from harvest.files.formats import stanford
from harvest.files.formats.archives import member_name, open_zip
from harvest.files.formats.sources import read_bytes, suffix_of
from harvest.files.mapping.columns.guesses import looks_cumulative
from harvest.files.mapping.grid import HeadedGrid
from harvest.files.mapping.header import HEADER_WITHIN_ROWS, columns_named
from harvest.files.sheet import Sheet, is_blank
from harvest.files.tables.reader import ReadTable
from harvest.files.words.logbook import NOT_WOOD, words_in
from harvest.files.words.vocabulary import plain
from harvest.languages import sentences, tr, trn
from harvest.model.scenario import Row, Scenario
from harvest.model.schema import ACTUAL_CUTTING, HAULED, YARD_COUNT, Table

NO_TICKET = ("", "s/n", "sn", "s.n.", "sem", "sin", "none", "manual")


@dataclass
class Log(ReadTable):
    """Holds, of a log, the rows that count.

    Those of a weighbridge have an `origin`, and its voided tickets are kept in `void`.
    """

    findings: Findings = field(default_factory=Findings)
    void: list[tuple[int, Row]] = field(default_factory=list)  # with their numbers
    left_out: Counter[str] = field(default_factory=Counter)  # rows, by the reason
    left_out_m3: float = 0.0

    def leave_out(self, numbers: Collection[int], reason: str) -> None:
        pairs = list(zip(self.rows, self.numbers, strict=True))
        gone = [row for row, number in pairs if number in numbers]
        self.rows = [row for row, number in pairs if number not in numbers]
        self.numbers = [number for number in self.numbers if number not in numbers]
        self.left_out += Counter({reason: len(numbers)})
        self.left_out_m3 += sum(row.get("m3") or 0.0 for row in gone)

    def totals(self) -> str:
        used = trn(
            "{m3:,.1f} m³ in {count:,} row",
            "{m3:,.1f} m³ in {count:,} rows",
            count=len(set(self.numbers)),
            m3=sum(row["m3"] for row in self.rows),
        )
        if days := [row["date"] for row in self.rows if row.get("date")]:
            used += ", " + tr("{first} to {last}", first=min(days), last=max(days))
        if not self.left_out:
            return tr("{used}; nothing is left out", used=used)
        return trn(
            "{used}; left out: {m3:,.1f} m³ in {count:,} row ({reasons})",
            "{used}; left out: {m3:,.1f} m³ in {count:,} rows ({reasons})",
            count=self.left_out.total(),
            used=used,
            m3=self.left_out_m3,
            reasons=", ".join((f"{reason}: {count}" for reason, count in self.left_out.items())),
        )


def read_log(
    file: File, table: Table, scenario: Scenario, until: date, also: Mapping[str, set[str]], choices: Mapping[str, str]
) -> Log:
    """Read a log from the scenario's start `until` that morning. It may `also` name what the scenario no longer has."""
    reading = Beside(table, scenario, also, choices)
    if table is HAULED:
        reading.reader.known.ids["stand"] = {*reading.ids["stand"], *_other_origins(scenario, also)}
    sheet = _machine_files(file, reading) if table.name == "cutting" else None
    sheet = sheet or sheet_in(file, reading)
    try:
        read = reading.read(sheet, until, _set_aside_idle)
    except InputError:
        _require_its_kind(sheet, table)
        raise
    log, grid = Log(read.rows, read.numbers, read.label, reading.findings), reading.grid
    grid.void -= _reversals(log, grid.void)
    log.leave_out(grid.void - set(log.numbers) - grid.idle, tr("void"))
    log.leave_out(grid.idle, tr("no cutting"))
    outside = _outside(log, scenario.start, until, table is YARD_COUNT)
    ignored = {*grid.void, *(number for numbers in outside.values() for number in numbers)}
    if table is HAULED:
        _tell_origins(log, reading, _other_origins(scenario, also), ignored)
    reading.check_names(log, ignored, skipped=lambda row, name: name == "stand" and row.get("origin", name) != name)
    reading.finish(log, ignored)
    log.void = [(number, row) for row, number in zip(log.rows, log.numbers, strict=True) if number in grid.void]
    log.leave_out(grid.void & set(log.numbers), tr("void"))
    for reason, numbers in outside.items():
        log.leave_out(numbers - grid.void, reason)
    if table is YARD_COUNT:
        _keep_last_counts(log, until)
    _question_volume(grid, log)
    _question_sums(grid, table, log)
    return log


def _require_its_kind(sheet: Sheet, table: Table) -> None:
    """Refuse a log that is of the other kind. Of the two logs, each has a column that tells it from the other."""
    named = {
        own.name: {name for _, cells in sheet.rows[:HEADER_WITHIN_ROWS] for name in columns_named(cells[:60], own)}
        for own in (ACTUAL_CUTTING, HAULED)
    }
    has_crews, has_clients = "crew" in named["cutting"], "client" in named["hauled"]
    if table is ACTUAL_CUTTING and has_clients and not has_crews:
        raise refuse(tr("has clients and no crews, so it looks like a weighbridge log; give it as that"), sheet.label)
    if table is HAULED and has_crews and not has_clients and "product" not in named["hauled"]:
        raise refuse(tr("has crews and no clients, so it looks like a cutting log; give it as that"), sheet.label)


def _machine_files(file: File, reading: Beside) -> Sheet | None:
    """Read one production file, or a folder or a zip of them."""
    name = file.name if isinstance(file, Path) else file[0]
    try:
        with closing(_production_files(file, name)) as files:
            first = next(files, None)
            sheet = stanford.read_production(chain([first], files), name, reading.is_known) if first else None
        inside = sorted(file.rglob("[!.]*")) if sheet and isinstance(file, Path) and file.is_dir() else []
        if others := [path.name for path in inside if path.is_file() and not _is_production(path.name)]:
            reading.findings.warn(
                tr("only its .hpr files are read, and not {names}", names=", ".join(others[:5])), name
            )
        return sheet
    except OSError as error:
        raise unreadable(error, name) from None


def _production_files(file: File, name: str) -> Generator[tuple[str, IO[bytes]], None, None]:
    """Open the production files in turn. Each is open while it is read, and none is held whole in memory."""
    if isinstance(file, Path) and file.is_dir():
        for path in sorted(path for path in file.rglob("*") if _is_production(path.name)):
            yield from _production_files(path, path.name)
    elif suffix_of(name) == ".zip":
        with open_zip(read_bytes(file) if isinstance(file, Path) else file[1], name) as archive:
            for member in (member for member in archive.infolist() if _is_production(member_name(member))):
                yield member_name(member), archive.open(member)
    else:
        stream: IO[bytes] = file.open("rb") if isinstance(file, Path) else io.BytesIO(file[1])
        with stream:
            if stanford.is_production_file(name, stream.read(4000)):
                stream.seek(0)
                yield name, stream


def _is_production(name: str) -> bool:
    return suffix_of(name) == stanford.SUFFIX and not name.rpartition("/")[2].startswith(".")


def _set_aside_idle(grid: HeadedGrid) -> None:
    """Take out the rows of days with no cutting.

    A day of rain or repairs has a row too: with no volume, and perhaps no stand.
    """
    fields = {own.name: own for own in grid.fields if not own.keys}
    if grid.table != "cutting" or not {"date", "stand", "m3"} <= fields.keys():
        return

    def is_empty(name: str, cells: list[object]) -> bool:
        return name not in fields or is_blank(cell := fields[name].pick(cells)) or is_placeholder(cell)

    for number, cells in (row for row in grid.body if not is_empty("date", row[1])):
        is_marked = not is_empty("finished", cells) or not is_empty("end", cells)
        is_zero = is_empty("m3", cells) or str(fields["m3"].pick(cells)).strip() in ("0", "0.0", "0,0", "0.00", "0,00")
        is_excuse = str(fields["m3"].pick(cells)).replace(" ", "").isalpha()  # such as rain
        if ((is_empty("m3", cells) or is_excuse) and not is_marked) or (is_zero and is_empty("stand", cells)):
            grid.idle.add(number)
    pick = fields["m3"].pick
    fields["m3"].pick = lambda cells: 0.0 if is_blank(pick(cells)) and not is_empty("date", cells) else pick(cells)
    grid.body = [row for row in grid.body if row[0] not in grid.idle]


def _reversals(log: Log, void: Collection[int]) -> set[int]:
    """Find the rows that take back an earlier load.

    A row below zero with a status such as "reversed" is the reversal itself, unless its load is void too.
    """
    rows = {number: row for row, number in zip(log.rows, log.numbers, strict=True) if number in void and row.get("m3")}
    loads = {(row.get("ticket"), row.get("stand"), row.get("client"), row["m3"]) for row in rows.values()}
    negative = {number: row for number, row in rows.items() if row["m3"] < 0}
    return {n for n, r in negative.items() if (r.get("ticket"), r.get("stand"), r.get("client"), -r["m3"]) not in loads}


def _outside(log: Log, first: date, until: date, is_a_count: bool) -> dict[str, set[int]]:
    """Find the rows that are not of the days in question. A count may be of the morning itself."""
    outside, last = {}, until - timedelta(days=not is_a_count)
    early = tr("The first plan's volumes and stock were taken later, on {first}", first=first)
    late = tr("The replan starts earlier, on the morning of {until}", until=until)
    for name, reason, sign in ((tr("too early"), early, -1), (tr("too late"), late, 1)):
        days = ((row["date"], number) for row, number in zip(log.rows, log.numbers, strict=True) if row.get("date"))
        if numbers := {number for day, number in days if (day > last) - (day < first) == sign}:
            outside[name] = numbers
            message = trn(
                "{count:,} row, from this one on, is left out",
                "{count:,} rows, from this one on, are left out",
                count=len(numbers),
            )
            log.findings.warn(sentences(message, reason), log.label, min(numbers))
    return outside


def _other_origins(scenario: Scenario, also: Mapping[str, set[str]]) -> dict[str, str]:
    yards = {row["client"] for row in scenario.tables["yards"]} | also.get("yard", set())
    suppliers = {row["supplier"] for row in scenario.tables["purchases"]} | also.get("supplier", set())
    return dict.fromkeys(yards, "yard") | dict.fromkeys(suppliers, "supplier")


def _tell_origins(log: Log, reading: Beside, others: Mapping[str, str], ignored: Collection[int]) -> None:
    """Work out where each load is from.

    A load is from a stand if it names one. Else it may name a supplier, in either column, or a client's yard.
    """
    for row, number in zip(log.rows, log.numbers, strict=True):
        if plain(row.get("ticket") or "").strip("0") in NO_TICKET:
            row["ticket"] = None
        row["origin"], stand, supplier = "stand", row.get("stand"), row.get("supplier")
        if reading.is_known("stand", stand or supplier or ""):
            row["stand"] = stand or supplier
        elif other := reading.match("stand", stand or supplier or "", others):
            row["stand"], row["origin"] = other, others[other]
        elif supplier and (not stand or reading.match("stand", supplier, others)):
            row["stand"], row["origin"] = reading.match("stand", supplier, others) or supplier, "supplier"
        elif not stand and number not in ignored:
            log.findings.error(tr("is blank; expected a stand, a supplier or a yard"), log.label, number, "stand")
    strangers = {row["stand"]: None for row in log.rows if row["origin"] == "supplier" and row["stand"] not in others}
    if strangers:
        message = tr(
            "loads of {names} name no stand, and are taken as bought, though purchases has no such supplier",
            names=", ".join(list(strangers)[:5]),
        )
        log.findings.warn(message, log.label)


def _keep_last_counts(log: Log, until: date) -> None:
    """Keep only the last count of each yard. Counts of one yard on several days do not add up."""
    last: dict[tuple[str, str], date] = {}
    for row in log.rows:
        row["date"] = row["date"] or until
        last[row["client"], row["product"]] = max(row["date"], last.get((row["client"], row["product"]), date.min))
    pairs = list(zip(log.rows, log.numbers, strict=True))
    kept = [(row, number) for row, number in pairs if row["date"] == last[row["client"], row["product"]]]
    log.left_out += Counter({tr("counted again later"): len(set(log.numbers) - {number for _, number in kept})})
    log.left_out_m3 += sum(row["m3"] for row in log.rows) - sum(row["m3"] for row, _ in kept)
    log.rows, log.numbers = [row for row, _ in kept], [number for _, number in kept]


def _question_volume(grid: HeadedGrid, log: Log) -> None:
    if grid.idle:
        message = trn(
            "{count:,} row, the first here, has no volume, and is taken as a day with no cutting",
            "{count:,} rows, the first here, have no volume, and are taken as days with no cutting",
            count=len(grid.idle),
        )
        log.findings.warn(message, log.label, min(grid.idle))
    for own in (own for own in grid.fields if own.name == "m3" and not own.heading.chosen):
        if looks_cumulative(grid, own):
            message = tr('"{text}" rises like a running total, and its rows were added up', text=own.heading.text)
            log.findings.warn(message, log.label, grid.number)


def _question_sums(grid: HeadedGrid, table: Table, log: Log) -> None:
    """Warn of rows that may be the same wood.

    Rows for one thing add up. They may be a harvester's and a forwarder's, a plan and its outcome, or two counts.
    """
    names = ("client", "product") if table is YARD_COUNT else ("date", "stand", "crew", "product")
    groups: dict[tuple[object, ...], list[tuple[int, Row]]] = defaultdict(list)
    for row, number in zip(log.rows, log.numbers, strict=True) if table in (YARD_COUNT, ACTUAL_CUTTING) else ():
        groups[tuple(row[name] for name in names)] += [(number, row)] * bool(row["m3"])
    notes = [
        h.text
        for h in grid.headings
        if h.text and not h.taken_as and not h.dismissed and not words_in(h.text) & NOT_WOOD
    ]
    for own in (own for own in groups.values() if len(own) > 1):
        texts = {note: list(dict.fromkeys(row.get(note, "") for _, row in own)) for note in notes}
        kinds = [
            text
            for values in texts.values()
            if len(values) > 1 and all(v[:1].isalpha() for v in values)
            for text in values
        ]
        if kinds or table is YARD_COUNT:
            message = tr(
                "rows {rows} add up to {m3:,.1f} m³; leave out any that is the same wood again",
                rows=", ".join(str(number) for number, _ in own[:6]) + f" ({', '.join(kinds[:4])})" * bool(kinds),
                m3=sum(row["m3"] for _, row in own),
            )
            log.findings.warn(message, log.label)
            return
