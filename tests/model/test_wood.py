"""Patterns, downgrades and targets, on forests that are worked out by hand."""

from dataclasses import replace

import pytest

import harvest
from harvest import HarvestError, InputError
from tests.forests import day, job, need, small
from tests.wood import sorted_wood, target

A = job("C", "A", 0)  # in `small`, it cuts 100, 100 and 50 m³, which go 50 a day on days 1 to 5
QUICK = {"generations": 3, "workers": 1}


def cut_by(run):
    return run.plan.piles.groupby("product")["m3"].sum().to_dict()


def test_a_pattern_sets_the_products_and_a_blank_one_is_the_first():
    blank, short = (harvest.evaluate(sorted_wood(downgrades=[]), [replace(A, pattern=name)]) for name in ("", "short"))
    assert cut_by(blank) == {"log": 200, "pulp": 50} and blank.plan.schedule[0].pattern == "long"
    assert cut_by(short) == pytest.approx({"log": 50, "pulp": 250})
    with pytest.raises(HarvestError, match='A has no pattern "medium"; it has long, short'):
        harvest.evaluate(sorted_wood(), [replace(A, pattern="medium")])


def test_uncut_wood_is_counted_by_the_first_pattern():
    stands = [row | {"uncut_cost": 3 * (row["stand"] == "A")} for row in small().tables["stands"]]
    run = harvest.evaluate(sorted_wood(stands=stands), [replace(job("C", "A", 9), pattern="short")])
    assert run.plan.costs["uncut"] == pytest.approx(3 * 250 * 200 / 300)


@pytest.mark.parametrize(("lock", "pattern"), [(None, "short"), ("long", "long")])
def test_the_search_chooses_the_pattern_unless_it_is_locked(lock, pattern):
    demand = [need(client="P", product="pulp", m3_per_day=30, shortage_cost=90)]
    scenario = sorted_wood(downgrades=[], demand=demand, locks=[{"stand": "A", "crew": "C", "pattern": lock}])
    assert {own.stand: own.pattern for own in harvest.plan(scenario, **QUICK).plan.schedule}["A"] == pattern


def test_logs_that_would_spoil_go_as_pulp_and_keep_as_long_as_pulp():
    """M takes 10 m³ of logs on days 1 to 5. The other 150 go to P, which is still 70 short of its 270."""
    run = harvest.evaluate(sorted_wood(), [A])
    assert run.plan.downgrades["m3"].sum() == pytest.approx(150) and run.plan.costs["downgrade"] == pytest.approx(300)
    assert run.plan.deliveries.groupby("product")["m3"].sum().to_dict() == pytest.approx({"log": 50, "pulp": 200})
    assert run.plan.costs["waste"] == 0 and run.plan.costs["shortage"] == pytest.approx(40 * (40 + 70))


def test_a_circle_of_downgrades_is_refused():
    with pytest.raises(InputError, match="closes a circle"):
        sorted_wood(downgrades=[{"from": "log", "to": "pulp"}, {"from": "pulp", "to": "log"}])


@pytest.mark.parametrize(
    ("row", "values", "cost"),
    [
        (target("cut", min=300), [250], 500),
        (target("cut", per="week", min=700), [250, 0], 10 * (450 + 300)),  # three days of the second week count
        (target("cut", per="day", max=80, to=day(2)), [100, 100, 50], 400),
        (target("delivered", max=200, miss_cost=1), [250], 50),
        (target("delivered", max=200, miss_cost=99), [200], 0),
        (target("m3_km", max=1000, miss_cost=0.1), [1250], 25),
        (target("mean km", max=3, miss_cost=1), [5], 500),
        (target("roadside", min=200, to=day(2), miss_cost=1), [150], 50),
        (target("roadside", min=200, to=day(40)), [], 0),
    ],
)
def test_what_a_target_measures_and_what_its_misses_cost(row, values, cost):
    run = harvest.evaluate(small(targets=[row]), [A])
    assert harvest.targets(run)["achieved"].tolist() == pytest.approx(values)
    assert run.plan.costs["target"] == pytest.approx(cost, abs=0.01)


def test_the_saving_is_what_one_more_unit_of_slack_saves():
    tight, loose = (
        harvest.evaluate(small(targets=[target("delivered", max=m3, miss_cost=99)]), [A]) for m3 in (220, 221)
    )
    assert harvest.targets(tight)["saving"].item() == pytest.approx(tight.total_cost - loose.total_cost, abs=0.01)
    assert tight.total_cost - loose.total_cost > 30


def test_the_search_cuts_for_stock_to_hand_on():
    quiet = {"demand": [need(1, 5)]}
    assert harvest.plan(small(**quiet), **QUICK).plan.piles["closing_m3"].sum() == 0
    run = harvest.plan(small(targets=[target("roadside", min=100, miss_cost=30)], **quiet), **QUICK)
    assert run.plan.piles["closing_m3"].sum() == pytest.approx(100) and run.plan.costs["target"] == pytest.approx(0)


@pytest.mark.parametrize(
    ("row", "error"),
    [
        (target("cut"), "min"),
        (target("cut", min=5, max=4), "min"),
        (target("cut", min=5, client="M"), "can be narrowed only by"),
        (target("mean density", min=5), "expected the heading of a column of numbers in stands"),
        (target("cut", min=5, contractor="nobody"), "expected a contractor"),
    ],
)
def test_a_target_that_makes_no_sense_is_refused(row, error):
    with pytest.raises(InputError, match=error):
        small(targets=[row])


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        (target("mean km", max=2), "cannot be met: all the wood lies between 5 and 10"),
        (target("cut", min=5, miss_cost=0), "does not steer"),
        (target("roadside", min=5, to=day(40)), "does not count yet"),
    ],
)
def test_a_doubtful_target_is_warned_of(row, warning):
    assert warning in str([finding.message for finding in harvest.check(small(targets=[row]))])
