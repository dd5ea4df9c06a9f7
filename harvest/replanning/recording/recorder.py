"""Add a planner's files to the past, and question what looks wrong in them. Nothing is refused for being unplanned."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from harvest.errors import Finding, InputError
from harvest.files.beside import File
from harvest.files.logs import Log, read_log
from harvest.languages import tr, trn
from harvest.model.account import Account, ReadingError
from harvest.model.facts import Cut, Ending, Haul, Past, Pile, StockCount, YardCount
from harvest.model.scenario import Row
from harvest.model.schema import FACT_TABLES, FACT_TITLES
from harvest.replanning.recording import cross_checks, logs, oddities, weighbridge
from harvest.replanning.recording.cross_checks import NOTICEABLE_M3
from harvest.replanning.recording.oddities import Place
from harvest.replanning.recording.patterns import downgrades_since, with_logged_patterns
from harvest.replanning.recording.reported import overruled, with_reports
from harvest.replanning.recording.totals import with_totals
from harvest.replanning.state.inventory import Inventory
from harvest.replanning.state.orders import known_orders, lines_of

LONGEST_GAP = 2  # days at either end of a daily log


class Recording:
    """Takes the files of one replan in as facts.

    `past` comes with the days since the last plan as it had them, and then holds what the files say.
    """

    def __init__(
        self,
        past: Past,
        files: Mapping[str, File],
        is_whole: bool = False,
        choices: Mapping[str, str] | None = None,
        reports: Sequence[Cut] = (),
    ) -> None:
        self.past = self.planned = past
        self.since, self.first = past.mornings[-2:]
        self.warnings: list[Finding] = []
        self._is_whole = is_whole
        self._cut_at: dict[str, Place] = {}  # by stand: its last row that is news
        self._hauled_at: dict[tuple[str, str], Place] = {}
        self.tables = self._read(files, choices or {})
        steps = {"cutting": self._cutting, "hauled": self._hauled, "stock": self._stock, "yards": self._yards}
        for name, table in self.tables.items():
            steps[name](table)
        self.reported: list[Cut] = []
        if "cutting" not in self.tables:
            self._reports(reports)
        self.warnings += overruled(self.past, reports)
        self.inventory = Inventory(self.past)
        if "hauled" in self.tables:
            weighbridge.refuse_bare_reversals(self.tables["hauled"], self.inventory.unmatched)
        self.warnings += oddities.in_stands(self.past, self.inventory, self._cut_at)
        if "cutting" in self.tables:
            self.warnings += oddities.not_mentioned(self.planned, self.past, self.inventory, self.tables["cutting"])
        self.warnings += oddities.in_stock(self.inventory, self._hauled_at)
        self.warnings += downgrades_since(self.inventory.roadside, self.since, self.first)
        self.warnings += cross_checks.about(self.planned, self.past, self.inventory, self.tables)
        self.account = _account([log.findings.account() for log in self.tables.values()], self.tables)

    def _read(self, files: Mapping[str, File], choices: Mapping[str, str]) -> dict[str, Log]:
        former = {"crew": {cut.crew for cut in self.past.cuts} - {""}, "client": {h.client for h in self.past.hauls}}
        former |= {kind: {h.stand for h in self.past.hauls if h.origin == kind} for kind in ("supplier", "yard")}
        tables, errors, accounts = {}, list[Finding](), []
        for name in (name for name in FACT_TABLES if name in files):
            try:
                log = tables[name] = read_log(
                    files[name], FACT_TABLES[name], self.past.scenario, self.first, former, choices
                )
                self.warnings += dict.fromkeys(log.findings.warnings)
                accounts.append(log.findings.account())
            except InputError as error:
                errors += error.findings
                accounts += [error.account] if isinstance(error, ReadingError) else []
        if errors:
            raise ReadingError(tuple(errors), _account(accounts, {}), tuple(self.warnings))
        return tables

    def _reports(self, reports: Sequence[Cut]) -> None:
        self.past, self.reported, warnings = with_reports(self.past, reports)
        label, rows = tr("reports from the field"), [(cut._asdict(), 0) for cut in self.reported]
        self._cut_at = {cut.stand: (label, 0) for cut in self.reported}
        self.warnings += [*warnings, *oddities.in_rows(self.past, label, rows)]

    def _cutting(self, table: Log) -> None:
        self.past, on_patterns = with_logged_patterns(self.past, table)
        self.warnings += on_patterns
        rows = list(zip(table.rows, table.numbers, strict=True))
        if rows and not any(row["date"] for row, _ in rows):
            self.past, warnings = with_totals(self.past, table)
            before, after = _m3_by_stand(self.planned, self.since), _m3_by_stand(self.past, self.first)
            news = [abs(after[row["stand"]] - before[row["stand"]]) > NOTICEABLE_M3 or not row["m3"] for row, _ in rows]
        else:
            if blank := [number for row, number in rows if not row["date"]]:
                message = tr("is blank; expected a date, since other rows have one")
                raise InputError(Finding(message, table.label, number, "date") for number in blank)
            given = [_cut(row) for row, _ in rows]
            news = logs.are_news(self.past.cuts, given)
            void = {(row.get("date"), row.get("stand"), row.get("crew"), row.get("m3")) for _, row in table.void}
            known = [cut for cut in self.past.cuts if not cut.logged or (*cut[:3], cut.m3) not in void]
            cuts, warnings = logs.merged(known, given, self.past.mornings, table.label, self._is_whole)
            warnings += self._gaps(self.past.cuts, given, table.label)
            fresh_rows = [
                tuple(row.items()) for (row, _), is_news in zip(rows, news, strict=True) if is_news and row["m3"]
            ]
            if repeats := len(fresh_rows) - len(set(fresh_rows)):
                warnings.append(
                    Finding(
                        trn(
                            "{count:,} row is the same as another, and counts again",
                            "{count:,} rows are the same as others, and count again",
                            count=repeats,
                        ),
                        table.label,
                    )
                )
            self.past = replace(self.past, cuts=tuple(cuts))
        fresh = [pair for pair, is_news in zip(rows, news, strict=True) if is_news]
        self._cut_at = {row["stand"]: (table.label, number) for row, number in fresh}
        self.warnings += [*warnings, *oddities.in_rows(self.past, table.label, fresh)]

    def _hauled(self, table: Log) -> None:
        weighbridge.leave_out_cancelled(table)
        self.warnings += weighbridge.leave_out_repeats(table)
        rows = list(map(weighbridge.haul_of, table.rows))
        orders = known_orders(self.past).values()
        former, unknown, given = {haul.order for haul in self.past.hauls}, dict[str, int](), []
        for haul, number, is_news in zip(rows, table.numbers, logs.are_news(self.past.hauls, rows), strict=True):
            is_unknown = haul.order and haul.order not in former and not lines_of(haul.order, haul, orders)
            given.append(haul._replace(order=None) if is_unknown else haul)
            if is_news:
                self._hauled_at[haul.stand, haul.product] = table.label, number
                if haul.order and is_unknown:
                    unknown.setdefault(haul.order, number)
        if unknown:
            order, number = next(iter(unknown.items()))
            self.warnings.append(
                Finding(
                    trn(
                        "{count:,} order, such as this, is no order of that client and product; it counts as blank",
                        "{count:,} orders, such as this, are not orders of that client and product; they count as "
                        "blank",
                        count=len(unknown),
                    ),
                    table.label,
                    number,
                    "order",
                    order,
                )
            )
        given += weighbridge.voided(table, given, self.past.hauls)
        # A log that has never had a purchase, or a transfer, is not one that records them.
        origins = {"stand", *(haul.origin for haul in (*given, *self.past.hauls) if haul.logged)}
        known = [haul for haul in self.past.hauls if haul.origin in origins]
        hauls, warnings = logs.merged(known, given, self.past.mornings, table.label, self._is_whole)
        warnings += self._gaps(known, given, table.label)
        hauls += [haul for haul in self.past.hauls if haul.origin not in origins]
        self.past = replace(self.past, hauls=tuple(sorted(hauls, key=lambda haul: haul.date)))
        self.warnings += warnings

    def _gaps(self, planned: Sequence[Cut | Haul], given: Sequence[Cut | Haul], label: str) -> list[Finding]:
        """Warn of days that a log lacks.

        A log that starts late or ends early may be another week's. One that is kept by the week is let be.
        """
        due, days = ({fact.date for fact in own if fact.date >= self.since} for own in (planned, given))
        first, last = min(days, default=self.first), max(days, default=self.first)
        spare = 0 if not days else LONGEST_GAP if len(days) > 1 else 6
        gaps = [day for day in due if day < first], [day for day in due if day > last]
        return [
            Finding(
                tr(
                    "has no rows from {first} to {last}, when work was planned; none is counted",
                    first=min(gap),
                    last=max(gap),
                ),
                label,
            )
            for gap in gaps
            if len(gap) > spare
        ]

    def _stock(self, table: Log) -> None:
        rows = zip(table.rows, table.numbers, strict=True)
        message = tr("expected a day before {first}", first=self.first)
        if late := [Finding(message, table.label, n, "cut", str(r["cut"])) for r, n in rows if r["cut"] >= self.first]:
            raise InputError(late)
        if not table.rows:
            self.warnings.append(Finding(tr("has no rows, so the roadside is counted as empty"), table.label))
        count = StockCount(self.first, tuple(Pile(*(row[name] for name in Pile._fields)) for row in table.rows))
        self.past = replace(self.past, stock_counts=(*self.past.stock_counts, count))

    def _yards(self, table: Log) -> None:
        yards = {(row["client"], row["product"]) for row in self.past.scenario.tables["yards"]}
        counted: dict[tuple[date, str, str], float] = defaultdict(float)
        for row, number in zip(table.rows, table.numbers, strict=True):
            if (row["client"], row["product"]) in yards:
                counted[row["date"], row["client"], row["product"]] += row["m3"]
            else:
                message = tr(
                    "is not used, since {client} has no yard for {product} in the scenario",
                    client=row["client"],
                    product=row["product"],
                )
                self.warnings.append(Finding(message, table.label, number))
        counts = (YardCount(*key, m3) for key, m3 in counted.items())
        self.past = replace(self.past, yard_counts=(*self.past.yard_counts, *counts))


def _cut(row: Row) -> Cut:
    finished: Ending = "yes" if row["end"] and row["end"] <= row["date"] else row["finished"]
    return Cut(row["date"], row["stand"], row["crew"], row["product"], row["m3"], finished, True)


def _account(parts: Sequence[Account], tables: Mapping[str, Log]) -> Account:
    return Account(
        tuple(table for part in parts for table in part.tables),
        tuple(item for part in parts for item in part.unused),
        {tr(FACT_TITLES[name]): log.totals() for name, log in tables.items()},
    )


def _m3_by_stand(past: Past, until: date) -> defaultdict[str, float]:
    totals: defaultdict[str, float] = defaultdict(float)
    for cut in past.cuts:
        totals[cut.stand] += cut.m3 * (cut.date < until)
    return totals
