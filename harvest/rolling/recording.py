"""Add a planner's files to the past, and question what looks wrong in them. Nothing is refused for being unplanned."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from harvest.errors import Finding, InputError
from harvest.files.schedules import File, read_beside
from harvest.files.tables.reader import ReadTable
from harvest.languages import tr
from harvest.model.facts import Cut, Ending, Haul, Past, Pile, StockCount, YardCount
from harvest.model.scenario import Row
from harvest.model.schema import FACT_TABLES
from harvest.rolling import logs
from harvest.rolling.totals import with_totals
from harvest.rolling.wood import Wood

MOST_OVERRUN, MOST_LEFT = 1.3, 0.1  # of a stand's volume
MOST_DAYS_WORK = 10  # in one row; a week's row is no surprise
LONGEST_GAP = 2  # days at either end of a daily log
NOTICEABLE_M3 = 0.5
Place = tuple[str, int]  # a file and a row


class Recording:
    """`past` comes with the days since the last plan as it had them, and then holds what the files say."""

    def __init__(self, past: Past, files: Mapping[str, File]) -> None:
        self.past = self.planned = past
        self.since, self.first = past.mornings[-2:]
        self.warnings: list[Finding] = []
        self._cut_at: dict[str, Place] = {}  # by stand: its last row that is news
        self._hauled_at: dict[tuple[str, str], Place] = {}
        self.tables = self._read(files)
        steps = {"cutting": self._cutting, "hauled": self._hauled, "stock": self._stock, "yards": self._yards}
        for name, table in self.tables.items():
            steps[name](table)
        self.wood = Wood(self.past)
        self.warnings += [*self._odd_stands(), *self._not_mentioned(), *self._odd_stock()]

    def _read(self, files: Mapping[str, File]) -> dict[str, ReadTable]:
        former = {"crew": {cut.crew for cut in self.past.cuts} - {""}, "client": {h.client for h in self.past.hauls}}
        tables, errors = {}, list[Finding]()
        for name in (name for name in FACT_TABLES if name in files):
            try:
                tables[name], warnings = read_beside(
                    files[name], FACT_TABLES[name], self.past.scenario, self.first, former
                )
                self.warnings += warnings
            except InputError as error:
                errors += error.findings
        if errors:
            raise InputError(errors)
        return tables

    def _cutting(self, table: ReadTable) -> None:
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
            cuts, warnings = logs.merged(self.past.cuts, given, self.past.mornings, table.label)
            warnings += self._gaps(self.past.cuts, given, table.label)
            if (repeats := len(given) - len(set(given))) and 4 * repeats >= len(given):
                warnings.append(
                    Finding(
                        tr("{repeats:,} rows are the same as others, and count again", repeats=repeats), table.label
                    )
                )
            self.past = replace(self.past, cuts=tuple(cuts))
        fresh = [pair for pair, is_news in zip(rows, news, strict=True) if is_news]
        self._cut_at = {row["stand"]: (table.label, number) for row, number in fresh}
        self.warnings += [*warnings, *self._odd_rows(table.label, fresh)]

    def _hauled(self, table: ReadTable) -> None:
        rows = [Haul(*(row[name] for name in Haul._fields[:6])) for row in table.rows]
        given, unknown = list(self._credited(rows)), dict[str, int]()
        for row, haul, number, is_news in zip(
            rows, given, table.numbers, logs.are_news(self.past.hauls, rows), strict=True
        ):
            if is_news:
                self._hauled_at[haul.stand, haul.product] = table.label, number
                if row.order and row.order != haul.order:
                    unknown.setdefault(row.order, number)
        if unknown:
            order, number = next(iter(unknown.items()))
            message = tr(
                "{count:,} order(s), such as this, are not orders of that client and product", count=len(unknown)
            )
            self.warnings.append(
                Finding(tr("{message}; they count as blank", message=message), table.label, number, "order", order)
            )
        hauls, warnings = logs.merged(self.past.hauls, given, self.past.mornings, table.label)
        warnings += self._gaps(self.past.hauls, given, table.label)
        self.past = replace(self.past, hauls=tuple(hauls))
        self.warnings += warnings

    def _gaps(self, planned: Sequence[Cut | Haul], given: Sequence[Cut | Haul], label: str) -> list[Finding]:
        """A log that starts late or ends early may be another week's. One that is kept by the week is let be."""
        due, days = ({fact.date for fact in own if fact.date >= self.since} for own in (planned, given))
        first, last = min(days, default=self.first), max(days, default=self.first)
        spare = 0 if not days else LONGEST_GAP if len(days) > 1 else 6
        gaps = [day for day in due if day < first], [day for day in due if day > last]
        return [
            Finding(
                tr(
                    "has no rows from {gap} to {other_gap}, when work was planned; none is counted",
                    gap=min(gap),
                    other_gap=max(gap),
                ),
                label,
            )
            for gap in gaps
            if len(gap) > spare
        ]

    def _credited(self, hauls: list[Haul]) -> Iterator[Haul]:
        """Each with its order. Wood for a client with no demand or yard for it goes to its first open order."""
        tables = self.past.scenario.tables
        daily = {(row["client"], row["product"]) for row in (*tables["demand"], *tables["yards"])}
        orders = defaultdict(list)
        for row in tables["orders"]:
            orders[row["client"], row["product"]].append(row)
        former = {haul.order for haul in self.past.hauls} - {None, *(row["order"] for row in tables["orders"])}
        for haul in hauls:
            own = orders[haul.client, haul.product]
            if haul.order in former or any(row["order"] == haul.order for row in own):
                yield haul
            else:
                is_daily = (haul.client, haul.product) in daily
                fitting = (row["order"] for row in own if not is_daily and _is_open(row, haul.date))
                yield haul._replace(order=next(fitting, None))

    def _stock(self, table: ReadTable) -> None:
        rows = zip(table.rows, table.numbers, strict=True)
        message = tr("expected a day before {first}", first=self.first)
        if late := [Finding(message, table.label, n, "cut", str(r["cut"])) for r, n in rows if r["cut"] >= self.first]:
            raise InputError(late)
        if not table.rows:
            self.warnings.append(Finding(tr("has no rows, so the roadside is counted as empty"), table.label))
        count = StockCount(self.first, tuple(Pile(*(row[name] for name in Pile._fields)) for row in table.rows))
        self.past = replace(self.past, stock_counts=(*self.past.stock_counts, count))

    def _yards(self, table: ReadTable) -> None:
        yards = {(row["client"], row["product"]) for row in self.past.scenario.tables["yards"]}
        counted: dict[tuple[str, str], float] = defaultdict(float)
        for row, number in zip(table.rows, table.numbers, strict=True):
            if (row["client"], row["product"]) in yards:
                counted[row["client"], row["product"]] += row["m3"]
            else:
                message = tr(
                    "is not used, since {client} has no yard for {product} in the scenario",
                    client=row["client"],
                    product=row["product"],
                )
                self.warnings.append(Finding(message, table.label, number))
        counts = (YardCount(self.first, *pair, m3) for pair, m3 in counted.items())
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
                    "{m3:,.0f} m³ in one row is {other_m3:,.0f} days' work for {crew}; it counts all the same",
                    m3=m3,
                    other_m3=m3 / rate,
                    crew=crew,
                )
            if message and message not in said:
                said.add(message)
                yield Finding(message, label, number)

    def _odd_stands(self) -> Iterator[Finding]:
        for stand, place in self._cut_at.items():
            whole, cut, standing, _ = self.wood.stands[stand]
            if whole and cut > MOST_OVERRUN * whole:
                message = tr(
                    "{cut:,.0f} m³ from {stand} is {other_cut:,.1f} times its volume of {whole:,.0f} m³",
                    cut=cut,
                    stand=stand,
                    other_cut=cut / whole,
                    whole=whole,
                )
                yield Finding(
                    tr("{message}. It is taken as finished, and all of that wood as cut", message=message), *place
                )
            elif not standing and whole - cut > MOST_LEFT * whole and stand not in self.past.retired:
                message = tr(
                    "{stand} is finished with {whole:,.0f} of its {other_whole:,.0f} m³ uncut, which is written off",
                    stand=stand,
                    whole=whole - cut,
                    other_whole=whole,
                )
                yield Finding(
                    tr(
                        '{message}. To plan the rest again, give no end and write "left" under finished',
                        message=message,
                    ),
                    *place,
                )

    def _not_mentioned(self) -> Iterator[Finding]:
        """What was taken as cut, and now is not."""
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
            if standing := self.wood.stands[stand].standing_m3:
                last, m3 = cuts[-1], sum(cut.m3 for cut in cuts)
                plan = (
                    tr("finished on {date}", date=last.date)
                    if last.finished
                    else tr("cut from {date}", date=cuts[0].date)
                )
                message = tr(
                    "{stand} was planned as {plan}, with {m3:,.0f} m³, and no row says so",
                    stand=stand,
                    plan=plan,
                    m3=m3,
                )
                yield Finding(
                    tr(
                        "{message}. It is taken to have {standing:,.0f} m³ standing", message=message, standing=standing
                    ),
                    table.label,
                )

    def _odd_stock(self) -> Iterator[Finding]:
        roadside = self.wood.roadside
        for (stand, product), m3 in roadside.owed.items():
            if m3 > NOTICEABLE_M3 and (place := self._hauled_at.get((stand, product))):
                message = tr(
                    "{m3:,.1f} m³ more {product} was hauled from {stand} than was there; its stock is taken as 0",
                    m3=m3,
                    product=product,
                    stand=stand,
                )
                yield Finding(message, *place)
        for (client, product), m3 in self.wood.yards.over.items():
            if m3 > NOTICEABLE_M3:
                message = tr(
                    "The yard of {client} would hold {m3:,.0f} m³ more {product} than its max_m3",
                    client=client,
                    m3=m3,
                    product=product,
                )
                yield Finding(
                    tr(
                        "{message}; it is taken to have used that. Correct its count or its max_m3 if not.",
                        message=message,
                    )
                )


def _cut(row: Row) -> Cut:
    finished: Ending = "yes" if row["end"] and row["end"] <= row["date"] else row["finished"]
    return Cut(row["date"], row["stand"], row["crew"], row["product"], row["m3"], finished, True)


def _is_open(order: Row, day: date) -> bool:
    return order["from"] <= day <= (order["to"] or order["from"])


def _m3_by_stand(past: Past, until: date) -> defaultdict[str, float]:
    totals: defaultdict[str, float] = defaultdict(float)
    for cut in past.cuts:
        totals[cut.stand] += cut.m3 * (cut.date < until)
    return totals
