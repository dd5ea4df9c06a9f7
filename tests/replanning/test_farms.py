"""Part days, seasons and blocks through a replan."""

from pathlib import Path

import pytest

import harvest
from benchmarks.forests import generate
from tests.forests import crew, day, farmed, job, small

PART_DAYS, QUICK = {"part_days": True}, {"generations": 1, "workers": 1}


def cutting(run):
    piles = run.plan.piles[run.plan.piles["crew"] != ""]
    return {(row.stand, row.product, row.cut.date()): row.m3 for row in piles.itertuples()}


def test_a_move_half_made_goes_on_into_the_next_plan():
    """A ends at noon on day 2, so a move of 0.8 days takes 0.3 of day 3."""
    run = harvest.evaluate(small(PART_DAYS, crews=[crew(move_days=0.8)]), [job("C", "A", 0), job("C", "B", 3)])
    again = harvest.replan(run, day(3), **QUICK)
    (row,) = again.scenario.tables["crews"]
    assert (row["ready"], row["ready_share"]) == (day(3), pytest.approx(0.3))
    assert cutting(again) == pytest.approx({("B", "pine", day(3)): 70, ("B", "pine", day(4)): 30})
    assert harvest.replan(again, day(4), **QUICK).scenario.tables["crews"][0]["ready_share"] == 0


def test_a_log_tells_how_much_of_its_last_day_a_crew_used():
    run = harvest.evaluate(small(PART_DAYS, crews=[crew(move_days=0.8)]), [job("C", "A", 0), job("C", "B", 3)])
    rows = "".join(f"{day(k)},A,C,{m3},{end}\n" for k, m3, end in ((0, 90, ""), (1, 90, ""), (2, 70, "yes")))
    Path("cut.csv").write_text(f"date,stand,crew,m3,finished\n{rows}")
    (row,) = harvest.replan(run, day(3), cutting="cut.csv", **QUICK).scenario.tables["crews"]
    assert (row["ready"], row["ready_share"]) == (day(3), pytest.approx(0.5))


def test_a_block_that_was_cut_in_is_begun_and_one_that_is_gone_takes_its_rows_along():
    scenario = farmed({"days": 30}, hauls=[{"block": "F", "client": "M", "km": 7}])
    run = harvest.evaluate(scenario, [job("C", "A", 0), job("C", "B", 7), job("C", "X", 9)])
    assert not harvest.replan(run, day(0), **QUICK).scenario.tables["blocks"][0]["begun"]
    assert harvest.replan(run, day(4), **QUICK).scenario.tables["blocks"][0]["begun"]
    later = harvest.replan(run, day(20), **QUICK).scenario.tables
    assert ([row["stand"] for row in later["stands"]], later["blocks"], later["hauls"]) == (["X"], (), ())


def test_a_slow_season_is_no_reason_to_correct_a_rate():
    volumes = [{"stand": "A", "product": "pine", "m3": 2000}]
    stands = [row | {"output_factor": 0.9} for row in small().tables["stands"]]
    seasons = [{"from": day(0), "to": day(30), "factor": 0.8}]
    run = harvest.evaluate(small({"days": 30}, volumes=volumes, stands=stands, seasons=seasons), [job("C", "A", 0)])

    def rates_off(m3):
        rows = "".join(f"{day(k)},A,C,{m3}\n" for k in range(12) if k % 7 < 5)
        Path("cut.csv").write_text(f"date,stand,crew,m3\n{rows}")
        return harvest.review(run, day(12), cutting="cut.csv").rates["actual_m3_per_day"].tolist()

    assert (rates_off(72), rates_off(54)) == ([], [75])


def test_news_of_a_block_closes_its_stands_in_a_replan():
    run = harvest.evaluate(farmed(), [job("C", "A", 0)])
    harvest.add_news("block", "F", day(1), day(2))
    again = harvest.replan(run, day(2), **QUICK)
    assert [row["m3"] for row in again.scenario.tables["volumes"] if row["stand"] == "A"] == [150]
    assert again.plan.schedule[0] == job("C", "A", 3)


def test_a_plan_that_is_kept_cuts_the_same_wood_on_the_same_days_after_any_replan():
    run = harvest.plan(generate("forest-30-1-farms-uneven-28d"), generations=3, workers=1)
    planned = cutting(run)
    for morning in (3, 4, 9, 15, 16):
        run = harvest.replan(run, day(morning), keep_days=28 - morning, **QUICK)
        assert cutting(run) == pytest.approx(
            {key: m3 for key, m3 in planned.items() if key[2] >= day(morning)}, abs=0.01
        )


def test_a_remnant_is_paid_however_many_days_are_kept():
    run = harvest.evaluate(farmed(), [job("C", "A", 0), job("C", "X", 4)])
    assert harvest.replan(run, day(1), keep_days=30, **QUICK).plan.costs["block"] == 900


def test_a_crew_that_is_logged_too_far_from_home_does_not_go_on_there():
    homes = [{"crew": "C", "x_km": 0, "y_km": 0, "max_km": 6}]
    Path("cut.csv").write_text(f"date,stand,crew,m3\n{day(0)},B,C,40\n")
    again = harvest.replan(harvest.evaluate(small(homes=homes), []), day(1), cutting="cut.csv", **QUICK)
    assert "C does not go on in B, which is past max_km from its home." in again.settings["warnings"]


def test_a_log_that_is_sorted_by_name_leaves_a_crew_where_it_ended():
    rates = [{"crew": "C", "type": "flat", "m3_per_day": 250}]
    scenario = farmed(PART_DAYS, crews=[crew(move_days=0)], rates=rates)
    run = harvest.evaluate(scenario, [job("C", "X", 0), job("C", "B", 0)])
    Path("cut.csv").write_text(f"date,stand,crew,m3\n{day(0)},B,C,100\n{day(0)},X,C,50\n")
    assert harvest.replan(run, day(1), cutting="cut.csv", **QUICK).scenario.tables["crews"][0]["last_stand"] == "B"


def test_a_wetter_season_releases_a_lock_that_it_breaks():
    locks = [{"stand": "A", "crew": "C", "start": day(0)}, {"stand": "B", "crew": "C", "start": day(4)}]
    wetter = harvest.Change("seasons", add={"from": day(0), "to": day(9), "factor": 0.8})
    assert [row["start"] for row in harvest.vary(small(locks=locks), wetter).tables["locks"]].count(None) == 1
