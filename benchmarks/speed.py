"""The solver on the planner's own transport problem, and start-up times.  python -m benchmarks.speed"""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import harvest
from benchmarks.common import SCHEDULES, print_machine, print_table, run_command
from benchmarks.peers import PEERS, Network, augmented, median_ms, network, pylmcf_graph
from harvest.evaluation.cutting import play
from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.transport import TransportProblem
from harvest.examples import example_path
from harvest.files.schedules import read_schedule
from harvest.model.instance import Assignment, Instance
from harvest.model.rules import broken_rules, to_assignment, to_jobs
from transport_solver import solve
from transport_solver.problem import read_arcs, single_arcs

SWAPS, ROUNDS = 30, 5
COARSER = 1e3  # the peers get thousandths, so that their totals fit 64 bits


def problem_of(instance: Instance, schedule: Assignment) -> TransportProblem:
    return next(Evaluator(instance).transport_problems(play(instance, schedule)))


def neighbours_swapped(instance: Instance, schedule: Assignment) -> Iterator[Assignment]:
    routes = schedule.routes(len(instance.crews))
    pairs = [(crew, *route[k : k + 2]) for crew, route in enumerate(routes) for k in range(len(route) - 1)]
    for crew, first, second in np.random.default_rng(0).permutation(pairs):
        swapped = schedule.copy()
        swapped.start[second] = schedule.start[first]
        last_day = instance.last_day(crew, second, instance.cutting_days(crew, second, swapped.start[second]))
        swapped.start[first] = instance.ready_for(crew, second, last_day, first)
        if swapped.start[first] < instance.days and not list(broken_rules(instance, to_jobs(instance, swapped))):
            yield swapped


def for_peers(problem: TransportProblem) -> Network:
    """Explicit arcs, and only the piles that hold wood."""
    arcs, real = single_arcs(read_arcs(problem.bands, 0, 0)), problem.supply > 0
    plain = network(
        problem.supply[real] / COARSER,
        problem.demand / COARSER,
        (np.cumsum(real) - 1)[arcs.rows],
        arcs.first,
        arcs.costs / COARSER,
    )
    return augmented(plain, problem.surplus_cost[real] / COARSER, problem.shortage_cost / COARSER)


def pylmcf_warm_ms(base: TransportProblem, changed: TransportProblem) -> float:
    """Its warm restart needs one graph for both, so that has the piles of either, with new supplies and costs."""
    versions = []
    for problem in (base, changed):
        arcs = single_arcs(read_arcs(problem.bands, 0, 0))
        versions.append(
            dict(zip((arcs.rows * len(base.demand) + arcs.first).tolist(), arcs.costs / COARSER, strict=True))
        )
    networks = []
    for problem, costs in ((base, versions[1] | versions[0]), (changed, versions[0] | versions[1])):
        cells = np.divmod(np.array(list(costs)), len(base.demand))
        plain = network(problem.supply / COARSER, problem.demand / COARSER, *cells, np.array(list(costs.values())))
        networks.append(augmented(plain, problem.surplus_cost / COARSER, problem.shortage_cost / COARSER))
    graph, new = pylmcf_graph(networks[0]), networks[1]
    graph.solve()
    began = time.perf_counter()
    graph.set_node_supply(np.concatenate((new.supply, -new.demand)))
    graph.set_edge_costs(new.costs)
    graph.solve()
    elapsed = time.perf_counter() - began
    assert np.isclose(graph.total_cost() * COARSER**2, changed.solve().objective, rtol=1e-5)
    return 1000 * elapsed


def solver_rows() -> Iterator[list[str]]:
    instance = Instance(harvest.load_scenario(example_path("year")))
    schedule = to_assignment(instance, read_schedule(SCHEDULES / "year.csv", instance.scenario).jobs)
    problem = problem_of(instance, schedule)
    solution, explicit = problem.solve(), for_peers(problem)
    for name, peer in PEERS.items():
        assert np.isclose(peer(explicit) * COARSER**2, solution.objective, rtol=1e-5), f"{name} disagrees"
    changed = [
        problem_of(instance, s) for s, _ in zip(neighbours_swapped(instance, schedule), range(SWAPS), strict=False)
    ]
    assert all(
        np.isclose(other.solve(solution.basis).objective, other.solve().objective, rtol=1e-12) for other in changed
    )
    calls: dict[str, Callable[[], object]] = {
        f"{name}, cold": partial(peer, explicit) for name, peer in PEERS.items()
    } | {
        "ours, cold, explicit arcs": partial(solve, explicit.supply, explicit.demand, explicit[2:]),
        "ours, cold, bands": problem.solve,
    }
    rounds = [
        {name: median_ms(call, 0.5) for name, call in calls.items()} for _ in range(ROUNDS)
    ]  # in turn, against drift
    times = {name: float(np.median([each[name] for each in rounds])) for name in calls}
    times["pylmcf, warm restart"] = float(np.median([pylmcf_warm_ms(problem, other) for other in changed]))
    times["ours, warm, bands"] = float(
        np.median([median_ms(partial(other.solve, solution.basis), 0.05) for other in changed])
    )
    fastest = min(times[f"{name}, cold"] for name in PEERS)
    print(
        f"({len(explicit.supply) - 1:,} piles, {len(explicit.demand) - 1:,} client-days, {len(explicit.costs):,} arcs)"
    )
    yield from ([name, f"{ms:,.1f}", f"{fastest / ms:.1f}"] for name, ms in times.items())


def start_up_rows(folder: str) -> Iterator[list[object]]:
    command = "plan", "month", "--seconds", 0.01, "--db", Path(folder, "runs.db")
    empty_cache = {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))}
    yield ["first use, with the compile", f"{run_command(*command, environment=empty_cache)[0]:.1f}"]
    yield [
        "with a warm cache",
        f"{np.median([run_command(*command, environment=empty_cache)[0] for _ in range(ROUNDS)]):.1f}",
    ]


def main() -> None:
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            "The transport problem of a good `year` schedule",
            ["solver", "ms", "fastest cold peer ÷ this"],
            list(solver_rows()),
        )
        print_table("A whole `harvest plan month --seconds 0.01`", ["start-up", "seconds"], start_up_rows(folder))


if __name__ == "__main__":
    main()
