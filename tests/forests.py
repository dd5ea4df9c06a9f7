"""Scenarios for tests: one small enough to work out by hand, and random ones with every rule in play."""

import random
from datetime import date, timedelta

from harvest import InputError, Job
from harvest.files.in_memory import from_rows

MONDAY = date(2027, 1, 4)


def day(number):
    return MONDAY + timedelta(days=number)


def job(crew, stand, start):
    return Job(crew, stand, day(start))


def small(settings=None, **tables):
    """The crew starts at the mill; A is 5 km from it and B 10 km, in a line. A m³ hauls for 2 from A, 3 from B."""
    return from_rows(
        {
            "name": "small",
            "start": MONDAY,
            "days": 10,
            "currency": "BRL",
            "haul_cost_per_m3": 1,
            "haul_cost_per_m3_km": 0.2,
            "truck_m3": 25,
        }
        | (settings or {}),
        {
            "products": [{"product": "pine", "shelf_life_days": 3, "holding_cost": 0.5, "waste_cost": 7}],
            "stands": [
                {"stand": "A", "type": "flat", "x_km": 3, "y_km": 4},
                {"stand": "B", "type": "flat", "x_km": 6, "y_km": 8},
            ],
            "volumes": [{"stand": "A", "product": "pine", "m3": 250}, {"stand": "B", "product": "pine", "m3": 100}],
            "crews": [crew()],
            "rates": [{"crew": "C", "type": "flat", "m3_per_day": 100, "cost_per_day": 1000}],
            "clients": [{"client": "M", "x_km": 0, "y_km": 0}],
            "demand": [need()],
        }
        | tables,
    )


def farmed(settings=None, begun=False, remnant_cost=900, last_stand=None, earliest=None, **tables):
    """A and B are in block F. X, with 50 m³, lies beside A and is in none."""
    first, second = small().tables["stands"]
    own = {
        "stands": [first | {"block": "F"}, second | {"block": "F", "earliest": earliest}, first | {"stand": "X"}],
        "volumes": [*small().tables["volumes"], {"stand": "X", "product": "pine", "m3": 50}],
        "blocks": [{"block": "F", "entry_cost": 200, "remnant_cost": remnant_cost, "begun": begun}],
        "crews": [crew(last_stand=last_stand)],
    }
    return small(settings, **own | tables)


def stock_alone():
    stands = [{"stand": "A", "x_km": 3, "y_km": 4}, {"stand": "B", "x_km": 6, "y_km": 8}]
    stock = [{"stand": s, "product": "pine", "cut": day(-1), "m3": m3} for s, m3 in (("A", 80), ("B", 40))]
    return small(stands=stands, stock=stock, volumes=[], crews=[], rates=[])


def crew(**changes):
    return {
        "crew": "C",
        "x_km": 0,
        "y_km": 0,
        "workdays": "Mon-Fri",
        "move_days": 1,
        "move_cost": 50,
        "move_cost_per_km": 2,
    } | changes


def need(first=1, last=9, **changes):
    return {
        "client": "M",
        "product": "pine",
        "from": day(first),
        "to": day(last),
        "m3_per_day": 50,
        "shortage_cost": 40,
    } | changes


def closure(kind, name, first, last=None):
    return {"kind": kind, "id": name, "from": day(first), "to": None if last is None else day(last)}


def random_forest(seed, stands=3, crews=2, days=6, steady=False, farms=False):
    """With `steady`, there is no road closure, forwarding or opening stock and each client's terms never change.

    With `farms`, the rules for part days, seasons, homes and blocks are drawn too.
    """
    rng = random.Random(seed)
    while True:
        try:
            settings, tables = _draw(rng, stands, crews, days, steady)
            if farms:
                _add_farms(rng, settings, tables, steady)
            return from_rows(settings, tables)
        except InputError:  # locks that cannot hold
            continue


def _draw(rng, stand_count, crew_count, days, steady):
    def sometimes(chance, value):
        return value if rng.random() < chance else None

    def when():
        return rng.randrange(days)

    in_degrees = rng.random() < 0.3

    def place():
        return (
            {"lat": -37 - rng.random() / 4, "lon": -73 - rng.random() / 4}
            if in_degrees
            else {"x_km": rng.randint(0, 30), "y_km": rng.randint(0, 30)}
        )

    stands, crews, clients, products = (
        [f"S{k}" for k in range(stand_count)],
        [f"C{k}" for k in range(crew_count)],
        ["M0", "M1"],
        ["log", "pulp"],
    )
    kinds = {"crew": crews, "stand": stands, "client": clients} | ({} if steady else {"road": stands})
    halves = [(0, days + 3)] if steady else [(-2, days // 2), (days // 2 + 1, days + 3)]
    tables = {
        "products": [
            {
                "product": p,
                "shelf_life_days": rng.randint(2, 5),
                "min_age_days": rng.randint(0, 2),
                "holding_cost": rng.choice([0, 0.25, 1]),
                "waste_cost": rng.randint(0, 9),
            }
            for p in products
        ],
        "stands": [
            {
                "stand": s,
                "type": rng.choice(["flat", "flat", "steep"]),
                **place(),
                "uncut_cost": sometimes(0.3, 6),
                "earliest": sometimes(0.25, day(when() // 2)),
                "latest": sometimes(0.25, day(days // 2 + when())),
            }
            for s in stands
        ],
        "volumes": [
            {"stand": s, "product": p, "m3": rng.randint(15, 110)}
            for s in stands
            for p in products
            if p == "log" or rng.random() < 0.7
        ],
        "crews": [
            {
                "crew": c,
                **(sometimes(0.8, place()) or {}),
                "workdays": rng.choice(["Mon-Sun", "Mon-Fri", "Sat-Tue Thu"]),
                "move_days": rng.randint(0, 1),
                "move_cost": rng.randint(0, 90),
                "move_cost_per_km": rng.randint(0, 4),
                "idle_cost_per_day": sometimes(0.5, 60),
            }
            for c in crews
        ],
        "rates": [
            {"crew": c, "type": t, "m3_per_day": rng.randint(45, 110), "cost_per_day": rng.randint(200, 700)}
            for c in crews
            for t in ("flat", "steep")
            if t == "flat" or rng.random() < 0.6
        ],
        "clients": [{"client": m, **place()} for m in clients],
        "demand": [
            {
                "client": m,
                "product": p,
                "from": day(a),
                "to": day(b),
                "weekdays": sometimes(0.3, "Mon-Wed Fri"),
                "m3_per_day": rng.randint(5, 35),
                "shortage_cost": rng.randint(8, 60),
                "max_age_days": sometimes(0.3, rng.randint(1, 3)),
            }
            for m in clients
            for p in products
            for a, b in halves
            if rng.random() < 0.85
        ],
        "stock": []
        if steady
        else [
            {"stand": rng.choice(stands), "product": rng.choice(products), "cut": day(-rng.randint(1, 5)), "m3": 30}
            for _ in range(2)
        ],
        "closures": [
            closure(kind, rng.choice(names), first := when(), first + rng.randint(0, 2))
            for kind, names in kinds.items()
            for _ in range(1 + days // 10)
            if rng.random() < 0.6
        ],
        "locks": [
            {"stand": s, "crew": rng.choice(crews), "start": sometimes(0.5, day(when()))}
            for s in stands
            if rng.random() < 0.15
        ],
        "hauls": [
            {"stand": s, "client": m, "km": rng.choice(["none", 3, 40]), "cost_per_m3": sometimes(0.4, 2)}
            for s in stands
            for m in clients
            if rng.random() < 0.25
        ],
        "moves": [
            {"from": a, "to": b, "km": rng.randint(0, 50)}
            for a in stands
            for b in stands
            if a != b and rng.random() < 0.25
        ],
    }
    for row in tables["crews"]:
        if rng.random() < 0.5:
            row.update(walk_km=rng.choice([0, 15, 25]), move_days=rng.randint(1, 2))
            row["last_stand"] = sometimes(0.4, rng.choice(stands))
    waits = random.Random(str(tables["volumes"]))
    for row in tables["stands"] if not steady and waits.random() < 0.4 else ():
        row["forwarding_days"] = waits.randint(0, 3)
    settings = {
        "name": "random",
        "start": MONDAY,
        "days": days,
        "haul_cost_per_m3": 1.5,
        "haul_cost_per_m3_km": 0.3,
        "road_factor": 1.25,
    }
    return settings, tables


def _add_farms(rng, settings, tables, steady):
    days, stands, crews = settings["days"], tables["stands"], tables["crews"]
    settings["part_days"] = rng.random() < 0.7
    for row in stands:
        row.update(block=rng.choice(["F", "F", "G", "G", None]), output_factor=rng.choice([1, 0.7, 1.3, 2.5]))
    blocks = sorted({row["block"] for row in stands} - {None})
    for row in crews:
        row["move_days"] = rng.choice([0, 0.3, 0.5, 1, 1.25])
        if rng.random() < 0.4:
            row.update(ready=day(rng.randint(-1, 2)), ready_share=rng.choice([0, 0.4, 0.9, 1]))
        row["last_stand"] = rng.choice([None, rng.choice(stands)["stand"]])
    for row in tables["rates"]:
        row["cost_per_m3"] = rng.choice([0, 2])
    tables["seasons"] = [
        {"from": day(first := rng.randint(-1, days)), "to": day(first + rng.randrange(days))}
        | {"factor": rng.choice([0.5, 0.8, 1.4]), "type": rng.choice([None, "flat"])}
        | {"crew": rng.choice([None, None, crews[0]["crew"]])}
        for _ in range(rng.randint(0, 3))
    ]
    tables["homes"] = [
        {name: site[name] for site in [rng.choice(tables["clients"])] for name in site.keys() - {"client"}}
        | {"crew": row["crew"], "cost_per_km": rng.randint(0, 3), "max_km": rng.choice([None, 25])}
        for row in crews
        if rng.random() < 0.6
    ]
    tables["blocks"] = [
        {"block": name, "entry_cost": rng.choice([0, 80, 300]), "remnant_cost": rng.choice([None, 0, 500])}
        | {"begun": rng.random() < 0.3}
        for name in blocks
        if rng.random() < 0.9
    ]
    for name in blocks:
        if rng.random() < 0.4:
            kind = rng.choice(["block"] if steady else ["block", "block_road"])
            tables["closures"].append(closure(kind, name, first := rng.randrange(days), first + rng.randint(0, 2)))
        if rng.random() < 0.4:
            tables["hauls"].append({"block": name, "client": "M0", "km": rng.choice([7, "none"])})
