"""Work out a replan from what the store remembers of a run, and put it in the queue."""

from collections.abc import Sequence
from dataclasses import replace

from harvest.errors import Finding, HarvestError
from harvest.files.choices import as_setting, require_for_logs
from harvest.languages import tr, trn
from harvest.model.facts import Cut, Past
from harvest.model.runs.forest import Forest
from harvest.model.runs.options import Options
from harvest.model.runs.run import Handover, Run
from harvest.model.runs.settings import ReplanOptions, with_warnings
from harvest.model.runs.team import ACCEPTED, WAITING, FieldReport
from harvest.model.scenario import Scenario, day_of
from harvest.replanning import first_release
from harvest.replanning.preparing import Replan, Request, prepare
from harvest.replanning.review import review_of
from harvest.replanning.state import orders
from harvest.reports import spending
from harvest.reports.report import Report
from harvest.store.store import Store
from harvest.workspace.loading import open_run, price
from harvest.workspace.news import superseded
from harvest.workspace.team import history

MOST_CHANGE_COST = 1e12
KEPT_TABLES = ("against_plan", "balance", "rates")


def prepared(store: Store, report: Report, request: Request) -> Replan:
    run, forest = report.run, store.forest_of(report.run.id) or Forest(0, "", (), None)
    past = store.past(run.id) or _first_release_past(store, run)
    for name in request.choices:
        require_for_logs(name)
    answers, known = {name: str(value) for name, value in request.choices.items()}, store.forests.choices(forest.id)
    restated = _restated(request.newer, run.scenario) if request.newer else set()
    held = {name: value for name, value in known.items() if name not in restated}
    reports = store.field_reports.of(forest.id)
    reported = [
        Cut(own.day, own.stand, own.crew, None, own.m3, "yes" if own.finished else None, True)
        for own in reports
        if own.status == ACCEPTED
    ]
    replan = prepare(
        report, replace(request, choices=held | answers, reported=reported), past, store.forests.news(forest.id)
    )
    if forest.id and answers.items() - known.items():
        store.forests.remember(forest.id, answers)
    stated = (request.newer or run.scenario)._choices
    replan.warnings[:0] = [
        *superseded(store, run, request.first),
        *_replanned_by_others(store, forest, run),
        *_still_waiting([own for own in reports if run.scenario.start <= own.day < request.first]),
        *(
            Finding(tr("The forest's answer {answer} holds, and not the scenario's.", answer=as_setting(name, value)))
            for name, value in held.items()
            if stated.get(name, value) != value and name not in answers and request.files
        ),
    ]
    return replan


def _replanned_by_others(store: Store, forest: Forest, run: Run) -> list[Finding]:
    return [
        Finding(tr("A colleague has replanned this run too. {event}", event=history.sentence(event)))
        for event in store.team.events(actions=["replan"])
        if event.details["parent"] == run.id and event.run in forest.runs and event.person != store.actor.name
    ]


def _still_waiting(reports: Sequence[FieldReport]) -> list[Finding]:
    count = sum(own.status == WAITING for own in reports)
    message = trn(
        "{count:,} report from the field has not been accepted or declined, and is not used.",
        "{count:,} reports from the field have not been accepted or declined, and are not used.",
        count=count,
    )
    return [Finding(message)] * bool(count)


def _restated(newer: Scenario, old: Scenario) -> set[str]:
    """Name the answers that a newer workbook changes.

    What a newer workbook says afresh about the logs takes the place of the forest's answer.
    """
    return {name for name, _ in newer._choices.items() - old._choices.items()}


def queue_replan(
    store: Store, report: Report, replan: Replan, options: Options, change_cost: float | None, name: str | None
) -> int:
    if change_cost is not None and not 0 <= change_cost <= MOST_CHANGE_COST:
        raise HarvestError(
            tr(
                "The change cost is {change_cost:g}; expected 0 to {most_change_cost:,.0f}.",
                change_cost=change_cost,
                most_change_cost=MOST_CHANGE_COST,
            )
        )
    parent, scenario, review = report.run, replan.scenario, review_of(replan)
    day = day_of(parent.scenario, scenario.start)
    shared = max(min(scenario.days, parent.scenario.days - day), 0)
    carried_on = Report(replace(parent, scenario=scenario, plan=price(scenario, replan.schedule), settings={}))
    costs = {"told": spending.between(report, day, day + shared), "fitted": spending.before(carried_on, shared)}
    tables = {table: getattr(review, table).to_dict("list") for table in KEPT_TABLES}
    tables |= orders.history(replan.past, replan.inventory.hauls)
    handover = Handover(parent.id, replan.previous_plan, replan.schedule, replan.keep_days, shared, costs, tables)
    settings = ReplanOptions(replan.keep_days, change_cost).added_to(options.settings())
    settings = with_warnings(spending.so_far(report, scenario.start).added_to(settings), replan.warnings)
    if forest := store.forest_of(parent.id):
        store.forests.remember(forest.id, dict.fromkeys(_restated(scenario, parent.scenario), ""))
    return store.create_run(
        scenario, "replan", settings, name, parent.id, replan.schedule, None, (replan.past, handover)
    )


def _first_release_past(store: Store, run: Run) -> Past | None:
    """Rebuild the facts of a run that is, or came from, a replan that stored none.

    Without its first plan it is taken as one itself.
    """
    line = [run]
    while (parent := line[-1].parent) is not None and store.best_schedule(parent) is not None:
        if not _comes_from_a_replan(store, line[-1]):
            break
        line.append(open_run(store, parent))
    replans = [k for k, own in enumerate(line) if own.kind == "replan" and own.scenario.start == run.scenario.start]
    if not replans or line[-1].kind == "replan":
        return None
    return first_release.past_of(line[replans[0]], line[replans[0] + 1 :])


def _comes_from_a_replan(store: Store, run: Run) -> bool:
    info = store.info(run.id)
    while info.kind != "replan" and info.parent is not None:
        info = store.info(info.parent)
    return info.kind == "replan"
