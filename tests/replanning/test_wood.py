"""Patterns, downgrades and targets through a replan."""

from dataclasses import replace

import pytest

import harvest
from harvest import Change
from harvest.model.runs.settings import Spent
from tests.forests import day, job
from tests.replanning.weeks import daily, log, planned, replanned, row_of_stands, table, warnings
from tests.wood import open_ended, random_wood, sorted_wood, target

SHORT = replace(job("C", "A", 0), pattern="short")


def volumes(run, stand="A"):
    return {row["product"]: row["m3"] for row in run.scenario.tables["volumes"] if row["stand"] == stand}


def limits(run):
    return [(row["per"], row["from"], row["to"], row["min"], row["max"]) for row in run.scenario.tables["targets"]]


def test_a_job_under_way_keeps_its_pattern_in_every_later_replan():
    again = replanned(harvest.evaluate(sorted_wood(), [SHORT]), 1)
    assert again.plan.schedule[0].pattern == "short"
    assert again.plan.piles.query("stand == 'A' and crew == 'C'")["m3"].sum() == pytest.approx(200)
    last = replanned(again, 2).plan.piles.query("stand == 'A' and crew == 'C'")
    assert last.groupby("product")["m3"].sum().to_dict() == pytest.approx({"log": 50 / 3, "pulp": 250 / 3}, abs=0.01)


def test_a_log_that_fits_another_pattern_changes_it_and_says_so():
    cut = table("cutting", "date,stand,crew,product,m3", (0, "A", "C", "log", 80), (0, "A", "C", "pulp", 20))
    again = replanned(harvest.evaluate(sorted_wood(), [SHORT]), 1, **cut)
    assert again.plan.schedule[0].pattern == "long" and "A is taken to be cut by the pattern long" in warnings(again)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ((1, "A", "C", "log", 80, "long"), "A was begun by the pattern short. Its whole volume is now that of long"),
        ((1, "A", "C", "log", 80, "short"), "the products of A fit the pattern long better. It is cut by short"),
    ],
)
def test_a_logged_pattern_holds_and_is_questioned_where_the_facts_say_otherwise(row, said):
    second = replanned(harvest.evaluate(sorted_wood(), [SHORT]), 1)
    third = replanned(second, 2, **table("cutting", "date,stand,crew,product,m3,pattern", row))
    assert third.plan.schedule[0].pattern == row[-1] and said in warnings(third)


def test_counted_wood_that_is_too_old_is_carried_on_as_the_lower_product():
    run = harvest.evaluate(sorted_wood(), [job("C", "A", 0)])
    again = replanned(run, 5, **table("stock", "stand,product,cut,m3", ("A", "log", 0, 30), ("A", "log", 2, 10)))
    assert [(row["product"], row["m3"]) for row in again.scenario.tables["stock"]] == [("pulp", 30), ("log", 10)]
    assert "30 m³ of log is past its shelf life, and is carried on as pulp" in warnings(again)
    for m3 in (again._handover.tables["balance"]["m3"], harvest.review(again, day(7)).balance["m3"]):
        assert sum(m3[:5]) == pytest.approx(sum(m3[5:]))


def test_a_ticket_for_a_lower_product_is_a_downgrade():
    """Day 0 gave 80 m³ of logs and 20 of pulp."""
    run = harvest.evaluate(sorted_wood(), [job("C", "A", 0)])
    again = replanned(run, 2, **table("hauled", "date,stand,product,client,m3", (1, "A", "pulp", "P", 70)))
    left = {(row["product"], row["cut"]): row["m3"] for row in again.scenario.tables["stock"]}
    assert sum(left.values()) == pytest.approx(130) and left["log", day(1)] == pytest.approx(80)
    assert "hauled as pulp is taken to be downgraded log" in warnings(again) and "more" not in warnings(again)


def test_a_total_counts_what_was_done_earlier_in_its_period():
    """28 of January's 31 days count. K1 cut 90 m³ a day for a week, and then 100 as planned."""
    run = planned(row_of_stands({"days": 40}, targets=[target("cut", per="month", min=3100, max=6200, crew="K1")]))
    again = replanned(run, 7, **log(*daily(range(7), 90)))
    assert limits(again) == [(None, day(7), day(27), 2800 - 630, 5600 - 630), ("month", day(28), None, 3100, 6200)]
    assert limits(replanned(again, 9))[0] == (None, day(9), day(27), 2800 - 830, 5600 - 830)


def test_a_total_for_the_whole_plan_keeps_its_days_and_stock_to_hand_on_moves_to_the_new_end():
    run = planned(row_of_stands(targets=[target("delivered", max=2000), target("roadside", min=300)]))
    again = replanned(run, 7, days=35)
    assert limits(again) == [(None, day(7), day(27), None, 2000 - 6 * 150), (None, None, None, 300, None)]
    assert again.plan.targets["to"].dt.date.tolist() == [day(27), day(41)]


@pytest.mark.extra
@pytest.mark.parametrize("seed", range(10))
def test_a_replan_with_no_news_loses_no_wood(seed):
    run = harvest.plan(random_wood(seed, stands=4, days=10), generations=1, workers=1)
    m3 = harvest.review(run, day(4)).balance["m3"]
    assert m3[:5].sum() == pytest.approx(m3[5:].sum(), abs=0.05)
    again = replanned(run, 4)
    begun = {own.stand: own.pattern for own in run.plan.schedule if own.start < day(4)}
    assert all(begun.get(own.stand, own.pattern) == own.pattern for own in again.plan.schedule)
    harvest.export_scenario(again.scenario, "again")
    assert harvest.evaluate("again", again.plan.schedule).total_cost == pytest.approx(again.total_cost, abs=0.05)


@pytest.fixture(scope="module")
def nordic(tmp_path_factory):
    """Three of its products can become pulpwood."""
    return harvest.plan(
        open_ended("nordic"), generations=0, workers=1, db=tmp_path_factory.mktemp("nordic") / "runs.db"
    )


@pytest.mark.parametrize("is_logged", [False, True])
def test_every_planned_haul_is_found_where_several_products_can_become_one(nordic, is_logged):
    run = harvest.evaluate(nordic.scenario, nordic.plan.schedule)
    sent = run.plan.deliveries.query("date < '2027-01-21'")
    sent[["date", "stand", "product", "client", "m3"]].to_csv("hauled.csv", index=False)
    state = harvest.review(run, day(17), hauled="hauled.csv" if is_logged else None)
    balance = dict(state.balance.to_numpy())
    assert len(run.plan.downgrades.query("cut < '2027-01-21'")["from"].unique()) > 1
    assert (balance["Hauled"], balance["Hauled and not logged as cut"]) == pytest.approx((sent["m3"].sum(), 0), abs=0.1)


def test_a_newer_workbook_that_starts_later_does_not_reset_a_total():
    cap = {"targets": [target("cut", max=2000)]}
    again = replanned(planned(row_of_stands(**cap)), 7, scenario=row_of_stands({"start": day(7)}, **cap))
    assert limits(again) == [(None, day(7), day(27), None, 2000 - 1400)] and "keeps its days" in warnings(again)


def test_a_what_if_on_a_replan_changes_the_whole_limit_and_so_does_the_next_replan():
    run = planned(row_of_stands({"days": 40}, targets=[target("cut", per="month", max=620, crew="K1")]))
    again = replanned(run, 7)
    assert limits(again)[0][-1] == 560 - 700 and "is already passed by 140" in warnings(again)
    stored = harvest.load_run(again.id).scenario
    looser = harvest.vary(stored, Change("targets", set={"max": 1550}), Change("targets", scale={"max": 2}))
    (_, varied) = harvest.sweep(again, {"looser": looser}, generations=0, workers=1)
    assert limits(varied) == [(None, day(7), day(27), None, 2800 - 700), ("month", day(28), None, None, 3100)]
    assert limits(replanned(varied, 9))[0] == (None, day(9), day(27), None, 2800 - 900)


def test_what_a_mean_has_missed_so_far_counts_as_spent():
    """All the wood lies further off than the target allows, so its miss adds up over any split."""
    run = planned(row_of_stands(targets=[target("mean km", per="month", max=2, miss_cost=1)]))
    again = replanned(run, 14, keep_days=14)
    assert run.plan.costs["target"] > 10_000
    assert sum(Spent.of(again.settings).parts.values()) + again.total_cost == pytest.approx(run.total_cost)
