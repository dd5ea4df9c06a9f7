"""Add a planner's files to the past, and question what looks wrong in them. Nothing is refused for being unplanned."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from harvest.errors import Finding, InputError
from harvest.files.beside import File
from harvest.files.logs import Log, read_log
from harvest.languages import mark, sentences, tr, trn
from harvest.model.account import Account, ReadingError
from harvest.model.facts import Cut, Ending, Haul, Past, Pile, StockCount, YardCount
from harvest.model.scenario import Row
from harvest.model.schema import FACT_TABLES, FACT_TITLES
from harvest.replanning.recording import cross_checks, logs
from harvest.replanning.recording.patterns import downgrades_since, with_logged_patterns
from harvest.replanning.recording.reported import MOST_LEFT, overruled, with_reports
from harvest.replanning.recording.totals import with_totals
from harvest.replanning.state import tickets
from harvest.replanning.state.inventory import Inventory
from harvest.replanning.state.orders import known_orders, lines_of

MOST_OVERRUN = 1.3  # of a stand's volume
MOST_DAYS_WORK = 10  # in one row; a week's row is no surprise
LONGEST_GAP = 2  # days at either end of a daily log
NOTICEABLE_M3 = 0.5
MOST_NAMED = 5
Place = tuple[str, int]  # a file and a row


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
        self._refuse_bare_reversals()
        self.warnings += [*self._odd_stands(), *self._not_mentioned(), *self._odd_stock()]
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
        self.warnings += [*warnings, *self._odd_rows(label, rows)]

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
        self.warnings += [*warnings, *self._odd_rows(table.label, fresh)]

    def _hauled(self, table: Log) -> None:
        self._leave_out_cancelled(table)
        self._leave_out_repeats(table)
        rows = list(map(_haul, table.rows))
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
        given += self._voided(table, given)
        # A log that has never had a purchase, or a transfer, is not one that records them.
        origins = {"stand", *(haul.origin for haul in (*given, *self.past.hauls) if haul.logged)}
        known = [haul for haul in self.past.hauls if haul.origin in origins]
        hauls, warnings = logs.merged(known, given, self.past.mornings, table.label, self._is_whole)
        warnings += self._gaps(known, given, table.label)
        hauls += [haul for haul in self.past.hauls if haul.origin not in origins]
        self.past = replace(self.past, hauls=tuple(sorted(hauls, key=lambda haul: haul.date)))
        self.warnings += warnings

    def _leave_out_repeats(self, table: Log) -> None:
        hauls = list(map(_haul, table.rows))
        repeats = tickets.repeats(hauls)
        for earlier, later in list(repeats.items())[:MOST_NAMED]:
            names = {"ticket": hauls[earlier].ticket, "row": table.numbers[earlier]}
            message = tr("ticket {ticket} is also in row {row}, and is not counted twice", **names)
            if hauls[earlier] != hauls[later]:
                message = sentences(message, tr("That row differs, and this one holds"))
            self.warnings.append(Finding(message, table.label, table.numbers[later]))
        if len(repeats) > MOST_NAMED:
            more = trn(
                "{count:,} more ticket is there twice, and counts once",
                "{count:,} more tickets are there twice, and count once",
                count=len(repeats) - MOST_NAMED,
            )
            self.warnings.append(Finding(more, table.label))
        seen: dict[tuple[object, ...], int] = {}
        for place, haul in ((place, haul) for place, haul in enumerate(hauls) if haul.ticket and place not in repeats):
            keys = ((haul.ticket, haul.date, haul.m3, *own) for own in ([haul.client], [haul.stand, haul.product]))
            if (first := min(seen.setdefault(key, place) for key in keys)) != place:
                message = tr(
                    mark("ticket {ticket} is also in row {row} with another stand or product; both count")
                    if hauls[first].client == haul.client
                    else mark("ticket {ticket} is also in row {row} with another client; both count"),
                    ticket=haul.ticket,
                    row=table.numbers[first],
                )
                self.warnings.append(Finding(message, table.label, table.numbers[place]))
        table.leave_out({table.numbers[place] for place in repeats}, tr("repeated"))

    def _leave_out_cancelled(self, table: Log) -> None:
        """Leave out the loads that a void row calls off.

        A void row may come after the load that it calls off. One that comes before was only written again.
        """
        last = {_ticket_of(row): number for number, row in table.void if row.get("ticket")}
        rows = zip(table.rows, table.numbers, strict=True)
        is_reused = tickets.start_again(list(map(_haul, table.rows)))
        days = {(*_ticket_of(row), row.get("date")) for _, row in table.void}
        table.leave_out(
            {
                n
                for r, n in rows
                if r["m3"] > 0
                and n < last.get(_ticket_of(r), 0)
                and (not is_reused or (*_ticket_of(r), r["date"]) in days)
            },
            tr("void"),
        )

    def _voided(self, table: Log, given: list[Haul]) -> list[Haul]:
        """Give the void tickets that must be kept.

        A void ticket stays, with no volume, if an earlier log counted it or a reversal would take it back again.
        """
        counted, stays = {(haul.ticket, haul.client) for haul in given if haul.m3 > 0}, []
        known = [haul for haul in self.past.hauls if haul.ticket and haul.m3 >= 0]
        is_reused, numbers = tickets.start_again(known), {(haul.ticket, haul.client) for haul in known} | counted
        reversals = [
            haul for haul in given if haul.m3 < 0 and haul.ticket and (haul.ticket, haul.client) not in numbers
        ]
        for _, row in (pair for pair in table.void if pair[1].get("ticket") and _ticket_of(pair[1]) not in counted):
            stays += [
                h
                for h in known
                if (h.ticket, h.client) == _ticket_of(row) and (not is_reused or h.date == row.get("date"))
            ]
            way = row.get("stand"), row.get("client"), -(row.get("m3") or 0)
            own = [h for h in reversals if h.ticket == row["ticket"] or (h.stand, h.client, h.m3) == way][:1]
            stays += own
            reversals = [haul for haul in reversals if haul not in own]
        return [haul._replace(m3=0.0) for haul in stays]

    def _refuse_bare_reversals(self) -> None:
        if table := self.tables.get("hauled"):
            bare = {haul._replace(order=None) for haul in self.inventory.unmatched}
            message = tr("is below zero, and there is no such load before it to take back")
            rows = zip(map(_haul, table.rows), table.numbers, strict=True)
            if errors := [
                Finding(message, table.label, n, "m3", f"{h.m3:g}") for h, n in rows if h._replace(order=None) in bare
            ]:
                raise InputError(errors)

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

    def _odd_rows(self, label: str, rows: list[tuple[Row, int]]) -> Iterator[Finding]:
        tables, whole = self.past.scenario.tables, self.past.whole_volumes()
        kinds = {row["stand"]: row["type"] for row in tables["stands"]}
        rates = {(row["crew"], row["type"]): row["m3_per_day"] for row in tables["rates"]}
        said = set()
        for row, number in rows:
            stand, crew, m3 = row["stand"], row["crew"], row["m3"]
            rate, message = rates.get((crew, kinds[stand])), None
            if m3 and not row["product"] and not any(whole[stand].values()):
                message = tr(
                    "{stand} has no volumes to tell its products by, so this wood is left out; give its product",
                    stand=stand,
                )
            elif rate is None:
                message = tr(
                    "{crew} has no rate for {stand}. Its wood counts, but the crew cannot be planned to go on",
                    crew=crew,
                    stand=stand,
                )
            elif row["date"] and m3 > MOST_DAYS_WORK * rate:
                message = tr(
                    "{m3:,.0f} m³ in one row is {days:,.0f} days' work for {crew}; it counts all the same",
                    m3=m3,
                    days=m3 / rate,
                    crew=crew,
                )
            if message and message not in said:
                said.add(message)
                yield Finding(message, label, number)

    def _odd_stands(self) -> Iterator[Finding]:
        for stand, place in self._cut_at.items():
            whole, cut, standing, _ = self.inventory.stands[stand]
            if whole and cut > MOST_OVERRUN * whole:
                yield Finding(
                    tr(
                        "{cut:,.0f} m³ from {stand} is {times:,.1f} times its volume of {whole:,.0f} m³. It is taken "
                        "as finished, and all of that wood as cut",
                        cut=cut,
                        stand=stand,
                        times=cut / whole,
                        whole=whole,
                    ),
                    *place,
                )
            elif not standing and whole - cut > MOST_LEFT * whole and stand not in self.past.retired:
                yield Finding(
                    tr(
                        "{stand} is finished with {uncut:,.0f} of its {whole:,.0f} m³ uncut, which is written off. To "
                        'plan the rest again, give no end and write "left" under finished',
                        stand=stand,
                        uncut=whole - cut,
                        whole=whole,
                    ),
                    *place,
                )

    def _not_mentioned(self) -> Iterator[Finding]:
        """Warn of what was taken as cut, and now is not."""
        if not (table := self.tables.get("cutting")):
            return
        mentioned, kept = {row["stand"] for row in table.rows}, set(self.past.cuts)
        logged_since = {cut.stand for cut in self.past.cuts if cut.date >= self.since}
        is_log, gone = any(row["date"] for row in table.rows), defaultdict(list)
        for cut in self.planned.cuts:
            named = cut.stand in (logged_since if is_log and cut.date >= self.since else mentioned)
            if cut.m3 and not cut.logged and cut not in kept and not named:
                gone[cut.stand].append(cut)
        for stand, cuts in gone.items():
            if standing := self.inventory.stands[stand].standing_m3:
                last, m3 = cuts[-1], sum(cut.m3 for cut in cuts)
                yield Finding(
                    (
                        tr(
                            "{stand} was planned as finished on {date}, with {m3:,.0f} m³, and no row says so. It is "
                            "taken to have {standing:,.0f} m³ standing",
                            standing=standing,
                            stand=stand,
                            m3=m3,
                            date=last.date,
                        )
                        if last.finished
                        else tr(
                            "{stand} was planned as cut from {date}, with {m3:,.0f} m³, and no row says so. It is "
                            "taken to have {standing:,.0f} m³ standing",
                            standing=standing,
                            stand=stand,
                            m3=m3,
                            date=cuts[0].date,
                        )
                    ),
                    table.label,
                )

    def _odd_stock(self) -> Iterator[Finding]:
        roadside = self.inventory.roadside
        for (stand, product), m3 in roadside.owed.items():
            if m3 > NOTICEABLE_M3 and (place := self._hauled_at.get((stand, product))):
                message = tr(
                    "{m3:,.1f} m³ more {product} was hauled from {stand} than was there; its stock is taken as 0",
                    m3=m3,
                    product=product,
                    stand=stand,
                )
                yield Finding(message, *place)


def _cut(row: Row) -> Cut:
    finished: Ending = "yes" if row["end"] and row["end"] <= row["date"] else row["finished"]
    return Cut(row["date"], row["stand"], row["crew"], row["product"], row["m3"], finished, True)


def _haul(row: Row) -> Haul:
    date, stand, product, client, order, m3 = (row[name] for name in Haul._fields[:6])
    return Haul(date, stand, product, client, order, m3, None, row["origin"], row["ticket"])


def _ticket_of(row: Row) -> tuple[str | None, str | None]:
    return row.get("ticket"), row.get("client")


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
