"""Rules 26 to 29 written out a second time: patterns, and downgrades and targets as rows of the mills' program."""

from collections import defaultdict
from dataclasses import replace
from itertools import product as every

from tests.reference_mills import DAY, MillsReference


class WoodReference(MillsReference):
    chosen = {}  # each stand's pattern, in the schedule at hand

    def patterns(self, stand):
        return list(dict.fromkeys(row["pattern"] or "" for row in self.tables["volumes"] if row["stand"] == stand))

    def volumes(self, stand):
        pattern = self.chosen.get(stand) or next(iter(self.patterns(stand)), "")
        rows = (row for row in self.tables["volumes"] if (row["stand"], row["pattern"] or "") == (stand, pattern))
        return {row["product"]: row["m3"] for row in rows}

    def holds_locks(self, jobs):
        cut_as = {job.stand: job.pattern or self.chosen.get(job.stand) or self.patterns(job.stand)[0] for job in jobs}
        return super().holds_locks(jobs) and all(
            r["pattern"] in (None, cut_as[r["stand"]]) for r in self.tables["locks"]
        )

    def legal(self, jobs):
        self.chosen = {job.stand: job.pattern for job in jobs}
        return super().legal(jobs)

    def all_schedules(self):
        found = {}
        for patterns in every(*map(self.patterns, self.stands)):
            self.chosen = dict(zip(self.stands, patterns, strict=True))
            for jobs in super().all_schedules():
                found[tuple(replace(job, pattern=self.chosen[job.stand]) for job in jobs)] = None
        return list(found)

    def cost(self, jobs):
        self.chosen = {}
        first = {stand: sum(self.volumes(stand).values()) for stand in self.stands}
        self.chosen, self.cuts, uncut = {job.stand: job.pattern for job in jobs}, [], 0.0
        for crew in self.crews:
            for job, work in self.route(crew, jobs):
                whole = sum((volumes := self.volumes(job.stand)).values())
                uncut += self.stands[job.stand]["uncut_cost"] * work.left * (first[job.stand] / whole - 1)
                for (date, m3), (product, own) in every(work.cut.items(), volumes.items()):
                    self.cuts.append((date, m3 * own / whole, self.names(job.stand, product, crew=crew)))
        return super().cost(jobs) + uncut

    def names(self, stand, product, client=None, crew=None):
        names = {"block": self.stands[stand]["block"], "product": product, "client": client, "crew": crew}
        return names | {"contractor": crew and self.crews[crew]["contractor"]}

    def cheapest_deliveries(self, piles):
        self.loads, self.kept = [], []
        return super().cheapest_deliveries(piles)

    def uses_of(self, stand, product, cut):
        """A pile's own uses, and a way into each lower product, whose uses take up what comes that way."""
        uses = list(super().uses_of(stand, product, cut))
        dates = {load: key for key, loads in self.lanes.items() for load in loads if load >= uses[0]}
        expiry = cut + self.products[product]["shelf_life_days"] * DAY
        self.kept += [
            (use, cut, min(dates[use][0], expiry) if use in dates else expiry, stand, product) for use in uses
        ]
        self.loads += [(use, cut, *dates[use]) for use in uses[1:]]
        for row in self.tables["downgrades"]:
            if row["from"] == product and expiry >= self.dates[0]:
                uses.append(moved := self.lp.variable(row["cost_per_m3"]))
                self.lp.equal(self.uses_of(stand, row["to"], cut), [moved], 0)
        return uses

    def optimum(self):
        for row in self.tables["targets"]:
            for dates, share in self.periods(row):
                self.hold(row, dates, share)
        return super().optimum()

    def periods(self, row):
        """Each period's days that count, and their share of its calendar days."""
        first, last = row["from"] or self.dates[0], row["to"] or self.dates[-1]
        if row["measure"] == "roadside" and not row["per"] and last > self.dates[-1]:
            return
        key = {"day": str, "week": lambda d: d.isocalendar()[:2], "month": lambda d: (d.year, d.month)}.get(row["per"])
        calendar = defaultdict(list)
        for date in (self.dates[0] + k * DAY for k in range(-99, 99)):
            if key or first <= date <= last:
                calendar[key and key(date)].append(date)
        for dates in calendar.values():
            if counted := [date for date in dates if first <= date <= last and date in self.dates]:
                yield counted, len(counted) / len(dates) if row["measure"] in ("cut", "delivered", "m3_km") else 1

    def hold(self, row, dates, share):
        def fits(names):
            return all(row[name] in (None, own) for name, own in names.items())

        measure, fixed = row["measure"], 0.0
        if measure == "cut":
            values, fixed = {}, sum(m3 for date, m3, names in self.cuts if date in dates and fits(names))
        elif measure == "roadside":
            values = {
                use: 1 for use, cut, gone, *pile in self.kept if cut <= dates[-1] < gone and fits(self.names(*pile))
            }
        else:
            values = {
                load: self.counts_as(measure, stand, client, (date - cut).days)
                for load, cut, date, stand, product, client in self.loads
                if date in dates and fits(self.names(stand, product, client))
            }
        for side, sign in (("min", -1), ("max", 1)):
            if row[side] is not None:
                each, whole = (row[side], 0) if measure.startswith("mean") else (0, row[side] * share)
                weights = {column: sign * (value - each) for column, value in values.items()}
                self.lp.weighted_at_most(weights | {self.lp.variable(row["miss_cost"]): -1}, sign * (whole - fixed))

    def counts_as(self, measure, stand, client, age):
        if measure in ("m3_km", "mean km"):
            return self.km(self.stands[stand], self.clients[client])
        return {"delivered": 1, "mean age": age, "mean density": self.stands[stand]["density"]}[measure]
