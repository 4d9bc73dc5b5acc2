"""The role that a provider's claims give, and the reason for it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dashboard.library.store import one_line
from dashboard.person import Person
from dashboard.settings import Settings
from engine.surface import UgfbnError

_NAMES = ("name", "preferred_username", "upn", "unique_name", "email", "sub")
_USUAL_GROUP_CLAIMS = ("groups", "roles", "realm_access.roles", "group", "role")


class Claims(NamedTuple):
    """What a provider says of a person. `notes` say what could not be had from it."""

    values: Mapping[str, Any]
    notes: tuple[str, ...] = ()


class TurnedAway(UgfbnError):
    def __init__(self, name: str, reason: str) -> None:
        super().__init__(f"{name} is not among those who may use this dashboard. Ask its operator for access. {reason}")
        self.reason = reason


def claim_at(values: Any, path: str) -> Any:
    """Return the claim at a path. Dots lead into a nested claim, unless the name is there as it is written."""
    if not isinstance(values, Mapping):
        return None
    head, _, rest = path.partition(".")
    return values[path] if path in values else claim_at(values.get(head), rest) if rest else None


def _groups(values: Mapping[str, Any], settings: Settings) -> set[str]:
    found = (claim_at(values, path) or [] for path in settings.group_claims)
    return {str(group) for each in found for group in (each if isinstance(each, list) else [each])}


def _verified_email(values: Mapping[str, Any]) -> str | None:
    """Return the e-mail address if the provider has verified it, since some let people type any.

    Entra ID vouches for one by xms_edov.
    """
    is_verified = values.get("email_verified", values.get("xms_edov")) in (True, "true", "1")
    return str(values["email"]).lower() if is_verified and values.get("email") else None


def _match(entry: str, values: Mapping[str, Any], groups: set[str]) -> str | None:
    if entry == "*":
        return "everyone"
    if entry.startswith("sub:"):
        return "your subject" if entry == f"sub:{values['sub']}" else None
    # Keycloak writes a group as its whole path. The last part alone could be another team's subgroup.
    if entry in groups or f"/{entry}" in groups:
        return f"your group {entry}"
    return "your verified address" if entry.lower() == _verified_email(values) else None


def _why_not(claims: Claims, groups: set[str], settings: Settings) -> list[str]:
    values, said = claims.values, []
    if groups:
        said.append(f"Your groups are {', '.join(sorted(groups)[:8])}{', and more' * (len(groups) > 8)}.")
    else:
        said.append(f"The provider sent no groups in {settings.oidc_groups_claim}.")
    if unread := [path for path in _USUAL_GROUP_CLAIMS if path not in settings.group_claims and claim_at(values, path)]:
        said.append(f"It sent {' and '.join(unread)}, which UGFBN_OIDC_GROUPS_CLAIM does not name.")
    listed = {entry.lower() for entry in (*settings.editors, *settings.viewers)}
    if str(values.get("email")).lower() in listed and not _verified_email(values):
        said.append("Your address is listed, but the provider does not say that it is verified.")
    return [*claims.notes, *said]


def person_from(claims: Claims, settings: Settings) -> Person:
    values, groups = claims.values, _groups(claims.values, settings)
    name, subject = one_line(next(str(values[key]) for key in _NAMES if values.get(key))), f"oidc:{values['sub']}"
    as_editor, as_viewer = (
        next(filter(None, (_match(entry, values, groups) for entry in entries)), None)
        for entries in (settings.editors, settings.viewers)
    )
    if as_editor:
        return Person(name, "editor", subject, one_line(f"The list of editors has {as_editor}.", 1000))
    why_not = " ".join(_why_not(claims, groups, settings))
    if not as_viewer:
        raise TurnedAway(name, one_line(why_not, 1000))
    reason = f"The list of viewers has {as_viewer}, and that of editors has nothing of yours. {why_not}"
    return Person(name, "viewer", subject, one_line(reason, 1000))
