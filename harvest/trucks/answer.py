"""A solution of the program as a whole dispatch, with the later days solved exactly and everything priced."""

from typing import NamedTuple

import numpy as np

from harvest.evaluation.settled import Rest
from harvest.model.geography import Array
from harvest.trucks.program import LEAST_LOAD_M3, Program


class Answer(NamedTuple):
    cost: float
    revenue: float
    demand_met: float
    x: Array
    rests: list[Rest]  # by product: from the window's end
    costs: dict[str, float]  # the parts that trucks add


def priced(program: Program, x: Array) -> Answer:
    problem, x = program.problem, tidied(program, x)
    rests = [problem.rest(product, settled) for product, settled in enumerate(program.settled(x))]
    cost, revenue, met = problem.price([rest.to_the_end() for rest in rests])
    costs = {"trucking": _trucking(program, x), "blend": _blend(program, x)}
    return Answer(cost + sum(costs.values()), revenue, met, x, rests, costs)


def tidied(program: Program, x: Array) -> Array:
    """Without the loads that nothing needs, or loaders that wait for nothing."""
    options, fleet, m3 = program.options, program.problem.fleet, program.lane_m3(x)
    loads, payload = np.rint(x[program.loads]) * (m3[options.lane] > LEAST_LOAD_M3 / 2), fleet.payload[options.carrier]
    spare = np.bincount(options.lane, loads * payload, len(m3)) - m3
    for option in np.flatnonzero((loads > 0) & (options.cost >= fleet.idle_cost[options.carrier] * options.hours)):
        needless = np.clip((spare[options.lane[option]] + 1e-6) // payload[option], 0, loads[option])
        loads[option] -= needless
        spare[options.lane[option]] -= needless * payload[option]
    there, x = program.places.stands_there, x.copy()
    loading = np.zeros(there.shape, np.bool_)
    own = (loads > 0) & (program.places.of_option >= 0)
    loading[program.places.of_option[own], options.day[own] - program.problem.window.start] = True
    sides = []
    for stays, loaded in ((x[there] > 0.5, loading), (x[there][:, ::-1] > 0.5, loading[:, ::-1])):
        sides.append(loaded.copy())
        for day in range(1, there.shape[1]):
            sides[-1][:, day] |= sides[-1][:, day - 1] & stays[:, day]
    x[program.loads], x[there] = loads, sides[0] & sides[1][:, ::-1]
    x[program.hauls] *= (np.bincount(options.lane, loads, len(m3)) > 0)[program.lane_of_haul]
    return x


def used_hours(program: Program, x: Array) -> Array:
    """By carrier and day of the window."""
    options, window = program.options, program.problem.window
    hours = np.zeros((len(program.problem.fleet.names), len(window)))
    np.add.at(hours, (options.carrier, options.day - window.start), x[program.loads] * options.hours)
    return hours


def _trucking(program: Program, x: Array) -> float:
    problem, lanes, places = program.problem, program.lanes, program.places
    unfilled = (
        program.options.cost @ x[program.loads]
        - program.lane_m3(x) @ problem.instance.haul_cost[lanes.stand, lanes.client]
    )
    arrivals = (np.diff(x[places.stands_there], prepend=0) > 0).sum(axis=1)
    idle = np.maximum(problem.fleet.least_hours[:, problem.window] - used_hours(program, x), 0).sum(axis=1)
    return float(unfilled + arrivals @ problem.fleet.move_cost[places.carrier] + idle @ problem.fleet.idle_cost)


def _blend(program: Program, x: Array) -> float:
    lanes, m3, cost = program.lanes, program.lane_m3(x), 0.0
    for blend in program.problem.blends:
        own = (lanes.client == blend.client) & (lanes.product == blend.product)
        sums = (np.bincount(lanes.day[own], m3[own] * weight) for weight in (1, blend.quality[lanes.stand[own]]))
        cost += blend.miss_cost * blend.miss(*sums).sum()
    return float(cost)
