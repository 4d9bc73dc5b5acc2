"""The audit trail, and why each session has its role."""

from alembic import op
from sqlalchemy import Column, Double, Text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "ugfbn_audit",
        Column("id", Text, primary_key=True),
        Column("at", Double, nullable=False, index=True),
        Column("target", Text, nullable=False, index=True),
        *(Column(name, Text, nullable=False) for name in ("actor", "action", "detail")),
    )
    op.add_column("ugfbn_sessions", Column("reason", Text, nullable=False, server_default=""))
