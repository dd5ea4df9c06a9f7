"""Forests as rows, with their news. Runs are grouped as the release before showed them."""

import re
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_ADDED = re.compile(r"(, edit(ed|ado)( \d+)?| from \d{4}-\d\d-\d\d| desde \d\d/\d\d/\d{4})+$")


def upgrade() -> None:
    op.create_table(
        "forests",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("choices", sa.JSON, nullable=False, server_default="{}"),
        sa.PrimaryKeyConstraint("id", name="pk_forests"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "news",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("forest", sa.Integer, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("kind", "name")),
        *(sa.Column(name, sa.Date, nullable=False) for name in ("first", "last")),
        sa.Column("trucks", sa.Integer),
        sa.PrimaryKeyConstraint("id", name="pk_news"),
        sa.ForeignKeyConstraint(["forest"], ["forests.id"], name="fk_news_forest", ondelete="CASCADE"),
        sqlite_autoincrement=True,
    )
    op.execute("ALTER TABLE runs ADD COLUMN forest_id INTEGER CONSTRAINT fk_runs_forest_id REFERENCES forests (id)")
    op.add_column("runs", sa.Column("in_force", sa.Boolean, nullable=False, server_default="0"))
    execute = op.get_bind().exec_driver_sql
    runs = list(execute("SELECT id, scenario_name, parent, adopted, deleted FROM runs ORDER BY id"))
    for name, own in _grouped(runs).items():
        forest = execute("INSERT INTO forests (name) VALUES (?)", (name,)).lastrowid
        _, in_force = max(((run.adopted, run.id) for run in own if run.adopted and not run.deleted), default=("", 0))
        for run in own:
            execute("UPDATE runs SET forest_id = ?, in_force = ? WHERE id = ?", (forest, run.id == in_force, run.id))


def _grouped(runs: list[Any]) -> dict[str, list[Any]]:
    """Deleted runs were not shown, so they come last and bear on no other."""
    forests: dict[str, list[Any]] = {}
    names: dict[int, str] = {}
    for run in sorted(runs, key=lambda run: bool(run.deleted)):
        name = _ADDED.sub("", run.scenario_name) or run.scenario_name
        varied = next((known for known in forests if name.startswith(f"{known}: ")), name)
        names[run.id] = names.get(run.parent, varied)
        forests.setdefault(names[run.id], []).append(run)
    return forests
