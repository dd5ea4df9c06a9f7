"""Replay a schedule under random rain and crew output, solving the deliveries again each time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from harvest.evaluation.cutting import simulate
from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.shipments import WarmStart, all_costs, share_met, short_m3
from harvest.model.assignment import Assignment
from harvest.model.instance import Instance
from harvest.model.rules.jobs import UNCUT, JobTerms, timed_job, with_conditions, with_patterns
from harvest.model.rules.moves import arrival_in
from harvest.model.rules.roadside import spoils
from harvest.model.scenario import Scenario, without_shapes
from harvest.parallel import Executor
from transport_solver.jit import Array

TRIALS_IN_A_ROUND = 8  # for each worker, between reports of progress
NOTICEABLE_M3 = 0.5


@dataclass
class Weather:
    """Holds what every trial shares.

    `rain` is the chance that a day stops all cutting; `spread` the standard deviation of output as a share of it.
    """

    scenario: Scenario
    schedule: Assignment
    rain: float
    spread: float
    seed: int

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(Instance(self.scenario))

    @cached_property
    def start(self) -> WarmStart:
        """The planned prices of any targets, from which each trial finds its own sooner."""
        return WarmStart(prices=self.evaluator.score(self.schedule).start.prices if self.evaluator.is_tied else None)

    def __reduce__(self) -> tuple[Any, ...]:
        return Weather, (without_shapes(self.scenario), self.schedule, self.rain, self.spread, self.seed)


class TrialResult(NamedTuple):
    cost: float
    demand_met: float
    waste_m3: float
    short: Array  # by client and week


def stress_test(
    weather: Weather, trials: int, executor: Executor, on_progress: Callable[[int], object]
) -> dict[str, Any]:
    """Run the trials, and give the result in the form in which it is stored."""
    instance, size = weather.evaluator.instance, TRIALS_IN_A_ROUND * executor.workers
    planned = outcome(weather.evaluator, instance.job_terms, weather.schedule, weather.start)
    outcomes: list[TrialResult] = []
    for first in range(0, trials, size):
        outcomes += executor.map(trial, weather, range(first, min(first + size, trials)))
        on_progress(len(outcomes))
    extra = np.array([result.short for result in outcomes]) - planned.short
    by_week = np.stack(((extra > NOTICEABLE_M3).mean(axis=0), extra.mean(axis=0), extra.max(axis=0)), axis=-1)
    totals = extra.sum(axis=2)
    by_client = np.stack(((totals > NOTICEABLE_M3).mean(axis=0), totals.mean(axis=0), totals.max(axis=0)), axis=-1)
    return {
        "rain": weather.rain,
        "spread": weather.spread,
        "seed": weather.seed,
        "planned": list(planned[:3]),
        "trials": [list(result[:3]) for result in outcomes],
        "clients": [[name, *figures] for name, figures in zip(instance.clients, by_client.tolist(), strict=True)],
        "weeks": [[instance.clients[c], int(w), *by_week[c, w].tolist()] for c, w in np.argwhere(by_week[..., 0] > 0)],
    }


def trial(weather: Weather, number: int) -> TrialResult:
    """Replay the schedule once.

    Half the variance of output belongs to the crew for the whole horizon, and half to the job.
    """
    rng, terms = np.random.default_rng([weather.seed, number]), weather.evaluator.instance.job_terms
    is_dry = rng.random(terms.days) >= weather.rain
    variance = np.log1p(weather.spread**2) / 2
    crews, jobs = (rng.lognormal(-variance / 2, np.sqrt(variance), size) for size in terms.rate.shape)
    terms = with_conditions(terms, terms.stand_open & is_dry, terms.rate * crews[:, None] * jobs)
    return outcome(weather.evaluator, terms, replay(terms, weather.schedule), weather.start)


def replay(terms: JobTerms, planned: Assignment) -> Assignment:
    """Start each job on its planned day, or as soon after as its crew can. Late jobs go on, past `latest` too."""
    actual, terms = planned.copy(), with_patterns(terms, planned.pattern)
    for crew, route in enumerate(planned.routes(len(terms.ready))):
        previous, free = UNCUT, 0.0
        for stand in route:
            job = timed_job(terms, crew, stand, arrival_in(terms, crew, previous, free, stand), planned.start[stand])
            if job.start < terms.days:
                actual.put(stand, crew, job.start, job.gone, planned.pattern[stand])
                previous, free = stand, job.free
            else:
                actual.put(stand, UNCUT, 0, 0.0)
    return actual


def outcome(evaluator: Evaluator, terms: JobTerms, schedule: Assignment, start: WarmStart) -> TrialResult:
    """Price a schedule under a trial's `terms`. Its rain and rates leave the clients' side as it is."""
    instance, cutting = evaluator.instance, simulate(terms, schedule)
    shipments = evaluator.cheapest(cutting, start).shipments
    waste = sum(
        float(flows.left[spoils(instance.buyers, problem.product, problem.piles.day)].sum())
        for problem, flows in zip(*shipments[:2], strict=True)
    )
    short = np.add.reduceat(short_m3(instance, shipments), np.arange(0, instance.days, 7), axis=1)
    return TrialResult(
        sum(all_costs(instance, cutting, shipments).values()), share_met(instance, shipments), waste, short
    )
