"""The Procfile's web process, while things round it are killed."""

import contextlib
import itertools
import json
import random
import signal
import socket
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import requests

from dashboard.library import tables
from dashboard.library.store import Library, Save
from dashboard.person import Person
from tests.support.hosting import message
from tests.support.models import model_data
from tests.support.servers import Postgres, direct, eventually, procfile

pytestmark = pytest.mark.slow

KILLS = 50
MODEL = model_data({f"part {at}": {"reliability": 0.9} for at in range(200)}, top="part 0")


def test_killing_the_web_worker_during_saves_loses_none_and_leaves_none_half_written(database_url, database):
    library = Library(database)
    first = library.add("model", Save("start", {**MODEL, "name": "start"}, Person("Ann", "editor")))
    acknowledged, cut_short, is_over = {}, [], threading.Event()
    settings = {"DATABASE_URL": database_url, "UGFBN_SIGN_IN": "off", "WEB_CONCURRENCY": "1"}

    def keep_saving(lane):
        """As the browser does, it sends a save again until it is answered."""
        client = direct()
        for at in itertools.takewhile(lambda _: not is_over.is_set(), itertools.count()):
            name = f"save {lane}.{at}"
            form = {
                "do": "library",
                "verb": "save model",
                "name": name,
                "request": name,
                "of": first.reference * (at % 2),
            }
            while name not in acknowledged:
                try:
                    body = message(form, query=f"model=saved-{first.reference}")
                    reply = client.post(f"{web.address}/_exchange", json=body, timeout=60).json()
                    acknowledged[name] = reply["settings"]["model"].removeprefix("saved-")
                except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                    cut_short.append(name)

    rng = random.Random(0)
    with procfile("web", settings, stderr=subprocess.DEVNULL) as web, ThreadPoolExecutor(3) as pool:
        lanes = [pool.submit(keep_saving, lane) for lane in range(3)]
        try:
            for _ in range(KILLS):
                # Only a worker that has begun to save is killed.
                eventually(lambda before=len(acknowledged): len(acknowledged) > before + 1)  # noqa: B008
                time.sleep(rng.uniform(0, 0.03))
                (worker,) = psutil.Process(web.process.pid).children()
                worker.kill()
                eventually(lambda worker=worker: not worker.is_running())
        finally:
            is_over.set()
        for lane in lanes:
            lane.result()
    assert len(cut_short) >= KILLS
    for name, reference in acknowledged.items():
        assert library.data(library.find(reference)) == {**library.data(first), "name": name, "subsystems": {}}
    with database.reading() as connection:
        versions, entries = (connection.execute(table.select()).all() for table in (tables.versions, tables.entries))
    assert sorted(each.name for each in versions) == sorted(["start", *acknowledged])
    for entry in entries:
        assert sorted(each.number for each in versions if each.entry == entry.id) == list(range(1, entry.latest + 1))
        assert 1 <= entry.current <= entry.latest


def test_a_restart_of_postgresql_gives_a_message_and_then_recovery():
    client = direct()
    with Postgres() as postgres:
        settings = {"DATABASE_URL": postgres.new_database(), "UGFBN_SIGN_IN": "off"}
        with procfile("release", settings) as release:
            assert release.process.wait() == 0
        with procfile("web", settings) as web:

            def send(*parts, **more):
                return client.post(f"{web.address}/_exchange", json=message(*parts, **more))

            query = "model=" + send({"do": "library", "verb": "save model"}).json()["settings"]["model"]
            postgres.stop()
            assert "database is not answering" in send(query=query).json()["error"]
            assert "database is not answering" in send({"do": "library", "verb": "link"}).text
            assert [client.get(f"{web.address}/{probe}").status_code for probe in ("healthz", "readyz")] == [200, 503]
            postgres.start()
            assert all(send(query=query).json()["again"] for _ in range(8))
            assert client.get(f"{web.address}/readyz").status_code == 200


def test_the_procfile_is_closed_by_default_logs_json_and_finishes_a_request_before_it_stops(tmp_path):
    with (tmp_path / "log").open("w") as log, procfile("web", {"UGFBN_LOG_LEVEL": "info"}, stderr=log) as web:
        assert "UGFBN_SIGN_IN=off" in direct().get(web.address).text
    assert any("UGFBN_SIGN_IN=off" in json.loads(line)["message"] for line in (tmp_path / "log").open())
    body = json.dumps(message()).encode()
    head = f"POST /_exchange HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nContent-Length: {len(body)}\r\n"
    with procfile("web", {"UGFBN_SIGN_IN": "off"}) as web:
        with contextlib.closing(socket.create_connection(("127.0.0.1", web.port))) as slow:
            slow.sendall(f"{head}Expect: 100-continue\r\n\r\n".encode())
            reply = slow.makefile("rb")
            assert b"100" in reply.readline() + reply.readline()
            web.process.send_signal(signal.SIGTERM)
            time.sleep(1)
            slow.sendall(body)
            assert b"200 OK" in reply.readline()
            reply.close()
        assert web.process.wait(60) == 0


def test_bad_settings_stop_the_procfile_without_a_traceback():
    web = procfile("web", {"UGFBN_SIGN_IN": "accounts"})
    ended = subprocess.run(web.command, **web.options, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 2
    assert "UGFBN_SECRET_KEY is needed" in ended.stderr
    assert "Traceback" not in ended.stderr
