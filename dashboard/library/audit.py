"""Who changed an account or a role, or deleted or restored something. Each line is written with its change."""

import getpass
import secrets
import time
from typing import NamedTuple

import sqlalchemy as sql

from dashboard.library.database import Database
from dashboard.library.tables import audit
from dashboard.person import Person


class Line(NamedTuple):
    at: float
    actor: str
    action: str
    target: str
    detail: str


def own_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "This computer"


def record(connection: sql.Connection, by: Person | None, action: str, target: str, detail: str = "") -> None:
    """Add a line to the audit trail. With no person, the actor is whoever runs the command."""
    actor = f"{by.name} ({by.subject or 'not signed in'})" if by else f"{own_name()} (command)"
    connection.execute(
        audit.insert().values(id=secrets.token_hex(16), **Line(time.time(), actor, action, target, detail)._asdict())
    )


def trail(database: Database, most: int) -> list[Line]:
    """Return the audit trail's newest lines, oldest first."""
    query = sql.select(*(audit.c[name] for name in Line._fields)).order_by(audit.c.at.desc()).limit(most)
    with database.reading() as connection:
        return [Line(*row) for row in connection.execute(query)][::-1]
