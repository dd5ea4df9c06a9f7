"""The exact cost of a schedule: the fitness of the search, and the cost of every stored plan."""

from collections.abc import Sequence
from typing import NamedTuple

from harvest.evaluation.cutting import simulate
from harvest.evaluation.links import linked_side
from harvest.evaluation.oldest_first import oldest_first
from harvest.evaluation.shipments import Cheapest, Shipments, WarmStart, all_costs, share_met
from harvest.evaluation.tied.mixing import cheapest_mix
from harvest.evaluation.tied.problem import TiedProblem
from harvest.evaluation.transport import TransportProblem, flows_of, piles_of, transport_problem
from harvest.evaluation.units import in_whole_units
from harvest.model.assignment import Assignment
from harvest.model.instance import Instance
from harvest.model.rules.deliveries import Buyers
from harvest.model.schedules.cutting import Cutting
from transport_solver.jit import Array

COLD = WarmStart()


class Score(NamedTuple):
    cost: float
    demand_met: float
    start: WarmStart
    revenue: float = 0.0  # already taken off the cost


class Evaluator:
    """Builds a scenario's client side once, for every schedule that is priced."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.buyers = instance.buyers
        self.whole_buyers = in_whole_units(self.buyers)
        self.sides = [linked_side(m.mills, m.holding_cost) if m.mills else None for m in instance.markets]
        self.is_tied = bool(instance.downgrades.exist or instance.targets.on_wood.any())

    def transport_problems(self, cutting: Cutting) -> list[TransportProblem]:
        """Build a transport problem for each product."""
        return [
            transport_problem(self.whole_buyers, product, piles_of(self.instance, cutting, product), side)
            for product, side in enumerate(self.sides)
        ]

    def score(self, assignment: Assignment, start: WarmStart = COLD) -> Score:
        cutting = simulate(self.instance.job_terms, assignment)
        found = self.cheapest(cutting, start)
        costs, met = all_costs(self.instance, cutting, found.shipments), share_met(self.instance, found.shipments)
        return Score(sum(costs.values()), met, found.start, 0.0 - costs.get("revenue", 0.0))

    def cheapest(self, cutting: Cutting, start: WarmStart = COLD, oldest: bool = False) -> Cheapest:
        """Find the cheapest shipments of a cutting. With `oldest`, ties go to the oldest wood, which takes longer."""
        problems, done = self.transport_problems(cutting), self.instance.targets.no_sums()
        return self.solved(cutting, self.whole_buyers, problems, done, start, oldest)

    def solved(
        self,
        cutting: Cutting,
        buyers: Buyers,
        problems: Sequence[TransportProblem],
        done: Array,
        start: WarmStart,
        oldest: bool,
    ) -> Cheapest:
        """Solve the products' problems, built with these `buyers`.

        `done` has what already counts toward the targets.
        """
        if self.is_tied:
            size = sum(map(abs, cutting.costs.values()))
            return cheapest_mix(TiedProblem(self.instance, buyers, problems), done, size, start, oldest)
        solutions = [problem.solve(start.bases[problem.product] if start.bases else None) for problem in problems]
        flows = [
            flows_of(problem, oldest_first(problem, own, *problem.days_left(self.instance.days)) if oldest else own)
            for problem, own in zip(problems, solutions, strict=True)
        ]
        duals, bases = (
            ([own.u for own in solutions], [own.v for own in solutions]),
            tuple(own.basis for own in solutions),
        )
        return Cheapest(Shipments(problems, flows), *duals, 0 * done, WarmStart(bases))
