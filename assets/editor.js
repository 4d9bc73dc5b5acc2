// Sends what is typed into the Model page's cells, and keeps the drafts that Undo and Redo return to.
window.ugfbn = window.ugfbn || {};

ugfbn.editor = (() => {
  const HISTORY = "ugfbn-history";
  const [MOST_STEPS, MOST_STORED_CHARACTERS] = [200, 1500000];
  const history = JSON.parse(sessionStorage.getItem(HISTORY)) || { undo: [], redo: [] };
  let [lastModel, warned] = [null, false];

  const size = (kept) => kept.draft.length + (kept.text?.length ?? 0);

  // All steps stay in memory. Those that fit also survive a reload.
  function store() {
    let room = MOST_STORED_CHARACTERS;
    const newest = (steps) => steps.toReversed().filter((step) => (room -= size(step)) > 0).reverse();
    try {
      sessionStorage.setItem(HISTORY, JSON.stringify({ undo: newest(history.undo), redo: newest(history.redo) }));
    } catch {
      sessionStorage.removeItem(HISTORY);
    }
  }

  function record(before, after) {
    lastModel = before.key;
    if (!before.draft || (before.draft === after.draft && (before.text ?? null) === after.text)) return;
    history.undo = [...history.undo, before].slice(-MOST_STEPS);
    history.redo = [];
    ugfbn.tab.soon("history", store);
  }

  // A function, so that it runs only once the edits before it have been answered.
  const travel = (from, to) =>
    ugfbn.exchange.send(() => {
      if (!history[from].length) return null;
      history[to].push(ugfbn.tab.kept("model"));
      ugfbn.tab.keep("model", { ...history[from].pop(), key: ugfbn.address.get("model") });
      store();
      return { do: "restore" };
    });

  document.addEventListener("input", (event) => event.target.dataset.edit && ugfbn.markup.typing.add(event.target));
  document.addEventListener("focusout", (event) => ugfbn.markup.typing.delete(event.target));

  document.addEventListener("change", ({ target }) => {
    if (!target.dataset.edit) return;
    ugfbn.markup.typing.delete(target);
    ugfbn.exchange.send({ do: target.dataset.do ?? "set", at: JSON.parse(target.dataset.edit), text: target.value });
  });

  function junctionClicked(network, junction) {
    const first = ugfbn.address.get("node") === network && ugfbn.address.get("junction");
    if (ugfbn.address.page() !== "model") return;
    if (first && first !== junction) ugfbn.exchange.send({ do: "draw", at: ["link", network, first, junction] });
    else ugfbn.actions.set({ node: network, junction: first ? null : junction });
  }

  document.addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if (!["z", "y"].includes(key) || ugfbn.address.page() !== "model" || ugfbn.markup.typing.has(event.target) || event.target.matches("#sheet input")) return;
    event.preventDefault();
    key === "y" || event.shiftKey ? travel("redo", "undo") : travel("undo", "redo");
  });

  // A cell still being typed in, or an edit not yet answered, would be lost.
  addEventListener("beforeunload", (event) => {
    const isBusy = ugfbn.address.page() === "model" && ugfbn.exchange.hasCommands();
    if (isBusy || ugfbn.markup.typing.has(document.activeElement)) event.preventDefault();
  });

  function warnIfAhead() {
    const kept = ugfbn.tab.kept("model");
    const isAhead = ugfbn.address.page() !== "model" && kept?.unsound && kept.key === ugfbn.address.get("model");
    if (isAhead) ugfbn.markup.notify("Your latest edits on the Model page still have problems. This page shows the last model that had none.");
    else if (warned) ugfbn.markup.update("notice", { children: null });
    warned = isAhead;
  }

  return {
    record,
    junctionClicked,
    undo: () => travel("undo", "redo"),
    redo: () => travel("redo", "undo"),
    warnIfAhead,
    // The model that the latest edit began from.
    lastModel: () => lastModel,
  };
})();
