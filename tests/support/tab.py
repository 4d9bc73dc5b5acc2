"""Speaks the exchange as a browser's tab does, to a server or to this process."""

import base64
import gzip
import json
import secrets
import time
from urllib.parse import parse_qsl, urlencode

import orjson

from dashboard.pages import all_pages
from dashboard.person import Person
from dashboard.shell.exchange import as_json, reply_to
from dashboard.visit import Visit
from dashboard.visit.messages import Request
from engine import load
from tests.support.hosting import message


def packed(content, name="model.json"):
    return {"name": name, "content": base64.b64encode(gzip.compress(content)).decode()}


def in_process(services, person=None):
    def post(body):
        reply = reply_to(Request.model_validate(body), services, person or Person("Ann", "viewer"))
        return json.loads(as_json(reply))

    return post


def over_http(client, address):
    def post(body):
        response = client.post(f"{address}/_exchange", json=body, timeout=120)
        response.raise_for_status()
        return orjson.loads(response.content)

    return post


def drawn(path, names, query, held=False):
    """A tab with only the named panels of a built-in case's page, drawn here however long they take."""
    page, case = next(page for page in all_pages() if page.path == path), dict(parse_qsl(query))["model"]
    tab, visit = Tab(None), Visit(case, load(case), query, held=held)
    for panel in (panel for panel in page.panels if set(panel.fills) & set(names.split())):
        tab.updates |= json.loads(as_json(panel.draw(visit)))
    return tab


class Tab:
    """`updates` has the latest of everything that the page has been sent."""

    def __init__(self, post, page="", query="model=bridge"):
        self.post, self.page, self.query, self.id = post, page, query, secrets.token_hex(16)
        self.file, self.kept = None, {}
        self.reload()

    def reload(self):
        self.shown, self.updates = {}, {}

    def once(self, command=None, **more):
        state = {"shown": self.shown, "kept": self.kept, "tab": self.id, "has_upload": bool(self.file)}
        if self.page != "model" and self.kept.get("unsound"):
            state |= {"kept": {}, "unsettled": self.kept}
        body = message(command, self.page, self.query, **state | more)
        reply = self.post(body)
        if reply["needs_upload"]:
            reply = self.post(body | {"upload": self.file})
        self.shown, self.kept = reply["shown"] or self.shown, reply["kept"] or self.kept
        self.updates |= reply["updates"]
        if reply["model"]:
            self.file, self.query = reply["model"]["file"], self.query if reply["model"]["is_edit"] else ""
            if self.settings.get("model", "").startswith("saved-"):
                self.set({"from": self.settings["model"]})
            self.set({"model": reply["model"]["key"]})
        if reply["opens"]:
            self.file, self.kept, self.query = None, {}, f"model={reply['opens']}"
        self.set(reply["settings"] or {})
        return reply

    @property
    def settings(self):
        return dict(parse_qsl(self.query))

    def set(self, changes):
        if changes:
            kept = [pair for pair in parse_qsl(self.query, True) if pair[0] not in changes]
            self.query = urlencode([*kept, *(pair for pair in changes.items() if pair[1] is not None)], doseq=True)

    def ask(self, command=None, **more):
        """Until the server has nothing more to say at once."""
        reply = self.once(command, **more)
        while reply["again"] or reply["then"] or reply["opens"]:
            reply = self.once(reply["then"], **more)
        return reply

    def finish(self, command=None):
        """Also waits for any job."""
        reply = self.ask(command)
        while reply["poll"] or reply["follow"]:
            time.sleep(0.1)
            reply = self.ask(reply["follow"] and {"do": "follow", "token": reply["follow"]})
        return reply

    def go(self, page, query=None):
        self.page, self.query = page, self.query if query is None else query
        self.reload()
        return self.finish()

    def upload(self, data):
        return self.finish({"do": "upload", "files": [packed(json.dumps(data).encode())]})

    def text(self, name):
        def words(part):
            if isinstance(part, dict):
                return words(part.get("props", part).get("children"))
            return " ".join(map(words, part)) if isinstance(part, list) else str(part or "")

        return words(self.updates.get(name))
