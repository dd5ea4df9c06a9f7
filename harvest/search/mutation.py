"""Mutation is a spell of annealing. This module sets the kernels up, and feeds them work or time."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from harvest.model.instance import UNCUT, Assignment
from harvest.search import annealing
from harvest.search.crossover import Window
from harvest.search.estimate import Stiffness, book_stock, first_splits, make_estimate
from harvest.search.genome import Genome
from harvest.search.moves import MOVES
from harvest.search.network import make_network
from harvest.search.repiling import add_stock, make_stacks, try_drafts
from harvest.search.routes import START_ON, Routes, draft_edits, make_routes
from harvest.search.workshop import Workshop

# Without a clock, effort is counted in nominal seconds: about what one core does in a second.
TRIALS_A_SECOND, SCANS_A_SECOND = 1_000_000, 20_000_000
SLICE_SECONDS = 0.004
RESPLIT_SHARE = 0.19
ROAM_SLACK, HONE_SLACK = 0.16, 0.06  # in days of cost; more is added with the heat
SOFT, HARD = Stiffness(0.17, 0.0025, 0.09), Stiffness(0.28, 0.018, 0.7)
BUILDING = dict.fromkeys(MOVES, 1) | {"insert": 12, "shift": 4, "relocate": 4, "replace": 4}


@dataclass(frozen=True)
class Spell:
    """`heat` falls from its first value to its second, in days of cost. `stiffness` runs from 0 to 1."""

    kind: Literal["build", "roam", "hone"]
    seconds: float
    heat: tuple[float, float]
    stiffness: float = 1.0
    period: int = 1


def mutate(
    shop: Workshop, genome: Genome, spell: Spell, window: Window | None, timed: bool, rng: np.random.Generator
) -> Genome:
    if window and not window.stands.any():
        return genome
    began = time.perf_counter() if timed else None
    return (_hone if spell.kind == "hone" else _roam)(shop, genome, spell, window, began, rng)


def _roam(
    shop: Workshop, genome: Genome, spell: Spell, window: Window | None, began: float | None, rng: np.random.Generator
) -> Genome:
    terms, buyers = shop.terms, shop.buyers
    splits = first_splits(shop.choices) if genome.splits is None else genome.splits.copy()
    stiffness = Stiffness(*(soft * (hard / soft) ** spell.stiffness for soft, hard in zip(SOFT, HARD, strict=True)))
    estimate = make_estimate(buyers, shop.guide, shop.choices, splits, spell.period, shop.unit_cost, stiffness)
    book_stock(estimate, buyers)
    routes, drafted = _draft_all(shop, genome.schedule)
    annealing.try_estimate(terms, buyers, estimate, routes, drafted, np.inf)
    walk = _walk(shop, routes, spell, ROAM_SLACK + spell.heat[0], window, rng)
    if genome.splits is None and spell.kind == "roam":  # find where its wood goes before judging its routes
        annealing.roam(terms, buyers, estimate, routes, walk, 300 * splits.size, spell.heat[1] * shop.day_cost, 1.0)
    for heat, seconds in _cooling(shop, spell, began):
        annealing.roam(terms, buyers, estimate, routes, walk, int(seconds * TRIALS_A_SECOND) + 1, heat, RESPLIT_SHARE)
    return Genome(Assignment(routes.crew_of, routes.start_of), splits, genome.prices)


def _hone(
    shop: Workshop, genome: Genome, spell: Spell, window: Window | None, began: float | None, rng: np.random.Generator
) -> Genome:
    terms, buyers, days = shop.terms, shop.buyers, shop.instance.days
    prices = np.nan_to_num(shop.guide, neginf=0.0) if genome.prices is None else genome.prices
    net = make_network(buyers, len(terms.ready), shop.unit_cost, spell.period, prices)
    stacks = make_stacks(buyers, net)
    add_stock(net, buyers)
    routes, drafted = _draft_all(shop, genome.schedule)
    try_drafts(terms, buyers, net, routes, stacks, drafted, np.inf)
    walk = _walk(shop, routes, spell, HONE_SLACK * rng.lognormal(0.5, 1) + 4 * spell.heat[0], window, rng)
    for heat, seconds in _cooling(shop, spell, began):
        annealing.hone(terms, buyers, net, routes, stacks, walk, int(seconds * SCANS_A_SECOND) + 1, heat)
    prices = np.repeat(net.price[: net.chain_nodes].reshape(-1, net.periods), spell.period, axis=1)[:, :days]
    # The best state is often the one it started from, which would only give a clone.
    found = (
        Assignment(walk.best_crew, walk.best_start)
        if walk.cost[annealing.BEST] < 0
        else Assignment(routes.crew_of, routes.start_of)
    )
    return replace(genome, schedule=found, prices=prices)


def _draft_all(shop: Workshop, schedule: Assignment) -> tuple[Routes, int]:
    routes, stands = make_routes(shop.terms), np.flatnonzero(schedule.crew != UNCUT)
    stands = stands[np.argsort(schedule.start[stands])]
    edits = routes.edits[: len(stands)]
    edits["crew"], edits["stand"], edits["timing"] = schedule.crew[stands], stands, START_ON
    edits["order"] = edits["day"] = schedule.start[stands]
    return routes, draft_edits(shop.terms, routes, shop.worth, len(stands), False, 0)[0]


def _walk(
    shop: Workshop, routes: Routes, spell: Spell, slack: float, window: Window | None, rng: np.random.Generator
) -> annealing.Walk:
    if window:
        routes.frozen[:], routes.open_day[:-1] = ~window.stands, window.days
    weights = BUILDING if spell.kind == "build" else MOVES
    return annealing.Walk(
        rng=rng.integers(1, 2**63, 1, np.uint64),
        wheel=np.repeat(np.arange(len(MOVES)), [0 if move in shop.without else weights[move] for move in MOVES]),
        stands=np.flatnonzero(~routes.frozen),
        worth=shop.worth,
        # Now and then nothing is screened out, since the guide knows nothing of this schedule's own gaps.
        slack=np.inf
        if "prices" in shop.without or (spell.kind == "hone" and rng.random() < 0.15)
        else slack * shop.day_cost,
        cost=np.zeros(2),
        best_crew=routes.crew_of.copy(),
        best_start=routes.start_of.copy(),
    )


def _cooling(shop: Workshop, spell: Spell, began: float | None) -> Iterator[tuple[float, float]]:
    """The heat and nominal seconds of each slice, until the spell's time or work is used up."""
    size, (hot, cold), slices, done = min(SLICE_SECONDS, spell.seconds / 12), spell.heat, 0, 0.0
    while done < 1:
        yield shop.day_cost * hot * (cold / hot) ** done, size
        slices += 1
        done = (slices * size if began is None else time.perf_counter() - began) / spell.seconds
