"""The rules written out a second time, day by day, with HiGHS for the deliveries. Shares no logic with the product."""

import math
from collections import Counter
from datetime import timedelta
from itertools import pairwise

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from harvest import Job

WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


class Reference:
    def __init__(self, scenario):
        self.scenario, self.tables = scenario, scenario.tables
        self.dates = [scenario.start + timedelta(days=k) for k in range(scenario.days)]
        self.stands, self.crews, self.clients, self.products = (
            {row[name]: row for row in self.tables[f"{name}s"]} for name in ("stand", "crew", "client", "product")
        )
        self.needs = {}
        for row in self.tables["demand"]:
            for date in self.dates:
                if (
                    row["from"] <= date <= (row["to"] or row["from"])
                    and on(row["weekdays"], date)
                    and not self.closed("client", row["client"], date)
                ):
                    entry = self.needs.setdefault((row["client"], row["product"], date), {**row, "m3": 0})
                    entry["m3"] += row["m3_per_day"]

    def closed(self, kind, name, date):
        return any(
            r["kind"] == kind and r["id"] == name and r["from"] <= date <= (r["to"] or r["from"])
            for r in self.tables["closures"]
        )

    def working(self, crew):
        return [
            date
            for date in self.dates
            if on(self.crews[crew]["workdays"], date) and not self.closed("crew", crew, date)
        ]

    def volumes(self, stand):
        return {row["product"]: row["m3"] for row in self.tables["volumes"] if row["stand"] == stand}

    def rate(self, crew, stand):
        return next(
            (r for r in self.tables["rates"] if r["crew"] == crew and r["type"] == self.stands[stand]["type"]), None
        )

    def cutting(self, job):
        """The m³ cut on each date, and what is left standing; None if the job breaks a rule by itself."""
        rate, stand, left, cut = (
            self.rate(job.crew, job.stand),
            self.stands[job.stand],
            sum(self.volumes(job.stand).values()),
            {},
        )
        for date in self.working(job.crew) if rate else ():
            if date >= job.start and left > 1e-6 and not self.closed("stand", job.stand, date):
                cut[date] = min(left, rate["m3_per_day"])
                left -= cut[date]
        if (
            job.start not in cut
            or job.start < (stand["earliest"] or job.start)
            or job.start < (self.crews[job.crew]["ready"] or job.start)
        ):
            return None
        if stand["latest"] and stand["latest"] <= self.dates[-1] and (left > 1e-6 or max(cut) > stand["latest"]):
            return None
        return cut, left

    def fit_together(self, first, second):
        first, second = sorted((first, second), key=lambda job: job.start)
        if first.crew != second.crew:
            return True
        cut, left = self.cutting(first)
        between = [date for date in self.working(first.crew) if max(cut) < date < second.start]
        crew = self.crews[first.crew]
        move_days = 0 if self.move(crew, first.stand, second.stand)[1] else crew["move_days"]
        return left <= 1e-6 and second.start > max(cut) and len(between) >= move_days

    def move(self, crew, previous, stand):
        """The km, and whether they are walked."""
        last = previous or crew["last_stand"]
        given = {(r["to"], r["from"]): r["km"] for r in self.tables["moves"]}
        given |= {(r["from"], r["to"]): r["km"] for r in self.tables["moves"]}
        km = given.get((last, stand), self.km(self.stands[previous] if previous else crew, self.stands[stand]))
        return km, bool(last) and crew["walk_km"] is not None and km <= crew["walk_km"]

    def in_turn(self, jobs):
        ordered = sorted(jobs, key=lambda job: (job.crew, job.start))
        return all(self.fit_together(a, b) for a, b in pairwise(ordered))

    def apart(self, first, second):
        return first.crew != second.crew or not self.cutting(first)[0].keys() & self.cutting(second)[0].keys()

    def holds_locks(self, jobs):
        return all(
            any((j.stand, j.crew) == (r["stand"], r["crew"]) and r["start"] in (None, j.start) for j in jobs)
            for r in self.tables["locks"]
        )

    def legal(self, jobs):
        return (
            len({job.stand for job in jobs}) == len(jobs)
            and all(self.cutting(job) for job in jobs)
            and self.in_turn(jobs)
            and self.holds_locks(jobs)
        )

    def all_schedules(self):
        schedules = [()]
        for stand in self.stands:
            jobs = [job for crew in self.crews for date in self.dates if self.cutting(job := Job(crew, stand, date))]
            schedules += [
                (*done, job) for done in schedules for job in jobs if all(self.apart(job, other) for other in done)
            ]
        return [schedule for schedule in schedules if self.holds_locks(schedule) and self.in_turn(schedule)]

    def km(self, a, b):
        factor = self.scenario.settings["road_factor"]
        if a["x_km"] is not None and b["x_km"] is not None:
            return factor * math.hypot(a["x_km"] - b["x_km"], a["y_km"] - b["y_km"])
        if a["lat"] is None or b["lat"] is None:
            return 0
        north, east = math.radians(b["lat"] - a["lat"]), math.radians(b["lon"] - a["lon"])
        half = (
            math.sin(north / 2) ** 2
            + math.cos(math.radians(a["lat"])) * math.cos(math.radians(b["lat"])) * math.sin(east / 2) ** 2
        )
        return factor * 6371.0088 * 2 * math.atan2(math.sqrt(half), math.sqrt(1 - half))

    def haul(self, stand, client):
        row = next((r for r in self.tables["hauls"] if (r["stand"], r["client"]) == (stand, client)), {})
        if row.get("km") == "none":
            return None
        if row.get("cost_per_m3") is not None:
            return row["cost_per_m3"]
        km = row["km"] if row else self.km(self.stands[stand], self.clients[client])
        return self.scenario.settings["haul_cost_per_m3"] + self.scenario.settings["haul_cost_per_m3_km"] * km

    def cost(self, jobs):
        total, piles = 0.0, Counter()
        standing = {stand: sum(self.volumes(stand).values()) for stand in self.stands}
        for row in self.tables["stock"]:
            piles[row["stand"], row["product"], row["cut"]] += row["m3"]
        for name, crew in self.crews.items():
            last, idle = None, len(self.working(name))
            for job in sorted((job for job in jobs if job.crew == name), key=lambda job: job.start):
                (cut, left), volumes = self.cutting(job), self.volumes(job.stand)
                km, walked = self.move(crew, last, job.stand)
                total += (0 if walked else crew["move_cost"]) + crew["move_cost_per_km"] * km
                total += len(cut) * self.rate(name, job.stand)["cost_per_day"]
                piles.update(
                    {
                        (job.stand, p, date): m3 * v / standing[job.stand]
                        for date, m3 in cut.items()
                        for p, v in volumes.items()
                    }
                )
                last, idle, standing[job.stand] = job.stand, idle - len(cut), left
            total += idle * crew["idle_cost_per_day"]
        return (
            total
            + sum(self.stands[s]["uncut_cost"] * m3 for s, m3 in standing.items())
            + self.cheapest_deliveries(piles)
        )

    def cheapest_deliveries(self, piles):
        start, end = self.dates[0], self.dates[-1] + timedelta(days=1)
        columns = [(row["shortage_cost"], [len(piles) + j]) for j, row in enumerate(self.needs.values())]
        for i, (stand, product, cut) in enumerate(piles):
            terms, held_from = self.products[product], max(cut, start)
            expiry = cut + timedelta(days=terms["shelf_life_days"])
            columns.append(
                (
                    terms["waste_cost"] * (expiry < end)
                    + terms["holding_cost"] * max((min(expiry, end) - held_from).days, 0),
                    [i],
                )
            )
            for j, ((client, wanted, date), row) in enumerate(self.needs.items()):
                oldest = min(terms["shelf_life_days"], math.inf if row["max_age_days"] is None else row["max_age_days"])
                usable = wanted == product and terms["min_age_days"] <= (date - cut).days <= oldest
                if usable and not self.closed("road", stand, date) and (haul := self.haul(stand, client)) is not None:
                    columns.append((haul + terms["holding_cost"] * (date - held_from).days, [i, len(piles) + j]))
        if not columns:
            return 0.0
        cells = np.array([(row, k) for k, (_, rows) in enumerate(columns) for row in rows])
        amounts = [*piles.values(), *(row["m3"] for row in self.needs.values())]
        return linprog([cost for cost, _ in columns], A_eq=coo_array((np.ones(len(cells)), cells.T)), b_eq=amounts).fun


def on(pattern, date):
    for part in pattern.split():
        first, last = WEEK.index(part[:3]), WEEK.index(part[-3:])
        if (date.weekday() - first) % 7 <= (last - first) % 7:
            return True
    return False
