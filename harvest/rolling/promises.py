"""The jobs that a replan must hold: those under way, the planner's locks, and those promised. Facts come first."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from harvest.errors import Finding
from harvest.languages import tr
from harvest.model.instance import NEVER, UNCUT, Instance
from harvest.model.locks import can_hold, locked_jobs
from harvest.model.repair import repair
from harvest.model.rules import as_given, to_jobs
from harvest.model.scenario import Job, Row, Scenario, date_of, day_of
from harvest.reports.report import Report
from harvest.reports.schedule import move_days_before
from harvest.rolling.calendar import DAY
from harvest.rolling.crews import CrewState
from harvest.rolling.updating import Tables, with_tables
from harvest.rolling.wood import StandState


class Holding:
    """Writes locks into `tables`, each only as far as it can hold with those before it. `frame` has the horizon."""

    def __init__(self, frame: Scenario, tables: Tables) -> None:
        self.frame, self.tables, self.planners = frame, tables, tables["locks"]
        self.warnings: list[Finding] = []
        self.locks: dict[str, Row] = {}
        self._stands = {row["stand"]: row for row in tables["stands"]}
        self._crews = {row["crew"]: row for row in tables["crews"]}
        self.instance = self._instance()

    def scenario(self) -> Scenario:
        return with_tables(self.frame, self.tables | {"locks": list(self.locks.values())})

    def jobs_under_way(self, crews: dict[str, CrewState]) -> list[Job]:
        """Each goes on, even outside its stand's window."""
        jobs = [Job(crew, state.stand, state.ready) for crew, state in crews.items() if state.is_under_way]
        for job in jobs:
            row, instance = self._stands[job.stand], self.instance
            crew, stand = instance.crew_index[job.crew], instance.stand_index[job.stand]
            is_late = not instance.ends_in_time(crew, stand, instance.cutting_days(crew, stand, self._day(job.start)))
            for name, is_broken in (("earliest", job.start < (row["earliest"] or job.start)), ("latest", is_late)):
                if is_broken:
                    limit = tr("its earliest day") if name == "earliest" else tr("its latest day")
                    self._warn(
                        tr(
                            "{crew} goes on in {stand}, in spite of {limit}, {row}.",
                            crew=job.crew,
                            stand=job.stand,
                            limit=limit,
                            row=row[name],
                        )
                    )
                    row[name] = None
            self.locks[job.stand] = {"stand": job.stand, "crew": job.crew, "start": job.start}
        self.instance = self._instance()
        return jobs

    def moves_under_way(self, crews: dict[str, CrewState], report: Report, as_planned: bool) -> None:
        """A first job takes no move days, so only a lock can let a crew start early by a walk and by nothing else."""
        old, first = report.instance, self.frame.start
        for name, state in crews.items():
            own = [job for job in report.run.plan.schedule if job.crew == name and job.stand != state.stand]
            job = next((job for job in own if job.start > state.last_day), None)
            if state.is_under_way or not job or not self._is_free(job) or state.stand not in old.stand_index:
                continue
            places = old.crew_index[name], old.stand_index[state.stand], old.stand_index[job.stand]
            moving = move_days_before(old, *places, day_of(old.scenario, job.start))
            is_on_the_road = as_planned and (moving < day_of(old.scenario, first)).any()
            walks_early = not old.days_to_move(*places) and first <= job.start < state.ready
            if is_on_the_road or walks_early or (as_planned and job.start < state.ready):
                self._hold_as_first_job(job)

    def planners_locks(self, stands: dict[str, StandState]) -> None:
        rows = []
        for row in self.planners:
            stand, last = row["stand"], stands[row["stand"]].last
            if last and last.crew not in ("", row["crew"]) and stand in self.locks:
                self._warn(
                    tr(
                        "{stand} is locked to {crew}, but {other_crew} is cutting it, and goes on.",
                        stand=stand,
                        crew=row["crew"],
                        other_crew=last.crew,
                    )
                )
            if (
                stand in self.locks
                or not stands[stand].standing
                or (last and row["start"] and row["start"] <= last.date)
            ):
                continue
            if row["start"] and row["start"] > self.frame.end:  # its turn comes in a later plan
                self._stands[stand]["earliest"] = row["start"]
            else:
                rows.append(row)
        for crew in dict.fromkeys(row["crew"] for row in rows):
            own = sorted((row for row in rows if row["crew"] == crew), key=lambda row: row["start"] or date.max)
            for row in () if self._try(own) else own:
                self._give_way(row)
        self.instance = self._instance()

    def fitted(self, jobs: Sequence[Job]) -> tuple[Job, ...]:
        instance = self.instance
        return to_jobs(instance, repair(instance, as_given(instance, jobs), locked_jobs(instance)))

    def promised(self, told: Sequence[Job], schedule: Sequence[Job], until: date) -> None:
        """The jobs that were to start before that day keep their crews and order, and start as soon as they can."""
        now = {job.stand: job for job in schedule}
        for job in (job for job in told if job.start < until):
            promise = tr(
                "{stand} was to be kept for {crew} from {start}", stand=job.stand, crew=job.crew, start=job.start
            )
            if not (kept := now.get(job.stand)) or kept.crew != job.crew:
                self._warn(tr("{promise}, but no longer fits.", promise=promise))
            elif kept.start > job.start:
                slip = (kept.start - job.start).days
                self._warn(
                    tr("{promise}; it slips {slip} day(s), to {start}.", promise=promise, slip=slip, start=kept.start)
                )
        last = {job.crew: now[job.stand].start for job in told if job.start < until and job.stand in now}
        for job in schedule:
            if job.start < until or job.start <= last.get(job.crew, date.min):
                self.locks[job.stand] = {"stand": job.stand, "crew": job.crew, "start": job.start}

    def _instance(self) -> Instance:
        return Instance(self.scenario())

    def _day(self, when: date) -> int:
        return day_of(self.frame, when)

    def _warn(self, message: str) -> None:
        self.warnings.append(Finding(message))

    def _is_free(self, job: Job) -> bool:
        planners = next((row for row in self.planners if row["stand"] == job.stand), None)
        agrees = not planners or (planners["crew"] == job.crew and planners["start"] in (None, job.start))
        return agrees and job.stand in self._stands and job.stand not in self.locks and job.start >= self.frame.start

    def _hold_as_first_job(self, job: Job) -> None:
        crew = self.instance.crew_index[job.crew]
        usual, self.instance.ready[crew] = self.instance.ready[crew], min(self._day(job.start), self.frame.days)
        if self._try([{"stand": job.stand, "crew": job.crew, "start": job.start}]):
            self._crews[job.crew]["ready"] = job.start if job.start > self.frame.start else None
        else:
            self.instance.ready[crew] = usual

    def _give_way(self, row: Row) -> None:
        if self._try([row]):
            return
        lock = tr("{stand} is locked to {crew}", stand=row["stand"], crew=row["crew"]) + tr(
            " from {start}", start=row["start"]
        ) * bool(row["start"])
        if row["start"] and self._try([row | {"start": None}]):
            self._warn(tr("{lock}, which can no longer be. It keeps its crew, on another day.", lock=lock))
        else:
            self._warn(tr("{lock}, which does not fit in this plan, so the lock is left out.", lock=lock))

    def _try(self, rows: list[Row]) -> bool:
        """Take these locks of one crew, if they can all hold."""
        instance, crew = self.instance, self.instance.crew_index[rows[0]["crew"]]
        stands = [instance.stand_index[row["stand"]] for row in rows]
        starts = [self._day(row["start"]) if row["start"] else NEVER for row in rows]
        instance.lock_crew[stands], instance.lock_start[stands] = crew, starts
        if min(starts) >= 0 and can_hold(instance, crew, (instance.lock_crew == crew).nonzero()[0].tolist()):
            self.locks |= {row["stand"]: row for row in rows}
            return True
        instance.lock_crew[stands], instance.lock_start[stands] = UNCUT, NEVER
        return False


def with_days_kept(scenario: Scenario, days: int) -> Scenario:
    """For the search alone: no job starts in those days but the ones that are locked there."""
    free_from, stands = date_of(scenario, min(days, scenario.days)), [dict(row) for row in scenario.tables["stands"]]
    dated = {row["stand"] for row in scenario.tables["locks"] if row["start"]}
    for row in (row for row in stands if row["stand"] not in dated):
        row["earliest"] = max(row["earliest"] or free_from, free_from)
        if row["latest"] and row["latest"] < row["earliest"]:  # its last chance falls in the days kept
            row.update(earliest=scenario.end + DAY, latest=None)
    return replace(scenario, tables={**scenario.tables, "stands": tuple(stands)})
