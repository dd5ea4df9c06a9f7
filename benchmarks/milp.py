"""The same model as a time-indexed MILP for HiGHS.  python -m benchmarks.milp SCENARIO SECONDS

A binary for each crew, stand and start; a binary for each move between two stands; a flow for each possible pile,
client and day. It knows mills and walks, but not farms or targets. Building the model is not timed.
It prints the seconds and exact cost of each better schedule.
"""

import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array

import harvest
from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.transport import transport_problem
from harvest.evaluation.units import UNIT
from harvest.model.instance import Instance, Piles
from harvest.model.rules.jobs import UNCUT, day_at
from harvest.model.rules.moves import NO_WALK, move_days, move_km, travel_cost, walks
from harvest.model.schedules.conversion import to_jobs
from harvest.model.schedules.faults import broken_rules
from harvest.model.schedules.locks import earliest_job
from transport_solver.arcs import read_arcs, single_arcs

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

    def solve(self, seconds: float, on_solution: Callable[[float, Any], None]) -> float:
        """Gives how much less than its best solution the optimum may still be."""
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
        return float(highs.getInfo().objective_function_value - highs.getInfo().mip_dual_bound)


def add_deliveries(model: Model, instance: Instance) -> Any:
    """Gives the row of each possible pile, by product, stand and day. Costs are folded as in the exact problem."""
    evaluator = Evaluator(instance)
    pile_rows, (stand, day) = [], np.divmod(np.arange(len(instance.stands) * instance.days), instance.days)
    for product, market in enumerate(instance.markets):
        possible = Piles(
            *(
                np.concatenate(pair)
                for pair in zip(market.stock, (stand, day, instance.share[stand, product]), strict=True)
            )
        )
        problem = transport_problem(evaluator.whole_buyers, product, possible, evaluator.sides[product])
        arcs, stock = single_arcs(read_arcs(problem.bands, 0, 0)), problem.supply / UNIT
        cut = slice(len(market.stock.m3), len(possible.m3))
        stock[cut] = 0
        piles, needs = model.rows(stock, stock), model.rows(problem.demand / UNIT, problem.demand / UNIT)
        flows = model.variables(arcs.costs / UNIT)
        model.add([piles[arcs.rows], needs[arcs.first]], flows, 1)
        for rows, costs in ((piles, problem.surplus_cost), (needs, problem.shortage_cost)):
            model.add(rows[costs < np.inf], model.variables(costs[costs < np.inf] / UNIT), 1)
        pile_rows.append(piles[cut].reshape(-1, instance.days))
    return np.array(pile_rows)


def add_jobs(model: Model, instance: Instance, pile_rows: Any) -> dict[int, tuple[int, int, int]]:
    """Gives the crew, stand and start of each job's variable."""
    once, terms = model.rows(instance.lock_crew != UNCUT, np.ones(len(instance.stands))), instance.job_terms
    holding, jobs = instance.share @ [market.holding_cost for market in instance.markets], {}
    for crew in range(len(instance.crews)):
        busy, own = model.rows(np.zeros(instance.days), np.ones(instance.days)), defaultdict(list)
        for stand in np.flatnonzero(instance.duration[crew] * np.isin(instance.lock_crew, (UNCUT, crew))).tolist():
            timings = {earliest_job(instance, crew, stand, wanted=day) for day in range(instance.days)}
            for start, _, end, free in filter(None, timings):
                days = start + np.flatnonzero((instance.works[crew] & instance.stand_open[stand])[start : end + 1])
                rate = instance.rate[crew, stand]
                ready = day_at(terms, crew, free + move_days(terms, crew, terms.walk_km[crew] != NO_WALK))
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
                own[stand].append((job, int(terms.worked[crew, start]), int(free)))
        add_moves(model, instance, crew, {stand: np.array(options).T for stand, options in own.items()})
    return jobs


def add_moves(model: Model, instance: Instance, crew: int, jobs: dict[int, Any]) -> None:
    """Each job is entered from one earlier job or from home, and each of those is left at most once."""
    terms, stands, count = instance.job_terms, np.array(list(jobs), int), len(jobs)
    entered, left = model.rows(np.zeros(count), np.zeros(count)), model.rows([-np.inf] * (count + 1), [0] * count + [1])
    begins, ends = (model.variables(np.zeros(count)) for _ in range(2))  # in working days
    for k, (variables, *times) in enumerate(jobs.values()):
        model.add([[entered[k]], [left[k]]], variables, -1)
        for total, days in zip((begins, ends), times, strict=True):
            model.add(model.rows([0], [0]), np.append(variables, total[k]), np.append(days, -1))
        sources = np.append(np.delete(np.arange(count), k), count)
        legs = [(terms, crew, own, stands[k]) for own in np.append(stands, UNCUT)[sources]]
        moves = model.variables([travel_cost(terms, crew, move_km(*leg), walks(*leg)) for leg in legs], binary=True)
        model.add([np.full(count, entered[k]), left[sources]], moves, 1)
        later = model.rows([-instance.days] * (count - 1), [np.inf] * (count - 1))
        model.add(later, [np.full(count - 1, begins[k]), ends[sources[:-1]]], [[1], [-1]])
        model.add(later, moves[:-1], [-instance.days - move_days(terms, crew, walks(*leg)) for leg in legs[:-1]])


def solve(instance: Instance, seconds: float, on_plan: Callable[[float, float], None]) -> float:
    """Tells the seconds and exact cost of each better schedule. Gives how far under the last the optimum may be."""
    flows = sum(
        np.count_nonzero(instance.volume[:, product]) * np.count_nonzero(market.demand) * market.shelf_life
        for product, market in enumerate(instance.markets)
    )
    if flows > MOST_FLOWS:
        return np.inf
    model, evaluator = Model(), Evaluator(instance)
    jobs = add_jobs(model, instance, add_deliveries(model, instance))

    def found(when: float, chosen: Any) -> None:
        schedule = instance.no_jobs()
        for crew, stand, start in (job for variable, job in jobs.items() if chosen[variable] > 0.5):
            schedule.crew[stand], schedule.start[stand] = crew, start
        assert not list(broken_rules(instance, to_jobs(instance, schedule)))
        on_plan(when, evaluator.score(schedule).cost)

    return model.solve(seconds, found)


if __name__ == "__main__":
    solve(Instance(harvest.load_scenario(sys.argv[1])), float(sys.argv[2]), partial(print, flush=True))
