"""Stored runs, whole."""

from collections.abc import Sequence
from dataclasses import fields

from harvest.errors import HarvestError
from harvest.files.schedules import ReadSchedule
from harvest.languages import tr
from harvest.model.instance import Instance
from harvest.model.plan import Plan
from harvest.model.rules import to_assignment
from harvest.model.run import Run, RunInfo, noted
from harvest.model.scenario import Job, Origin, Scenario
from harvest.store.store import Store


def price(scenario: Scenario, jobs: Sequence[Job], origin: Origin | None = None) -> Plan:
    """The plan of a schedule, or an InputError with the rules that it breaks."""
    instance = Instance(scenario)
    assignment = to_assignment(instance, jobs, origin)
    from harvest.evaluation.evaluator import Evaluator
    from harvest.evaluation.planning import make_plan

    return make_plan(Evaluator(instance), assignment)


def store_priced(
    store: Store, scenario: Scenario, schedule: ReadSchedule, name: str | None, parent: int | None = None
) -> int:
    plan = price(scenario, schedule.jobs, schedule.origin)
    return store.create_run(scenario, "evaluate", noted(schedule.warnings), name, parent, plan=plan)


def open_run(store: Store, run: int) -> Run:
    """A run that has not stored its plan, being under way or interrupted, gives that of its best schedule so far."""
    info = store.info(run)
    scenario, plan = store.scenario_of(run), store.plan(run)
    if plan is None:
        best = store.best_schedule(run)
        if best is None or info.kind == "dispatch":
            advice = (
                "" if info.status in ("queued", "running") else tr(" `harvest resume {run}` starts it again.", run=run)
            )
            raise HarvestError(
                tr("Run {run} is {status} and has no plan yet.{advice}", run=run, status=tr(info.status), advice=advice)
            )
        plan = price(scenario, best)
    known = {field.name: getattr(info, field.name) for field in fields(RunInfo)}
    known.update(total_cost=plan.total_cost, demand_met=plan.demand_met)
    return Run(**known, scenario=scenario, plan=plan, history=store.history(run), _handover=store.handover(run))
