"""`solve`: the steps of the method, in order."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from transport_solver.arcs import make_arcs
from transport_solver.jit import Array
from transport_solver.problem import NO_LIMITS, Problem, read_problem, with_single_arcs
from transport_solver.simplex import boxes, readout
from transport_solver.simplex.auction import is_assignment, start_by_auction
from transport_solver.simplex.band_start import start_bands
from transport_solver.simplex.bands import list_bands, optimise_bands
from transport_solver.simplex.grid import Grid, link_costs, make_grid
from transport_solver.simplex.pricing import list_arcs, optimise
from transport_solver.simplex.refinement import refine
from transport_solver.simplex.small import solve_small
from transport_solver.simplex.starts import NAMED_STARTS, from_basis, tuned_start
from transport_solver.simplex.thinning import optimise_thinned, shortlist
from transport_solver.simplex.tree import Tree, set_prices, star_tree, thread_tree
from transport_solver.solution import Basis, Solution, arcs_that_were_full, big_m, full_arcs

Start = Literal["least_cost", "northwest", "vogel", "russell"] | Basis | None
Method = Literal["sparse", "traditional"]
MOST_TABLEAU_CELLS = 30_000_000


def solve(
    supply: ArrayLike,
    demand: ArrayLike,
    cost: Any,
    *,
    capacity: Any = None,
    surplus_cost: ArrayLike | None = None,
    shortage_cost: ArrayLike | None = None,
    start: Start = None,
    method: Method = "sparse",
    textbook: bool = False,
) -> Solution:
    """Move as much as the arcs allow, at least cost.

    `cost` is a 2-D array (`inf` = no arc), a SciPy sparse matrix, a tuple `(rows, cols, costs)`, or `Bands`.
    `capacity` limits each arc's flow (`inf` = no limit). It takes the same forms, or is one number for all the arcs, or
    a vector in the order of a tuple's arcs or of the bands.
    With `surplus_cost` or `shortage_cost`, leaving supply or demand over is a priced choice; the one not given is 0.
    `start` names a starting rule or is the `basis` of an earlier solution of the same shape.
    `method="traditional"` fills the tableau with missing arcs at cost M. `textbook=True` starts from the least-cost
    rule and always enters the most negative reduced cost. Bad input raises `ValueError` naming the entry.
    """
    plain = surplus_cost is None and shortage_cost is None and start is None and method == "sparse" and not textbook
    if plain and capacity is None and (solution := solve_small(supply, demand, cost)):
        return solution
    if method not in ("sparse", "traditional"):
        raise ValueError(f"method is {method!r}; expected 'sparse' or 'traditional'")
    if not (start is None or isinstance(start, Basis) or (isinstance(start, str) and start in NAMED_STARTS)):
        raise ValueError(f"start is {start!r}; expected the basis of a solution or one of {', '.join(NAMED_STARTS)}")
    problem = read_problem(supply, demand, cost, surplus_cost, shortage_cost, capacity)
    if textbook and start is None:
        start = "least_cost"
    if textbook or isinstance(start, str) or method == "traditional":
        problem = with_single_arcs(problem)
    return (_solve_sparse if method == "sparse" else _solve_tableau)(problem, start, textbook)


def _solve_sparse(problem: Problem, start: Start, textbook: bool) -> Solution:
    grid = make_grid(problem)
    tree = star_tree(problem.origins, problem.amounts, problem.limits, grid.amount_scale)
    if isinstance(start, Basis):
        shape = (problem.origins, len(problem.amounts) - problem.origins)
        if start.shape != shape:
            raise ValueError(f"start is a basis of shape {start.shape}, but the problem has shape {shape}")
        from_basis(tree, problem.arcs, start._parent, start._after, arcs_that_were_full(problem, start))
    elif start is not None:
        NAMED_STARTS[start](problem, tree)

    if problem.banded:
        bands = list_bands(problem, grid)
        if isinstance(start, Basis):
            guess, widths = start._v, boxes.AFTER_A_BASIS
        else:
            guess = start_bands(problem, grid, tree, bands, lambda coarse: _solve_sparse(coarse, None, False))
            widths = boxes.AFTER_A_COARSE_SOLVE
        thread_tree(tree)
        pivots = 0
        for root_costs in boxes.boxed_root_costs(problem, grid, tree, bands, guess, widths):
            _price(problem, grid, tree, root_costs)
            pivots += optimise_bands(tree, bands._replace(root_costs=root_costs), isinstance(start, Basis))
    elif textbook:
        _complete_start(problem, grid, tree)
        listed = list_arcs(tree, problem.arcs, np.arange(len(problem.arcs.costs)), grid.cost_scale, grid.root_costs)
        pivots = optimise(tree, listed, len(listed.costs))
    elif start is None and is_assignment(problem) and start_by_auction(problem, tree):
        _complete_start(problem, grid, tree)
        pivots = optimise_thinned(problem, grid, tree, np.arange(0))
    elif isinstance(start, Basis):
        _complete_start(problem, grid, tree)
        pivots = optimise_thinned(problem, grid, tree, shortlist(problem, grid, tree))
    else:
        chosen = shortlist(problem, grid, tree)
        if start is None:
            tuned_start(problem, tree, chosen)
        _complete_start(problem, grid, tree)
        pivots = optimise_thinned(problem, grid, tree, chosen)
    if not grid.exact:
        pivots += refine(problem, grid, tree)
    return _solution(problem, tree, pivots)


def _complete_start(problem: Problem, grid: Grid, tree: Tree) -> None:
    thread_tree(tree)
    _price(problem, grid, tree, grid.root_costs)


def _price(problem: Problem, grid: Grid, tree: Tree, root_costs: Array) -> None:
    costs = root_costs.copy()
    link_costs(tree, problem.arcs, grid.cost_scale, costs)
    set_prices(tree, costs)


def _solution(problem: Problem, tree: Tree, pivots: int) -> Solution:
    m = problem.origins
    nodes = len(problem.amounts)
    full, (link_flows, leftover, duals) = np.flatnonzero(tree.full), np.zeros((3, nodes))
    readout.link_flows(link_flows, tree, problem.amounts, problem.precision)
    carried = np.concatenate((link_flows, problem.limits[full]))
    cells, flows = np.empty((3, len(carried)), np.int64), np.empty(len(carried))
    used, cost, any_surplus, any_shortage = readout.plan(cells, flows, leftover, tree, problem.arcs, carried, full)
    readout.duals(duals, tree, problem.arcs, problem.leftover_costs, problem.priced, any_shortage and not any_surplus)
    return Solution(
        status="infeasible" if any_surplus and any_shortage and not problem.priced else "optimal",
        rows=cells[0, :used],
        cols=cells[1, :used],
        flows=flows[:used],
        cost=cost,
        objective=cost + float((leftover * problem.leftover_costs).sum()) if problem.priced else cost,
        surplus=leftover[:m],
        shortage=leftover[m:],
        u=duals[:m],
        v=duals[m:],
        pivots=pivots,
        basis=Basis(
            (m, nodes - m), tree.parent, tree.after, link_flows.copy(), duals[m:].copy(), full_arcs(problem, full)
        ),
        _problem=problem,
        _arcs=cells[2, :used],
    )


def _solve_tableau(problem: Problem, start: Start, textbook: bool) -> Solution:
    """Solve the full tableau with missing arcs at cost M, then count what those arcs carry as not moved."""
    m, n = problem.origins, len(problem.amounts) - problem.origins
    if m * n > MOST_TABLEAU_CELLS:
        raise ValueError(
            f"a tableau of {m} × {n} is past the traditional method's limit of {MOST_TABLEAU_CELLS:,} cells"
        )
    penalty = big_m(problem)
    arcs, cells = problem.arcs, np.full(m * n, penalty)
    is_limited = problem.limits < np.inf if len(problem.limits) else np.zeros(len(arcs.costs), np.bool_)
    np.minimum.at(cells, arcs.rows * n + arcs.first, np.where(is_limited, penalty, arcs.costs))
    # A limited arc stands beside its cell, which takes at cost M what the arc cannot.
    rows = np.concatenate((np.repeat(np.arange(m), n), arcs.rows[is_limited]))
    cols = np.concatenate((np.tile(np.arange(n), m), arcs.first[is_limited]))
    filled = problem._replace(
        arcs=make_arcs(rows, cols, cols, np.concatenate((cells, arcs.costs[is_limited]))),
        limits=np.append(np.full(m * n, np.inf), problem.limits[is_limited]) if is_limited.any() else NO_LIMITS,
        largest_cost=penalty,
        whole_costs=problem.whole_costs and penalty >= 1,
    )
    dense = _solve_sparse(filled, start, textbook)
    costs = filled.arcs.costs[dense._arcs]
    real = costs < penalty
    cost = float(costs[real] @ dense.flows[real])
    return replace(
        dense,
        status="optimal" if real.all() else "infeasible",
        rows=dense.rows[real],
        cols=dense.cols[real],
        flows=dense.flows[real],
        cost=cost,
        objective=dense.objective if problem.priced else cost,
        surplus=dense.surplus + np.bincount(dense.rows[~real], dense.flows[~real], m),
        shortage=dense.shortage + np.bincount(dense.cols[~real], dense.flows[~real], n),
        _problem=problem,
        _arcs=np.append(np.flatnonzero(is_limited), -1)[np.maximum(dense._arcs[real] - m * n, -1)],
    )
