"""What a replan changed: crew by crew in words, and in cost over the days that both plans cover."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from harvest.model.rules import as_given
from harvest.model.scenario import Job, date_of
from harvest.model.steadiness import Steadiness
from harvest.reports import spending
from harvest.reports.labels import COST_LABELS, money
from harvest.reports.report import Report

NEAR_DAYS = 14
OTHER_DAY = "Other day"


def by_crew(report: Report) -> pd.DataFrame:
    """A job that changes crew has a row for each. `date` is its new start, or the one that no longer holds."""
    told = report.run._handover.told if report.run._handover else ()
    jobs, first = report.run.plan.schedule if report.run._handover else (), report.run.scenario.start
    before, after = ({job.stand: job for job in own} for own in (told, jobs))
    followed, follows = _previous(told), _previous(jobs)
    going_on = {(row["crew"], row["last_stand"]) for row in report.run.scenario.tables["crews"]}
    rows = []
    for job in jobs:
        old, place = before.get(job.stand), _place(follows[job.stand])
        is_under_way = (job.crew, job.stand) in going_on and not follows[job.stand]
        doing = f"{'Goes on in' if is_under_way else 'Cuts'} {job.stand} from {_day(job.start)}"
        if not old:
            change = "New job", f"{doing}, {place}. It was not in the plan."
        elif old.crew != job.crew:
            change = "Taken over", f"{doing}, {place}, in place of {old.crew}."
        elif follows[job.stand] != followed[job.stand]:
            change = "Other order", f"{doing}, {place} and no longer {_place(followed[job.stand])}."
        elif (days := (job.start - old.start).days) and not is_under_way:
            change = OTHER_DAY, f"{doing}, {abs(days)} day(s) {'later' if days > 0 else 'earlier'} than planned."
        else:
            continue
        rows.append((job.crew, job.start, job.stand, *change))
    for old in told:
        if not (new := after.get(old.stand)) or new.crew != old.crew:
            fate = ("Handed over", f"{new.crew} does") if new else ("Dropped", "it is not in this plan")
            rows.append(
                (old.crew, max(old.start, first), old.stand, fate[0], f"No longer cuts {old.stand}; {fate[1]}.")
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
    counts = [own["stand"][own["change"] != OTHER_DAY].nunique() for own in (near(report), report.derived(by_crew))]
    text = (
        f"Against run {run._handover.earlier_run}, {counts[1]:,} job(s) are new, dropped, or have another crew or "
        f"place in the order; {counts[0]:,} of them in the next {NEAR_DAYS} days."
    )
    if not (change_cost := run.settings.get("change_cost")):
        return text
    steadiness = Steadiness.of(report.instance, run._handover.fitted, change_cost)
    charged = money(steadiness.cost(as_given(report.instance, run.plan.schedule)), run.currency)
    return (
        f"{text} At a change cost of {money(change_cost, run.currency, 2 * (change_cost < 10))}, the search was "
        f"charged {charged} for that, which is not in the total."
    )


def costs(report: Report) -> pd.DataFrame:
    handover = report.run._handover
    if not handover or not handover.shared_days:
        return pd.DataFrame(columns=["part", "as_planned", "carried_on", "replanned"])
    sides = handover.costs["told"], handover.costs["fitted"], spending.before(report, handover.shared_days)
    rows = [
        (name, *(side.get(part, 0.0) for side in sides))
        for part, name in COST_LABELS.items()
        if any(round(side.get(part, 0.0)) for side in sides)
    ]
    rows.append(("Total", *(sum(side.values()) for side in sides)))
    return pd.DataFrame(rows, columns=["part", "as_planned", "carried_on", "replanned"])


def costs_title(report: Report) -> str:
    assert report.run._handover
    first, last = (date_of(report.run.scenario, day) for day in (0, report.run._handover.shared_days - 1))
    return f"Cost from {first} to {last}, which both plans cover"


def reviewed(report: Report, table: str) -> pd.DataFrame:
    """`against_plan`, `balance` or `rates`, as they were when the replan was made."""
    return pd.DataFrame(report.run._handover.tables[table] if report.run._handover else {})


def _previous(jobs: Sequence[Job]) -> dict[str, str | None]:
    last: dict[str, str] = {}
    previous = {}
    for job in sorted(jobs, key=lambda job: job.start):
        previous[job.stand], last[job.crew] = last.get(job.crew), job.stand
    return previous


def _place(previous: str | None) -> str:
    return f"after {previous}" if previous else "as its first job"


def _day(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"
