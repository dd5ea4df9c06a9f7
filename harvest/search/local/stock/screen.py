"""Guess whether the stock network will accept a move, before paying for its shortest paths.

Most of that time would go on moves that are refused. A logistic model of a few cheap features is fitted as the anneal
goes, by one Newton step for each move that is priced. Any move may still be priced, with a chance that follows its own.
"""

from typing import Any, NamedTuple

import numpy as np

from harvest.model.rules.deliveries import Buyers
from harvest.search.local.routes import Routes
from harvest.search.local.stock.network import Network
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array, i64, routine, smooth_step, step, u64

# The first two are the move's own. The rest are logarithms: of the room under the network's first bound, the wood that
# is out of place, the deepest lack of each buyer, and each product's deepest lack, overflow and change in total.
GUIDE, REFUSED_BEFORE, CONSTANT, ROOM, DISPLACED, OWN_LACK, LACK, OVERFLOW, BALANCE, FEATURES = range(10)
FIRST_WEIGHTS = (-1.2, -2.8, 3.0, -1.0, -1.6, -0.8, -2.5, -0.5, -1.0)
SLOTS = 2**14


class Screen(NamedTuple):
    weights: Array
    covariance: Array  # their covariance
    features: Array
    pull: Array
    needed: Array  # the least chance at which this move is priced; 0 for one that always is, and teaches nothing
    day_cost: float
    day_m3: float
    totals: Array  # [stock or room, period], of one product
    refused: Array  # by slot: the key of a move
    least: Array  # and what it was then proved to cost at least


def make_screen(problem: SearchProblem, net: Network) -> Screen:
    return Screen(
        np.array(FIRST_WEIGHTS),
        np.eye(FEATURES),
        np.ones(FEATURES),
        np.zeros(FEATURES),
        np.zeros(1),
        problem.day_cost,
        problem.day_cost / problem.unit_cost,
        np.zeros((2, net.periods)),
        np.zeros(SLOTS, np.uint64),
        np.zeros(SLOTS),
    )


@routine
def chance(screen: Screen, net: Network, buyers: Buyers, allowed: float) -> float:
    """Guess the chance that the move is accepted, with its piles in the network and nothing yet rebalanced."""
    features, logit = screen.features, 0.0
    features[ROOM] = (allowed - net.change[0]) / screen.day_cost
    for k in range(DISPLACED, FEATURES):
        features[k] = 0
    for product in range(len(buyers.min_age)):
        _measure(screen, net, buyers.edges[product], buyers.edges[product + 1])
    for k in range(FEATURES):
        if k >= ROOM:
            features[k] = np.log(1 + features[k] / (1.0 if k == ROOM else screen.day_m3))
        logit += screen.weights[k] * features[k]
    return 1 / (1 + np.exp(-logit))


@smooth_step
def _measure(screen: Screen, net: Network, first_buyer: int, stop_buyer: int) -> None:
    """Measure one product's stock, as it would be if no delivery were changed."""
    first, stop, features = net.periods, 0, screen.features
    for buyer in range(first_buyer, stop_buyer):
        if net.touched[buyer, 1] >= 0:
            first = min(first, net.touched[buyer, 0] - buyer * net.periods)
            stop = max(stop, net.touched[buyer, 1] - buyer * net.periods + 1)
    for period in range(first, stop):
        screen.totals[0, period] = screen.totals[1, period] = 0
    balance, displaced, lack, overflow = 0.0, 0.0, 0.0, 0.0
    for buyer in range(first_buyer, stop_buyer):
        added, own_lack = 0.0, 0.0
        for period in range(u64(first), u64(stop)):
            node = u64(buyer * net.periods) + period
            added, displaced = added + net.excess[node], displaced + abs(net.excess[node])
            own_lack = max(own_lack, -net.flow[node] - added)
            screen.totals[0, period] += net.flow[node] + added
            screen.totals[1, period] += net.cap[node]
        balance += added
        features[OWN_LACK] += own_lack
    for period in range(first, stop):
        stock = screen.totals[0, period]
        lack, overflow = max(lack, -stock), max(overflow, stock - screen.totals[1, period])
    features[DISPLACED] += displaced
    features[LACK] += lack
    features[OVERFLOW] += overflow
    features[BALANCE] += abs(balance)


@routine
def learn(screen: Screen, guessed: float, accepted: bool) -> None:
    """Learn from one move, by a step of the extended Kalman filter."""
    slope, spread = max(guessed * (1 - guessed), 0.01), 0.0
    for i in range(FEATURES):
        screen.pull[i] = 0
        for j in range(FEATURES):
            screen.pull[i] += screen.covariance[i, j] * screen.features[j]
        spread += screen.pull[i] * screen.features[i]
    for i in range(FEATURES):
        gain = screen.pull[i] / (1 + slope * spread)
        screen.weights[i] += gain * (accepted - guessed)
        for j in range(FEATURES):
            screen.covariance[i, j] -= slope * gain * screen.pull[j]


@step
def key_of_drafts(routes: Routes, drafted: int) -> tuple[int, int]:
    """Give a hash of the jobs that go and the jobs that come, and its slot."""
    key = u64(0)
    for crew in routes.drafted[:drafted]:
        for place in range(routes.draft_length[crew]):
            key += _key_of_job(crew, routes.drafts[crew, place])
        for place in range(routes.length[crew]):
            key -= _key_of_job(crew, routes.jobs[crew, place])
    return key, i64(key >> u64(40)) % SLOTS


@step
def _key_of_job(crew: int, job: Any) -> int:
    key = u64((int(job.gone * 4096) << 48) + (i64(job.way) << 28) + (crew << 16) + job.start + 1) * u64(
        0x9E3779B97F4A7C15
    )
    return (key ^ (key >> u64(29))) * u64(0xBF58476D1CE4E5B9)
