"""Pages always draw, one move is one step of history, and what is saved is what the tab shows."""

import http.server
import io
import re
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, contextmanager, nullcontext
from datetime import date
from urllib.parse import parse_qs, urlsplit

import psutil
import pytest
from PIL import Image
from playwright.sync_api import expect

import harvest
from harvest.store.store import Store
from harvest.workspace.drafts.edits import Edits
from harvest.workspace.drafts.uploads import Upload
from harvest.workspace.workspace import Workspace
from tests.dashboard.browser import (
    begin_upload,
    choose,
    click,
    dashboard,
    drag,
    needs_chromium,
    paste,
    settled,
    slow_line,
    tab,
    upload,
    visit,
)
from tests.dispatching.fleets import hauling
from tests.files import layers
from tests.files.saving import files_of
from tests.forests import day, job, need, small
from tests.processes import wait_for

pytestmark = [needs_chromium, pytest.mark.extra]
expect.set_options(timeout=30_000)


@contextmanager
def busy_cores():
    spinning = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(psutil.cpu_count())]
    try:
        yield
    finally:
        for process in spinning:
            process.kill()
            process.wait()


def volumes():
    return [row["m3"] for row in Edits(Workspace(), "saved-1", small()).result().tables["volumes"]]


def open_volumes(page, address):
    page.goto(f"{address}/scenarios?scenarios_tab=Edit the tables&table=Volumes")
    page.locator(".stDataFrame").first.wait_for()
    settled(page)


def test_the_page_that_opens_after_a_run_is_drawn_on_a_busy_machine(browser):
    page, address = browser
    harvest.evaluate(hauling(), [])
    page.set_default_timeout(180_000)
    for title, button, content in (
        ("Dispatch", "Dispatch", "What the trucks cost, and what binds"),
        ("Replan", "Replan from this day", "Crew by crew"),
        ("What if", "Plan the variants", "Results"),
    ):
        with busy_cores() if title == "Replan" else nullcontext():  # all three are opened by the same code
            page.goto(f"{address}/{title.lower().replace(' ', '')}?run=1")
            if title == "What if":
                click(page, "Add this change")
            page.get_by_role("textbox", name=re.compile("[sS]econds|Time")).fill("1")
            click(page, button)
            page.get_by_text("has finished").first.wait_for()
            expect(page.get_by_role("heading", name=title, exact=True)).to_be_visible()
            expect(page.get_by_role("heading", name=content)).to_be_visible()


def test_one_move_is_one_step_back_and_the_chosen_stand_comes_along(browser):
    page, address = browser
    harvest.evaluate(small(), [job("C", "A", 0)])
    page.goto(f"{address}/map?run=1&open_stand=A&colour=month")
    page.locator("canvas[data-view]").wait_for()
    settled(page)
    entries = page.evaluate("history.length")
    visit(page, "Daily flows")
    settled(page)
    assert page.evaluate("history.length") == entries + 1 and "open_stand=A" in page.url
    page.go_back()
    page.get_by_role("heading", name="Map", exact=True).wait_for()
    settled(page)
    assert "open_stand=A" in page.url and "colour=month" in page.url
    expect(page.locator(".notice", has_text="C, 4 Jan 2027 to 6 Jan 2027")).to_be_visible()


def test_a_locked_database_is_a_message_on_a_page_that_draws(browser):
    page, address = browser
    harvest.evaluate(small(), [job("C", "A", 0)], name="Monday")
    page.goto(f"{address}/run")
    page.get_by_role("textbox", name="Name", exact=True).fill("Tuesday")
    with closing(sqlite3.connect("harvest.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        page.keyboard.press("Enter")
        page.locator(".notice.error").wait_for()
    expect(page.get_by_role("heading", name="All runs")).to_be_visible()
    settled(page)
    expect(page.get_by_role("textbox", name="Name", exact=True)).to_have_value("Tuesday")
    assert not page.get_by_test_id("stException").count() and harvest.runs()[0].name == "Monday"


def test_a_double_click_starts_one_run_and_leaves_none_queued(browser):
    page, address = browser
    Store().save_scenario(small())
    page.goto(f"{address}/run")
    page.get_by_role("textbox", name="Time limit").fill("1")
    page.keyboard.press("Enter")
    settled(page)
    page.get_by_role("button", name="Start the search").dblclick(delay=60)
    page.get_by_role("button", name="Open this plan").wait_for()
    assert [run.status for run in harvest.runs()] == ["finished"]


def test_edits_outlive_more_columns_and_another_language(browser):
    page, address = browser
    scenario = small(demand=[need(), need(3, 4)])
    Store().save_scenario(scenario)
    page.goto(f"{address}/scenarios?scenarios_tab=Edit the tables&table=Demand")
    page.locator(".stDataFrame").first.wait_for()
    paste(page, "M\tpine\t2027-01-06")
    page.get_by_text("Show every table and column").click()
    settled(page)
    paste(page, "M\tpine\t2027-02-01\t2027-02-02\t\t7\t9", row=1)
    choose(page, "Language · Idioma", "Português")
    paste(page, "M\tpine\t2027-01-31", row=1)
    demand = Edits(Workspace(), "saved-1", scenario).result().tables["demand"]
    assert [(row["from"], row["m3_per_day"]) for row in demand] == [(day(2), 50), (date(2027, 1, 31), 7)]


def test_two_tabs_on_one_grid_keep_both_edits_and_plan_only_what_they_show(browser):
    first, address = browser
    Store().save_scenario(small())
    second = first.context.new_page()
    open_volumes(first, address), open_volumes(second, address)
    first.bring_to_front()
    paste(first, "A\tpine\t111")
    second.bring_to_front()
    paste(second, "B\tpine\t222", row=1)
    assert volumes() == [111, 222]
    first.bring_to_front()
    click(first, "Plan this scenario")
    first.get_by_text("was changed in another tab").wait_for()
    assert len(Store().scenario_names()) == 1
    assert first.get_by_test_id("glide-cell-4-1").first.text_content() == "222"
    first.get_by_role("textbox", name="Name of the new scenario").fill("both")
    click(first, "Plan this scenario")
    first.get_by_role("button", name="Start the search").wait_for()
    saved = Store().saved_scenario(2)
    assert (saved.name, [row["m3"] for row in saved.tables["volumes"]]) == ("both", [111, 222])


def test_a_schedule_is_not_saved_with_moves_that_its_tab_has_not_shown(browser):
    first, address = browser
    harvest.evaluate(small(), [job("C", "A", 0)])
    first.goto(f"{address}/schedule")
    drag(first, first.locator(".job"), 1, 1, 10)
    first.get_by_text("1 unsaved change.").wait_for()
    second = first.context.new_page()
    second.goto(f"{address}/schedule")
    drag(second, second.locator(".stand"), 1, 8, 10)
    second.get_by_text("2 unsaved changes.").wait_for()
    first.bring_to_front()
    click(first, "Save as a new run")
    first.get_by_text("was changed in another tab").wait_for()
    assert len(harvest.runs()) == 1
    expect(first.locator(".job")).to_have_count(2)
    click(first, "Save as a new run")
    wait_for(lambda: len(harvest.runs()) == 2)
    assert harvest.load_run(2).plan.schedule == (job("C", "A", 1), job("C", "B", 8))


def test_undo_says_what_it_undid_even_after_leaving_a_stand_uncut(browser):
    page, address = browser
    harvest.evaluate(small(), [job("C", "A", 0)])
    page.goto(f"{address}/schedule")
    page.locator(".job").click()
    page.get_by_text("Leave uncut", exact=True).click()
    expect(page.locator(".outcome")).to_contain_text("A is left uncut.")
    page.keyboard.press("Control+z")
    expect(page.locator(".outcome")).to_contain_text("Undone: A: C from 4 Jan 2027")
    expect(page.locator(".job")).to_have_count(1)


def test_a_layer_stays_when_the_tables_are_uploaded_again(browser):
    page, address = browser
    tables = {name: text.encode() for name, text in layers.TABLES.items()}
    scenario = harvest.load_scenario(layers.folder(layers.layer()))
    page.goto(f"{address}/scenarios?scenarios_tab=Upload my own")
    upload(page, {"tables.zip": layers.zipped(tables), **layers.layer()})
    click(page, "Save this scenario")
    tab(page, "Upload my own")
    upload(page, {"mended.zip": layers.zipped(tables | {"crews.csv": b"crew,move_cost\nC,70\n"})})
    click(page, "Save this scenario")
    mended = Store().saved_scenario(2).tables
    assert (mended["stands"], mended["crews"][0]["move_cost"]) == (scenario.tables["stands"], 70)


def test_a_wrong_cell_of_an_upload_is_mended_on_the_page(browser):
    page, address = browser
    page.goto(f"{address}/scenarios?scenarios_tab=Upload my own")
    upload(page, files_of(volumes="stand,product,m3\nA,pine,lots\nB,pine,100\n"))
    tab(page, "Edit the tables")
    page.get_by_role("textbox", name="Right value for row 2").fill("250")
    page.keyboard.press("Enter")
    click(page, "Save this scenario")
    assert Store().saved_scenario(1) == small()
    tab(page, "Supply and demand")
    page.get_by_text('"lots" in row 2 was changed to "250" on the page').first.wait_for()


def test_a_click_made_before_the_page_has_caught_up_undoes_no_choice(browser):
    page, address = browser
    unanswered = slow_line(page)
    for name in ("Monday", "Tuesday"):
        harvest.evaluate(small(), [job("C", "A", 0)], name=name)
    page.goto(f"{address}/scenarios?scenarios_tab=Upload my own")
    page.locator("input[type=file]").wait_for(state="attached")
    settled(page)
    unanswered(lambda: begin_upload(page, files_of()), page.get_by_role("tab", name="Edit the tables").click)
    page.get_by_text("Save the upload first").wait_for()
    unanswered(page.get_by_role("button", name="Run 1: Monday").click, page.get_by_role("tab", name="How it was").click)
    expect(page).to_have_url(re.compile("How"))
    assert parse_qs(urlsplit(page.url).query) == {
        "scenarios_tab": ["How it was read"],
        "run": ["1"],
        "scenario": ["upload"],
    }
    expect(page.get_by_role("button", name="Run 1: Monday")).to_be_disabled()


def test_back_before_the_answer_to_a_click_leaves_the_address_and_the_page_alike(browser):
    page, address = browser
    unanswered = slow_line(page)
    for name in ("Monday", "Tuesday", "Friday"):
        harvest.evaluate(small(), [job("C", "A", 0)], name=name)
    page.goto(f"{address}/months?run=1")
    page.get_by_role("button", name="Tuesday").click()
    expect(page).to_have_url(re.compile("run=2"))
    settled(page)
    unanswered(page.get_by_role("button", name="Friday").click, page.go_back)
    expect(page.get_by_role("button", name="Monday")).to_be_disabled()
    expect(page).to_have_url(re.compile("run=1"))


def test_typing_goes_on_while_the_field_before_is_taken_in(browser):
    page, address = browser

    def type_in_turn(first, second):
        for name, text in (first, second):
            page.get_by_role("textbox", name=name, exact=True).click(click_count=3)
            page.keyboard.type(text[:-1])
            settled(page)
            page.keyboard.type(text[-1])
        page.keyboard.press("Enter")

    page.goto(f"{address}/scenarios?scenarios_tab=Upload my own&choices_tab=Settings")
    upload(page, files_of(volumes="stand,product,m3\nA,pine,lots\nB,pine,some\n"))
    type_in_turn(("Right value for row 2", "250"), ("Right value for row 3", "100"))
    page.get_by_text("with no errors").wait_for()
    type_in_turn(("Days", "1000000"), ("Name", "South"))
    wait_for(lambda: Upload(Workspace()).chosen == {"days": "1000000", "name": "South"}, 30)
    assert [made.text for made in Upload(Workspace()).corrections] == ["250", "100"]


def test_boxes_that_have_just_left_the_page_give_no_answers(browser):
    page, address = browser
    unanswered = slow_line(page)
    page.goto(f"{address}/scenarios?scenarios_tab=Upload my own")
    upload(page, files_of())
    page.get_by_role("combobox", name=re.compile("^What .* is$")).first.wait_for()
    unanswered(*(page.get_by_role("tab", name=name).click for name in ("Sheets and files", "Settings")))
    page.get_by_text("What you give here comes before").wait_for()
    assert Upload(Workspace()).chosen == {}


def test_a_click_does_not_cut_the_last_ones_work_short(browser):
    page, address = browser
    page.goto(f"{address}/scenarios?scenarios_tab=Upload my own")
    page.locator("input[type=file]").wait_for(state="attached")
    settled(page)
    with closing(sqlite3.connect("harvest.db")) as other:
        other.execute("BEGIN IMMEDIATE")  # the upload waits to be kept until after the click
        begin_upload(page, files_of())
        expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "running")
        page.wait_for_timeout(500)
        page.get_by_role("tab", name="Edit the tables").click()
        page.wait_for_timeout(500)
    page.get_by_text("Save the upload first").wait_for()


def test_the_maps_background_is_drawn_from_a_tile_server():
    tile, asked = io.BytesIO(), []
    Image.new("RGB", (256, 256), "magenta").save(tile, "png")

    class Tiles(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(tuple(map(int, re.findall(r"\d+", self.path))))
            self.send_response(200)
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            self.wfile.write(tile.getvalue())

    harvest.evaluate(layers.folder(layers.layer()), [])
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with dashboard("harvest.db", HARVEST_TILES=f"http://127.0.0.1:{server.server_port}") as (page, address, _):
            page.goto(f"{address}/map")
            canvas = page.locator("canvas[data-view]")
            canvas.wait_for()
            assert not asked
            page.get_by_text("Background map").click()

            def magenta_share():
                picture = Image.open(io.BytesIO(canvas.screenshot())).convert("RGB").resize((40, 20))
                pixels = [picture.getpixel((x, y)) for x in range(40) for y in range(20)]
                return sum(red > green + 40 < blue for red, green, blue in pixels) / len(pixels)

            wait_for(lambda: magenta_share() > 0.7, 30)
        server.shutdown()
    zoom = asked[0][0]  # the first stand is at 50.606° W, 24.322° S, which is this far across and down the world
    assert (zoom, int(0.359428 * 2**zoom), int(0.569686 * 2**zoom)) in asked
