"""The months, the end of a plan, and the report for a manager."""

import re
from datetime import date
from pathlib import Path

import openpyxl
import pytest

import harvest
from harvest import Change, HarvestError, Job
from harvest.reports import overview
from harvest.reports.management import ending, periods
from harvest.reports.report import Report
from tests.forests import day, farmed, job, need, small
from tests.mills import offer
from tests.wood import sorted_wood, target

QUICK = {"generations": 3, "workers": 1}
STOCK = [{"stand": "A", "product": "pine", "cut": day(-1), "m3": 100}]


def test_a_job_that_crosses_a_months_end_is_split_by_its_days():
    """It cuts 100 m³ on Friday 29 January, and 150 on 1 and 2 February."""
    stands = [row | {"area_ha": 5} for row in small().tables["stands"]]
    products = [{"product": "pine", "shelf_life_days": 3, "min_age_days": 2, "tonnes_per_m3": "0.8"}]
    scenario = small({"days": 31}, stands=stands, products=products, demand=[need(27, 27, m3_per_day=30)])
    months = harvest.monthly(harvest.evaluate(scenario, [Job("C", "A", date(2027, 1, 29))]))
    wanted = {
        "cut_m3": [100, 150], "cut_t": [80, 120], "area_ha": [2, 3], "delivered_m3": [30, 0],
        "harvest_cost": [1000, 2000], "ready_m3": [70, 150], "drying_m3": [0, 0], "spoilt_m3": [0, 70],
    }  # fmt: skip
    assert {name: months[name].round(6).tolist() for name in wanted} == wanted
    assert months.loc[0, ["mean_km", "mean_age", "cost_per_m3_cut"]].tolist() == pytest.approx([5, 2, 11.2])


def test_the_months_count_bought_wood_as_delivered_and_say_that_revenue_is_taken_off():
    """Nothing is cut, so M buys its 10 m³ a day for ten days, at 20, and sells them at 70."""
    report = Report(
        harvest.evaluate(small(demand=[need(0, 9, m3_per_day=10, price_per_m3=70)], purchases=[offer()]), [])
    )
    whole = periods.with_totals(report, "month", None).iloc[-1]
    assert (
        whole["Delivered (m³)"] == whole["Of it, bought (m³)"] == overview.figures(report)["delivered_m3"].value == 100
    )
    assert whole[["Cost less revenue (BRL)", "Cost per m³ delivered (BRL/m³)"]].tolist() == pytest.approx([-5000, 20])


def test_what_is_of_no_block_has_a_row_of_its_own():
    run = harvest.evaluate(farmed(), [job("C", "A", 0), job("C", "X", 4)])
    months = harvest.monthly(run, by="block").set_index("block")
    assert months["cut_m3"].to_dict() == {"F": 250, "": 50} and months["cost"].sum() == pytest.approx(run.total_cost)
    with pytest.raises(HarvestError, match='by is "farm"; expected one of crew'):
        harvest.monthly(run, by="farm")


def test_a_plan_that_runs_its_stock_down_says_so_and_offers_a_target():
    run = harvest.evaluate(small(stock=STOCK, demand=[need(0, 9, shortage_cost=90)]), [job("C", "A", 0)])
    warning = harvest.ending(run).iloc[0]
    assert "opens with 100 m³ and hands on 0 m³" in warning.warning and warning.target.endswith("pine: at least 100")
    mended = harvest.try_target(run, 1, **QUICK)
    assert harvest.targets(mended)["at_least"].tolist() == [100] and mended.parent == run.id
    assert not harvest.ending(mended)["target"].str.contains("Roadside").any()
    with pytest.raises(HarvestError, match="no warning number 7"):
        harvest.try_target(run, 7)


def test_stock_that_will_spoil_unsold():
    """Days 8 and 9 leave 190 m³ that is good up to days 11 and 12, in which the mill takes 30."""
    run = harvest.evaluate(small(demand=[need(0, 9, m3_per_day=10)]), [job("C", "A", 8)])
    assert ending.stock(Report(run)).iloc[0].tolist() == ["pine", 0, 190, pytest.approx(160)]
    assert "160 m³ will spoil unsold" in harvest.ending(run)["warning"][0]


def test_a_plan_that_leaves_the_far_stands_says_so():
    far = harvest.vary(small(), Change("stands", where={"stand": "B"}, set={"x_km": 60, "y_km": 80}))
    found = harvest.ending(harvest.evaluate(far, [job("C", "A", 0)]))
    row = found[found["warning"].str.contains("at 5 km, and leaves stands at 100 km")]
    assert row["target"].item() == "Mean haul (km): at least 31"


def test_why_and_compare_know_a_missed_target():
    plain = harvest.evaluate(small(), [job("C", "A", 0)])
    run = harvest.evaluate(small(targets=[target("cut", min=350, miss_cost=100)]), [job("C", "A", 0)])
    assert harvest.why(run).loc[0, ["reason", "cost"]].tolist() == ['The target "T" is missed', 10_000]
    assert "Missed target" in harvest.compare(plain, run).to_string()


@pytest.mark.parametrize(
    ("language", "heading"), [("en", "Costs by month"), ("pt", "Custos por mês"), ("es", "Costos por mes")]
)
def test_the_report_is_in_each_language_and_names_stay_text(language, heading):
    scenario = sorted_wood(targets=[target("cut", target="<b>deal</b>", min=300)])
    with harvest.in_language(language):
        harvest.export(harvest.evaluate(scenario, [job("C", "A", 0)]), "report.html")
    page = Path("report.html").read_text("utf-8")
    assert heading in page and "&lt;b&gt;deal" in page and "<b>deal" not in page and len(re.findall("<svg", page)) >= 2


def test_the_exports_have_the_months_the_pattern_and_the_downgrades():
    run = harvest.evaluate(sorted_wood(targets=[target("cut", min=300)]), [Job("C", "A", day(0), pattern="short")])
    harvest.export(run, "plan.xlsx")
    harvest.export(run, "plan")
    heading, *_, whole = openpyxl.load_workbook("plan.xlsx")["Months"].values
    assert dict(zip(heading, whole, strict=True))["Cost (BRL)"] == pytest.approx(run.total_cost, abs=0.5)
    assert "short" in next(Path("plan/work-orders").iterdir()).read_text("utf-8")
    for schedule in ("plan.xlsx", "plan/schedule.csv"):
        assert harvest.evaluate(run.scenario, schedule).plan.schedule == run.plan.schedule
    assert Path("plan/targets.csv").read_text("utf-8-sig").startswith("target,from,to,value,min,max,cost")
    assert Path("plan/downgrades.csv").read_text("utf-8-sig").startswith("stand,cut,from,to,m3")


def test_stock_that_was_never_there_is_not_said_to_be_run_down():
    scenario = small(products=[{"product": "pine", "shelf_life_days": 20, "min_age_days": 3}], demand=[need(0, 9)])
    warning = harvest.ending(harvest.evaluate(scenario, [job("C", "A", 0)]))["warning"][0]
    assert warning.startswith("The plan hands on only 0 m³ of pine")


@pytest.mark.parametrize(("least", "is_offered"), [(1, True), (100, False)])
def test_a_target_does_not_silence_the_warning(least, is_offered):
    scenario = small(stock=STOCK, demand=[need(0, 9)], targets=[target("roadside", min=least)])
    warning = harvest.ending(harvest.evaluate(scenario, [job("C", "A", 0)])).iloc[0]
    assert "runs its stock" in warning.warning and bool(warning.target) == is_offered
