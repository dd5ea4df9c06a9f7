"""Everything that is asked of the database."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from filelock import BaseFileLock
from sqlalchemy import Connection, delete, func, insert, select, update

from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.facts import Past
from harvest.model.plan import PLAN_COLUMNS, Plan, plan_table
from harvest.model.runs.forest import Forest, usual_name
from harvest.model.runs.run import ACTIVE, Handover, Progress, RunInfo, Status, has_ended_with_a_plan
from harvest.model.runs.settings import Spent, sweep_of
from harvest.model.runs.team import Actor, system_user
from harvest.model.scenario import Job, Scenario
from harvest.store import forests, liveness, tables
from harvest.store.backups import check_target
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
from harvest.store.field_reports import FieldReports
from harvest.store.rows import INFO, append, rows_of, write_bound, write_plan, write_progress
from harvest.store.tables import runs
from harvest.store.team import Team, note, now
from harvest.version import __version__

QUEUE_SECONDS = 60  # a queued run that no process has claimed by then never will be
UNDO_DAYS = 30  # what was deleted longer ago goes for good at the next deletion
Kind = Literal["run", "scenario"]
_DELETABLE = {"run": runs, "scenario": tables.scenarios}
_REPLAN = ("scenario", "derived", "facts", "handover")


class Store:
    def __init__(self, path: str | Path | None = None, patience: float | None = None) -> None:
        """Open a database. `patience` is how many seconds to wait for a locked database, if not the usual."""
        self._database = Database(default_path() if path is None else Path(path), patience)
        self.path, self.caution = self._database.path, self._database.caution
        self._claims: dict[int, BaseFileLock] = {}
        self._act_for(system_user())

    def _act_for(self, actor: Actor) -> None:
        self.actor, self.forests = actor, forests.Forests(self._database, actor)
        self.team, self.field_reports = Team(self._database, actor), FieldReports(self._database, actor)

    def acting_for(self, actor: Actor) -> "Store":
        """Give a view of the same database, with that person's unsaved work and name in the history."""
        view = copy(self)
        view._act_for(actor)
        return view

    def back_up(self, target: Path, replace: bool = False) -> None:
        """Write a checked copy of the database. It is recorded, unless the database can only be read."""
        if not self._database.exists():
            raise HarvestError(tr("There is no database at {path} to back up.", path=self.path))
        check_target(target, self.path, replace)
        self._database.back_up(target)
        with suppress(HarvestError), self._database.writing() as connection:
            note(connection, self.actor, "backup")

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
        forest: str | None = None,
        follows: bool = True,
    ) -> int:
        """Store a queued run that is to begin from `start`, or a finished one with its `plan`.

        It is in its parent's forest, unless another is named. One that `follows` its parent, in the same forest and
        from the same day, remembers what the parent does: the facts, and what was spent.
        """
        earlier = next(iter(self._infos(runs.c.id == parent)), None) if parent else None
        forest = self.forest_for(scenario, parent, forest)
        follows = follows and not replan and earlier is not None and earlier.forest == forest
        inherits = follows and parent and self.scenario_of(parent).start == scenario.start
        if inherits and earlier and (spent := Spent.of(earlier.settings)):
            settings = spent.added_to(settings)
        row = {
            "name": name or scenario.name,
            "note": "",
            "kind": kind,
            "status": "queued",
            "created": now(),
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
        with self._database.writing() as connection:
            if parent and inherits:
                remembered = [
                    dict(zip(_REPLAN, own, strict=True)) for own in rows_of(connection, tables.replans, parent, _REPLAN)
                ]
            row["forest_id"] = forests.number_of(connection, forest)
            run = int(connection.execute(insert(runs).values(row)).lastrowid)
            note(connection, self.actor, kind, run=run, parent=parent)
            append(connection, tables.run_scenarios, run, [{"scenario": packed}])
            append(connection, tables.replans, run, remembered)
            if plan:
                write_plan(connection, run, plan, "finished")
        return run

    def forest_for(self, scenario: Scenario, parent: int | None, forest: str | None) -> str:
        """Give the name of the forest in which `create_run` files a run."""
        earlier = self._infos(runs.c.id == parent) if parent and not forest else []
        return forest or (earlier[0].forest if earlier else self.usual_forest(scenario))

    def forest_ids(self, numbers: Sequence[int]) -> dict[int, int]:
        """Give the forest of each of some runs, deleted or not."""
        return self._pairs(
            select(runs.c.id, runs.c.forest_id).where(runs.c.id.in_([run for run in numbers if abs(run) < 2**63]))
        )

    def parents(self, forest: int) -> dict[int, tuple[int | None, Mapping[str, Any]]]:
        """Give the parent and the settings of each of a forest's runs, deleted or not."""
        with self._database.reading() as connection:
            found = connection.execute(
                select(runs.c.id, runs.c.parent, runs.c.settings).where(runs.c.forest_id == forest)
            )
            return {run: (parent, settings) for run, parent, settings in found}

    def line(self) -> dict[int, int]:
        """Count the searches that are ahead of each queued run. The runs of a sweep are one search."""
        found = self._infos(runs.c.status.in_(ACTIVE)) if self._database.exists() else []
        active = [info for info in map(self._as_it_stands, found) if info.status in ACTIVE]
        active.sort(key=lambda info: (info.status == "queued", _queued_at(info), info.id))
        searches = list(dict.fromkeys(sweep_of(info.settings) or info.id for info in active))
        return {
            info.id: searches.index(sweep_of(info.settings) or info.id) for info in active if info.status == "queued"
        }

    def forest_of(self, run: int) -> Forest | None:
        """Give a run's forest, or None for a run that is not in this database, or has been deleted."""
        return next((forest for forest in self.forests.all() if run in forest.runs), None)

    def usual_forest(self, scenario: Scenario) -> str:
        """Give the name of the forest in which a plan of the scenario is filed, if nobody says otherwise."""
        return self.forests.for_scenario(usual_name(scenario)) or usual_name(scenario)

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
            if values.get("stop_requested") or values.get("status") == "queued":
                note(connection, self.actor, "stopped" if values.get("stop_requested") else "resumed", run=run)

    def save_progress(self, run: int, points: Sequence[Progress], best: Sequence[Job], revenue: float = 0.0) -> None:
        with self._database.writing() as connection:
            connection.execute(update(runs).where(runs.c.id == run).values(revenue=revenue))
            write_progress(connection, run, points, best)

    def save_plan(self, run: int, points: Sequence[Progress], plan: Plan, status: Status) -> None:
        with self._database.writing() as connection:
            write_progress(connection, run, points, plan.schedule)
            write_plan(connection, run, plan, status)

    def raise_bound(self, run: int, bound: float) -> None:
        """Keep a lower bound of a run, unless it has a higher one."""
        with self._database.writing() as connection:
            write_bound(connection, run, bound)

    def adopt(self, run: int, as_shown: Forest | None = None) -> None:
        """Make it the plan in force of its forest, unless another has been adopted since that was `as_shown`."""
        if not has_ended_with_a_plan(info := self.info(run)):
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
        adopted = max(now(), latest + timedelta(microseconds=1))  # a clock can stand still or go back
        with self._database.writing() as connection:
            in_force = (runs.c.forest_id == info.forest_id, runs.c.in_force, runs.c.deleted.is_(None))
            if as_shown and (other := connection.scalar(select(runs.c.id).where(*in_force))) not in (
                None,
                run,
                as_shown.in_force,
            ):
                raise HarvestError(
                    tr(
                        "Run {other} was adopted after this page was drawn, so run {run} was not. Look at it, and "
                        "adopt again if you still mean to.",
                        other=other,
                        run=run,
                    )
                )
            note(connection, self.actor, "adopted", run=run)
            connection.execute(update(runs).where(runs.c.id == run).values(adopted=adopted))
            forests.put_in_force(connection, run, info.forest_id)

    def delete_run(self, run: int) -> None:
        if self.info(run).status in ACTIVE:
            raise HarvestError(tr("Run {run} is still running; stop it first.", run=run))
        self._delete("run", run)
        liveness.forget(self.path, run)

    def restore(self, kind: Kind, number: int) -> None:
        table = _DELETABLE[kind]
        with self._database.writing() as connection:
            connection.execute(update(table).where(table.c.id == number).values(deleted=None))
            self._note_on(connection, "restored", kind, number)

    def deleted(self, kind: Kind) -> dict[int, str]:
        """List the names of those that can still be restored, the last deleted first."""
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
            return next((unpack_handover(*row) for row in rows_of(connection, tables.replans, run, _REPLAN[3:])), None)

    def past(self, run: int) -> Past | None:
        with self._database.reading() as connection:
            return next((unpack_past(*row) for row in rows_of(connection, tables.replans, run, _REPLAN[:3])), None)

    def history(self, run: int) -> tuple[Progress, ...]:
        with self._database.reading() as connection:
            return tuple(Progress(*row) for row in rows_of(connection, tables.history, run, Progress._fields))

    def plan(self, run: int) -> Plan | None:

        with self._database.reading() as connection:
            costs = connection.scalar(select(runs.c.costs).where(runs.c.id == run))
            if costs is None:
                return None
            frames = {
                name: pd.DataFrame(rows_of(connection, tables.plan_tables[name], run, columns), columns=list(columns))
                for name, columns in PLAN_COLUMNS.items()
            }
        return Plan(costs, **{name: plan_table(name, frame) for name, frame in frames.items()})

    def waste_m3(self, numbers: Sequence[int]) -> dict[int, float]:
        """Add up the waste for those of the runs that have stored piles."""
        piles = tables.plan_tables["piles"].c
        query = select(piles.run, func.sum(piles.waste_m3)).where(piles.run.in_(numbers)).group_by(piles.run)
        return self._pairs(query)

    def save_stress_test(self, run: int, result: Mapping[str, Any]) -> None:
        with self._database.writing() as connection:
            append(connection, tables.stress_tests, run, [{"result": result}])

    def last_stress_test(self, run: int) -> dict[str, Any] | None:
        with self._database.reading() as connection:
            found = rows_of(connection, tables.stress_tests, run, ["result"])
        return found[-1][0] if found else None

    def save_scenario(self, scenario: Scenario) -> int:
        row: dict[str, Any] = {"name": scenario.name, "created": now(), "scenario": pack_scenario(scenario)}
        meant = self.forests.find(self.usual_forest(scenario))
        row |= {"owner": self.actor.owner, "forest_id": meant.id if meant else None}
        with self._database.writing() as connection:
            number = int(connection.execute(insert(tables.scenarios).values(row)).lastrowid)
            self._note_on(connection, "saved", "scenario", number)
        return number

    def scenario_owners(self) -> dict[int, tuple[str, int | None]]:
        """Give who saved each scenario, and for which forest."""
        saved = tables.scenarios.c
        with self._database.reading() as connection:
            return {
                row.id: (row.owner, row.forest_id)
                for row in connection.execute(select(saved.id, saved.owner, saved.forest_id))
            }

    def scenario_names(self) -> dict[int, str]:
        saved = tables.scenarios.c
        return self._pairs(select(saved.id, saved.name).where(saved.deleted.is_(None)))

    def saved_scenario(self, number: int) -> Scenario:
        return unpack_scenario(self._value(tables.scenarios.c.scenario, tables.scenarios.c.id == number))

    def delete_scenario(self, number: int) -> None:
        self._delete("scenario", number)

    def draft(self, name: str) -> bytes | None:
        drafts, name = tables.drafts.c, self._own(name)
        return self._pairs(select(drafts.name, drafts.content).where(drafts.name == name)).get(name)

    def keep_draft(self, name: str, content: bytes | None) -> None:
        name = self._own(name)
        with self._database.writing() as connection:
            connection.execute(delete(tables.drafts).where(tables.drafts.c.name == name))
            if content is not None:
                connection.execute(insert(tables.drafts).values(name=name, content=content))

    def _own(self, draft: str) -> str:
        return f"{self.actor.owner}\n{draft}" if self.actor.owner else draft

    def _note_on(self, connection: Connection, deed: str, kind: Kind, number: int) -> None:
        saved = tables.scenarios.c
        if kind == "run":
            note(connection, self.actor, f"{deed} run", run=number)
        elif found := connection.execute(select(saved.name, saved.forest_id).where(saved.id == number)).first():
            note(connection, self.actor, f"{deed} scenario", found.forest_id, number=number, name=found.name)

    def _delete(self, kind: Kind, number: int) -> None:
        table = _DELETABLE[kind]
        with self._database.writing() as connection:
            self._note_on(connection, "deleted", kind, number)
            connection.execute(update(table).where(table.c.id == number).values(deleted=now()))
            connection.execute(delete(table).where(table.c.deleted < now() - timedelta(days=UNDO_DAYS)))
            forests.drop_empty(connection)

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
            rows = connection.execute(select(*INFO).where(runs.c.deleted.is_(None), *conditions).order_by(runs.c.id))
            return [RunInfo(**{name: _in_utc(value) for name, value in row._mapping.items()}) for row in rows]

    def _as_it_stands(self, info: RunInfo) -> RunInfo:
        """Give a run's true status. A run whose process has died shows as interrupted."""
        if info.status not in ACTIVE or info.id in self._claims or liveness.is_alive(self.path, info.id):
            return info
        info = next(iter(self._infos(runs.c.id == info.id)), info)  # it may have ended properly a moment ago
        waited = time.time() - _queued_at(info)
        if info.status not in ACTIVE or (info.status == "queued" and waited < QUEUE_SECONDS):
            return info
        return info if liveness.is_alive(self.path, info.id) else replace(info, status="interrupted")


def _queued_at(info: RunInfo) -> float:
    return max(float(info.settings.get("queued", 0)), info.created.timestamp())


def _in_utc(value: Any) -> Any:
    return value.replace(tzinfo=UTC) if isinstance(value, datetime) else value
