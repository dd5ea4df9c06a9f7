"""Everything that is asked of the database."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Literal

from filelock import BaseFileLock
from sqlalchemy import Connection, Table, delete, func, insert, select, update

from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.facts import Past
from harvest.model.plan import PLAN_COLUMNS, Plan, plan_table
from harvest.model.run import ACTIVE, Handover, Progress, RunInfo, Status
from harvest.model.scenario import Job, Scenario
from harvest.store import liveness, tables
from harvest.store.database import Database, default_path
from harvest.store.encoding import (
    pack_replan,
    pack_scenario,
    pack_schedule,
    unpack_handover,
    unpack_past,
    unpack_scenario,
    unpack_schedule,
)
from harvest.store.tables import runs
from harvest.version import __version__

QUEUE_SECONDS = 60  # a queued run that no process has claimed by then never will be
UNDO_DAYS = 30  # what was deleted longer ago goes for good at the next deletion
Kind = Literal["run", "scenario"]
_DELETABLE = {"run": runs, "scenario": tables.scenarios}
_others = runs.alias()
_PARENT = select(_others.c.id).where(_others.c.id == runs.c.parent, _others.c.deleted.is_(None)).scalar_subquery()
_REPLAN = ("scenario", "derived", "facts", "handover")
_INFO = [_PARENT.label("parent") if field.name == "parent" else runs.c[field.name] for field in fields(RunInfo)]


class Store:
    def __init__(self, path: str | Path | None = None) -> None:
        self._database = Database(default_path() if path is None else Path(path))
        self.path = self._database.path
        self._claims: dict[int, BaseFileLock] = {}

    def create_run(
        self,
        scenario: Scenario,
        kind: str,
        settings: Mapping[str, Any],
        name: str | None = None,
        parent: int | None = None,
        start: Sequence[Job] | None = None,
        plan: Plan | None = None,
        replan: tuple[Past, Handover] | None = None,
    ) -> int:
        """A queued run that is to begin from `start`, or a finished one with its `plan`.

        One that starts on the same day as its parent remembers what the parent does.
        """
        row = {
            "name": name or scenario.name,
            "note": "",
            "kind": kind,
            "status": "queued",
            "created": _now(),
            "scenario_name": scenario.name,
            "currency": scenario.currency,
            "version": __version__,
            "message": "",
            "settings": dict(settings),
            "parent": select(runs.c.id).where(runs.c.id == parent).scalar_subquery(),
            "evaluations": 1 if plan else 0,
            "seconds": 0.0,
            "stop_requested": False,
            "best_schedule": None if start is None else pack_schedule(start),
        }
        packed, remembered = pack_scenario(scenario), [pack_replan(*replan)] if replan else []
        inherits = not replan and parent and self.handover(parent) and self.scenario_of(parent).start == scenario.start
        with self._database.writing() as connection:
            if parent and inherits:
                remembered = [
                    dict(zip(_REPLAN, own, strict=True))
                    for own in _rows_of(connection, tables.replans, parent, _REPLAN)
                ]
            run = int(connection.execute(insert(runs).values(row)).lastrowid)
            _append(connection, tables.run_scenarios, run, [{"scenario": packed}])
            _append(connection, tables.replans, run, remembered)
            if plan:
                _write_plan(connection, run, plan, "finished")
        return run

    def claim(self, run: int) -> None:
        """Make this process the one that runs it, until `release`."""
        if run not in self._claims:
            try:
                self._claims[run] = liveness.claim(self.path, run)
            except OSError as error:
                raise HarvestError(
                    tr("Cannot write beside the database {path}: {strerror}.", path=self.path, strerror=error.strerror)
                ) from None

    def holds(self, run: int) -> bool:
        return run in self._claims

    def release(self, run: int) -> None:
        if run in self._claims:
            liveness.release(self._claims.pop(run))

    def change(self, run: int, **values: Any) -> None:
        with self._database.writing() as connection:
            connection.execute(update(runs).where(runs.c.id == run).values(values))

    def save_progress(self, run: int, points: Sequence[Progress], best: Sequence[Job], revenue: float = 0.0) -> None:
        with self._database.writing() as connection:
            connection.execute(update(runs).where(runs.c.id == run).values(revenue=revenue))
            _write_progress(connection, run, points, best)

    def save_plan(self, run: int, points: Sequence[Progress], plan: Plan, status: Status) -> None:
        with self._database.writing() as connection:
            _write_progress(connection, run, points, plan.schedule)
            _write_plan(connection, run, plan, status)

    def adopt(self, run: int) -> None:
        """Make it the plan in force of its forest."""
        if (info := self.info(run)).status in ACTIVE or info.total_cost is None:
            raise HarvestError(
                tr(
                    "Run {run} is {status}; only a run that has ended with a plan can be adopted.",
                    run=run,
                    status=tr(info.status),
                )
            )
        latest = max(
            (other.adopted.replace(tzinfo=None) for other in self._infos() if other.adopted), default=datetime.min
        )
        self.change(run, adopted=max(_now(), latest + timedelta(microseconds=1)))  # a clock can stand still or go back

    def delete_run(self, run: int) -> None:
        if self.info(run).status in ACTIVE:
            raise HarvestError(tr("Run {run} is still running; stop it first.", run=run))
        self._delete(runs, run)
        liveness.forget(self.path, run)

    def restore(self, kind: Kind, number: int) -> None:
        table = _DELETABLE[kind]
        with self._database.writing() as connection:
            connection.execute(update(table).where(table.c.id == number).values(deleted=None))

    def deleted(self, kind: Kind) -> dict[int, str]:
        """The names of those that can still be restored, the last deleted first."""
        table = _DELETABLE[kind]
        return self._pairs(
            select(table.c.id, table.c.name).where(table.c.deleted.is_not(None)).order_by(table.c.deleted.desc())
        )

    def runs(self) -> list[RunInfo]:
        if not self._database.exists():
            return []
        return [self._as_it_stands(info) for info in self._infos()]

    def info(self, run: int) -> RunInfo:
        found = self._infos(runs.c.id == run) if self._database.exists() and abs(run) < 2**63 else []
        if not found:
            raise HarvestError(
                tr("There is no run {run} in {path}. `harvest runs` lists those there are.", run=run, path=self.path)
            )
        return self._as_it_stands(found[0])

    def stop_requested(self, run: int) -> bool:
        return bool(self._value(runs.c.stop_requested, runs.c.id == run))

    def scenario_of(self, run: int) -> Scenario:
        return unpack_scenario(self._value(tables.run_scenarios.c.scenario, tables.run_scenarios.c.run == run))

    def best_schedule(self, run: int) -> tuple[Job, ...] | None:
        packed = self._value(runs.c.best_schedule, runs.c.id == run)
        return None if packed is None else unpack_schedule(packed)

    def handover(self, run: int) -> Handover | None:
        with self._database.reading() as connection:
            return next((unpack_handover(*row) for row in _rows_of(connection, tables.replans, run, _REPLAN[3:])), None)

    def past(self, run: int) -> Past | None:
        with self._database.reading() as connection:
            return next((unpack_past(*row) for row in _rows_of(connection, tables.replans, run, _REPLAN[:3])), None)

    def history(self, run: int) -> tuple[Progress, ...]:
        with self._database.reading() as connection:
            return tuple(Progress(*row) for row in _rows_of(connection, tables.history, run, Progress._fields))

    def plan(self, run: int) -> Plan | None:
        import pandas as pd

        with self._database.reading() as connection:
            costs = connection.scalar(select(runs.c.costs).where(runs.c.id == run))
            if costs is None:
                return None
            frames = {
                name: pd.DataFrame(_rows_of(connection, tables.plan_tables[name], run, columns), columns=list(columns))
                for name, columns in PLAN_COLUMNS.items()
            }
        return Plan(costs, **{name: plan_table(name, frame) for name, frame in frames.items()})

    def waste_m3(self, numbers: Sequence[int]) -> dict[int, float]:
        """For those of the runs that have stored piles."""
        piles = tables.plan_tables["piles"].c
        query = select(piles.run, func.sum(piles.waste_m3)).where(piles.run.in_(numbers)).group_by(piles.run)
        return self._pairs(query)

    def save_stress_test(self, run: int, result: Mapping[str, Any]) -> None:
        with self._database.writing() as connection:
            _append(connection, tables.stress_tests, run, [{"result": result}])

    def last_stress_test(self, run: int) -> dict[str, Any] | None:
        with self._database.reading() as connection:
            found = _rows_of(connection, tables.stress_tests, run, ["result"])
        return found[-1][0] if found else None

    def save_scenario(self, scenario: Scenario) -> int:
        row = {"name": scenario.name, "created": _now(), "scenario": pack_scenario(scenario)}
        with self._database.writing() as connection:
            return int(connection.execute(insert(tables.scenarios).values(row)).lastrowid)

    def scenario_names(self) -> dict[int, str]:
        saved = tables.scenarios.c
        return self._pairs(select(saved.id, saved.name).where(saved.deleted.is_(None)))

    def saved_scenario(self, number: int) -> Scenario:
        return unpack_scenario(self._value(tables.scenarios.c.scenario, tables.scenarios.c.id == number))

    def delete_scenario(self, number: int) -> None:
        self._delete(tables.scenarios, number)

    def draft(self, name: str) -> bytes | None:
        drafts = tables.drafts.c
        return self._pairs(select(drafts.name, drafts.content).where(drafts.name == name)).get(name)

    def keep_draft(self, name: str, content: bytes | None) -> None:
        with self._database.writing() as connection:
            connection.execute(delete(tables.drafts).where(tables.drafts.c.name == name))
            if content is not None:
                connection.execute(insert(tables.drafts).values(name=name, content=content))

    def _delete(self, table: Table, number: int) -> None:
        with self._database.writing() as connection:
            connection.execute(update(table).where(table.c.id == number).values(deleted=_now()))
            connection.execute(delete(table).where(table.c.deleted < _now() - timedelta(days=UNDO_DAYS)))

    def _pairs(self, query: Any) -> dict[Any, Any]:
        if not self._database.exists():
            return {}
        with self._database.reading() as connection:
            return dict(map(tuple, connection.execute(query)))

    def _value(self, column: Any, condition: Any) -> Any:
        with self._database.reading() as connection:
            row = connection.execute(select(column).where(condition)).first()
        if row is None:
            raise HarvestError(tr("That run or scenario has been deleted from {path}.", path=self.path))
        return row[0]

    def _infos(self, *conditions: Any) -> list[RunInfo]:
        with self._database.reading() as connection:
            rows = connection.execute(select(*_INFO).where(runs.c.deleted.is_(None), *conditions).order_by(runs.c.id))
            return [RunInfo(**{name: _in_utc(value) for name, value in row._mapping.items()}) for row in rows]

    def _as_it_stands(self, info: RunInfo) -> RunInfo:
        """A run whose process has died shows as interrupted."""
        if info.status not in ACTIVE or info.id in self._claims or liveness.is_alive(self.path, info.id):
            return info
        info = next(iter(self._infos(runs.c.id == info.id)), info)  # it may have ended properly a moment ago
        waited = time.time() - info.settings.get("queued", info.created.timestamp())
        if info.status not in ACTIVE or (info.status == "queued" and waited < QUEUE_SECONDS):
            return info
        return info if liveness.is_alive(self.path, info.id) else replace(info, status="interrupted")


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def _in_utc(value: Any) -> Any:
    return value.replace(tzinfo=UTC) if isinstance(value, datetime) else value


def _rows_of(connection: Connection, table: Table, run: int, columns: Any) -> list[tuple[Any, ...]]:
    query = select(*(table.c[name] for name in columns)).where(table.c.run == run).order_by(table.c.position)
    return [tuple(row) for row in connection.execute(query)]


def _append(connection: Connection, table: Table, run: int, rows: Sequence[Mapping[str, Any]]) -> None:
    first = connection.scalar(select(func.count()).select_from(table).where(table.c.run == run)) or 0
    if rows:
        connection.execute(insert(table), [{"run": run, "position": first + k, **row} for k, row in enumerate(rows)])


def _write_progress(connection: Connection, run: int, points: Sequence[Progress], best: Sequence[Job]) -> None:
    _append(connection, tables.history, run, [point._asdict() for point in points])
    for last in points[-1:]:
        figures = {name: getattr(last, name) for name in ("demand_met", "lower_bound", "evaluations", "seconds")}
        _set_figures(connection, run, total_cost=last.best_cost, best_schedule=pack_schedule(best), **figures)


def _write_plan(connection: Connection, run: int, plan: Plan, status: Status) -> None:
    for name, table in tables.plan_tables.items():
        frame = getattr(plan, name)
        dates = {c: frame[c].to_numpy().astype("datetime64[D]").astype(str) for c in frame.select_dtypes("datetime")}
        connection.execute(delete(table).where(table.c.run == run))  # a dispatch stores its best so far
        _append(connection, table, run, frame.assign(**dates).to_dict("records"))
    figures = {"total_cost": plan.total_cost, "demand_met": plan.demand_met, "costs": dict(plan.costs)}
    figures["revenue"] = 0.0 - plan.costs.get("revenue", 0.0)
    _set_figures(connection, run, status=status, best_schedule=pack_schedule(plan.schedule), **figures)


def _set_figures(connection: Connection, run: int, **values: Any) -> None:
    info = RunInfo(**connection.execute(select(*_INFO).where(runs.c.id == run)).one()._mapping)
    bound = values.get("lower_bound", info.lower_bound)
    values["lower_bound"] = bound and min(bound, values["total_cost"])  # they can differ by rounding at the optimum
    gap = replace(info, **{name: values[name] for name in values.keys() & {"total_cost", "lower_bound", "revenue"}}).gap
    connection.execute(update(runs).where(runs.c.id == run).values(gap=gap, **values))
