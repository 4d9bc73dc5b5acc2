"""The operator's commands. Their libraries are imported when needed, so that other commands start quickly."""

import contextlib
import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dashboard.cli.output import JsonOption, print_json, print_table, printable
from dashboard.settings import read_settings
from engine.surface import UgfbnError

if TYPE_CHECKING:
    from dashboard.library.database import Database

_File = Annotated[Path, typer.Argument(metavar="FILE", show_default=False)]


@contextlib.contextmanager
def opened_database() -> Iterator["Database"]:
    """Open the library's database, and say on standard error which it is."""
    from dashboard.library.database import Database, DatabaseDown

    try:
        with contextlib.closing(Database((settings := read_settings()).database)) as database:
            unset = ", since DATABASE_URL is not set" * (not settings.database_url)
            print(printable(f"Database: {database.title}{unset}"), file=sys.stderr)
            yield database
    except DatabaseDown as down:
        raise UgfbnError(f"Cannot use the database {down.cause}") from None


def audit_command(
    last: Annotated[int, typer.Option(min=1, max=10**9, help="How many lines.")] = 100, as_json: JsonOption = False
) -> None:
    """Show who changed accounts and roles, and who deleted or restored what."""
    from dashboard.library.audit import trail

    with opened_database() as database:
        lines = [
            line._asdict() | {"at": f"{datetime.fromtimestamp(line.at, UTC):%Y-%m-%dT%H:%M:%SZ}"}
            for line in trail(database, last)
        ]
    if as_json:
        print_json({"audit": lines})
    else:
        print_table(["When", "Who", "Did", "To", "Detail"], [[*line.values()] for line in lines], 5)


def doctor_command() -> None:
    """Check the settings, the database, Redis, the workers and the provider. The status is 1 if any has a fault."""
    from dashboard.hosting.doctor import examine

    findings = list(examine())
    for subject, is_sound, text in findings:
        print(printable(f"{'ok' if is_sound else 'FAULT':6}{subject:11}{text}"))
    raise typer.Exit(int(not all(finding.is_sound for finding in findings)))


def migrate_command() -> None:
    """Check the settings, and bring the library's tables up to date."""
    with opened_database() as database:
        database.migrate()
        print(f"The library in {database.title} is up to date.")


def _counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{name}: {count:,}" for name, count in counts.items())


def backup_command(file: _File) -> None:
    """Write the library and the accounts to a new file. The server may keep running."""
    from dashboard.library.backup import back_up

    with opened_database() as database:
        print(f"Backed up {database.title} to {file} ({_counted(back_up(database, file))}).")


def restore_command(file: _File) -> None:
    """Fill an empty library from a backup, on SQLite or PostgreSQL."""
    from dashboard.library.backup import restore

    with opened_database() as database:
        print(f"Restored {file} into {database.title} ({_counted(restore(database, file))}).")


def worker_command() -> None:
    """Run long jobs from the queue in Redis."""
    from dashboard.hosting.logs import start_logging
    from dashboard.jobs.queue import work

    settings = read_settings()
    if not settings.redis_url:
        raise UgfbnError("A worker needs REDIS_URL. Without it, the web process runs the jobs and needs no worker.")
    start_logging(settings)
    work(settings)
