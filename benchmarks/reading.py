"""How the time to read a scenario grows with its size, in each format.  python -m benchmarks.reading"""

import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any

import harvest
from benchmarks.common import print_machine, print_table
from harvest.exports.spreadsheets import csv_bytes
from harvest.files.scenarios import read_uploads
from tests.files.saving import files_of, ods, xls, xlsx

ROWS = (4_000, 16_000, 64_000)  # a sheet of an .xls file holds 65,536
WRITERS: dict[str, Callable[[list[list[Any]]], bytes]] = {
    "csv": lambda rows: csv_bytes(rows[0], rows[1:]),
    "xlsx": lambda rows: xlsx({"demand": rows}),
    "xls": lambda rows: xls({"demand": rows}),
    "ods": lambda rows: ods({"demand": rows}),
}


def demand(scenario: harvest.Scenario, count: int) -> list[list[Any]]:
    """With a unit to convert, a column of notes, and a subtotal after every nine rows."""
    header = ["Cliente", "Início", "Término", "Demanda (m³/semana)", "Multa", "Obs"]
    days = (scenario.start + timedelta(days=k % scenario.days) for k in range(count))
    rows = (
        ["M1", day, day, 7, 150, "ok"] if k % 10 < 9 else ["M1 Total", None, None, 63] for k, day in enumerate(days)
    )
    return [header, *rows]


def rows() -> Iterator[list[str]]:
    scenario = harvest.load_scenario("month")
    for kind, write in WRITERS.items():
        times = []
        for count in (100, *ROWS):
            files = files_of(scenario, demand=None, **{f"Demanda.{kind}": write(demand(scenario, count))})
            began = time.perf_counter()
            read = read_uploads(files)
            times.append(time.perf_counter() - began)
            assert len(read.tables["demand"]) == count * 9 // 10
        yield [kind, *(f"{seconds:.2f}" for seconds in times[1:])]


if __name__ == "__main__":
    print_machine()
    print_table("Seconds to read and check", ["format", *(f"{count:,} rows" for count in ROWS)], rows())
