"""The auction and the boxes only save pivots, so each must leave the optimum as it is."""

import numpy as np
import pytest

from benchmarks.common import SCHEDULES
from harvest.evaluation.cutting import simulate
from harvest.evaluation.evaluator import Evaluator
from harvest.files.schedules import read_schedule
from harvest.model.instance import Instance
from harvest.model.schedules.faults import to_assignment
from tests.solver.checks import assert_certificate, with_highs
from tests.wood import open_ended
from transport_solver import assign
from transport_solver.simplex import auction, boxes

COSTS = {
    "whole": lambda rng, count: rng.integers(1, 1000, count).astype(float),
    "tied": lambda rng, count: rng.integers(-1, 2, count).astype(float),
    "equal": lambda rng, count: np.full(count, 7.0),
    "real": lambda rng, count: rng.normal(0, 5, count),
}


def square(kind, seed, has_full_matching, size=120):
    rng = np.random.default_rng(seed)
    rows, cols = rng.integers(size, size=(2, 5 * size))
    if has_full_matching:
        rows, cols = np.append(rows, np.arange(size)), np.append(cols, rng.permutation(size))
    else:  # three columns can only have the same two rows
        rows = np.where(cols < 3, rows % 2, rows)
    return rows, cols, COSTS[kind](rng, len(rows))


@pytest.mark.parametrize("has_full_matching", [True, False])
@pytest.mark.parametrize("kind", COSTS)
def test_a_sparse_square_assignment_is_optimal(kind, has_full_matching):
    for seed in range(3):
        arcs, ones = square(kind, seed, has_full_matching), np.ones(120)
        match = assign(arcs, shape=(120, 120))
        assert (match.flows.sum(), match.cost) == pytest.approx(with_highs(ones, ones, arcs))
        assert (match.flows.sum() == 120) == has_full_matching
        assert_certificate(match, ones, ones, arcs)


def test_the_auction_saves_most_pivots(monkeypatch):
    arcs = square("whole", 0, True, 1000)
    started = assign(arcs)
    monkeypatch.setattr(auction, "FEWEST_ROWS", 10**9)
    plain = assign(arcs)
    assert started.cost == plain.cost and started.pivots < plain.pivots / 5


@pytest.mark.parametrize(("usual", "odd"), [(0.0, 5e-324), (1.0, 1e15)])
def test_the_auction_is_left_out_where_its_steps_cannot_fit_the_costs(usual, odd, monkeypatch):
    rows, cols, costs = square("whole", 0, True, 1000)
    arcs = rows, cols, np.append(odd, usual * costs[1:])
    found = assign(arcs)
    monkeypatch.setattr(auction, "FEWEST_ROWS", 10**9)
    plain = assign(arcs)
    assert (found.cost, found.pivots, len(found.rows)) == (plain.cost, plain.pivots, 1000)


def test_boxes_leave_the_optimum_as_it_is_cold_and_warm(monkeypatch):
    instance = Instance(open_ended("year"))
    schedule = to_assignment(instance, read_schedule(SCHEDULES / "year.csv", instance.scenario).jobs)
    fewer = schedule.copy()
    fewer.crew[np.flatnonzero(schedule.crew >= 0)[::40]] = -1
    first, second = (
        Evaluator(instance).transport_problems(simulate(instance.job_terms, own))[0] for own in (schedule, fewer)
    )
    boxed = first.solve(), second.solve(first.solve().basis)
    monkeypatch.setattr(boxes, "FEWEST_NODES", 10**9)
    plain = first.solve(), second.solve()
    assert [own.objective for own in boxed] == pytest.approx([own.objective for own in plain], rel=1e-12)
    assert boxed[0].pivots != plain[0].pivots
