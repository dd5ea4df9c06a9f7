"""Carry drafted routes into the stock network, touching only the piles that differ."""

from typing import NamedTuple

import numpy as np

from harvest.search.buyers import Buyers
from harvest.search.network import NONE, Network, add_pile, finish, remove_pile
from harvest.search.rebalance import rebalance
from harvest.search.routes import Routes, close_drafts
from harvest.search.terms import Terms
from transport_solver.jit import Array, hot_kernel, i64, step

STACK = np.dtype(
    [(name, np.int64) for name in ("stand", "product", "period", "cut", "run", "merged", "pile")]
    + [("m3", np.float64)],
    align=True,
)


class Stacks(NamedTuple):
    """A job's wood by product and period of the network. Each stack is one pile there."""

    pile_of: Array  # [stand, product, period]
    old: Array
    new: Array
    kept: Array  # by stand: its job is the same in the drafts


def make_stacks(buyers: Buyers, net: Network) -> Stacks:
    stands, products = buyers.share.shape
    pile_of = np.zeros((stands, products, net.periods + 1), np.int32)
    return Stacks(pile_of, np.zeros(len(net.free), STACK), np.zeros(len(net.free), STACK), np.zeros(stands, np.bool_))


@hot_kernel
def add_stock(net: Network, buyers: Buyers) -> None:
    for k in range(len(buyers.stock)):
        product, stand, cut = buyers.stock[k, 0], buyers.stock[k, 1], buyers.stock[k, 2]
        add_pile(net, buyers, product, stand, cut, buyers.stock_m3[k], buyers.stock_leftover[k], i64(1), i64(1))


@hot_kernel
def try_drafts(
    terms: Terms, buyers: Buyers, net: Network, routes: Routes, stacks: Stacks, drafted: int, allowed: float
) -> tuple[int, float]:
    """Commit the drafts if deliveries get at most `allowed` dearer. Gives the piles seen, and that change or inf."""
    old, new = 0, 0
    for crew in routes.drafted[:drafted]:
        for place in range(routes.draft_length[crew]):
            job = routes.drafts[crew, place]
            stacks.kept[job.stand] = routes.crew_of[job.stand] == crew and routes.start_of[job.stand] == job.start
            if not stacks.kept[job.stand]:
                new, held = _stack_job(terms, buyers, net, stacks.new, new, crew, job.stand, job.start, job.end)
                net.change[0] -= held
        for place in range(routes.length[crew]):
            job = routes.jobs[crew, place]
            if not stacks.kept[job.stand]:
                old, held = _stack_job(terms, buyers, net, stacks.old, old, crew, job.stand, job.start, job.end)
                net.change[0] += held
        for place in range(routes.draft_length[crew]):
            stacks.kept[routes.drafts[crew, place].stand] = False
    _swap_piles(buyers, net, stacks, old, new)
    keep = rebalance(net, allowed)
    change = net.change[0] if keep else np.inf
    finish(net, keep)
    for k in range(new if keep else 0):
        stack = stacks.new[k]
        stacks.pile_of[stack.stand, stack.product, stack.period] = stack.pile
    close_drafts(routes, drafted, keep)
    return old + new, change


@step
def _stack_job(
    terms: Terms, buyers: Buyers, net: Network, stacks: Array, count: int, crew: int, stand: int, start: int, end: int
) -> tuple[int, float]:
    """Append a job's stacks. Also gives the half of its holding cost that goes by the day of the cut."""
    rate, held = terms.rate[crew, stand], 0.0
    for product in range(len(buyers.min_age)):
        share, period_end = buyers.share[stand, product], -1
        for k in range(terms.worked[crew, start], terms.worked[crew, min(end + 1, terms.days)] if share > 0 else 0):
            day = terms.nth_day[crew, k]
            if not terms.stand_open[stand, day]:
                continue
            m3 = share * (rate if day < end else terms.total[stand] - (terms.duration[crew, stand] - 1) * rate)
            held += m3 * day * buyers.holding[product]
            arrival = day + buyers.min_age[product]
            if arrival >= period_end:
                stack = stacks[count]
                stack.period = arrival // net.period if arrival < terms.days else net.periods
                stack.stand, stack.product, stack.cut, stack.merged, stack.m3 = stand, product, day, 0, 0.0
                stack.run, stack.pile = terms.duration[crew, stand], NONE
                period_end = min((stack.period + 1) * net.period, terms.days) if arrival < terms.days else 2**62
                count += 1
            stacks[count - 1].merged += 1
            stacks[count - 1].m3 += m3
            if arrival >= terms.days:  # never delivered, so its own day's leftover cost can be settled here
                held -= m3 * (buyers.leftover[product, day] - buyers.leftover[product, stacks[count - 1].cut])
    return count, held


@step
def _swap_piles(buyers: Buyers, net: Network, stacks: Stacks, old: int, new: int) -> None:
    """While it runs, a `pile_of` entry that is negative points at the old stack in that place."""
    for k in range(old):
        stack = stacks.old[k]
        stack.pile = stacks.pile_of[stack.stand, stack.product, stack.period]
        stacks.pile_of[stack.stand, stack.product, stack.period] = ~k
    for k in range(new):
        stack = stacks.new[k]
        twin = ~stacks.pile_of[stack.stand, stack.product, stack.period]
        if twin >= 0 and stacks.old[twin].m3 == stack.m3 and stacks.old[twin].cut == stack.cut:
            stack.pile, stacks.old[twin].merged = stacks.old[twin].pile, 0
    for k in range(old):
        stack = stacks.old[k]
        stacks.pile_of[stack.stand, stack.product, stack.period] = stack.pile
        if stack.merged:
            remove_pile(net, stack.pile)
    for k in range(new):
        stack = stacks.new[k]
        if stack.pile == NONE:
            leftover = buyers.leftover[stack.product, stack.cut]
            stack.pile = add_pile(
                net, buyers, stack.product, stack.stand, stack.cut, stack.m3, leftover, stack.run, stack.merged
            )
