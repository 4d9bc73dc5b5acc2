// What this tab keeps through a reload, and whose it is.
window.ugfbn = window.ugfbn || {};

ugfbn.tab = (() => {
  const held = {};
  const newId = () => [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  sessionStorage["ugfbn-tab"] ??= newId();

  // A large draft takes a tenth of a second to store, so that waits until the edit has been drawn.
  const chores = new Map();
  function doChores() {
    for (const [name, chore] of chores) chores.delete(name) && chore();
  }
  function soon(name, chore) {
    chores.set(name, chore);
    setTimeout(doChores, 60);
  }
  addEventListener("pagehide", doChores);

  function keep(page, kept) {
    held[page] = kept;
    soon(`keep ${page}`, () => {
      try {
        sessionStorage.setItem(`ugfbn-kept-${page}`, JSON.stringify(kept));
      } catch {
        sessionStorage.removeItem(`ugfbn-kept-${page}`);
      }
    });
  }

  function belongsTo(owner) {
    sessionStorage["ugfbn-owner"] = owner.id;
    ugfbn.drafts.open(owner);
    if (sessionStorage["ugfbn-note"]) ugfbn.markup.notify(sessionStorage["ugfbn-note"]);
    sessionStorage.removeItem("ugfbn-note");
  }

  // It never returns, so nothing more is sent from the old page.
  async function reload(reason, lostCommand) {
    await ugfbn.drafts.written();
    if (reason === "other person") {
      sessionStorage.clear();
      sessionStorage["ugfbn-note"] = "Someone else has signed in on this browser. Nothing that the last person had under way here was saved.";
      location.assign(ugfbn.address.prefix());
    } else {
      if (lostCommand) sessionStorage["ugfbn-note"] = "ugfbn has just been upgraded, so your last step was not carried out. Please repeat it.";
      // During an upgrade old and new servers may both answer, which must not make the tab spin.
      const wait = Date.now() - (sessionStorage["ugfbn-reloaded"] || 0) < 10000 ? 3000 : 0;
      sessionStorage["ugfbn-reloaded"] = Date.now();
      setTimeout(() => location.reload(), wait);
    }
    return new Promise(() => {});
  }

  return {
    id: sessionStorage["ugfbn-tab"],
    newId,
    keep,
    kept: (page) => (held[page] ??= JSON.parse(sessionStorage.getItem(`ugfbn-kept-${page}`))),
    soon,
    doChores,
    owner: () => sessionStorage.getItem("ugfbn-owner"),
    belongsTo,
    reload,
  };
})();
