"""The map and the wall chart as still pictures, for paper. Each gives the shapes that `report.html` draws."""

import math
from typing import Any

import numpy as np
import pandas as pd

from harvest.model.geography import uses_degrees
from harvest.model.schedules.conversion import as_given
from harvest.model.schedules.visits import visits_in
from harvest.reports import schedule
from harvest.reports.labels import CREW_COLOURS, month_text, number
from harvest.reports.report import Report

WIDTH, MAP_HEIGHT, MARGIN, NAMES = 1000, 560, 40, 110
LETTER, MANY_JOBS, KM_IN_A_DEGREE = 5.5, 60, 111.2

MOST_NAMES = 60  # of blocks on the map


def colours_of(report: Report) -> dict[str, str]:
    return {crew: CREW_COLOURS[k % len(CREW_COLOURS)] for k, crew in enumerate(report.instance.crews)}


def map_of(report: Report) -> dict[str, Any] | None:
    """Place the stands, by crew and as large as their wood, and the clients. None if no stand has a place."""
    scenario, instance = report.run.scenario, report.instance
    stands, clients = (schedule.places(scenario, name) for name in ("stands", "clients"))
    if not len(stands):
        return None
    to_km = np.array([math.cos(math.radians(stands["y"].mean())), 1]) * KM_IN_A_DEGREE if uses_degrees(scenario) else 1
    km = np.vstack((stands, clients)) * to_km
    scale = (np.array([WIDTH, MAP_HEIGHT]) - 2 * MARGIN) / np.maximum(np.ptp(km, axis=0), 1)
    points = ((km - (km.min(axis=0) + km.max(axis=0)) / 2) * scale.min() * [1, -1] + [WIDTH / 2, MAP_HEIGHT / 2]).round(
        1
    )
    colours, crew_of = colours_of(report), dict(report.run.plan.jobs[["stand", "crew"]].to_numpy())
    largest = np.clip(90 / math.sqrt(len(stands)), 3, 11) / math.sqrt(instance.total.max() or 1)
    blocks = {row["stand"]: row["block"] for row in scenario.tables["stands"]}
    placed = pd.DataFrame(points[: len(stands)], stands.index, ["x", "y"])
    tops = placed.groupby(blocks).agg({"x": "mean", "y": "min"}).round(1)
    bar_km = 10 ** math.floor(math.log10(WIDTH / 4 / scale.min()))
    return {
        "stands": [
            (
                *point,
                round(1.5 + largest * math.sqrt(instance.total[instance.stand_index[name]]), 1),
                colours.get(crew_of.get(name, ""), "white"),
            )
            for name, point in zip(stands.index, points.tolist(), strict=False)
        ],
        "blocks": [(*at, name) for name, at in tops.iterrows()] if len(tops) <= MOST_NAMES else [],
        "clients": [(*point, name) for name, point in zip(clients.index, points[len(stands) :].tolist(), strict=True)],
        "bar": (round(bar_km * scale.min(), 1), f"{number(bar_km, int(bar_km < 1))} km"),
        "height": MAP_HEIGHT,
    }


def chart_of(report: Report) -> dict[str, Any]:
    """Place each crew's bars: its jobs, or where those are many, its visits to blocks."""
    instance, jobs, colours = report.instance, report.cutting.jobs, colours_of(report)
    day, row = (WIDTH - NAMES) / instance.days, int(np.clip(520 / max(len(instance.crews), 1), 12, 44))
    begins, ends = (NAMES + day * own for own in jobs.on_calendar(instance.job_terms))
    as_visits, sizes = len(jobs.stand) > MANY_JOBS, [1] * len(jobs.stand)
    if as_visits:
        sizes = [len(visit) for visit in visits_in(instance, as_given(instance, report.run.plan.schedule))]
    bars = []
    for first, size in zip(np.cumsum([0, *sizes]), sizes, strict=False):
        stand, crew, width = jobs.stand[first], jobs.crew[first], ends[first + size - 1] - begins[first]
        name = as_visits and schedule.block_names(instance, stand) or instance.stands[stand]
        is_upright = width < LETTER * len(name) + 2
        name = "" if is_upright and (width < 8 or row < LETTER * len(name) + 4) else name
        bars.append(
            (
                round(begins[first], 1),
                20 + int(crew) * row,
                round(width, 1),
                colours[instance.crews[crew]],
                name,
                is_upright,
            )
        )
    firsts = [k for k, date in enumerate(report.dates) if date.day == 1 or not k]
    return {
        "bars": bars,
        "crews": [(20 + k * row, name) for k, name in enumerate(instance.crews)],
        "months": [
            (round(NAMES + day * k, 1), month_text(report.dates[k]) * (day * (stop - k) > 45))
            for k, stop in zip(firsts, [*firsts[1:], instance.days], strict=True)
        ],
        "row": row,
        "height": 24 + row * len(instance.crews),
    }
