"""How the Procfile runs gunicorn."""

import os
import shutil
import tempfile

# Loaded once and then forked, so bad settings stop it at once, and a worker that dies is back in a moment.
preload_app = True
threads = 4
timeout = 120
graceful_timeout = 25
limit_request_line = 8190

# The web processes add up their metrics through this folder. It must be named before the app is loaded, and be new.
_metrics = os.environ["PROMETHEUS_MULTIPROC_DIR"] = os.environ.get("PROMETHEUS_MULTIPROC_DIR") or tempfile.mkdtemp(
    prefix="ugfbn-metrics-"
)


def on_exit(_: object) -> None:
    if os.path.basename(_metrics).startswith("ugfbn-metrics-"):
        shutil.rmtree(_metrics, ignore_errors=True)
