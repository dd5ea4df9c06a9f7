"""Runs side by side. Differences are from the first."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from harvest.files.words.translated import spoken_cell
from harvest.languages import formatted, mark, tr
from harvest.model.runs.run import RunInfo
from harvest.model.runs.settings import sweep_of
from harvest.model.scenario import Row, Scenario
from harvest.model.schema import SETTINGS, TABLES, Column, Table
from harvest.model.targets import qualities_of
from harvest.reports import flows, overview
from harvest.reports.labels import decimals, label, number, shown_met, table_title, with_currency
from harvest.reports.management import targets
from harvest.reports.report import Report

_ROW_NAMES = {
    "demand": ("client", "product", "from", "to", "weekdays"),
    "purchases": ("supplier", "client", "product", "from"),
    "blends": ("client", "product", "quality"),
    "fleet_changes": ("carrier", "from"),
    "seasons": ("from", "to", "type", "crew"),
    "hauls": ("stand", "block", "client"),
    "routes": ("carrier", "stand", "block", "client"),
    "targets": ("target", "from"),
    "volumes": ("stand", "pattern", "product"),
    "stock": ("stand", "product", "cut"),
    "closures": ("kind", "id", "from"),
}


def figures(reports: Sequence[Report]) -> pd.DataFrame:
    """Give a row for each figure and cost part; a column for each run, and its difference from the first."""
    columns: dict[str, Any] = {}
    mixed = len({report.currency for report in reports}) > 1
    figures_of = [report.derived(overview.figures) for report in reports]
    kinds = {key: figure for named in reversed(figures_of) for key, figure in named.items()}
    if "revenue" in kinds:
        kinds["total_cost"] = kinds["total_cost"]._replace(label=tr("Total cost less revenue"))
    others = [key for key in kinds if key not in ("total_cost", "revenue", "margin")]
    for report, named in zip(reports, figures_of, strict=True):
        costs = report.run.plan.costs
        parts = [
            overview.Figure(
                tr("Revenue, as a negative cost") if part == "revenue" else tr("{name} cost", name=name),
                report.currency,
                costs.get(part, 0.0),
                0,
            )
            for part, name in overview.cost_labels(reports).items()
        ]
        total = named["total_cost"]._replace(label=kinds["total_cost"].label)
        listed = [total, *parts, *(named.get(key, kinds[key]._replace(value=0.0)) for key in others)]
        values = pd.Series([figure.value for figure in listed], dtype=float)
        is_money = pd.Series(range(len(listed))) <= len(parts) + 2
        if not columns:
            base = values
            columns["figure"] = [
                f.label if mixed and money else f.heading for f, money in zip(listed, is_money, strict=True)
            ]
        columns[report.title + (f" ({report.currency})" if mixed else "")] = values
        if report is not reports[0]:
            comparable = ~is_money | (report.currency == reports[0].currency)
            name = tr("Run {run} less run {base}", run=report.run.id, base=reports[0].run.id)
            columns[name] = (values - base).where(comparable)
    return pd.DataFrame(columns)


def written_figures(table: pd.DataFrame) -> pd.DataFrame:
    """Write `figures` as text, with each row's own decimals and signed differences.

    Rows of nothing but zero are left out.
    """
    table = table[table.iloc[:, 1:].fillna(0).round(2).any(axis=1) | (table["figure"] == label("met"))]
    places, is_met = [decimals(heading) for heading in table["figure"]], table["figure"] == label("met")
    own = [column for column in table.columns[1:] if ": " in column]
    table = table.assign(**{c: table[c].mask(is_met, (table[c] / 100).map(shown_met)) for c in own})
    numbers = {
        column: [
            number(value, count, signed=": " not in column) for value, count in zip(table[column], places, strict=True)
        ]
        for column in table.columns[1:]
    }
    return pd.DataFrame({"figure": table["figure"], **numbers})


def cautions(reports: Sequence[Report]) -> list[str]:
    notes = []
    if len({report.currency for report in reports}) > 1:
        notes.append(tr("These runs are in different currencies, so their costs are not subtracted."))
    if len({(report.run.scenario.start, report.run.scenario.days) for report in reports}) > 1:
        notes.append(tr("These runs cover different days, so their totals are not like for like."))
        notes += [
            tr("Run {run}: {text}", run=r.run.id, text=text)
            for r in reports
            if (text := overview.spent_sentence(r.run))
        ]
    if len({report.window for report in reports}) > 1:
        paying = "; ".join(
            tr("run {run} from {first} to {last}", run=r.run.id, first=r.window.first, last=r.window.last)
            if r.window
            else tr("run {run} on no day", run=r.run.id)
            for r in reports
        )
        notes.append(tr("These runs pay for trucks and blends on different days: {paying}.", paying=paying))
    return notes


def came_from(run: RunInfo, earlier: RunInfo) -> bool:
    return run.id != earlier.id and earlier.id in (run.parent, sweep_of(run.settings))


def usual_pair(run: RunInfo, runs: Sequence[RunInfo]) -> list[int]:
    """Give the run with the one that it is meant to be held against, the base first; or alone, if there is none.

    A sweep's variants go with the sweep's own base, which has had the same search as they have.
    """
    others = sorted((other for other in runs if other.id != run.id), key=lambda other: -other.id)
    if sweep := sweep_of(run.settings):
        members = [other.id for other in others if sweep_of(other.settings) == sweep]
        return [run.id, *members[-1:]] if sweep == run.id else [sweep, run.id] if sweep in members else [run.id]
    if any(other.id == run.parent for other in others):
        return [run.parent or 0, run.id]
    unswept = [other for other in others if not sweep_of(other.settings)]
    for related in (
        lambda other: run.scenario_name.startswith(
            (f"{other.scenario_name}: ", tr("{scenario_name}, edited", scenario_name=other.scenario_name))
        ),
        lambda other: other.parent == run.id or other.scenario_name == run.scenario_name,
    ):
        if found := next(filter(related, unswept), None):
            is_variant = found.scenario_name != run.scenario_name and found.parent != run.id
            return [found.id, run.id] if is_variant else sorted([found.id, run.id])
    return [run.id]


def sweeps_of(run: RunInfo, runs: Sequence[RunInfo]) -> dict[int, list[RunInfo]]:
    """List the sweeps that a run is in or that were made from it, the newest first; each base first."""
    bases = [
        r.id for r in runs if sweep_of(r.settings) == r.id and (r.parent == run.id or sweep_of(run.settings) == r.id)
    ]
    in_order = sorted(runs, key=lambda other: other.id)
    return {base: [r for r in in_order if sweep_of(r.settings) == base] for base in sorted(bases, reverse=True)}


def waterfall(base: Report, other: Report) -> pd.DataFrame:
    """Give from one total to the other, a cost part at a time."""
    level = base.run.plan.total_cost
    rows = [(tr("Run {run}", run=base.run.id), level, level, level)]
    for part, name in overview.cost_labels([base, other]).items():
        change = other.run.plan.costs.get(part, 0.0) - base.run.plan.costs.get(part, 0.0)
        if any(own.run.plan.costs.get(part) for own in (base, other)):
            rows.append((name, change, level, level + change))
        level += change
    return pd.DataFrame(
        [*rows, (tr("Run {run}", run=other.run.id), level, level, level)], columns=["step", "cost", "before", "after"]
    )


def changed_jobs(base: Report, other: Report) -> pd.DataFrame:
    """List stands whose crew, start or pattern differs. Jobs begun before the later run's first day are left out."""
    first = pd.Timestamp(max(base.run.scenario.start, other.run.scenario.start))
    before, after = (report.run.plan.jobs[["stand", "crew", "start", "pattern"]] for report in (base, other))
    table = before.merge(after, on="stand", how="outer", suffixes=("_before", "_after"))
    table = table[~((table["start_before"] < first) | (table["start_after"] < first))]
    change = pd.Series("", table.index, dtype=object)
    change[table["pattern_before"] != table["pattern_after"]] = mark("Other pattern")
    if not (before["pattern"].any() or after["pattern"].any()):
        table = table.drop(columns=["pattern_before", "pattern_after"])
    change[table["start_before"] != table["start_after"]] = mark("Other date")
    change[table["crew_before"] != table["crew_after"]] = mark("Other crew")
    change[table["crew_after"].isna()], change[table["crew_before"].isna()] = mark("No longer cut"), mark("Newly cut")
    table.insert(1, "change", change)
    table = table.assign(days_later=(table["start_after"] - table["start_before"]).dt.days)
    return table[change != ""].reset_index(drop=True)


def changed_inputs(base: Scenario, other: Scenario) -> pd.DataFrame:
    settings = [{**scenario.settings, "name": ""} for scenario in (base, other)]
    rows = list(_changed_cells(SETTINGS, "", settings[0], settings[1], base.currency))
    stands = TABLES["stands"].with_qualities(qualities_of(base) & qualities_of(other))
    for name, table in {**TABLES, "stands": stands}.items():
        if base.tables[name] == other.tables[name]:
            continue
        before, after = (_by_name(table, scenario.tables[name]) for scenario in (base, other))
        for key in before | after:
            if key in before and key in after:
                rows.extend(_changed_cells(table, key[0], before[key], after[key], base.currency))
            else:
                rows.append(
                    (
                        table_title(name),
                        key[0],
                        tr("Whole row"),
                        *((tr("present"), tr("removed")) if key in before else (tr("absent"), tr("added"))),
                    )
                )
    return pd.DataFrame(rows, columns=["table", "row", "what", "before", "after"])


def target_periods(reports: Sequence[Report]) -> pd.DataFrame:
    """Give each period of each target that any of the runs has, with what each run does in it and pays for it."""
    keys, sides = ["target", "measure", "from", "to"], []
    for report in reports:
        own = report.derived(targets.by_period)
        own = own.assign(turn=own.groupby(keys).cumcount()).set_index([*keys, "turn"])[
            ["at_least", "achieved", "at_most", "cost"]
        ]
        run = tr("Run {run}", run=report.run.id)
        sides.append(own.rename(columns={name: f"{run}: {label(name, report.currency)}" for name in own}))
    return pd.concat(sides, axis=1, sort=False).reset_index().drop(columns="turn")


def daily(report: Report) -> pd.DataFrame:
    """Give a run's share of demand met and its roadside stock, by day, for overlaying on another's."""
    sums = flows.service(report).groupby("date")[["demand_m3", "met_m3"]].sum()
    stock = flows.stock_by_age(report).groupby("date")[["m3"]].sum()
    table = stock.assign(met=100 * sums["met_m3"] / sums["demand_m3"], run=report.title)
    return table.reset_index()[["run", "date", "met", "m3"]]


def sweep(runs: Sequence[RunInfo], waste_m3: Mapping[int, float]) -> pd.DataFrame:
    """Give one row for each run of a sweep; the first is the base."""
    rows = [(run.id, run.name, run.total_cost, shown_met(run.demand_met or 0), waste_m3.get(run.id)) for run in runs]
    table = pd.DataFrame(rows, columns=["run", "variant", "total_cost", "met", "waste_m3"]).astype({"waste_m3": float})
    table.insert(3, "cost_change", table["total_cost"] - table["total_cost"][0])
    return table


def _by_name(table: Table, rows: Sequence[Row]) -> dict[tuple[str, int], Row]:
    """Give rows under a readable name, and a count to tell apart those that share it."""
    named: dict[tuple[str, int], Row] = {}
    counts: dict[str, int] = {}
    for row in rows:
        name = ", ".join(
            _cell_text(row[column], table.column(column))
            for column in _ROW_NAMES.get(table.name, table.key)
            if row.get(column) is not None
        )
        counts[name] = counts.get(name, 0) + 1
        named[name, counts[name]] = row
    return named


def _changed_cells(table: Table, name: str, before: Row, after: Row, currency: str) -> Iterator[tuple[str, ...]]:
    for column in table.columns if before != after else ():
        cells = before.get(column.name), after.get(column.name)
        if cells[0] != cells[1]:
            shown = (_cell_text(cell, column) for cell in cells)
            yield (
                tr("Scenario") if table is SETTINGS else table_title(table.name),
                name,
                with_currency(column.label, currency),
                *shown,
            )


def _cell_text(cell: Any, column: Column) -> str:
    if isinstance(cell, bool):
        return tr("yes") if cell else tr("no")
    return "" if cell is None else formatted(spoken_cell(cell, column), ".10g" if isinstance(cell, float) else "")
