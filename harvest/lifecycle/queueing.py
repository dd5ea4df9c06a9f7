"""Put runs in the store, ready to be carried out here or by a process of their own. Input is checked first."""

import math
import time
from collections.abc import Mapping, Sequence
from datetime import date

from harvest.errors import Finding, HarvestError
from harvest.languages import formatted, tr
from harvest.model.instance import Instance
from harvest.model.locks import locked_jobs
from harvest.model.options import Options
from harvest.model.repair import repair
from harvest.model.rules import as_given, to_jobs
from harvest.model.run import ACTIVE, Run, noted
from harvest.model.scenario import Job, Scenario
from harvest.store.store import Store

SHORTEST_RESUME_SECONDS = 10.0
SWEEP_WORKERS = 2  # for each variant, so that a sweep gives the same plans on any larger machine


def fitted(scenario: Scenario, jobs: Sequence[Job]) -> tuple[Job, ...]:
    """A schedule made for any scenario, repaired to be legal in this one."""
    instance = Instance(scenario)
    return to_jobs(instance, repair(instance, as_given(instance, jobs), locked_jobs(instance)))


def queue_plan(
    store: Store,
    scenario: Scenario,
    options: Options,
    name: str | None = None,
    start: Sequence[Job] | None = None,
    parent: int | None = None,
    warnings: Sequence[Finding] = (),
) -> int:
    settings = options.settings() | noted(warnings)
    return store.create_run(
        scenario, "plan", settings, name, parent, None if start is None else fitted(scenario, start)
    )


def queue_resume(store: Store, run: int, seconds: float | None, generations: int | None, workers: int | None) -> int:
    """A run that never stored its plan carries on under its own number; any other gets a new run after it."""
    info = store.info(run)
    if info.status in ACTIVE:
        raise HarvestError(tr("Run {run} is still running.", run=run))
    if info.kind == "dispatch" and generations is not None:
        raise HarvestError(
            tr("Run {run} is a dispatch, whose search is counted in seconds and not in generations.", run=run)
        )
    earlier, unfinished = info.settings, info.status in ("interrupted", "failed")
    if seconds is None and generations is None:
        generations = earlier.get("generations")
        if earlier.get("seconds"):
            left = math.ceil(earlier["seconds"] - info.seconds * (info.status != "finished"))
            seconds = max(left, min(earlier["seconds"], SHORTEST_RESUME_SECONDS))
    settings = {
        **earlier,
        **Options(seconds, generations, earlier.get("seed", 0) + 1, workers).settings(),
        "queued": time.time(),
    }
    settings.pop("cooled", None)
    if info.status != "finished" and earlier.get("seconds"):
        settings["cooled"] = min(info.seconds / earlier["seconds"], 0.8)
    if not unfinished and info.kind == "dispatch":
        return store.create_run(store.scenario_of(run), "dispatch", settings, info.name, run)
    if not unfinished:
        settings.pop("sweep", None)
        return store.create_run(store.scenario_of(run), "plan", settings, info.name, run, store.best_schedule(run))
    store.change(run, status="queued", settings=settings, stop_requested=False, message="")
    return run


def queue_dispatch(
    store: Store,
    parent: Run,
    first: date | None,
    days: int,
    options: Options,
    scenario: Scenario | None,
    name: str | None,
) -> int:
    """`scenario` takes the place of the parent's own."""
    from harvest.trucks.problem import DispatchProblem, checked_window

    if parent.status in ACTIVE:
        raise HarvestError(tr("Run {parent_id} is still running; wait for it, or stop it.", parent_id=parent.id))
    scenario = scenario or parent.scenario
    window, warnings = checked_window(parent, scenario, first, days)
    if scenario is not parent.scenario:
        DispatchProblem(scenario, parent.plan, window)  # so that a schedule or a past that does not fit is refused now
    since = min(window.first.isoformat(), parent.settings.get("dispatched_since", "9999"))
    settings = {**options.settings(), "dispatch": window.as_setting(), "dispatched_since": since} | noted(warnings)
    settings |= {key: parent.settings[key] for key in ("from", "spent") if key in parent.settings}
    joint = tr(", dispatch from ")
    title = parent.name.partition(joint)[0] + joint + formatted(window.first)
    return store.create_run(scenario, "dispatch", settings, name or title, parent.id)


def queue_sweep(store: Store, base: Run, variants: Mapping[str, Scenario], options: Options) -> list[int]:
    """The base comes first. It gets the same further effort as each variant, and all start from its schedule."""
    if not variants:
        raise HarvestError(tr("A sweep needs at least one variant."))
    settings = {**options.settings(), "workers": min(options.workers or SWEEP_WORKERS, SWEEP_WORKERS)}
    named = [(tr("Base"), base.scenario), *variants.items()]
    starts = [fitted(scenario, base.plan.schedule) for _, scenario in named]
    runs: list[int] = []
    for (name, scenario), start in zip(named, starts, strict=True):
        runs.append(store.create_run(scenario, "sweep", settings, name, base.id, start))
        store.change(runs[-1], settings={**settings, "sweep": runs[0]})
    return runs
