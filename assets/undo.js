// Undo and Redo. Each draft has its own steps, which stay in the tab.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.undo = (() => {
  /** @type {Uses<"address" | "drafts" | "editor" | "exchange" | "markup">} */
  const ugfbn = window.ugfbn;

  /** @typedef {Scripts.Draft} Draft */
  /** @typedef {Scripts.Step} Step */

  const MOST_STEPS = 200;
  const MOST_STORED_CHARACTERS = 1500000;

  /** @type {(draft: Draft) => Scripts.EditStep} */
  const stepTo = ({ key, file, kept, absorbed }) => ({ key, file, kept, absorbed, settings: {} });
  /** @type {(keys: string[], query: URLSearchParams) => Record<string, string[]>} */
  const valuesOf = (keys, query) => Object.fromEntries(keys.map((key) => [key, query.getAll(key)]));

  /** @type {Scripts.Undo["record"]} */
  function record(draft) {
    draft.undo = [...draft.undo, stepTo(draft)].slice(-MOST_STEPS);
    draft.redo = [];
  }

  /** @type {Scripts.Undo["recordSettings"]} */
  function recordSettings(draft, changes, before) {
    const step = draft.undo.at(-1);
    const keys = Object.keys(changes).filter((key) => !["model", "draft", "from"].includes(key));
    if (step && "settings" in step) step.settings = { ...valuesOf(keys, before), ...step.settings };
  }

  /** @type {Scripts.Undo["recordTurn"]} */
  function recordTurn(left, query, opened) {
    if (left.kept && ugfbn.address.page() === "model" && !opened.undo.length && !opened.redo.length)
      opened.undo = [{ id: left.id, query }];
  }

  /**
   * It sends a function, which runs only once the edits before it have been answered.
   * @type {(from: "undo" | "redo", to: "undo" | "redo") => void}
   */
  const move = (from, to) => {
    ugfbn.editor.finishTyping();
    ugfbn.exchange.send(() => {
      const draft = ugfbn.drafts.open();
      const step = ugfbn.drafts.isInAddress() && draft?.[from].pop();
      if (!draft || !step) return null;
      const query = ugfbn.address.query();
      if ("query" in step) {
        const other = ugfbn.drafts.known(step.id);
        other?.[to].push({ id: draft.id, query });
        const wanted = ugfbn.address.changed(step.query, other ? { draft: other.id } : {});
        ugfbn.address.visit("model", new URLSearchParams(wanted));
        return null;
      }
      const { settings, ...model } = step;
      draft[to].push({ ...stepTo(draft), settings: valuesOf(Object.keys(settings), new URLSearchParams(query)) });
      ugfbn.drafts.revise(draft, { ...model, absorbed: model.absorbed ?? [] });
      ugfbn.address.set(settings);
      ugfbn.exchange.modelMovedOn();
      ugfbn.markup.update("refusal", { children: null });
      if (document.querySelector("#notice .about-edit")) ugfbn.markup.update("notice", { children: null });
      return null;
    });
  };

  /** @type {Scripts.Undo["stepsThatFit"]} */
  function stepsThatFit(draft) {
    let room = MOST_STORED_CHARACTERS;
    /** @param {Step} step */
    function fits(step) {
      if ("kept" in step) room -= (step.kept?.draft?.length ?? 0) + (step.kept?.text?.length ?? 0);
      if ("file" in step) room -= step.file?.content.length ?? 0;
      return room > 0;
    }
    /** @param {Step[]} steps */
    const newest = (steps) => steps.toReversed().filter(fits).reverse();
    return { undo: newest(draft.undo), redo: newest(draft.redo) };
  }

  return {
    record,
    recordSettings,
    recordTurn,
    stepsThatFit,
    undo: () => move("undo", "redo"),
    redo: () => move("redo", "undo"),
  };
})();
