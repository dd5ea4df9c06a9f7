"""Saved scenarios, runs and their plans."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _columns(kind: Any, names: str, nullable: bool = True) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=nullable) for name in names.split()]


def _create_for_runs(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(
        name,
        *_columns(sa.Integer, "run position", nullable=False),
        *columns,
        sa.PrimaryKeyConstraint("run", "position", name=f"pk_{name}"),
        sa.ForeignKeyConstraint(["run"], ["runs.id"], name=f"fk_{name}_run", ondelete="CASCADE"),
        sqlite_with_rowid=False,
    )


def upgrade() -> None:
    op.create_table(
        "scenarios",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("created", sa.DateTime, nullable=False),
        sa.Column("scenario", sa.LargeBinary, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer, primary_key=True),
        *_columns(sa.Text, "name note kind status scenario_name currency version message", nullable=False),
        sa.Column("created", sa.DateTime, nullable=False),
        sa.Column("settings", sa.JSON, nullable=False),
        sa.Column("parent", sa.Integer, sa.ForeignKey("runs.id", name="fk_runs_parent", ondelete="SET NULL")),
        *_columns(sa.Float, "total_cost demand_met lower_bound gap"),
        sa.Column("evaluations", sa.Integer, nullable=False),
        sa.Column("seconds", sa.Float, nullable=False),
        sa.Column("stop_requested", sa.Boolean, nullable=False),
        *_columns(sa.JSON, "costs best_schedule"),
        sqlite_autoincrement=True,
    )
    _create_for_runs("run_scenarios", sa.Column("scenario", sa.LargeBinary, nullable=False))
    _create_for_runs("stress_tests", sa.Column("result", sa.JSON, nullable=False))
    _create_for_runs(
        "history",
        *_columns(sa.Integer, "generation evaluations"),
        *_columns(sa.Float, "seconds best_cost demand_met lower_bound"),
    )
    _create_for_runs(
        "jobs",
        *_columns(sa.Text, "crew stand start end"),
        sa.Column("finished", sa.Boolean),
        sa.Column("days", sa.Integer),
        *_columns(sa.Float, "m3 move_km harvest_cost move_cost"),
    )
    _create_for_runs(
        "piles", *_columns(sa.Text, "stand product cut crew"), *_columns(sa.Float, "m3 waste_m3 closing_m3 worth")
    )
    _create_for_runs(
        "deliveries", *_columns(sa.Text, "date stand product cut client"), *_columns(sa.Float, "m3 km haul_cost")
    )
    _create_for_runs(
        "needs", *_columns(sa.Text, "date client product"), *_columns(sa.Float, "m3 short_m3 penalty price")
    )
