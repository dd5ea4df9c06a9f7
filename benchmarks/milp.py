"""The same model as a time-indexed MILP for HiGHS.  python -m benchmarks.milp SCENARIO SECONDS

A binary for each crew, stand and start; a binary for each move between two stands; a flow for each possible pile,
client and day. Building the model is not timed. It prints the seconds and exact cost of each better schedule.
"""

import sys
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array

import harvest
from harvest.evaluation.buyers import UNIT
from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.transport import transport_problem
from harvest.model.instance import UNCUT, Instance, Piles
from harvest.model.locks import earliest_job
from harvest.model.rules import broken_rules, to_jobs
from transport_solver.problem import read_arcs, single_arcs

MOST_FLOWS = 5_000_000


class Model:
    def __init__(self) -> None:
        self.costs: list[float] = []
        self.binary: list[bool] = []
        self.limits: list[tuple[float, float]] = []
        self.entries: list[Any] = []

    def variables(self, costs: Any, binary: bool = False) -> Any:
        self.costs.extend(costs)
        self.binary.extend([binary] * len(costs))
        return np.arange(len(self.costs) - len(costs), len(self.costs))

    def rows(self, low: Any, high: Any) -> Any:
        self.limits.extend(zip(low, high, strict=True))
        return np.arange(len(self.limits) - len(low), len(self.limits))

    def add(self, rows: Any, columns: Any, values: Any) -> None:
        self.entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, values)])

    def solve(self, seconds: float, on_solution: Callable[[float, Any], None]) -> None:
        rows, columns, values = (np.concatenate(parts) for parts in zip(*self.entries, strict=True))
        matrix = coo_array((values.astype(float), (rows, columns)), (len(self.limits), len(self.costs))).tocsr()
        highs, count, binary = highspy.Highs(), len(self.costs), np.array(self.binary)
        for option, value in {"output_flag": False, "time_limit": seconds, "mip_rel_gap": 0.0}.items():
            highs.setOptionValue(option, value)
        every, (low, high) = np.arange(count, dtype=np.int32), np.array(self.limits, float).T.copy()
        highs.addVars(count, np.zeros(count), np.where(binary, 1, np.inf))
        highs.changeColsCost(count, every, np.array(self.costs, float))
        highs.changeColsIntegrality(count, every, binary.astype(np.uint8))
        highs.addRows(len(low), low, high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        highs.cbMipImprovingSolution.subscribe(
            lambda event: on_solution(event.data_out.running_time, np.array(event.data_out.mip_solution))
        )
        highs.run()


def add_deliveries(model: Model, instance: Instance) -> Any:
    """Gives the row of each possible pile, by product, stand and day. Costs are folded as in the exact problem."""
    buyers = Evaluator(instance).whole_buyers
    pile_rows, (stand, day) = [], np.divmod(np.arange(len(instance.stands) * instance.days), instance.days)
    for product, market in enumerate(instance.markets):
        possible = Piles(
            *(
                np.concatenate(pair)
                for pair in zip(market.stock, (stand, day, instance.share[stand, product]), strict=True)
            )
        )
        problem = transport_problem(buyers, product, possible)
        arcs, stock = single_arcs(read_arcs(problem.bands, 0, 0)), np.append(market.stock.m3, 0.0 * day)
        piles, needs = model.rows(stock, stock), model.rows(problem.demand / UNIT, problem.demand / UNIT)
        flows = model.variables(arcs.costs / UNIT)
        model.add([piles[arcs.rows], needs[arcs.first]], flows, 1)
        model.add(piles, model.variables(problem.surplus_cost / UNIT), 1)
        model.add(needs, model.variables(problem.shortage_cost / UNIT), 1)
        pile_rows.append(piles[len(market.stock.m3) :].reshape(-1, instance.days))
    return np.array(pile_rows)


def add_jobs(model: Model, instance: Instance, pile_rows: Any) -> dict[int, tuple[int, int, int]]:
    """Gives the crew, stand and start of each job's variable."""
    once = model.rows(instance.lock_crew != UNCUT, np.ones(len(instance.stands)))
    holding, jobs = instance.share @ [market.holding_cost for market in instance.markets], {}
    for crew in range(len(instance.crews)):
        busy, own = model.rows(np.zeros(instance.days), np.ones(instance.days)), defaultdict(list)
        for stand in np.flatnonzero(instance.duration[crew] * np.isin(instance.lock_crew, (UNCUT, crew))).tolist():
            for start, last_day in {
                job for day in range(instance.days) if (job := earliest_job(instance, crew, stand, day))
            }:
                days, rate = instance.cutting_days(crew, stand, start), instance.rate[crew, stand]
                ready = instance.moved_by(crew, last_day, instance.move_days[crew])
                m3 = np.minimum(rate, instance.total[stand] - rate * np.arange(len(days)))
                cost = instance.move_cost[crew] + len(days) * (
                    instance.day_cost[crew, stand] - instance.idle_cost[crew]
                )
                (job,) = model.variables(
                    [cost - m3 @ (instance.uncut_cost[stand] + holding[stand] * days)], binary=True
                )
                model.add(np.append(busy[start:ready], once[stand]), job, 1)
                model.add(pile_rows[:, stand, days], job, -instance.share[stand][:, None] * m3)
                jobs[job] = crew, stand, start
                own[stand].append((job, start))
        add_moves(model, instance, crew, {stand: np.array(options).T for stand, options in own.items()})
    return jobs


def add_moves(model: Model, instance: Instance, crew: int, jobs: dict[int, Any]) -> None:
    """Each job is entered from one earlier job or from home, and each of those is left at most once."""
    stands, count, big = np.array(list(jobs), int), len(jobs), instance.days
    entered, left = model.rows(np.zeros(count), np.zeros(count)), model.rows([-np.inf] * (count + 1), [0] * count + [1])
    starts = model.variables(np.zeros(count))
    for k, (variables, days) in enumerate(jobs.values()):
        model.add([[entered[k]], [left[k]]], variables, -1)
        model.add(model.rows([0], [0]), np.append(variables, starts[k]), np.append(days, -1))
        sources = np.append(np.delete(np.arange(count), k), count)
        km = instance.move_km(np.full(count, crew), np.append(stands, UNCUT)[sources], np.full(count, stands[k]))
        moves, later = (
            model.variables(instance.km_cost[crew] * km, binary=True),
            model.rows([1 - big] * (count - 1), [np.inf] * (count - 1)),
        )
        model.add([np.full(count, entered[k]), left[sources]], moves, 1)
        model.add(later, [np.full(count - 1, starts[k]), starts[sources[:-1]], moves[:-1]], [[1], [-1], [-big]])


def print_solutions(instance: Instance, seconds: float) -> None:
    flows = sum(
        np.count_nonzero(instance.volume[:, product]) * np.count_nonzero(market.demand) * market.shelf_life
        for product, market in enumerate(instance.markets)
    )
    if flows > MOST_FLOWS:
        return
    model, evaluator = Model(), Evaluator(instance)
    jobs = add_jobs(model, instance, add_deliveries(model, instance))

    def found(when: float, chosen: Any) -> None:
        schedule = instance.no_jobs()
        for crew, stand, start in (job for variable, job in jobs.items() if chosen[variable] > 0.5):
            schedule.crew[stand], schedule.start[stand] = crew, start
        assert not list(broken_rules(instance, to_jobs(instance, schedule)))
        print(when, evaluator.score(schedule).cost, flush=True)

    model.solve(seconds, found)


if __name__ == "__main__":
    print_solutions(Instance(harvest.load_scenario(sys.argv[1])), float(sys.argv[2]))
