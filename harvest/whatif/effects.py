"""What an edit of a schedule does to the cost, to each client and to the other jobs."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from harvest.evaluation.cutting import simulate
from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.shipments import all_costs, share_met, short_m3
from harvest.model.geography import Array
from harvest.model.scenario import Job
from harvest.model.schedules.conversion import as_given, in_turn, moved_stands
from harvest.reports.report import Report

NOTICEABLE_M3 = 0.5


class Priced(NamedTuple):
    cost: float
    demand_met: float
    delivered: Array  # m³ by client, from the stands
    short: Array
    misses: float  # the part of the cost that is for targets


class Effect(NamedTuple):
    stand: str
    job: Job | None  # as the stand is now cut
    before: Priced
    after: Priced
    clients: list[tuple[str, float, float]]  # each with how much more it gets and lacks; the most affected first
    pushed: list[tuple[str, int]]  # stands, each with its delay in days
    pushed_out: list[str]


class Pricer:
    """Prices edited schedules.

    Solves start from the run's own, which is quick and keeps tied deliveries where they were.
    """

    def __init__(self, report: Report) -> None:
        self.instance, self._evaluator = report.instance, Evaluator(report.instance)
        self._start = self._evaluator.score(as_given(self.instance, report.run.plan.schedule)).start
        self._recent = lru_cache(maxsize=8)(self._price)
        self.own = self.price(report.run.plan.schedule)

    def price(self, jobs: Sequence[Job]) -> Priced:
        return self._recent(frozenset(in_turn(jobs)))

    def _price(self, jobs: frozenset[Job]) -> Priced:
        instance, delivered = self.instance, np.zeros(len(self.instance.clients))
        cutting = simulate(instance.job_terms, as_given(instance, list(jobs)))
        shipments = self._evaluator.cheapest(cutting, self._start).shipments
        for market, problem, flows in zip(instance.markets, *shipments[:2], strict=True):
            np.add.at(delivered, market.clients[problem.buyer[flows.need]], flows.m3)
        costs, short = all_costs(instance, cutting, shipments), short_m3(instance, shipments).sum(axis=1)
        return Priced(sum(costs.values()), share_met(instance, shipments), delivered, short, costs.get("target", 0.0))


def effect_of(pricer: Pricer, stand: str, old: Sequence[Job], new: Sequence[Job], then: Sequence[str] = ()) -> Effect:
    """Work out what an edit of a stand did, and of those that went with it."""
    before, after, now = pricer.price(old), pricer.price(new), {job.stand: job for job in new}
    gains, lacks = (after.delivered - before.delivered).tolist(), (after.short - before.short).tolist()
    changes = zip(pricer.instance.clients, gains, lacks, strict=True)
    clients = [own for own in changes if max(abs(own[1]), abs(own[2])) >= NOTICEABLE_M3]
    moved = moved_stands(old, new)
    clients.sort(key=lambda own: (-abs(round(own[2])), -abs(own[1])))
    others = sorted(job for job in old if job.stand in moved - {stand} and not (job.stand in then and job.stand in now))
    others.sort(key=lambda job: job.start)
    pushed = [(job.stand, (now[job.stand].start - job.start).days) for job in others if job.stand in now]
    pushed = [(name, days) for name, days in pushed if days]
    return Effect(
        stand, now.get(stand), before, after, clients, pushed, [j.stand for j in others if j.stand not in now]
    )
