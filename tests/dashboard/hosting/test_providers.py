"""Whole sign-ins, against what each company provider is known to send."""

import logging

import pytest

from dashboard.hosting.accounts import Accounts
from dashboard.library.audit import trail
from tests.support.hosting import SITE, app_for, database_at, library, message, with_accounts
from tests.support.providers import glewlwyd, shaped
from tests.support.servers import direct

pytestmark = pytest.mark.slow

LEAD, OURS, THEIRS = "lead@tools.test", "0f0f-ours", "0e0e-theirs"
OVERAGE = {"_claim_names": {"groups": "src1"}, "_claim_sources": {"src1": {"endpoint": "http://127.0.0.1:1/unused"}}}
NESTED = {"UGFBN_OIDC_GROUPS_CLAIM": "groups, realm_access.roles"}


@pytest.fixture
def client_of(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("DATABASE_URL", url := f"sqlite:///{tmp_path / 'library.db'}")

    def make(issuer, **more):
        settings = with_accounts(url, UGFBN_SIGN_IN="oidc", UGFBN_OIDC_ISSUER=issuer, UGFBN_OIDC_CLIENT_ID="ugfbn")
        settings |= {"UGFBN_OIDC_CLIENT_SECRET": "a-client-secret", "UGFBN_EDITORS": f"reliability, {LEAD}, sub:7"}
        return app_for(settings | more).server.test_client()

    make.database = database_at(url)
    return make


def sign_in(client):
    back = direct().post(client.get("/sign-in/oidc").location, data={"sub": "1"}, allow_redirects=False)
    return client.get(back.headers["Location"].removeprefix(SITE))


SHAPES = {
    "Entra, an address with no proof": (
        {"id_token": {"email": LEAD}},
        {},
        "viewer",
        "does not say that it is verified",
    ),
    "Entra, a verified domain": ({"id_token": {"email": LEAD, "xms_edov": True}}, {}, "editor", "verified address"),
    "Entra, many groups": (
        {"id_token": OVERAGE, "graph": {"value": ["x", "reliability"]}},
        {},
        "editor",
        "group reliab",
    ),
    "Entra, many groups and no consent": ({"id_token": OVERAGE, "graph": 403}, {}, "viewer", "too many groups"),
    "Entra, any tenant": (
        {"id_token": {"tid": OURS, "groups": ["reliability"]}, "issuing_tenant": OURS},
        {"UGFBN_OIDC_TENANTS": OURS},
        "editor",
        "group reliability",
    ),
    "Okta, a thin token": (
        {
            "id_token": {"email": LEAD, "groups": ["Everyone"]},
            "userinfo": {"sub": "1", "email": LEAD, "email_verified": True},
        },
        {},
        "editor",
        "verified address",
    ),
    "Okta, another address verified": (
        {"id_token": {"email": LEAD}, "userinfo": {"sub": "1", "email": "me@tools.test", "email_verified": True}},
        {},
        "viewer",
        "does not say that it is verified",
    ),
    "AD FS": (
        {"id_token": {"upn": "ann@tools.test", "group": "reliability"}, "userinfo": 401},
        {"UGFBN_OIDC_GROUPS_CLAIM": "group"},
        "editor",
        "group reliability",
    ),
    "AD FS, no groups": ({"id_token": {}, "userinfo": 401}, {}, "viewer", "status 401"),
    "Keycloak, a path": ({"id_token": {"groups": ["/reliability"]}}, {}, "editor", "group reliability"),
    "Keycloak, another's subgroup": (
        {"id_token": {"groups": ["/sales/reliability", "sub:7"]}},
        {},
        "viewer",
        "/sales/",
    ),
    "Keycloak, a realm role": ({"id_token": {"realm_access": {"roles": ["reliability"]}}}, NESTED, "editor", "group"),
    "Keycloak, roles not asked for": (
        {"id_token": {"realm_access": {"roles": ["reliability"]}}},
        {},
        "viewer",
        "realm_access.roles",
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gets_its_role_and_the_reason_is_logged_and_shown(client_of, caplog, shape):
    provider, settings, role, reason = SHAPES[shape]
    with shaped(**provider) as issuer, caplog.at_level(logging.INFO, "dashboard"):
        assert sign_in(client := client_of(issuer, **settings)).status_code == 303
    (facts,) = (record.facts for record in caplog.records if record.message == "signed in")
    assert facts["role"] == role
    assert reason in facts["reason"]
    assert reason in client.post("/_exchange", json=message()).text
    assert ("You are a viewer" in client.post("/_exchange", json=message(library("ask"))).text) == (role == "viewer")


@pytest.mark.parametrize(
    ("tenant", "issuing", "settings", "cause"),
    [
        (OURS, OURS, {}, "UGFBN_OIDC_TENANTS"),
        (THEIRS, THEIRS, {"UGFBN_OIDC_TENANTS": OURS}, "iss"),
        (THEIRS, OURS, {"UGFBN_OIDC_TENANTS": OURS}, "tenant is not that of its issuer"),
        (OURS, None, {"UGFBN_VIEWERS": "staff"}, "sent no groups"),
    ],
)
def test_whoever_is_turned_away_leaves_the_cause_in_the_log(client_of, caplog, tenant, issuing, settings, cause):
    with shaped({"tid": tenant}, issuing_tenant=issuing) as issuer:
        assert sign_in(client := client_of(issuer, **settings)).status_code in (401, 403)
    assert cause in str([getattr(record, "facts", "") for record in caplog.records])
    assert client.post("/_exchange", json=message()).status_code == 401


def test_abandoned_sign_ins_do_not_grow_the_cookie(client_of):
    with shaped({}) as issuer:
        client, sizes = client_of(issuer), []
        for _ in range(20):
            client.get("/sign-in/oidc")
            sizes.append(len(client.get_cookie("ugfbn").value))
        assert max(sizes) < 1.1 * sizes[1]
        assert sign_in(client).status_code == 303


def test_an_administrator_ends_a_providers_sessions_and_a_new_role_is_audited(client_of, ugfbn):
    for groups in (["staff"], ["staff"], ["reliability"]):
        with shaped({"name": "Ann", "groups": groups}) as issuer:
            sign_in(client := client_of(issuer))
    assert "oidc:1" in ugfbn("user", "sessions").out
    assert [ugfbn("user", "sign-out", "ann").status for _ in range(2)] == [0, 2]
    assert client.post("/_exchange", json=message()).status_code == 401
    actions = [line.action for line in trail(client_of.database, 9)]
    assert actions == ["became viewer", "became editor", "ended the sessions of"]


def test_a_whole_sign_in_against_a_real_provider(client_of, tmp_path):
    with glewlwyd(tmp_path, f"{SITE}/sign-in/callback") as (issuer, browser):
        client = client_of(issuer, UGFBN_EDITORS="ann", UGFBN_OIDC_SCOPES="openid")
        back = browser.get(client.get("/sign-in/oidc?next=what-if").location + "&g_continue", allow_redirects=False)
        assert client.get(back.headers["Location"].removeprefix(SITE)).location == f"{SITE}/what-if"
    assert [person[:2] for person in Accounts(client_of.database).signed_in()] == [("Ann", "editor")]
    assert "Here is the link" in client.post("/_exchange", json=message(library("link"))).text
