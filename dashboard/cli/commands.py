"""The list of commands. Only the one that is run is imported: the others' help is read from their source."""

import ast
import importlib
import importlib.util
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import typer

from dashboard.analyses import analysis_modules, find_analysis

SERVERS = ("serve", "worker")
"""The commands that run until they are stopped."""

_QUESTIONS, _FILES, _HOSTING = "Questions about a model", "Files", "Hosting"


class _Command(NamedTuple):
    """Where a command is defined: a function or a Typer group in a module, or else the module's analysis."""

    panel: str | None
    module: str
    attribute: str | None = None


# Each analysis is a command too, without being listed. An entry here takes the place of one with its name.
_COMMANDS = {
    "serve": _Command(None, "dashboard.cli.serve", "serve_command"),
    "check": _Command(_FILES, "dashboard.cli.check", "check_command"),
    "convert": _Command(_FILES, "dashboard.cli.files", "convert_command"),
    "report": _Command(_FILES, "dashboard.cli.files", "report_command"),
    "template": _Command(_FILES, "dashboard.cli.files", "template_command"),
    "schema": _Command(_FILES, "dashboard.cli.files", "schema_command"),
    "cases": _Command(_FILES, "dashboard.cli.cases", "cases_command"),
    "doctor": _Command(_HOSTING, "dashboard.cli.hosting", "doctor_command"),
    "audit": _Command(_HOSTING, "dashboard.cli.hosting", "audit_command"),
    "migrate": _Command(_HOSTING, "dashboard.cli.hosting", "migrate_command"),
    "worker": _Command(_HOSTING, "dashboard.cli.hosting", "worker_command"),
    "backup": _Command(_HOSTING, "dashboard.cli.hosting", "backup_command"),
    "restore": _Command(_HOSTING, "dashboard.cli.hosting", "restore_command"),
    "user": _Command(_HOSTING, "dashboard.cli.users", "users"),
}


def all_commands() -> dict[str, _Command]:
    """Return every command by name, in the order of `--help`."""
    analyses = analysis_modules().items()
    return {name: _Command(_QUESTIONS, module) for name, module in analyses if name not in _COMMANDS} | _COMMANDS


def build_app(chosen: str | None) -> typer.Typer:
    """Return the Typer app in which the `chosen` command can run. Every other command is only a name and its help."""
    app = typer.Typer(
        help="Exact reliability of multi-state systems.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    for name, command in all_commands().items():
        defined = _imported(name, command) if name == chosen else _placeholder
        if isinstance(defined, typer.Typer):
            app.add_typer(defined, name=name, help=_help(command), rich_help_panel=command.panel)
        else:
            app.command(name, help=_help(command), rich_help_panel=command.panel)(defined)
    return app


def _placeholder() -> None:
    """Stand in for a command that is not being run."""


def _imported(name: str, command: _Command) -> Callable[..., None] | typer.Typer:
    if command.attribute:
        return getattr(importlib.import_module(command.module), command.attribute)
    from dashboard.cli.analysis_command import command_for

    return command_for(find_analysis(name))


def _help(command: _Command) -> str:
    """Return the first paragraph of the docstring of the command's function, or else of its module."""
    module = _parsed(command.module)
    functions = {node.name: node for node in module.body if isinstance(node, ast.FunctionDef)}
    docstring = ast.get_docstring(functions.get(command.attribute or "") or module) or ""
    return " ".join(docstring.partition("\n\n")[0].split())


@cache
def _parsed(module: str) -> ast.Module:
    spec = importlib.util.find_spec(module)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(module)
    return ast.parse(Path(spec.origin).read_bytes())
