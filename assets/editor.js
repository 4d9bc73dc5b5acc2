// Sends what is typed into the Model page's cells, and keeps the drafts that Undo and Redo return to.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.editor = (() => {
  /** @type {Uses<"actions" | "address" | "dom" | "exchange" | "markup" | "tab">} */
  const ugfbn = window.ugfbn;

  const HISTORY = "ugfbn-history";
  const MOST_STEPS = 200;
  const MOST_STORED_CHARACTERS = 1500000;
  /** @type {Record<"undo" | "redo", Messages.Kept[]>} */
  const history = JSON.parse(sessionStorage.getItem(HISTORY) ?? "null") || { undo: [], redo: [] };
  /** @type {string | null} */
  let lastModel = null;
  let warned = false;

  /** @param {Messages.Kept} kept */
  const size = (kept) => (kept.draft?.length ?? 0) + (kept.text?.length ?? 0);

  // All steps stay in memory. Those that fit also survive a reload.
  function store() {
    let room = MOST_STORED_CHARACTERS;
    /** @param {Messages.Kept} step */
    function fits(step) {
      room -= size(step);
      return room > 0;
    }
    /** @param {Messages.Kept[]} steps */
    const newest = (steps) => steps.toReversed().filter(fits).reverse();
    try {
      sessionStorage.setItem(HISTORY, JSON.stringify({ undo: newest(history.undo), redo: newest(history.redo) }));
    } catch {
      sessionStorage.removeItem(HISTORY);
    }
  }

  /** @type {Scripts.Editor["record"]} */
  function record(before, after) {
    lastModel = before.key ?? null;
    if (!before.draft || (before.draft === after.draft && (before.text ?? null) === after.text)) return;
    history.undo = [...history.undo, before].slice(-MOST_STEPS);
    history.redo = [];
    ugfbn.tab.defer("history", store);
  }

  /**
   * Undoes or redoes. It sends a function, which runs only once the edits before it have been answered.
   * @type {(from: "undo" | "redo", to: "undo" | "redo") => void}
   */
  const moveInHistory = (from, to) =>
    ugfbn.exchange.send(() => {
      if (!history[from].length) return null;
      history[to].push(ugfbn.tab.kept("model") ?? {});
      ugfbn.tab.keep("model", { ...history[from].pop(), key: ugfbn.address.get("model") });
      store();
      return { do: "restore" };
    });

  /**
   * The place that each cell had when typing in it began. A reply may move another row into the same element.
   * @type {WeakMap<Element, string>}
   */
  const typedAt = new WeakMap();

  document.addEventListener("input", (event) => {
    const field = ugfbn.dom.fieldOf(event);
    if (!field.dataset.edit) return;
    if (!ugfbn.markup.typing.has(field)) typedAt.set(field, field.dataset.edit);
    ugfbn.markup.typing.add(field);
  });
  document.addEventListener("focusout", (event) => ugfbn.markup.typing.delete(ugfbn.dom.targetOf(event)));

  document.addEventListener("change", (event) => {
    const field = ugfbn.dom.fieldOf(event);
    if (!field.dataset.edit) return;
    const place = (ugfbn.markup.typing.has(field) && field.closest("tr") && typedAt.get(field)) || field.dataset.edit;
    ugfbn.markup.typing.delete(field);
    const verb = /** @type {Messages.Edit["do"]} */ (field.dataset.do ?? "set");
    ugfbn.exchange.send({ do: verb, at: JSON.parse(place), text: field.value });
  });

  // By the second click of a double click, the button under the pointer may be that of the next row or of the parent.
  document.addEventListener(
    "click",
    (event) => {
      const button = ugfbn.dom.targetOf(event).closest(".editor [data-action=command]");
      if (!(button instanceof HTMLElement) || event.detail < 2) return;
      const edit = JSON.parse(ugfbn.dom.data(button, "argument"));
      if (["delete", "up"].includes(edit.do) || ["delete", "disconnect"].includes(edit.at?.[0]))
        event.stopPropagation();
    },
    true,
  );

  /** @type {Scripts.Editor["junctionClicked"]} */
  function junctionClicked(network, junction) {
    const first = ugfbn.address.get("node") === network && ugfbn.address.get("junction");
    if (ugfbn.address.page() !== "model") return;
    if (first && first !== junction) ugfbn.exchange.send({ do: "draw", at: ["link", network, first, junction] });
    else ugfbn.actions.set({ node: network, junction: first ? null : junction });
  }

  document.addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if ((key !== "z" && key !== "y") || ugfbn.address.page() !== "model") return;
    const target = ugfbn.dom.targetOf(event);
    if (ugfbn.markup.typing.has(target) || target.matches("#sheet input")) return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) moveInHistory("redo", "undo");
    else moveInHistory("undo", "redo");
  });

  // A cell still being typed in, or an edit not yet answered, would be lost.
  addEventListener("beforeunload", (event) => {
    const isBusy = ugfbn.address.page() === "model" && ugfbn.exchange.hasCommands();
    const isTyping = document.activeElement && ugfbn.markup.typing.has(document.activeElement);
    if (isBusy || isTyping) event.preventDefault();
  });

  function warnIfAhead() {
    const kept = ugfbn.tab.kept("model");
    const isAhead = ugfbn.address.page() !== "model" && kept?.unsound && kept.key === ugfbn.address.get("model");
    if (isAhead)
      ugfbn.markup.notify(
        "Your latest edits on the Model page still have problems. This page shows the last model that had none.",
      );
    else if (warned) ugfbn.markup.update("notice", { children: null });
    warned = Boolean(isAhead);
  }

  return {
    record,
    junctionClicked,
    undo: () => moveInHistory("undo", "redo"),
    redo: () => moveInHistory("redo", "undo"),
    warnIfAhead,
    lastModel: () => lastModel,
  };
})();
