"""The exact cost of a schedule: the fitness of the search, and the cost of every stored plan."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from harvest.evaluation.buyers import in_whole_units, make_buyers
from harvest.evaluation.cutting import Cutting, play
from harvest.evaluation.links import linked_side
from harvest.evaluation.transport import (
    TransportProblem,
    flows_of,
    piles_of,
    shortages,
    transport_costs,
    transport_problem,
)
from harvest.model.instance import Assignment, Instance
from transport_solver import Basis
from transport_solver.jit import Array


class Score(NamedTuple):
    cost: float
    demand_met: float
    bases: tuple[Basis, ...]  # one a product, for a similar schedule to start from
    revenue: float = 0.0  # already taken off the cost


class Evaluator:
    """Builds a scenario's client side once, for every schedule that is priced."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.buyers = make_buyers(instance)
        self.whole_buyers = in_whole_units(self.buyers, instance)
        self.sides = [linked_side(m.mills, m.holding_cost) if m.mills else None for m in instance.markets]

    def transport_problems(self, cutting: Cutting) -> Iterator[TransportProblem]:
        """One for each product."""
        for product, side in enumerate(self.sides):
            yield transport_problem(self.whole_buyers, product, piles_of(self.instance, cutting, product), side)

    def score(self, assignment: Assignment, bases: tuple[Basis, ...] = ()) -> Score:
        cutting = play(self.instance, assignment)
        cost, short, demand, revenue, new_bases = sum(cutting.costs.values()), 0.0, 0.0, 0.0, []
        for problem, market in zip(self.transport_problems(cutting), self.instance.markets, strict=True):
            solution = problem.solve(bases[problem.product] if bases else None)
            flows = flows_of(problem, solution)
            costs = transport_costs(market, problem, flows)
            cost, revenue = cost + sum(costs.values()), revenue - costs.get("revenue", 0.0)
            short, demand = short + shortages(market, problem, flows)[2].sum(), demand + market.demand.sum()
            new_bases.append(solution.basis)
        return Score(cost, float(1 - short / demand) if demand else 1.0, tuple(new_bases), revenue)

    def by_client(self, assignment: Assignment, bases: tuple[Basis, ...]) -> tuple[Array, Array]:
        """The m³ that each client gets from the stands, and that it lacks. The `bases` are those of its score."""
        delivered, short = np.zeros((2, len(self.instance.clients)))
        problems = self.transport_problems(play(self.instance, assignment))
        for problem, market in zip(problems, self.instance.markets, strict=True):
            flows = flows_of(problem, problem.solve(bases[problem.product]))
            buyer, _, lacking = shortages(market, problem, flows)
            np.add.at(delivered, market.clients[problem.buyer[flows.need]], flows.m3)
            np.add.at(short, market.clients[buyer], lacking)
        return delivered, short
