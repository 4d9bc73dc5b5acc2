// The page and its settings. They live in the address, so a reload or a colleague sees the same thing.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.address = (() => {
  /** @type {Uses<"controls" | "dom" | "editor" | "exchange">} */
  const ugfbn = window.ugfbn;

  let settings = new URLSearchParams(location.search);
  /** @type {string | undefined} */
  let page;
  /** @type {number | undefined} */
  let saving;
  let held = false;

  /** @type {Scripts.Address["prefix"]} */
  const prefix = () => JSON.parse(ugfbn.dom.byId("_dash-config").textContent).requests_pathname_prefix;
  const pageInLocation = () => location.pathname.slice(prefix().length).replace(/\/$/, "");
  const url = () => `${prefix()}${currentPage()}?${settings}`;

  function currentPage() {
    page ??= pageInLocation();
    return page;
  }

  function save() {
    clearTimeout(saving);
    saving = undefined;
    history.replaceState(null, "", url());
  }

  /** @type {(settings: URLSearchParams, values: Messages.Settings) => void} */
  function change(settings, values) {
    for (const [key, value] of Object.entries(values)) {
      if (value === null || Array.isArray(value)) settings.delete(key);
      else settings.set(key, String(value));
      if (Array.isArray(value)) for (const each of value) settings.append(key, each);
    }
  }

  /** @type {Scripts.Address["edit"]} */
  function edit(makeChange, { fromControl = false } = {}) {
    makeChange(settings);
    ugfbn.exchange.ask();
    // Browsers limit how often the address may change, so a drag saves at intervals.
    if (held) saving ??= setTimeout(save, 400);
    else save();
    if (!fromControl) ugfbn.controls.refresh();
  }

  /** @type {Scripts.Address["visit"]} */
  function visit(newPage, newSettings = settings) {
    ugfbn.editor.finishTyping();
    save();
    page = newPage;
    settings = newSettings;
    history.pushState(null, "", url());
    ugfbn.controls.refresh();
    ugfbn.exchange.ask();
  }

  addEventListener("popstate", () => {
    ugfbn.editor.finishTyping();
    clearTimeout(saving);
    saving = undefined;
    page = pageInLocation();
    settings = new URLSearchParams(location.search);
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
    set(values) {
      if (Object.keys(values).length) edit((each) => change(each, values));
    },
    changed(query, values) {
      const each = new URLSearchParams(query);
      change(each, values);
      return each.toString();
    },
  };
})();
