"""Alembic runs this inside the caller's transaction, so an upgrade is whole or absent."""

from alembic import context

from masscal.record.store.tables import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
