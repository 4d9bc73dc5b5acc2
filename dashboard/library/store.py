"""Entries and their versions. A save adds a version in one transaction, and changes none."""

import hashlib
import json
import re
import secrets
import time
from typing import Any, Literal, NamedTuple

import sqlalchemy as sql

from dashboard.library.audit import record
from dashboard.library.database import Database
from dashboard.library.tables import entries, versions
from dashboard.person import Person
from engine.surface import LimitError, UgfbnError, limits, quoted

Kind = Literal["model", "scenario", "link", "snapshot"]
"""A snapshot is an unsaved model that a link or a scenario refers to. Links and snapshots are not listed."""

MOST_LISTED = 200
_ID_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_REFERENCE = re.compile(r"([a-z0-9]{1,40})(?:-([0-9]{1,9}))?")
_FACTS = sql.select(
    *(versions.c[name] for name in ("entry", "number", "name", "note", "author", "saved_at", "based_on", "conflicts")),
    *(entries.c[name] for name in ("kind", "current", "deleted_by")),
).join_from(versions, entries)
_ONE = _FACTS.where(
    versions.c.entry == sql.bindparam("entry"),
    versions.c.number == sql.func.coalesce(sql.bindparam("number", type_=sql.Integer), entries.c.current),
)


class _Deleted(UgfbnError):
    pass


class Version(NamedTuple):
    """One save of an entry. If it `conflicts`, someone else saved first, and theirs stayed the entry's `current`."""

    entry: str
    number: int
    name: str
    note: str
    author: str
    saved_at: float
    based_on: int
    conflicts: bool
    kind: Kind
    current: int
    deleted_by: str | None

    @property
    def reference(self) -> str:
        return f"{self.entry}-{self.number}"


class Save(NamedTuple):
    """What to save. `request` names this attempt, so that one repeated after a lost reply is saved only once."""

    name: str
    content: dict[str, Any]
    author: Person
    note: str = ""
    request: str = ""
    # For the audit trail, if this save is more than an edit.
    action: str = ""


def one_line(text: str, most: int = 200) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text[:most]).strip()


def as_text(content: dict[str, Any]) -> str:
    return json.dumps(content, separators=(",", ":"))


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class Library:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, kind: Kind, save: Save) -> Version:
        return self._write(kind, None, save)

    def revise(self, base: Version, save: Save) -> Version:
        """Save the next version of the entry that `base` belongs to."""
        return self._write(base.kind, base, save)

    def _write(self, kind: Kind, base: Version | None, save: Save) -> Version:
        row = _version_row(save)
        entry = base.entry if base else "".join(secrets.choice(_ID_LETTERS) for _ in range(10))
        try:
            with self._database.writing() as connection:
                if base:
                    row |= _take_number(connection, base)
                else:
                    connection.execute(entries.insert().values(id=entry, kind=kind, current=1, latest=1))
                    row |= {"number": 1, "based_on": 0, "conflicts": False}
                connection.execute(versions.insert().values(entry=entry, saved_at=time.time(), **row))
                if save.action:
                    record(connection, save.author, save.action, entry, f"{row['name']}: {row['note']}")
        # Either may be the repeat of a save that was made.
        except (sql.exc.IntegrityError, _Deleted):
            if not self._select(versions.c.request == row["request"]):
                raise
        return self._select(versions.c.request == row["request"])[0]

    def set_deleted(self, entry: str, by: Person, is_deleted: bool = True) -> None:
        name = self.find(entry, even_deleted=True).name
        with self._database.writing() as connection:
            update = entries.update().where(
                entries.c.id == entry,
                entries.c.deleted_by.is_(None) if is_deleted else entries.c.deleted_by.is_not(None),
            )
            if connection.execute(update.values(deleted_by=by.name if is_deleted else None)).rowcount:
                record(connection, by, "deleted" if is_deleted else "undeleted", entry, name)

    def find(self, reference: str, even_deleted: bool = False) -> Version:
        """Return the version that a reference names: `ID-3` is version 3, and `ID` the current one."""
        row = None
        if parts := _REFERENCE.fullmatch(reference):
            with self._database.reading() as connection:
                row = connection.execute(_ONE, {"entry": parts[1], "number": parts[2] and int(parts[2])}).first()
        if row is None:
            raise UgfbnError(f"The library has no {quoted(reference)}. Check that the link was copied whole.")
        version = Version(*row)
        if version.deleted_by is not None and not even_deleted:
            raise UgfbnError(f"{version.deleted_by} deleted “{version.name}”. An editor can undo that in the Library.")
        return version

    def content(self, version: Version) -> str:
        wanted = (versions.c.entry == version.entry, versions.c.number == version.number)
        with self._database.reading() as connection:
            text, digest = connection.execute(sql.select(versions.c.content, versions.c.digest).where(*wanted)).one()
        if digest_of(text) != digest:
            raise UgfbnError(f"Version {version.number} of “{version.name}” is damaged. Restore it from a backup.")
        return text

    def data(self, version: Version) -> dict[str, Any]:
        return json.loads(self.content(version))

    def listed(self, kind: Kind, search: str = "", deleted: bool = False) -> list[Version]:
        """Return each entry's current version, newest first."""
        return self._select(
            entries.c.kind == kind,
            versions.c.number == entries.c.current,
            entries.c.deleted_by.is_not(None) if deleted else entries.c.deleted_by.is_(None),
            versions.c.name.icontains(one_line(search), autoescape=True),
            order=versions.c.saved_at,
        )

    def named(self, kind: Kind, name: str) -> list[Version]:
        """Return the current version of each entry that has this name, deleted or not."""
        is_current = versions.c.number == entries.c.current
        return self._select(entries.c.kind == kind, is_current, versions.c.name == one_line(name))

    def made_on(self, model: Version, kind: Kind) -> list[Version]:
        """Return the scenarios or links that open some version of a model's entry, each at its current version."""
        return self._select(
            entries.c.kind == kind,
            versions.c.number == entries.c.current,
            entries.c.deleted_by.is_(None),
            versions.c.content.contains(f'"model":"{model.entry}-', autoescape=True),
        )

    def has_saved(self, save: Save) -> bool:
        """Return whether this is the repeat of a save that was made."""
        return bool(self._select(versions.c.request == _version_row(save)["request"]))

    def history(self, entry: str, before: int | None = None) -> list[Version]:
        return self._select(versions.c.entry == entry, versions.c.number < (before or 2**31 - 1))

    def _select(self, *conditions: Any, order: sql.Column = versions.c.number) -> list[Version]:
        query = _FACTS.where(*conditions).order_by(order.desc()).limit(MOST_LISTED)
        with self._database.reading() as connection:
            return [Version(*row) for row in connection.execute(query)]


def _version_row(save: Save) -> dict[str, Any]:
    text = as_text(save.content)
    if len(text) > limits.FILE_BYTES:
        raise LimitError(f"This is larger than the library's limit of {limits.FILE_BYTES // 2**20} MB.")
    if not one_line(save.name):
        raise UgfbnError("Give it a name.")
    return {
        "name": one_line(save.name),
        "note": one_line(save.note, 500),
        "author": save.author.name,
        "subject": save.author.subject,
        "request": digest_of(json.dumps([save.request, text])) if save.request else secrets.token_hex(),
        "digest": digest_of(text),
        "content": text,
    }


def _take_number(connection: sql.Connection, base: Version) -> dict[str, Any]:
    """Give a save its version number. The update locks the entry, so of two saves at once the second sees the first."""
    following = entries.c.latest + 1
    current = sql.case((entries.c.current == base.number, following), else_=entries.c.current)
    update = entries.update().where(entries.c.id == base.entry, entries.c.deleted_by.is_(None))
    update = update.values(latest=following, current=current)
    taken = connection.execute(update.returning(entries.c.latest, entries.c.current)).first()
    if taken is None:
        raise _Deleted(
            f"“{base.name}” has been deleted, so nothing was saved. "
            f"Save yours as a new {base.kind}, or first undo the deletion in the Library."
        )
    number, now_current = taken
    return {"number": number, "based_on": base.number, "conflicts": now_current != number}
