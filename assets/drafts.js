// Unsaved edits outlive the tab and a sign-out, in this browser's IndexedDB. Where there is sign-in they are
// encrypted, with a key that the server gives to their author alone.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.drafts = (() => {
  /** @type {Uses<"address" | "dom" | "editor" | "markup" | "tab" | "uploads">} */
  const ugfbn = window.ugfbn;

  /** @typedef {{ iv: Uint8Array<ArrayBuffer>, bytes: BufferSource }} Encrypted */
  /** @typedef {{ id: string, time: number, name: Encrypted, content: Encrypted }} StoredDraft */

  const MOST_OFFERED = 5;
  /**
   * The first reply names the owner, before any draft is read or written.
   * @type {Messages.Owner}
   */
  let owner;
  /** @type {Promise<unknown>} */
  let writing = Promise.resolve();

  /**
   * The draft that this tab is working on: its id, and the models that it has been.
   * @returns {{ id: string, keys: (string | null)[] } | null}
   */
  const current = () => JSON.parse(sessionStorage.getItem("ugfbn-draft") ?? "null");

  /** The id of that draft, if the page shows one of its models. */
  function openId() {
    const draft = current();
    return draft?.keys.includes(ugfbn.address.get("model")) ? draft.id : null;
  }

  /** @type {<Result>(request: IDBRequest<Result>) => Promise<Result>} */
  const resultOf = (request) =>
    new Promise((resolve, reject) => {
      request.onsuccess = () => resolve(request.result);
      request.onerror = reject;
    });

  /** @type {<Result>(use: (drafts: IDBObjectStore) => IDBRequest<Result>) => Promise<Result>} */
  const inStore = async (use) => {
    const opening = indexedDB.open("ugfbn", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("drafts");
    const database = await resultOf(opening);
    return resultOf(use(database.transaction("drafts", "readwrite").objectStore("drafts"))).finally(() =>
      database.close(),
    );
  };

  /**
   * @param {"encrypt" | "decrypt"} direction
   * @param {Encrypted["iv"]} iv
   * @param {BufferSource} bytes
   */
  async function cipher(direction, iv, bytes) {
    if (!owner.draft_key) return bytes;
    const raw = Uint8Array.from(owner.draft_key.match(/../g) ?? [], (pair) => parseInt(pair, 16));
    const key = await crypto.subtle.importKey("raw", raw, "AES-GCM", false, [direction]);
    return crypto.subtle[direction]({ name: "AES-GCM", iv }, key, bytes);
  }

  /** @type {(value: unknown) => Promise<Encrypted>} */
  async function encrypted(value) {
    const iv = crypto.getRandomValues(new Uint8Array(12));
    return { iv, bytes: await cipher("encrypt", iv, new TextEncoder().encode(JSON.stringify(value))) };
  }

  /** @param {Encrypted} stored */
  const decrypted = async ({ iv, bytes }) => JSON.parse(new TextDecoder().decode(await cipher("decrypt", iv, bytes)));

  /**
   * Runs a write after those before it.
   * @param {() => Promise<unknown>} write
   */
  function inTurn(write) {
    const warning = "This browser will not keep a draft. Save or download the model before you close the tab.";
    writing = writing.then(write).catch(() => ugfbn.markup.notify(warning));
    return writing;
  }

  function written() {
    ugfbn.tab.flush();
    return writing;
  }

  function markUnsaved() {
    ugfbn.dom.byId("unsaved").textContent = openId() ? "Unsaved changes" : "";
  }

  function store() {
    const kept = ugfbn.tab.kept("model");
    const key = ugfbn.address.get("model");
    const from = ugfbn.address.get("from");
    const file = ugfbn.uploads.stored(key);
    const before = current();
    const { id, keys } = before?.keys.includes(ugfbn.editor.lastModel()) ? before : { id: ugfbn.tab.newId(), keys: [] };
    // Until an edit has made a model of its own, the draft goes by the one that it began from.
    const earlier = keys.filter((each) => each?.startsWith("upload-") && each !== key);
    sessionStorage["ugfbn-draft"] = JSON.stringify({ id, keys: [...earlier, key].slice(-200) });
    markUnsaved();
    const title = file?.name || document.title.split(" · ")[0];

    async function write() {
      // A drawing begun from nothing is not named after the model that was open before it.
      const name = (kept?.unsound && kept.draft && String(JSON.parse(kept.draft).name ?? "")) || title;
      /** @type {StoredDraft} */
      const record = {
        id,
        time: Date.now(),
        name: await encrypted(name),
        content: await encrypted({ kept, key, from, file }),
      };
      await inStore((drafts) => drafts.put(record, [owner.id, id]));
    }

    ugfbn.tab.defer(`draft ${id}`, () => inTurn(write));
  }

  /** @type {Scripts.Drafts["discard"]} */
  function discard(id) {
    ugfbn.tab.flush();
    if (current()?.id === id) sessionStorage.removeItem("ugfbn-draft");
    inTurn(() => inStore((drafts) => drafts.delete([owner.id, id]))).then(offer);
  }

  async function offer() {
    markUnsaved();
    await written();
    /** @type {StoredDraft[]} */
    const all = await inStore((drafts) => drafts.getAll(IDBKeyRange.bound([owner.id], [owner.id, []]))).catch(() => []);
    const others = all.filter(({ id }) => id !== openId()).sort((one, other) => other.time - one.time);
    const { part, button } = ugfbn.markup;
    const rows = others.slice(0, MOST_OFFERED).map(async ({ id, time, name }) => {
      const when = new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
      const text = `You have unsaved edits to “${await decrypted(name)}”, from ${when}.`;
      return part("div", { className: "job" }, [
        text,
        button("Restore the edits", "restoreDraft", id),
        button("Discard", "discardDraft", id),
      ]);
    });
    ugfbn.markup.update("drafts", { children: await Promise.all(rows) });
  }

  /** @type {Scripts.Drafts["restore"]} */
  async function restore(id) {
    /** @type {StoredDraft} */
    const record = await inStore((drafts) => drafts.get([owner.id, id]));
    const { kept, key, from, file } = await decrypted(record.content);
    sessionStorage["ugfbn-draft"] = JSON.stringify({ id, keys: [key] });
    if (file) ugfbn.uploads.hold(key, file);
    ugfbn.tab.keep("model", kept);
    ugfbn.address.visit("model", new URLSearchParams({ model: key, ...(from && { from }) }));
    offer();
  }

  return {
    open(person) {
      owner = person;
    },
    store,
    offer,
    // The editor has turned to another model, so the draft is one to offer again.
    putAside() {
      sessionStorage.removeItem("ugfbn-draft");
      offer();
    },
    restore,
    discard,
    saved() {
      const id = openId();
      if (id) discard(id);
    },
    written,
  };
})();
