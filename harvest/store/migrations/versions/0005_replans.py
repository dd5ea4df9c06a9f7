"""What a replan remembers, and the plan in force."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("runs", sa.Column("adopted", sa.DateTime))
    op.create_table(
        "replans",
        sa.Column("run", sa.Integer, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("handover", sa.JSON, nullable=False),
        *(sa.Column(name, sa.LargeBinary, nullable=False) for name in ("scenario", "derived", "facts")),
        sa.PrimaryKeyConstraint("run", "position", name="pk_replans"),
        sa.ForeignKeyConstraint(["run"], ["runs.id"], name="fk_replans_run", ondelete="CASCADE"),
        sqlite_with_rowid=False,
    )
