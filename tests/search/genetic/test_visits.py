import numpy as np
import pytest

from benchmarks.forests import generate
from harvest.model.schedules.conversion import to_jobs
from harvest.model.schedules.faults import broken_rules
from harvest.model.schedules.visits import visits_in
from harvest.search.genetic.visit_crossover import inherit_visits
from harvest.search.genome import Genome
from harvest.search.local.cooling import Annealing
from tests.forests import random_forest
from tests.search.problems import improve, priced

HOT = Annealing("estimate", 0.02, (1.0, 0.1), 0.3)


@pytest.mark.parametrize("seed", range(12))
def test_moves_of_visits_and_their_crossover_keep_every_rule(seed):
    problem, rng = priced(random_forest(seed, stands=14, crews=3, days=30, farms=True)), np.random.default_rng(seed)
    parents = [improve(problem, Genome(problem.locked), HOT, seed=k) for k in range(2)]
    for genome in (*parents, *(inherit_visits(problem, *parents, rng) for _ in range(4))):
        assert not list(broken_rules(problem.instance, to_jobs(problem.instance, genome.schedule)))


def test_a_child_has_whole_visits_of_both_parents():
    problem, rng = priced(generate("forest-120-1-farms")), np.random.default_rng(0)
    parents = [improve(problem, Genome(problem.locked), HOT, seed=k) for k in range(2)]

    def visits(genome):
        return {(genome.schedule.crew[own[0]], *own) for own in visits_in(problem.instance, genome.schedule)}

    first, second = map(visits, parents)
    children = [visits(inherit_visits(problem, *parents, rng)) for _ in range(100)]
    assert sum(bool(child & (first - second)) and bool(child & (second - first)) for child in children) >= 50
