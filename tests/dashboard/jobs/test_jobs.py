"""Each test that takes `manager` runs on local processes and on a Celery worker with Redis."""

import contextlib
import os
import pickle
import secrets
import signal
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import redis

from dashboard.jobs import manager as manager_module
from dashboard.jobs.manager import JobManager
from dashboard.jobs.plan_caches import plan_cache_for
from dashboard.jobs.watching import Watcher
from dashboard.settings import read_settings
from engine import UgfbnError
from tests.support import jobs, servers
from tests.support.servers import ROOT, SECRET, eventually, procfile

pytestmark = pytest.mark.slow

LIMITS = {"UGFBN_JOB_MEGABYTES": "400", "UGFBN_JOBS_PER_USER": "1", "UGFBN_SECRET_KEY": SECRET}


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


@contextlib.contextmanager
def manager_with_a_worker():
    with servers.redis() as redis_server:
        environment = {**LIMITS, "REDIS_URL": redis_server.url}
        with procfile("worker", environment) as worker:
            yield JobManager(read_settings(environment)), redis_server, worker


@pytest.fixture(scope="module", params=["local", "celery"])
def manager(request):
    if request.param == "local":
        yield JobManager(read_settings(LIMITS))
    else:
        with manager_with_a_worker() as (celery_manager, _, _):
            yield celery_manager


def start(manager, work, *arguments, owner="", subject=None):
    return manager.join(Watcher(owner), subject or secrets.token_hex(), lambda: (work, arguments))


def ended(manager, token, owner=""):
    return eventually(lambda: not (state := manager.read(Watcher(owner), token)).is_active and state)


def begun(manager, work=jobs.count_for_ever, owner=""):
    token = start(manager, work, owner=owner)
    return token, eventually(lambda: manager.read(Watcher(owner), token).value)


def test_a_result_an_error_a_crash_and_a_death_each_end_a_job(manager):
    tokens = [start(manager, work, 21) for work in (jobs.double, jobs.refuse, jobs.crash, jobs.die)]
    # Every job is read in each round, or on a busy machine the later ones' leases would run out.
    eventually(lambda: sum(manager.read(Watcher(""), token).is_active for token in tokens) == 0)
    done, refused, *dead = (ended(manager, token) for token in tokens)
    assert (done.status, done.value) == ("done", 42)
    assert (refused.status, refused.error) == ("failed", "21 is refused.")
    assert all(each.status == "failed" and "stopped unexpectedly" in each.error for each in dead)


def test_a_job_is_seen_and_stopped_only_by_those_who_asked_for_it(manager):
    ann, bob, subject = Watcher("ann"), Watcher("bob"), secrets.token_hex()
    token = start(manager, jobs.spin, owner="ann", subject=subject)
    process = eventually(lambda: manager.read(ann, token).value)
    with pytest.raises(UgfbnError, match="as one person may"):
        start(manager, jobs.double, 1, owner="ann")
    manager.leave(bob, token)
    assert manager.read(bob, token).value is None
    assert manager.read(ann, "..").status == "failed"
    assert start(manager, jobs.spin, owner="bob", subject=subject) == token
    manager.leave(ann, token)
    assert [manager.read(each, token).status for each in (ann, bob)] == ["cancelled", "running"]
    manager.leave(bob, token)
    eventually(lambda: not psutil.pid_exists(process))
    assert ended(manager, start(manager, jobs.double, 1, owner="ann", subject=subject), "ann").value == 2


def test_work_asked_for_by_many_at_once_is_one_job(manager):
    subject = secrets.token_hex()
    with ThreadPoolExecutor(8) as pool:
        (token,) = set(
            pool.map(lambda at: start(manager, jobs.double, 4, owner=f"user {at}", subject=subject), range(8))
        )
    assert ended(manager, token, "user 3").value == 8


def test_the_plan_cache_keeps_to_its_cap_and_drops_the_least_recently_used(manager):
    cache = plan_cache_for(manager._settings.model_copy(update={"cache_megabytes": 1}))
    for key in "ab":
        cache.put(key, key.encode() * 400_000)
        time.sleep(0.02)
    assert cache.get("a") == b"a" * 400_000
    cache.put("c", b"c" * 400_000)
    cache.put("too large", bytes(2**20 + 1))
    assert [bool(cache.get(key)) for key in ("a", "b", "c", "too large")] == [True, False, True, False]


def test_the_limit_on_memory(manager):
    for work in (jobs.hoard, jobs.hoard_in_a_child):
        assert "limit of 400 MB" in ended(manager, start(manager, work, 500)).error


def test_a_job_that_redis_hands_out_again_runs_once(tmp_path):
    with manager_with_a_worker() as (manager, _, _):
        token = start(manager, jobs.note_each_start, tmp_path / "starts")
        eventually(lambda: manager.read(Watcher(""), token).value)
        manager._send(token)
        assert ended(manager, start(manager, jobs.double, 1)).value == 2
        seen = manager.read(Watcher(""), token).value
        eventually(lambda: manager.read(Watcher(""), token).value > seen + 20)
        assert (tmp_path / "starts").read_text() == "started\n"


def test_the_limits_on_time_and_on_jobs_at_once():
    manager = JobManager(read_settings({"UGFBN_JOB_SECONDS": "3", "UGFBN_JOBS_AT_ONCE": "1"}))
    token = start(manager, jobs.spin, owner="ann")
    with pytest.raises(UgfbnError, match="server is already running"):
        start(manager, jobs.double, 1, owner="bob")
    assert "limit of 3 seconds" in ended(manager, token, "ann").error


def test_a_job_that_no_one_watches_stops(tmp_path):
    manager = JobManager(read_settings({}))
    token, process = begun(manager, jobs.spin)
    os.utime(next(tmp_path.glob(f"*/{token}/watch-*")), (0, 0))
    eventually(lambda: not psutil.pid_exists(process))
    assert ended(manager, token).status == "cancelled"


def test_a_killed_worker_a_restarted_redis_and_a_stop_each_give_a_message_and_then_recover(monkeypatch):
    with manager_with_a_worker() as (manager, redis_server, worker):
        token, _ = begun(manager)
        (runner,) = psutil.Process(worker.process.pid).children()
        worker.process.kill()
        with monkeypatch.context() as patch:
            patch.setattr(manager_module, "SILENT_SECONDS", 1)
            patch.setattr(manager_module, "QUEUED_SECONDS", 1)
            assert "worker that ran this stopped unexpectedly" in ended(manager, token).error
            assert "No worker took this job" in ended(manager, start(manager, jobs.double, 1)).error
        eventually(lambda: not runner.is_running() or runner.status() == psutil.STATUS_ZOMBIE)

        worker.start()
        token, _ = begun(manager)
        redis_server.stop()
        assert "Redis) is not answering" in manager.read(Watcher(""), token).error
        with pytest.raises(UgfbnError, match="not answering"):
            start(manager, jobs.double, 1)
        redis_server.start()
        assert "queue restarted" in manager.read(Watcher(""), token).error

        token, _ = begun(manager)
        worker.process.send_signal(signal.SIGTERM)
        assert "was shut down" in ended(manager, token).error
        assert worker.process.wait(60) == 0


def test_what_another_writer_puts_in_redis_is_never_unpickled():
    with servers.redis() as redis_server:
        manager = JobManager(read_settings({**LIMITS, "REDIS_URL": redis_server.url}))
        token = start(manager, jobs.double, 1)
        redis.Redis.from_url(redis_server.url).hset(f"ugfbn:jobs:{token}", "value", bytes(32) + pickle.dumps("planted"))
        assert manager.read(Watcher(""), token)[:2] == ("queued", None)
