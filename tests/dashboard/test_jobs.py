import os
import tempfile
import time
from pathlib import Path

import pytest

from dashboard.jobs import store
from engine import UgfbnError
from tests.support import jobs


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))


def eventually(test):
    for _ in range(1200):
        if found := test():
            return found
        time.sleep(0.05)
    raise AssertionError("it never happened")


def ended(token):
    return eventually(lambda: (state := store.read(token)).status != "running" and state)


def test_a_result_an_error_and_a_death_each_end_a_job():
    tokens = [store.start(work, (21,)) for work in (jobs.double, jobs.refuse, jobs.die)]
    done, refused, dead = map(ended, tokens)
    assert (done.status, done.value) == ("done", 42)
    assert (refused.status, refused.error) == ("failed", "21 is refused.")
    assert dead.status == "failed"


def test_cancelling_stops_the_process_and_frees_its_place(monkeypatch, tmp_path):
    monkeypatch.setattr(store, "MOST_RUNNING", 1)
    token = store.start(jobs.count_for_ever, ())
    eventually(lambda: store.read(token).value)
    with pytest.raises(UgfbnError, match="already running"):
        store.start(jobs.double, (1,))
    store.cancel(token)
    assert store.read(token).status == "cancelled"
    eventually(lambda: not list(tmp_path.glob(f"*/{token}/alive")))
    assert ended(store.start(jobs.double, (1,))).value == 2


def test_a_job_that_no_one_watches_stops(tmp_path):
    token = store.start(jobs.count_for_ever, ())
    os.utime(next(tmp_path.glob(f"*/{token}/watched")), (0, 0))
    eventually(lambda: not list(tmp_path.glob(f"*/{token}/alive")))
    assert store.read(token).status == "cancelled"


def test_a_token_cannot_name_another_folder(tmp_path):
    (tmp_path / "state").write_bytes(b"not a pickle")
    assert store.read("..") is None
