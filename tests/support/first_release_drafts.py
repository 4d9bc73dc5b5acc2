"""Stores a draft in a browser exactly as the first release's drafts.js did."""

import json

from dashboard.visit.catalogue import for_the_tab
from engine import load

_STORE = """async ({ owner, id, name, content }) => {
  async function encrypted(value) {
    const iv = crypto.getRandomValues(new Uint8Array(12)), bytes = new TextEncoder().encode(JSON.stringify(value));
    if (!owner.draft_key) return { iv, bytes };
    const raw = Uint8Array.from(owner.draft_key.match(/../g), (pair) => parseInt(pair, 16));
    const key = await crypto.subtle.importKey("raw", raw, "AES-GCM", false, ["encrypt"]);
    return { iv, bytes: await crypto.subtle.encrypt({ name: "AES-GCM", iv }, key, bytes) };
  }
  const record = { id, time: Date.now(), name: await encrypted(name), content: await encrypted(content) };
  const opening = indexedDB.open("ugfbn", 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore("drafts");
  await new Promise((done) => (opening.onsuccess = done));
  const transaction = opening.result.transaction("drafts", "readwrite");
  transaction.objectStore("drafts").put(record, [owner.id, id]);
  await new Promise((done) => (transaction.oncomplete = done));
  opening.result.close();
}"""


def store_first_release_draft(page, owner, data, on_top_of=None):
    """Return the key in its address. A draft with problems had none of its own, and went by the model `on_top_of`."""
    model = None if on_top_of else for_the_tab(load(data))
    key = on_top_of or model.key
    kept = {"key": key, "draft": json.dumps(data), "text": None, "unsound": bool(on_top_of), "unchecked": False}
    content = {"kept": kept, "key": key, "from": None} | ({"file": model.file.model_dump()} if model else {})
    page.evaluate(_STORE, {"owner": owner, "id": data["name"].encode().hex(), "name": data["name"], "content": content})
    return key
