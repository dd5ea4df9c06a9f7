"""Simulated annealing, the body of mutation. `roam` prices moves by the estimate, `hone` by the network."""

from typing import NamedTuple

import numpy as np

from harvest.model.instance import UNCUT
from harvest.search.buyers import Buyers
from harvest.search.estimate import Estimate, book_drafts, settle_ledger, try_split
from harvest.search.moves import INSERT, below, propose, uniform
from harvest.search.network import LAST_SCAN, SCANS, Network
from harvest.search.repiling import Stacks, try_drafts
from harvest.search.routes import Routes, close_drafts, draft_edits, glance
from harvest.search.terms import Terms
from transport_solver.jit import Array, hot_kernel, step

STICKY_SHARE = 0.4
RIPPLE_DAYS = 10.0  # the least that a move may shift other jobs; most may do more
MOST_PASSES = 25  # over the network, for one move: those that need more are seldom accepted
CURRENT, BEST = range(2)


class Walk(NamedTuple):
    rng: Array
    wheel: Array  # moves, each as often as it should be tried
    stands: Array  # those that are not frozen
    worth: Array  # [stand, day]: the guide's worth of a m³, summed over the days before
    slack: float  # a move that looks this much worse than allowed at guide prices is not priced any further
    cost: Array  # CURRENT and BEST, from the start of the walk
    best_crew: Array
    best_start: Array


@hot_kernel
def roam(
    terms: Terms,
    buyers: Buyers,
    estimate: Estimate,
    routes: Routes,
    walk: Walk,
    trials: int,
    heat: float,
    resplit: float,
) -> None:
    """A share `resplit` of the trials change where a stand's wood goes; the others change the routes."""
    for _ in range(trials):
        allowed = -heat * np.log(1 - uniform(walk.rng))
        if uniform(walk.rng) < resplit:
            try_split(
                terms, buyers, estimate, routes, walk.rng, walk.stands[below(walk.rng, len(walk.stands))], allowed
            )
            continue
        drafted, cost = _draft_move(terms, routes, walk, allowed)
        if drafted:
            try_estimate(terms, buyers, estimate, routes, drafted, allowed - cost)


@hot_kernel
def try_estimate(
    terms: Terms, buyers: Buyers, estimate: Estimate, routes: Routes, drafted: int, allowed: float
) -> None:
    change = settle_ledger(estimate, book_drafts(terms, buyers, estimate, routes, drafted), allowed)
    close_drafts(routes, drafted, change < np.inf)


@hot_kernel
def hone(
    terms: Terms, buyers: Buyers, net: Network, routes: Routes, stacks: Stacks, walk: Walk, work: int, heat: float
) -> None:
    """Try moves until about `work` nodes of the network have been scanned."""
    stop = net.counts[SCANS] + work
    while net.counts[SCANS] < stop:
        allowed = -heat * np.log(1 - uniform(walk.rng))
        drafted, cost = _draft_move(terms, routes, walk, allowed)
        stop -= 8
        if drafted:
            net.counts[LAST_SCAN] = net.counts[SCANS] + MOST_PASSES * max(net.chain_nodes, 1000)
            piles, change = try_drafts(terms, buyers, net, routes, stacks, drafted, allowed - cost)
            stop -= 3 * piles
            walk.cost[CURRENT] += cost + change if change < np.inf else 0.0
            if walk.cost[CURRENT] < walk.cost[BEST]:
                walk.cost[BEST] = walk.cost[CURRENT]
                for stand in walk.stands:
                    walk.best_crew[stand], walk.best_start[stand] = routes.crew_of[stand], routes.start_of[stand]


@step
def _draft_move(terms: Terms, routes: Routes, walk: Walk, allowed: float) -> tuple[int, float]:
    """The crews drafted and the change in their cost; none if the move is illegal or looks hopeless."""
    rng = walk.rng
    move = walk.wheel[below(rng, len(walk.wheel))]
    for _ in range(8):
        stand = walk.stands[below(rng, len(walk.stands))]
        if (routes.crew_of[stand] == UNCUT) == (move == INSERT):
            break
    else:
        return 0, 0.0
    edits = propose(terms, routes, rng, move, stand)
    if edits == 0 or not glance(terms, routes, walk.worth, edits) < allowed + walk.slack:
        return 0, 0.0
    sticky, ripple = uniform(rng) < STICKY_SHARE, int(RIPPLE_DAYS / (uniform(rng) + 0.02))
    drafted, cost, gain = draft_edits(terms, routes, walk.worth, edits, sticky, ripple)
    if cost - gain < allowed + walk.slack:
        return drafted, cost
    close_drafts(routes, drafted, False)
    return 0, 0.0
