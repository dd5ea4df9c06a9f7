"""Raise the lower bound of a stored run. Its plan stays as it is."""

from collections.abc import Callable

from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.runs.options import DEFAULT_SECONDS, Options
from harvest.model.runs.run import RunInfo, has_ended_with_a_plan
from harvest.search.bound.proving import prove
from harvest.search.budget import Budget
from harvest.search.warmup import needs_targets, warm_up_pricing
from harvest.store.store import Store
from harvest.workspace.running.executors.opening import usable_cores
from harvest.workspace.running.searching import problem_of

REPORT_EVERY_SECONDS = 0.5


def tighten(store: Store, run: int, options: Options, on_progress: Callable[[RunInfo, float], object]) -> None:
    """Work on a run's bound for the time given. Each better one is stored at once, so a stop loses none."""
    info = store.info(run)
    if info.kind == "dispatch":
        message = tr("Run {run} is a dispatch, whose bound comes from its own search. Use `harvest resume`.", run=run)
        raise HarvestError(message)
    if not has_ended_with_a_plan(info):
        message = tr(
            "Run {run} is {status}; only a run that has ended with a plan has a bound to tighten.",
            run=run,
            status=tr(info.status),
        )
        raise HarvestError(message)
    scenario = store.scenario_of(run)
    warm_up_pricing(needs_targets(scenario))
    reported_at = 0.0

    def is_proven() -> bool:
        nonlocal reported_at
        if (now := budget.wall_seconds()) - reported_at > REPORT_EVERY_SECONDS:
            reported_at = now
            on_progress(info, now)
        return info.gap == 0

    budget = Budget(options.seconds or DEFAULT_SECONDS, should_stop=is_proven)
    for bound in prove(problem_of(store, info, scenario), budget, options.workers or usable_cores()):
        store.raise_bound(run, bound)
        info = store.info(run)
    on_progress(info, budget.wall_seconds())
