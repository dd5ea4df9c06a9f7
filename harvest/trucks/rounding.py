"""Legal loads and loaders that come near to some wanted volumes, found greedily a day at a time."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from harvest.evaluation.settled import Settled
from harvest.model.fleet import HOURS_TOLERANCE
from harvest.model.geography import Array
from harvest.model.scenario import day_of
from harvest.trucks.program import Program

LEAST_FILL = 0.25  # of a truck, for which a further load is sent


def by_lane(program: Program, deliveries: Sequence[Settled]) -> Array:
    lanes, m3 = program.lanes, np.zeros(len(program.lanes.m3) + 1)
    for product, (network, own) in enumerate(zip(program.problem.networks, deliveries, strict=True)):
        lane = lanes.find(own.day, network.piles.stand[own.pile], product, network.market.clients[own.buyer])
        np.add.at(m3, lane, own.m3)
    return m3[:-1]


def rounded(program: Program, wanted: Array) -> Array:
    """Values for the program's whole numbers, from m³ by lane."""
    lanes, options, fleet, window = program.lanes, program.options, program.problem.fleet, program.problem.window
    loads, by_stand = np.zeros(len(options.lane)), np.zeros((len(window), len(program.problem.instance.stands)))
    np.add.at(by_stand, (lanes.day - window.start, lanes.stand), wanted)
    candidates = np.flatnonzero(wanted[options.lane] > 0.01)
    yesterday: list[set[int]] = [set() for _ in fleet.names]
    for day in window:
        hours, today = fleet.hours[:, day].copy(), [set[int]() for _ in fleet.names]
        own = candidates[options.day[candidates] == day]
        for lane in sorted(set(options.lane[own]), key=lambda k: (-by_stand[day - window.start, lanes.stand[k]], k)):
            stand, left = lanes.stand[lane], wanted[lane]
            mine = own[options.lane[own] == lane]
            is_away = np.array([stand not in yesterday[c] | today[c] for c in options.carrier[mine]])
            moving = is_away * fleet.move_cost[options.carrier[mine]] / by_stand[day - window.start :, stand].sum()
            for option in mine[np.argsort(options.cost[mine] / fleet.payload[options.carrier[mine]] + moving)]:
                carrier, trip = options.carrier[option], options.hours[option]
                in_time = np.floor((hours[carrier] + HOURS_TOLERANCE) / max(trip, 1e-9))
                count = min(np.ceil(left / fleet.payload[carrier] - LEAST_FILL), in_time, options.most[option])
                if count > 0 and len(today[carrier] | {stand}) <= fleet.loaders[carrier]:
                    loads[option], left = count, left - count * fleet.payload[carrier]
                    hours[carrier] -= count * trip
                    today[carrier].add(stand)
        yesterday = [now or before for now, before in zip(today, yesterday, strict=True)]
    return with_loaders(program, loads)


def with_loaders(program: Program, loads: Array) -> Array:
    """A loader waits at a stand between loads if no other stand needs it. Short waits come first."""
    places, options, problem = program.places, program.options, program.problem
    there, own = np.zeros(places.stands_there.shape, np.bool_), (loads > 0) & (places.of_option >= 0)
    there[places.of_option[own], options.day[own] - problem.window.start] = True
    count = np.zeros((len(problem.fleet.names), len(problem.window)))
    np.add.at(count, places.carrier, there)
    place, day = np.nonzero(there)
    gaps = np.flatnonzero((np.diff(place) == 0) & (np.diff(day) > 1))
    for gap in gaps[np.argsort(np.diff(day)[gaps], kind="stable")]:
        carrier, days = places.carrier[place[gap]], slice(day[gap] + 1, day[gap + 1])
        if (count[carrier, days] < problem.fleet.loaders[carrier]).all():
            there[place[gap], days] = True
            count[carrier, days] += 1
    x = np.zeros(len(program.matrix.cost))
    x[program.loads], x[places.stands_there] = loads, there
    return x


def carried_over(program: Program, loads: pd.DataFrame) -> Array:
    """An earlier dispatch's loads, as far as they are still possible."""
    problem, options, instance = program.problem, program.options, program.problem.instance
    keys = zip(options.day, options.carrier, options.stand, options.product, options.client, strict=True)
    option_of, counts = {key: option for option, key in enumerate(keys)}, np.zeros(len(options.lane))
    hours = problem.fleet.hours + HOURS_TOLERANCE
    visited: defaultdict[tuple[int | None, int], set[int]] = defaultdict(set)
    for row in loads.itertuples():
        day, carrier = day_of(instance.scenario, row.date.date()), problem.fleet.index.get(row.carrier)
        places = instance.stand_index.get(row.stand), instance.product_index.get(row.product)
        option = option_of.get((day, carrier, *places, instance.client_index.get(row.client)))
        if option is not None and len(visited[carrier, day] | {row.stand}) <= problem.fleet.loaders[carrier]:
            in_time = np.floor(hours[carrier, day] / max(options.hours[option], 1e-9))
            counts[option] = min(row.loads, options.most[option], in_time)
            hours[carrier, day] -= counts[option] * options.hours[option]
            visited[carrier, day].add(row.stand)
    return with_loaders(program, counts)
