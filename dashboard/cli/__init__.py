"""The `ugfbn` command. Nothing here imports the engine, so that `ugfbn --help` answers at once."""

import contextlib
import gc
import io
import sys
from collections.abc import Iterator

from dashboard.cli.commands import SERVERS, build_app

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main(arguments: list[str] | None = None) -> None:
    """Run the command that `arguments` name, by default the process's own, and exit with its status."""
    # A Windows pipe may not be able to encode λ, or a user's names.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    words = sys.argv[1:] if arguments is None else arguments
    name = next((word for word in words if not word.startswith("-")), None)
    try:
        with contextlib.nullcontext() if name in SERVERS else _collecting_seldom():
            build_app(name)(arguments, prog_name="ugfbn")
    except ValueError as error:
        from dashboard.cli.output import printable
        from engine.surface import UgfbnError

        if not isinstance(error, UgfbnError):
            raise
        print(printable(str(error)), file=sys.stderr)
        sys.exit(2)


@contextlib.contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Run the garbage collector seldom. Reading a large model makes millions of objects, and no cycles to find."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
