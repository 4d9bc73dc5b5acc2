// Sends what is typed into the Model page's cells, and its keys for Undo and Redo.
window.ugfbn ??= /** @type {Ugfbn} */ ({});

window.ugfbn.editor = (() => {
  /** @type {Uses<"actions" | "address" | "dom" | "draftList" | "drafts" | "exchange" | "markup" | "undo" | "unsent">} */
  const ugfbn = window.ugfbn;

  /** @typedef {ReturnType<Scripts.Dom["fieldOf"]>} Field */

  /**
   * What is being typed, the draft that was on screen when it began, and how to leave its cell.
   * @type {{ edit: Messages.Edit, draft: Scripts.Draft | null, leave: () => void } | null}
   */
  let typed = null;

  /** @type {Scripts.Editor["typing"]} */
  function typing(edit, place, leave) {
    const text = edit.text ?? "";
    typed = { edit, leave, draft: typed?.draft ?? ugfbn.exchange.shownDraft() };
    const what = text.length > 40 ? "changes" : `“${text}”`;
    ugfbn.unsent.keep("typing", `${what} typed in ${place}`, edit, typed.draft);
  }

  // The stored typing goes only once its edit has been answered, so this waits behind that edit.
  function stoppedTyping() {
    if (!typed) return;
    typed = null;
    ugfbn.exchange.send(() => {
      if (!typed) ugfbn.unsent.forget("typing");
      return null;
    });
  }

  /** @type {Scripts.Editor["send"]} */
  function send(edit) {
    if ((typed?.draft ?? ugfbn.exchange.shownDraft()) === ugfbn.drafts.open()) return ugfbn.exchange.send(edit);
    refuse();
  }

  function refuse() {
    const kept = typed ? " What you typed is under Drafts." : "";
    if (typed) ugfbn.unsent.setAside("typing");
    typed = null;
    ugfbn.draftList.say(`The page was turning to another model, so neither was changed.${kept}`);
  }

  function finishTyping() {
    typed?.leave();
    stoppedTyping();
  }

  /**
   * The place and the text that each cell had when typing in it began. A reply may move another row into the same element.
   * @type {WeakMap<Element, { place: string, text: string }>}
   */
  const began = new WeakMap();

  /** @type {(field: Field) => Messages.Edit} */
  function editOf(field) {
    const place = ugfbn.markup.typing.has(field) && field.closest("tr") && began.get(field)?.place;
    const verb = /** @type {Messages.Edit["do"]} */ (field.dataset.do ?? "set");
    return { do: verb, at: JSON.parse(place || ugfbn.dom.data(field, "edit")), text: field.value };
  }

  /** @param {Messages.Edit | undefined} edit */
  const isWholeText = (edit) => edit?.at?.[0] === "text";

  /** @type {(field: Field, edit: Messages.Edit) => string} */
  function placeName(field, edit) {
    if (isWholeText(edit)) return "the Text tab";
    const label = field.ariaLabel ?? "a cell";
    const ending = CSS.escape(`${JSON.stringify(edit.at?.[1])}, "name"]`);
    const node = document.querySelector(`.tab-draw input[data-edit$="${ending}"]`)?.getAttribute("value");
    return node ? `${label} of ${node}` : label;
  }

  /** @param {Field} field */
  function commit(field) {
    send(editOf(field));
    ugfbn.markup.typing.delete(field);
    stoppedTyping();
  }

  /** @param {Field} field */
  function leave(field) {
    if (field.value !== began.get(field)?.text) commit(field);
    ugfbn.markup.typing.delete(field);
    field.blur();
  }

  document.addEventListener("beforeinput", (event) => {
    const field = ugfbn.dom.fieldOf(event);
    if (field.dataset.edit && !ugfbn.markup.typing.has(field))
      began.set(field, { place: field.dataset.edit, text: field.value });
  });
  document.addEventListener("input", (event) => {
    const field = ugfbn.dom.fieldOf(event);
    if (!field.dataset.edit || field.matches("select")) return;
    // Autofill comes with no `beforeinput`.
    if (!ugfbn.markup.typing.has(field) && began.get(field)?.place !== field.dataset.edit)
      began.set(field, { place: field.dataset.edit, text: "" });
    ugfbn.markup.typing.add(field);
    const edit = editOf(field);
    typing(edit, placeName(field, edit), () => leave(field));
  });
  document.addEventListener("focusout", (event) => {
    if (ugfbn.markup.typing.delete(ugfbn.dom.targetOf(event))) stoppedTyping();
  });

  // The browser also reports a change in a cell whose typing has been sent already, and which may now be another's.
  document.addEventListener("change", (event) => {
    const field = ugfbn.dom.fieldOf(event);
    if (field.dataset.edit && (field.matches("select") || ugfbn.markup.typing.has(field))) commit(field);
  });

  // The second click of a double click would repeat the edit, or land on the button of the next row or of the parent.
  document.addEventListener(
    "click",
    (event) => {
      const button = ugfbn.dom.targetOf(event).closest(".editor [data-action=command]");
      if (!(button instanceof HTMLElement)) return;
      const edit = JSON.parse(ugfbn.dom.data(button, "argument"));
      const isRepeat = event.detail > 1 && !["earlier", "later"].includes(edit.at?.[0]);
      const isOfAnotherModel = edit.at && ugfbn.exchange.shownDraft() !== ugfbn.drafts.open();
      if (isRepeat || isOfAnotherModel) event.stopPropagation();
      if (isOfAnotherModel) refuse();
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
    if (key === "y" || event.shiftKey) ugfbn.undo.redo();
    else ugfbn.undo.undo();
  });

  addEventListener("beforeunload", (event) => {
    if (typed || ugfbn.exchange.hasEdits()) event.preventDefault();
  });

  return {
    junctionClicked,
    typing,
    stoppedTyping,
    finishTyping,
    send,
    isTypingWholeText: () => isWholeText(typed?.edit),
  };
})();
