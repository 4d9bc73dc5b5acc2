"""The job queue, on Celery. It carries only a job's token, as JSON. Everything else is in the store."""

import contextlib
import math
import secrets
import threading
from collections.abc import Callable
from urllib.parse import urlsplit

from celery import Celery, signals
from kombu.exceptions import OperationalError
from redis import RedisError

from dashboard.jobs import supervisor
from dashboard.jobs.redis_store import QUEUE_DOWN, WORKER_SILENT_SECONDS, RedisStore
from dashboard.jobs.store import StoreDown
from dashboard.settings import Settings

_TASK = "ugfbn.job"


def _celery(settings: Settings) -> Celery:
    address = settings.redis_url
    # Left to itself, Celery checks no certificate.
    if address.startswith("rediss") and "ssl_cert_reqs" not in address:
        address += f"{'&' if urlsplit(address).query else '?'}ssl_cert_reqs=required"
    app = Celery("ugfbn", broker=address, set_as_current=False)
    app.conf.update(
        accept_content=["json"],
        task_default_queue="ugfbn",
        task_ignore_result=True,
        task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
        # A busy worker must leave the next job to a free one.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_connect_timeout": 2, "socket_timeout": 10, "global_keyprefix": "ugfbn:"},
    )
    return app


def sender(settings: Settings) -> Callable[[str], None]:
    """Return the function that puts a job's token on the queue."""
    app = _celery(settings)

    def send(token: str) -> None:
        try:
            with app.connection_for_write(transport_options={"max_retries": 1}) as connection:
                app.send_task(_TASK, [token], connection=connection)
        except (OperationalError, RedisError):
            raise StoreDown(QUEUE_DOWN) from None

    return send


def work(settings: Settings) -> None:
    """Run a worker, which takes jobs until it is told to stop.

    Each job runs in a process of its own, so threads are enough to supervise them.
    """
    app, store = _celery(settings), RedisStore(settings)

    @app.task(name=_TASK)
    def job(token: str) -> None:
        # Redis hands a message out again if it is not done within an hour, or if its worker is lost.
        with contextlib.suppress(StoreDown):
            if store.age(token, "alive") == math.inf:
                supervisor.supervise(store, token, settings)

    def send_heartbeats() -> None:
        name, is_alive = secrets.token_hex(8), True
        while is_alive:
            is_alive = not supervisor.stopping.is_set()
            with contextlib.suppress(StoreDown):
                store.record_heartbeat(name, is_alive)
            supervisor.stopping.wait(WORKER_SILENT_SECONDS / 3)

    signals.worker_ready.connect(lambda **_: threading.Thread(target=send_heartbeats, daemon=True).start(), weak=False)
    # With a receiver here, Celery leaves our logging as it is.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    signals.worker_shutting_down.connect(lambda **_: supervisor.stopping.set(), weak=False)
    options = ["--pool=threads", f"--concurrency={settings.jobs_at_once}"]
    app.worker_main(["--quiet", "worker", *options, "--without-gossip", "--without-mingle", "--without-heartbeat"])
