"""A dispatch's loads, loaders, truck hours and shortages."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"
_OTHER_TYPES = {"loads": sa.Integer, "trucks": sa.Integer, "arrives": sa.Boolean, "full": sa.Boolean}


def upgrade() -> None:
    for name, texts, others in (
        ("loads", "date carrier stand product client", "loads m3 km hours cost"),
        ("loaders", "date carrier stand", "arrives"),
        ("truck_hours", "date carrier", "trucks hours used_hours idle_hours full truck_worth loader_worth"),
        ("truck_shortages", "date client product order", "m3"),
    ):
        op.create_table(
            name,
            sa.Column("run", sa.Integer, nullable=False),
            sa.Column("position", sa.Integer, nullable=False),
            *(sa.Column(column, sa.Text) for column in texts.split()),
            *(sa.Column(column, _OTHER_TYPES.get(column, sa.Float)) for column in others.split()),
            sa.PrimaryKeyConstraint("run", "position", name=f"pk_{name}"),
            sa.ForeignKeyConstraint(["run"], ["runs.id"], name=f"fk_{name}_run", ondelete="CASCADE"),
            sqlite_with_rowid=False,
        )
