import shutil
from pathlib import Path

import openpyxl
import pytest

import harvest
from harvest import InputError
from tests.files.saving import DEMAND, column, doubts, read
from tests.forests import day, need, small
from tests.mills import offer, order, with_everything, yard


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_an_export_reads_back_equal_and_without_doubts(name):
    harvest.export_scenario(with_everything(), name)
    again = harvest.load_scenario(name)
    assert again == with_everything() and not doubts(again)
    assert harvest.account(again).totals["In yards"] == "50 m³, with room for 400 m³ in all"


@pytest.mark.parametrize("out", ["mine", "mine/plan.xlsx"])
def test_a_plan_that_lies_in_a_scenarios_folder_is_not_read_as_its_tables(out):
    harvest.export_scenario(small(), "mine")
    harvest.export(harvest.evaluate(with_everything(), []), "plan" if out == "mine" else out)
    for file in Path("plan").glob("*.csv"):
        shutil.copy(file, "mine")
    again = harvest.load_scenario("mine")
    assert again == small() and not doubts(again)


def test_portuguese_and_spanish_names():
    scenario = read(
        yards=None,
        orders=None,
        purchases=None,
        pátios="Fábrica;Produto;Capacidade (mil m³);Estoque inicial (m³);Dias de recebimento\nM;pine;0,2;20;Seg-Sex\n",
        pedidos="Pedido;Cliente;Producto;Desde;Hasta;Volumen;Precio ($/m³)\nO1;M;pine;2027-01-05;2027-01-08;80;9\n",
        compras="Fornecedor;Cliente;Início;Fim;Volume (m³/semana);Preço (R$/m³)\nP;M;2027-01-04;2027-01-13;70;20\n",
    )
    meant = small(
        yards=[yard(opening_m3=20, receive_days="Mon-Fri")], orders=[order(price_per_m3=9)], purchases=[offer()]
    )
    assert scenario == meant


def test_wide_yards_and_purchases():
    scenario = read(yards="client,pine\nM,200\n", purchases="supplier,client,cost_per_m3,Jan 2027\nP,M,20,310\n")
    assert column(scenario, "yards", "max_m3") == [200] and column(scenario, "purchases", "m3_per_day") == [10]


def test_each_cell_of_wide_orders_is_an_order():
    scenario = read(orders="Contrato;Cliente;Multa;jan/2027;fev/2027\nC7;M;30;310;280\nC8;M;20;;56\n")
    assert column(scenario, "orders", "order") == ["C7 2027-01", "C7 2027-02", "C8 2027-02"]
    assert column(scenario, "orders", "m3") == [310, 280, 56] and not doubts(scenario)
    assert column(scenario, "orders", "to") == [day(27), day(55), day(55)]
    by_product = read(orders=f"order,client,from,to,shortage_cost,pine\nO1,M,{day(1)},{day(4)},5,80\n")
    assert by_product == small(orders=[order(order="O1 pine", shortage_cost=5)])


@pytest.mark.parametrize(("scenario", "all_tables", "shown"), [(small, 0, 0), (small, 1, 1), (with_everything, 0, 1)])
def test_the_mills_tables_are_written_only_for_who_uses_or_asks_for_them(scenario, all_tables, shown):
    harvest.export_scenario(scenario(), "book.xlsx", all_tables=all_tables)
    book = openpyxl.load_workbook("book.xlsx")
    assert ("yards" in book) == ("cover_days" in [cell.value for cell in book["demand"][1]]) == shown
    assert not shown or "overnight" in book["yards"]["C1"].comment.text
    assert harvest.load_scenario("book.xlsx") == scenario()


def test_a_sheet_that_only_shares_a_name_is_not_taken():
    scenario = read(purchases="item,price\nchain,40\n", transfers=None, transfer="bank,sum\nX,3\n")
    assert scenario == small() and "named like purchases, but lacks its columns" in doubts(scenario)
    as_demand = read(demand=None, orders=f"{DEMAND}M,pine,{day(1)},{day(9)},50,40\n")
    assert as_demand == small()


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"demand": [need(max_m3_per_day=49)]},
            r"row 2, column max_m3_per_day.*expected 50 \(its m3_per_day\) or more",
        ),
        ({"demand": [need(), need(price_per_m3=1)]}, "row 3, column price_per_m3.*must agree"),
        ({"yards": [yard(opening_m3=201)]}, r"expected 201 \(its opening_m3\) or more"),
        ({"yards": [yard(), yard()]}, "duplicate of row 2"),
        ({"orders": [order(3, 1)]}, "or later"),
        ({"orders": [order(client="N")]}, "expected a client that is listed"),
        ({"purchases": [offer(), offer(cost_per_m3=3)]}, "row 2 already offers M"),
        ({"transfers": [{"from": "M", "to": "M"}]}, "expected another client"),
        (
            {"clients": [*small().tables["clients"], {"client": "T"}], "transfers": [{"from": "T", "to": "M"}]},
            "no distance",
        ),
    ],
)
def test_errors(tables, message):
    with pytest.raises(InputError, match=message):
        small(**tables)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": [need(cover_days=2)]}, "the client has no yard"),
        ({"yards": [yard(low_cost=1)]}, "no row of its demand has cover_days"),
        ({"demand": [], "yards": [yard()]}, "no demand or transfer takes wood out"),
        ({"demand": [], "purchases": [offer()]}, "cannot be bought"),
        ({"orders": [order()]}, "neither a shortage cost nor a price"),
        ({"orders": [order(shortage_cost=1, max_m3_per_day=19)]}, "cannot be filled"),
    ],
)
def test_rows_that_do_nothing_are_pointed_out(tables, message):
    assert message in str(harvest.check(small(**tables))) and message not in str(harvest.check(small()))
