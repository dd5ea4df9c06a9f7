import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import harvest
from harvest.exports.plan_folder import plan_file_names, plan_files
from harvest.model.plan import PLAN_COLUMNS
from harvest.reports.report import Report
from tests.dispatching.fleets import blend, carrier, hauling
from tests.forests import day, need
from tests.mills import offer

NAME = "=<b>H</b>"


def dispatched():
    scenario = hauling(
        carriers=[carrier(NAME)], blends=[blend()], purchases=[offer()], demand=[need(0, 3, m3_per_day=65)]
    )
    return harvest.dispatch(harvest.evaluate(scenario, []), day(1), days=2, seconds=10, workers=1)


def test_the_folder_has_loads_and_sheets_with_names_as_text():
    harvest.export(run := dispatched(), "out")
    assert json.loads(Path("out/summary.json").read_text("utf-8"))["dispatch"] == {"from": "2027-01-05", "days": 2}
    loads = pd.read_csv("out/loads.csv")
    assert set(loads["carrier"]) == {NAME} and loads["loads"].sum() == run.plan.loads["loads"].sum() > 0
    trips = Path("out/trips/2027-01-05-01-b-h-b.html").read_text("utf-8")
    assert "Trips of =&lt;b&gt;H&lt;/b&gt;: Tuesday 2027-01-05" in trips and "2027-01-03: " in trips
    arrivals = Path("out/arrivals/01-m.html").read_text("utf-8")
    assert "130.0 m³ in all" in arrivals and "Wednesday 2027-01-06" in arrivals
    assert "volumes to plan by" in Path("out/dispatch/2027-01-04.html").read_text("utf-8")
    assert set(plan_files(Report(run))) == set(plan_file_names(run.scenario, Report(run).window))


def test_the_workbook_has_the_loads():
    harvest.export(run := dispatched(), "plan.xlsx")
    sheet = openpyxl.load_workbook("plan.xlsx")["Loads"]
    assert (sheet["B2"].value, sheet["B2"].data_type, sheet.max_row) == (NAME, "s", len(run.plan.loads) + 1)


def test_a_dispatch_opens_whole_and_its_scenario_reads_back():
    run = dispatched()
    assert all(getattr(run.plan, name).equals(getattr(harvest.load_run(2).plan, name)) for name in PLAN_COLUMNS)
    for place in ("folder", "book.xlsx"):
        harvest.export_scenario(run.scenario, place)
        assert harvest.load_scenario(place) == run.scenario


def test_a_plan_written_into_its_scenarios_folder_leaves_the_scenario_whole():
    harvest.export_scenario(scenario := hauling(carriers=[carrier(NAME)]), "mine")
    harvest.export(harvest.dispatch(harvest.evaluate(scenario, []), seconds=5, workers=1), "mine")
    assert harvest.load_scenario("mine") == scenario and not harvest.load_scenario("mine")._remarks
    harvest.export_scenario((run := dispatched()).scenario, "buying")
    with pytest.raises(harvest.HarvestError, match="is already there"):
        harvest.export(run, "buying")


def test_carriers_and_blends_read_in_portuguese_with_units():
    harvest.export_scenario(hauling(carriers=[]), "mine")
    Path("mine/transportadoras.csv").write_text(
        "Transportadora;Caminhões;Carga útil (m3);Horas por dia;Velocidade (km/h);Tempo de carga e descarga (min)\n"
        "H;1;30,0;10;10;60\n",
        "cp1252",
    )
    Path("mine/blends.csv").write_text(
        "cliente,produto,qualidade,mínimo,máximo,miss_cost\nM,pine,Density,450,470,1\n", "utf-8"
    )
    read, expected = harvest.load_scenario("mine").tables, hauling(blends=[blend()]).tables
    assert (read["carriers"], read["blends"], read["stands"]) == (
        expected["carriers"],
        expected["blends"],
        expected["stands"],
    )
