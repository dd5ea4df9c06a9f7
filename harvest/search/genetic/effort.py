"""How a budget is shared out. A large problem gets one long anneal, cut into time windows across the cores; a small one
gets many founders, and most of the time for evolution."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.rules.jobs import UNCUT
from harvest.search.incumbent import Incumbent
from harvest.search.local.cooling import SCANS_A_SECOND, TRIALS_A_SECOND, Annealing
from harvest.search.local.steering import unsteered
from harvest.search.params import SearchParams
from harvest.search.problem import SearchProblem

SHAKE_SECONDS = 1e-9  # of counted work: one try in each slice


@dataclass(frozen=True)
class Effort:
    params: SearchParams
    jobs: int
    windows: int  # tasks that work on one individual at once
    lanes: int  # individuals that are worked on at once
    founders: int
    initial_share: float  # of the budget, for the initial population; the rest is evolution
    first_temperature: float
    estimate_period: int  # days that the model merges
    mutation_seconds: float
    mutation_temperature: float  # the most that one starts from
    network_period: int
    can_reheat: bool  # a child has time to settle again
    shake_rate: float

    def initial_annealing(self, seconds: float, before: float, after: float) -> Annealing:
        """Give the stretch between two shares of the cooling, for each founder of a lane in turn."""
        ratio = self.params.cooling.last_temperature / self.first_temperature
        hot, cold = (self.first_temperature * ratio ** min(share, 1) for share in (before, after))
        return Annealing("estimate", seconds * self.lanes / self.founders, (hot, cold), after, self.estimate_period)

    def polish(self, seconds: float) -> Annealing:
        """Give the cooling for a schedule that comes from the estimate."""
        hot = min(self.params.cooling.polish_temperature, self.mutation_temperature)
        return Annealing("network", seconds, (hot, self.params.cooling.frozen_temperature), period=self.network_period)

    def reheat(self, seconds: float, rng: np.random.Generator) -> tuple[Annealing, Annealing]:
        """Give the coolings that go back to the estimate, from some way through the founders' cooling."""
        params, share = self.params, rng.uniform(*self.params.genetic.reheat_from)
        hot = self.first_temperature * (params.cooling.last_temperature / self.first_temperature) ** share
        first = Annealing("estimate", 0.4 * seconds, (hot, params.cooling.last_temperature), 0.9, self.estimate_period)
        return first, self.polish(0.6 * seconds)

    def mutation(self, seconds: float, rng: np.random.Generator) -> Annealing:
        """Give a mutation: one whole cooling from a random temperature."""
        most = self.mutation_temperature
        hot = float(np.exp(rng.uniform(np.log(min(self.params.cooling.coolest_mutation, most)), np.log(most))))
        return Annealing("network", seconds, (hot, self.params.cooling.frozen_temperature), period=self.network_period)

    def shake(self, rng: np.random.Generator) -> Annealing:
        """Give a few hot moves, with no cooling after them that could lead back to where a tank is wrong."""
        hot = float(np.exp(rng.uniform(*np.log(self.params.steering.shake_temperatures))))
        return Annealing("shake", SHAKE_SECONDS, (hot, hot), period=self.network_period)


@dataclass(frozen=True)
class Generation:
    offspring: int
    mutation_seconds: float
    families: int  # that survive it


def share_out(problem: SearchProblem, guess: Assignment, workers: int, seconds: float) -> Effort:
    """Share a budget out among the phases and the cores.

    A job of the first `guess` counts by its size, since a good schedule has few that are small.
    """
    params, days, sizes = problem.params, problem.instance.days, problem.stand_days
    jobs = max(round(np.minimum(sizes[guess.crew != UNCUT] / params.effort.small_job_days, 1).sum()), 1)
    merged = max(problem.shortest_life // 12, min(problem.usual_stand_days // 10, problem.shortest_life // 4))
    settle_seconds = params.effort.trials_to_settle * max(jobs, 25) ** 3 / TRIALS_A_SECOND
    windows = 1
    ties_windows = problem.has_farms or problem.terms.part_days or unsteered(problem).any()
    if settle_seconds > seconds / 4 and not ties_windows:
        windows = int(max(1, min(workers, jobs // params.effort.jobs_in_a_window, days // 30)))
    in_turn = int(np.clip(seconds / 3 / settle_seconds, 1, params.effort.founders_in_turn))
    initial_share = float(np.clip(in_turn * settle_seconds / seconds, *params.effort.initial_shares))

    nodes, finest = np.diff(np.unique(problem.outlets.span, axis=0)).ravel() * days, params.effort.finest_network
    period = 1
    if nodes.max() > finest:
        period = int(np.clip(2.5 * nodes.max() / finest, 1, max(problem.shortest_life // 6, 1)))
    # Both are fitted to the examples: pricing a move scans somewhat more nodes than a product's network has.
    move_seconds = (100 + float(((nodes / period) ** 1.2).sum())) / SCANS_A_SECOND
    loading_seconds = jobs * move_seconds * nodes.max() / period / finest
    evolution = seconds * (1 - initial_share)
    affordable = max(evolution / max(params.genetic.fewest_generations, 3 * in_turn), 3 * loading_seconds)
    mutation_seconds = min(params.effort.mutation_moves * jobs * move_seconds, affordable)
    depth = mutation_seconds / move_seconds / (jobs / windows)  # moves priced for each job in one mutation
    usual, hottest = params.cooling.first_temperatures[0], params.cooling.mutation_temperatures[1]
    first_temperature = usual * (200 / jobs) ** params.cooling.temperature_power * problem.unevenness**0.3
    return Effort(
        params=params,
        jobs=jobs,
        windows=windows,
        lanes=workers // windows,
        founders=workers // windows * in_turn,
        initial_share=1.0 if evolution < 3 * loading_seconds else initial_share,
        first_temperature=float(np.clip(first_temperature, *params.cooling.first_temperatures)),
        estimate_period=int(np.clip(merged, 1 + days // 400, 4 + days // 400)),
        mutation_seconds=max(mutation_seconds, 0.002),
        mutation_temperature=float(
            np.clip(hottest * (depth / params.effort.mutation_moves) ** 0.6, *params.cooling.mutation_temperatures)
        ),
        network_period=period,
        can_reheat=in_turn > 1,
        shake_rate=params.steering.shake_rate if in_turn > 1 and unsteered(problem).any() else 0.0,
    )


def generations(effort: Effort, incumbent: Incumbent) -> Iterator[Generation]:
    """Give each generation's size and effort, until the budget is spent.

    The families race: as it runs out, fewer and fewer go on.
    """
    params, budget = effort.params, incumbent.budget
    first, wanted = budget.elapsed(), min(max(effort.mutation_seconds, 0.1), params.effort.longest_generation)
    while not incumbent.is_final():
        seconds = budget.next_generation_seconds(wanted, budget.seconds)
        in_turn = max(1, int(seconds / effort.mutation_seconds))
        done = min((budget.elapsed_after(seconds) - first) / (budget.seconds - first) / params.genetic.racing_share, 1)
        yield Generation(effort.lanes * in_turn, seconds / in_turn, round(effort.founders ** (1 - done)))
        incumbent.end_generation()
