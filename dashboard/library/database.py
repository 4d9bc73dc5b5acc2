"""Connections and migrations, alike on SQLite and PostgreSQL."""

import contextlib
import logging
import os
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sqlalchemy as sql
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from engine.surface import UgfbnError

VERSION_TABLE = "ugfbn_schema"
_MIGRATIONS = Path(__file__).parent / "migrations"
_MIGRATION_LOCK = 0x756766626E
# Alembic keeps its context in module globals.
_one_migration = threading.Lock()
_log = logging.getLogger(__name__)


class DatabaseDown(UgfbnError):
    """The database cannot be reached.

    `cause` is for the operator. It can name hosts and files, so visitors do not see it.
    """

    def __init__(self, cause: str) -> None:
        super().__init__("The library's database is not answering. Nothing that was saved is lost. Try again shortly.")
        self.cause = cause


class Database:
    """The library's database. It connects, and brings the tables up to date, when it is first used."""

    def __init__(self, url: str | sql.URL) -> None:
        try:
            self.url = sql.make_url(url)
        except (ValueError, sql.exc.ArgumentError):
            raise UgfbnError("DATABASE_URL cannot be read. Write postgresql://USER:PASSWORD@HOST:PORT/NAME.") from None
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        waits = {"timeout": 30} if self.is_sqlite else {"connect_timeout": 5, "tcp_user_timeout": 20_000}
        self._engine = sql.create_engine(
            self.url, connect_args=waits, pool_pre_ping=not self.is_sqlite, hide_parameters=True
        )
        self._is_current = False
        if self.is_sqlite:
            sql.event.listen(self._engine, "connect", _prepare_sqlite)

    @property
    def title(self) -> str:
        """The database's file, or its name and host, with no password."""
        if self.is_sqlite:
            return str(Path(str(self.url.database)).resolve())
        return f"{self.url.database} on {self.url.host or 'this machine'}{f':{self.url.port}' * bool(self.url.port)}"

    def close(self) -> None:
        self._engine.dispose()

    @contextlib.contextmanager
    def transaction(self, writes: bool) -> Iterator[sql.Connection]:
        """Open a transaction on the tables as they stand, unmigrated. A reader sees one moment's state throughout."""
        with self._connected() as connection:
            if not self.is_sqlite and not writes:
                connection.execution_options(isolation_level="REPEATABLE READ")
            with connection.begin():
                if self.is_sqlite:
                    # A writer that took its lock late could deadlock with another, and SQLite would fail it at once.
                    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
                yield connection

    def writing(self) -> contextlib.AbstractContextManager[sql.Connection]:
        self._bring_up_to_date()
        return self.transaction(writes=True)

    @contextlib.contextmanager
    def reading(self) -> Iterator[sql.Connection]:
        """Open a connection for queries that each stand alone."""
        self._bring_up_to_date()
        with self._connected() as connection:
            yield connection

    @contextlib.contextmanager
    def _connected(self) -> Iterator[sql.Connection]:
        try:
            if self.is_sqlite and not self._is_current:
                _create_private(Path(str(self.url.database)))
            with self._engine.connect() as connection:
                yield connection
        except sql.exc.IntegrityError:
            raise
        except (sql.exc.DBAPIError, sql.exc.TimeoutError, OSError) as error:
            cause = f"{self.title}: {str(getattr(error, 'orig', error)).splitlines()[0]}"
            _log.info("The database failed", extra={"facts": {"cause": cause}})
            raise DatabaseDown(cause) from None

    def answers(self) -> bool:
        try:
            with self.reading() as connection:
                return revision_of(connection) is not None
        except UgfbnError:
            return False

    def _bring_up_to_date(self) -> None:
        if not self._is_current:
            self.migrate()
            self._is_current = True

    def migrate(self, revision: str = "head") -> None:
        """Migrate the tables, in one transaction under one lock.

        So workers that start together take turns, and a crash leaves no migration half done.
        """
        config = _alembic()
        with _one_migration, self.transaction(writes=True) as connection:
            if not self.is_sqlite:
                connection.execute(sql.select(sql.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            if not {revision_of(connection), revision} <= {None, "head", *known_revisions()}:
                raise UgfbnError("This library was written by a newer ugfbn, and is left as it is. Upgrade ugfbn.")
            config.attributes["connection"] = connection
            command.upgrade(config, revision)


def _alembic() -> Config:
    config = Config()
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    return config


def known_revisions() -> list[str]:
    """Return the migrations' revisions, newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_alembic()).walk_revisions()]


def revision_of(connection: sql.Connection) -> str | None:
    return MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE}).get_current_revision()


def _create_private(file: Path) -> None:
    # Opening and closing a file that is in use would drop this process's SQLite locks on it.
    if not file.exists():
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with contextlib.suppress(FileExistsError):
            os.close(os.open(file, os.O_CREAT | os.O_EXCL, 0o600))


def _prepare_sqlite(connection: Any, _: object) -> None:
    # The driver would begin transactions by itself, and not for a change of tables.
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = EXTRA")
