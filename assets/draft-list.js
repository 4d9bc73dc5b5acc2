// Shows the stored drafts: the newest as an offer above the page, and all of them under Drafts.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.draftList = (() => {
  /** @type {Uses<"address" | "clicks" | "dom" | "drafts" | "draftStore" | "markup" | "unsent">} */
  const ugfbn = window.ugfbn;

  /** @typedef {Scripts.Stored} Stored */

  const NO_OFFER = "ugfbn-no-offer";
  const PARTS_NAMED = 3;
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

  /**
   * By a draft's id and time.
   * @type {Map<string, string>}
   */
  const firstParts = new Map();
  /** @param {Stored} stored */
  const versionOf = ({ id, time }) => `${id} ${time}`;

  /** @param {Stored} stored */
  async function readFirstParts(stored) {
    if (!stored.parts || firstParts.has(versionOf(stored))) return;
    const content = await stored.content().catch(() => null);
    const text = content && "kept" in content ? content.kept?.draft : null;
    const named = Object.entries(JSON.parse(text ?? "{}").components ?? {})
      .slice(0, PARTS_NAMED)
      .map(([name, { failure_rate: rate }]) =>
        rate ? `${name} at ${typeof rate === "number" ? Number(rate.toPrecision(3)).toExponential() : rate}` : name,
      );
    firstParts.set(versionOf(stored), [...named, ...(stored.parts > PARTS_NAMED ? ["…"] : [])].join(", "));
  }

  /** @param {Stored} stored */
  function contents(stored) {
    const { parts } = stored;
    const size = parts === undefined ? "" : `${parts.toLocaleString("en")} part${parts === 1 ? "" : "s"}`;
    return [size, firstParts.get(versionOf(stored))].filter(Boolean).join(": ");
  }

  /** @type {(stored: Stored, drafts: Stored[]) => boolean} */
  const hasNamesake = (stored, drafts) => drafts.some((each) => each !== stored && each.name === stored.name);

  /** @type {(stored: Stored, drafts: Stored[], saved: Stored[]) => [text: string, button: string]} */
  function offerWording(stored, drafts, saved) {
    const from = `from ${when(stored)}`;
    if (stored.isUnsent) return [`You have unfinished work: ${stored.name}, ${from}.`, "Restore the edits"];
    if (stored.isAsUploaded) return [`You have an unsaved upload, “${stored.name}”, ${from}.`, "Open it"];
    const name = `“${stored.name}”${hasNamesake(stored, drafts) && stored.parts ? ` (${contents(stored)})` : ""}`;
    /** @param {Stored} each */
    const isSavedSince = (each) =>
      each.time > stored.time && (each.name === stored.name || each.id === ugfbn.drafts.open()?.id);
    return saved.some(isSavedSince)
      ? [`Your last save is complete. You also have an older draft of ${name}, ${from}.`, "Open the older draft"]
      : [`You have unsaved edits to ${name}, ${from}.`, "Restore the edits"];
  }

  /** @type {(drafts: Stored[], saved: Stored[]) => Messages.Content} */
  function offer(drafts, saved) {
    const { button } = ugfbn.markup;
    const isInDraft = drafts.some(isOpen);
    const closed = Number(sessionStorage.getItem(NO_OFFER));
    /** @param {Stored} each */
    const isWorthOffering = (each) =>
      each.time > closed && (each.isUnsent ? ugfbn.unsent.belongsHere(each) : !isInDraft);
    offered ??= drafts.find(isWorthOffering)?.id ?? "";
    const newest = drafts.find((each) => each.id === offered && !isOpen(each));
    if (!newest) return null;
    const [text, opening] = offerWording(newest, drafts, saved);
    return bar(
      text,
      button(opening, "restoreDraft", newest.id),
      button("Discard", "discardDraft", newest.id),
      button("Not now", "closeOffer"),
    );
  }

  /** @type {(drafts: Stored[], discarded: Stored[]) => Messages.Content} */
  function list(drafts, discarded) {
    const { part, button } = ugfbn.markup;
    /** @param {Stored} stored */
    function row(stored) {
      const { id, name } = stored;
      const opening = isOpen(stored) ? part("span", { className: "note" }, "Open now") : null;
      const buttons = stored.discarded
        ? [button("Bring back", "undiscardDraft", id)]
        : [opening ?? button("Open", "restoreDraft", id), button("Discard", "discardDraft", id)];
      const cells = [name, contents(stored), when(stored), part("span", { className: "tools" }, buttons)];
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
    // The offer is chosen once, so it must see a draft that was left a moment ago.
    if (offered === null) await ugfbn.draftStore.written();
    const records = await ugfbn.draftStore.all();
    const [all, saved] = [records.filter((each) => !each.isSaved), records.filter((each) => each.isSaved)];
    await Promise.all(all.filter((each) => isListed || hasNamesake(each, all)).map(readFirstParts));
    await ugfbn.clicks.released();
    if (mine !== refreshes) return;
    const [drafts, discarded] = [all.filter((each) => !each.discarded), all.filter((each) => each.discarded)];
    counted = drafts.map(({ id }) => id);
    isListed &&= all.length > 0;
    const opener = all.length ? ugfbn.markup.button(`Drafts (${drafts.length})`, "listDrafts") : null;
    ugfbn.markup.update("drafts-button", { children: opener });
    ugfbn.markup.update("drafts", { children: isListed ? list(drafts, discarded) : (said ?? offer(drafts, saved)) });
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
    ugfbn.markup.update("refusal", { children: null });
    if (document.querySelector("#notice :is(.about-edit, .about-model)"))
      ugfbn.markup.update("notice", { children: null });
    if (id && (await ugfbn.draftStore.get(id))?.discarded) {
      await setDiscarded(id, false);
      say("This draft had been discarded. Opening its address has brought it back.");
    }
    refresh();
  }

  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape" || !isListed) return;
    isListed = false;
    refresh().then(() => ugfbn.dom.all("#drafts-button button")[0]?.focus());
  });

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
