"""A scenario's tables as order books and hauliers keep them, and the columns that must not pass as notes."""

from datetime import time, timedelta
from pathlib import Path

import openpyxl
import pytest

import harvest
from harvest.reports import overview
from harvest.reports.report import Report
from tests.dispatching.fleets import blend, hauling
from tests.forests import day, small
from tests.replanning.weeks import replanned, table

ORDERS = "order,client,product,from,to,m3"
PRODUCTS = "product,shelf_life_days\npine,30\noak,30"
CARRIERS = "carrier,trucks,payload_m3,hours_per_day,speed_kmh,handling_hours"


def read(name="forest", **files):
    if not Path(name).exists():
        harvest.export_scenario(small(), name)
    for stem, text in files.items():
        Path(name, f"{stem}.csv").write_text(text, "utf-8") if text else Path(name, f"{stem}.csv").unlink()
    return harvest.load_scenario(name)


def rows(scenario, name, columns):
    return [tuple(row[column] for column in columns.split()) for row in scenario.tables[name]]


def doubts(scenario):
    return "\n".join(map(str, scenario._remarks))


def test_cancelled_orders_are_left_out_and_said_to_be():
    text = f"{ORDERS},Order status\n1,M,pine,{day(1)},{day(5)},50,Open\n2,M,pine,{day(1)},{day(5)},70,Cancelled"
    scenario = read(orders=text)
    assert rows(scenario, "orders", "m3") == [(50,)] and "row 3: 1 row, the first here, is left out" in doubts(scenario)


def test_an_order_runs_from_its_date_to_its_due_date_and_needs_no_demand():
    text = f"Order No,Customer,Product,Order date,Due date,Quantity (m3)\n1,M,pine,{day(2)},{day(5)},50"
    scenario = read(orders=f"{text}\n2,M,pine,{day(-40)},{day(5)},70", demand=None)
    assert rows(scenario, "orders", "order from to m3") == [("1", day(2), day(5), 50), ("2", day(0), day(5), 70)]
    assert harvest.evaluate(scenario, []).demand_met == 0


def test_an_orders_lines_keep_what_they_have_had_when_others_go():
    lines = [f"45,M,{product},{day(0)},{day(last)},100" for product, last in (("pine", 8), ("oak", 3), ("pine", 9))]
    stock = f"stand,product,cut,m3\nA,pine,{day(-1)},500"
    scenario = read(products=PRODUCTS, stock=stock, orders="\n".join([ORDERS, *lines]))
    assert [name for (name,) in rows(scenario, "orders", "order")] == [
        f"45 pine {day(8)}",
        "45 oak",
        f"45 pine {day(9)}",
    ]
    hauled = table("hauled", "date,stand,product,client,m3,order", (1, "A", "pine", "M", 130, 45))
    run = replanned(harvest.evaluate(scenario, []), 2, **hauled)
    state = harvest.review(run, day(2), scenario=read(orders="\n".join([ORDERS, lines[2]])))
    assert state.orders["left_m3"][state.orders["left_m3"] > 0].tolist() == [70]


@pytest.mark.parametrize(
    "text",
    [
        f"{CARRIERS}\nH,3,40,10:00,50,1:30",
        f"{CARRIERS}\nH,3,40,10h00,50,01:30:00",
        "Transportadora;Nº de caminhões;Carga útil (m³);Horas/dia;Velocidade média (km/h);Carga e descarga "
        "(min)\nH;3;40;10;50;90",
    ],
)
def test_carriers_as_hauliers_write_them(text):
    assert rows(read(carriers=text), "carriers", CARRIERS.replace(",", " ")) == [("H", 3, 40, 10, 50, 1.5)]


def test_hours_that_a_spreadsheet_keeps_as_times():
    read()
    book = openpyxl.Workbook()
    book.active.append(CARRIERS.split(","))
    book.active.append(["H", 3, 40, timedelta(hours=24), 50, time(1, 30)])
    book.save("forest/carriers.xlsx")
    assert rows(read(), "carriers", "hours_per_day handling_hours") == [(24, 1.5)]


@pytest.mark.parametrize(
    ("files", "heading"),
    [
        ({"closures": f"kind,id,from,factor\ncrew,C,{day(1)},0.8"}, "factor"),
        ({"closures": f"kind,id,from,to,Hours\ncrew,C,{day(1)},{day(1)},4"}, "Hours"),
        ({"rates": f"crew,type,m3_per_day,cost_per_day,from\nC,flat,100,9,{day(3)}"}, "from"),
        ({"volumes": "stand,product,m3,Yield factor\nA,pine,250,0.9"}, "Yield factor"),
        ({"volumes": "stand,product,m3,UM\nA,pine,250,TO"}, "UM"),
        ({"volumes": "stand,product,Volume,Commercial volume\nA,pine,250,200"}, "Commercial volume"),
        ({"locks": "stand,crew,Approval\nA,C,rejected"}, "Approval"),
        ({"carriers": f"{CARRIERS}\nH,3,40,10,50,1", "routes": "Carrier,Stand,Mill,Trips\nH,A,M,5"}, "Trips"),
    ],
)
def test_a_column_that_could_change_its_row_is_warned_of(files, heading):
    scenario = read(**files)
    assert f'column "{heading}" is not used' in doubts(scenario)
    assert rows(scenario, "routes", "trip_hours") in ([], [(None,)])


def test_a_mean_beside_a_total_is_asked_about():
    with pytest.raises(harvest.InputError, match=r'"Mean volume" \(0.3\); "Commercial volume" \(200\)'):
        read(volumes="stand,product,Mean volume,Commercial volume\nA,pine,0.3,200")


def test_volume_by_the_hectare_and_districts():
    scenario = read(
        stands="stand,type,x_km,y_km,area_ha,vol_ha,District\nA,flat,1,1,4,250,N\nB,flat,2,2,2,9,S", volumes=None
    )
    assert (rows(scenario, "volumes", "m3"), doubts(scenario)) == ([(1000,), (18,)], "")


def test_a_check_and_a_plan_say_what_only_a_dispatch_uses():
    scenario = hauling(blends=[blend()])
    assert harvest.account(scenario).totals["Only for a dispatch"] == "carriers, blends"
    assert "Only a dispatch uses carriers, blends" in overview.sentences(Report(harvest.evaluate(scenario, [])))[-1]
