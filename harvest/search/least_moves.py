"""The least that moves can take, whatever the order of the jobs.

A crew must get into each group of stands in which it cuts, from outside or from where it starts. Take the groups that
are joined by moves of less than some cost, and charge that cost to only the foremost stand of each. Done for every cost
at once, this gives shares that add up to no more than the moves of any route, whichever stands it leaves out. Over all
the stands they add up to their shortest spanning tree.
"""

from typing import NamedTuple

import numpy as np

from harvest.model.instance import Instance
from harvest.model.rules.jobs import UNCUT, JobTerms
from harvest.model.rules.moves import move_days, move_km, travel_cost, walks
from transport_solver.jit import Array, hot_kernel, i64, routine


class LeastMoves(NamedTuple):
    cost: Array  # [crew, stand]: its share of the ways there and of the entry, less the move_cost that a walk saves
    days: Array  # [crew, stand]: of the way on from there


class SpanningTree(NamedTuple):
    """Holds the stands in the order of Prim's method. Any way between two has a move as long as each `km` between."""

    order: Array
    km: Array  # by place in that order: to the nearest earlier stand, in either direction
    leaving: Array  # by stand: the km of its shortest way on


def least_moves(instance: Instance, appeal: Array) -> LeastMoves:
    """Work out the least cost and days of each crew's move to and from each stand.

    The foremost stand of a group has the most `appeal`. Any gives a bound, and the tightest if that stand is cut.
    """
    terms, count = instance.job_terms, len(instance.stands)
    tree = SpanningTree(np.arange(count), np.full(count, np.inf), np.full(count, np.inf))
    least = LeastMoves(np.zeros(terms.duration.shape), np.zeros(terms.duration.shape))
    _grow(terms, tree)
    _price(terms, tree, np.argsort(np.argsort(appeal))[tree.order], least)
    return least._replace(cost=least.cost + _entry_shares(instance))


def _entry_shares(instance: Instance) -> Array:
    """Share each block's entry among its stands by volume. It is paid at least once, unless a crew is there already."""
    wood = instance.total * (instance.is_ripe & instance.duration.any(axis=0))
    in_block = np.bincount(instance.block + 1, wood, len(instance.blocks) + 1)[instance.block + 1]
    is_entered = np.isin(instance.block, instance.block[instance.last_stand[instance.last_stand != UNCUT]])
    return instance.job_terms.entry_cost * ~is_entered * wood / np.where(in_block > 0, in_block, 1)


@hot_kernel
def _grow(terms: JobTerms, tree: SpanningTree) -> None:
    """Invariant: the stands before `place` are joined, and each later one has its km to the nearest of them."""
    order, km, leaving = tree.order, tree.km, tree.leaving
    for place in range(1, len(order)):
        last, nearest = order[place - 1], place
        for k in range(place, len(order)):
            there = move_km(terms, 0, last, order[k])
            back = move_km(terms, 0, order[k], last) if len(terms.move_keys) else there
            leaving[last], leaving[order[k]] = min(leaving[last], there), min(leaving[order[k]], back)
            km[k] = min(km[k], there, back)
            nearest = k if km[k] < km[nearest] else nearest
        order[place], order[nearest], km[place], km[nearest] = order[nearest], order[place], km[nearest], km[place]


@hot_kernel
def _price(terms: JobTerms, tree: SpanningTree, rank: Array, least: LeastMoves) -> None:
    """Give each stand the dearest move on its easiest way from the crew's start, or from a stand of higher rank."""
    for crew in range(len(terms.ready)):
        walk_km = terms.walk_km[crew]
        for place, stand in enumerate(tree.order):
            share = _first_move(terms, crew, stand)
            for way in (-1, 1):
                other, dearest = place, -np.inf
                while 0 <= other + way < len(rank) and rank[other] <= rank[place] and dearest < share:
                    km = tree.km[max(other, other + way)]
                    dearest, other = max(dearest, travel_cost(terms, crew, km, km <= walk_km)), other + way
                    entry = -np.inf if rank[other] > rank[place] else _first_move(terms, crew, tree.order[other])
                    share = min(share, max(dearest, entry))
            least.cost[crew, stand] = share
            least.days[crew, stand] = min(move_days(terms, crew, tree.leaving[stand] <= walk_km), float(terms.days))


@routine
def _first_move(terms: JobTerms, crew: int, stand: int) -> float:
    return travel_cost(terms, crew, move_km(terms, crew, i64(UNCUT), stand), walks(terms, crew, i64(UNCUT), stand))
