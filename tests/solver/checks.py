"""The optimality certificate, and the same problems put to HiGHS."""

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.sparse import coo_array


@st.composite
def problems(draw):
    """Sparse or dense, often degenerate, unbalanced or infeasible, with duplicate arcs and empty nodes."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    m, n = draw(st.integers(1, 14)), draw(st.integers(1, 14))
    top, count = draw(st.sampled_from([1, 3, 40])), int(m * n * draw(st.sampled_from([0.1, 0.3, 1.5])))
    supply, demand = rng.integers(0, top + 1, m).astype(float), rng.integers(0, top + 1, n).astype(float)
    if draw(st.booleans()):
        demand = rng.multinomial(int(supply.sum()), np.full(n, 1 / n)).astype(float)
    costs = rng.integers(-2, 4, count).astype(float) if draw(st.booleans()) else rng.normal(5, 10, count)
    unit = draw(st.sampled_from([1, 0.1, 1 / 3]))
    return supply * unit, demand * unit, (rng.integers(0, m, count), rng.integers(0, n, count), costs)


def with_highs(supply, demand, arcs, surplus_cost=None, shortage_cost=None):
    """The amount moved and its least cost; with prices, the least objective."""
    (rows, cols, costs), m = arcs, len(supply)
    k, amounts = np.arange(len(costs)), np.concatenate((supply, demand))
    prices = np.zeros(len(amounts)) if surplus_cost is None else np.concatenate((surplus_cost, shortage_cost))
    if not len(k):
        return 0.0, prices @ amounts
    limits = {
        "A_ub": coo_array((np.ones(2 * len(k)), (np.append(rows, m + cols), np.tile(k, 2))), (len(amounts), len(k))),
        "b_ub": amounts,
    }
    if surplus_cost is not None:
        return None, linprog(costs - prices[rows] - prices[m + cols], **limits).fun + prices @ amounts
    moved = -linprog(-np.ones(len(k)), **limits).fun
    return moved, linprog(costs, A_eq=np.ones((1, len(k))), b_eq=[moved], **limits).fun


def assert_certificate(solution, supply, demand, arcs, surplus_cost=None, shortage_cost=None):
    (rows, cols, costs), s, close = arcs, solution, {"atol": 1e-8}
    assert (s.flows > 0).all() and (s.surplus >= 0).all() and (s.shortage >= 0).all()
    assert np.allclose(np.bincount(s.rows, s.flows, len(supply)) + s.surplus, supply, **close)
    assert np.allclose(np.bincount(s.cols, s.flows, len(demand)) + s.shortage, demand, **close)
    cheapest = np.full((len(supply), len(demand)), np.inf)
    np.minimum.at(cheapest, (rows, cols), costs)
    assert np.isclose(cheapest[s.rows, s.cols] @ s.flows, s.cost, **close)
    assert (costs - s.u[rows] - s.v[cols] >= -1e-8).all()
    assert np.allclose(cheapest[s.rows, s.cols], s.u[s.rows] + s.v[s.cols], **close)
    if surplus_cost is not None:
        assert (s.u <= surplus_cost + 1e-8).all() and (s.v <= shortage_cost + 1e-8).all()
    else:  # whoever has something left has the highest dual of its side
        assert np.allclose(s.u[s.surplus > 0], s.u.max(), **close) and np.allclose(
            s.v[s.shortage > 0], s.v.max(), **close
        )
    if s.status == "optimal":
        assert np.isclose(s.u @ supply + s.v @ demand, s.objective, atol=1e-6)
