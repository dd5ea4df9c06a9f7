"""Choose the other stands of a move. Each function gives UNCUT if it finds none."""

from harvest.model.rules.jobs import UNCUT, JobTerms
from harvest.search.local.randomness import below, jitter, uniform
from harvest.search.local.routes import Routes
from transport_solver.jit import Array, i64, step, u64


@step
def nearby(terms: JobTerms, routes: Routes, rng: Array, stand: int) -> int:
    luck = uniform(rng)
    if luck < 0.12:
        return int(luck / 0.12 * len(routes.crew_of))
    return routes.near[stand, int(uniform(rng) * min(2 * luck, 1) * routes.near.shape[1])]


@step
def uncut_nearby(terms: JobTerms, routes: Routes, rng: Array, stand: int) -> int:
    """Find the first uncut stand from a random place among the neighbours, or else among all."""
    stands, neighbours = routes.near.shape
    for rank in range(int(uniform(rng) * uniform(rng) * 1.6 * neighbours), neighbours):
        if routes.crew_of[routes.near[stand, rank]] == UNCUT:
            return routes.near[stand, rank]
    other = below(rng, stands)
    for _ in range(neighbours):
        if routes.crew_of[other] == UNCUT:
            return other
        other = other + 1 if other + 1 < stands else 0
    return UNCUT


@step
def place_on(routes: Routes, crew: int, day: int) -> int:
    """Find the crew's last job that starts by that day, or its first."""
    place, left = 0, routes.length[crew]
    while left > 1:
        half = left >> 1
        place += half if routes.jobs[crew, u64(place + half)].start <= day else 0
        left -= half
    return place


@step
def cut_nearby(terms: JobTerms, routes: Routes, rng: Array, stand: int) -> int:
    """Choose a stand that is cut, and lies near."""
    return _if_cut(routes, nearby(terms, routes, rng, stand), stand)


@step
def cut_beside(terms: JobTerms, routes: Routes, rng: Array, stand: int) -> int:
    """Choose the job before or after that of a stand that lies near."""
    other = nearby(terms, routes, rng, stand)
    crew = routes.crew_of[other]
    return UNCUT if crew == UNCUT else _job_at(routes, crew, routes.place_of[other] + 2 * below(rng, 2) - 1, stand)


@step
def cut_at_once(routes: Routes, rng: Array, stand: int) -> int:
    """Choose what some crew cuts at about the same time."""
    crew = below(rng, len(routes.length))
    return _job_at(routes, crew, place_on(routes, crew, routes.start_of[stand] + below(rng, 9)), stand)


@step
def cut_in_route(routes: Routes, rng: Array, stand: int) -> int:
    """Choose a job a little earlier or later in the same route."""
    return _job_at(routes, routes.crew_of[stand], routes.place_of[stand] + jitter(rng), stand)


@step
def cut_somewhere(terms: JobTerms, routes: Routes, rng: Array, stand: int) -> int:
    """Choose a job nearby, at the same time, or in the same route."""
    way = below(rng, 3)
    if way == 0:
        return cut_nearby(terms, routes, rng, stand)
    return cut_at_once(routes, rng, stand) if way == 1 else cut_in_route(routes, rng, stand)


@step
def _job_at(routes: Routes, crew: int, place: int, but: int) -> int:
    return _if_cut(routes, i64(routes.jobs[crew, place].stand), but) if 0 <= place < routes.length[crew] else UNCUT


@step
def _if_cut(routes: Routes, stand: int, but: int) -> int:
    return stand if stand != but and routes.crew_of[stand] != UNCUT else UNCUT
