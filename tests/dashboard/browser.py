"""The real dashboard in a real browser."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.processes import start, wait_for

CHROMIUM = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def dashboard(db):
    """A browser page, the dashboard's address and its process."""
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    server = start("dashboard", "--port", port, "--no-browser", "--db", db, stdout=subprocess.DEVNULL)
    try:
        wait_for(lambda: listening(port))
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET).new_page(
                viewport={"width": 1400, "height": 1000}
            )
            page.set_default_timeout(60_000)
            yield page, f"http://127.0.0.1:{port}", server
    finally:
        server.kill()
        server.wait()
