"""Everything is used or listed, and what could matter is a warning."""

from pathlib import Path

import pytest

import harvest
from harvest import InputError
from harvest.files.scenarios import Guidance, read_uploads
from harvest.files.schedules import read_schedule
from harvest.store.store import Store
from tests.files.messy import CHOICES, meant, messy_workbook
from tests.files.saving import DEMAND, column, doubts, errors, files_of, read, sheets_of, xlsx
from tests.forests import day, job, random_forest, small

STANDS = "stand,type,x_km,y_km,{}\nA,flat,3,4,{}\nB,flat,6,8,{}\n"
STOCK = "stand,product,cut,m3\nA,pine,2027-01-03,5\n"


def unused(scenario):
    return [(item.kind, item.source, item.name) for item in harvest.account(scenario).unused]


def test_the_account_lists_what_was_read_and_what_was_not():
    scenario = read(
        'author = "x"\ncolumns.scenario.author = "note"',
        volumes="Inventory\nstand,product,Volume (mil m³),Owner\nA,pine,0.25,us\nB,pine,0.1,us\nTotal,,0.35,\n",
        **{"photo.png": b"\x89", "notes.txt": "Ring the mill."},
    )
    account = harvest.account(scenario)
    volumes = next(table for table in account.tables if table.table == "volumes")
    assert (volumes.source, volumes.rows) == ("volumes.csv", 2)
    assert [(c.heading, c.taken_as, c.unit, c.remark) for c in volumes.columns[2:]] == [
        ("Volume (mil m³)", "m3", "1000 m³", "× 1000 to give m³"),
        ("Owner", "", "", ""),
    ]
    assert sorted(unused(scenario)) == [
        ("column", "volumes.csv", "Owner"),
        ("file", "notes.txt", ""),
        ("file", "photo.png", ""),
        ("row", "volumes.csv", "row 1"),
        ("row", "volumes.csv", "row 5"),
        ("setting", "scenario.toml", "author"),
    ]
    assert not doubts(scenario)
    assert account.totals == {
        "Standing": "350 m³ in 2 stands",
        "At the roadside": "0 m³",
        "Demanded": "450 m³ on 9 of the 10 days",
        "Crews' output": "at most 100 m³ a day, 800 m³ in all",
        "Days planned": "2027-01-04 to 2027-01-13",
        "Dates in demand": "2027-01-05 to 2027-01-13",
        "Longest haul": "10.0 km, from B to M",
    }


@pytest.mark.parametrize("out", ["copy", "copy.xlsx"])
def test_a_clean_scenario_has_no_warning_and_nothing_unused(out):
    for k, scenario in enumerate(("month", "quarter", "year", random_forest(3))):
        harvest.export_scenario(scenario, f"{k}{out}")
        loaded = harvest.load_scenario(f"{k}{out}")
        assert (doubts(loaded), unused(loaded)) == ("", [])


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        (
            {"demand": DEMAND.replace("to", "Zq") + "M,pine,2027-01-05,2027-01-13,50,40\n"},
            "holds dates, so it may be to",
        ),
        ({"demand": DEMAND.replace("to", "") + "M,pine,2027-01-05,2027-01-13,50,40\n"}, '"column D" is not used'),
        (
            {"demand": DEMAND[:-1] + ",End\nM,pine,2027-01-05,,50,40,2027-01-13\n"},
            'it may be to, which was read from "to"',
        ),
        ({"demand": DEMAND[:-1] + ",Unit\nM,pine,2027-01-05,,50,40,t\n"}, 'it says "t"'),
        ({"demand": DEMAND[:-1] + ",Status\nM,pine,2027-01-05,,5,4,firm\nM,pine,2027-01-06,,5,4,off\n"}, "firm or off"),
        ({"rates": "crew,type,m3_per_day,Zq\nC,flat,100,1000\n"}, "holds numbers, so it may be cost_per_day"),
        ({"crews": "crew,Zq\nC,Mon-Fri\n"}, "holds weekdays, so it may be workdays"),
        ({"crews": "crew,cost_per_day\nC,5\n"}, "it may be cost_per_day, which is read from rates"),
        ({"clients": "client,x_km,y_km,Price (R$/m³)\nM,0,0,5\n"}, "a sum of money that the plan does not count"),
        ({"volumes": "Volumes in thousand m³\nstand,product,m3\nA,pine,2\n"}, "seems to state a unit"),
        ({"volumes": "stand,product,m3\nA,pine,250\nB,pine,100\nTotal,,500\n"}, "the total 500 is not the sum"),
        ({"closures (1)": "kind,id,from\ncrew,C,2027-01-05\n"}, "it may be closures, which was read from closures.csv"),
        ({"stock": None, "export7": STOCK}, "export7.csv: is not used; it has the columns of stock"),
        ({"stock": None, "backup.xlsx": xlsx({"stock": [STOCK.split()[0].split(",")]})}, "lies apart"),
        ({"zq": "a,b\nA,2027-01-08\n"}, "it has figures or dates for A"),
        ({"closures": "kind,id,from,Days\ncrew,C,2027-01-05,3\n"}, "it may say how long a row lasts"),
        ({"feriados": "Data;Descrição\n26/03/2027;Feriado\n"}, "it lists dates, so it may be closures"),
        ({"stock": None, "Estoque": "Peça,Qtd\nsabre,2\n"}, "it is named like stock, but lacks its columns"),
        ({"rates": "crew,type,m3_per_day,cost_per_day\nC,flat,100,US$ 900\n"}, "is in USD, and was read as BRL"),
        ({"demand": DEMAND[:-1] + ",Moeda\nM,pine,2027-01-05,,50,40,USD\n"}, "some money is in USD"),
        ({"volumes": "stand,product,Volumen\nA,pine,2\nNota: valores en miles de m3\n"}, "seems to state a unit"),
        ({"stands": STANDS.format("Colhido", "Sim", "Não")}, "it says yes or no"),
        ({"stands": STANDS.format("Equipe", "C", "")}, "may be meant as locks"),
        ({"stands": STANDS.format("Mês de corte", "abril", "maio")}, "it holds periods"),
        ({"stands": STANDS.format("Vencimento", "2027-02-01", "")}, "it holds dates, so it may be earliest or latest"),
        ({"crews": "crew,Férias\nC,15/01 a 20/01\n"}, "it holds periods"),
        ({"clients": "client,x_km,y_km,Recebe\nM,0,0,Seg-Sex\n"}, "count only as weekdays in demand"),
        ({"volumes": "stand,product,m3,Perda (%)\nA,pine,250,10\n"}, "a percentage that was not applied"),
        ({"hauls": "stand,M\nA,-\nB,3\n"}, "write none for no road"),
        ({"hauls": None, "fretes": "stand,M\nA,45\n"}, "name no unit, and were read as km"),
        ({"broken.xlsx": b"PK"}, "broken.xlsx: is not used, since it is damaged"),
        ({"setting": '"Freight rate" = 3'}, '"Freight rate" is not a setting'),
    ],
)
def test_what_is_unused_and_could_matter_is_a_warning(files, warning):
    assert warning in doubts(read(**files))


def test_notes_that_only_describe_are_no_warning():
    stands = "stand,type,x_km,y_km,Farm,Planted,Age,density,DBH (cm)\n"
    stands += "A,flat,3,4,Sul,2012-05-01,14,480,22.5\nB,flat,6,8,,,,,\n"
    assert not doubts(read(stands=stands))


@pytest.mark.parametrize("name", ["Estoque inicial", "Opening stock", "My forest - stock", "stock (2)", "08_stock"])
def test_a_table_under_another_name(name):
    scenario = read(stock=None, **{f"{name}.csv": STOCK})
    assert (column(scenario, "stock", "m3"), doubts(scenario)) == ([5], "")


def test_a_needed_table_is_told_by_its_columns_with_a_warning():
    scenario = read(demand=None, Sheet1=files_of()["demand.csv"])
    assert scenario == small() and "Sheet1.csv: was read as demand" in doubts(scenario)


def test_totals_remarks_and_repeated_headers_are_not_data():
    row = "M,pine,2027-01-05,2027-01-13,25,40\n"
    scenario = read(
        demand=f"{DEMAND}{row}M Total,,,,25,\n{DEMAND}{row}M Total,,,,25,\nTotal geral,,,,50,\n",
        clients='client,x_km,y_km\nM,0,0\nTotal Timber,1,1\n"Fonte: SAP, jan/2027",,\n',
        volumes="stand,product,m3\nA,pine,250\nB,pine,100\n,,350\n",
    )
    assert (column(scenario, "demand", "m3_per_day"), column(scenario, "clients", "client")) == (
        [25, 25],
        ["M", "Total Timber"],
    )
    assert (column(scenario, "volumes", "m3"), len(unused(scenario)), doubts(scenario)) == ([250, 100], 6, "")


def test_settings_in_a_section_or_beside_their_units():
    assert read(**{"scenario.toml": b"[scenario]\n" + files_of()["scenario.toml"]}) == small()
    sheets = sheets_of(small())
    sheets["scenario"] = [
        ["setting", "unit", "value", "high case"],
        *([name, None, v] for name, v in sheets["scenario"]),
    ]
    sheets["scenario"][3] = ["Horizon", "weeks", 2, 3]
    scenario = read_uploads({"s.xlsx": xlsx(sheets)})
    assert scenario == small({"days": 14}) and "3 in column D is not used for days" in doubts(scenario)


def test_what_init_writes_does_not_settle_numbers_pasted_later():
    pasted = "stand;product;m3\nA;pine;2.339\n"
    assert "could be 2.339 or 2339" in errors(volumes=pasted)
    assert "if 2339 is meant" in doubts(read(volumes=pasted.replace(";", ",")))
    # Templates of the first release stated the point.
    assert "if 2339 is meant" in doubts(read('decimal = "point"', volumes=pasted))
    resaved = read('decimal = "point"', volumes=pasted, products="product;shelf_life_days;holding_cost\npine;3;0,5\n")
    confirmed = read('decimal_in.volumes = "comma"', volumes=pasted)
    assert column(resaved, "volumes", "m3") == column(confirmed, "volumes", "m3") == [2339] and not doubts(confirmed)


def test_a_messy_workbook_and_the_same_choices_next_week():
    with pytest.raises(InputError, match='If it is one of "Apontamento"'):
        read_uploads({"semana 2027-02-22.xlsx": messy_workbook()})
    first = read_uploads({"semana 2027-02-22.xlsx": messy_workbook()}, Guidance(CHOICES))
    assert (first, doubts(first)) == (meant(), "")
    stored = Store().saved_scenario(Store().save_scenario(first))
    assert harvest.account(stored) == harvest.account(first)
    Path("next.xlsx").write_bytes(messy_workbook(april=600))
    assert harvest.load_scenario("next.xlsx", like=stored) == meant(april=600)


def test_choices_in_the_settings_outlive_an_export_and_a_new_date_in_a_name():
    setting = (
        'sheets."ZQ 2027-01-01" = "stock"\ncolumns.stock.Q = "m3 (1000 m³)"\ncolumns.volumes.m3 = "m3 (1000 m³)"\n'
    )
    scenario = read(setting, stock=None, **{"ZQ 2027-01-08.csv": STOCK.replace("m3", "Q")})
    assert (column(scenario, "stock", "m3"), column(scenario, "volumes", "m3")[0]) == ([5000], 250_000)
    for out in ("copy", "copy.xlsx"):
        harvest.export_scenario(scenario, out)
        assert harvest.load_scenario(out) == scenario
    assert 'columns.stock.Q = "m3 (1000 m³)"' in Path("copy/scenario.toml").read_text("utf-8")


def test_a_schedule_is_found_on_its_sheet_and_an_empty_one_is_not_passed_over():
    jobs = [["Team", "Block", "Start date"], ["C", "A", day(1)], ["Total"]]
    assert read_schedule(("s.xlsx", xlsx({"Cover": [], "Mine": jobs})), small()).jobs == [job("C", "A", 1)]
    assert "sheet Other: is not used" in str(
        read_schedule(("s.xlsx", xlsx({"Mine": jobs, "Other": jobs})), small()).warnings[0]
    )
    with pytest.raises(InputError, match="holds no jobs"):
        read_schedule(("s.csv", b""), small())
    Path("s.csv").write_text("crew,stand,start\n")
    assert "holds no jobs" in harvest.evaluate(small(), "s.csv").settings["warnings"][0]
