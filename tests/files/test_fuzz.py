"""Whatever the reader is given, it returns a scenario or a clear input error. FUZZ_ROUNDS makes the run longer."""

import io
import os
import random
import re
import zipfile

import openpyxl
import pytest

import harvest
from harvest import InputError
from harvest.exports.scenario_files import scenario_folder
from harvest.files.scenarios import Guidance, read_uploads
from harvest.files.schedules import read_schedule
from tests.files.messy import CHOICES, messy_workbook
from tests.files.saving import files_of, ods, sheets_of, xls, xlsx, zipped
from tests.forests import day, random_forest, small
from tests.mills import with_everything

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 120))
ODD = [
    "", "-1", "0", "1e999", "nan", "1e9", "9999-12-31", "0001-01-01", "none", "S0", "C1", "Total", "=1", '"', ",", "\n",
    "\0", "1.234", "31/02/2027", "Sun-", "²", "9" * 400, "stand", "[", "{a=1}", "-", "n/a", "(5)", "50%", "Jan", "W53",
    "dez/9999", "x", "y", "Mon", "Month", "Week", "24°61'S", "Volume (t/ha)", "m³/h", "(m³/period)", "Share (%)", "M0",
    "km M1", "log", "Coordinates", "1.5, 2.5", "27-13-01", "Daily cost", "Penalty", "Demand (m³/year)", "days (h)", "*",
    "encoding", "extends", "value", "unit", "sheets.a", "columns.stands.type", "decimal_in.demand", "Fonte: x",
    "(0 m³)",
]  # fmt: skip
FOREST, MILLS = random_forest(1, stands=4), with_everything()
BOOKS = {
    "s.xlsx": messy_workbook(),
    "s.xls": xls(sheets_of(FOREST)),
    "s.ods": ods(sheets_of(FOREST)),
    "s.zip": zipped(files_of()),
}


def read_or_refused(files):
    try:
        scenario = read_uploads(files, Guidance(CHOICES))
    except InputError as error:
        assert error.findings and all(finding.message for finding in error.findings)
    else:
        harvest.check(scenario), harvest.account(scenario)
        assert read_uploads(scenario_folder(scenario)) == scenario


def with_odd_cells(rng, data):
    pieces = re.split(r"([,\n]| = )", data.decode())
    for _ in range(rng.randint(1, 2)):
        pieces[rng.randrange(len(pieces) if rng.random() < 0.6 else min(len(pieces), 20))] = rng.choice(ODD)
    return "".join(pieces).encode()


def with_odd_bytes(rng, data):
    at, junk = rng.randrange(len(data) or 1), rng.randbytes(rng.randint(1, 4))
    digits = str(rng.choice([0, 7, 10**7, -1])).encode()
    return rng.choice(
        [data[:at] + junk + data[at + len(junk) :]] * 3
        + [data[:at], data[:at] + re.sub(rb"\d+", digits, data[at:], count=1)]
    )


def test_damaged_tables():
    for seed in range(4 * ROUNDS):
        rng, files = random.Random(seed), scenario_folder(MILLS if seed % 2 else FOREST)
        for name in rng.sample(sorted(files), rng.randint(1, 2)):
            files[name] = rng.choice([with_odd_cells] * 5 + [with_odd_bytes])(rng, files[name])
        read_or_refused(files)


@pytest.mark.extra
def test_a_messy_workbook_with_odd_cells():
    book = openpyxl.load_workbook(io.BytesIO(BOOKS["s.xlsx"]))
    for seed in range(ROUNDS):
        rng, sheets = random.Random(seed), {sheet.title: [list(row) for row in sheet.values] for sheet in book}
        for rows in rng.choices(list(sheets.values()), k=rng.randint(1, 3)):
            row = rng.choice(rows)
            row[rng.randrange(len(row))] = rng.choice(
                [*(odd for odd in ODD if odd != "\0"), None, 0, -3, 1e300, True, day(0)]
            )
        read_or_refused({"s.xlsx": xlsx(sheets)})


@pytest.mark.extra
@pytest.mark.parametrize("name", BOOKS)
def test_damaged_workbooks_and_zips(name):
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        read_or_refused({name: with_odd_bytes(rng, BOOKS[name])})
        if name != "s.xls":
            with zipfile.ZipFile(io.BytesIO(BOOKS[name])) as archive:
                parts = {part: archive.read(part) for part in archive.namelist()}
            part = rng.choice(sorted(parts))
            read_or_refused({name: zipped(parts | {part: with_odd_bytes(rng, parts[part])})})


def test_damaged_schedules():
    for seed in range(ROUNDS):
        data = with_odd_cells(random.Random(seed), b"crew,stand,start,end\nC,A,2027-01-04,\nC,B,08/01/2027,\n")
        try:
            assert all(job.stand in "AB" for job in read_schedule(("s.csv", data), small()).jobs)
        except InputError as error:
            assert error.findings
