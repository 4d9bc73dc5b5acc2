"""Celery carries only a job's token, as JSON. Everything else is on the board."""

from collections.abc import Callable

from celery import Celery, signals
from kombu.exceptions import OperationalError
from redis import RedisError

from dashboard.jobs import supervisor
from dashboard.jobs.board import BoardDown
from dashboard.jobs.redis_board import QUEUE_DOWN, RedisBoard
from dashboard.settings import Settings

_TASK = "ugfbn.job"


def _celery(settings: Settings) -> Celery:
    app = Celery("ugfbn", broker=settings.redis_url, set_as_current=False)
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
    if settings.redis_url.startswith("rediss") and "ssl_cert_reqs" not in settings.redis_url:
        app.conf.broker_use_ssl = {"ssl_cert_reqs": "required"}
    return app


def sender(settings: Settings) -> Callable[[str], None]:
    app = _celery(settings)

    def send(token: str) -> None:
        try:
            with app.connection_for_write(transport_options={"max_retries": 1}) as connection:
                app.send_task(_TASK, [token], connection=connection)
        except (OperationalError, RedisError):
            raise BoardDown(QUEUE_DOWN) from None

    return send


def work(settings: Settings) -> None:
    """Takes jobs until told to stop. Each runs in a process of its own, so threads are enough to watch them."""
    app, board = _celery(settings), RedisBoard(settings)

    @app.task(name=_TASK)
    def job(token: str) -> None:
        supervisor.supervise(board, token, settings)

    # With a receiver here, Celery leaves our logging as it is.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    signals.worker_shutting_down.connect(lambda **_: supervisor.stopping.set(), weak=False)
    options = ["--pool=threads", f"--concurrency={settings.jobs_at_once}"]
    app.worker_main(["--quiet", "worker", *options, "--without-gossip", "--without-mingle", "--without-heartbeat"])
