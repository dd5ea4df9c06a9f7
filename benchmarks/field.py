"""A forest that works to a plan under rain and mishaps, and keeps its own logs and books. For plain daily demand."""

import random
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np

from harvest import Job, Run, Scenario
from harvest.exports.spreadsheets import csv_bytes
from harvest.model.instance import Instance
from harvest.model.rules.jobs import UNCUT
from harvest.model.rules.moves import days_to_move, move_cost, move_km, walks
from harvest.model.scenario import date_of, day_of


@dataclass(frozen=True)
class Luck:
    """Each draw depends only on the seed and on what it is for, so every policy meets the same weather."""

    seed: int
    rain: float = 0.05  # chance for each day
    spread: float = 0.1  # of output, for each stand and again for each day
    breakdown: float = 0.0  # chance for each crew and week, of three days lost
    overrun: float = 0.0  # spread of the stands' true volumes
    wrong_stand: float = 0.0  # chance for each job

    def draw(self, *what: object) -> random.Random:
        return random.Random(repr((self.seed, *what)))

    def factor(self, spread: float, *what: object) -> float:
        return self.draw(*what).lognormvariate(-(spread**2) / 2, spread)


@dataclass
class _Crew:
    stand: int = UNCUT  # where it is
    is_cutting: bool = False
    days_off_work: int = 0  # working days since its last job ended
    jobs: list[Job] = field(default_factory=list)


class Field:
    """`scenario` covers all the days that are to be worked."""

    def __init__(self, scenario: Scenario, luck: Luck) -> None:
        self.instance, self.luck, self.day = Instance(scenario), luck, 0
        stands = self.instance.stands
        self.standing = self.instance.total * [luck.factor(luck.overrun, "volume", stand) for stand in stands]
        self.crews = [_Crew() for _ in self.instance.crews]
        self.piles: list[dict[tuple[int, int], float]] = [
            {(int(cut), int(stand)): m3 for stand, cut, m3 in zip(*market.stock, strict=True)}
            for market in self.instance.markets
        ]
        self.cutting: list[tuple[object, ...]] = []
        self.hauled: list[tuple[object, ...]] = []
        self.costs: dict[str, float] = defaultdict(float)
        self.spoiled_m3 = 0.0

    @property
    def today(self) -> date:
        return date_of(self.instance.scenario, self.day)

    @property
    def total_cost(self) -> float:
        return sum(self.costs.values()) + float(self.standing @ self.instance.uncut_cost)

    @property
    def roadside_m3(self) -> float:
        return sum(sum(piles.values()) for piles in self.piles)

    def work(self, run: Run, days: int) -> None:
        for crew, name in zip(self.crews, self.instance.crews, strict=True):
            crew.jobs = [job for job in run.plan.schedule if job.crew == name]
        sent = run.plan.deliveries.groupby(["date", "product", "stand", "client"])["m3"].sum()
        planned = defaultdict(list)
        for (day, product, *lane), m3 in sent.items():
            planned[day.date(), product].append((*lane, m3))
        for _ in range(days):
            for number in np.flatnonzero(self.instance.works[:, self.day]).tolist():
                self._work_a_day(number)
            for product, name in enumerate(self.instance.products):
                self._haul(product, planned[self.today, name])
            self.day += 1

    def write_logs(self, folder: Path) -> dict[str, Path]:
        """The same two growing files each time."""
        files = {"cutting": folder / "cutting.csv", "hauled": folder / "hauled.csv"}
        files["cutting"].write_bytes(csv_bytes(["date", "stand", "crew", "m3", "finished"], self.cutting))
        files["hauled"].write_bytes(csv_bytes(["date", "stand", "product", "client", "m3"], self.hauled))
        return files

    def _work_a_day(self, number: int) -> None:
        instance, luck, crew = self.instance, self.luck, self.crews[number]
        is_broken = self.day % 7 < 3 and luck.draw("breakdown", number, self.day // 7).random() < luck.breakdown
        can_cut = not is_broken and luck.draw("rain", self.day).random() >= luck.rain
        if can_cut and not crew.is_cutting:
            self._start_a_job(number)
        if not (can_cut and crew.is_cutting and instance.stand_open[crew.stand, self.day]):
            self.costs["idle"] += instance.idle_cost[number]
            crew.days_off_work += 1
            return
        stand, luck_of = crew.stand, luck.factor(luck.spread, "day", number, self.day)
        output = instance.rate[number, stand] * luck.factor(luck.spread, "stand", stand) * luck_of
        crew.is_cutting = output < self.standing[stand] - 0.1
        m3 = round(min(output, self.standing[stand]), 1)
        self.standing[stand], crew.days_off_work = (self.standing[stand] - m3) * crew.is_cutting, 0
        self.costs["harvest"] += instance.day_cost[number, stand]
        for piles, share in zip(self.piles, instance.share[stand], strict=True):
            piles[self.day, stand] = m3 * share
        finished = "no" if crew.is_cutting else "yes"
        self.cutting.append((self.today, instance.stands[stand], instance.crews[number], m3, finished))

    def _start_a_job(self, number: int) -> None:
        instance, crew = self.instance, self.crews[number]
        is_free = self.standing > 0
        is_free[[other.stand for other in self.crews if other.is_cutting]] = False
        crew.jobs = [job for job in crew.jobs if is_free[instance.stand_index[job.stand]]]
        if not crew.jobs or day_of(instance.scenario, crew.jobs[0].start) > self.day:
            return
        stand, draw = instance.stand_index[crew.jobs[0].stand], self.luck.draw("wrong", number, self.day)
        if crew.stand != UNCUT and crew.days_off_work < days_to_move(instance.job_terms, number, crew.stand, stand):
            return
        if draw.random() < self.luck.wrong_stand:
            stand = draw.choice(np.flatnonzero(is_free & (instance.rate[number] > 0)).tolist())
        move = instance.job_terms, number, crew.stand, stand
        self.costs["move"] += move_cost(instance.job_terms, number, move_km(*move), walks(*move))
        crew.stand, crew.is_cutting = stand, True

    def _haul(self, product: int, planned: list[tuple[str, str, float]]) -> None:
        """As planned while the wood is there, and then what is lacking from the nearest stands that have some."""
        instance, market, piles = self.instance, self.instance.markets[product], self.piles[product]
        lacking = dict(enumerate(market.demand[:, self.day]))
        buyers = {instance.clients[client]: buyer for buyer, client in enumerate(market.clients)}
        lanes = [(instance.stand_index[stand], buyers[client], m3) for stand, client, m3 in planned]
        for buyer in np.argsort(-market.shortage_cost[:, self.day]):
            stands = sorted({stand for _, stand in piles}, key=lambda stand: (market.haul_cost[stand, buyer], stand))
            pays = market.haul_cost[:, buyer] < market.shortage_cost[buyer, self.day]
            lanes += [(stand, buyer, np.inf) for stand in stands if pays[stand]]
        for stand, buyer, most in (lane for lane in lanes if instance.road_open[lane[0], self.day]):
            ages, sent = range(market.min_age, market.max_age[buyer, self.day] + 1), 0.0
            for pile in sorted(pile for pile in piles if pile[1] == stand and self.day - pile[0] in ages):
                taken = min(piles[pile], min(most, lacking[buyer]) - sent)
                piles[pile], sent = piles[pile] - taken, sent + taken
            if sent > 1e-6:
                lacking[buyer] -= sent
                self.costs["haul"] += sent * market.haul_cost[stand, buyer]
                names = instance.stands[stand], instance.products[product], instance.clients[market.clients[buyer]]
                self.hauled.append((self.today, *names, f"{sent:.6f}"))
        self.costs["shortage"] += sum(m3 * market.shortage_cost[buyer, self.day] for buyer, m3 in lacking.items())
        for pile in [pile for pile, m3 in piles.items() if m3 < 1e-6 or pile[0] + market.shelf_life <= self.day]:
            self.spoiled_m3 += piles[pile]
            self.costs["waste"] += market.waste_cost * piles.pop(pile)
        self.costs["holding"] += market.holding_cost * sum(piles.values())
