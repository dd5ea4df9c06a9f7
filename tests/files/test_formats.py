"""Workbooks of each kind, code pages and zips."""

import io
import json
import unicodedata
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter
import xlwt
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import harvest
from harvest import InputError, progress
from harvest.files.scenarios import read_uploads
from tests.files.saving import Raw, column, doubts, errors, files_of, ods, read, sheets_of, xls, xlsx, zipped
from tests.forests import day, small

WRITERS = {"xlsx": xlsx, "xls": xls, "ods": ods}
RATES = [["crew", "type", "m3_per_day", "cost_per_day"], ["C", "flat", 100, 1000], [None, "steep", 50, None]]


def refusal(name, data):
    with pytest.raises(InputError) as caught:
        read_uploads({name: data})
    return str(caught.value)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_whole_workbook_or_one_for_a_table_behind_a_cover_sheet(kind):
    sheets = sheets_of(small())
    whole = read_uploads({f"forest.{kind}": WRITERS[kind](sheets)})
    one = read(demand=None, **{f"demand.{kind}": WRITERS[kind]({"Cover": [["Report"]], "Data": sheets["demand"]})})
    assert (whole, one, doubts(whole) + doubts(one)) == (small(), small(), "")


def test_a_file_is_told_by_its_content():
    assert read(volumes=None, **{"volumes.xls": "stand\tproduct\tm3\nA\tpine\t250\nB\tpine\t100\n"}) == small()
    assert read_uploads({"forest.xls": xlsx(sheets_of(small()))}) == small()
    assert "is a web page or XML" in refusal("forest.xls", b"<html><table>")


def test_merged_cells_hold_their_value_in_every_row():
    def in_xls(book):
        book.get_sheet(0).write_merge(1, 2, 0, 0, "C")
        book.get_sheet(0).write_merge(1, 2, 3, 3, 1000)

    spanned = '<table:table-cell table:number-rows-spanned="2" office:value-type="{}" office:value="1000">{}'
    spanned += "</table:table-cell>"
    first = [Raw(spanned.format("string", "<text:p>C</text:p>")), "flat", 100, Raw(spanned.format("float", ""))]
    books = {
        "xlsx": xlsx({"a": RATES}, lambda book: [book["a"].merge_cells(cells) for cells in ("A2:A3", "D2:D3")]),
        "xls": xls({"a": RATES}, in_xls),
        "ods": ods({"a": [RATES[0], first, RATES[2]]}),
    }
    for kind, book in books.items():
        scenario = read(rates=None, **{f"rates.{kind}": book})
        assert (column(scenario, "rates", "crew"), column(scenario, "rates", "cost_per_day")) == (["C"] * 2, [1000] * 2)


def test_a_merged_amount_may_count_twice_and_is_a_warning():
    book = xlsx(sheets_of(small()), lambda book: book["volumes"].merge_cells("C2:C3"))
    assert "each of their rows was given the whole amount" in doubts(read_uploads({"s.xlsx": book}))


def test_an_error_in_a_cell_is_not_a_blank():
    error = Raw(
        '<table:table-cell table:formula="of:=NA()" office:value-type="string"><text:p>#N/A</text:p></table:table-cell>'
    )
    books = {
        "xls": xls({"a": RATES[:2]}, lambda book: book.get_sheet(0).row(1).set_cell_error(3, "#N/A!")),
        "ods": ods({"a": [RATES[0], ["C", "flat", 100, error]]}),
    }
    for kind, book in books.items():
        assert 'value "#N/A": is a spreadsheet error' in errors(rates=None, **{f"rates.{kind}": book})


def test_formulas_count_only_with_a_stored_result():
    def book(result):
        with xlsxwriter.Workbook(out := io.BytesIO()) as written:
            sheet = written.add_worksheet()
            sheet.write_row(0, 0, RATES[0]), sheet.write_row(1, 0, RATES[1][:3])
            sheet.write_formula(1, 3, "=10*100", None, result)
        return {"rates": None, "rates.xlsx": out.getvalue()}

    assert read(**book(1000)) == small()
    assert 'value "=10*100": is a formula with no stored value' in errors(**book(0))


def test_a_formulas_rounding_leaves_a_whole_number_whole():
    sheets = sheets_of(small())
    sheets["products"][1][1] = 2.999999999999999
    assert read_uploads({"s.xlsx": xlsx(sheets)}) == small()


def test_a_percentage_is_not_taken_for_a_factor():
    def book(share):
        def change(book):
            book["scenario"]["B7"], book["scenario"]["B7"].number_format = share, "0%"

        return xlsx(sheets_of(small()), change)

    assert read_uploads({"s.xlsx": book(1.3)}).settings["road_factor"] == 1.3
    assert "write 1.3" in refusal("s.xlsx", book(0.3))


def test_what_only_a_cells_look_says_is_a_warning():
    def in_xlsx(book):
        book["volumes"]["C2"].number_format, book["rates"]["D2"].number_format = '0 "t"', "[$US$-409] #,##0"
        book["demand"]["A2"].font = Font(strike=True)

    def in_xls(book):
        book.get_sheet("volumes").write(1, 2, 250, xlwt.easyxf(num_format_str='0 "t"'))
        book.get_sheet("rates").write(1, 3, 1000, xlwt.easyxf(num_format_str="[$US$-409] #,##0"))
        book.get_sheet("demand").write(1, 0, "M", xlwt.easyxf("font: struck_out on"))

    for name, book in (("s.xlsx", xlsx(sheets_of(small()), in_xlsx)), ("s.xls", xls(sheets_of(small()), in_xls))):
        said = doubts(read_uploads({name: book}))
        assert 'shows "t" beside its figures' in said and "is in USD" in said and "struck through" in said


def test_day_numbers_count_from_1904_where_the_workbook_does():
    sheets = sheets_of(small())
    sheets["demand"][1][2] = (day(1) - date(1904, 1, 1)).days
    assert read_uploads({"s.xlsx": xlsx(sheets, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))}) == small()
    sheets["scenario"][1][1], sheets["demand"][1][3] = str(day(0)), str(day(9))
    assert read_uploads({"s.xls": xls(sheets, lambda book: book.set_dates_1904(True))}) == small()


def test_dates_that_a_spreadsheet_half_converted():
    def with_dates(first, last):
        sheets = sheets_of(small())
        sheets["demand"][1][2:4] = first, last
        return read_uploads({"s.xlsx": xlsx(sheets)})

    mended, doubtful = with_dates(date(2027, 5, 1), "13/01/2027"), with_dates(day(1), "13/01/2027")
    assert mended == doubtful == small()
    assert "were swapped back" in doubts(mended) and "may have swapped" in doubts(doubtful)


def test_hidden_sheets_and_rows():
    def hide(book):
        book["volumes"].sheet_state = book["demand"].sheet_state = "hidden"
        book["stands"].row_dimensions[3].hidden = True

    sheets = sheets_of(small())
    sheets |= {"Demanda": sheets["demand"], "demand": sheets["demand"][:1]}
    scenario = read_uploads({"s.xlsx": xlsx(sheets, hide)})
    assert scenario == small()
    for said in ("sheet volumes: is hidden, and was read", "sheet demand: is not used", "row 3: 1 row is hidden"):
        assert said in doubts(scenario)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Ñuble São João", "cp1252"),
        ("Södra Mönsterås Nº 2", "cp1252"),
        ("Celulose São João", "mac_roman"),
        ("Aserradero Ñuble Concepción", "mac_roman"),
        ("Fábrica Três Corações", "cp850"),
        ("Świecie Łódź", "cp1250"),
        ("Štětí", "cp1250"),
        ("Сегежа", "cp1251"),
    ],
)
def test_code_pages(name, encoding):
    files = {
        n: files_of()[f"{n}.csv"].decode().replace("\nM,", f"\n{name},").encode(encoding) for n in ("clients", "demand")
    }
    guessed, stated = read(**files), read(f'encoding = "{encoding}"', **files)
    assert column(guessed, "clients", "client") == [name] and guessed == stated
    assert (f'encoding = "{encoding}"' in doubts(guessed), doubts(stated)) == (encoding != "cp1252", "")


@pytest.mark.parametrize("stored", [unicodedata.normalize("NFD", "talhões").encode(), "talhões".encode("cp850")])
def test_names_in_zips_from_macos_and_windows(stored):
    stand_in = "x" * len(stored)
    files = {f"forest\\{name.replace('stands', stand_in)}": data for name, data in files_of().items()}
    archive = zipped(files | {"__MACOSX/forest/._crews.csv": b"\0\5"}).replace(stand_in.encode(), stored)
    scenario = read_uploads({"forest.zip": archive})
    assert (scenario, doubts(scenario)) == (small(), "")


def test_old_copies_in_a_zip_are_not_used():
    old = {"a/old/stock.csv": "stand,product,cut,m3\nA,pine,2027-01-03,5\n", "a/old/crews.csv": "crew\nZ\n"}
    scenario = read_uploads({"a.zip": zipped({f"a/{n}": d for n, d in files_of(stock=None).items()} | old)})
    assert scenario == small() and [remark.file for remark in scenario._remarks] == sorted(old)


def test_the_limits_hold_for_what_unfolds():
    cell = '<table:table-cell table:number-columns-repeated="{}" office:value-type="float" office:value="1"/>'
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
    for rows, columns, message in ((10**9, 1, "rows"), (1, 10**9, "columns"), (400_000, 900, "cells")):
        assert f"{message}" in (text := refusal("s.ods", ods({"a": [Raw(row.format(rows, cell.format(columns)))]})))
        assert "past the limit" in text
    empty = Raw(row.format(10**9, '<table:table-cell table:number-columns-repeated="16384"/>'))
    assert read_uploads({"s.ods": ods({name: [*rows, empty] for name, rows in sheets_of(small()).items()})}) == small()
    sparse = xls({"a": []}, lambda book: [book.get_sheet(0).write(r, 255, 1) for r in range(20_000)])
    assert "past the limit of 5,000,000" in refusal("s.xls", sparse)


def test_a_shape_across_the_180th_meridian():
    ring = [[179.9, -17.0], [-179.7, -17.0], [-179.7, -16.8], [179.9, -16.8], [179.9, -17.0]]
    shapes = [
        {"properties": {"stand": s, "type": "flat"}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
        for s in "AB"
    ]
    places = {"stands": None, "crews": "crew\nC\n", "clients": "client,lat,lon\nM,-17,179\n"}
    stand = read(**places, **{"stands.geojson": json.dumps({"features": shapes})}).tables["stands"][0]
    assert (stand["lat"], stand["lon"]) == (-16.9, -179.9)


@pytest.mark.parametrize("written", [r'"..\base.xlsx"', r'"..\\base.xlsx"', r"'..\base.xlsx'"])
def test_a_windows_path_in_a_variant(written):
    harvest.export_scenario(small(), "base.xlsx")
    Path("variants").mkdir()
    Path("variants/small.toml").write_text(f"extends = {written}\n")
    assert harvest.load_scenario("variants/small.toml") == small()


def test_a_long_reading_reports_its_progress():
    with progress.reported_to((steps := []).append):
        read(closures="kind,id,from\n" + "crew,C,2027-01-05\n" * 6000)
    assert "Reading closures.csv: 5,000 rows so far" in steps
