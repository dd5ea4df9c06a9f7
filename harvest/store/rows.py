"""The rows of one run: its listing, its progress and its plan's tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from sqlalchemy import Connection, Table, delete, func, insert, select, update

from harvest.model.plan import Plan
from harvest.model.runs.run import Progress, RunInfo, Status
from harvest.model.scenario import Job
from harvest.store import tables
from harvest.store.encoding import pack_schedule
from harvest.store.tables import runs

_others = runs.alias()
_PARENT = select(_others.c.id).where(_others.c.id == runs.c.parent, _others.c.deleted.is_(None)).scalar_subquery()
_FOREST = select(tables.forests.c.name).where(tables.forests.c.id == runs.c.forest_id).scalar_subquery()
_LOOKED_UP = {"parent": _PARENT.label("parent"), "forest": _FOREST.label("forest")}
INFO = [_LOOKED_UP[own.name] if own.name in _LOOKED_UP else runs.c[own.name] for own in fields(RunInfo)]


def rows_of(connection: Connection, table: Table, run: int, columns: Any) -> list[tuple[Any, ...]]:
    query = select(*(table.c[name] for name in columns)).where(table.c.run == run).order_by(table.c.position)
    return [tuple(row) for row in connection.execute(query)]


def append(connection: Connection, table: Table, run: int, rows: Sequence[Mapping[str, Any]]) -> None:
    first = connection.scalar(select(func.count()).select_from(table).where(table.c.run == run)) or 0
    if rows:
        connection.execute(insert(table), [{"run": run, "position": first + k, **row} for k, row in enumerate(rows)])


def write_progress(connection: Connection, run: int, points: Sequence[Progress], best: Sequence[Job]) -> None:
    append(connection, tables.history, run, [point._asdict() for point in points])
    for last in points[-1:]:
        figures = {name: getattr(last, name) for name in ("demand_met", "lower_bound", "evaluations", "seconds")}
        _set_figures(connection, run, total_cost=last.best_cost, best_schedule=pack_schedule(best), **figures)


def write_plan(connection: Connection, run: int, plan: Plan, status: Status) -> None:
    for name, table in tables.plan_tables.items():
        frame = getattr(plan, name)
        dates = {c: frame[c].to_numpy().astype("datetime64[D]").astype(str) for c in frame.select_dtypes("datetime")}
        connection.execute(delete(table).where(table.c.run == run))  # a dispatch stores its best so far
        columns = [[run] * len(frame), range(len(frame)), *(own.tolist() for _, own in frame.assign(**dates).items())]
        names = ", ".join(f'"{column}"' for column in ("run", "position", *frame.columns))
        statement = f"INSERT INTO {name} ({names}) VALUES ({', '.join('?' * len(columns))})"
        if len(frame):  # straight to the driver: a year has hundreds of thousands of rows
            connection.exec_driver_sql(statement, list(zip(*columns, strict=True)))
    figures = {"total_cost": plan.total_cost, "demand_met": plan.demand_met, "costs": dict(plan.costs)}
    figures["revenue"] = 0.0 - plan.costs.get("revenue", 0.0)
    _set_figures(connection, run, status=status, best_schedule=pack_schedule(plan.schedule), **figures)


def write_bound(connection: Connection, run: int, bound: float) -> None:
    cost, known = connection.execute(select(runs.c.total_cost, runs.c.lower_bound).where(runs.c.id == run)).one()
    if bound > (-math.inf if known is None else known):
        _set_figures(connection, run, total_cost=cost, lower_bound=bound)


def _set_figures(connection: Connection, run: int, **values: Any) -> None:
    info = RunInfo(**connection.execute(select(*INFO).where(runs.c.id == run)).one()._mapping)
    bound = values.get("lower_bound", info.lower_bound)
    values["lower_bound"] = bound and min(bound, values["total_cost"])  # they can differ by rounding at the optimum
    gap = replace(info, **{name: values[name] for name in values.keys() & {"total_cost", "lower_bound", "revenue"}}).gap
    connection.execute(update(runs).where(runs.c.id == run).values(gap=gap, **values))
