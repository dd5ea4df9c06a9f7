"""The moves of the local search. Each only writes a list of edits; none takes a locked stand out for good."""

import numpy as np

from harvest.model.instance import UNCUT
from harvest.search.routes import END_ON_PULLING, MOST_EDITS, START_ON, START_ON_PULLING, TAKE_OUT, Routes
from harvest.search.terms import Terms
from transport_solver.jit import Array, hot_kernel, step

MOVES = ("shift", "replace", "swap near", "swap at once", "swap in route", "relocate", "hand over", "insert", "remove", "chain", "split", "merge", "cross", "rotate")
SHIFT, REPLACE, SWAP_NEAR, SWAP_AT_ONCE, SWAP_IN_ROUTE, RELOCATE, HAND_OVER, INSERT, REMOVE, CHAIN, SPLIT, MERGE, CROSS, ROTATE = range(len(MOVES))


@step
def uniform(rng: Array) -> float:
    """xorshift64*: the state is ours, so a seed gives the same moves in any process."""
    x = rng[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    rng[0] = x
    return np.int64((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)) * 2.0**-53  # type: ignore[return-value]


@step
def below(rng: Array, count: int) -> int:
    return int(uniform(rng) * count)


@hot_kernel
def propose(terms: Terms, routes: Routes, rng: Array, move: int, a: int) -> int:
    """Write the edits of one random move around stand `a`, and give their number; 0 if there is no such move."""
    crew, other_crew = routes.crew_of[a], below(rng, len(routes.count))
    if move == INSERT:
        day = below(rng, terms.days + 6) - 3
        return _put_at(routes, rng, 0, other_crew, a, day) if crew == UNCUT else 0
    start, edits = routes.start_of[a], _take(routes, 0, a)
    if move == SHIFT:
        day = start + _jitter(rng)
        return _edit(routes, edits, crew, a, start, day, START_ON_PULLING if day < start else START_ON)
    if move == RELOCATE:
        day = start + _jitter(rng) - 1 if uniform(rng) < 0.7 else below(rng, terms.days)
        return _put_at(routes, rng, edits, other_crew, a, day)
    if move == CROSS:
        return _cross(routes, crew, other_crew, start, 1 + int(uniform(rng) ** 2 * terms.days / 2))
    if move in (SWAP_NEAR, SWAP_AT_ONCE, SWAP_IN_ROUTE, CHAIN, ROTATE):
        kind = move if move <= SWAP_IN_ROUTE else SWAP_NEAR + below(rng, 3)
        b = _partner(terms, routes, rng, kind, a)
        if b == UNCUT:
            return 0
        edits = _take(routes, edits, b)
        third = a
        if move == ROTATE:
            c = _partner(terms, routes, rng, SWAP_NEAR + below(rng, 2), b)
            if c in (UNCUT, a):
                return 0
            edits = _put_for(routes, rng, _take(routes, edits, c), a, c)
            third = c
        elif move == CHAIN:
            third = _uncut(terms, routes, rng, a if uniform(rng) < 0.5 else b)
            if terms.locked[a]:
                return 0
        edits = _put_for(routes, rng, edits, b, a)
        return edits if third == UNCUT else _put_for(routes, rng, edits, third, b)
    if terms.locked[a]:
        return 0
    if move == REMOVE:
        return edits
    fresh = _uncut(terms, routes, rng, a)
    if fresh == UNCUT:
        return 0
    if move == HAND_OVER:
        return _put_at(routes, rng, edits, other_crew, fresh, start + _jitter(rng) - 1)
    if move == MERGE:
        b = _partner(terms, routes, rng, SWAP_IN_ROUTE, a)
        if b == UNCUT or terms.locked[b]:
            return 0
        edits = _take(routes, edits, b)
    edits = _put_for(routes, rng, edits, fresh, a)
    if move == SPLIT:
        second = _uncut(terms, routes, rng, fresh)
        return 0 if second in (UNCUT, fresh) else _edit(routes, edits, crew, second, start, 0, START_ON)
    return edits


@step
def _jitter(rng: Array) -> int:
    """A few days either way, seldom many, never none."""
    size = int(1 / (0.04 + uniform(rng)) + 0.1)
    return size if uniform(rng) < 0.5 else -size


@step
def _edit(routes: Routes, edits: int, crew: int, stand: int, order: int, day: int, timing: int) -> int:
    edit = routes.edits[edits]
    edit.crew, edit.stand, edit.order, edit.day, edit.timing = crew, stand, order, day, timing
    return edits + 1


@step
def _take(routes: Routes, edits: int, stand: int) -> int:
    return _edit(routes, edits, routes.crew_of[stand], stand, 0, 0, TAKE_OUT)


@step
def _put_at(routes: Routes, rng: Array, edits: int, crew: int, stand: int, day: int) -> int:
    timing = START_ON if uniform(rng) < 0.6 else START_ON_PULLING
    return _edit(routes, edits, crew, stand, day - below(rng, 6), day, timing)


@step
def _place_of(routes: Routes, crew: int, day: int) -> int:
    """The crew's last job that starts by that day, or its first."""
    place = 0
    while place + 1 < routes.count[crew] and routes.jobs[crew, place + 1].start <= day:
        place += 1
    return place


@step
def _put_for(routes: Routes, rng: Array, edits: int, stand: int, old: int) -> int:
    """Put a stand where another was: starting when that did, ending when it did, or near either."""
    crew, start, luck = routes.crew_of[old], routes.start_of[old], uniform(rng)
    day, timing = start, START_ON
    if luck < 0.25:
        day, timing = routes.jobs[crew, _place_of(routes, crew, start)].end, END_ON_PULLING
    elif luck < 0.45:
        day, timing = start + _jitter(rng), START_ON_PULLING if luck < 0.35 else START_ON
    elif luck < 0.6 and routes.crew_of[stand] not in (UNCUT, crew) and abs(routes.start_of[stand] - start) < 12:
        day = routes.start_of[stand]
    return _edit(routes, edits, crew, stand, start, day, timing)


@step
def _partner(terms: Terms, routes: Routes, rng: Array, kind: int, stand: int) -> int:
    """Another stand that is cut: near in space, cut at the same time by another crew, or near in the same route."""
    crew, other = routes.crew_of[stand], UNCUT
    if kind == SWAP_NEAR:
        other = _nearby(terms, rng, stand)
    else:
        if kind == SWAP_AT_ONCE:
            crew = below(rng, len(routes.count))
        place = _place_of(routes, crew, routes.start_of[stand] + (below(rng, 9) if kind == SWAP_AT_ONCE else 0))
        if kind == SWAP_IN_ROUTE:
            place += _jitter(rng)
        if 0 <= place < routes.count[crew]:
            other = routes.jobs[crew, place].stand
    return other if other not in (UNCUT, stand) and routes.crew_of[other] != UNCUT else UNCUT


@step
def _nearby(terms: Terms, rng: Array, stand: int) -> int:
    if uniform(rng) < 0.15:
        return below(rng, len(terms.total))
    return terms.near[stand, int(uniform(rng) ** 1.5 * terms.near.shape[1])]


@step
def _uncut(terms: Terms, routes: Routes, rng: Array, stand: int) -> int:
    anywhere = uniform(rng) < 0.3
    for _ in range(12):
        other = below(rng, len(terms.total)) if anywhere else _nearby(terms, rng, stand)
        if routes.crew_of[other] == UNCUT:
            return other
    return UNCUT


@step
def _cross(routes: Routes, crew: int, other_crew: int, first: int, days: int) -> int:
    """Two crews exchange the jobs that they start within some days."""
    edits = 0
    for taking in (True, False):
        for giver, taker in ((crew, other_crew), (other_crew, crew)):
            for place in range(routes.count[giver] if crew != other_crew else 0):
                job = routes.jobs[giver, place]
                if first - 3 <= job.start < first + days:
                    if edits == MOST_EDITS:
                        return 0
                    edits = _edit(routes, edits, giver if taking else taker, job.stand, job.start, job.start, TAKE_OUT if taking else START_ON)
    return edits
