"""Local accounts, the limit on attempts, and sessions. All are in the database, so every worker agrees."""

import hashlib
import re
import secrets
import time
from functools import cache

import sqlalchemy as sql
from werkzeug.security import check_password_hash, generate_password_hash

from dashboard.library.database import Database
from dashboard.library.tables import accounts, attempts, sessions
from dashboard.person import Person, Role
from engine.surface import UgfbnError, quoted

MOST_ATTEMPTS = 5
_MOST_ATTEMPTS_BY_ADDRESS = 100
_ATTEMPT_MINUTES = 15
_PASSWORD_LENGTHS = range(12, 1001)
_NAME = re.compile(r"[\w.@+-]{1,100}")
_SESSION = sql.select(sessions.c.name, sessions.c.role, sessions.c.subject).where(
    sessions.c.digest == sql.bindparam("digest"), sessions.c.expires > sql.bindparam("now")
)


class TooManyAttempts(UgfbnError):
    pass


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _hashed(password: str) -> str:
    if len(password) not in _PASSWORD_LENGTHS:
        raise UgfbnError(f"A password needs {_PASSWORD_LENGTHS[0]} to {_PASSWORD_LENGTHS[-1]:,} characters.")
    return generate_password_hash(password, "scrypt")


@cache
def _decoy() -> str:
    """Checked for an unknown name, so that the time taken does not tell who has an account."""
    return _hashed(secrets.token_hex())


class Accounts:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, name: str, password: str, role: Role) -> None:
        if not _NAME.fullmatch(name.lower()):
            raise UgfbnError(f"A name is 1 to 100 letters, digits and . @ + - _, not {quoted(name)}.")
        row = {"name": name.lower(), "password": _hashed(password), "role": role}
        try:
            with self._database.writing() as connection:
                connection.execute(accounts.insert().values(row))
        except sql.exc.IntegrityError:
            raise UgfbnError(f"There is an account {quoted(name)} already. `ugfbn user set` changes it.") from None

    def change(self, name: str, password: str | None, role: Role | None) -> None:
        changes = {"password": None if password is None else _hashed(password), "role": role}
        self._alter(name, accounts.update().values({key: value for key, value in changes.items() if value}))

    def remove(self, name: str) -> None:
        self._alter(name, accounts.delete())

    def _alter(self, name: str, statement: sql.Update | sql.Delete) -> None:
        """Also signs the account out everywhere, and lifts its limit on attempts."""
        name = name.lower()
        with self._database.writing() as connection:
            if not connection.execute(statement.where(accounts.c.name == name)).rowcount:
                raise UgfbnError(f"There is no account {quoted(name)}. `ugfbn user list` shows them.")
            connection.execute(sessions.delete().where(sessions.c.subject == f"accounts:{name}"))
            connection.execute(attempts.delete().where(attempts.c.name == _digest(name)))

    def roles(self) -> dict[str, str]:
        with self._database.reading() as connection:
            return {row.name: row.role for row in connection.execute(accounts.select().order_by(accounts.c.name))}

    def verify(self, name: str, password: str, address: str) -> Person | None:
        name = name.strip().lower()
        attempt = self._count_attempt(_digest(name), _digest(address))
        with self._database.reading() as connection:
            wanted = name if _NAME.fullmatch(name) else ""
            account = connection.execute(accounts.select().where(accounts.c.name == wanted)).first()
        if not check_password_hash(account.password if account else _decoy(), password) or account is None:
            return None
        with self._database.writing() as connection:
            connection.execute(attempts.delete().where(attempts.c.name == attempt))
        return Person(name, account.role, f"accounts:{name}")

    def _count_attempt(self, name: str, address: str) -> str:
        """Recorded before it is counted, so that attempts made at once cannot all pass."""
        own, now = secrets.token_hex(16), time.time()
        with self._database.writing() as connection:
            connection.execute(attempts.delete().where(attempts.c.at < now - 60 * _ATTEMPT_MINUTES))
            connection.execute(attempts.insert().values(id=own, name=name, address=address, at=now))
        with self._database.writing() as connection:
            by_name, by_address = (
                connection.execute(sql.select(sql.func.count()).where(match)).scalar_one()
                for match in (attempts.c.name == name, attempts.c.address == address)
            )
            if by_name <= MOST_ATTEMPTS and by_address <= _MOST_ATTEMPTS_BY_ADDRESS:
                return name
            connection.execute(attempts.delete().where(attempts.c.id == own))
        raise TooManyAttempts(f"Too many wrong attempts. Try again in {_ATTEMPT_MINUTES} minutes.")

    def open_session(self, person: Person, hours: float) -> str:
        token, now = secrets.token_urlsafe(), time.time()
        row = {**person._asdict(), "digest": _digest(token), "expires": now + 3600 * hours}
        with self._database.writing() as connection:
            connection.execute(sessions.delete().where(sessions.c.expires < now))
            connection.execute(sessions.insert().values(row))
        return token

    def person(self, token: str) -> Person | None:
        with self._database.reading() as connection:
            row = connection.execute(_SESSION, {"digest": _digest(token), "now": time.time()}).first()
        return Person(*row) if row else None

    def close_session(self, token: str) -> None:
        with self._database.writing() as connection:
            connection.execute(sessions.delete().where(sessions.c.digest == _digest(token)))
