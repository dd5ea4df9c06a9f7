"""Replay a schedule under random rain and crew output, solving the deliveries again each time."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from harvest.evaluation.cutting import play
from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.transport import flows_of, shortages, transport_costs
from harvest.model.instance import UNCUT, Assignment, Instance
from harvest.model.scenario import Scenario, without_shapes
from harvest.parallel import Executor
from transport_solver.jit import Array

TRIALS_IN_A_ROUND = 8  # for each worker, between reports of progress
NOTICEABLE_M3 = 0.5


@dataclass
class Weather:
    """`rain` is the chance that a day stops all cutting; `spread` the standard deviation of output as a share of it."""

    scenario: Scenario
    schedule: Assignment
    rain: float
    spread: float
    seed: int

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(Instance(self.scenario))

    def __reduce__(self) -> tuple[Any, ...]:
        return Weather, (without_shapes(self.scenario), self.schedule, self.rain, self.spread, self.seed)


class Outcome(NamedTuple):
    cost: float
    demand_met: float
    waste_m3: float
    short: Array  # by client and week


def stress_test(
    weather: Weather, trials: int, executor: Executor, on_progress: Callable[[int], object]
) -> dict[str, Any]:
    """The result in the form in which it is stored."""
    instance, size = weather.evaluator.instance, TRIALS_IN_A_ROUND * executor.workers
    planned = outcome(weather.evaluator, instance, weather.schedule)
    outcomes: list[Outcome] = []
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


def trial(weather: Weather, number: int) -> Outcome:
    """Half the variance of output belongs to the crew for the whole horizon, and half to the job."""
    rng, instance = np.random.default_rng([weather.seed, number]), copy.copy(weather.evaluator.instance)
    instance.stand_open = instance.stand_open & (rng.random(instance.days) >= weather.rain)
    variance = np.log1p(weather.spread**2) / 2
    crews, jobs = (rng.lognormal(-variance / 2, np.sqrt(variance), size) for size in instance.rate.shape)
    instance.rate = instance.rate * crews[:, None] * jobs
    vars(instance).pop("duration", None)
    return outcome(weather.evaluator, instance, replay(instance, weather.schedule))


def replay(instance: Instance, planned: Assignment) -> Assignment:
    """Each job starts on its planned day or as soon after as its crew can. Late jobs go on, past `latest` too."""
    actual = instance.no_jobs()
    for crew, route in enumerate(planned.routes(len(instance.crews))):
        previous, last_day = UNCUT, -1
        for stand in route:
            ready = instance.ready_for(crew, previous, last_day, stand)
            days = instance.cutting_days(crew, stand, max(ready, planned.start[stand]))
            if len(days):
                actual.crew[stand], actual.start[stand] = crew, days[0]
                previous, last_day = stand, instance.last_day(crew, stand, days)
    return actual


def outcome(evaluator: Evaluator, instance: Instance, schedule: Assignment) -> Outcome:
    """`instance` has the trial's rain and rates, which leave the client side as it is."""
    cutting = play(instance, schedule)
    cost, waste, short = sum(cutting.costs.values()), 0.0, np.zeros((len(instance.clients), (instance.days + 6) // 7))
    for market, problem in zip(instance.markets, evaluator.transport_problems(cutting), strict=True):
        flows = flows_of(problem, problem.solve())
        cost += sum(transport_costs(market, problem, flows).values())
        waste += float(flows.left[market.spoils(problem.piles.day)].sum())
        buyer, day, lacking = shortages(market, problem, flows)
        np.add.at(short, (market.clients[buyer], day // 7), lacking)
    demand = sum(market.demand.sum() for market in instance.markets)
    return Outcome(cost, float(1 - short.sum() / demand) if demand else 1.0, waste, short)
