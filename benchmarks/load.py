"""Fifty signed-in users each move a slider twice a second, on loopback, while an optimisation runs.

The bare Dash app runs under the same gunicorn settings, beside the same optimisation. Its one callback returns the
replies that ugfbn gave, computed beforehand. Like the browser, a user has one request in flight at most.
"""

import contextlib
import json
import math
import os
import random
import re
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import orjson
import psutil
import requests

from dashboard.figures.style import NAMES
from dashboard.hosting.accounts import Accounts
from dashboard.library.store import Library, Save
from dashboard.person import Person
from engine.comparison.record import machine
from tests.support.browser import free_port
from tests.support.hosting import PASSWORD, database_at, with_accounts
from tests.support.models import model_data
from tests.support.servers import ROOT, Server, direct, procfile

USERS, MOVES_A_SECOND, SECONDS, FLAT_OUT_SECONDS = 50, 2, 120, 15
Move = Callable[[int, int], bool]
"""Makes a user's numbered move, and says whether the reply was that of their own scenario."""


def bare_app() -> Any:
    from dash import Dash, Input, Output, dcc, html

    replies = json.loads(Path(os.environ["REPLIES"]).read_text())
    app = Dash(__name__)
    app.layout = html.Div([dcc.Store(id="slider"), dcc.Store(id="page")])
    app.callback(Output("page", "data"), Input("slider", "data"))(lambda user: replies[user])
    return app.server


def _signed_in(address: str, name: str) -> requests.Session:
    client = direct()
    token = re.findall(r'name="token" value="(\w+)"', client.get(f"{address}/sign-in").text)[0]
    client.post(f"{address}/sign-in", {"token": token, "name": name, "password": PASSWORD}).raise_for_status()
    return client


class Tab:
    def __init__(self, client: requests.Session, address: str, page: str) -> None:
        self.client, self.address, self.page, self.shown = client, address, page, {}

    def ask(self, query: str, **more: Any) -> dict[str, Any]:
        body = {"page": self.page, "query": query, "shown": self.shown, **more}
        response = self.client.post(f"{self.address}/_exchange", json=body, timeout=30)
        response.raise_for_status()
        reply = orjson.loads(response.content)
        self.shown = reply["shown"]
        return self.ask(query, **more) if reply.get("again") else reply


def _hard_design() -> dict[str, Any]:
    rng = random.Random(0)
    parts = {
        f"c{at}": {"reliability": rng.uniform(0.95, 0.99), "count_range": [1, 4]}
        | {"resources": {resource: rng.random() for resource in "wxyz"}}
        for at in range(80)
    }
    return model_data(parts, {"all": {"rule": "series", "inputs": list(parts)}}, budgets=dict.fromkeys("wxyz", 75))


@contextlib.contextmanager
def _optimising(tab: Tab, query: str) -> Iterator[list[bool]]:
    """Yields whether the job was running, at each look."""
    is_over, looks = threading.Event(), []

    def follow() -> None:
        while not is_over.wait(1):
            looks.append(tab.ask(query).get("poll", 0) > 0 and "running" in tab.shown["job-bar"])
            if not looks[-1]:
                tab.ask(query, signal="again")

    tab.ask(query)
    with ThreadPoolExecutor(1) as pool:
        following = pool.submit(follow)
        try:
            yield looks
        finally:
            is_over.set()
        following.result()
    tab.ask(query, signal="cancel")


def _megabytes(server: Server) -> float:
    web = psutil.Process(server.process.pid)
    return sum(process.memory_info().rss for process in web.children()) / 2**20


def _run(move: Move, server: Server, seconds: float, interval: float) -> dict[str, Any]:
    start, waits, faults, memory = time.monotonic(), [], {"errors": 0, "wrong": 0}, []

    def user(number: int) -> None:
        due, step = start + interval * number / USERS, 0
        while due < start + seconds:
            time.sleep(max(due - time.monotonic(), 0))
            sent, step = time.monotonic(), step + 1
            try:
                faults["wrong"] += not move(number, step)
                waits.append(time.monotonic() - sent)
            except (requests.RequestException, KeyError):
                faults["errors"] += 1
            due = max(due + interval, time.monotonic())

    with ThreadPoolExecutor(USERS) as pool:
        users = [pool.submit(user, number) for number in range(USERS)]
        for _ in range(4):
            time.sleep(seconds / 4)
            memory.append(_megabytes(server))
        for each in users:
            each.result()
    cuts = statistics.quantiles(waits, n=100)
    rate = len(waits) / (time.monotonic() - start)
    return {"rate": rate, "median": 1000 * cuts[49], "p95": 1000 * cuts[94], "memory": memory, **faults}


def _report(title: str, move: Move, server: Server) -> None:
    _run(move, server, 3, 1 / MOVES_A_SECOND)
    paced, flat_out = _run(move, server, SECONDS, 1 / MOVES_A_SECOND), _run(move, server, FLAT_OUT_SECONDS, 0)
    cells = [f"{paced['rate']:.1f}", f"{paced['median']:.0f} ms", f"{paced['p95']:.0f} ms"]
    cells += [str(paced[key] + flat_out[key]) for key in ("errors", "wrong")]
    cells += [", ".join(f"{each:.0f}" for each in paced["memory"]), f"{flat_out['rate']:.0f}"]
    print(f"| {title} | {' | '.join(cells)} |", flush=True)


def _lifetime(user: int, step: int) -> int:
    """No two users share one, and no user repeats one."""
    return 1001 + USERS * step + user


def _is_own(reply: dict[str, Any], hours: int) -> bool:
    (curve,) = [each for each in reply["updates"]["reliability"]["figure"]["data"] if each.get("meta") == NAMES[1]]
    sentence = reply["updates"]["answer"]["children"]
    return not reply["failed"] and f"{hours:,} hours" in sentence and any(math.isclose(x, hours) for x in curve["x"])


def measure(folder: Path) -> None:
    url, port, bare_port = f"sqlite:///{folder / 'library.db'}", free_port(), free_port()
    database = database_at(url)
    for number in range(USERS + 1):
        Accounts(database).add(f"user{number}", PASSWORD, "viewer")
    hard = Library(database).add("model", Save("Hard", _hard_design(), Person("Benchmark", "editor")))
    settings = with_accounts(url, UGFBN_URL=f"http://127.0.0.1:{port}", UGFBN_LOG_LEVEL="info")
    with (folder / "log").open("w") as log, procfile("web", settings, port, stderr=log) as web:
        *tabs, optimiser = (Tab(_signed_in(web.address, f"user{n}"), web.address, "what-if") for n in range(USERS + 1))
        optimiser.page, replies = "optimise", [{}] * USERS

        def move(user: int, step: int) -> bool:
            replies[user] = tabs[user].ask(f"model=uav-power-drive&time={_lifetime(user, step)}", held=True)
            return _is_own(replies[user], _lifetime(user, step))

        def move_bare(user: int, _: int) -> bool:
            slider = {"id": "slider", "property": "data", "value": user}
            body = {"output": "page.data", "outputs": {"id": "page", "property": "data"}, "inputs": [slider]}
            response = tabs[user].client.post(f"{bare.address}/_dash-update-component", json=body, timeout=30)
            response.raise_for_status()
            return _is_own(orjson.loads(response.content)["response"]["page"]["data"], _lifetime(user, 0))

        with _optimising(optimiser, f"model=saved-{hard.reference}") as looks:
            _report("ugfbn", move, web)
            assert all(move(user, 0) for user in range(USERS))
            (folder / "replies.json").write_text(json.dumps(replies))
            command = [sys.executable, "-m", "gunicorn", "benchmarks.load:bare_app()", "--log-level=error", "-w2"]
            command += ["--config=python:dashboard.hosting.gunicorn_settings", f"--bind=127.0.0.1:{bare_port}"]
            environment = {**os.environ, "REPLIES": str(folder / "replies.json")}
            with Server(command, bare_port, cwd=ROOT, env=environment) as bare:
                _report("bare Dash", move_bare, bare)
    size = len(orjson.dumps(replies[0])) / 1000
    print(f"\nA reply is {size:.0f} kB. The optimisation was running at {sum(looks)} of {len(looks)} looks.")


def main() -> None:
    if os.name == "nt":
        print("Skipped the load: gunicorn does not run on Windows.")
        return
    print(machine(), end="\n\n")
    print(
        "| server | replies a second | median | 95th percentile | errors | wrong scenario | MB each 30 s | flat out |"
    )
    print("|---|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder))


if __name__ == "__main__":
    main()
