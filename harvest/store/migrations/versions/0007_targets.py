"""Each job's pattern, and a plan's downgrades and targets."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("pattern", sa.Text))
    op.execute("UPDATE jobs SET pattern = ''")
    for name, columns, texts in (
        ("downgrades", "stand cut from to m3 cost", "stand cut from to"),
        ("targets", "target row from to value min max cost m3 saving", "target from to"),
    ):
        kinds = dict.fromkeys(texts.split(), sa.Text) | {"row": sa.Integer}
        op.create_table(
            name,
            sa.Column("run", sa.Integer, nullable=False),
            sa.Column("position", sa.Integer, nullable=False),
            *(sa.Column(column, kinds.get(column, sa.Float)) for column in columns.split()),
            sa.PrimaryKeyConstraint("run", "position", name=f"pk_{name}"),
            sa.ForeignKeyConstraint(["run"], ["runs.id"], name=f"fk_{name}_run", ondelete="CASCADE"),
            sqlite_with_rowid=False,
        )
