import pytest

import harvest
from harvest.files.in_memory import from_rows
from harvest.model.schedules.conversion import as_given, to_jobs
from harvest.search.bound.subgradient import raise_bound
from harvest.search.budget import Budget
from harvest.search.genome import Genome
from harvest.search.local.annealing import CURRENT, anneal_on_network
from harvest.search.local.cooling import Annealing
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from tests.mills import random_mills, with_everything
from tests.reference_mills import MillsReference
from tests.search.problems import InProcess, capped_bounds, improve, priced


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_is_below_the_best_of_all_schedules_and_the_search_finds_it(seed):
    reference = MillsReference(random_mills(seed))
    problem = SearchProblem.tuned(reference.scenario)
    best = min(
        reference.all_schedules(), key=lambda jobs: problem.evaluator.score(as_given(problem.instance, jobs)).cost
    )
    optimum = reference.cost(best)
    assert raise_bound(problem, 1).bound < raise_bound(problem, 400).bound <= optimum + 0.01
    assert max(capped_bounds(problem)) <= optimum + 0.01
    found = to_jobs(problem.instance, search(problem, Budget(generations=5), seed, InProcess(1)).best.genome.schedule)
    assert reference.legal(found) and reference.cost(found) == pytest.approx(optimum, abs=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_where_nothing_spoils_the_stock_network_tracks_the_exact_cost(seed, monkeypatch):
    scenario, seen = random_mills(seed, stands=10, days=16), []
    tables = {
        **scenario.tables,
        "stock": [],
        "closures": [r for r in scenario.tables["closures"] if r["kind"] != "road"],
    }
    tables["products"] = [row | {"shelf_life_days": 99} for row in tables["products"]]
    tables |= {name: [row | {"max_age_days": None} for row in tables[name]] for name in ("demand", "orders")}
    problem = priced(from_rows(scenario.settings, tables))

    def watched(terms, buyers, net, routes, piles, screen, state, work, *rest):
        anneal_on_network(terms, buyers, net, routes, piles, screen, state, work, *rest)
        if work:
            seen.append((routes.schedule().copy(), state.cost[CURRENT]))

    monkeypatch.setattr("harvest.search.local.priced.anneal_on_network", watched)
    improve(problem, Genome(problem.locked), Annealing("network", 0.02, (2.0, 0.1)))
    first = problem.evaluator.score(problem.locked).cost
    assert len({round(change) for _, change in seen}) > 1
    for schedule, change in seen:  # the network rounds each amount to 1/256 m³
        assert problem.evaluator.score(schedule).cost - first == pytest.approx(change, abs=5)


@pytest.mark.parametrize("period", [2, 3, 7])
def test_a_network_of_merged_days_improves_a_schedule_too(period):
    problem = priced(random_mills(1, stands=10, days=16))
    annealing = Annealing("network", 0.02, (1.0, 0.01), period=period)
    child = improve(problem, Genome(problem.locked), annealing)
    assert problem.evaluator.score(child.schedule).cost < problem.evaluator.score(problem.locked).cost - 100


def test_a_running_search_has_a_gap_that_counts_revenue():
    seen = []
    run = harvest.plan(
        with_everything(), generations=0, workers=1, on_progress=lambda *_: seen.append(harvest.runs()[0])
    )
    assert run.revenue > 0 and seen[-1].status == "running" and seen[-1].revenue > 0
