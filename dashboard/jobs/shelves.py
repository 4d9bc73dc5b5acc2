"""Where compiled plans are shared between processes, within a cap on their size. The least recently used go first."""

import contextlib
import os
import secrets

from dashboard.build import BUILD
from dashboard.jobs.board import BoardDown, private_folder
from dashboard.settings import Settings
from engine.surface import Shelf


class FolderShelf:
    def __init__(self, settings: Settings) -> None:
        self._most_bytes = settings.cache_megabytes * 2**20

    def get(self, key: str) -> bytes | None:
        with contextlib.suppress(OSError, BoardDown):
            file = private_folder("plans") / (BUILD + key)
            os.utime(file)
            return file.read_bytes()
        return None

    def put(self, key: str, content: bytes) -> None:
        if len(content) > self._most_bytes:
            return
        with contextlib.suppress(OSError, BoardDown):
            folder, total = private_folder("plans"), len(content)
            for file in sorted(folder.iterdir(), key=lambda each: -each.stat().st_mtime):
                total += file.stat().st_size
                if total > self._most_bytes:
                    file.unlink()
            draft = folder / f"draft-{secrets.token_hex(4)}"
            draft.write_bytes(content)
            draft.replace(folder / (BUILD + key))


def shelf_for(settings: Settings) -> Shelf:
    if not settings.redis_url:
        return FolderShelf(settings)
    from dashboard.jobs.redis_board import RedisShelf

    return RedisShelf(settings)
