"""The rules written out a second time, day by day, with HiGHS for the deliveries. Shares no logic with the product."""

import math
from collections import Counter
from datetime import timedelta
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from harvest import Job

WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


class Work(NamedTuple):
    """One job: the m³ and the share of each date, what is left standing, and the working days gone by its end."""

    cut: dict
    shares: dict
    left: float
    ends: float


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
        names = {(kind, name)}
        if kind in ("stand", "road"):
            names.add(("block" if kind == "stand" else "block_road", self.stands[name]["block"]))
        return any((r["kind"], r["id"]) in names and covers(r, date) for r in self.tables["closures"])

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

    def output(self, crew, stand, date):
        site = self.stands[stand]
        fitting = (r for r in self.tables["seasons"] if r["crew"] in (None, crew) and r["type"] in (None, site["type"]))
        factor = math.prod(r["factor"] for r in fitting if covers(r, date))
        return self.rate(crew, stand)["m3_per_day"] * site["output_factor"] * factor

    def home(self, crew, stand):
        """The crew's row of homes, and the km from there."""
        row = next((r for r in self.tables["homes"] if r["crew"] == crew), None)
        return (row, self.km(row, self.stands[stand])) if row else ({"cost_per_km": 0, "max_km": None}, 0)

    def work(self, job, earlier=None, done=None):
        """A job after an `earlier` one, whose work is `done`; None if it breaks a rule."""
        crew, stand, dates = self.crews[job.crew], self.stands[job.stand], self.working(job.crew)
        part_days, left = self.scenario.settings["part_days"], sum(self.volumes(job.stand).values())
        home, km = self.home(job.crew, job.stand)
        if not self.rate(job.crew, job.stand) or not left or (home["max_km"] is not None and km > home["max_km"]):
            return None
        if job.start not in dates or self.closed("stand", job.stand, job.start):
            return None
        if job.start < max(stand["earliest"] or job.start, crew["ready"] or job.start) or (done and done.left):
            return None
        used = crew["ready_share"] if part_days and job.start == crew["ready"] else 0
        if earlier:
            moving = 0 if self.move(crew, earlier.stand, job.stand)[1] else crew["move_days"]
            used = max(done.ends + (moving if part_days else math.ceil(moving)) - dates.index(job.start), 0)
        if used > 1 - 1e-6:
            return None
        cut, shares = {}, {}
        for count, date in enumerate(dates):
            if date >= job.start and left and not self.closed("stand", job.stand, date):
                whole = self.output(job.crew, job.stand, date)
                cut[date] = left if left - whole * (1 - used) <= 1e-6 else whole * (1 - used)
                shares[date] = cut[date] / whole if part_days else 1
                left, ends, used = left - cut[date], count + used + shares[date], 0
        if stand["latest"] and stand["latest"] <= self.dates[-1] and (left or max(cut) > stand["latest"]):
            return None
        return Work(cut, shares, left, ends)

    def route(self, crew, jobs):
        """The crew's jobs in order, each with its work, or with None from the first that breaks a rule."""
        route = []
        for job in sorted((job for job in jobs if job.crew == crew), key=lambda job: (job.start, job.turn)):
            route.append((job, self.work(job, *route[-1] if route else ()) if all(done for _, done in route) else None))
        return route

    def move(self, crew, previous, stand):
        """The km, and whether they are walked."""
        last = previous or crew["last_stand"]
        given = {(r["to"], r["from"]): r["km"] for r in self.tables["moves"]}
        given |= {(r["from"], r["to"]): r["km"] for r in self.tables["moves"]}
        km = given.get((last, stand), self.km(self.stands[previous] if previous else crew, self.stands[stand]))
        return km, bool(last) and crew["walk_km"] is not None and km <= crew["walk_km"]

    def holds_locks(self, jobs):
        return all(
            any((j.stand, j.crew) == (r["stand"], r["crew"]) and r["start"] in (None, j.start) for j in jobs)
            for r in self.tables["locks"]
        )

    def legal(self, jobs):
        return (
            len({job.stand for job in jobs}) == len(jobs)
            and all(done for crew in self.crews for _, done in self.route(crew, jobs))
            and self.holds_locks(jobs)
        )

    def all_schedules(self):
        def going_on(crew, jobs, last=None, done=None):
            yield jobs
            for stand in self.stands.keys() - {job.stand for job in jobs}:
                for date in (date for date in self.dates if not last or date >= last.start):
                    job = Job(crew, stand, date, last.turn + 1 if last and last.start == date else 0)
                    if work := self.work(job, last, done):
                        yield from going_on(crew, (*jobs, job), job, work)

        schedules = [()]
        for crew in self.crews:
            routes = sorted(going_on(crew, ()))
            schedules = [(*a, *b) for a in schedules for b in routes if not {j.stand for j in a} & {j.stand for j in b}]
        return list(filter(self.holds_locks, schedules))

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

    def least_age(self, stand, product):
        (terms,) = (row for row in self.scenario.tables["products"] if row["product"] == product)
        (own,) = (row for row in self.scenario.tables["stands"] if row["stand"] == stand)
        return max(terms["min_age_days"], own["forwarding_days"])

    def haul(self, stand, client):
        rows = [r for r in self.tables["hauls"] if r["client"] == client]
        own = [r for r in rows if r["stand"] == stand]
        row = next(iter(own or [r for r in rows if not r["stand"] and r["block"] == self.stands[stand]["block"]]), {})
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
            for job, (cut, shares, left, _) in self.route(name, jobs):
                (km, walked), (home, home_km) = self.move(crew, last, job.stand), self.home(name, job.stand)
                rate, days = self.rate(name, job.stand), sum(shares.values())
                total += (0 if walked else crew["move_cost"]) + crew["move_cost_per_km"] * km
                total += days * (rate["cost_per_day"] + home["cost_per_km"] * home_km)
                total += sum(cut.values()) * rate["cost_per_m3"]
                for product, m3 in self.volumes(job.stand).items():
                    piles.update({(job.stand, product, date): m3 * cut[date] / standing[job.stand] for date in cut})
                last, idle, standing[job.stand] = job.stand, idle - days, left
            total += idle * crew["idle_cost_per_day"]
        total += sum(self.stands[s]["uncut_cost"] * m3 for s, m3 in standing.items())
        return total + self.block_cost(jobs, standing) + self.cheapest_deliveries(piles)

    def block_cost(self, jobs, standing):
        total, paths = 0, []
        for name, crew in self.crews.items():
            stands = [crew["last_stand"], *(job.stand for job, _ in self.route(name, jobs))]
            paths.append([stand and self.stands[stand]["block"] for stand in stands])
        for row in self.tables["blocks"]:
            block, first, last = row["block"], self.dates[0], self.dates[-1]
            total += row["entry_cost"] * sum(
                path[k] == block != path[k - 1] for path in paths for k in range(1, len(path))
            )
            own = [r for r in self.stands.values() if r["block"] == block]
            has_wood = any(
                standing[r["stand"]] for r in own if (r["earliest"] or first) <= last and (r["latest"] or last) >= first
            )
            reasons = row["begun"] + sum(self.stands[job.stand]["block"] == block for job in jobs)
            ending = [path for path in paths if path[-1] == block]
            only_just = all(len(path) > 1 and path[-2] != block and reasons > 1 for path in ending)
            if reasons and has_wood and only_just:
                total += row["entry_cost"] if row["remnant_cost"] is None else row["remnant_cost"]
        return total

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
                usable = wanted == product and self.least_age(stand, product) <= (date - cut).days <= oldest
                if usable and not self.closed("road", stand, date) and (haul := self.haul(stand, client)) is not None:
                    columns.append((haul + terms["holding_cost"] * (date - held_from).days, [i, len(piles) + j]))
        if not columns:
            return 0.0
        cells = np.array([(row, k) for k, (_, rows) in enumerate(columns) for row in rows])
        amounts = [*piles.values(), *(row["m3"] for row in self.needs.values())]
        return linprog([cost for cost, _ in columns], A_eq=coo_array((np.ones(len(cells)), cells.T)), b_eq=amounts).fun


def covers(row, date):
    return row["from"] <= date <= (row["to"] or row["from"])


def on(pattern, date):
    for part in pattern.split():
        first, last = WEEK.index(part[:3]), WEEK.index(part[-3:])
        if (date.weekday() - first) % 7 <= (last - first) % 7:
            return True
    return False
