"""What one web process shares between its requests."""

from collections.abc import Sequence
from typing import Any

from dashboard.jobs.manager import JobManager
from dashboard.jobs.plan_caches import plan_cache_for
from dashboard.library.database import Database
from dashboard.library.store import Library
from dashboard.settings import Settings
from dashboard.visit.catalogue import Catalogue


class Services:
    def __init__(self, settings: Settings, sources: Sequence[str] = (), **reading: Any) -> None:
        self.database = Database(settings.database)
        self.library = Library(self.database)
        self.catalogue = Catalogue(self.library, sources, **reading)
        self.jobs = JobManager(settings)
        self.plan_cache = plan_cache_for(settings)
        self.settings = settings
