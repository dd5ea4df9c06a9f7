"""A lower bound on the cost of every plan, and the prices that guide the search.

Put a price on each client-day's demand and another on each crew's working day, and drop the rules "no more than the
demand" and "one job at a time". Each pile is then worth its best price within its window, and each stand picks its best
crew and start alone. Whatever the prices, the sum is no more than the cost of any legal plan (Lagrangian relaxation),
provided that no price is above its shortage cost and no crew's is negative. Moves are charged as in `least_moves.py`.
Each side of a target has a price too, between 0 and its miss cost. Behind the gates of mills, the rules stay whole: see
`clients.py`.
"""

import itertools
import time
from collections.abc import Callable, Iterator

import numpy as np

from harvest.model.instance import Instance
from harvest.model.rules.deliveries import Buyers
from harvest.search.bound.ascent import Ascent, Prices, Relaxed
from harvest.search.bound.relaxation import all_crews, relax
from harvest.search.problem import SearchProblem
from harvest.search.valuation import stand_worth, whole_job_costs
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
    stand, and with part days only some moments. The bound then comes from one last pass over them all.
    """
    instance, terms, buyers, params = problem.instance, problem.terms, problem.buyers, problem.params
    moves, ascent = problem.least_moves, Ascent(problem)
    candidates = all_crews(problem)
    is_large = instance.duration.size * instance.days > params.bound.most_jobs_tried
    stride, turns = max(len(instance.crews) // params.bound.crews_tried, 1) if is_large else 1, itertools.count()

    def relaxed(prices: Prices, is_exact: bool = False) -> tuple[Prices, Relaxed]:
        tried = candidates._replace(stride=1 if is_exact else stride, turn=next(turns), every_moment=is_exact)
        answer = relax(problem, moves, tried, prices)
        return ascent.valued(prices, answer), answer

    first = (
        relaxed(Prices(-np.inf, demand_price, crew_price, buyers.demand, instance.targets.no_sums()))[0]
        for prices in _first_prices(instance, buyers, params.bound.first_price * problem.unit_cost)
        for demand_price in [np.minimum(prices - ascent.clients.fold, buyers.shortage)]
        for crew_price in _first_crew_prices(problem, ascent.output, demand_price)
    )
    is_partial = stride > 1 or terms.part_days
    best = start or max(first, key=lambda prices: prices.bound)
    following, usual = best, best.taken
    first_step, began = params.bound.step_sizes[0] / (6 if start else 1), time.perf_counter()
    for count in range(steps):
        current, answer = relaxed(following)
        best = current if current.bound > best.bound or is_partial else best
        usual = usual + (current.taken - usual) * (params.bound.intake_memory / (count + params.bound.intake_memory))
        spent = (time.perf_counter() - began) / seconds
        progress = max(
            count / steps, min(spent, count / params.bound.fewest_bound_steps), spent / params.bound.most_overtime
        )
        if progress >= 1 or should_stop():
            break
        size = first_step * (params.bound.step_sizes[1] / first_step) ** progress
        following = ascent.step(
            current, answer, size, 1.0 if start else min(progress / params.ascent.fine_from, 1.0) ** 2
        )
    if is_partial:
        best = relaxed(best, True)[0]
    return best._replace(taken=usual)


def _first_crew_prices(problem: SearchProblem, output: Array, demand_price: Array) -> Iterator[Array]:
    """Propose first prices for crew-days: none, and where crews are the limit, the gain for each m³ of the first stand
    that they would have no time for.
    """
    instance = problem.instance
    yield 0.0 * output
    days = np.where(instance.duration > 0, instance.job_days + instance.move_days[:, None], np.inf)
    gain = stand_worth(instance.buyers, demand_price).mean(axis=1) * instance.total
    used = days * np.maximum(output.max(axis=1), 1e-9)[:, None]  # the output that a job takes from its crew
    rates = np.where(instance.duration > 0, (gain - whole_job_costs(instance)) / used, -np.inf)
    best, stands = rates.argmax(axis=0), np.arange(len(gain))
    order = np.argsort(-rates[best, stands])
    marginal = order[np.cumsum(used[best, stands][order]) > output.sum()][:1]
    # A price far above the usual cost of wood is out of reach of steps that start from none.
    yield from (rate * output for rate in rates[best, stands][marginal] if rate > problem.unit_cost)


def _first_prices(instance: Instance, buyers: Buyers, usual: float) -> Iterator[Array]:
    """Propose first prices for demand: the usual price; and the same with the lowest penalty on the days up to which
    demand outruns any supply.
    """
    prices = np.full(buyers.demand.shape, usual)
    yield prices
    scarce = prices.copy()
    for product, market in enumerate(instance.markets):
        fastest = instance.top_output(instance.share[:, product]).sum(axis=0)
        cut = np.minimum(np.cumsum(fastest), instance.volume[:, product].sum())
        arrived = np.pad(cut, (min(market.min_age, instance.days), 0))[: instance.days]
        lack = np.cumsum(market.demand.sum(axis=0)) - arrived - market.stock.m3.sum()
        if lack.max() > 0 and not market.mills:
            own = slice(*buyers.edges[product : product + 2])
            scarce[own, : lack.argmax() + 1] = market.shortage_cost[market.demand > 0].min()
    if (scarce != prices).any():
        yield scarce


class FurtherSteps:
    """Raises the bound on this same relaxation, in rounds. It stands in for the capped one where that does not hold."""

    def __init__(self, problem: SearchProblem, start: Prices, should_stop: Callable[[], bool]) -> None:
        self.problem, self.prices, self.should_stop = problem, start, should_stop
        self.step_seconds = (
            6e-4
            + 2e-3 * problem.evaluator.is_tied
            + 1e-8 * float(((problem.terms.duration > 0).sum(axis=1) @ problem.instance.works).sum())
        )

    def seconds_for(self, steps: int) -> float:
        """Estimate the seconds that a round of so many steps takes."""
        return (steps + 3) * self.step_seconds

    def round(self, steps: int) -> float:
        """Do one round and give the bound."""
        self.prices = raise_bound(self.problem, steps, start=self.prices, should_stop=self.should_stop)
        return self.prices.bound
