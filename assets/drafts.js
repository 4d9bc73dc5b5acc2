// Unsaved edits outlive the tab and a sign-out, in this browser's IndexedDB. Where there is sign-in they are
// encrypted, with a key that the server gives to their author alone.
window.ugfbn = window.ugfbn || {};

ugfbn.drafts = (() => {
  const MOST_OFFERED = 5;
  let owner = null;
  let writing = Promise.resolve();

  // The draft that this tab is working on: its id, and the models that it has been.
  const current = () => JSON.parse(sessionStorage.getItem("ugfbn-draft"));
  const isOpen = () => Boolean(current()?.keys.includes(ugfbn.address.get("model")));
  const done = (request) => new Promise((resolve, reject) => ([request.onsuccess, request.onerror] = [() => resolve(request.result), reject]));

  async function inStore(use) {
    const opening = indexedDB.open("ugfbn", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("drafts");
    const database = await done(opening);
    return done(use(database.transaction("drafts", "readwrite").objectStore("drafts"))).finally(() => database.close());
  }

  async function cipher(direction, iv, bytes) {
    if (!owner.draft_key) return bytes;
    const raw = Uint8Array.from(owner.draft_key.match(/../g), (pair) => parseInt(pair, 16));
    return crypto.subtle[direction]({ name: "AES-GCM", iv }, await crypto.subtle.importKey("raw", raw, "AES-GCM", false, [direction]), bytes);
  }

  async function sealed(value) {
    const iv = crypto.getRandomValues(new Uint8Array(12));
    return { iv, bytes: await cipher("encrypt", iv, new TextEncoder().encode(JSON.stringify(value))) };
  }

  const unsealed = async ({ iv, bytes }) => JSON.parse(new TextDecoder().decode(await cipher("decrypt", iv, bytes)));
  const inTurn = (work) =>
    (writing = writing.then(work).catch(() => ugfbn.markup.notify("This browser will not keep a draft. Save or download the model before you close the tab.")));

  const written = () => (ugfbn.tab.doChores(), writing);

  function mark() {
    document.getElementById("unsaved").textContent = isOpen() ? "Unsaved changes" : "";
  }

  function store() {
    const kept = ugfbn.tab.kept("model");
    const [key, from] = ["model", "from"].map(ugfbn.address.get);
    const file = ugfbn.uploads.stored(key);
    const before = current();
    const { id, keys } = before?.keys.includes(ugfbn.editor.lastModel()) ? before : { id: ugfbn.tab.newId(), keys: [] };
    // Until an edit has made a model of its own, the draft goes by the one that it began from.
    sessionStorage["ugfbn-draft"] = JSON.stringify({ id, keys: [...keys.filter((each) => each.startsWith("upload-") && each !== key), key].slice(-200) });
    mark();
    const title = file?.name || document.title.split(" · ")[0];
    ugfbn.tab.soon(`draft ${id}`, () => inTurn(async () => {
      // A drawing begun from nothing is not named after the model that was open before it.
      const name = (kept.unsound && kept.draft && String(JSON.parse(kept.draft).name ?? "")) || title;
      const record = { id, time: Date.now(), name: await sealed(name), content: await sealed({ kept, key, from, file }) };
      await inStore((drafts) => drafts.put(record, [owner.id, id]));
    }));
  }

  function discard(id) {
    ugfbn.tab.doChores();
    if (current()?.id === id) sessionStorage.removeItem("ugfbn-draft");
    inTurn(() => inStore((drafts) => drafts.delete([owner.id, id]))).then(offer);
  }

  async function offer() {
    mark();
    await written();
    const all = await inStore((drafts) => drafts.getAll(IDBKeyRange.bound([owner.id], [owner.id, []]))).catch(() => []);
    const others = all.filter(({ id }) => !(isOpen() && id === current().id)).sort((one, other) => other.time - one.time);
    const { part, button } = ugfbn.markup;
    const rows = others.slice(0, MOST_OFFERED).map(async ({ id, time, name }) => {
      const text = `You have unsaved edits to “${await unsealed(name)}”, from ${new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}.`;
      return part("div", { className: "job" }, [text, button("Restore the edits", "restoreDraft", id), button("Discard", "discardDraft", id)]);
    });
    ugfbn.markup.update("drafts", { children: await Promise.all(rows) });
  }

  async function restore(id) {
    const { kept, key, from, file } = await unsealed((await inStore((drafts) => drafts.get([owner.id, id]))).content);
    sessionStorage["ugfbn-draft"] = JSON.stringify({ id, keys: [key] });
    if (file) ugfbn.uploads.hold(key, file);
    ugfbn.tab.keep("model", kept);
    ugfbn.address.visit("model", new URLSearchParams({ model: key, ...(from && { from }) }));
    offer();
  }

  return {
    open: (person) => (owner = person),
    store,
    offer,
    // The editor has turned to another model, so the draft is one to offer again.
    putAside() {
      sessionStorage.removeItem("ugfbn-draft");
      offer();
    },
    restore,
    discard,
    saved: () => isOpen() && discard(current().id),
    written,
  };
})();
