import io
import json
import logging
import re
import sys
import time

import pytest
from dash import Input, Output

from dashboard.hosting.accounts import MOST_ATTEMPTS, Accounts
from dashboard.hosting.logs import JsonLines
from dashboard.hosting.roles import Claims, person_from
from dashboard.library.store import Library, Save
from dashboard.pages import all_pages
from dashboard.person import Person
from dashboard.settings import Settings, read_settings, variable
from dashboard.shell import exchange
from dashboard.shell.downloads import OFFERED
from dashboard.shell.library_writes import WRITES
from engine import UgfbnError
from tests.support.hosting import (
    PASSWORD,
    SITE,
    app_for,
    database_at,
    everything_in,
    library,
    message,
    sign_in,
    with_accounts,
)
from tests.support.models import model_data
from tests.support.servers import ROOT, SECRET

CONFIDENTIAL = "Project Osprey"
PUBLIC = {"/healthz", "/readyz", "/sign-in"}


class Site:
    def __init__(self, folder, **more):
        self.url = f"sqlite:///{folder / 'library.db'}"
        self.database, self.app = database_at(self.url), app_for(with_accounts(self.url, **more))
        self.accounts, self.library = Accounts(self.database), Library(self.database)
        self.accounts.add("ann", PASSWORD, "editor")
        self.accounts.add("vic", PASSWORD, "viewer")
        self.saved = self.library.add("model", self.save(0.9))

    def save(self, chance, **header):
        data = model_data({"pump": {"reliability": chance}}, name=CONFIDENTIAL, **header)
        return Save(CONFIDENTIAL, data, Person("Ann", "editor"))

    def client(self, name=None):
        client = self.app.server.test_client()
        assert name is None or sign_in(client, name).status_code == 303
        return client


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def every_request(app, saved):
    """Each route by each of its methods, each page, each download, each write and each Dash callback."""
    values = {"reference": saved.reference, "filename": "base.css", "package_name": "dash", "path": "library"}
    values["fingerprinted_path"] = "dcc/dash_core_components.js"
    query = f"model=saved-{saved.reference}"
    for rule in app.server.url_map.iter_rules():
        path = re.sub(r"<(?:\w+:)?(\w+)>", lambda found: values[found[1]], rule.rule)
        for method in sorted(rule.methods):
            yield method, path, message(query=query) if method == "POST" else None
    signals = [{"do": "download", "name": name} for name in OFFERED] + [library(verb) for verb in ("ask", *WRITES)]
    for body in [
        *(message(page=page.path, query=query) for page in all_pages()),
        *(message(s, query=query) for s in signals),
    ]:
        yield "POST", "/_exchange", body
    for output in app.callback_map:
        inputs = [{"id": "loaded", "property": "data", "value": 1}]
        yield "POST", "/_dash-update-component", {"output": output, "inputs": inputs}


@pytest.mark.slow
def test_signed_out_no_route_or_callback_gives_any_data(site):
    site.app.callback(Output("notice", "children"), Input("loaded", "data"))(lambda _: CONFIDENTIAL)
    requests, stranger, before = list(every_request(site.app, site.saved)), site.client(), everything_in(site.database)
    assert "/_exchange" in {path for _, path, _ in requests}
    for method, path, body in requests:
        for accept in ("*/*", "text/html"):
            response = stranger.open(path, method=method, json=body, headers={"Accept": accept})
            assert CONFIDENTIAL not in response.text
            if path not in PUBLIC:
                assert response.status_code == 401 or response.location.startswith(f"{SITE}/sign-in?"), path
                assert len(response.data) < 500
    assert everything_in(site.database) == before
    # The same walk does reach data when signed in.
    viewer = site.client("vic")
    reached = [
        viewer.open(path, method=method, json=body).data for method, path, body in requests if "sign" not in path
    ]
    assert sum(CONFIDENTIAL.encode() in data for data in reached) > len(all_pages())


@pytest.mark.slow
@pytest.mark.parametrize("verb", WRITES)
def test_a_write_that_works_for_an_editor_changes_nothing_for_a_viewer(site, verb):
    site.library.revise(site.saved, site.save(0.8))
    conflict = site.library.revise(site.saved, site.save(0.9, description="Mine"))
    if verb == "undelete":
        site.library.set_deleted(conflict.entry, Person("Ann", "editor"))
    target = {} if verb == "save scenario" else {"of": conflict.reference}
    body = message(library(verb, name="New", role="editor", confirmed=True, **target))
    viewer, editor = site.client("vic"), site.client("ann")
    before = everything_in(site.database)
    assert "Only editors" in viewer.post("/_exchange", json=body).text
    assert everything_in(site.database) == before
    editor.post("/_exchange", json=body)
    assert everything_in(site.database) != before


@pytest.mark.slow
@pytest.mark.parametrize("on_loopback, more", [(False, {}), (True, {"UGFBN_URL": SITE})])
def test_without_sign_in_a_server_says_how_to_set_it_up_or_turn_it_off(site, on_loopback, more):
    app = app_for({"DATABASE_URL": site.url, **more}, on_loopback=on_loopback)
    for method, path, body in every_request(app, site.saved):
        response = app.server.test_client().open(path, method=method, json=body)
        if path not in PUBLIC:
            assert response.status_code == 503
            assert method == "HEAD" or ("UGFBN_SIGN_IN=off" in response.text and "oidc or accounts" in response.text)
    assert app.server.test_client().get("/readyz").status_code == 503
    opened = app_for({"DATABASE_URL": site.url, "UGFBN_SIGN_IN": "off", **more}, on_loopback=on_loopback)
    assert CONFIDENTIAL in opened.server.test_client().post("/_exchange", json=message()).text


def test_a_laptop_answers_only_to_its_own_name_and_needs_no_library(tmp_path):
    (tmp_path / "file").touch()
    client = app_for({"DATABASE_URL": f"sqlite:///{tmp_path}/file/x.db"}, on_loopback=True).server.test_client()
    hosts = {"localhost:8050": 200, "127.0.0.1": 200, "[::1]:8050": 200, "localhost.other.test": 400, "other.test": 400}
    assert {
        host: client.post("/_exchange", json=message(), headers={"Host": host}).status_code for host in hosts
    } == hosts
    assert "not answering" in client.post("/_exchange", json=message(library("link"))).text


@pytest.mark.slow
@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.test"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_request_from_another_site_does_nothing(site, headers):
    editor, body = site.client("ann"), message(library("link"))
    for path in ("/_exchange", "/sign-out", "/sign-in"):
        assert editor.post(path, json=body, headers=headers).status_code == 403
    assert editor.post("/_exchange", data=json.dumps(body), content_type="text/plain").status_code == 415
    assert site.library.listed("link") == []
    assert "Here is the link" in editor.post("/_exchange", json=body, headers={"Origin": SITE}).text


def test_cookies_headers_and_compression(site):
    client = site.client()
    cookie = sign_in(client, "ann").headers["Set-Cookie"]
    assert all(flag in cookie for flag in ("Secure", "HttpOnly", "SameSite=Lax"))
    headers = client.post("/_exchange", json=message(), headers={"Accept-Encoding": "gzip"}).headers
    assert (headers["Content-Encoding"], headers["Cache-Control"]) == ("gzip", "no-store")
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert "Strict-Transport-Security" in headers


@pytest.mark.slow
def test_attempts_are_limited_and_passwords_are_hashed(site, monkeypatch):
    client = site.client()
    for name in ("ann", "nobody"):
        assert [sign_in(client, name, "wrong").status_code for _ in range(MOST_ATTEMPTS + 1)] == [401] * 5 + [429]
    assert sign_in(client, "ANN").status_code == 429
    assert sign_in(client, "vic").status_code == 303
    assert PASSWORD not in str(everything_in(site.database))
    later = time.time() + 16 * 60
    monkeypatch.setattr(time, "time", lambda: later)
    assert sign_in(client, "ann").status_code == 303


def test_signing_out_a_changed_account_and_time_each_end_a_session(site, monkeypatch):
    leaves, demoted, stays, copy = site.client("ann"), site.client("vic"), site.client("ann"), site.client()
    copy.set_cookie("ugfbn", leaves.get_cookie("ugfbn").value)
    assert copy.get("/_dash-layout").status_code == 200
    leaves.post("/sign-out")
    site.accounts.change("vic", None, "editor")
    assert [each.get("/_dash-layout").status_code for each in (copy, demoted, stays)] == [401, 401, 200]
    later = time.time() + 13 * 3600
    monkeypatch.setattr(time, "time", lambda: later)
    assert stays.get("/_dash-layout").status_code == 401


@pytest.mark.slow
@pytest.mark.parametrize(
    "wanted, reached", [("s/abc?x=1", "s/abc?x=1"), ("//other.test", ""), ("https://other.test", ""), ("../x", "")]
)
def test_signing_in_leads_only_to_our_own_pages(site, wanted, reached):
    assert sign_in(site.client(), "ann", address=f"/sign-in?next={wanted}").location == f"{SITE}/{reached}"


@pytest.mark.slow
@pytest.mark.parametrize("kept", ["/tools/r", ""])
def test_the_prefix_may_be_kept_or_taken_off_by_the_proxy(site, kept):
    environment = {"DATABASE_URL": site.url, "UGFBN_SIGN_IN": "off", "UGFBN_URL": f"{SITE}/tools/r/"}
    client = app_for(environment).server.test_client()
    assert 'src="/tools/r/assets/exchange.js' in client.get(f"{kept}/what-if").text
    assert client.get(f"{kept}/s/{site.saved.entry}").location == f"/tools/r/?model=saved-{site.saved.reference}"


def test_a_failure_shows_a_reference_and_logs_no_secret(site, monkeypatch, caplog):
    def fail(*_):
        raise RuntimeError(f"inner workings {SECRET} db-password")

    client = site.client("ann")
    monkeypatch.setattr(exchange, "reply_to", fail)
    monkeypatch.setattr(Library, "find", fail)
    with caplog.at_level(logging.INFO, "dashboard"):
        shown = [client.post("/_exchange", json=message()).text, client.get("/s/abc?code=one-time").text]
    formatter = JsonLines(read_settings(with_accounts("postgresql://u:db-password@127.0.0.1/x")))
    log = "\n".join(map(formatter.format, caplog.records))
    for text in shown:
        assert "inner workings" not in text
        assert re.search(r"under (\w{8})", text)[1] in log
    assert "inner workings [secret] [secret]" in log
    assert "one-time" not in log
    assert json.loads(log.splitlines()[-1]).items() >= {"path": "/s/abc", "status": 500, "user": "accounts:ann"}.items()


@pytest.mark.parametrize(
    "claims, role",
    [
        ({"groups": ["staff", "reliability"]}, "editor"),
        ({"groups": "staff"}, "viewer"),
        ({"email": "Lead@tools.test", "email_verified": True}, "editor"),
        ({"email": "lead@tools.test", "groups": ["staff"]}, "viewer"),
        ({"name": "reliability"}, None),
    ],
)
def test_roles_from_the_providers_claims(claims, role):
    chosen = read_settings({"UGFBN_EDITORS": "reliability, lead@tools.test", "UGFBN_VIEWERS": "staff"})
    if role:
        assert person_from(Claims({"sub": "1", **claims}), chosen).role == role
    else:
        with pytest.raises(UgfbnError, match="not among those"):
            person_from(Claims({"sub": "1", **claims}), chosen)


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"UGFBN_SECRET_KEY": ""}, "UGFBN_SECRET_KEY is needed"),
        ({"UGFBN_SECRET_KEY": "a" * 40}, "UGFBN_SECRET_KEY is needed"),
        ({"UGFBN_URL": "http://tools.test"}, "must start with https"),
        ({"UGFBN_URL": "https://tools.test:hidden"}, "UGFBN_URL has a port"),
        ({"UGFBN_SIGN_IN": "accounts,off"}, "cannot be off and"),
        ({"UGFBN_SIGN_IN": "oidc"}, "UGFBN_OIDC_ISSUER is needed"),
        ({"UGFBN_SIGN_IN": "no"}, "UGFBN_SIGN_IN must be 'oidc'"),
        ({"UGFBN_VEIWERS": "staff"}, "Did you mean UGFBN_VIEWERS"),
        ({"UGFBN_JOB_SECONDS": "nan"}, "UGFBN_JOB_SECONDS must be"),
        ({"DATABASE_URL": "mysql://u:hidden@127.0.0.1/x"}, "DATABASE_URL must start"),
    ],
)
def test_a_bad_setting_is_named_without_its_value(change, cause):
    with pytest.raises(UgfbnError, match=cause) as refusal:
        read_settings(with_accounts("sqlite:///x.db", UGFBN_SERVICE_HOST="set by others") | change)
    assert "hidden" not in str(refusal.value)


def test_the_manual_lists_every_setting():
    manual = (ROOT / "docs/hosting.md").read_text(encoding="utf-8")
    assert [name for name in map(variable, Settings.model_fields) if f"\n| `{name}` |" not in manual] == []


@pytest.mark.slow
def test_the_user_commands(ugfbn, database_url, database, monkeypatch):
    def run(*words, typed=PASSWORD):
        monkeypatch.setattr(sys, "stdin", io.StringIO(f"{typed}\r\n"))
        return ugfbn("user", *words)

    monkeypatch.setenv("DATABASE_URL", database_url)
    assert "12 to" in run("add", "ann", typed="short").err
    assert run("add", "Ann", "--role", "editor").status == 0
    assert "already" in run("add", "ann").err
    assert run("set", "ann", "--password", typed="another long password").status == 0
    assert Accounts(database).verify("ann", PASSWORD, "") is None
    assert Accounts(database).verify("ann", "another long password", "").role == "editor"
    assert "editor" in run("list").out
    assert [run("remove", "ann").status for _ in range(2)] == [0, 2]


def test_what_one_person_left_in_a_tab_is_never_done_as_the_next(site):
    owner = site.client("vic").post("/_exchange", json=message()).json["owner"]
    editor, before = site.client("ann"), everything_in(site.database)
    assert editor.post("/_exchange", json=message()).json["owner"]["draft_key"] != owner["draft_key"]
    reply = editor.post("/_exchange", json=message(library("save model"), owner=owner["id"])).json
    assert reply["reload"] == "other person"
    assert everything_in(site.database) == before


def test_a_tab_from_another_build_is_told_to_reload_and_changes_nothing(site):
    editor, before = site.client("ann"), everything_in(site.database)
    assert editor.post("/_exchange", json=message(library("save model"), build="old")).json["reload"] == "upgraded"
    first_release = {"page": "", "query": "model=bridge", "signal": {"library": "save model"}}
    assert editor.post("/_exchange", json=first_release).json["updates"]["page"]["children"]["type"] == "Location"
    assert everything_in(site.database) == before


def test_the_audit_trail_has_accounts_sessions_deletions_and_restores(site, ugfbn, monkeypatch):
    monkeypatch.setenv("DATABASE_URL", site.url)
    editor, viewer = site.client("ann"), site.client("vic")
    site.library.revise(site.saved, site.save(0.8))
    for verb in ("delete", "delete", "undelete", "restore", "restore"):
        editor.post("/_exchange", json=message(library(verb, of=site.saved.reference, request="once")))
    assert ugfbn("user", "sign-out", "accounts:vic").status == 0
    assert [each.get("/_dash-layout").status_code for each in (editor, viewer)] == [200, 401]
    ugfbn("user", "set", "vic", "--role", "editor")
    ugfbn("user", "remove", "vic")
    lines = ugfbn("audit", "--json").json["audit"]
    by_hand = ["ended the sessions of", "changed an account", "removed an account"]
    assert [line["action"] for line in lines] == ["added an account"] * 2 + [
        "deleted",
        "undeleted",
        "restored",
        *by_hand,
    ]
    assert (lines[2]["actor"], lines[2]["detail"], lines[6]["detail"]) == (
        "ann (accounts:ann)",
        CONFIDENTIAL,
        "now editor",
    )
    assert "undeleted" in ugfbn("audit").out
