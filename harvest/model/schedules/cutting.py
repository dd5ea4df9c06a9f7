"""Work out a legal schedule's cutting: what each crew cuts on each day, and the costs that need no deliveries.

Each day's cutting of one job has a slot, whose number lasts from one schedule to another. A crew's first of a day has
`day × crews + crew`. With part days, a job that begins after that has `days × crews + stand` for its first day.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.geography import Array
from harvest.model.rules.blocks import TALLY_COLUMNS, entry_cost, is_left_unfinished, note_end, note_job
from harvest.model.rules.inlining import inlined
from harvest.model.rules.jobs import (
    UNCUT,
    JobTerms,
    commute_cost,
    cut_in_a_day,
    harvest_cost,
    idle_cost,
    share_gone,
    uncut_cost,
    with_patterns,
)
from harvest.model.rules.moves import arrival, move_cost, move_km, walks


class CutJobs(NamedTuple):
    """Holds a schedule's jobs, by crew and then by time. Days and m³ are those inside the horizon."""

    crew: Array
    stand: Array
    previous: Array
    start: Array
    last_day: Array
    dates: Array  # on how many it cuts
    finished: Array
    walked: Array
    begin: Array  # on the crew's clock
    free: Array
    days: Array  # the sum of the shares of those dates
    m3: Array
    move_km: Array
    move_cost: Array
    entry_cost: Array

    def on_calendar(self, terms: JobTerms) -> tuple[Array, Array]:
        """Give when each begins and ends, in days from the start and shares of a day."""
        begins = self.start + self.begin - terms.worked[self.crew, self.start]
        return begins, self.last_day + self.free - terms.worked[self.crew, self.last_day]


class Slots(NamedTuple):
    """Holds each day's cutting of each job."""

    day: Array
    crew: Array
    stand: Array  # UNCUT in a slot that is not used
    m3: Array
    gone: Array  # the share of the day before it
    share: Array  # of the day


class Cutting(NamedTuple):
    """Holds what a schedule cuts and costs, before any delivery."""

    terms: JobTerms  # with its patterns
    jobs: CutJobs
    slots: Slots
    standing_m3: Array  # by stand, at the end
    unfinished: Array  # by block: it pays its remnant cost
    costs: dict[str, float]

    def in_order(self) -> Slots:
        """Give the slots that are used, by crew and then by time."""
        slots = self.slots
        order = np.lexsort((slots.gone, slots.day, slots.crew))
        return Slots(*(own[order[slots.stand[order] != UNCUT]] for own in slots))


@inlined
def walk_jobs(terms: JobTerms, jobs: CutJobs, slots: Slots, tally: Array, unfinished: Array) -> None:
    """Follow each crew through its jobs, and fill in all but the first four fields of `jobs`, and the other arrays."""
    crews, job = len(terms.ready), 0
    for crew in range(crews):
        free, previous, stand = 0.0, UNCUT, UNCUT
        while job < len(jobs.stand) and jobs.crew[job] == crew:
            previous, stand = stand, jobs.stand[job]
            jobs.walked[job], jobs.move_km[job] = (
                walks(terms, crew, previous, stand),
                move_km(terms, crew, previous, stand),
            )
            jobs.move_cost[job] = move_cost(terms, crew, jobs.move_km[job], jobs.walked[job])
            jobs.entry_cost[job] = entry_cost(terms, crew, previous, stand)
            there = arrival(terms, crew, previous, free, jobs.walked[job])
            _cut(terms, jobs, slots, job, share_gone(terms, crew, there, jobs.start[job]))
            note_job(terms, tally, stand, jobs.finished[job])
            free, job = jobs.free[job], job + 1
        note_end(terms, tally, crew, previous, stand)
    for block in range(len(tally)):
        unfinished[block] = is_left_unfinished(terms, tally, block)


@inlined
def _cut(terms: JobTerms, jobs: CutJobs, slots: Slots, job: int, gone: float) -> None:
    crews, crew, stand = len(terms.ready), jobs.crew[job], jobs.stand[job]
    first, left = terms.worked[crew, jobs.start[job]], terms.total[stand]
    jobs.begin[job] = first + gone
    for k in range(first, terms.worked[crew, terms.days]):
        day = terms.nth_day[crew, k]
        if left == 0:
            break
        if terms.stand_open[stand, day]:
            m3, share = cut_in_a_day(terms, crew, stand, day, left, gone)
            slot = day * crews + crew
            if terms.part_days and slots.stand[slot] != UNCUT:
                slot = terms.days * crews + stand
            slots.day[slot], slots.crew[slot], slots.stand[slot] = day, crew, stand
            slots.m3[slot], slots.gone[slot], slots.share[slot] = m3, gone, share
            jobs.last_day[job], jobs.free[job] = day, k + gone + share
            jobs.dates[job] += 1
            jobs.days[job] += share
            left, gone = left - m3, 0.0
    jobs.finished[job], jobs.m3[job] = left == 0, terms.total[stand] - left


def cutting_of(terms: JobTerms, assignment: Assignment, walk: Callable[..., None] = walk_jobs) -> Cutting:
    """Work out a legal schedule's cutting. The search passes a compiled `walk`; reports need not load the compiler."""
    terms = with_patterns(terms, assignment.pattern)
    (crews, stands), (cut, previous), every = terms.duration.shape, assignment.in_order(), slice(None)
    blank = *np.zeros((2, len(cut)), np.int64), *np.zeros((2, len(cut)), np.bool_), *np.zeros((7, len(cut)))
    jobs = CutJobs(assignment.crew[cut], cut, previous, assignment.start[cut], *blank)
    size = terms.days * crews + stands * terms.part_days
    day, crew = np.divmod(np.arange(size), max(crews, 1))
    slots = Slots(np.minimum(day, terms.days - 1), crew, np.full(size, UNCUT), *np.zeros((3, size)))
    tally, unfinished = np.zeros((len(terms.ripe), TALLY_COLUMNS), np.int64), np.zeros(len(terms.ripe), np.bool_)
    walk(terms, jobs, slots, tally, unfinished)
    standing = terms.total - np.bincount(cut, jobs.m3, stands)
    costs = {
        "harvest": harvest_cost(terms, jobs.crew, cut, jobs.days, jobs.m3),
        "move": jobs.move_cost,
        "idle": idle_cost(terms, every, np.maximum(terms.worked[:, -1] - np.bincount(jobs.crew, jobs.days, crews), 0)),
        "uncut": uncut_cost(terms, every, standing),
        "commute": commute_cost(terms, jobs.crew, cut, jobs.days),
        "block": np.append(jobs.entry_cost, terms.remnant_cost[unfinished]),
    }
    return Cutting(terms, jobs, slots, standing, unfinished, {part: float(own.sum()) for part, own in costs.items()})
