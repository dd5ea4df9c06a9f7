"""The clients' half of the relaxed problem: what they would take at given prices, and what that would cost them."""

import numpy as np

from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.links import Part, carried, joined, solve_balanced
from harvest.evaluation.units import UNIT
from harvest.model.rules.deliveries import for_each_buyer
from transport_solver import Bands, Basis
from transport_solver.jit import Array


class Clients:
    """Works out what the clients take at given prices.

    Plain demand is bought whole, since no price is above its shortage cost. Mills need a transport problem.
    """

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, buyers = evaluator, evaluator.buyers
        self.fold = for_each_buyer(buyers, buyers.holding)[:, None] * np.arange(evaluator.instance.days)
        self.bases: dict[int, Basis] = {}

    def respond(self, demand_price: Array) -> tuple[float, Array]:
        """Give the clients' cost, and what they take by buyer and day, at these folded prices."""
        buyers, cost = self.evaluator.buyers, 0.0
        taken = buyers.demand.copy()
        for product, (market, side) in enumerate(
            zip(self.evaluator.instance.markets, self.evaluator.sides, strict=True)
        ):
            if side is None or market.mills is None:
                continue
            own = slice(*buyers.edges[product : product + 2])
            is_open = taken[own] > 0
            gates = np.arange(np.count_nonzero(is_open))
            offers = Bands(gates, gates, gates, np.rint(demand_price[own][is_open] * UNIT))
            sellers = Part(np.ceil(taken[own][is_open] * UNIT), offers, np.zeros(len(gates)))
            origins = joined(sellers, side.origins)
            solution = solve_balanced(origins, side.demand, side.shortage_cost, self.bases.get(product))
            self.bases[product] = solution.basis
            taken[own][is_open] = (sellers.supply - solution.surplus[: len(gates)]) / UNIT
            cost += sum(market.mills.costs(carried(side, solution)).values())
        return cost + float(((demand_price + self.fold) * taken).sum()), taken
