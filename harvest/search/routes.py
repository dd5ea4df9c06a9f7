"""Each crew's jobs in order, and drafts of them on which a move is tried.

Invariant: `jobs[crew, :count[crew]]` is always a legal route, and `crew_of` and `start_of` agree with it. A move is a
list of edits; `draft_edits` applies them to copies and times the copies so that they are legal too, or refuses.
"""

from typing import NamedTuple

import numpy as np

from harvest.model.instance import UNCUT
from harvest.search.terms import (
    Terms,
    first_cutting_day,
    job_cost,
    last_cutting_day,
    move_km,
    ready_day,
    start_to_end_before,
)
from transport_solver.jit import Array, hot_kernel, step

UNSET = -2
JOB = np.dtype(
    [(name, np.int32) for name in ("stand", "start", "end", "ready", "previous", "wanted", "order")]
    + [("tight", np.bool_), ("pulls", np.bool_), ("cost", np.float64), ("travel", np.float64), ("worth", np.float64)],
    align=True,
)
# An edit puts a stand in a crew's route after the jobs that start up to day `order`, or takes it out.
EDIT = np.dtype([(name, np.int64) for name in ("crew", "stand", "order", "day", "timing")])
TAKE_OUT, START_ON, START_ON_PULLING, END_ON_PULLING = range(4)
MOST_EDITS = 64


class Routes(NamedTuple):
    jobs: Array
    count: Array
    crew_of: Array
    start_of: Array
    drafts: Array
    draft_count: Array  # UNSET for a crew that the move leaves alone
    first_change: Array  # by crew: the first day that its draft changes
    drafted: Array  # the crews with a draft
    edits: Array


def make_routes(terms: Terms) -> Routes:
    crews, stands = terms.duration.shape
    shape = crews, min(stands, terms.days) + MOST_EDITS
    return Routes(
        jobs=np.zeros(shape, JOB),
        count=np.zeros(crews, np.int64),
        crew_of=np.full(stands, UNCUT),
        start_of=np.zeros(stands, np.int64),
        drafts=np.zeros(shape, JOB),
        draft_count=np.full(crews, UNSET),
        first_change=np.zeros(crews, np.int64),
        drafted=np.zeros(crews, np.int64),
        edits=np.zeros(max(stands, MOST_EDITS), EDIT),
    )


@hot_kernel
def draft_edits(terms: Terms, routes: Routes, worth: Array, edits: int, sticky: bool) -> tuple[int, float, float]:
    """The number of crews drafted, the change in the crews' cost (inf if illegal), and the change in the wood's worth.

    With `sticky`, a job that follows the one before it without waiting keeps doing so when that one ends earlier.
    """
    drafted, cost, gain = 0, 0.0, 0.0
    for k in range(edits):
        edit = routes.edits[k]
        crew = edit.crew
        if routes.draft_count[crew] == UNSET:
            routes.drafted[drafted], routes.draft_count[crew] = crew, routes.count[crew]
            routes.first_change[crew] = terms.days
            drafted += 1
            for place in range(routes.count[crew]):
                routes.drafts[crew, place] = routes.jobs[crew, place]
        if edit.timing == TAKE_OUT:
            saved, lost = _take_out(routes, crew, edit.stand)
            cost, gain = cost - saved, gain - lost
        elif terms.duration[crew, edit.stand] == 0:
            return drafted, np.inf, 0.0
        else:
            _put_in(terms, routes, crew, edit.stand, edit.order, edit.day, edit.timing)
    for crew in routes.drafted[:drafted]:
        _pull_earlier(terms, routes, crew)
        crew_cost, crew_gain = _time_route(terms, routes, worth, crew, sticky)
        cost, gain = cost + crew_cost, gain + crew_gain
    return drafted, cost, gain


@step
def close_drafts(routes: Routes, drafted: int, keep: bool) -> None:
    for crew in routes.drafted[: drafted if keep else 0]:
        for place in range(routes.count[crew]):
            stand = routes.jobs[crew, place].stand
            routes.crew_of[stand], routes.start_of[stand] = UNCUT, 0
    for crew in routes.drafted[:drafted]:
        if keep:
            routes.count[crew] = routes.draft_count[crew]
            for place in range(routes.count[crew]):
                job = routes.drafts[crew, place]
                job.wanted = job.order = job.start
                routes.jobs[crew, place] = job
                routes.crew_of[job.stand], routes.start_of[job.stand] = crew, job.start
        routes.draft_count[crew] = UNSET


@step
def _note_change(routes: Routes, crew: int, day: int) -> None:
    routes.first_change[crew] = min(routes.first_change[crew], day)


@step
def _take_out(routes: Routes, crew: int, stand: int) -> tuple[float, float]:
    place = 0
    while routes.drafts[crew, place].stand != stand:
        place += 1
    job = routes.drafts[crew, place]
    cost, worth = job.cost + job.travel, job.worth
    _note_change(routes, crew, job.start)
    routes.draft_count[crew] -= 1
    for later in range(place, routes.draft_count[crew]):
        routes.drafts[crew, later] = routes.drafts[crew, later + 1]
    return cost, worth


@step
def _put_in(terms: Terms, routes: Routes, crew: int, stand: int, order: int, day: int, timing: int) -> None:
    place = routes.draft_count[crew]
    routes.draft_count[crew] += 1
    while place > 0 and routes.drafts[crew, place - 1].order > order:
        routes.drafts[crew, place] = routes.drafts[crew, place - 1]
        place -= 1
    day = min(max(day, 0), terms.days - 1)
    if timing == END_ON_PULLING:
        day = start_to_end_before(terms, crew, stand, terms.worked[crew, day + 1])
    job = routes.drafts[crew, place]
    job.stand, job.order = stand, order
    job.wanted = min(max(day, terms.earliest[stand]), terms.last_start[stand])
    job.start = job.previous = UNSET
    job.tight, job.pulls = False, timing != START_ON
    job.cost = job.travel = job.worth = 0.0


@step
def _pull_earlier(terms: Terms, routes: Routes, crew: int) -> None:
    """Ask the jobs before one that pulls to start early enough to make room for it."""
    for place in range(routes.draft_count[crew] - 1, 0, -1):
        job, before = routes.drafts[crew, place], routes.drafts[crew, place - 1]
        if job.pulls:
            k = terms.worked[crew, job.wanted] - terms.move_days[crew]
            start = start_to_end_before(terms, crew, before.stand, k)
            if start < before.wanted:
                before.wanted, before.pulls = start, True


@step
def _time_route(terms: Terms, routes: Routes, worth: Array, crew: int, sticky: bool) -> tuple[float, float]:
    """Start each job on the first legal day from the one it wants. An unlocked job that no longer fits is dropped."""
    cost, gain, ready, previous, kept = 0.0, 0.0, terms.ready[crew], UNCUT, 0
    for place in range(routes.draft_count[crew]):
        job = routes.drafts[crew, place]
        stand, wanted = np.int64(job.stand), np.int64(job.wanted)
        job.pulls = False
        if job.previous == previous and wanted == job.start and job.start < routes.first_change[crew]:
            ready, previous, kept = job.ready, stand, kept + 1
            continue
        if sticky and job.tight:
            wanted = min(wanted, routes.first_change[crew])
        soonest = first_cutting_day(terms, crew, stand, max(ready, terms.earliest[stand]))
        start = soonest if wanted <= soonest else first_cutting_day(terms, crew, stand, wanted)
        job.tight = start == soonest
        if start != job.start:
            if job.start != UNSET:
                _note_change(routes, crew, job.start)
            cost, gain = cost - job.cost, gain - job.worth
            end, cutting_days = last_cutting_day(terms, crew, stand, start)
            if start > terms.last_start[stand] or end > terms.latest[stand]:
                if terms.locked[stand]:
                    return np.inf, 0.0
                cost -= job.travel
                continue
            job.start, job.end, job.ready = start, end, ready_day(terms, crew, end)
            job.cost = job_cost(terms, crew, stand, cutting_days)
            stop = min(end + 1, terms.days)
            cut = min(cutting_days * terms.rate[crew, stand], terms.total[stand])
            job.worth = cut * (worth[stand, stop] - worth[stand, start]) / (stop - start)
            cost, gain = cost + job.cost, gain + job.worth
            _note_change(routes, crew, start)
        if job.previous != previous:
            cost -= job.travel
            job.previous, job.travel = previous, terms.km_cost[crew] * move_km(terms, crew, previous, stand)
            cost += job.travel
        ready, previous = job.ready, stand
        if kept != place:
            routes.drafts[crew, kept] = job
        kept += 1
    routes.draft_count[crew] = kept
    return cost, gain
