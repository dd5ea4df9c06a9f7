from pathlib import Path

import pytest

import harvest
from tests.forests import day, job, need
from tests.mills import order, yard
from tests.replanning.weeks import (
    daily,
    log,
    planned,
    replanned,
    row_of_stands,
    standing,
    stock,
    table,
    totals,
    warnings,
)

HAULED = "date,stand,product,client,m3,order"


def test_totals_count_from_the_first_plan():
    first = replanned(planned(), 4, **totals(("A", "K1", 400), ("B", "K2", 400)))
    second = replanned(first, 7, **totals(("A", "K1", 700), ("B", "K2", 350)))
    assert standing(second, "A", "B") == [300, 650] and "row 3: B has less than the 400.0 m³" in warnings(second)


@pytest.mark.parametrize("second_file", [range(7), range(4, 7)])
def test_a_growing_log_and_a_weeks_own_count_alike(second_file):
    first = replanned(planned(), 4, **log(*daily(range(4), 90)))
    second = replanned(first, 7, **log(*daily(second_file, 90)))
    assert (standing(second, "A", "B"), warnings(second)) == ([370, 370], "")


def test_a_corrected_row_and_a_late_row_are_taken_in_and_named():
    first = replanned(planned(), 4, **log(*daily(range(4))))
    corrected = replanned(first, 5, **log((0, "A", "K1", 40), *daily(range(5))[1:]))
    assert standing(corrected, "A", "B") == [560, 500] and "A changes most, from 400.0 to 340.0" in warnings(corrected)
    late = replanned(first, 5, **log((1, "G", "K1", 30), *daily([4])))
    assert standing(late, "A", "B", "G") == [
        500,
        500,
        970,
    ] and "1 row for 2027-01-04 to 2027-01-07 is added" in warnings(late)


@pytest.mark.parametrize(
    ("first_week", "earlier_rows", "cut"),
    [
        ([("A", "K1", 560), ("B", "K2", 560)], [(6, "A", "K1", 80)], [560, 560]),
        (daily([6], 560), daily([5], 560), [560, 560]),
        (daily([5], 560), daily([6], 560), [560, 560]),
        (daily([6], 560), [(6, "A", "K2", 560), (6, "B", "K1", 560)], [560, 560]),
        (daily(range(7), 80), daily(range(7), 70)[::2], [490, 560]),
        (daily(range(7), 80), daily(range(3, 7), 80), [560, 560]),
        (daily(range(7), 80), daily(range(1, 7), 80), [560, 560]),
        (daily(range(7), 80), [(2, "A", "K1", 95)], [575, 560]),
        ([(6, "A", "K1", 70_000), (6, "B", "K2", 560)], [(6, "A", "K1", 700)], [700, 560]),
    ],
)
def test_rows_for_an_earlier_week_neither_lose_wood_nor_count_it_twice(first_week, earlier_rows, cut):
    first = replanned(planned(), 7, **(totals if len(first_week[0]) == 3 else log)(*first_week))
    state = harvest.review(first, day(8), **log(*earlier_rows, *daily([7], 10)))
    assert (state.stands["cut_m3"] - 10).tolist() == pytest.approx(cut)


def test_a_late_ticket_is_added_to_its_day():
    tickets = [(number, "A", "pine", "M", 30, "") for number in (1, 2, 3) for _ in range(3)]
    first = replanned(planned(), 4, **table("hauled", HAULED, *tickets))
    state = harvest.review(first, day(5), **table("hauled", HAULED, tickets[-1], (4, "A", "pine", "M", 5, "")))
    assert dict(state.balance.to_numpy())["Hauled"] == 305 and "is added to what was known" in str(state.warnings[0])


def test_another_weeks_log_a_superseded_run_and_a_removed_stand_are_warned_of():
    harvest.adopt(second := replanned(planned(), 7, **log(*daily(range(7), 80))))
    said = str(harvest.review(1, day(14), **log(*daily(range(7, 14), 20))).warnings)
    assert "Run 2 is in force from 2027-01-11" in said and "has no rows from 2027-01-04 to 2027-01-10" in said
    slower = [{"crew": name, "type": "flat", "m3_per_day": 90} for name in ("K1", "K2")]
    said = str(
        harvest.review(second, day(14), cutting="cutting.csv", scenario=row_of_stands({}, "BCD", rates=slower)).warnings
    )
    assert "its 300 m³ are written off" in said and "2 rows of rates, such as K1, flat: 100 to 90" in said


def test_a_log_replaces_a_week_that_was_taken_as_planned():
    second = replanned(replanned(planned(), 4), 7, **log((3, "A", "K1", 250), (3, "B", "K2", 250), *daily([6], 200)))
    assert standing(second, "A", "B") == [550, 550]


def test_rows_outside_the_days_so_far_are_left_out_with_a_warning():
    run = replanned(planned(), 2, **log((-3, "gone", "K1", 70), *daily(range(4))))
    assert standing(run, "A") == [800] and "row 2: 1 row" in warnings(run) and "row 7: 4 rows" in warnings(run)


def test_unplanned_wood_is_at_the_roadside_and_planned_stands_are_named():
    run = replanned(planned(), 7, **totals(("F", "K1", 700), ("G", "K2", 700)))
    assert (stock(run), standing(run, "A", "F")) == (1400, [1000, 300])
    assert (
        "A was planned as cut from 2027-01-04, with 700 m³" in warnings(run) and job("K1", "F", 7) in run.plan.schedule
    )


def test_without_a_weighbridge_the_piles_of_a_stand_that_is_behind_shrink_in_proportion():
    as_planned, behind = (replanned(planned(), 7, **totals(("A", "K1", m3), ("B", "K2", m3))) for m3 in (700, 350))
    assert (stock(as_planned), stock(behind)) == (500, 250)


def test_a_half_cut_stand_is_planned_again_unless_it_is_said_to_be_finished():
    left = replanned(planned(), 7, **totals(("A", "K1", 300), ("C", "K1", 300), ("B", "K2", 700)))
    assert standing(left, "A") == [700] and "K1 has left A with 700 m³" in warnings(left)
    assert {(row["stand"], row["crew"]) for row in left.scenario.tables["locks"]} == {("C", "K1"), ("B", "K2")}
    ended = replanned(1, 7, **totals(("A", "K1", 300, 2), ("C", "K1", 300), ("B", "K2", 700)))
    assert standing(ended, "A") == [0] and "row 2: A is finished with 700 of its 1,000 m³ uncut" in warnings(ended)
    gone = replanned(1, 3, **log(*daily(range(2)), (2, "A", "K1", 50, "left")))
    assert standing(gone, "A") == [750] and [row["stand"] for row in gone.scenario.tables["locks"]] == ["B"]


def test_two_crews_in_a_stand_add_up_and_one_goes_on():
    run = replanned(planned(), 7, **totals(("A", "K1", 400), ("A", "K2", 400)))
    assert standing(run, "A") == [200] and "K1 goes on, and K2 is free" in warnings(run)


def test_an_absurd_volume_is_questioned_once():
    rows = [(0, "A", "K1", 70_000), *daily([1])[1:]]
    first = replanned(planned(), 2, **log(*rows))
    assert "cutting.csv, row 2: 70,000 m³ from A is 70.0 times its volume" in warnings(first)
    assert "70,000" not in warnings(replanned(first, 3, **log(*rows, *daily([2])[1:])))


def test_products_are_kept_apart():
    products = [{"product": name, "shelf_life_days": 20} for name in ("pine", "pulp")]
    volumes = [{"stand": s, "product": p, "m3": 500} for s in "ABCDEFG" for p in ("pine", "pulp")]
    rows = (0, "A", "K1", 100, "pulp"), (1, "A", "K1", 100, "")
    files = table("cutting", "date,stand,crew,m3,product", *rows) | table("hauled", HAULED)
    tables = replanned(planned(row_of_stands(products=products, volumes=volumes)), 2, **files).scenario.tables
    assert [row["m3"] for row in tables["volumes"][:2]] == [450, 350]
    assert sorted((row["product"], row["m3"]) for row in tables["stock"]) == [("pine", 50), ("pulp", 50), ("pulp", 100)]


def test_the_weighbridge_takes_the_oldest_wood_and_a_count_wins():
    files = log(*daily(range(3))) | table(
        "hauled", HAULED, (2, "A", "pine", "M", 130, ""), (2, "B", "pine", "M", 340, "")
    )
    run = replanned(planned(), 3, **files)
    assert [(row["stand"], row["cut"], row["m3"]) for row in run.scenario.tables["stock"]] == [
        ("A", day(1), 70),
        ("A", day(2), 100),
    ]
    assert "hauled.csv, row 3: 40.0 m³ more pine was hauled from B" in warnings(run)
    counted = replanned(1, 3, **files, **table("stock", "stand,product,cut,m3", ("B", "pine", 1, 25)))
    later = harvest.review(counted, day(4), **log(*daily(range(4))), hauled="hauled.csv")
    assert (stock(counted), later.stock["m3"].sum()) == (25, 225)
    assert later.balance["m3"][:5].sum() == pytest.approx(later.balance["m3"][5:].sum())


def test_yards_follow_the_weighbridge_and_orders_are_credited():
    mills = {"yards": [yard(max_m3=900, opening_m3=600)], "orders": [order(0, 55, m3=560, shortage_cost=90)]}
    hauled = table("hauled", HAULED, (1, "A", "pine", "M", 80, ""), (2, "B", "pine", "M", 30, "O1"))
    run = replanned(planned(row_of_stands(**mills)), 3, **hauled)
    assert (run.scenario.tables["yards"][0]["opening_m3"], run.scenario.tables["orders"][0]["m3"]) == (380, 280 - 30)
    rolled = replanned(run, 3, days=35, **table("yards", "client,product,m3", ("M", "pine", 111)))
    assert (rolled.scenario.tables["yards"][0]["opening_m3"], rolled.scenario.tables["orders"][0]["m3"]) == (111, 350)


def test_a_log_in_portuguese_with_its_own_numbers_and_dates():
    rows = "04/01/2027;A;K1;1.000,5;sim\n05/01/2027;B;K2;80,5;não\n"
    Path("corte.csv").write_text(f"Data;Talhão;Equipe;Volume (m³);Concluído\n{rows}", "cp1252")
    state = harvest.review(planned(), day(2), cutting="corte.csv")
    assert state.stands[["stand", "state", "cut_m3"]].to_numpy().tolist() == [
        ["A", "Finished", 1000.5],
        ["B", "Under way", 80.5],
    ]
    assert len(harvest.runs()) == 1


def test_faults_in_all_files_are_named_together():
    files = log((0, "Z", "K1", 5)) | table("hauled", HAULED, (1, "A", "pine", "M", "much", ""))
    with pytest.raises(harvest.InputError) as raised:
        replanned(planned(), 3, **files)
    assert [(f.file, f.row, f.column) for f in raised.value.findings] == [
        ("cutting.csv", 2, "stand"),
        ("hauled.csv", 2, "m3"),
    ]


def test_the_plan_is_held_against_the_logs_and_a_rate_that_is_off_can_be_corrected():
    rows = [(d, "A", "K1", 68 + d % 2 * 4) for d in range(8)] + [(d, "B", "K2", 60 + d % 2 * 70) for d in range(8)]
    state = harvest.review(planned(row_of_stands(demand=[need(1, 120)])), day(8), **log(*rows))
    assert state.against_plan.to_numpy().tolist()[:2] == [["crew", "K1", 800, 560, -240], ["crew", "K2", 800, 760, -40]]
    assert state.rates[["crew", "actual_m3_per_day", "days"]].to_numpy().tolist() == [["K1", 70, 8]]
    corrected = replanned(1, 8, cutting="cutting.csv", correct_rates=True)
    assert [row["m3_per_day"] for row in replanned(corrected, 9).scenario.tables["rates"]] == [70, 100]
    assert harvest.review(1, day(14), **log((6, "A", "K1", 450), (13, "A", "K1", 450))).rates.empty
