"""Yards, orders, purchases, transfers and revenue."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("runs", sa.Column("revenue", sa.Float, nullable=False, server_default="0"))
    for table in ("deliveries", "needs"):
        op.add_column(table, sa.Column("order", sa.Text, server_default=""))
    for name, texts, numbers in (
        ("yards", "date client product", "used_m3 stock_m3"),
        ("purchases", "date supplier client product", "m3 cost"),
        ("transfers", "date from to product", "m3 cost"),
    ):
        op.create_table(
            name,
            sa.Column("run", sa.Integer, nullable=False),
            sa.Column("position", sa.Integer, nullable=False),
            *(sa.Column(column, sa.Text) for column in texts.split()),
            *(sa.Column(column, sa.Float) for column in numbers.split()),
            sa.PrimaryKeyConstraint("run", "position", name=f"pk_{name}"),
            sa.ForeignKeyConstraint(["run"], ["runs.id"], name=f"fk_{name}_run", ondelete="CASCADE"),
            sqlite_with_rowid=False,
        )
