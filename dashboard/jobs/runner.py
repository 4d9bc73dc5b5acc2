"""The process that does one job. The work comes on standard input, and reports leave on standard output."""

import os
import pickle
import signal
import sys
import threading
import traceback

from engine.surface import UgfbnError


def _end_with_supervisor() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # So that sliders come first on a machine that does both.
    if hasattr(os, "nice"):
        os.nice(15)
    # Whatever a library prints must not mix with the reports.
    reports = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(status: str, value: object = None, error: str = "", details: str = "") -> None:
        pickle.dump((status, b"" if value is None else pickle.dumps(value), error, details), reports)
        reports.flush()

    try:
        work, arguments = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_supervisor, daemon=True).start()
        send("done", work(lambda value: send("running", value), *arguments))
    except UgfbnError as error:
        send("failed", error=str(error))
    except Exception:
        send("failed", details=traceback.format_exc())


if __name__ == "__main__":
    main()
