"""The `ugfbn` command."""

import io
import sys

import typer

from dashboard.cli.compare import compare_command
from dashboard.cli.evaluate import evaluate_command
from dashboard.cli.files import convert_command, report_command, schema_command, template_command
from dashboard.cli.hosting import (
    audit_command,
    backup_command,
    doctor_command,
    migrate_command,
    restore_command,
    users,
    worker_command,
)
from dashboard.cli.models import cases_command, check_command
from dashboard.cli.optimize import optimize_command
from dashboard.cli.output import printable
from dashboard.cli.questions import availability_command, diagnose_command, importance_command, uncertainty_command
from dashboard.cli.serve import serve_command
from engine.surface import UgfbnError

app = typer.Typer(
    help="Exact reliability of multi-state systems.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
app.command("serve")(serve_command)
app.command("evaluate")(evaluate_command)
app.command("availability")(availability_command)
app.command("importance")(importance_command)
app.command("diagnose")(diagnose_command)
app.command("uncertainty")(uncertainty_command)
app.command("optimize")(optimize_command)
app.command("compare")(compare_command)
app.command("check")(check_command)
app.command("convert")(convert_command)
app.command("report")(report_command)
app.command("template")(template_command)
app.command("schema")(schema_command)
app.command("cases")(cases_command)
app.command("doctor", rich_help_panel="Hosting")(doctor_command)
app.command("audit", rich_help_panel="Hosting")(audit_command)
app.command("migrate", rich_help_panel="Hosting")(migrate_command)
app.command("worker", rich_help_panel="Hosting")(worker_command)
app.command("backup", rich_help_panel="Hosting")(backup_command)
app.command("restore", rich_help_panel="Hosting")(restore_command)
app.add_typer(users, name="user", rich_help_panel="Hosting")


def main(arguments: list[str] | None = None) -> None:
    # A Windows pipe may not be able to encode λ, or a user's names.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="ugfbn")
    except UgfbnError as error:
        print(printable(str(error)), file=sys.stderr)
        sys.exit(2)
