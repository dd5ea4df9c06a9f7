"""Rules 30 to 33: no empty loads, whole trips, blocks, and wood left behind."""

import csv
import itertools
import random
from pathlib import Path

import openpyxl
import pytest

import harvest
from harvest import Change
from harvest.dispatching.trips import packing
from harvest.reports import dispatch, fleet
from harvest.reports.explaining import why
from harvest.reports.report import Report
from tests.dispatching.fleets import carrier, hauling
from tests.dispatching.test_dispatch import dispatched, rows, warnings
from tests.forests import closure, day, job, need
from tests.wood import sorted_wood


def piles(*lots):
    return [{"stand": stand, "product": "pine", "cut": day(cut), "m3": m3} for stand, cut, m3 in lots]


def three_loads_for_two_trucks(whole_trips, trucks=2):
    """Two trucks have 6 hours between them, but neither has time for a second trip of 2."""
    fleet = carrier(trucks=trucks, hours_per_day=3, whole_trips=whole_trips)
    return hauling(demand=[need(0, 1, m3_per_day=90)], carriers=[fleet])


def test_no_truck_is_sent_empty_to_fill_idle_hours():
    idle = carrier(min_trucks=1, idle_cost_per_hour=500)
    run = dispatched(hauling(stock=piles(("A", -1, 300)), carriers=[idle]), days=1)
    assert rows(run.plan.loads, "loads", "m3") == [[2, 50]] and run.plan.costs["trucking"] == 20 + 6 * 500


def test_a_token_load_that_only_fills_idle_hours_is_pointed_out():
    stock, idle = piles(("A", -1, 300), ("B", -1, 0.1)), carrier(min_trucks=1, idle_cost_per_hour=500)
    report = Report(dispatched(hauling(stock=stock, carriers=[idle]), days=1))
    assert "1 load of H carries almost nothing" in fleet.what_binds(report)[-1]
    assert [bool(remark) for remark in dispatch.loads(report)["remark"]] == [False, True]


def test_no_saving_is_claimed_for_a_truck_when_some_days_have_none():
    none = [{"carrier": "H", "from": day(1), "trucks": 0}]
    report = Report(dispatched(hauling(carriers=[carrier(hours_per_day=2)], fleet_changes=none), days=2))
    assert fleet.by_carrier(report)["truck_worth"].isna().all() and "no trucks on 5 Jan" in fleet.what_binds(report)[0]


def test_carriers_that_share_a_lane_each_need_their_last_load():
    fleets = [
        carrier(name, hours_per_day=hours, min_trucks=1, idle_cost_per_hour=500) for name, hours in (("H", 6), ("K", 2))
    ]
    run = dispatched(hauling(stock=piles(("A", -1, 300)), demand=[need(0, 0, m3_per_day=62)], carriers=fleets), days=1)
    (many, most), (one, least) = rows(run.plan.loads, "loads", "m3")
    assert (many, one) == (3, 1) and most > 60.02 and least > 0.02 and most + least == pytest.approx(62)


def test_pooled_hours_say_what_single_trucks_could_not_drive():
    report = Report(dispatched(three_loads_for_two_trucks("no"), days=2))
    assert rows(report.run.plan.truck_hours, "used_hours", "unfit_loads") == [[6, 1]] * 2 and not len(
        report.run.plan.trips
    )
    assert "2 loads of H would not fit single trucks, on 4 to 5 Jan" in fleet.what_binds(report)[-1]
    assert "set whole_trips to yes" in fleet.what_binds(report)[-1]


def test_a_fleet_is_full_with_hours_to_spare_and_one_more_truck_is_one_more_trip():
    two, three = (Report(dispatched(three_loads_for_two_trucks("yes", trucks), days=2)) for trucks in (2, 3))
    assert rows(two.run.plan.truck_hours, "hours", "used_hours", "full") == [[6, 4, True]] * 2
    assert rows(why.shortages(two), "short_m3", "cause") == [[30, "The fleet's doing"]] * 2
    assert fleet.by_carrier(two)["truck_worth"][0] == pytest.approx(two.run.total_cost - three.run.total_cost)


def test_a_load_that_does_not_fit_is_swapped_for_one_that_does():
    """Pooled, all five loads would come from A. A truck's 5 hours take only two of those, and one from B."""
    trucks = carrier(trucks=2, hours_per_day=5, whole_trips="yes")
    routes = [
        {"carrier": "H", "stand": stand, "client": "M", "trip_hours": hours} for stand, hours in (("A", 2), ("B", 1))
    ]
    run = dispatched(hauling(demand=[need(0, 0, m3_per_day=150)], carriers=[trucks], routes=routes), days=1)
    assert rows(run.plan.loads, "stand", "loads") == [["A", 4], ["B", 1]]
    assert sorted(run.plan.trips.groupby("truck")["hours"].sum()) == [4, 5]


def test_a_trip_longer_than_a_day_is_never_driven_and_is_blamed():
    scenario = hauling(carriers=[carrier(trucks=9, hours_per_day=1.5, whole_trips="yes")])
    report = Report(dispatched(scenario, days=1))
    assert "with whole_trips it never drives those" in warnings(scenario) and not len(report.run.plan.loads)
    assert "never drives those" in fleet.what_binds(report)[-1]
    assert "takes longer than a truck's day" in why.shortages(report)["explanation"][0]


def test_trucks_set_out_to_different_stands_and_load_the_oldest_piles_first():
    trucks = carrier(trucks=4, hours_per_day=5, whole_trips="yes")
    stock = piles(("A", -3, 45), ("A", -1, 75), ("B", -1, 110))
    trips = dispatch.trips(
        Report(dispatched(hauling(stock=stock, demand=[need(0, 0, m3_per_day=230)], carriers=[trucks])))
    )
    assert sorted(trips["stand"][trips["trip"] == 1]) == ["A", "A", "B", "B"] and trips["m3"].sum() == pytest.approx(
        230
    )
    assert trips.query("stand == 'A'").sort_values(["trip", "truck"])["piles"].tolist() == [
        "2027-01-01: 30.0 m³",
        "2027-01-01: 15.0 m³; 2027-01-03: 15.0 m³",
        *["2027-01-03: 30.0 m³"] * 2,
    ]


@pytest.mark.parametrize(("blocks", "stands"), [(("F", "F"), 2), (("F", "G"), 1), ((None, None), 1)])
def test_loaders_keep_to_their_most_blocks(blocks, stands):
    places = [dict(row) | {"block": block} for row, block in zip(hauling().tables["stands"], blocks, strict=True)]
    tables = {"stock": piles(("A", -1, 30), ("B", -1, 30)), "demand": [need(0, 0, m3_per_day=60)]}
    run = dispatched(hauling(stands=places, carriers=[carrier(loaders=2, max_blocks=1)], **tables), days=1)
    assert len(run.plan.loaders) == stands and fleet.by_carrier(Report(run))["loader_worth"][0] == 0


def test_a_loader_pays_for_ready_wood_that_it_leaves_and_not_for_wood_still_drying():
    scenario = hauling(
        products=[{"product": "pine", "shelf_life_days": 30, "min_age_days": 2}],
        stock=piles(("A", -2, 80), ("A", -1, 500), ("B", -2, 50)),
        demand=[need(0, 1)],
        closures=[closure("road", "B", 0), closure("road", "A", 1)],
        carriers=[carrier(loaders=1, leave_cost=3)],
    )
    report = Report(dispatched(scenario, days=2))
    assert rows(report.run.plan.loaders, "stand", "left_m3") == [["A", 30], ["B", 0]]
    assert dict(fleet.extra_cost(report).to_numpy())["Wood that loaders leave behind"] == 90


def test_a_loader_with_nowhere_to_go_waits_only_while_wood_lies_there():
    for m3, days in ((80, 4), (50, 1)):
        scenario = hauling(stock=piles(("A", -1, m3)), demand=[need(0, 0)], carriers=[carrier(leave_cost=3)])
        run = dispatched(scenario)
        assert (len(run.plan.loaders), run.plan.costs["trucking"]) == (days, 20)


@pytest.mark.filterwarnings("ignore:.*extension is not supported")  # openpyxl cannot read all of a data bar
def test_truck_lists_reach_every_export_in_any_language():
    scenario = sorted_wood(carriers=[carrier("=H<b>", trucks=3, payload_m3=10, whole_trips="yes")])
    run = harvest.dispatch(harvest.evaluate(scenario, [job("C", "A", 0)]), days=10, seconds=5, workers=1)
    assert dispatch.truck_days(Report(run))["route"].str.contains("pulp, cut as log").any()
    with harvest.in_language("pt"):
        harvest.export(run, "out")
    listed = list(csv.DictReader(Path("out/trips.csv").read_text("utf-8").splitlines()))
    assert len(listed) == run.plan.loads["loads"].sum() and {row["carrier"] for row in listed} == {"=H<b>"}
    page = Path(f"out/trips/{listed[0]['date']}-01-h-b.html").read_text("utf-8")
    assert "=H&lt;b&gt;, caminhão 1" in page and 'class="hours"' in page
    book = openpyxl.load_workbook("out/plan.xlsx")
    assert (
        book["Viagens por caminhão"].max_row == len(listed) + 1
        and book["Jornadas dos caminhões"].conditional_formatting
    )


def test_a_fleet_cut_and_a_replan_keep_whole_trips():
    first = dispatched(hauling(carriers=[carrier(trucks=2, hours_per_day=3, whole_trips="yes")]))
    cut = harvest.vary(first.scenario, Change("fleet_changes", add={"carrier": "H", "from": day(2), "trucks": 1}))
    again = harvest.dispatch(first, day(2), days=2, scenario=cut, seconds=5, workers=1)
    assert again.plan.trips["truck"].tolist() == [1, 1, 2]
    replanned = harvest.replan(first, day(2), generations=1, workers=1)
    assert harvest.dispatch(replanned, seconds=5, days=2, workers=1).plan.trips["truck"].tolist() == [1, 2, 1, 2]


@pytest.mark.parametrize("seed", range(8))
def test_as_many_trips_are_packed_as_by_trying_every_way(seed):
    rng = random.Random(seed)
    trips = sorted((rng.choice([2.2, 2.9, 3.4, 4.1, 5.3]) for _ in range(8)), reverse=True)
    most = max(
        sum(truck < 3 for truck in choice)
        for choice in itertools.product(range(4), repeat=8)
        if all(
            sum(trip for trip, own in zip(trips, choice, strict=True) if own == truck) <= 9.5 + 1e-9
            for truck in range(3)
        )
    )
    ways = packing.best_packing(trips, 3, 9.5)
    assert packing.count(ways) == most and len(ways) <= 3 and max(map(sum, ways)) <= 9.5 + 1e-6
