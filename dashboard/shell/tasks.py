"""Uploads and downloads. A small one is done at once, and any other by a job, while the page stays live."""

import contextlib
import datetime
from collections.abc import Callable
from dataclasses import replace

from dashboard.frame.job_bar import Followed, follow, job_bar
from dashboard.frame.panels import ALLOWANCE
from dashboard.jobs.manager import JobManager, NoRoom, Work
from dashboard.jobs.watching import Watcher
from dashboard.library.store import digest_of
from dashboard.shell import downloads, unsettled
from dashboard.shell.adopting import question_about_download
from dashboard.shell.uploads import accept
from dashboard.visit import Visit
from dashboard.visit.call import Call
from dashboard.visit.catalogue import Reader, unpacked
from dashboard.visit.messages import Download, Follow, PackedFile, Reply, Request, Upload
from dashboard.widgets.parts import action, notice, refusal
from engine.surface import Deadline, Model, TooSlow, UgfbnError, is_workbook, listening, load_bytes, stage

# Reading and writing cannot be stopped part way, so their size decides. In bytes, and in nodes.
_READ_HERE, _WRITTEN_HERE = 150_000, 1000
_OPENED_HERE = 2_000_000


class StillOpening(Exception):
    def __init__(self, followed: Followed) -> None:
        self.followed = followed


def _read(upload: Upload) -> Reply:
    with stage(f"Reading {upload.files[0].name[:200]}"):
        return accept(upload)


def _open(content: bytes) -> Model:
    with stage("Opening the model"):
        return load_bytes(content, "model.json")


def model_reader(request: Request, watcher: Watcher, jobs: JobManager) -> Reader:
    """Return a reader for models that this process does not hold. It raises StillOpening while a job reads one."""

    def read(key: str, content: Callable[[], bytes]) -> Model:
        subject = f"open {key}"
        if not (request.shown.job and request.shown.job.subject == subject):
            text = content()
            if len(text) <= _OPENED_HERE:
                return _open(text)
        followed = follow(jobs, watcher, request, subject, lambda: (_open, (content(),)))
        if followed.state.status != "done":
            raise StillOpening(followed)
        return followed.state.value

    return read


def upload(command: Upload, watcher: Watcher, jobs: JobManager) -> Reply:
    try:
        size = sum(map(_reading_cost, command.files[:100]))
    except UgfbnError as error:
        return refusal(error)
    return _here_or_in_a_job(
        size <= _READ_HERE, (_read, (command,)), digest_of(command.model_dump_json()), watcher, jobs
    )


def _reading_cost(file: PackedFile) -> int:
    """Estimate the work of reading a file, in bytes of plain text.

    A workbook is larger than it looks, and any but XLSX is read by a library that a bad file could bring down.
    """
    content = unpacked(file, _READ_HERE)
    if not is_workbook(content):
        return len(content)
    return 8 * len(content) if b"xl/workbook.xml" in content else _READ_HERE + 1


def download(command: Download, call: Call) -> Reply:
    if call.unsettled and command.name == unsettled.DRAFT_FILE:
        return unsettled.download(call.unsettled)
    if downloads.needs_model(command.name) and (refused := unsettled.refusal(call, "nothing was downloaded")):
        return refused
    if not command.sliders and (question := question_about_download(call, command.name)):
        return notice(question)
    visit = replace(call.visit, search="", held=False)
    try:
        visit = Visit(visit.key, visit.adopted()) if command.sliders == "adopt" else visit
    except UgfbnError as error:
        return refusal(error)
    is_small = len(visit.model.components) + len(visit.model.subsystems) <= _WRITTEN_HERE
    subject = call.subject(command.name, command.sliders, call.visit.query, datetime.date.today())
    work = (downloads.download, (visit, command.name))
    reply = _here_or_in_a_job(is_small, work, subject, call.watcher, call.services.jobs)
    # The question has been answered.
    return replace(reply, updates=notice(None).updates | reply.updates) if command.sliders else reply


def _here_or_in_a_job(is_small: bool, work: Work, subject: str, watcher: Watcher, jobs: JobManager) -> Reply:
    try:
        if is_small:
            with contextlib.suppress(TooSlow), listening(Deadline(ALLOWANCE)):
                return work[0](*work[1])
        return follow_task(Follow(do="follow", token=jobs.join(watcher, subject, lambda: work)), watcher, jobs)
    except NoRoom as full:
        return refusal(UgfbnError(str(full).replace("This one starts when", "Try again when")))
    except UgfbnError as error:
        return refusal(error)


def follow_task(command: Follow, watcher: Watcher, jobs: JobManager) -> Reply:
    if command.cancel:
        jobs.leave(watcher, command.token)
    state = jobs.read(watcher, command.token)
    if state.is_active:
        return Reply({"task": job_bar(state, action("Cancel", "cancelTask"))}, follow=command.token)
    reply = refusal(UgfbnError(state.error)) if state.status == "failed" else Reply()
    if state.status == "done" and isinstance(state.value, Reply):
        reply = state.value
    return replace(reply, updates={**reply.updates, "task": job_bar(None)})
