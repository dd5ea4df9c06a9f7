"""Carry drafted routes into the stock network, touching only the piles that differ."""

from typing import Any, NamedTuple

import numpy as np

from harvest.model.rules.deliveries import Buyers, delivery_days
from harvest.model.rules.jobs import JobTerms, cut_in_a_day
from harvest.search.local.routes import Routes, close_drafts, is_as_kept
from harvest.search.local.stock.network import NONE, Network, add_pile, finish, remove_pile
from harvest.search.local.stock.rebalance import rebalance
from harvest.search.local.stock.screen import Screen, chance, learn
from transport_solver.jit import Array, hot_kernel, i64, routine, step

PILE = np.dtype(
    [(name, np.int64) for name in ("stand", "product", "period", "cut", "run", "merged", "pile")]
    + [("m3", np.float64)],
    align=True,
)


class JobPiles(NamedTuple):
    """Holds a job's wood by product and period of the network. Each entry is one of its piles."""

    pile_of: Array  # [stand, product, period]
    old: Array
    new: Array
    kept: Array  # by stand: its job is the same in the drafts


def make_job_piles(buyers: Buyers, net: Network) -> JobPiles:
    stands, products = net.outlets.keeper.shape
    pile_of = np.zeros((stands, products, net.periods + 1), np.int32)
    return JobPiles(pile_of, np.zeros(len(net.free), PILE), np.zeros(len(net.free), PILE), np.zeros(stands, np.bool_))


@hot_kernel
def add_stock(net: Network, buyers: Buyers) -> None:
    for k in range(len(buyers.stock)):
        product, stand, cut = buyers.stock[k, 0], buyers.stock[k, 1], buyers.stock[k, 2]
        add_pile(net, buyers, product, stand, cut, buyers.stock_m3[k], buyers.stock_leftover[k], i64(1), i64(1))


@routine
def try_drafts(
    terms: JobTerms,
    buyers: Buyers,
    net: Network,
    routes: Routes,
    piles: JobPiles,
    screen: Screen,
    drafted: int,
    allowed: float,
) -> tuple[int, float]:
    """Commit the drafts if deliveries get at most `allowed` dearer. Gives the piles seen, and that change or inf."""
    old, new = 0, 0
    for crew in routes.drafted[:drafted]:
        for place in range(routes.draft_length[crew]):
            job = routes.drafts[crew, place]
            piles.kept[job.stand] = is_as_kept(routes, crew, job)
            if not piles.kept[job.stand]:
                new, held = _list_piles(terms, buyers, net, piles.new, new, crew, job)
                net.change[0] -= held
        for place in range(routes.length[crew]):
            job = routes.jobs[crew, place]
            if not piles.kept[job.stand]:
                old, held = _list_piles(terms, buyers, net, piles.old, old, crew, job)
                net.change[0] += held
        for place in range(routes.draft_length[crew]):
            piles.kept[routes.drafts[crew, place].stand] = False
    _swap_piles(buyers, net, piles, old, new)
    is_screened = screen.needed[0] > 0 and net.change[0] <= allowed
    guessed = chance(screen, net, buyers, allowed) if is_screened else 1.0
    keep = guessed >= screen.needed[0] and rebalance(net, allowed)
    if is_screened and guessed >= screen.needed[0]:
        learn(screen, guessed, keep)
    change = net.change[0] if keep else np.inf
    finish(net, keep)
    for k in range(new if keep else 0):
        entry = piles.new[k]
        piles.pile_of[entry.stand, entry.product, entry.period] = entry.pile
    close_drafts(routes, drafted, keep)
    return old + new, change


@step
def _list_piles(
    terms: JobTerms, buyers: Buyers, net: Network, piles: Array, count: int, crew: int, job: Any
) -> tuple[int, float]:
    """Append a job's piles. Also gives the half of its holding cost that goes by the day of the cut."""
    stand, start, end, held = i64(job.stand), i64(job.start), i64(job.end), 0.0
    for product in range(len(buyers.min_age)):
        share, period_end, standing, gone = buyers.share[job.way, product], -1, terms.total[job.way], job.gone
        for k in range(terms.worked[crew, start], terms.worked[crew, min(end + 1, terms.days)] if share > 0 else 0):
            day = terms.nth_day[crew, k]
            if not terms.stand_open[stand, day]:
                continue
            cut = cut_in_a_day(terms, crew, stand, day, standing, gone)[0]
            m3, standing, gone = share * cut, standing - cut, 0.0
            held += m3 * day * buyers.holding[product]
            arrival = delivery_days(buyers, product, stand, day)[0]
            if arrival >= period_end:
                entry = piles[count]
                entry.period = arrival // net.period if arrival < terms.days else net.periods
                entry.stand, entry.product, entry.cut, entry.merged, entry.m3 = stand, product, day, 0, 0.0
                entry.run, entry.pile = terms.duration[crew, job.way], NONE
                period_end = min((entry.period + 1) * net.period, terms.days) if arrival < terms.days else 2**62
                count += 1
            piles[count - 1].merged += 1
            piles[count - 1].m3 += m3
            if arrival >= terms.days:  # never delivered, so its own day's leftover cost can be settled here
                held -= m3 * (buyers.leftover[product, day] - buyers.leftover[product, piles[count - 1].cut])
    return count, held


@step
def _swap_piles(buyers: Buyers, net: Network, piles: JobPiles, old: int, new: int) -> None:
    """Put the new piles in place of the old, but for those that are the same.

    While it runs, a `pile_of` entry that is negative points at the old entry in that place.
    """
    for k in range(old):
        entry = piles.old[k]
        entry.pile = piles.pile_of[entry.stand, entry.product, entry.period]
        piles.pile_of[entry.stand, entry.product, entry.period] = ~k
    for k in range(new):
        entry = piles.new[k]
        twin = ~piles.pile_of[entry.stand, entry.product, entry.period]
        if twin >= 0 and piles.old[twin].m3 == entry.m3 and piles.old[twin].cut == entry.cut:
            entry.pile, piles.old[twin].merged = piles.old[twin].pile, 0
    for k in range(old):
        entry = piles.old[k]
        piles.pile_of[entry.stand, entry.product, entry.period] = entry.pile
        if entry.merged:
            remove_pile(net, entry.pile)
    for k in range(new):
        entry = piles.new[k]
        if entry.pile == NONE:
            leftover = buyers.leftover[entry.product, entry.cut]
            entry.pile = add_pile(
                net, buyers, entry.product, entry.stand, entry.cut, entry.m3, leftover, entry.run, entry.merged
            )
