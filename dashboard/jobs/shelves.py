"""Where compiled plans are shared between processes, within a cap on their size. The least recently used go first."""

import contextlib
import os
import secrets
from typing import TYPE_CHECKING

from dashboard.build import BUILD
from dashboard.jobs.board import Board, BoardDown, FolderBoard, private_folder
from dashboard.settings import Settings

if TYPE_CHECKING:
    from dashboard.jobs.redis_board import RedisShelf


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

    def size(self) -> int:
        total = 0
        for file in private_folder("plans").iterdir():
            with contextlib.suppress(OSError):
                total += file.stat().st_size
        return total


class CountedShelf:
    def __init__(self, shelf: "FolderShelf | RedisShelf", board: Board) -> None:
        self._shelf, self._board, self.size = shelf, board, shelf.size

    def get(self, key: str) -> bytes | None:
        content = self._shelf.get(key)
        self._board.count("cache hit" if content else "cache miss")
        return content

    def put(self, key: str, content: bytes) -> None:
        self._shelf.put(key, content)


def shelf_for(settings: Settings) -> CountedShelf:
    if not settings.redis_url:
        return CountedShelf(FolderShelf(settings), FolderBoard())
    from dashboard.jobs.redis_board import RedisBoard, RedisShelf

    return CountedShelf(RedisShelf(settings), RedisBoard(settings))
