"""The causes that a shortage, a low yard or wasted wood is put down to."""

from harvest.languages import mark

NOTHING_FRESH, NO_ROAD, ROAD_CLOSED = mark("Nothing fresh in reach"), mark("No road"), mark("Road closed")
HAUL_TOO_DEAR, HIGHER_PENALTY = mark("Haul dearer than the penalty"), mark("Went to a higher penalty")
CHEAPER_ELSEWHERE, USED_UP = mark("Went where it saved more"), mark("Used on other days")
NO_DEMAND, DEMAND_MET, ALREADY_SPOILT = (
    mark("No demand in time"),
    mark("Demand already met"),
    mark("Spoilt before the start"),
)
TOO_YOUNG, TOO_OLD = mark("Wood too young"), mark("Wood too old for the client")
FOR_A_TARGET, DOWNGRADED = mark("Held back for a target"), mark("Sold as a lower product")
GATE_LIMIT = mark("Gate or yard at its limit")
THE_FLEET, NOT_LOADED = mark("The fleet's doing"), mark("No free truck, or not worth a load")
NO_ROOM_OR_TRUCK = mark("No room, or no truck")
