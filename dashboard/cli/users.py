"""Manage local accounts, and everyone's sessions."""

import contextlib
import sys
from collections.abc import Iterator
from typing import Annotated

import typer

from dashboard.cli.hosting import opened_database
from dashboard.cli.output import print_table, printable
from dashboard.hosting.accounts import Accounts
from dashboard.person import Role
from engine.surface import UgfbnError

users = typer.Typer(no_args_is_help=True)
_Name = Annotated[str, typer.Argument(metavar="NAME", show_default=False)]
_ROLES = "Viewers explore; editors also save."


@contextlib.contextmanager
def _accounts() -> Iterator[Accounts]:
    with opened_database() as database:
        yield Accounts(database)


def _password() -> str:
    """Ask for a password, or read it from standard input. Other users of the machine could see an argument."""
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
