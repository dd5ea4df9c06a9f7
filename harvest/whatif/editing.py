"""A planner's own changes to a schedule."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from harvest.model.scenario import Job, Scenario


def with_job(schedule: Sequence[Job], stand: str, job: Job | None) -> tuple[Job, ...]:
    """The schedule with this job for the stand, or with the stand left uncut."""
    return (*(other for other in schedule if other.stand != stand), *([job] if job else []))


def with_locks(scenario: Scenario, schedule: Sequence[Job], stands: Collection[str], keep_dates: bool) -> Scenario:
    """The scenario with just these stands locked. A lock that it already has stays as it is."""
    kept = [row for row in scenario.tables["locks"] if row["stand"] in stands]
    new = set(stands) - {row["stand"] for row in kept}
    added = [
        {"stand": job.stand, "crew": job.crew, "start": job.start if keep_dates else None}
        for job in schedule
        if job.stand in new
    ]
    origins = {name: origin for name, origin in scenario._origins.items() if name != "locks"}
    return replace(scenario, tables={**scenario.tables, "locks": (*kept, *added)}, _origins=origins)
