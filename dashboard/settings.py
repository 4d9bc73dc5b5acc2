"""Every setting, read from the environment or .env, and checked once. docs/hosting.md has the table."""

import difflib
import ipaddress
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

import platformdirs
from dotenv import dotenv_values
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator

from engine.surface import UgfbnError

NO_SIGN_IN = (
    "ugfbn serves no data here until sign-in is set up.\n"
    "To set it up, set UGFBN_SIGN_IN to oidc or accounts, with UGFBN_URL and UGFBN_SECRET_KEY. "
    "docs/hosting.md has the steps.\n"
    "To let everyone who can reach this address read and save, set UGFBN_SIGN_IN=off."
)
_SECRET_LENGTH = 32
# Each is set by a platform that wipes a process's disk: Heroku and its kin, Cloud Run, Render, Railway, Cloud Foundry.
_WIPED_DISK = ("DYNO", "K_SERVICE", "RENDER", "RAILWAY_ENVIRONMENT", "VCAP_APPLICATION")
_UNPREFIXED = ("database_url", "redis_url")


def _listed(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address((host or "").strip("[]")).is_loopback
    except ValueError:
        return False


def variable(field: str) -> str:
    return field.upper() if field in _UNPREFIXED else f"UGFBN_{field.upper()}"


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, alias_generator=variable)

    sign_in: Annotated[tuple[Literal["oidc", "accounts", "off"], ...], BeforeValidator(_listed)] = ()
    url: str = ""
    secret_key: str = Field("", repr=False)
    session_hours: float = Field(12, gt=0, le=8760)
    proxies: int = Field(0, ge=0, le=9)
    oidc_issuer: str = ""
    oidc_client_id: str = ""
    oidc_client_secret: str = Field("", repr=False)
    oidc_scopes: str = "openid profile email"
    oidc_groups_claim: str = "groups"
    oidc_tenants: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()
    editors: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()
    viewers: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ("*",)
    database_url: str = Field("", repr=False)
    redis_url: str = Field("", repr=False)
    job_seconds: float = Field(1800, gt=0, le=86_400)
    job_megabytes: int = Field(4096, gt=0)
    jobs_per_user: int = Field(2, gt=0)
    jobs_at_once: int = Field(4, gt=0, le=256)
    cache_megabytes: int = Field(512, ge=0)
    metrics_token: str = Field("", min_length=16, repr=False)
    log_level: Annotated[Literal["info", "warning", "error"], BeforeValidator(str.lower)] = "info"

    @field_validator("url", "oidc_issuer")
    @classmethod
    def _web_address(cls, text: str) -> str:
        parts = urlsplit(text)
        is_plain = re.fullmatch(r"[\w./~-]*", parts.path, re.ASCII) and not (parts.query or parts.fragment)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.username or not is_plain:
            raise ValueError("must be an address such as https://tools.example.com/reliability")
        if parts.port == 0:
            raise ValueError("must not have port 0")
        return text.rstrip("/")

    @field_validator("database_url")
    @classmethod
    def _database(cls, text: str) -> str:
        if not re.match(r"postgres(ql)?(\+psycopg)?://|sqlite:///(?!:memory:).", text):
            raise ValueError("must start with postgresql://, or with sqlite:/// and a file")
        return re.sub(r"^postgres(ql)?://", "postgresql+psycopg://", text)

    @field_validator("redis_url")
    @classmethod
    def _redis(cls, text: str) -> str:
        parts = urlsplit(text)
        if parts.scheme not in ("redis", "rediss") or not parts.hostname:
            raise ValueError("must start with redis:// or rediss://, and name a host")
        return text

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{platformdirs.user_data_path('ugfbn', False) / 'library.db'}"

    @property
    def group_claims(self) -> list[str]:
        return _listed(self.oidc_groups_claim)

    @property
    def prefix(self) -> str:
        return urlsplit(self.url).path

    @property
    def needs_sign_in(self) -> bool:
        return bool(self.sign_in) and "off" not in self.sign_in

    @property
    def secrets(self) -> list[str]:
        passwords = re.findall(r"(?://[^:/@]*:|password=)([^@&\s]+)", f"{self.database_url} {self.redis_url}")
        return [text for text in (self.secret_key, self.oidc_client_secret, self.metrics_token, *passwords) if text]

    def blanked(self, text: str) -> str:
        for secret in sorted(self.secrets, key=len, reverse=True):
            text = text.replace(secret, "[secret]")
        return text


def _from_file() -> dict[str, str]:
    try:
        return {
            name: text or ""
            for name, text in dotenv_values(Path(".env"), interpolate=False, encoding="utf-8-sig").items()
        }
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or "it is not UTF-8"
        raise UgfbnError(f"The settings in {Path('.env').resolve()} cannot be read: {cause}.") from None


def read_settings(environment: Mapping[str, str] | None = None) -> Settings:
    """By default from the environment, and where that is silent, from .env in the working folder."""
    from_file = _from_file() if environment is None else {}
    environment = from_file | dict(os.environ) if environment is None else environment
    given = {name: text.strip() for name, text in environment.items()}
    known = [variable(field) for field in Settings.model_fields]
    # Only near misses are refused: Kubernetes sets names such as UGFBN_SERVICE_HOST by itself.
    problems = [
        f"{name} is not a setting. Did you mean {near[0]}?"
        for name in given
        if name.startswith("UGFBN_") and name not in known and (near := difflib.get_close_matches(name, known, 1, 0.85))
    ]
    try:
        settings = Settings.model_validate({name: given[name] for name in known if given.get(name)})
        problems += _missing(settings)
    except ValidationError as error:
        problems += map(_worded, error.errors())
    if not given.get("DATABASE_URL") and (sign := next(filter(given.get, _WIPED_DISK), None)):
        problems.append(
            f"DATABASE_URL is needed where {sign} is set: this platform wipes its disk, and the library would be lost. "
            "Add a PostgreSQL database."
        )
    if problems:
        where = f", from the environment and {Path('.env').resolve()}," * bool(from_file)
        raise UgfbnError("\n  - ".join([f"The settings{where} cannot be used:", *problems]))
    return settings


def _worded(problem: Mapping[str, Any]) -> str:
    """Without the value, which may hold a password."""
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "must")
    cause = cause.replace("String should", "must")
    return f"{problem['loc'][0]} {'has a port that is not valid' if cause.startswith('Port') else cause}."


def _missing(settings: Settings) -> list[str]:
    problems = []
    if "off" in settings.sign_in and len(settings.sign_in) > 1:
        problems.append("UGFBN_SIGN_IN cannot be off and something else.")
    needed = ["url"] * settings.needs_sign_in + ["oidc_issuer", "oidc_client_id"] * ("oidc" in settings.sign_in)
    problems += [f"{variable(field)} is needed for sign-in." for field in needed if not getattr(settings, field)]
    if settings.oidc_issuer and not settings.sign_in:
        problems.append("UGFBN_OIDC_ISSUER is set, but UGFBN_SIGN_IN is not. Set it to oidc.")
    for field in ("url", "oidc_issuer"):
        parts = urlsplit(getattr(settings, field))
        if settings.needs_sign_in and parts.scheme == "http" and not is_loopback(parts.hostname):
            problems.append(f"{variable(field)} must start with https://, or sign-ins would cross the network openly.")
    is_weak = len(settings.secret_key) < _SECRET_LENGTH or len(set(settings.secret_key)) < 8
    if (settings.needs_sign_in or settings.redis_url) and is_weak:
        problems.append(
            f"UGFBN_SECRET_KEY is needed for sign-in and for Redis: at least {_SECRET_LENGTH} random characters. "
            'python3 -c "import secrets; print(secrets.token_hex())" makes one.'
        )
    return problems
