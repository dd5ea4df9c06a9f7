"""Scenarios with patterns, downgrades and targets: one to work out by hand, and random ones with all in play."""

import random

import harvest
from harvest.files.in_memory import from_rows
from tests.forests import day, need, random_forest, small
from tests.mills import random_mills


def open_ended(name):
    """An example without its stock to hand on, whose best costs are known."""
    scenario = harvest.load_scenario(name)
    return from_rows(scenario.settings, {**scenario.tables, "targets": []})


def target(measure, **changes):
    return {"target": "T", "measure": measure, "miss_cost": 10} | changes


def sorted_wood(settings=None, **tables):
    """M wants logs, and P pulp. A gives 200 m³ and 50 of these as "long", and 50 and 250 as "short"."""
    own = {
        "products": [
            {"product": "log", "shelf_life_days": 3, "holding_cost": 0.5, "waste_cost": 7},
            {"product": "pulp", "shelf_life_days": 20, "waste_cost": 1},
        ],
        "volumes": [
            {"stand": stand, "pattern": pattern, "product": product, "m3": m3}
            for stand, pattern, *amounts in (("A", "long", 200, 50), ("A", "short", 50, 250), ("B", None, 60, 40))
            for product, m3 in zip(("log", "pulp"), amounts, strict=True)
        ],
        "clients": [{"client": name, "x_km": 0, "y_km": 0} for name in "MP"],
        "demand": [need(product="log", m3_per_day=10), need(client="P", product="pulp", m3_per_day=30)],
        "downgrades": [{"from": "log", "to": "pulp", "cost_per_m3": 2}],
    }
    return small(settings, **own | tables)


def random_wood(seed, stands=3, crews=2, days=6):
    """Odd seeds have mills, and even ones have farms. The horizon crosses a week's end if it is long enough."""
    rng = random.Random(f"wood {seed}")
    forest = (
        random_mills(seed, stands, crews, days) if seed % 2 else random_forest(seed, stands, crews, days, farms=True)
    )
    tables = {name: [dict(row) for row in rows] for name, rows in forest.tables.items()}
    tables["hauls"] = [row for row in tables["hauls"] if row["km"] == "none" and row["cost_per_m3"] is None]
    tables["crews"][0]["contractor"] = "hired"
    for row in tables["stands"]:
        row["density"] = rng.randint(400, 500)
    locked = {row["stand"]: row for row in tables["locks"]}
    for stand in (row["stand"] for row in tables["stands"] if rng.random() < 0.5):
        own = [row for row in tables["volumes"] if row["stand"] == stand]
        for row in own:
            row["pattern"] = "long"
        other = rng.choice([["pulp"], ["log", "pulp"]])
        tables["volumes"] += [
            {"stand": stand, "pattern": "short", "product": p, "m3": rng.randint(15, 90)} for p in other
        ]
        if stand in locked:
            locked[stand]["pattern"] = rng.choice([None, "long"])
    tables["downgrades"] = [{"from": "log", "to": "pulp", "cost_per_m3": rng.choice([0, 3])}] * (rng.random() < 0.7)
    tables["targets"] = [_random_target(rng, f"T{k}", tables, days) for k in range(rng.randint(1, 4))]
    return from_rows(forest.settings, tables)


def _random_target(rng, name, tables, days):
    usual = {
        "cut": 90,
        "delivered": 60,
        "m3_km": 900,
        "roadside": 50,
        "mean km": 16,
        "mean age": 2,
        "mean density": 450,
    }
    measure = rng.choice(list(usual))
    middle = usual[measure] * (rng.uniform(0.95, 1.05) if measure == "mean density" else rng.uniform(0.5, 1.5))
    row = {"target": name, "measure": measure, "per": rng.choice([None, None, "day", "week", "month"])}
    row |= rng.choice([{"min": middle}, {"max": middle}, {"min": 0.99 * middle, "max": 1.01 * middle}])
    row["miss_cost"] = rng.choice([2, 9, 40]) / {"m3_km": 15, "mean km": 5, "mean density": 20}.get(measure, 1)
    row |= rng.choice([{}, {}, {"from": day(rng.randint(-3, 2)), "to": day(rng.randint(3, days + 2))}])
    ways = [{}, {}, {"product": rng.choice(["log", "pulp"])}, {"block": rng.choice(tables["stands"])["block"]}]
    if measure == "cut":
        ways += [{"crew": "C1"}, {"contractor": "hired"}]
    elif measure != "roadside":
        ways += [{"client": "M0"}]
    return row | rng.choice(ways)
