// The open model, and its draft if it has unsaved changes. The address names a draft, and the stored one is its
// newest state: this tab follows when another moves it on, and makes a copy when both have.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.drafts = (() => {
  /** @type {Uses<"address" | "draftList" | "draftStore" | "editor" | "exchange" | "tab" | "undo">} */
  const ugfbn = window.ugfbn;

  /** @typedef {Scripts.Draft} Draft */

  const IN_TAB = "ugfbn-open";
  const MOST_REVISIONS = 100;
  // In characters. Storing a larger draft waits until the edit has been drawn.
  const STORED_AT_ONCE = 200000;

  /**
   * What the page shows. It is null if the address names a draft that this browser does not have. The tab's own
   * copy is written without waiting, so that a reload straight after an edit loses nothing.
   * @type {Draft | null}
   */
  let open = JSON.parse(sessionStorage.getItem(IN_TAB) ?? "null");
  /**
   * All that this tab has had open, by id, with their steps to undo.
   * @type {Map<string, Draft>}
   */
  const known = new Map(open ? [[open.id, open]] : []);
  let mayBeBehind = true;

  /** @param {Draft} draft */
  const isUnsaved = (draft) => draft.key !== draft.base || Boolean(draft.kept?.edited);
  /** @param {Draft} draft */
  const isAsUploaded = (draft) => Boolean(draft.file) && draft.key === draft.firstKey && !draft.kept?.edited;
  /** @type {(key: string | null, base: string | null, more?: Partial<Draft>) => Draft} */
  const begun = (key, base, more) => ({
    ...{ id: ugfbn.tab.newId(), key, base, firstKey: key, file: null, kept: null, name: "", query: "" },
    ...{ revisions: [], isWritten: true, undo: [], redo: [], ...more },
  });

  /** @param {Draft} draft */
  const keysOf = (draft) => ({
    model: draft.key,
    draft: isUnsaved(draft) ? draft.id : null,
    from: isUnsaved(draft) && draft.base?.startsWith("saved-") ? draft.base : null,
  });

  function isInAddress() {
    const keys = open && keysOf(open);
    return Boolean(keys && keys.model === ugfbn.address.get("model") && keys.draft === ugfbn.address.get("draft"));
  }

  function query() {
    if (!open) return ugfbn.address.query();
    open.query = isInAddress() ? ugfbn.address.query() : ugfbn.address.changed(open.query, keysOf(open));
    return open.query;
  }

  function keepInTab() {
    ugfbn.tab.defer(IN_TAB, () => {
      try {
        sessionStorage.setItem(IN_TAB, JSON.stringify(open && { ...open, ...ugfbn.undo.stepsThatFit(open) }));
      } catch {
        sessionStorage.removeItem(IN_TAB);
      }
    });
  }

  /**
   * Changes a draft, and the address with it if that names the draft.
   * @type {(draft: Draft, values: Partial<Draft>) => void}
   */
  function assign(draft, values) {
    const isShown = draft === open && isInAddress();
    Object.assign(draft, values);
    known.set(draft.id, draft);
    if (isShown && !isInAddress()) ugfbn.address.set(keysOf(draft));
    keepInTab();
  }

  /** @type {Scripts.Drafts["revise"]} */
  function revise(draft, values) {
    assign(draft, values);
    // A model that has never been changed is not stored.
    if (!isUnsaved(draft) && !draft.revisions.length) return;
    draft.revisions = [...draft.revisions, ugfbn.tab.newId()].slice(-MOST_REVISIONS);
    draft.isWritten = false;
    if ((draft.kept?.draft?.length ?? 0) <= STORED_AT_ONCE) store(draft);
    else ugfbn.tab.defer(`store ${draft.id}`, () => store(draft));
    ugfbn.draftList.markUnsaved();
  }

  /** @param {Draft} draft */
  const store = (draft) => ugfbn.draftStore.inTurn(() => write(draft)).then(() => ugfbn.draftList.stored(draft));

  /** @param {Draft} draft */
  async function write(draft) {
    if (draft.isWritten) return;
    const { id, revisions, key, base, firstKey, file, kept, absorbed } = draft;
    const data = kept?.draft ? JSON.parse(kept.draft) : null;
    draft.name = String(data?.name ?? file?.name ?? "") || draft.name || "Unnamed model";
    const parts = data ? Object.keys(data.components ?? {}).length : undefined;
    // A saved draft leaves only the way from its old addresses to what it became.
    const isSaved = !isUnsaved(draft);
    const content = { key, base, firstKey, absorbed, file, kept: isSaved ? null : kept };
    const entry = { id, name: draft.name, revisions, isSaved, isAsUploaded: isAsUploaded(draft), parts };
    if (await ugfbn.draftStore.put(entry, content)) {
      draft.isWritten = draft.revisions === revisions;
      return keepInTab();
    }
    const theirs = await storedDraft(await ugfbn.draftStore.get(id));
    const isAlike = theirs?.key === draft.key && theirs.kept?.draft === draft.kept?.draft && !draft.kept?.text;
    if (theirs && isAlike) return assign(draft, { revisions: theirs.revisions, isWritten: true });
    known.delete(id);
    assign(draft, { id: ugfbn.tab.newId() });
    if (!isSaved && theirs && isUnsaved(theirs))
      ugfbn.draftList.say("Another tab changed this draft too, so this tab has made a copy. Both are under Drafts.");
    return write(draft);
  }

  /** @type {(stored: Scripts.Stored | null) => Promise<Draft | null>} */
  async function storedDraft(stored) {
    const content = await stored?.content();
    if (!stored || !content || "command" in content) return null;
    const { id, name, revisions } = stored;
    const { key, base, from, file = null, kept, ...rest } = content;
    if (base !== undefined) return begun(key, base, { id, name, revisions, file, kept, ...rest });
    return begun(key, from ?? null, { id, name, revisions, file, kept: kept && { ...kept, edited: true } });
  }

  /** @type {(id: string) => Promise<Draft | null>} */
  async function newest(id) {
    await ugfbn.draftStore.written();
    const mine = known.get(id);
    const stored = await ugfbn.draftStore.get(id);
    if (mine && (!stored || !mine.isWritten || mine.revisions.at(-1) === stored.revisions.at(-1))) return mine;
    const theirs = await storedDraft(stored);
    if (!mine || !theirs) return theirs;
    // The whole text would overwrite the other tab's edit. Applied to this tab's state, it leads to a copy.
    if (mine === open && ugfbn.editor.isTypingWholeText()) {
      ugfbn.editor.finishTyping();
      if (ugfbn.exchange.hasEdits()) return mine;
    }
    if (mine === open) ugfbn.draftList.say("This draft was changed in another tab. This is its newest state.");
    ugfbn.undo.record(mine);
    assign(mine, { ...theirs, query: mine.query, undo: mine.undo });
    if (mine === open) ugfbn.editor.finishTyping();
    ugfbn.exchange.modelMovedOn();
    return mine;
  }

  /** @type {(test: (draft: Draft) => boolean) => Promise<Draft | null>} */
  async function search(test) {
    await ugfbn.draftStore.written();
    for (const stored of await ugfbn.draftStore.all()) {
      const draft = await storedDraft(stored);
      if (draft && test(draft)) return newest(draft.id);
    }
    return [...known.values()].find(test) ?? null;
  }

  /** @type {Scripts.Drafts["copy"]} */
  async function copy(id) {
    const original = await newest(id);
    if (!original) return null;
    const { key, base, file, kept, absorbed, name } = original;
    const draft = begun(key, base, { name });
    revise(draft, { file, kept, absorbed });
    return draft;
  }

  /** @type {(key: string, file: Messages.PackedFile, base?: string | null) => Draft} */
  function ofUpload(key, file, base = null) {
    const draft = begun(key, base);
    revise(draft, { file });
    return draft;
  }

  /** @type {(id: string | null, key: string | null) => Promise<Draft | null>} */
  async function named(id, key) {
    if (id) return newest(id);
    if (!key?.startsWith("upload-")) return begun(key, key);
    // The first release's addresses name no draft, and its tabs kept an upload for themselves.
    const found = (await search((each) => each.key === key)) ?? (await search((each) => each.firstKey === key));
    const file = new Map(JSON.parse(sessionStorage.getItem("ugfbn-upload") ?? "[]")).get(key);
    return found ?? (file ? ofUpload(key, file, ugfbn.address.get("from")) : null);
  }

  /** @type {Scripts.Drafts["openAddress"]} */
  async function openAddress() {
    if (open && isInAddress() && mayBeBehind && isUnsaved(open)) {
      mayBeBehind = false;
      await newest(open.id);
      ugfbn.draftList.markUnsaved();
    }
    while (!isInAddress()) {
      const [id, key] = [ugfbn.address.get("draft"), ugfbn.address.get("model")];
      const found = await named(id, key);
      if (id !== ugfbn.address.get("draft") || key !== ugfbn.address.get("model")) continue;
      turnTo(found);
      if (!found) return;
      if (found.key !== key) {
        ugfbn.address.set(alreadyInModel(found));
        ugfbn.exchange.modelMovedOn();
      }
      if (!isInAddress()) ugfbn.address.set(keysOf(found));
    }
  }

  /** @param {Draft | null} draft */
  function turnTo(draft) {
    if (draft === open) return;
    if (open && draft) ugfbn.undo.recordTurn(open, ugfbn.address.changed(open.query, keysOf(open)), draft);
    open = draft;
    if (draft) known.set(draft.id, draft);
    keepInTab();
    ugfbn.draftList.turned(draft?.revisions.length ? draft.id : null);
  }

  /**
   * An older address may hold sliders that have since been written into the model, which would then count twice.
   * @param {Draft} draft
   */
  const alreadyInModel = (draft) =>
    Object.fromEntries(
      (draft.absorbed ?? []).filter(([key, value]) => ugfbn.address.get(key) === value).map(([key]) => [key, null]),
    );

  /** @type {Scripts.Drafts["nameModel"]} */
  function nameModel(key) {
    if (open && !open.key) assign(open, { key, base: key, firstKey: key });
  }

  /** @type {Scripts.Drafts["take"]} */
  function take(reply, page) {
    const draft = open;
    if (!draft) return;
    const edit = reply.model?.is_edit ? reply.model : null;
    const kept = page === "model" ? reply.kept : null;
    if (kept?.key) nameModel(kept.key);
    const before = new URLSearchParams(query());
    if (reply.edited) ugfbn.undo.record(draft);
    if (reply.edited || edit) ugfbn.undo.recordSettings(draft, reply.settings ?? {}, before);
    /** @type {[string, string][]} */
    const adopted = [...before].filter(([key]) => reply.adopted?.includes(key));
    draft.absorbed = [...(draft.absorbed ?? []), ...adopted];
    if (reply.model_saved) {
      const key = String(reply.settings?.model);
      revise(draft, { key, base: key, file: null, kept: null });
    } else if (edit) revise(draft, { key: edit.key, file: edit.file, kept: kept ?? null });
    else if (kept && (reply.edited || kept.edited)) revise(draft, { kept });
    else if (kept) assign(draft, { kept });
  }

  /** @type {Scripts.Drafts["openUpload"]} */
  async function openUpload({ key, file }) {
    // The file that a link was waiting for keeps the link's scenario.
    const isAwaited = ugfbn.address.get("model") === key;
    const same = await search((each) => each.key === key && isAsUploaded(each));
    const draft = same ?? ofUpload(key, file, isAwaited ? ugfbn.address.get("from") : null);
    known.set(draft.id, draft);
    if (isAwaited) ugfbn.address.set(keysOf(draft));
    else ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams(ugfbn.address.changed("", keysOf(draft))));
  }

  /** @param {string} [id] */
  function changedElsewhere(id) {
    if (!document.hidden) ugfbn.draftList.refresh();
    if (!open || !isUnsaved(open) || (id && id !== open.id)) return;
    mayBeBehind = true;
    ugfbn.exchange.ask();
  }

  new BroadcastChannel("ugfbn-drafts").onmessage = ({ data }) =>
    data.tab !== ugfbn.tab.load && changedElsewhere(data.id);
  // A tab that was asleep has heard nothing.
  document.addEventListener("visibilitychange", () => document.hidden || changedElsewhere());
  addEventListener("pageshow", (event) => event.persisted && changedElsewhere());

  return {
    belongsTo(owner) {
      const isFirst = !ugfbn.draftStore.hasOwner();
      ugfbn.draftStore.belongsTo(owner);
      if (isFirst && open) store(open);
    },
    open: () => open,
    known: (id) => known.get(id),
    isUnsaved,
    isAsUploaded,
    isInAddress,
    query,
    openAddress,
    openUpload,
    copy,
    nameModel,
    take,
    revise,
  };
})();
