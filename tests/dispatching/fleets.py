"""Scenarios with carriers: one to work out by hand, and random ones."""

import random

from harvest.files.in_memory import from_rows
from tests.forests import closure, day, need, small
from tests.mills import random_mills


def carrier(name="H", **changes):
    """A trip takes 2 hours from A and 3 from B; a load costs 60 from A and 90 from B."""
    row = {"carrier": name, "trucks": 1, "payload_m3": 30, "hours_per_day": 10}
    return row | {"speed_kmh": 10, "handling_hours": 1} | changes


def blend(**changes):
    return {"client": "M", "product": "pine", "quality": "density", "min": 450, "max": 470, "miss_cost": 1} | changes


def hauling(settings=None, **tables):
    """Four days of 50 m³, from 300 m³ at A and 300 at B that neither spoil nor cost anything to keep."""
    stands = [
        {"stand": "A", "x_km": 3, "y_km": 4, "density": 400},
        {"stand": "B", "x_km": 6, "y_km": 8, "density": 500},
    ]
    usual = {
        "products": [{"product": "pine", "shelf_life_days": 30}],
        "stands": stands,
        "stock": [{"stand": stand, "product": "pine", "cut": day(-1), "m3": 300} for stand in "AB"],
        "demand": [need(0, 3)],
        "carriers": [carrier()],
    }
    return small({"days": 4} | (settings or {}), **({"volumes": [], "crews": [], "rates": []} | usual | tables))


def tiny_fleets(seed):
    """Few enough ways to drive two days that they can be listed."""
    rng = random.Random(seed)
    terms = {"loaders": rng.choice([1, None]), "loader_move_cost": rng.choice([0, 40, 400])}
    idle = {"min_trucks": 1, "idle_cost_per_hour": rng.choice([0, 9])}
    return hauling(
        carriers=[
            carrier(hours_per_day=rng.choice([4, 5]), **terms, **idle),
            carrier("hired", hours_per_day=3, payload_m3=rng.choice([30, 60]), tariff_factor=rng.choice([0.9, 2])),
        ],
        stock=[{"stand": s, "product": "pine", "cut": day(-1), "m3": rng.randint(40, 160)} for s in "AB"],
        demand=[need(0, 3, m3_per_day=rng.randint(35, 95), shortage_cost=rng.choice([6, 40]))],
        blends=[blend(miss_cost=rng.choice([0.02, 1]))],
        closures=[closure("carrier", "hired", rng.randrange(2))],
    )


def random_fleets(seed):
    """With every rule of the mills in play too. No trip costs less than the idle hours that it fills."""
    forest, rng = random_mills(seed), random.Random(f"trucks {seed}")
    tables = {name: [dict(row) for row in rows] for name, rows in forest.tables.items()}
    for stand in tables["stands"]:
        stand["density"] = rng.randint(400, 520)
    tables["carriers"] = [
        carrier(name, trucks=rng.randint(1, 2), payload_m3=rng.choice([14, 25]), speed_kmh=40, hours_per_day=6)
        | {"loaders": rng.choice([1, 2, None]), "loader_move_cost": rng.choice([0, 30]), "min_trucks": 1}
        | {"tariff_factor": rng.choice([0.8, 1, 1.4]), "workdays": rng.choice(["Mon-Sun", "Tue-Sat"])}
        | {"idle_cost_per_hour": rng.choice([0, 0.01])}
        for name in ("H0", "H1")
    ]
    tables["hauls"] = [row for row in tables["hauls"] if row["km"] is not None and row["cost_per_m3"] != 0]
    pairs = [{"carrier": "H1", "stand": stand, "client": client} for stand in ("S0", "S1") for client in ("M0", "T")]
    tables["routes"] = [pair | {"trip_hours": rng.choice([None, 2.5])} for pair in pairs] * (rng.random() < 0.4)
    tables["blends"] = [blend(client="M0", product="log", miss_cost=0.1)]
    tables["closures"].append(closure("carrier", "H0", rng.randrange(4)))
    return from_rows(forest.settings, tables)


def with_farm_rules(scenario, seed):
    """With whole trips, blocks, a cost for leaving wood, and idle hours that cost more than empty trips."""
    rng, tables = (
        random.Random(f"farms {seed}"),
        {name: [dict(row) for row in rows] for name, rows in scenario.tables.items()},
    )
    for stand in tables["stands"]:
        stand["block"] = rng.choice(["F1", "F2", None])
    for row in tables["carriers"]:
        row |= {
            "whole_trips": rng.random() < 0.7,
            "trucks": rng.randint(2, 3),
            "hours_per_day": rng.choice([2.5, 3.2, 4]),
        }
        row |= {"max_blocks": rng.choice([1, 1, None]), "leave_cost": rng.choice([0, 2, 9])}
        row |= {"min_trucks": 1, "idle_cost_per_hour": rng.choice([0, 0, 90])}
    return from_rows(scenario.settings, tables)
