"""The mills' links as arcs of the stock network, with the days of a period merged."""

from typing import NamedTuple

import numpy as np

from harvest.evaluation.links import folded_costs
from harvest.model.instance import Instance
from harvest.model.rules.deliveries import Buyers
from harvest.model.rules.mills import COVER, OUTSIDE, SPARE, Mills
from transport_solver.jit import Array


class LinkArcs(NamedTuple):
    """Holds the mills' links as arcs.

    Nodes are numbered by row and period, each product's rows after the last's; or OUTSIDE.
    """

    tail: Array
    head: Array
    m3: Array
    cost: Array


class Linked(NamedTuple):
    arcs: LinkArcs
    opening: Array  # by node
    gate_row: Array  # by buyer; OUTSIDE for plain demand
    buyer_of_row: Array
    unfold: Array  # by row: what to add to a folded price for each day


def linked_arcs(instance: Instance, buyers: Buyers, period: int) -> Linked:
    days = instance.days
    firsts = np.arange(0, days, period)
    none = np.zeros(0, np.int64)
    parts, opening, owners, unfold = [LinkArcs(none, none, 1.0 * none, 1.0 * none)], [1.0 * none], [none], [1.0 * none]
    gate_row, rows = np.full(len(buyers.demand), OUTSIDE), 0
    for product, market in enumerate(instance.markets):
        if mills := market.mills:
            gates, own = len(mills.limit), np.arange(len(mills.gate_of_row))
            parts.append(_merged(mills, market.holding_cost, period, rows))
            opening.append(np.add.reduceat(mills.opening.reshape(-1, days), firsts, axis=1).ravel())
            owners.append(buyers.edges[product] + mills.gate_of_row)
            unfold.append(market.holding_cost * (own >= gates))
            gate_row[buyers.edges[product] : buyers.edges[product] + gates] = rows + own[:gates]
            rows += len(own)
    arcs = LinkArcs(*map(np.concatenate, zip(*parts, strict=True)))
    return Linked(arcs, np.concatenate(opening), gate_row, np.concatenate(owners), np.concatenate(unfold))


def _merged(mills: Mills, holding: float, period: int, first_row: int) -> LinkArcs:
    """Merge the links of each period into arcs.

    Amounts by the day add up. A yard's stock is that of a period's last night, paid for on all its nights.
    """
    links, days = mills.links, mills.limit.shape[1]
    periods, cost = -(-days // period), folded_costs(mills, holding)
    tail, head = (
        np.where(end == OUTSIDE, OUTSIDE, (first_row + end // days) * periods + end % days // period)
        for end in (links.tail, links.head)
    )
    is_stock = np.isin(links.kind, (COVER, SPARE))
    counted = links.m3 * (~is_stock | (links.day % period == period - 1) | (links.day == days - 1))
    keys = np.stack((links.kind, links.source, tail, np.where(is_stock, 0, head)))
    group = np.unique(keys, axis=1, return_inverse=True)[1].ravel()
    m3, member = np.bincount(group, counted), np.zeros(group.max(initial=-1) + 1, np.int64)
    member[group[counted > 0]] = np.flatnonzero(counted)
    mean = np.bincount(group, cost * counted) / np.where(m3 > 0, m3, 1)
    cost, kept = np.where(is_stock[member], np.bincount(group, cost), mean), m3 > 0
    return LinkArcs(tail[member][kept], head[member][kept], m3[kept], cost[kept])
