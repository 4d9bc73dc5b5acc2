import shutil

import flask
import pytest
import sqlalchemy as sql

from dashboard.jobs.manager import JobManager
from dashboard.jobs.watching import Watcher
from dashboard.library.database import VERSION_TABLE
from dashboard.settings import read_settings
from tests.support import jobs, servers
from tests.support.browser import free_port
from tests.support.hosting import SITE, database_at
from tests.support.providers import serving, shaped
from tests.support.servers import ROOT, SECRET, eventually, procfile

pytestmark = pytest.mark.slow


@pytest.fixture
def faults(ugfbn, monkeypatch, tmp_path):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("DATABASE_URL", f"sqlite:///{tmp_path / 'library.db'}")
    monkeypatch.setenv("UGFBN_SECRET_KEY", SECRET)
    ugfbn("migrate")

    def examine(**settings):
        with monkeypatch.context() as patch:
            for name, value in settings.items():
                patch.setenv(name, value)
            run = ugfbn("doctor")
        assert run.status == ("FAULT" in run.out)
        assert "hidden" not in run.out
        return "".join(run.out.partition("FAULT")[1:])

    return examine


def test_settings(faults):
    assert faults() == ""
    assert "Did you mean UGFBN_VIEWERS" in faults(UGFBN_VEIWERS="x")
    assert "Set it to oidc, accounts or off" in faults(UGFBN_URL=SITE)
    assert "DATABASE_URL is needed where DYNO is set" in faults(DYNO="web.1", DATABASE_URL="")


def test_the_database_and_its_migrations(faults, tmp_path):
    assert "password in DATABASE_URL" in faults(DATABASE_URL=f"postgresql://u:hidden@127.0.0.1:{free_port()}/x")
    assert "has no tables yet" in faults(DATABASE_URL=f"sqlite:///{tmp_path / 'new.db'}")
    assert not (tmp_path / "new.db").exists()
    old = f"sqlite:///{shutil.copy(ROOT / 'tests/dashboard/library/first-release.db', tmp_path)}"
    assert all("0001, which is out of date" in faults(DATABASE_URL=old) for _ in range(2))
    with database_at(old).writing() as connection:
        connection.execute(sql.text(f"UPDATE {VERSION_TABLE} SET version_num = '9999'"))
    assert "Upgrade ugfbn" in faults(DATABASE_URL=old)


def test_redis_and_its_workers(faults):
    assert "Start Redis, or correct REDIS_URL" in faults(REDIS_URL=f"redis://127.0.0.1:{free_port()}")
    with servers.redis("--requirepass", "hidden") as redis_server:
        assert "refuses the password" in faults(REDIS_URL=redis_server.url)
        url = redis_server.url.replace("//", "//:hidden@")
        assert "Start `ugfbn worker`" in faults(REDIS_URL=url)
        with procfile("worker", {"REDIS_URL": url}):
            eventually(lambda: faults(REDIS_URL=url) == "")
            assert "another UGFBN_SECRET_KEY" in faults(REDIS_URL=url, UGFBN_SECRET_KEY=SECRET[::-1])


@pytest.mark.parametrize("hint", ["?ssl_ca_certs=FILE", "?ssl_cert_reqs=none"])
def test_each_hint_for_a_self_signed_redis_leads_to_a_job_that_runs(faults, tmp_path, hint):
    (certificate, key), port = servers.self_signed(tmp_path), free_port()
    tls = ["--tls-port", str(port), "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"]
    with servers.redis(*tls):
        url = f"rediss://127.0.0.1:{port}/0"
        assert hint in faults(REDIS_URL=url)
        settings = {"REDIS_URL": url + hint.replace("FILE", str(certificate)), "UGFBN_SECRET_KEY": SECRET}
        with procfile("worker", settings):
            eventually(lambda: faults(**settings) == "")
            manager = JobManager(read_settings(settings))
            token = manager.join(Watcher(""), "double", lambda: (jobs.double, (21,)))
            eventually(lambda: manager.read(Watcher(""), token).value == 42)


def test_the_provider(faults, tmp_path):
    def with_issuer(issuer, **more):
        settings = {"UGFBN_SIGN_IN": "oidc", "UGFBN_URL": SITE, "UGFBN_OIDC_CLIENT_ID": "x", "UGFBN_EDITORS": "staff"}
        return faults(**settings | more, UGFBN_OIDC_ISSUER=issuer)

    assert "does not answer. Correct UGFBN_OIDC_ISSUER" in with_issuer(f"http://127.0.0.1:{free_port()}")
    with shaped({}) as issuer:
        assert with_issuer(issuer) == ""
        assert "UGFBN_EDITORS is empty" in with_issuer(issuer, UGFBN_EDITORS="")
        assert "is not a discovery document" in with_issuer(f"{issuer}/realms/typo")
    with shaped({}, issuing_tenant="ours") as issuer:
        assert "UGFBN_OIDC_TENANTS" in with_issuer(issuer)
        assert with_issuer(issuer, UGFBN_OIDC_TENANTS="ours") == ""
    other = flask.Flask(__name__)
    document = dict.fromkeys(("issuer", "authorization_endpoint", "token_endpoint", "jwks_uri"), SITE)
    other.get("/.well-known/openid-configuration")(lambda: document)
    certificate, key = map(str, servers.self_signed(tmp_path))
    with serving(other, ssl_context=(certificate, key)) as issuer:
        assert "REQUESTS_CA_BUNDLE" in with_issuer(issuer)
        assert f"It calls itself {SITE}" in with_issuer(issuer, REQUESTS_CA_BUNDLE=certificate)
