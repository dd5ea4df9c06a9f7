"""Stored runs, whole."""

import threading
from collections.abc import Hashable, Sequence
from dataclasses import fields

from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.instance import Instance
from harvest.model.plan import Plan
from harvest.model.runs.run import Run, RunInfo, number_of
from harvest.model.scenario import Job, Origin, Scenario
from harvest.model.schedules.faults import to_assignment
from harvest.reports.report import Report
from harvest.store.store import Store

MOST_OPEN = 12


def price(scenario: Scenario, jobs: Sequence[Job], origin: Origin | None = None) -> Plan:
    """Give the plan of a schedule, or an InputError with the rules that it breaks."""
    instance = Instance(scenario)
    assignment = to_assignment(instance, jobs, origin)
    from harvest.evaluation.planning import plan_of

    return plan_of(instance, assignment)


def open_run(store: Store, run: int | RunInfo) -> Run:
    """Load a run. One that has not stored its plan, being under way or interrupted, has that of its best schedule."""
    if isinstance(run, Run):
        return run
    run = number_of(run)
    info = store.info(run)
    scenario, plan = store.scenario_of(run), store.plan(run)
    if plan is None:
        best = store.best_schedule(run)
        if best is None or info.kind == "dispatch":
            raise HarvestError(
                tr("Run {run} is {status} and has no plan yet.", run=run, status=tr(info.status))
                if info.status in ("queued", "running")
                else tr(
                    "Run {run} is {status} and has no plan yet. `harvest resume {run}` starts it again.",
                    run=run,
                    status=tr(info.status),
                )
            )
        plan = price(scenario, best)
    known = {field.name: getattr(info, field.name) for field in fields(RunInfo)}
    known.update(total_cost=plan.total_cost, demand_met=plan.demand_met)
    return Run(**known, scenario=scenario, plan=plan, history=store.history(run), _handover=store.handover(run))


class OpenReports:
    """Keeps the runs that were last looked at, for all visitors. Each look asks the visitor's own store first."""

    def __init__(self) -> None:
        self._reports: dict[Hashable, Report] = {}
        self._loading = threading.Lock()

    def of(self, store: Store, run: int) -> Report:
        info = store.info(run)
        key = (
            run,
            info.created,
            info.status,
            info.total_cost,
            info.lower_bound,
            info.name,
            info.note,
            info.adopted,
            info.in_force,
            info.forest,
        )
        if not (report := self._reports.get(key)):
            with self._loading:  # many readers who come at once load it once
                report = self._reports.get(key) or Report(open_run(store, run))
                self._reports = dict([*self._reports.items(), (key, report)][-MOST_OPEN:])
        return report
