"""Roles, the history, reports from the field, and whose a saved scenario is."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def _table(name: str, *parts: sa.schema.SchemaItem) -> None:
    key = sa.Column("id", sa.Integer, nullable=False), sa.PrimaryKeyConstraint("id", name=f"pk_{name}")
    op.create_table(name, *key, *parts, sqlite_autoincrement=True)


def _of_forest(table: str, nullable: bool) -> tuple[sa.schema.SchemaItem, ...]:
    link = sa.ForeignKeyConstraint(["forest"], ["forests.id"], name=f"fk_{table}_forest", ondelete="CASCADE")
    return sa.Column("forest", sa.Integer, nullable=nullable), link


def upgrade() -> None:
    op.add_column("scenarios", sa.Column("owner", sa.Text, nullable=False, server_default=""))
    op.add_column("scenarios", sa.Column("forest_id", sa.Integer))
    _table(
        "roles",
        *_of_forest("roles", nullable=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("person", "role")),
        *(sa.Column(name, sa.Text) for name in ("kind", "name")),
    )
    _table(
        "field_reports",
        *_of_forest("field_reports", nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("crew", "stand", "person", "status")),
        sa.Column("day", sa.Date, nullable=False),
        sa.Column("m3", sa.Float, nullable=False),
        sa.Column("finished", sa.Boolean, nullable=False),
        sa.Column("sent", sa.DateTime, nullable=False),
    )
    _table(
        "events",
        sa.Column("at", sa.DateTime, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("person", "action", "forest")),
        *(sa.Column(name, sa.Integer) for name in ("forest_id", "run")),
        sa.Column("details", sa.JSON, nullable=False),
    )
    for change in ("UPDATE", "DELETE"):
        refusal = "SELECT RAISE(ABORT, 'the history is only added to')"
        op.execute(f"CREATE TRIGGER events_no_{change.lower()} BEFORE {change} ON events BEGIN {refusal}; END")
