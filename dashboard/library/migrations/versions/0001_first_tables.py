"""The library, accounts and sessions."""

from alembic import op
from sqlalchemy import Boolean, Column, Double, ForeignKey, Integer, Text

revision = "0001"
down_revision = None


def _texts(*names: str, index: bool = False) -> list[Column]:
    return [Column(name, Text, nullable=False, index=index) for name in names]


def upgrade() -> None:
    op.create_table(
        "ugfbn_entries",
        Column("id", Text, primary_key=True),
        *_texts("kind", index=True),
        *(Column(name, Integer, nullable=False) for name in ("current", "latest")),
        Column("deleted_by", Text),
    )
    op.create_table(
        "ugfbn_versions",
        Column("entry", Text, ForeignKey("ugfbn_entries.id"), primary_key=True),
        Column("number", Integer, primary_key=True),
        *_texts("name", "note", "author", "subject"),
        Column("saved_at", Double, nullable=False),
        Column("based_on", Integer, nullable=False),
        Column("conflicts", Boolean, nullable=False),
        Column("request", Text, nullable=False, unique=True),
        *_texts("digest", "content"),
    )
    op.create_table("ugfbn_accounts", Column("name", Text, primary_key=True), *_texts("password", "role"))
    op.create_table(
        "ugfbn_sessions",
        Column("digest", Text, primary_key=True),
        *_texts("subject", "name", "role"),
        Column("expires", Double, nullable=False),
    )
    op.create_table(
        "ugfbn_attempts",
        Column("id", Text, primary_key=True),
        *_texts("name", "address", index=True),
        Column("at", Double, nullable=False),
    )
