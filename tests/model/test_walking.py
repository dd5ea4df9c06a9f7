"""Rule 15. In the small scenario B is 5 km from A, and the crew starts 5 km from A."""

import itertools
import random

import numpy as np
import pytest

import harvest
from harvest import InputError
from harvest.model.instance import Instance
from harvest.model.schedules.conversion import to_jobs
from harvest.model.schedules.faults import to_assignment
from harvest.model.schedules.locks import locked_jobs
from harvest.replanning.preparing import Request, prepare
from harvest.reports import schedule
from harvest.reports.report import Report
from harvest.whatif.editing import with_room_for
from harvest.whatif.stress import replay
from harvest.workspace.loading import price
from tests.files.saving import column, read
from tests.forests import crew, day, job, need, small
from tests.reference import Reference

STRAIGHT_ON = [job("C", "A", 0), job("C", "B", 3)]


def walker(walk_km=5, **changes):
    return small(crews=[crew(walk_km=walk_km, **changes)])


def test_a_walk_takes_no_day_and_pays_only_for_its_km():
    assert price(walker(), STRAIGHT_ON).jobs["move_cost"].tolist() == [60, 10]
    with pytest.raises(InputError, match=r"5\.00 km is past the 4\.9 km that it walks"):
        price(walker(4.9), STRAIGHT_ON)
    with pytest.raises(InputError, match="it cuts A until 2027-01-06. So its next start can be 2027-01-07"):
        price(walker(), [job("C", "A", 0), job("C", "B", 2)])


def test_a_first_job_is_walked_to_only_from_the_last_stand():
    assert price(walker(), STRAIGHT_ON[:1]).costs["move"] == 60
    assert price(walker(last_stand="B", x_km=6, y_km=8), STRAIGHT_ON[:1]).costs["move"] == 10


def test_the_search_walks_where_that_meets_more_demand():
    fresh = {"crews": [crew(walk_km=5)], "demand": [need(1, 4, m3_per_day=100, max_age_days=1)]}
    run = harvest.plan(small(**fresh), generations=3, workers=1)
    assert run.demand_met == 350 / 400 and run.lower_bound <= run.total_cost
    assert schedule.jobs(Report(run))["walked"].tolist() == [False, True]
    assert "(move)" not in set(schedule.calendar(Report(run))["C"])


def test_edits_stress_and_replans_keep_the_walk():
    instance = Instance(walker())
    assert with_room_for(instance, STRAIGHT_ON[:1], STRAIGHT_ON[1]) == tuple(STRAIGHT_ON)
    assert to_jobs(instance, replay(instance.job_terms, to_assignment(instance, STRAIGHT_ON))) == tuple(STRAIGHT_ON)
    rest = prepare(Report(harvest.evaluate(walker(), STRAIGHT_ON)), Request(day(3)))
    assert rest.schedule == (STRAIGHT_ON[1],) and price(rest.scenario, rest.schedule).costs["move"] == 10


@pytest.mark.parametrize("seed", range(25))
def test_locks_are_refused_only_if_no_order_holds(seed):
    rng, names = random.Random(seed), "ABCD"
    tables = {
        "stands": [
            {"stand": s, "type": "flat", "x_km": rng.randint(0, 9), "y_km": 0, "latest": day(rng.randint(1, 6))}
            for s in names
        ],
        "volumes": [{"stand": s, "product": "pine", "m3": 100} for s in names],
        "crews": [crew(walk_km=3, move_days=2, workdays="Mon-Sun")],
    }
    reference = Reference(small({"days": 7}, **tables))
    orders = (
        [job("C", *pair) for pair in zip(names, days, strict=True)] for days in itertools.permutations(range(7), 4)
    )
    locks = [{"stand": s, "crew": "C"} for s in names]
    if any(map(reference.legal, orders)):
        instance = Instance(small({"days": 7}, **tables, locks=locks))
        found = locked_jobs(instance)
        assert np.all(found.crew == 0) and reference.legal(to_jobs(instance, found))
    else:
        with pytest.raises(InputError, match="cannot all hold"):
            small({"days": 7}, **tables, locks=locks)


def test_stands_with_no_place_are_not_walked_to_in_silence():
    tables = {
        "stands": [{"stand": s, "type": "flat"} for s in "AB"],
        "hauls": [{"stand": s, "client": "M", "km": 5} for s in "AB"],
        "crews": [crew(walk_km=2)],
    }
    assert "count as 0 km and are all walked" in str(harvest.check(small(**tables)))
    assert "walked" not in str(harvest.check(small(**tables, moves=[{"from": "A", "to": "B", "km": 9}])))


@pytest.mark.parametrize(
    ("heading", "cell"), [("Walking distance (m)", 2500), ("Distância rodando (km)", 2.5), ("Traslado caminando", 2.5)]
)
def test_planners_own_headings(heading, cell):
    assert column(read(crews=f"crew,x_km,y_km,{heading}\nC,0,0,{cell}\n"), "crews", "walk_km") == [2.5]
