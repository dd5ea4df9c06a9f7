"""Other solvers behind one call. Each takes whole numbers and a balanced problem, and returns the optimal cost."""

import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, Any]


class Network(NamedTuple):
    """Arcs are sorted by row and then by column, as pylmcf requires; the sorting is not timed."""

    supply: Array
    demand: Array
    rows: Array
    cols: Array
    costs: Array


def network(supply: Array, demand: Array, rows: Array, cols: Array, costs: Array) -> Network:
    order = np.lexsort((cols, rows))
    return Network(
        *(np.rint(part).astype(np.int64) for part in (supply, demand, rows[order], cols[order], costs[order]))
    )


def augmented(problem: Network, surplus_cost: Array, shortage_cost: Array) -> Network:
    """With one extra origin and destination, which is how the peers can take priced leftovers."""
    m, n = len(problem.supply), len(problem.demand)
    return network(
        np.append(problem.supply, problem.demand.sum()),
        np.append(problem.demand, problem.supply.sum()),
        np.concatenate((problem.rows, np.arange(m), np.full(n + 1, m))),
        np.concatenate((problem.cols, np.full(m, n), np.arange(n + 1))),
        np.concatenate((problem.costs, surplus_cost, shortage_cost, [0])),
    )


def pylmcf_graph(problem: Network, limits: Array | None = None) -> Any:
    import pylmcf

    m = len(problem.supply)
    graph = pylmcf.Graph(m + len(problem.demand), problem.rows, problem.cols + m)
    graph.set_node_supply(np.concatenate((problem.supply, -problem.demand)))
    graph.set_edge_costs(problem.costs)
    graph.set_edge_capacities(np.full(len(problem.costs), problem.supply.sum()) if limits is None else limits)
    return graph


def with_pylmcf(problem: Network, limits: Array | None = None) -> float:
    graph = pylmcf_graph(problem, limits)
    graph.solve()
    graph.result()
    return float(graph.total_cost())


def with_pot(problem: Network) -> float:
    import ot
    from scipy.sparse import coo_matrix

    shape = len(problem.supply), len(problem.demand)
    if len(problem.costs) == shape[0] * shape[1]:
        cost = problem.costs.reshape(shape).astype(float)
    else:
        cost = coo_matrix((problem.costs.astype(float), (problem.rows, problem.cols)), shape)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        _, log = ot.emd(problem.supply.astype(float), problem.demand.astype(float), cost, numItermax=10**9, log=True)
    return float(log["cost"])


def with_ortools(problem: Network) -> float:
    from ortools.graph.python import min_cost_flow

    m, solver = len(problem.supply), min_cost_flow.SimpleMinCostFlow()
    capacities = problem.supply[problem.rows]
    arcs = solver.add_arcs_with_capacity_and_unit_cost(problem.rows, problem.cols + m, capacities, problem.costs)
    solver.set_nodes_supplies(np.arange(m + len(problem.demand)), np.concatenate((problem.supply, -problem.demand)))
    solver.solve()
    solver.flows(arcs)
    return float(solver.optimal_cost())


PEERS: dict[str, Callable[[Network], float]] = {"pylmcf": with_pylmcf, "POT": with_pot, "OR-Tools": with_ortools}


def median_ms(call: Callable[[], Any], seconds: float = 1.0) -> float:
    """The median time of calls repeated for about `seconds`. The first is left out if there is time for more."""
    times: list[float] = []
    while sum(times) < seconds:
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return 1000 * float(np.median(times[1:] or times))
