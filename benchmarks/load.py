"""Fifty signed-in users each move a slider twice a second, on loopback, while an optimisation runs.

The bare Dash app runs under the same gunicorn settings, beside the same optimisation. Its one callback returns the
replies that ugfbn gave, computed beforehand. Like the browser, a user has one request in flight at most.
"""

import contextlib
import json
import math
import os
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
from engine.method_timing.record import machine
from tests.support.browser import free_port
from tests.support.designs import hard_design
from tests.support.hosting import PASSWORD, database_at, with_accounts
from tests.support.servers import ROOT, Server, direct, procfile
from tests.support.tab import Tab, over_http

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


@contextlib.contextmanager
def _optimising(tab: Tab) -> Iterator[list[bool]]:
    """Yields whether the job was running, at each look."""
    is_over, looks = threading.Event(), []

    def follow() -> None:
        while not is_over.wait(1):
            looks.append(tab.ask()["poll"])
            if not looks[-1]:
                # A finished search is kept, so another is asked for.
                tab.query += f"&budget.w={75 + len(looks) / 1000}"
                tab.ask()

    tab.ask()
    with ThreadPoolExecutor(1) as pool:
        following = pool.submit(follow)
        try:
            yield looks
        finally:
            is_over.set()
        following.result()
    tab.ask({"do": "cancel"})


def _megabytes(server: Server) -> float:
    web = psutil.Process(server.process.pid)
    return sum(process.memory_info().rss for process in web.children()) / 2**20


def _processor_seconds(server: Server) -> float:
    """Of the web processes alone. The users share the cores, so they can cap the rate before the server does."""
    return sum(sum(process.cpu_times()[:2]) for process in psutil.Process(server.process.pid).children())


def _run(move: Move, server: Server, seconds: float, interval: float) -> dict[str, Any]:
    start, waits, faults, memory = time.monotonic(), [], {"errors": 0, "wrong": 0}, []
    used = _processor_seconds(server)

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
    cost = 1000 * (_processor_seconds(server) - used) / len(waits)
    return {"rate": rate, "median": 1000 * cuts[49], "p95": 1000 * cuts[94], "memory": memory, "cost": cost, **faults}


def _report(title: str, move: Move, server: Server) -> None:
    _run(move, server, 3, 1 / MOVES_A_SECOND)
    paced, flat_out = _run(move, server, SECONDS, 1 / MOVES_A_SECOND), _run(move, server, FLAT_OUT_SECONDS, 0)
    cells = [f"{paced['rate']:.1f}", f"{paced['median']:.0f} ms", f"{paced['p95']:.0f} ms"]
    cells += [str(paced[key] + flat_out[key]) for key in ("errors", "wrong")]
    cells += [", ".join(f"{each:.0f}" for each in paced["memory"]), f"{flat_out['rate']:.0f}"]
    cells += [f"{flat_out['cost']:.1f} ms"]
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
    hard = Library(database).add("model", Save("Hard", hard_design(), Person("Benchmark", "editor")))
    settings = with_accounts(url, UGFBN_URL=f"http://127.0.0.1:{port}", UGFBN_LOG_LEVEL="info")
    with (folder / "log").open("w") as log, procfile("web", settings, port, stderr=log) as web:
        clients = [_signed_in(web.address, f"user{number}") for number in range(USERS + 1)]
        *tabs, optimiser = (Tab(over_http(client, web.address), "what-if") for client in clients)
        optimiser.page, optimiser.query, replies = "optimise", f"model=saved-{hard.reference}", [{}] * USERS

        def move(user: int, step: int) -> bool:
            tabs[user].query, tabs[user].updates = f"model=uav-power-drive&time={_lifetime(user, step)}", {}
            replies[user] = tabs[user].ask(held=True) | {"updates": tabs[user].updates}
            return _is_own(replies[user], _lifetime(user, step))

        def move_bare(user: int, _: int) -> bool:
            slider = {"id": "slider", "property": "data", "value": user}
            body = {"output": "page.data", "outputs": {"id": "page", "property": "data"}, "inputs": [slider]}
            response = clients[user].post(f"{bare.address}/_dash-update-component", json=body, timeout=30)
            response.raise_for_status()
            return _is_own(orjson.loads(response.content)["response"]["page"]["data"], _lifetime(user, 0))

        with _optimising(optimiser) as looks:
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
        "| server | replies a second | median | 95th percentile | errors | wrong scenario | MB each 30 s | flat out "
        "| processor time a reply |"
    )
    print("|---|---|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder))


if __name__ == "__main__":
    main()
