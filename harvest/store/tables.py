"""The database's tables. A change here needs a migration in `migrations/versions` and a new HEAD."""

from typing import Any

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Date,
    DateTime,
    Float,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

from harvest.model.plan import PLAN_COLUMNS

HEAD = "0009"
APPLICATION_ID = 0x48525653  # "HRVS" in the file's header marks it as ours

metadata = MetaData(naming_convention={"pk": "pk_%(table_name)s", "fk": "fk_%(table_name)s_%(column_0_name)s"})

scenarios = Table(
    "scenarios",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("created", DateTime, nullable=False),
    Column("scenario", LargeBinary, nullable=False),
    Column("deleted", DateTime),
    Column("owner", Text, nullable=False, server_default=""),
    Column("forest_id", Integer),  # of the forest that it was meant for, if there was one yet
    sqlite_autoincrement=True,
)

forests = Table(
    "forests",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("choices", JSON, nullable=False, server_default="{}"),  # how its logs are read
    sqlite_autoincrement=True,
)

news = Table(
    "news",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("forest", Integer, ForeignKey("forests.id", ondelete="CASCADE"), nullable=False),
    *(Column(name, Text, nullable=False) for name in ("kind", "name")),
    *(Column(name, Date, nullable=False) for name in ("first", "last")),
    Column("trucks", Integer),
    sqlite_autoincrement=True,
)

runs = Table(
    "runs",
    metadata,
    Column("id", Integer, primary_key=True),
    *(Column(name, Text, nullable=False) for name in ("name", "note", "kind", "status")),
    Column("created", DateTime, nullable=False),
    *(Column(name, Text, nullable=False) for name in ("scenario_name", "currency", "version", "message")),
    Column("settings", JSON, nullable=False),
    Column("parent", Integer, ForeignKey("runs.id", ondelete="SET NULL")),
    *(Column(name, Float) for name in ("total_cost", "demand_met", "lower_bound", "gap")),
    Column("evaluations", Integer, nullable=False),
    Column("seconds", Float, nullable=False),
    Column("stop_requested", Boolean, nullable=False),
    Column("costs", JSON(none_as_null=True)),  # set together with the plan's tables
    Column("best_schedule", JSON(none_as_null=True)),  # saved every few seconds
    Column("deleted", DateTime),  # it can be brought back for a while
    Column("revenue", Float, nullable=False, server_default="0"),
    Column("adopted", DateTime),
    Column("forest_id", Integer, ForeignKey("forests.id")),
    Column("in_force", Boolean, nullable=False, server_default="0"),  # for at most one run of a forest
    sqlite_autoincrement=True,  # the number of a deleted run is never given out again
)

roles = Table(
    "roles",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("forest", Integer, ForeignKey("forests.id", ondelete="CASCADE")),  # none: every forest
    *(Column(name, Text, nullable=False) for name in ("person", "role")),
    *(Column(name, Text) for name in ("kind", "name")),  # what a field user is tied to
    sqlite_autoincrement=True,
)

field_reports = Table(
    "field_reports",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("forest", Integer, ForeignKey("forests.id", ondelete="CASCADE"), nullable=False),
    *(Column(name, Text, nullable=False) for name in ("crew", "stand", "person", "status")),
    Column("day", Date, nullable=False),
    Column("m3", Float, nullable=False),
    Column("finished", Boolean, nullable=False),
    Column("sent", DateTime, nullable=False),
    sqlite_autoincrement=True,
)

# Who did what. It has no foreign keys, since it outlives the runs and forests that it tells of.
events = Table(
    "events",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("at", DateTime, nullable=False),
    *(Column(name, Text, nullable=False) for name in ("person", "action", "forest")),
    *(Column(name, Integer) for name in ("forest_id", "run")),
    Column("details", JSON, nullable=False),
    sqlite_autoincrement=True,
)

# Work in the dashboard that is not yet a scenario or a run. The name of a signed-in person's begins with their address.
drafts = Table(
    "drafts", metadata, Column("name", Text, primary_key=True), Column("content", LargeBinary, nullable=False)
)


def _of_run(name: str, *columns: Column[Any]) -> Table:
    run = Column("run", Integer, ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True)
    return Table(name, metadata, run, Column("position", Integer, primary_key=True), *columns, sqlite_with_rowid=False)


run_scenarios = _of_run("run_scenarios", Column("scenario", LargeBinary, nullable=False))
replans = _of_run(
    "replans",
    Column("handover", JSON, nullable=False),
    *(Column(name, LargeBinary, nullable=False) for name in ("scenario", "derived", "facts")),
)
stress_tests = _of_run("stress_tests", Column("result", JSON, nullable=False))
history = _of_run(
    "history",
    Column("seconds", Float),
    Column("generation", Integer),
    Column("evaluations", Integer),
    *(Column(name, Float) for name in ("best_cost", "demand_met", "lower_bound")),
)
_TYPES: dict[str, Any] = {"bool": Boolean, "int64": Integer, "float64": Float}  # dates are ISO text
plan_tables = {
    name: _of_run(name, *(Column(column, _TYPES.get(kind, Text)) for column, kind in columns.items()))
    for name, columns in PLAN_COLUMNS.items()
}
