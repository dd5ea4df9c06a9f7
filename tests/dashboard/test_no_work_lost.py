"""What is typed, pasted or uploaded is neither dropped nor changed, in a real browser."""

from datetime import date

import pytest

import harvest
from harvest import Change
from harvest.store.store import Store
from harvest.workspace.drafts.edits import Edits
from harvest.workspace.workspace import Workspace
from tests.dashboard.browser import choose, click, needs_chromium, paste, settled, tab, upload, visit
from tests.files.messy import meant, messy_workbook
from tests.files.saving import files_of
from tests.forests import day, job, small
from tests.processes import wait_for
from tests.reference import Reference

pytestmark = [needs_chromium, pytest.mark.extra]


def test_deleting_names_the_run_warns_of_its_children_and_can_be_undone(browser):
    page, address = browser
    first = harvest.evaluate(small(), [job("C", "A", 0)], name="Monday")
    harvest.plan(start_from=first.id, generations=0, workers=1, name="Child")
    page.goto(f"{address}/run?run=1")
    click(page, "Delete")
    dialog = page.get_by_role("dialog")
    dialog.get_by_text("Run 1: Monday").wait_for()
    dialog.get_by_text("Other runs came from it: 2.").wait_for()
    dialog.get_by_role("button", name="Delete run 1").dblclick()
    dialog.wait_for(state="detached")
    assert [run.name for run in harvest.runs()] == ["Child"]
    page.get_by_role("button", name="Undo").click()
    wait_for(lambda: [(run.name, run.parent) for run in harvest.runs()] == [("Monday", None), ("Child", 1)])


def test_a_link_to_a_deleted_run_says_so_and_shows_no_other(browser):
    page, address = browser
    harvest.evaluate(small(), [job("C", "A", 0)], name="Monday"), harvest.evaluate(small(), [], name="Other")
    Store().delete_run(1)
    for link, said in (("?run=9", "There is no run 9"), ("?run=1", "Run 1: Monday has been deleted")):
        page.goto(address + link)
        page.get_by_text(said).wait_for()
        assert page.get_by_test_id("stMetric").count() == 0
    click(page, "Bring it back")
    page.get_by_text("11,835 BRL").wait_for()


def test_pasted_cells_go_through_the_reader_survive_a_reload_and_are_planned(browser):
    page, address = browser
    Store().save_scenario(small())
    page.goto(f"{address}/scenarios")
    tab(page, "Edit the tables")
    choose(page, "Table", "Volumes")
    paste(page, "A\tpine\t111,5\nB\tpine\t1.250,0\nZ\tpine\t7")
    page.get_by_text("Your unsaved edits are kept").wait_for()
    click(page, "Check my edits")
    page.get_by_text('volumes, row 4, column stand, value "Z"').wait_for()
    assert [page.get_by_test_id(f"glide-cell-1-{row}").first.text_content() for row in range(3)] == ["2", "3", "4"]
    paste(page, "A\tpine\t111,5\nB\tpine\t1.250,0\n\t\t")
    choose(page, "Table", "Demand")
    paste(page, "M\tpine\t05/01/2027\t14/03/2027")
    wait_for(lambda: "demand" in Edits(Workspace(), "saved-1", small()).tables)
    page.reload()
    page.get_by_text("Your unsaved edits are kept").wait_for()
    click(page, "Plan this scenario")
    click(page, "Start the search")
    wait_for(lambda: harvest.runs())
    Store().change(1, stop_requested=True)
    planned = Store().scenario_of(1).tables
    assert [row["m3"] for row in planned["volumes"]] == [111.5, 1250]
    assert (planned["demand"][0]["from"], planned["demand"][0]["to"]) == (day(1), date(2027, 3, 14))


def test_a_cell_still_being_typed_in_is_planned(browser):
    page, address = browser
    Store().save_scenario(small())
    page.goto(f"{address}/scenarios")
    tab(page, "Edit the tables")
    choose(page, "Table", "Volumes")
    page.locator(".stDataFrame .dvn-scroller").first.click(position={"x": 800, "y": 50})
    settled(page)
    page.keyboard.press("Enter")
    page.locator("textarea.gdg-input").fill("77,5")
    click(page, "Plan this scenario")
    page.get_by_role("button", name="Start the search").wait_for()
    assert Store().saved_scenario(2).tables["volumes"][0]["m3"] == 77.5


def test_a_mended_file_takes_the_place_of_the_bad_one_and_an_unsaved_upload_is_planned(browser):
    page, address = browser
    page.goto(f"{address}/scenarios")
    tab(page, "Upload my own")
    upload(page, files_of(volumes="stand,product,m3\nA,pine,lots\n"))
    page.get_by_text('value "lots": expected a number').wait_for()
    upload(page, {"volumes (1).csv": files_of()["volumes.csv"]})
    page.get_by_text("takes the place of volumes.csv").wait_for()
    page.reload()
    page.get_by_text("small: 2 stands over 10 days, with no errors.").wait_for()
    click(page, "Plan this scenario")
    click(page, "Start the search")
    wait_for(lambda: harvest.runs())
    Store().change(1, stop_requested=True)
    assert Store().scenario_of(1) == small()


def test_a_messy_workbook_from_upload_to_a_checked_plan_and_again_next_week(browser):
    page, address = browser
    page.goto(f"{address}/scenarios")
    tab(page, "Upload my own")
    upload(page, {"semana 2027-02-22.xlsx": messy_workbook()})
    page.get_by_text('has no column "m3_per_day"').wait_for()
    choose(page, "What Apontamento is", "Output (m3_per_day)")
    choose(page, "Unit of Apontamento", "m³/hour")
    page.get_by_text("the hours in a working day are not known").wait_for()
    tab(page, "Settings")
    page.get_by_role("textbox", name="Working time").fill("10")
    page.keyboard.press("Enter")
    page.get_by_text("sheet Plan3: is not used; it has the columns of closures").wait_for()
    tab(page, "Sheets and files")
    choose(page, "What Plan3 is", "Closures")
    page.get_by_text("8,400 m³ in 3 stands, 30.5 ha").wait_for()
    click(page, "Plan this scenario")
    page.get_by_role("textbox", name="Time limit").fill("1")
    click(page, "Start the search")
    page.get_by_role("button", name="Open this plan").wait_for()
    run = harvest.load_run(1)
    assert run.scenario == meant() and run.total_cost == pytest.approx(Reference(meant()).cost(run.plan.schedule))

    visit(page, "Scenarios")
    tab(page, "Upload my own")
    upload(page, {"semana 2027-03-01.xlsx": messy_workbook(april=600)})
    page.get_by_text("These choices come from it").wait_for()
    click(page, "Save this scenario")
    wait_for(lambda: len(Store().scenario_names()) == 2)
    assert Store().saved_scenario(2) == meant(april=600)


def test_a_job_moved_with_a_delay_is_saved_as_previewed(browser):
    page, address = browser
    harvest.evaluate(small(), [job("C", "A", 0), job("C", "B", 4)])
    page.goto(f"{address}/schedule")
    tab(page, "Move a job")
    choose(page, "Stand", "B: C from 8 Jan 2027")
    page.get_by_role("textbox", name="Start").fill("05/01/2027")
    page.keyboard.press("Enter")
    page.get_by_text("Delay other jobs to make room").click()
    page.get_by_text("B: C from 8 Jan 2027 → C from 5 Jan 2027").wait_for()
    page.get_by_text("A: C from 4 Jan 2027 → C from 7 Jan 2027").wait_for()
    click(page, "Keep this change and make another")
    page.reload()
    tab(page, "Chart")
    page.get_by_text("2 unsaved changes").wait_for()
    chart = page.locator(".job")
    a, b = (chart.get_by_text(name, exact=True).bounding_box()["x"] for name in "AB")
    assert b < a
    tab(page, "Move a job")
    click(page, "Save as a new run")
    wait_for(lambda: len(harvest.runs()) == 2)
    assert harvest.load_run(2).plan.schedule == (job("C", "B", 1), job("C", "A", 3))


def test_what_if_and_compare_keep_to_the_runs_own_family(browser):
    page, address = browser
    base = harvest.evaluate(small(), [job("C", "A", 0)])
    dearer = {f"x{k}": harvest.vary(small(), Change("scenario", scale={"haul_cost_per_m3": k})) for k in (2, 3)}
    harvest.sweep(base, dearer, generations=0, workers=1)
    harvest.evaluate(small({"name": "other forest"}), [])
    page.goto(f"{address}/whatif?run=5")
    page.get_by_role("button", name="Add this change").wait_for()
    assert page.get_by_role("heading", name="Results").count() == 0
    page.goto(f"{address}/whatif?run=1")
    page.get_by_role("heading", name="Results").wait_for()
    page.goto(f"{address}/compare?run=4")
    page.get_by_role("tab", name="Figures").wait_for()
    assert page.get_by_test_id("stMultiSelect").inner_text().split("\n")[-2:] == ["Run 2: Base", "Run 4: x3"]


def test_a_note_and_a_list_of_changes_outlive_a_reload(browser):
    page, address = browser
    harvest.evaluate(small(), [job("C", "A", 0)])
    page.goto(f"{address}/run")
    page.get_by_role("textbox", name="Note").fill("for Monday")
    visit(page, "What if")
    page.get_by_role("textbox", name="Change in per cent").fill("7,5")
    click(page, "Add this change")
    page.get_by_text("1. Demand +7.5%").wait_for()
    choose(page, "What changes", "Something is closed for a while")
    page.get_by_role("textbox", name="To", exact=True).fill("14/03/2027")
    click(page, "Add this change")
    page.reload()
    page.get_by_text("1. Demand +7.5% 2. Crew C closed 4 Jan 2027 to 14 Mar 2027").wait_for()
    assert harvest.runs()[0].note == "for Monday"
