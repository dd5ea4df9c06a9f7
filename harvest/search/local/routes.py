"""Each crew's jobs in order, and drafts of them on which a move is tried.

Invariant: `jobs[crew, :length[crew]]` is always a legal route, and `crew_of`, `start_of`, `gone_of` and
`pattern_of` agree with it.
A move is a list of edits; `draft_edits` applies them to copies, and times those so that they are legal too, or refuses.
"""

from typing import Any, NamedTuple

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.rules.blocks import NO_BLOCK, TALLY_COLUMNS, entry_cost, is_left_unfinished, note_end, note_job
from harvest.model.rules.jobs import (
    UNCUT,
    JobTerms,
    day_at,
    first_cutting_day,
    is_in_window,
    job_cost,
    job_span,
    latest_begin,
    share_gone,
    steady_m3,
    usual_days,
)
from harvest.model.rules.moves import NO_WALK, arrival, move_days, move_km, travel_cost, walks
from harvest.model.schedules.steadiness import Steadiness, saved_charge
from harvest.search.approximations import rough_cutting_days
from harvest.search.problem import SearchProblem
from harvest.search.ways import Ways
from transport_solver.jit import Array, i64, routine, step, u64

UNSET = -2
KEPT, DRAFTED = range(2)
SAME_TIME = 1e-12  # of a day: no more than the rounding of the same sum in another order
JOB = np.dtype(
    [(name, np.int32) for name in ("stand", "way", "start", "end", "previous", "wanted")]
    + [(name, np.bool_) for name in ("tight", "pulls", "walked")]
    + [(name, np.float64) for name in ("order", "gone", "free", "cost", "travel", "worth")],
    align=True,
)
# An edit puts a stand in a crew's route after the jobs that begin by `order`, a day and its share; or takes it out.
# It `replaces` the stand whose place it takes, or else itself.
EDIT = np.dtype(
    [*((name, np.int64) for name in ("crew", "stand", "way", "day", "timing", "replaces")), ("order", np.float64)],
    align=True,
)
TAKE_OUT, START_ON, START_ON_PULLING, END_ON_PULLING = range(4)
MOST_EDITS = 64


class Routes(NamedTuple):
    jobs: Array
    length: Array
    crew_of: Array
    start_of: Array
    gone_of: Array
    pattern_of: Array
    place_of: Array
    drafts: Array
    draft_length: Array  # UNSET for a crew that the move leaves alone
    first_change: Array  # by crew: the first day that its draft changes
    drafted: Array  # the crews with a draft
    edits: Array
    frozen: Array  # by stand: its job, or its being uncut, may not change
    open_day: Array  # by day: a job that changes may start then
    near: Array  # [stand, k]: its k-th nearest stand
    ways: Ways
    steadiness: Steadiness
    tours: Array  # each block's stands in a short tour, one block after another
    tour_of: Array  # by block: where its tour begins
    tally: Array
    remnants: Array  # [KEPT or DRAFTED, block]: what it pays

    def schedule(self) -> Assignment:
        return Assignment(self.crew_of, self.start_of, self.gone_of, self.pattern_of)


def make_routes(problem: SearchProblem) -> Routes:
    """Make empty routes."""
    terms = problem.terms
    crews, stands = problem.instance.duration.shape
    most_jobs = stands if terms.part_days or problem.has_farms else min(stands, 2 * terms.days)
    shape = crews, most_jobs + MOST_EDITS  # a draft may hold the jobs of two parents
    return Routes(
        jobs=np.zeros(shape, JOB),
        length=np.zeros(crews, np.int64),
        crew_of=np.full(stands, UNCUT),
        start_of=np.zeros(stands, np.int64),
        gone_of=np.zeros(stands),
        pattern_of=np.zeros(stands, np.int64),
        place_of=np.zeros(stands, np.int64),
        drafts=np.zeros(shape, JOB),
        draft_length=np.full(crews, UNSET),
        first_change=np.zeros(crews, np.int64),
        drafted=np.zeros(crews, np.int64),
        edits=np.zeros(max(2 * stands, MOST_EDITS), EDIT),
        frozen=np.zeros(stands, np.bool_),
        open_day=np.ones(terms.days + 1, np.bool_),
        near=problem.near,
        ways=problem.ways,
        steadiness=problem.steadiness,
        tours=problem.tours[0],
        tour_of=problem.tours[1],
        tally=np.zeros((len(terms.ripe), TALLY_COLUMNS), np.int64),
        remnants=np.zeros((2, len(terms.ripe))),
    )


def write_edits(routes: Routes, other: Assignment, stands: Array) -> int:
    """Write the edits that give these stands the jobs that they have in the other schedule, and give their number."""
    stands = stands[routes.schedule().differs(other)[stands]]
    out, into = stands[routes.crew_of[stands] != UNCUT], stands[other.crew[stands] != UNCUT]
    taken, put = routes.edits[: len(out)], routes.edits[len(out) : len(out) + len(into)]
    taken["crew"], taken["stand"], taken["timing"] = routes.crew_of[out], out, TAKE_OUT
    put["crew"], put["stand"], put["timing"] = other.crew[into], into, START_ON
    put["day"], put["order"] = other.start[into], other.start[into] + other.turn[into]
    put["way"] = routes.ways.number[other.pattern[into], into]
    return len(out) + len(into)


@step
def is_as_kept(routes: Routes, crew: int, job: Any) -> bool:
    """Tell whether a drafted job cuts just what it does in the routes."""
    stand = job.stand
    is_same = (
        routes.crew_of[stand] == crew and routes.start_of[stand] == job.start and routes.gone_of[stand] == job.gone
    )
    return is_same and routes.pattern_of[stand] == routes.ways.pattern[job.way]


@step
def rough_cost(terms: JobTerms, routes: Routes, worth: Array, edits: int) -> float:
    """Give roughly what the edits cost at guide prices, with no drafting: no job is pushed and no km are counted.

    Any entry or remnant that an edit might save is taken to be saved.
    """
    change = 0.0
    for k in range(edits):
        edit = routes.edits[k]
        crew, stand = u64(edit.crew), u64(edit.stand)
        if routes.frozen[stand]:
            return np.inf
        if terms.pays_remnants and terms.block[stand] != NO_BLOCK:
            change -= routes.remnants[KEPT, terms.block[stand]]
        if edit.timing == TAKE_OUT:
            job = routes.jobs[crew, u64(routes.place_of[stand])]
            change -= entry_cost(terms, edit.crew, job.previous, edit.stand) if edits > 1 else 0.0
            travel = -saved_charge(routes.steadiness, edit.crew, job.previous, edit.stand) if edits > 1 else job.travel
            change -= job.cost - job.worth + travel
        elif terms.duration[crew, stand] == 0:
            return np.inf
        else:
            day = min(max(edit.day, 0), terms.days - 1)
            if edit.timing == END_ON_PULLING:
                days = usual_days(terms, edit.crew, edit.way)
                first, stop = max(day - int(days), 0), day + 1
            else:
                days = rough_cutting_days(terms, edit.crew, edit.way, day)
                first, stop = day, min(day + int(days) + 1, terms.days)
            m3 = steady_m3(terms, edit.crew, edit.way, days)
            change += job_cost(terms, edit.crew, edit.way, days, m3) - _worth_of(worth, edit.way, m3, first, stop)
            change -= saved_charge(routes.steadiness, edit.crew, routes.steadiness.previous[stand], edit.stand)
            if edits == 1 and terms.walk_km[crew] != NO_WALK:
                change -= terms.move_cost[crew]
    return change


@step
def _worth_of(worth: Array, stand: int, m3: float, first: int, stop: int) -> float:
    """Value wood that is cut evenly over a range of days, at the guide prices."""
    return m3 * (worth[stand, stop] - worth[stand, first]) / (stop - first)


@routine
def draft_edits(
    terms: JobTerms, routes: Routes, worth: Array, edits: int, keep_tight: bool, most_shift: int
) -> tuple[int, float, float]:
    """Draft the edits, and give the number of crews drafted, the change in the crews' cost (inf if illegal), and the
    change in the wood's worth.

    With `keep_tight`, a job that follows the one before it without waiting keeps doing so when that one ends earlier. A
    move that shifts a crew's other jobs by more than `most_shift` days in all is refused.
    """
    drafted, cost, gain, pulls = 0, 0.0, 0.0, False
    for k in range(edits):
        edit = routes.edits[k]
        crew = edit.crew
        if routes.draft_length[crew] == UNSET:
            routes.drafted[drafted], routes.draft_length[crew] = crew, routes.length[crew]
            routes.first_change[crew] = terms.days
            drafted += 1
            for place in range(u64(routes.length[crew])):
                routes.drafts[u64(crew), place] = routes.jobs[u64(crew), place]
        if edit.timing == TAKE_OUT:
            saved, lost = _take_out(routes, crew, edit.stand)
            cost, gain = cost - saved, gain - lost
        elif terms.duration[crew, edit.stand] == 0:
            return drafted, np.inf, 0.0
        else:
            _put_in(terms, routes, crew, edit.way, edit.order, edit.day, edit.timing)
            pulls |= edit.timing != START_ON
    for crew in routes.drafted[:drafted]:
        if pulls:
            _pull_earlier(terms, routes, crew)
        crew_cost, crew_gain = _time_route(terms, routes, worth, crew, keep_tight, most_shift)
        cost, gain = cost + crew_cost, gain + crew_gain
        if cost == np.inf:
            return drafted, cost, gain
    return drafted, cost + (_draft_remnants(terms, routes) if terms.pays_remnants else 0.0), gain


@step
def _draft_remnants(terms: JobTerms, routes: Routes) -> float:
    """Give the change in what the blocks pay for remnants."""
    for block in range(len(routes.tally)):
        for column in range(TALLY_COLUMNS):
            routes.tally[block, column] = 0
    for crew in range(len(routes.length)):
        is_drafted, previous, last = routes.draft_length[crew] != UNSET, UNCUT, UNCUT
        for place in range(routes.draft_length[crew] if is_drafted else routes.length[crew]):
            job = routes.drafts[crew, place] if is_drafted else routes.jobs[crew, place]
            previous, last = last, i64(job.stand)
            note_job(terms, routes.tally, last, job.end < terms.days)
        note_end(terms, routes.tally, crew, previous, last)
    change = 0.0
    for block in range(len(routes.tally)):
        routes.remnants[DRAFTED, block] = terms.remnant_cost[block] * is_left_unfinished(terms, routes.tally, block)
        change += routes.remnants[DRAFTED, block] - routes.remnants[KEPT, block]
    return change


@step
def close_drafts(routes: Routes, drafted: int, keep: bool) -> None:
    for block in range(len(routes.tally) if keep else 0):
        routes.remnants[KEPT, block] = routes.remnants[DRAFTED, block]
    for crew in routes.drafted[: drafted if keep else 0]:
        for place in range(routes.length[crew]):
            stand = routes.jobs[crew, place].stand
            routes.crew_of[stand], routes.start_of[stand], routes.gone_of[stand] = UNCUT, 0, 0.0
            routes.pattern_of[stand] = 0
    for crew in routes.drafted[:drafted]:
        if keep:
            routes.length[crew] = routes.draft_length[crew]
            for place in range(routes.length[crew]):
                job = routes.drafts[crew, place]
                job.wanted, job.order = job.start, job.start + job.gone
                routes.jobs[crew, place] = job
                routes.crew_of[job.stand], routes.start_of[job.stand] = crew, job.start
                routes.place_of[job.stand], routes.gone_of[job.stand] = place, job.gone
                routes.pattern_of[job.stand] = routes.ways.pattern[job.way]
        routes.draft_length[crew] = UNSET


@step
def _note_change(routes: Routes, crew: int, day: int) -> None:
    routes.first_change[crew] = min(routes.first_change[crew], day)


@step
def _take_out(routes: Routes, crew: int, stand: int) -> tuple[float, float]:
    place = min(routes.place_of[stand], routes.draft_length[crew] - 1)  # a move takes out before it puts in
    while routes.drafts[crew, place].stand != stand:
        place -= 1
    job = routes.drafts[crew, place]
    cost, worth = job.cost + job.travel, job.worth
    _note_change(routes, crew, job.start)
    routes.draft_length[crew] -= 1
    for later in range(place, routes.draft_length[crew]):
        routes.drafts[crew, later] = routes.drafts[crew, later + 1]
    return cost, worth


@step
def _put_in(terms: JobTerms, routes: Routes, crew: int, way: int, order: float, day: int, timing: int) -> None:
    place, stand = routes.draft_length[crew], routes.ways.stand[way]
    routes.draft_length[crew] += 1
    while place > 0 and routes.drafts[crew, place - 1].order > order:
        routes.drafts[crew, place] = routes.drafts[crew, place - 1]
        place -= 1
    day = min(max(day, 0), terms.days - 1)
    if timing == END_ON_PULLING:
        day = _day_of(terms, crew, latest_begin(terms, crew, way, float(terms.worked[crew, day + 1])))
    job = routes.drafts[crew, place]
    job.stand, job.way, job.order = stand, way, order
    job.wanted = min(max(day, terms.earliest[stand]), terms.last_start[stand])
    job.start = job.previous = UNSET
    job.tight, job.pulls = False, timing != START_ON
    job.gone, job.free = 0.0, -1.0
    job.cost = job.travel = job.worth = 0.0


@step
def _day_of(terms: JobTerms, crew: int, time: float) -> int:
    return day_at(terms, crew, time) if time >= 0 else 0


@step
def _pull_earlier(terms: JobTerms, routes: Routes, crew: int) -> None:
    """Ask the jobs before one that pulls to begin early enough to make room for it."""
    due = np.inf  # when the job must begin, if it is itself pulled
    for place in range(routes.draft_length[crew] - 1, 0, -1):
        job, before = routes.drafts[crew, place], routes.drafts[crew, place - 1]
        if job.pulls:
            due = float(terms.worked[crew, job.wanted]) if due == np.inf else due
            due -= move_days(terms, crew, walks(terms, crew, before.stand, job.stand))
            due = latest_begin(terms, crew, before.way, due)
            if _day_of(terms, crew, due) < before.wanted or 0 <= due < terms.worked[crew, before.wanted] + before.gone:
                before.wanted, before.pulls = _day_of(terms, crew, due), True
            else:
                due = np.inf


@step
def _time_route(
    terms: JobTerms, routes: Routes, worth: Array, crew: int, keep_tight: bool, most_shift: int
) -> tuple[float, float]:
    """Start each job on the first legal day from the one it wants. An unlocked job that no longer fits is dropped."""
    cost, gain, previous, free, kept, is_disturbed = 0.0, 0.0, UNCUT, 0.0, 0, False
    for place in range(routes.draft_length[crew]):
        job = routes.drafts[crew, place]
        stand, wanted = i64(job.stand), i64(job.wanted)
        if job.previous == previous and not is_disturbed and wanted == job.start and kept == place:
            previous, free, kept = stand, job.free, kept + 1
            continue
        job.pulls, was_free = False, job.free
        if job.previous != previous:
            job.walked = walks(terms, crew, previous, stand)
        there = arrival(terms, crew, previous, free, job.walked)
        if keep_tight and job.tight:
            wanted = min(wanted, routes.first_change[crew])
        soonest = first_cutting_day(terms, crew, stand, max(day_at(terms, crew, there), terms.earliest[stand]))
        start = soonest if wanted <= soonest else first_cutting_day(terms, crew, stand, wanted)
        job.tight, gone = start == soonest, share_gone(terms, crew, there, start)
        if start != job.start or abs(gone - job.gone) > SAME_TIME:
            if routes.frozen[stand] or not routes.open_day[start]:
                return np.inf, 0.0
            if job.start != UNSET:
                most_shift -= abs(start - job.start)
                if most_shift < 0:
                    return np.inf, 0.0
                _note_change(routes, crew, job.start)
            cost, gain = cost - job.cost, gain - job.worth
            end, job.free, days, m3 = job_span(terms, crew, job.way, start, gone)
            if not is_in_window(terms, stand, start, end):
                if terms.locked[stand]:
                    return np.inf, 0.0
                cost -= job.travel
                continue
            job.start, job.gone, job.end = start, gone, end
            job.cost = job_cost(terms, crew, job.way, days, m3)
            job.worth = _worth_of(worth, job.way, m3, start, min(end + 1, terms.days))
            cost, gain = cost + job.cost, gain + job.worth
            _note_change(routes, crew, start)
        if job.previous != previous:
            cost -= job.travel
            job.previous = previous
            job.travel = travel_cost(terms, crew, move_km(terms, crew, previous, stand), job.walked)
            job.travel += entry_cost(terms, crew, previous, stand) - saved_charge(
                routes.steadiness, crew, previous, stand
            )
            cost += job.travel
        previous, free, is_disturbed = stand, job.free, job.free != was_free
        if kept != place:
            routes.drafts[crew, kept] = job
        kept += 1
    routes.draft_length[crew] = kept
    return cost, gain
