// What this tab keeps through a reload, and whose it is.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.tab = (() => {
  /** @type {Uses<"address" | "drafts" | "draftStore" | "markup">} */
  const ugfbn = window.ugfbn;

  /**
   * By page. What the Model page keeps belongs to the open draft.
   * @type {Record<string, Messages.Kept | null>}
   */
  const held = {};
  const newId = () =>
    [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  sessionStorage["ugfbn-tab"] ??= newId();

  /**
   * By name. A large draft takes a tenth of a second to store, so that waits until the edit has been drawn.
   * @type {Map<string, () => void>}
   */
  const deferred = new Map();

  function flush() {
    for (const [name, write] of deferred) {
      deferred.delete(name);
      write();
    }
  }

  /** @type {Scripts.Tab["defer"]} */
  function defer(name, write) {
    deferred.set(name, write);
    setTimeout(flush, 60);
  }

  addEventListener("pagehide", flush);

  /** @type {Scripts.Tab["keep"]} */
  function keep(page, kept) {
    held[page] = kept;
    defer(`keep ${page}`, () => {
      try {
        sessionStorage.setItem(`ugfbn-kept-${page}`, JSON.stringify(kept));
      } catch {
        sessionStorage.removeItem(`ugfbn-kept-${page}`);
      }
    });
  }

  /** @type {Scripts.Tab["belongsTo"]} */
  function belongsTo(owner) {
    sessionStorage["ugfbn-owner"] = owner.id;
    ugfbn.drafts.belongsTo(owner);
    if (sessionStorage["ugfbn-note"]) ugfbn.markup.notify(sessionStorage["ugfbn-note"]);
    sessionStorage.removeItem("ugfbn-note");
  }

  /**
   * Reloads the page. It never returns, so nothing more is sent from the old one.
   * @type {Scripts.Tab["reload"]}
   */
  async function reload(reason, lostCommand) {
    await ugfbn.draftStore.written();
    if (reason === "other person") {
      sessionStorage.clear();
      sessionStorage["ugfbn-note"] =
        "Someone else has signed in on this browser. Nothing that the last person had under way here was saved.";
      location.assign(ugfbn.address.prefix());
    } else {
      if (lostCommand)
        sessionStorage["ugfbn-note"] =
          "ugfbn has just been upgraded, so your last step was not carried out. Please repeat it.";
      // During an upgrade old and new servers may both answer, which must not make the tab spin.
      const wait = Date.now() - (sessionStorage["ugfbn-reloaded"] || 0) < 10000 ? 3000 : 0;
      sessionStorage["ugfbn-reloaded"] = Date.now();
      setTimeout(() => location.reload(), wait);
    }
    return new Promise(() => {});
  }

  return {
    id: sessionStorage["ugfbn-tab"],
    load: newId(),
    newId,
    keep,
    kept(page) {
      if (page === "model") return ugfbn.drafts.open()?.kept ?? null;
      held[page] ??= JSON.parse(sessionStorage.getItem(`ugfbn-kept-${page}`) ?? "null");
      return held[page];
    },
    defer,
    flush,
    owner: () => sessionStorage.getItem("ugfbn-owner"),
    belongsTo,
    reload,
  };
})();
