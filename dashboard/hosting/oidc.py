"""Talks to the company's OpenID Connect provider, and gathers what it says of a person."""

from typing import Any
from urllib.parse import urljoin

import flask
from authlib.integrations.flask_client import OAuth

from dashboard.hosting.roles import Claims, claim_at
from dashboard.settings import Settings
from engine.surface import UgfbnError

ANY_TENANT = "{tenantid}"
_STATE = "_state_company_"


def discovery_address(settings: Settings) -> str:
    return f"{settings.oidc_issuer}/.well-known/openid-configuration"


class Provider:
    def __init__(self, server: flask.Flask, settings: Settings) -> None:
        self._settings = settings
        self._client: Any = OAuth(server).register(
            "company",
            client_id=settings.oidc_client_id,
            client_secret=settings.oidc_client_secret or None,
            server_metadata_url=discovery_address(settings),
            client_kwargs={"scope": settings.oidc_scopes, "code_challenge_method": "S256", "default_timeout": 10},
        )

    def redirect(self) -> flask.Response:
        # Each sign-in that is begun adds to the cookie. The last before this one is kept, for a second tab.
        begun = sorted((key for key in flask.session if key.startswith(_STATE)), key=lambda k: flask.session[k]["exp"])
        for key in begun[:-1]:
            del flask.session[key]
        return self._client.authorize_redirect(f"{self._settings.url}/sign-in/callback")

    def claims(self) -> Claims:
        """Return the claims of the person who has just come back from the provider."""
        metadata, tenants = self._client.load_server_metadata(), [*map(str.lower, self._settings.oidc_tenants)]
        issuer = metadata["issuer"]
        if ANY_TENANT in issuer and not tenants:
            raise UgfbnError("This provider signs in every company's people. List yours in UGFBN_OIDC_TENANTS.")
        issuers = [issuer.replace(ANY_TENANT, tenant) for tenant in tenants or [""]]
        token = self._client.authorize_access_token(claims_options={"iss": {"essential": True, "values": issuers}})
        found, notes = dict(token["userinfo"]), list[str]()
        if ANY_TENANT in issuer and found["iss"] != issuer.replace(ANY_TENANT, str(found.get("tid"))):
            raise UgfbnError("The token's tenant is not that of its issuer.")
        has_groups = all(claim_at(found, each) is not None for each in self._settings.group_claims)
        if "userinfo_endpoint" in metadata and not (has_groups and "email_verified" in found):
            found = self._with_userinfo(found, token, notes)
        is_left_out = "groups" in found.get("_claim_names", ()) or found.get("hasgroups")
        if is_left_out and "groups" in self._settings.group_claims and "groups" not in found:
            found |= self._groups_from_graph(metadata, token, notes)
        return Claims(found, tuple(notes))

    def _with_userinfo(self, found: dict[str, Any], token: Any, notes: list[str]) -> dict[str, Any]:
        """Add the provider's userinfo to the ID token's claims.

        Okta keeps some claims out of the ID token. AD FS has no more to give, and refuses.
        """
        try:
            more = dict(self._client.userinfo(token=token))
        except Exception as error:
            notes.append(f"The provider's userinfo could not be read ({_cause(error)}), so only the ID token was used.")
            return found
        if more.get("sub") != found["sub"]:
            return found
        # A verification speaks only for the address that it came with.
        if found.get("email", more.get("email")) != more.get("email"):
            more.pop("email_verified", None)
        elif "email" not in found:
            found = {key: value for key, value in found.items() if key not in ("email_verified", "xms_edov")}
        return more | found

    def _groups_from_graph(self, metadata: dict[str, Any], token: Any, notes: list[str]) -> dict[str, Any]:
        """Fetch a person's groups from Microsoft Graph, since past 200 groups Entra ID sends only a pointer.

        The token goes only to the host that discovery names.
        """
        try:
            address = urljoin(metadata["userinfo_endpoint"], "/v1.0/me/getMemberObjects")
            reply = self._client.post(address, json={"securityEnabledOnly": False}, token=token)
            reply.raise_for_status()
            return {"groups": reply.json()["value"]}
        except Exception as error:
            notes.append(
                f"There are too many groups for the token, and Microsoft Graph did not list them ({_cause(error)}). "
                "Add User.Read to UGFBN_OIDC_SCOPES, or send only the groups that are assigned to the application."
            )
            return {}


def _cause(error: Exception) -> str:
    response = getattr(error, "response", None)
    return type(error).__name__ if response is None else f"status {response.status_code}"
