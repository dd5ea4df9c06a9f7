import pytest

import harvest
from harvest.reports import compare, flows, overview, schedule
from harvest.reports.explaining import causes, why
from harvest.reports.flows import Selection
from harvest.reports.report import Report
from tests.forests import closure, day, job, need, small

TWO_MILLS = [{"client": "M", "x_km": 0, "y_km": 0}, {"client": "N", "x_km": 6, "y_km": 8}]


def report(*jobs, **tables):
    return Report(harvest.evaluate(small(**tables), jobs))


def test_figures():
    values = {key: figure.value for key, figure in overview.figures(report(job("C", "A", 0))).items()}
    assert values == pytest.approx(
        {
            "total_cost": 11_835,
            "cost_per_m3": 47.34,
            "met": 500 / 9,
            "waste_m3": 0,
            "delivered_m3": 250,
            "short_m3": 200,
            "cost_per_m3_cut": 47.34,
            "cut_m3": 250,
            "opening_m3": 0,
            "closing_m3": 0,
            "unsold_m3": 0,
            "mean_age": 2.2,
            "mean_km": 5,
            "use": 37.5,
            "jobs": 1,
        }
    )


def test_a_crews_days_have_waits_moves_and_closures():
    shown = report(job("C", "A", 0), job("C", "B", 8), closures=[closure("stand", "A", 1), closure("crew", "C", 9)])
    days = ["A", "(closed)", "A", "A", "(wait)", "", "", "(move)", "B", "(closed)"]
    assert schedule.calendar(shown)["C"].tolist() == days


def test_stock_deliveries_and_the_story_of_a_pile():
    shown = report(job("C", "A", 0))
    assert flows.stock_by_age(shown)["m3"].tolist() == [100, 150, 150, 100, 50, 0, 0, 0, 0, 0]
    assert flows.deliveries(shown, Selection(day(3), day(4)))[["mean_age", "m3", "km"]].to_numpy().tolist() == [
        [2, 50, 5],
        [3, 50, 5],
    ]
    assert flows.about_to_expire(shown, flows.EVERYTHING, day(4), 0)["left_m3"].tolist() == [50]
    story = flows.pile_story(report(job("C", "B", 0), demand=[need(1, 1)]), 0)
    assert story[["event", "m3", "left_m3"]].to_numpy().tolist() == [
        ["Cut by C", 100, 100],
        ["Delivered to M", 50, 50],
        ["Spoils", 50, 0],
    ]


@pytest.mark.parametrize(
    ("tables", "cause", "words"),
    [
        ({"demand": [need(8, 8)]}, causes.NOTHING_FRESH, "No pine between 1 and 3 days old"),
        (
            {"demand": [need(1, 1)], "closures": [closure("road", "B", 1)]},
            causes.ROAD_CLOSED,
            "at B, but the road was closed",
        ),
        (
            {"demand": [need(1, 1)], "hauls": [{"stand": "B", "client": "M", "km": "none"}]},
            causes.NO_ROAD,
            "no road to M",
        ),
        (
            {"demand": [need(1, 1)], "hauls": [{"stand": "B", "client": "M", "km": 495}]},
            causes.HAUL_TOO_DEAR,
            "costs 100.00 BRL per m³, no less than the penalty of 40.00",
        ),
        (
            {"clients": TWO_MILLS, "demand": [need(1, 1), need(1, 2, client="N", shortage_cost=90)]},
            causes.HIGHER_PENALTY,
            "100 m³ went to N, whose penalty is 90.00",
        ),
        ({"clients": TWO_MILLS, "demand": [need(1, 1), need(1, 2, client="N")]}, causes.CHEAPER_ELSEWHERE, "went to N"),
        ({"demand": [need(1, 3)]}, causes.USED_UP, "by M itself"),
    ],
)
def test_why_short(tables, cause, words):
    (row,) = why.shortages(report(job("C", "B", 0), **tables)).itertuples()
    assert row.cause == cause and words in row.explanation


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"demand": [need(8, 8)]}, causes.NO_DEMAND),
        ({"demand": [need(1, 1)]}, causes.DEMAND_MET),
        ({"closures": [closure("road", "B", 0, 2)]}, causes.ROAD_CLOSED),
        ({"hauls": [{"stand": "B", "client": "M", "km": "none"}]}, causes.NO_ROAD),
        ({"hauls": [{"stand": "B", "client": "M", "km": 495}]}, causes.HAUL_TOO_DEAR),
    ],
)
def test_why_wasted(tables, cause):
    assert why.waste(report(job("C", "B", 0), **tables))["cause"].tolist() == [cause]


def test_comparison():
    base, other = report(job("C", "A", 0)), report(job("C", "A", 1), job("C", "B", 7), demand=[need(shortage_cost=50)])
    assert compare.figures([base, other]).set_index("figure").loc["Harvest cost (BRL)"].tolist() == [3000, 4000, 1000]
    assert compare.changed_jobs(base, other)[["stand", "change"]].to_numpy().tolist() == [
        ["A", "Other date"],
        ["B", "Newly cut"],
    ]
    assert compare.changed_inputs(base.run.scenario, other.run.scenario).to_numpy().tolist() == [
        ["Demand", "M, pine, 2027-01-05, 2027-01-13, Mon-Sun", "Shortage cost (BRL/m³)", "40", "50"]
    ]
    assert compare.waterfall(base, other)["after"].iloc[-1] == pytest.approx(other.run.total_cost)


def test_no_stand_has_changed_between_like_schedules():
    assert not len(compare.changed_jobs(report(job("C", "A", 0)), report(job("C", "A", 0))))
