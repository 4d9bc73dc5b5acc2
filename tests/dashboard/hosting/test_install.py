"""CLEAN_COPY and CLEAN_PROGRAMS point the Procfile's test at another copy, and another environment's programs."""

import base64
import os
import re
import shlex
import subprocess
import tomllib

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

import run
from dashboard.hosting.accounts import Accounts
from dashboard.jobs.manager import JobManager
from dashboard.jobs.watching import Watcher
from dashboard.settings import read_settings
from tests.support import jobs, servers
from tests.support.browser import free_port
from tests.support.hosting import PASSWORD, database_at, signed_in_session, with_accounts
from tests.support.servers import ROOT, direct, eventually, procfile
from tests.support.tab import Tab, over_http

TOKEN = "a-token-for-the-metrics"


@pytest.mark.slow
def test_the_procfile_serves_a_signed_in_user_a_jobs_result_and_reports_on_it(postgres, tmp_path):
    where, port = {"cwd": os.environ.get("CLEAN_COPY", ROOT), "programs": os.environ.get("CLEAN_PROGRAMS")}, free_port()
    address, url = f"http://127.0.0.1:{port}", postgres.new_database()

    def metric(name, **labels):
        text = direct().get(f"{address}/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
        samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
        return sum(each.value for each in samples if each.name == name and each.labels.items() >= labels.items())

    def readiness():
        reply = direct().get(f"{address}/readyz")
        return reply.status_code, reply.json()["jobs"], reply.json()["workers"]

    with servers.redis() as store:
        settings = with_accounts(url, UGFBN_URL=address, REDIS_URL=store.url, UGFBN_METRICS_TOKEN=TOKEN, DYNO="web.1")
        release = procfile("release", settings, **where)
        assert subprocess.run(release.command, **release.options).returncode == 0
        Accounts(database_at(url)).add("ann", PASSWORD, "viewer")
        with procfile("web", settings, port, **where):
            assert readiness() == (200, False, 0)
            tab = Tab(over_http(signed_in_session(address, "ann"), address), "methods")
            tab.ask()
            assert metric("ugfbn_jobs_queued") == 1
            with procfile("worker", settings, **where):
                tab.finish()
                assert "Measured here" in tab.text("answer")
                tab.finish({"do": "download", "name": "report.html"})
                assert b"97.8% chance" in base64.b64decode(tab.updates["download"]["props"]["data"]["content"])
                assert readiness() == (200, True, 1)
                assert metric("ugfbn_jobs_total", outcome="done") >= 1
                # The case's own plans are made as the server starts. Without one part it needs another.
                tab.go("", "model=bridge&count.a=0")
                assert metric("ugfbn_cache_lookups_total") >= 1
            # Each on a connection of its own, so that both processes take some.
            assert {direct().get(f"{address}/_dash-layout").status_code for _ in range(40)} == {401}
            for name in ("ugfbn_requests_total", "ugfbn_request_seconds_count") * 3:
                assert metric(name, route="/_dash-layout") == 40
            for headers in ({}, {"Authorization": "Bearer wrong"}):
                assert direct().get(f"{address}/metrics", headers=headers).status_code == 401


def test_the_locks_agree_with_each_other_and_with_the_project():
    running, everything = (
        {line.partition(" ;")[0] for line in (ROOT / f"requirements.{kind}").read_text().splitlines()}
        for kind in ("txt", "lock")
    )
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))

    def names(requirements):
        return {re.match(r"[\w-]+", each)[0] for each in requirements}

    assert running < everything
    assert names(project["project"]["dependencies"]) <= names(running)
    assert names(project["dependency-groups"]["dev"]) <= names(everything)
    assert not names(running) & {"pytest", "playwright", "mypy", "ruff"}


def test_the_units_and_the_image_run_what_the_procfile_does():
    web = shlex.split((ROOT / "Procfile").read_text().splitlines()[0])[1:5]
    unit, image = ((ROOT / name).read_text() for name in ("deploy/ugfbn-web.service", "Dockerfile"))
    assert " ".join(web) in unit
    assert yaml.safe_load(image.partition("\nCMD ")[2])[:4] == web
    assert f"python:{(ROOT / '.python-version').read_text().strip()}-slim" in image
    worker = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]["worker"]
    assert read_settings(with_accounts("sqlite:///x", REDIS_URL=worker["environment"]["REDIS_URL"])).redis_url


@pytest.mark.parametrize(
    ("system", "version", "libc", "named"),
    [
        ("macosx-x86_64", (3, 12), "", "Intel Mac"),
        ("win-arm64", (3, 12), "", "Windows on ARM"),
        ("linux-x86_64", (3, 15), "glibc", "Python 3.15"),
        ("linux-x86_64", (3, 12), "", "Alpine"),
        *((system, (3, 14), "glibc", "") for system in ("macosx-arm64", "win-amd64", "linux-aarch64")),
    ],
)
def test_a_python_with_no_wheels_is_named_at_once(system, version, libc, named):
    found = run.missing_wheels(system, version, libc)
    assert named in found if named else not found


def test_commands_read_dot_env_and_name_their_database(ugfbn, postgres, tmp_path, monkeypatch):
    (tmp_path / ".env").write_text(f"# Ours\nexport DATABASE_URL='{(url := postgres.new_database())}'\n")
    monkeypatch.chdir(tmp_path)
    assert "library.db" in ugfbn("user", "list").err
    monkeypatch.delenv("DATABASE_URL")
    for command in (["migrate"], ["user", "list"], ["user", "sessions"], ["audit"], ["backup", "copy.db"]):
        said = ugfbn(*command)
        assert (said.status, said.err) == (0, f"Database: {url.rpartition('/')[2]} on 127.0.0.1:{postgres.port}\n")


@pytest.mark.slow
def test_a_file_named_engine_in_the_working_folder_breaks_no_job(tmp_path, monkeypatch):
    (tmp_path / "engine.py").write_text("raise SystemExit('Not that one.')")
    monkeypatch.chdir(tmp_path)
    manager = JobManager(read_settings({}))
    token = manager.join(Watcher(""), str(tmp_path), lambda: (jobs.double, (21,)))
    eventually(lambda: not manager.read(Watcher(""), token).is_active)
    assert manager.read(Watcher(""), token).value == 42
