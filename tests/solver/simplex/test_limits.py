"""Limits on arcs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf
from scipy.sparse import coo_array

from tests.solver.checks import WAYS, assert_certificate, limited_problems, with_highs
from transport_solver import Bands, generate, solve
from transport_solver.arcs import read_arcs, spelt_out

SUPPLY, DEMAND, COST = [5, 10], [8, 7], [[2, 9], [3, 1]]  # 26 with no limits


@given(limited_problems())
def test_every_way_agrees_with_highs(case):
    problem, limits = case
    moved, cost = with_highs(*problem, capacity=limits)
    is_feasible = np.isclose(moved, min(problem[0].sum(), problem[1].sum()))
    for way in WAYS:
        s = solve(*problem, capacity=limits, **way)
        assert (s.status == "optimal", s.moved) == (is_feasible, pytest.approx(moved))
        assert s.cost == pytest.approx(cost, abs=1e-6)
        if "method" not in way:
            assert_certificate(s, *problem, capacity=limits)


@given(limited_problems(), st.integers(0, 99))
def test_priced_leftovers_agree_with_highs(case, seed):
    problem, limits = case
    prices = [np.random.default_rng(seed).integers(-3, 12, len(side)) / 2 for side in problem[:2]]
    for way in WAYS:
        s = solve(*problem, capacity=limits, surplus_cost=prices[0], shortage_cost=prices[1], **way)
        assert s.objective == pytest.approx(with_highs(*problem, *prices, limits)[1], abs=1e-6)
        assert_certificate(s, *problem, *prices, limits)


@given(limited_problems(), st.sampled_from(["sparse", "traditional"]))
def test_the_proof_of_infeasibility_counts_the_limits(case, method):
    (supply, demand, (rows, cols, _)), limits = case
    s = solve(*case[0], capacity=limits, method=method)
    if proof := s.bottleneck:
        own, other, near, far = (
            (supply, demand, rows, cols) if proof.side == "origins" else (demand, supply, cols, rows)
        )
        leaving = limits[np.isin(near, proof.nodes) & ~np.isin(far, proof.neighbours)].sum()
        assert (proof.amount, proof.limited) == pytest.approx((own[proof.nodes].sum(), leaving))
        assert proof.reach == pytest.approx(other[proof.neighbours].sum() + leaving)
        assert proof.amount - proof.reach == pytest.approx(own.sum() - s.moved)


@given(limited_problems(), st.integers(0, 99))
def test_a_basis_starts_a_problem_with_other_amounts_costs_arcs_and_limits(case, seed):
    (supply, demand, (rows, cols, costs)), limits = case
    rng, basis = np.random.default_rng(seed), solve(*case[0], capacity=limits).basis
    kept = rng.random(len(costs)) < rng.choice([0.8, 1])
    changed = rng.permutation(supply), demand, (rows[kept], cols[kept], rng.permutation(costs[kept]))
    for capacity in (limits[kept], rng.permutation(limits[kept]), inf):
        s = solve(*changed, capacity=capacity, start=basis)
        assert (s.moved, s.cost) == pytest.approx(with_highs(*changed, capacity=capacity), abs=1e-6)
        assert_certificate(s, *changed, capacity=capacity)


@pytest.mark.parametrize("size", [(60, 80, 1.0), (300, 300, 0.04), (150, 150, 0.3)])
@pytest.mark.parametrize("thirds", [1, 3])
def test_larger_problems_carry_their_certificate_and_restart_with_no_pivot(size, thirds):
    supply, demand, (rows, cols, costs) = generate(*size, seed=3)
    arcs, limits = (rows, cols, costs % 50 / thirds), np.random.default_rng(0).integers(1, 200, len(costs)) / thirds
    s = solve(supply, demand, arcs, capacity=limits)
    assert_certificate(s, supply, demand, arcs, capacity=limits)
    assert len(s.flows) > len(supply) + len(demand)
    again = solve(supply, demand, arcs, capacity=limits, start=s.basis)
    # Thirds are rounded for the first pivots, which breaks ties in another way than the last, exact ones did.
    assert again.cost == pytest.approx(s.cost, rel=1e-14) and again.pivots <= (thirds > 1) * s.pivots / 5


@pytest.mark.parametrize("count", [30, 700])  # the larger has a coarse start, and boxes
def test_bands_with_limits_agree_with_their_arcs(count):
    rng = np.random.default_rng(count)
    rows, first = rng.integers(count, size=4 * count), rng.integers(count - 20, size=4 * count)
    bands = Bands(rows, first, first + rng.choice([0, 3, 20], len(rows)), rng.integers(1, 60, len(rows)))
    limits = np.where(bands.last - first < 20, rng.integers(0, 9, len(rows)), inf)
    amounts, prices = rng.integers(0, 30, (2, count)), {"surplus_cost": 20.0, "shortage_cost": 30.0}
    arcs, source = spelt_out(read_arcs(bands, count, count))
    spelt = arcs.rows, arcs.first, arcs.costs
    for priced in ({}, prices):
        s = solve(*amounts, bands, capacity=limits, **priced)
        assert_certificate(s, *amounts, spelt, *priced.values(), capacity=limits[source])
        assert s.objective == solve(*amounts, spelt, capacity=limits[source], **priced).objective
        other = amounts[0][::-1], amounts[1]
        warm = solve(*other, bands, capacity=limits, start=s.basis, **priced)
        assert warm.objective == solve(*other, bands, capacity=limits, **priced).objective


@pytest.mark.parametrize(
    "capacity",
    [
        [[inf, inf], [inf, 4]],
        np.ma.masked_equal([[0, 0], [0, 4]], 0),
        coo_array([[0, 0], [0, 4]]),
        ([1], [1], [4]),
        ([1, 0, 1], [1, 0, 1], [4, inf, 4]),
        Bands([1, 0], [1, 0], [1, 1], [4, 99]),
    ],
)
@pytest.mark.parametrize(
    "cost",
    [
        COST,
        coo_array(COST),
        ([1, 1, 0, 0], [1, 0, 1, 0], [1, 3, 9, 2]),
        ([1, 1, 0, 0, 1], [1, 0, 1, 0, 1], [1, 3, 9, 2, 1]),
    ],
)
def test_each_form_of_capacity_goes_with_each_form_of_cost(cost, capacity):
    assert solve(SUPPLY, DEMAND, cost, capacity=capacity).cost == 2 * 2 + 3 * 9 + 6 * 3 + 4 * 1


def test_one_number_limits_every_arc_and_tables_are_matched_by_label():
    assert solve(SUPPLY, DEMAND, COST, capacity=6).cost == 4 * 2 + 1 * 9 + 4 * 3 + 6 * 1
    cost = pd.DataFrame(COST, ["a", "b"], ["x", "y"])
    assert solve(SUPPLY, DEMAND, cost, capacity=pd.DataFrame([[4, inf], [inf, inf]], ["b", "a"], ["y", "x"])).cost == 53


def test_parallel_arcs_each_keep_their_own_limit():
    arcs = [0, 0, 0], [0, 0, 0], [5, 1, 3]
    for capacity in ([inf, 2, 4], (*arcs[:2], [inf, 2, 4])):
        assert solve([10], [10], arcs, capacity=capacity).cost == 2 * 1 + 4 * 3 + 4 * 5


def test_limits_that_add_up_in_decimals_meet_the_amount():
    s = solve([0.8], [0.8], ([0, 0], [0, 0], [1, 2]), capacity=[0.1, 0.7])  # in binary their sum is less
    assert (s.status, sorted(s.flows)) == ("optimal", [0.1, 0.7])


@pytest.mark.parametrize(
    ("capacity", "message"),
    [
        ([[1, -2], [3, 4]], r"capacity\[0, 1\] is -2.0"),
        ([[1, 2], [np.nan, 4]], r"capacity\[1, 0\] is nan"),
        (-1, "capacity is -1.0"),
        ([[1, 2, 3]], r"capacity has shape \(1, 3\)"),
        ([1, 2, 3, 4], "only if cost is a tuple"),
        (([0], [2], [1]), "entry 0 of capacity is out of range"),
        (([0, 0], [1, 1], [1, 2]), r"capacity\[0, 1\] is given twice"),
        ([["a", 1], [1, 1]], "capacity must hold real numbers"),
        (1e-60, r"capacity\[0, 0\] is 1e-60"),
    ],
)
def test_a_bad_limit_is_named(capacity, message):
    with pytest.raises(ValueError, match=message):
        solve(SUPPLY, DEMAND, COST, capacity=capacity)
