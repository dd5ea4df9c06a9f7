"""The anneal on the estimate."""

from dataclasses import replace

import numpy as np
import pytest

from harvest.model.rules.jobs import UNCUT
from harvest.model.schedules.conversion import to_jobs
from harvest.model.schedules.faults import broken_rules
from harvest.search.bound.subgradient import raise_bound
from harvest.search.genome import Genome
from harvest.search.local.cooling import Annealing
from harvest.search.local.estimate import cushion_days
from harvest.search.params import EstimateParams
from harvest.search.problem import SearchProblem
from tests.search.problems import improve
from tests.wood import open_ended

WARM = Annealing("estimate", 0.2, (0.1, 0.1), 0.3, 2)


@pytest.fixture(scope="module")
def year():
    problem = SearchProblem(open_ended("year"))
    problem = problem.with_prices(raise_bound(problem, 200).demand_price)
    first = improve(problem, Genome(problem.locked), Annealing("construction", 0.1, (0.1, 0.03), 0.7, 6))
    return problem, improve(problem, first, WARM)


def test_the_balance_draws_in_the_stands_that_a_schedule_lacks(year):
    problem, genome = year

    def m3(schedule):
        return problem.instance.total[schedule.crew != UNCUT].sum()

    def lack(pull, seed):
        """With no pull to mend it, and then warm until the lack is spread over the year."""
        short = genome.schedule.copy()
        for stand in np.flatnonzero(short.crew != UNCUT)[::15]:
            short.put(stand, UNCUT, 0, 0.0)
        moves = {name: weight * (name in ("shift", "swap near")) for name, weight in problem.params.local.moves.items()}
        spread = improve(replace(problem, params=problem.params.but(moves=moves)), Genome(short, genome.splits), WARM)
        pulled = replace(problem, params=problem.params.but(balance_pull=pull))
        return m3(genome.schedule) - m3(improve(pulled, spread, replace(WARM, seconds=0.03), seed=seed).schedule)

    lacks = [np.mean([lack(pull, seed) for seed in range(5)]) for pull in (problem.params.estimate.balance_pull, 0.0)]
    assert lacks[0] + problem.instance.total.mean() / 2 < lacks[1]


def test_crews_that_trade_runs_of_jobs_keep_every_rule(year):
    problem, genome = year
    only = replace(problem, params=problem.params.but(moves={"trade runs": 1}))
    traded = improve(only, genome, replace(WARM, temperatures=(5.0, 5.0))).schedule
    assert (traded.crew != genome.schedule.crew).sum() > 10
    assert not list(broken_rules(problem.instance, to_jobs(problem.instance, traded)))


def test_the_cushion_is_built_up_then_used_up_and_is_gone_when_the_estimate_is_stiff():
    params = EstimateParams(cushion_days=6, cushion_power=2, cushion_ramp=0.5)
    assert cushion_days(params, 45, 10, 0.0).tolist() == [0, 5, 6, 2.5, 0]
    assert cushion_days(params, 45, 10, 0.5).tolist() == [0, 1.5, 1.5, 1.5, 0]
    assert not cushion_days(params, 45, 10, 1.0).any()
