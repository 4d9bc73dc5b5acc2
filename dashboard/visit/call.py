"""One request with all that it reaches. Only what acts needs this: what merely answers takes a Visit."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dashboard.jobs.watching import Watcher
from dashboard.library.store import Library, Version, digest_of
from dashboard.person import Person
from dashboard.visit import Visit
from dashboard.visit.catalogue import NEW_KEY, NEW_NAME, UPLOAD_PREFIX
from dashboard.visit.messages import Request
from dashboard.visit.services import Services


class Unsettled(NamedTuple):
    """A draft that has problems. `text` is YAML that was typed and could not be read."""

    name: str = NEW_NAME
    json: str = "{}"
    text: str | None = None
    is_empty: bool = True
    is_unchecked: bool = False


def unsettled_draft(request: Request, key: str) -> Unsettled | None:
    """Return the tab's draft if it has problems. The model with this key is then older than what the editor shows."""
    kept = request.kept if request.page == "model" else request.unsettled
    if not (kept.get("unsound") and kept.get("key") == key):
        return Unsettled() if key == NEW_KEY else None
    draft, text = json.loads(kept["draft"]), kept.get("text")
    is_empty = not (draft.get("components") or text)
    return Unsettled(str(draft.get("name") or NEW_NAME), kept["draft"], text, is_empty, bool(kept.get("unchecked")))


@dataclass(frozen=True)
class Call:
    request: Request
    person: Person
    services: Services
    visit: Visit
    # The library's version that the model is, if it is one.
    saved: Version | None = None
    # Whether the address's model did not open, and what was asked does not need it.
    lacks_model: bool = False

    @cached_property
    def unsettled(self) -> Unsettled | None:
        return unsettled_draft(self.request, self.visit.key)

    @property
    def is_draft(self) -> bool:
        """Whether the model is in this browser alone, so that its address opens for nobody else."""
        return bool("draft" in self.visit.settings or self.visit.key.startswith(UPLOAD_PREFIX) or self.unsettled)

    @property
    def library(self) -> Library:
        return self.services.library

    @property
    def watcher(self) -> Watcher:
        return watcher_of(self.request, self.person)

    def subject(self, *question: object) -> str:
        """Return a digest of this model and a question about it, which is the same in every process."""
        return digest_of(repr((self.services.catalogue.identity(self.visit.key), question)))


def watcher_of(request: Request, person: Person) -> Watcher:
    return Watcher(person.subject, request.tab, request.hidden)
