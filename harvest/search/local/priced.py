"""A schedule on the stock network, where each change to it is priced."""

import numpy as np

from harvest.model.instance import Assignment
from harvest.search.genome import Genome, Window
from harvest.search.local.annealing import BEST, CURRENT, anneal_on_network
from harvest.search.local.cooling import SCANS_A_SECOND, Annealing, search_state, slices
from harvest.search.local.network import LAST_SCAN, SCANS, make_network, prices_by_day
from harvest.search.local.piles import add_stock, make_job_piles, try_drafts
from harvest.search.local.routes import UNSET, draft_edits, make_routes, write_edits
from harvest.search.local.screen import make_screen
from harvest.search.problem import SearchProblem

LEAST_GAIN = 1e-6


class PricedSchedule:
    def __init__(self, problem: SearchProblem, genome: Genome, period: int) -> None:
        self.problem, self.splits, rules, buyers = problem, genome.splits, problem.rules, problem.buyers
        prices = np.nan_to_num(problem.guide, neginf=0.0) if genome.prices is None else genome.prices
        self.net, self.routes = make_network(problem, period, prices), make_routes(rules)
        self.screen = make_screen(problem, self.net)
        self.model = rules, buyers, self.net, self.routes, make_job_piles(buyers, self.net), self.screen
        add_stock(self.net, buyers)
        edits = write_edits(self.routes, genome.schedule, np.argsort(genome.schedule.start))
        try_drafts(*self.model, draft_edits(rules, self.routes, problem.worth, edits, False, 0)[0], np.inf)
        self.cost = self.best_cost = 0.0  # both from what it was at first
        self.best = self.schedule.copy()

    @property
    def schedule(self) -> Assignment:
        return Assignment(self.routes.crew_of, self.routes.start_of)

    def anneal(
        self, annealing: Annealing, window: Window | None, began: float | None, rng: np.random.Generator
    ) -> None:
        params = self.problem.params
        slack = params.network_slack * rng.lognormal(0.5, 1) + 4 * annealing.temperatures[0]
        slack = np.inf if rng.random() < params.unguided_share else slack
        state = search_state(self.problem, self.routes, annealing, slack, window, rng)
        state.cost[:] = self.cost
        for temperature, seconds in slices(self.problem, annealing, began):
            anneal_on_network(*self.model, state, int(seconds * SCANS_A_SECOND) + 1, temperature)
        self.cost, self.best_cost = state.cost[CURRENT], state.cost[BEST]
        self.best = Assignment(state.best_crew, state.best_start)

    def take_if_cheaper(self, other: Assignment, stands: np.ndarray) -> None:
        """Give these stands the jobs that they have in the other, pushing the rest a little if need be."""
        problem, net, routes = self.problem, self.net, self.routes
        if not (edits := write_edits(routes, other, stands)):
            return
        drafted, cost, _ = draft_edits(
            problem.rules, routes, problem.worth, edits, False, int(problem.params.least_shift)
        )
        if cost == np.inf:
            routes.draft_length[:] = UNSET
            return
        net.counts[LAST_SCAN] = net.counts[SCANS] + edits * problem.params.most_passes * max(net.chain_nodes, 1000)
        self.screen.needed[0] = 0
        change = try_drafts(*self.model, drafted, -cost - LEAST_GAIN)[1]
        self.cost += cost + change if change < np.inf else 0.0

    def genome(self) -> Genome:
        """The best so far, unless that is the one it began with, which would only give a clone."""
        schedule = self.best if self.best_cost < min(self.cost, 0) else self.schedule
        return Genome(schedule, self.splits, prices_by_day(self.net, self.problem.instance.days))
