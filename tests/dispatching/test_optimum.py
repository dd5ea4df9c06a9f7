import random

import pytest

import harvest
from harvest.dispatching import flows
from harvest.dispatching.trips import packing
from harvest.reports.report import Report
from tests.dispatching.fleets import random_fleets, tiny_fleets, with_farm_rules
from tests.dispatching.reference import Enumeration, TrucksReference


def dispatched(scenario, jobs, days, seconds=20):
    return harvest.dispatch(harvest.evaluate(scenario, jobs), days=days, seconds=seconds, workers=1)


def a_full_schedule(reference, seed):
    schedules = reference.all_schedules()
    return list(max(random.Random(seed).sample(schedules, min(len(schedules), 3)), key=len))


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_that_of_enumeration(seed):
    run, best = dispatched(tiny_fleets(seed), [], 2), Enumeration(tiny_fleets(seed), 2).cost([])
    assert (run.total_cost, run.lower_bound) == pytest.approx((best, best), abs=0.02)


@pytest.mark.extra
@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_that_of_a_second_model_with_every_rule(seed):
    reference = TrucksReference(scenario := random_fleets(seed), 3 + seed % 4)
    jobs = a_full_schedule(reference, seed)
    run, best = dispatched(scenario, jobs, len(reference.window)), reference.cost(jobs)
    assert run.total_cost == pytest.approx(best, abs=0.02) and run.lower_bound <= best + 0.01


@pytest.mark.extra
@pytest.mark.parametrize("seed", range(6))
def test_the_bound_holds_when_later_days_are_only_priced(seed, monkeypatch):
    monkeypatch.setattr(flows, "MOST_LATER_ARCS", 0)
    reference = TrucksReference(scenario := random_fleets(seed), 3)
    jobs = a_full_schedule(reference, seed)
    run, best = dispatched(scenario, jobs, 3, seconds=1.5), reference.cost(jobs)
    assert run.lower_bound - 0.01 <= best <= run.total_cost + 0.01


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_that_of_a_second_model_with_single_trucks_blocks_and_wood_left(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(packing, "MOST_WAYS", 0)  # as with a large fleet, whose ways are too many to list
    reference = TrucksReference(scenario := with_farm_rules(random_fleets(seed), seed), 3)
    jobs = a_full_schedule(reference, seed)
    run, best = dispatched(scenario, jobs, 3), reference.cost(jobs)
    assert run.total_cost == pytest.approx(best, abs=0.05) and run.lower_bound <= best + 0.05
    assert Report(run).ledger["cost"].sum() == pytest.approx(run.total_cost, abs=0.05)
