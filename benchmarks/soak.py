"""The Procfile's processes under mixed use, with one killed every two minutes. Usage: ... [MINUTES]"""

import contextlib
import json
import random
import secrets
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import psutil
import requests
import sqlalchemy as sql

from benchmarks.curve_models import vote_tree
from dashboard.hosting.accounts import Accounts
from dashboard.library.tables import versions
from engine.cases import CASE_NAMES
from engine.method_timing.record import machine
from tests.support import servers
from tests.support.browser import free_port
from tests.support.hosting import PASSWORD, database_at, library, signed_in_session, with_accounts
from tests.support.tab import Tab, over_http

USERS, KILL_SECONDS = 4, 120
PAGES = ("", "what-if", "fix-first", "diagnose", "uncertainty", "optimise", "model")


def use(address: str, name: str, until: float, seen: Counter[str]) -> list[str]:
    """Returns the names of the saves that were confirmed."""
    rng, send, saved = random.Random(name), over_http(signed_in_session(address, name), address), []

    def post(body: dict) -> dict:
        """As the browser does, it sends a request again when the answer is lost."""
        for _ in range(60):
            with contextlib.suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                reply = send(body)
                seen["replies"] += 1
                seen["faults"] += "ugfbn failed" in json.dumps(reply["updates"])
                return reply
            seen["sent again"] += 1
            time.sleep(1)
        raise SystemExit("The server did not come back.")

    while time.monotonic() < until:
        tab = Tab(post, rng.choice(PAGES), f"model={rng.choice(CASE_NAMES)}")
        if rng.random() < 0.4:
            tab.upload(vote_tree(rng.choice([50, 200, 1000])) | {"mission_time": rng.randint(1000, 9000)})
            seen["uploads"] += 1
        model = tab.query
        for _ in range(5):
            tab.query = f"{model}&rate={rng.uniform(0.5, 2):.3f}"
            tab.ask(held=True)
            time.sleep(0.3)
        if rng.random() < 0.08:
            tab.finish({"do": "download", "name": "report.html"})
            seen["reports"] += 1
        tab.ask(library("save model", name=(title := f"{name} {secrets.token_hex(4)}"), request=secrets.token_hex()))
        saved += [title] * (f"Saved “{title}”" in tab.text("notice"))
        seen["saves asked"] += 1
    return saved


def main(minutes: float = 20) -> None:
    print(f"{machine()}\n\n| minute | the web process that is spared, MB | worker, MB | killed |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, servers.Postgres() as postgres, servers.redis() as store:
        url, port, seen, rng = postgres.new_database(), free_port(), Counter[str](), random.Random(0)
        settings = with_accounts(url, UGFBN_URL=f"http://127.0.0.1:{port}", REDIS_URL=store.url, TMPDIR=folder)
        names, database = [f"user{at}" for at in range(USERS)], database_at(url)
        for name in names:
            Accounts(database).add(name, PASSWORD, "editor")
        with (
            servers.procfile("web", settings, port) as web,
            servers.procfile("worker", settings) as worker,
            ThreadPoolExecutor(USERS) as pool,
        ):
            until = time.monotonic() + 60 * minutes
            users = [pool.submit(use, web.address, name, until, seen) for name in names]
            # One web process is never killed, so that a leak would show in it.
            elder, _ = psutil.Process(web.process.pid).children()
            for turn in range(1, int(60 * minutes / KILL_SECONDS) + 1):
                time.sleep(KILL_SECONDS - rng.random())
                sizes = " | ".join(
                    f"{each.memory_info().rss / 2**20:,.0f}" for each in (elder, psutil.Process(worker.process.pid))
                )
                if turn % 2:
                    next(each for each in psutil.Process(web.process.pid).children() if each != elder).kill()
                else:
                    worker.stop()
                    worker.start()
                print(
                    f"| {turn * KILL_SECONDS // 60} | {sizes} | {'a web process' if turn % 2 else 'the worker'} |",
                    flush=True,
                )
            confirmed = [title for user in users for title in user.result()]
        with database.reading() as connection:
            stored = Counter(connection.execute(sql.select(versions.c.name)).scalars())
    wrong = sum(stored[title] != 1 for title in confirmed)
    print(f"\n{dict(seen)}. {len(confirmed):,} saves were confirmed; {wrong} are lost or doubled.")
    if wrong or seen["faults"]:
        raise SystemExit(1)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
