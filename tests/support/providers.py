"""OpenID providers on loopback: the mock bent into each company provider's shape, and Glewlwyd as it is."""

import contextlib
import sqlite3
import threading
from pathlib import Path
from unittest import mock

import flask
import oidc_provider_mock
from joserfc.jwk import RSAKey
from oidc_provider_mock._app import OpenIDCode
from werkzeug.serving import make_server

from tests.support.browser import free_port
from tests.support.hosting import PASSWORD
from tests.support.servers import Server, direct, program


@contextlib.contextmanager
def serving(app, **options):
    server = make_server("127.0.0.1", 0, app, threaded=True, **options)
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    try:
        yield f"http{'s' * bool(options)}://127.0.0.1:{server.port}"
    finally:
        server.shutdown()


@contextlib.contextmanager
def shaped(id_token, userinfo=None, graph=None, issuing_tenant=None):
    """`userinfo` and `graph` are each what that endpoint gives, or the status with which it refuses."""
    app, config = oidc_provider_mock.app(require_nonce=True), OpenIDCode.get_jwt_config

    @app.before_request
    def answer():
        given = {"/userinfo": {"sub": "1"} if userinfo is None else userinfo, "/v1.0/me/getMemberObjects": graph}
        if reply := given.get(flask.request.path):
            assert flask.request.headers["Authorization"].startswith("Bearer ")
            return ({}, reply) if isinstance(reply, int) else reply
        return None

    @app.after_request
    def for_any_tenant(response):
        if issuing_tenant and flask.request.path.endswith("openid-configuration"):
            return flask.jsonify(response.json | {"issuer": f"{address}/{{tenantid}}/v2.0"})
        return response

    def with_issuer(self, *arguments):
        return config(self, *arguments) | ({"iss": f"{address}/{issuing_tenant}/v2.0"} if issuing_tenant else {})

    changes = {"generate_user_info": lambda *_: {"sub": "1", **id_token}, "get_jwt_config": with_issuer}
    with mock.patch.multiple(OpenIDCode, **changes), serving(app) as address:
        yield address


@contextlib.contextmanager
def glewlwyd(folder, redirect):
    """Yields its issuer, and a browser in which Ann has signed in to it and agreed to our client."""
    binary, port = program("glewlwyd"), free_port()
    with contextlib.closing(sqlite3.connect(folder / "provider.db")) as database:
        database.executescript(Path("/usr/share/dbconfig-common/data/glewlwyd/install/sqlite3").read_text())
    modules = {"user": "user", "client": "client", "user_auth_scheme": "scheme", "plugin": "plugin"}
    lines = [f'{kind}_module_path="/usr/lib/glewlwyd/{place}"' for kind, place in modules.items()]
    lines += [f"port={port}", 'bind_address="127.0.0.1"', f'external_url="http://127.0.0.1:{port}"', 'api_prefix="api"']
    lines += ['log_mode="console"', 'log_level="ERROR"', "cookie_secure=0", 'login_url="login.html"']
    lines += ['admin_scope="g_admin"', 'profile_scope="g_profile"', 'hash_algorithm="SHA512"']
    (folder / "provider.conf").write_text(
        "\n".join([*lines, f'database={{type="sqlite3"; path="{folder}/provider.db";}}'])
    )
    with Server([binary, "--config-file", folder / "provider.conf"], port) as server:
        api, admin, ann, key = f"{server.address}/api", direct(), direct(), RSAKey.generate_key(2048)
        parameters = {"iss": f"{api}/oidc", "jwt-type": "rsa", "jwt-key-size": "256", "jwks-show": True}
        parameters |= {"key": key.as_pem(private=True).decode(), "cert": key.as_pem(private=False).decode()}
        parameters |= {"auth-type-code-enabled": True, "pkce-allowed": True, "pkce-required": True}
        parameters |= {"name-claim": "mandatory", "email-claim": "mandatory", "allowed-scope": ["openid"]}
        parameters["claims"] = [{"name": "groups", "user-property": "username", "type": "string", "mandatory": True}]
        client = {"client_id": "ugfbn", "confidential": True, "password": "a-client-secret", "redirect_uri": [redirect]}
        client |= {"authorization_type": ["code"], "token_endpoint_auth_method": ["client_secret_basic"], "scope": []}
        person = {
            "username": "ann",
            "name": "Ann",
            "email": "ann@tools.test",
            "password": PASSWORD,
            "scope": ["openid"],
        }
        for browser, method, path, body in (
            # The first administrator, as the package makes it in this new database.
            (admin, "POST", "auth/", {"username": "admin", "password": "password"}),
            (admin, "POST", "mod/plugin/", {"module": "oidc", "name": "oidc", "parameters": parameters}),
            (admin, "POST", "client/", client),
            (admin, "POST", "user/", person),
            (ann, "POST", "auth/", {"username": "ann", "password": PASSWORD}),
            (ann, "PUT", "auth/grant/ugfbn", {"scope": "openid"}),
        ):
            reply = browser.request(method, f"{api}/{path}", json=body)
            assert reply.ok, (path, reply.text)
        yield f"{api}/oidc", ann
