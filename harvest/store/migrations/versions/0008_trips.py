"""Each truck's trips, the wood that loaders leave, and the loads that would not fit single trucks."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("loaders", sa.Column("left_m3", sa.Float))
    op.execute("UPDATE loaders SET left_m3 = 0")
    op.add_column("truck_hours", sa.Column("unfit_loads", sa.Float))  # blank: nobody has counted them
    kinds = {"truck": sa.Integer, "m3": sa.Float, "hours": sa.Float}
    columns = ("date", "carrier", "truck", "stand", "product", "client", "m3", "hours")
    op.create_table(
        "trips",
        sa.Column("run", sa.Integer, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        *(sa.Column(column, kinds.get(column, sa.Text)) for column in columns),
        sa.PrimaryKeyConstraint("run", "position", name="pk_trips"),
        sa.ForeignKeyConstraint(["run"], ["runs.id"], name="fk_trips_run", ondelete="CASCADE"),
        sqlite_with_rowid=False,
    )
