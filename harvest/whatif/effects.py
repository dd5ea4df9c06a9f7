"""What an edit of a schedule does to the cost, to each client and to the other jobs."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from harvest.evaluation.evaluator import Evaluator
from harvest.model.geography import Array
from harvest.model.rules import as_given
from harvest.model.scenario import Job
from harvest.reports.report import Report

NOTICEABLE_M3 = 0.5


class Priced(NamedTuple):
    cost: float
    demand_met: float
    delivered: Array  # m³ by client, from the stands
    short: Array


class Effect(NamedTuple):
    stand: str
    job: Job | None  # as the stand is now cut
    before: Priced
    after: Priced
    clients: list[tuple[str, float, float]]  # each with how much more it gets and lacks; the most affected first
    pushed: list[tuple[str, int]]  # stands, each with its delay in days
    pushed_out: list[str]


class Pricer:
    """Solves start from the run's own, which is quick and keeps tied deliveries where they were."""

    def __init__(self, report: Report) -> None:
        self.instance, self._evaluator = report.instance, Evaluator(report.instance)
        self._bases = self._evaluator.score(as_given(self.instance, report.run.plan.schedule)).bases
        self._recent = lru_cache(maxsize=8)(self._price)
        self.own = self.price(report.run.plan.schedule)

    def price(self, jobs: Sequence[Job]) -> Priced:
        return self._recent(frozenset(jobs))

    def _price(self, jobs: frozenset[Job]) -> Priced:
        schedule = as_given(self.instance, list(jobs))
        score = self._evaluator.score(schedule, self._bases)
        return Priced(score.cost, score.demand_met, *self._evaluator.by_client(schedule, score.bases))


def effect_of(pricer: Pricer, stand: str, old: Sequence[Job], new: Sequence[Job]) -> Effect:
    before, after, now = pricer.price(old), pricer.price(new), {job.stand: job for job in new}
    gains, lacks = (after.delivered - before.delivered).tolist(), (after.short - before.short).tolist()
    changes = zip(pricer.instance.clients, gains, lacks, strict=True)
    clients = [own for own in changes if max(abs(own[1]), abs(own[2])) >= NOTICEABLE_M3]
    clients.sort(key=lambda own: (-abs(round(own[2])), -abs(own[1])))
    others = sorted(job for job in set(old) - set(new) if job.stand != stand)
    others.sort(key=lambda job: job.start)
    pushed = [(job.stand, (now[job.stand].start - job.start).days) for job in others if job.stand in now]
    return Effect(
        stand, now.get(stand), before, after, clients, pushed, [j.stand for j in others if j.stand not in now]
    )
