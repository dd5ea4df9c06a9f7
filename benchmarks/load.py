"""How long pages take with many readers and a search.  python -m benchmarks.load [--readers N] [--seconds S]

The real server runs with signing in on. Each reader signs in with a browser, and then speaks to the server as a browser
does, without painting: twenty browsers would take the cores that are being measured. A draw is timed from its request
to the end of the page's script, first visits included.
"""

import argparse
import random
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

import harvest
from benchmarks.common import SCHEDULES, print_machine, print_table
from harvest.model.runs.options import Options
from harvest.search.warmup import warm_up
from harvest.workspace.workspace import Workspace
from tests.dashboard.browser import dashboard
from tests.team import provider

PAGES = ("", "schedule", "map", "flows", "months", "targets", "why", "compare", "today", "history")
FAULTS = ("notice error", "Sign in", "has no role")


class Draw(NamedTuple):
    page: str
    seconds: float
    is_whole: bool


def read(site: str, cookies: dict[str, str], seed: int, until: float, pause: float) -> list[Draw]:
    """Go from page to page and from day to day, with a random pause before each."""
    rng, draws = random.Random(seed), []
    options: dict[str, Any] = {"origin": site, "max_size": None, "proxy": None}
    options["subprotocols"] = ["streamlit", cookies["_streamlit_xsrf"]]
    options["additional_headers"] = {"Cookie": "; ".join(f"{name}={value}" for name, value in cookies.items())}
    with connect(f"{site.replace('http', 'ws')}/_stcore/stream", **options) as socket:
        while time.monotonic() + (wait := rng.expovariate(1 / pause)) < until:
            time.sleep(wait)
            asked, page = BackMsg(), rng.choice(PAGES)
            asked.rerun_script.page_name = page
            asked.rerun_script.query_string = f"run=1&day=2027-{rng.randint(2, 11):02}-{rng.randint(1, 28):02}"
            began, titles, faults = time.monotonic(), 0, 0
            socket.send(asked.SerializeToString())
            while (message := ForwardMsg.FromString(socket.recv(120))).WhichOneof("type") != "script_finished" or (
                message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
            ):
                element = message.delta.new_element
                titles += element.heading.tag == "h1"
                faults += element.HasField("exception") or any(
                    own in element.html.body + element.button.label for own in FAULTS
                )
            draws.append(Draw(page or "overview", time.monotonic() - began, bool(titles and not faults)))
    return draws


def measured(folder: Path, readers: int, seconds: float, pause: float) -> tuple[list[Draw], harvest.RunInfo]:
    db, names, port = folder / "harvest.db", [f"reader{k}" for k in range(readers)], provider.spare_port()
    harvest.adopt(run := harvest.evaluate("year", SCHEDULES / "year.csv", db=db), db=db)
    harvest.evaluate("year", run.plan.schedule[:-1], db=db)
    for name in names:
        harvest.set_role(f"{name}@example.com", "reader", db=db)
    with provider.provider(f"http://127.0.0.1:{port}", names, folder), dashboard(db, port) as (blank, site, _):
        jars = []
        for name in names:
            page = provider.signed_in(blank.context.browser, site, name)
            jars.append({cookie["name"]: cookie["value"] for cookie in page.context.cookies(site)})
            page.context.close()
        workspace = Workspace(db)
        workspace.launch([search := workspace.queue.plan(run.scenario, Options(seconds))])
        while workspace.info(search).total_cost is None:
            time.sleep(0.5)
        with ThreadPoolExecutor(readers) as threads:
            visits = [
                threads.submit(read, site, jar, k, time.monotonic() + seconds, pause) for k, jar in enumerate(jars)
            ]
        while workspace.info(search).status == "running":
            time.sleep(0.5)
    return [draw for visit in visits for draw in visit.result()], workspace.info(search)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--readers", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--pause", type=float, default=10, help="a reader's mean seconds between pages")
    options = parser.parse_args()
    warm_up()
    print_machine()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        draws, search = measured(Path(folder), options.readers, options.seconds, options.pause)
    by_page = defaultdict(list, {"all": draws})
    for draw in sorted(draws):
        by_page[draw.page].append(draw)
    rows = (
        [
            page,
            len(own),
            *(f"{value:.2f}" for value in np.percentile([draw.seconds for draw in own], (50, 95, 100))),
            sum(not draw.is_whole for draw in own),
        ]
        for page, own in by_page.items()
    )
    print_table("Seconds for a page", ["page", "draws", "median", "95%", "slowest", "lost or refused"], rows)
    print(f"\nThe search {search.status}, at {search.total_cost:,.0f} after {search.evaluations:,} evaluations.")


if __name__ == "__main__":
    main()
