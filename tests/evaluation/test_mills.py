"""Rules 9 to 14. On `small`, A gives 100, 100 and 50 m³ on days 0 to 2, and M needs 50 a day from day 1."""

import pytest

import harvest
from harvest.reports import mills
from harvest.reports.explaining import mill_causes, why
from harvest.reports.report import Report
from harvest.workspace.loading import price
from tests.forests import day, job, need, small
from tests.mills import offer, order, random_mills, with_everything, yard
from tests.reference_mills import MillsReference

A_FIRST = [job("C", "A", 0)]


def test_a_band_takes_more_at_its_price_and_is_short_only_of_its_least():
    plan = price(small(demand=[need(1, 2, max_m3_per_day=80, price_per_m3=30)]), A_FIRST)
    assert (plan.costs["revenue"], plan.costs["shortage"], plan.demand_met) == (-160 * 30, 0, 1)


def test_wood_in_a_yard_does_not_spoil():
    plan = price(small(demand=[need(8, 9)], yards=[yard(max_m3=70)]), A_FIRST)
    assert plan.yards["used_m3"].sum() == 70 and plan.yards["stock_m3"].max() == 70 and plan.demand_met == 0.7


def test_cover_costs_each_night_and_half_the_shortage_cost_on_the_last():
    plan = price(small(demand=[need(cover_days=1)], yards=[yard(low_cost=2)]), [])
    assert plan.costs["low_stock"] == 8 * 50 * 2 + 50 * 20


def test_an_order_counts_by_its_days_inside_and_a_spot_sale_is_no_demand():
    firm = price(small(demand=[], orders=[order(-4, 3, shortage_cost=9, max_m3_per_day=10)]), A_FIRST)
    assert (firm.costs["shortage"], firm.demand_met, set(firm.deliveries["order"])) == (10 * 9, 0.75, {"O1"})
    spot = price(small(demand=[], orders=[order(m3=900, price_per_m3=5)]), A_FIRST)
    assert (spot.costs["revenue"], spot.demand_met) == (-250 * 5, 1)


def test_wood_is_bought_only_where_that_is_cheaper_than_going_short():
    plan = price(small(purchases=[offer(), offer(supplier="Q", cost_per_m3=41)]), [])
    assert plan.costs["purchase"] == 9 * 10 * 20 and set(plan.purchases["supplier"]) == {"P"}


def test_a_transfer_takes_only_last_nights_stock():
    clients = [{"client": "M", "x_km": 0, "y_km": 0}, {"client": "T", "x_km": 3, "y_km": 0}]
    tables = {"clients": clients, "yards": [yard("T")], "transfers": [{"from": "T", "to": "M"}]}
    plan = price(small(**tables, demand=[need(0, 1)], purchases=[offer(client="T")]), [])
    assert plan.transfers[["m3", "cost"]].to_numpy().tolist() == [[10, 16]] and plan.transfers["date"][0].date() == day(
        1
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_cost_is_the_independent_optimum_and_the_tables_add_up_to_it(seed):
    scenario = random_mills(seed, stands=6, days=10)
    report = Report(run := harvest.plan(scenario, generations=1, workers=1, seed=seed))
    plan, daily, orders = run.plan, mills.accounts(report), mills.orders(report)
    assert run.total_cost == pytest.approx(MillsReference(scenario).cost(plan.schedule), abs=0.02)
    assert run.total_cost == pytest.approx(run.history[-1].best_cost, abs=0.01)
    from_tables = {
        "haul": plan.deliveries["haul_cost"].sum() + plan.transfers["cost"].sum(),
        "shortage": why.shortages(report)["cost"].sum(),
        "yard": daily["yard_cost"].sum(),
        "low_stock": mill_causes.low_yards(report)["cost"].sum(),
        "purchase": plan.purchases["cost"].sum(),
        "revenue": -daily["revenue"].sum() - orders["revenue"].sum(),
    }
    assert from_tables == pytest.approx({part: plan.costs[part] for part in from_tables}, abs=0.1)
    assert why.waste(report)["waste_m3"].sum() == pytest.approx(plan.piles["waste_m3"].sum())
    for row in scenario.tables["yards"]:
        own = daily[(daily["client"] == row["client"]) & (daily["product"] == row["product"])]
        change = own[list(mills.SOURCES)].sum(axis=1) - own["transferred_out_m3"] - own["used_m3"]
        assert (row["opening_m3"] + change.cumsum()).tolist() == pytest.approx(own["stock_m3"].tolist(), abs=0.001)


def test_a_negative_total_has_a_gap_on_the_cost_before_revenue():
    run = harvest.plan(with_everything(), generations=2, workers=1)
    assert run.revenue == -run.plan.costs["revenue"] and run.lower_bound <= run.total_cost < 0
    assert run.gap == pytest.approx((run.total_cost - run.lower_bound) / (run.lower_bound + run.revenue), abs=1e-6)
    assert harvest.runs()[0].gap == run.gap


def test_why_names_a_missed_order_and_a_low_yard():
    report = Report(harvest.evaluate(with_everything(), A_FIRST))
    assert why.shortages(report)["explanation"].str.match("Order O1 ended short.*the gate took in its most").any()
    shut = small(demand=[need(1, 3, cover_days=4)], yards=[yard(low_cost=1, max_m3_per_day=55)])
    low = mill_causes.low_yards(Report(harvest.evaluate(shut, A_FIRST)))
    assert low[["low_m3", "cost", "cause"]].to_numpy().tolist() == [[195, 195 + 190 + 185, "Gate or yard at its limit"]]
