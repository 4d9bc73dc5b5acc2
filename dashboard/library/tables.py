"""The tables as they are today. A change here needs a migration. Times are seconds since 1970."""

from sqlalchemy import Boolean, Column, Double, ForeignKey, Integer, MetaData, Table, Text

metadata = MetaData()

entries = Table(
    "ugfbn_entries",
    metadata,
    Column("id", Text, primary_key=True),
    Column("kind", Text, nullable=False, index=True),
    Column("current", Integer, nullable=False),
    Column("latest", Integer, nullable=False),
    Column("deleted_by", Text),
)

versions = Table(
    "ugfbn_versions",
    metadata,
    Column("entry", Text, ForeignKey("ugfbn_entries.id"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("note", Text, nullable=False),
    Column("author", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("saved_at", Double, nullable=False),
    Column("based_on", Integer, nullable=False),
    Column("conflicts", Boolean, nullable=False),
    Column("request", Text, nullable=False, unique=True),
    Column("digest", Text, nullable=False),
    Column("content", Text, nullable=False),
)

accounts = Table(
    "ugfbn_accounts",
    metadata,
    Column("name", Text, primary_key=True),
    Column("password", Text, nullable=False),
    Column("role", Text, nullable=False),
)

sessions = Table(
    "ugfbn_sessions",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("subject", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("expires", Double, nullable=False),
    Column("reason", Text, nullable=False, server_default=""),
)

attempts = Table(
    "ugfbn_attempts",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text, nullable=False, index=True),
    Column("address", Text, nullable=False, index=True),
    Column("at", Double, nullable=False),
)

audit = Table(
    "ugfbn_audit",
    metadata,
    Column("id", Text, primary_key=True),
    Column("at", Double, nullable=False, index=True),
    Column("target", Text, nullable=False, index=True),
    Column("actor", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("detail", Text, nullable=False),
)
