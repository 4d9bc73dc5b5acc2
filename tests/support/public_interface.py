"""Lists what a program may rely on, a line for each name, flag, JSON key and address.

`python -m tests.support.public_interface > tests/released_interface.txt` records it for a release.
"""

import contextlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import engine
from dashboard.app import create_app
from dashboard.cli import main
from dashboard.pages import all_pages
from dashboard.settings import Settings, read_settings, variable

CASES = ("bridge", "px4-autopilot", "pumping-station", "shutdown-function")
QUESTIONS = ("evaluate", "availability", "importance", "diagnose", "uncertainty", "optimize", "check")


def exports():
    for name in engine.__all__:
        value = getattr(engine, name)
        yield name
        with contextlib.suppress(ValueError):
            for at, each in enumerate(inspect.signature(value).parameters.values()):
                position = f" at {at}" if each.kind == each.POSITIONAL_OR_KEYWORD else ""
                default = "" if each.default is each.empty else f" = {each.default!r}"
                yield f"{name}({each.name}{position}{default})"
        if inspect.isclass(value):
            own = (member for base in value.__mro__ if base.__module__ != "builtins" for member in vars(base))
            yield from (f"{name}.{member}" for member in own if not member.startswith("_"))


def _printed(*arguments):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()), contextlib.suppress(SystemExit):
        main(list(arguments))
    return re.sub(r"\x1b\[[\d;]*m", "", out.getvalue())


def flags(*command):
    text = _printed(*command, "--help")
    yield from (" ".join(("ugfbn", *command, flag)) for flag in re.findall(r"(?m)^\W+?(--[a-z][a-z-]*)", text))
    if "Commands" in text and "COMMAND" in text:
        for name in re.findall(r"(?m)^[│|] ([a-z][a-z-]+) ", text):
            yield from flags(*command, name)


def _paths(value, own_names, path):
    """Names from the model, and places in a list, are written as *."""
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else (("*", each) for each in value):
            yield from _paths(inner, own_names, f"{path}.{'*' if key in own_names else key}")
    yield path


def json_keys():
    for case in CASES:
        model = engine.load(case)
        own_names = {*model.components, *model.subsystems}
        for question in QUESTIONS:
            yield from _paths(json.loads(_printed(question, case, "--json")), own_names, question)


def addresses():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        environment = {"DATABASE_URL": f"sqlite:///{Path(folder) / 'library.db'}", "UGFBN_SIGN_IN": "accounts"}
        environment |= {"UGFBN_URL": "http://localhost:8050"}
        environment |= {"UGFBN_SECRET_KEY": "k" * 20 + "0123456789abcdef", "UGFBN_METRICS_TOKEN": "t" * 20 + "01234"}
        app = create_app(settings=read_settings(environment))
    yield from (f"route {rule.rule}" for rule in app.server.url_map.iter_rules() if not rule.rule.startswith("/_"))
    yield from (f"page /{page.path}" for page in all_pages())
    yield from (f"setting {variable(name)}" for name in Settings.model_fields)
    procfile = (Path(engine.__file__).parents[1] / "Procfile").read_text(encoding="utf-8")
    yield from (f"Procfile {line}" for line in procfile.splitlines())


def interface():
    return sorted({*exports(), *flags(), *json_keys(), *addresses()})


if __name__ == "__main__":
    print("\n".join(interface()))
