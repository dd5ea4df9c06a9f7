"""Take in a table of what has been cut so far, with no dates. The wood that is new in it is given likely days."""

import math
from collections import defaultdict
from dataclasses import replace
from datetime import date

from harvest.errors import Finding, InputError
from harvest.files.tables.reader import ReadTable
from harvest.languages import tr
from harvest.model.facts import Cut, Ending, Past
from harvest.model.rules.jobs import REMAINDER_M3
from harvest.model.scenario import Row
from harvest.replanning.state.calendar import DAY, Calendar

NOTICEABLE_M3 = 0.05


def with_totals(past: Past, table: ReadTable) -> tuple[Past, list[Finding]]:
    """Take totals so far in as facts.

    `past` ends with the days as planned. Their hauls shrink as far as a stand is behind.
    """
    totals = _Totals(past, table)
    cuts, shares = totals.cuts()
    hauls = (
        haul._replace(m3=haul.m3 * shares.get(haul.stand, 0))
        if haul.origin == "stand" and haul.cut and haul.cut >= totals.since
        else haul
        for haul in past.hauls
    )
    return replace(past, cuts=tuple(cuts), hauls=tuple(hauls)), totals.warnings


class _Totals:
    def __init__(self, past: Past, table: ReadTable) -> None:
        self.past, self.table, (self.since, self.first) = past, table, past.mornings[-2:]
        self.whole, self.calendar = past.whole_volumes(), Calendar(past.scenario)
        self.warnings: list[Finding] = []
        self.earlier, self.planned, self.listed = (defaultdict[str, list](list) for _ in range(3))  # by stand
        for cut in past.cuts:
            (self.earlier if cut.date < self.since else self.planned)[cut.stand].append(cut)
        errors = []
        for row, number in zip(table.rows, table.numbers, strict=True):
            if row["end"] and row["end"] >= self.first:
                message = tr("expected an end before {first}, or a blank if the job is under way", first=self.first)
                errors.append(Finding(message, table.label, number, "end", str(row["end"])))
            self.listed[row["stand"]].append(row | {"row": number})
        if errors:
            raise InputError(errors)

    def cuts(self) -> tuple[list[Cut], dict[str, float]]:
        """Give the cutting, with the share of each stand's planned wood that was cut."""
        cuts = [cut for stand, own in self.earlier.items() if stand not in self.listed for cut in own]
        marks, shares = [], {}
        for stand, rows in self.listed.items():
            own = self._amounts(stand, rows)
            recent, planned = (sum(c.m3 for c in x if c.date >= self.since) for x in (own, self.planned[stand]))
            shares[stand] = min(recent / planned, 1) if planned else 0.0
            cuts += own
            marks += self._marks(stand, rows, own)
        return sorted([*cuts, *self._one_job_each(marks)], key=lambda cut: cut.date), shares

    def _amounts(self, stand: str, rows: list[Row]) -> list[Cut]:
        """Give the stand's earlier rows and new ones, which add up to its totals."""
        crews, has_products = [row["crew"] for row in rows], any(row["product"] for row in rows)

        def keyed(cut: Cut) -> list[Cut]:
            parts = self.past.by_product(cut) if has_products else {cut.product: cut.m3}
            return [cut._replace(product=product, m3=m3) for product, m3 in parts.items()]

        groups: dict[tuple[str, str | None], list[Cut]] = defaultdict(list)
        totals: dict[tuple[str, str | None], float] = defaultdict(float)
        for cut in self.earlier[stand]:
            for part in keyed(cut._replace(crew=cut.crew if cut.crew in crews else crews[0], finished=None)):
                groups[part.crew, part.product if has_products else None].append(part)
        for row in rows:
            for part in keyed(Cut(self.first, stand, row["crew"], row["product"], row["m3"])):
                totals[part.crew, part.product] += part.m3
        if sum(totals.values()) < (before := sum(cut.m3 for cut in self.earlier[stand])) - NOTICEABLE_M3:
            message = tr(
                "{stand} has less than the {before:,.1f} m³ that were taken as cut by {since}. With no dates, m3 is "
                "all that was cut since {start}, and so it was read",
                stand=stand,
                before=before,
                since=self.since,
                start=self.past.scenario.start,
            )
            self.warnings.append(Finding(message, self.table.label, rows[0]["row"]))
        cuts = []
        for (crew, product), earlier in ((key, groups[key]) for key in {**groups, **totals}):
            total, before = totals[crew, product], sum(cut.m3 for cut in earlier)
            cuts += earlier if total >= before else [cut._replace(m3=cut.m3 * total / before) for cut in earlier]
            if total - before > REMAINDER_M3:
                end = max((row["end"] for row in rows if row["crew"] == crew and row["end"]), default=None)
                days = self._likely_days(stand, crew, total - before, end)
                cuts += [Cut(day, stand, crew, product, m3) for day, m3 in days.items()]
        return cuts

    def _likely_days(self, stand: str, crew: str, m3: float, end: date | None) -> dict[date, float]:
        """Guess the days of some cutting: the plan's, or else the last working days at the crew's usual output."""
        last, weights = end or self.first - DAY, defaultdict[date, float](float)
        for cut in self.planned[stand]:
            if cut.crew == crew and cut.date <= last:
                weights[cut.date] += cut.m3
        if not weights:
            tables = self.past.scenario.tables
            kind, factor = next((r["type"], r["output_factor"]) for r in tables["stands"] if r["stand"] == stand)
            rate = next(
                (r["m3_per_day"] * factor for r in tables["rates"] if (r["crew"], r["type"]) == (crew, kind)), m3
            )
            days = list(self.calendar.working_days(crew, self.since, last))[-math.ceil(m3 / rate) :]
            weights.update(dict.fromkeys(days or [last], 1.0))
        return {day: m3 * weight / sum(weights.values()) for day, weight in weights.items()}

    def _marks(self, stand: str, rows: list[Row], cuts: list[Cut]) -> list[tuple[Cut, bool]]:
        """Give, for each row, one of no volume that says how the job stands; and whether the crew has lately worked
        there.
        """
        total, marks = sum(cut.m3 for cut in cuts), []
        has_changed = abs(total - sum(cut.m3 for cut in self.earlier[stand])) > REMAINDER_M3
        is_used_up = total >= sum(self.whole[stand].values()) - REMAINDER_M3
        for row in rows:
            days = [cut.date for cut in cuts if cut.crew == row["crew"]]
            ending: Ending = "yes" if row["end"] or is_used_up else row["finished"]
            if not has_changed and not ending and self.earlier[stand]:
                ending = self.earlier[stand][-1].finished
            if row["m3"] or ending == "yes":
                day = row["end"] or max(days, default=self.first - DAY)
                marks.append((Cut(day, stand, row["crew"], None, 0.0, ending or "no"), has_changed))
        return marks

    def _one_job_each(self, marks: list[tuple[Cut, bool]]) -> list[Cut]:
        """Leave each crew one job under way.

        A crew is at the last of the unfinished stands that it has lately worked in, after its finished ones.
        """
        current = {mark.crew: mark for mark, has_changed in marks if has_changed and mark.finished == "no"}
        others = [mark for mark, _ in marks if mark is not current.get(mark.crew)]
        return [*others, *(mark._replace(date=self.first - DAY) for mark in current.values())]
