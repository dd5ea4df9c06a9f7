"""A solution of the program as a whole dispatch, with the later days solved exactly and everything priced."""

from typing import NamedTuple

import numpy as np

from harvest.dispatching.program import Program
from harvest.evaluation.settled import Rest
from harvest.evaluation.shipments import Shipments
from harvest.model.geography import Array
from harvest.model.rules.fleet import idle_hours, is_left_behind


class Answer(NamedTuple):
    cost: float
    revenue: float
    demand_met: float
    x: Array
    rest: Rest  # from the window's end


def priced(program: Program, x: Array) -> Answer:
    problem, x = program.problem, _without_needless_loads(program, x)
    rest = problem.rest(program.wood.decided(x))
    cost, revenue, met = problem.price(decided := rest.to_the_end())
    lying = lying_m3(program, problem.shipments(decided))
    x = _without_needless_waits(program, x, lying)
    return Answer(cost + sum(truck_costs(program, x, lying).values()), revenue, met, x, rest)


def truck_costs(program: Program, x: Array, lying: Array) -> dict[str, float]:
    """Give the cost parts that trucks add. `lying` is what `lying_m3` gives."""
    return {"trucking": _trucking(program, x, lying), "blend": _blend(program, x)}


def lying_m3(program: Program, shipments: Shipments) -> Array:
    """Give what a loader would pay for under rule 33 if it left after a day, by place and day of the window."""
    problem, places = program.problem, program.places
    instance, mornings = problem.instance, np.array(problem.window[1:], np.int64)
    lying = np.zeros((len(instance.stands), len(problem.window)))
    for whole, flows in zip(*shipments[:2], strict=True) if problem.fleet.leave_cost.any() else ():
        pile, m3 = np.append(flows.pile, np.arange(len(flows.left))), np.append(flows.m3, flows.left)
        goes = np.append(whole.day[flows.need], np.full(len(flows.left), instance.days))[:, None]
        stand, cut = whole.piles.stand[pile], whole.piles.day[pile]
        counts = is_left_behind(instance.buyers, whole.product, stand[:, None], cut[:, None], mornings)
        np.add.at(lying[:, :-1], stand, m3[:, None] * (counts & (goes >= mornings)))
    return np.asarray(lying[places.stand] * (problem.fleet.leave_cost[places.carrier, None] > 0))


def left_m3(program: Program, x: Array, lying: Array) -> Array:
    """Give the wood that each loader pays for leaving, by place and its last day there."""
    return np.asarray(lying * (np.diff(x[program.places.stands_there], append=0) < 0))


def _without_needless_loads(program: Program, x: Array) -> Array:
    """Obey rule 30 where the program does not. The trifle that a dropped load held stays at the roadside."""
    options, fleet = program.options, program.problem.fleet
    while (loads := program.needed(x, ~options.beats_idling)).sum() < np.rint(x[program.loads]).sum():
        fewer = x.copy()
        fewer[program.loads] = loads
        fewer = program.trucks.trimmed(fewer, like=x)
        room = np.bincount(options.lane, loads * fleet.payload[options.carrier], len(program.lanes.m3))
        if (program.lane_m3(x) <= room + 1e-6).all():
            fewer[program.hauls] *= (room > 0)[program.lane_of_haul]
            return fewer
        found = program.with_flows(fewer)
        assert found is not None, "a lane that loses a load keeps enough wood for its others"
        x = found
    return x


def _without_needless_waits(program: Program, x: Array, lying: Array) -> Array:
    """Let each loader come for its first load, and go as soon after its last as that costs no more."""
    options, places, x = program.options, program.places, x.copy()
    loading, there = np.zeros((2, *places.stands_there.shape), np.bool_)
    own = (x[program.loads] > 0) & (places.of_option >= 0)
    loading[places.of_option[own], options.day[own] - program.problem.window.start] = True
    steps = np.diff(x[places.stands_there], prepend=0, append=0)
    for (place, first), (_, stop) in zip(np.argwhere(steps > 0.5), np.argwhere(steps < -0.5), strict=True):
        if len(days := first + np.flatnonzero(loading[place, first:stop])):
            there[place, days[0] : days[-1] + 1 + lying[place, days[-1] : stop].round(3).argmin()] = True
    x[places.stands_there] = there
    return x


def used_hours(program: Program, x: Array) -> Array:
    """Add up the hours driven, by carrier and day of the window."""
    options, window = program.options, program.problem.window
    hours = np.zeros((len(program.problem.fleet.names), len(window)))
    np.add.at(hours, (options.carrier, options.day - window.start), x[program.loads] * options.hours)
    return hours


def _trucking(program: Program, x: Array, lying: Array) -> float:
    problem, lanes, places = program.problem, program.lanes, program.places
    unfilled = (
        program.options.cost @ x[program.loads]
        - program.lane_m3(x) @ problem.instance.haul_cost[lanes.stand, lanes.client]
    )
    arrivals = (np.diff(x[places.stands_there], prepend=0) > 0).sum(axis=1)
    idle = idle_hours(problem.fleet.least_hours[:, problem.window], used_hours(program, x)).sum(axis=1)
    leaving = left_m3(program, x, lying).sum(axis=1) @ problem.fleet.leave_cost[places.carrier]
    moves = arrivals @ problem.fleet.move_cost[places.carrier]
    return float(unfilled + moves + leaving + idle @ problem.fleet.idle_cost)


def _blend(program: Program, x: Array) -> float:
    lanes, m3, cost = program.lanes, program.lane_m3(x), 0.0
    for blend in program.problem.blends:
        own = (lanes.client == blend.client) & (lanes.product == blend.product)
        sums = (np.bincount(lanes.day[own], m3[own] * weight) for weight in (1, blend.quality[lanes.stand[own]]))
        cost += blend.miss_cost * blend.miss(*sums).sum()
    return float(cost)
