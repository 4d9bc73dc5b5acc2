// What buttons do. A button names its action in data-action, and gives it JSON in data-argument.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.actions = (() => {
  /**
   * @type {Uses<"address" | "clicks" | "dom" | "downloads" | "draftList"
   *   | "exchange" | "library" | "markup" | "picture" | "tab" | "undo" | "uploads">}
   */
  const ugfbn = window.ugfbn;

  const THEME = "ugfbn-theme";
  // A second click would repeat these, or land on whatever has moved up into the button's place.
  const ONCE_A_DOUBLE_CLICK = ["pin", "unpin", "reset", "library", "adopt", "discardDraft", "undiscardDraft"];
  const root = document.documentElement;
  const chosenTheme = localStorage.getItem(THEME) || localStorage.getItem("mantine-color-scheme-value");
  const isDark =
    chosenTheme === "dark" || (chosenTheme !== "light" && matchMedia("(prefers-color-scheme: dark)").matches);
  root.dataset.theme = isDark ? "dark" : "light";

  /** @type {Scripts.Address["edit"]} */
  const edit = (change) => ugfbn.address.edit(change);

  /**
   * The keys come from dashboard/parameters.py. One that ends in a dot is followed by the name of a node or a crew.
   * @param {string} key
   */
  function isScenarioKey(key) {
    const known = ugfbn.dom.meta("ugfbn-scenario-keys").split(" ");
    return known.some((each) => (each.endsWith(".") ? key.startsWith(each) : key === each));
  }

  /**
   * @param {URLSearchParams} settings
   * @param {(key: string) => boolean} test
   */
  function remove(settings, test) {
    for (const key of [...settings.keys()].filter(test)) settings.delete(key);
  }

  /**
   * @param {URLSearchParams} settings
   * @param {Record<string, number>} counts
   */
  function setCounts(settings, counts) {
    remove(settings, (key) => key.startsWith("count."));
    for (const [name, count] of Object.entries(counts)) settings.set(`count.${name}`, String(count));
  }

  const actions = {
    /** @type {Scripts.Actions["set"]} */
    set: (values) => ugfbn.address.set(values),
    /** @param {Messages.Command} command */
    command: (command) => ugfbn.exchange.send(command),
    /**
     * Makes a suggested fix on the Model page, where it can be seen and undone.
     * @param {Omit<Messages.Edit, "do">} change
     */
    fix(change) {
      if (ugfbn.address.page() !== "model") ugfbn.address.visit("model");
      ugfbn.exchange.send({ do: "fix", ...change });
    },
    /** @param {Record<string, number> | null} counts */
    adopt: (counts) => ugfbn.exchange.send({ do: "adopt", counts }),
    cancelTask: () => ugfbn.exchange.cancelTask(),
    /** @param {string} id */
    restoreDraft: (id) => ugfbn.draftList.restore(id),
    /** @param {string} id */
    discardDraft: (id) => ugfbn.draftList.discard(id),
    /** @param {string} id */
    undiscardDraft: (id) => ugfbn.draftList.undiscard(id),
    listDrafts: () => ugfbn.draftList.toggle(),
    closeOffer: () => ugfbn.draftList.close(),
    /** @param {string} page */
    goTo(page) {
      actions.closeNotice();
      ugfbn.address.visit(page);
    },
    /** @param {Record<string, number>} counts */
    explore(counts) {
      const settings = new URLSearchParams(ugfbn.address.query());
      setCounts(settings, counts);
      ugfbn.address.visit("what-if", settings);
    },
    /** @param {string[]} keys */
    reset: (keys) => edit((settings) => remove(settings, (key) => keys.includes(key))),
    startAgain() {
      const kept = [...new URLSearchParams(ugfbn.address.query())].filter(([key]) =>
        ["model", "draft", "from"].includes(key),
      );
      ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams(kept));
    },
    /** @type {Scripts.Library["send"]} */
    library: (command, button) => ugfbn.library.send(command, button),
    signOut: () => ugfbn.library.signOut(),
    /** @param {string} model */
    openCase: (model) => ugfbn.address.visit(ugfbn.address.page(), new URLSearchParams({ model })),
    /** @param {Record<string, number>} counts */
    design: (counts) => edit((settings) => setCounts(settings, counts)),
    /** @param {number} most */
    pin: (most) =>
      edit((settings) => {
        const scenario = new URLSearchParams([...settings].filter(([key]) => isScenarioKey(key)));
        /** @param {string} pin */
        const inOrder = (pin) => pin.split("&").sort().join("&");
        const pins = settings.getAll("pin").map(inOrder);
        if (pins.includes(inOrder(scenario.toString()))) ugfbn.markup.notify("This scenario is pinned already.");
        else if (pins.length < most) settings.append("pin", scenario.toString());
      }),
    /** @param {number} position */
    unpin: (position) =>
      edit((settings) => {
        const kept = settings.getAll("pin").filter((_, at) => at !== position);
        settings.delete("pin");
        for (const pin of kept) settings.append("pin", pin);
      }),
    /** @param {number} position */
    restorePin: (position) =>
      edit((settings) => {
        remove(settings, isScenarioKey);
        for (const [key, value] of new URLSearchParams(settings.getAll("pin")[position])) settings.set(key, value);
      }),
    /** @param {string} chart */
    download: (chart) => ugfbn.downloads.chart(chart),
    /** @param {string} name */
    saveKept(name) {
      const data = ugfbn.tab.kept(ugfbn.address.page())?.[name];
      if (data) ugfbn.downloads.save(`ugfbn-${name}.json`, JSON.stringify(data));
    },
    confirmUpload: () => ugfbn.uploads.confirm(),
    undo: () => ugfbn.undo.undo(),
    redo: () => ugfbn.undo.redo(),
    closeNotice: () => ugfbn.markup.update("notice", { children: null }),
    switchTheme() {
      root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
      localStorage.setItem(THEME, root.dataset.theme);
    },
    /** @param {[id: string, verb: string]} argument */
    picture: ([id, verb]) => ugfbn.picture?.use(id, verb),
    /** @param {string | number | null} cut */
    lightUp(cut) {
      actions.set({ cut });
      if (cut) ugfbn.dom.one(".picture-card").scrollIntoView({ block: "nearest", behavior: "smooth" });
    },
    closeWelcome: () => ugfbn.markup.update("welcome", { children: null }),
    startDrawing: () => ugfbn.address.visit("model", new URLSearchParams({ model: "new" })),
    chooseFile: () => ugfbn.dom.one(".top-bar .file-button button").click(),
    /**
     * @param {string | null} path
     * @param {HTMLElement} button
     */
    async copyLink(path, button) {
      const link = ugfbn.address.link(path);
      if (!path && ugfbn.address.get("draft"))
        return ugfbn.markup.notify(
          "No link was copied: this model is not saved, so its address opens only in this browser.",
          ugfbn.markup.button("Save or share it", "command", { do: "library", verb: "ask" }),
        );
      try {
        await navigator.clipboard.writeText(link);
      } catch {
        // The clipboard is closed to pages served over plain HTTP.
        return prompt("Copy this link:", link);
      }
      button.dataset.done = ": copied";
      setTimeout(() => delete button.dataset.done, 3000);
    },
  };

  /** @param {HTMLElement} button */
  function carryOut(button) {
    // The server writes each button's name and argument, which the type check cannot see.
    const byName = /** @type {Record<string, (argument: any, button: HTMLElement) => unknown>} */ (actions);
    byName[ugfbn.dom.data(button, "action")](JSON.parse(ugfbn.dom.data(button, "argument")), button);
  }

  document.addEventListener("click", (event) => {
    const target = ugfbn.dom.targetOf(event);
    const button = /** @type {HTMLElement | null} */ (target.closest("[data-action]"));
    if (button && !(event.detail > 1 && ONCE_A_DOUBLE_CLICK.includes(ugfbn.dom.data(button, "action"))))
      ugfbn.clicks.withCurrentAnswer(button, carryOut);
    if (!target.closest("summary")) document.querySelector(".menu")?.removeAttribute("open");
    const link = /** @type {HTMLAnchorElement | null} */ (target.closest("a[data-page]"));
    if (!link) return;
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    ugfbn.address.visit(ugfbn.dom.data(link, "page"));
  });

  // So that a page's link holds this model when it is copied, or opened in another tab.
  for (const approach of ["pointerover", "pointerdown", "focusin", "keydown"])
    document.addEventListener(approach, ({ target }) => {
      const link = target instanceof Element && target.closest("a[data-page]");
      if (link instanceof HTMLAnchorElement) link.search = ugfbn.address.query();
    });

  document.addEventListener("input", (event) => {
    const field = ugfbn.dom.fieldOf(event);
    if (field.closest(".part-search")) ugfbn.exchange.searchFor(field.value);
  });

  // A point of a chart can carry, as its customdata, the settings that a click on it makes.
  window.dash_clientside ??= /** @type {typeof dash_clientside} */ ({});
  dash_clientside.ugfbn = {
    ...dash_clientside.ugfbn,
    clickPoint(click) {
      const point = click?.points.find((each) => each.customdata);
      if (!point?.customdata) return;
      actions.set(JSON.parse(point.customdata));
      // So that a second click on the same point counts as new.
      dash_clientside.set_props("front", { clickData: null });
    },
  };

  document.addEventListener("change", (event) => {
    const field = ugfbn.dom.fieldOf(event);
    const key = field.dataset.setting;
    if (key) actions.set({ [key]: field.value || null });
    else if (field.closest("#model") && field.value) actions.openCase(field.value);
  });

  return {
    set: actions.set,
    markPage() {
      for (const link of ugfbn.dom.all("a[data-page]"))
        link.setAttribute("aria-current", link.dataset.page === ugfbn.address.page() ? "page" : "false");
    },
  };
})();
