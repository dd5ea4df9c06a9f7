"""A database of runs, with all that can be done to one. A queued run is carried out here, or in the background."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any

from harvest.errors import HarvestError
from harvest.files.schedules import ReadSchedule
from harvest.languages import tr
from harvest.lifecycle import background, loading, queueing
from harvest.lifecycle.executors.opening import open_executor
from harvest.model.instance import Instance
from harvest.model.options import Options
from harvest.model.rules import as_given, to_assignment
from harvest.model.run import ACTIVE, Progress, Run, RunInfo
from harvest.model.scenario import Scenario
from harvest.store.store import UNDO_DAYS, Kind, Store

__all__ = ["UNDO_DAYS", "Kind", "Workspace"]
MOST_TRIALS = 100_000
OnProgress = Callable[[RunInfo, Progress], None]


class Workspace(Store):
    """The search and the solver are imported where they are used, so that listing and exporting start at once."""

    def run(self, run: int | Run) -> Run:
        return run if isinstance(run, Run) else loading.open_run(self, run)

    def evaluate(self, scenario: Scenario, schedule: ReadSchedule, name: str | None, parent: int | None = None) -> int:
        return loading.store_priced(self, scenario, schedule, name, parent)

    def queue_plan(
        self,
        scenario: Scenario,
        options: Options,
        name: str | None = None,
        start: int | Run | ReadSchedule | None = None,
    ) -> int:
        """A schedule to start from must be legal; a run's is repaired to fit."""
        if isinstance(start, ReadSchedule):
            to_assignment(Instance(scenario), start.jobs, start.origin)
            return queueing.queue_plan(self, scenario, options, name, start.jobs, None, start.warnings)
        earlier = None if start is None else self.run(start)
        return queueing.queue_plan(
            self, scenario, options, name, *((earlier.plan.schedule, earlier.id) if earlier else ())
        )

    def queue_resume(
        self, run: int, seconds: float | None = None, generations: int | None = None, workers: int | None = None
    ) -> int:
        return queueing.queue_resume(self, run, seconds, generations, workers)

    def queue_dispatch(
        self,
        run: int | Run,
        first: date | None,
        days: int,
        options: Options,
        scenario: Scenario | None = None,
        name: str | None = None,
    ) -> int:
        return queueing.queue_dispatch(self, self.run(run), first, days, options, scenario, name)

    def queue_sweep(self, base: int | Run, variants: Mapping[str, Scenario], options: Options) -> list[int]:
        return queueing.queue_sweep(self, self.run(base), variants, options)

    def carry_out(
        self, queued: Sequence[int], on_progress: OnProgress | None, scheduler: str | None, cores: int | None = None
    ) -> list[Run]:
        from harvest.lifecycle.running import carry_out

        carry_out(self, queued, on_progress, scheduler, cores)
        return [self.run(run) for run in queued]

    def launch(self, queued: Sequence[int]) -> None:
        background.launch(self, queued)

    def stop(self, run: RunInfo) -> None:
        """With the rest of its sweep, if it is in one."""
        for other in self.runs():
            if other.status in ACTIVE and (
                other.id == run.id or other.settings.get("sweep", 0) == run.settings.get("sweep")
            ):
                self.change(other.id, stop_requested=True)

    def rename(self, run: int, name: str) -> None:
        if name.strip():
            self.change(run, name=name.strip())

    def annotate(self, run: int, note: str) -> None:
        self.change(run, note=note)

    def stress(
        self,
        run: int,
        trials: int,
        rain: float,
        spread: float,
        options: Options,
        scheduler: str | None = None,
        on_progress: Callable[[int], object] | None = None,
    ) -> dict[str, Any]:
        """The result, as it is stored with the run."""
        from harvest.whatif.stress import Weather, stress_test

        for what, value, least, most in (
            ("trials", trials, 1, MOST_TRIALS),
            ("rain", rain, 0, 1),
            ("spread", spread, 0, 1),
        ):
            if not least <= value <= most:
                raise HarvestError(
                    tr(
                        "{what} is {value:g}; expected {least} to {most:,}.",
                        what=what,
                        value=value,
                        least=least,
                        most=most,
                    )
                )
        loaded = self.run(run)
        schedule = as_given(Instance(loaded.scenario), loaded.plan.schedule)
        weather = Weather(loaded.scenario, schedule, rain, spread, options.seed)
        with open_executor(options.workers, scheduler) as executor:
            result = stress_test(weather, trials, executor, on_progress or (lambda _: None))
        self.save_stress_test(run, result)
        return result
