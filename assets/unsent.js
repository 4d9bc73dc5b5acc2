// Work that is not yet part of a draft: a cell being typed in, or an upload being corrected in its preview.
// It is stored as the command that would finish it, and offered with the drafts if the tab closes first.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.unsent = (() => {
  /** @type {Uses<"address" | "draftList" | "drafts" | "draftStore" | "exchange" | "tab" | "uploads">} */
  const ugfbn = window.ugfbn;

  /** @param {string} what */
  const idOf = (what) => `${ugfbn.tab.load} ${what}`;
  /** @type {Set<string>} */
  const held = new Set();

  /** @type {Scripts.Unsent["keep"]} */
  function keep(what, name, command) {
    const id = idOf(what);
    const content = { command, query: ugfbn.drafts.query(), draft: ugfbn.drafts.open()?.id };
    const entry = { id, name, revisions: ["only"], isUnsent: true };
    held.add(what);
    ugfbn.tab.defer(id, () => ugfbn.draftStore.inTurn(() => ugfbn.draftStore.put(entry, content)));
  }

  /** @type {Scripts.Unsent["forget"]} */
  function forget(what) {
    const remove = () => ugfbn.draftStore.inTurn(() => ugfbn.draftStore.remove(idOf(what)));
    if (held.delete(what)) ugfbn.tab.defer(idOf(what), () => remove().then(ugfbn.draftList.refresh));
  }

  /** @type {Scripts.Unsent["resume"]} */
  async function resume(stored) {
    const content = await stored.content();
    if (!("command" in content)) return;
    const { command, query, draft } = content;
    if (command.do === "upload") ugfbn.uploads.resume(command);
    else {
      // The model may have become a draft since the key was pressed.
      const settings = new URLSearchParams(query);
      if (draft && (await ugfbn.draftStore.get(draft))) settings.set("draft", draft);
      ugfbn.address.visit("model", settings);
      ugfbn.exchange.send(command, { onArrival: true });
    }
    // If the command is refused, what was typed can still be read under Drafts.
    await ugfbn.draftStore.inTurn(() => ugfbn.draftStore.setDiscarded(stored.id, true));
  }

  return { keep, forget, resume, isThisTabs: (id) => id.startsWith(ugfbn.tab.load) };
})();
