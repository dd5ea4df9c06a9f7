"""The real dashboard in a real browser."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.processes import ENVIRONMENT, start, wait_for

CHROMIUM = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
needs_chromium = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium on the PATH, or in CHROMIUM"
)
CLICK_MS = 80  # as long as a hand holds the button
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
def dashboard(db, port=0, **environment):
    """A browser page, the dashboard's address and its process."""
    with socket.create_server(("127.0.0.1", port)) as spare:
        port = spare.getsockname()[1]
    server = start(
        "dashboard",
        "--port",
        port,
        "--no-browser",
        "--db",
        db,
        stdout=subprocess.DEVNULL,
        env=ENVIRONMENT | environment,
    )
    try:
        wait_for(lambda: listening(port))
        with sync_playwright() as playwright:
            page = (
                playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
                .new_context(viewport={"width": 1400, "height": 1000})
                .new_page()
            )
            page.context.set_default_timeout(int(os.environ.get("BROWSER_SECONDS", 60)) * 1000)
            try:
                yield page, f"http://127.0.0.1:{port}", server
            finally:
                page.screenshot(path="last.png")  # in the test's own folder, to show why it failed
    finally:
        server.kill()
        server.wait()


def settled(page):
    """Wait until the script has stopped running, and has stayed so for longer than a grid waits to send its edits."""
    quiet = 0
    while quiet < 4:
        page.wait_for_timeout(100)
        quiet = (quiet + 1) * (page.get_by_test_id("stApp").get_attribute("data-test-script-state") == "notRunning")


def slow_line(page):
    """Before the page is opened. Gives a function that does steps while the server's answers are held back."""
    held, lines = None, []

    def connect(line):
        lines.append(line)
        line.connect_to_server().on_message(lambda data: held.append(data) if is_held(data) else line.send(data))

    def is_held(data):  # an upload cannot begin until it has been told where to go
        return held is not None and not ForwardMsg.FromString(data).HasField("file_urls_response")

    def answers():
        page.wait_for_timeout(50)
        return sum(ForwardMsg.FromString(data).HasField("script_finished") for data in held)

    def unanswered(*steps):
        nonlocal held
        held = []
        for step in steps:
            before = answers()
            step()
            wait_for(lambda before=before: answers() > before)
        while held:
            lines[-1].send(held.pop(0))
        held = None
        settled(page)

    page.route_web_socket("**/_stcore/stream", connect)
    return unanswered


def visit(page, title):
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click(delay=CLICK_MS)
    page.get_by_role("heading", name=title, exact=True).wait_for()


def tab(page, name):
    page.get_by_role("tab", name=name).click()
    settled(page)


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label, exact=True)
    box.scroll_into_view_if_needed()
    settled(page)  # scrolling closes an open list
    box.click()
    page.get_by_role("option", name=option, exact=True).click()
    settled(page)


def begin_upload(page, files):
    payloads = [{"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files.items()]
    field = page.locator("input[type=file]").element_handle()
    field.set_input_files(payloads)
    return field


def upload(page, files):
    """No script runs while files are on their way, so wait for the empty field that takes their field's place."""
    page.wait_for_function("field => !field.isConnected", arg=begin_upload(page, files))
    settled(page)


def paste(page, text, row=0):
    """Into the first grid, from a row's first cell after its number."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text + "\r\n")
    page.locator(".stDataFrame .dvn-scroller").first.click(position={"x": 120, "y": 50 + 35 * row})
    settled(page)
    page.keyboard.press("Control+V")
    settled(page)


def click(page, name):
    settled(page)  # or the button may move between the press and the release
    page.get_by_role("button", name=name, exact=True).click(delay=CLICK_MS)
    settled(page)


def drag(page, source, lane, day, days):
    """Onto a day of a crew's lane, in a chart of so many days."""
    box, target = source.bounding_box(), page.locator(".lane").nth(lane).bounding_box()
    page.mouse.move(box["x"] + 8, box["y"] + 8)
    page.mouse.down()
    page.mouse.move(target["x"] + target["width"] * (day + 0.3) / days, target["y"] + 15, steps=4)
    page.mouse.up()
