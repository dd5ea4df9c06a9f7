"""The steps of a replan, from a run and the facts to an ordinary scenario and a schedule to start from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

from harvest.errors import Finding, HarvestError
from harvest.files.in_memory import derived_from, from_rows
from harvest.files.schedules import File
from harvest.languages import tr
from harvest.model.facts import Past
from harvest.model.scenario import Job, Scenario
from harvest.model.schema import SETTINGS
from harvest.reports.report import Report
from harvest.rolling import as_planned, drift, updating
from harvest.rolling.calendar import DAY
from harvest.rolling.crews import CrewState, crew_states
from harvest.rolling.deriving import tables_from
from harvest.rolling.promises import Holding
from harvest.rolling.recording import Recording
from harvest.rolling.wood import Wood


@dataclass(frozen=True)
class Request:
    """`files` are by their names in FACT_TABLES."""

    first: date
    files: Mapping[str, File] = field(default_factory=dict)
    days: int | None = None
    newer: Scenario | None = None
    keep_days: int = 0
    correct_rates: bool = False


@dataclass(frozen=True)
class Replan:
    past: Past
    wood: Wood
    crews: dict[str, CrewState]
    told: tuple[Job, ...]  # what the crews were to do from here
    schedule: tuple[Job, ...]  # the same, made to fit
    against_plan: pd.DataFrame
    rates: pd.DataFrame
    warnings: list[Finding]

    @property
    def scenario(self) -> Scenario:
        return self.past.derived

    @property
    def keep_days(self) -> int:
        return max((self.past.kept_until - self.scenario.start).days, 0) if self.past.kept_until else 0


def prepare(report: Report, request: Request, past: Past | None = None) -> Replan:
    """`past` is that of the replan that the run is, or came from."""
    old, first, end, warnings = report.run.scenario, request.first, _last_day(report, request), list[Finding]()
    past = earlier = as_planned.carried_out(
        updating.with_edits(past, old) if past else Past.at_start(old), report, first
    )
    if request.newer:
        past, warnings = updating.with_newer(past, request.newer, first)
    recording = Recording(past, request.files)
    past, wood, rates = recording.past, recording.wood, drift.rates_off(recording.past)
    if request.correct_rates:
        past = updating.with_rates(past, rates.set_index(["crew", "type"])["actual_m3_per_day"].to_dict())
    crews, on_crews = crew_states(past, wood.stands, end, {(job.stand, job.crew) for job in report.run.plan.schedule})

    name, days = tr("{name} from {first}", name=past.scenario.name[:150], first=first), (end - first).days + 1
    tables = tables_from(past, wood, crews, end)
    holding = Holding(updating.with_tables(past.scenario, tables, name=name, start=first, days=days), tables)
    under_way = holding.jobs_under_way(crews)
    holding.moves_under_way(crews, report, "cutting" not in request.files)
    holding.planners_locks(wood.stands)
    to_come = [job for job in _still_to_do(report, wood) if job.stand not in {own.stand for own in under_way}]
    schedule = holding.fitted(_in_turn(under_way, to_come))
    until = max(past.kept_until or first, first + request.keep_days * DAY)
    if until > first:
        holding.promised(to_come, schedule, until)

    held = holding.scenario()
    scenario = derived_from(past.scenario, from_rows(held.settings, held.tables, tr("after replanning, ")))
    past = replace(past, derived=scenario, kept_until=until if until > first else None)
    warnings += [*recording.warnings, *on_crews, *_half_cut(recording, crews), *holding.warnings]
    warnings += [*updating.half_cut_and_removed(past, earlier), *_on_the_horizon(old, scenario)]
    told = tuple(_still_to_do(report, wood, under_way))
    return Replan(past, wood, crews, told, schedule, drift.against_plan(recording), rates, warnings)


def _last_day(report: Report, request: Request) -> date:
    old, most = report.run.scenario, int(SETTINGS.column("days").most)
    if not 0 <= request.keep_days <= most:
        raise HarvestError(
            tr("The days to keep are {keep_days:,}; expected 0 to {most:,}.", keep_days=request.keep_days, most=most)
        )
    if request.days is not None and not 1 <= request.days <= most:
        raise HarvestError(tr("The days to plan are {days:,}; expected 1 to {most:,}.", days=request.days, most=most))
    if request.newer and request.newer.currency != old.currency and old.currency:
        raise HarvestError(
            tr(
                "Run {run} is in {currency}, and {name} is not. Plan it afresh.",
                run=report.run.id,
                currency=old.currency,
                name=request.newer.name,
            )
        )
    last = max(old.end, request.newer.end if request.newer else old.end)
    if not old.start <= request.first <= (old.end + most * DAY if request.days else last):
        later = tr(", or say how many days to plan (--days)") * (request.first > last and not request.days)
        covers = tr("Run {run} covers {start} to {end}", run=report.run.id, start=old.start, end=old.end)
        raise HarvestError(
            tr(
                "{covers}; choose a day in that range, not {first}{later}.",
                covers=covers,
                first=request.first,
                later=later,
            )
        )
    return request.first + (request.days - 1) * DAY if request.days else last


def _still_to_do(report: Report, wood: Wood, under_way: list[Job] | None = None) -> Iterator[Job]:
    """The run's jobs, but for those that are finished or that a crew has been in and left."""
    going_on = {job.stand for job in under_way or ()}
    for job in report.run.plan.schedule:
        state = wood.stands.get(job.stand)
        was_left = state and state.last and state.last.date >= report.run.scenario.start and state.last.crew == job.crew
        if state and state.standing and (not was_left or job.stand in going_on):
            yield job


def _in_turn(under_way: list[Job], to_come: list[Job]) -> list[Job]:
    """Jobs that were passed over come after the one that their crew is in, in their own order."""
    jobs, last = list(under_way), {job.crew: job.start for job in under_way}
    for job in to_come:
        last[job.crew] = max(job.start, last[job.crew] + DAY) if job.crew in last else job.start
        jobs.append(replace(job, start=last[job.crew]))
    return jobs


def _half_cut(recording: Recording, crews: dict[str, CrewState]) -> Iterator[Finding]:
    going_on = {state.stand for state in crews.values() if state.is_under_way}
    for stand, state in recording.wood.stands.items():
        last = state.last
        if (
            last
            and last.date >= recording.since
            and state.standing
            and stand not in going_on
            and last.finished != "left"
        ):
            yield Finding(
                tr(
                    "{crew} has left {stand} with {standing_m3:,.0f} m³ standing, which can be planned again.",
                    crew=last.crew,
                    stand=stand,
                    standing_m3=state.standing_m3,
                )
            )


def _on_the_horizon(old: Scenario, new: Scenario) -> Iterator[Finding]:
    if new.start > old.end + DAY:
        yield Finding(
            tr("The earlier plan ended on {end}, so only what is recorded counts for the days since.", end=old.end)
        )
    ends: dict[tuple[str, str], date] = {}
    for row in new.tables["demand"]:
        pair = row["client"], row["product"]
        ends[pair] = max(row["to"] or row["from"], ends.get(pair, date.min))
    early = {pair: end for pair, end in ends.items() if new.start <= end < new.end and new.end > old.end}
    if ends and max(ends.values()) < new.end:
        yield Finding(
            tr(
                "All demand ends by {ends}, before the plan does on {end}. Add the later demand.",
                ends=max(ends.values()),
                end=new.end,
            )
        )
    elif early:
        (client, product), end = min(early.items(), key=lambda pair: pair[1])
        others = tr(", as does that of {count} other(s)", count=len(early) - 1) * (len(early) > 1)
        yield Finding(
            tr(
                "The demand of {client} for {product} ends on {end}, before the plan does on {other_end}{others}.",
                client=client,
                product=product,
                end=end,
                other_end=new.end,
                others=others,
            )
        )
