import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.solver.checks import WAYS, assert_certificate, problems, with_highs
from transport_solver import Bands, generate, solve

CASES = json.loads(Path(__file__).with_name("cases.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_answers(case):
    for way in WAYS:
        s = solve(case["supply"], case["demand"], tuple(np.reshape(case["arcs"], (-1, 3)).T), **way)
        assert (s.status, s.moved, s.cost) == (
            case["status"],
            pytest.approx(case["moved"]),
            pytest.approx(case["cost"], rel=1e-14),
        )


@given(problems())
def test_every_way_agrees_with_highs(problem):
    moved, cost = with_highs(*problem)
    feasible = np.isclose(moved, min(problem[0].sum(), problem[1].sum()))
    for way in WAYS:
        s = solve(*problem, **way)
        assert (s.status == "optimal", s.moved, s.cost) == (
            feasible,
            pytest.approx(moved),
            pytest.approx(cost, abs=1e-6),
        )
        if "method" not in way:
            assert_certificate(s, *problem)


@given(problems(), st.integers(0, 99))
def test_priced_leftovers_agree_with_highs(problem, seed):
    prices = [np.random.default_rng(seed).integers(-3, 12, len(side)) / 2 for side in problem[:2]]
    for way in WAYS:
        s = solve(*problem, surplus_cost=prices[0], shortage_cost=prices[1], **way)
        assert (s.status, s.objective) == ("optimal", pytest.approx(with_highs(*problem, *prices)[1], abs=1e-6))
        assert_certificate(s, *problem, *prices)


@given(problems())
def test_an_infeasible_problem_comes_with_its_proof(problem):
    s, (rows, cols, _) = solve(*problem), problem[2]
    if s.status == "optimal":
        assert s.bottleneck is None and s.f2 == s.f1
        return
    proof, sides = s.bottleneck, [(problem[0], rows), (problem[1], cols)]
    (own, near), (other, far) = sides if proof.side == "origins" else sides[::-1]
    assert set(far[np.isin(near, proof.nodes)]) == set(proof.neighbours)
    assert own.sum() <= other.sum() + 1e-9
    assert own[proof.nodes].sum() - other[proof.neighbours].sum() == pytest.approx(own.sum() - s.moved)
    assert s.f2 == pytest.approx(s.f1 + s.big_m * (proof.amount - proof.reach))


def banded(seed, m, n):
    rng = np.random.default_rng(seed)
    rows = rng.integers(0, m, 3 * m)
    first = rng.integers(0, n, len(rows))
    last, costs = (
        np.minimum(first + rng.integers(0, 20, len(rows)), n - 1),
        rng.integers(1, 30, len(rows)) / rng.choice([1, 7]),
    )
    arcs = np.array([(r, j, c) for r, a, b, c in zip(rows, first, last, costs, strict=True) for j in range(a, b + 1)])
    return (
        rng.integers(0, 30, m),
        rng.integers(0, 12, n),
        Bands(rows, first, last, costs),
        (arcs[:, 0].astype(int), arcs[:, 1].astype(int), arcs[:, 2]),
    )


@given(st.integers(0, 10**6), st.sampled_from([(4, 9), (30, 60), (150, 400)]), st.booleans())
def test_bands_arcs_and_warm_starts_agree(seed, shape, priced):
    supply, demand, bands, arcs = banded(seed, *shape)
    prices = {"surplus_cost": 3, "shortage_cost": 20} if priced else {}
    unrelated = solve(*banded(seed + 1, *shape)[:3]).basis
    expected = solve(supply, demand, arcs, **prices)
    for cost, start in ((bands, None), (bands, unrelated), (arcs, unrelated), (bands, "vogel")):
        s = solve(supply, demand, cost, start=start, **prices)
        assert (s.status, s.objective) == (expected.status, pytest.approx(expected.objective))
        assert_certificate(s, supply, demand, arcs, *prices.values())


def test_a_start_from_the_optimum_needs_no_pivots():
    problem = generate(60, 80, 0.2, seed=3)
    cold = solve(*problem)
    assert cold.pivots > 0 and solve(*problem, start=cold.basis).pivots == 0


def test_thinning_finds_arcs_that_are_cheap_for_neither_end():
    # Row and column effects make the cheapest arcs of every node the same few, and almost none of them optimal.
    rng = np.random.default_rng(0)
    cost = np.arange(90)[:, None] * 100.0 + np.arange(90) * 100 + rng.random((90, 90))
    arcs, ones = (*np.divmod(np.arange(8100), 90), cost.ravel()), np.ones(90)
    s = solve(ones, ones, cost)
    assert s.cost == pytest.approx(with_highs(ones, ones, arcs)[1], abs=1e-6)
    assert_certificate(s, ones, ones, arcs)


def test_the_basis_is_a_spanning_tree_with_its_degenerate_cells():
    s = solve([5, 5], [5, 5], [[1, 9], [9, 1]])
    cells = dict(
        zip(zip(s.basis.rows.tolist(), s.basis.cols.tolist(), strict=True), s.basis.flows.tolist(), strict=True)
    )
    assert cells == {(0, 0): 5, (1, 1): 5, (0, 2): 0, (1, 2): 0}
    assert s.density == 1


@pytest.mark.parametrize(
    ("start", "cost"), [("northwest", 1015), ("least_cost", 814), ("vogel", 779), ("russell", 807)]
)
def test_each_starting_rule_gives_its_textbook_plan(start, cost):
    """The costs were worked out by hand from the rules."""
    from transport_solver.problem import read_problem
    from transport_solver.simplex.starts import NAMED_STARTS
    from transport_solver.simplex.tree import star_tree

    problem = read_problem([7, 9, 18], [5, 8, 7, 14], [[19, 30, 50, 10], [70, 30, 40, 60], [40, 8, 70, 20]], None, None)
    tree = star_tree(3, problem.amounts, problem.limits, 1.0)
    NAMED_STARTS[start](problem, tree)
    assert sum(tree.flow[node] * problem.arcs.costs[tree.arc[node]] for node in range(7) if tree.arc[node] >= 0) == cost
