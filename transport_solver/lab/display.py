"""A solution's basis as rows to show, each with its headings first."""

from typing import Any

import numpy as np

from transport_solver.lab.formats import NamedProblem
from transport_solver.solution import Solution


def tableau_rows(problem: NamedProblem, solution: Solution) -> list[list[str]]:
    """Each cell's cost, and in brackets its flow if it is basic. The extra row and column take what is left over."""
    (m, n), basis = solution.basis.shape, solution.basis
    costs = np.full((m + 1, n + 1), np.inf)
    np.minimum.at(costs, problem.cost[:2], problem.cost[2])
    cells = [[f"{cost:g}" if np.isfinite(cost) else "" for cost in row] for row in costs]
    for row, col, flow in zip(basis.rows, basis.cols, basis.flows, strict=True):
        cells[row][col] = f"{cells[row][col] or 'M'} [{flow:g}]"
    cells[m][n] = f"0 [{solution.moved:g}]"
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
    origins, destinations, basis = [*problem.origins, "Shortage"], [*problem.destinations, "Surplus"], solution.basis
    cells = zip(basis.rows, basis.cols, basis.flows.tolist(), strict=True)
    return [["origin", "destination", "flow"], *([origins[row], destinations[col], flow] for row, col, flow in cells)]


def _written(values: Any) -> list[str]:
    return [*(f"{value:g}" for value in values), ""]
