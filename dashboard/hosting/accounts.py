"""Local accounts, the limit on attempts, and sessions. All are in the database, so every worker agrees."""

import hashlib
import re
import secrets
import time
from functools import cache

import sqlalchemy as sql
from werkzeug.security import check_password_hash, generate_password_hash

from dashboard.library.audit import record
from dashboard.library.database import Database
from dashboard.library.tables import accounts, attempts, audit, sessions
from dashboard.person import Person, Role
from engine.surface import UgfbnError, quoted

MOST_ATTEMPTS = 5
_MOST_ATTEMPTS_BY_ADDRESS = 100
_ATTEMPT_MINUTES = 15
_PASSWORD_LENGTHS = range(12, 1001)
_NAME = re.compile(r"[\w.@+-]{1,100}")
_SESSION = sql.select(sessions.c.name, sessions.c.role, sessions.c.subject, sessions.c.reason).where(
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
def _dummy_hash() -> str:
    """Return a hash to check for an unknown name, so that the time taken does not tell who has an account."""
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
                record(connection, None, "added an account", f"accounts:{name.lower()}", role)
        except sql.exc.IntegrityError:
            raise UgfbnError(f"There is an account {quoted(name)} already. `ugfbn user set` changes it.") from None

    def change(self, name: str, password: str | None, role: Role | None) -> None:
        changes = {"password": None if password is None else _hashed(password), "role": role}
        detail = ", ".join(filter(None, [role and f"now {role}", changes["password"] and "new password"]))
        update = accounts.update().values({key: value for key, value in changes.items() if value})
        self._alter(name, update, "changed an account", detail)

    def remove(self, name: str) -> None:
        self._alter(name, accounts.delete(), "removed an account")

    def _alter(self, name: str, statement: sql.Update | sql.Delete, action: str, detail: str = "") -> None:
        """Change or remove an account, sign it out everywhere, and lift its limit on attempts."""
        name = name.lower()
        with self._database.writing() as connection:
            if not connection.execute(statement.where(accounts.c.name == name)).rowcount:
                raise UgfbnError(f"There is no account {quoted(name)}. `ugfbn user list` shows them.")
            connection.execute(sessions.delete().where(sessions.c.subject == f"accounts:{name}"))
            connection.execute(attempts.delete().where(attempts.c.name == _digest(name)))
            record(connection, None, action, f"accounts:{name}", detail)

    def roles(self) -> dict[str, str]:
        with self._database.reading() as connection:
            return {row.name: row.role for row in connection.execute(accounts.select().order_by(accounts.c.name))}

    def verify(self, name: str, password: str, address: str) -> Person | None:
        name = name.strip().lower()
        attempt = self._count_attempt(_digest(name), _digest(address))
        with self._database.reading() as connection:
            wanted = name if _NAME.fullmatch(name) else ""
            account = connection.execute(accounts.select().where(accounts.c.name == wanted)).first()
        if not check_password_hash(account.password if account else _dummy_hash(), password) or account is None:
            return None
        with self._database.writing() as connection:
            connection.execute(attempts.delete().where(attempts.c.name == attempt))
        return Person(name, account.role, f"accounts:{name}")

    def _count_attempt(self, name: str, address: str) -> str:
        """Record an attempt to sign in and return its `name`, or refuse it if there have been too many.

        It is recorded before it is counted, so that attempts made at once cannot all pass.
        """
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
            # A provider's roles change out of our sight, so each is recorded when it is first seen.
            last = sql.select(audit.c.action).where(audit.c.target == person.subject, audit.c.action.like("became %"))
            action = f"became {person.role}"
            if person.reason and connection.execute(last.order_by(audit.c.at.desc()).limit(1)).scalar() != action:
                record(connection, person, action, person.subject, person.reason)
        return token

    def person(self, token: str) -> Person | None:
        with self._database.reading() as connection:
            row = connection.execute(_SESSION, {"digest": _digest(token), "now": time.time()}).first()
        return Person(*row) if row else None

    def close_session(self, token: str) -> None:
        with self._database.writing() as connection:
            connection.execute(sessions.delete().where(sessions.c.digest == _digest(token)))

    def signed_in(self) -> list[Person]:
        query = sql.select(*(sessions.c[name] for name in Person._fields)).where(sessions.c.expires > time.time())
        with self._database.reading() as connection:
            return sorted({Person(*row) for row in connection.execute(query)})

    def end_sessions(self, who: str) -> Person:
        """Sign a person out everywhere. `who` is a subject, or a name that only one signed-in person has."""
        people = {each.subject: each for each in self.signed_in()}
        found = [people[who]] if who in people else [p for p in people.values() if p.name.casefold() == who.casefold()]
        if len(found) != 1:
            cause = (
                f"Give one of: {', '.join(each.subject for each in found)}."
                if found
                else "`ugfbn user sessions` lists them."
            )
            raise UgfbnError(f"{len(found) or 'No'} signed-in people go by {quoted(who)}. {cause}")
        with self._database.writing() as connection:
            connection.execute(sessions.delete().where(sessions.c.subject == found[0].subject))
            record(connection, None, "ended the sessions of", found[0].subject, found[0].name)
        return found[0]
