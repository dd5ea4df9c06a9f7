"""A solution's basis as rows to show, each with its headings first."""

from collections import Counter
from typing import Any

import numpy as np

from transport_solver.lab.formats import NamedProblem
from transport_solver.solution import Solution


def tableau_rows(problem: NamedProblem, solution: Solution) -> list[list[str]]:
    """Give each cell's cost and limit, and in brackets its flow: square ones if it is basic, and else round.

    The extra row and column take what is left over. A pair with several limited arcs lists them, cheapest first.
    """
    m, n = solution.basis.shape
    arcs: list[list[list[tuple[float, float]]]] = [[[] for _ in range(n + 1)] for _ in range(m + 1)]
    limits = np.full(len(problem.cost[2]), np.inf) if problem.capacity is None else problem.capacity
    for cost, limit, row, col in sorted(zip(problem.cost[2], limits, *problem.cost[:2], strict=True)):
        arcs[row][col] += [(cost, limit)] * all(earlier < np.inf for _, earlier in arcs[row][col])
    full: dict[tuple[int, int], list[float]] = {}
    for row, col, flow in _full_arcs(solution):
        full.setdefault((row, col), []).append(flow)
    basic = {(row, col): (flow, is_real) for row, col, flow, is_real in _basic_cells(solution)}
    cells = [
        [_cell(own, full.get((row, col), []), basic.get((row, col))) for col, own in enumerate(line)]
        for row, line in enumerate(arcs)
    ]
    cells[m][n] = ""  # what the two extra nodes pass each other is neither a shortage nor a surplus
    names = problem.destinations
    header = [f"To {name} ({k + 1})" if names.count(name) > 1 else f"To {name}" for k, name in enumerate(names)]
    sides = zip([*problem.origins, "Shortage"], cells, _written(problem.supply), _written(solution.u), strict=True)
    return [
        ["From", *header, "Surplus", "Supply", "Dual u"],
        *([name, *row, supply, dual] for name, row, supply, dual in sides),
        ["Demand", *_written(problem.demand), "", ""],
        ["Dual v", *_written(solution.v), "", ""],
    ]


def basis_rows(problem: NamedProblem, solution: Solution) -> list[list[Any]]:
    """List the basic cells, and then the arcs that are outside the basis at their limits."""
    origins, destinations, basis = [*problem.origins, "Shortage"], [*problem.destinations, "Surplus"], solution.basis
    cells = [*zip(basis.rows, basis.cols, basis.flows.tolist(), strict=True), *_full_arcs(solution)]
    return [["origin", "destination", "flow"], *([origins[row], destinations[col], flow] for row, col, flow in cells)]


def _cell(arcs: list[tuple[float, float]], full: list[float], basic: tuple[float, bool] | None) -> str:
    """Write each of a pair's arcs with its own flow. At an optimum they fill from the cheapest on."""
    parts = [f"{cost:g}" + f" · max {limit:g}" * bool(limit < np.inf) for cost, limit in arcs]
    free = sorted(range(len(arcs)), key=lambda k: arcs[k][1] == 0)
    for flow in full:
        free.remove(place := free[np.argmin([abs(arcs[k][1] - flow) for k in free])])
        parts[place] += f" ({flow:g})"
    if basic and basic[1] and free:
        parts[free[0]] += f" [{basic[0]:g}]"
    elif basic:
        parts.append(f"M [{basic[0]:g}]")
    return "; ".join(parts)


def _basic_cells(solution: Solution) -> list[tuple[int, int, float, bool]]:
    """Give each basic cell with its flow, and whether that is on a real arc: the duals of any other add up to M."""
    basis = solution.basis
    costs = np.append(solution.u, np.inf)[basis.rows] + np.append(solution.v, np.inf)[basis.cols]
    return list(zip(basis.rows, basis.cols, basis.flows.tolist(), costs < solution.big_m / 2, strict=True))


def _full_arcs(solution: Solution) -> list[tuple[int, int, float]]:
    """Give each arc that has a flow outside the basis, and so is at its limit."""
    used = Counter(zip(solution.rows, solution.cols, solution.flows.tolist(), strict=True))
    return list((used - Counter(cell[:3] for cell in _basic_cells(solution) if cell[3])).elements())


def _written(values: Any) -> list[str]:
    return [*(f"{value:g}" for value in values), ""]
