"""Simulated annealing on the routes, each move priced by the stock network. This is the body of mutation."""

from typing import NamedTuple

import numpy as np

from harvest.model.instance import UNCUT
from harvest.search.buyers import Buyers
from harvest.search.estimate import Estimate, book_drafts, settle_ledger, try_split
from harvest.search.moves import INSERT, below, propose, uniform
from harvest.search.network import SCANS, Network
from harvest.search.repiling import Stacks, try_drafts
from harvest.search.routes import Routes, close_drafts, draft_edits
from harvest.search.terms import Terms
from transport_solver.jit import Array, hot_kernel

TRIED, SCREENED_IN, ACCEPTED, WORK = range(4)  # columns of the tally
CURRENT, BEST = range(2)


class Walk(NamedTuple):
    rng: Array
    wheel: Array  # moves, each as often as it should be tried
    worth: Array  # [stand, day]: the guide's worth of a m³, summed over the days before
    cost: Array  # CURRENT and BEST, from the start of the walk
    best_crew: Array
    best_start: Array
    tally: Array  # by move


@hot_kernel
def anneal(
    terms: Terms, buyers: Buyers, net: Network, routes: Routes, stacks: Stacks, walk: Walk, work: int, heat: float, slack: float
) -> None:
    """Try moves until about `work` is done. One that looks `slack` worse than allowed at guide prices is not priced."""
    rng, done = walk.rng, 0
    while done < work:
        done += 8
        move, stand = walk.wheel[below(rng, len(walk.wheel))], below(rng, len(terms.total))
        for _ in range(8):
            if (routes.crew_of[stand] == UNCUT) != (move == INSERT):
                stand = below(rng, len(terms.total))
        if routes.crew_of[stand] == UNCUT and move != INSERT:
            continue
        edits = propose(terms, routes, rng, move, stand)
        if edits == 0:
            continue
        walk.tally[move, TRIED] += 1
        allowed = -heat * np.log(1 - uniform(rng))
        drafted, cost, gain = draft_edits(terms, routes, walk.worth, edits, uniform(rng) < 0.4)
        done += 12
        if not cost - gain <= allowed + slack or cost == np.inf:
            close_drafts(routes, drafted, False)
            continue
        scans = net.counts[SCANS]
        piles, change = try_drafts(terms, buyers, net, routes, stacks, drafted, allowed - cost)
        spent = 10 + 3 * piles + net.counts[SCANS] - scans
        done += spent
        walk.tally[move, SCREENED_IN] += 1
        walk.tally[move, WORK] += spent
        if change < np.inf and piles:
            walk.tally[move, ACCEPTED] += 1
            walk.cost[CURRENT] += cost + change
            if walk.cost[CURRENT] < walk.cost[BEST]:
                walk.cost[BEST] = walk.cost[CURRENT]
                for stand in range(len(terms.total)):
                    walk.best_crew[stand], walk.best_start[stand] = routes.crew_of[stand], routes.start_of[stand]


@hot_kernel
def try_estimate(terms: Terms, buyers: Buyers, estimate: Estimate, routes: Routes, drafted: int, allowed: float) -> float:
    change = settle_ledger(estimate, book_drafts(terms, buyers, estimate, routes, drafted), allowed)
    close_drafts(routes, drafted, change < np.inf)
    return change


@hot_kernel
def roam(
    terms: Terms, buyers: Buyers, estimate: Estimate, routes: Routes, walk: Walk, trials: int, heat: float, slack: float, resplit: float
) -> None:
    rng = walk.rng
    for _ in range(trials):
        move, stand = walk.wheel[below(rng, len(walk.wheel))], below(rng, len(terms.total))
        allowed = -heat * np.log(1 - uniform(rng))
        if uniform(rng) < resplit:
            walk.cost[CURRENT] += try_split(terms, buyers, estimate, routes, rng, stand, allowed)
            continue
        for _ in range(8):
            if (routes.crew_of[stand] == UNCUT) != (move == INSERT):
                stand = below(rng, len(terms.total))
        if routes.crew_of[stand] == UNCUT and move != INSERT:
            continue
        edits = propose(terms, routes, rng, move, stand)
        if edits == 0:
            continue
        walk.tally[move, TRIED] += 1
        drafted, cost, gain = draft_edits(terms, routes, walk.worth, edits, uniform(rng) < 0.4)
        if not cost - gain <= allowed + slack or cost == np.inf:
            close_drafts(routes, drafted, False)
            continue
        walk.tally[move, SCREENED_IN] += 1
        change = try_estimate(terms, buyers, estimate, routes, drafted, allowed - cost)
        if change < np.inf:
            walk.tally[move, ACCEPTED] += 1
            walk.cost[CURRENT] += cost + change
