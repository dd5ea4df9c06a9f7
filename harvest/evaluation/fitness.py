"""The exact cost of a schedule."""

from typing import NamedTuple

from harvest.evaluation.cutting import play
from harvest.evaluation.transport import flows_of, piles_of, transport_costs, transport_problem
from harvest.model.instance import Assignment, Instance
from transport_solver import Basis


class Score(NamedTuple):
    cost: float
    demand_met: float
    bases: tuple[Basis, ...]  # one a product, for a similar schedule to start from


def score(instance: Instance, assignment: Assignment, bases: tuple[Basis, ...] = ()) -> Score:
    cutting = play(instance, assignment)
    cost, short, demand, new_bases = sum(cutting.costs.values()), 0.0, 0.0, []
    for product, market in enumerate(instance.markets):
        problem = transport_problem(instance, product, piles_of(instance, cutting, product))
        solution = problem.solve(bases[product] if bases else None)
        flows = flows_of(solution)
        cost += sum(transport_costs(market, problem, flows).values())
        short, demand = short + flows.short.sum(), demand + market.demand.sum()
        new_bases.append(solution.basis)
    return Score(cost, float(1 - short / demand) if demand else 1.0, tuple(new_bases))
