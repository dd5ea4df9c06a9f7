"""The rest of a plan, from the morning of some day, as an ordinary scenario."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from harvest.errors import Finding, HarvestError, InputError
from harvest.files.in_memory import derived_from, from_rows
from harvest.files.tables.reader import ReadTable
from harvest.files.variants import drop_dependants
from harvest.model.instance import NEVER, REMAINDER_M3, Instance
from harvest.model.locks import locked_jobs
from harvest.model.repair import repair
from harvest.model.rules import as_given, cannot_cut, to_jobs
from harvest.model.scenario import Job, Row, Scenario, date_of, day_of
from harvest.model.schema import ACTUAL_CUTTING, TABLES
from harvest.reports.report import PILE, Report
from harvest.reports.schedule import move_days_before
from harvest.whatif.mill_state import carry_over, spent_at_mills

PLACE = ("x_km", "y_km", "lat", "lon")
Tables = dict[str, list[Row]]


@dataclass(frozen=True)
class Begun:
    """A job that started before the day of replanning."""

    crew: int
    stand: int
    m3: float
    finished: bool
    last_day: int  # of cutting


@dataclass(frozen=True)
class Remainder:
    scenario: Scenario
    schedule: tuple[Job, ...]  # the rest of the old schedule, made to fit
    spent: dict[str, float]  # by cost part, as the old plan had it


def remainder(
    report: Report, first: date, cutting: ReadTable | None = None, stock: ReadTable | None = None, keep_days: int = 0
) -> Remainder:
    old, instance = report.run.scenario, report.instance
    if not old.start <= first <= old.end:
        raise HarvestError(
            f"Run {report.run.id} covers {old.start} to {old.end}; choose a day in that range, not {first}."
        )
    day = day_of(old, first)
    planned = _begun_as_planned(report, day)
    begun = _begun_in_fact(report, day, cutting) if cutting else planned
    tables = {name: [dict(row) for row in rows] for name, rows in old.tables.items()}
    tables["stock"] = _actual_stock(stock, first) if stock else _planned_stock(report, first, planned, begun)
    carry_over(report, first, tables)
    started = {instance.stands[job.stand] for job in begun}
    tables["locks"] = [
        row | {"start": row["start"] if row["start"] and row["start"] >= first else None}
        for row in tables["locks"]
        if row["stand"] not in started
    ]
    to_come = [job for job in report.run.plan.schedule if job.stand not in started]
    for crew, last in {job.crew: job for job in begun}.items():
        following = next((job for job in to_come if job.crew == instance.crews[crew]), None)
        to_come += _place_crew(instance, tables, day, last, None if cutting else following)
    _take_off_cut_wood(instance, tables, begun)
    settings = {**old.settings, "name": f"{old.name[:150]} from {first}", "start": first, "days": old.days - day}
    scenario = from_rows(settings, tables, "after replanning, ")
    rest = Instance(scenario)
    schedule = to_jobs(rest, repair(rest, as_given(rest, to_come), locked_jobs(rest)))
    if keep_days:
        scenario = _with_days_kept(scenario, schedule, keep_days)
    return Remainder(derived_from(old, scenario), schedule, _spent(report, day, planned))


def state_as_planned(report: Report, first: date) -> list[tuple[list[str], list[Row]]]:
    """The columns and rows of the tables of actual cutting and stock, if all went to plan."""
    instance, begun = report.instance, _begun_as_planned(report, day_of(report.run.scenario, first))
    cutting = [
        {"stand": instance.stands[job.stand], "crew": instance.crews[job.crew], "m3": job.m3}
        | {"end": date_of(instance.scenario, job.last_day) if job.finished else None}
        for job in begun
    ]
    return [(ACTUAL_CUTTING.names, cutting), (TABLES["stock"].names, _planned_stock(report, first, begun, begun))]


def _begun_as_planned(report: Report, day: int) -> list[Begun]:
    instance, begun = report.instance, []
    for job in report.run.plan.schedule:
        crew, stand = instance.crew_index[job.crew], instance.stand_index[job.stand]
        days = instance.cutting_days(crew, stand, day_of(instance.scenario, job.start))
        if done := int(np.count_nonzero(days < day)):
            m3 = min(done * instance.rate[crew, stand], instance.total[stand])
            begun.append(Begun(crew, stand, float(m3), done == instance.duration[crew, stand], int(days[done - 1])))
    return begun


def _begun_in_fact(report: Report, day: int, cutting: ReadTable) -> list[Begun]:
    """Ordered so that each crew's last is where it stands: the job under way, else the one that ended last."""
    instance, errors = report.instance, []
    begun: list[Begun] = []
    planned_end = dict(
        zip(report.run.plan.jobs["stand"], report.day(report.run.plan.jobs["end"]).tolist(), strict=True)
    )
    for row, number in zip(cutting.rows, cutting.numbers, strict=True):
        crew, stand = instance.crew_index[row["crew"]], instance.stand_index[row["stand"]]
        end = day_of(instance.scenario, row["end"]) if row["end"] else None
        finished, fault = end is not None or row["m3"] >= instance.total[stand] - REMAINDER_M3, None
        if any(job.stand == stand for job in begun):
            fault = f"{row['stand']} is listed twice"
        elif end is not None and end >= day:
            fault = f"expected an end before {date_of(instance.scenario, day)}, or a blank if the job is under way"
        elif not finished and row["m3"] > 0 and any(job.crew == crew and not job.finished for job in begun):
            fault = f"{row['crew']} has two jobs under way; give the finished one its end"
        elif not finished:
            fault = cannot_cut(instance, crew, stand)
        if fault:
            errors.append(Finding(fault, cutting.label, number))
        elif finished or row["m3"] > 0:
            last_day = min(planned_end.get(row["stand"], day - 1), day - 1) if end is None else end
            begun.append(Begun(crew, stand, row["m3"], finished, last_day))
    if errors:
        raise InputError(errors)
    return sorted(begun, key=lambda job: (not job.finished, job.last_day))


def _place_crew(instance: Instance, tables: Tables, day: int, last: Begun, following: Job | None) -> list[Job]:
    """Put a crew where it stands, and hold it to a job or a move under way. Gives the job that it carries on with."""
    scenario, crew_row, stand_row = instance.scenario, tables["crews"][last.crew], tables["stands"][last.stand]
    crew_row.update({name: stand_row[name] for name in PLACE}, last_stand=stand_row["stand"])
    held = []
    if last.finished:
        ready = instance.moved_by(last.crew, max(last.last_day, -1), int(instance.move_days[last.crew]))
        if following:
            stand, start = instance.stand_index[following.stand], day_of(scenario, following.start)
            # A first job takes no move days, so only a lock can let a crew start early by a walk and by nothing else.
            if start < ready or (move_days_before(instance, last.crew, last.stand, stand, start) < day).any():
                ready, held = start, [following]
    else:
        days = instance.cutting_days(last.crew, last.stand, day)
        ready = int(days[0]) if len(days) else NEVER
        held = [Job(crew_row["crew"], stand_row["stand"], date_of(scenario, ready))] if len(days) else []
        # The job goes on even if it is now late, and no other crew may take it over.
        stand_row.update(latest=None, earliest=None if held else scenario.end + timedelta(days=1))
    crew_row["ready"] = date_of(scenario, min(ready, instance.days)) if ready > day else None
    for job in held:
        tables["locks"] = [row for row in tables["locks"] if row["stand"] != job.stand]
        tables["locks"].append({"stand": job.stand, "crew": job.crew, "start": job.start})
    return [] if last.finished else held


def _take_off_cut_wood(instance: Instance, tables: Tables, begun: list[Begun]) -> None:
    """A finished stand goes, unless a pile or a crew is still there; then it stays with no volume."""
    left = {
        instance.stands[job.stand]: 0.0 if job.finished else 1 - job.m3 / instance.total[job.stand] for job in begun
    }
    volumes = (row | {"m3": round(row["m3"] * float(left.get(row["stand"], 1)), 9)} for row in tables["volumes"])
    tables["volumes"] = [row for row in volumes if left.get(row["stand"]) != 0]
    in_use = {row["stand"] for row in tables["stock"]} | {row["last_stand"] for row in tables["crews"]}
    gone = {stand for stand, share in left.items() if share == 0} - in_use
    gone |= {name for name, total in zip(instance.stands, instance.total, strict=True) if total == 0} - in_use
    if len(gone) < len(tables["stands"]):
        tables["stands"] = [row for row in tables["stands"] if row["stand"] not in gone]
        drop_dependants(tables, "stands", gone)


def _planned_stock(report: Report, first: date, planned: list[Begun], begun: list[Begun]) -> list[Row]:
    """Where less was cut than planned, the stand's piles shrink in proportion."""
    piles, when = report.piles, np.datetime64(first)
    sent = report.deliveries[report.deliveries["date"] < when].groupby("pile")["m3"].sum()
    really_cut = {job.stand: job.m3 for job in begun}
    share = {report.instance.stands[job.stand]: min(really_cut.get(job.stand, 0) / job.m3, 1) for job in planned}
    factor = np.where(piles["crew"] == "", 1.0, piles["stand"].map(share).astype(float))
    piles = piles.assign(m3=((piles["m3"] - sent.reindex(piles.index, fill_value=0)) * factor).round(6))
    piles = piles[(piles["cut"] < when) & (piles["expiry"] >= when) & (piles["m3"] >= 5e-4)]
    return [row | {"cut": row["cut"].date()} for row in piles[[*PILE, "m3"]].to_dict("records")]


def _actual_stock(stock: ReadTable, first: date) -> list[Row]:
    late = [(row, number) for row, number in zip(stock.rows, stock.numbers, strict=True) if row["cut"] >= first]
    if late:
        raise InputError(
            Finding(f"expected a day before {first}", stock.label, n, "cut", str(row["cut"])) for row, n in late
        )
    return stock.rows


def _with_days_kept(scenario: Scenario, schedule: tuple[Job, ...], days: int) -> Scenario:
    """Lock the jobs that start in those days, and let no other start in them."""
    free_from = date_of(scenario, min(days, scenario.days))
    kept = {job.stand: job for job in schedule if job.start < free_from}
    locks = [row for row in scenario.tables["locks"] if row["stand"] not in kept]
    locks += [{"stand": job.stand, "crew": job.crew, "start": job.start} for job in kept.values()]
    stands = [dict(row) for row in scenario.tables["stands"]]
    for row in stands:
        if row["stand"] not in kept:
            row["earliest"] = max(row["earliest"] or free_from, free_from)
            if row["latest"] and row["latest"] < row["earliest"]:  # its last chance falls in the days kept
                row.update(earliest=scenario.end + timedelta(days=1), latest=None)
    return from_rows(scenario.settings, {**scenario.tables, "stands": stands, "locks": locks}, "after replanning, ")


def _spent(report: Report, day: int, planned: list[Begun]) -> dict[str, float]:
    """The old plan's costs before that day. Every first job pays a crew's `move_cost`, a job that goes on too unless
    the crew walks, so that fee is booked in the new plan and not here."""
    instance, plan = report.instance, report.run.plan
    spent = dict.fromkeys(plan.costs, 0.0)
    idle_days = instance.works[:, :day].sum(axis=1)
    move_cost = dict(zip(plan.jobs["stand"], plan.jobs["move_cost"], strict=True))
    for job in planned:
        days = (
            instance.duration[job.crew, job.stand]
            if job.finished
            else round(job.m3 / instance.rate[job.crew, job.stand])
        )
        goes_on = not job.finished and len(instance.cutting_days(job.crew, job.stand, day)) > 0
        spent["harvest"] += days * instance.day_cost[job.crew, job.stand]
        (fee_again,) = instance.move_fee(*np.array([[job.crew], [job.stand], [job.stand]]))
        spent["move"] += move_cost[instance.stands[job.stand]] - goes_on * fee_again
        idle_days[job.crew] -= days
    spent["idle"] = idle_days @ instance.idle_cost
    loads, needs = report.deliveries, plan.needs[report.day(plan.needs["date"]) < day]
    spent["haul"] = loads["haul_cost"][report.day(loads["date"]) < day].sum()
    spent["shortage"] = (needs["short_m3"] * needs["penalty"]).sum()
    for product, market in zip(instance.products, instance.markets, strict=True):
        piles, sent = report.piles[report.piles["product"] == product], loads[loads["product"] == product]
        for lots, until, m3 in ((sent, "date", sent["m3"]), (piles, "expiry", piles["waste_m3"] + piles["closing_m3"])):
            held = np.minimum(report.day(lots[until]), day) - np.maximum(report.day(lots["cut"]), 0)
            spent["holding"] += market.holding_cost * (m3 * np.maximum(held, 0)).sum()
        spent["waste"] += market.waste_cost * piles["waste_m3"][report.day(piles["expiry"]) < day].sum()
    for part, cost in spent_at_mills(report, day).items() if "revenue" in spent else ():
        spent[part] += cost
    return {part: float(cost) for part, cost in spent.items()}
