"""The initial population: each individual is constructed at the guide prices, then annealed on the estimate."""

from harvest.search.genetic.breeder import Breeder
from harvest.search.genetic.effort import Effort
from harvest.search.genome import Genome, Individual
from harvest.search.local.improve import Annealing


def construct(breeder: Breeder, count: int, start: Genome | None = None) -> list[Individual]:
    """From the locked jobs alone, or a `start`, take what the estimate says pays."""
    problem, params = breeder.problem, breeder.problem.params
    allowed = breeder.budget.seconds / (1 / params.construction_share) / count
    seconds = min(problem.expected_jobs * 4e-4, max(allowed, 0.002))
    temperatures = params.construction_temperature, params.last_temperature
    annealing = Annealing("construction", seconds, temperatures, 0.5, max(problem.shortest_life // 5, 1))
    tasks = [breeder.task(start or Genome(problem.locked), annealing, scored=count > 1) for _ in range(count)]
    return breeder.evaluate([child for (child,) in breeder.children(tasks)])


def anneal_population(
    breeder: Breeder, effort: Effort, population: list[Individual], cooled: float
) -> list[Individual]:
    """One stretch of the cooling in each generation, from the share `cooled` of it on.

    Where an exact solve takes seconds, the annealing goes on through several stretches before it is scored.
    """
    budget, incumbent, params = breeder.budget, breeder.incumbent, effort.params
    genomes, first, alone = [individual.genome for individual in population], budget.elapsed(), effort.windows == 1
    length, scored_at = (budget.left() if budget.timed else budget.seconds) * effort.initial_share, first
    stretch = min(length / 8 if alone else params.window_seconds * effort.jobs, params.longest_generation)
    while length > 0 and (genomes[0] is not population[0].genome or not incumbent.is_final()):
        seconds = budget.next_generation_seconds(stretch, first + length)
        done = [min((budget.elapsed() + ahead - first) / length, 1) for ahead in (0, seconds)]
        annealing = effort.initial_annealing(seconds, *(cooled + (1 - cooled) * share for share in done))
        families = breeder.children([breeder.task(genome, annealing, alone) for genome in genomes], effort.windows)
        children = [family[-1] for family in families]
        genomes, is_last = [genome for genome, _ in children], done[1] > 1 - 1e-6
        pause = max(params.scoring_pause * budget.scoring_seconds, min(length / 20, 1.5))
        if alone or not budget.timed or is_last or budget.elapsed() - scored_at >= pause or incumbent.is_final():
            population, scored_at = breeder.evaluate(children), budget.elapsed()
            incumbent.end_generation()
        if is_last:
            break
    return population
