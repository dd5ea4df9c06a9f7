import pytest

from harvest.search.bound.subgradient import raise_bound
from harvest.search.problem import SearchProblem
from tests.forests import random_forest
from tests.search.problems import optimum_of


@pytest.mark.parametrize("seed", range(16))
def test_the_bound_rises_towards_the_optimum_and_stays_below_it(seed):
    optimum = optimum_of(seed)
    assert 0.7 * optimum < raise_bound(SearchProblem(random_forest(seed)), 1000).bound <= optimum + 1e-6
