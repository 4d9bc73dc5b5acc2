"""What one web process shares between its requests."""

from collections.abc import Sequence
from typing import Any

from dashboard.catalogue import Catalogue
from dashboard.hosting.settings import Settings
from dashboard.jobs.desk import Jobs
from dashboard.library.database import Database
from dashboard.library.store import Library


class Services:
    def __init__(self, settings: Settings, sources: Sequence[str] = (), **reading: Any) -> None:
        self.database = Database(settings.database)
        self.library = Library(self.database)
        self.catalogue = Catalogue(self.library, sources, **reading)
        self.jobs = Jobs(settings)
