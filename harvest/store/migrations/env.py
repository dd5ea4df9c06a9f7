"""Alembic runs this inside the transaction that `Database` has opened."""

from alembic import context

from harvest.store.tables import metadata

context.configure(context.config.attributes["connection"], target_metadata=metadata, render_as_batch=True)
context.run_migrations()
