"""How a budget is shared out. A large problem gets one long anneal, cut into time windows across the cores; a small one
gets islands of several individuals, and most of the time for evolution."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harvest.search.incumbent import Incumbent
from harvest.search.local.improve import SCANS_A_SECOND, TRIALS_A_SECOND, Annealing
from harvest.search.params import SearchParams
from harvest.search.problem import SearchProblem


@dataclass(frozen=True)
class Effort:
    params: SearchParams
    jobs: int
    windows: int  # tasks that work on one individual at once
    islands: int
    island_size: int
    initial_share: float  # of the budget, for the initial population; the rest is evolution
    first_temperature: float
    estimate_period: int  # days that the model merges
    mutation_seconds: float
    mutation_temperature: float  # the most that one starts from
    network_period: int

    def initial_annealing(self, seconds: float, before: float, after: float) -> Annealing:
        """The stretch between two shares of the cooling, for each individual of an island in turn."""
        ratio = self.params.last_temperature / self.first_temperature
        hot, cold = (self.first_temperature * ratio ** min(share, 1) for share in (before, after))
        return Annealing("estimate", seconds / self.island_size, (hot, cold), after, self.estimate_period)

    def mutation(self, seconds: float, rng: np.random.Generator) -> Annealing:
        """One whole cooling from a random temperature."""
        most = self.mutation_temperature
        hot = float(np.exp(rng.uniform(np.log(min(self.params.coolest_mutation, most)), np.log(most))))
        return Annealing("network", seconds, (hot, self.params.frozen_temperature), period=self.network_period)


@dataclass(frozen=True)
class Generation:
    offspring: int  # on each island
    mutation_seconds: float
    migrants: int
    island_size: int
    min_distance: float


def share_out(problem: SearchProblem, jobs: int, workers: int, seconds: float) -> Effort:
    params, days = problem.params, problem.instance.days
    settle_seconds = params.trials_to_settle * max(jobs, 25) ** 3 / TRIALS_A_SECOND
    windows = 1
    if settle_seconds > seconds / 4:
        windows = int(max(1, min(workers, jobs // params.jobs_in_a_window, days // 30)))
    island_size = int(np.clip(seconds / 3 / settle_seconds, 1, params.largest_island))
    initial_share = float(np.clip(island_size * settle_seconds / seconds, *params.initial_shares))

    nodes, finest = np.diff(problem.buyers.edges) * days, params.finest_network
    period = 1
    if nodes.max() > finest:
        period = int(np.clip(2.5 * nodes.max() / finest, 1, max(problem.shortest_life // 6, 1)))
    # Both are fitted to the examples: pricing a move scans somewhat more nodes than a product's network has.
    move_seconds = (100 + float(((nodes / period) ** 1.2).sum())) / SCANS_A_SECOND
    loading_seconds = jobs * move_seconds * nodes.max() / period / finest
    evolution = seconds * (1 - initial_share)
    affordable = max(evolution / max(8, 3 * island_size), 3 * loading_seconds)
    mutation_seconds = min(params.mutation_moves * jobs * move_seconds, affordable)
    depth = mutation_seconds / move_seconds / (jobs / windows)  # moves priced for each job in one mutation
    usual, hottest = params.first_temperatures[0], params.mutation_temperatures[1]
    return Effort(
        params=params,
        jobs=jobs,
        windows=windows,
        islands=workers // windows,
        island_size=island_size,
        initial_share=1.0 if evolution < 3 * loading_seconds else initial_share,
        first_temperature=float(np.clip(usual * (200 / jobs) ** 0.7, *params.first_temperatures)),
        estimate_period=int(np.clip(problem.shortest_life // 12, 1 + days // 400, 4 + days // 400)),
        mutation_seconds=max(mutation_seconds, 0.002),
        mutation_temperature=float(
            np.clip(hottest * (depth / params.mutation_moves) ** 0.6, *params.mutation_temperatures)
        ),
        network_period=period,
    )


def generations(effort: Effort, incumbent: Incumbent) -> Iterator[Generation]:
    """Until the budget is spent. As it runs out, islands shrink to one individual and may grow alike."""
    params, budget = effort.params, incumbent.budget
    first, wanted = budget.elapsed(), min(max(effort.mutation_seconds, 0.1), params.longest_generation)
    while not incumbent.is_final():
        seconds = budget.next_generation_seconds(wanted, budget.seconds)
        offspring = max(1, int(seconds / effort.mutation_seconds))
        left = 1 - min((budget.elapsed_after(seconds) - first) / (budget.seconds - first), 1)
        is_due = (budget.generation + 1) % params.migration_every == 0
        yield Generation(
            offspring=offspring,
            mutation_seconds=seconds / offspring,
            migrants=params.migrants * (is_due or effort.island_size == 1 or left < params.closing_share),
            island_size=max(1, min(effort.island_size, int(np.ceil(2 * left * effort.island_size)))),
            min_distance=max(params.min_distance * left, 1e-9),
        )
        incumbent.end_generation()
