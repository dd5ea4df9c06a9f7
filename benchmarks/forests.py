"""Synthetic forests of any size. The same name gives the same forest.

python -m benchmarks.forests NAME OUT

A name is forest-STANDS-SEED, and then any of: -mills, for yards, bands, prices, orders, purchases and a terminal;
-uneven, for stands of very different sizes, as real ones are; -mixed, for three products; -scarce, for half the
crews that are needed; -clustered, for stands in groups; -farms, for part days, blocks, seasons and homes; -targets, for
targets, and with -mixed for patterns and downgrades too; -DAYSd, for the horizon.
"""

import re
import sys
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

import harvest
from harvest.files.in_memory import from_rows

Rows = list[dict[str, Any]]
START = date(2027, 1, 4)
TYPES = {"flat": 1.0, "rolling": 0.82, "steep": 0.6}  # and the share of a crew's best output
PRODUCTS = {  # shelf life, drying days, holding cost, waste cost and shortage cost
    "pulpwood": (35, 3, 0.08, 35, 120),
    "sawlog": (18, 1, 0.2, 70, 190),
    "veneer": (10, 1, 0.4, 110, 260),
}
STAND_M3, CREW_M3, STANDS_TO_A_KM2 = 3000, 450, 0.012
STANDS_TO_A_FARM = 12
SPARE_WOOD, SPARE_OUTPUT = 1.25, 1.35  # over the demand
NAME = re.compile(
    r"forest-(?P<stands>[1-9]\d*)-(?P<seed>\d+)"
    r"(?P<kinds>(?:-(?:mills|uneven|mixed|scarce|clustered|farms|targets|[1-9]\d*d))*)"
)


@dataclass
class _Forest:
    rng: np.random.Generator
    stands: int
    days: int
    products: list[str]

    def place(self) -> dict[str, float]:
        x, y = self.rng.uniform(0, np.sqrt(self.stands / STANDS_TO_A_KM2), 2).round(1)
        return {"x_km": float(x), "y_km": float(y)}

    def span(self, first: int, days: int) -> dict[str, date]:
        return {"from": START + timedelta(first), "to": START + timedelta(min(first + days, self.days) - 1)}


def generate(name: str) -> harvest.Scenario:
    if not (parts := NAME.fullmatch(name)):
        raise harvest.HarvestError(f"'{name}' is not a name like forest-200-1 or forest-90-2-mills-uneven-180d.")
    kinds, stands = parts["kinds"].split("-")[1:], int(parts["stands"])
    days = next((int(kind[:-1]) for kind in kinds if kind[0].isdigit()), int(np.clip(1.5 * stands, 28, 360)))
    products = list(PRODUCTS)[: 3 if "mixed" in kinds else 1]
    forest = _Forest(np.random.default_rng([stands, int(parts["seed"])]), stands, days, products)
    tables = _wood(forest, "uneven" in kinds)
    daily = {
        product: sum(row["m3"] for row in tables["volumes"] if row["product"] == product) / SPARE_WOOD / days
        for product in products
    }
    tables |= _crews(forest, sum(daily.values()) / (2 * SPARE_OUTPUT if "scarce" in kinds else 1)) | _clients(
        forest, daily
    )
    if "clustered" in kinds:
        _gather(forest, tables["stands"], 4.0)
    if "mills" in kinds:
        _add_mills(forest, tables)
    settings = {"name": name, "start": START, "days": days, "haul_cost_per_m3": 4.0, "haul_cost_per_m3_km": 0.35}
    if "farms" in kinds:
        _add_farms(forest, tables)
    if "targets" in kinds:
        _add_targets(forest, tables, daily)
    return from_rows(settings | {"part_days": "farms" in kinds, "road_factor": 1.3, "truck_m3": 45}, tables)


def _wood(forest: _Forest, is_uneven: bool) -> dict[str, Rows]:
    rng, spread = forest.rng, 1.5 if is_uneven else 0.35
    sizes = np.clip(STAND_M3 * rng.lognormal(-(spread**2) / 2, spread, forest.stands), 20, CREW_M3 * forest.days / 3)
    stands, volumes, closures = [], [], []
    for number, m3 in enumerate(sizes, 1):
        name, shares = f"S{number}", rng.dirichlet([6, 3, 1][: len(forest.products)])
        stands.append({"stand": name, "type": str(rng.choice(list(TYPES), p=[0.5, 0.35, 0.15])), **forest.place()})
        volumes += [
            {"stand": name, "product": product, "m3": round(m3 * share) + 1}
            for product, share in zip(forest.products, shares, strict=True)
        ]
        if rng.random() < 0.2:  # the rains close its road
            closures.append({"kind": "road", "id": name, **forest.span(forest.days * 2 // 5, forest.days // 6 + 1)})
    columns = "shelf_life_days", "min_age_days", "holding_cost", "waste_cost"
    products = [{"product": name, **dict(zip(columns, PRODUCTS[name], strict=False))} for name in forest.products]
    return {"stands": stands, "volumes": volumes, "closures": closures, "products": products}


def _crews(forest: _Forest, daily_m3: float) -> dict[str, Rows]:
    rng, needed = forest.rng, SPARE_OUTPUT * daily_m3 / (0.85 * 6 / 7)  # on usual ground, six days a week
    count = max(round(needed / CREW_M3), 2)
    crews, rates = [], []
    for number in range(1, count + 1):
        name, best = f"C{number}", needed / count * rng.uniform(0.85, 1.15)
        moving = {"move_days": 1, "move_cost": 1200, "move_cost_per_km": 28}
        crews.append({"crew": name, "workdays": "Mon-Sat" if number % 4 else "Mon-Fri", **moving, **forest.place()})
        rates += [
            {"crew": name, "type": kind, "m3_per_day": round(best * pace) + 1, "cost_per_day": round(best * cost)}
            for (kind, pace), cost in zip(TYPES.items(), rng.uniform(18, 22, len(TYPES)), strict=True)
            if kind != "steep" or number % 3
        ]
    return {"crews": crews, "rates": rates}


def _clients(forest: _Forest, daily_m3: dict[str, float]) -> dict[str, Rows]:
    """Demand changes every two weeks, and begins once the first wood can have dried."""
    rng, count = forest.rng, max(round(0.65 * np.sqrt(forest.stands) / len(daily_m3)), 2)
    clients: Rows = []
    demand: Rows = []
    for product, m3 in daily_m3.items():
        for share in rng.dirichlet(np.full(count, 4.0)):
            name, penalty = f"M{len(clients) + 1}", round(PRODUCTS[product][4] * rng.uniform(0.9, 1.3))
            clients.append({"client": name, **forest.place()})
            demand += [
                {"client": name, "product": product, "shortage_cost": penalty, **forest.span(first, 14)}
                | {"m3_per_day": round(m3 * share * rng.uniform(0.85, 1.15)) + 1}
                for first in range(min(PRODUCTS[product][1] + 2, forest.days - 1), forest.days, 14)
            ]
    return {"clients": clients, "demand": demand}


def _gather(forest: _Forest, stands: Rows, spread_km: float) -> None:
    centres = [forest.place() for _ in range(max(forest.stands // STANDS_TO_A_FARM, 2))]
    for row in stands:
        centre = centres[forest.rng.integers(len(centres))]
        row.update({name: round(km + forest.rng.normal(0, spread_km), 1) for name, km in centre.items()})


def _add_farms(forest: _Forest, tables: dict[str, Rows]) -> None:
    """The stands gather in farms, within which the crews walk. The rains slow them, most of all on steep ground."""
    rng, count = forest.rng, max(forest.stands // STANDS_TO_A_FARM, 2)
    centres = [forest.place() for _ in range(count)]
    for row, farm in zip(tables["stands"], rng.integers(count, size=forest.stands).tolist(), strict=True):
        place = {name: round(km + rng.normal(0, 1.2), 2) for name, km in centres[farm].items()}
        row.update(place, block=f"F{farm + 1}", output_factor=round(rng.uniform(0.85, 1.15), 2))
    entries = {name: round(rng.uniform(6, 16)) * 1000 for name in sorted({row["block"] for row in tables["stands"]})}
    tables["blocks"] = [{"block": name, "entry_cost": cost, "remnant_cost": 3 * cost} for name, cost in entries.items()]
    rains = forest.span(forest.days // 3, forest.days // 4 + 1)
    tables["seasons"] = [rains | {"factor": 0.9}, rains | {"factor": 0.8, "type": "steep"}]
    tables["homes"] = [{"crew": row["crew"], "cost_per_km": 3, **forest.place()} for row in tables["crews"]]
    tables["crews"] = [row | {"walk_km": 6, "move_days": 0.6} for row in tables["crews"]]


def _add_targets(forest: _Forest, tables: dict[str, Rows], daily_m3: dict[str, float]) -> None:
    """A band for one mill's density, a week's stock to hand on, and contracts for every other crew."""
    rng, (lowest, *higher) = forest.rng, forest.products
    for row in tables["stands"]:
        row["density"] = round(rng.normal(470, 25))
    monthly = 30 * sum(daily_m3.values()) / len(tables["crews"])
    contract = {"measure": "cut", "per": "month", "min": round(0.8 * monthly), "max": round(1.2 * monthly)}
    band = {"measure": "mean density", "per": "month", "client": "M1", "min": 465, "max": 475}
    tables["targets"] = [
        {"target": "digester", "miss_cost": 0.5} | band,
        {
            "target": "stock",
            "measure": "roadside",
            "product": lowest,
            "min": round(7 * daily_m3[lowest]),
            "miss_cost": 50,
        },
        *({"target": row["crew"], "crew": row["crew"], "miss_cost": 8} | contract for row in tables["crews"][::2]),
    ]
    if higher:
        tables["downgrades"] = [{"from": product, "to": lowest, "cost_per_m3": 4} for product in higher]
        tables["volumes"] = [
            row | {"pattern": pattern, "m3": round(row["m3"] * factors[row["product"] == lowest]) + 1}
            for row in tables["volumes"]
            for pattern, factors in (("long", (1.15, 0.9)), ("short", (0.7, 1.22)))
        ]


def _add_mills(forest: _Forest, tables: dict[str, Rows]) -> None:
    """Each product's last client orders by the fortnight; the others have yards, and a terminal serves them."""
    rng = forest.rng
    by_client: dict[str, Rows] = {row["client"]: [] for row in tables["demand"]}
    for row in tables["demand"]:
        by_client[row["client"]].append(row)
    ordering = {row["product"]: row["client"] for row in tables["demand"]}.values()
    tables |= {"demand": [], "orders": [], "yards": [], "purchases": [], "transfers": []}
    for client, rows in by_client.items():
        usual, own = rows[0]["m3_per_day"], {"client": client, "product": rows[0]["product"]}
        if client in ordering:
            for row in rows:
                daily = row.pop("m3_per_day")
                amounts = {"m3": daily * ((row["to"] - row["from"]).days + 1), "max_m3_per_day": 3 * daily}
                tables["orders"].append({"order": f"O{len(tables['orders']) + 1}", **row, **amounts})
            continue
        band = {"cover_days": 3, "price_per_m3": round(rng.uniform(35, 50))}
        tables["demand"] += [row | band | {"max_m3_per_day": round(1.3 * row["m3_per_day"])} for row in rows]
        costs = {"holding_cost": 0.12, "low_cost": 0.8, "receive_days": "Mon-Sat"}
        tables["yards"].append(own | costs | {"max_m3": 12 * usual, "opening_m3": 4 * usual})
        if rng.random() < 0.4:
            offer = {"m3_per_day": usual // 4 + 1, "cost_per_m3": round(rng.uniform(48, 65))}
            tables["purchases"].append({"supplier": f"P{client}", **own, **offer, **forest.span(0, forest.days)})
        if own["product"] == forest.products[0]:
            tables["transfers"].append({"from": "T1", "to": client, "cost_per_m3": round(rng.uniform(4, 9), 1)})
    room = sum(row["max_m3"] for row in tables["yards"]) // 4
    tables["clients"].append({"client": "T1", **forest.place()})
    tables["yards"].append({"client": "T1", "product": forest.products[0], "max_m3": room, "holding_cost": 0.15})
    tables["crews"] = [row | {"walk_km": 4} for row in tables["crews"]]


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        harvest.export_scenario(generate(sys.argv[1]), sys.argv[2])
    except harvest.HarvestError as error:
        sys.exit(str(error))
