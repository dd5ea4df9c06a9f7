import random

import numba
import numpy as np
import pytest

import harvest
from harvest.evaluation.fitness import score
from harvest.execution.executor import open_executor
from harvest.model.instance import Assignment, Instance
from harvest.model.rules import as_given, to_jobs
from harvest.search import annealing, mutation
from harvest.search.bound import raise_bound
from harvest.search.crossover import cross, splice, split_horizon
from harvest.search.genetic import Budget, Search
from harvest.search.genome import Genome
from harvest.search.mutation import Spell, mutate
from harvest.search.warmup import announcing_compilation
from harvest.search.workshop import Workshop
from tests.forests import crew, job, random_forest, small
from tests.reference import Reference


def priced(scenario):
    shop = Workshop(scenario)
    return shop.with_prices(
        raise_bound(shop.instance, shop.terms, shop.buyers, shop.unit_cost, 30, np.inf, None, lambda: False).wood
    )


@pytest.mark.parametrize("seed", range(16))
def test_the_search_finds_the_optimum_and_the_bound_stays_below_it(seed):
    reference = Reference(random_forest(seed))
    instance = Instance(reference.scenario)
    best = min(reference.all_schedules(), key=lambda schedule: score(instance, as_given(instance, schedule)).cost)
    optimum = reference.cost(best)
    with open_executor(1) as executor:
        search = Search(reference.scenario, Budget(generations=5), seed, executor)
        found = to_jobs(instance, search.run())
    assert reference.legal(found) and reference.cost(found) == pytest.approx(optimum, abs=0.01)
    shop = search.shop
    tight = raise_bound(instance, shop.terms, shop.buyers, shop.unit_cost, 1000, np.inf, None, lambda: False).bound
    assert 0.7 * optimum < max(tight, search.bound) <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_every_operator_gives_a_legal_schedule(seed):
    scenario = random_forest(seed, stands=14, crews=3, days=30)
    shop, reference, rng = priced(scenario), Reference(scenario), np.random.default_rng(seed)
    genomes = [Genome(shop.locked)]
    for kind in ("build", "roam", "hone", "roam", "hone"):
        spell = Spell(kind, 0.01, (3.0, 1.0), period=int(rng.integers(1, 4)))
        windows = split_horizon(genomes[-1].schedule, 30, 2, rng)
        halves = [mutate(shop, genomes[-1], spell, window, False, rng) for window in windows]
        for half, window in zip(halves, windows, strict=True):
            assert (np.array(half.schedule) == np.array(genomes[-1].schedule))[:, ~window.stands].all()
        genomes += [*halves, splice(shop, halves, [window.stands for window in windows])]
        genomes.append(mutate(shop, cross(shop, genomes[-1], genomes[1], rng), spell, None, False, rng))
    schedules = {to_jobs(shop.instance, genome.schedule) for genome in genomes}
    assert len(schedules) > 8 and all(map(reference.legal, schedules))


@pytest.mark.parametrize("seed", range(10))
def test_with_steady_terms_the_stock_network_tracks_the_exact_cost(seed, monkeypatch):
    shop, seen, hone = priced(random_forest(seed, stands=14, crews=3, days=30, steady=True)), [], annealing.hone

    def watched(terms, buyers, net, routes, stacks, walk, work, heat):
        hone(terms, buyers, net, routes, stacks, walk, work, heat)
        seen.append((Assignment(routes.crew_of, routes.start_of).copy(), walk.cost[annealing.CURRENT]))

    monkeypatch.setattr(mutation.annealing, "hone", watched)
    mutate(shop, Genome(shop.locked), Spell("hone", 0.02, (2.0, 0.1)), None, False, np.random.default_rng(seed))
    first = score(shop.instance, shop.locked).cost
    assert seen[-1][1] < -100
    for schedule, change in seen:  # the network rounds each pile to 1/256 m³
        assert score(shop.instance, schedule).cost - first == pytest.approx(change, abs=3)


def test_the_same_seed_generations_and_workers_give_the_same_plan():
    state = random.getstate()
    first, again, other = (harvest.plan("quarter", generations=3, seed=seed, workers=2) for seed in (5, 5, 6))
    assert first.plan.schedule == again.plan.schedule != other.plan.schedule
    assert first.plan.deliveries.equals(again.plan.deliveries) and first.lower_bound == again.lower_bound
    assert random.getstate() == state


@pytest.fixture
def small_windows(monkeypatch):
    monkeypatch.setattr("harvest.search.effort.JOBS_IN_A_WINDOW", 45)


def test_a_long_horizon_is_shared_among_workers_by_time_window(small_windows):
    with open_executor(2) as executor:
        search = Search(harvest.load_scenario("year"), Budget(generations=8), 1, executor)
        search.run()
    assert search.effort.windows == 2 and search.best[0].score.cost < 1.15 * search.bound


def test_islands_of_windows_leave_every_exact_solve_to_the_workers(small_windows):
    class EightWorkers:
        workers, scored_together = 8, 0

        def map(self, function, context, tasks):
            self.scored_together = max(self.scored_together, sum(not task.spell for task in tasks))
            return [function(context, task) for task in tasks]

    executor = EightWorkers()
    search = Search(harvest.load_scenario("year"), Budget(generations=3), 1, executor)
    schedule = search.run()
    assert search.effort.windows > 1 and executor.scored_together == search.effort.islands > 1
    assert search.best[0].score.cost == pytest.approx(score(search.shop.instance, schedule).cost, rel=1e-12)


def test_a_start_is_never_made_worse(quarter_run):
    for seed in range(3):
        assert (
            harvest.plan(
                quarter_run.scenario, generations=1, workers=1, seed=seed, start_from=quarter_run.plan.schedule
            ).total_cost
            <= quarter_run.total_cost + 1e-6
        )
    with pytest.raises(harvest.InputError, match="rule 3"):
        harvest.plan(small(), generations=1, start_from=[job("C", "A", 5)])


def test_compiling_is_announced_once():
    said = []
    with announcing_compilation(lambda: said.append("compiling")):
        assert [numba.njit(lambda x: x + 1)(value) for value in (1, 1.5)] == [2, 2.5]
    assert said == ["compiling"]


def test_history_and_gap(quarter_run):
    costs = [point.best_cost for point in quarter_run.history]
    assert costs == sorted(costs, reverse=True) and costs[-1] == pytest.approx(quarter_run.total_cost)
    assert quarter_run.gap == pytest.approx(quarter_run.total_cost / quarter_run.lower_bound - 1)


@pytest.mark.parametrize(
    ("tables", "cost"),
    [
        ({"demand": []}, 0),
        ({"rates": []}, 18_000),
        ({"volumes": []}, 18_000),
        ({"crews": [crew(move_cost=10**6)]}, 18_000),
        ({"hauls": [{"stand": name, "client": "M", "km": "none"} for name in "AB"]}, 18_000),
    ],
)
def test_scenarios_in_which_nothing_is_worth_cutting(tables, cost):
    run = harvest.plan(small(**tables), generations=2, workers=1)
    assert (run.total_cost, run.plan.schedule) == (cost, ())
