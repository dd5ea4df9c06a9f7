"""The plan against what happened, and the rates that are steadily off."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from statistics import fmean, median, stdev

import pandas as pd

from harvest.languages import mark
from harvest.model.facts import Cut, Haul, Past
from harvest.model.instance import Instance
from harvest.model.rules.jobs import day_output
from harvest.model.scenario import day_of
from harvest.replanning.recording.recorder import Recording
from harvest.replanning.state.calendar import Calendar

RECENT_DAYS = 56
FEWEST_DAYS, LEAST_ERROR, STANDARD_ERRORS = 5, 0.08, 3  # for a rate to count as steadily off
RATE_COLUMNS = ["crew", "type", "m3_per_day", "actual_m3_per_day", "days", "stands", "off"]
Work = dict[
    tuple[str, str], list[tuple[str, float]]
]  # by crew and type: each day's stand, and its share of the output due


def against_plan(recording: Recording) -> pd.DataFrame:
    """Compare the last plan with the facts since it began, by crew, stand and client; only for what was recorded."""
    planned, past, sums = recording.planned, recording.past, defaultdict[tuple[str, str], list[float]](lambda: [0, 0])
    sides: list[tuple[str, Iterable[Iterable[Cut | Haul]]]] = []
    if "cutting" in recording.tables or recording.reported:
        sides += [(kind, (planned.cuts, past.cuts)) for kind in ("crew", "stand")]
    if "hauled" in recording.tables:
        own = (
            [haul for haul in hauls if haul.origin == "stand"] for hauls in (planned.hauls, recording.inventory.hauls)
        )
        sides.append(("client", own))
    for kind, both in sides:
        for side, facts in enumerate(both):
            for fact in (fact for fact in facts if fact.date >= recording.since and fact.m3):
                sums[kind, getattr(fact, kind)][side] += fact.m3
    rows = [(*key, *m3, m3[1] - m3[0]) for key, m3 in sums.items()]
    table = pd.DataFrame(rows, columns=["kind", "name", "planned_m3", "actual_m3", "difference_m3"])
    return table.astype(dict.fromkeys(table.columns[2:], float))


def rates_off(past: Past) -> pd.DataFrame:
    """Find rates that are steadily off.

    `off` says where the evidence is: in the crew on that type, or in all the work of the crew or on the type.
    """
    rates = {(row["crew"], row["type"]): row["m3_per_day"] for row in past.scenario.tables["rates"]}
    work, rows = _work(past, rates), []
    for (crew, kind), own in work.items():
        pools = {
            mark("this crew on this type"): [own],
            mark("the crew"): [days for key, days in work.items() if key[0] == crew],
            mark("the type"): [days for key, days in work.items() if key[1] == kind],
        }
        for off, pool in pools.items():
            stands, shares = zip(*(day for days in pool for day in days), strict=True)
            sides = {fmean(share for _, share in days) > 1 for days in pool}
            if len(sides) == 1 and _is_off(shares) and (len(pool) == 1 or len(own) < FEWEST_DAYS):
                rate = rates[crew, kind]
                rows.append((crew, kind, rate, float(f"{rate * fmean(shares):.3g}"), len(shares), len({*stands}), off))
                break
    return pd.DataFrame(rows, columns=RATE_COLUMNS).astype(dict.fromkeys(RATE_COLUMNS[2:4], float))


def _is_off(shares: tuple[float, ...]) -> bool:
    if len(shares) < FEWEST_DAYS:
        return False
    return abs(fmean(shares) - 1) >= max(LEAST_ERROR, STANDARD_ERRORS * stdev(shares) / len(shares) ** 0.5)


def _work(past: Past, rates: dict[tuple[str, str], float]) -> Work:
    kinds, work = {row["stand"]: row["type"] for row in past.scenario.tables["stands"]}, defaultdict(list)
    days = (past.mornings[-1] - past.scenario.start).days + 1
    instance = Instance(replace(past.scenario, settings={**past.scenario.settings, "days": days}))
    for crew, stand, when, m3 in _whole_days(past, instance.part_days):
        if (crew, kinds[stand]) in rates:
            at = (
                instance.crew_index[crew],
                instance.stand_index[stand],
                min(max(day_of(past.scenario, when), 0), days - 1),
            )
            work[crew, kinds[stand]].append((stand, m3 / float(day_output(instance.job_terms, *at))))
    return work


def _whole_days(past: Past, part_days: bool) -> Iterator[tuple[str, str, date, float]]:
    """List whole days of cutting, from logs that are kept by the day.

    A job's last day is a part of one, and with part days so is its first. A day with no cutting is no guide.
    """
    days: dict[str, dict[date, list[Cut]]] = defaultdict(lambda: defaultdict(list))
    for cut in past.cuts:
        if cut.logged and cut.m3 and (past.mornings[-1] - cut.date).days <= RECENT_DAYS:
            days[cut.crew][cut.date].append(cut)
    calendar = Calendar(past.scenario)
    for crew, own in days.items():
        dates = sorted(own)
        gaps = [len(list(calendar.working_days(crew, a, b))) - 1 for a, b in zip(dates, dates[1:], strict=False)]
        neighbours = zip([None, *dates], dates, [*dates[1:], None], strict=False)
        for before, day, following in neighbours if gaps and median(gaps) <= 1 else ():
            stand, *others = {cut.stand for cut in own[day]}
            goes_on = not following or own[following][0].stand == stand
            was_there = not part_days or (before and any(cut.stand == stand for cut in own[before]))
            if not others and goes_on and was_there and not any(cut.finished in ("yes", "left") for cut in own[day]):
                yield crew, stand, day, sum(cut.m3 for cut in own[day])
