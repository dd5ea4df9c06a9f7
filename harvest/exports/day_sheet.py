"""One crew's, carrier's or client's day in a few lines, for a phone. It holds no money, and nobody else's work."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

import pandas as pd

from harvest.languages import tr, trn
from harvest.model.runs.team import FieldReport, Part, crews_of
from harvest.model.scenario import Job, day_of
from harvest.reports import dispatch, schedule
from harvest.reports.changes import NEAR_DAYS
from harvest.reports.dispatch import on_day
from harvest.reports.labels import day_text, long_day_text, number
from harvest.reports.report import Report

NOTICEABLE_M3 = 0.5
MOST_OVER_PLAN = 2  # times


class Card(NamedTuple):
    """Holds one thing to do or to expect. A truck's has its trips' hours, and the length of its day."""

    title: str
    lines: list[str]
    hours: tuple[list[float], float] | None = None


def cards(report: Report, part: Part, day: date) -> list[Card]:
    """Give a part's day in a plan, or in a dispatch of it that covers that day."""
    kind, name = part
    if not report.run.scenario.start <= day <= report.run.scenario.end:
        return []
    if kind == "carrier":
        return list(_of_carrier(report, name, day))
    if kind == "client":
        return list(_of_client(report, name, day))
    return [card for crew in crews_of(report.run.scenario, part) for card in _of_crew(report, crew, day)]


def changes(now: Report, before: Report, part: Part, day: date) -> list[str]:
    """Say what is not as it was: a crew's jobs for the next days, or a carrier's or client's wood on that day."""
    if part[0] in ("crew", "contractor"):
        crews = crews_of(now.run.scenario, part)
        return [
            f"{crew}: " * (len(crews) > 1) + line for crew in crews for line in _job_changes(now, before, crew, day)
        ]
    old, new = (_amounts(report, part, day) for report in (before, now))
    return [
        tr(
            "{what}: {now} m³, and no longer {before}.",
            what=what,
            now=number(new.get(what, 0)),
            before=number(old.get(what, 0)),
        )
        for what in {**new, **old}
        if abs(new.get(what, 0) - old.get(what, 0)) >= NOTICEABLE_M3
    ]


def planned_m3(report: Report, told: FieldReport) -> float | None:
    """Give what a plan had for a report's day, crew and stand; None if it does not cover that day."""
    if not report.run.scenario.start <= told.day <= report.run.scenario.end:
        return None
    work = on_day(report.derived(schedule.daily_work), told.day)
    return float(work["m3"][(work["crew"] == told.crew) & (work["stand"] == told.stand)].sum())


def surprise(told: FieldReport, planned: float | None) -> str:
    """Say what makes a report look like a slip, if anything does."""
    if planned is None or told.m3 <= MOST_OVER_PLAN * planned:
        return ""
    if not planned:
        return tr("The plan does not have the crew in this stand on that day.")
    return tr("That is {times:,.1f} times what was planned.", times=told.m3 / planned)


def stands_near(report: Report, crew: str, day: date) -> list[str]:
    """List a crew's stands, those that it is to cut nearest to that day first."""
    jobs, when = report.run.plan.jobs[report.run.plan.jobs["crew"] == crew], pd.Timestamp(day)
    away = pd.concat((jobs["start"] - when, when - jobs["end"]), axis=1).max(axis=1)
    last = [
        row["last_stand"] for row in report.run.scenario.tables["crews"] if row["crew"] == crew and row["last_stand"]
    ]
    return list(dict.fromkeys([*jobs["stand"][away.sort_values(kind="stable").index], *last]))


def _of_crew(report: Report, crew: str, day: date) -> Iterator[Card]:
    instance, jobs = report.instance, report.run.plan.jobs[report.run.plan.jobs["crew"] == crew].set_index("stand")
    work = on_day(report.derived(schedule.daily_work), day)
    for row in (work := work[work["crew"] == crew]).itertuples():
        job, shares = (
            jobs.loc[row.stand],
            zip(instance.products, instance.share[instance.stand_index[row.stand]], strict=True),
        )
        lines = [
            tr("To cut: {m3} m³", m3=number(row.m3)),
            *(f"{name}: {number(row.m3 * share)} m³" for name, share in shares if share),
        ]
        lines.append(
            tr(
                "The whole job: {m3} m³, {first} to {last}",
                m3=number(job["m3"]),
                first=day_text(job["start"]),
                last=day_text(job["end"]),
            )
        )
        yield Card(
            tr("{crew} in {stand}", crew=crew, stand=row.stand), [*lines, *_about(report, row.stand, job["pattern"])]
        )
    if not len(work):
        doing = schedule.day_by_day(instance, report.cutting)[
            instance.crew_index[crew], day_of(report.run.scenario, day)
        ]
        words = {schedule.MOVING: tr("Moving"), schedule.DAY_OFF: tr("Day off"), schedule.CLOSED: tr("Stopped")}
        yield Card(crew, [words.get(doing, tr("No cutting on this day"))])
    for job in jobs[jobs["start"] > pd.Timestamp(day)].sort_values("start", kind="stable")[:1].itertuples():
        lines = [tr("From {day}, after a move of {km} km", day=long_day_text(job.start), km=number(job.move_km, 1))]
        yield Card(
            tr("Next for {crew}: {stand}", crew=crew, stand=job.Index),
            [*lines, f"{number(job.m3)} m³", *_about(report, job.Index, job.pattern)],
        )


def _about(report: Report, stand: str, pattern: str) -> list[str]:
    row = report.run.scenario.tables["stands"][report.instance.stand_index[stand]]
    place = ", ".join(f"{row[axis]:.8g}" for axis in ("lat", "lon") if row[axis] is not None)
    named = (tr("Pattern"), pattern), (tr("Block"), row["block"]), (tr("Place"), place)
    return [f"{title}: {text}" for title, text in named if text]


def _of_carrier(report: Report, carrier: str, day: date) -> Iterator[Card]:
    if not _is_dispatched(report, day):
        yield Card(carrier, [tr("This day has not been dispatched yet.")])
        return
    loads, loaders, trips = (
        table[table["carrier"] == carrier]
        for table in (on_day(report.derived(own), day) for own in (dispatch.loads, dispatch.loaders, dispatch.trips))
    )
    for loader in loaders.itertuples():
        own = loads[loads["stand"] == loader.stand]
        lines = [line for row in own.itertuples() for line in _load_lines(row)] or [tr("Nothing today")]
        yield Card(tr("{stand}. Loader: {move}", stand=loader.stand, move=loader.loader), lines)
    if not len(loaders):
        yield Card(carrier, [tr("No loads on this day.")])
    for truck, own in trips.groupby("truck"):
        lines = [f"{trip}. {leg}" for trip, leg in zip(own["trip"], dispatch.legs(report, own), strict=True)]
        yield Card(
            tr("Truck {truck}", truck=truck), lines, (own["hours"].tolist(), dispatch.hours_per_day(report)[carrier])
        )


def _load_lines(row: Any) -> list[str]:
    return [
        f"→ {row.client}: {_in_loads(row.m3, row.loads)}, {dispatch.wood_of(row)}",
        tr("Piles, by the day cut: {piles}", piles=row.piles),
    ]


def _of_client(report: Report, client: str, day: date) -> Iterator[Card]:
    arrivals = _arrivals(report, client, day)
    for product, own in arrivals.groupby("product"):
        lines = [
            f"{row.source}: {_in_loads(row.m3, row.loads)}" + f" ({row.carrier})" * isinstance(row.carrier, str)
            for row in own.itertuples()
        ]
        yield Card(f"{product}: {number(own['m3'].sum(), 1)} m³", lines)
    if not len(arrivals):
        yield Card(client, [tr("Nothing arrives.")])
    elif not _is_dispatched(report, day):
        yield Card("", [tr("This day has not been dispatched yet.")])


def _in_loads(m3: float, loads: float) -> str:
    if pd.isna(loads):
        return f"{number(m3, 1)} m³"
    return trn("{count:,} load, {m3} m³", "{count:,} loads, {m3} m³", count=round(loads), m3=number(m3, 1))


def _is_dispatched(report: Report, day: date) -> bool:
    return bool(report.window and day in report.window.dates)


def _arrivals(report: Report, client: str, day: date) -> pd.DataFrame:
    table = on_day(report.derived(dispatch.all_arrivals), day)
    return table[table["client"] == client]


def _amounts(report: Report, part: Part, day: date) -> dict[str, float]:
    if part[0] == "client":
        return dict(_arrivals(report, part[1], day).groupby("product")["m3"].sum())
    loads = on_day(report.run.plan.loads, day)
    return {
        f"{row.stand} → {row.client} ({row.product})": row.m3 for row in loads[loads["carrier"] == part[1]].itertuples()
    }


def _job_changes(now: Report, before: Report, crew: str, day: date) -> Iterator[str]:
    old, new = ({job.stand: job for job in report.run.plan.schedule if job.crew == crew} for report in (before, now))
    old_ends, new_ends = (
        dict(zip(own["stand"], own["end"].dt.date, strict=True)) for own in (before.run.plan.jobs, now.run.plan.jobs)
    )

    def is_near(job: Job | None, ends: dict[str, date]) -> bool:
        return bool(job and job.start < day + timedelta(days=NEAR_DAYS) and ends[job.stand] >= day)

    for stand in (
        stand for stand in {**new, **old} if is_near(new.get(stand), new_ends) or is_near(old.get(stand), old_ends)
    ):
        if stand not in new:
            yield tr("{stand} is no longer to be cut by this crew.", stand=stand)
            continue
        job = new[stand]
        if stand not in old:
            yield tr("{stand} is new, from {day}.", stand=stand, day=day_text(job.start))
        elif job.start != old[stand].start and max(job.start, old[stand].start) > now.run.scenario.start:
            yield tr(
                "{stand} starts on {day}, and no longer on {before}.",
                stand=stand,
                day=day_text(job.start),
                before=day_text(old[stand].start),
            )
        elif new_ends[stand] != old_ends[stand]:
            yield tr(
                "{stand} ends on {day}, and no longer on {before}.",
                stand=stand,
                day=day_text(new_ends[stand]),
                before=day_text(old_ends[stand]),
            )
        if stand in old and job.pattern != old[stand].pattern:
            yield f"{stand}: " + tr(
                "Its pattern is {new}, and no longer {old}.", new=job.pattern, old=old[stand].pattern
            )
