"""A lower bound on the cost of every plan, and the prices that guide the search.

Put a price on each client-day's demand and a rent on each crew's working day, and drop the rules "no more than the
demand" and "one job at a time". Each pile is then worth its best price within its window, and each stand picks its best
crew and start alone. Whatever the prices, the sum is no more than the cost of any legal plan (Lagrangian relaxation),
provided that no price is above its shortage cost and no rent is negative. A move is charged its least cost and time.
Behind the gates of mills, the rules stay whole: see `clients.py`.
"""

import itertools
import time
from collections.abc import Callable, Iterator

import numpy as np

from harvest.evaluation.buyers import Buyers
from harvest.model.instance import Instance
from harvest.search.bound.ascent import Ascent, Prices, Relaxed
from harvest.search.bound.least_moves import least_moves
from harvest.search.bound.relaxation import all_crews, relax
from harvest.search.problem import SearchProblem
from harvest.search.valuation import stand_worth
from transport_solver.jit import Array


def raise_bound(
    problem: SearchProblem,
    steps: int,
    seconds: float = np.inf,
    start: Prices | None = None,
    should_stop: Callable[[], bool] = bool,
) -> Prices:
    """Take `steps` steps on the prices, or fewer and longer ones to end in about `seconds`.

    What the clients take is smoothed over the last steps. In a large forest a step tries only some crews for each
    stand, so the bound comes from one last pass over them all.
    """
    instance, rules, buyers, params = problem.instance, problem.rules, problem.buyers, problem.params
    moves, ascent = least_moves(instance, rules.near[:, 0]), Ascent(problem)
    candidates = all_crews(instance.works, len(instance.stands))
    is_large = instance.duration.size * instance.days > params.most_jobs_tried
    stride, turns = max(len(instance.crews) // params.crews_tried, 1) if is_large else 1, itertools.count()

    def relaxed(wood: Array, rent: Array, stride: int = stride) -> tuple[Prices, Relaxed]:
        answer = Relaxed(*relax(rules, buyers, moves, candidates._replace(stride=stride, turn=next(turns)), wood, rent))
        return ascent.valued(wood, rent, answer), answer

    first = (
        relaxed(wood, rent)[0]
        for prices in _first_prices(instance, buyers, params.first_price * problem.unit_cost)
        for wood in [np.minimum(prices - ascent.clients.fold, buyers.shortage)]
        for rent in _first_rents(problem, ascent.output, wood)
    )
    best = start or max(first, key=lambda prices: prices.bound)
    _, wood, rent, usual = best
    first_step, began = params.step_sizes[0] / (6 if start else 1), time.perf_counter()
    for count in range(steps):
        current, answer = relaxed(wood, rent)
        best = current if current.bound > best.bound or stride > 1 else best
        usual = usual + (current.taken - usual) * (params.intake_memory / (count + params.intake_memory))
        spent = (time.perf_counter() - began) / seconds
        progress = max(count / steps, min(spent, count / params.fewest_bound_steps), spent / params.most_overtime)
        if progress >= 1 or should_stop():
            break
        size = first_step * (params.step_sizes[1] / first_step) ** progress
        wood, rent = ascent.step(current, answer, size, 1.0 if start else min(progress / params.fine_from, 1.0) ** 2)
    if stride > 1:
        best = relaxed(best.wood, best.rent, 1)[0]
    return best._replace(taken=usual)


def _first_rents(problem: SearchProblem, output: Array, wood: Array) -> Iterator[Array]:
    """None; and where crews are the limit, the gain for each m³ of the first stand that they would have no time for."""
    instance, buyers = problem.instance, problem.buyers
    yield 0.0 * output
    days = np.where(instance.duration > 0, instance.duration + instance.move_days[:, None], np.inf)
    gain = (stand_worth(buyers, wood).mean(axis=1) + instance.uncut_cost) * instance.total
    cost = instance.duration * (instance.day_cost - instance.idle_cost[:, None]) + instance.move_cost[:, None]
    used = days * np.maximum(output.max(axis=1), 1e-9)[:, None]  # the output that a job takes from its crew
    rates = np.where(instance.duration > 0, (gain - cost) / used, -np.inf)
    best, stands = rates.argmax(axis=0), np.arange(len(gain))
    order = np.argsort(-rates[best, stands])
    marginal = order[np.cumsum(used[best, stands][order]) > output.sum()][:1]
    # A rent far above the usual cost of wood is out of reach of steps that start from none.
    yield from (rate * output for rate in rates[best, stands][marginal] if rate > problem.unit_cost)


def _first_prices(instance: Instance, buyers: Buyers, usual: float) -> Iterator[Array]:
    """The usual price; and the same with the lowest penalty on the days up to which demand outruns any supply."""
    prices = np.full(buyers.demand.shape, usual)
    yield prices
    scarce = prices.copy()
    for product, market in enumerate(instance.markets):
        fastest = (instance.rate * instance.share[:, product]).max(axis=1)
        cut = np.minimum(np.cumsum(fastest @ instance.works), instance.volume[:, product].sum())
        arrived = np.pad(cut, (min(market.min_age, instance.days), 0))[: instance.days]
        lack = np.cumsum(market.demand.sum(axis=0)) - arrived - market.stock.m3.sum()
        if lack.max() > 0 and not market.mills:
            own = slice(*buyers.edges[product : product + 2])
            scarce[own, : lack.argmax() + 1] = market.shortage_cost[market.demand > 0].min()
    if (scarce != prices).any():
        yield scarce
