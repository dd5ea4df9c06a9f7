import random

import pytest

import harvest
from harvest import InputError, Job
from harvest.model.instance import Instance
from harvest.model.schedules.conversion import to_jobs
from harvest.model.schedules.faults import broken_rules
from harvest.model.schedules.locks import locked_jobs
from harvest.workspace.queueing import fitted
from tests.forests import closure, crew, day, job, need, random_forest, small
from tests.reference import Reference


def faults(scenario, *jobs):
    return " | ".join(message for _, message in broken_rules(Instance(scenario), jobs))


def stands(**changes):
    first, second = small().tables["stands"]
    return [first | changes, second]


@pytest.mark.parametrize(
    ("tables", "jobs", "message"),
    [
        ({}, [job("C", "A", 5)], "not one of the crew's working days"),
        ({}, [job("C", "A", 10)], "the plan runs from 2027-01-04 to 2027-01-13"),
        ({"closures": [closure("crew", "C", 0)]}, [job("C", "A", 0)], "working days"),
        ({"closures": [closure("stand", "A", 0)]}, [job("C", "A", 0)], "the stand is closed"),
        ({}, [job("C", "B", 0), job("C", "B", 3)], "B is cut twice"),
        ({"stands": stands(type="steep")}, [job("C", "A", 0)], "no rate for steep"),
        ({"stands": stands(earliest=day(1))}, [job("C", "A", 0)], "before its earliest day"),
        ({"stands": stands(latest=day(6))}, [job("C", "A", 3)], "would end on 2027-01-11, after its latest day"),
        ({"stands": stands(latest=day(9))}, [job("C", "A", 9)], "past the horizon"),
        ({}, [job("C", "A", 0), job("C", "B", 3)], "its next start can be 2027-01-08"),
        ({}, [job("C", "B", 4), job("C", "A", 7)], "its next start can be 2027-01-12"),  # a weekend is no move day
        ({"closures": [closure("stand", "A", 1)]}, [job("C", "A", 0), job("C", "B", 4)], "cuts A until 2027-01-07"),
        ({}, [job("C", "A", 8), job("C", "B", 9)], "never abandoned"),
        ({"locks": [{"stand": "A", "crew": "C"}]}, [], "A is locked to C"),
        ({"locks": [{"stand": "A", "crew": "C", "start": day(1)}]}, [job("C", "A", 0)], "locked to C from 2027-01-05"),
        ({"crews": [crew(ready=day(2))]}, [job("C", "A", 1)], "not ready until 2027-01-06"),
        ({}, [job("c", "A", 0)], 'did you mean "C"'),
    ],
)
def test_a_broken_rule_is_named(tables, jobs, message):
    assert message in faults(small(**tables), *jobs)


def test_the_edges_that_are_allowed():
    assert not faults(small(), job("C", "A", 0), job("C", "B", 4))
    assert not faults(small(crews=[crew(move_days=0)]), job("C", "A", 0), job("C", "B", 3))
    assert not faults(small(stands=stands(earliest=day(2), latest=day(4))), job("C", "A", 2))
    assert not faults(small(stands=stands(latest=day(10))), job("C", "A", 9))


@pytest.mark.parametrize("seed", range(15))
def test_legality_and_repair_agree_with_the_reference(seed):
    scenario, rng = random_forest(seed, stands=5, days=10), random.Random(seed)
    reference = Reference(scenario)
    for _ in range(40):
        jobs = [
            Job(rng.choice(["C0", "C1"]), stand, day(rng.randrange(10)))
            for stand in reference.stands
            if rng.random() < 0.5
        ]
        assert (not faults(scenario, *jobs)) == reference.legal(jobs)
        repaired = fitted(scenario, jobs)
        assert reference.legal(repaired) and fitted(scenario, repaired) == repaired
        assert set(repaired) == set(jobs) or not reference.legal(jobs)


def test_locks_without_dates_are_put_in_an_order_that_holds():
    instance = Instance(
        small(stands=stands(earliest=day(1), latest=day(3)), locks=[{"stand": name, "crew": "C"} for name in "BA"])
    )
    assert to_jobs(instance, locked_jobs(instance)) == (job("C", "A", 1), job("C", "B", 7))


def test_locks_that_clash_are_named():
    locks = [{"stand": "A", "crew": "C", "start": day(0)}, {"stand": "B", "crew": "C", "start": day(3)}]
    with pytest.raises(InputError, match=r"locks of C on A \(row 2\), B \(row 3\) cannot all hold"):
        small(locks=locks)
    with pytest.raises(InputError, match="this lock cannot hold: .*working days"):
        small(locks=[{"stand": "A", "crew": "C", "start": day(5)}])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"stands": stands(type="flta")}, 'no crew can cut A: no crew has a rate for this type; did you mean "flat"'),
        ({"stands": stands(latest=day(1))}, "no crew can cut it"),
        ({"demand": [need(0, 2)]}, "no wood can reach 50 m³ of pine that M needs on 1 day from 2027-01-04"),
        ({"hauls": [{"stand": name, "client": "M", "km": "none"} for name in "AB"]}, "no wood can reach 450 m³"),
        ({"demand": [need(m3_per_day=100)]}, "demand in all is 900 m³. The crews can cut at most 800 m³"),
        ({}, "demand for pine is 450 m³. Only 350 m³"),
    ],
)
def test_warnings(tables, message):
    assert message in "\n".join(map(str, harvest.check(small(**tables))))


def test_the_examples_have_no_warnings_but_that_of_their_whole_days():
    warnings = [own for name in ("month", "quarter", "quarter-mills", "year") for own in harvest.check(name)]
    assert all("part_days" in own.message for own in warnings)
