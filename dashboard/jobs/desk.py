"""Starts, reads and cancels jobs. A job's token is a secret of its owner's browser.

The fields on the board: `owner`, `work`, `value` (the latest reported), `end` (status and error),
and two whose age is what matters: `watched` and `alive`.
"""

import contextlib
import json
import math
import pickle
import re
import secrets
import threading
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from dashboard.hosting.settings import Settings
from dashboard.jobs.board import Board, BoardDown, FolderBoard
from dashboard.jobs.supervisor import UNWATCHED_SECONDS, end_job, supervise
from engine.surface import UgfbnError

SILENT_SECONDS = 20
QUEUED_SECONDS = 120
_MOST_QUEUED = 200
_DIED = "The worker that ran this stopped unexpectedly. Run it again."
_LOST = "This job is no longer on record: it is old, or the job queue restarted. Run it again."
_NO_WORKER = "No worker took this job in time. They are all busy, or none is running."

Status = Literal["queued", "running", "done", "cancelled", "failed"]


class JobState(NamedTuple):
    """`value` is the latest that the work reported, or its result. It is None until there is one."""

    status: Status
    value: Any = None
    seconds: float = 0
    error: str = ""

    @property
    def is_active(self) -> bool:
        return self.status in ("queued", "running")


def board_for(settings: Settings) -> Board:
    if not settings.redis_url:
        return FolderBoard()
    from dashboard.jobs.redis_board import RedisBoard

    return RedisBoard(settings)


class Jobs:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._board = settings, board_for(settings)
        self._send: Callable[[str], None] = self._run_here
        if settings.redis_url:
            from dashboard.jobs.queue import sender

            self._send = sender(settings)

    def _run_here(self, token: str) -> None:
        self._board.put(token, "alive")
        threading.Thread(target=supervise, args=(self._board, token, self._settings), daemon=True).start()

    def answers(self) -> bool:
        try:
            self._board.age("none", "owner")
        except BoardDown:
            return False
        return True

    def start(self, owner: str, work: Callable[..., Any], arguments: tuple[Any, ...]) -> str:
        """Runs `work(report, *arguments)` in a process of its own, and returns the job's token."""
        board, token = self._board, secrets.token_hex(16)
        board.create(token)
        board.put(token, "watched")
        board.put(token, "owner", owner.encode())
        try:
            # Counted once this job is posted, so that two started together cannot both slip under a limit.
            self._check_room(owner, token)
            board.put(token, "work", pickle.dumps((work, arguments)))
            self._send(token)
        except UgfbnError as error:
            end_job(board, token, "failed", str(error))
            raise
        return token

    def _check_room(self, owner: str, own: str) -> None:
        others = [token for token in self._board.tokens() if token != own and self._is_under_way(token)]
        most = _MOST_QUEUED if self._settings.redis_url else self._settings.jobs_at_once
        if owner and sum(self._owns(owner, token) for token in others) >= self._settings.jobs_per_user:
            raise UgfbnError(
                f"You are already running as many long jobs as one person may ({self._settings.jobs_per_user}). "
                "Cancel one in another tab, or wait for it."
            )
        if len(others) >= most:
            raise UgfbnError(f"The server is already running {most} long jobs. Try again in a minute.")

    def _is_under_way(self, token: str) -> bool:
        return self._board.age(token, "watched") < UNWATCHED_SECONDS and self._status(token)[0] in ("queued", "running")

    def _owns(self, owner: str, token: str) -> bool:
        return bool(re.fullmatch(r"[0-9a-f]{32}", token)) and self._board.get(token, "owner") == owner.encode()

    def _status(self, token: str) -> tuple[Status, str]:
        board = self._board
        # Looked at first: a job that ends between the two looks has posted its end by then.
        silence = board.age(token, "alive")
        if end := board.get(token, "end"):
            return json.loads(end)
        if silence == math.inf:
            return ("queued", "") if board.age(token, "owner") < QUEUED_SECONDS else ("failed", _NO_WORKER)
        return ("running", "") if silence < SILENT_SECONDS else ("failed", _DIED)

    def read(self, owner: str, token: str) -> JobState:
        """Reading a job also tells it that someone still wants it."""
        board = self._board
        try:
            if not self._owns(owner, token):
                return JobState("failed", error=_LOST)
            board.put(token, "watched")
            status, error = self._status(token)
            if error in (_DIED, _NO_WORKER):
                end_job(board, token, status, error)
            value = board.get(token, "value")
            return JobState(status, value and pickle.loads(value), board.age(token, "owner"), error)
        except BoardDown as down:
            return JobState("failed", error=str(down))

    def cancel(self, owner: str, token: str) -> None:
        with contextlib.suppress(BoardDown):
            if self._owns(owner, token):
                end_job(self._board, token, "cancelled")
