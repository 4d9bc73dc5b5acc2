// Work that is not yet part of a draft: a cell being typed in, or an upload being corrected in its preview.
// It is stored as the command that would finish it, and offered with the drafts if the tab closes first.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.unsent = (() => {
  /** @type {Uses<"address" | "draftList" | "drafts" | "draftStore" | "exchange" | "tab" | "uploads">} */
  const ugfbn = window.ugfbn;

  /**
   * The id that each is stored under, by what it is.
   * @type {Map<string, string>}
   */
  const held = new Map();
  /** @type {{ text?: string, name: string }} */
  let lastNamed = { name: "" };

  /** @param {Scripts.Draft} draft */
  function modelName({ kept }) {
    // A large draft is too slow to read at every key.
    if (kept?.draft !== lastNamed.text) lastNamed = { text: kept?.draft, name: JSON.parse(kept?.draft ?? "{}").name };
    return lastNamed.name || "Unnamed model";
  }

  /** @type {Scripts.Unsent["keep"]} */
  function keep(what, name, command, draft) {
    const id = held.get(what) ?? `${ugfbn.tab.load} ${ugfbn.tab.newId()}`;
    const query = draft && draft !== ugfbn.drafts.open() ? draft.query : ugfbn.drafts.query();
    const content = { command, query, draft: draft?.id, revision: draft?.revisions.at(-1) };
    const typedIn = draft ? { draft: draft.id, model: ugfbn.drafts.isUnsaved(draft) ? null : draft.key } : undefined;
    const fullName = draft ? `${name}, in “${modelName(draft)}”` : name;
    const entry = { id, name: fullName, revisions: ["only"], isUnsent: true, typedIn };
    held.set(what, id);
    ugfbn.tab.defer(id, () => ugfbn.draftStore.inTurn(() => ugfbn.draftStore.put(entry, content)));
  }

  /** @type {Scripts.Unsent["forget"]} */
  function forget(what) {
    const id = held.get(what);
    if (!id) return;
    held.delete(what);
    const remove = () => ugfbn.draftStore.inTurn(() => ugfbn.draftStore.remove(id));
    ugfbn.tab.defer(id, () => remove().then(ugfbn.draftList.refresh));
  }

  /** @type {Scripts.Unsent["setAside"]} */
  function setAside(what) {
    held.delete(what);
    ugfbn.draftStore.written().then(ugfbn.draftList.refresh);
  }

  /** @type {Scripts.Unsent["belongsHere"]} */
  function belongsHere({ id, typedIn }) {
    const open = ugfbn.drafts.open();
    if (id.startsWith(ugfbn.tab.load)) return false;
    if (!typedIn) return true;
    return Boolean(
      open && (open.id === typedIn.draft || (!ugfbn.drafts.isUnsaved(open) && open.key === typedIn.model)),
    );
  }

  /** @type {(edit: Messages.Edit, content: Scripts.UnsentContent) => Promise<void>} */
  async function resumeEdit(edit, { query, draft, revision }) {
    await ugfbn.draftStore.written();
    // The model may have become a draft since the key was pressed.
    const stored = draft ? await ugfbn.draftStore.get(draft) : null;
    // The whole text would take the place of every edit made since.
    const isOutdated = stored && edit.at?.[0] === "text" && stored.revisions.at(-1) !== revision;
    const copy = isOutdated ? await ugfbn.drafts.copy(stored.id) : null;
    const settings = new URLSearchParams(query);
    if (stored) settings.set("draft", (copy ?? stored).id);
    ugfbn.address.visit("model", settings);
    ugfbn.exchange.send(edit, { onArrival: true });
    if (!copy) return;
    const where = stored?.isSaved ? "in the version that you saved" : "in the other draft, under Drafts";
    const explain = () => {
      ugfbn.draftList.say(`Your text was restored into a copy. The edits made after you typed it are ${where}.`);
      return null;
    };
    ugfbn.exchange.send(explain, { onArrival: true });
  }

  /** @type {Scripts.Unsent["resume"]} */
  async function resume(stored) {
    const content = await stored.content();
    if (!("command" in content)) return;
    if (content.command.do === "upload") ugfbn.uploads.resume(content.command);
    else await resumeEdit(content.command, content);
    // If the command is refused, what was typed can still be read under Drafts.
    await ugfbn.draftStore.inTurn(() => ugfbn.draftStore.setDiscarded(stored.id, true));
  }

  return { keep, forget, setAside, belongsHere, resume };
})();
