import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

import harvest
from harvest import InputError
from harvest.exports.scenario_files import scenario_workbook
from harvest.model.instance import Instance
from tests.files.saving import DEMAND, errors, read
from tests.forests import small


def test_all_errors_come_together_with_file_row_column_and_value():
    lines = errors(
        volumes="stand,product,m3\nA,pnie,5\nB,pine,-3\n\nB,pine,#N/A\nTotal,,2\n",
        clients="client,x_km,y_km\nM,0,0\nM,1,\n",
        locks="stand,crew,start\nZ,C,soon\n",
    ).splitlines()
    assert lines == [
        'clients.csv, row 3, column client, value "M": duplicate of row 2; expected each client to be listed once',
        "clients.csv, row 3, column y_km: is blank; a place needs both x_km and y_km",
        'locks.csv, row 2, column start, value "soon": expected a date such as 2027-03-25',
        'locks.csv, row 2, column stand, value "Z": expected a stand that is listed in stands',
        'volumes.csv, row 2, column product, value "pnie": expected a product that is listed in products; '
        'did you mean "pine"?',
        'volumes.csv, row 3, column m3, value "-3": is negative; expected 0 or more',
        'volumes.csv, row 5, column m3, value "#N/A": is a spreadsheet error; mend the formula or type a value',
        'volumes.csv, row 5, column stand, value "B": duplicate of row 3; '
        "expected each stand and product to be listed once",
    ]


def test_clashing_locks_are_listed_beside_other_errors():
    text = errors(
        locks="stand,crew,start\nA,C,2027-01-04\nB,C,2027-01-05\n", demand=DEMAND + "X,pine,2027-01-05,,1,1\n"
    )
    assert "cannot all hold" in text and 'value "X"' in text


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"rates": None}, "the table rates is missing"),
        ({"rates": "crew,type\nC,flat\n"}, 'rates.csv, row 1: has no column "m3_per_day"'),
        ({"products": "product,shelf_life_days,holdng_cost\npine,3,1\n"}, 'did you mean "holding_cost"'),
        (
            {"closures": None, "closres": "kind,id,from\n"},
            'closres.csv: is not the name of a table; did you mean "closures"',
        ),
        ({"setting": "date_ordr = 2"}, 'did you mean "date_order"'),
        ({"products": "product,shelf_life_days\npine,2.5\n"}, "expected a whole number"),
        ({"clients": "client,lat,lon\nM,-137,20\n"}, 'row 2, column lat, value "-137": is out of range'),
        ({"clients": "client,lat,lon\nM,-37,20\n"}, "one kind of place"),
        ({"clients": "client\nM\n"}, 'stands.csv, row 2, column stand, value "A": no distance to M'),
        ({"demand": DEMAND + "M,pine,2027-01-09,2027-01-05,1,1\n"}, "expected 2027-01-09 (its from) or later"),
        (
            {"demand": DEMAND + "M,pine,2027-01-05,2027-01-09,1,1\nM,pine,2027-01-07,,1,2\n"},
            "row 2 also covers M and pine on 2027-01-07",
        ),
        ({"demand": DEMAND + "M,pine,2027-01-05,,1,5,1\n"}, "more cells than the header"),
        ({"stock": "stand,product,cut,m3\nA,pine,2027-01-04,1\n"}, "before the plan starts"),
        ({"closures": "kind,id,from\nraod,A,2027-01-04\n"}, 'did you mean "road"'),
        (
            {"demand": DEMAND + "M,pine,03/04/2027,,1,1\n"},
            'could be 3 April 2027 or 4 March 2027; set date_order = "day-first" or',
        ),
        (
            {"volumes": "stand;product;m3\nA;pine;1.234\n"},
            'could be 1.234 or 1234; set decimal = "point" or decimal = "comma"',
        ),
        ({"volumes": 'stand,product,m3\nA,"pine,1\nB,pine,2\n'}, "row 2: a quote is opened"),
    ],
)
def test_each_kind_of_error(files, message):
    assert message in errors(**files)


def test_a_setting_or_another_value_settles_what_is_ambiguous():
    volumes = "stand;product;m3\nA;pine;1.234\n"
    assert read('decimal = "comma"', volumes=volumes).tables["volumes"][0]["m3"] == 1234
    assert read('decimal = "point"', volumes=volumes).tables["volumes"][0]["m3"] == 1.234
    assert read(volumes=volumes + "B;pine;7,5\n").tables["volumes"][0]["m3"] == 1234
    demand = DEMAND + "M,pine,03/04/2027,,1,1\n"
    assert read('date_order = "month-first"', demand=demand).tables["demand"][0]["from"].month == 3
    assert read(demand=demand, closures="kind,id,from\ncrew,C,25/12/2027\n").tables["demand"][0]["from"].month == 4


def test_the_plain_format_is_read_as_such_but_not_in_silence():
    scenario = read(volumes="stand,product,m3\nA,pine,1.234\n", products="product,shelf_life_days\npine,3\n")
    assert scenario.tables["volumes"][0]["m3"] == 1.234 and 'volumes = "comma" if 1234' in str(
        harvest.check(scenario)[0]
    )


def test_bad_cells_in_a_workbook_are_named_with_their_sheet():
    book = openpyxl.load_workbook(io.BytesIO(scenario_workbook(small())))
    book["volumes"]["C2"], book["crews"]["H2"] = "=100*2", "#N/A"
    book.save("s.xlsx")
    with pytest.raises(InputError) as caught:
        harvest.check("s.xlsx")
    assert 's.xlsx, sheet volumes, row 2, column m3, value "=100*2": is a formula with no stored value' in str(
        caught.value
    )
    assert 'sheet crews, row 2, column move_cost, value "#N/A"' in str(caught.value)


def test_limits():
    assert Instance(read(demand=DEMAND + "M,pine,1900-01-01,9999-12-31,5,1\n")).markets[0].demand.sum() == 50
    assert "past the limit of 500,000" in errors(moves="from,to,km\n" + "A,B,1\n" * 500_001)
    with pytest.raises(InputError, match="days.*past the limit of 3,660"):
        small({"days": 10**6})
    with pytest.raises(InputError, match="too large"):
        small({"days": 3660}, stands=[{"stand": f"S{k}", "type": "flat"} for k in range(12_000)])
    with (
        zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range(16):
            part.write(bytes(10**7))
    with pytest.raises(InputError, match="160,000,000 bytes when unpacked"):
        harvest.check("bomb.xlsx")


def test_places_that_hold_no_scenario():
    Path("empty").mkdir(), Path("old.xlsx").write_bytes(b"\xd0\xcf\x11\xe0"), Path("one.csv").write_text("a")
    for place, message in (
        ("empty", "holds no scenario"),
        ("emtpy", 'did you mean "empty"'),
        ("old.xlsx", "cannot be read as an .xls workbook"),
        ("one.csv", "expected a folder"),
    ):
        with pytest.raises(InputError, match=message):
            harvest.check(place)
