"""Legal loads and loaders that come near to some wanted volumes, found greedily a day at a time."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from harvest.dispatching.program import Program
from harvest.evaluation.settled import Decided
from harvest.model.geography import Array
from harvest.model.plan import Plan
from harvest.model.rules.fleet import trips_in
from harvest.model.scenario import day_of

LEAST_FILL = 0.25  # of a truck, for which a further load is sent


def by_lane(program: Program, deliveries: Decided) -> Array:
    lanes, m3 = program.lanes, np.zeros(len(program.lanes.m3) + 1)
    for product, (market, own) in enumerate(zip(program.problem.instance.markets, deliveries.products, strict=True)):
        lane = lanes.find(
            own.day, program.problem.whole[product].piles.stand[own.pile], product, market.clients[own.buyer]
        )
        np.add.at(m3, lane, own.m3)
    return m3[:-1]


def rounded(program: Program, wanted: Array) -> Array:
    """Guess values for the program's whole numbers, from m³ by lane."""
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
                in_time = trips_in(hours[carrier], trip)
                count = min(np.ceil(left / fleet.payload[carrier] - LEAST_FILL), in_time, options.most[option])
                if count > 0 and fleet.may_stand(carrier, today[carrier] | {stand}):
                    loads[option], left = count, left - count * fleet.payload[carrier]
                    hours[carrier] -= count * trip
                    today[carrier].add(stand)
        yesterday = [now or before for now, before in zip(today, yesterday, strict=True)]
    return with_loaders(program, loads)


def with_loaders(program: Program, loads: Array) -> Array:
    """Add the loaders that some loads need.

    A loader waits at a stand between loads if no other stand needs it. Short waits come first. One that would pay for
    leaving also waits after its last load.
    """
    places, options, problem = program.places, program.options, program.problem
    there, own = np.zeros(places.stands_there.shape, np.bool_), (loads > 0) & (places.of_option >= 0)
    there[places.of_option[own], options.day[own] - problem.window.start] = True

    def wait_if_free(place: int, days: range) -> None:
        carrier, stand = places.carrier[place], places.stand[place]
        others = (places.stand[there[:, day] & (places.carrier == carrier)] for day in days)
        if all(problem.fleet.may_stand(carrier, {stand, *stands}) for stands in others):
            there[place, days] = True

    place, day = np.nonzero(there)
    gaps = np.flatnonzero((np.diff(place) == 0) & (np.diff(day) > 1))
    for gap in gaps[np.argsort(np.diff(day)[gaps], kind="stable")]:
        wait_if_free(place[gap], range(day[gap] + 1, day[gap + 1]))
    last = np.flatnonzero((np.diff(place, append=-1) != 0) & (problem.fleet.leave_cost[places.carrier[place]] > 0))
    for stay in last[np.argsort(-day[last], kind="stable")]:
        wait_if_free(place[stay], range(day[stay] + 1, len(problem.window)))
    x = np.zeros(len(program.matrix.cost))
    x[program.loads], x[places.stands_there] = loads, there
    return x


def carried_over(program: Program, earlier: Plan) -> Array | None:
    """Give an earlier dispatch's loads, as far as they are still possible and still have wood."""
    problem, options, instance = program.problem, program.options, program.problem.instance
    keys = zip(options.day, options.carrier, options.stand, options.product, options.client, strict=True)
    option_of, counts = {key: option for option, key in enumerate(keys)}, np.zeros(len(options.lane))

    def option_in(row: Any) -> int | None:
        day, carrier = day_of(instance.scenario, row.date.date()), problem.fleet.index.get(row.carrier)
        places = instance.stand_index.get(row.stand), instance.product_index.get(row.product)
        return option_of.get((day, carrier, *places, instance.client_index.get(row.client)))

    hours, visited = problem.fleet.hours.copy(), defaultdict[tuple[int, int], set[int]](set)
    for row in earlier.loads.itertuples():
        if (option := option_in(row)) is not None:
            turn, stand, trip = (
                (options.carrier[option], options.day[option]),
                options.stand[option],
                options.hours[option],
            )
            if problem.fleet.may_stand(turn[0], visited[turn] | {stand}):
                counts[option] = min(row.loads, options.most[option], trips_in(hours[turn], trip))
                hours[turn] -= counts[option] * trip
                visited[turn].add(stand)
    ways = defaultdict[tuple[int, int], defaultdict[int, list[float]]](lambda: defaultdict(list))
    for row in earlier.trips.itertuples():
        if (option := option_in(row)) is not None:
            ways[options.carrier[option], options.day[option]][row.truck].append(options.hours[option])
    x = with_loaders(program, counts)
    for own in program.trucks.days:
        driven = [tuple(way) for way in ways[own.carrier, own.day].values() if trips_in(own.hours_per_day, sum(way))]
        program.trucks.packed(own, own.trips(x), driven[: own.trucks])
    return _without_empty_loads(program, x)


def _without_empty_loads(program: Program, x: Array) -> Array | None:
    """Drop the loads that there is no wood for, where the program forbids them."""
    if not len(program.least_load_rows) or program.with_flows(x) is not None:
        return x
    row_upper = program.matrix.row_upper.copy()
    row_upper[program.least_load_rows] = np.inf
    if (found := program.with_flows(x, replace(program.matrix, row_upper=row_upper))) is not None:
        found[program.loads] = program.needed(found, program.options.beats_idling)
    return found
