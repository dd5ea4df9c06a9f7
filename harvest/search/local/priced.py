"""A schedule on the stock network, where each change to it is priced."""

import numpy as np

from harvest.model.assignment import Assignment
from harvest.search.genome import Genome, TimeSlice
from harvest.search.local.annealing import BEST, CURRENT, NOT_GIVEN, anneal_on_network
from harvest.search.local.cooling import SCANS_A_SECOND, Annealing, confine, search_state, slices
from harvest.search.local.estimate import first_splits
from harvest.search.local.routes import make_routes, write_edits
from harvest.search.local.stock.network import make_network, prices_by_day
from harvest.search.local.stock.piles import add_stock, make_job_piles
from harvest.search.local.stock.screen import make_screen
from harvest.search.problem import SearchProblem
from transport_solver.jit import Array

LEAST_GAIN = 1e-6


class PricedSchedule:
    """Holds a schedule on the stock network. Its costs are counted from what it cost at first."""

    def __init__(
        self,
        problem: SearchProblem,
        genome: Genome,
        annealing: Annealing,
        window: TimeSlice | None,
        rng: np.random.Generator,
    ) -> None:
        self.problem, self.annealing, self.splits, params = problem, annealing, genome.splits, problem.params
        prices = np.nan_to_num(problem.guide, neginf=0.0) if genome.prices is None else genome.prices
        self.net, self.routes = make_network(problem, annealing.period, prices), make_routes(problem)
        self.screen, piles = make_screen(problem, self.net), make_job_piles(problem.local_buyers, self.net)
        slack = params.network.network_slack * rng.lognormal(0.5, 1) + 4 * annealing.temperatures[0]
        slack = np.inf if rng.random() < params.network.unguided_share else slack
        splits = first_splits(problem.choices) if genome.splits is None else genome.splits
        self.state = search_state(problem, annealing, slack, splits, window, rng)
        self._model = problem.terms, problem.local_buyers, self.net, self.routes, piles, self.screen, self.state
        add_stock(self.net, problem.local_buyers)
        edits = write_edits(self.routes, genome.schedule, np.argsort(genome.schedule.start))
        anneal_on_network(*self._model, 0, 0.0, edits, np.inf)
        confine(self.routes, window)
        self.state.cost[CURRENT] = 0
        self._take_as_best()

    @property
    def schedule(self) -> Assignment:
        return self.routes.schedule()

    @property
    def best(self) -> Assignment:
        """The best schedule that the anneal met."""
        return Assignment(self.state.best_crew, self.state.best_start, self.state.best_gone, self.state.best_pattern)

    @property
    def cost(self) -> float:
        return self.state.cost[CURRENT]

    @property
    def best_cost(self) -> float:
        return self.state.cost[BEST]

    def anneal(self, began: float | None) -> None:
        self._take_as_best()
        for temperature, seconds in slices(self.problem, self.annealing, began):
            anneal_on_network(*self._model, int(seconds * SCANS_A_SECOND) + 1, temperature, NOT_GIVEN, 0.0)

    def take_if_cheaper(self, other: Assignment, stands: Array) -> None:
        """Give these stands the jobs that they have in the other, pushing the rest a little if need be."""
        if edits := write_edits(self.routes, other, stands):
            anneal_on_network(*self._model, 0, 0.0, edits, -LEAST_GAIN)

    def genome(self) -> Genome:
        """Give the best so far, unless that is the one it began with, which would only give a clone."""
        schedule = self.best if self.best_cost < min(self.cost, 0) else self.schedule
        return Genome(schedule, self.splits, prices_by_day(self.net, self.problem.instance.days))

    def _take_as_best(self) -> None:
        self.state.cost[BEST] = self.cost
        self.best.take_from(self.schedule, slice(None))
