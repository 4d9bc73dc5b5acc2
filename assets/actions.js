// What buttons do. A button names its action in data-action, and gives it JSON in data-argument.
window.ugfbn = window.ugfbn || {};

ugfbn.actions = (() => {
  // From dashboard/parameters.py. One that ends in a dot is followed by the name of a node or a crew.
  const SCENARIO_KEYS = document.querySelector("meta[name=ugfbn-scenario-keys]").content.split(" ");
  const isScenarioKey = (key) => SCENARIO_KEYS.some((each) => (each.endsWith(".") ? key.startsWith(each) : key === each));
  const [root, THEME] = [document.documentElement, "ugfbn-theme"];
  const chosenTheme = localStorage.getItem(THEME) || localStorage.getItem("mantine-color-scheme-value");
  const isDark = chosenTheme === "dark" || (chosenTheme !== "light" && matchMedia("(prefers-color-scheme: dark)").matches);
  root.dataset.theme = isDark ? "dark" : "light";
  const edit = (change) => ugfbn.address.edit(change);

  function remove(settings, test) {
    for (const key of [...settings.keys()].filter(test)) settings.delete(key);
  }

  function setCounts(settings, counts) {
    remove(settings, (key) => key.startsWith("count."));
    for (const [name, count] of Object.entries(counts)) settings.set(`count.${name}`, count);
  }

  const actions = {
    set: (values) =>
      edit((settings) => {
        for (const [key, value] of Object.entries(values)) value === null ? settings.delete(key) : settings.set(key, value);
      }),
    command: (command) => ugfbn.exchange.send(command),
    // On the Model page, where the change can be seen and undone.
    fix(change) {
      if (ugfbn.address.page() !== "model") ugfbn.address.visit("model");
      ugfbn.exchange.send({ do: "fix", ...change });
    },
    cancelTask: () => ugfbn.exchange.cancelTask(),
    restoreDraft: (id) => ugfbn.drafts.restore(id),
    discardDraft: (id) => ugfbn.drafts.discard(id),
    explore(counts) {
      const settings = new URLSearchParams(ugfbn.address.query());
      setCounts(settings, counts);
      ugfbn.address.visit("what-if", settings);
    },
    reset: (keys) => edit((settings) => keys.forEach((key) => settings.delete(key))),
    startAgain() {
      const kept = [...new URLSearchParams(ugfbn.address.query())].filter(([key]) => ["model", "from"].includes(key));
      ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams(kept));
    },
    library: (command, button) => ugfbn.library.send(command, button),
    signOut: () => ugfbn.library.signOut(),
    openCase: (model) => ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams({ model })),
    design: (counts) => edit((settings) => setCounts(settings, counts)),
    pin: (most) =>
      edit((settings) => {
        const scenario = new URLSearchParams([...settings].filter(([key]) => isScenarioKey(key)));
        if (settings.getAll("pin").length < most) settings.append("pin", scenario);
      }),
    unpin: (position) =>
      edit((settings) => {
        const kept = settings.getAll("pin").filter((_, at) => at !== position);
        settings.delete("pin");
        kept.forEach((pin) => settings.append("pin", pin));
      }),
    restorePin: (position) =>
      edit((settings) => {
        remove(settings, isScenarioKey);
        for (const [key, value] of new URLSearchParams(settings.getAll("pin")[position])) settings.set(key, value);
      }),
    download: (chart) => ugfbn.downloads.chart(chart),
    saveKept(name) {
      const data = ugfbn.tab.kept(ugfbn.address.page())?.[name];
      if (data) ugfbn.downloads.save(`ugfbn-${name}.json`, JSON.stringify(data));
    },
    confirmUpload: () => ugfbn.uploads.confirm(),
    undo: () => ugfbn.editor.undo(),
    redo: () => ugfbn.editor.redo(),
    closeNotice: () => ugfbn.markup.update("notice", { children: null }),
    switchTheme: () => localStorage.setItem(THEME, (root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark")),
    picture: ([id, verb]) => ugfbn.picture?.use(id, verb),
    lightUp(cut) {
      actions.set({ cut });
      if (cut) document.querySelector(".picture-card").scrollIntoView({ block: "nearest", behavior: "smooth" });
    },
    closeWelcome: () => ugfbn.markup.update("welcome", { children: null }),
    startDrawing() {
      ugfbn.address.visit("model");
      ugfbn.exchange.send({ do: "new" });
    },
    chooseFile: () => document.querySelector(".top-bar .file-button button").click(),
    async copyLink(path, button) {
      const link = ugfbn.address.link(path);
      const needsFile = !path && ugfbn.uploads.stored(ugfbn.address.get("model"));
      try {
        await navigator.clipboard.writeText(link);
      } catch {
        // The clipboard is closed to pages served over plain HTTP.
        return prompt("Copy this link:", link);
      }
      button.dataset.done = needsFile ? ": copied. Send the file too, or use Save" : ": copied";
      setTimeout(() => delete button.dataset.done, 3000);
    },
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-action]");
    if (button) actions[button.dataset.action](JSON.parse(button.dataset.argument), button);
    if (!event.target.closest("summary")) document.querySelector(".menu")?.removeAttribute("open");
    const link = event.target.closest("a[data-page]");
    if (!link) return;
    link.search = ugfbn.address.query();
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    ugfbn.address.visit(link.dataset.page);
  });

  document.addEventListener("input", (event) => {
    if (event.target.closest(".part-search")) ugfbn.exchange.searchFor(event.target.value);
  });

  // A point of a chart can carry, as its customdata, the settings that a click on it makes.
  window.dash_clientside = window.dash_clientside || {};
  dash_clientside.ugfbn = {
    ...dash_clientside.ugfbn,
    clickPoint(click) {
      const point = click?.points.find((each) => each.customdata);
      if (!point) return;
      actions.set(JSON.parse(point.customdata));
      // So that a second click on the same point counts as new.
      dash_clientside.set_props("front", { clickData: null });
    },
  };

  document.addEventListener("change", (event) => {
    const key = event.target.dataset.setting;
    if (key) actions.set({ [key]: event.target.value || null });
    else if (event.target.closest("#model")) actions.openCase(event.target.value);
  });

  return {
    set: actions.set,
    markPage() {
      for (const link of document.querySelectorAll("a[data-page]"))
        link.setAttribute("aria-current", link.dataset.page === ugfbn.address.page() ? "page" : "false");
    },
  };
})();
