"""How long each dashboard page takes to work out.  python -m benchmarks.pages DATABASE

The database's last two runs are shown. Times are of the page's script, under Streamlit's test runner; the browser's
painting is not included.
"""

import logging
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from streamlit.testing.v1 import AppTest

import harvest
from benchmarks.common import ROOT, print_machine, print_table
from dashboards.shell.scripts import SCRIPTS


def timed(app: AppTest, address: dict[str, str]) -> float:
    app.query_params.update(address)
    began, main = time.perf_counter(), sys.modules["__main__"]
    app.run()
    sys.modules["__main__"] = main  # Streamlit leaves its script there, and a spawned process would run it
    assert not app.exception, app.exception[0].value
    return time.perf_counter() - began


def page_times(database: Path) -> Iterator[tuple[str, float, float]]:
    """For each page, its slowest tab: the first visit, and a redraw."""
    logging.disable(logging.WARNING)
    os.environ["HARVEST_DB"] = str(database)
    app = AppTest.from_file(str(ROOT / "dashboards" / "app.py"), default_timeout=300)
    timed(app.switch_page(SCRIPTS["lab"]), {})  # imports
    for page, script in SCRIPTS.items():
        address = {"scenario": f"run-{harvest.runs(db=database)[-1].id}"}
        first, redraws = [timed(app.switch_page(script), address)], []
        for tab in [tab.label for tab in app.tabs] or [""]:
            address[f"{page}_tab"] = tab
            first.append(timed(app, address))
            redraws.append(median(timed(app, address) for _ in range(3)))
        yield page, max(first), max(redraws)


if __name__ == "__main__":
    print_machine()
    rows = ([page, f"{first:.2f}", f"{again:.2f}"] for page, first, again in page_times(Path(sys.argv[1])))
    print_table("Seconds, for the slowest tab of each page", ["page", "first visit", "redraw"], rows)
