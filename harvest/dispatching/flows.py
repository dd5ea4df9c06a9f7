"""The wood's part of a dispatch's program: hauls, the mills' links, targets, and what is handed over to later days.

Prices hold only near the amounts that are handed over with no trucks. So each amount that the later days depend on is
an expected one, `more` or `less`, and the search pays for straying from it. The relaxation does not.
"""

from typing import NamedTuple

import numpy as np

from harvest.dispatching.network import Deliveries, ProductFlows
from harvest.dispatching.problem import DispatchProblem
from harvest.evaluation.highs import Builder
from harvest.evaluation.settled import Decided, Settled
from harvest.evaluation.shipments import Downgraded, after_downgrading, left_lots, place_as, sent_lots, target_sums
from harvest.model.geography import Array
from harvest.model.rules.mills import OUTSIDE
from harvest.model.rules.roadside import spoils
from harvest.model.rules.targets import CUT, ROADSIDE, Lots, excess, weights

MOST_LATER_ARCS = 5_000
TRIFLE_M3 = 1e-5
TARGET_CAUTION = 0.5  # the share of a miss that later days are taken not to make up for


class Flow(NamedTuple):
    """Holds one product's columns."""

    arcs: Deliveries  # those of the window first
    columns: Array
    links: Array  # by link of the network: its column, or -1 if it is past the program


class Flows:
    """Adds the wood's columns and rows to a program. `cautions` has the columns that the search pays more for."""

    def __init__(self, build: Builder, problem: DispatchProblem, in_window: list[Deliveries]) -> None:
        self.build, self.problem, self.cautions = build, problem, list[tuple[Array, Array]]()
        prices = np.concatenate([market.top_price[market.takes > 0] for market in problem.instance.markets])
        self._caution = float(np.median(prices)) if len(prices) else 0.0
        self.end, arcs = self._with_later_arcs(in_window)
        self._worth = problem.pile_worth(self.end)
        build.offset += problem.settled_cost - self._worth @ problem.piles.m3
        self.by_product = [self._add_flow(*own) for own in zip(problem.networks, arcs, strict=True)]
        self._add_piles()
        self.is_exact = self._add_targets() and self.end == problem.instance.days

    def decided(self, x: Array) -> Decided:
        """Give what becomes of the wood, up to the window's end."""
        problem, piles, stop, products = self.problem, self.problem.piles, self.problem.window.stop, []
        downgraded = problem.before.downgraded
        for network, flow, before in zip(problem.networks, self.by_product, problem.before.products, strict=True):
            own = (flow.arcs.day < stop) & (x[flow.columns] > TRIFLE_M3)
            arcs, m3, carried = flow.arcs.where(own), x[flow.columns[own]], np.zeros(len(before.carried))
            source, pile = piles.product[arcs.pile], piles.number[arcs.pile]
            for high in set(source.tolist()) - {network.product}:
                at = np.flatnonzero(source == high)
                lots = source[at], 0 * at + network.product, pile[at], piles.day[arcs.pile[at]], m3[at]
                downgraded = downgraded.and_then(Downgraded(*lots))
                pile[at] = place_as(problem.instance, high, network.product, pile[at])
            if mills := network.market.mills:
                days = mills.links.day
                carried[days >= before.until] = x[flow.links]
                carried = np.clip(carried, 0, mills.links.m3) * (days < stop)
            keys, at = np.unique(np.stack((pile, arcs.buyer, arcs.day)), axis=1, return_inverse=True)
            merged = Settled(stop, keys[0], keys[1], keys[2], np.bincount(at.ravel(), m3, keys.shape[1]), carried)
            products.append(before.and_then(merged))
        return Decided(products, downgraded)

    def _with_later_arcs(self, in_window: list[Deliveries]) -> tuple[int, list[Deliveries]]:
        """Give the day at which the program ends, and each product's arcs up to it."""
        problem, count, end, by_day = self.problem, 0, self.problem.window.stop, [in_window]
        while end < problem.instance.days:
            arcs = [network.arcs_on(end) for network in problem.networks]
            count += sum(len(own.day) for own in arcs) + sum((n.links.day == end).sum() for n in problem.networks)
            if count > MOST_LATER_ARCS:
                break
            by_day, end = [*by_day, arcs], end + 1
        return end, [Deliveries(*map(np.concatenate, zip(*own, strict=True))) for own in zip(*by_day, strict=True)]

    def _add_flow(self, network: ProductFlows, arcs: Deliveries) -> Flow:
        build, links = self.build, network.links
        build.offset += network.priced_links(self.end)
        by_the_m3 = arcs.haul * (arcs.day >= self.problem.window.stop)
        hauls = build.columns(by_the_m3 + arcs.other_cost + self._worth[arcs.pile], network.piles.m3[arcs.pile])
        near = links.day < self.end
        carried = build.columns(network.link_cost[near], links.m3[near])
        ends = network.node_of(arcs), links.head[near], links.tail[near]
        nodes = np.setdiff1d(np.concatenate((*ends, np.flatnonzero(network.opening))), [OUTSIDE])
        balances = build.rows(-network.opening[nodes], -network.opening[nodes])
        for node, columns, sign in zip(ends, (hauls, carried, carried), (1, 1, -1), strict=True):
            build.put(balances[np.searchsorted(nodes, node[node != OUTSIDE])], columns[node != OUTSIDE], sign)
        if mills := network.market.mills:
            room = np.bincount(links.tail[~near] - OUTSIDE, links.m3[~near], len(network.worth))[nodes - OUTSIDE]
            crossing, own = nodes[room > 0], self.problem.without_trucks.products[network.product]
            brought = np.bincount(
                mills.links.head - OUTSIDE, own.carried * (mills.links.day < self.end), len(network.worth)
            )
            passed, passed_on = (
                (mills.opening + brought[1:])[crossing],
                build.columns(-network.worth[crossing], room[room > 0]),
            )
            build.put(balances[np.searchsorted(nodes, crossing)], passed_on, -1)
            build.put(self._hand_over(-passed, passed, self._caution + 0 * passed), passed_on, -1)
        columns = np.full(len(near), -1)
        columns[near] = carried
        return Flow(arcs, hauls, columns)

    def _add_piles(self) -> None:
        problem, flows = self.problem, self.by_product
        used, pile = np.unique(np.concatenate([flow.arcs.pile for flow in flows]), return_inverse=True)
        kept, leftover = self._kept()[used], np.min([network.leftover_cost for network in problem.networks], axis=0)
        rows = self._hand_over(
            problem.piles.m3[used] - kept, kept, np.minimum(self._worth + leftover, self._caution)[used]
        )
        self.build.put(rows[pile], np.concatenate([flow.columns for flow in flows]), 1)

    def _hand_over(self, total: Array, expected: Array, cost_of_more: Array) -> Array:
        """Add rows whose entries add up to `total` if just the `expected` amounts are handed over."""
        build = self.build
        rows, more, less = build.rows(total, total), build.columns(0 * total), build.columns(0 * total, expected)
        build.put(rows, more, 1)
        build.put(rows, less, -1)
        self.cautions += [(more, cost_of_more), (less, self._caution + 0 * total)]
        return rows

    def _kept(self) -> Array:
        """Give what each pile keeps, with no trucks, for the days past the program or for a target on the roadside."""
        problem, instance, piles = self.problem, self.problem.instance, self.problem.piles
        moved, targets = problem.free.cheapest.shipments.downgraded, instance.targets
        sizes, shares = after_downgrading(instance, [own.piles.m3 for own in problem.free.problems], moved), []
        is_wanted = targets.products[
            targets.target[(targets.kind[targets.target] == ROADSIDE) & (targets.last >= self.end)]
        ]
        for own, flows, m3 in zip(*problem.free.cheapest.shipments[:2], sizes, strict=True):
            late = np.bincount(flows.pile, flows.m3 * (own.day[flows.need] >= self.end), len(m3))
            late = late + flows.left * is_wanted[:, own.product].any() * ~spoils(
                instance.buyers, own.product, own.piles.day
            )
            shares.append(late / np.maximum(m3, TRIFLE_M3))
        kept = [own.piles.m3 * share for own, share in zip(problem.free.problems, shares, strict=True)]
        for high, low, pile, _, m3 in zip(*moved, strict=True):
            kept[high][pile] += m3 * (shares[low][place_as(instance, high, low, pile)] - shares[high][pile])
        firsts = np.cumsum([0, *map(len, kept)])
        return np.clip(np.concatenate(kept)[firsts[piles.product] + piles.number], 0, piles.m3)

    def _add_targets(self) -> bool:
        """Add a row for each side of a target that the program's days bear on. True if that prices them all exactly.

        Hauls already pay each side's price. What passes the limit pays the rest of the miss cost, and what stays under
        it pays the price back. That is exact for the deliveries of a period that ends inside the program.
        """
        build, problem, instance = self.build, self.problem, self.problem.instance
        targets, prices = instance.targets, problem.free.cheapest.prices
        kind = targets.kind[targets.target]
        is_near = (np.where(kind == ROADSIDE, targets.last, targets.first) < self.end)[:, None] & (targets.on_wood > 0)
        is_exact = np.broadcast_to(((kind != ROADSIDE) & (targets.last < self.end))[:, None], is_near.shape)
        allowed = -excess(
            targets, target_sums(instance, problem.cutting, problem.shipments(problem.without_trucks))
        ).ravel()
        for whole, own in zip(problem.whole, problem.without_trucks.products, strict=True):
            near = (own.day >= problem.window.start) & (own.day < self.end)
            stand, cut = whole.piles.stand[own.pile[near]], whole.piles.day[own.pile[near]]
            lot, side, weight = self._weights(
                sent_lots(instance, whole.product, stand, cut, own.buyer[near], own.day[near])
            )
            allowed += np.bincount(side, weight * own.m3[near][lot], len(allowed))
        rows = np.full(len(allowed), -1)
        rows[is_near.ravel()] = near_rows = build.rows(*[allowed[is_near.ravel()]] * 2)
        for cost, sign in (((targets.miss_cost - prices)[is_near], -1), (prices[is_near], 1)):
            columns = build.columns(cost * is_exact[is_near])
            build.put(near_rows, columns, sign)
            self.cautions.append((columns, cost * ~is_exact[is_near] * TARGET_CAUTION))
        for network, flow in zip(problem.networks, self.by_product, strict=True):
            lot, side, weight = self._weights(network.lots_of(flow.arcs))
            build.put(*(own[rows[side] >= 0] for own in (rows[side], flow.columns[lot], weight)))
        return bool((is_exact[:, 0] | (kind == CUT)).all())

    def _weights(self, lots: Lots) -> tuple[Array, Array, Array]:
        """List what sending each lot adds to each side, over what leaving it would."""
        instance, sides = self.problem.instance, max(self.problem.instance.targets.limits.size, 1)
        sent, left = (
            weights(instance.targets, own) for own in (lots, left_lots(instance, lots.product, lots.stand, lots.cut))
        )
        keys, at = np.unique(np.append(sent[0] * sides + sent[1], left[0] * sides + left[1]), return_inverse=True)
        return keys // sides, keys % sides, np.bincount(at, np.append(sent[2], -left[2]), len(keys))
