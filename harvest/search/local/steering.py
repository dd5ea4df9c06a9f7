"""Steer the local search toward the targets, by what each move does to their misses.

Targets on cutting are kept exactly. For those on wood, each buyer's ready stock is a stirred tank: wood flows in by the
estimate's splits, and out at the buyer's usual demand, with the tank's mean of each quality. A last tank holds what is
drying or left. Stock to hand on is no matter here, since it is a buyer (see `outlets.py`). The hauls
already pay each target's usual toll, so the tanks pay that back, and charge the miss in its place.

Invariant: between moves, the TRIAL half of each array equals the KEPT half.
"""

from typing import Any, NamedTuple

import numpy as np

from harvest.model.rules.deliveries import Buyers, delivery_days, first_open_day, last_good_day
from harvest.model.rules.jobs import JobTerms, cut_in_a_day
from harvest.model.rules.targets import AGE, AMOUNT, CUT, DELIVERED, M3, MEAN, NO_PERIOD, ROADSIDE, Targets
from harvest.search.approximations import stock_room, usable_days
from harvest.search.local.journal import Journal, add_to, close_journal, make_journal
from harvest.search.local.routes import Routes, is_as_kept
from harvest.search.outlets import NONE, Outlets
from harvest.search.problem import SearchProblem
from harvest.search.tolls import Quotas
from transport_solver.jit import Array, hot_kernel, i64, routine, smooth_step, step, u64

KEPT, TRIAL = range(2)
IN_CUTTING, IN_TANKS, REFUNDED = range(3)  # the parts of its cost: two of misses, and the tolls
EMPTY_M3 = 1e-3


class Steering(NamedTuple):
    is_on: bool
    targets: Targets
    outlets: Outlets
    splits: Array
    limits: Array  # [period, side]; infinite where there is none
    miss_cost: Array  # by period
    cost: Array  # [KEPT or TRIAL, part]
    quotas: Quotas
    cut: Array  # by period
    journal: Journal
    tracked: Array  # the targets that the tanks follow
    refund: Array  # [tracked, AMOUNT or M3]
    client: Array  # by buyer
    step_of: Array  # by day
    middle: Array  # by step: its mean day
    period_at: Array  # [tracked, step], with one step more at the end
    demand: Array  # [buyer, step]
    room: Array
    inflow: Array  # [KEPT or TRIAL, tank, row, step]: AMOUNT and M3 for each tracked target, then all the m³
    outflow: Array  # likewise; for the roadside, what it holds
    touched: Array  # by tank
    shares: Array  # [2, step]: of one tank's wood, what goes out, and what stays
    kept: Array  # by stand: its job is the same in the drafts


def unsteered(problem: SearchProblem) -> Array:
    """Mark the sides of targets that no outlet stands for, and that cost something to miss."""
    is_left = problem.instance.targets.miss_cost > 0
    is_left[problem.outlets.hands_on[problem.outlets.hands_on != NONE], 0] = False
    return is_left


def make_steering(problem: SearchProblem, splits: Array, stiffness: float) -> Steering:
    """Make the steering of a schedule with no jobs yet. `stiffness` runs from 0, when it is hottest, to 1."""
    targets, buyers, params, is_used = (
        problem.instance.targets,
        problem.local_buyers,
        problem.params.steering,
        unsteered(problem),
    )
    kinds, days = targets.kind[targets.target], problem.instance.days
    tracked = np.unique(targets.target[is_used.any(axis=1) & (kinds != CUT)])
    firsts = _first_days(targets, tracked, days, params.most_steps)
    lengths = np.diff(firsts, append=days)
    period_at = np.pad(targets.period_of[tracked][:, firsts + lengths - 1], ((0, 0), (0, 1)), constant_values=NO_PERIOD)
    covered = np.bincount(period_at[:, :-1].ravel() + 1, np.tile(lengths, len(tracked)), len(kinds) + 1)[1:]
    scale = np.where(kinds == DELIVERED, covered / (targets.last + 1 - targets.first), 1.0)
    quota_weight, tank_weight = (
        hot * (cold / hot) ** stiffness for hot, cold in (params.quota_weights, params.tank_weights)
    )
    usable, demand = usable_days(buyers), problem.pooled(problem.usual_demand, np.add, 0.0)
    onward = np.pad(demand, ((0, 0), (0, days)), "mean")  # stock does not spoil for being wanted past the horizon
    room = stock_room(onward, np.pad(np.maximum(usable, 0), ((0, 0), (0, days)), "edge"))[:, firsts + lengths - 1]
    shape = 2, len(demand) + 1, 2 * len(tracked) + 1, len(firsts)
    steering = Steering(
        is_on=bool(is_used.any()),
        targets=targets,
        outlets=problem.outlets,
        splits=splits,
        limits=np.where(is_used, targets.limits * scale[:, None], [-np.inf, np.inf]),
        miss_cost=targets.miss_cost.max(axis=1, initial=0) * np.where(kinds == CUT, quota_weight, tank_weight),
        cost=np.zeros((2, 3)),
        quotas=problem.quotas,
        cut=np.zeros(len(kinds)),
        journal=make_journal(len(kinds)),
        tracked=tracked,
        refund=tank_weight * np.column_stack(problem.usual_tolls)[tracked],
        client=problem.outlets.widened(problem.valuer.client, NONE),
        step_of=np.repeat(np.arange(len(firsts)), lengths),
        middle=firsts + (lengths - 1) / 2,
        period_at=np.ascontiguousarray(period_at),
        demand=np.add.reduceat(demand, firsts, axis=1),
        room=np.ascontiguousarray(room),
        inflow=np.zeros(shape),
        outflow=np.zeros(shape),
        touched=np.zeros(len(demand) + 1, np.bool_),
        shares=np.zeros((2, len(firsts))),
        kept=np.zeros(len(splits), np.bool_),
    )
    if steering.is_on:
        steering.cost[:, IN_CUTTING] = (steering.miss_cost * np.maximum(steering.limits[:, 0], 0))[kinds == CUT].sum()
        _pour_stock(steering, buyers, problem.stock_choices)
    return steering


def _first_days(targets: Targets, tracked: Array, days: int, most: int) -> Array:
    """Cut the horizon into steps: evenly, and where periods begin and end, as long as those are not too many."""
    firsts = np.arange(0, days, -(-2 * days // most))
    for target in sorted(tracked, key=lambda own: np.count_nonzero(targets.target == own)):
        own = targets.target == target
        finer = np.union1d(firsts, np.append(targets.first[own], targets.last[own] + 1) % days)
        firsts = finer if len(finer) <= most else firsts
    return firsts


@hot_kernel
def _pour_stock(steering: Steering, buyers: Buyers, choices: Array) -> None:
    for k in range(len(buyers.stock)):
        product, stand, cut = buyers.stock[k, 0], buyers.stock[k, 1], buyers.stock[k, 2]
        for buyer in choices[stand, product]:
            _pour(steering, buyers, product, stand, cut, i64(buyer), buyers.stock_m3[k] / choices.shape[2])
    steering_change(steering)
    close_steering(steering, len(choices) >= 0)


@routine
def steer_drafts(terms: JobTerms, buyers: Buyers, steering: Steering, routes: Routes, drafted: int) -> float:
    """Give what the drafts add to the misses. `close_steering` must follow."""
    for crew in routes.drafted[:drafted]:
        drafts = routes.draft_length[crew]
        for place in range(drafts + routes.length[crew]):
            is_new = place < drafts
            job = routes.drafts[crew, place] if is_new else routes.jobs[crew, place - drafts]
            if is_new:
                steering.kept[job.stand] = is_as_kept(routes, crew, job)
            if not steering.kept[job.stand]:
                steer_job(terms, buyers, steering, crew, job, 1.0 if is_new else -1.0)
        for place in range(drafts):
            steering.kept[routes.drafts[crew, place].stand] = False
    return steering_change(steering)


@routine
def steer_job(terms: JobTerms, buyers: Buyers, steering: Steering, crew: int, job: Any, sign: float) -> None:
    """Count a job's wood in, or with a `sign` of -1, out."""
    stand, way, quotas = i64(job.stand), i64(job.way), steering.quotas
    standing, gone = terms.total[way], job.gone
    for k in range(terms.worked[crew, job.start], terms.worked[crew, min(job.end + 1, terms.days)]):
        day = i64(terms.nth_day[crew, k])
        if not terms.stand_open[stand, day]:
            continue
        m3 = cut_in_a_day(terms, crew, stand, day, standing, gone)[0]
        standing, gone, m3 = standing - m3, 0.0, sign * m3
        for quota in range(len(quotas.share)):
            period = quotas.period_of[quota, day]
            if quotas.crews[quota, crew] and period != NO_PERIOD and quotas.share[quota, way] > 0:
                steering.cost[TRIAL, IN_CUTTING] -= _miss(steering, period, steering.cut[period], 1.0)
                add_to(steering.journal, steering.cut, period, m3 * quotas.share[quota, way])
                steering.cost[TRIAL, IN_CUTTING] += _miss(steering, period, steering.cut[period], 1.0)
        for product in range(len(buyers.min_age) if len(steering.tracked) else 0):
            split, own = steering.splits[stand, product], m3 * terms.share[way, product]
            for buyer, part in ((split.first, 1 - split.share), (split.second, split.share)):
                if own * part != 0:
                    _pour(steering, buyers, product, stand, day, i64(buyer), own * part)


@step
def _miss(steering: Steering, period: int, amount: float, times: float) -> float:
    under, over = steering.limits[period, 0] * times - amount, amount - steering.limits[period, 1] * times
    return steering.miss_cost[period] * max(under, over, 0.0)


@routine
def _pour(steering: Steering, buyers: Buyers, product: int, stand: int, cut: int, buyer: int, m3: float) -> None:
    """Put some of a pile in a buyer's tank from the day that it is ready, and in the last tank until then."""
    targets, last, days = steering.targets, len(steering.touched) - 1, len(steering.step_of)
    form = steering.outlets.becomes[product, buyer] if buyer < last else product
    day, stop = delivery_days(buyers, form, stand, cut)
    day = first_open_day(buyers, stand, day, stop)
    is_sent = buyer < last and day < stop
    day = day if is_sent else max(last_good_day(buyers, form, cut), 0)
    if is_sent:
        steering.inflow[TRIAL, buyer, -1, steering.step_of[day]] += m3
        steering.touched[buyer] = True
    for k, target in enumerate(steering.tracked):
        if not (targets.stands[target, stand] and targets.products[target, form]):
            continue
        if targets.kind[target] == ROADSIDE:
            steering.inflow[TRIAL, last, 2 * k + AMOUNT, steering.step_of[max(cut, 0)]] += m3
            steering.inflow[TRIAL, last, 2 * k + AMOUNT, steering.step_of[min(day, days - 1)]] -= m3 * (day < days)
            steering.touched[last] = True
        if is_sent and targets.clients[target, steering.client[buyer]]:
            measure = targets.measure[target]
            value = -cut if measure == AGE else targets.values[measure, stand, steering.client[buyer]]
            steering.inflow[TRIAL, buyer, 2 * k + AMOUNT, steering.step_of[day]] += m3 * value
            steering.inflow[TRIAL, buyer, 2 * k + M3, steering.step_of[day]] += m3


@routine
def steering_change(steering: Steering) -> float:
    """Run the tanks that have changed, and give the change in all misses since the last close."""
    cost, targets, is_stale = steering.cost, steering.targets, False
    for tank in range(len(steering.touched)):
        if steering.touched[tank]:
            _run_tank(steering, u64(tank))
            is_stale = True
    missed = refunded = 0.0
    for k in range(len(steering.tracked) if is_stale else 0):
        kind, amount, m3 = targets.kind[steering.tracked[k]], 0.0, 0.0
        is_age = targets.measure[steering.tracked[k]] == AGE
        for at in range(len(steering.middle)):
            period, out, out_m3 = steering.period_at[k, at], 0.0, 0.0
            for tank in range(u64(len(steering.touched))):
                out += steering.outflow[TRIAL, tank, u64(2 * k + AMOUNT), at]
                out_m3 += steering.outflow[TRIAL, tank, u64(2 * k + M3), at]
            refunded += steering.refund[k, AMOUNT] * out + steering.refund[k, M3] * out_m3
            amount = out if kind == ROADSIDE else amount + out + is_age * out_m3 * steering.middle[at]
            m3 += out_m3
            if period != steering.period_at[k, at + 1]:
                if period != NO_PERIOD and (kind != MEAN or m3 > EMPTY_M3):
                    missed += _miss(steering, period, amount, m3 if kind == MEAN else 1.0)
                amount = m3 = 0.0
    if is_stale:
        cost[TRIAL, IN_TANKS], cost[TRIAL, REFUNDED] = missed, refunded
    change = cost[TRIAL, IN_CUTTING] + cost[TRIAL, IN_TANKS] - cost[TRIAL, REFUNDED]
    return change - (cost[KEPT, IN_CUTTING] + cost[KEPT, IN_TANKS] - cost[KEPT, REFUNDED])


@smooth_step
def _run_tank(steering: Steering, tank: int) -> None:
    stock, steps, rows = 0.0, len(steering.middle), u64(steering.inflow.shape[2] - 1)
    for at in range(steps):
        stock += steering.inflow[TRIAL, tank, rows, at]
        steering.shares[0, at], steering.shares[1, at] = 0.0, 1.0
        if stock > EMPTY_M3:
            out, each = min(stock, steering.demand[tank, at]), 1 / stock
            stock = min(stock - out, steering.room[tank, at])
            steering.shares[0, at], steering.shares[1, at] = out * each, stock * each
    for k in range(len(steering.tracked)):
        amount, m3, row = 0.0, 0.0, u64(2 * k)
        which = u64(steering.targets.kind[steering.tracked[k]] == ROADSIDE)
        for at in range(steps):
            amount += steering.inflow[TRIAL, tank, row, at]
            m3 += steering.inflow[TRIAL, tank, row + u64(M3), at]
            steering.outflow[TRIAL, tank, row, at] = amount * steering.shares[which, at]
            steering.outflow[TRIAL, tank, row + u64(M3), at] = m3 * steering.shares[which, at]
            amount, m3 = amount * steering.shares[1, at], m3 * steering.shares[1, at]


@routine
def close_steering(steering: Steering, keep: bool) -> None:
    """Keep every change since the last call, or take them all back."""
    close_journal(steering.journal, steering.cut, keep)
    source, copy = (u64(TRIAL), u64(KEPT)) if keep else (u64(KEPT), u64(TRIAL))
    for part in range(steering.cost.shape[1]):
        steering.cost[copy, part] = steering.cost[source, part]
    for tank in range(len(steering.touched)):
        for row in range(steering.inflow.shape[2] if steering.touched[tank] else 0):
            for at in range(len(steering.middle)):
                steering.inflow[copy, tank, row, at] = steering.inflow[source, tank, row, at]
                steering.outflow[copy, tank, row, at] = steering.outflow[source, tank, row, at]
        steering.touched[tank] = False
