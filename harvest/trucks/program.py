"""The dispatch as one mixed-integer program: flows, whole loads, loaders, truck hours and blends.

The days after the window are in it as far as its size allows, and are priced from there on (see `network.py`). So with
every lane in it, `relaxation` gives a lower bound. The search takes `matrix`, which trusts those prices less. If the
program reaches the last day, the two are the same, and exact.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from harvest.evaluation.settled import Settled
from harvest.model.geography import Array
from harvest.model.mills import OUTSIDE
from harvest.trucks import cuts
from harvest.trucks.highs import Builder, Linear, Matrix
from harvest.trucks.lanes import Lanes, Places
from harvest.trucks.network import Arcs, Network
from harvest.trucks.problem import DispatchProblem

MOST_LATER_ARCS = 5_000
LEAST_LOAD_M3 = 0.01
TRIFLE_M3 = 1e-5


class _Handover(NamedTuple):
    """What piles, yards and orders pass on to the days past the program: an expected amount, `more` or `less`."""

    piles: Array
    nodes: Array
    pile_worth: Array
    rows: Array  # of the piles, then of the nodes
    more: Array
    less: Array


class _Flow(NamedTuple):
    arcs: Arcs  # those of the window first
    columns: Array
    links: Array  # by link of the network: its column, or -1 if it is past the program
    handover: _Handover


class Program:
    def __init__(self, problem: DispatchProblem) -> None:
        self.problem, self.lanes, self._build = problem, Lanes(problem), Builder()
        self.options = options = self.lanes.options
        self._build.offset = problem.settled_cost
        self.end, later = self._later_arcs()
        self.flows = [self._add_flow(*own) for own in zip(problem.networks, self.lanes.arcs, later, strict=True)]
        self.hauls = np.concatenate(
            [f.columns[: len(own)] for f, own in zip(self.flows, self.lanes.lane_of, strict=True)]
        )
        self.lane_of_haul = np.concatenate(self.lanes.lane_of)
        self.loads = self._build.columns(options.cost, options.most, whole=True)
        self._add_payloads()
        self.hour_rows = self._add_hours()
        self.places = self._add_loaders()
        self._add_blends()
        for product, flow in enumerate(self.flows):
            cuts.last_loads(self._build, self.lanes, product, flow.columns, flow.links, self.loads)
            cuts.visits(self._build, self.lanes, product, flow.columns, self.places)
        self._matrix = self._build.matrix()
        self.flow_day, self.flow_product = np.full((2, self._build.width), -1)  # by column; -1 if it is no flow
        for product, (network, flow) in enumerate(zip(problem.networks, self.flows, strict=True)):
            own = np.append(flow.columns, flow.links[flow.links >= 0])
            self.flow_day[own] = np.append(flow.arcs.day, network.links.day[flow.links >= 0])
            self.flow_product[own] = product
        self.relaxation = self._with_caution(0.0)
        prices = np.concatenate([market.top_price[market.takes > 0] for market in problem.instance.markets])
        self.matrix = self._with_caution(float(np.median(prices)) if len(prices) else 0.0)

    @property
    def is_exact(self) -> bool:
        return self.lanes.is_complete and self.end == self.problem.instance.days

    def _with_caution(self, caution: float) -> Matrix:
        """Prices hold only near the amounts that are handed over with no trucks, so each m³ away pays `caution`."""
        base = self._matrix
        cost, upper, row_lower, row_upper = (a.copy() for a in (base.cost, base.upper, base.row_lower, base.row_upper))
        for network, flow, own in zip(self.problem.networks, self.flows, self.problem.without_trucks, strict=True):
            handover, piles, late = flow.handover, network.piles, own.day >= self.end
            kept = np.minimum(np.bincount(own.pile[late], own.m3[late], len(piles.m3)), piles.m3)[handover.piles]
            passed: Array = np.zeros(len(handover.nodes))
            if mills := network.market.mills:
                links = mills.links
                brought = np.bincount(links.head - OUTSIDE, own.carried * (links.day < self.end), len(network.worth))
                passed = (mills.opening + brought[1:])[handover.nodes]
            row_lower[handover.rows] = row_upper[handover.rows] = np.append(piles.m3[handover.piles] - kept, -passed)
            upper[handover.less] = np.append(kept, passed)
            over_waste = handover.pile_worth + network.market.leftover_cost(piles.day[handover.piles])
            cost[handover.more], cost[handover.less] = (
                np.append(np.minimum(over_waste, caution), 0 * passed + caution),
                caution,
            )
        return replace(base, cost=cost, upper=upper, row_lower=row_lower, row_upper=row_upper)

    def lane_m3(self, x: Array) -> Array:
        return np.bincount(self.lane_of_haul, x[self.hauls], len(self.lanes.m3))

    def part(self, x: Array, free: Array, matrix: Matrix | None = None) -> tuple[Matrix | None, Array]:
        """With the other columns as in `x`; and the free columns that are left once lanes with no load are shut."""
        loads = np.bincount(self.options.lane, x[self.loads] + free[self.loads], len(self.lanes.m3))
        x, free, shut = x.copy(), free.copy(), self.hauls[loads[self.lane_of_haul] == 0]
        x[shut], free[shut] = 0, False
        return (matrix or self.matrix).part(free, x), free

    def with_flows(self, x: Array) -> Array | None:
        """The cheapest flows for the loads and loaders in `x`."""
        x = np.rint(x) * self.matrix.is_whole
        part, free = self.part(x, ~self.matrix.is_whole)
        if (flows := part and Linear(part).solve()) is None:
            return None
        x[free] = flows
        return x

    def settled(self, x: Array) -> list[Settled]:
        """Each product up to the window's end."""
        stop, result = self.problem.window.stop, []
        for network, flow, before in zip(self.problem.networks, self.flows, self.problem.before, strict=True):
            own = (flow.arcs.day < stop) & (x[flow.columns] > TRIFLE_M3)
            carried = np.zeros(len(before.carried))
            if mills := network.market.mills:
                days = mills.links.day
                carried[days >= before.until] = x[flow.links]
                carried = np.clip(carried, 0, mills.links.m3) * (days < stop)
            result.append(before.and_then(Settled(stop, *flow.arcs.where(own)[:3], x[flow.columns[own]], carried)))
        return result

    def _later_arcs(self) -> tuple[int, list[list[Arcs]]]:
        problem, count = self.problem, 0
        later: list[list[Arcs]] = [[] for _ in problem.networks]
        for day in range(problem.window.stop, problem.instance.days):
            arcs = [network.arcs_on(day) for network in problem.networks]
            count += sum(len(own.day) for own in arcs) + sum((n.links.day == day).sum() for n in problem.networks)
            if count > MOST_LATER_ARCS:
                return day, later
            for of_product, own in zip(later, arcs, strict=True):
                of_product.append(own)
        return problem.instance.days, later

    def _add_flow(self, network: Network, in_window: Arcs, later: list[Arcs]) -> _Flow:
        build, links, piles = self._build, network.links, network.piles
        arcs, kept = Arcs(*map(np.concatenate, zip(in_window, *later, strict=True))), network.pile_worth(self.end)
        build.offset += network.priced_links(self.end) - kept @ piles.m3
        by_the_m3 = arcs.haul * (arcs.day >= self.problem.window.stop)
        hauls = build.columns(by_the_m3 + arcs.holding + kept[arcs.pile], piles.m3[arcs.pile])
        used, pile = np.unique(arcs.pile, return_inverse=True)
        pile_rows = build.rows(piles.m3[used], piles.m3[used])
        build.put(pile_rows[pile], hauls, 1)

        near = links.day < self.end
        carried = build.columns(network.link_cost[near], links.m3[near])
        ends = network.node_of(arcs), links.head[near], links.tail[near]
        nodes = np.setdiff1d(np.concatenate((*ends, np.flatnonzero(network.opening))), [OUTSIDE])
        balances = build.rows(-network.opening[nodes], -network.opening[nodes])
        for node, columns, sign in zip(ends, (hauls, carried, carried), (1, 1, -1), strict=True):
            build.put(balances[np.searchsorted(nodes, node[node != OUTSIDE])], columns[node != OUTSIDE], sign)
        room = np.bincount(links.tail[~near] - OUTSIDE, links.m3[~near], len(network.worth))[nodes - OUTSIDE]
        crossing, room = nodes[room > 0], room[room > 0]
        passed_on, crossing_rows = build.columns(-network.worth[crossing], room), build.rows(room, room)
        build.put(balances[np.searchsorted(nodes, crossing)], passed_on, -1)
        build.put(crossing_rows, passed_on, -1)
        rows = np.concatenate((pile_rows, crossing_rows))
        more, less = build.columns(np.zeros(len(rows))), build.columns(np.zeros(len(rows)))
        build.put(rows, more, 1)
        build.put(rows, less, -1)
        columns = np.full(len(near), -1)
        columns[near] = carried
        return _Flow(arcs, hauls, columns, _Handover(used, crossing, kept[used], rows, more, less))

    def _add_payloads(self) -> None:
        build, options, fleet = self._build, self.options, self.problem.fleet
        rows = build.rows(np.zeros(len(self.lanes.m3)))
        build.put(rows[self.lane_of_haul], self.hauls, 1)
        build.put(rows[options.lane], self.loads, -options.held)
        # Where a trip costs less than standing idle, a truck would be sent with nothing on it.
        tempting = np.unique(options.lane[options.cost < fleet.idle_cost[options.carrier] * options.hours])
        rows = build.rows(np.zeros(len(tempting)))
        for lane, columns, value in ((options.lane, self.loads, LEAST_LOAD_M3), (self.lane_of_haul, self.hauls, -1)):
            own = np.isin(lane, tempting)
            build.put(rows[np.searchsorted(tempting, lane[own])], columns[own], value)

    def _add_hours(self) -> Array:
        """Gives the rows of the limits, by carrier and day of the window."""
        build, options, fleet, window = self._build, self.options, self.problem.fleet, self.problem.window
        hours, least = fleet.hours[:, window], fleet.least_hours[:, window]
        at = options.carrier, options.day - window.start
        limits, floors = (build.rows(side.ravel()).reshape(hours.shape) for side in (hours, -least))
        build.put(limits[at], self.loads, options.hours)
        build.put(floors[at], self.loads, -options.hours * (least[at] > 0))
        build.put(floors.ravel(), build.columns(np.repeat(fleet.idle_cost, len(window)), least.ravel()), -1)
        return limits

    def _add_loaders(self) -> Places:
        build, options, fleet, window = self._build, self.options, self.problem.fleet, self.problem.window
        own, stands, days = fleet.places_loaders()[options.carrier], len(self.problem.instance.stands), len(window)
        pairs, place = np.unique((options.carrier * stands + options.stand)[own], return_inverse=True)
        carrier, stand = np.divmod(pairs, stands)
        there = build.columns(np.zeros(len(pairs) * days), 1.0, whole=True).reshape(-1, days)
        arrives = build.columns(np.repeat(fleet.move_cost[carrier], days), 1.0).reshape(-1, days)
        moves = build.rows(np.zeros(there.size)).reshape(-1, days)
        for rows, columns, sign in ((moves, there, 1), (moves[:, 1:], there[:, :-1], -1), (moves, arrives, -1)):
            build.put(rows.ravel(), columns.ravel(), sign)
        self.loader_rows = build.rows(np.repeat(fleet.loaders, days)).reshape(-1, days)
        build.put(self.loader_rows[carrier].ravel(), there.ravel(), 1)

        needed = there[place, options.day[own] - window.start]
        self.need_rows = rows = build.rows(np.zeros(len(needed)))  # of the options that need a loader
        build.put(rows, self.loads[own], 1)
        build.put(rows, needed, -options.most[own])
        of_option = np.full(len(own), -1)
        of_option[own] = place
        return Places(carrier, stand, there, arrives, of_option)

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
