"""The steps of a replan, from a run and the facts to an ordinary scenario and a schedule to start from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

from harvest.errors import Finding, HarvestError
from harvest.files.beside import File
from harvest.files.in_memory import derived_from, from_rows
from harvest.languages import tr, trn
from harvest.model.account import Account
from harvest.model.begun_totals import split
from harvest.model.facts import Cut, Past
from harvest.model.news import unknown_names, with_news
from harvest.model.scenario import Job, News, Scenario
from harvest.model.schema import SETTINGS
from harvest.replanning import as_planned, drift, updating
from harvest.replanning.deriving import tables_from
from harvest.replanning.promises import Commitments
from harvest.replanning.rebasing import as_exported, ignores_the_facts
from harvest.replanning.recording.recorder import Recording
from harvest.replanning.state.calendar import DAY
from harvest.replanning.state.crews import CrewState, crew_states
from harvest.replanning.state.inventory import Inventory, stands_of
from harvest.replanning.targets import already_passed, begun_totals, targets_to_come, with_days_pinned
from harvest.reports.report import Report


@dataclass(frozen=True)
class Request:
    """Holds what a planner gives for a replan. `files` are by their names in FACT_TABLES."""

    first: date
    files: Mapping[str, File] = field(default_factory=dict)
    days: int | None = None
    newer: Scenario | None = None
    keep_days: int = 0
    correct_rates: bool = False
    whole_logs: bool = False  # they hold everything since the first plan began
    choices: Mapping[str, str] = field(default_factory=dict)  # the planner's answers about the files
    reported: Sequence[Cut] = ()  # the accepted reports from the field


@dataclass(frozen=True)
class Replan:
    past: Past
    inventory: Inventory
    crews: dict[str, CrewState]
    previous_plan: tuple[Job, ...]  # what the crews were to do from here
    schedule: tuple[Job, ...]  # the same, made to fit
    against_plan: pd.DataFrame
    rates: pd.DataFrame
    warnings: list[Finding]
    account: Account  # of the logs and counts

    @property
    def scenario(self) -> Scenario:
        return self.past.derived

    @property
    def keep_days(self) -> int:
        return max((self.past.kept_until - self.scenario.start).days, 0) if self.past.kept_until else 0


def prepare(report: Report, request: Request, past: Past | None = None, news: Sequence[News] = ()) -> Replan:
    """Work out a replan's scenario and first schedule. `past` is that of the replan that the run is, or came from."""
    old, first, end = report.run.scenario, request.first, _last_day(report, request)
    newer = request.newer and as_exported(request.newer, old)
    if past and newer and newer.name == past.derived.name and not ignores_the_facts(past, newer):
        newer = updating.with_edits(past, newer).scenario  # the replan's own export, whose volumes are not whole
    past, warnings = _so_far(past, report, first)
    earlier = past
    if newer:
        past, on_newer = updating.with_newer(past, with_news(newer, ()), first)
        warnings += on_newer
    warnings += as_planned.too_late(past, old._news, news)
    past, on_news = as_planned.despite_news(past, as_planned.not_dispatched(report, news, first), request.files)
    warnings += [*on_news, *unknown_names(past.scenario, [item for item in news if item.last >= first])]
    recording = Recording(
        replace(past, scenario=with_news(past.scenario, news)),
        request.files,
        request.whole_logs,
        request.choices,
        request.reported,
    )
    past, inventory, rates = recording.past.settled(), recording.inventory, drift.rates_off(recording.past)
    if request.correct_rates:
        past = updating.with_rates(past, rates.set_index(["crew", "type"])["actual_m3_per_day"].to_dict())
    crews, on_crews = crew_states(
        past, inventory.stands, end, [(job.stand, job.crew) for job in report.run.plan.schedule]
    )

    name, days = tr("{name} from {first}", name=past.scenario.name[:150], first=first), (end - first).days + 1
    tables = tables_from(past, inventory, crews, end)
    tables["targets"], totals = split(targets_to_come(past), list(begun_totals(past, inventory.hauls, end)))
    commitments = Commitments(updating.with_tables(past.scenario, tables, name=name, start=first, days=days), tables)
    under_way = commitments.jobs_under_way(crews)
    commitments.moves_under_way(crews, report, "cutting" not in request.files)
    commitments.planners_locks(inventory.stands)
    to_come = [
        job for job in _still_to_do(report, inventory, first) if job.stand not in {own.stand for own in under_way}
    ]
    schedule = commitments.fitted(_in_turn(under_way, to_come))
    until = max(past.kept_until or first, first + request.keep_days * DAY)
    if until > first:
        commitments.promised(to_come, schedule, until)

    held = commitments.scenario()
    scenario = derived_from(past.scenario, from_rows(held.settings, held.tables, tr("after replanning, ")))
    scenario = replace(scenario, _begun_totals=totals)
    past = replace(past, derived=scenario, kept_until=until if until > first else None)
    warnings += [*recording.warnings, *on_crews, *_half_cut(recording, crews), *commitments.warnings]
    warnings += [
        *updating.half_cut_and_removed(past, earlier),
        *_on_the_horizon(old, scenario),
        *already_passed(totals),
    ]
    previous_plan = tuple(_still_to_do(report, inventory, first, under_way))
    return Replan(
        past,
        inventory,
        crews,
        previous_plan,
        schedule,
        drift.against_plan(recording),
        rates,
        warnings,
        recording.account,
    )


def _so_far(past: Past | None, report: Report, first: date) -> tuple[Past, list[Finding]]:
    """Give the past up to the morning of `first`, if all went as the run has it."""
    own = report.run.scenario
    if not past:
        return as_planned.carried_out(Past.at_start(with_days_pinned(with_news(own, ()))), report, first), []
    past = past.settled()
    warnings = list(updating.finished_and_revived(past, own))
    is_workbook = ignores_the_facts(past, own)  # format 0005 has such runs
    edited = updating.with_edits(past, past.derived if is_workbook else own)
    states = stands_of(edited)
    after = as_planned.carried_out(edited, report, first)
    again = {cut for cut in after.cuts[len(edited.cuts) :] if cut.stand not in states or not states[cut.stand].standing}
    after = replace(after, cuts=tuple(cut for cut in after.cuts if cut not in again))
    if is_workbook:
        after, _ = updating.with_newer(after, with_news(own, ()), first)
    return after, warnings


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
        raise HarvestError(
            tr(
                "Run {run} covers {start} to {end}; choose a day in that range, not {first}, or say how many days "
                "to plan (--days).",
                first=request.first,
                run=report.run.id,
                start=old.start,
                end=old.end,
            )
            if request.first > last and (not request.days)
            else tr(
                "Run {run} covers {start} to {end}; choose a day in that range, not {first}.",
                first=request.first,
                run=report.run.id,
                start=old.start,
                end=old.end,
            )
        )
    return request.first + (request.days - 1) * DAY if request.days else last


def _still_to_do(
    report: Report, inventory: Inventory, first: date, under_way: list[Job] | None = None
) -> Iterator[Job]:
    """List the run's jobs, but for those that are finished or that a crew has been in and left.

    One that was not due to begin before the `first` day stays, whatever has been cut of it ahead of time.
    """
    going_on = {job.stand for job in under_way or ()}
    for job in report.run.plan.schedule:
        state = inventory.stands.get(job.stand)
        was_left = state and state.last and state.last.date >= report.run.scenario.start and state.last.crew == job.crew
        if state and state.standing and (not was_left or job.start >= first or job.stand in going_on):
            yield job


def _in_turn(under_way: list[Job], to_come: list[Job]) -> list[Job]:
    """Put jobs in order. Jobs that were passed over come after the one that their crew is in, in their own order."""
    jobs, last = list(under_way), {job.crew: job.start for job in under_way}
    for job in to_come:
        last[job.crew] = max(job.start, last.get(job.crew, job.start))
        jobs.append(replace(job, start=last[job.crew], turn=len(jobs)))
    return jobs


def _half_cut(recording: Recording, crews: dict[str, CrewState]) -> Iterator[Finding]:
    going_on = {state.stand for state in crews.values() if state.is_under_way}
    for stand, state in recording.inventory.stands.items():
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
        yield Finding(
            trn(
                "The demand of {client} for {product} ends on {end}, before the plan does on {plan_end}, as does that "
                "of {count} other.",
                "The demand of {client} for {product} ends on {end}, before the plan does on {plan_end}, as does that "
                "of {count} others.",
                count=len(early) - 1,
                client=client,
                product=product,
                end=end,
                plan_end=new.end,
            )
            if len(early) > 1
            else tr(
                "The demand of {client} for {product} ends on {end}, before the plan does on {plan_end}.",
                client=client,
                product=product,
                end=end,
                plan_end=new.end,
            )
        )
