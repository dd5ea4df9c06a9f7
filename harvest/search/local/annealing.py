"""Simulated annealing, with moves priced on the estimate or on the stock network.

Either kernel can be given edits to make as its first move, which is how a schedule is loaded or crossed. A kernel of
their own for that would compile all that they call a second time.
"""

from typing import NamedTuple

import numpy as np

from harvest.model.rules.deliveries import Buyers
from harvest.model.rules.jobs import UNCUT, JobTerms
from harvest.search.local.edits import vary_patterns
from harvest.search.local.estimate import (
    Estimate,
    book_drafts,
    close_splits,
    hand_down_splits,
    settle_ledger,
    try_split,
)
from harvest.search.local.moves import INSERT, REPATTERN, propose
from harvest.search.local.randomness import below, uniform
from harvest.search.local.routes import Routes, close_drafts, draft_edits, rough_cost
from harvest.search.local.steering import IN_CUTTING, IN_TANKS, KEPT, Steering, close_steering, steer_drafts
from harvest.search.local.stock.network import LAST_SCAN, SCANS, Network
from harvest.search.local.stock.piles import JobPiles, try_drafts
from harvest.search.local.stock.screen import GUIDE, REFUSED_BEFORE, Screen, key_of_drafts
from harvest.search.local.visits import ADD_VISIT, MOVE_VISIT, propose_for_visit
from transport_solver.jit import Array, hot_kernel, i64, step, u64

CURRENT, BEST = range(2)
NOT_GIVEN = -1


class SearchState(NamedTuple):
    rng: Array
    wheel: Array  # moves, each as often as it should be tried
    stands: Array  # those that are not frozen
    worth: Array  # [stand, day]: the guide's worth of a m³, summed over the days before
    slack: float  # a move that looks this much worse than allowed at guide prices is not priced any further
    keep_tight_share: float  # these three are SearchParams'
    least_shift: float
    most_passes: int
    sure_chance: float  # a move with this chance of acceptance is always priced on the network
    pattern_rate: float
    handing_down: float  # the share of moves in which stands take the buyers of those that they replace
    steering: Steering
    visit_temperature: float  # the least at which a move of a whole visit is judged
    cost: Array  # CURRENT and BEST, from the start of the annealing
    best_crew: Array
    best_start: Array
    best_gone: Array
    best_pattern: Array


@hot_kernel
def anneal_on_estimate(
    terms: JobTerms,
    buyers: Buyers,
    estimate: Estimate,
    routes: Routes,
    state: SearchState,
    trials: int,
    temperature: float,
    resplit: float,
    given: int,
) -> None:
    """Anneal for some trials on the estimate.

    A share `resplit` of the trials change where a stand's wood goes; the others change the routes.

    The `given` number of edits are made first, whatever they cost.
    """
    for trial in range(-(given >= 0), trials):
        allowed, edits = -temperature * np.log(1 - uniform(state.rng)), 0
        if trial < 0:
            drafted, cost, allowed = draft_edits(terms, routes, state.worth, given, False, i64(0))[0], 0.0, np.inf
        elif uniform(state.rng) < resplit:
            stand = state.stands[below(state.rng, len(state.stands))]
            try_split(terms, buyers, estimate, state.steering, routes, state.rng, stand, allowed)
            continue
        else:
            edits, drafted, cost, _, allowed = _draft_move(terms, routes, state, temperature, allowed)
        if drafted or trial < 0:
            cost += steer_drafts(terms, buyers, state.steering, routes, drafted) if state.steering.is_on else 0.0
            edits = edits if uniform(state.rng) < state.handing_down else 0
            hand_down_splits(buyers, estimate, routes, edits)
            change = settle_ledger(estimate, book_drafts(terms, buyers, estimate, routes, drafted), allowed - cost)
            if state.steering.is_on:
                close_steering(state.steering, change < np.inf)
            close_drafts(routes, drafted, change < np.inf)
            close_splits(estimate, routes, edits, change < np.inf)


@hot_kernel
def anneal_on_network(
    terms: JobTerms,
    buyers: Buyers,
    net: Network,
    routes: Routes,
    piles: JobPiles,
    screen: Screen,
    state: SearchState,
    work: int,
    temperature: float,
    given: int,
    limit: float,
) -> None:
    """Try moves until about `work` nodes of the network have been scanned.

    The `given` number of edits are tried first, and kept if they cost no more than `limit`.
    """
    stop, most_scans = net.counts[SCANS] + work, state.most_passes * max(net.chain_nodes, 1000)
    while given >= 0 or net.counts[SCANS] < stop:
        key, slot, is_given = u64(0), 0, given >= 0
        if is_given:
            drafted, cost, _ = draft_edits(terms, routes, state.worth, given, False, int(state.least_shift))
            net.counts[LAST_SCAN] = net.counts[SCANS] + (given * most_scans if limit < np.inf else 2**60)
            allowed, screen.needed[0], given = limit, 0.0, -1
            if cost == np.inf:
                close_drafts(routes, drafted, False)
                continue
        else:
            allowed = -temperature * np.log(1 - uniform(state.rng))
            _, drafted, cost, gain, allowed = _draft_move(terms, routes, state, temperature, allowed)
            stop -= 8
            if not drafted:
                continue
            key, slot = key_of_drafts(routes, drafted)
            screen.features[REFUSED_BEFORE] = screen.refused[slot] == key and screen.least[slot] > allowed - cost
            screen.features[GUIDE] = np.arcsinh((cost - gain - allowed) / (0.04 * screen.day_cost))
            screen.needed[0] = state.sure_chance * uniform(state.rng)
            net.counts[LAST_SCAN] = net.counts[SCANS] + most_scans
        cost += steer_drafts(terms, buyers, state.steering, routes, drafted) if state.steering.is_on else 0.0
        seen, change = try_drafts(terms, buyers, net, routes, piles, screen, drafted, allowed - cost)
        if state.steering.is_on:
            close_steering(state.steering, change < np.inf)
        if change == np.inf and net.change[1] > allowed - cost:
            screen.refused[slot], screen.least[slot] = key, net.change[1]
        stop -= 5 * seen
        state.cost[CURRENT] += cost + change if change < np.inf else 0.0
        if state.cost[CURRENT] < state.cost[BEST] and not is_given:
            state.cost[BEST] = state.cost[CURRENT]
            for stand in state.stands:
                state.best_crew[stand], state.best_start[stand] = routes.crew_of[stand], routes.start_of[stand]
                state.best_gone[stand], state.best_pattern[stand] = routes.gone_of[stand], routes.pattern_of[stand]


@step
def _draft_move(
    terms: JobTerms, routes: Routes, state: SearchState, temperature: float, allowed: float
) -> tuple[int, int, float, float, float]:
    """Draft a random move. Give its edits, the crews drafted, the changes in cost and in worth, and its allowance.

    No crews if the move is illegal or looks hopeless. A whole visit is allowed more than a stand, since it lands
    untidily, and the moves of single stands have yet to mend that. While targets are missed, the guide undervalues
    the moves that would meet them.
    """
    rng = state.rng
    move = state.wheel[below(rng, len(state.wheel))]
    for _ in range(8):
        stand = state.stands[below(rng, len(state.stands))]
        if (routes.crew_of[stand] == UNCUT) == (move in (INSERT, ADD_VISIT)):
            break
    else:
        return 0, 0, 0.0, 0.0, allowed
    is_visit = move >= MOVE_VISIT
    edits = propose_for_visit(terms, routes, rng, move, stand) if is_visit else propose(terms, routes, rng, move, stand)
    if len(routes.ways.stand) > len(routes.crew_of):
        vary_patterns(routes, rng, edits, 1.0 if move == REPATTERN else state.pattern_rate)
    slack, misses = state.slack, state.steering.cost
    if state.steering.is_on:
        slack += (misses[KEPT, IN_CUTTING] + misses[KEPT, IN_TANKS]) * uniform(rng) ** 8
    if edits == 0 or not (is_visit or rough_cost(terms, routes, state.worth, edits) < allowed + slack):
        return 0, 0, 0.0, 0.0, allowed
    keep_tight, most_shift = uniform(rng) < state.keep_tight_share, int(state.least_shift / (uniform(rng) + 0.02))
    if is_visit:
        allowed, most_shift = allowed * max(state.visit_temperature / temperature, 1.0), 2**60
    drafted, cost, gain = draft_edits(terms, routes, state.worth, edits, keep_tight, most_shift)
    if cost - gain < allowed + slack:
        return edits, drafted, cost, gain, allowed
    close_drafts(routes, drafted, False)
    return 0, 0, 0.0, 0.0, allowed
