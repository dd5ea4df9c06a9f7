import csv
import json
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import harvest
from harvest import HarvestError
from harvest.exports.plan_folder import plan_file_names
from tests.forests import crew, job, need, small


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


@pytest.fixture
def run():
    return harvest.evaluate(small(), [job("C", "A", 0)])


def test_the_plan_folder(run):
    harvest.export(run.id, "out")
    assert [(r["crew"], r["stand"], r["start"]) for r in rows("out/schedule.csv")] == [("C", "A", "2027-01-04")]
    assert list(rows("out/deliveries.csv")[2].values())[:6] == ["2027-01-07", "A", "pine", "2027-01-05", "M", "50.0"]
    summary = json.loads(Path("out/summary.json").read_text())
    assert (summary["run"], summary["total_cost"], summary["lower_bound"], len(summary["costs"])) == (
        1,
        11_835,
        None,
        8,
    )
    assert "1 job, 250 m³" in Path("out/work-orders/01-c.html").read_text("utf-8")
    assert "50.0 m³ in all" in Path("out/dispatch/2027-01-05.html").read_text("utf-8")
    assert {path.relative_to("out").as_posix() for path in Path("out").rglob("[!.]*.*")} == set(
        plan_file_names(run.scenario)
    )


def test_a_schedule_edited_in_the_workbook_goes_back_through_evaluate(run):
    harvest.export(run, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames[:8] == [
        "Summary",
        "Schedule",
        "Calendar",
        "Deliveries",
        "Service by client",
        "Shortages",
        "Waste",
        "Stock",
    ]
    assert ("Total cost (BRL)", 11_835) in [row[:2] for row in book["Summary"].values]
    assert [row[2] for row in book["Calendar"].values][1:7] == ["A", "A", "A", "(wait)", "(wait)", None]
    book["Schedule"].append(["C", "B", datetime(2027, 1, 8)])
    book.save("plan.xlsx")
    assert harvest.evaluate(small(), "plan.xlsx").plan.schedule == (job("C", "A", 0), job("C", "B", 4))
    with pytest.raises(HarvestError, match="changed since"):
        harvest.export(run, "plan.xlsx")


def test_names_stay_text():
    formula, tag = "=1+1", "<b>../x"
    scenario = small(
        clients=[{"client": formula, "x_km": 0, "y_km": 0}],
        demand=[need(client=formula)],
        crews=[crew(crew=tag)],
        rates=[{"crew": tag, "type": "flat", "m3_per_day": 100}],
    )
    harvest.export(harvest.evaluate(scenario, [job(tag, "A", 0)], name="{=2}"), "out")
    cells = [cell for sheet in openpyxl.load_workbook("out/plan.xlsx") for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells if cell.value == formula} == {"s"} and not any(
        cell.data_type == "f" for cell in cells
    )
    assert (rows("out/deliveries.csv")[0]["client"], rows("out/shortages.csv")[0]["client"]) == (formula, "'=1+1")
    assert "Work order: &lt;b&gt;../x" in Path("out/work-orders/01-b-x.html").read_text("utf-8")


def test_geojson_is_longitude_first():
    stands = [{"stand": name, "type": "flat", "lat": -37.1, "lon": -73} for name in "AB"]
    scenario = small(
        stands=stands, clients=[{"client": "M", "lat": -37, "lon": -73}], crews=[crew(x_km=None, y_km=None)]
    )
    harvest.export(harvest.evaluate(scenario, [job("C", "A", 0)]), "out")
    haul = json.loads(Path("out/plan.geojson").read_text())["features"][-1]
    assert (haul["geometry"]["coordinates"], haul["properties"]["m3"]) == ([[-73, -37.1], [-73, -37]], 250)


def test_only_our_own_unchanged_files_are_replaced(run):
    Path("out").mkdir(), Path("out/notes.txt").write_text("mine")
    harvest.export(run, "out"), harvest.export(run, "p.xlsx")
    shorter = harvest.evaluate(small({"days": 5}), [])
    harvest.export(shorter, "out"), harvest.export(shorter, "p.xlsx")
    assert (rows("out/schedule.csv"), len(list(Path("out/dispatch").iterdir())), Path("out/notes.txt").read_text()) == (
        [],
        5,
        "mine",
    )
    Path("out/schedule.csv").write_text("edited")
    before = Path("out/summary.json").read_bytes()
    with pytest.raises(HarvestError, match="schedule.csv is already there"):
        harvest.export(run, "out")
    assert (Path("out/schedule.csv").read_text(), Path("out/summary.json").read_bytes()) == ("edited", before)
