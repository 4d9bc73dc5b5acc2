"""Checks each thing that a server depends on, and changes none. Every fault names its setting and its fix."""

import contextlib
import ssl
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import redis
import requests

from dashboard.hosting.oidc import ANY_TENANT, discovery_address
from dashboard.jobs.redis_store import RedisStore
from dashboard.jobs.store import StoreDown
from dashboard.library.database import Database, DatabaseDown, known_revisions, revision_of
from dashboard.settings import Settings, read_settings
from engine.surface import UgfbnError

_ENDPOINTS = ("issuer", "authorization_endpoint", "token_endpoint", "jwks_uri")


class Finding(NamedTuple):
    subject: str
    is_sound: bool
    text: str


def _sign_in(settings: Settings) -> Iterator[Finding]:
    if not settings.sign_in and settings.url:
        yield Finding(
            "sign-in", False, "UGFBN_SIGN_IN is not set, so nothing is served. Set it to oidc, accounts or off."
        )
    elif settings.sign_in == ("oidc",) and not settings.editors:
        yield Finding("sign-in", False, "UGFBN_EDITORS is empty, so nobody can save. List a group in it.")
    else:
        yield Finding("sign-in", True, ", ".join(settings.sign_in) or "None is set, so only this computer is served.")


def _library(settings: Settings) -> Iterator[Finding]:
    try:
        with contextlib.closing(Database(settings.database)) as database:
            revision, file = None, Path(database.title)
            if not database.is_sqlite or file.exists():
                with database.transaction(writes=False) as connection:
                    revision = revision_of(connection)
    except DatabaseDown as down:
        fix = "Start the database, or correct the host, name, user or password in DATABASE_URL."
        yield Finding("database", False, f"{down.cause.rstrip('.')}. {fix}")
        return
    except UgfbnError as error:
        yield Finding("database", False, str(error))
        return
    yield Finding("database", True, database.title + ", since DATABASE_URL is not set" * (not settings.database_url))
    if revision == known_revisions()[0]:
        yield Finding("migrations", True, f"Up to date, at {revision}.")
    elif revision in (None, *known_revisions()):
        state = f"is at {revision}, which is out of date" if revision else "has no tables yet"
        yield Finding("migrations", False, f"The library {state}. If DATABASE_URL is right, run `ugfbn migrate`.")
    else:
        yield Finding("migrations", False, "A newer ugfbn wrote the library at DATABASE_URL. Upgrade ugfbn.")


def _redis_fix(error: BaseException) -> str:
    # The client raises an error of its own while it handles the socket's.
    if isinstance(error.__cause__ or error.__context__, ssl.SSLCertVerificationError):
        return (
            "Its certificate is self-signed, or not for this host. Add ?ssl_ca_certs=FILE to REDIS_URL, with the file "
            "of the certificate that signed it. Where a platform gives none, ?ssl_cert_reqs=none encrypts unchecked."
        )
    if isinstance(error, redis.AuthenticationError):
        return "It refuses the password. Write REDIS_URL as redis://:PASSWORD@HOST:PORT/0."
    return (
        f"{str(error).rstrip('.')}. Start Redis, or correct REDIS_URL. It starts with rediss:// only if Redis has TLS."
    )


def _queue(settings: Settings) -> Iterator[Finding]:
    if not settings.redis_url:
        yield Finding("jobs", True, "REDIS_URL is not set, so the web process runs them.")
        return
    try:
        able, unable = RedisStore(settings).workers()
    except (StoreDown, TypeError, ValueError) as error:
        yield Finding("Redis", False, _redis_fix(error.__cause__ or error))
        return
    yield Finding("Redis", True, "It answers.")
    if unable:
        text = f"{unable} have another UGFBN_SECRET_KEY, or another version of ugfbn. Restart them with this one's."
        yield Finding("workers", False, text)
    else:
        none = "None is alive, so long jobs cannot run. Start `ugfbn worker` with this REDIS_URL."
        yield Finding("workers", able > 0, f"{able} alive." if able else none)


def _provider(settings: Settings) -> Finding:
    def fault(text: str) -> Finding:
        return Finding("provider", False, text)

    address = discovery_address(settings)
    try:
        reply = requests.get(address, timeout=10)
        reply.raise_for_status()
        issuer, *_ = (str(reply.json()[key]) for key in _ENDPOINTS)
    except requests.exceptions.SSLError:
        return fault(
            "The certificate at UGFBN_OIDC_ISSUER is not trusted. Set REQUESTS_CA_BUNDLE to your company's file."
        )
    except (requests.ConnectionError, requests.Timeout):
        return fault(
            f"{address} does not answer. Correct UGFBN_OIDC_ISSUER, or set HTTPS_PROXY if a proxy leads there."
        )
    except (requests.RequestException, KeyError, TypeError):
        return fault(
            f"{address} is not a discovery document. Give UGFBN_OIDC_ISSUER the issuer, without /.well-known/…."
        )
    if ANY_TENANT in issuer and not settings.oidc_tenants:
        return fault("It signs in every company's people. List your tenant's ID in UGFBN_OIDC_TENANTS.")
    if ANY_TENANT not in issuer and issuer.rstrip("/") != settings.oidc_issuer:
        return fault(f"It calls itself {issuer[:200]}. Set UGFBN_OIDC_ISSUER to that.")
    return Finding("provider", True, f"{issuer}. It must allow the redirect address {settings.url}/sign-in/callback.")


def examine() -> Iterator[Finding]:
    try:
        settings = read_settings()
    except UgfbnError as error:
        yield Finding("settings", False, str(error))
        return
    source = "the environment" + f" and {Path('.env').resolve()}" * Path(".env").is_file()
    yield Finding("settings", True, f"From {source}.")
    findings = [*_sign_in(settings), *_library(settings), *_queue(settings)]
    for finding in findings + ([_provider(settings)] if "oidc" in settings.sign_in else []):
        yield finding._replace(text=settings.blanked(finding.text))
