"""Two crews on a row of stands of 1,000 m³, which each cuts in ten days; the mill takes 150 m³ a day."""

from pathlib import Path

import harvest
from tests.forests import crew, day, job, need, small

JOBS = [job("K1", "A", 0), job("K1", "C", 11), job("K1", "E", 22), job("K2", "B", 0), job("K2", "D", 11)]


def row_of_stands(settings=None, stands="ABCDEFG", windows=None, **tables):
    usual = {
        "products": [{"product": "pine", "shelf_life_days": 20, "holding_cost": 0.1, "waste_cost": 10}],
        "stands": [
            {"stand": stand, "type": "flat", "x_km": 3 * (ord(stand) - 64), "y_km": 0} | (windows or {}).get(stand, {})
            for stand in stands
        ],
        "volumes": [{"stand": stand, "product": "pine", "m3": 1000} for stand in stands],
        "crews": [crew(crew=name, workdays="Mon-Sun") for name in ("K1", "K2")],
        "rates": [{"crew": name, "type": "flat", "m3_per_day": 100, "cost_per_day": 1000} for name in ("K1", "K2")],
        "demand": [need(1, 120, m3_per_day=150, shortage_cost=100)],
    }
    return small({"days": 28} | (settings or {}), **usual | tables)


def planned(scenario=None):
    return harvest.evaluate(scenario or row_of_stands(), JOBS)


def table(name, header, *rows):
    """A number in the column `date`, `end` or `cut` is a day from the start."""
    dated = [column in ("date", "end", "cut") for column in header.split(",")]
    lines = [
        ",".join(str(day(cell) if is_date and cell != "" else cell) for cell, is_date in zip(row, dated, strict=True))
        for row in rows
    ]
    Path(f"{name}.csv").write_text("\n".join([header, *lines, ""]), "utf-8")
    return {name: f"{name}.csv"}


def totals(*rows):
    return table("cutting", "stand,crew,m3,end", *((*row, "")[:4] for row in rows))


def log(*rows):
    return table("cutting", "date,stand,crew,m3,finished", *((*row, "")[:5] for row in rows))


def daily(days, m3=100):
    return [(number, stand, name, m3) for number in days for stand, name in (("A", "K1"), ("B", "K2"))]


def replanned(run, first, **options):
    return harvest.replan(run, day(first), generations=2, workers=1, **options)


def standing(run, *stands):
    left = {row["stand"]: row["m3"] for row in run.scenario.tables["volumes"]}
    return [left.get(stand, 0) for stand in stands]


def stock(run):
    return sum(row["m3"] for row in run.scenario.tables["stock"])


def warnings(run):
    return "\n".join(run.settings.get("warnings", ()))
