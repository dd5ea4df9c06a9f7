"""A rough, very fast estimate of what deliveries cost, for the hot part of the search.

Each stand's product is split between two buyers in a fixed proportion, which the search varies too. Each buyer's stock
is then a running sum over periods. It may dip a little below zero at a charge, as if borrowed from a neighbour; below
that, wood is bought above the guide price, and stock that outgrows its shelf life is sold below it.
"""

from typing import NamedTuple

import numpy as np

from harvest.evaluation.buyers import Buyers, delivery_days, first_open_day, for_each_buyer, stock_room, usable_days
from harvest.model.instance import UNCUT
from harvest.search.job_rules import JobRules
from harvest.search.local.moves import below, uniform
from harvest.search.local.routes import Routes
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array, hot_kernel, i64, routine, smooth_step, step, u32, u64

SPLIT = np.dtype([("first", np.int32), ("second", np.int32), ("share", np.float64)], align=True)  # share of the second
LEDGER = np.dtype([(name, np.float64) for name in ("inflow", "trial", "stock", "cost", "floor", "room", "buy", "sell")])


class Estimate(NamedTuple):
    period_of: Array  # by day
    ledger: Array  # [buyer, period]; after the buyers come each product's total, and last a row for wood that is left
    touched: Array  # [buyer, 2]: the first and last period with a trial inflow
    charge: float  # for one m³ borrowed for one period
    steepness: Array  # by row: what each m³ already borrowed adds to that charge
    splits: Array  # [stand, product]
    choices: Array  # [stand, product, k]: buyers, each as often as it should be tried
    kept: Array
    arrivals: Array  # by period; all zero between uses


def first_splits(choices: Array) -> Array:
    splits = np.zeros(choices.shape[:2], SPLIT)
    splits["first"] = splits["second"] = choices[:, :, 0]
    return splits


def make_estimate(problem: SearchProblem, splits: Array, period: int, stiffness: float) -> Estimate:
    """`stiffness` runs from 0, the soft end, to 1."""
    buyers, guide, choices, params = problem.buyers, problem.pooled_guide, problem.choices, problem.params
    band, charge, firmness = (
        soft * (hard / soft) ** stiffness for soft, hard in zip(params.soft, params.hard, strict=True)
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
    real["room"][:, :-1] += params.storage_share * problem.pooled(problem.storage, np.maximum, 0.0)[:, None]
    real["floor"][:, :-1] = -params.borrowed_days * demand.mean(axis=1, keepdims=True)
    price = np.maximum.reduceat(guide, firsts, axis=1)
    penalty = np.maximum.reduceat(np.where((buyers.demand > 0) & (life >= 0), buyers.shortage, -np.inf), firsts, axis=1)
    penalty = problem.pooled(penalty, np.maximum, -np.inf)
    lowest = -for_each_buyer(buyers, buyers.leftover)[:, firsts]
    real["sell"] = np.maximum(price - band, lowest)
    buy = np.where(np.isfinite(penalty), np.minimum(price + band, penalty), np.nan)
    for k in range(1, len(firsts)):  # a debt may be settled after the demand has ended
        buy[:, k] = np.where(np.isnan(buy[:, k]), buy[:, k - 1], buy[:, k])
    real["buy"] = np.nan_to_num(buy)
    for product in np.flatnonzero(np.diff(buyers.edges)):
        own, total = slice(*buyers.edges[product : product + 2]), ledger[count + product, :-1]
        total["inflow"], total["room"] = real["inflow"][own].sum(axis=0), real["room"][own].sum(axis=0)
        dearer = np.maximum(penalty[own] - real["buy"][own], 0)
        total["buy"] = firmness * np.where(np.isfinite(penalty[own]), dearer, np.nan_to_num(dearer).max()).min(axis=0)
        hauls = buyers.haul[buyers.share[:, product] > 0, own].min(axis=1)
        refund = np.median(hauls[np.isfinite(hauls)]) if np.isfinite(hauls).any() else 0.0
        total["sell"] = -firmness * np.maximum(real["sell"][own] - refund - lowest[own], 0).mean(axis=0)
    touched = np.tile([0, len(firsts) - 1], (len(ledger), 1))
    return Estimate(
        np.arange(days) // period,
        ledger,
        touched,
        charge * period,
        np.pad(charge * period / np.maximum(params.doubling_days * demand.mean(axis=1), 1e-9), (0, products + 1)),
        splits,
        choices,
        np.zeros(len(splits), np.bool_),
        np.zeros(len(firsts)),
    )


@hot_kernel
def book_stock(estimate: Estimate, buyers: Buyers) -> None:
    for k in range(len(buyers.stock)):
        product, stand, cut = buyers.stock[k, 0], buyers.stock[k, 1], buyers.stock[k, 2]
        day, stop = delivery_days(buyers, product, cut)
        if day < stop:
            for choice in estimate.choices[stand, product]:
                for row in (i64(choice), len(buyers.demand) + product if choice < len(buyers.demand) else choice):
                    estimate.ledger[row, estimate.period_of[day]].trial += (
                        buyers.stock_m3[k] / estimate.choices.shape[2]
                    )


@step
def book_drafts(rules: JobRules, buyers: Buyers, estimate: Estimate, routes: Routes, drafted: int) -> float:
    """Enter the drafts' wood in the trial column; gives the change in haul, holding and leftover cost."""
    change = 0.0
    for crew in routes.drafted[:drafted]:
        drafts = routes.draft_length[crew]
        for place in range(drafts + routes.length[crew]):
            is_new = place < drafts
            job = routes.drafts[crew, place] if is_new else routes.jobs[crew, place - drafts]
            if is_new:
                estimate.kept[job.stand] = routes.crew_of[job.stand] == crew and routes.start_of[job.stand] == job.start
            if not estimate.kept[job.stand]:
                for product in range(len(buyers.min_age)):
                    change += _book(
                        rules, buyers, estimate, crew, job.stand, job.start, job.end, product, 1.0 if is_new else -1.0
                    )
        for place in range(drafts):
            estimate.kept[routes.drafts[crew, place].stand] = False
    return change


@routine
def try_split(
    rules: JobRules, buyers: Buyers, estimate: Estimate, routes: Routes, rng: Array, stand: int, allowed: float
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
        return
    job, change = routes.jobs[crew, routes.place_of[stand]], 0.0
    for sign in (-1.0, 1.0):
        change += _book(rules, buyers, estimate, crew, stand, job.start, job.end, product, sign)
        split.first, split.second, split.share = new_first, new_second, new_share
    if settle_ledger(estimate, change, allowed) == np.inf:
        split.first, split.second, split.share = first, second, share


@step
def _book(
    rules: JobRules,
    buyers: Buyers,
    estimate: Estimate,
    crew: int,
    stand: int,
    start: int,
    end: int,
    product: int,
    sign: float,
) -> float:
    part, split, left = sign * buyers.share[stand, product], estimate.splits[stand, product], len(estimate.ledger) - 1
    if part == 0:
        return 0.0
    first, second, share = u32(split.first), u32(split.second), split.share
    haul = (0.0 if first == left else (1 - share) * buyers.haul[stand, first]) + (
        0.0 if second == left else share * buyers.haul[stand, second]
    )
    total = u32(len(buyers.demand) + product)
    unsent = (1 - share) * (first == left) + share * (second == left)
    rate, cost, low, high = rules.rate[crew, stand], 0.0, len(estimate.period_of), -1
    road_closes = buyers.closed_before[stand, rules.days] > 0
    last_m3 = rules.total[stand] - (rules.duration[crew, stand] - 1) * rate
    closes = rules.closes[stand]
    for k in range(u32(rules.worked[crew, start]), u32(rules.worked[crew, min(end + 1, rules.days)])):
        day = u32(rules.nth_day[crew, k])
        if closes and not rules.stand_open[stand, day]:
            continue
        m3 = part * (rate if day < end else last_m3)
        arrival, stop = delivery_days(buyers, product, day)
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


@step
def settle_ledger(estimate: Estimate, change: float, allowed: float) -> float:
    """Add what the trial inflows cost to `change`. Keep them and give the sum if it is allowed; else drop them, inf."""
    buyers = len(estimate.ledger) - 1
    for buyer in range(buyers):
        if estimate.touched[buyer, 1] >= 0:
            change += _run_stock(estimate, buyer, False)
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
    """The change in one row's cost, from the first touched period until its stock is again as it was."""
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
