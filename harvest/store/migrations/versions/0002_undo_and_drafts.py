"""Deleting can be undone, and unsaved work in the dashboard is kept."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for table in ("runs", "scenarios"):
        op.add_column(table, sa.Column("deleted", sa.DateTime))
    op.create_table(
        "drafts", sa.Column("name", sa.Text, primary_key=True), sa.Column("content", sa.LargeBinary, nullable=False)
    )
