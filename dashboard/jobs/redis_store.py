"""The job store and the plan cache in Redis. Ages are by Redis's clock, so machines need not agree on the time."""

import contextlib
import hmac
import time
from collections.abc import Iterator
from typing import Any

import redis

from dashboard.build import BUILD
from dashboard.jobs.store import KEPT_SECONDS, StoreDown
from dashboard.settings import Settings

QUEUE_DOWN = "The job queue (Redis) is not answering, so long work is stopped. Sliders still work. Try again shortly."
WORKER_SILENT_SECONDS = 15
_INDEX, _COUNTS, _WORKERS = "ugfbn:jobs", "ugfbn:counts", "ugfbn:workers"
_PUT_FIELD = """
if redis.call('exists', KEYS[1]) == 1 then
  local now = redis.call('time')
  redis.call('hset', KEYS[1], ARGV[1], ARGV[2], ARGV[1] .. ':at', now[1] + now[2] / 1e6)
  redis.call('expire', KEYS[1], ARGV[3])
end"""
_PLANS, _USED = "ugfbn:plans", "ugfbn:plans-used"
_PUT_PLAN = """
local total = string.len(ARGV[2])
for _, key in ipairs(redis.call('zrevrange', KEYS[2], 0, -1)) do
  if key ~= ARGV[1] then total = total + redis.call('hstrlen', KEYS[1], key) end
  if total > tonumber(ARGV[4]) then redis.call('hdel', KEYS[1], key) redis.call('zrem', KEYS[2], key) end
end
redis.call('hset', KEYS[1], ARGV[1], ARGV[2])
redis.call('zadd', KEYS[2], ARGV[3], ARGV[1])"""


class SignedRedis:
    """A connection to Redis that signs the values it stores, and checks those it reads."""

    def __init__(self, settings: Settings) -> None:
        self._redis: Any = redis.Redis.from_url(
            settings.redis_url, socket_timeout=3, socket_connect_timeout=2, retry=None
        )
        self._secret = settings.secret_key.encode()

    @contextlib.contextmanager
    def _connected(self) -> Iterator[Any]:
        try:
            yield self._redis
        except redis.RedisError as error:
            raise StoreDown(QUEUE_DOWN) from error

    def _signature(self, token: str, field: str, value: bytes) -> bytes:
        return hmac.digest(self._secret, f"job {token} {field} ".encode() + value, "sha256")

    def _signed(self, token: str, field: str, value: bytes) -> bytes:
        return self._signature(token, field, value) + value

    def _verified(self, token: str, field: str, signed: bytes) -> bytes | None:
        return signed[32:] if hmac.compare_digest(signed[:32], self._signature(token, field, signed[32:])) else None


class RedisStore(SignedRedis):
    """The job store that several machines share: a hash for each job."""

    def create(self, token: str) -> bool:
        with self._connected() as client:
            steps = client.pipeline().hsetnx(f"{_INDEX}:{token}", "made", 1).expire(f"{_INDEX}:{token}", KEPT_SECONDS)
            return bool(steps.sadd(_INDEX, token).execute()[0])

    def put(self, token: str, field: str, value: bytes = b"") -> None:
        with self._connected() as client:
            client.eval(_PUT_FIELD, 1, f"{_INDEX}:{token}", field, self._signed(token, field, value), KEPT_SECONDS)

    def get(self, token: str, field: str) -> bytes | None:
        """Return a job's field, but only if it was signed with our secret, since fields are unpickled."""
        with self._connected() as client:
            signed = client.hget(f"{_INDEX}:{token}", field) or b""
        return self._verified(token, field, signed)

    def age(self, token: str, field: str) -> float:
        with self._connected() as client:
            put_at, (seconds, micros) = client.pipeline().hget(f"{_INDEX}:{token}", f"{field}:at").time().execute()
        return seconds + micros / 1e6 - float(put_at or "-inf")

    def fields(self, token: str) -> list[str]:
        with self._connected() as client:
            return [name.decode() for name in client.hkeys(f"{_INDEX}:{token}") if not name.endswith(b":at")]

    def tokens(self) -> list[str]:
        """Return the tokens of the jobs that have not ended."""
        with self._connected() as client:
            tokens = {token.decode() for token in client.smembers(_INDEX)}
            keys = {token: f"{_INDEX}:{token}" for token in tokens}
            ended = {token for token, key in keys.items() if not client.exists(key) or client.hexists(key, "end")}
            if ended:
                client.srem(_INDEX, *ended)
        return list(tokens - ended)

    def count(self, event: str) -> None:
        with contextlib.suppress(StoreDown), self._connected() as client:
            client.hincrby(_COUNTS, event)

    def counts(self) -> dict[str, int]:
        with self._connected() as client:
            return {event.decode(): int(total) for event, total in client.hgetall(_COUNTS).items()}

    def _worker_fingerprint(self) -> str:
        """Return a text that is the same only in processes with the same code and the same secret."""
        return self._signature(BUILD, "worker", b"").hex()[:16]

    def record_heartbeat(self, worker: str, is_alive: bool = True) -> None:
        with self._connected() as client:
            client.zadd(_WORKERS, {f"{self._worker_fingerprint()} {worker}": client.time()[0] * is_alive})

    def workers(self) -> tuple[int, int]:
        """Return how many live workers can do this process's jobs, and how many cannot."""
        with self._connected() as client:
            client.zremrangebyscore(_WORKERS, 0, client.time()[0] - WORKER_SILENT_SECONDS)
            alive = [each.decode().startswith(self._worker_fingerprint()) for each in client.zrange(_WORKERS, 0, -1)]
        return sum(alive), len(alive) - sum(alive)


class RedisPlanCache(SignedRedis):
    """The plan cache that several machines share: plans in a hash, and their last uses in a sorted set."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._most_bytes = settings.cache_megabytes * 2**20

    def get(self, key: str) -> bytes | None:
        with contextlib.suppress(StoreDown), self._connected() as client:
            signed, _ = (
                client.pipeline().hget(_PLANS, BUILD + key).zadd(_USED, {BUILD + key: time.time()}, xx=True).execute()
            )
            return self._verified(BUILD + key, "plan", signed or b"")
        return None

    def put(self, key: str, content: bytes) -> None:
        signed = self._signed(BUILD + key, "plan", content)
        with contextlib.suppress(StoreDown), self._connected() as client:
            if len(signed) <= self._most_bytes:
                client.eval(_PUT_PLAN, 2, _PLANS, _USED, BUILD + key, signed, time.time(), self._most_bytes)

    def size(self) -> int:
        with self._connected() as client:
            return sum(client.hstrlen(_PLANS, key) for key in client.hkeys(_PLANS))
