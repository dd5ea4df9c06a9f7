"""Tell the planner's workbook from a replan's own scenario, and dispatch a replan with either."""

from dataclasses import replace

from harvest.errors import Finding
from harvest.files.in_memory import derived_from, from_rows
from harvest.files.variants import drop_dependants
from harvest.languages import tr
from harvest.model.facts import Past
from harvest.model.news import with_news
from harvest.model.scenario import Row, Scenario, by_stand
from harvest.model.schema import TABLES
from harvest.replanning.merging import merged_table
from harvest.replanning.targets import with_days_pinned

STATE_TABLES = ("volumes", "stock", "crews", "locks", "yards", "orders")  # those in which a replan writes the state
KEPT_BY_A_DISPATCH = ("volumes", "stock", "crews", "rates", "locks", "moves", "seasons", "homes", "blocks", "targets")


def ignores_the_facts(past: Past, scenario: Scenario) -> bool:
    """Tell whether a scenario ignores the facts: it is the planner's workbook, with whole volumes, and not the replan's
    scenario or a changed copy of that.
    """
    if scenario.start != past.derived.start:
        return True
    planners, derived, given = (
        {(name, *(row[c] for c in TABLES[name].names)) for name in STATE_TABLES for row in own.tables[name]}
        for own in (past.scenario, past.derived, scenario)
    )
    if not derived - planners:
        return bool(given & (planners - derived))
    if scenario.name.startswith(past.derived.name):
        return len(given & (planners - derived)) > len(given & (derived - planners))
    return len(given & (planners - derived)) >= len(given & (derived - planners))


def as_exported(given: Scenario, own: Scenario) -> Scenario:
    """Tell news from the planner's own rows in an export.

    An export of a run's `own` scenario has the news as plain rows, which must still go when it is lifted.
    """
    return replace(given, _news=own._news) if given.name == own.name and not given._news else given


def on_the_state(planners: Scenario, own: Scenario, workbook: Scenario) -> tuple[Scenario, list[Finding]]:
    """Give a replan's `own` scenario with those of the `workbook`'s changes to the `planners` that bear on hauling."""
    planners, own = with_news(planners, ()), with_news(own, ())
    workbook = with_days_pinned(workbook, [row for row in planners.tables["targets"] if row["from"] and row["to"]])
    tables: dict[str, list[Row]] = {
        name: list(own.tables[name])
        if name in KEPT_BY_A_DISPATCH
        else merged_table(table, own.tables[name], planners.tables[name], workbook.tables[name])
        for name, table in TABLES.items()
    }
    left_out = {row["stand"] for row in own.tables["stands"]} - {row["stand"] for row in tables["stands"]}
    clients = {row["client"] for row in tables["clients"]}
    tables["stands"] += [row for row in own.tables["stands"] if row["stand"] in left_out]
    hauls = {(row["stand"], row["client"]): row for row in by_stand(own, "hauls") if row["stand"] in left_out}
    tables["hauls"] = [row for row in tables["hauls"] if row["stand"] not in left_out]
    tables["hauls"] += [row for (_, client), row in hauls.items() if client in clients]
    stands = {row["stand"] for row in tables["stands"]}
    drop_dependants(tables, "stands", {row["stand"] for row in workbook.tables["stands"]} - stands)
    opening = {(row["client"], row["product"]): row["opening_m3"] for row in own.tables["yards"]}
    for row in tables["yards"]:
        row["opening_m3"] = opening.get((row["client"], row["product"]), row["opening_m3"])
    for row in tables["orders"]:
        row["m3"] = max(row["m3"], 0.0)
    settings = {**workbook.settings, **{name: own.settings[name] for name in ("name", "start", "days")}}
    scenario = derived_from(workbook, from_rows(settings, tables, tr("after replanning, ")))
    unused = [name for name in KEPT_BY_A_DISPATCH if any(r not in planners.tables[name] for r in workbook.tables[name])]
    message = tr(
        "A dispatch keeps the replan's cutting and wood, so what {name} changes in {tables} is not used. Replan with "
        "it.",
        name=workbook.name,
        tables=", ".join(unused),
    )
    return replace(scenario, _shapes=own._shapes, _begun_totals=own._begun_totals), [Finding(message)] * bool(unused)
