"""Rules 20 to 25, worked out by hand. A has 250 m³ and B 100; the crew cuts 100 a day for 1,000, Monday to Friday."""

import pytest

import harvest
from harvest import InputError, Job
from harvest.reports import overview, schedule
from harvest.reports.explaining import ranking
from harvest.reports.report import Report
from harvest.workspace.loading import price
from tests.forests import closure, crew, day, farmed, job, need, small

PART_DAYS = {"part_days": True}
A_THEN_B = [job("C", "A", 0), job("C", "B", 2)]
HOME = {"crew": "C", "x_km": 0, "y_km": 0, "cost_per_km": 3}


def piles(plan):
    return [(row.stand, (row.cut.date() - day(0)).days, row.m3) for row in plan.piles.itertuples()]


def warned(scenario):
    return " | ".join(map(str, harvest.check(scenario)))


def test_a_crew_goes_on_the_moment_it_can_and_is_paid_by_the_share_of_the_day():
    run = harvest.evaluate(small(PART_DAYS, crews=[crew(move_days=0.3, idle_cost_per_day=10)]), A_THEN_B)
    assert piles(run.plan) == [("A", 0, 100), ("A", 1, 100), ("A", 2, 50), ("B", 2, 20), ("B", 3, 80)]
    assert (run.plan.costs["harvest"], run.plan.costs["idle"]) == pytest.approx((3500, 45))
    report = Report(run)
    assert overview.figures(report)["use"].value == pytest.approx(100 * 3.5 / 8)
    assert schedule.calendar(report)["C"].tolist()[:5] == ["A", "A", "A → B", "B", "(wait)"]
    assert schedule.daily_work(report)["day_share"].tolist() == pytest.approx([100, 100, 50, 20, 80])


def test_a_crew_must_be_there_before_the_day_ends():
    with pytest.raises(InputError, match="It needs 0.5 working days to move. So its next start can be 2027-01-07"):
        price(small(PART_DAYS, crews=[crew(move_days=0.5)]), A_THEN_B)


def test_a_job_that_begins_late_in_its_day_may_end_too_late():
    stands = [row | {"latest": day(2)} for row in small().tables["stands"]]
    with pytest.raises(InputError, match="B would end on 2027-01-07, after its latest day"):
        price(small(PART_DAYS, stands=stands, crews=[crew(move_days=0)]), A_THEN_B)


def test_jobs_of_one_day_go_by_their_turns_and_else_as_listed():
    scenario = small(PART_DAYS, crews=[crew(move_days=0)], rates=[{"crew": "C", "type": "flat", "m3_per_day": 400}])
    listed, turned = [job("C", "B", 0), job("C", "A", 0)], [Job("C", "B", day(0), 1), job("C", "A", 0)]
    assert [price(scenario, jobs).jobs["stand"].tolist() for jobs in (listed, turned)] == [["B", "A"], ["A", "B"]]
    run = harvest.evaluate(scenario, listed)
    harvest.export(run, "plan")
    assert harvest.evaluate(scenario, "plan").plan.schedule == (job("C", "B", 0), Job("C", "A", day(0), 1))
    with open("own.csv", "w") as file:
        file.write("crew,stand,start,sequence\nC,B,2027-01-04,2\nC,A,2027-01-04,1\n")
    assert harvest.evaluate(scenario, "own.csv").plan.jobs["stand"].tolist() == ["A", "B"]


def test_a_share_of_the_ready_day_may_be_gone():
    plan = price(small(PART_DAYS, crews=[crew(ready=day(1), ready_share=0.75)]), [job("C", "B", 1)])
    assert piles(plan) == [("B", 1, 25), ("B", 2, 75)]


def test_without_part_days_a_move_rounds_up_and_says_so():
    scenario = small(crews=[crew(move_days=0.3, ready_share=0.5)])
    with pytest.raises(InputError, match="It needs 1 working day to move"):
        price(scenario, [job("C", "A", 0), job("C", "B", 3)])
    assert "is rounded up to 1 day" in warned(scenario) and "it needs part_days" in warned(scenario)


def test_factors_multiply_and_each_m3_is_paid_for():
    seasons = [
        {"from": day(1), "to": day(2), "factor": 0.5},
        {"from": day(2), "to": day(9), "factor": 0.8, "type": "flat", "crew": "C"},
        {"from": day(0), "to": day(9), "factor": 0.1, "type": "steep"},
    ]
    stands = [row | {"output_factor": 1.2} for row in small().tables["stands"]]
    rates = [{"crew": "C", "type": "flat", "m3_per_day": 100, "cost_per_day": 1000, "cost_per_m3": 2}]
    plan = price(small(seasons=seasons, stands=stands, rates=rates), [job("C", "A", 0)])
    assert piles(plan) == [("A", 0, 120), ("A", 1, 60), ("A", 2, 48), ("A", 3, 22)]
    assert plan.costs["harvest"] == 4 * 1000 + 2 * 250


def test_a_crew_pays_for_the_way_from_home_and_goes_no_further_than_it_may():
    scenario = small(PART_DAYS | {"road_factor": 1.2}, homes=[HOME | {"max_km": 11}])
    assert price(scenario, [job("C", "A", 0)]).costs["commute"] == pytest.approx(2.5 * 3 * 6)
    with pytest.raises(InputError, match="B is 12.0 km from the home of C, which works no further than 11 km"):
        price(scenario, [job("C", "B", 0)])
    assert "no crew may reach it: the nearest that could cut it is C, whose home is 12 km away" in warned(scenario)


def test_a_plan_has_no_cost_part_for_a_rule_that_its_forest_does_not_use():
    assert not {"commute", "block"} & price(small(), []).costs.keys()


@pytest.mark.parametrize(
    ("stands", "changes", "cost"),
    [
        ("", {}, 0),
        ("", {"begun": True}, 900),
        ("", {"begun": True, "last_stand": "A"}, 0),  # the crew is there
        ("AB", {}, 200),
        ("AB", {"last_stand": "A"}, 0),
        ("A", {}, 200),  # it ends there
        ("A", {"begun": True}, 200 + 900),  # but it entered with its last job, and the block was begun without that
        ("AX", {}, 200 + 900),
        ("AX", {"remnant_cost": None}, 200 + 200),
        ("AX", {"earliest": day(10)}, 200),  # B is not for this plan
        ("AXB", {}, 2 * 200),
    ],
)
def test_entries_and_remnants(stands, changes, cost):
    jobs = [job("C", name, start) for name, start in zip(stands, (0, 4, 8), strict=False)]
    assert price(farmed(**changes), jobs).costs["block"] == cost


def test_a_block_is_closed_and_reached_as_a_whole_but_a_stands_own_row_wins():
    hauls = [{"stand": "B", "client": "M", "km": 20}, {"block": "F", "client": "M", "km": 40}]
    scenario = farmed(hauls=hauls, closures=[closure("block", "F", 1), closure("block_road", "F", 2)])
    plan = price(scenario, [job("C", "A", 0), job("C", "B", 7)])
    assert [cut for stand, cut, _ in piles(plan) if stand == "A"] == [0, 2, 3]
    assert dict(zip(plan.deliveries["stand"], plan.deliveries["km"], strict=True)) == {"A": 40, "B": 20}
    assert day(2) not in set(plan.deliveries["date"].dt.date)


def test_whole_last_days_are_warned_of_above_five_per_cent():
    def volumes(m3):
        return [{"stand": "A", "product": "pine", "m3": m3}, {"stand": "B", "product": "pine", "m3": 100}]

    assert "6% of the cutting days are lost" in warned(small(volumes=volumes(276)))
    assert "part_days" not in warned(small(volumes=volumes(284))) + warned(small(PART_DAYS))


def test_why_names_the_way_from_home_and_its_remedy_works():
    run = harvest.evaluate(small(homes=[HOME | {"max_km": 6}], demand=[need(1, 7)]), [job("C", "A", 0)])
    (cause,) = ranking.main_causes(Report(run))
    assert cause.title == "The pine that is left stands too far from the crews' homes"
    assert cause.remedy.text == "Let C work up to 10 km from home"
    further = harvest.vary(run.scenario, *(harvest.Change(**change) for change in cause.remedy.changes))
    assert harvest.plan(further, generations=2, workers=1).demand_met == 1


def test_why_names_a_slow_season():
    scenario = small(seasons=[{"from": day(0), "to": day(9), "factor": 0.3}], demand=[need(shortage_cost=400)])
    titles = [cause.title for cause in ranking.main_causes(Report(harvest.evaluate(scenario, [job("C", "A", 0)])))]
    assert titles[0].startswith("The season slows the crews")


def test_a_stress_test_without_chance_costs_what_the_plan_does():
    run = harvest.evaluate(farmed(PART_DAYS, homes=[HOME], crews=[crew(move_days=0.3)]), A_THEN_B)
    trials = harvest.stress(run, trials=2, rain=0, spread=0, workers=1).trials
    assert trials["total_cost"].tolist() == pytest.approx([run.total_cost] * 2)
