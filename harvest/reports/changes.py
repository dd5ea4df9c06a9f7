"""What a replan changed: crew by crew in words, and in cost over the days that both plans cover."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from harvest.languages import formatted, mark, tr, trn
from harvest.model.runs.settings import ReplanOptions
from harvest.model.scenario import Job, date_of
from harvest.model.schedules.conversion import as_given
from harvest.model.schedules.steadiness import Steadiness
from harvest.reports import spending
from harvest.reports.labels import COST_LABELS, money
from harvest.reports.report import Report

NEAR_DAYS = 14
OTHER_DAY, OTHER_PATTERN = mark("Other day"), mark("Other pattern")


def by_crew(report: Report) -> pd.DataFrame:
    """List what a replan changed, crew by crew.

    A job that changes crew has a row for each. `date` is its new start, or the one that no longer holds.
    """
    previous_plan = report.run._handover.previous_plan if report.run._handover else ()
    jobs, first = report.run.plan.schedule if report.run._handover else (), report.run.scenario.start
    before, after = ({job.stand: job for job in own} for own in (previous_plan, jobs))
    followed, follows = _previous(previous_plan), _previous(jobs)
    going_on = {(row["crew"], row["last_stand"]) for row in report.run.scenario.tables["crews"]}
    rows = []
    change: tuple[str, str] | None
    for job in jobs:
        old, place = before.get(job.stand), _place(follows[job.stand])
        is_under_way = (job.crew, job.stand) in going_on and not follows[job.stand]
        day = _day(job.start)
        doing = (
            tr("Goes on in {stand} from {day}", stand=job.stand, day=day)
            if is_under_way
            else tr("Cuts {stand} from {day}", stand=job.stand, day=day)
        )
        if not old:
            change = mark("New job"), tr("{doing}, {place}. It was not in the plan.", doing=doing, place=place)
        elif old.crew != job.crew:
            change = (
                mark("Taken over"),
                tr("{doing}, {place}, in place of {crew}.", doing=doing, place=place, crew=old.crew),
            )
        elif follows[job.stand] != followed[job.stand]:
            change = (
                mark("Other order"),
                tr(
                    "{doing}, {place} and no longer {followed}.",
                    doing=doing,
                    place=place,
                    followed=_place(followed[job.stand]),
                ),
            )
        elif (days := (job.start - old.start).days) and not is_under_way:
            shift = (
                trn("{count} day later than planned", "{count} days later than planned", count=days)
                if days > 0
                else trn("{count} day earlier than planned", "{count} days earlier than planned", count=-days)
            )
            change = OTHER_DAY, f"{doing}, {shift}."
        else:
            change = None
        if old and old.pattern and job.pattern != old.pattern:
            other = tr("Its pattern is {new}, and no longer {old}.", new=job.pattern, old=old.pattern)
            change = (change[0], f"{change[1]} {other}") if change else (OTHER_PATTERN, f"{doing}. {other}")
        if not change:
            continue
        rows.append((job.crew, job.start, job.stand, *change))
    for old in previous_plan:
        if not (new := after.get(old.stand)) or new.crew != old.crew:
            fate = (
                (mark("Handed over"), tr("{crew} does", crew=new.crew))
                if new
                else (mark("Dropped"), tr("it is not in this plan"))
            )
            rows.append(
                (
                    old.crew,
                    max(old.start, first),
                    old.stand,
                    fate[0],
                    tr("No longer cuts {stand}; {fate}.", stand=old.stand, fate=fate[1]),
                )
            )
    turns = {crew: k for k, crew in enumerate(report.instance.crews)}
    rows.sort(key=lambda row: (turns.get(row[0], len(turns)), *row[:2]))
    table = pd.DataFrame(rows, columns=["crew", "date", "stand", "change", "explanation"])
    return table.astype({"date": "datetime64[s]"})


def near(report: Report) -> pd.DataFrame:
    table = report.derived(by_crew)
    return table[report.day(table["date"]) < NEAR_DAYS]


def sentence(report: Report) -> str | None:
    run = report.run
    if not run._handover:
        return None
    counts = [
        own["stand"][~own["change"].isin((OTHER_DAY, OTHER_PATTERN))].nunique()
        for own in (near(report), report.derived(by_crew))
    ]
    if not counts[1]:
        return tr(
            "Against run {earlier_run}, every job keeps its crew and its place in the order.",
            earlier_run=run._handover.earlier_run,
        )
    text = trn(
        "Against run {earlier_run}, {count:,} job is new, dropped, or has another crew or place in the order; "
        "{near:,} of them in the next {near_days} days.",
        "Against run {earlier_run}, {count:,} jobs are new, dropped, or have another crew or place in the order; "
        "{near:,} of them in the next {near_days} days.",
        count=counts[1],
        earlier_run=run._handover.earlier_run,
        near=counts[0],
        near_days=NEAR_DAYS,
    )
    if not (asked := ReplanOptions.of(run.settings)) or not (change_cost := asked.change_cost):
        return text
    steadiness = Steadiness.of(report.instance, run._handover.fitted, change_cost)
    charged = money(steadiness.cost(as_given(report.instance, run.plan.schedule)), run.currency)
    return tr(
        "{text} At a change cost of {amount}, the search was charged {charged} for that, which is not in the total.",
        text=text,
        amount=money(change_cost, run.currency, 2 * (change_cost < 10)),
        charged=charged,
    )


def costs(report: Report) -> pd.DataFrame:
    handover = report.run._handover
    if not handover or not handover.shared_days:
        return pd.DataFrame(columns=["part", "as_planned", "carried_on", "replanned"])
    sides = handover.costs["told"], handover.costs["fitted"], spending.before(report, handover.shared_days)
    rows = [
        (tr(name), *(side.get(part, 0.0) for side in sides))
        for part, name in COST_LABELS.items()
        if any(round(side.get(part, 0.0)) for side in sides)
    ]
    rows.append((tr("Total"), *(sum(side.values()) for side in sides)))
    return pd.DataFrame(rows, columns=["part", "as_planned", "carried_on", "replanned"])


def costs_title(report: Report) -> str:
    assert report.run._handover
    first, last = (date_of(report.run.scenario, day) for day in (0, report.run._handover.shared_days - 1))
    return tr("Cost from {first} to {last}, which both plans cover", first=first, last=last)


def reviewed(report: Report, table: str) -> pd.DataFrame:
    """Give the table `against_plan`, `balance` or `rates`, as they were when the replan was made."""
    return pd.DataFrame(report.run._handover.tables[table] if report.run._handover else {})


def _previous(jobs: Sequence[Job]) -> dict[str, str | None]:
    last: dict[str, str] = {}
    previous = {}
    for job in sorted(jobs, key=lambda job: (job.start, job.turn)):
        previous[job.stand], last[job.crew] = last.get(job.crew), job.stand
    return previous


def _place(previous: str | None) -> str:
    return tr("after {previous}", previous=previous) if previous else tr("as its first job")


def _day(day: date) -> str:
    return formatted(day, f"%a {day.day} %b")
