"""Write the edits that a move is made of. Each function takes the number written so far, and gives the new number."""

from harvest.model.rules.jobs import UNCUT
from harvest.search.local.randomness import below, jitter, uniform
from harvest.search.local.routes import END_ON_PULLING, START_ON, START_ON_PULLING, TAKE_OUT, Routes
from transport_solver.jit import Array, step

JUST_BEFORE = 1e-9  # off a job's order


@step
def order_of(routes: Routes, stand: int) -> float:
    """Give the order that puts a stand straight after a job, or in its place."""
    return routes.start_of[stand] + routes.gone_of[stand]


@step
def put(routes: Routes, edits: int, crew: int, stand: int, order: float, day: int, timing: int) -> int:
    edit = routes.edits[edits]
    edit.crew, edit.stand, edit.order, edit.day, edit.timing = crew, stand, order, day, timing
    edit.way, edit.replaces = routes.ways.number[routes.pattern_of[stand], stand], stand
    return edits + 1


@step
def vary_patterns(routes: Routes, rng: Array, edits: int, rate: float) -> None:
    """Give each uncut stand that the edits put in any pattern, and each of the others another one at some rate."""
    ways = routes.ways
    for k in range(edits):
        edit = routes.edits[k]
        first, count = ways.first[edit.stand], ways.first[edit.stand + 1] - ways.first[edit.stand]
        if count > 1 and edit.timing != TAKE_OUT:
            if routes.crew_of[edit.stand] == UNCUT:
                edit.way = ways.allowed[first + below(rng, count)]
            elif uniform(rng) < rate:
                edit.way = ways.allowed[first + (ways.pattern[edit.way] + 1 + below(rng, count - 1)) % count]


@step
def take(routes: Routes, edits: int, stand: int) -> int:
    return put(routes, edits, routes.crew_of[stand], stand, 0.0, 0, TAKE_OUT)


@step
def take_run(routes: Routes, edits: int, crew: int, first: int, last: int) -> int:
    for place in range(first, last + 1):
        edits = take(routes, edits, routes.jobs[crew, place].stand)
    return edits


@step
def put_run(routes: Routes, edits: int, giver: int, first: int, last: int, old: int) -> int:
    """Put the giver's jobs from place `first` to place `last` where an `old` one was, one straight after another."""
    taker, order, day = routes.crew_of[old], order_of(routes, old), routes.start_of[old]
    for place in range(first, last + 1):
        edits = put(routes, edits, taker, routes.jobs[giver, place].stand, order, day, START_ON)
    return edits


@step
def put_at(routes: Routes, rng: Array, edits: int, crew: int, stand: int, day: int) -> int:
    timing = START_ON if uniform(rng) < 0.6 else START_ON_PULLING
    return put(routes, edits, crew, stand, float(day - below(rng, 6)), day, timing)


@step
def put_for(routes: Routes, rng: Array, edits: int, stand: int, old: int) -> int:
    """Put a stand where another was: starting when that did, ending when it did, or near either."""
    crew, start, luck = routes.crew_of[old], routes.start_of[old], uniform(rng)
    day, timing = start, START_ON
    if luck < 0.25:
        day, timing = routes.jobs[crew, routes.place_of[old]].end, END_ON_PULLING
    elif luck < 0.45:
        day, timing = start + jitter(rng), START_ON_PULLING if luck < 0.35 else START_ON
    elif luck < 0.6 and routes.crew_of[stand] not in (UNCUT, crew) and abs(routes.start_of[stand] - start) < 12:
        day = routes.start_of[stand]
    put(routes, edits, crew, stand, order_of(routes, old), day, timing)
    routes.edits[edits].replaces = old
    return edits + 1
