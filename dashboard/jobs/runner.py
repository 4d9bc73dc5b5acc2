"""The process that does one job. The work comes on standard input, and reports leave on standard output."""

import contextlib
import gc
import os
import pickle
import signal
import sys
import threading
import time
import traceback

import psutil

from dashboard.jobs.plan_caches import plan_cache_for
from dashboard.jobs.reporting import Report, reporting_to
from engine.surface import UgfbnError, sharing_plans


def _end_with(supervisor: psutil.Process) -> None:
    """End this process once its supervisor has gone.

    It polls, since on Windows a thread that waits on standard input hangs the import of numerical libraries.
    """
    with contextlib.suppress(psutil.Error):
        while supervisor.is_running() and supervisor.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.25)
    os._exit(0)


def main() -> None:
    # A job mostly builds things that it keeps, so frequent collection would only slow it.
    gc.set_threshold(50_000)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # So that sliders come first on a machine that does both.
    if hasattr(os, "nice"):
        os.nice(15)
    # Whatever a library prints must not mix with the reports.
    reports = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(report: Report) -> None:
        pickle.dump(report, reports)
        reports.flush()

    try:
        settings = pickle.load(sys.stdin.buffer)
        work, arguments = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with, args=(psutil.Process(int(sys.argv[1])),), daemon=True).start()
        with reporting_to(send), sharing_plans(plan_cache_for(settings)):
            send(Report("done", pickle.dumps(work(*arguments))))
    except UgfbnError as error:
        send(Report("failed", error=str(error)))
    except Exception:
        send(Report("failed", traceback=traceback.format_exc()))


if __name__ == "__main__":
    main()
