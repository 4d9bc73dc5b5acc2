// The page and its settings. They live in the address, so a reload or a colleague sees the same thing.
window.ugfbn = window.ugfbn || {};

ugfbn.address = (() => {
  let settings = new URLSearchParams(location.search);
  let page = null;
  let saving = null;
  let held = false;

  const prefix = () => JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
  const pageInLocation = () => location.pathname.slice(prefix().length).replace(/\/$/, "");
  const currentPage = () => (page ??= pageInLocation());
  const url = () => `${prefix()}${currentPage()}?${settings}`;

  function save() {
    clearTimeout(saving);
    saving = null;
    history.replaceState(null, "", url());
  }

  function edit(change, { fromControl = false } = {}) {
    change(settings);
    ugfbn.exchange.ask();
    // Browsers limit how often the address may change, so a drag saves at intervals.
    if (held) saving ??= setTimeout(save, 400);
    else save();
    if (!fromControl) ugfbn.controls.refresh();
  }

  function visit(newPage, newSettings = settings) {
    save();
    [page, settings] = [newPage, newSettings];
    history.pushState(null, "", url());
    ugfbn.controls.refresh();
    ugfbn.exchange.ask();
  }

  addEventListener("popstate", () => {
    clearTimeout(saving);
    saving = null;
    [page, settings] = [pageInLocation(), new URLSearchParams(location.search)];
    ugfbn.controls.refresh();
    ugfbn.exchange.ask();
  });
  addEventListener("pointerdown", () => (held = true), true);
  addEventListener("keydown", (event) => (held = event.repeat), true);
  for (const release of ["pointerup", "pointercancel", "keyup"])
    addEventListener(release, () => {
      held = false;
      if (saving) save();
    });

  return {
    edit,
    visit,
    prefix,
    isHeld: () => held,
    page: currentPage,
    query: () => settings.toString(),
    get: (key) => settings.getAll(key).at(-1) || null,
    link: (path) => new URL(path ? prefix() + path : url(), location.href).href,
    // After an edit, a scenario's nodes may be gone, so only the editor's own place is kept.
    replaceModel(key) {
      // A save follows the library's version that the edits began from.
      if (settings.get("model")?.startsWith("saved-")) settings.set("from", settings.get("model"));
      settings = new URLSearchParams([["model", key], ...[...settings].filter(([name]) => /^(tab|node|from|view|junction)$|^fold\./.test(name))]);
      save();
    },
    // A link must name its model even when that is this server's default.
    nameModel(key) {
      if (!settings.get("model")) settings.set("model", key);
      save();
    },
  };
})();
