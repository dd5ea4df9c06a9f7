"""The moves of the local search. Each only writes a list of edits; none takes a locked stand out for good."""

from harvest.model.instance import UNCUT
from harvest.search.job_rules import JobRules, ready_day, walks
from harvest.search.local.routes import END_ON_PULLING, MOST_EDITS, START_ON, START_ON_PULLING, TAKE_OUT, Routes
from transport_solver.jit import Array, i64, routine, step, u64

MOVES = (
    "shift", "replace", "swap near", "swap at once", "swap in route", "relocate", "hand over", "insert", "remove",
    "chain", "split", "merge", "cross", "rotate", "follow", "swap beside", "swap runs", "reverse", "displace", "fill",
)  # fmt: skip
SHIFT, REPLACE, SWAP_NEAR, SWAP_AT_ONCE, SWAP_IN_ROUTE, RELOCATE, HAND_OVER, INSERT, REMOVE = range(9)
CHAIN, SPLIT, MERGE, CROSS, ROTATE, FOLLOW, SWAP_BESIDE, SWAP_RUNS, REVERSE, DISPLACE, FILL = range(9, len(MOVES))
LONGEST_FILL = 6


@step
def uniform(rng: Array) -> float:
    """xorshift64*: the state is ours, so a seed gives the same moves in any process."""
    x = rng[0]
    x ^= x >> u64(12)
    x ^= x << u64(25)
    x ^= x >> u64(27)
    rng[0] = x
    return i64((x * u64(0x2545F4914F6CDD1D)) >> u64(11)) * 2.0**-53


@step
def below(rng: Array, count: int) -> int:
    return int(uniform(rng) * count)


@routine
def propose(rules: JobRules, routes: Routes, rng: Array, move: int, a: int) -> int:
    """Write the edits of one random move around stand `a`, and give their number; 0 if there is no such move."""
    crew, other_crew = routes.crew_of[a], below(rng, len(routes.length))
    if move == INSERT:
        day = below(rng, rules.days + 6) - 3
        return _put_at(routes, rng, 0, other_crew, a, day) if crew == UNCUT else 0
    start, edits = routes.start_of[a], _take(routes, 0, a)
    if move == SHIFT:
        day = start + _jitter(rng)
        return _edit(routes, edits, crew, a, start, day, START_ON_PULLING if day < start else START_ON)
    if move == RELOCATE:
        day = start + _jitter(rng) - 1 if uniform(rng) < 0.7 else below(rng, rules.days)
        return _put_at(routes, rng, edits, other_crew, a, day)
    if move == CROSS:
        return _cross(routes, crew, other_crew, start, 1 + int(uniform(rng) * uniform(rng) * rules.days / 2))
    if move == DISPLACE:
        return _displace(rules, routes, rng, a)
    if move == REVERSE:
        place = routes.place_of[a]
        last = min(place + 2 + below(rng, 4), routes.length[crew] - 1)
        return (
            _put_run(routes, _take_run(routes, 0, crew, place, last), crew, last, place, crew, start)
            if last > place
            else 0
        )
    if move in (FOLLOW, SWAP_RUNS):
        b = _partner(rules, routes, rng, SWAP_NEAR, a)
        if b == UNCUT:
            return 0
        other_crew, other_start = routes.crew_of[b], routes.start_of[b]
        place, other_place = routes.place_of[a], routes.place_of[b]
        last = min(place + below(rng, 3), routes.length[crew] - 1)
        if move == FOLLOW:
            if uniform(rng) < 0.5:
                day = ready_day(
                    rules, other_crew, routes.jobs[other_crew, other_place].end, walks(rules, other_crew, b, a)
                )
                return _edit(
                    routes, edits, other_crew, a, other_start, day, START_ON if uniform(rng) < 0.7 else START_ON_PULLING
                )
            return _edit(routes, edits, other_crew, a, other_start - 1, other_start - 2 + below(rng, 3), END_ON_PULLING)
        other_last = min(other_place + below(rng, 3), routes.length[other_crew] - 1)
        if crew == other_crew and place <= other_last and other_place <= last:
            return 0
        edits = _take_run(routes, _take_run(routes, 0, crew, place, last), other_crew, other_place, other_last)
        if uniform(rng) < 0.3:
            place, last = last, place
        edits = _put_run(routes, edits, crew, place, last, other_crew, other_start)
        return _put_run(routes, edits, other_crew, other_place, other_last, crew, start)
    if move in (SWAP_BESIDE, SWAP_NEAR, SWAP_AT_ONCE, SWAP_IN_ROUTE, CHAIN, ROTATE):
        kind = move if move not in (CHAIN, ROTATE) else SWAP_NEAR + below(rng, 3)
        b = _partner(rules, routes, rng, kind, a)
        if b == UNCUT:
            return 0
        edits = _take(routes, edits, b)
        third = a
        if move == ROTATE:
            c = _partner(rules, routes, rng, SWAP_NEAR + below(rng, 2), b)
            if c in (UNCUT, a):
                return 0
            edits = _put_for(routes, rng, _take(routes, edits, c), a, c)
            third = c
        elif move == CHAIN:
            third = _uncut(rules, routes, rng, a if uniform(rng) < 0.5 else b)
            if rules.locked[a]:
                return 0
        edits = _put_for(routes, rng, edits, b, a)
        return edits if third == UNCUT else _put_for(routes, rng, edits, third, b)
    if rules.locked[a]:
        return 0
    if move == FILL:
        return _fill(rules, routes, rng, edits, a)
    if move == REMOVE:
        return edits
    fresh = _uncut(rules, routes, rng, a)
    if fresh == UNCUT:
        return 0
    if move == HAND_OVER:
        return _put_at(routes, rng, edits, other_crew, fresh, start + _jitter(rng) - 1)
    if move == MERGE:
        b = _partner(rules, routes, rng, SWAP_IN_ROUTE, a)
        if b == UNCUT or rules.locked[b]:
            return 0
        edits = _take(routes, edits, b)
    edits = _put_for(routes, rng, edits, fresh, a)
    if move == SPLIT:
        second = _uncut(rules, routes, rng, fresh)
        return 0 if second in (UNCUT, fresh) else _edit(routes, edits, crew, second, start, 0, START_ON)
    return edits


@step
def _displace(rules: JobRules, routes: Routes, rng: Array, a: int) -> int:
    """A longer stand takes the place of the run of jobs from `a` on that it would cover, and they take its place."""
    crew, first, start = routes.crew_of[a], routes.place_of[a], routes.start_of[a]
    b = a
    for _ in range(4):
        other = below(rng, len(rules.total))
        b = other if b == a or (uniform(rng) < 0.5 and rules.total[other] > rules.total[b]) else b
    covered, last = rules.worked[crew, start] + rules.duration[crew, b] * (0.7 + 0.4 * uniform(rng)), first
    while last + 1 < routes.length[crew] and rules.worked[crew, routes.jobs[crew, last + 1].start] < covered:
        last += 1
    giver = routes.crew_of[b]
    if last == first or 2 * (last - first + 2) > MOST_EDITS or (giver == crew and first <= routes.place_of[b] <= last):
        return 0
    for place in range(first, last + 1):
        if giver == UNCUT and rules.locked[routes.jobs[crew, place].stand]:
            return 0
    edits = _take_run(routes, 0, crew, first, last)
    if giver != UNCUT:
        edits = _put_run(routes, _take(routes, edits, b), crew, first, last, giver, routes.start_of[b])
    return _edit(routes, edits, crew, b, start, start, START_ON)


@step
def _fill(rules: JobRules, routes: Routes, rng: Array, edits: int, a: int) -> int:
    """A run of shorter uncut stands with like wood takes the place of `a`: the reverse of displacing."""
    crew, start, first = routes.crew_of[a], routes.start_of[a], edits
    wanted, spare = rules.total[a], 0.1 * rules.total[a]
    while wanted > spare and edits < first + LONGEST_FILL:
        best = UNCUT
        for _ in range(8):
            other = _nearby(rules, rng, a) if uniform(rng) < 0.5 else below(rng, len(rules.total))
            fits = routes.crew_of[other] == UNCUT and 0.15 * wanted < rules.total[other] < wanted + spare
            for k in range(first, edits):
                fits &= routes.edits[k].stand != other
            if fits and _likeness(rules, a, other) > 0.7 and (best == UNCUT or rules.total[other] > rules.total[best]):
                best = other
        if best == UNCUT:
            break
        edits, wanted = _edit(routes, edits, crew, best, start, start, START_ON), wanted - rules.total[best]
    return edits if wanted < 3 * spare else 0


@step
def _likeness(rules: JobRules, a: int, b: int) -> float:
    """The share of their wood that is of the same products."""
    shared = 0.0
    for product in range(rules.share.shape[1]):
        shared += min(rules.share[a, product], rules.share[b, product])
    return shared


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
def _take_run(routes: Routes, edits: int, crew: int, first: int, last: int) -> int:
    for place in range(first, last + 1):
        edits = _take(routes, edits, routes.jobs[crew, place].stand)
    return edits


@step
def _put_run(routes: Routes, edits: int, giver: int, first: int, last: int, taker: int, day: int) -> int:
    """Put the giver's jobs from place `first` to place `last`, which may run backwards, one straight after another."""
    stride = 1 if last >= first else -1
    for place in range(first, last + stride, stride):
        edits = _edit(routes, edits, taker, routes.jobs[giver, place].stand, day, day, START_ON)
    return edits


@step
def _put_at(routes: Routes, rng: Array, edits: int, crew: int, stand: int, day: int) -> int:
    timing = START_ON if uniform(rng) < 0.6 else START_ON_PULLING
    return _edit(routes, edits, crew, stand, day - below(rng, 6), day, timing)


@step
def _place_of(routes: Routes, crew: int, day: int) -> int:
    """The crew's last job that starts by that day, or its first."""
    place, left = 0, routes.length[crew]
    while left > 1:
        half = left >> 1
        place += half if routes.jobs[crew, u64(place + half)].start <= day else 0
        left -= half
    return place


@step
def _put_for(routes: Routes, rng: Array, edits: int, stand: int, old: int) -> int:
    """Put a stand where another was: starting when that did, ending when it did, or near either."""
    crew, start, luck = routes.crew_of[old], routes.start_of[old], uniform(rng)
    day, timing = start, START_ON
    if luck < 0.25:
        day, timing = routes.jobs[crew, routes.place_of[old]].end, END_ON_PULLING
    elif luck < 0.45:
        day, timing = start + _jitter(rng), START_ON_PULLING if luck < 0.35 else START_ON
    elif luck < 0.6 and routes.crew_of[stand] not in (UNCUT, crew) and abs(routes.start_of[stand] - start) < 12:
        day = routes.start_of[stand]
    return _edit(routes, edits, crew, stand, start, day, timing)


@step
def _partner(rules: JobRules, routes: Routes, rng: Array, kind: int, stand: int) -> int:
    """Another stand that is cut: near in space, cut at the same time by another crew, or near in the same route."""
    crew, other = routes.crew_of[stand], UNCUT
    if kind in (SWAP_NEAR, SWAP_BESIDE):
        other = _nearby(rules, rng, stand)
        crew = routes.crew_of[other]
        if kind == SWAP_BESIDE and crew != UNCUT:
            place = routes.place_of[other] + 2 * below(rng, 2) - 1
            other = routes.jobs[crew, place].stand if 0 <= place < routes.length[crew] else UNCUT
    else:
        if kind == SWAP_AT_ONCE:
            crew = below(rng, len(routes.length))
        place = _place_of(routes, crew, routes.start_of[stand] + (below(rng, 9) if kind == SWAP_AT_ONCE else 0))
        if kind == SWAP_IN_ROUTE:
            place += _jitter(rng)
        if 0 <= place < routes.length[crew]:
            other = routes.jobs[crew, place].stand
    return other if other not in (UNCUT, stand) and routes.crew_of[other] != UNCUT else UNCUT


@step
def _nearby(rules: JobRules, rng: Array, stand: int) -> int:
    luck = uniform(rng)
    if luck < 0.12:
        return int(luck / 0.12 * len(rules.total))
    return rules.near[stand, int(uniform(rng) * min(2 * luck, 1) * rules.near.shape[1])]


@step
def _uncut(rules: JobRules, routes: Routes, rng: Array, stand: int) -> int:
    """The first uncut stand from a random place among the neighbours, or else among all."""
    stands, neighbours = rules.near.shape
    for rank in range(int(uniform(rng) * uniform(rng) * 1.6 * neighbours), neighbours):
        if routes.crew_of[rules.near[stand, rank]] == UNCUT:
            return rules.near[stand, rank]
    other = below(rng, stands)
    for _ in range(neighbours):
        if routes.crew_of[other] == UNCUT:
            return other
        other = other + 1 if other + 1 < stands else 0
    return UNCUT


@step
def _cross(routes: Routes, crew: int, other_crew: int, first: int, days: int) -> int:
    """Two crews exchange the jobs that they start within some days."""
    edits = 0
    for taking in (True, False):
        for giver, taker in ((crew, other_crew), (other_crew, crew)):
            for place in range(routes.length[giver] if crew != other_crew else 0):
                job = routes.jobs[giver, place]
                if first - 3 <= job.start < first + days:
                    if edits == MOST_EDITS:
                        return 0
                    edits = _edit(
                        routes,
                        edits,
                        giver if taking else taker,
                        job.stand,
                        job.start,
                        job.start,
                        TAKE_OUT if taking else START_ON,
                    )
    return edits
