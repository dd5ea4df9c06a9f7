"""Scenarios with the mills' rules: one to work out by hand, and random ones with all of them in play."""

import random

from harvest.files.in_memory import from_rows
from tests.forests import closure, day, need, random_forest, small


def yard(client="M", **changes):
    return {"client": client, "product": "pine", "max_m3": 200} | changes


def order(first=1, last=4, **changes):
    return {"order": "O1", "client": "M", "product": "pine", "from": day(first), "to": day(last), "m3": 80} | changes


def offer(**changes):
    row = {"supplier": "P", "client": "M", "product": "pine", "from": day(0), "to": day(9)}
    return row | {"m3_per_day": 10, "cost_per_m3": 20} | changes


def with_everything():
    return small(
        clients=[{"client": "M", "x_km": 0, "y_km": 0}, {"client": "T", "x_km": 3, "y_km": 0}],
        demand=[need(max_m3_per_day=60, price_per_m3=70, cover_days=2)],
        yards=[yard(opening_m3=20, holding_cost=0.1, low_cost=0.2), yard("T", opening_m3=30)],
        orders=[order(shortage_cost=200, max_m3_per_day=10)],
        purchases=[offer()],
        transfers=[{"from": "T", "to": "M"}],
    )


def random_mills(seed, stands=3, crews=2, days=6):
    forest, rng = random_forest(seed, stands, crews, days), random.Random(f"mills {seed}")
    tables = {name: [dict(row) for row in rows] for name, rows in forest.tables.items()}

    def sometimes(chance, value):
        return value if rng.random() < chance else None

    def period():
        first = rng.randint(-2, days - 2)
        return {"from": day(first), "to": day(first + rng.randint(0, days)), "weekdays": sometimes(0.3, "Tue-Sat")}

    tables["clients"].append(tables["clients"][0] | {"client": "T"})
    tables["closures"] += [closure("client", "T", rng.randrange(days))] * (rng.random() < 0.5)
    pairs = [{"client": c, "product": p} for c in ("M0", "M1", "T") for p in ("log", "pulp")]
    for row in tables["demand"]:
        row["max_m3_per_day"] = sometimes(0.5, row["m3_per_day"] + rng.randint(0, 20))
        row["price_per_m3"], row["cover_days"] = sometimes(0.5, rng.randint(1, 50)), sometimes(0.6, rng.randint(1, 3))
        row["shortage_cost"] *= rng.random() < 0.9
    tables["yards"] = [
        pair
        | {"max_m3": (room := rng.choice([0, 25, 60, 150])), "opening_m3": room * rng.choice([0, 1 / 3, 1])}
        | {"holding_cost": rng.choice([0, 0.1, 2]), "low_cost": rng.choice([0, 1, 30])}
        | {"closing_cost": sometimes(0.4, rng.randint(0, 90)), "receive_days": sometimes(0.4, "Mon Wed-Fri")}
        | {"max_m3_per_day": sometimes(0.5, rng.randint(10, 50))}
        for pair in pairs
        if rng.random() < 0.6
    ]
    tables["orders"] = [
        {"order": f"O{k}", **rng.choice(pairs), **period(), "m3": rng.randint(10, 120)}
        | {"max_m3_per_day": sometimes(0.5, 20), "max_age_days": sometimes(0.3, 2)}
        | {"shortage_cost": sometimes(0.6, rng.randint(5, 70)), "price_per_m3": sometimes(0.6, rng.randint(5, 50))}
        for k in range(rng.randint(0, 3))
    ]
    tables["purchases"] = [
        {"supplier": f"P{k}", **rng.choice(pairs), **period(), "m3_per_day": 12, "cost_per_m3": rng.randint(5, 50)}
        for k in range(rng.randint(0, 3))
    ]
    tables["transfers"] = [
        {"from": a, "to": b, "km": sometimes(0.4, 7), "cost_per_m3": sometimes(0.4, rng.randint(0, 3))}
        for a in ("M0", "M1", "T")
        for b in ("M0", "M1", "T")
        if a != b and rng.random() < 0.5
    ]
    return from_rows(forest.settings, tables)
