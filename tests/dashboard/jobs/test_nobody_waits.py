"""A slow model under the Procfile, with and without Redis."""

import contextlib

import psutil
import pytest

from tests.support import servers
from tests.support.designs import hard_design
from tests.support.servers import SECRET, direct, eventually, procfile
from tests.support.tab import Tab, over_http

pytestmark = pytest.mark.slow


def runners(started):
    children = (child for server in started for child in psutil.Process(server.process.pid).children(recursive=True))
    with contextlib.suppress(psutil.Error):
        return [child.pid for child in children if "dashboard.jobs.runner" in child.cmdline()]


@pytest.mark.parametrize("with_redis", [False, True])
def test_ten_reloads_are_one_job_that_can_be_cancelled_while_another_visitor_is_served(with_redis, tmp_path):
    settings = {"UGFBN_SIGN_IN": "off", "UGFBN_SECRET_KEY": SECRET, "TMPDIR": str(tmp_path)}
    with contextlib.ExitStack() as stack:
        if with_redis:
            settings["REDIS_URL"] = stack.enter_context(servers.redis()).url
        started = [stack.enter_context(procfile(name, settings)) for name in ("worker",) * with_redis + ("web",)]
        impatient, other = (Tab(over_http(direct(), started[-1].address)) for _ in range(2))
        impatient.upload(hard_design())
        impatient.page, tokens, processes = "optimise", set(), set()
        for at in range(10):
            impatient.reload()
            assert "answer" in impatient.once()["pending"]
            impatient.ask()
            tokens.add(impatient.shown["job"]["token"])
            processes |= set(eventually(lambda: runners(started)))
            other.go("what-if", f"model=bridge&count.a={at + 1}")
            assert "chance that the system is working" in other.text("answer")
        assert len(tokens) == len(processes) == 1
        eventually(lambda: impatient.ask() and "Searching for the best design" in impatient.text("job"))
        eventually(lambda: impatient.ask() and "not yet proved" in impatient.text("answer"))
        assert "Cancel" in impatient.text("job")
        assert not impatient.ask({"do": "cancel"})["poll"]
        assert "Cancelled" in impatient.text("job")
        eventually(lambda: runners(started) == [])
        assert not impatient.ask()["poll"]
        assert impatient.ask({"do": "again"})["poll"]
