"""The optimality certificate, and the same problems put to HiGHS."""

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.sparse import coo_array

WAYS = [
    {},
    *({"start": s} for s in ("least_cost", "northwest", "vogel", "russell")),
    {"textbook": True},
    {"method": "traditional"},
    {"method": "traditional", "textbook": True},
]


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


@st.composite
def limited_problems(draw):
    """A problem and a limit for each arc: some are 0, some inf, and many tie with an amount or with each other."""
    problem, rng = draw(problems()), np.random.default_rng(draw(st.integers(0, 2**32)))
    amounts = np.unique(np.concatenate(problem[:2]))
    sizes = np.append(np.outer(amounts[:6], draw(st.sampled_from([[1], [1, 0.5], [0.1, 0.3]]))), [0, np.inf])
    return problem, rng.choice(sizes, len(problem[2][2]))


def with_highs(supply, demand, arcs, surplus_cost=None, shortage_cost=None, capacity=np.inf):
    """The amount moved and its least cost; with prices, the least objective."""
    (rows, cols, costs), m = arcs, len(supply)
    k, amounts = np.arange(len(costs)), np.concatenate((supply, demand))
    prices = np.zeros(len(amounts)) if surplus_cost is None else np.concatenate((surplus_cost, shortage_cost))
    if not len(k):
        return 0.0, prices @ amounts
    limits = {
        "A_ub": coo_array((np.ones(2 * len(k)), (np.append(rows, m + cols), np.tile(k, 2))), (len(amounts), len(k))),
        "b_ub": amounts,
        "bounds": np.column_stack((0 * k, capacity + 0 * k)),
    }
    if surplus_cost is not None:
        return None, linprog(costs - prices[rows] - prices[m + cols], **limits).fun + prices @ amounts
    moved = -linprog(-np.ones(len(k)), **limits).fun
    return moved, linprog(costs, A_eq=np.ones((1, len(k))), b_eq=[moved], **limits).fun


def _by_arc(solution, arcs, limits):
    """Each pair's flow, shared among its arcs from the cheapest up."""
    (rows, cols, costs), left = arcs, np.zeros(solution.basis.shape)
    np.add.at(left, (solution.rows, solution.cols), solution.flows)
    flows = np.zeros(len(costs))
    for k in sorted(np.flatnonzero(left[rows, cols]), key=costs.__getitem__):
        flows[k] = min(left[rows[k], cols[k]], limits[k])
        left[rows[k], cols[k]] -= flows[k]
    assert np.allclose(left, 0, atol=1e-8), "more is sent than the arcs allow"
    return flows


def assert_certificate(solution, supply, demand, arcs, surplus_cost=None, shortage_cost=None, capacity=np.inf):
    (rows, cols, costs), s, close = arcs, solution, {"atol": 1e-8}
    limits = np.broadcast_to(capacity, len(costs))
    assert (s.flows > 0).all() and (s.surplus >= 0).all() and (s.shortage >= 0).all()
    assert np.allclose(np.bincount(s.rows, s.flows, len(supply)) + s.surplus, supply, **close)
    assert np.allclose(np.bincount(s.cols, s.flows, len(demand)) + s.shortage, demand, **close)
    flows, reduced = _by_arc(s, arcs, limits), costs - s.u[rows] - s.v[cols]
    is_full = flows >= limits - 1e-9
    assert np.isclose(costs @ flows, s.cost, **close)
    assert (reduced[~is_full] >= -1e-8).all() and (reduced[flows > 1e-9] <= 1e-8).all()
    if surplus_cost is not None:
        assert (s.u <= surplus_cost + 1e-8).all() and (s.v <= shortage_cost + 1e-8).all()
    else:  # whoever has something left has the highest dual of its side
        assert np.allclose(s.u[s.surplus > 0], s.u.max(), **close) and np.allclose(
            s.v[s.shortage > 0], s.v.max(), **close
        )
    if s.status == "optimal":
        dual = s.u @ supply + s.v @ demand + np.minimum(reduced, 0)[is_full] @ limits[is_full]
        assert np.isclose(dual, s.objective, atol=1e-6)
