"""Each shortcut of the search, against the rule that it stands for."""

from itertools import pairwise, permutations
from itertools import product as each

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from benchmarks.forests import generate
from harvest.model.instance import Instance
from harvest.model.rules import deliveries, jobs, moves
from harvest.search import approximations as rough
from harvest.search.least_moves import least_moves
from tests.forests import random_forest

seeds = pytest.mark.parametrize("seed", range(25))


@seeds
def test_the_usual_window_holds_every_delivery_and_is_exact_unless_a_pile_is_marked(seed):
    instance = Instance(random_forest(seed, days=9))
    buyers = instance.buyers
    for product, stand, cut, day in each(range(2), range(3), range(9), range(9)):
        for buyer in deliveries.buyers_of(buyers, product):
            if buyers.demand[buyer, day] and deliveries.has_road(buyers, stand, buyer):
                is_usual = cut in range(*rough.usual_cut_days(buyers, product, buyer, day))
                is_allowed = deliveries.may_deliver(buyers, product, stand, buyer, cut, day)
                assert is_usual == is_allowed or (is_usual and rough.has_short_window(buyers, product, stand, cut))


@seeds
def test_the_room_for_stock_is_the_later_demand_that_it_may_serve(seed):
    buyers = Instance(random_forest(seed, days=9, steady=True)).buyers
    usable = rough.usable_days(buyers)
    room = rough.stock_room(buyers.demand * (usable >= 0), usable)
    for product, night in each(range(2), range(9)):
        cut, later = night - buyers.min_age[product], np.arange(night + 1, 9)
        for buyer in deliveries.buyers_of(buyers, product):
            served = buyers.demand[buyer, later] @ deliveries.is_fresh_for(buyers, buyer, cut, later)
            assert room[buyer, night] == pytest.approx(served)


@seeds
@pytest.mark.parametrize("farms", [False, True])
def test_a_rough_job_is_exact_with_no_closure_no_season_and_no_walk(seed, farms):
    instance = Instance(random_forest(seed, days=12, farms=farms))
    terms, schedule = instance.job_terms, instance.no_jobs()
    for (crew, stand), start in each(np.argwhere(terms.duration > 0), range(12)):
        if not terms.calendar[crew, stand]:
            end, free, days, _ = jobs.job_span(terms, crew, stand, start, 0.0)
            guess = rough.rough_cutting_days(terms, crew, stand, start)
            schedule.put(stand, crew, start, 0.0)
            rough_free = rough.rough_spans(instance, schedule, stand)[1] - terms.move_days[crew]
            if terms.closes[stand]:
                assert guess >= days - 1e-9 and (rough_free <= free + 1e-9 or end == 12)
            else:
                assert (guess, min(rough_free, terms.worked[crew, -1])) == pytest.approx((days, free))


@seeds
def test_no_route_is_cheaper_or_quicker_than_the_bound_takes_it_to_be(seed):
    instance = Instance(random_forest(seed, stands=5))
    terms, least = instance.job_terms, least_moves(instance, np.random.default_rng(seed).random(5))
    for crew, size in each(range(2), range(1, 6)):
        for route in permutations(range(5), size):
            legs = [(terms, crew, previous, stand) for previous, stand in pairwise((jobs.UNCUT, *route))]
            cost = sum(moves.travel_cost(terms, crew, moves.move_km(*leg), moves.walks(*leg)) for leg in legs)
            assert least.cost[crew, list(route)].sum() <= cost + 1e-9
            assert all(least.days[crew, leg[2]] <= moves.days_to_move(*leg) for leg in legs[1:])


@pytest.mark.parametrize("name", ["forest-40-1-clustered", "forest-40-2-clustered-mills"])
def test_the_shares_of_all_stands_add_up_to_their_shortest_spanning_tree(name):
    instance = Instance(generate(name))
    terms, least = instance.job_terms, least_moves(instance, instance.total)
    costs = np.full((41, 41), np.inf)  # the last is where the crew starts
    for previous, stand in each(range(jobs.UNCUT, 40), range(40)):
        move = terms, 0, previous, stand
        costs[previous, stand] = moves.travel_cost(terms, 0, moves.move_km(*move), moves.walks(*move))
    lift = 1 - costs.min()  # SciPy takes 0 for no edge
    assert least.cost[0].sum() == pytest.approx(minimum_spanning_tree(costs + lift).sum() - 40 * lift)
