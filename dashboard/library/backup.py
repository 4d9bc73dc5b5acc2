"""A backup is a SQLite library of its own, so an old one is brought up to date by the same migrations."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import sqlalchemy as sql

from dashboard.library.audit import record
from dashboard.library.database import Database, DatabaseDown, revision_of
from dashboard.library.store import digest_of
from dashboard.library.tables import accounts, audit, entries, versions
from engine.surface import UgfbnError

# Sessions and attempts are left out, so a restore signs everyone out.
_KEPT = (accounts.name, entries.name, versions.name, audit.name)


@contextlib.contextmanager
def _scratch_library(beside: Path | None = None) -> Iterator[tuple[Database, Path]]:
    with tempfile.TemporaryDirectory(dir=beside, prefix=".ugfbn-") as folder:
        file = Path(folder, "library.db")
        with contextlib.closing(Database(sql.URL.create("sqlite", database=str(file)))) as database:
            yield database, file


def _copy(source: sql.Connection, target: sql.Connection) -> dict[str, int]:
    counts = {}
    # A library that is not up to date has fewer tables.
    for name in filter(sql.inspect(source).has_table, _KEPT):
        read, written = (sql.Table(name, sql.MetaData(), autoload_with=each) for each in (source, target))
        counts[name.removeprefix("ugfbn_")] = 0
        for rows in source.execute(read.select().execution_options(yield_per=20)).mappings().partitions():
            target.execute(written.insert(), [dict(row) for row in rows])
            counts[name.removeprefix("ugfbn_")] += len(rows)
    return counts


def back_up(database: Database, file: Path) -> dict[str, int]:
    """Copy the library to a file as it is at one moment, which is safe while the server runs.

    The library itself is not migrated.
    """
    if file.exists():
        raise UgfbnError(f"{file} exists already, and is left as it is. Choose another name.")
    try:
        with _scratch_library(file.parent) as (copy, draft), database.transaction(writes=False) as source:
            revision = revision_of(source)
            if revision is None:
                raise UgfbnError(f"There is no library in {database.title} yet. Is DATABASE_URL set as the server's?")
            copy.migrate(revision)
            with copy.transaction(writes=True) as target:
                counts = _copy(source, target)
            copy.close()
            draft.replace(file)
    except OSError as error:
        raise UgfbnError(f"Cannot write {file}: {error.strerror}.") from None
    return counts


def restore(database: Database, file: Path) -> dict[str, int]:
    """Copy a backup into an empty library, all or nothing."""
    with _scratch_library() as (copy, draft):
        try:
            shutil.copyfile(file, draft)
        except OSError as error:
            raise UgfbnError(f"Cannot read {file}: {error.strerror}.") from None
        _check(copy, file)
        with copy.transaction(writes=False) as source, database.writing() as target:
            if any(target.execute(table.select().limit(1)).first() for table in (accounts, entries)):
                raise UgfbnError(
                    f"The library in {database.title} is not empty, and is left as it is. "
                    "Set DATABASE_URL to a new database, and restore into that."
                )
            counts = _copy(source, target)
            record(target, None, "restored a backup", database.title, file.name)
            return counts


def _check(copy: Database, file: Path) -> None:
    try:
        with copy.transaction(writes=False) as connection:
            is_sound = connection.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok" and revision_of(connection)
        if is_sound:
            with copy.reading() as connection:
                saved = connection.execute(sql.select(versions.c.content, versions.c.digest))
                is_sound = all(digest_of(str(text)) == digest for text, digest in saved)
    except DatabaseDown:
        is_sound = False
    if not is_sound:
        raise UgfbnError(f"{file} is damaged, or is not a file that `ugfbn backup` wrote. Nothing was restored.")
