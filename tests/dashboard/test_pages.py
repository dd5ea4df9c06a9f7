import pytest

import harvest
from harvest import languages
from harvest.languages import LOCALES
from harvest.store.store import Store
from harvest.workspace.drafts.edits import Edits
from harvest.workspace.drafts.keeping import keep, recall
from harvest.workspace.workspace import Workspace
from tests import catalogues
from tests.dashboard.pages import PAGES, Page
from tests.dispatching.fleets import blend, hauling
from tests.forests import day, job, need, small, stock_alone
from tests.mills import with_everything


@pytest.mark.parametrize("name", PAGES)
def test_every_page_opens_with_no_runs_and_with_an_empty_plan(name):
    assert Page(name).app.title
    harvest.evaluate(small(demand=[]), [])
    assert Page(name).app.title


@pytest.mark.extra
@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize("scenario", [stock_alone, with_everything])
def test_every_tab_opens_with_no_crews_and_with_mills(name, scenario):
    harvest.evaluate(small(), [])
    harvest.plan(scenario(), generations=1, workers=1)
    page = Page(name)
    assert page.app.title and all(Page(name, tab.label).app.title for tab in page.app.tabs)


@pytest.mark.parametrize("name", PAGES)
def test_every_tab_opens_on_a_dispatch(name):
    harvest.dispatch(harvest.evaluate(hauling(blends=[blend()]), []), day(1), days=2, seconds=5, workers=1)
    page = Page(name)
    assert page.app.title and all(Page(name, tab.label).app.title for tab in page.app.tabs)


def test_dispatch_then_cut_the_fleet_and_dispatch_again():
    harvest.evaluate(hauling(), [])
    Page("dispatch").click("Dispatch")
    page = Page("dispatch")
    assert "2 loads with 50 m³: 2 to M." in page.notices and page.widget("button", "Previous").disabled
    page.set("selectbox", "What has changed", "A carrier has another number of trucks")
    page.set("text_input", "From", "05/01/2027").click("Dispatch again")
    assert harvest.load_run(3).plan.loads["date"].dt.date.tolist() == [day(2), day(3)]
    assert harvest.load_run(3).plan.deliveries["date"].dt.date.min() == day(0)
    page = Page("dispatch")
    assert page.widget("selectbox", "Day").value == day(1) and "No loads on this day." in page.notices


def test_an_empty_database_offers_an_example():
    Page("overview").click("Plan an example")
    assert [(run.name, run.status) for run in harvest.runs()] == [("quarter", "finished")]


def test_overview(one_run):
    page = Page("overview")
    assert page.metrics == {
        "Total cost": "11,835 BRL",
        "Cost per m³ delivered": "47.34 BRL/m³",
        "Demand met": "55.6%",
        "Wood wasted": "0 m³",
        "Mean age at delivery": "2.2 days",
        "Mean haul": "5.0 km",
        "Crew use": "37.5%",
        "Stands cut": "1",
        "Cost per m³ cut": "47.34 BRL/m³",
        "Opening stock": "0 m³",
        "Closing stock": "0 m³",
        "Of it, will spoil unsold": "0 m³",
    }
    assert page.table()[["Client", "Short (m³)", "Days short"]].to_numpy().tolist() == [["M", 200, 4]]


def test_scenarios_show_warnings_and_can_be_edited_and_saved():
    Store().save_scenario(small())
    page = Page("scenarios")
    assert page.metrics["Stands"] == "2" and "Only 350 m³ stands" in page.notices
    assert page.table()[["Demand (m³)", "Standing (m³)"]].to_numpy().tolist() == [[450, 350]]
    page = Page("scenarios", "Edit the tables").set("toggle", "Show every table", True)
    for table in ["scenario", *small().tables, "volumes"]:
        page.set("selectbox", "Table", table)
    for m3 in (-1, 300):
        Edits(Workspace(), "saved-1", small()).change("volumes", {}, {0: {"m3": str(m3)}})
        assert "changed in another tab" in page.click("Check and save").notices and len(Store().scenario_names()) == 1
        page.click("Check and save")
        assert ("volumes, row 2, column m3" in page.notices) == (m3 < 0)
    volumes = [small().tables["volumes"][0] | {"m3": 300}, small().tables["volumes"][1]]
    assert Store().saved_scenario(2) == small({"name": "small, edited"}, volumes=volumes)


def test_run_start_and_annotate():
    Store().save_scenario(small())
    page = Page("run").click("Start the search")
    assert page.metrics["Best cost"] == f"{harvest.runs()[0].total_cost:,.0f} BRL"
    assert page.set("text_area", "Note", "for Monday").table()["Note"].tolist() == ["for Monday"]


def test_schedule_lists_jobs_and_uncut_stands(one_run):
    page = Page("schedule")
    assert page.table(1)[["Stand", "Standing (m³)"]].to_numpy().tolist() == [["B", 100]]
    assert page.table(0)[["Stand", "Cutting days", "Harvest cost (BRL)"]].to_numpy().tolist() == [["A", 3, 3000]]


def test_moving_a_job_prices_it_or_names_the_rule(one_run):
    page = Page("schedule", "Move a job").set("text_input", "Start", "09/01/2027")
    assert "not one of the crew's working days" in page.notices and not page.metrics
    page.set("text_input", "Start", str(day(9)))  # one day's cutting, too late for any demand: 1,000 + 60 + 50 + 18,000
    assert (page.metrics["Total cost"], page.app.metric[0].delta) == ("19,110 BRL", "+7,275 BRL")
    page.click("Save as a new run")
    assert harvest.load_run(2).plan.schedule == (job("C", "A", 9),)


def test_locking_and_searching_again():
    harvest.evaluate(small(), [job("C", "A", 3)])
    Page("schedule", "Lock and search again").set("multiselect", "Jobs to lock", ["A"]).click("Search again around 1")
    run = harvest.load_run(2)  # B costs the same on day 0 as on day 1
    assert (run.total_cost, run.plan.schedule[0].stand, run.plan.schedule[1]) == (9230, "B", job("C", "A", 3))


def test_daily_flows(one_run):
    page = Page("flows").set("selectbox", "Show", "One day").set("date_input", "Day", day(3))
    assert page.metrics == {
        "Delivered": "50 m³",
        "Demand not met": "0 m³",
        "Mean age at delivery": "2.0 days",
    }
    assert page.table()[["Stand", "Mean age (days)", "Client", "Distance (km)"]].to_numpy().tolist() == [
        ["A", 2, "M", 5]
    ]
    assert page.set("multiselect", "Stand", ["B"]).metrics["Delivered"] == "0 m³"
    assert Page("flows", "Delivered against demand").table()["Demand met (m³)"].tolist() == [50] * 5 + [0] * 4
    assert Page("flows", "Roadside stock").set("date_input", "Days", (day(0), day(4))).table()[
        "Left (m³)"
    ].tolist() == [50, 50]
    assert Page("flows", "Follow a pile").table()["Left (m³)"].tolist() == [100, 50, 0]


def test_why():
    harvest.evaluate(small(demand=[need(1, 1), need(9, 9)]), [job("C", "B", 0)])
    page = Page("why")
    assert "M, 13 Jan 2027: No pine between 1 and 3 days old" in page.notices and "2,000 BRL" in page.notices
    assert "50.0350Demand already met" in Page("why", "Waste").notices
    assert Page("why", "Marginal cost of wood").table()["Marginal cost (BRL/m³)"].tolist() == [-5, 40]
    assert Page("why", "What each stand's wood is worth").table()["Worth at roadside (BRL/m³)"].tolist() == [-8.5]
    page.click("Try this")
    assert harvest.load_run(3).name.startswith("Buy pine") and harvest.load_run(3).demand_met == 1


def test_compare(one_run):
    harvest.evaluate(small({"haul_cost_per_m3": 2}), [job("C", "A", 0), job("C", "B", 4)])
    assert "Harvest cost (BRL)3,0004,000+1,000" in (figures := Page("compare").notices) and "Idle" not in figures
    assert Page("compare", "Inputs that differ").table().iloc[0].tolist()[2:] == ["Haul cost (BRL/m³)", "1", "2"]
    assert Page("compare", "Stands that changed").table()["Change"].tolist() == ["Newly cut"]
    assert [
        len(Page("compare", tab).app.get("vega_lite_chart")) for tab in ("Cost waterfall", "Service and stock")
    ] == [1, 2]


def test_what_if(one_run):
    page = Page("whatif")
    for kind in page.widget("selectbox", "What changes").options[::-1]:
        page.set("selectbox", "What changes", kind)
    page.set("selectbox", "What changes", "Haul tariff goes up or down").set(
        "text_input", "Change in per cent", "100"
    ).click("Add this change")
    table = page.click("Plan the variants").table()
    assert table[["Variant", "Cost against base (BRL)"]].to_numpy().tolist() == [
        ["Base", 0],
        ["Haul tariff +100%", pytest.approx(250 * 2 + 100 * 3)],
    ]


def test_a_refusal_to_adopt_is_shown_as_a_message(one_run, monkeypatch):
    def refuse(*_):
        raise harvest.HarvestError("The database is read-only.")

    monkeypatch.setattr(Store, "adopt", refuse)
    assert "The database is read-only." in Page("overview").click("Adopt as the plan in force").notices


def test_the_week_from_typed_facts_to_an_adopted_replan(one_run):
    page = Page("replan").set("text_input", "First day", "31/01/2027")
    assert "covers 2027-01-04 to 2027-01-13" in page.notices
    page.set("text_input", "First day", "06/01/2027")
    assert page.metrics == {"Stands finished": "0", "Jobs under way": "1", "Roadside stock": "150 m³"}
    page = Page("replan").click("Type the cutting")  # a new visit keeps the day
    typed = recall(Workspace(), "typed cutting of run 1")
    assert typed == [[str(day(number)), "A", "C", "100", "", ""] for number in (0, 1)]
    keep(Workspace(), "typed cutting of run 1", [typed[0], [*typed[1][:3], "40,5", "", ""]])
    assert page.run().metrics["Roadside stock"] == "90 m³"
    page.click("Replan from this day")
    assert (harvest.load_run(2).scenario.tables["volumes"][0]["m3"], harvest.runs()[1].parent) == (109.5, 1)
    assert "Against run 1" in Page("replan").click("Adopt as the plan in force").notices
    harvest.evaluate(small(), [])
    assert "Run 2: small from 2027-01-06" in Page("overview").notices


def test_risk(one_run):
    page = Page("risk")
    assert "is ambiguous" in page.set("text_input", "Trials", "1.000").notices
    page.set("text_input", "Trials", "2").set("text_input", "Days lost", "100,0")
    assert page.click("Run the trials").metrics["Median cost"] == Page("risk").metrics["Median cost"] == "18,000 BRL"


def test_solver_lab():
    page = Page("lab").set("text_area", "A tableau", ",X,Y,supply\nA,2,5,5\nB,,1,3\ndemand,4,4,")
    assert page.table()[["Method", "F1", "Real density (%)"]].to_numpy().tolist() == [
        ["Sparse", "16", 75],
        ["Traditional", "16", 75],
    ]
    assert page.table(1).iloc[0].tolist()[:3] == ["A", "2 [4]", "5 [1]"]
    assert "Infeasible" in page.set("text_area", "A tableau", "2,,5\n,1,3\n4,4,").notices
    assert (
        page.set("radio", "Problem", "Generate it").set("text_input", "Density", "1").table()["Real density (%)"][0]
        == 100
    )
    batch = Page("lab", "A batch").set("text_area", "One experiment", "9,9,1,2\n9,9,0,3").click("Run the batch")
    assert (batch.table()["Infeasible (%)"].tolist(), len(batch.table(1))) == ([0, 100], 5)


def test_the_mills_tables_are_offered_only_to_who_uses_or_asks_for_them():
    page = Page("scenarios", "Edit the tables")
    assert "Yards" not in page.widget("selectbox", "Table").options
    assert "Yards" in page.set("toggle", "Show every table", True).widget("selectbox", "Table").options


def test_what_if_a_yard_were_smaller():
    harvest.evaluate(with_everything(), [job("C", "A", 0)])
    page = Page("whatif").set("selectbox", "What changes", "Yard capacity goes up or down")
    page.set("text_input", "Change in per cent", "-50").click("Add this change").click("Plan the variants")
    assert [row["max_m3"] for row in harvest.load_run(3).scenario.tables["yards"]] == [100, 100]


@pytest.mark.parametrize("language", LOCALES)
def test_every_page_and_tab_in_another_language(language, monkeypatch):
    harvest.evaluate(with_everything(), [job("C", "A", 0)])
    harvest.dispatch(harvest.replan(1, day(2), generations=1, workers=1), seconds=1, workers=1)
    monkeypatch.setenv("HARVEST_LANGUAGE", language)
    monkeypatch.setattr(languages, "_usual", list(languages._usual))
    known, english = catalogues.translations(language), set()
    for name in PAGES:
        page = Page(name)
        labels = [tab.label for tab in page.app.tabs]
        for tab in [None, *(message for message, text in known.items() if text in labels[1:])]:
            page = Page(name, tab) if tab else page
            texts = [e.label for kind in ("button", "selectbox", "tabs", "metric") for e in getattr(page.app, kind)]
            texts += [heading for table in page.app.dataframe if name != "scenarios" for heading in table.value.columns]
            english |= {text for text in texts if known.get(text, text) != text and text not in known.values()}
            assert "notice error" not in str([element.proto.body for element in page.app.get("html")]), (name, tab)
    assert not english
