"""The causes that a shortage, a low yard or wasted wood is put down to."""

NOTHING_FRESH, NO_ROAD, ROAD_CLOSED = "Nothing fresh in reach", "No road", "Road closed"
HAUL_TOO_DEAR, HIGHER_PENALTY = "Haul dearer than the penalty", "Went to a higher penalty"
CHEAPER_ELSEWHERE, USED_UP = "Went where it saved more", "Used on other days"
NO_DEMAND, DEMAND_MET, ALREADY_SPOILT = "No demand in time", "Demand already met", "Spoilt before the start"
TOO_YOUNG, TOO_OLD = "Wood too young", "Wood too old for the client"
GATE_LIMIT = "Gate or yard at its limit"
THE_FLEET, NOT_LOADED = "The fleet's doing", "No free truck, or not worth a load"
NO_ROOM_OR_TRUCK = "No room, or no truck"


def listed(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
