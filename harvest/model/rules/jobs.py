"""Rules 1 to 4, 6, 20, 21, 23 and 26: when a job cuts, how much it cuts on each day, and what that costs.

A crew's time is a real number on its own clock, which counts working days: `worked` turns a day into the time at which
it begins, and `nth_day` turns a time back into its day. A job begins on its start day with some share of that `gone`.
Without part days, every time is a whole number and nothing is ever gone. The day `days`, one past the horizon, stands
for "never".
"""

from typing import Any, NamedTuple

import numpy as np

from harvest.model.geography import Array
from harvest.model.rules.inlining import inlined

NEVER = 10**6  # a day past every horizon
UNCUT = -1
REMAINDER_M3 = 1e-6  # so little left that it needs no further day
MOMENT = 1e-6  # of a day: a crew that arrives with less than this left cannot begin on it


class JobTerms(NamedTuple):
    """Holds the crews' side of a scenario, as the rules for jobs and moves read it."""

    days: int
    part_days: bool
    worked: Array  # [crew, day]: working days before that day
    nth_day: Array  # [crew, k]: the crew's k-th working day
    ready: Array  # by crew: the day
    ready_at: Array  # and the time
    idle_cost: Array
    duration: Array  # [crew, stand]: in whole days, with no season; 0 where the crew may not cut it
    rate: Array  # the stand's output_factor included
    day_cost: Array
    m3_cost: Array
    commute_cost: Array  # for a whole day
    calendar: Array  # the row of `season` that holds
    season: Array  # [calendar, day]: the factor on the output; row 0 is all ones
    total: Array  # by stand
    share: Array  # [stand, product]
    volumes: Array  # [pattern, stand, product]: the two above are of one pattern for each stand
    uncut_cost: Array
    earliest: Array  # the first day on which a job may start
    last_start: Array
    latest: Array  # the last day on which it may end
    locked: Array
    steady: Array  # days are whole and no season touches the stand, so that `duration` is exact
    closes: Array  # the stand is closed on some day
    stand_open: Array  # [stand, day]
    move_days: Array  # by crew
    move_cost: Array
    km_cost: Array
    walk_km: Array
    last_stand: Array
    points: Array  # the places of the stands, then of the crews
    on_globe: bool
    road_factor: float
    move_keys: Array  # sorted: from × stands + to, for each move whose km are given
    move_values: Array
    block: Array  # by stand, or NO_BLOCK
    entry_cost: Array  # by stand: that of its block
    remnant_cost: Array  # by block
    begun: Array  # by block: before this plan
    ripe: Array  # by block: its stands that have wood, and may be cut inside the horizon
    pays_remnants: bool


class Timing(NamedTuple):
    """Holds when a job is done."""

    start: int
    gone: float
    end: int
    free: float  # the time at which it ends


def working_clock(works: Array) -> tuple[Array, Array]:
    """Rule 1: make `worked` and `nth_day` from a mask of the crews' working days."""
    crews, days = works.shape
    worked = np.zeros((crews, days + 1), np.int32)
    worked[:, 1:] = np.cumsum(works, axis=1)
    nth_day = np.full((crews, days + 1), days, np.int32)
    for crew in range(crews):
        nth_day[crew, : worked[crew, -1]] = np.flatnonzero(works[crew])
    return worked, nth_day


def season_factors(rows: list[tuple[slice, float, Array]], kinds: tuple[int, int], days: int) -> tuple[Array, Array]:
    """Rule 21: make `calendar`, by crew and type, and `season`.

    Each row has its days, its factor, and a mask of the crews and types that it fits.
    """
    fits = np.array([mask.ravel() for *_, mask in rows], np.bool_).reshape(len(rows), kinds[0] * kinds[1]).T
    known = {bytes(len(rows)): 0}
    calendar = np.array([known.setdefault(own.tobytes(), len(known)) for own in fits], np.int32)
    season = np.ones((len(known), days))
    for k, (span, factor, _) in enumerate(rows):
        season[[bool(own[k]) for own in known], span] *= factor
    return calendar.reshape(kinds), season


def durations(rate: Array, total: Array) -> Array:
    """Rules 2 and 3: count the cutting days of each crew in each stand; 0 where it has no rate, or nothing stands."""
    able = (rate > 0) & (total > 0)
    days = np.ceil((total - REMAINDER_M3) / np.where(able, rate, 1))
    return np.where(able, np.clip(days, 1, NEVER), 0).astype(np.int64)


def with_conditions(terms: JobTerms, stand_open: Array, rate: Array) -> JobTerms:
    """Give the same terms with other closures of stands, and other outputs."""
    closes = np.any(~stand_open, axis=1)
    return terms._replace(stand_open=stand_open, closes=closes, rate=rate, duration=durations(rate, terms.total))


def with_patterns(terms: JobTerms, pattern: Array) -> JobTerms:
    """Rule 26: give the terms with each stand cut by some pattern.

    What a whole stand pays for being left stays the same, so its cost for each m³ changes with its total.
    """
    if len(terms.volumes) == 1:
        return terms
    total, share = totals_and_shares(terms.volumes[pattern, np.arange(len(pattern))])
    uncut = terms.uncut_cost * np.divide(terms.total, total, out=np.ones(len(total)), where=total > 0)
    duration = durations(terms.rate * (terms.duration > 0), total)
    return terms._replace(total=total, share=share, uncut_cost=uncut, duration=duration)


def totals_and_shares(volume: Array) -> tuple[Array, Array]:
    """Rule 6: give each stand's m³, and each product's share of them."""
    total = volume.sum(axis=1)
    return total, volume / np.where(total > 0, total, 1)[:, None]


def with_locks(terms: JobTerms, lock_crew: Array, lock_start: Array) -> JobTerms:
    """Rule 8: narrow the terms to the jobs that the locks allow. A locked start is both the first and the last."""
    locked, is_dated = lock_crew != UNCUT, lock_start < terms.days
    allowed = ~locked | (lock_crew == np.arange(len(terms.ready))[:, None])
    return terms._replace(
        locked=locked,
        duration=terms.duration * allowed,
        earliest=np.where(is_dated, lock_start, terms.earliest),
        last_start=np.where(is_dated, lock_start, terms.last_start),
    )


@inlined
def first_cutting_day(terms: JobTerms, crew: int, stand: int, day: int) -> int:
    """Rule 1: find the first day from `day` on that the crew works and the stand is open."""
    k = terms.worked[crew, min(day, terms.days)]
    day = terms.nth_day[crew, k]
    while terms.closes[stand] and day < terms.days and not terms.stand_open[stand, day]:
        k += 1
        day = terms.nth_day[crew, k]
    return day


@inlined
def day_at(terms: JobTerms, crew: int, time: float) -> int:
    """Rule 20: find the first working day on which a crew that is there at that time may begin."""
    return terms.nth_day[crew, min(int(time + MOMENT), terms.days)]


@inlined
def share_gone(terms: JobTerms, crew: int, time: float, day: int) -> float:
    """Rule 20: give the share of a day that is past when a crew is there at that time."""
    return max(time - terms.worked[crew, day], 0.0)


@inlined
def day_output(terms: JobTerms, crew: Any, stand: Any, day: Any) -> Any:
    """Rule 21: give the m³ of a whole cutting day. It takes numbers, or arrays that broadcast."""
    return terms.rate[crew, stand] * terms.season[terms.calendar[crew, stand], day]


@inlined
def cut_in_a_day(terms: JobTerms, crew: int, stand: int, day: Any, left: float, gone: float) -> tuple[float, float]:
    """Rules 3 and 20: give what a job cuts of the m³ that are `left`, and the share of the day that this takes.

    Rule 6 splits the m³ by `share`.
    """
    output = day_output(terms, crew, stand, day)
    m3 = left if left <= output * (1 - gone) + REMAINDER_M3 else output * (1 - gone)
    return m3, m3 / output if terms.part_days else 1.0


@inlined
def job_span(terms: JobTerms, crew: int, stand: int, start: int, gone: float) -> tuple[Any, float, float, float]:
    """Rules 3, 4 and 20: find the day and the time at which a job ends, and its days and m³ inside the horizon."""
    k, stop = np.int64(terms.worked[crew, start]), np.int64(terms.worked[crew, terms.days])
    if terms.steady[stand] and not terms.closes[stand]:
        needed = terms.duration[crew, stand]
        end, days = np.int64(terms.nth_day[crew, min(k + needed - 1, terms.days)]), float(min(needed, stop - k))
        return end, k + days, days, steady_m3(terms, crew, stand, days)
    left, days = terms.total[stand], 0.0
    while k < stop:
        day = np.int64(terms.nth_day[crew, k])
        if terms.stand_open[stand, day]:
            m3, share = cut_in_a_day(terms, crew, stand, day, left, gone)
            if m3 == left:
                return day, k + gone + share, days + share, terms.total[stand]
            left, days, gone = left - m3, days + share, 0.0
        k += 1
    return np.int64(terms.days), float(stop), days, terms.total[stand] - left


def timed_job(terms: JobTerms, crew: int, stand: int, arrival: float, wanted: int) -> Timing:
    """Time a job that starts on the first day that it can, from the `wanted` one on. Its window is not looked at."""
    arrival = max(arrival, terms.ready_at[crew])
    start = int(first_cutting_day(terms, crew, stand, max(day_at(terms, crew, arrival), wanted)))
    gone = float(share_gone(terms, crew, arrival, start))
    end, free, _, _ = job_span(terms, crew, stand, start, gone)
    return Timing(start, gone, int(end), float(free))


@inlined
def latest_begin(terms: JobTerms, crew: int, stand: int, time: float) -> float:
    """Rule 3, backwards: find the last time at which a job can begin and still end by then; below 0 if none."""
    if terms.steady[stand] and not terms.closes[stand]:
        return time - terms.duration[crew, stand]
    left, time = terms.total[stand] - REMAINDER_M3, min(time, float(terms.worked[crew, terms.days]))
    while time > 0:
        k = int(np.ceil(time)) - 1
        day = terms.nth_day[crew, k]
        output = day_output(terms, crew, stand, day) * terms.stand_open[stand, day]
        if left <= output * (time - k):
            return time - left / output if terms.part_days else float(k)
        left, time = left - output * (time - k), float(k)
    return -1.0


@inlined
def is_in_window(terms: JobTerms, stand: int, start: int, end: int) -> bool:
    """Rules 3 and 4: tell whether a job starts and ends when its stand allows."""
    return terms.earliest[stand] <= start <= terms.last_start[stand] and end <= terms.latest[stand]


@inlined
def steady_m3(terms: JobTerms, crew: int, stand: int, days: float) -> float:
    """Rule 3: give what a job cuts in its first so many days, where no season touches it."""
    return min(days * terms.rate[crew, stand], terms.total[stand])


@inlined
def usual_days(terms: JobTerms, crew: int, stand: int) -> float:
    """Count the days that a crew takes over a stand, where no season touches it."""
    return terms.total[stand] / terms.rate[crew, stand] if terms.part_days else float(terms.duration[crew, stand])


def fewest_days(terms: JobTerms, crew: int, stands: Array) -> Array:
    """Count the days that a crew takes over some stands in the best of seasons."""
    best = terms.rate[crew, stands] * terms.season.max(axis=1)[terms.calendar[crew, stands]]
    return (terms.total[stands] - REMAINDER_M3) / best if terms.part_days else durations(best, terms.total[stands])


# The costs take numbers, or arrays that broadcast.
@inlined
def harvest_cost(terms: JobTerms, crew: Any, stand: Any, days: Any, m3: Any) -> Any:
    """Rule 21: price so many days of cutting, and the m³ that they give."""
    return terms.day_cost[crew, stand] * days + terms.m3_cost[crew, stand] * m3


@inlined
def commute_cost(terms: JobTerms, crew: Any, stand: Any, days: Any) -> Any:
    """Rule 23: price the way from home, on so many days of cutting."""
    return terms.commute_cost[crew, stand] * days


@inlined
def idle_cost(terms: JobTerms, crew: Any, days: Any) -> Any:
    """Price so many working days without cutting."""
    return terms.idle_cost[crew] * days


@inlined
def uncut_cost(terms: JobTerms, stand: Any, m3: Any) -> Any:
    """Price the m³ that still stand at the end."""
    return terms.uncut_cost[stand] * m3


@inlined
def job_cost(terms: JobTerms, crew: Any, stand: Any, days: Any, m3: Any) -> Any:
    """Give what a job of so many days and m³ adds to the cost of doing nothing, with the fee for a move of 0 km."""
    cutting = harvest_cost(terms, crew, stand, days, m3) + commute_cost(terms, crew, stand, days)
    return terms.move_cost[crew] + (cutting - idle_cost(terms, crew, days)) - uncut_cost(terms, stand, m3)


def cost_of_no_jobs(terms: JobTerms) -> float:
    """Price the schedule in which every crew idles and every stand is left."""
    every = slice(None)
    return float(idle_cost(terms, every, terms.worked[:, -1]).sum() + uncut_cost(terms, every, terms.total).sum())
