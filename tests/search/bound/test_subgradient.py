import pytest

import harvest
from harvest.search.bound.subgradient import raise_bound
from harvest.search.params import SearchParams
from harvest.search.problem import SearchProblem
from tests.forests import crew, random_forest, small
from tests.search.problems import capped_bounds, optimum_of
from tests.wood import open_ended


@pytest.mark.parametrize("seed", range(16))
def test_the_bound_rises_towards_the_optimum_and_stays_below_it(seed):
    optimum = optimum_of(seed)
    assert 0.7 * optimum < raise_bound(SearchProblem(random_forest(seed)), 1000).bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(16))
def test_the_capped_bound_is_no_weaker_at_the_same_prices_and_stays_below_the_optimum(seed):
    problem = SearchProblem(random_forest(seed))
    bounds = capped_bounds(problem)
    assert raise_bound(problem, 300).bound - 1e-6 <= bounds[0] and max(bounds) <= optimum_of(seed) + 1e-6


def test_the_caps_close_most_of_the_gap_where_wood_spoils_fast():
    problem, best_known = SearchProblem(open_ended("month")), 523_231
    assert raise_bound(problem, 1000).bound < 0.97 * best_known
    assert 0.98 * best_known < max(capped_bounds(problem, 1000)) < best_known


def test_the_bound_holds_where_crews_are_the_limit():
    """Two crews cut at most 4,000 of the 12,000 m³, and what is left standing costs far more than cutting."""
    names = [f"S{k}" for k in range(30)]
    scenario = small(
        {"days": 20},
        stands=[
            {"stand": s, "type": "flat", "x_km": k % 6, "y_km": k // 6, "uncut_cost": 900} for k, s in enumerate(names)
        ],
        volumes=[{"stand": name, "product": "pine", "m3": 400} for name in names],
        crews=[crew(crew=name, move_days=0, workdays="Mon-Sun") for name in "CD"],
        rates=[{"crew": name, "type": "flat", "m3_per_day": 100, "cost_per_day": 1000} for name in "CD"],
    )
    run = harvest.plan(scenario, generations=2, workers=1)
    assert 8000 * 900 <= run.lower_bound <= run.total_cost < 1.01 * run.lower_bound


@pytest.mark.parametrize("seed", range(8))
def test_steps_that_try_only_some_crews_still_end_in_a_true_bound(seed):
    problem = SearchProblem(random_forest(seed), SearchParams().but(most_jobs_tried=0, crews_tried=1))
    prices = raise_bound(problem, 300)
    assert prices.bound <= optimum_of(seed) + 1e-6
    assert prices.bound > raise_bound(problem, 1).bound
