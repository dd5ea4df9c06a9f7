"""Each way of saving a file must read the same as the clean one."""

import csv
import io
import json
import re
import shutil
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest

import harvest
from harvest.files.schedules import read_schedule
from tests.forests import job, small

ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
MONTHS = ["ene", "fev", "Mar", "abril", "May", "jun", "jul", "ago", "set", "out", "nov", "dez"]
PORTUGUESE = {
    "stand": "Talhão",
    "crew": "Equipe",
    "client": "Cliente",
    "product": "Produto",
    "type": "Tipo",
    "from": "De",
    "to": "Até",
    "m3": "Volume (m³)",
    "start": "Início",
    "workdays": "Dias de trabalho",
    "shortage_cost": "Custo de falta",
}
SPANISH = {
    "stand": "RODAL",
    "crew": "Cuadrilla",
    "client": "cliente",
    "product": "Producto",
    "from": "Desde",
    "to": "Hasta",
    "m3_per_day": "m³/día",
    "shelf_life_days": "Vida útil (días)",
}


@pytest.fixture
def clean():
    shutil.copytree(harvest.examples.example_path("quarter"), "s")
    for path in Path("s").glob("*.csv"):
        path.write_text(path.read_text().replace("M1", "Fábrica, São João".join('""')), "utf-8")
    return harvest.load_scenario("s")


def rewrite(cell=str, header=str, delimiter=",", encoding="utf-8", newline="\n", before="", layout=list):
    for path in Path("s").glob("*.csv"):
        names, *rows = csv.reader(path.read_text("utf-8").splitlines())
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator=newline).writerows(
            layout([list(map(header, names)), *([cell(c) for c in row] for row in rows)])
        )
        path.write_bytes((before + text.getvalue()).encode(encoding))


def grouped(cell, marks):
    is_number = re.fullmatch(r"-?\d+(\.\d+)?", cell)
    return (f"{float(cell):,}".removesuffix(".0").translate(str.maketrans(",.", marks))) if is_number else cell


WAYS = {
    "bom": {"encoding": "utf-8-sig", "newline": "\r\n"},
    "utf-16 tabs": {"encoding": "utf-16", "delimiter": "\t"},
    "utf-16 unmarked": {"encoding": "utf-16-le"},
    "windows-1252": {"encoding": "cp1252", "delimiter": ";", "newline": "\r"},
    "sep line": {"before": "sep=;\n", "delimiter": ";"},
    "decimal comma": {"cell": lambda c: grouped(c, ".,"), "delimiter": ";"},
    "thousands comma": {"cell": lambda c: grouped(c, ",.")},
    "thousands space": {"cell": lambda c: grouped(c, "\xa0,"), "delimiter": ";"},
    "day first": {"cell": lambda c: ISO.sub(r"\3/\2/\1", c)},
    "month first with time": {"cell": lambda c: ISO.sub(r"\2/\3/\1 12:00:00 AM", c)},
    "two-digit year": {"cell": lambda c: ISO.sub(lambda m: f"{m[3]}.{m[2]}.{m[1][2:]}", c)},
    "month names": {"cell": lambda c: ISO.sub(lambda m: f"{m[3]}-{MONTHS[int(m[2]) - 1]}-{m[1]}", c)},
    "excel serials": {
        "cell": lambda c: ISO.sub(lambda m: str((date.fromisoformat(m[0]) - date(2027, 1, 1)).days + 46388), c)
    },
    "spaced headers": {"header": lambda h: f" {h.replace('_', ' ').title()} "},
    "portuguese": {
        "header": lambda h: PORTUGUESE.get(h, h),
        "cell": lambda c: c.replace("Mon-Fri", "Seg-Sex").replace("Mon-Sat", "segunda-feira a sábado"),
    },
    "spanish": {
        "header": lambda h: SPANISH.get(h, h),
        "cell": lambda c: {"Mon-Fri": "Lun a Vie", "road": "camino"}.get(c, c),
    },
    "title and gaps": {"layout": lambda rows: [["Plan, 2027; draft"], [], *(["", *row, ""] for row in rows), ["", ""]]},
    "spaces": {"cell": lambda c: f" {c}\xa0"},
}


@pytest.mark.parametrize("way", WAYS)
def test_csv(clean, way):
    rewrite(**WAYS[way])
    assert harvest.load_scenario("s") == clean


def test_file_names_and_zips(clean):
    for old, new in (("stands.csv", "Talhões.CSV"), ("crews.csv", " CREWS .txt"), ("scenario.toml", "Scenario.toml")):
        Path("s", old).rename(Path("s", new))
    Path("s/notes.txt").write_bytes(b"\x81\x00")
    assert harvest.load_scenario("s") == harvest.load_scenario(shutil.make_archive("packed", "zip", ".", "s")) == clean


def test_settings_typed_as_in_a_spreadsheet(clean):
    toml = Path("s/scenario.toml")
    toml.write_text(
        toml.read_text().replace("2027-01-04", "04/01/2027").replace("0.35", "0,35").replace('"BRL"', "BRL")
        + 'date_order = "day-first"'
    )
    assert harvest.load_scenario("s") == clean


@pytest.mark.parametrize("out", ["copy", "copy.xlsx"])
def test_an_exported_scenario_reads_back_equal(out):
    names = ["007", "7", "NA", "=1+1", "'=quoted", "-x", 'a "b", c', "Total", "1e5"]
    stands = [{"stand": name, "type": "flat", "x_km": -1.234, "y_km": 0.1 + 0.2, "owner": "@someone"} for name in names]
    scenario = small(
        stands=stands,
        volumes=[{"stand": name, "product": "pine", "m3": 1.234} for name in names],
        hauls=[{"stand": "NA", "client": "M", "km": "none"}],
    )
    harvest.export_scenario(scenario, out)
    assert harvest.load_scenario(out) == scenario
    assert [row["stand"] for row in scenario.tables["stands"]] == names


def test_a_workbook_with_a_title_renamed_sheets_and_numeric_ids():
    scenario = small(
        clients=[{"client": "12", "x_km": 0, "y_km": 0}],
        demand=[row | {"client": "12"} for row in small().tables["demand"]],
    )
    harvest.export_scenario(scenario, "s.xlsx")
    book = openpyxl.load_workbook("s.xlsx")
    assert all(cell.comment for sheet in book.worksheets[1:] for cell in sheet[1])
    book["clients"]["A2"], book["demand"]["A2"], book["demand"]["C2"] = 12.0, "12.0", datetime(2027, 1, 5, 8, 30)
    book["stands"].insert_rows(1, 2)
    book["stands"]["A1"], book["crews"].title = "Our stands", " Equipes"
    book.create_sheet("Notes")["A1"] = "=1/0"
    book.save("s.xlsx")
    assert harvest.load_scenario("s.xlsx") == scenario


def test_stands_from_geojson_with_their_volume():
    def at(row):
        return {name: value for name, value in row.items() if name not in ("x_km", "y_km")} | {
            "lat": -37.0,
            "lon": -73.0,
        }

    expected = small(**{name: list(map(at, small().tables[name])) for name in ("stands", "crews", "clients")})
    harvest.export_scenario(expected, "s")
    square = [[-73.5, -37.5], [-72.5, -37.5], [-72.5, -36.5], [-73.5, -36.5], [-73.5, -37.5]]
    shapes = {
        ("A", 250): {"type": "Polygon", "coordinates": [square]},
        ("B", 100): {"type": "Point", "coordinates": [-73, -37]},
    }
    features = [
        {"properties": {"Rodal": name, "tipo": "flat", "volumen": m3}, "geometry": shape}
        for (name, m3), shape in shapes.items()
    ]
    Path("s/stands.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    Path("s/stands.csv").unlink(), Path("s/volumes.csv").unlink()
    with_area = harvest.Change("stands", {"stand": "A"}, set={"area_ha": 987_831})  # a square degree at 37° S
    assert harvest.load_scenario("s") == harvest.vary(expected, with_area)


@pytest.mark.parametrize(
    "text",
    [
        "Plano\n\nEquipe;Talhão;Início\nC; A ;05/01/2027\n",
        "crew\tstand\tstart\nC\tA\t1/5/2027 0:00\n",
        "start,stand,crew,why\n46392,A,C,rain\n",
    ],
)
def test_schedules(text):
    """Only one reading of each date falls inside the horizon."""
    assert read_schedule(("mine.csv", text.encode("cp1252")), small())[0] == [job("C", "A", 1)]
