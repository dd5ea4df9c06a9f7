import signal

import pandas as pd
import pytest

import harvest
from harvest import Change, HarvestError, InputError
from harvest.reports import dispatch, fleet
from harvest.reports.compare import changed_inputs
from harvest.reports.explaining import why
from harvest.reports.report import Report
from tests.dispatching.fleets import blend, carrier, hauling
from tests.forests import closure, day, job, need, small


def dispatched(scenario, first=None, days=4, jobs=()):
    return harvest.dispatch(harvest.evaluate(scenario, jobs), first, days=days, seconds=10, workers=1)


def rows(table, *columns):
    return table[list(columns)].to_numpy().tolist()


def warnings(scenario):
    return " ".join(map(str, harvest.check(scenario)))


def test_a_part_load_pays_for_a_whole_one():
    run = dispatched(hauling(), days=2)
    assert rows(run.plan.loads, "carrier", "stand", "loads", "m3", "hours", "cost") == [["H", "A", 2, 50, 4, 120]] * 2
    assert (run.plan.costs["haul"], run.plan.costs["trucking"], run.total_cost, run.gap) == (400, 40, 440, 0)
    assert (run.kind, run.parent, run.settings["without_trucks"]) == ("dispatch", 1, 400)
    assert "4 loads from 2027-01-04 to 2027-01-05 cost 40 BRL more" in fleet.cost_sentence(Report(run))


def test_a_replan_counts_the_trucks_of_every_dispatch_before_it_as_spent():
    """Each day's two loads pay for 10 m³ that they do not carry, at 2 a m³."""
    run = dispatched(hauling(), days=2)
    for first in (1, 2):
        run = harvest.dispatch(run, day(first), days=1, seconds=10, workers=1)
    spent = [harvest.replan(run, day(first), generations=0, workers=1).settings["spent"] for first in (1, 2, 3)]
    assert [own["trucking"] for own in spent] == pytest.approx([20, 40, 60])


def test_a_quality_can_be_varied_and_is_among_the_changed_inputs():
    base = hauling(blends=[blend()])
    varied = harvest.vary(base, Change("stands", {"density": 400}, scale={"density": 1.1}))
    assert changed_inputs(base, varied).to_numpy().tolist() == [["Stands", "A", "density", "400", "440"]]


def test_a_timestamp_is_taken_as_its_day():
    run = dispatched(hauling(), pd.Timestamp(day(1)) + pd.Timedelta("6h"), days=1)
    assert run.plan.loads["date"].dt.date.tolist() == [day(1)]


def test_a_full_fleet_is_named_with_its_shortage_and_the_worth_of_a_truck():
    scenario = hauling(carriers=[carrier(hours_per_day=2)])
    report = Report(dispatched(scenario, days=2))
    assert rows(why.shortages(report), "short_m3", "cause") == [[20, "The fleet's doing"]] * 2
    assert "no truck hours left at H" in why.shortages(report)["explanation"][0]
    assert rows(fleet.by_carrier(report), "days_full", "truck_worth") == [[2, pytest.approx(2 * (20 * 40 - 60))]]
    assert fleet.what_binds(report) == [
        "H is full on 4 to 5 Jan. One more truck for H would save about 1,480 BRL.",
        "40.0 m³ of the shortage is the fleet's doing, at M.",
    ]
    assert "at least 13 truck hours, more than the 8" in warnings(scenario)


def test_shortage_that_trucks_could_not_mend_keeps_its_own_cause():
    stock = [{"stand": "A", "product": "pine", "cut": day(-1), "m3": 40}]
    report = Report(dispatched(hauling(stock=stock, demand=[need(0, 0)], carriers=[carrier(hours_per_day=2)])))
    assert sorted(rows(why.shortages(report), "cause", "short_m3")) == [
        ["No free truck, or not worth a load", 10],
        ["The fleet's doing", 10],
    ]


def test_a_client_with_no_route_is_not_blamed_on_truck_hours():
    scenario = hauling(
        clients=[{"client": name, "x_km": 0, "y_km": 0} for name in "MN"],
        demand=[need(0, 0), need(0, 0, client="N")],
        carriers=[carrier(hours_per_day=4)],
        routes=[{"carrier": "H", "stand": "A", "client": "M"}],
    )
    assert "no carrier can haul to 1 client, such as N" in warnings(scenario)
    assert "No carrier has a route from the wood to N" in why.shortages(Report(dispatched(scenario)))["explanation"][0]


def test_a_carrier_closed_before_the_window_gives_a_warning():
    closed = hauling(closures=[closure("carrier", "H", 0)])
    run = harvest.dispatch(harvest.evaluate(hauling(), []), day(2), days=1, scenario=closed, seconds=5, workers=1)
    assert "The change to H from 2027-01-04 has no effect before 2027-01-06" in run.settings["warnings"][0]


def test_a_blend_needs_a_second_loader():
    one, two = (
        Report(dispatched(hauling(blends=[blend()], carriers=[carrier(loaders=n, loader_move_cost=5)]), days=2))
        for n in (1, 2)
    )
    assert rows(fleet.blend_days(one), "mix", "cost") == [[500, 50 * 30]] * 2 and one.run.plan.costs["blend"] == 3000
    assert fleet.blend_days(two)["mix"].between(450 - 1e-6, 470).all() and two.run.plan.costs["blend"] < 1e-4
    assert fleet.by_carrier(one)["loader_worth"][0] == pytest.approx(one.run.total_cost - two.run.total_cost, rel=0.02)
    assert dispatch.loaders(two)["loader"].tolist() == ["Arrives", "Arrives", "Stays", "Stays"]
    part_loads, moves, idle, missed, hauls = fleet.extra_cost(two)["cost"]
    assert (part_loads + hauls, moves, idle, missed) == pytest.approx((2 * (60 + 90 - 100), 10, 0, 0), abs=1e-4)


def test_a_loader_moves_and_piles_go_oldest_first():
    stock = [("A", -1, 20), ("A", -3, 30), ("B", -1, 50)]
    scenario = hauling(
        stock=[{"stand": stand, "product": "pine", "cut": day(cut), "m3": m3} for stand, cut, m3 in stock],
        demand=[need(0, 1)],
        closures=[closure("road", "A", 1)],
        carriers=[carrier(hours_per_day=2), carrier("K", loaders=1, hours_per_day=6, tariff_factor=1.1)],
    )
    report = Report(dispatched(scenario))
    assert rows(dispatch.loads(report), "carrier", "stand", "piles") == [
        ["H", "A", "2027-01-01: 25.0 m³"],
        ["K", "A", "2027-01-01: 5.0 m³; 2027-01-03: 20.0 m³"],
        ["K", "B", "2027-01-03: 50.0 m³"],
    ]
    assert rows(dispatch.board(report, day(1)), "carrier", "stand", "loader", "goes") == [
        ["K", "B", "Moves from A", "2 to M"]
    ]


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"closures": [closure("carrier", "H", 0, 3)]}, "has no truck hours"),
        ({"carriers": [carrier(loaders=0)]}, "has no loaders"),
        ({"carriers": [carrier(hours_per_day=1.5)]}, "longer than a truck's day"),
        ({"fleet_changes": [{"carrier": "H", "from": day(0), "to": day(3), "trucks": 0}]}, "has no truck hours"),
    ],
)
def test_a_fleet_that_cannot_haul_gives_a_warning_and_a_plan_with_no_loads(tables, warning):
    run = dispatched(hauling(**tables), days=2)
    assert warning in warnings(run.scenario)
    assert (len(run.plan.loads), run.total_cost, run.plan.truck_shortages["m3"].sum()) == (0, 100 * 40 + 200, 100)


def test_a_window_past_the_horizon_is_cut_short_or_refused():
    run = dispatched(hauling(), day(2), 14)
    assert run.settings["dispatch"] == {"from": "2027-01-06", "days": 2}
    assert "2 days are dispatched and not 14" in run.settings["warnings"][0]
    with pytest.raises(HarvestError, match="choose a day in that range, not 2027-01-08"):
        harvest.dispatch(1, day(4))


def test_a_truck_size_alone_gives_whole_loads_and_with_none_it_says_what_to_add():
    run = dispatched(small(), jobs=[job("C", "A", 0)])
    assert rows(run.plan.loads, "carrier", "loads", "m3") == [["Any truck", 2, 50]] * 3
    with pytest.raises(HarvestError, match="Add the setting truck_m3"):
        dispatched(small({"truck_m3": None}))


def test_a_later_window_keeps_the_earlier_days_and_charges_only_its_own_loads():
    first = dispatched(hauling(carriers=[carrier(hours_per_day=2)]), days=2)
    more_hours = harvest.vary(first.scenario, Change("carriers", set={"hours_per_day": 10}))
    second = harvest.dispatch(first, day(2), days=1, scenario=more_hours, seconds=10, workers=1)
    assert second.plan.deliveries["m3"].tolist() == [30, 30, 50, 50]
    assert (second.plan.loads["date"].dt.date.tolist(), second.plan.costs["trucking"]) == ([day(2)], 20)
    assert why.shortages(Report(second))["cause"].tolist() == ["The fleet's doing"] * 2


def test_a_change_to_days_that_are_kept_is_refused():
    plan = harvest.evaluate(hauling(), [])
    with pytest.raises(HarvestError, match="days before 2027-01-06 stay as they were"):
        harvest.dispatch(plan, day(2), scenario=hauling(closures=[closure("road", "A", 0)]))
    assert len(harvest.runs()) == 1


def test_ctrl_c_keeps_a_legal_dispatch_that_can_be_resumed():
    pressed = []

    def press_once(_, progress):
        if progress.seconds > 1 and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    run = harvest.dispatch(harvest.evaluate("haulage", []), seconds=600, on_progress=press_once)
    assert run.status == "stopped" and run.lower_bound <= run.total_cost
    hours = run.plan.truck_hours
    assert len(run.plan.loads) and (hours["used_hours"] <= hours["hours"] + 1e-6).all()
    resumed = harvest.resume(run.id, seconds=2)
    assert (resumed.kind, resumed.parent) == ("dispatch", run.id) and resumed.total_cost <= run.total_cost + 0.01


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"carriers": [carrier(speed_kmh=None)]}, "carriers, row 2, column speed_kmh"),
        ({"blends": [blend(quality="densty")]}, 'did you mean "density"'),
        ({"blends": [blend(min=None, max=None)]}, "expected a min, a max or both"),
        ({"routes": [{"carrier": "X", "stand": "A", "client": "M"}]}, "routes, row 2, column carrier"),
    ],
)
def test_errors_name_the_row(tables, words):
    with pytest.raises(InputError) as raised:
        hauling(**tables)
    assert words.lower() in str(raised.value).lower()
