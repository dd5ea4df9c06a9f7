"""A rough, very fast estimate of what deliveries cost, for the hot part of the search.

Each stand's product is split between two buyers in a fixed proportion, which the search varies too. Each buyer's stock
is then a running sum over periods. It may dip a little below zero at a charge, as if borrowed from a neighbour; below
that, wood is bought above the guide price, and stock that outgrows its shelf life is sold below it.
"""

from typing import Any, NamedTuple

import numpy as np

from harvest.model.rules.deliveries import Buyers, buyers_of, delivery_days, first_open_day, for_each_buyer
from harvest.model.rules.jobs import UNCUT, JobTerms, cut_in_a_day
from harvest.search.approximations import stock_room, usable_days
from harvest.search.local.balance import Balance, add_to_balance, balance_change, close_balance, make_balance
from harvest.search.local.randomness import below, uniform
from harvest.search.local.routes import Routes, is_as_kept
from harvest.search.local.steering import Steering, close_steering, steer_job, steering_change
from harvest.search.outlets import NONE, Outlets, outlet_cost
from harvest.search.params import EstimateParams
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array, hot_kernel, i64, routine, smooth_step, step, u32, u64

SPLIT = np.dtype([("first", np.int32), ("second", np.int32), ("share", np.float64)], align=True)  # share of the second
LEDGER = np.dtype([(name, np.float64) for name in ("inflow", "trial", "stock", "cost", "floor", "room", "buy", "sell")])


class Estimate(NamedTuple):
    period_of: Array  # by day
    ledger: Array  # [buyer, period]; after the buyers come each product's total, and last a row for wood that is left
    touched: Array  # [buyer, 2]: the first and last period with a trial inflow
    balance: Balance
    charge: float  # for one m³ borrowed for one period
    steepness: Array  # by row: what each m³ already borrowed adds to that charge
    splits: Array  # [stand, product]
    drafted_splits: Array  # the same, but while a move is tried
    choices: Array  # [stand, product, k]: buyers, each as often as it should be tried
    outlets: Outlets
    kept: Array
    inherits: Array  # by stand: the move on trial gives it another's splits
    arrivals: Array  # by period; all zero between uses


def first_splits(choices: Array) -> Array:
    splits = np.zeros(choices.shape[:2], SPLIT)
    splits["first"] = splits["second"] = choices[:, :, 0]
    return splits


def cushion_days(params: EstimateParams, days: int, period: int, stiffness: float) -> Array:
    """Give the days of demand that each period's stock is asked to hold beyond its need. The first and last hold none.

    While borrowing is cheap, stock hovers about zero; once it is dear, stock has to stay above zero. By then the anneal
    is too cold to bring the whole harvest forward, so the soft estimate asks for the wood that much early.
    """
    firsts = np.arange(0, days, period)
    to_an_end = np.minimum(firsts, days - np.minimum(firsts + period, days))
    return np.minimum(params.cushion_days * (1 - stiffness) ** params.cushion_power, params.cushion_ramp * to_an_end)


def make_estimate(problem: SearchProblem, splits: Array, period: int, stiffness: float) -> Estimate:
    """Make an estimate with no wood in it yet. `stiffness` runs from 0, the soft end, to 1."""
    buyers, guide, choices, params = problem.local_buyers, problem.pooled_guide, problem.choices, problem.params
    band, charge, firmness = (
        soft * (hard / soft) ** stiffness for soft, hard in zip(params.estimate.soft, params.estimate.hard, strict=True)
    )
    band, charge = band * problem.unit_cost, charge * problem.unit_cost
    count, days = buyers.demand.shape
    firsts, life = np.arange(0, days, period), usable_days(buyers)
    demand = problem.pooled(problem.usual_demand * (life >= 0), np.add, 0.0)
    products = len(buyers.min_age)
    ledger = np.zeros((count + products + 1, len(firsts) + 1), LEDGER)
    real = ledger[:count, :-1]
    real["inflow"] = -np.add.reduceat(demand, firsts, axis=1)
    real["room"] = stock_room(demand, life)[:, np.minimum(firsts + period, days) - 1]
    real["room"][:, :-1] += params.estimate.storage_share * problem.pooled(problem.storage, np.maximum, 0.0)[:, None]
    daily = demand.mean(axis=1, keepdims=True)
    real["floor"][:, :-1] = -params.estimate.borrowed_days * daily
    cushion = np.minimum(cushion_days(params.estimate, days, period, stiffness) * daily, real["room"] / 2)
    real["inflow"] -= np.diff(cushion, prepend=0)
    real["room"] -= cushion
    price = np.maximum.reduceat(guide, firsts, axis=1)
    penalty = np.maximum.reduceat(np.where((buyers.demand > 0) & (life >= 0), buyers.shortage, -np.inf), firsts, axis=1)
    penalty = problem.pooled(penalty, np.maximum, -np.inf)
    lowest = -for_each_buyer(buyers, buyers.leftover)[:, firsts]
    hands_on = problem.outlets.hands_on != NONE
    lowest[hands_on] = 0  # its fee has all the holding
    real["sell"] = np.maximum(price - band, lowest)
    buy = np.where(np.isfinite(penalty), np.minimum(price + band, penalty), np.nan)
    for k in range(1, len(firsts)):  # a debt may be settled after the demand has ended
        buy[:, k] = np.where(np.isnan(buy[:, k]), buy[:, k - 1], buy[:, k])
    real["buy"] = np.nan_to_num(buy)
    real["buy"][hands_on, -1] += firmness * (penalty - real["buy"])[hands_on, -1]
    real["sell"][hands_on] *= 1 - firmness
    real["floor"][hands_on] = 0
    lack, excess = np.zeros((2, products, len(firsts)))  # what a m³ of each truly costs a product
    for product in np.flatnonzero(np.diff(problem.buyers.edges)).tolist():
        own, total = buyers_of(buyers, product), ledger[count + product, :-1]
        own = own[~hands_on[own]]
        total["inflow"], total["room"] = real["inflow"][own].sum(axis=0), real["room"][own].sum(axis=0)
        dearer = np.maximum(penalty[own] - real["buy"][own], 0)
        total["buy"] = firmness * np.where(np.isfinite(penalty[own]), dearer, np.nan_to_num(dearer).max()).min(axis=0)
        hauls = buyers.haul[buyers.share[:, product] > 0][:, own].min(axis=1)
        refund = np.median(hauls[np.isfinite(hauls)]) if np.isfinite(hauls).any() else 0.0
        total["sell"] = -firmness * np.maximum(real["sell"][own] - refund - lowest[own], 0).mean(axis=0)
        lack[product], excess[product] = total["buy"] / firmness, -total["sell"] / firmness
    touched = np.tile([0, len(firsts) - 1], (len(ledger), 1))
    return Estimate(
        np.arange(days) // period,
        ledger,
        touched,
        make_balance(problem, ledger["inflow"][count:-1, :-1], lack, excess, stiffness),
        charge * period,
        np.pad(
            charge * period / np.maximum(params.estimate.doubling_days * demand.mean(axis=1), 1e-9), (0, products + 1)
        ),
        splits,
        splits.copy(),
        choices,
        problem.outlets,
        np.zeros(len(splits), np.bool_),
        np.zeros(len(splits), np.bool_),
        np.zeros(len(firsts)),
    )


@hot_kernel
def book_stock(estimate: Estimate, buyers: Buyers, choices: Array) -> None:
    for k in range(len(buyers.stock)):
        product, stand, cut = buyers.stock[k, 0], buyers.stock[k, 1], buyers.stock[k, 2]
        day, stop = delivery_days(buyers, product, stand, cut)
        if estimate.outlets.has_fees:
            for choice in choices[stand, product]:
                _book_lot(buyers, estimate, product, stand, cut, i64(choice), buyers.stock_m3[k] / choices.shape[2])
        elif day < stop:
            for choice in choices[stand, product]:
                for row in (i64(choice), len(buyers.demand) + product if choice < len(buyers.demand) else choice):
                    estimate.ledger[row, estimate.period_of[day]].trial += buyers.stock_m3[k] / choices.shape[2]


@step
def book_drafts(terms: JobTerms, buyers: Buyers, estimate: Estimate, routes: Routes, drafted: int) -> float:
    """Enter the drafts' wood in the trial column; gives the change in haul, holding and leftover cost."""
    change = 0.0
    for crew in routes.drafted[:drafted]:
        drafts = routes.draft_length[crew]
        for place in range(drafts + routes.length[crew]):
            is_new = place < drafts
            job = routes.drafts[crew, place] if is_new else routes.jobs[crew, place - drafts]
            if is_new:
                estimate.kept[job.stand] = is_as_kept(routes, crew, job) and not estimate.inherits[job.stand]
            splits = estimate.drafted_splits if is_new else estimate.splits
            if not estimate.kept[job.stand]:
                for product in range(len(buyers.min_age)):
                    change += _book(
                        terms, buyers, estimate, crew, job, product, splits[job.stand, product], 1.0 if is_new else -1.0
                    )
        for place in range(drafts):
            estimate.kept[routes.drafts[crew, place].stand] = False
    return change


@step
def hand_down_splits(buyers: Buyers, estimate: Estimate, routes: Routes, edits: int) -> None:
    """Have each stand that takes another's place serve that one's buyers, so that their stock hardly changes."""
    for k in range(edits):
        edit = routes.edits[k]
        for product in range(len(buyers.min_age) if edit.replaces != edit.stand else 0):
            split, is_usable = estimate.splits[edit.replaces, product], buyers.share[edit.replaces, product] > 0
            for buyer in (split.first, split.second):  # a split never names a buyer that its stand has no road to
                is_usable &= buyer >= len(buyers.demand) or buyers.haul[edit.stand, buyer] < np.inf
            if is_usable:
                estimate.drafted_splits[edit.stand, product] = split
                estimate.inherits[edit.stand] = True


@step
def close_splits(estimate: Estimate, routes: Routes, edits: int, keep: bool) -> None:
    old, new = (estimate.splits, estimate.drafted_splits) if keep else (estimate.drafted_splits, estimate.splits)
    for k in range(edits):
        estimate.inherits[routes.edits[k].stand] = False
        for product in range(old.shape[1]):
            old[routes.edits[k].stand, product] = new[routes.edits[k].stand, product]


@routine
def try_split(
    terms: JobTerms,
    buyers: Buyers,
    estimate: Estimate,
    steering: Steering,
    routes: Routes,
    rng: Array,
    stand: int,
    allowed: float,
) -> None:
    """Send part of a stand's product to another buyer, if the estimate rises by no more than `allowed`."""
    product, crew = below(rng, len(buyers.min_age)), routes.crew_of[stand]
    split, choices = estimate.splits[stand, product], estimate.choices.shape[2]
    first, second, share = split.first, split.second, split.share
    new_first, new_second, new_share = first, second, share + (uniform(rng) - 0.5) * uniform(rng)
    if first == second or uniform(rng) < 0.2:
        new_second = estimate.choices[stand, product, below(rng, choices)]
        new_share = uniform(rng) ** 2 * 1.2 if first == second else share
        if first == new_second == second:
            return
    if new_share > 0.5:
        new_first, new_second, new_share = new_second, new_first, 1 - new_share
    if new_share <= 0 or new_first == new_second:
        new_second, new_share = new_first, 0.0
    if crew == UNCUT:
        split.first = split.second = estimate.choices[stand, product, int(uniform(rng) ** 2 * choices)]
        split.share = 0.0
        estimate.drafted_splits[stand, product] = split
        return
    job, change = routes.jobs[crew, routes.place_of[stand]], 0.0
    for sign in (-1.0, 1.0):
        change += _book(terms, buyers, estimate, crew, job, product, split, sign)
        if len(steering.tracked):
            steer_job(terms, buyers, steering, crew, job, sign)
        split.first, split.second, split.share = new_first, new_second, new_share
    change = settle_ledger(estimate, change + (steering_change(steering) if steering.is_on else 0.0), allowed)
    if steering.is_on:
        close_steering(steering, change < np.inf)
    if change == np.inf:
        split.first, split.second, split.share = first, second, share
    estimate.drafted_splits[stand, product] = split


@step
def _book(
    terms: JobTerms, buyers: Buyers, estimate: Estimate, crew: int, job: Any, product: int, split: Any, sign: float
) -> float:
    stand, start, end, gone = i64(job.stand), i64(job.start), i64(job.end), job.gone
    part, left = sign * buyers.share[job.way, product], len(estimate.ledger) - 1
    if part == 0:
        return 0.0
    first, second, share = u32(split.first), u32(split.second), split.share
    haul = (0.0 if first == left else (1 - share) * buyers.haul[stand, first]) + (
        0.0 if second == left else share * buyers.haul[stand, second]
    )
    total = u32(len(buyers.demand) + product)
    unsent = (1 - share) * (first == left) + share * (second == left)
    standing, cost, low, high = terms.total[job.way], 0.0, len(estimate.period_of), -1
    road_closes = buyers.closed_before[stand, terms.days] > 0
    closes = terms.closes[stand]
    for k in range(u32(terms.worked[crew, start]), u32(terms.worked[crew, min(end + 1, terms.days)])):
        day = u32(terms.nth_day[crew, k])
        if closes and not terms.stand_open[stand, day]:
            continue
        cut = cut_in_a_day(terms, crew, stand, day, standing, gone)[0]
        m3, standing, gone = part * cut, standing - cut, 0.0
        if estimate.outlets.has_fees:
            cost += _book_lot(buyers, estimate, product, stand, i64(day), i64(first), m3 * (1 - share))
            cost += _book_lot(buyers, estimate, product, stand, i64(day), i64(second), m3 * share) if share else 0.0
            continue
        arrival, stop = delivery_days(buyers, product, stand, day)
        if road_closes:
            arrival = first_open_day(buyers, stand, arrival, stop)
        cost += m3 * (
            (unsent if arrival < stop else 1.0) * buyers.leftover[product, day] - buyers.holding[product] * day
        )
        if arrival < stop:
            high = estimate.period_of[u64(arrival)]
            low = min(low, high)
            estimate.arrivals[u64(high)] += m3
    for period in range(u64(low), u64(high + 1)):
        m3, estimate.arrivals[period] = estimate.arrivals[period], 0.0
        cost += m3 * haul
        estimate.ledger[first, period].trial += m3 * (1 - share)
        estimate.ledger[second, period].trial += m3 * share
        estimate.ledger[total, period].trial += m3 * (1 - unsent)
    for buyer in (first, second, total):
        estimate.touched[buyer, 0] = min(estimate.touched[buyer, 0], low)
        estimate.touched[buyer, 1] = max(estimate.touched[buyer, 1], high)
    return cost


@routine
def _book_lot(buyers: Buyers, estimate: Estimate, product: int, stand: int, cut: int, buyer: int, m3: float) -> float:
    """Enter one day's wood for any outlet, and give its cost. What cannot go there is handed on, or else left."""
    outlets, count, cost, period, total = estimate.outlets, len(buyers.demand), np.inf, 0, len(estimate.ledger) - 1
    if buyer < count:
        day, stop = delivery_days(buyers, outlets.becomes[product, buyer], stand, cut)
        day = first_open_day(buyers, stand, day, stop)
        if day < stop:
            cost, period = outlet_cost(outlets, buyers, product, stand, buyer, cut), estimate.period_of[day]
    if cost < np.inf:
        total = count + outlets.becomes[product, buyer]
    elif outlets.keeper[stand, product] != NONE:
        buyer, period = outlets.keeper[stand, product], estimate.period_of[-1]
        cost = outlet_cost(outlets, buyers, product, stand, buyer, cut)
    if cost == np.inf:
        return m3 * (buyers.leftover[product, max(cut, 0)] - buyers.holding[product] * cut)
    for row in (buyer, total):
        estimate.ledger[row, period].trial += m3
        estimate.touched[row, 0], estimate.touched[row, 1] = (
            min(estimate.touched[row, 0], period),
            max(estimate.touched[row, 1], period),
        )
    return m3 * (cost - buyers.holding[product] * cut)


@step
def settle_ledger(estimate: Estimate, change: float, allowed: float) -> float:
    """Add what the trial inflows cost to `change`. Keep them and give the sum if it is allowed; else drop them, inf."""
    buyers, products = len(estimate.ledger) - 1, estimate.splits.shape[1]
    for buyer in range(buyers):
        if estimate.touched[buyer, 1] >= 0:
            change += _run_stock(estimate, buyer, False)
    for product in range(products):
        total = u64(buyers - products + product)
        for period in range(estimate.touched[total, 0], estimate.touched[total, 1] + 1):
            add_to_balance(estimate.balance, product, u64(period), estimate.ledger[total, u64(period)].trial)
    change += balance_change(estimate.balance)
    close_balance(estimate.balance, change <= allowed)
    for buyer in range(buyers):
        if estimate.touched[buyer, 1] >= 0:
            if change <= allowed:
                _run_stock(estimate, buyer, True)
            for period in range(u64(estimate.touched[buyer, 0]), u64(estimate.touched[buyer, 1] + 1)):
                estimate.ledger[buyer, period].trial = 0.0
            estimate.touched[buyer, 0], estimate.touched[buyer, 1] = len(estimate.period_of), -1
    return change if change <= allowed else np.inf


@smooth_step
def _run_stock(estimate: Estimate, buyer: int, keep: bool) -> float:
    """Give the change in one row's cost, from the first touched period until its stock is again as it was."""
    row, first, last = u64(buyer), u64(estimate.touched[buyer, 0]), u64(estimate.touched[buyer, 1])
    stock, change = estimate.ledger[row, first - u64(1)].stock if first else 0.0, 0.0
    steepness = estimate.steepness[row]
    for period in range(first, u64(estimate.ledger.shape[1] - 1)):
        line = estimate.ledger[row, period]
        inflow = line.inflow + line.trial
        unbounded = stock + inflow
        stock = min(max(unbounded, line.floor), line.room)
        cost = max(line.floor - unbounded, 0.0) * line.buy - max(unbounded - line.room, 0.0) * line.sell
        debt = max(-stock, 0.0)
        cost += debt * (estimate.charge + steepness * debt)
        change += cost - line.cost
        rejoined = (period >= last) & (abs(stock - line.stock) < 1e-6)
        if keep:
            line.inflow, line.stock, line.cost = inflow, stock, cost
        if rejoined:
            break
    return change
