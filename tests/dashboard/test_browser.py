from pathlib import Path

import openpyxl
import psutil
import pytest

import harvest
from harvest.store.store import Store
from tests.dashboard.browser import choose, dashboard, needs_chromium, visit
from tests.forests import job, small
from tests.processes import wait_for

pytestmark = needs_chromium


def metric(page, label, value):
    page.get_by_test_id("stMetric").filter(has_text=label).get_by_text(value, exact=True).first.wait_for()


@pytest.mark.extra
def test_from_an_empty_database_through_a_run_the_flows_and_a_comparison():
    with dashboard("harvest.db") as (page, address, server):
        requested = []
        page.on("request", lambda request: requested.append(request.url))
        assert {c.laddr.ip for c in psutil.Process(server.pid).net_connections() if c.status == "LISTEN"} == {
            "127.0.0.1"
        }
        page.goto(address)
        page.get_by_role("button", name="Plan an example").click()
        page.get_by_text("Searching:").wait_for()
        page.reload()  # the search is its own process
        page.get_by_role("button", name="Open this plan").click()
        first = harvest.load_run(1)
        assert first.status == "finished"
        metric(page, "Total cost", f"{first.total_cost:,.0f} BRL")

        visit(page, "Daily flows")
        loads = first.plan.deliveries
        fortnight = loads[loads["date"] < "2027-01-18"]
        metric(page, "Delivered", f"{fortnight['m3'].sum():,.0f} m³")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download deliveries").click()
        download.value.save_as("deliveries.xlsx")
        lines = fortnight.drop_duplicates(["date", "stand", "product", "client"])
        assert openpyxl.load_workbook("deliveries.xlsx").active.max_row == len(lines) + 1

        visit(page, "Run")
        choose(page, "Scenario", "quarter (as in run 1)")
        page.get_by_role("button", name="Start the search").click()
        wait_for(lambda: len(harvest.runs()) == 2 and len(Store().history(2)) > 1)
        page.get_by_role("button", name="Stop and keep the best").click()
        page.get_by_role("button", name="Resume").wait_for()
        second = harvest.load_run(2)
        visit(page, "Compare")
        page.get_by_role("tab", name="Cost waterfall").click()
        page.locator(".stVegaLiteChart").get_by_text(f"{second.total_cost:,.0f}", exact=True).wait_for()
        assert second.status == "stopped"
        assert [url for url in requested if url.startswith("http") and not url.startswith(address)] == []


def test_an_upload_and_odd_names_show_as_typed():
    image, tag = "![x](y)", "<b>"
    stands = [row | {"stand": name} for row, name in zip(small().tables["stands"], (image, tag), strict=True)]
    scenario = small(
        {"name": tag, "currency": "*$*"},
        stands=stands,
        volumes=[{"stand": name, "product": "pine", "m3": 300} for name in (image, tag)],
    )
    run = harvest.evaluate(scenario, [job("C", image, 0), job("C", tag, 4)])
    harvest.export_scenario(scenario, "mine.xlsx")
    with dashboard("harvest.db") as (page, address, _):
        page.goto(address)
        metric(page, "Total cost", f"{run.total_cost:,.0f} *$*")
        page.get_by_text("Run 1: <b> ·").wait_for()
        visit(page, "Schedule")
        for name in (image, tag):
            page.locator(".job").get_by_text(name, exact=True).wait_for()
        visit(page, "Why")
        page.get_by_role("tab", name="Waste").click()
        page.locator(".wrapping").get_by_text(image, exact=True).first.wait_for()
        assert page.locator('img[src$="/y"], img[src="y"], .notice b').count() == 0
        visit(page, "Scenarios")
        page.get_by_role("tab", name="Upload my own").click()
        page.locator("input[type=file]").set_input_files(Path("mine.xlsx"))
        page.get_by_role("button", name="Save this scenario").click()
        page.get_by_text("Saved <b>.").wait_for()
    assert Store().saved_scenario(1) == scenario
