"""Each crew's jobs in order, and drafts of them on which a move is tried.

Invariant: `jobs[crew, :length[crew]]` is always a legal route, and `crew_of` and `start_of` agree with it. A move is a
list of edits; `draft_edits` applies them to copies and times the copies so that they are legal too, or refuses.
"""

from typing import NamedTuple

import numpy as np

from harvest.model.instance import NO_WALK, UNCUT, Assignment
from harvest.search.job_rules import (
    JobRules,
    first_cutting_day,
    job_cost,
    kept_place,
    last_cutting_day,
    move_km,
    ready_day,
    start_to_end_before,
    walks,
)
from transport_solver.jit import Array, i64, routine, step, u64

UNSET = -2
JOB = np.dtype(
    [(name, np.int32) for name in ("stand", "start", "end", "previous_end", "previous", "wanted", "order")]
    + [(name, np.bool_) for name in ("tight", "pulls", "walked")]
    + [(name, np.float64) for name in ("cost", "travel", "worth")],
    align=True,
)
# An edit puts a stand in a crew's route after the jobs that start up to day `order`, or takes it out.
EDIT = np.dtype([(name, np.int64) for name in ("crew", "stand", "order", "day", "timing")], align=True)
TAKE_OUT, START_ON, START_ON_PULLING, END_ON_PULLING = range(4)
MOST_EDITS = 64


class Routes(NamedTuple):
    jobs: Array
    length: Array
    crew_of: Array
    start_of: Array
    place_of: Array
    drafts: Array
    draft_length: Array  # UNSET for a crew that the move leaves alone
    first_change: Array  # by crew: the first day that its draft changes
    drafted: Array  # the crews with a draft
    edits: Array
    frozen: Array  # by stand: its job, or its being uncut, may not change
    open_day: Array  # by day: a job that changes may start then


def make_routes(rules: JobRules) -> Routes:
    crews, stands = rules.duration.shape
    shape = crews, min(stands, 2 * rules.days) + MOST_EDITS  # a draft may hold the jobs of two parents
    return Routes(
        jobs=np.zeros(shape, JOB),
        length=np.zeros(crews, np.int64),
        crew_of=np.full(stands, UNCUT),
        start_of=np.zeros(stands, np.int64),
        place_of=np.zeros(stands, np.int64),
        drafts=np.zeros(shape, JOB),
        draft_length=np.full(crews, UNSET),
        first_change=np.zeros(crews, np.int64),
        drafted=np.zeros(crews, np.int64),
        edits=np.zeros(max(2 * stands, MOST_EDITS), EDIT),
        frozen=np.zeros(stands, np.bool_),
        open_day=np.ones(rules.days + 1, np.bool_),
    )


def write_edits(routes: Routes, other: Assignment, stands: Array) -> int:
    """Those that give these stands the jobs that they have in the other, and their number."""
    stands = stands[(routes.crew_of[stands] != other.crew[stands]) | (routes.start_of[stands] != other.start[stands])]
    out, into = stands[routes.crew_of[stands] != UNCUT], stands[other.crew[stands] != UNCUT]
    taken, put = routes.edits[: len(out)], routes.edits[len(out) : len(out) + len(into)]
    taken["crew"], taken["stand"], taken["timing"] = routes.crew_of[out], out, TAKE_OUT
    put["crew"], put["stand"], put["timing"] = other.crew[into], into, START_ON
    put["order"] = put["day"] = other.start[into]
    return len(out) + len(into)


@step
def rough_cost(rules: JobRules, routes: Routes, worth: Array, edits: int) -> float:
    """Roughly what the edits cost at guide prices, with no drafting: no job is pushed and no km are counted."""
    change = 0.0
    for k in range(edits):
        edit = routes.edits[k]
        crew, stand = u64(edit.crew), u64(edit.stand)
        if routes.frozen[stand]:
            return np.inf
        if edit.timing == TAKE_OUT:
            job = routes.jobs[crew, u64(routes.place_of[stand])]
            change -= (
                job.cost
                - job.worth
                + (-kept_place(rules, edit.crew, job.previous, edit.stand) if edits > 1 else job.travel)
            )
        elif rules.duration[crew, stand] == 0:
            return np.inf
        else:
            day = min(max(edit.day, 0), rules.days - 1)
            days = rules.duration[crew, stand]
            if edit.timing != END_ON_PULLING:
                days = min(days, rules.worked[crew, rules.days] - rules.worked[crew, day])
            first, stop = (
                (max(day - days, 0), day + 1)
                if edit.timing == END_ON_PULLING
                else (day, min(day + days + 1, rules.days))
            )
            cut = min(days * rules.rate[crew, stand], rules.total[stand])
            change += job_cost(rules, edit.crew, edit.stand, days) - cut * (
                worth[stand, stop] - worth[stand, first]
            ) / (stop - first)
            change -= kept_place(rules, edit.crew, rules.told_previous[stand], edit.stand)
            if edits == 1 and rules.walk_km[crew] != NO_WALK:
                change -= rules.move_cost[crew]
    return change


@routine
def draft_edits(
    rules: JobRules, routes: Routes, worth: Array, edits: int, keep_tight: bool, most_shift: int
) -> tuple[int, float, float]:
    """The number of crews drafted, the change in the crews' cost (inf if illegal), and the change in the wood's worth.

    With `keep_tight`, a job that follows the one before it without waiting keeps doing so when that one ends earlier.
    A move that shifts a crew's other jobs by more than `most_shift` days in all is refused.
    """
    drafted, cost, gain, pulls = 0, 0.0, 0.0, False
    for k in range(edits):
        edit = routes.edits[k]
        crew = edit.crew
        if routes.draft_length[crew] == UNSET:
            routes.drafted[drafted], routes.draft_length[crew] = crew, routes.length[crew]
            routes.first_change[crew] = rules.days
            drafted += 1
            for place in range(u64(routes.length[crew])):
                routes.drafts[u64(crew), place] = routes.jobs[u64(crew), place]
        if edit.timing == TAKE_OUT:
            saved, lost = _take_out(routes, crew, edit.stand)
            cost, gain = cost - saved, gain - lost
        elif rules.duration[crew, edit.stand] == 0:
            return drafted, np.inf, 0.0
        else:
            _put_in(rules, routes, crew, edit.stand, edit.order, edit.day, edit.timing)
            pulls |= edit.timing != START_ON
    for crew in routes.drafted[:drafted]:
        if pulls:
            _pull_earlier(rules, routes, crew)
        crew_cost, crew_gain = _time_route(rules, routes, worth, crew, keep_tight, most_shift)
        cost, gain = cost + crew_cost, gain + crew_gain
        if cost == np.inf:
            break
    return drafted, cost, gain


@step
def close_drafts(routes: Routes, drafted: int, keep: bool) -> None:
    for crew in routes.drafted[: drafted if keep else 0]:
        for place in range(routes.length[crew]):
            stand = routes.jobs[crew, place].stand
            routes.crew_of[stand], routes.start_of[stand] = UNCUT, 0
    for crew in routes.drafted[:drafted]:
        if keep:
            routes.length[crew] = routes.draft_length[crew]
            for place in range(routes.length[crew]):
                job = routes.drafts[crew, place]
                job.wanted = job.order = job.start
                routes.jobs[crew, place] = job
                routes.crew_of[job.stand], routes.start_of[job.stand] = crew, job.start
                routes.place_of[job.stand] = place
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
def _put_in(rules: JobRules, routes: Routes, crew: int, stand: int, order: int, day: int, timing: int) -> None:
    place = routes.draft_length[crew]
    routes.draft_length[crew] += 1
    while place > 0 and routes.drafts[crew, place - 1].order > order:
        routes.drafts[crew, place] = routes.drafts[crew, place - 1]
        place -= 1
    day = min(max(day, 0), rules.days - 1)
    if timing == END_ON_PULLING:
        day = start_to_end_before(rules, crew, stand, rules.worked[crew, day + 1])
    job = routes.drafts[crew, place]
    job.stand, job.order = stand, order
    job.wanted = min(max(day, rules.earliest[stand]), rules.last_start[stand])
    job.start = job.previous = UNSET
    job.tight, job.pulls = False, timing != START_ON
    job.cost = job.travel = job.worth = 0.0


@step
def _pull_earlier(rules: JobRules, routes: Routes, crew: int) -> None:
    """Ask the jobs before one that pulls to start early enough to make room for it."""
    for place in range(routes.draft_length[crew] - 1, 0, -1):
        job, before = routes.drafts[crew, place], routes.drafts[crew, place - 1]
        if job.pulls:
            walked = walks(rules, crew, before.stand, job.stand)
            k = rules.worked[crew, job.wanted] - (0 if walked else rules.move_days[crew])
            start = start_to_end_before(rules, crew, before.stand, k)
            if start < before.wanted:
                before.wanted, before.pulls = start, True


@step
def _time_route(
    rules: JobRules, routes: Routes, worth: Array, crew: int, keep_tight: bool, most_shift: int
) -> tuple[float, float]:
    """Start each job on the first legal day from the one it wants. An unlocked job that no longer fits is dropped."""
    cost, gain, previous, previous_end, kept = 0.0, 0.0, UNCUT, 0, 0
    for place in range(routes.draft_length[crew]):
        job = routes.drafts[crew, place]
        stand, wanted = i64(job.stand), i64(job.wanted)
        if job.previous == previous and job.previous_end == previous_end and wanted == job.start and kept == place:
            previous, previous_end, kept = stand, i64(job.end), kept + 1
            continue
        job.pulls, job.previous_end = False, previous_end
        if job.previous != previous:
            job.walked = walks(rules, crew, previous, stand)
        ready = rules.ready[crew] if previous == UNCUT else ready_day(rules, crew, previous_end, job.walked)
        if keep_tight and job.tight:
            wanted = min(wanted, routes.first_change[crew])
        soonest = first_cutting_day(rules, crew, stand, max(ready, rules.earliest[stand]))
        start = soonest if wanted <= soonest else first_cutting_day(rules, crew, stand, wanted)
        job.tight = start == soonest
        if start != job.start:
            if routes.frozen[stand] or not routes.open_day[start]:
                return np.inf, 0.0
            if job.start != UNSET:
                most_shift -= abs(start - job.start)
                if most_shift < 0:
                    return np.inf, 0.0
                _note_change(routes, crew, job.start)
            cost, gain = cost - job.cost, gain - job.worth
            end, cutting_days = last_cutting_day(rules, crew, stand, start)
            if start > rules.last_start[stand] or end > rules.latest[stand]:
                if rules.locked[stand]:
                    return np.inf, 0.0
                cost -= job.travel
                continue
            job.start, job.end = start, end
            job.cost = job_cost(rules, crew, stand, cutting_days)
            stop = min(end + 1, rules.days)
            cut = min(cutting_days * rules.rate[crew, stand], rules.total[stand])
            job.worth = cut * (worth[stand, stop] - worth[stand, start]) / (stop - start)
            cost, gain = cost + job.cost, gain + job.worth
            _note_change(routes, crew, start)
        if job.previous != previous:
            cost -= job.travel
            job.previous, job.travel = previous, rules.km_cost[crew] * move_km(rules, crew, previous, stand)
            if job.walked:
                job.travel -= rules.move_cost[crew]
            job.travel -= kept_place(rules, crew, previous, stand)
            cost += job.travel
        previous, previous_end = stand, i64(job.end)
        if kept != place:
            routes.drafts[crew, kept] = job
        kept += 1
    routes.draft_length[crew] = kept
    return cost, gain
