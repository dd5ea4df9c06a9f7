"""The jobs that a replan must hold: those under way, the planner's locks, and those promised. Facts come first."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from harvest.errors import Finding
from harvest.languages import tr, trn
from harvest.model.instance import ANY_PATTERN, Instance
from harvest.model.rules.jobs import MOMENT, NEVER, UNCUT, timed_job
from harvest.model.rules.moves import days_to_move, moving_times
from harvest.model.scenario import Job, Row, Scenario, date_of, day_of, lock_on
from harvest.model.schedules.conversion import as_given, to_jobs
from harvest.model.schedules.locks import can_hold, locked_jobs
from harvest.model.schedules.repair import repair
from harvest.replanning.deriving import set_ready
from harvest.replanning.state.crews import CrewState
from harvest.replanning.state.inventory import StandState
from harvest.replanning.updating import Tables, with_tables
from harvest.reports.report import Report


class Commitments:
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
        """Lock the jobs that are under way. Each goes on, even outside its stand's window."""
        jobs = [Job(crew, state.stand, state.ready) for crew, state in crews.items() if state.is_under_way]
        for job in jobs:
            row, instance, terms = self._stands[job.stand], self.instance, self.instance.job_terms
            crew, stand = instance.crew_index[job.crew], instance.stand_index[job.stand]
            is_late = timed_job(terms, crew, stand, 0.0, self._day(job.start)).end > terms.latest[stand]
            for name, is_broken in (("earliest", job.start < (row["earliest"] or job.start)), ("latest", is_late)):
                if is_broken:
                    self._warn(
                        tr(
                            "{crew} goes on in {stand}, in spite of its earliest day, {day}.",
                            crew=job.crew,
                            stand=job.stand,
                            day=row[name],
                        )
                        if name == "earliest"
                        else tr(
                            "{crew} goes on in {stand}, in spite of its latest day, {day}.",
                            crew=job.crew,
                            stand=job.stand,
                            day=row[name],
                        )
                    )
                    row[name] = None
            self.locks[job.stand] = lock_on(job)
        self.instance = self._instance()
        return jobs

    def moves_under_way(self, crews: dict[str, CrewState], report: Report, as_planned: bool) -> None:
        """Lock the jobs that crews are moving to.

        A first job takes no move days, so only a lock can let a crew start early by a walk and by nothing else.
        """
        old, first = report.instance, self.frame.start
        begins = dict(zip(report.run.plan.jobs["stand"], report.cutting.jobs.begin.tolist(), strict=True))
        for name, state in crews.items():
            own = [job for job in report.run.plan.schedule if job.crew == name and job.stand != state.stand]
            job = next((job for job in own if job.start > state.last_day), None)
            if state.is_under_way or not job or not self._is_free(job) or state.stand not in old.stand_index:
                continue
            places = old.crew_index[name], old.stand_index[state.stand], old.stand_index[job.stand]
            leaves, arrives = moving_times(old.job_terms, *places, begins[job.stand])
            morning = old.job_terms.worked[places[0], min(day_of(old.scenario, first), old.days)]
            is_on_the_road = as_planned and leaves + MOMENT < min(arrives, morning)
            walks, is_early = (
                not days_to_move(old.job_terms, *places),
                (job.start, 0) < (state.ready, state.ready_share),
            )
            if (
                is_on_the_road
                or (walks and is_early and first <= job.start)
                or (as_planned and job.start < state.ready)
            ):
                self._hold_as_first_job(job, state.ready_share * (job.start == state.ready and not walks))

    def planners_locks(self, stands: dict[str, StandState]) -> None:
        rows = []
        for row in self.planners:
            stand, last = row["stand"], stands[row["stand"]].last
            if last and last.crew not in ("", row["crew"]) and stand in self.locks:
                self._warn(
                    tr(
                        "{stand} is locked to {crew}, but {cutting} is cutting it, and goes on.",
                        stand=stand,
                        crew=row["crew"],
                        cutting=last.crew,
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

    def promised(self, previous_plan: Sequence[Job], schedule: Sequence[Job], until: date) -> None:
        """Lock what was promised.

        The jobs that were to start before that day keep their crews and order, and start as soon as they can.
        """
        now = {job.stand: job for job in schedule}
        for job in (job for job in previous_plan if job.start < until):
            promise = tr(
                "{stand} was to be kept for {crew} from {start}", stand=job.stand, crew=job.crew, start=job.start
            )
            if not (kept := now.get(job.stand)) or kept.crew != job.crew:
                self._warn(tr("{promise}, but no longer fits.", promise=promise))
            elif kept.start > job.start:
                slip = (kept.start - job.start).days
                self._warn(
                    trn(
                        "{promise}; it slips {count} day, to {start}.",
                        "{promise}; it slips {count} days, to {start}.",
                        count=slip,
                        promise=promise,
                        start=kept.start,
                    )
                )
        last = {job.crew: now[job.stand].start for job in previous_plan if job.start < until and job.stand in now}
        for job in schedule:
            if job.start < until or job.start <= last.get(job.crew, date.min):
                self.locks[job.stand] = lock_on(job)

    def _instance(self) -> Instance:
        return Instance(self.scenario())

    def _day(self, when: date) -> int:
        return day_of(self.frame, when)

    def _warn(self, message: str) -> None:
        self.warnings.append(Finding(message))

    def _is_free(self, job: Job) -> bool:
        planners = next((row for row in self.planners if row["stand"] == job.stand), None)
        agrees = not planners or (
            planners["crew"] == job.crew and planners["start"] in (None, job.start) and not planners["pattern"]
        )
        return agrees and job.stand in self._stands and job.stand not in self.locks and job.start >= self.frame.start

    def _hold_as_first_job(self, job: Job, share: float) -> None:
        row, lock = self._crews[job.crew], lock_on(replace(job, pattern=""))
        usual = dict(row)
        set_ready(row, job.start, share, self.frame.start)
        self.instance = self._instance()
        if not self._try([lock]):
            row.update(usual)
            self.instance = self._instance()

    def _give_way(self, row: Row) -> None:
        if self._try([row]):
            return
        if row["start"] and self._try([row | {"start": None}]):
            self._warn(
                tr(
                    "{stand} is locked to {crew} from {start}, which can no longer be. It keeps its crew, on "
                    "another day.",
                    stand=row["stand"],
                    crew=row["crew"],
                    start=row["start"],
                )
                if row["start"]
                else tr(
                    "{stand} is locked to {crew}, which can no longer be. It keeps its crew, on another day.",
                    stand=row["stand"],
                    crew=row["crew"],
                )
            )
        else:
            self._warn(
                tr(
                    "{stand} is locked to {crew} from {start}, which does not fit in this plan, so the lock is "
                    "left out.",
                    stand=row["stand"],
                    crew=row["crew"],
                    start=row["start"],
                )
                if row["start"]
                else tr(
                    "{stand} is locked to {crew}, which does not fit in this plan, so the lock is left out.",
                    stand=row["stand"],
                    crew=row["crew"],
                )
            )

    def _try(self, rows: list[Row]) -> bool:
        """Take these locks of one crew, if they can all hold."""
        instance, crew = self.instance, self.instance.crew_index[rows[0]["crew"]]
        stands = [instance.stand_index[row["stand"]] for row in rows]
        starts = [self._day(row["start"]) if row["start"] else NEVER for row in rows]
        instance.lock_crew[stands], instance.lock_start[stands] = crew, starts
        for stand, row in zip(stands, rows, strict=True):
            instance.lock_pattern[stand] = (
                instance.pattern_index(stand, row["pattern"]) if row["pattern"] else ANY_PATTERN
            )
        if min(starts) >= 0 and can_hold(instance, crew, (instance.lock_crew == crew).nonzero()[0].tolist()):
            self.locks |= {row["stand"]: row for row in rows}
            return True
        instance.lock_crew[stands], instance.lock_start[stands] = UNCUT, NEVER
        instance.lock_pattern[stands] = ANY_PATTERN
        return False


def with_days_kept(scenario: Scenario, days: int) -> Scenario:
    """Lock a replan's first days, for the search alone: no job starts in them but the ones that are locked there.

    The other stands are closed. A later `earliest` would do too, but could change which remnants are paid.
    """
    dated = {row["stand"] for row in scenario.tables["locks"] if row["start"]}
    kept = {"kind": "stand", "from": scenario.start, "to": date_of(scenario, min(days, scenario.days) - 1)}
    closed = (kept | {"id": row["stand"]} for row in scenario.tables["stands"] if row["stand"] not in dated)
    return replace(scenario, tables={**scenario.tables, "closures": (*scenario.tables["closures"], *closed)})
