import pytest

import harvest
from harvest.files.variants import Change
from harvest.reports.explaining import losses, ranking
from harvest.reports.report import Report
from tests.forests import closure, crew, job, need, small
from tests.mills import with_everything


def test_no_remedy_is_offered_that_plainly_costs_more_than_its_cause():
    def remedy(idle_cost, shortage_cost):
        demand = [need(1, 3, m3_per_day=150, shortage_cost=shortage_cost)]
        run = harvest.evaluate(small(crews=[crew(idle_cost_per_day=idle_cost)], demand=demand), [job("C", "A", 0)])
        return harvest.why(run)["remedy"][0].partition(" ")[0]

    assert [remedy(0, 40), remedy(5000, 40), remedy(5000, 9)] == ["Hire", "Buy", ""]


def pine(**terms):
    return [{"product": "pine", "shelf_life_days": 6, "waste_cost": 7} | terms]


@pytest.mark.parametrize(
    ("tables", "title", "cost", "remedy"),
    [
        ({"products": pine(min_age_days=4), "demand": [need(2, 5)]}, "too young", 4000, "when it is 2 days old"),
        ({"products": pine(), "demand": [need(5, 6, max_age_days=1)]}, "too old", 4000, "whole shelf life"),
        (
            {"products": pine(waste_cost=0), "demand": [need(1, 3)], "closures": [closure("road", "A", 1, 2)]},
            "Closed roads",
            4000,
            "road open at A",
        ),
        ({"demand": [need(1, 3, m3_per_day=150)]}, "crews cannot cut enough", 8000, "one more crew like C"),
    ],
)
def test_the_first_cause_and_that_its_remedy_lessens_the_shortage(tables, title, cost, remedy):
    run = harvest.evaluate(small(**tables), [job("C", "A", 0)])
    first = harvest.why(run).iloc[0]
    assert title in first["reason"] and remedy in first["remedy"] and first["cost"] == pytest.approx(cost)
    base, tried = harvest.try_remedy(run, 1, generations=2, workers=1)
    assert tried.demand_met > base.demand_met


def test_the_causes_add_up_to_the_plan_and_every_remedy_is_a_legal_scenario(quarter_run):
    for run in (
        quarter_run,
        harvest.plan(with_everything(), generations=1, workers=1),
        harvest.evaluate("quarter-mills", quarter_run.plan.schedule),
    ):
        lost = sum(run.plan.costs.get(part, 0) for part in ("shortage", "low_stock", "waste", "target"))
        assert harvest.why(run)["cost"].sum() == pytest.approx(lost, abs=1)
        for cause in (cause for cause in ranking.main_causes(Report(run)) if cause.remedy):
            assert harvest.vary(run.scenario, *(Change(**change) for change in cause.remedy.changes)) != run.scenario


def test_like_days_are_told_once():
    spells = losses.spells(Report(harvest.evaluate(small(), [])), losses.SHORT)
    assert [(row.m3, row.cost, (row.to - row[3]).days) for row in spells.itertuples()] == [(450, 18_000, 8)]
