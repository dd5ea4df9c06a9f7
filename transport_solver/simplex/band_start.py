"""A coarse-to-fine start for bands.

Neighbouring destinations are merged, and so are origins with the same costs and nearly the same windows. The small
problem's optimum says how much each group of origins should send along each of its bands, and the start follows those
quotas, filling each band from its first open destination. It only saves pivots: any start gives the same optimum.
"""

from collections.abc import Callable

import numpy as np

from transport_solver.arcs import make_arcs
from transport_solver.jit import Array, hot_kernel, kernel
from transport_solver.problem import Problem
from transport_solver.simplex.bands import BandList
from transport_solver.simplex.grid import Grid
from transport_solver.simplex.tree import Tree, allocate, is_full, is_open
from transport_solver.solution import Solution

MERGED = 4  # destinations in a group
FEWEST_DESTINATIONS = 300
NARROWEST = 1.5  # mean width of a band, in groups


def start_bands(
    problem: Problem, grid: Grid, tree: Tree, bands: BandList, solve: Callable[[Problem], Solution]
) -> Array | None:
    """Build a first tree for bands, and give the small problem's duals for the destinations, if there was one."""
    m, arcs, guess = problem.origins, problem.arcs, None
    twin = np.arange(len(arcs.costs))
    quotas: Array = np.zeros(len(arcs.costs))
    destinations = len(problem.amounts) - m
    if destinations >= FEWEST_DESTINATIONS and (bands.stop - bands.first).sum() > NARROWEST * MERGED * len(twin):
        coarse, twin, column_group = _coarsen(problem, bands)
        rough = solve(coarse)
        quotas, guess = np.bincount(rough._arcs, rough.flows, len(coarse.arcs.costs)), rough.v[column_group]
    _follow_quotas(tree, bands, twin, quotas * grid.amount_scale)
    return guess


def _coarsen(problem: Problem, bands: BandList) -> tuple[Problem, Array, Array]:
    """Give the small problem, and for each band and each destination the one in it that stands for it."""
    m, arcs = problem.origins, problem.arcs
    n = len(problem.amounts) - m
    spanned = (
        np.cumsum(np.bincount(arcs.first + 1, minlength=n + 1) - np.bincount(arcs.last + 1, minlength=n + 1))[:n] > 0
    )
    run_start = np.maximum.accumulate(np.where(spanned, 0, np.arange(n)))  # no group straddles a gap between bands
    column_group = np.cumsum((np.arange(n) - run_start) % MERGED == 0) - 1
    keys = np.zeros(m, np.int64)
    _hash_rows(keys, bands, column_group)
    _, leaders, row_group = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(leaders)
    leaders, row_group = leaders[order], np.argsort(order)[row_group]
    counts = np.diff(bands.starts)[leaders]
    twin = (np.cumsum(counts) - counts)[row_group[arcs.rows]] + np.arange(len(arcs.rows)) - bands.starts[arcs.rows]
    members = np.bincount(twin)
    first, last = (
        column_group[np.rint(np.bincount(twin, ends) / members).astype(np.int64)] for ends in (arcs.first, arcs.last)
    )
    costs = np.empty(len(members))
    costs[twin] = arcs.costs
    group = np.concatenate((row_group, len(leaders) + column_group))
    coarse = problem._replace(
        origins=len(leaders),
        amounts=np.bincount(group, problem.amounts),
        arcs=make_arcs(np.repeat(np.arange(len(leaders)), counts), first, last, costs),
        leftover_costs=np.bincount(group, problem.leftover_costs) / np.bincount(group),
        whole_costs=True,  # skips the refinement: a guess needs none
        limits=np.bincount(twin, problem.limits) if len(problem.limits) else problem.limits,
    )
    return coarse, twin, column_group


@hot_kernel
def _hash_rows(keys: Array, bands: BandList, column_group: Array) -> None:
    """Make a hash of each origin's costs and first window.

    Its low bits hold the count of bands, which groups must share.
    """
    m = len(keys)
    for origin in range(m):
        begin, end = bands.starts[origin], bands.starts[origin + 1]
        if begin < end:
            key = column_group[bands.first[begin] - m]
            for band in range(begin, end):
                key = (key ^ (key >> 29) ^ bands.costs[band]) * 0x2545F4914F6CDD1D + band - begin
            keys[origin] = (key >> 28 << 28) + end - begin


@kernel
def _follow_quotas(tree: Tree, bands: BandList, twin: Array, quotas: Array) -> None:
    """Allocate the origins' supplies.

    Each origin in turn takes the band with most quota left, or else the one that saves most.
    """
    root = len(bands.root_costs)
    skip = np.arange(root + 1)  # leads on to the next destination that may be open
    for origin in range(tree.origins):
        while is_open(tree, origin):
            best_quota, best_saving, best_band, best_node = 0.0, 0, -1, -1
            for band in range(bands.starts[origin], bands.starts[origin + 1]):
                node = skip[bands.first[band]]
                while node < bands.stop[band] and not is_open(tree, node):
                    node = max(node + 1, skip[node])
                skip[bands.first[band]] = node
                if node < bands.stop[band] and not is_full(tree, band):
                    saving = bands.root_costs[origin] + bands.root_costs[node] - bands.costs[band]
                    quota = quotas[twin[band]] if quotas[twin[band]] != 0 else -np.inf
                    if saving > 0 and (
                        best_band < 0 or quota > best_quota or (quota == best_quota and saving > best_saving)
                    ):
                        best_quota, best_saving, best_band, best_node = quota, saving, band, node
            if best_band < 0:
                break
            if quotas[twin[best_band]] != 0:
                quotas[twin[best_band]] -= min(tree.flow[origin], tree.flow[best_node]) + 0.5
            allocate(tree, origin, best_node, best_band)
