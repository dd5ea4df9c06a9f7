import numpy as np
import pytest

from harvest.model.schedules.conversion import as_given, to_jobs
from harvest.search.genetic.crossover import cross, differing_groups
from harvest.search.genetic.population import survivors
from harvest.search.genome import Genome, Individual
from harvest.search.local.cooling import Annealing
from harvest.search.local.priced import PricedSchedule
from tests.forests import job, need, random_forest, small
from tests.reference import Reference
from tests.search.problems import improve, priced


def on_network(problem, schedule):
    return PricedSchedule(problem, Genome(schedule), Annealing("network", 1, (1, 1)), None, np.random.default_rng(0))


def two_spells_of_demand():
    return priced(small({"days": 30}, demand=[need(3, 7), need(22, 23)]))


def test_a_child_has_the_better_part_of_each_parent():
    problem = two_spells_of_demand()
    first, second = (as_given(problem.instance, [job("C", "A", a), job("C", "B", b)]) for a, b in ((2, 15), (9, 21)))
    child = on_network(problem, first)
    cross(child, second)
    assert to_jobs(problem.instance, child.schedule) == (job("C", "A", 2), job("C", "B", 21))


def test_jobs_that_would_clash_are_one_group():
    problem = two_spells_of_demand()
    first, apart, swapped = (
        as_given(problem.instance, [job("C", "A", a), job("C", "B", b)]) for a, b in ((2, 15), (9, 21), (15, 2))
    )
    assert [group.tolist() for group in differing_groups(problem.instance, first, apart, 0)] == [[0], [1]]
    assert [group.tolist() for group in differing_groups(problem.instance, first, swapped, 0)] == [[0, 1]]


@pytest.mark.parametrize("seed", range(8))
def test_a_cross_is_legal_and_gains_what_it_says(seed):
    scenario = random_forest(seed, stands=14, crews=3, days=30, steady=True)
    problem = priced(scenario)
    mate = improve(problem, Genome(problem.locked), Annealing("network", 0.02, (1.0, 0.01)), seed=seed)
    child = on_network(problem, problem.locked)
    cross(child, mate.schedule)
    gain = problem.evaluator.score(problem.locked).cost - problem.evaluator.score(child.schedule).cost
    assert Reference(scenario).legal(to_jobs(problem.instance, child.schedule))
    assert gain > 0 and -child.cost == pytest.approx(gain, abs=3)


def test_near_relatives_share_a_family_and_clones_are_dropped():
    problem = two_spells_of_demand()
    schedules = [
        as_given(problem.instance, [job("C", "A", a), job("C", "B", b)])
        for a, b in ((2, 21), (2, 21), (1, 21), (15, 2), (28, 2))
    ]
    people = [Individual(Genome(schedule), problem.evaluator.score(schedule)) for schedule in schedules]
    best, other = survivors(problem, people, 2)
    assert sorted(int(member.genome.schedule.start[0]) for member in best) == [1, 2] and len(other) == 1
    assert best[0].score.cost == np.min([person.score.cost for person in people])
