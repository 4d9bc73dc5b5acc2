"""One request with all that it reaches. Only what acts needs this: what merely answers takes a Visit."""

from dataclasses import dataclass

from dashboard.jobs.watching import Watcher
from dashboard.library.store import Library, Version, digest_of
from dashboard.person import Person
from dashboard.visit import Visit
from dashboard.visit.messages import Request
from dashboard.visit.services import Services


@dataclass(frozen=True)
class Call:
    request: Request
    person: Person
    services: Services
    visit: Visit
    # The library's version that the model is, if it is one.
    saved: Version | None = None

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
