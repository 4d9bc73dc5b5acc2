"""Alembic's entry point. database.py gives it a connection that already holds the lock."""

from alembic import context

from dashboard.library.database import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
with context.begin_transaction():
    context.run_migrations()
