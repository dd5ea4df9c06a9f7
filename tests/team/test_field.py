"""What the field is shown, and what becomes of its reports."""

import pytest

import harvest
from harvest import HarvestError
from harvest.exports import day_sheet
from harvest.model.runs.options import Options
from harvest.workspace.drafts.dispatching import DispatchDraft, fleet_of
from harvest.workspace.week import Request
from tests.forests import day, job
from tests.replanning import weeks
from tests.team.company import K1, OURS, company, serra, view_of


def lines(view, part, number):
    return [[card.title, *card.lines] for card in view.field.day(OURS, part, day(number)).cards]


def reported(*rows, accept=True):
    workspace = company()
    harvest.accept_reports([1], accept=False, forest=OURS)
    for number, stand, m3, *finished in rows:
        workspace.field.report(OURS, K1, day(number), "K1", stand, m3, bool(finished))
    if accept:
        harvest.accept_reports([own.id for own in harvest.field_reports(OURS) if own.status == "waiting"], forest=OURS)


def state(first, **files):
    review = harvest.review(1, day(first), **files)
    stands = review.stands.set_index("stand")[["cut_m3", "standing_m3"]].round(6)
    return stands.T.to_dict("list"), " ".join(map(str, review.warnings))


def test_a_crew_sees_its_stand_and_next_move_and_only_its_own_part():
    company()
    view = view_of("leader")
    assert [own.part for own in view.field.parts()] == [K1]
    assert lines(view, K1, 2) == [
        ["K1 in A", "To cut: 100 m³", "pine: 100 m³", "The whole job: 1,000 m³, 4 Jan 2027 to 13 Jan 2027"],
        ["Next for K1: C", "From Friday 15 Jan 2027, after a move of 6.0 km", "1,000 m³"],
    ]
    assert lines(view, K1, 10)[0] == ["K1", "Moving"] and lines(view, K1, 40) == []
    assert lines(view_of("reader"), ("contractor", "Rojas"), 0)[0][0] == "K2 in B"
    for crew, stand in (("K2", "B"), ("K1", "B")):
        with pytest.raises(HarvestError, match="does not have this crew in B"):
            view.field.report(OURS, K1, day(0), crew, stand, 1, False)


def test_a_crew_is_told_what_changed_since_the_plan_before():
    company()
    assert view_of("leader").field.day(OURS, K1, day(2)).changes is None
    harvest.adopt(harvest.evaluate(serra(), [job("K1", "A", 1), job("K1", "F", 12), job("K2", "C", 0)]))
    assert view_of("leader").field.day(OURS, K1, day(2)).changes == [
        "A starts on 5 Jan 2027, and no longer on 4 Jan 2027.",
        "F is new, from 16 Jan 2027.",
        "C is no longer to be cut by this crew.",
    ]


def test_a_carrier_and_a_mill_see_the_latest_real_dispatch_and_no_what_if():
    workspace, haulier, carrier = company(), view_of("haulier"), ("carrier", "H")
    assert lines(haulier, carrier, 2) == [["H", "This day has not been dispatched yet."]]
    assert lines(workspace, ("client", "M"), 2)[0][0] == "pine: 150.0 m³"

    def again(run, is_what_if):
        draft, cut = DispatchDraft(workspace, workspace.run(run)), fleet_of("H", 0, day(2), day(2))
        queued = draft.dispatch(day(0), 3, Options(3, workers=1), None, is_what_if, cut)
        return workspace.carry_out([queued], None, None)[0].id

    first = harvest.dispatch(1, days=3, seconds=3, workers=1).id
    shown = lines(haulier, carrier, 2)
    trips = [line for title, *own in shown if title.startswith("Truck") for line in own]
    assert len(trips) == 5 and trips[0] == "1. A → M, 30.0 m³" and shown[0][0].startswith("A. Loader: ")
    again(first, is_what_if=True)
    assert lines(haulier, carrier, 2) == shown
    again(first, is_what_if=False)
    assert haulier.field.day(OURS, carrier, day(2)).changes == [
        "A → M (pine): 0 m³, and no longer 90.",
        "B → M (pine): 0 m³, and no longer 60.",
    ]
    workspace.delete_run(first)
    assert lines(haulier, carrier, 2) == [["H", "No loads on this day."]]
    assert "(other)" in lines(workspace, ("client", "M"), 2)[0][1]


def test_a_carrier_is_not_told_of_a_cancellation_when_a_new_plan_awaits_its_dispatch():
    company()
    harvest.dispatch(1, days=3, seconds=3, workers=1)
    harvest.adopt(weeks.replanned(1, 1))
    shown = view_of("haulier").field.day(OURS, ("carrier", "H"), day(2))
    assert (shown.changes, shown.cards[0].lines) == (None, ["This day has not been dispatched yet."])


def test_a_report_for_the_wrong_stand_stands_out_and_only_its_own_crew_takes_it_back():
    reported((1, "C", 120), accept=False)
    view = view_of("leader")
    assert "does not have the crew in this stand" in day_sheet.surprise(*view.field.day(OURS, K1, day(1)).reports[0])
    with pytest.raises(HarvestError, match="cannot be taken back"):
        view_of("haulier").field.withdraw(OURS, ("carrier", "H"), 2)
    view.field.withdraw(OURS, K1, 2)
    assert not view.field.day(OURS, K1, day(1)).reports and "Took back" in harvest.history()["what"].iloc[-1]


def test_a_later_job_that_was_begun_ahead_of_time_does_not_drop_out_unseen():
    reported((1, "C", 20))
    run = harvest.replan(1, day(4), generations=0, workers=1)
    assert weeks.standing(run, "C") == [980]
    assert "C" in {job.stand for job in run._handover.previous_plan} & {job.stand for job in run._handover.fitted}


def test_a_report_counts_only_once_it_is_accepted_and_the_other_days_stay_as_planned():
    reported((0, "A", 60), (1, "A", 70), accept=False)
    stands, said = state(3)
    assert stands["A"] == [300, 700] and "2 reports from the field have not been accepted" in said
    harvest.accept_reports([2, 3], forest=OURS)
    stands, said = state(3)
    assert stands == {"A": [230, 770], "B": [300, 700]} and "taken as planned: K1 (1), K2 (3)" in said
    assert weeks.standing(weeks.replanned(1, 3), "A") == [770]


def test_a_report_sent_again_takes_the_place_of_the_first_and_must_be_accepted_again():
    reported((0, "A", 60))
    for m3 in (75, 90):
        view_of("leader").field.report(OURS, K1, day(0), "K1", "A", m3, False)
    assert state(1)[0]["A"] == [60, 940]
    with pytest.raises(HarvestError, match="sent it again"):
        harvest.accept_reports([3], forest=OURS)
    harvest.accept_reports([4], forest=OURS)
    assert state(1)[0]["A"] == [90, 910]


@pytest.mark.parametrize(
    ("rows", "first", "cut"),
    [
        ([(k, "A", 50) for k in range(9)], 10, [550, 450]),  # the planned last day does not finish it
        ([(k, "A", 190) for k in range(5)], 10, [1000, 0]),  # the planned days cut no more than there is
        ([(3, "A", 650, "finished")], 10, [950, 0]),
    ],
)
def test_planned_days_give_way_to_what_the_reports_make_impossible(rows, first, cut):
    reported(*rows)
    assert state(first)[0]["A"] == cut


def test_a_log_holds_over_the_reports_with_a_warning_and_a_typed_one_starts_from_them():
    reported((0, "A", 60), (1, "A", 70, "finished"))
    stands, said = state(2, **weeks.log(*weeks.daily(range(2))))
    assert stands["A"] == [200, 800] and "K1 reported 60.0 m³ in A on 2027-01-04, and 100.0 is used" in said
    view = view_of("planner")
    typed = view.week(view.report(1), Request(day(2))).to_correct("cutting")
    assert [row[3:] for row in typed if row[1] == "A"] == [["60", "", ""], ["70", "", "yes"]]
