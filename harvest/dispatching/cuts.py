"""Rows that no dispatch breaks, and that bring the program's fractional answers near to whole ones."""

import numpy as np

from harvest.dispatching.lanes import Lanes, Places, groups
from harvest.evaluation.highs import Builder
from harvest.model.geography import Array
from harvest.model.rules.mills import NEED

MOST_PAYLOADS = 3  # that a gate's limit is rounded by


def last_loads(build: Builder, lanes: Lanes, product: int, hauls: Array, carried: Array, loads: Array) -> None:
    """Add cuts for last loads.

    The last load of a day to a gate carries only a remainder. `carried` has each link's column.
    """
    options, network, days = lanes.options, lanes.problem.networks[product], lanes.problem.instance.days
    links, own = network.links, np.flatnonzero(options.product == product)
    needs = {links.tail[k]: k for k in np.flatnonzero((links.kind == NEED) & ~np.isin(links.tail, links.head))}
    to_client = {key: own[at] for key, at in groups(options.client[own] * days + options.day[own])}
    for node, arcs in groups(network.node_of(lanes.arcs[product])):
        buyer, day = divmod(node, days)
        if (trucks := to_client.get(network.market.clients[buyer] * days + day)) is not None:
            _round(build, lanes, hauls[arcs], trucks, loads, limit := network.market.takes[buyer, day])
            if node in needs and links.m3[needs[node]] < limit:
                _round(build, lanes, carried[[needs[node]]], trucks, loads, links.m3[needs[node]])


def _round(build: Builder, lanes: Lanes, flows: Array, trucks: Array, loads: Array, limit: float) -> None:
    """Add cuts by mixed-integer rounding, by each payload, of: the flows are at most `limit`, and go by the options
    `trucks`.
    """
    held = lanes.options.held[trucks]
    for payload in np.unique(lanes.problem.fleet.payload[lanes.options.carrier[trucks]])[-MOST_PAYLOADS:]:
        full, remainder = divmod(limit, payload)
        if 0.01 < remainder < payload - 0.01:
            row = build.rows(np.array([full * (payload - remainder)]))
            build.put(row, flows, 1)
            build.put(row, loads[trucks], -(held // payload * remainder + np.minimum(held % payload, remainder)))


def visits(build: Builder, lanes: Lanes, product: int, hauls: Array, places: Places) -> None:
    """Add cuts for loaders' visits.

    A pile gives wood only if a loader comes to its stand in time, and the whole pile needs a whole visit.
    """
    arcs, piles = lanes.arcs[product], lanes.problem.networks[product].piles
    needs_none = set(lanes.options.stand[places.of_option < 0].tolist())
    for pile, own in groups(arcs.pile):
        if piles.stand[pile] not in needs_none:
            here, days = places.stand == piles.stand[pile], arcs.day[own] - lanes.problem.window.start
            comings = places.stands_there[here, days.min()], places.arrives[here, days.min() + 1 : days.max() + 1]
            row = build.rows(np.zeros(1))
            build.put(row, hauls[own], 1)
            build.put(row, np.append(*comings), -piles.m3[pile])
