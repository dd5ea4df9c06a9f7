"""Scenarios and plans that are legal and absurd say so."""

import pytest

import harvest
from harvest.reports.explaining import diagnosis
from harvest.reports.report import Report
from tests.forests import job, need, small


def placed(stands, mill, names=("lat", "lon"), **tables):
    def at(point):
        return dict(zip(names, point, strict=True))

    rows = [{"stand": name, "type": "flat", **at(point)} for name, point in zip("AB", stands, strict=True)]
    return small(stands=rows, clients=[{"client": "M", **at(mill)}], crews=[{"crew": "C"}], **tables)


BRAZIL, KM = [(-24.1, -50.6), (-24.2, -50.7)], ("x_km", "y_km")


@pytest.mark.parametrize(
    ("scenario", "warning"),
    [
        (placed(BRAZIL, (-50.6, -24.3)), "lat and lon seem to be swapped"),
        (placed(BRAZIL, (24.3, 50.6)), "minus sign for south and west"),
        (placed(BRAZIL, (-24.3, 50.6)), "missing from lon"),
        (placed([point[::-1] for point in BRAZIL], (-50.6, -24.3)), "lat and lon may be swapped"),
        (placed(BRAZIL, (-24.3, -50.6), KM), "seem to be in degrees"),
        (placed([(701_000, 7_450_000), (704_000, 7_450_000)], (700_000, 7_450_000), KM), "seem to be in metres"),
        (placed([(701, 7450), (704, 7450)], (700_000, 7_450_000), KM), "it seems to be in metres"),
        (small(hauls=[{"stand": "A", "client": "M", "km": 34_300}]), "if they are in metres"),
        (small(rates=[*small().tables["rates"], {"crew": "C", "type": "steep", "m3_per_day": 5}]), "cutting is free"),
        (small(clients=[*small().tables["clients"], {"client": "Prepared in March"}]), "is it a remark?"),
        (small({"road_factor": 0.3}), "30% longer is 1.3"),
        (small(demand=[need(shortage_cost=1.5)]), "pine to M costs at least 2.00 a m³ to haul, and its shortage 1.50"),
        (small(demand=[need(shortage_cost=12)]), "in B, a m³ costs 10.50 to cut and saves 9.00"),
    ],
)
def test_warnings(scenario, warning):
    assert warning in " ".join(map(str, harvest.check(scenario)))


def test_sound_places_and_costs_get_none():
    (only,) = harvest.check(placed(BRAZIL, (-24.3, -50.6), demand=[need(1, 4)]))
    assert "part_days" in only.message


def causes(run):
    return " ".join(diagnosis.causes(Report(run)))


def test_a_plan_that_cuts_nothing_or_meets_little_says_why(quarter_run):
    nothing = harvest.plan(small(demand=[need(shortage_cost=5)]), generations=3, workers=1)
    assert causes(nothing).startswith("Why nothing is cut: every delivery costs more than its shortage")
    assert "Only 350 m³ stands" in causes(harvest.evaluate(small(), [job("C", "A", 0)]))
    assert causes(quarter_run) == ""


def test_no_generations_give_a_first_guess_and_too_little_time_is_named():
    first = harvest.plan("month", generations=0, workers=1)
    assert first.status == "finished" and first.history[-1].generation == 0
    hurried = harvest.plan("year", seconds=0.001, workers=1)
    assert "0.001 s is too short a search for 200 stands; give it 10 s" in causes(hurried)
