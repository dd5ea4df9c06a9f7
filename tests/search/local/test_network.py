import pytest

from harvest.search.genome import Genome
from harvest.search.local.annealing import CURRENT, anneal_on_network
from harvest.search.local.cooling import Annealing
from tests.forests import random_forest
from tests.search.problems import improve, priced


@pytest.mark.parametrize("seed", range(20))
def test_with_steady_terms_the_stock_network_tracks_the_exact_cost(seed, monkeypatch):
    problem, seen = priced(random_forest(seed, stands=14, crews=3, days=30, steady=True, farms=seed >= 10)), []

    def watched(terms, buyers, net, routes, piles, screen, state, work, *rest):
        anneal_on_network(terms, buyers, net, routes, piles, screen, state, work, *rest)
        if work:
            seen.append((routes.schedule().copy(), state.cost[CURRENT]))

    monkeypatch.setattr("harvest.search.local.priced.anneal_on_network", watched)
    improve(problem, Genome(problem.locked), Annealing("network", 0.02, (2.0, 0.1)), seed=seed)
    first = problem.evaluator.score(problem.locked).cost
    assert seen[-1][1] < -100
    for schedule, change in seen:  # the network rounds each pile to 1/256 m³
        assert problem.evaluator.score(schedule).cost - first == pytest.approx(change, abs=3)
