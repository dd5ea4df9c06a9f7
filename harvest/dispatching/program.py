"""The dispatch as one mixed-integer program: flows, whole loads, loaders, truck hours and blends.

The days after the window are in it as far as its size allows, and are priced from there on (see `network.py`). So with
every lane in it, `relaxation` gives a lower bound. The search takes `matrix`, which trusts those prices less. If the
program reaches the last day, the two are the same, and exact.
"""

from dataclasses import replace

import numpy as np

from harvest.dispatching import cuts
from harvest.dispatching.flows import Flows
from harvest.dispatching.lanes import Lanes
from harvest.dispatching.loaders import Loaders
from harvest.dispatching.problem import DispatchProblem
from harvest.dispatching.trips.trucks import Trucks
from harvest.evaluation.highs import Builder, Linear, Matrix
from harvest.model.geography import Array
from harvest.model.rules.fleet import least_m3


class Program:
    def __init__(self, problem: DispatchProblem) -> None:
        self.problem, self.lanes, self._build = problem, Lanes(problem), Builder()
        self.options = options = self.lanes.options
        self.wood = Flows(self._build, problem, self.lanes.arcs)
        self.flows = self.wood.by_product
        self.hauls = np.concatenate(
            [f.columns[: len(own)] for f, own in zip(self.flows, self.lanes.lane_of, strict=True)]
        )
        self.lane_of_haul = np.concatenate(self.lanes.lane_of)
        self.loads = self._build.columns(options.cost, options.most, whole=True)
        self._add_payloads()
        self.least_load_rows = self._add_least_loads()
        self.hour_rows = self._add_hours()
        self.trucks = Trucks(self._build, self.lanes, self.loads)
        self.loaders = Loaders(self._build, self.lanes, self.loads, self.wood)
        self.places = self.loaders.places
        self._add_blends()
        for product, flow in enumerate(self.flows):
            cuts.last_loads(self._build, self.lanes, product, flow.columns, flow.links, self.loads)
            cuts.visits(self._build, self.lanes, product, flow.columns, self.places)
        self.relaxation = self._build.matrix()
        self.flow_day, self.flow_product = np.full((2, self._build.width), -1)  # by column; -1 if it is no flow
        for product, (network, flow) in enumerate(zip(problem.networks, self.flows, strict=True)):
            own = np.append(flow.columns, flow.links[flow.links >= 0])
            self.flow_day[own] = np.append(flow.arcs.day, network.links.day[flow.links >= 0])
            self.flow_product[own] = product
        cautious = self.relaxation.cost.copy()
        for columns, cost in self.wood.cautions:
            cautious[columns] += cost
        self.matrix = replace(self.relaxation, cost=cautious)

    @property
    def is_exact(self) -> bool:
        return self.lanes.is_complete and self.wood.is_exact

    def lane_m3(self, x: Array) -> Array:
        return np.bincount(self.lane_of_haul, x[self.hauls], len(self.lanes.m3))

    def part(self, x: Array, free: Array, matrix: Matrix | None = None) -> tuple[Matrix | None, Array]:
        """Give the program for some columns, with the other columns as in `x`; and the free columns that are left once
        lanes with no load are shut.
        """
        loads = np.bincount(self.options.lane, x[self.loads] + free[self.loads], len(self.lanes.m3))
        x, free, shut = x.copy(), free.copy(), self.hauls[loads[self.lane_of_haul] == 0]
        x[shut], free[shut] = 0, False
        return (matrix or self.matrix).part(free, x), free

    def with_flows(self, x: Array, matrix: Matrix | None = None) -> Array | None:
        """Find the cheapest flows for the loaders in `x`, and for those of its loads that fit their trucks."""
        x = self.trucks.trimmed(np.rint(x) * self.matrix.is_whole)
        part, free = self.part(x, ~self.matrix.is_whole, matrix)
        if (flows := part and Linear(part).solve()) is None:
            return None
        x[free] = flows
        return x

    def needed(self, x: Array, droppable: Array) -> Array:
        """Count each option's loads, less those of the `droppable` options that their lanes' wood does not need."""
        options, m3 = self.options, self.lane_m3(x)
        loads, payload = np.rint(x[self.loads]), self.problem.fleet.payload[options.carrier]
        room = np.bincount(options.lane, loads * payload, len(m3))
        own = np.flatnonzero((loads > 0) & droppable)
        for option in own[np.argsort(-options.cost[own], kind="stable")]:
            lane = options.lane[option]
            others = room[lane] - loads[option] * payload[option]
            while loads[option] and m3[lane] - others < least_m3(loads[option], payload[option]) - 1e-6:
                loads[option] -= 1
                room[lane] -= payload[option]
        return loads

    def _add_payloads(self) -> None:
        build, options = self._build, self.options
        rows = build.rows(np.zeros(len(self.lanes.m3)))
        build.put(rows[self.lane_of_haul], self.hauls, 1)
        build.put(rows[options.lane], self.loads, -options.held)

    def _add_least_loads(self) -> Array:
        """Add rule 30 where a truck would be sent empty to fill idle hours. Elsewhere a needless load is only dropped.

        Gives a row for each such lane.
        """
        build, options = self._build, self.options
        own = np.flatnonzero(options.beats_idling)
        payload, lanes = self.problem.fleet.payload[options.carrier[own]], np.unique(options.lane[own])
        least, rows = build.columns(np.zeros(len(own))), build.rows(-least_m3(0, payload))
        build.put(rows, self.loads[own], payload)
        build.put(rows, least, -1)
        rows, hauled = build.rows(np.zeros(len(lanes))), np.isin(self.lane_of_haul, lanes)
        build.put(rows[np.searchsorted(lanes, options.lane[own])], least, 1)
        build.put(rows[np.searchsorted(lanes, self.lane_of_haul[hauled])], self.hauls[hauled], -1)
        return rows

    def _add_hours(self) -> Array:
        """Add the rows for trucks' hours. Gives the rows of the limits, by carrier and day of the window."""
        build, options, fleet, window = self._build, self.options, self.problem.fleet, self.problem.window
        hours, least = fleet.hours[:, window], fleet.least_hours[:, window]
        at = options.carrier, options.day - window.start
        limits, floors = (build.rows(side.ravel()).reshape(hours.shape) for side in (hours, -least))
        build.put(limits[at], self.loads, options.hours)
        build.put(floors[at], self.loads, -options.hours * (least[at] > 0))
        build.put(floors.ravel(), build.columns(np.repeat(fleet.idle_cost, len(window)), least.ravel()), -1)
        return limits

    def _add_blends(self) -> None:
        build, lanes, window = self._build, self.lanes, self.problem.window
        for blend in self.problem.blends:
            own = ((lanes.client == blend.client) & (lanes.product == blend.product))[self.lane_of_haul]
            lane, missed = self.lane_of_haul[own], build.columns(np.full(len(window), blend.miss_cost))
            for limit, sign in blend.limits():
                rows = build.rows(np.zeros(len(window)))
                build.put(
                    rows[lanes.day[lane] - window.start],
                    self.hauls[own],
                    sign * (limit - blend.quality[lanes.stand[lane]]),
                )
                build.put(rows, missed, -1)
