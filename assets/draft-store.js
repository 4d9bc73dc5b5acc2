// Where drafts outlive the tab and a sign-out: this browser's IndexedDB. Where there is sign-in they are encrypted,
// with a key that the server gives to their author alone. Records written by any release must still be read.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.draftStore = (() => {
  /** @type {Uses<"markup" | "tab">} */
  const ugfbn = window.ugfbn;

  /** @typedef {{ iv: Uint8Array<ArrayBuffer>, bytes: BufferSource }} Encrypted */
  /**
   * The first release wrote only `id`, `time`, `name` and `content`.
   * @typedef {Omit<Scripts.StoredEntry, "name" | "revisions">
   *   & { name: Encrypted, content: Encrypted, revisions?: string[] }} StoredRecord
   */

  const DISCARDED_KEPT_MS = 30 * 24 * 3600 * 1000;
  const otherTabs = new BroadcastChannel("ugfbn-drafts");
  /** @type {Messages.Owner | null} */
  let owner = null;
  /** @type {Promise<unknown>} */
  let writing = Promise.resolve();

  /** @param {string} id */
  const keyOf = (id) => [owner?.id ?? "", id];
  /** @param {StoredRecord} record */
  const revisionsOf = (record) => record.revisions ?? [String(record.time)];

  /**
   * Runs one transaction, and gives the result of the request that `use` returns once all of it is done.
   * @type {<Result>(use: (drafts: IDBObjectStore) => IDBRequest<Result>) => Promise<Result>}
   */
  const inStore = (use) =>
    new Promise((resolve, reject) => {
      const opening = indexedDB.open("ugfbn", 1);
      opening.onupgradeneeded = () => opening.result.createObjectStore("drafts");
      opening.onerror = reject;
      opening.onsuccess = () => {
        const transaction = opening.result.transaction("drafts", "readwrite");
        const request = use(transaction.objectStore("drafts"));
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = reject;
        opening.result.close();
      };
    });

  /**
   * Replaces a record by what `change` makes of it, unless that is null. No other tab can write in between.
   * @type {(id: string, change: (stored: StoredRecord | undefined) => StoredRecord | null) => Promise<boolean>}
   */
  async function replace(id, change) {
    let isReplaced = false;
    await inStore((drafts) => {
      const reading = drafts.get(keyOf(id));
      reading.onsuccess = () => {
        const record = change(reading.result);
        if (record) drafts.put(record, keyOf(id));
        isReplaced = Boolean(record);
      };
      return reading;
    });
    if (isReplaced) otherTabs.postMessage({ id, tab: ugfbn.tab.load });
    return isReplaced;
  }

  /**
   * @param {"encrypt" | "decrypt"} direction
   * @param {Encrypted["iv"]} iv
   * @param {BufferSource} bytes
   */
  async function cipher(direction, iv, bytes) {
    if (!owner?.draft_key) return bytes;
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

  /** @type {(record: StoredRecord) => Promise<Scripts.Stored>} */
  const opened = async ({ content, ...record }) => ({
    ...record,
    name: await decrypted(record.name),
    revisions: revisionsOf({ content, ...record }),
    content: () => decrypted(content),
  });

  /** @type {Scripts.DraftStore["put"]} */
  async function put(entry, content) {
    const record = { ...entry, time: Date.now(), name: await encrypted(entry.name), content: await encrypted(content) };
    /** @param {StoredRecord} stored */
    const isEarlier = (stored) => entry.revisions.includes(revisionsOf(stored).at(-1) ?? "");
    return replace(entry.id, (stored) => (!stored || isEarlier(stored) ? record : null));
  }

  /** @type {Scripts.DraftStore["remove"]} */
  async function remove(id) {
    await inStore((drafts) => drafts.delete(keyOf(id)));
    otherTabs.postMessage({ id, tab: ugfbn.tab.load });
  }

  /** @type {Scripts.DraftStore["all"]} */
  async function all() {
    if (!owner) return [];
    const range = IDBKeyRange.bound([owner.id], [owner.id, []]);
    /** @type {StoredRecord[]} */
    const records = await inStore((drafts) => drafts.getAll(range)).catch(() => []);
    const expired = records.filter(({ discarded }) => discarded && discarded < Date.now() - DISCARDED_KEPT_MS);
    for (const { id } of expired) await remove(id);
    const kept = records.filter((each) => !expired.includes(each)).sort((one, other) => other.time - one.time);
    // One damaged record must not hide the rest.
    const read = await Promise.allSettled(kept.map(opened));
    return read.flatMap((each) => (each.status === "fulfilled" ? [each.value] : []));
  }

  /** @type {Scripts.DraftStore["inTurn"]} */
  function inTurn(write) {
    const warning = "This browser will not keep a draft. Save or download the model before you close the tab.";
    writing = writing.then(write).catch(() => ugfbn.markup.notify(warning));
    return writing;
  }

  return {
    belongsTo(person) {
      owner = person;
    },
    hasOwner: () => owner !== null,
    async get(id) {
      const record = await inStore((drafts) => drafts.get(keyOf(id))).catch(() => null);
      return record ? opened(record) : null;
    },
    all,
    put,
    remove,
    setDiscarded: (id, isDiscarded) =>
      replace(id, (stored) => (stored ? { ...stored, discarded: isDiscarded ? Date.now() : undefined } : null)),
    inTurn,
    async written() {
      ugfbn.tab.flush();
      await writing;
      ugfbn.tab.flush();
    },
  };
})();
