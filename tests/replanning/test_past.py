"""What has happened stays as it happened, whatever a later workbook says."""

import random
from collections import Counter

import pytest

import harvest
from harvest import Change
from harvest.reports import mills
from harvest.reports.report import Report
from tests.dispatching.fleets import carrier
from tests.forests import day, need
from tests.mills import offer, order, yard
from tests.replanning.weeks import JOBS, daily, log, planned, replanned, row_of_stands, standing, stock, table, warnings

HAULED = "date,stand,product,client,m3"
TWO_CLIENTS = [{"client": name, "x_km": 0, "y_km": 0} for name in "MT"]


def pile(m3, stand="A"):
    return {"stand": stand, "product": "pine", "cut": day(-1), "m3": m3}


def product(**changes):
    return [{"product": "pine", "shelf_life_days": 20} | changes]


def balance(state):
    return dict(state.balance.to_numpy())


def filled_yard(**changes):
    tables = {"stock": [pile(1400)], "yards": [yard(max_m3=1500)], "demand": [need(0, 40)]}
    return row_of_stands(**tables | {"products": product(holding_cost=1, shelf_life_days=60)} | changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"yards": [yard(max_m3=1000)]},
        {"yards": [yard(max_m3=100)]},
        {"yards": [yard(max_m3=1500, opening_m3=700)]},
        {"products": product(min_age_days=10)},
        {"products": product(shelf_life_days=0, min_age_days=0)},
        {"stock": []},
        {"stock": [pile(90)]},
    ],
)
def test_new_rules_move_no_wood_of_earlier_weeks(changes):
    run = harvest.evaluate(filled_yard(), [])
    for first in (7, 14):
        run = harvest.replan(run, day(first), generations=0, workers=1, **log())
    child = replanned(run, 21, scenario=filled_yard(**changes), **log())
    assert (child.scenario.tables["yards"][0]["opening_m3"], stock(child)) == (350, 0)


def test_a_longer_shelf_life_brings_back_nothing_that_has_spoiled():
    short = row_of_stands(products=product(shelf_life_days=3), stock=[pile(500)], demand=[])
    state = harvest.review(harvest.evaluate(short, []), day(7), scenario=row_of_stands(stock=[pile(500)], demand=[]))
    assert (balance(state)["Spoiled"], len(state.stock)) == (500, 0)


def test_a_finished_stand_may_be_left_out_with_its_opening_stock_or_only_its_volumes():
    first = replanned(planned(row_of_stands(stock=[pile(300)])), 11, **log(*daily(range(10))))
    volumes = [row for row in row_of_stands().tables["volumes"] if row["stand"] != "A"]
    expected = balance(harvest.review(first, day(12)))
    for newer in (row_of_stands(stands="BCDEFG"), row_of_stands(volumes=volumes)):
        assert balance(harvest.review(first, day(12), scenario=newer)) == pytest.approx(expected)


def test_rows_with_no_product_keep_the_mix_that_they_were_cut_in():
    def mixed(pine):
        volumes = [{"stand": "A", "product": name, "m3": m3} for name, m3 in (("pine", pine), ("oak", 1000 - pine))]
        return row_of_stands(products=[*product(), *product(product="oak")], volumes=volumes, demand=[])

    first = replanned(harvest.evaluate(mixed(800), JOBS[:1]), 2, **log((0, "A", "K1", 100)))
    state = harvest.review(first, day(3), scenario=mixed(300), **log())
    assert dict(state.stock[["product", "m3"]].to_numpy()) == {"pine": 80, "oak": 20}


def by_a_terminal(**changes):
    tables = {"clients": TWO_CLIENTS, "stock": [pile(600)], "transfers": [{"from": "T", "to": "M"}]}
    tables |= {"yards": [yard("T", max_m3=600), yard(max_m3=600)], "demand": [need(7, 27)]}
    hauls = [{"stand": "A", "client": "M", "km": "none"}]
    return row_of_stands(**tables | {"hauls": hauls, "purchases": [offer(cost_per_m3=500)]} | changes)


def test_a_transfer_cannot_leave_a_yard_that_never_got_its_wood():
    run = harvest.evaluate(by_a_terminal(yards=[yard("T", max_m3=600, holding_cost=1), yard(max_m3=600)]), [])
    state = harvest.review(run, day(7), **table("hauled", HAULED, (1, "A", "pine", "T", 90)))
    assert (state.stock["m3"].sum(), state.yards["m3"].sum()) == (510, 90)


def test_purchases_and_transfers_can_be_logged():
    rows = [(1, "A", "pine", "T", 90), (2, "T", "pine", "M", 40), (2, "P", "pine", "M", 25)]
    state = harvest.review(harvest.evaluate(by_a_terminal(), []), day(4), **table("hauled", HAULED, *rows))
    assert (dict(state.yards[["client", "m3"]].to_numpy()), balance(state)["Hauled"]) == ({"T": 50, "M": 65}, 90)


def test_a_dispatch_with_the_workbook_keeps_the_facts():
    def workbook(trucks):
        return row_of_stands({"start": day(11)}, carriers=[carrier(trucks=trucks, speed_kmh=60)])

    second = replanned(planned(), 11, scenario=workbook(9))
    third = harvest.dispatch(second, days=3, scenario=workbook(2), seconds=0.3, workers=1)
    assert (stock(third), set(third.plan.truck_hours["trucks"]), warnings(third)) == (stock(second), {2}, "")
    fourth = replanned(third, 14)
    assert (standing(fourth, "A", "B"), fourth.scenario.tables["carriers"][0]["trucks"]) == ([0, 0], 2)


def test_a_fresh_plan_of_the_workbook_says_that_it_has_no_facts():
    second = replanned(planned(), 11)
    fresh = harvest.plan(row_of_stands({"start": day(11)}), start_from=second, generations=0, workers=1)
    assert "without the facts that run 2 was told" in warnings(fresh) and "spent" not in fresh.settings


def test_spending_survives_searches_and_edits():
    second = replanned(planned(), 5)
    searched = harvest.plan(start_from=second, generations=0, workers=1)
    dearer = harvest.vary(second.scenario, Change("crews", scale={"move_cost": 2}))
    edited = harvest.plan(dearer, start_from=searched, generations=0, workers=1)
    assert edited.settings["spent"] == second.settings["spent"] and second.settings["spent"]["harvest"] == 10_000


def ordered(*orders):
    return row_of_stands(demand=[], stock=[pile(900)], orders=[own | {"shortage_cost": 90} for own in orders])


def test_wood_with_no_number_fills_the_open_orders_in_turn():
    run = planned(ordered(order(0, 20, order="O2", m3=300), order(0, 15, m3=100)))
    state = harvest.review(run, day(3), **table("hauled", HAULED, *((k, "A", "pine", "M", 80) for k in (1, 2))))
    assert state.orders[["order", "delivered_m3", "left_m3"]].to_numpy().tolist() == [["O2", 60, 240], ["O1", 100, 0]]


@pytest.mark.parametrize(
    ("when", "m3", "said"),
    [(2, 85, None), (4, 30, "30 m³ for order O1 came outside its days"), (2, 90, "had 90 m³, and wanted 80")],
)
def test_a_stale_order_number_is_questioned(when, m3, said):
    run = planned(ordered(order(0, 2), order(3, 20, order="O2", m3=300)))
    state = harvest.review(run, day(6), **table("hauled", f"{HAULED},order", (when, "A", "pine", "M", m3, "O1")))
    found = [own.message for own in state.warnings if "order O1" in own.message]
    assert [said in message for message in found] == [True] * bool(said)
    assert state.orders["delivered_m3"].tolist() == [m3, 0]


def test_a_load_that_is_logged_for_two_clients_is_questioned():
    clients = [{"client": name, "x_km": 0, "y_km": 0} for name in "MN"]
    rows = [(1, "A", "pine", name, 30, 7) for name in "MN"]
    again = replanned(planned(row_of_stands(clients=clients)), 2, **table("hauled", f"{HAULED},ticket", *rows))
    assert stock(again) == 400 - 60 and "ticket 7 is also in row 2 with another client" in warnings(again)


def test_an_order_that_ended_short_is_reported_and_keeps_its_history():
    later = order(0, 20, order="O2", m3=300)
    rows = [(1, "A", "pine", "M", 30), (5, "A", "pine", "M", 45)]
    second = replanned(planned(ordered(order(0, 2), later)), 6, **table("hauled", HAULED, *rows))
    assert "Order O1 ended on 2027-01-06 with 30 of its 80 m³" in warnings(second)
    third = Report(replanned(second, 6, scenario=ordered(later)))
    shown = mills.whole_orders(third)[["order", "kind", "ordered_m3", "earlier_m3", "delivered_m3", "left_m3"]]
    assert shown.to_numpy().tolist() == [["O1", "Ended short", 80, 30, 0, 50], ["O2", "Firm", 300, 45, 255, 0]]
    progress = mills.order_progress(third, "O2")["delivered_m3"].tolist()
    assert (progress[4:6], progress[-1], len(progress)) == ([0, 45], 300, 21)


@pytest.mark.parametrize("later_crews", [("K1",), ("K1", "K2")])
def test_a_whole_log_drops_a_crew_that_has_no_rows_left(later_crews):
    first = replanned(planned(), 4, **log(*daily(range(4))))
    rows = [*daily(range(4))[::2], *(row for row in daily([4]) if row[2] in later_crews)]
    assert standing(replanned(first, 5, **log(*rows)), "A", "B") == [500, 1000 - 100 * (len(later_crews) - 1)]


def test_a_log_that_is_said_to_be_whole_settles_everything():
    first = replanned(planned(), 4, **log(*daily(range(4))))
    assert standing(replanned(first, 5, whole_logs=True, **log((3, "A", "K1", 70))), "A", "B") == [930, 1000]


class Ledger:
    """The wood of a chain of weeks, kept apart from the planner. Nothing in it spoils, and nothing leaves the yard."""

    def __init__(self, rng):
        self.rng, self.cuts, self.tickets, self.numbers = rng, [], {}, iter(range(100, 10_000))

    def cut(self):
        return sum((Counter({stand: m3}) for _, stand, _, m3 in self.cuts), Counter())

    def work(self, days):
        """Gives the new rows of each log."""
        cuts = [(n, stand, crew, self.rng.randint(25, 40)) for n, stand, crew, _ in daily(days)]
        tickets = {
            next(self.numbers): (n, stand, "pine", "T", self.rng.randint(10, 15)) for n in days[1:] for stand in "AB"
        }
        self.cuts += cuts
        self.tickets |= tickets
        return cuts, tickets

    def correct(self, before):
        """A slip in each log, which only a whole one or a ticket's number can mend."""
        place = self.rng.choice([k for k, row in enumerate(self.cuts) if row[0] < before])
        self.cuts[place] = (*self.cuts[place][:3], self.cuts[place][3] + 7)
        ticket = self.rng.choice([number for number, row in self.tickets.items() if row[0] < before])
        self.tickets[ticket] = (*self.tickets[ticket][:4], 11)
        self.tickets[late := next(self.numbers)] = (before - 1, "A", "pine", "T", 10)
        return {number: self.tickets[number] for number in (ticket, late)}


@pytest.mark.extra
@pytest.mark.parametrize("seed", range(6))
def test_a_chain_of_replans_agrees_with_a_ledger(seed):
    ledger = Ledger(rng := random.Random(seed))

    def workbook(start=0, room=5000, **terms):
        return row_of_stands(
            {"start": day(start), "days": 40 - start},
            products=product(shelf_life_days=rng.randint(50, 90), **terms),
            clients=TWO_CLIENTS,
            yards=[yard("T", max_m3=room)],
            stock=[pile(50, "G")] * (not start and not terms),
            carriers=[carrier(trucks=rng.randint(5, 9), speed_kmh=60)],
        )

    run, spent = planned(workbook()), 0.0
    for first in range(5, 30, 5):
        cuts, tickets = ledger.work(range(first - 5, first))
        if first > 5 and rng.random() < 0.5:
            tickets, cuts = ledger.correct(first - 5) | tickets, ledger.cuts
        tickets = rng.choice([tickets, ledger.tickets])
        files = log(*cuts) | table("hauled", f"ticket,{HAULED}", *((n, *row) for n, row in tickets.items()))
        room = 10 if first == 25 else rng.randint(1000, 5000)
        newer = rng.choice([None, workbook(rng.choice([0, first]), room, min_age_days=rng.randint(0, 9))])
        run = replanned(run, first, scenario=newer, **files)
        cut, hauled = ledger.cut(), sum(row[4] for row in ledger.tickets.values())
        assert standing(run, "A", "B") == [1000 - cut["A"], 1000 - cut["B"]]
        assert (stock(run), run.scenario.tables["yards"][0]["opening_m3"]) == (50 + cut.total() - hauled, hauled)
        assert spent < (spent := sum(run.settings["spent"].values()))
        step = rng.choice(["dispatch", "edit", "search", None])
        if step == "dispatch":
            run = harvest.dispatch(run, days=2, scenario=workbook(min_age_days=1), seconds=0.2, workers=1)
        elif step:
            changes = [Change("crews", scale={"move_cost": 1.5})] * (step == "edit")
            run = harvest.plan(harvest.vary(run.scenario, *changes), start_from=run, generations=0, workers=1)


def test_a_late_row_that_only_finishes_a_stand_erases_no_wood():
    first = replanned(planned(), 4, **log(*daily(range(4))))
    state = harvest.review(first, day(5), **log((3, "A", "K1", "", "yes"), (4, "B", "K2", 100)))
    assert state.stands[["cut_m3", "standing_m3"]].to_numpy().tolist() == [[400, 0], [500, 500]]


def test_a_replans_own_export_is_not_taken_for_whole_volumes():
    second = replanned(planned(), 4)
    harvest.export_scenario(second.scenario, "own.xlsx")
    assert standing(replanned(second, 6, scenario="own.xlsx"), "A", "B") == [400, 400]


def test_a_dispatch_cannot_change_what_was_cut_before_it():
    faster = harvest.vary(row_of_stands(), Change("rates", scale={"m3_per_day": 1.5}))
    with pytest.raises(harvest.HarvestError, match="changes what was cut"):
        harvest.dispatch(planned(), day(3), scenario=faster)
