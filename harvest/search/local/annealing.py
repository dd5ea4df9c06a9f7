"""Simulated annealing, with moves priced on the estimate or on the stock network.

Either kernel can be given edits to make as its first move, which is how a schedule is loaded or crossed. A kernel of
their own for that would compile all that they call a second time.
"""

from typing import NamedTuple

import numpy as np

from harvest.evaluation.buyers import Buyers
from harvest.model.instance import UNCUT
from harvest.search.job_rules import JobRules
from harvest.search.local.estimate import Estimate, book_drafts, settle_ledger, try_split
from harvest.search.local.moves import INSERT, below, propose, uniform
from harvest.search.local.network import LAST_SCAN, SCANS, Network
from harvest.search.local.piles import JobPiles, try_drafts
from harvest.search.local.routes import TAKE_OUT, Routes, close_drafts, draft_edits, rough_cost
from harvest.search.local.screen import GUIDE, REFUSED_BEFORE, Screen, key_of_drafts
from transport_solver.jit import Array, hot_kernel, i64, step, u64

CURRENT, BEST = range(2)
NOT_GIVEN = -1


class SearchState(NamedTuple):
    rng: Array
    wheel: Array  # moves, each as often as it should be tried
    stands: Array  # those that are not frozen
    worth: Array  # [stand, day]: the guide's worth of a m³, summed over the days before
    slack: float  # a move that looks this much worse than allowed at guide prices is not priced any further
    job_fee: Array  # by stand, in temperatures
    keep_tight_share: float  # these three are SearchParams'
    least_shift: float
    most_passes: int
    sure_chance: float  # a move with this chance of acceptance is always priced on the network
    cost: Array  # CURRENT and BEST, from the start of the annealing
    best_crew: Array
    best_start: Array


@hot_kernel
def anneal_on_estimate(
    rules: JobRules,
    buyers: Buyers,
    estimate: Estimate,
    routes: Routes,
    state: SearchState,
    trials: int,
    temperature: float,
    resplit: float,
    given: int,
) -> None:
    """A share `resplit` of the trials change where a stand's wood goes; the others change the routes.

    The `given` number of edits are made first, whatever they cost.
    """
    for trial in range(-(given >= 0), trials):
        allowed = -temperature * np.log(1 - uniform(state.rng))
        if trial < 0:
            drafted, cost, allowed = draft_edits(rules, routes, state.worth, given, False, i64(0))[0], 0.0, np.inf
        elif uniform(state.rng) < resplit:
            stand = state.stands[below(state.rng, len(state.stands))]
            try_split(rules, buyers, estimate, routes, state.rng, stand, allowed)
            continue
        else:
            drafted, cost, _, allowed = _draft_move(rules, routes, state, allowed, temperature)
        if drafted or trial < 0:
            change = settle_ledger(estimate, book_drafts(rules, buyers, estimate, routes, drafted), allowed - cost)
            close_drafts(routes, drafted, change < np.inf)


@hot_kernel
def anneal_on_network(
    rules: JobRules,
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
            drafted, cost, _ = draft_edits(rules, routes, state.worth, given, False, int(state.least_shift))
            net.counts[LAST_SCAN] = net.counts[SCANS] + (given * most_scans if limit < np.inf else 2**60)
            allowed, screen.needed[0], given = limit, 0.0, -1
            if cost == np.inf:
                close_drafts(routes, drafted, False)
                continue
        else:
            allowed = -temperature * np.log(1 - uniform(state.rng))
            drafted, cost, gain, allowed = _draft_move(rules, routes, state, allowed, temperature)
            stop -= 8
            if not drafted:
                continue
            key, slot = key_of_drafts(routes, drafted)
            screen.features[REFUSED_BEFORE] = screen.refused[slot] == key and screen.least[slot] > allowed - cost
            screen.features[GUIDE] = np.arcsinh((cost - gain - allowed) / (0.04 * screen.day_cost))
            screen.needed[0] = state.sure_chance * uniform(state.rng)
            net.counts[LAST_SCAN] = net.counts[SCANS] + most_scans
        seen, change = try_drafts(rules, buyers, net, routes, piles, screen, drafted, allowed - cost)
        if change == np.inf and net.change[1] > allowed - cost:
            screen.refused[slot], screen.least[slot] = key, net.change[1]
        stop -= 5 * seen
        state.cost[CURRENT] += cost + change if change < np.inf else 0.0
        if state.cost[CURRENT] < state.cost[BEST] and not is_given:
            state.cost[BEST] = state.cost[CURRENT]
            for stand in state.stands:
                state.best_crew[stand], state.best_start[stand] = routes.crew_of[stand], routes.start_of[stand]


@step
def _draft_move(
    rules: JobRules, routes: Routes, state: SearchState, allowed: float, temperature: float
) -> tuple[int, float, float, float]:
    """The crews drafted, the changes in their cost and in the wood's worth, and the most allowed.

    No crews if the move is illegal or looks hopeless.
    """
    rng = state.rng
    move = state.wheel[below(rng, len(state.wheel))]
    for _ in range(8):
        stand = state.stands[below(rng, len(state.stands))]
        if (routes.crew_of[stand] == UNCUT) == (move == INSERT):
            break
    else:
        return 0, 0.0, 0.0, 0.0
    edits = propose(rules, routes, rng, move, stand)
    for k in range(edits):
        edit = routes.edits[k]
        allowed += state.job_fee[edit.stand] * (temperature if edit.timing == TAKE_OUT else -temperature)
    if edits == 0 or not rough_cost(rules, routes, state.worth, edits) < allowed + state.slack:
        return 0, 0.0, 0.0, 0.0
    keep_tight, most_shift = uniform(rng) < state.keep_tight_share, int(state.least_shift / (uniform(rng) + 0.02))
    drafted, cost, gain = draft_edits(rules, routes, state.worth, edits, keep_tight, most_shift)
    if cost - gain < allowed + state.slack:
        return drafted, cost, gain, allowed
    close_drafts(routes, drafted, False)
    return 0, 0.0, 0.0, 0.0
