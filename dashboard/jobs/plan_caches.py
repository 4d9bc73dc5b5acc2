"""The plan caches, which share compiled plans between processes. At their cap, the least recently used go first."""

import contextlib
import os
import secrets
from typing import TYPE_CHECKING

from dashboard.build import BUILD
from dashboard.jobs.store import FolderStore, JobStore, StoreDown, private_folder
from dashboard.settings import Settings

if TYPE_CHECKING:
    from dashboard.jobs.redis_store import RedisPlanCache


class FolderPlanCache:
    """The plan cache of one machine: a file for each plan, in a private folder."""

    def __init__(self, settings: Settings) -> None:
        self._most_bytes = settings.cache_megabytes * 2**20

    def get(self, key: str) -> bytes | None:
        with contextlib.suppress(OSError, StoreDown):
            file = private_folder("plans") / (BUILD + key)
            os.utime(file)
            return file.read_bytes()
        return None

    def put(self, key: str, content: bytes) -> None:
        if len(content) > self._most_bytes:
            return
        with contextlib.suppress(OSError, StoreDown):
            folder, total = private_folder("plans"), len(content)
            for file in sorted(folder.iterdir(), key=lambda each: -each.stat().st_mtime):
                total += file.stat().st_size
                if total > self._most_bytes:
                    file.unlink()
            temporary = folder / f"draft-{secrets.token_hex(4)}"
            temporary.write_bytes(content)
            temporary.replace(folder / (BUILD + key))

    def size(self) -> int:
        total = 0
        for file in private_folder("plans").iterdir():
            with contextlib.suppress(OSError):
                total += file.stat().st_size
        return total


class CountedPlanCache:
    """A plan cache whose hits and misses are counted, for the metrics."""

    def __init__(self, cache: "FolderPlanCache | RedisPlanCache", store: JobStore) -> None:
        self._cache = cache
        self._store = store
        self.size = cache.size

    def get(self, key: str) -> bytes | None:
        content = self._cache.get(key)
        self._store.count("cache hit" if content else "cache miss")
        return content

    def put(self, key: str, content: bytes) -> None:
        self._cache.put(key, content)


def plan_cache_for(settings: Settings) -> CountedPlanCache:
    if not settings.redis_url:
        return CountedPlanCache(FolderPlanCache(settings), FolderStore())
    from dashboard.jobs.redis_store import RedisPlanCache, RedisStore

    return CountedPlanCache(RedisPlanCache(settings), RedisStore(settings))
