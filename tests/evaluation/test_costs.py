"""Each cost part, on `small`, with the arithmetic written out."""

import random

import pytest

from harvest.workspace.loading import price
from tests.forests import closure, crew, day, job, need, random_forest, small
from tests.reference import Reference

A_FIRST = [job("C", "A", 0)]  # cuts 100, 100 and 50 m³ on days 0, 1 and 2


def loads(plan):
    return [
        ((row.cut.date() - day(0)).days, (row.date.date() - day(0)).days, row.m3)
        for row in plan.deliveries.itertuples()
    ]


def test_all_eight_parts():
    stands = [dict(row, uncut_cost=3) for row in small().tables["stands"]]
    plan = price(small(crews=[crew(idle_cost_per_day=10)], stands=stands), A_FIRST)
    assert plan.costs == {
        "harvest": 3 * 1000,  # the half day is paid whole
        "move": 50 + 2 * 5,
        "idle": (8 - 3) * 10,
        "uncut": 100 * 3,
        "haul": 250 * 2,
        "holding": 0.5 * 50 * (1 + 2 + 2 + 3 + 3),
        "waste": 0,
        "shortage": 4 * 50 * 40,
    }
    assert plan.demand_met == pytest.approx(5 / 9)


def test_the_oldest_wood_goes_first_among_equal_costs():
    assert loads(price(small(), A_FIRST)) == [(0, 1, 50), (0, 2, 50), (1, 3, 50), (1, 4, 50), (2, 5, 50)]
    lasting = small(products=[{"product": "pine", "shelf_life_days": 30, "holding_cost": 0.1}], demand=[need(4, 6)])
    assert loads(price(lasting, A_FIRST)) == [(0, 4, 50), (0, 5, 50), (1, 6, 50)]


def test_an_empty_schedule_pays_for_all_demand():
    plan = price(small(), [])
    assert (plan.total_cost, plan.demand_met) == (9 * 50 * 40, 0)


def test_wood_spoils_inside_the_horizon_and_is_closing_stock_beyond_it():
    plan = price(small(demand=[]), [job("C", "A", 4)])  # cuts on days 4, 7 and 8: the weekend lies between
    assert (plan.costs["waste"], plan.costs["holding"]) == (100 * 7, 0.5 * (100 * 3 + 100 * 3 + 50 * 2))
    assert plan.piles["closing_m3"].tolist() == [0, 100, 50]


def test_a_job_past_the_horizon_counts_only_its_days_inside():
    stands = [dict(row, uncut_cost=1) for row in small().tables["stands"]]
    plan = price(small(stands=stands), [job("C", "A", 9)])
    assert (plan.costs["harvest"], plan.costs["uncut"], plan.jobs["finished"].tolist()) == (1000, 150 + 100, [False])


def test_a_pile_cut_on_day_13_with_a_shelf_life_of_30_serves_days_14_to_43():
    scenario = small(
        {"days": 60},
        crews=[crew(workdays="Mon-Sun")],
        products=[{"product": "pine", "shelf_life_days": 30}],
        demand=[need(0, 59, m3_per_day=1)],
    )
    assert [when for _, when, _ in loads(price(scenario, [job("C", "B", 13)]))] == list(range(14, 44))


@pytest.mark.parametrize(
    ("tables", "days"),
    [
        ({}, [1, 2, 3]),
        ({"products": [{"product": "pine", "shelf_life_days": 3, "min_age_days": 2}]}, [2, 3]),
        ({"demand": [need(m3_per_day=10, max_age_days=2)]}, [1, 2]),
        ({"demand": [need(m3_per_day=10, weekdays="Tue Thu")]}, [1, 3]),
        ({"closures": [closure("road", "B", 2)]}, [1, 3]),
        ({"closures": [closure("client", "M", -5, 1)]}, [2, 3]),
        ({"hauls": [{"stand": "B", "client": "M", "km": "none"}]}, []),
    ],
)
def test_the_delivery_window(tables, days):
    plan = price(small(**{"demand": [need(m3_per_day=10)]} | tables), [job("C", "B", 0)])
    assert [when for _, when, _ in loads(plan)] == days


def test_products_come_in_proportion():
    volumes = [{"stand": "A", "product": "pine", "m3": 120}, {"stand": "A", "product": "pulp", "m3": 30}]
    products = [{"product": name, "shelf_life_days": 3} for name in ("pine", "pulp")]
    assert price(small(volumes=volumes, products=products), A_FIRST).piles["m3"].tolist() == [80, 20, 40, 10]


def test_opening_stock_is_held_from_day_0_and_may_be_spoilt_already():
    stock = [{"stand": "A", "product": "pine", "cut": day(cut), "m3": 60} for cut in (-2, -9)]
    costs = price(small(stock=stock), []).costs
    assert (costs["haul"], costs["holding"], costs["waste"]) == (50 * 2, 60 * 0.5, (10 + 60) * 7)


def test_tables_of_distance_replace_the_straight_line():
    both = [job("C", "B", 0), job("C", "A", 2)]
    assert price(small({"road_factor": 2}), both).jobs["move_km"].tolist() == [20, 10]
    one_way = [{"from": "A", "to": "B", "km": 7}]
    assert price(small(moves=one_way), both).jobs["move_km"].tolist() == [10, 7]
    assert price(small(moves=[*one_way, {"from": "B", "to": "A", "km": 9}]), both).jobs["move_km"].tolist() == [10, 9]
    assert price(small(crews=[crew(x_km=None, y_km=None)]), both).jobs["move_km"].tolist() == [0, 5]
    assert price(small(hauls=[{"stand": "A", "client": "M", "km": 20}]), A_FIRST).costs["haul"] == 250 * (1 + 4)
    assert (
        price(small(hauls=[{"stand": "A", "client": "M", "km": 20, "cost_per_m3": 9}]), A_FIRST).costs["haul"]
        == 250 * 9
    )


def test_a_degree_of_latitude_is_111_km():
    stands = [{"stand": name, "type": "flat", "lat": -37, "lon": -73} for name in "AB"]
    scenario = small(
        stands=stands, clients=[{"client": "M", "lat": -38, "lon": -73}], crews=[crew(x_km=None, y_km=None)]
    )
    assert price(scenario, A_FIRST).deliveries["km"][0] == pytest.approx(111.19508, abs=1e-5)


def test_overlapping_demand_adds_up_and_prices_are_marginal_costs():
    plan = price(small(demand=[need(1, 1, m3_per_day=30), need(1, 1, m3_per_day=20), need(9, 9)]), [job("C", "B", 0)])
    # The last m³ on day 1 is hauled for 3, and saves 7 of waste and two days of holding.
    assert plan.needs[["m3", "price"]].to_numpy().tolist() == [[50, 3 - 7 - 1], [50, 40]]
    assert plan.piles["worth"].tolist() == [-7 - 1.5]


@pytest.mark.parametrize("seed", range(12))
def test_random_schedules_cost_what_the_reference_says(seed):
    reference = Reference(random_forest(seed))
    for schedule in random.Random(seed).choices(reference.all_schedules(), k=6):
        assert price(reference.scenario, schedule).total_cost == pytest.approx(reference.cost(schedule), abs=0.01)
