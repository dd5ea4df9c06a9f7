import json
import re
from datetime import date

import pytest
from playwright.sync_api import expect

import harvest
from harvest.files.in_memory import derived_from, from_rows
from tests.dashboard.browser import choose, dashboard, drag, needs_chromium, settled, visit
from tests.files.layers import folder, layer
from tests.forests import crew, farmed, job
from tests.wood import sorted_wood

NAME = "<img src=x onerror=alert(1)>"


def forest():
    base = harvest.load_scenario(folder(layer(fields={"stand": ["A", NAME], "type": ["flat"] * 2, "m3": [1500, 1000]})))
    crews, rates = ([*base.tables[name], base.tables[name][0] | {"crew": "D"}] for name in ("crews", "rates"))
    return derived_from(base, from_rows(base.settings, {**base.tables, "crews": crews, "rates": rates}))


@needs_chromium
@pytest.mark.extra
def test_dragging_the_keyboard_the_map_and_back():
    harvest.evaluate(forest(), [harvest.Job("C", "A", date(2027, 1, 4))])
    with dashboard("harvest.db") as (page, address, _):
        outside = []
        page.route(re.compile("^https://"), lambda route: (outside.append(route.request.url), route.abort()))
        page.goto(f"{address}/schedule")
        outcome = page.locator(".outcome")
        drag(page, page.locator(".stand"), 1, 0, 12)
        expect(outcome).to_contain_text(f"C starts {NAME} on Monday 4 Jan 2027. It pushes A by 2 days.")
        expect(outcome).to_contain_text("M gets 1,000 m³ more, and its shortage falls by 1,000 m³")
        page.locator('.job[data-stand="A"]').focus()
        for key in ("Enter", "ArrowDown", "ArrowRight", "Enter"):
            page.keyboard.press(key)
        expect(outcome).to_contain_text("D starts A on Thursday 7 Jan 2027")
        page.keyboard.press("l")
        expect(outcome).to_contain_text("A is locked.")
        page.keyboard.press("Delete")
        expect(outcome).to_contain_text("Unlock it to move it or take it out (rule 8)")
        page.keyboard.press("Control+z")
        expect(page.locator(".job.locked")).to_have_count(0)
        shown = outcome.inner_text()
        page.get_by_role("button", name="Save as a new run").click()
        page.wait_for_url(re.compile("run=2"))
        saved = harvest.load_run(2)
        assert saved.plan.schedule == (
            harvest.Job("C", NAME, date(2027, 1, 4)),
            harvest.Job("D", "A", date(2027, 1, 7)),
        )
        assert f"Total cost {saved.total_cost:,.0f}" in shown

        visit(page, "Map")
        settled(page)
        canvas = page.locator("canvas[data-view]")
        view, box = json.loads(canvas.get_attribute("data-view")), canvas.bounding_box()
        origin = {"x": box["width"] / 2 - view["x"] * view["scale"], "y": box["height"] / 2 + view["y"] * view["scale"]}
        canvas.click(position=origin)  # the first stand's centre
        page.wait_for_url(re.compile("open_stand=A"))
        expect(page.locator(".notice", has_text="D, 7 Jan 2027 to 9 Jan 2027, 1,500 m³")).to_be_visible()
        assert not outside and not page.locator("img[src=x]").count()
        choose(page, "Language · Idioma", "Português")
        expect(page.locator(".notice", has_text="D, 7 jan 2027 a 9 jan 2027, 1.500 m³")).to_be_visible()
        page.reload()
        page.get_by_text("Mapa de fundo").click()
        settled(page)
        assert outside and all(url.startswith("https://tile.openstreetmap.org/") for url in outside)
        for _ in range(3):  # the background, the stand and the page
            page.go_back()
            settled(page)
        assert "/schedule" in page.url and "run=2" in page.url


@pytest.mark.extra
@needs_chromium
def test_a_visit_drags_as_one_and_opens_into_stands():
    rates = [{"crew": name, "type": "flat", "m3_per_day": 100} for name in "CD"]
    scenario = farmed({"part_days": True}, crews=[crew(move_days=0), crew(crew="D", move_days=0.25)], rates=rates)
    harvest.evaluate(scenario, [job("C", "A", 0), job("C", "B", 2), job("C", "X", 3)])
    with dashboard("harvest.db") as (page, address, _):
        page.goto(f"{address}/schedule?bars=visits")
        bars, outcome = page.locator(".job"), page.locator(".outcome")
        expect(bars).to_have_text(["F", "X"])
        assert bars.first.bounding_box()["width"] == pytest.approx(7 * bars.last.bounding_box()["width"], abs=2)
        drag(page, bars.first, 2, 1 - 0.25, 10)
        expect(outcome).to_contain_text("This is for A and 1 more stand of its block.")
        expect(outcome).to_contain_text("D starts A on Tuesday 5 Jan 2027")
        bars.last.dblclick()
        expect(bars).to_have_text(["X", "A", "B"])
        page.get_by_role("button", name="Save as a new run").click()
        page.wait_for_url(re.compile("run=2"))
        assert harvest.load_run(2).plan.schedule == (job("C", "X", 3), job("D", "A", 1), job("D", "B", 3))


@needs_chromium
@pytest.mark.extra
def test_a_pattern_is_changed_by_key_and_by_list_and_outlives_a_reload(browser):
    page, address = browser
    harvest.evaluate(sorted_wood(), [job("C", "A", 0)])
    page.goto(f"{address}/schedule")
    page.locator('.job[data-stand="A"]').click()
    page.keyboard.press("p")
    expect(page.locator(".outcome")).to_contain_text("Its pattern is short.")
    page.reload()
    page.locator('.job[data-stand="A"]').click()
    expect(choice := page.get_by_role("combobox", name="Pattern")).to_have_value("short")
    choice.select_option("long")
    expect(page.locator(".outcome")).to_contain_text("Its pattern is long.")
