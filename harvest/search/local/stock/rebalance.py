"""Bring the stock network back to an optimal flow by shortest paths, giving up once the cost is sure to be too high.

Prices only ever raise the lower bound in `change`, so most bad moves are refuted after a search or two.
"""

import numpy as np

from harvest.search.local.journal import add_to
from harvest.search.local.stock.network import LAST_SCAN, NONE, SCANS, SEARCHES, SHORTAGE, UNSETTLED, Network, pile_arc
from transport_solver.jit import i64, routine, step, u32, u64


@routine
def rebalance(net: Network, allowed: float) -> bool:
    """Find the cheapest flows again. True, with them in place, if the cost has changed by no more than `allowed`.

    It also gives up when the count of nodes scanned passes `LAST_SCAN`.
    """
    if net.change[0] > allowed:
        return False
    _net_out_along_chains(net)
    left = net.counts[UNSETTLED]
    while left:
        if left <= net.few_sources:  # the largest excess goes first, since it raises the bound fastest
            for k in range(left - 1):
                if abs(net.excess[net.unsettled[k]]) > abs(net.excess[net.unsettled[left - 1]]):
                    net.unsettled[k], net.unsettled[left - 1] = net.unsettled[left - 1], net.unsettled[k]
        source = i64(net.unsettled[left - 1])
        if net.excess[source] == 0:
            left -= 1
            continue
        sign = 1 if net.excess[source] > 0 else -1
        target = _search(net, source, sign, allowed)
        if target == NONE or net.counts[SCANS] > net.counts[LAST_SCAN]:
            return False
        _augment(net, source, target, sign)
    return True


@step
def _net_out_along_chains(net: Network) -> None:
    """Carry excess forward through stock wherever that is free, so that few nodes are left to search from."""
    for buyer in range(len(net.touched)):
        last = net.touched[buyer, 1]
        for node in range(net.touched[buyer, 0], last + 1):
            excess = net.excess[node]
            if excess != 0 and node < last and net.price[node] == net.price[node + 1]:
                carried = max(min(excess, net.cap[node] - net.flow[node]), -net.flow[node])
                add_to(net.flows, net.flow, node, carried)
                net.excess[node + 1] += carried
                excess = net.excess[node] = excess - carried
            if excess != 0:
                net.unsettled[net.counts[UNSETTLED]] = node
                net.counts[UNSETTLED] += 1


@step
def _search(net: Network, source: int, sign: int, allowed: float) -> int:
    """Run Dijkstra's search from an excess forwards, or from a lack backwards, to its opposite or the root; then
    reprice.

    Nodes at the current distance wait in `queue` and are taken breadth first. Those further off wait unsorted in
    `frontier`: there are few distinct distances, so a heap would cost more than it saves.
    """
    chain, root = net.chain_nodes, len(net.price) - 1
    net.counts[SEARCHES] += 1
    waiting = 2 * net.counts[SEARCHES]  # `seen` is this for a node in the frontier, and one more once it is queued
    net.seen[source], net.distance[source], net.queue[0] = waiting + 1, 0.0, source
    level, scanned, queued, far, pressure, gain = 0.0, 0, 1, 0, 0.0, 0.0
    while True:
        if scanned == queued:
            nearest, kept = np.inf, 0
            for node in net.frontier[:far]:
                if net.seen[node] == waiting:
                    nearest = min(nearest, net.distance[node])
            gain += pressure * (nearest - level)
            if net.change[0] + gain > allowed or nearest == np.inf:
                net.counts[SCANS] += scanned
                net.change[0] += gain
                return NONE
            for node in net.frontier[:far]:
                if net.seen[node] == waiting and net.distance[node] == nearest:
                    net.seen[node], net.queue[queued] = waiting + 1, node
                    queued += 1
                elif net.seen[node] == waiting:
                    net.frontier[kept] = node
                    kept += 1
            level, far = nearest, kept
        at = i64(net.queue[u64(scanned)])
        if at == root or sign * net.excess[u64(at)] < 0:
            break
        scanned += 1
        pressure += sign * net.excess[u64(at)]
        state = (at, sign, level, waiting)
        if at < chain:
            queued, far = _reach(net, state, at, at + 1, sign > 0, queued, far)
            if at > 0:
                queued, far = _reach(net, state, at - 1, at - 1, sign < 0, queued, far)
            queued, far = _reach(net, state, SHORTAGE * chain + at, i64(net.short_from[u64(at)]), sign < 0, queued, far)
            k = i64(u32(at) // u32(net.periods)) - net.first_buyer[u64(at)]
            pile = i64(net.first_pile[u64(at - k * net.periods)])
            while pile != NONE:
                if net.reach[u64(pile)] > 0:
                    queued, far = _reach(net, state, pile_arc(net, pile, k), chain + pile, sign < 0, queued, far)
                pile = i64(net.next_pile[u64(pile)])
        elif at >= net.first_linked:
            for k in range(u64(net.first_link[at - net.first_linked]), u64(net.first_link[at - net.first_linked + 1])):
                arc, other, leaves = i64(net.links[k, 0]), i64(net.links[k, 1]), net.links[k, 2] > 0
                queued, far = _reach(net, state, arc, other, leaves == (sign > 0), queued, far)
        else:
            pile = at - chain
            arrival = i64(net.arrival[u64(pile)])
            for k in range(net.reach[u64(pile)]):
                queued, far = _reach(
                    net, state, pile_arc(net, pile, k), arrival + k * net.periods, sign > 0, queued, far
                )
            queued, far = _reach(net, state, pile_arc(net, pile, net.width - 1), root, sign > 0, queued, far)
    net.counts[SCANS] += scanned
    net.change[0] += gain
    for node in net.queue[: scanned if level > 0 else 0]:
        if net.distance[node] < level:
            add_to(net.prices, net.price, node, -sign * (level - net.distance[node]))
    return at


@step
def _reach(
    net: Network, state: tuple[int, int, float, int], arc: int, other: int, adds: bool, queued: int, far: int
) -> tuple[int, int]:
    """Look along one arc, where using it `adds` to its flow or else takes from it."""
    at, sign, level, waiting = state
    a, node = u64(arc), u64(other)
    if (net.flow[a] < net.cap[a] if adds else net.flow[a] > 0) and net.seen[node] <= waiting:
        distance = level + (net.cost[a] if adds else -net.cost[a]) + sign * (net.price[u64(at)] - net.price[node])
        is_new = net.seen[node] < waiting
        if is_new or distance < net.distance[node]:
            net.distance[node], net.came_from[node], net.came_by[node] = distance, at, arc if adds else ~arc
            if distance == level:
                net.seen[node], net.queue[u64(queued)] = waiting + 1, node
                queued += 1
            elif is_new:
                net.seen[node], net.frontier[u64(far)] = waiting, node
                far += 1
    return queued, far


@step
def _augment(net: Network, source: int, target: int, sign: int) -> None:
    to_root = target == len(net.price) - 1
    m3 = sign * net.excess[source] if to_root else min(sign * net.excess[source], -sign * net.excess[target])
    node = target
    while node != source:
        arc = net.came_by[u64(node)]
        m3 = min(m3, net.cap[arc] - net.flow[arc] if arc >= 0 else net.flow[~arc])
        node = i64(net.came_from[u64(node)])
    node = target
    while node != source:
        arc = net.came_by[u64(node)]
        add_to(net.flows, net.flow, arc if arc >= 0 else ~arc, m3 if arc >= 0 else -m3)
        node = i64(net.came_from[u64(node)])
    net.excess[source] -= sign * m3
    if not to_root:
        net.excess[target] += sign * m3
