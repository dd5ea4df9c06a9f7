"""The solver on the planner's own transport problem, and start-up times.  python -m benchmarks.speed"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import harvest
from benchmarks.common import SCHEDULES, print_machine, print_table, run_command, scenario_path
from benchmarks.peers import PEERS, Network, augmented, median_ms, network, pylmcf_graph
from harvest.evaluation.cutting import simulate
from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.transport import TransportProblem
from harvest.files.schedules import read_schedule
from harvest.model.assignment import Assignment
from harvest.model.instance import Instance
from harvest.model.rules.jobs import day_at, timed_job
from harvest.model.rules.moves import arrival_in
from harvest.model.schedules.conversion import to_jobs
from harvest.model.schedules.faults import broken_rules, to_assignment
from transport_solver import solve
from transport_solver.arcs import read_arcs, single_arcs

SWAPS, ROUNDS, COMPILES = 30, 5, 3
LIBRARIES = "numba, pandas, sqlalchemy.orm, alembic.command, typer, rich.progress, deap.tools, babel.numbers, pyproj"
COARSER = 1e3  # the peers get thousandths, so that their totals fit 64 bits


def problem_of(instance: Instance, schedule: Assignment) -> TransportProblem:
    return Evaluator(instance).transport_problems(simulate(instance.job_terms, schedule))[0]


def neighbours_swapped(instance: Instance, schedule: Assignment) -> Iterator[Assignment]:
    routes = schedule.routes(len(instance.crews))
    pairs = [(crew, *route[k : k + 2]) for crew, route in enumerate(routes) for k in range(len(route) - 1)]
    for crew, first, second in np.random.default_rng(0).permutation(pairs):
        swapped = schedule.copy()
        swapped.start[second] = schedule.start[first]
        terms = instance.job_terms
        free = timed_job(terms, crew, second, 0.0, swapped.start[second]).free
        swapped.start[first] = day_at(terms, crew, arrival_in(terms, crew, second, free, first))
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
    instance = Instance(harvest.load_scenario(str(scenario_path("year"))))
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


def libraries_seconds() -> float:
    """Time what no plan can do without: importing the libraries, and having numba ready to run one kernel."""
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", f"import {LIBRARIES}; numba.njit(lambda: 0)()"], check=True)
    return time.perf_counter() - began


def start_up_rows(folder: str) -> Iterator[list[object]]:
    command = "plan", "month", "--seconds", 0.01, "--db", Path(folder, "runs.db")
    # The libraries' bytecode was kept when they were installed, so ours is too.
    caches = [
        {"NUMBA_CACHE_DIR": str(Path(folder, f"cache{k}")), "PYTHONDONTWRITEBYTECODE": ""} for k in range(COMPILES)
    ]
    rounds = [
        [libraries_seconds(), *(run_command(*command, environment=cache)[0] for _ in range(2))] for cache in caches
    ]
    medians = np.median(rounds, axis=0)
    for name, seconds in zip(
        ("the libraries alone", "the first, with the compile", "a later one"), medians, strict=True
    ):
        yield [name, f"{seconds:.1f}", f"{seconds / medians[0]:.1f}"]


def main() -> None:
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            "The transport problem of a good `year` schedule",
            ["solver", "ms", "fastest cold peer ÷ this"],
            list(solver_rows()),
        )
        print_table(
            "A whole `harvest plan month --seconds 0.01`",
            ["start-up", "seconds", "÷ the libraries"],
            start_up_rows(folder),
        )


if __name__ == "__main__":
    main()
