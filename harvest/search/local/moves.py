"""The moves of the local search.

Each writes a list of edits around a stand `a` and gives their number, or 0 if there is no such move. None takes a
locked stand out for good.
"""

from harvest.model.rules.jobs import UNCUT, JobTerms, day_at, usual_days
from harvest.model.rules.moves import arrival, walks
from harvest.search.local.choosing import (
    cut_at_once,
    cut_beside,
    cut_in_route,
    cut_nearby,
    cut_somewhere,
    nearby,
    place_on,
    uncut_nearby,
)
from harvest.search.local.edits import JUST_BEFORE, order_of, put, put_at, put_for, put_run, take, take_run
from harvest.search.local.randomness import below, jitter, uniform
from harvest.search.local.routes import END_ON_PULLING, MOST_EDITS, START_ON, START_ON_PULLING, Routes
from transport_solver.jit import Array, routine, step

MOVES = (
    "shift", "replace", "swap near", "swap at once", "swap in route", "relocate", "hand over", "insert", "remove",
    "chain", "split", "merge", "follow", "swap beside", "displace", "fill", "repattern", "trade runs",
)  # fmt: skip
SHIFT, REPLACE, SWAP_NEAR, SWAP_AT_ONCE, SWAP_IN_ROUTE, RELOCATE, HAND_OVER, INSERT, REMOVE = range(9)
CHAIN, SPLIT, MERGE, FOLLOW, SWAP_BESIDE, DISPLACE, FILL, REPATTERN, TRADE_RUNS = range(9, len(MOVES))
LONGEST_FILL, LONGEST_TRADE = 6, 6  # in jobs


@routine
def propose(terms: JobTerms, routes: Routes, rng: Array, move: int, a: int) -> int:
    """Write the edits of one random move around stand `a`. A kernel cannot look a function up in a table."""
    other_crew = below(rng, len(routes.length))
    if move == SHIFT:
        return _shift(terms, routes, rng, a)
    if move == REPLACE:
        return _replace(terms, routes, rng, a)
    if move == SWAP_NEAR:
        return _swap_near(terms, routes, rng, a)
    if move == SWAP_AT_ONCE:
        return _swap_at_once(terms, routes, rng, a)
    if move == SWAP_IN_ROUTE:
        return _swap_in_route(terms, routes, rng, a)
    if move == RELOCATE:
        return _relocate(terms, routes, rng, a, other_crew)
    if move == HAND_OVER:
        return _hand_over(terms, routes, rng, a, other_crew)
    if move == INSERT:
        return _insert(terms, routes, rng, a, other_crew)
    if move == REMOVE:
        return _remove(terms, routes, rng, a)
    if move == CHAIN:
        return _chain(terms, routes, rng, a)
    if move == SPLIT:
        return _split(terms, routes, rng, a)
    if move == MERGE:
        return _merge(terms, routes, rng, a)
    if move == FOLLOW:
        return _follow(terms, routes, rng, a)
    if move == SWAP_BESIDE:
        return _swap_beside(terms, routes, rng, a)
    if move == DISPLACE:
        return _displace(terms, routes, rng, a)
    if move == FILL:
        return _fill(terms, routes, rng, a)
    if move == TRADE_RUNS:
        return _trade_runs(routes, rng, a)
    return _put_back(routes, a)


@step
def _put_back(routes: Routes, a: int) -> int:
    """Put a job where it is, if it has another pattern to be given."""
    if routes.ways.first[a + 1] - routes.ways.first[a] == 1:
        return 0
    return put(routes, take(routes, 0, a), routes.crew_of[a], a, order_of(routes, a), routes.start_of[a], START_ON)


@step
def _shift(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Start the job a few days earlier or later."""
    crew, start = routes.crew_of[a], routes.start_of[a]
    day = start + jitter(rng)
    return put(
        routes, take(routes, 0, a), crew, a, order_of(routes, a), day, START_ON_PULLING if day < start else START_ON
    )


@step
def _relocate(terms: JobTerms, routes: Routes, rng: Array, a: int, other_crew: int) -> int:
    """Give the job to some crew, at about the same time or at any."""
    day = routes.start_of[a] + jitter(rng) - 1 if uniform(rng) < 0.7 else below(rng, terms.days)
    return put_at(routes, rng, take(routes, 0, a), other_crew, a, day)


@step
def _follow(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Put the job straight after, or straight before, that of a stand nearby."""
    b = cut_nearby(terms, routes, rng, a)
    if b == UNCUT:
        return 0
    crew, order, edits = routes.crew_of[b], order_of(routes, b), take(routes, 0, a)
    if uniform(rng) < 0.5:
        there = arrival(terms, crew, b, routes.jobs[crew, routes.place_of[b]].free, walks(terms, crew, b, a))
        return put(
            routes,
            edits,
            crew,
            a,
            order,
            day_at(terms, crew, there),
            START_ON if uniform(rng) < 0.7 else START_ON_PULLING,
        )
    return put(routes, edits, crew, a, order - JUST_BEFORE, routes.start_of[b] - 2 + below(rng, 3), END_ON_PULLING)


@step
def _insert(terms: JobTerms, routes: Routes, rng: Array, a: int, other_crew: int) -> int:
    """Give an uncut stand to some crew, on any day."""
    day = below(rng, terms.days + 6) - 3
    return put_at(routes, rng, 0, other_crew, a, day) if routes.crew_of[a] == UNCUT else 0


@step
def _remove(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Leave the stand uncut."""
    return 0 if terms.locked[a] else take(routes, 0, a)


@step
def _replace(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Cut an uncut stand in the place of this one."""
    fresh = UNCUT if terms.locked[a] else uncut_nearby(terms, routes, rng, a)
    return 0 if fresh == UNCUT else put_for(routes, rng, take(routes, 0, a), fresh, a)


@step
def _hand_over(terms: JobTerms, routes: Routes, rng: Array, a: int, other_crew: int) -> int:
    """Leave the stand uncut, and have some crew cut an uncut one at about that time."""
    fresh = UNCUT if terms.locked[a] else uncut_nearby(terms, routes, rng, a)
    if fresh == UNCUT:
        return 0
    return put_at(routes, rng, take(routes, 0, a), other_crew, fresh, routes.start_of[a] + jitter(rng) - 1)


@step
def _split(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Cut two uncut stands in the place of this one."""
    fresh = UNCUT if terms.locked[a] else uncut_nearby(terms, routes, rng, a)
    if fresh == UNCUT:
        return 0
    edits, second = put_for(routes, rng, take(routes, 0, a), fresh, a), uncut_nearby(terms, routes, rng, fresh)
    if second in (UNCUT, fresh):
        return 0
    return put(routes, edits, routes.crew_of[a], second, order_of(routes, a), 0, START_ON)


@step
def _merge(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Cut one uncut stand in the place of this one and of another in its route."""
    fresh = UNCUT if terms.locked[a] else uncut_nearby(terms, routes, rng, a)
    b = UNCUT if fresh == UNCUT else cut_in_route(routes, rng, a)
    if b == UNCUT or terms.locked[b]:
        return 0
    return put_for(routes, rng, take(routes, take(routes, 0, a), b), fresh, a)


@step
def _swap_near(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Swap the job with that of a stand nearby."""
    return _swap(routes, rng, a, cut_nearby(terms, routes, rng, a))


@step
def _swap_beside(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Swap the job with one next to that of a stand nearby, so that the two near stands come together."""
    return _swap(routes, rng, a, cut_beside(terms, routes, rng, a))


@step
def _swap_at_once(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Swap the job with one that another crew has at about the same time."""
    return _swap(routes, rng, a, cut_at_once(routes, rng, a))


@step
def _swap_in_route(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Swap the job with another of the same crew."""
    return _swap(routes, rng, a, cut_in_route(routes, rng, a))


@step
def _swap(routes: Routes, rng: Array, a: int, b: int) -> int:
    if b == UNCUT:
        return 0
    edits = put_for(routes, rng, take(routes, take(routes, 0, a), b), b, a)
    return put_for(routes, rng, edits, a, b)


@step
def _trade_runs(routes: Routes, rng: Array, a: int) -> int:
    """Have two crews trade all their jobs of some weeks, each job at about the time that it had."""
    b = cut_at_once(routes, rng, a)
    if b == UNCUT or routes.crew_of[a] == routes.crew_of[b]:
        return 0
    crew, other, first, other_first = routes.crew_of[a], routes.crew_of[b], routes.place_of[a], routes.place_of[b]
    last = min(first + 1 + int((LONGEST_TRADE - 1) * uniform(rng) ** 3), routes.length[crew] - 1)
    other_last = place_on(routes, other, routes.jobs[crew, last].end - below(rng, 8))
    other_last = min(max(other_last, other_first), other_first + LONGEST_TRADE)
    edits = take_run(routes, take_run(routes, 0, crew, first, last), other, other_first, other_last)
    for k in range(edits):
        stand = routes.edits[k].stand
        old = b if routes.crew_of[stand] == crew else a
        put(routes, edits + k, routes.crew_of[old], stand, order_of(routes, old), routes.start_of[stand], START_ON)
    return 2 * edits


@step
def _chain(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Put another job in the place of this one, and an uncut stand in the place of that."""
    b = cut_somewhere(terms, routes, rng, a)
    if b == UNCUT:
        return 0
    fresh = uncut_nearby(terms, routes, rng, a if uniform(rng) < 0.5 else b)
    if terms.locked[a]:
        return 0
    edits = put_for(routes, rng, take(routes, take(routes, 0, a), b), b, a)
    return edits if fresh == UNCUT else put_for(routes, rng, edits, fresh, b)


@step
def _displace(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Swap a longer stand with the run of jobs, from this one on, that it would cover."""
    crew, first, start = routes.crew_of[a], routes.place_of[a], routes.start_of[a]
    b = a
    for _ in range(4):
        other = below(rng, len(routes.crew_of))
        b = other if b == a or (uniform(rng) < 0.5 and terms.total[other] > terms.total[b]) else b
    if terms.duration[crew, b] == 0:
        return 0
    covered, last = terms.worked[crew, start] + usual_days(terms, crew, b) * (0.7 + 0.4 * uniform(rng)), first
    while last + 1 < routes.length[crew] and terms.worked[crew, routes.jobs[crew, last + 1].start] < covered:
        last += 1
    giver = routes.crew_of[b]
    if last == first or 2 * (last - first + 2) > MOST_EDITS or (giver == crew and first <= routes.place_of[b] <= last):
        return 0
    for place in range(first, last + 1):
        if giver == UNCUT and terms.locked[routes.jobs[crew, place].stand]:
            return 0
    edits = take_run(routes, 0, crew, first, last)
    if giver != UNCUT:
        edits = put_run(routes, take(routes, edits, b), crew, first, last, b)
    return put(routes, edits, crew, b, order_of(routes, a), start, START_ON)


@step
def _fill(terms: JobTerms, routes: Routes, rng: Array, a: int) -> int:
    """Cut a run of shorter uncut stands with like wood in the place of this one: the reverse of displacing."""
    if terms.locked[a]:
        return 0
    edits = take(routes, 0, a)
    crew, start, first = routes.crew_of[a], routes.start_of[a], edits
    wanted, spare = terms.total[a], 0.1 * terms.total[a]
    while wanted > spare and edits < first + LONGEST_FILL:
        best = UNCUT
        for _ in range(8):
            other = nearby(terms, routes, rng, a) if uniform(rng) < 0.5 else below(rng, len(routes.crew_of))
            fits = routes.crew_of[other] == UNCUT and 0.15 * wanted < terms.total[other] < wanted + spare
            for k in range(first, edits):
                fits &= routes.edits[k].stand != other
            if fits and _likeness(terms, a, other) > 0.7 and (best == UNCUT or terms.total[other] > terms.total[best]):
                best = other
        if best == UNCUT:
            break
        edits, wanted = put(routes, edits, crew, best, order_of(routes, a), start, START_ON), wanted - terms.total[best]
    return edits if wanted < 3 * spare else 0


@step
def _likeness(terms: JobTerms, a: int, b: int) -> float:
    """Give the share of their wood that is of the same products."""
    shared = 0.0
    for product in range(terms.share.shape[1]):
        shared += min(terms.share[a, product], terms.share[b, product])
    return shared
