"""The operator's commands. Their libraries are imported when needed, so that other commands start quickly."""

import contextlib
import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dashboard.cli.output import JsonOption, print_json, print_table, printable
from dashboard.person import Role
from dashboard.settings import read_settings
from engine.surface import UgfbnError

if TYPE_CHECKING:
    from dashboard.hosting.accounts import Accounts
    from dashboard.library.database import Database

users = typer.Typer(help="Manage local accounts, and everyone's sessions.", no_args_is_help=True)
_Name = Annotated[str, typer.Argument(metavar="NAME", show_default=False)]
_File = Annotated[Path, typer.Argument(metavar="FILE", show_default=False)]
_ROLES = "Viewers explore; editors also save."


@contextlib.contextmanager
def _database() -> Iterator["Database"]:
    from dashboard.library.database import Database, DatabaseDown

    try:
        with contextlib.closing(Database((settings := read_settings()).database)) as database:
            unset = ", since DATABASE_URL is not set" * (not settings.database_url)
            print(printable(f"Database: {database.title}{unset}"), file=sys.stderr)
            yield database
    except DatabaseDown as down:
        raise UgfbnError(f"Cannot use the database {down.cause}") from None


@contextlib.contextmanager
def _accounts() -> Iterator["Accounts"]:
    from dashboard.hosting.accounts import Accounts

    with _database() as database:
        yield Accounts(database)


def _password() -> str:
    """Never an argument, which other users of the machine could see."""
    if sys.stdin.isatty():
        return typer.prompt("Password", hide_input=True, confirmation_prompt=True)
    return sys.stdin.readline().rstrip("\r\n")


@users.command("add")
def add_user(name: _Name, role: Annotated[Role, typer.Option(help=_ROLES)] = "viewer") -> None:
    """Add an account. The password is asked for, or read from standard input."""
    with _accounts() as accounts:
        accounts.add(name, _password(), role)
    print(f"Added {name.lower()}, as {role}.")


@users.command("set")
def change_user(
    name: _Name,
    role: Annotated[Role | None, typer.Option(help=_ROLES)] = None,
    password: Annotated[bool, typer.Option("--password", help="Ask for a new password.")] = False,
) -> None:
    """Change an account's role or password. It is signed out, and may try again at once."""
    if not role and not password:
        raise UgfbnError("Give --role, --password or both.")
    with _accounts() as accounts:
        accounts.change(name, _password() if password else None, role)
    print(printable(f"Changed {name}."))


@users.command("remove")
def remove_user(name: _Name) -> None:
    """Remove an account. What it saved stays."""
    with _accounts() as accounts:
        accounts.remove(name)
    print(printable(f"Removed {name}."))


@users.command("list")
def list_users() -> None:
    """List the accounts."""
    with _accounts() as accounts:
        print_table(["Name", "Role"], accounts.roles().items(), 2)


@users.command("sessions")
def list_sessions() -> None:
    """List who is signed in, and why they have their role."""
    with _accounts() as accounts:
        print_table(["Name", "Role", "Subject", "Reason"], accounts.signed_in(), 4)


@users.command("sign-out")
def end_sessions(name: _Name) -> None:
    """End a person's sessions, however they signed in. Give their name or their subject."""
    with _accounts() as accounts:
        person = accounts.end_sessions(name)
    print(printable(f"Signed out {person.name} ({person.subject})."))


def audit_command(
    last: Annotated[int, typer.Option(min=1, max=10**9, help="How many lines.")] = 100, as_json: JsonOption = False
) -> None:
    """Show who changed accounts and roles, and who deleted or restored what."""
    from dashboard.library.audit import trail

    with _database() as database:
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
    with _database() as database:
        database.migrate()
        print(f"The library in {database.title} is up to date.")


def _counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{name}: {count:,}" for name, count in counts.items())


def backup_command(file: _File) -> None:
    """Write the library and the accounts to a new file. The server may keep running."""
    from dashboard.library.backup import back_up

    with _database() as database:
        print(f"Backed up {database.title} to {file} ({_counted(back_up(database, file))}).")


def restore_command(file: _File) -> None:
    """Fill an empty library from a backup, on SQLite or PostgreSQL."""
    from dashboard.library.backup import restore

    with _database() as database:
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
