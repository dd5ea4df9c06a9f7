import random
from pathlib import Path

import pytest

import harvest
from benchmarks.field import Field, Luck
from harvest import Change
from harvest.model.instance import Instance
from harvest.model.schedules.conversion import as_given
from harvest.model.schedules.steadiness import Steadiness
from harvest.reports import changes
from harvest.reports.report import Report
from harvest.store.store import Store
from tests.forests import closure, crew, day, job, need
from tests.reference import Reference
from tests.replanning.weeks import daily, log, planned, replanned, row_of_stands, standing, totals, warnings


def test_a_promise_gives_way_to_a_late_crew_and_still_holds_the_rest():
    run = replanned(replanned(planned(), 3, keep_days=14), 7, **totals(("A", "K1", 390), ("B", "K2", 700)))
    assert {job("K1", "C", 15), job("K2", "D", 11)} <= set(run.plan.schedule)
    assert "C was to be kept for K1 from 2027-01-15; it slips 4 days" in warnings(run)


def test_a_planners_lock_gives_way_too():
    run = planned(row_of_stands(locks=[{"stand": "C", "crew": "K1", "start": day(11)}]))
    late = replanned(run, 7, **log(*daily(range(7), 90)))
    assert late.scenario.tables["locks"][-1] == {"stand": "C", "crew": "K1", "start": None, "pattern": None}
    assert "C is locked to K1 from 2027-01-15, which can no longer be" in warnings(late)
    short = replanned(run, 1, days=5)
    assert replanned(short, 2, days=20).scenario.tables["locks"][-1]["start"] == day(11)


def test_a_job_under_way_goes_on_past_its_latest_day():
    run = replanned(planned(row_of_stands(windows={"A": {"latest": day(9)}})), 7, **log(*daily(range(7), 90)))
    assert job("K1", "A", 7) in run.plan.schedule and "in spite of its latest day" in warnings(run)


def test_the_scenario_of_a_replan_keeps_the_planners_windows():
    run = replanned(planned(row_of_stands(windows={"F": {"latest": day(26)}})), 21, keep_days=7)
    harvest.export_scenario(run.scenario, "rest")
    assert [(row["earliest"], row["latest"]) for row in harvest.load_scenario("rest").tables["stands"]][-2:] == [
        (None, day(26)),
        (None, None),
    ]
    assert (
        {j.stand for j in run.plan.schedule}
        == {"E"}
        == {j.stand for j in harvest.resume(2, generations=2).plan.schedule}
    )
    longer = replanned(run, 22, days=40)
    assert longer.scenario.end == day(61) and {"F", "G"} & {j.stand for j in longer.plan.schedule} == {"G"}


def test_a_newer_scenario_has_whole_volumes_and_may_drop_what_is_finished():
    first = replanned(planned(), 14)
    newer = row_of_stands({"start": day(14), "days": 40}, "BCDEFGH", closures=[closure("crew", "K2", 20, 21)])
    run = replanned(first, 15, scenario=newer)
    assert (standing(run, "A", "B", "C", "H"), run.scenario.end) == ([0, 0, 600, 1000], day(53))
    assert run.scenario.tables["stock"] == replanned(first, 15).scenario.tables["stock"]
    again = replanned(run, 16, **log((14, "A", "K1", 0), (15, "C", "K1", 100), (15, "D", "K2", 100)))
    assert len(again.scenario.tables["closures"]) == 1 and standing(again, "A", "H") == [0, 1000]


def test_demand_that_ends_before_the_horizon_is_warned_of():
    run = planned(row_of_stands(demand=[need(1, 27)]))
    assert "demand" not in warnings(replanned(run, 7)) and "All demand ends by 2027-01-31" in warnings(
        replanned(run, 7, days=28)
    )


def test_what_was_changed_in_a_run_since_its_replan_is_kept():
    first = replanned(planned(), 4)
    more = Change("volumes", {"stand": "A"}, set={"m3": 650}), Change("closures", add=closure("road", "G", 20))
    varied = harvest.plan(harvest.vary(first.scenario, *more), start_from=first, generations=1, workers=1)
    Store().delete_run(first.id)
    run = replanned(varied, 7, **log(*daily(range(7))))
    assert standing(run, "A", "B") == [350, 300] and len(run.scenario.tables["closures"]) == 1


def test_a_replan_of_a_dispatch_counts_its_trucks_as_spent():
    run = harvest.dispatch(planned(row_of_stands({"truck_m3": 40})), days=3, seconds=5, workers=1)
    assert replanned(run, 5).settings["spent"]["trucking"] == pytest.approx(run.plan.costs["trucking"]) != 0


def test_a_change_cost_holds_jobs_in_place_and_is_not_in_the_total():
    far_first = [job("K1", "A", 0), job("K1", "G", 11), job("K1", "C", 22), job("K2", "B", 0), job("K2", "F", 11)]
    run = harvest.evaluate(row_of_stands(), far_first)
    free, held = (replanned(run, 3, change_cost=cost) for cost in (0, 1e6))
    assert set(harvest.changes(held)["change"]) <= {"Other day", "New job"} and free.total_cost < held.total_cost
    assert "No longer cuts G; it is not in this plan." in harvest.changes(free)["explanation"].tolist()
    cheap = replanned(run, 3, change_cost=10)
    assert cheap.total_cost == pytest.approx(harvest.evaluate(cheap.scenario, cheap.plan.schedule).total_cost)
    assert (
        "which is not in the total" in changes.sentence(Report(cheap)) and replanned(run, 3).settings["change_cost"] > 0
    )


def test_a_near_change_costs_more_than_a_far_one():
    instance = Instance(row_of_stands())
    steadiness = Steadiness.of(instance, [job("K1", "A", 0), job("K1", "C", 14), job("K2", "B", 0)], 100)
    others = {
        "later": [job("K1", "A", 3), job("K1", "C", 17), job("K2", "B", 5)],
        "far": [job("K1", "A", 0), job("K2", "C", 14), job("K2", "B", 0)],
        "order": [job("K1", "C", 0), job("K1", "A", 14), job("K2", "B", 0)],
    }
    assert [steadiness.cost(as_given(instance, jobs)) for jobs in others.values()] == [0, 50, 150]


def test_costs_are_compared_over_the_days_that_both_plans_cover():
    parent = planned()
    run = replanned(parent, 7, days=40)
    costs = changes.costs(Report(run)).set_index("part")
    assert costs.loc["Total", "as_planned"] == pytest.approx(parent.total_cost - sum(run.settings["spent"].values()))
    assert costs.loc["Harvest", "carried_on"] == costs.loc["Harvest", "as_planned"] == 32_000
    assert "2027-01-11 to 2027-01-31" in changes.costs_title(Report(run))
    harvest.export(run, "out")
    assert Path("out/changes.csv").read_text("utf-8").count("\n") == len(harvest.changes(run)) + 1 > 1


def test_each_forest_has_its_own_plan_in_force():
    first, other = planned(), planned(row_of_stands({"name": "other"}))
    for run in (first, other, second := replanned(first, 3)):
        harvest.adopt(run)
    assert {forest.name: forest.in_force for forest in harvest.forests()} == {"other": 2, "small": second.id}
    Store().delete_run(second.id)
    assert [forest.in_force for forest in harvest.forests()] == [None, 2]
    Store().restore("run", second.id)
    assert [forest.in_force for forest in harvest.forests()] == [second.id, 2]


@pytest.mark.extra
@pytest.mark.parametrize("seed", [0, 1])
def test_half_a_year_of_weekly_replans(seed, tmp_path):
    rng, names = random.Random(seed), [f"S{k}" for k in range(45)]
    stands = [{"stand": s, "type": "flat", "x_km": rng.randint(0, 30), "y_km": rng.randint(0, 30)} for s in names]
    for row in stands[::4]:
        row.update(earliest=day(first := rng.randrange(150)), latest=day(first + 40))
    truth = harvest.vary(
        row_of_stands(
            {"days": 220},
            crews=[crew(crew="K1", workdays="Mon-Sat"), crew(crew="K2", move_days=2, walk_km=6)],
            products=[{"product": name, "shelf_life_days": 9, "waste_cost": 5} for name in ("pine", "pulp")],
            demand=[need(k, k + 6, m3_per_day=rng.randint(50, 110), shortage_cost=90) for k in range(0, 220, 7)],
        ),
        *(Change("stands", add=row) for row in stands),
        *(
            Change("volumes", add={"stand": s, "product": p, "m3": rng.randint(150, 500)})
            for s in names
            for p in ("pine", "pulp")
        ),
        *(
            Change("closures", add=closure(rng.choice(["stand", "road"]), s, k * 9, k * 9 + 12))
            for k, s in enumerate(names[:20])
        ),
        Change("locks", add={"stand": "S1", "crew": "K1", "start": day(22)}),
    )

    def workbook(week):
        unknown = [Change("demand", remove={"from": day(k)}) for k in range(7 * week + 35, 220, 7)]
        return harvest.vary(truth, Change("scenario", set={"days": 28}), *unknown)

    field = Field(truth, Luck(seed, rain=0.15, spread=0.2, breakdown=0.15, overrun=0.2, wrong_stand=0.15))
    run, whole = harvest.plan(workbook(0), generations=1, workers=1), sum(row["m3"] for row in truth.tables["volumes"])
    for week in range(1, 27):
        field.work(run, 7)
        states, options = [], {"days": 28, "scenario": workbook(week), "keep_days": rng.choice([0, 0, 7, 14])}
        run = replanned(run, field.day, **field.write_logs(tmp_path), **options, on_review=states.append)
        assert Reference(run.scenario).legal(run.plan.schedule)
        wood = dict(states[0].balance.to_numpy())
        cut, hauled = sum(row[3] for row in field.cutting), sum(float(row[4]) for row in field.hauled)
        roadside = sum(row["m3"] for row in run.scenario.tables["stock"])
        assert (roadside, wood["Hauled"], wood["Spoiled"]) == pytest.approx(
            (field.roadside_m3, hauled, field.spoiled_m3), abs=0.05
        )
        assert roadside + hauled + wood["Spoiled"] == pytest.approx(cut, abs=0.05)
        left = sum(row["m3"] for row in run.scenario.tables["volumes"]) + wood["Left in finished or removed stands"]
        assert left + cut == pytest.approx(whole + wood["Cut beyond the stands' volumes"])
    assert field.spoiled_m3 and wood["Cut beyond the stands' volumes"] and wood["Left in finished or removed stands"]
