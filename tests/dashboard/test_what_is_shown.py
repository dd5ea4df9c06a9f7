"""Forms keep what was typed and refuse what is wrong, and figures mean the same on every page."""

import ast
from pathlib import Path

import pytest

import dashboards
import harvest
from harvest.reports.report import Report
from harvest.store.store import Store
from harvest.workspace.drafts.edits import Edits
from harvest.workspace.drafts.keeping import keep, recall
from harvest.workspace.drafts.rescheduling import ScheduleDraft
from harvest.workspace.drafts.uploads import Correction, Upload
from harvest.workspace.forms import NOTE
from harvest.workspace.workspace import Workspace
from tests.dashboard.pages import Page
from tests.dispatching.fleets import carrier, hauling
from tests.files import layers
from tests.files.saving import files_of
from tests.forests import day, job, need, small
from tests.mills import offer, order, with_everything

FEWER_TRUCKS = "A carrier has another number of trucks"


def test_every_callback_fragment_and_dialog_shows_its_errors():
    found = []
    for path in Path(dashboards.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_callback = isinstance(node, ast.keyword) and node.arg in ("on_click", "on_change")
            if is_callback and isinstance(node.value, ast.Lambda | ast.Attribute):
                found.append(f"{path.name}:{node.lineno}")
            if isinstance(node, ast.Attribute) and ast.unparse(node) in ("st.fragment", "st.dialog"):
                found.append(path.name)
    assert found == ["widgets.py"] * 2


def test_a_dispatch_waits_for_a_sound_change_and_keeps_the_days_before_it():
    first = harvest.dispatch(harvest.evaluate(hauling(carriers=[carrier(trucks=2)]), []), day(0), days=4, seconds=5)
    page = Page("dispatch").set("selectbox", "What has changed", FEWER_TRUCKS)
    page.set("text_input", "To", "07/01/2027").set("text_input", "From", "06/01/2027")
    assert page.widget("text_input", "To").value == "07/01/2027"
    page.set("text_input", "Trucks", "2.5")
    assert "whole number" in page.notices and page.widget("button", "Dispatch again").disabled
    page.set("text_input", "Trucks", "0").click("Dispatch again")
    again = harvest.load_run(3)
    assert not len(again.plan.loads) and Report(again).window.dates == [day(2), day(3)]
    assert again.plan.deliveries["m3"].sum() == first.plan.deliveries.query("date < '2027-01-06'")["m3"].sum()


def test_typed_cutting_grows_with_the_first_day_and_can_be_brought_back(one_run):
    name = "typed cutting of run 1"
    page = Page("replan").set("text_input", "First day", "05/01/2027").click("Type the cutting")
    keep(Workspace(), name, [[str(day(0)), "A", "C", "90", "", ""]])
    page.run().set("text_input", "First day", "07/01/2027")
    assert "were added as the plan had them" in page.notices
    assert [row[3] for row in recall(Workspace(), name)] == ["90", "100", "50"]
    page.click("Discard the typed").click("Bring back what was typed")
    assert [row[3] for row in recall(Workspace(), name)] == ["90", "100", "50"]
    page.click("Replan from this day")
    assert Page("replan").click("Adopt as the plan in force").widget("button", "Mend its facts")
    assert [row[3] for row in recall(Workspace(), name)] == ["90", "100", "50"]


def test_deleting_the_plan_in_force_warns_and_leaves_none(one_run):
    harvest.adopt(one_run)
    harvest.adopt(harvest.evaluate(small(), []))
    assert "It is the plan in force" in Page("run").click("Delete").notices
    Store().delete_run(2)
    assert [run.in_force for run in harvest.runs()] == [False]


def test_an_ambiguous_cell_is_asked_about_whatever_another_holds():
    edits = Edits(Workspace(), "example-small", small())
    edits.change("volumes", {}, {0: {"m3": "1.500"}, 1: {"m3": "250.5"}})
    with pytest.raises(harvest.InputError, match='"1.500": is ambiguous'):
        edits.result()


def test_a_layer_goes_with_its_scenario_when_one_of_other_land_is_uploaded():
    upload, shapes = Upload(Workspace()), layers.layer("talhoes.shp")
    upload.add(files_of(small({"name": "first"})) | shapes)
    upload.save(small())
    assert set(shapes) <= set(upload.add(files_of())) and upload.read().scenario._remarks == ()


def test_more_demand_is_more_for_those_who_order_too():
    harvest.evaluate(small(orders=[order(shortage_cost=50)]), [job("C", "A", 0)])
    page = Page("whatif").set("text_input", "Change in per cent", "10")
    page.click("Add this change").click("Plan the variants")
    tables = harvest.load_run(3).scenario.tables
    assert (tables["demand"][0]["m3_per_day"], tables["orders"][0]["m3"]) == pytest.approx((55, 88))


def test_bought_wood_counts_alike_above_a_tab_and_in_it():
    harvest.evaluate(small(demand=[need(1, 3)], purchases=[offer(m3_per_day=50)]), [])
    assert Page("flows").metrics["Delivered"] == "150 m³"
    table = Page("flows", "Delivered against demand").table()
    assert table["Demand met (m³)"].sum() == 150 and "Delivered (m³)" not in table


def test_the_jobs_table_follows_unsaved_moves_and_a_job_cut_short_is_named(one_run):
    ScheduleDraft(Workspace(), Report(one_run)).place(job("C", "A", 8))
    page = Page("schedule")
    assert page.table()["Start"].dt.date.tolist() == [day(8)]
    assert "No longer finished inside the plan: A." in Page("schedule", "Move a job").notices


def close_the_crew(first, last):
    page = Page("whatif").set("selectbox", "What changes", "Something is closed for a while")
    return page.set("text_input", "From", str(day(first))).set("text_input", "To", str(day(last)))


def test_a_closure_releases_the_lock_that_it_breaks_and_says_so():
    harvest.evaluate(small(locks=[{"stand": "A", "crew": "C", "start": day(0)}]), [job("C", "A", 0)])
    page = close_the_crew(0, 1).click("Add this change")
    assert "breaks the lock on A, which is released from its start on 2027-01-04" in page.notices
    page.click("Plan the variants")
    assert [(row["crew"], row["start"]) for row in harvest.load_run(3).scenario.tables["locks"]] == [("C", None)]


def test_a_closure_outside_the_plan_is_warned_of_and_a_wrong_one_names_no_row(one_run):
    assert "lies wholly outside the plan" in close_the_crew(20, 21).click("Add this change").notices
    page = close_the_crew(5, 2)
    assert "notice error" in str([own.proto.body for own in page.app.get("html")]) and ", row " not in page.notices


def test_a_weighbridge_log_in_the_cutting_slot_is_called_that(one_run):
    Path("log.csv").write_text("date,stand,product,client,m3\n2027-01-05,A,pine,M,25\n")
    with pytest.raises(harvest.InputError, match="looks like a weighbridge log"):
        harvest.review(one_run, day(3), cutting="log.csv")


def test_mills_state_the_lowest_night_and_what_a_terminal_sends_on():
    run = harvest.evaluate(with_everything(), [job("C", "A", 0)])
    page = Page("mills").set("selectbox", "Client and product", ("T", "pine"))
    nights = run.plan.yards.query("client == 'T'")["stock_m3"]
    assert f"with {nights.min():,.0f} m³ against" in page.notices
    assert page.metrics["Transferred out"] == f"{run.plan.transfers['m3'].sum():,.0f} m³" != "0 m³"


def test_the_lab_reads_spaces_and_its_own_m_and_shows_no_shortage_in_a_balanced_problem():
    page = Page("lab").set("text_area", "A tableau", "2 5 5\nM 1 3\n4 4")
    assert page.table()["F1"].tolist() == ["16", "16"] and page.table(1).iloc[2].tolist()[:3] == ["Shortage", "", ""]


def test_the_usual_unit_can_be_the_answer_to_a_question_about_a_log(one_run):
    Store().keep_draft("hauled of run 1 content", b"date,stand,product,client,Net\n2027-01-05,A,pine,M,25\n")
    keep(Workspace(), "hauled of run 1", "log.csv")
    page = Page("replan")
    assert page.widget("selectbox", "Unit of Net").value is None
    assert "25.0 m³ in 1 row" in page.set("selectbox", "Unit of Net", "m³").notices


def test_typed_cutting_starts_without_the_days_that_the_news_has_closed(one_run):
    harvest.add_news("crew", "C", day(1))
    Page("replan").set("text_input", "First day", "07/01/2027").click("Type the cutting")
    assert [row[0] for row in recall(Workspace(), "typed cutting of run 1")] == [str(day(0)), str(day(2))]


def test_discarding_rows_that_were_never_touched_keeps_the_way_back_to_those_that_were(one_run):
    name, typed = "typed cutting of run 1", [[str(day(0)), "A", "C", "90", "", ""]]
    page = Page("replan").set("text_input", "First day", "05/01/2027").click("Type the cutting")
    keep(Workspace(), name, typed)
    page.run().click("Discard the typed").click("Type the cutting").click("Discard the typed").click("Bring back")
    assert recall(Workspace(), name) == typed


def test_a_mended_cell_that_reads_two_ways_is_refused():
    upload = Upload(Workspace())
    upload.add(files_of(volumes="stand,product,m3\nA,pine,lots\nB,pine,250.5\n"))
    with pytest.raises(harvest.HarvestError, match='"1.500": is ambiguous; write it as 1.5 or 1500'):
        upload.correct(Correction("volumes.csv", 2, "m3", "lots", "1.500"))
    assert not upload.corrections


def test_nothing_is_dispatched_with_news_that_the_tab_has_not_shown():
    harvest.evaluate(hauling(), [])
    page = Page("dispatch")
    harvest.add_news("carrier", "H", day(1))
    assert "changed in another tab" in page.click("Dispatch").notices and len(harvest.runs()) == 1


def test_a_what_if_stays_one_after_a_reload_and_typed_days_stay_too():
    harvest.dispatch(harvest.evaluate(hauling(), []), days=4, seconds=5)
    page = Page("dispatch").set("text_input", "First day", "05/01/2027")
    page.set("selectbox", "What has changed", "A carrier is closed").set("text_input", "From", "06/01/2027")
    assert page.widget("text_input", "First day").value == "05/01/2027"
    page.set("checkbox", "Only a what-if", True).click("Keep this change")
    Page("dispatch").click("Dispatch again")
    assert len(harvest.runs()) == 3 and harvest.news() == []
    assert "a lower total is no saving" in harvest.load_run(3).settings["warnings"][0]


def test_a_weight_that_is_chosen_as_the_volume_is_asked_for_its_unit(one_run):
    log = b"date,stand,product,client,Net,Amount\n2027-01-05,A,pine,M,20,25\n"
    Store().keep_draft("hauled of run 1 content", log)
    keep(Workspace(), "hauled of run 1", "log.csv")
    page = Page("replan").set("selectbox", "What Net is", "m3")
    assert "names no unit" in page.notices
    assert "25.0 m³ in 1 row" in page.set("selectbox", "What Amount is", "m3").notices


def test_a_setting_that_is_typed_and_also_left_out_of_the_file_is_listed_twice():
    upload = Upload(Workspace())
    upload.add(files_of())
    upload.choose("days", "30"), upload.choose("columns.scenario.days", NOTE)
    page = Page("scenarios", "Upload my own").set("selectbox", "Table", "scenario")
    assert sum(box.label == "What days is" for box in page.app.selectbox) == 2


def test_fields_go_back_to_what_is_stored(one_run):
    page = Page("run")
    page.app.text_input("name of 1").set_value("")
    assert page.run().app.text_input("name of 1").value == one_run.name
    page = Page("replan").set("date_input", "Choose a day", day(2)).set("text_input", "First day", str(day(4)))
    assert page.widget("date_input", "Choose a day").value == day(4)
    assert page.set("date_input", "Choose a day", day(2)).widget("text_input", "First day").value == str(day(2))


def test_risk_warns_of_news_that_came_after_its_run(one_run, caplog):
    lacking = "news is not in this plan: Crew C closed"
    assert "news" not in Page("risk").notices
    harvest.add_news("crew", "C", day(3))
    harvest.stress(one_run, trials=1, workers=1)
    assert lacking in Page("risk").notices and lacking in caplog.text


def test_a_run_takes_the_news_to_a_new_forest_and_warns_of_what_it_leaves_for_an_old_one(one_run, caplog):
    harvest.evaluate(small(), []), harvest.evaluate(small(), []), harvest.evaluate(small({"name": "other"}), [])
    harvest.add_news("crew", "C", day(3), forest="small")
    harvest.move_run(2, "new")
    assert [[item.first for item in harvest.news(name)] for name in ("small", "new")] == [[day(3)]] * 2
    harvest.move_run(3, "other")
    assert harvest.news("other") == [] and "this news stays in the old forest" in caplog.text


def test_a_pooled_dispatch_can_be_made_again_with_a_list_for_each_truck():
    fleet = carrier("<i>H", trucks=2, hours_per_day=3)
    harvest.dispatch(
        harvest.evaluate(hauling(demand=[need(0, 1, m3_per_day=90)], carriers=[fleet]), []), days=2, seconds=5
    )
    page = Page("dispatch")
    assert "2 loads of <i>H would not fit single trucks" in page.notices
    page.set("checkbox", "Whole trips", True).click("Dispatch again")
    page = Page("dispatch")
    assert page.notices.count("1. A → M") == 2 and "would not fit" not in page.notices
