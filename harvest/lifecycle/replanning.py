"""Work out a replan from what the store remembers of a run, and put it in the queue."""

from dataclasses import replace

from harvest.errors import Finding, HarvestError
from harvest.languages import tr
from harvest.lifecycle.loading import open_run, price
from harvest.model.facts import Past
from harvest.model.options import Options
from harvest.model.run import Handover, Run, noted
from harvest.model.scenario import day_of
from harvest.reports import forests, spending
from harvest.reports.report import Report
from harvest.rolling import first_release
from harvest.rolling.replanning import Replan, Request, prepare
from harvest.rolling.review import review_of
from harvest.store.store import Store

MOST_CHANGE_COST = 1e12
KEPT_TABLES = ("against_plan", "balance", "rates")


def prepared(store: Store, report: Report, request: Request) -> Replan:
    run, runs = report.run, store.runs()
    replan = prepare(report, request, store.past(run.id) or _first_release_past(store, run))
    for forest, working in forests.in_force(runs).items():
        is_related = any(other.id == run.id for other in forests.by_forest(runs)[forest])
        if is_related and str(run.scenario.start) < working.settings.get("from", "") < str(request.first):
            later = tr(
                "Run {working_id} is in force from {first}, and what it was told is not used",
                working_id=working.id,
                first=working.settings["from"],
            )
            replan.warnings.insert(
                0, Finding(tr("{later}: this replans the earlier run {run}.", later=later, run=run.id))
            )
    return replan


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
    day, spent = day_of(parent.scenario, scenario.start), dict(parent.settings.get("spent", {}))
    for part, cost in spending.before(report, day).items():
        spent[part] = spent.get(part, 0.0) + cost
    shared = max(min(scenario.days, parent.scenario.days - day), 0)
    carried_on = Report(replace(parent, scenario=scenario, plan=price(scenario, replan.schedule), settings={}))
    costs = {"told": spending.between(report, day, day + shared), "fitted": spending.before(carried_on, shared)}
    tables = {table: getattr(review, table).to_dict("list") for table in KEPT_TABLES}
    handover = Handover(parent.id, replan.told, replan.schedule, replan.keep_days, shared, costs, tables)
    settings = {**options.settings(), "from": scenario.start.isoformat(), "keep_days": replan.keep_days, "spent": spent}
    settings |= {"change_cost": change_cost} | noted(replan.warnings)
    return store.create_run(
        scenario, "replan", settings, name, parent.id, replan.schedule, None, (replan.past, handover)
    )


def _first_release_past(store: Store, run: Run) -> Past | None:
    """If the run is, or came from, a replan that stored no facts. Without its first plan it is taken as one itself."""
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
