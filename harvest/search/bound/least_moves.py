"""The least that moves can take, whatever the order of the jobs."""

from typing import NamedTuple

import numpy as np

from harvest.model.geography import straight_km
from harvest.model.instance import UNCUT, Instance
from transport_solver.jit import Array


class LeastMoves(NamedTuple):
    cost: Array  # [crew, stand]: of the way there, less the move_cost that a walk would save
    days: Array  # [crew, stand]: of the way on from there


def least_moves(instance: Instance, nearest: Array) -> LeastMoves:
    """`nearest` has each stand's nearest other stand."""
    count, straight = len(instance.stands), np.zeros(len(instance.stands))
    if not np.isnan(instance.stand_points).any():
        places = instance.stand_points
        straight = instance.road_factor * straight_km(places, places[nearest], instance.on_globe)
    arriving, leaving = straight.copy(), straight.copy()
    np.minimum.at(arriving, instance.move_keys % count, instance.move_values)
    np.minimum.at(leaving, instance.move_keys // count, instance.move_values)
    stands, first, cost = np.arange(count), np.full(count, UNCUT), np.zeros(instance.duration.shape)
    for crew, walk_km in enumerate(instance.walk_km):
        crews = np.full(count, crew)
        km = np.minimum(arriving, instance.move_km(crews, first, stands))
        walked = (arriving <= walk_km) | instance.walks(crews, first, stands)
        cost[crew] = instance.km_cost[crew] * km - instance.move_cost[crew] * walked
    move_days = np.minimum(instance.move_days, instance.days)[:, None]
    return LeastMoves(cost, np.where(leaving <= instance.walk_km[:, None], 0, move_days))
