"""Sign-in through the company's OpenID Connect provider, and the role that its claims give."""

from collections.abc import Mapping
from typing import Any

import flask
from authlib.integrations.flask_client import OAuth

from dashboard.library.store import one_line
from dashboard.person import Person
from dashboard.settings import Settings
from engine.surface import UgfbnError


def provider(server: flask.Flask, settings: Settings) -> Any:
    return OAuth(server).register(
        "company",
        client_id=settings.oidc_client_id,
        client_secret=settings.oidc_client_secret or None,
        server_metadata_url=f"{settings.oidc_issuer}/.well-known/openid-configuration",
        client_kwargs={"scope": settings.oidc_scopes, "code_challenge_method": "S256", "default_timeout": 10},
    )


def person_from(claims: Mapping[str, Any], settings: Settings) -> Person:
    groups = claims.get(settings.oidc_groups_claim) or []
    names = {"*", f"sub:{claims['sub']}", *map(str, groups if isinstance(groups, list) else [groups])}
    # Some providers let people type any address.
    email = str(claims.get("email")).lower() if claims.get("email_verified") in (True, "true") else None

    def is_listed(allowed: tuple[str, ...]) -> bool:
        return any(entry in names or ("@" in entry and entry.lower() == email) for entry in allowed)

    name = one_line(next(str(claims[key]) for key in ("name", "preferred_username", "email", "sub") if claims.get(key)))
    if not is_listed(settings.editors) and not is_listed(settings.viewers):
        raise UgfbnError(f"{name} is not among those who may use this dashboard. Ask its operator for access.")
    return Person(name, "editor" if is_listed(settings.editors) else "viewer", f"oidc:{claims['sub']}")
