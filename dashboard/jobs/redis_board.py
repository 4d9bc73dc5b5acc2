"""The board in Redis. Ages are by Redis's own clock, so machines need not agree on the time."""

import contextlib
import hmac
from collections.abc import Iterator
from typing import Any

import redis

from dashboard.hosting.settings import Settings
from dashboard.jobs.board import KEPT_SECONDS, BoardDown

QUEUE_DOWN = "The job queue (Redis) is not answering, so long work is stopped. Sliders still work. Try again shortly."
_INDEX = "ugfbn:jobs"
_PUT = """
if redis.call('exists', KEYS[1]) == 1 then
  local now = redis.call('time')
  redis.call('hset', KEYS[1], ARGV[1], ARGV[2], ARGV[1] .. ':at', now[1] + now[2] / 1e6)
  redis.call('expire', KEYS[1], ARGV[3])
end"""


class RedisBoard:
    def __init__(self, settings: Settings) -> None:
        self._redis: Any = redis.Redis.from_url(
            settings.redis_url, socket_timeout=3, socket_connect_timeout=2, retry=None
        )
        self._secret = settings.secret_key.encode()

    @contextlib.contextmanager
    def _connected(self) -> Iterator[Any]:
        try:
            yield self._redis
        except redis.RedisError:
            raise BoardDown(QUEUE_DOWN) from None

    def _signature(self, token: str, field: str, value: bytes) -> bytes:
        return hmac.digest(self._secret, f"job {token} {field} ".encode() + value, "sha256")

    def create(self, token: str) -> None:
        with self._connected() as store:
            steps = store.pipeline().hset(f"{_INDEX}:{token}", "made", 1).expire(f"{_INDEX}:{token}", KEPT_SECONDS)
            steps.sadd(_INDEX, token).execute()

    def put(self, token: str, field: str, value: bytes = b"") -> None:
        with self._connected() as store:
            store.eval(_PUT, 1, f"{_INDEX}:{token}", field, self._signature(token, field, value) + value, KEPT_SECONDS)

    def get(self, token: str, field: str) -> bytes | None:
        """Fields are unpickled, so only what was signed with our secret is returned."""
        with self._connected() as store:
            signed = store.hget(f"{_INDEX}:{token}", field) or b""
        return signed[32:] if hmac.compare_digest(signed[:32], self._signature(token, field, signed[32:])) else None

    def age(self, token: str, field: str) -> float:
        with self._connected() as store:
            put_at, (seconds, micros) = store.pipeline().hget(f"{_INDEX}:{token}", f"{field}:at").time().execute()
        return seconds + micros / 1e6 - float(put_at or "-inf")

    def tokens(self) -> list[str]:
        """Of the jobs that have not ended."""
        with self._connected() as store:
            tokens = {token.decode() for token in store.smembers(_INDEX)}
            keys = {token: f"{_INDEX}:{token}" for token in tokens}
            over = {token for token, key in keys.items() if not store.exists(key) or store.hexists(key, "end")}
            if over:
                store.srem(_INDEX, *over)
        return list(tokens - over)
