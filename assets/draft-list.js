// Shows the stored drafts: the newest as an offer above the page, and all of them under Drafts.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.draftList = (() => {
  /** @type {Uses<"address" | "dom" | "drafts" | "draftStore" | "markup" | "unsent">} */
  const ugfbn = window.ugfbn;

  /** @typedef {Scripts.Stored} Stored */

  const NO_OFFER = "ugfbn-no-offer";
  let isListed = false;
  let refreshes = 0;
  /** @type {string[]} */
  let counted = [];
  /**
   * The id of the draft on offer, or null to choose again. It is chosen on arrival, so that the page does not jump
   * under an edit.
   * @type {string | null}
   */
  let offered = null;
  /** @type {Messages.Content} */
  let said = null;

  /** @param {Stored} stored */
  const when = ({ time }) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  /** @param {Stored} stored */
  function isOpen({ id }) {
    const draft = ugfbn.drafts.open();
    return id === draft?.id && ugfbn.drafts.isUnsaved(draft);
  }

  function markUnsaved() {
    const draft = ugfbn.drafts.open();
    const text = draft && ugfbn.drafts.isAsUploaded(draft) ? "Not saved" : "Unsaved changes";
    ugfbn.dom.byId("unsaved").textContent = draft && ugfbn.drafts.isUnsaved(draft) ? text : "";
  }

  /** @type {(text: string, ...buttons: Messages.Content[]) => Messages.Content} */
  const bar = (text, ...buttons) =>
    ugfbn.markup.part("div", { className: "job" }, [ugfbn.markup.part("span", {}, text), ...buttons]);

  /** @param {Stored[]} drafts */
  function offer(drafts) {
    const { button } = ugfbn.markup;
    const isInDraft = drafts.some(isOpen);
    const closed = Number(sessionStorage.getItem(NO_OFFER));
    /** @param {Stored} each */
    const isWorthOffering = (each) =>
      each.time > closed && (each.isUnsent ? !ugfbn.unsent.isThisTabs(each.id) : !isInDraft);
    offered ??= drafts.find(isWorthOffering)?.id ?? "";
    const newest = drafts.find((each) => each.id === offered && !isOpen(each));
    if (!newest) return null;
    const model = newest.isAsUploaded ? `an unsaved upload, “${newest.name}”` : `unsaved edits to “${newest.name}”`;
    return bar(
      `You have ${newest.isUnsent ? `unfinished work: ${newest.name}` : model}, from ${when(newest)}.`,
      button(newest.isAsUploaded ? "Open it" : "Restore the edits", "restoreDraft", newest.id),
      button("Discard", "discardDraft", newest.id),
      button("Not now", "closeOffer"),
    );
  }

  /** @type {(drafts: Stored[], discarded: Stored[]) => Messages.Content} */
  function list(drafts, discarded) {
    const { part, button } = ugfbn.markup;
    /** @param {Stored} stored */
    function row(stored) {
      const { id, name, parts } = stored;
      const size = parts === undefined ? "" : `${parts.toLocaleString("en")} part${parts === 1 ? "" : "s"}`;
      const opening = isOpen(stored) ? part("span", { className: "note" }, "Open now") : null;
      const buttons = stored.discarded
        ? [button("Bring back", "undiscardDraft", id)]
        : [opening ?? button("Open", "restoreDraft", id), button("Discard", "discardDraft", id)];
      const cells = [name, size, when(stored), part("span", { className: "tools" }, buttons)];
      return part(
        "tr",
        {},
        cells.map((cell) => part("td", {}, cell)),
      );
    }
    /** @param {Stored[]} rows */
    const table = (rows) => part("table", {}, part("tbody", {}, rows.map(row)));
    const gone = [part("h3", {}, "Discarded, and kept for 30 days"), table(discarded)];
    return part("section", { className: "card", "aria-label": "Drafts" }, [
      part("header", {}, [part("h2", {}, "Drafts"), button("Close", "listDrafts")]),
      part(
        "p",
        { className: "note" },
        "They are in this browser alone. To share one, open it and save or download it.",
      ),
      part("div", { className: "scrolls", tabindex: 0 }, [table(drafts), discarded.length ? gone : null]),
    ]);
  }

  async function refresh() {
    if (!ugfbn.draftStore.hasOwner()) return;
    const mine = ++refreshes;
    const all = (await ugfbn.draftStore.all()).filter((each) => !each.isSaved);
    if (mine !== refreshes) return;
    const [drafts, discarded] = [all.filter((each) => !each.discarded), all.filter((each) => each.discarded)];
    counted = drafts.map(({ id }) => id);
    isListed &&= all.length > 0;
    const opener = all.length ? ugfbn.markup.button(`Drafts (${drafts.length})`, "listDrafts") : null;
    ugfbn.markup.update("drafts-button", { children: opener });
    ugfbn.markup.update("drafts", { children: isListed ? list(drafts, discarded) : (said ?? offer(drafts)) });
    markUnsaved();
  }

  /** @type {(text: string, ...buttons: Messages.Content[]) => void} */
  function say(text, ...buttons) {
    said = bar(text, ...buttons, ugfbn.markup.button("Close", "closeOffer"));
    refresh();
  }

  /** @type {(id: string, isDiscarded: boolean) => Promise<unknown>} */
  const setDiscarded = (id, isDiscarded) =>
    ugfbn.draftStore.inTurn(() => ugfbn.draftStore.setDiscarded(id, isDiscarded));

  /** @type {Scripts.DraftList["restore"]} */
  async function restore(id) {
    const stored = await ugfbn.draftStore.get(id);
    [isListed, said] = [false, null];
    if (stored?.isUnsent) await ugfbn.unsent.resume(stored);
    else if (stored) ugfbn.address.visit("model", new URLSearchParams({ draft: id }));
    offered = null;
    refresh();
  }

  /**
   * The draft that was open when it was discarded, and its address.
   * @type {{ id: string, query: string } | null}
   */
  let left = null;

  /** @type {Scripts.DraftList["discard"]} */
  async function discard(id) {
    await ugfbn.draftStore.written();
    const stored = await ugfbn.draftStore.get(id);
    if (!stored) return;
    await setDiscarded(id, true);
    if (isOpen(stored)) {
      const base = ugfbn.drafts.open()?.base;
      left = { id, query: ugfbn.address.query() };
      ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams(base ? { model: base } : {}));
    }
    const name = stored.isUnsent ? stored.name : `the draft of “${stored.name}”`;
    if (isListed) refresh();
    else say(`Discarded ${name}.`, ugfbn.markup.button("Bring it back", "undiscardDraft", id));
  }

  /** @type {Scripts.DraftList["undiscard"]} */
  async function undiscard(id) {
    await setDiscarded(id, false);
    if (left?.id === id) ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams(left.query));
    [left, said, offered] = [null, null, null];
    refresh();
  }

  /** @type {Scripts.DraftList["turned"]} */
  async function turned(id) {
    [said, offered] = [null, null];
    markUnsaved();
    // A dialog or a remark about the last model would now act on another.
    if (document.querySelector("#notice :is(.about-edit, .about-model)"))
      ugfbn.markup.update("notice", { children: null });
    if (id && (await ugfbn.draftStore.get(id))?.discarded) {
      await setDiscarded(id, false);
      say("This draft had been discarded. Opening its address has brought it back.");
    }
    refresh();
  }

  return {
    refresh,
    stored(draft) {
      if (isListed || counted.includes(draft.id) !== ugfbn.drafts.isUnsaved(draft)) refresh();
    },
    markUnsaved,
    say,
    turned,
    restore,
    discard,
    undiscard,
    chooseOfferAgain() {
      offered = null;
    },
    toggle() {
      [isListed, said] = [!isListed, null];
      refresh();
    },
    close() {
      if (!said) sessionStorage[NO_OFFER] = Date.now();
      [said, offered] = [null, said ? offered : ""];
      refresh();
    },
  };
})();
