"""The founders: first guesses are constructed at the guide prices, and then annealed on the estimate."""

from dataclasses import replace

import numpy as np

from harvest.search.genetic.breeder import Breeder
from harvest.search.genetic.effort import Effort
from harvest.search.genome import Genome, Individual
from harvest.search.local.cooling import Annealing


def construct(breeder: Breeder, start: Genome | None = None) -> list[Individual]:
    """Make the first guesses.

    From the locked jobs alone, or a `start`, take what the estimate says pays. The best comes first.

    Each core makes its own, since the anneal seldom changes much in which stands are cut.
    """
    problem, params = breeder.problem, breeder.problem.params
    seconds = min(problem.expected_jobs * 4e-4, max(breeder.budget.seconds * params.effort.construction_share, 0.002))
    temperatures = params.cooling.construction_temperature, params.cooling.last_temperature
    annealing = Annealing("construction", seconds, temperatures, 0.7, max(problem.shortest_life // 5, 1))
    parent = start or Genome(problem.locked)
    tasks = [breeder.task(parent, annealing, scored=False) for _ in range(breeder.executor.workers)]
    return sorted(breeder.offspring(tasks, 1), key=lambda guess: guess.fitness, reverse=True)


def preview(breeder: Breeder, effort: Effort, first_guess: Individual) -> None:
    """Make a quick plan.

    Founders are poor plans for as long as they are warm. So a long search first cools one fast, to have one.
    """
    params, budget = effort.params, breeder.budget
    is_long = budget.left() * effort.initial_share > params.scoring.preview_after
    if budget.timed and is_long and budget.left() * params.scoring.preview_share > 2 * budget.scoring_seconds:
        quick = replace(effort, founders=effort.lanes, initial_share=params.scoring.preview_share)
        anneal_population(breeder, quick, [first_guess] * effort.lanes, params.scoring.preview_cooling)


def anneal_population(
    breeder: Breeder, effort: Effort, population: list[Individual], cooling_done: float
) -> list[Individual]:
    """Anneal the founders in stretches, from `cooling_done` on. Exact solves wait until they are nearly cold."""
    budget, incumbent, params = breeder.budget, breeder.incumbent, effort.params
    genomes, first = [individual.genome for individual in population], budget.elapsed()
    length = (budget.left() if budget.timed else budget.seconds) * effort.initial_share
    stretch = min(
        length / 12,
        params.effort.longest_generation,
        np.inf if effort.windows == 1 else params.effort.window_seconds * effort.jobs,
    )
    scored_at = reported_at = first
    while length > 0 and (genomes[0] is not population[0].genome or not incumbent.is_final()):
        seconds = budget.next_generation_seconds(stretch, first + length)
        done = [min((budget.elapsed() + ahead - first) / length, 1) for ahead in (0, seconds)]
        before, after = (cooling_done + (1 - cooling_done) * _cooling_after(share) for share in done)
        tasks = [
            breeder.task(genome, effort.initial_annealing(seconds, before, after), scored=False) for genome in genomes
        ]
        genomes, is_last = [brood[-1][0] for brood in breeder.children(tasks, effort.windows)], done[1] > 1 - 1e-6
        pause = params.scoring.scoring_pause * budget.scoring_seconds * effort.founders / effort.lanes
        is_due = budget.elapsed() - scored_at >= pause + min(length / 20, 1.5)
        must_score = is_last or not budget.timed or incumbent.is_final()
        if must_score or (is_due and after > params.scoring.scored_from):
            population, scored_at = breeder.evaluate([(genome, None) for genome in genomes]), budget.elapsed()
        if must_score or budget.elapsed() - reported_at >= 1:
            incumbent.end_generation()
            reported_at = budget.elapsed()
        if is_last:
            break
    return population


def _cooling_after(share: float) -> float:
    """Give the share of the cooling that is done after a share of the time.

    Most of the time goes to the warm half, in which crews' tours take shape. The cold half only tidies them.
    """
    return 0.6 * share + 0.4 * share**8
