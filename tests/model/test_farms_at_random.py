"""Rules 20 to 25 with all the others, on tiny random forests, against the reference."""

import random
from functools import cache

import pytest

import harvest
from harvest import Job
from harvest.model.instance import Instance
from harvest.model.schedules.conversion import as_given, in_turn, to_jobs
from harvest.model.schedules.faults import broken_rules
from harvest.model.schedules.locks import can_hold, locked_jobs
from harvest.model.schedules.repair import repair
from harvest.reports.report import Report
from harvest.search.bound.subgradient import raise_bound
from harvest.search.budget import Budget
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from tests.forests import day, random_forest
from tests.reference import Reference
from tests.search.problems import InProcess, capped_bounds

STEADY_FROM = 12  # from this seed on, the clients' terms are those that the search's own pricing gets exactly


@cache
def enumerated(seed):
    """The forest's reference, every legal schedule, and the least cost."""
    reference = Reference(random_forest(seed, days=5, steady=seed >= STEADY_FROM, farms=True))
    problem, schedules = SearchProblem(reference.scenario), reference.all_schedules()
    best = min(schedules, key=lambda jobs: problem.evaluator.score(as_given(problem.instance, jobs)).cost)
    return reference, schedules, reference.cost(best)


@pytest.mark.parametrize("seed", range(20))
def test_a_schedule_costs_what_the_reference_says_and_its_ledger_adds_up(seed):
    reference, schedules, _ = enumerated(seed)
    evaluator = SearchProblem(reference.scenario).evaluator
    for schedule in random.Random(seed).choices(schedules, k=8):
        cost = evaluator.score(as_given(evaluator.instance, schedule)).cost
        assert cost == pytest.approx(reference.cost(schedule), abs=0.01)
    run = harvest.evaluate(reference.scenario, schedule)
    sums = Report(run).ledger.groupby("part")["cost"].sum()
    assert set(run.plan.schedule) == set(schedule) and run.total_cost == pytest.approx(cost)
    assert {part: sums.get(part, 0.0) for part in {*run.plan.costs, *sums.index}} == pytest.approx(
        run.plan.costs, abs=0.05
    )


@pytest.mark.parametrize("seed", range(20))
def test_legality_and_repair_agree_with_the_reference(seed):
    reference, rng = Reference(random_forest(seed, stands=5, days=8, farms=True)), random.Random(seed)
    instance = Instance(reference.scenario)
    for _ in range(40):
        stands = rng.sample(list(reference.stands), rng.randint(0, 4))
        jobs = in_turn(Job(rng.choice(["C0", "C0", "C1"]), stand, day(rng.randrange(5))) for stand in stands)
        assert (not list(broken_rules(instance, jobs))) == reference.legal(jobs)
        repaired = to_jobs(instance, repair(instance, as_given(instance, jobs), locked_jobs(instance)))
        assert reference.legal(repaired) and (set(repaired) == set(jobs) or not reference.legal(jobs))


@pytest.mark.parametrize("seed", range(20))
def test_a_crew_can_hold_some_stands_just_if_a_legal_route_has_them(seed):
    reference, schedules, _ = enumerated(seed)
    instance = Instance(reference.scenario)
    routes = {frozenset(job.stand for job in jobs if job.crew == "C0") for jobs in schedules}
    for stands in ([0], [0, 1], [1, 2], [0, 1, 2]):
        is_a_route = {f"S{k}" for k in stands} in routes
        assert can_hold(instance, 0, stands) == is_a_route or (reference.tables["locks"] and not is_a_route)


@pytest.mark.extra
@pytest.mark.parametrize("seed", range(20))
def test_the_bound_stays_below_the_optimum_and_the_search_finds_it(seed):
    reference, _, optimum = enumerated(seed)
    problem = SearchProblem(reference.scenario)
    assert 0.6 * optimum < raise_bound(problem, 400).bound <= optimum + 1e-4
    assert problem.terms.part_days or max(capped_bounds(problem)) <= optimum + 1e-4
    result = search(problem, Budget(generations=5), seed, InProcess(1))
    found = to_jobs(problem.instance, result.best.genome.schedule)
    assert reference.legal(found) and reference.cost(found) >= optimum - 0.01
    assert seed < STEADY_FROM or reference.cost(found) == pytest.approx(optimum, abs=0.01)
    assert result.bound <= optimum + 1e-4
