"""The moves that take a whole visit: a run of one crew's jobs in one block.

Each writes a list of edits around a stand `a` and gives their number, or 0 if there is no such move. A crew leaves out
the stands of a visit that it cannot cut. None takes a locked stand out for good.
"""

from harvest.model.rules.blocks import NO_BLOCK
from harvest.model.rules.jobs import UNCUT, JobTerms
from harvest.search.local.choosing import cut_at_once, place_on
from harvest.search.local.edits import JUST_BEFORE, order_of, put, take, take_run
from harvest.search.local.moves import MOVES
from harvest.search.local.randomness import below, uniform
from harvest.search.local.routes import START_ON, Routes
from transport_solver.jit import Array, i64, routine, step

VISIT_MOVES = "move visit", "swap visits", "trade visit", "split visit", "add visit", "drop visit", "gather"
MOVE_VISIT, SWAP_VISITS, TRADE_VISIT, SPLIT_VISIT, ADD_VISIT, DROP_VISIT, GATHER = range(
    len(MOVES), len(MOVES) + len(VISIT_MOVES)
)


@routine
def propose_for_visit(terms: JobTerms, routes: Routes, rng: Array, move: int, a: int) -> int:
    """Write the edits of one random move of the visit that stand `a` is in."""
    other_crew = below(rng, len(routes.length))
    if terms.block[a] == NO_BLOCK:
        return 0
    if move == ADD_VISIT:
        order, day = _between_visits(terms, routes, other_crew, below(rng, terms.days))
        return _put_uncut(terms, routes, rng, i64(0), terms.block[a], other_crew, order, day)
    first, last = _visit_of(terms, routes, a)
    if move == MOVE_VISIT:
        day = routes.start_of[a] if uniform(rng) < 0.5 else below(rng, terms.days)
        return _move(terms, routes, rng, a, first, last, other_crew, day)
    if move == SPLIT_VISIT:  # the jobs from this one on, or up to it, go to some crew at about the same time
        first, last = (routes.place_of[a], last) if uniform(rng) < 0.5 else (first, routes.place_of[a])
        return _move(terms, routes, rng, a, first, last, other_crew, routes.start_of[a])
    if move == SWAP_VISITS:
        return _swap(terms, routes, rng, a, first, last)
    if move == GATHER:
        return _gather(terms, routes, rng, a, first, last)
    return _trade(terms, routes, rng, a, first, last, move == TRADE_VISIT)


@step
def _move(terms: JobTerms, routes: Routes, rng: Array, a: int, first: int, last: int, crew: int, near: int) -> int:
    """Put some jobs of a visit between two visits of a crew, near some day."""
    order, day = _between_visits(terms, routes, crew, near)
    edits = take_run(routes, 0, routes.crew_of[a], first, last)
    return _put_visit(terms, routes, rng, edits, routes.crew_of[a], first, last, crew, order, day)


@step
def _swap(terms: JobTerms, routes: Routes, rng: Array, a: int, first: int, last: int) -> int:
    """Swap the visit with one to another block, at the same time or at any."""
    crew, other = routes.crew_of[a], below(rng, len(routes.length))
    b = cut_at_once(routes, rng, a)
    if uniform(rng) < 0.6 and routes.length[other]:
        b = i64(routes.jobs[other, below(rng, routes.length[other])].stand)
    if b == UNCUT or terms.block[b] == terms.block[a]:
        return 0
    other, (first_b, last_b) = routes.crew_of[b], _visit_of(terms, routes, b)
    edits = take_run(routes, take_run(routes, 0, crew, first, last), other, first_b, last_b)
    here, there = routes.jobs[crew, first], routes.jobs[other, first_b]
    edits = _put_visit(terms, routes, rng, edits, other, first_b, last_b, crew, here.order, i64(here.start))
    return _put_visit(terms, routes, rng, edits, crew, first, last, other, there.order, i64(there.start))


@step
def _trade(terms: JobTerms, routes: Routes, rng: Array, a: int, first: int, last: int, for_another: bool) -> int:
    """Leave the visit's stands uncut, and perhaps cut what stands in another block in their place."""
    crew, block = routes.crew_of[a], NO_BLOCK
    for place in range(first, last + 1):
        if terms.locked[routes.jobs[crew, place].stand]:
            return 0
    for _ in range(8 * for_another):
        other = below(rng, len(routes.crew_of))
        if routes.crew_of[other] == UNCUT and terms.duration[crew, other] and terms.block[other] != terms.block[a]:
            block = terms.block[other]
    edits, here = take_run(routes, 0, crew, first, last), routes.jobs[crew, first]
    return _put_uncut(terms, routes, rng, edits, block, crew, here.order, i64(here.start))


@step
def _gather(terms: JobTerms, routes: Routes, rng: Array, a: int, first: int, last: int) -> int:
    """Go on to the rest of the block: what is uncut, and perhaps what other visits cut too."""
    crew, block, edits = routes.crew_of[a], terms.block[a], i64(0)
    for k in range(routes.tour_of[block], routes.tour_of[block + 1] if uniform(rng) < 0.6 else 0):
        stand = routes.tours[k]
        is_own = routes.crew_of[stand] == crew and first <= routes.place_of[stand] <= last
        if routes.crew_of[stand] != UNCUT and not is_own and terms.duration[crew, stand]:
            edits = take(routes, edits, stand)
    end = routes.jobs[crew, last]
    for k in range(edits):
        edits = put(routes, edits, crew, routes.edits[k].stand, end.order, i64(end.start), START_ON)
    return _put_uncut(terms, routes, rng, edits, block, crew, end.order, i64(end.start))


@routine
def _visit_of(terms: JobTerms, routes: Routes, stand: int) -> tuple[int, int]:
    """Give the first and last place of the visit that a job is in. A stand with no block is a visit of its own."""
    crew, first, last, block = routes.crew_of[stand], routes.place_of[stand], routes.place_of[stand], terms.block[stand]
    while block != NO_BLOCK and first > 0 and terms.block[routes.jobs[crew, first - 1].stand] == block:
        first -= 1
    while (
        block != NO_BLOCK and last + 1 < routes.length[crew] and terms.block[routes.jobs[crew, last + 1].stand] == block
    ):
        last += 1
    return first, last


@routine
def _between_visits(terms: JobTerms, routes: Routes, crew: int, day: int) -> tuple[float, int]:
    """Give the order and the day at which a crew is between visits, as near to a day as may be."""
    if routes.length[crew] == 0:
        return float(day), day
    first, last = _visit_of(terms, routes, i64(routes.jobs[crew, place_on(routes, crew, day)].stand))
    opening, closing = routes.jobs[crew, first], routes.jobs[crew, last]
    if 2 * day < opening.start + closing.end:
        return order_of(routes, opening.stand) - JUST_BEFORE, min(i64(opening.start), day)
    return order_of(routes, closing.stand), i64(closing.end)


@routine
def _put_visit(
    terms: JobTerms,
    routes: Routes,
    rng: Array,
    edits: int,
    giver: int,
    first: int,
    last: int,
    crew: int,
    order: float,
    day: int,
) -> int:
    """Put jobs in a route, one straight after another, either way round; and perhaps their block's uncut stands too."""
    is_reversed = uniform(rng) < 0.3
    for k in range(last - first + 1):
        stand = i64(routes.jobs[giver, last - k if is_reversed else first + k].stand)
        if terms.duration[crew, stand] or terms.locked[stand]:
            edits = put(routes, edits, crew, stand, order, day, START_ON)
    block = terms.block[routes.jobs[giver, first].stand] if uniform(rng) < 0.5 else NO_BLOCK
    return _put_uncut(terms, routes, rng, edits, block, crew, order, day)


@routine
def _put_uncut(
    terms: JobTerms, routes: Routes, rng: Array, edits: int, block: int, crew: int, order: float, day: int
) -> int:
    """Put a block's uncut stands in a route, along its tour one way or the other."""
    if block == NO_BLOCK:
        return edits
    first, stop, is_reversed = routes.tour_of[block], routes.tour_of[block + 1], uniform(rng) < 0.5
    for k in range(stop - first):
        stand = routes.tours[stop - 1 - k if is_reversed else first + k]
        if routes.crew_of[stand] == UNCUT and terms.duration[crew, stand]:
            edits = put(routes, edits, crew, stand, order, day, START_ON)
    return edits
