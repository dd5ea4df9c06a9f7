"""The stock network: the local search's own fast picture of the deliveries.

Each buyer has a chain of day nodes. A pile enters a chain on the first day it may be delivered, and stock moves along
it to the day it is used. A chain arc holds no more than the buyer will take before that wood is too old. With steady
rules and open roads this has the same optimum as the exact problem, but a change of schedule disturbs far fewer arcs.
Where a road closure or opening stock shortens a pile's window, a cap on its arcs stands in for the window.

A mill's chain ends at its gates, behind which its links are ordinary arcs. A chain node there wants all that the gate
could take, and gets back from the gate, by its shortage arc, what the gate does not take.

Invariants, while `excess` is not yet zero everywhere too:
1. Every arc with room has `cost + price[tail] - price[head] >= 0`, and every arc with flow has it `<= 0`.
2. So `change[0]` is a lower bound on how much the cost has changed since the last commit, and exact at the end.
3. Amounts and costs are whole multiples of a power of two, so all sums and comparisons are exact.
"""

from typing import NamedTuple

import numpy as np

from harvest.model.rules.deliveries import Buyers, delivery_days, first_open_day, may_go_on
from harvest.model.rules.mills import OUTSIDE
from harvest.search.approximations import needs_window_cap, stock_room, usable_days
from harvest.search.local.journal import Journal, close_journal, make_journal
from harvest.search.outlets import Outlets, outlet_cost
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array, i64, routine, step

M3_GRID = 256.0
CHAIN, SHORTAGE, PILE_ARCS = range(3)  # blocks of arcs, each as long as the chain nodes but the last
FREE, ADDED, REMOVED, UNSETTLED, SEARCHES, SCANS, LAST_SCAN = range(7)  # counters
NONE = -1


class Network(NamedTuple):
    period: int  # days in one node of a chain; more than one makes a coarser and faster picture
    periods: int
    chain_nodes: int  # piles follow them, then the nodes of links, and the root is last
    first_linked: int
    width: int  # arcs of a pile: one for each buyer in its product's span, and the last to the root
    money_grid: float
    few_sources: int
    outlets: Outlets
    cost: Array
    cap: Array
    flow: Array
    price: Array
    excess: Array
    flows: Journal
    prices: Journal
    change: Array  # since the last commit; and the same of the last move, as far as it got
    counts: Array
    first_buyer: Array  # by chain node, of its product
    short_from: Array  # by chain node: the tail of its shortage arc
    first_link: Array  # by node of links: where its entries in `links` begin
    links: Array  # rows of arc, other end, and whether the arc leaves the node
    first_pile: Array  # by the chain node of a product's first buyer: the piles that arrive that day
    next_pile: Array
    arrival: Array  # by pile: that chain node
    reach: Array  # by pile: buyers of its product; 0 once removed
    free: Array
    added: Array
    removed: Array
    touched: Array  # [buyer, 2]: the first and last node that may have excess
    unsettled: Array
    seen: Array
    distance: Array
    came_from: Array
    came_by: Array
    queue: Array
    frontier: Array


def make_network(problem: SearchProblem, period: int, prices: Array) -> Network:
    """Make a network with no piles yet.

    `prices`, as from `prices_by_day` or only for the buyers, are a guess: the better, the sooner it balances.
    """
    buyers, outlets, crews = problem.local_buyers, problem.outlets, len(problem.instance.crews)
    count, days = buyers.demand.shape
    firsts = np.arange(0, days, period)
    lasts, periods = np.minimum(firsts + period, days) - 1, len(firsts)
    chain, width = count * periods, int(np.diff(outlets.span).max()) + 1
    slots = crews * days + len(buyers.share) * problem.terms.part_days
    piles = 2 * len(buyers.min_age) * slots + len(buyers.stock)
    linked, first_linked, first_link_arc = problem.linked(period), chain + piles, PILE_ARCS * chain + piles * width
    nodes, arcs = first_linked + len(linked.opening) + 1, first_link_arc + len(linked.arcs.m3)
    if len(prices) == count:
        prices = np.vstack((prices, prices[linked.buyer_of_row] + linked.unfold[:, None] * np.arange(days)))
    grid = 2.0 ** np.ceil(np.log2(2**20 / problem.unit_cost))
    life = usable_days(buyers)
    demand = np.rint(buyers.demand * (life >= 0) * M3_GRID) / M3_GRID
    is_gate = (linked.gate_row != OUTSIDE)[:, None]
    room = np.minimum(stock_room(demand, life), _room_by_use(problem, life))[:, lasts]
    penalty = np.add.reduceat(demand * buyers.shortage * ~is_gate, firsts, axis=1)
    demand = np.add.reduceat(demand, firsts, axis=1)
    penalty /= np.where(demand > 0, demand, 1)
    cost, cap, flow = np.zeros(arcs), np.zeros(arcs), np.zeros(arcs)
    cost[chain : 2 * chain] = np.rint(penalty.ravel() * grid) / grid
    cap[: 2 * chain] = np.ravel([room, demand])
    price, excess = np.zeros(nodes), np.zeros(nodes)
    price[:chain], price[first_linked:-1] = np.split(np.rint(prices[:, firsts].ravel() * grid) / grid, [chain])
    gates = first_linked + linked.gate_row[:, None] * periods + np.arange(periods)
    short_from = np.where(is_gate, gates, nodes - 1).ravel()
    stock = flow[:chain] = cap[:chain] * (np.roll(price[:chain], -1) > price[:chain])
    short = flow[chain : 2 * chain] = demand.ravel() * (price[:chain] - price[short_from] > cost[chain : 2 * chain])
    excess[:chain] = np.roll(stock, 1) - stock + short - demand.ravel()
    own = np.arange(first_link_arc, arcs)
    tail, head = (np.where(end == OUTSIDE, nodes - 1, first_linked + end) for end in linked.arcs[:2])
    cost[own], cap[own] = np.rint(linked.arcs.cost * grid) / grid, np.ceil(linked.arcs.m3 * M3_GRID) / M3_GRID
    flow[own] = cap[own] * (price[head] - price[tail] > cost[own])
    excess[first_linked:-1] = np.floor(linked.opening * M3_GRID) / M3_GRID
    for ends, m3 in ((short_from, demand.ravel() - short), (head, flow[own]), (tail, -flow[own])):
        excess += np.bincount(ends, m3, nodes)
    excess[-1] = 0
    unsettled, unbalanced = np.zeros(nodes, np.int32), first_linked + np.flatnonzero(excess[first_linked:])
    unsettled[: len(unbalanced)] = unbalanced
    first_link, links = _links_by_node(
        np.append(own, SHORTAGE * chain + np.arange(chain)),
        np.append(tail, short_from),
        np.append(head, np.arange(chain)),
        np.arange(first_linked, nodes),
    )
    counts = np.zeros(7, np.int64)
    counts[UNSETTLED] = len(unbalanced)
    counts[FREE], counts[LAST_SCAN] = piles, 2**62
    return Network(
        period,
        periods,
        chain,
        first_linked,
        width,
        float(grid),
        problem.params.network.few_sources,
        outlets,
        cost,
        cap,
        flow,
        price,
        excess,
        make_journal(arcs),
        make_journal(nodes),
        np.zeros(2),
        counts,
        first_buyer=np.repeat(np.repeat(outlets.span[:, 0], np.diff(buyers.edges)), periods).astype(np.int32),
        short_from=short_from.astype(np.int32),
        first_link=first_link,
        links=links,
        first_pile=np.full(chain + 1, NONE, np.int32),
        next_pile=np.zeros(piles, np.int32),
        arrival=np.zeros(piles, np.int32),
        reach=np.zeros(piles, np.int32),
        free=np.arange(piles, dtype=np.int32)[::-1].copy(),
        added=np.zeros(piles, np.int32),
        removed=np.zeros(piles, np.int32),
        touched=np.arange(count)[:, None] * periods + np.array([0, periods - 1]),
        unsettled=unsettled,
        seen=np.zeros(nodes, np.int64),
        distance=np.zeros(nodes),
        came_from=np.zeros(nodes, np.int32),
        came_by=np.zeros(nodes, np.int32),
        queue=np.zeros(nodes, np.uint32),
        frontier=np.zeros(nodes, np.uint32),
    )


def prices_by_day(net: Network, days: int) -> Array:
    """Give the network's prices by day, for the buyers, and then for the rows of links."""
    prices = np.append(net.price[: net.chain_nodes], net.price[net.first_linked : -1])
    return np.repeat(prices.reshape(-1, net.periods), net.period, axis=1)[:, :days]


def _room_by_use(problem: SearchProblem, life: Array) -> Array:
    """Limit the stock that may wait for each buyer.

    A gate can take in far more than its mill uses, so wood that waits for it is limited by use and by yards.
    """
    rooms = []
    for market, first in zip(problem.instance.markets, problem.local_buyers.edges, strict=False):
        mills, own = market.mills, life[first : first + len(market.clients)]
        room = stock_room(np.rint((mills.most_used if mills else market.demand) * (own >= 0) * M3_GRID) / M3_GRID, own)
        rooms.append(mills.feeds() @ (room + np.ceil(mills.storage)[:, None]) if mills else room)
    return problem.outlets.widened(np.vstack(rooms), np.inf)


def _links_by_node(arcs: Array, tail: Array, head: Array, nodes: Array) -> tuple[Array, Array]:
    """List the links at each node. The last of `nodes` is the root, from which no search goes on."""
    at = np.append(tail, head)
    links = np.column_stack((np.tile(arcs, 2), np.append(head, tail), np.arange(len(at)) < len(arcs)))
    order = np.flatnonzero((at >= nodes[0]) & (at < nodes[-1]))
    order = order[np.argsort(at[order], kind="stable")]
    return np.searchsorted(at[order], nodes).astype(np.int32), np.ascontiguousarray(links[order], np.int32)


@step
def pile_arc(net: Network, pile: int, buyer: int) -> int:
    return PILE_ARCS * net.chain_nodes + pile * net.width + buyer


@step
def _give(net: Network, buyer: int, node: int, m3: float) -> None:
    net.excess[node] += m3
    net.touched[buyer, 0], net.touched[buyer, 1] = min(net.touched[buyer, 0], node), max(net.touched[buyer, 1], node)


@step
def add_pile(
    net: Network, buyers: Buyers, product: int, stand: int, cut: int, m3: float, leftover: float, run: int, merged: int
) -> int:
    """Send a new pile wherever it is worth most. It holds `merged` of the `run` days that its job cuts."""
    net.counts[FREE] -= 1
    pile = i64(net.free[net.counts[FREE]])
    net.added[net.counts[ADDED]] = pile
    net.counts[ADDED] += 1
    (day, stop), first_buyer = delivery_days(buyers, product, stand, cut), net.outlets.span[product, 0]
    shortened = needs_window_cap(buyers, product, stand, cut)
    if shortened:
        day = first_open_day(buyers, stand, day, stop)
    reach = net.outlets.span[product, 1] - first_buyer if day < stop or net.outlets.has_fees else 0
    day = min(day, buyers.demand.shape[1] - 1)  # with fees, it may yet go as another product or be handed on
    arrival = first_buyer * net.periods + day // net.period if reach else net.chain_nodes
    net.reach[pile], net.arrival[pile] = reach, arrival
    net.next_pile[pile], net.first_pile[arrival] = net.first_pile[arrival], pile

    best_arc, best = pile_arc(net, pile, net.width - 1), NONE
    net.cost[best_arc], net.cap[best_arc], net.flow[best_arc] = (
        np.rint(leftover * net.money_grid) / net.money_grid,
        np.inf,
        0,
    )
    worth = -net.cost[best_arc]
    for k in range(reach):
        arc, node, haul = pile_arc(net, pile, k), arrival + k * net.periods, buyers.haul[stand, first_buyer + k]
        cap = 0.0 if haul == np.inf else np.inf
        if net.outlets.has_fees:
            haul, cap = _outlet_arc(net.outlets, buyers, product, stand, first_buyer + k, cut, run, merged)
        elif shortened and cap > 0:
            cap = merged * _window_cap(buyers, first_buyer + k, stand, cut, day, stop, run)
        net.cost[arc], net.cap[arc], net.flow[arc] = np.rint(haul * net.money_grid) / net.money_grid, cap, 0
        gain = net.price[node] - net.cost[arc]
        if cap > 0 and (gain > worth or (gain == worth and net.excess[node] < 0)):
            worth, best, best_arc = gain, k, arc
    m3 = np.rint(m3 * M3_GRID) / M3_GRID
    sent = min(m3, net.cap[best_arc])
    net.price[net.chain_nodes + pile], net.flow[best_arc] = worth, sent
    net.change[0] -= worth * m3
    if best != NONE:
        _give(net, first_buyer + best, arrival + best * net.periods, sent)
    if sent < m3:
        net.excess[net.chain_nodes + pile] = m3 - sent
        net.unsettled[net.counts[UNSETTLED]] = net.chain_nodes + pile
        net.counts[UNSETTLED] += 1
    return pile


@routine
def _outlet_arc(
    outlets: Outlets, buyers: Buyers, product: int, stand: int, buyer: int, cut: int, run: int, merged: int
) -> tuple[float, float]:
    """Give the cost and cap of a pile's arc to any outlet. It is taken to be ready when its own product is."""
    cost, form = outlet_cost(outlets, buyers, product, stand, buyer, cut), outlets.becomes[product, buyer]
    if cost == np.inf or outlets.hands_on[buyer] != NONE:
        return cost, 0.0 if cost == np.inf else np.inf
    first, stop = delivery_days(buyers, form, stand, cut)
    if first < stop and not needs_window_cap(buyers, form, stand, cut):
        return cost, np.inf
    return cost, merged * _window_cap(buyers, buyer, stand, cut, first_open_day(buyers, stand, first, stop), stop, run)


@step
def _window_cap(buyers: Buyers, buyer: int, stand: int, cut: int, first: int, stop: int, run: int) -> float:
    """Give one pile's part of what a buyer takes in a shortened window, which the job's other piles share."""
    taken, open_days = 0.0, 0
    for day in range(first, stop):
        if may_go_on(buyers, stand, buyer, cut, day):
            taken, open_days = taken + buyers.demand[buyer, day], open_days + 1
    if taken == 0:
        return 0.0
    return np.rint(taken / open_days * max(1.0, (open_days + (run - 1) / 2) / run) * M3_GRID) / M3_GRID


@step
def remove_pile(net: Network, pile: int) -> None:
    """Take a pile out of the network.

    The pile's arcs stay as they are until the commit, so that a rollback need not restore them.
    """
    for k in range(net.reach[pile]):
        arc = pile_arc(net, pile, k)
        if net.flow[arc] > 0:
            node = net.arrival[pile] + k * net.periods
            net.change[0] += (net.price[node] - net.cost[arc]) * net.flow[arc]
            _give(net, net.first_buyer[node] + k, node, -net.flow[arc])
    left = pile_arc(net, pile, net.width - 1)
    net.change[0] -= net.cost[left] * net.flow[left]
    net.reach[pile] = -net.reach[pile]
    net.removed[net.counts[REMOVED]] = pile
    net.counts[REMOVED] += 1


@routine
def finish(net: Network, keep: bool) -> None:
    """Commit every change since the last call, or roll them all back."""
    close_journal(net.flows, net.flow, keep)
    close_journal(net.prices, net.price, keep)
    for pile in net.removed[: net.counts[REMOVED]]:
        net.reach[pile] = -net.reach[pile]
    for pile in net.removed[: net.counts[REMOVED]] if keep else net.added[: net.counts[ADDED]]:
        before = net.first_pile[net.arrival[pile]]
        if before == pile:
            net.first_pile[net.arrival[pile]] = net.next_pile[pile]
        else:
            while net.next_pile[before] != pile:
                before = net.next_pile[before]
            net.next_pile[before] = net.next_pile[pile]
        net.free[net.counts[FREE]] = pile
        net.counts[FREE] += 1
    for buyer in range(len(net.touched)):
        for node in range(net.touched[buyer, 0], net.touched[buyer, 1] + 1):
            net.excess[node] = 0
        net.touched[buyer, 0], net.touched[buyer, 1] = net.chain_nodes, NONE
    for node in net.unsettled[: net.counts[UNSETTLED]]:
        net.excess[node] = 0
    net.counts[ADDED] = net.counts[REMOVED] = net.counts[UNSETTLED] = 0
    net.change[0], net.change[1] = 0, net.change[0]
